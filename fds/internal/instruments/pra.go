package instruments

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// PRA mode commands. Fixlo's are those of Table A.3-1; the other two are assumed.
const (
	PRALevel = 0x4003
	PRAPollo = 0x2003
	praFixlo = 0x8003
	praModes = 0xE000
)

// PRAFixlo returns the mode command for a channel.
func PRAFixlo(channel int64) int64 { return praFixlo | channel<<4 }

const (
	// recoveryScans is how long the FDS waits after a reset before it configures PRA again (§A.3).
	recoveryScans = 10
	// samplesPerHand leaves out the first of the 100 (§A.3).
	samplesPerHand = 99
)

type radio struct {
	hands  [2]sim.Signal
	resets *signal.Counter
	// background is the default level at the frequency of the moment.
	background         float64
	checked            time.Duration
	waiting            int
	status, resetCount int64
}

func (s *Suite) addPRA() {
	s.pra = radio{resets: s.bank.Counter("pra.resets", signal.Constant(0)), resetCount: 0x36, status: praFixlo & praModes}
	for i, name := range []string{"pra.left", "pra.right"} {
		s.pra.hands[i] = s.noisy(name, func() float64 { return s.pra.background }, 3)
	}
}

// praScanNumber returns which of the 64 scans a time lies in, from 0.
func praScanNumber(at time.Duration) int { return int(at / format.PRAScan % 64) }

// praCommand returns the mode command of the scan that a time lies in.
func (s *Suite) praCommand(at time.Duration) int64 {
	c := s.at(at)
	entry := praScanNumber(at)
	if c.PRAMode != 0 {
		return c.PRAMode
	}
	if s.vim7 {
		entry /= 4
	}
	return c.PRATable[entry]
}

// ConfigurePRA changes the nominal configuration from the scan that starts at a time to the end of its frame, which has been latched.
func (s *Suite) ConfigurePRA(from time.Duration, w PRAConfiguration) {
	for scan := praScanNumber(from) % scansPerFrame; scan < scansPerFrame; scan++ {
		s.at(from).PRAConfigurations[scan] = w
	}
}

// praConfiguration returns the configuration command of the scan that a time lies in.
func (s *Suite) praConfiguration(at time.Duration) PRAConfiguration {
	scan := praScanNumber(at) % scansPerFrame
	w := s.at(at).PRAConfigurations[scan]
	if int64(at/frameLength) < s.first { // no command of the first frame reaches back before it
		w = s.at(at).PRAConfigurations[0]
	}
	if s.praCommand(at)&praModes == PRALevel&praModes {
		return w.inLevelMode(scan)
	}
	return w
}

// praScan takes one scan's samples, left and right in turn, and runs the reset recovery.
func (s *Suite) praScan(at time.Duration, take func(hand int, sample int64)) {
	p := &s.pra
	command := s.praCommand(at)
	end := at - at%format.PRAScan + format.PRAScan
	if p.checked == 0 {
		p.checked = end - format.PRAScan
	}
	p.waiting = max(p.waiting-1, 0)
	if end > p.checked {
		if p.resets.Count(p.checked-s.origin, end-s.origin, 1) > 0 {
			p.resetCount++
			p.waiting = 1 + recoveryScans
		}
		p.checked = end
	}
	p.status = command & praModes
	if p.waiting > 0 {
		p.status = format.PRAReset
	}
	hertz := format.PRAFrequency(command >> 4 & 0xFF)
	configuration := s.praConfiguration(at)
	added := -float64(configuration.loss())
	if hertz < 500_000 && s.motorNoisy(end, format.PRAScan) {
		added += motorNoise
	}
	p.background = galaxy(hertz)
	for i := range 2 * samplesPerHand {
		var v int64
		switch t := at + time.Duration(i+2)*line/2; {
		case p.waiting > 0 || t < s.since || configuration&praOff != 0: // unconfigured or off, it gives nothing
		case configuration&praNoiseSource != 0:
			v = praNoiseLevel - configuration.loss()
		default:
			if command&praModes == PRAPollo&praModes { // from the top of the band down
				p.background = galaxy(format.PRAFrequency(int64(33 + 2*samplesPerHand - 1 - i)))
			}
			v = s.sample(p.hands[i%2], t, added, 8)
		}
		take(i%2, v)
	}
}

func galaxy(hertz int64) float64 { return 40 + 60*math.Exp(-float64(max(hertz, 0))/300_000) }

func addComb(r *sim.Record, at time.Duration) {
	scan := praScanNumber(at)
	r.Value("scan").Add(int64(scan + 1))
	r.Value("comb_hz").Add(format.PRAFrequency(format.PRAComb[scan]))
}

// praSums is Table A.3-2. The status is that of the first scan here, the last of its frame.
func (s *Suite) praSums(r *sim.Record, at time.Duration) {
	for i := range time.Duration(8) {
		var sums [2]int64
		s.praScan(at+i*format.PRAScan, func(hand int, v int64) { sums[hand] += v })
		addComb(r, at+i*format.PRAScan)
		r.Value("left").Add(sums[0])
		r.Value("right").Add(sums[1])
		if i == 0 {
			r.Value("status").Set(s.pra.status)
			r.Value("por_count").Set(s.pra.resetCount & 0xFF)
		}
	}
}

func (s *Suite) praSamples(r *sim.Record, at time.Duration) {
	left := r.Value("left")
	right := r.Value("right")
	s.praScan(at, func(hand int, v int64) {
		if hand == 0 {
			left.Add(v)
		} else {
			right.Add(v)
		}
	})
	addComb(r, at)
	r.Value("status").Set(s.pra.status)
}

func (s *Suite) praSums7(r *sim.Record, step int, at time.Duration) {
	var sums [2]int64
	for i := range time.Duration(4) {
		s.praScan(at+i*format.PRAScan, func(hand int, v int64) { sums[hand] += v })
	}
	r.Value("step").Set(int64(step + 1))
	r.Value("table_hz").Set(format.PRAFrequency(format.PRAChannel7(step)))
	r.Value("left").Set(sums[0] & 0xFFFF >> 4)
	r.Value("right").Set(sums[1] & 0xFFFF >> 4)
}
