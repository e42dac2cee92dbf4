package instruments

import (
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// epd is the energetic particle detector.
type epd struct {
	bench    *bus.Bench
	channels []epdChannel
	// background is the fraction that gets through the shield.
	background float64
	random     *sim.Random
	// turn is the place in [format.EPDEventChannels] of the next to be analysed.
	turn int

	temperature, spectralIndex sim.Signal
	spectrumEvents             *signal.Counter

	epdState
	// commandedMap is as epd_map numbers it, and rim counts those since the clock's 0.
	commandedMap, rim int64
	// resynchronized is set from a jump of the clock to the next RIM.
	resynchronized bool

	bins epdBins
	lpw  epdPacket
}

type epdChannel struct {
	format.EPDChannel
	*signal.Counter
	period time.Duration
	// power is 0 while its detector is switched off, and otherwise 1.
	power float64
}

// expose adds a minor frame's samples to the counter.
func (c *epdChannel) expose(start time.Duration, gain float64) {
	for i := range c.Samples {
		c.Expose(start+i*c.period, gain*c.power)
	}
}

// epdIndex gives each channel's place by its name.
var epdIndex = func() map[string]int {
	index := map[string]int{}
	for i, c := range format.EPDChannels {
		index[c.Name] = i
	}
	return index
}()

// epdDefault is a rate in the middle magnetosphere: each family of channels falls with energy.
func epdDefault(c format.EPDChannel) float64 {
	if c.In == [2]bool{} {
		return 3000
	}
	family := c.Name[:len(c.Name)-1]
	step := float64(c.Name[len(c.Name)-1] - '0')
	first := map[string]float64{"e": 60000, "f": 4000, "a": 20000, "b": 300, "dc": 150, "ce": 80, "cp": 400, "ca": 12, "cm": 25, "cn": 2, "ch": 15}
	return first[family] * math.Pow(0.45, step)
}

func newEPD(b *bus.Bench) *epd {
	e := &epd{
		bench: b, background: float64(b.Settings["epd_background"]) / 100, random: sim.NewRandom(b.Seed, "epd pulse heights"),
		bins: newEPDBins(), lpw: newEPDPacket(),
		temperature: b.Level("epd.temperature", signal.Constant(-8)), spectralIndex: b.Level("epd.spectral_index", signal.Constant(1.5)),
		spectrumEvents: b.Counter("epd.lemms_pha", signal.Constant(1500)),
	}
	for _, c := range format.EPDChannels {
		e.channels = append(e.channels, epdChannel{
			EPDChannel: c,
			Counter:    b.Counter("epd."+c.Name, signal.Constant(epdDefault(c))),
			period:     format.Ticks.At(format.MinorFrame) / c.Samples,
			power:      1,
		})
	}
	e.start()
	return e
}

func (e *epd) gain() float64 {
	if e.motor.sector == 0 {
		return e.background
	}
	return 1
}

// addStatus fills in the single fields that a record still lacks.
func (e *epd) addStatus(r *sim.Record, at time.Duration) {
	for i := range r.Values {
		switch f := &r.Type.Fields[i]; {
		case f.Width == 0 || f.IsArray() || r.Values[i].Present || r.Type.Elements(i, r.Values) < 0:
		case f.Unit == "°C":
			bus.Quantize(r, i, e.temperature.Mean(at, at))
		case f.Unit == "V":
			bus.Quantize(r, i, 2.5)
		default:
			r.Values[i].Set(e.status(f.Name))
		}
	}
}

// addEvents analyses n CMS events, from the channels in turn that have counts, and returns those channels' codes: -1 where there was none.
func (e *epd) addEvents(r *sim.Record, n int, counts []int64) []int64 {
	codes := make([]int64, 0, n)
	waiting := slices.Clone(counts)
	j := r.Value("delta_ej")
	k := r.Value("delta_ek")
	flight := r.Value("time_of_flight")
	for passed := 0; e.analyses() && passed < len(format.EPDEventChannels) && len(codes) < n; e.turn = (e.turn + 1) % len(format.EPDEventChannels) {
		kind := format.EPDEventChannels[e.turn]
		c := epdIndex[kind.Name]
		passed++
		if waiting[c] == 0 {
			continue
		}
		// The channels are named for helium, the medium ions, sodium and the heavy ions, each with its own track.
		z, speed := map[byte]float64{'a': 2, 'm': 8, 'n': 11, 'h': 16}[kind.Name[1]], 0.7+0.6*e.random.Float64()
		j.Add(int64(9 * z / speed))
		k.Add(int64(8 * z * speed * speed))
		flight.Add(int64(90 / speed))
		waiting[c]--
		codes = append(codes, kind.Value)
		passed = 0
	}
	for len(codes) < n {
		j.Add(0)
		k.Add(0)
		flight.Add(0)
		codes = append(codes, -1)
	}
	return codes
}

func (e *epd) Restart() {
	e.discard()
	e.bins.fid = 0
	e.resynchronized = true
}
