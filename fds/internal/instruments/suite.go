// Package instruments models Voyager's seven interstellar instruments, and the
// FDS's processing of their raw samples (618-131, Appendix A and §6.5).
package instruments

import (
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// Processing is the way in which a data mode reads the instruments.
type Processing int

// The kinds of processing.
const (
	None Processing = iota
	Cruise
	GSE
	VIM7
)

// Controls is what the FDS asks of the instruments during one MOD 60 frame.
type Controls struct {
	Processing Processing
	// Words is the command subcom, less the words that other fields here give.
	Words [20]int64

	MAG    MAGControls
	CRSOff bool

	Short      bool
	StartWords [2]int64
	// PLSCommands holds the mode command words of M, L, E1 and E2.
	PLSCommands [4]PLSWord
	// PLSLevel is the calibration current, 1 to 8, or 0 for none.
	PLSLevel int64

	MotorRuns, Parked, LECPCalibrating bool
	Rate42                             int

	// PRAMode is a mode command, or 0 to take them from PRATable.
	PRAMode  int64
	PRATable [64]int64
	// PRAConfigurations holds the nominal configuration in each of the frame's scans.
	PRAConfigurations [scansPerFrame]PRAConfiguration

	UVSInhibit bool

	sector int // at the frame's start, from 0
}

// MAGControls is the magnetometer's part of [Controls].
type MAGControls struct {
	Word        MAGWord
	Calibrating bool
	Offset      int64
}

// history is how many frames of controls are kept. The oldest samples sent are those of the PLS scan before last, in VIM-7.
const history = 32

const (
	frameLength   = format.Mod60 * format.Tick
	scansPerFrame = int(frameLength / format.PRAScan)
)

// Suite is the instruments. Its times are the FDS count as a duration.
type Suite struct {
	// MAGFill is sent after MAG's differences.
	MAGFill int64
	// TestPattern makes the primary magnetometer walk through its whole range.
	TestPattern bool

	bank   *signal.Bank
	seed   uint64
	start  time.Time
	origin time.Duration // the count at the start of the run
	vim7   bool

	controls    [history]Controls
	first, last int64 // the frames latched
	// since is when the present processing began. Nothing sampled before then is still in the buffers.
	since   time.Duration
	records map[*dict.Record]*sim.Record

	mag  magnetometer
	pws  plasmaWave
	pra  radio
	pls  plasma
	lecp particles
	crs  cosmicRays
	uvs  ultraviolet
}

// New returns the instruments. Origin is the FDS count at the start of the run.
func New(bank *signal.Bank, c sim.Config, origin time.Duration, vim7 bool) *Suite {
	s := &Suite{bank: bank, seed: c.Seed, start: c.Start, origin: origin, vim7: vim7, last: -1, records: map[*dict.Record]*sim.Record{}}
	s.addMAG()
	s.addPWS()
	s.addPRA()
	s.addPLS()
	s.addLECP()
	s.addCRS()
	s.addUVS()
	return s
}

// Restart empties the buffers, for a new program or a count that has jumped. Now is the count after the jump.
func (s *Suite) Restart(now, jump time.Duration, vim7 bool) {
	s.origin += jump
	s.start = s.start.Add(jump)
	s.vim7 = vim7
	s.last = -1
	s.since = now
	s.uvs.read = 0
	s.pra.checked = 0
}

// Latch takes the controls for the next MOD 60 frame, which starts at a count in ticks.
func (s *Suite) Latch(count int64, c Controls) {
	frame := count / format.Mod60
	now := format.Duration(count)
	if s.last < 0 {
		s.first = frame
	} else {
		c.sector = s.sector(now - 1)
		if c.Processing != s.at(now-1).Processing {
			s.since = now
		}
	}
	if s.vim7 && s.last >= 0 && now%MAGCycle7 != 0 { // the cycle's samples have been processed
		c.MAG = s.at(now - 1).MAG
	}
	if c.Parked {
		c.sector = parkedSector - 1
	}
	s.last = frame
	s.controls[frame%history] = c
}

// at returns the controls in force at a time. The first stand for the time before the run, and the latest for the future.
func (s *Suite) at(t time.Duration) *Controls {
	return &s.controls[min(max(int64(t/frameLength), s.first, s.last-history+1), max(s.last, 0))%history]
}

// Record returns a blank record of a type, good until the next call for that type.
func (s *Suite) Record(layout *dict.Record, at time.Duration) *sim.Record {
	r := s.records[layout]
	if r == nil {
		r = sim.NewRecord(layout)
		s.records[layout] = r
	}
	r.Reset()
	r.Time = s.start.Add(at - s.origin)
	return r
}

// Produce samples and processes the item that a piece opens.
func (s *Suite) Produce(p format.Piece) *sim.Record {
	cycle := format.Duration(p.CycleStart)
	at := cycle + p.Item.At
	r := s.Record(p.Item.Record, at)
	switch p.Item.Record {
	case format.MAG:
		s.magDifferences(r, at, 8, 3)
		r.Value("fill").Set(s.MAGFill)
	case format.MAG7:
		s.magDifferences(r, at, 40, 6)
	case format.MAGSamples:
		s.magSamples(r, at)
	case format.PWS, format.PWSSamples, format.PWS7:
		s.pwsSpectrum(r, p.Item, at)
	case format.PWSWaveform:
		s.pwsWaveform(r, at)
	case format.PRA:
		s.praSums(r, at)
	case format.PRASamples:
		s.praSamples(r, at)
	case format.PRA7:
		s.praSums7(r, p.Item.Number, at)
	case format.PLSE1, format.PLSL, format.PLSE2, format.PLSM:
		s.plsMode(r, p.Item, cycle)
	case format.PLS7:
		s.plsScan7(r, at)
	case format.LECPEvent, format.LECPRates, format.LECPRatesAndStatus, format.LECPStatus, format.LECPScan:
		s.lecpReadout(r, p.Item, at)
	case format.CRS:
		s.crsReadout(r, at, p.Item.Span)
	case format.UVS, format.UVSSamples:
		s.uvsReadout(r, p.Item, at)
	case format.Status, format.Status7:
		s.status(r, at)
	case format.SlowStatus7:
		s.slowStatus7(r, at)
	case format.CommandSubcom:
		s.commandWords(r, p.Item.Number, at)
	}
	return r
}

// noisy returns the level signal whose default is a mean with Gaussian noise.
func (s *Suite) noisy(name string, mean func() float64, sigma float64) sim.Signal {
	random := sim.NewRandom(s.seed, name)
	return s.bank.Level(name, signal.Func(func(_, _ time.Duration) float64 { return mean() + sigma*random.NormFloat64() }))
}

func steady(v float64) func() float64 { return func() float64 { return v } }

func (s *Suite) level(sig sim.Signal, at time.Duration) float64 {
	return sig.Mean(at-s.origin, at-s.origin)
}

// sample converts a signal, with something added to it, to a code of some bits.
func (s *Suite) sample(sig sim.Signal, at time.Duration, added float64, bits int) int64 {
	if at < s.since {
		return 0
	}
	return convert(s.level(sig, at)+added, bits)
}

// convert rounds a level to a code of some bits.
func convert(level float64, bits int) int64 {
	switch v, top := level+0.5, int64(1)<<bits-1; {
	case v >= float64(top):
		return top
	case v > 0:
		return int64(v)
	}
	return 0
}

// count reads a counter that has accumulated from one time to another.
func (s *Suite) count(c *signal.Counter, from, to time.Duration, gain float64) int64 {
	if to < s.since {
		return 0
	}
	return c.Count(from-s.origin, to-s.origin, gain)
}
