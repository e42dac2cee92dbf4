package instruments

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

const (
	sectors = 8
	// parkedSector is from Table 5.3.4-1, and motorNoiseLasts from §A.2.
	parkedSector    = 4
	motorNoiseLasts = 10 * time.Second
	// calibratorRate is what LECP's pulser adds to each channel, per second.
	calibratorRate = 100
)

type particles struct {
	// channels holds, for each group and place in it, the counters that can be there.
	channels   [17][][]*signal.Counter
	anisotropy sim.Signal
	phaGain    sim.Signal
	events     *sim.Random
}

// flownCounts holds typical counts of each group in the frames of 2020-07-16.
var flownCounts = [17][4]float64{
	1: {8, 29, 18, 8}, 2: {10, 25}, 3: {3, 0, 0, 1060}, 4: {0, 0, 0, 16}, 5: {7, 720, 0.3, 2}, 6: {10, 0, 22000, 4},
	7: {82, 23, 59, 1}, 8: {1, 0.5, 2, 0}, 9: {0, 10, 2.5, 1}, 10: {384, 29700, 1, 5}, 15: {0, 0, 9, 0},
}

func (s *Suite) addLECP() {
	s.lecp.anisotropy = s.bank.Level("lecp.anisotropy", signal.Constant(0))
	s.lecp.phaGain = s.bank.Level("lecp.pha_gain", signal.Constant(1))
	s.lecp.events = sim.NewRandom(s.seed, "lecp events")
	for group, channels := range format.LECPGroups {
		seconds := 62.4
		if group == 7 || group >= 10 {
			seconds *= 3
		}
		for i, channel := range channels {
			var counters []*signal.Counter
			for _, name := range format.LECPChannels(channel) {
				counters = append(counters, s.bank.Counter("lecp."+name, signal.Constant(flownCounts[group][i]/seconds)))
			}
			s.lecp.channels[group] = append(s.lecp.channels[group], counters)
		}
	}
}

// sinceStep returns the time since the motor was last due to step.
func (s *Suite) sinceStep(at time.Duration) time.Duration {
	if s.vim7 {
		return (at - 2*format.LECPStep) % scan7
	}
	return (at - format.LECPStep) % scan5
}

// motorNoisy reports whether the motor has stepped within some time.
func (s *Suite) motorNoisy(at, within time.Duration) bool {
	since := s.sinceStep(at)
	return since < within && s.at(at-since).MotorRuns
}

// sector returns where LECP looks, from 0, at a time in a frame that has been latched.
func (s *Suite) sector(at time.Duration) int {
	return (s.at(at).sector + int(sim.Bit(s.motorNoisy(at, at%frameLength+1)))) % sectors
}

// Sector returns where LECP looks at a time, from 1.
func (s *Suite) Sector(at time.Duration) int64 {
	if s.last < 0 { // no frame has begun
		return 1
	}
	return int64(s.sector(at) + 1)
}

// lecpCode compresses a count to E and M, as format.LECPCode describes.
func lecpCode(count int64) int64 {
	if count == 0 {
		return 0
	}
	length, mantissa := floating(min(count, format.LECPCode.Max), 5)
	return (30-length)<<5 | mantissa
}

// lecpGroup reads a group's counters, which have accumulated for a span up to a time. Turn, 0 or 1, chooses between multiplexed channels.
func (s *Suite) lecpGroup(rates *dict.Value, group, turn int, at, span time.Duration) {
	c := s.at(at)
	gain := 1.0
	if anisotropy := s.level(s.lecp.anisotropy, at-at%time.Second); anisotropy != 0 {
		gain = max(1+anisotropy*math.Cos(2*math.Pi*float64(s.sector(at))/sectors), 0)
	}
	for _, counters := range s.lecp.channels[group] {
		which := turn % len(counters)
		if len(counters) == len(format.LECPRate42) {
			which = c.Rate42
		}
		count := s.count(counters[which], at-span, at, gain)
		if c.LECPCalibrating && at >= s.since {
			count += int64(calibratorRate * span.Seconds())
		}
		rates.AddLossy(lecpCode(count), float64(count))
	}
}

// lecpStatus returns status words 1 to 6. With the defaults they are those flown.
func (s *Suite) lecpStatus(at time.Duration) [6]int64 {
	c := s.at(at)
	return [6]int64{1023, 271, 896, 26, 992 | int64(c.Rate42), 144 | sim.Bit(c.LECPCalibrating)<<3 | int64(s.sector(at))}
}

// lecpEvent makes an event like the commonest kind flown.
func (s *Suite) lecpEvent(pha *dict.Value, at time.Duration) {
	gain := s.level(s.lecp.phaGain, at)
	for _, height := range [][2]float64{{42, 0}, {22, 3}, {36, 4}, {29, 7}, {30, 8}} {
		pha.Add(int64(min(max(gain*(height[0]+height[1]*s.lecp.events.NormFloat64()), 0), 255)) * sim.Bit(at >= s.since))
	}
}

func (s *Suite) lecpReadout(r *sim.Record, item *format.Item, at time.Duration) {
	status := s.lecpStatus(at)
	switch r.Type {
	case format.LECPEvent:
		s.lecpEvent(r.Value("pha"), at)
	case format.LECPStatus:
		for i, name := range []string{"s1", "s2", "s3", "s4"} {
			r.Value(name).Set(status[i])
		}
	case format.LECPScan:
		for group := 1; group < len(format.LECPGroups); group++ {
			s.lecpGroup(r.Value("rates"), group, int(at/item.Span%2), at, item.Span)
		}
		for _, word := range status {
			r.Value("status").Add(word)
		}
		s.lecpEvent(r.Value("pha"), at)
	default:
		r.Value("group").Set(int64(item.Number))
		r.Value("set").Set(int64(item.Set))
		r.Value("span_ms").Set(item.Span.Milliseconds())
		s.lecpGroup(r.Value("rates"), item.Number, item.Set%2, at, item.Span)
		if r.Type == format.LECPRatesAndStatus {
			r.Value("s5").Set(status[4])
			r.Value("s6").Set(status[5])
		}
	}
}
