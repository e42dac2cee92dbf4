package instruments

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// pls is the plasma subsystem.
type pls struct {
	bench  *bus.Bench
	plasma *plsPlasma

	// commanded are the modes of the next cycle, by analyzer and spin.
	commanded, modes [2][format.PLSSpins]int64
	// gain is 1 while the high voltage is on.
	gain                             float64
	commands, invalid, invalidBefore int64

	// The next PLS1 packet is due in the minor frame next, at the rate fid, from an analyzer.
	packet   *sim.Record
	random   *sim.Random
	next     int64
	fid      int
	rate     float64
	analyzer int

	lpw plsLPW
}

func newPLS(b *bus.Bench) *pls {
	p := &pls{bench: b, plasma: newPLSPlasma(b), packet: sim.NewRecord(format.PLS1Record), random: sim.NewRandom(b.Seed, "pls1"), lpw: newPLSLPW(b)}
	p.commanded = plsUsualModes
	p.modes = plsUsualModes
	p.setBias(1, format.PLSUsualBias)
	return p
}

var plsUsualModes = func() [2][format.PLSSpins]int64 {
	const survey, beam, mass = format.PLSSurvey, format.PLSBeam, format.PLSMassSurvey
	return [2][format.PLSSpins]int64{
		{survey, survey, beam, survey, survey, mass, survey, survey, beam, survey, survey, format.PLSBeamMass},
		{survey, survey, beam, survey, survey, mass, survey, survey, beam, survey, survey, format.PLSMassSurvey3},
	}
}()

// powerOn is §A2.9.5.
func (p *pls) powerOn() {
	p.commanded = plsUsualModes
	p.commands = 0
	p.invalid = 0
	p.lpw.overflows = [2]int64{}
	p.setBias(0, format.PLSUsualBias)
	p.setSwitches(0, 0)
}

func (p *pls) setSwitches(heaters, sectoring int64) {
	p.lpw.statusWords.setCode("heaters", heaters)
	p.lpw.statusWords.setCode("sectoring", sectoring)
	p.lpw.analogWords.setCode("heater_temperature", 4+10*int64(bits.OnesCount64(uint64(heaters))))
}

// Collect is §3.10.5.9.1. A packet is a single pickup, so none is ever partial.
func (p *pls) Collect(mf int64, rate float64, out bus.Outlet) {
	if mf%format.PLSCycle == 0 {
		p.modes = p.commanded
		p.invalidBefore = p.invalid
		p.invalid = 0
	}
	changed := rate != p.rate
	if changed {
		p.rate = rate
		p.fid = max(slices.Index(format.PLSRates, rate), 0)
		p.next = mf
	}
	if p.fid == 0 || mf != p.next {
		return
	}
	r := p.packet
	sweep := &plsRealTime[p.analyzer]
	tick := mf * format.MinorFrame
	r.Reset()
	r.Time = format.UTC(tick)
	r.Value("analyzer").Set(int64(p.analyzer))
	p.plasma.measure(r, sweep, tick, p.gain, p.random)
	w := plsBlocks{make([]byte, 0, format.PLS1.Most), format.PLS1.Most}
	w.sweeps(p.analyzer, *sweep)
	w.fill(format.PLS1Data)
	w.data(r.Value("counts").Codes)
	out.Send(r, bus.Packet{Type: format.PLS1, FID: p.fid, Tick: tick, Timed: changed, Data: w.bytes})
	p.next = mf + format.PLSEvery[p.fid]
	p.analyzer = 1 - p.analyzer
}

func (p *pls) Execute(mf int64, call dict.Call) (own bool, err error) {
	switch call.Name {
	case "pls_mode":
		err = p.setMode(mf, call)
	case "pls_high_voltage":
		p.setBias(call.Value("state"), call.Value("step"))
	case "pls_switches":
		p.setSwitches(call.Value("heaters"), call.Value("sectoring"))
	default:
		return false, nil
	}
	p.commands++
	return true, err
}

func (p *pls) setMode(mf int64, call dict.Call) error {
	analyzer := call.Value("analyzer")
	mode := call.Value("mode")
	spin := call.Value("spin")
	if analyzer == 0 && mode == format.PLSMassSurvey3 {
		p.invalid++
		p.lpw.statusWords.setCode("invalid_command", call.Opcode)
		p.lpw.statusWords.setCode("invalid_mod91", mf%format.FramesPerRIM)
		p.lpw.statusWords.setCode("invalid_rim", mf/format.FramesPerRIM%16)
		return errors.New("only analyzer B has the mode mass_survey_3 (GLL-3-280, Table A2.9.7)")
	}
	for i := range p.commanded[analyzer] {
		if spin == 0 || spin == int64(i+1) {
			p.commanded[analyzer][i] = mode
		}
	}
	return nil
}

func (p *pls) setBias(on, step int64) {
	p.gain = float64(on)
	volts := p.gain * (2000 + 50*float64(step))
	p.lpw.monitorWords.set("bias", volts)
	for _, analyzer := range []string{"_a", "_b"} {
		p.lpw.statusWords.setCode("high_voltage"+analyzer, 3*on)
		p.lpw.statusWords.setCode("bias_step"+analyzer, step)
		p.lpw.analogWords.set("bias"+analyzer, volts)
	}
}

func (p *pls) Restart() {
	p.rate = 0
	p.fid = 0
	p.lpw.areaFirst = -1
	p.lpw.statusFirst = -1
}
