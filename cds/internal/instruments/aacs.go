package instruments

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// aacs is the attitude control subsystem. It keeps the bench's spin for the other users.
type aacs struct {
	bus.Idle
	bench *bus.Bench
	spin  sim.Signal
	// pointing holds the signals of attitude, in the order of its fields.
	pointing [5]sim.Signal

	frame, packet *sim.Record
	// first is the minor frame of the packet's first subpacket, or 0 while it is not collected.
	first int64
	timed bool
	// last is where the platform pointed in the minor frame lastMF.
	last   attitude
	lastMF int64
}

// attitude is in degrees.
type attitude struct{ rotorRA, rotorDec, platformRA, platformDec, platformTwist float64 }

func newAACS(b *bus.Bench) bus.User {
	a := &aacs{
		bench: b, spin: b.Level("aacs.spin", signal.Constant(3.15)), frame: sim.NewRecord(format.AACSRecord), packet: sim.NewRecord(format.AACS1Record),
		pointing: [5]sim.Signal{
			b.Level("aacs.rotor_ra", signal.Constant(138)), b.Level("aacs.rotor_dec", signal.Constant(17)),
			b.Level("aacs.platform_ra", signal.Sine{Period: 3 * time.Hour, Offset: 60, Amplitude: 25}),
			b.Level("aacs.platform_dec", signal.Sine{Period: 5 * time.Hour, Offset: 20, Amplitude: 4}), b.Level("aacs.platform_twist", signal.Constant(-12)),
		},
	}
	// §3.10.5.2.1 and §3.10.5.13.3 name these channels.
	for i, channel := range []string{"e1417", "e1418", "e1419", "e1420"} {
		b.Show(func(at time.Duration, _ float64) float64 { return angleWord(a.pointing[i].Mean(at, at) / 360) }, channel)
	}
	b.Show(func(at time.Duration, _ float64) float64 { return angleWord(b.PhaseAt(at)) }, "e1421")
	b.Show(func(at time.Duration, _ float64) float64 { return angleWord(-b.PhaseAt(at)) }, "e1293")
	return a
}

// angleWord returns the 16 bits of an angle, without a sign.
func angleWord(revolutions float64) float64 {
	return math.Mod(math.Round((revolutions-math.Floor(revolutions))*format.Turn), format.Turn)
}

func (a *aacs) sample(mf int64) attitude {
	var v [5]float64
	for i, s := range a.pointing {
		at := a.bench.At(mf * format.MinorFrame)
		v[i] = s.Mean(at, at)
	}
	return attitude{rotorRA: v[0], rotorDec: v[1], platformRA: v[2], platformDec: v[3], platformTwist: v[4]}
}

// addAngle wraps an angle into the range of its field.
func addAngle(r *sim.Record, name string, degrees float64) {
	const half = 180.0 / format.Turn
	bus.Quantize(r, r.Type.Index(name), math.Remainder(degrees+half, 360)-half)
}

func (a *aacs) addAttitude(r *sim.Record, p attitude) {
	addAngle(r, "rotor_ra", p.rotorRA)
	addAngle(r, "rotor_dec", p.rotorDec)
	addAngle(r, "rotor_twist", 360*a.bench.Phase)
	addAngle(r, "platform_ra", p.platformRA)
	addAngle(r, "platform_dec", p.platformDec)
	addAngle(r, "platform_twist", p.platformTwist)
	bus.Quantize(r, r.Type.Index("spin_rate"), 360*a.bench.Spin)
}

// Collect is §3.10.5.2.1.
func (a *aacs) Collect(mf int64, rate float64, out bus.Outlet) {
	b := a.bench
	_, b.Phase = math.Modf(b.Phase + b.Spin*format.Ticks.At(format.MinorFrame).Seconds())
	b.PhaseTime = b.At(mf * format.MinorFrame)
	b.Spin = a.spin.Mean(b.PhaseTime, b.At((mf+1)*format.MinorFrame)) / 60
	if rate == 0 {
		a.send(out)
		a.first = 0
		return
	}
	if a.first == 0 {
		a.first = (mf + format.FramesPerRIM - 1) / format.FramesPerRIM * format.FramesPerRIM
		a.timed = true
	}
	if mf != a.first+a.sets()*format.AACSEvery {
		return
	}
	a.addAttitude(a.packet, a.sample(mf))
	if a.sets() == format.AACSSubpackets {
		a.send(out)
		a.first = mf + format.AACSEvery
	}
}

func (a *aacs) sets() int64 { return int64(len(a.packet.Values[len(a.packet.Values)-1].Codes)) }

func (a *aacs) send(out bus.Outlet) {
	r := a.packet
	sets := a.sets()
	tick := a.first * format.MinorFrame
	if sets == 0 {
		return
	}
	r.Time = format.UTC(tick)
	r.Value("sets").Set(sets)
	out.Send(r, bus.Packet{Type: format.AACS1, Tick: tick, Timed: a.timed, Data: a.bench.Pack(r, make([]byte, 14*sets))})
	r.Reset()
	a.timed = false
}

// between returns the angle between two directions, in degrees.
func between(ra1, dec1, ra2, dec2 float64) float64 {
	const degree = math.Pi / 180
	cosine := math.Sin(dec1*degree)*math.Sin(dec2*degree) + math.Cos(dec1*degree)*math.Cos(dec2*degree)*math.Cos((ra1-ra2)*degree)
	return math.Acos(min(max(cosine, -1), 1)) / degree
}

func (p attitude) cone() float64 { return between(p.rotorRA, p.rotorDec, p.platformRA, p.platformDec) }

// Section is Table A2.4.1.
func (a *aacs) Section(mf int64, section []byte, out bus.Recorder) {
	r, now, before := a.frame, a.sample(mf), a.last
	if mf != a.lastMF+1 {
		before = now
	}
	a.last = now
	a.lastMF = mf
	seconds := format.Ticks.At(format.MinorFrame).Seconds()
	inCone := now.cone() - before.cone()
	moved := between(now.platformRA, now.platformDec, before.platformRA, before.platformDec)

	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	a.addAttitude(r, now)
	bus.Quantize(r, r.Type.Index("cone_rate"), inCone/seconds)
	bus.Quantize(r, r.Type.Index("cross_cone_rate"), math.Sqrt(max(moved*moved-inCone*inCone, 0))/seconds)
	addAngle(r, "spin_angle", 360*a.bench.Phase)
	addAngle(r, "cone", now.cone())
	addAngle(r, "clock", -360*a.bench.Phase)
	a.bench.Pack(r, section)
	out.Record(r, mf, 0)
}

func (a *aacs) Restart() {
	a.packet.Reset()
	a.first = 0
}
