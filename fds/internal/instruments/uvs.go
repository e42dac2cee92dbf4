package instruments

import (
	"fmt"
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

const (
	// UVSCycle is the time between CR5a's readouts.
	UVSCycle = 4 * time.Minute
	// UVSNormal is the command word for normal high voltage.
	UVSNormal = 3
)

type ultraviolet struct {
	channels   [format.UVSChannels]*signal.Counter
	brightness sim.Signal
	// read is the time of the last readout of channel 1: the counts build up until the next, in any data mode.
	read time.Duration
}

// addUVS gives a dark rate, and interplanetary Lyman α and β.
func (s *Suite) addUVS() {
	s.uvs.brightness = s.bank.Level("uvs.brightness", signal.Constant(1))
	for i := range s.uvs.channels {
		emission := func(centre float64) float64 { return math.Exp(-math.Pow((float64(i+1)-centre)/2, 2)) }
		s.uvs.channels[i] = s.bank.Counter(fmt.Sprintf("uvs.channel%d", i+1), signal.Constant(0.03+1.4*emission(76)+0.05*emission(55)))
	}
}

// uvsCode is the hardware's 10-bit log compression.
func uvsCode(count int64) int64 {
	if count < 64 {
		return count
	}
	length, mantissa := floating(min(count, format.UVSCode.Max), 6)
	return (length-6)<<6 | mantissa
}

func (s *Suite) uvsReadout(r *sim.Record, item *format.Item, at time.Duration) {
	u := &s.uvs
	c := s.at(at)
	cruise := r.Type == format.UVS
	if u.read == 0 {
		u.read = at - item.Span
		if cruise {
			u.read = at - UVSCycle
		}
	}
	from := min(u.read, at)
	if cruise && c.UVSInhibit {
		from = at
	}
	gain := max(u.brightness.Mean(from-s.origin, at-s.origin), 0) * float64(c.Words[format.SubcomUVS]&7) / UVSNormal
	counts := r.Value("counts")
	for i, counter := range u.channels {
		var count int64
		if delay := time.Duration(i/2) * line; from < at { // Table A.6-1: two channels a line
			count = s.count(counter, from+delay, at+delay, gain)
		}
		switch code := uvsCode(count); {
		case !cruise:
			counts.AddLossy(code, float64(count))
		case format.UVSDeleted(i + 1):
		case code > 0xFF: // it overflows, and no bound holds
			counts.AddLossy(code&0xFF, float64(format.UVSCode.Expand(code&0xFF)))
		default:
			counts.AddLossy(code, float64(count))
		}
	}
	if from < at {
		u.read = at
	}
}
