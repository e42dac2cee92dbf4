package instruments

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// uvSky is what UVS or EUV sees, in the units of its signals.
type uvSky struct{ continuum, lymanAlpha, line, lineAt, background float64 }

type uvSignals [5]sim.Signal

// newUVSignals has lines that vary with Jupiter's rotation.
func newUVSignals(b *bus.Bench, instrument string, usual uvSky) uvSignals {
	const rotation = 595 * time.Minute
	return uvSignals{
		b.Level(instrument+".continuum", signal.Constant(usual.continuum)),
		b.Level(instrument+".lyman_alpha", signal.Sine{Period: rotation, Offset: usual.lymanAlpha, Amplitude: usual.lymanAlpha / 8}),
		b.Level(instrument+".line", signal.Sine{Period: rotation, At: rotation / 4, Offset: usual.line, Amplitude: usual.line / 4}),
		b.Level(instrument+".line_wavelength", signal.Constant(usual.lineAt)),
		b.Level(instrument+".background", signal.Constant(usual.background)),
	}
}

func (s *uvSignals) sample(at time.Duration) uvSky {
	var v [5]float64
	for i := range v {
		v[i] = max(s[i].Mean(at, at), 0)
	}
	return uvSky{continuum: v[0], lymanAlpha: v[1], line: v[2], lineAt: v[3], background: v[4]}
}

// uvGrating is a row of channels. Its first wavelength, their step and its slit's width are in nm, and its sensitivity is in counts/s for each R.
type uvGrating struct{ first, step, slit, sensitivity float64 }

// expose gives each channel its mean count in some seconds.
func (g uvGrating) expose(means []float64, sky uvSky, seconds float64) {
	flat := seconds * (sky.background + g.sensitivity*sky.continuum*g.slit)
	for i := range means {
		means[i] = flat
	}
	const lymanAlpha = 121.6
	for _, line := range [...]struct{ nm, brightness float64 }{{lymanAlpha, sky.lymanAlpha}, {sky.lineAt, sky.line}} {
		centre := (line.nm - g.first) / g.step
		reach := g.slit / g.step
		for i := max(math.Ceil(centre-reach), 0); i < min(centre+reach, float64(len(means))); i++ {
			means[int(i)] += seconds * g.sensitivity * line.brightness * (1 - math.Abs(i-centre)/reach)
		}
	}
}

// uvSums is the buffer of UVS1 or EUV1 (§3.10.5.15.1 and §3.10.5.6.1).
type uvSums struct {
	bench  *bus.Bench
	source string
	packet *format.PacketType
	record *sim.Record
	random *sim.Random
	// A word is what has been counted, and one Poisson draw for all that is expected.
	counted  [format.UVSetWords]int64
	expected [format.UVSetWords]float64
	// start is the minor frame in which the summing began, or 0 if it has not. Action is that of a 6UVRT that waits for the RIM.
	start  int64
	action string
}

func newUVSums(b *bus.Bench, source string, t *format.PacketType, layout *dict.Record) uvSums {
	return uvSums{bench: b, source: source, packet: t, record: sim.NewRecord(layout), random: sim.NewRandom(b.Seed, source+"/sums")}
}

func (s *uvSums) execute(call dict.Call) (own bool) {
	own = call.Name == "6UVRT" && (call.Label("source") == "both" || call.Label("source") == s.source)
	if own {
		s.action = call.Label("action")
	}
	return own
}

func (s *uvSums) restart(mf int64) {
	clear(s.counted[:])
	clear(s.expected[:])
	s.start = mf
	s.action = ""
}

// turn is called at the start of each RIM, and ends the period if that is due.
func (s *uvSums) turn(mf int64, rate float64, out bus.Outlet) {
	switch {
	case s.start == 0 && rate == 0:
	case s.start == 0 || s.action == "clear":
		s.restart(mf)
	case rate > 0 && (s.action == "send" || mf-s.start >= format.UVSetRIMs[rate]*format.FramesPerRIM):
		s.send(mf, out)
		s.restart(mf)
	}
	s.action = ""
}

func (s *uvSums) send(end int64, out bus.Outlet) {
	r := s.record
	word := 0
	r.Reset()
	r.Time = format.UTC(s.start * format.MinorFrame)
	r.Value("rims").Set((end - s.start) / format.FramesPerRIM)
	for i, f := range r.Type.Fields {
		for range max(f.Count, 1) * f.Width / 16 {
			r.Values[i].Add((s.counted[word] + s.random.Poisson(s.expected[word])) & 0xFFFF)
			word++
		}
	}
	data := s.bench.Pack(r, make([]byte, r.Type.Size))
	var packets [format.UVSetPackets]bus.Packet
	for i := range packets {
		packets[i] = bus.Packet{Type: s.packet, Data: data[i*s.packet.Most:][:s.packet.Most]}
	}
	first := &packets[0]
	last := &packets[len(packets)-1]
	first.Tick = s.start * format.MinorFrame
	first.Timed = true
	last.Tick = end * format.MinorFrame
	last.Timed = true
	out.Send(r, packets[:]...)
}
