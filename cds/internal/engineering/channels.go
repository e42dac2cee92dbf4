package engineering

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// holdAt is the MOD91 count at which software channels are sampled for the next RIM (§A2.2.12.1).
const holdAt = 89

// channels samples the measurements. Its slices are by a channel's index.
type channels struct {
	bench   *bus.Bench
	signals []sim.Signal
	// shown is each software channel's code in this RIM, and held that for the next.
	shown, held []int64
	// begun says that they have been sampled, and stale that a reset has come since.
	begun, stale bool
	patterns     []pattern
}

// pattern is one channel's test pattern, and the minor frame of its present code.
type pattern struct {
	record *sim.Record
	mf     int64
}

func newChannels(b *bus.Bench) *channels {
	n := len(format.EngChannels)
	c := &channels{bench: b, signals: make([]sim.Signal, n), shown: make([]int64, n), held: make([]int64, n), patterns: make([]pattern, n)}
	random := sim.NewRandom(b.Seed, "engineering")
	for i, channel := range format.EngChannels {
		model := defaultModel(channel, random)
		for _, gauge := range b.Gauges[channel.Name] {
			usual := model
			model = signal.Func(func(at, _ time.Duration) float64 { return gauge(at, usual.Mean(at, at)) })
		}
		c.signals[i] = b.Level("eng."+channel.Name, model)
	}
	return c
}

// quiet is the status words of a spacecraft in orbit, with S-band on a low-gain antenna and its uplink in lock. The rest are 0.
var quiet = map[string]signal.Constant{
	"e0018": 0x40, "e0019": 0x40, "e0020": 0x43, "e0052": 0x43, "e0053": 0xEA, "e0021": 0xEA,
	"e0055": 0x13, "e0059": 0x13, "e0056": 0x7E, "e0060": 0x7E, "e0065": 0x43, "e0066": 0x40, "e0067": 0xB4, "e0068": 0x94,
}

// defaultModel drifts about a level of the channel's own, since the ranges are lost.
func defaultModel(c *format.EngChannel, random *sim.Random) sim.Signal {
	switch {
	case c.Name == "e0016": // Table A2.2.7A: two references, then each crystal's frequency and temperature
		return signal.Func(func(at, _ time.Duration) float64 {
			return [...]float64{0, 255, 140, 96, 143, 98, 137, 95}[at/(3*time.Minute)%8]
		})
	case c.Kind == format.EngAnalog || c.Kind == format.EngTemperature || c.Kind == format.EngAACS:
		full, hours := float64(int(1)<<(8*c.Size)), 0.1+0.4*random.Float64()
		if c.Kind == format.EngTemperature {
			hours *= 20
		}
		level, phase := full*(0.25+0.5*random.Float64()), random.Float64()
		return signal.Func(func(at, _ time.Duration) float64 {
			_, turn := math.Modf(at.Hours()/hours + phase)
			return level + full/32*math.Abs(turn-0.5)
		})
	}
	return quiet[c.Name]
}

// sample returns the nearest code that the channel can hold.
func (c *channels) sample(channel *format.EngChannel, at time.Duration) int64 {
	at = max(at, 0)
	return int64(min(max(math.Round(c.signals[channel.Index].Mean(at, at)), 0), float64(int64(1)<<(8*channel.Size)-1)))
}

func (c *channels) step(mf int64) {
	switch mod91 := mf % format.FramesPerRIM; {
	case !c.begun || c.stale:
		c.begin(mf)
	case mod91 == holdAt:
		c.hold(mf)
	case mod91 == 0:
		copy(c.shown, c.held)
	}
}

// begin samples at once, since there was no RIM before.
func (c *channels) begin(mf int64) {
	c.hold(mf)
	copy(c.shown, c.held)
	c.begun = true
	c.stale = false
}

func (c *channels) hold(mf int64) {
	at := c.bench.At(mf * format.MinorFrame)
	for i, channel := range format.EngChannels {
		if channel.Kind == format.EngSoftware {
			c.held[i] = c.sample(channel, at)
		}
	}
}

// code returns what a slot holds in a minor frame that starts at a time.
func (c *channels) code(s *format.EngSlot, mf int64, at time.Duration) (code int64) {
	switch {
	case c.bench.Pattern != nil:
		code = c.patterned(s.EngChannel, mf)
	case s.Kind == format.EngSoftware:
		code = c.shown[s.Index]
	case s.Kind == format.EngPrompt:
		code = c.sample(s.EngChannel, c.bench.At((mf-1)*format.MinorFrame))
	case s.Kind == format.EngAACS:
		code = c.sample(s.EngChannel, at)
	default:
		code = c.sample(s.EngChannel, at-time.Duration(s.Lead)*format.EngLeadStep)
	}
	return code >> (8 * (s.Size - s.Bytes))
}

// patterned gives a channel one code for the whole frame. The pattern fills only fields that have a place, so each channel gets a layout of its own.
func (c *channels) patterned(channel *format.EngChannel, mf int64) int64 {
	p := &c.patterns[channel.Index]
	if p.record == nil {
		layout := dict.Record{Name: format.EngineeringRecord.Name, Size: channel.Size, Fields: []dict.Field{{Name: channel.Name, Width: 8 * channel.Size}}}
		p.record = sim.NewRecord(dict.NewRecord(layout))
		p.mf = -1
		p.record.Values[0].Set(0)
	}
	if p.mf != mf {
		p.mf = mf
		c.bench.Pattern.Apply(p.record)
	}
	return p.record.Values[0].Codes[0]
}
