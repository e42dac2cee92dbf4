package sensors

import "github.com/flatsat-sim/flatsat/sim"

// PET's event buffers, in the published order in which they are tried.
const (
	petCAL = iota
	petP
	petE
	petRNG
	petEWG
	petPEN
	petBuffers
)

// PET is the Proton/Electron Telescope: a stack of eight detectors inside guard rings.
type PET struct {
	// Words holds the command words by number. There is no word 0 or 3.
	Words [5]int64

	suite *Suite
	calibrator
	lowGain, neutral bool
	// counts holds each buffer's counters. P and E have two: stopping in P2, and in P3.
	counts [petBuffers][]*Channel
	random *sim.Random
	event  []int64
}

func newPET(s *Suite) *PET {
	p := &PET{suite: s, random: sim.NewRandom(s.seed, "pet events")}
	p.register(s, "pet")
	s.switches["pet_loz_mode"] = &p.lowGain
	s.switches["pet_n_mode"] = &p.neutral
	on := p.on
	plo := s.class("pet.plo", on, response{0.02, 0.15, 0, 150})
	phi := s.class("pet.phi", on, response{0.03, 0.25, 0, 120})
	elo := s.class("pet.elo", on, response{0.05, 0.2, 600, 20})
	ehi := s.class("pet.ehi", on, response{0.02, 0.1, 40, 10})
	rng := s.class("pet.rng", on, response{0.05, 0.4, 0.5, 80})
	ewg := s.class("pet.ewg", on, response{0.02, 0.1, 1, 5})
	pen := s.class("pet.pen", on, response{0.1, 0.6, 0, 40})
	p.counts = [petBuffers][]*Channel{petP: {plo, phi}, petE: {elo, ehi}, petRNG: {rng}, petEWG: {ewg}, petPEN: {pen}}

	all := []*Channel{plo, elo, phi, ehi, rng, ewg, pen} // by depth
	p1 := s.highRes("pet.p1_adc", on, response{2, 5, 9000, 2500})
	adcOR := s.singles("pet.adc_or", on, response{1, 3, 50, 400}, p1)
	s.liveTime("pet.live_time", on, liveClock, 2e-5, adcOR)
	inner := response{1, 4, 30, 700}
	s.singles("pet.p2_adc", on, inner, all...)
	s.singles("pet.p3_adc", on, inner, all[2:]...)
	s.singles("pet.p47_adc", on, inner, all[4:]...)
	s.singles("pet.p4", on, inner, all[4:]...)
	for _, name := range []string{"p5", "p6", "p7", "p8"} {
		s.singles("pet."+name, on, inner, pen)
	}
	s.singles("pet.p1a", on, inner.times(0.05), plo, phi)
	s.singles("pet.p3a", on, inner.times(0.05), phi)
	s.singles("pet.p3b", on, inner.times(0.01))
	s.singles("pet.haz", on, response{0, 0.01, 8, 5})
	s.singles("pet.al", on, response{10, 30, 60, 3000}, ewg)
	for _, name := range []string{"a3l", "a4l", "a57l", "a68l"} {
		s.singles("pet."+name, on, response{3, 8, 15, 800})
	}
	for _, name := range []string{"ah", "a3h", "a4h", "a57h", "a68h"} {
		s.singles("pet."+name, on, response{0.1, 0.5, 0, 40})
	}
	return p
}

// Powered reports whether the LVPS feeds PET.
func (p *PET) Powered() bool { return ^p.suite.LVPS&(LVPSPET|LVPSOscillator) == 0 }

func (p *PET) on() float64 { return gainOf(p.Powered() && p.suite.Interfaces&interfacePET != 0) }

func (p *PET) status(r *sim.Record) {
	r.Value("pet_command_word1").Set(p.Words[1])
	r.Value("pet_command_word2").Set(p.Words[2])
	r.Value("pet_command_word4").Set(p.Words[4])
}

// EventFields implements [EventSource].
func (*PET) EventFields() []string {
	return []string{
		"p1_adc", "p2_adc", "p3_adc", "p47_adc", "buffer", "n_mode", "sector", "loz_mode",
		"p3", "p4", "p5", "p6", "p7", "p8", "al", "ah",
	}
}

// ReadEvents implements [EventSource].
func (p *PET) ReadEvents(emit func([]int64)) {
	var waiting, deeper [petBuffers]int64
	waiting[petCAL] = sim.Bit(p.on() > 0 && p.fires(p.suite.second))
	for buffer := petP; buffer < petBuffers; buffer++ {
		waiting[buffer] = latest(p.counts[buffer]) * (^p.Words[1] >> (buffer - petP) & 1)
		deeper[buffer] = latest(p.counts[buffer][1:])
	}
	poll(waiting[:], p.suite.EventQuotas[quotaPET], func(buffer int) {
		last := 2 // the last detector that the particle reaches
		switch buffer {
		case petP, petE:
			if p.random.Int64N(waiting[buffer]+1) < deeper[buffer] {
				deeper[buffer]--
				last = 3
			}
		case petRNG, petEWG:
			last = 4 + p.random.IntN(4)
		case petPEN:
			last = 8
		}
		emit(p.newEvent(buffer, last))
	})
}

func (p *PET) newEvent(buffer, last int) []int64 {
	if buffer == petCAL {
		height := p.next(10)
		p.event = append(p.event[:0], height, height, height, height)
	} else {
		loss := 900 / (float64(last) + 2*p.random.Float64())
		if buffer == petE || buffer == petEWG {
			loss = 25
		}
		if p.lowGain {
			loss /= 4
		}
		p.event = append(p.event[:0], adc(p.random, loss, 10), adc(p.random, 1.2*loss, 10),
			adc(p.random, 2*loss*gainOf(last >= 3), 10), adc(p.random, loss*float64(max(last-3, 0)), 10))
	}
	p.event = append(p.event, int64(buffer), sim.Bit(p.neutral), p.suite.sector(), sim.Bit(p.lowGain),
		sim.Bit(last >= 3), sim.Bit(last >= 4), sim.Bit(last >= 5), sim.Bit(last >= 6), sim.Bit(last >= 7), sim.Bit(last >= 8), sim.Bit(buffer == petEWG), 0)
	return p.event
}
