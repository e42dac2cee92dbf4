package instruments

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// The length of a PLS scan in CR5a and CR7a.
const (
	scan5 = 192 * time.Second
	scan7 = 384 * time.Second
)

// PLS modes, as in the top bits of a status word.
const (
	modeM = iota
	modeL
	modeE1
	modeE2
)

// lMode7 is the step of a VIM-7 scan at which the L mode starts, after M and E1.
const lMode7 = format.PLSMChannels + 16

type plasma struct {
	speed, density, thermalSpeed sim.Signal
	cups                         [4]sim.Signal
	// expected is the default current in the channel and cup of the moment.
	expected float64
}

func (s *Suite) addPLS() {
	s.pls.speed = s.bank.Level("pls.speed", signal.Constant(420))
	s.pls.density = s.bank.Level("pls.density", signal.Constant(0.005))
	s.pls.thermalSpeed = s.bank.Level("pls.thermal_speed", signal.Constant(25))
	for i, cup := range format.Cups {
		s.pls.cups[i] = s.noisy("pls.cup_"+cup, func() float64 { return s.pls.expected }, 1.5)
	}
}

// plsScan is how one scan is set up.
type plsScan struct {
	status     int64
	startWords [2]int64
	words      [4]PLSWord
	level      int64
	skipped    int
	step       time.Duration
}

// plsScanAt returns the set-up of the scan that starts at a time. The start words are
// overridden for a full scan, and for an autocal in cruise (§A.2).
func (s *Suite) plsScanAt(start, length time.Duration) plsScan {
	c := s.at(start)
	number := int64(start / length)
	scan := plsScan{startWords: c.StartWords, words: c.PLSCommands, level: c.PLSLevel, step: format.PLSLongStep}
	most := int64(format.PLSMChannels - format.PLSMReturned)
	fullEvery := 96 * time.Minute
	if s.vim7 {
		most = format.PLSMChannels - format.PLS7Returned
		fullEvery = 192 * time.Minute
	}
	if start%fullEvery < 2*length || c.PLSLevel > 0 && c.Processing != GSE {
		scan.startWords = [2]int64{0, 4 * most}
	}
	scan.skipped = int(min(scan.startWords[number%2]/4, most))
	scan.status = number%2*format.PLSSecondScan | sim.Bit(c.PLSLevel > 0)*format.PLSCalibrating
	if c.Short || length < scan5 {
		scan.status |= format.PLSShort
		scan.step = format.PLSShortStep
	}
	return scan
}

// plsInLMode reports whether the L mode is running. In CR5a that is at the times of §A.4.
func (s *Suite) plsInLMode(at time.Duration) bool {
	const ms = time.Millisecond
	within := func(scan, from, length time.Duration) bool {
		return at%scan >= from && at%scan < from+length && s.at(at - at%scan).PLSCommands[modeL].on()
	}
	switch s.at(at).Processing {
	case Cruise:
		if s.at(at - at%scan5).Short {
			return within(scan5, 109500*ms, 16*format.PLSShortStep)
		}
		return within(scan5, 149820*ms, 15300*ms)
	case GSE:
		return within(scan5/2, 109500*ms/2, 16*format.PLSShortStep)
	case VIM7:
		step := s.plsScanAt(at-at%scan7, scan7).step
		return within(scan7, lMode7*step, 16*step)
	}
	return false
}

// plsChannels reads channels first to first + n − 1 of a mode whose channel 0 is sampled at a time.
// Into holds a value for each cup, or one for cup D.
func (s *Suite) plsChannels(scan plsScan, mode int, at time.Duration, first, n int, into ...*dict.Value) {
	on := scan.words[mode].on()
	offset := scan.words[mode].offset()
	for channel := first; channel < first+n; channel++ {
		t := at + time.Duration(channel)*scan.step
		added := offset
		if s.motorNoisy(t, motorNoiseLasts) && scan.step == format.PLSLongStep {
			added += motorNoise
		}
		signalToNoise := s.plsSignal(mode, channel, t)
		for i, v := range into {
			cup := len(format.Cups) - len(into) + i
			if !on {
				v.Add(0)
				continue
			}
			if scan.level > 0 && t >= s.since {
				v.Add(convert(float64(30*scan.level+int64(cup))+offset, 8))
				continue
			}
			facing := [4]float64{1, 0.9, 0.8, 0.02}[cup] // D looks sideways
			if mode >= modeE1 {
				facing = 1
			}
			s.pls.expected = 30 + 40*math.Log10(1+facing*signalToNoise)
			v.Add(s.sample(s.pls.cups[cup], t, added, 8))
		}
	}
}

// plsSignal returns a channel's current over the noise: a Maxwellian of protons from 10 to 5,950 V, or cold electrons.
func (s *Suite) plsSignal(mode, channel int, at time.Duration) float64 {
	strength := 2e5 * max(s.level(s.pls.density, at), 0)
	if mode >= modeE1 {
		return strength / 50 * math.Exp(-float64(channel+16*(mode-modeE1))/3)
	}
	channels := float64(format.PLSMChannels)
	thermal := max(s.level(s.pls.thermalSpeed, at), 1)
	if mode == modeL { // eight times as wide
		channels, thermal = 16, thermal+30
	}
	volts := 60*math.Exp(math.Log(100)*(float64(channel)+0.5)/channels) - 50
	off := (13.84*math.Sqrt(volts) - s.level(s.pls.speed, at)) / thermal
	return strength * math.Exp(-min(off*off, 50))
}

func cups(r *sim.Record, prefix string) []*dict.Value {
	return []*dict.Value{r.Value(prefix + "a"), r.Value(prefix + "b"), r.Value(prefix + "c"), r.Value(prefix + "d")}
}

// plsMode is one record of Table A.2-1.
func (s *Suite) plsMode(r *sim.Record, item *format.Item, cycle time.Duration) {
	start := cycle
	if item.At < 0 {
		start -= item.Span
	}
	scan := s.plsScanAt(start, item.Span)
	at := cycle + item.At
	if scan.status&format.PLSShort != 0 {
		at = cycle + item.ShortAt
	}
	r.Time = s.start.Add(at - s.origin)
	at += scan.step // the status word takes the first step
	mode := modeM
	switch r.Type {
	case format.PLSM:
		r.Value("start_word1").Set(scan.startWords[0])
		r.Value("start_word2").Set(scan.startWords[1])
		r.Value("first_channel").Set(int64(scan.skipped + 1))
		s.plsChannels(scan, mode, at, scan.skipped, format.PLSMReturned, cups(r, "")...)
	case format.PLSL:
		mode = modeL
		s.plsChannels(scan, mode, at, 0, 16, cups(r, "")...)
	case format.PLSE1:
		mode = modeE1
		r.Value("integration").Set(scan.status & format.PLSShort)
		s.plsChannels(scan, mode, at, 0, 16, r.Value("d"))
	default:
		mode = modeE2
		s.plsChannels(scan, mode, at, 0, 16, r.Value("d"))
	}
	r.Value("status").Set(int64(mode)<<6 | scan.status)
	r.Value("step_ms").Set(scan.step.Milliseconds())
}

// plsScan7 takes M, E1, L and E2 one after the other.
func (s *Suite) plsScan7(r *sim.Record, at time.Duration) {
	scan := s.plsScanAt(at, scan7)
	s.plsChannels(scan, modeM, at, scan.skipped, format.PLS7Returned, cups(r, "m_")...)
	s.plsChannels(scan, modeE1, at+128*scan.step, 0, 16, r.Value("e1"))
	s.plsChannels(scan, modeL, at+lMode7*scan.step, 0, 16, cups(r, "l_")...)
	s.plsChannels(scan, modeE2, at+160*scan.step, 0, 16, r.Value("e2"))
}
