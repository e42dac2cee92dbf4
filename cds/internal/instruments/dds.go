package instruments

import (
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// dds is the dust detector.
type dds struct {
	bench                      *bus.Bench
	impacts, noise             *signal.Counter
	charge, speed, temperature sim.Signal

	// mode becomes commanded at each RIM (§A2.5.5).
	mode, commanded ddsMode
	ddsState

	realTime, lpw ddsReadout
	// packet has had pickups since the minor frame first, at the rate fid; timed says that it is the first at that rate.
	packet         *sim.Record
	first, pickups int64
	fid            int
	timed          bool
}

// ddsState is what it loses with its power.
type ddsState struct {
	setPoints   [18]byte
	trigger     ddsTrigger
	highVoltage bool
	accepted    int64
	latest      ddsImpact
	classes     [4]int64
	// eRange holds the last eight impacts of class 3, of which there have been kept.
	eRange [8]ddsImpact
	kept   int
}

// ddsTrigger says which impacts start a measurement, in the codes of Table A2.5.2.
type ddsTrigger struct{ ion, channeltron, electron, primary, definition, automatic int64 }

// fires reports whether one does, with a charge in log10 C.
func (t *ddsTrigger) fires(charge float64) bool {
	// The definition has a bit for each of Qc, Qi and Qe that is left out.
	for i, threshold := range [...]int64{t.channeltron, t.ion, t.electron} {
		if t.definition>>(2-i)&1 == 0 && (threshold == 0 || charge >= float64(threshold-14)) {
			return true
		}
	}
	return false
}

// ddsMode is a data frame number, and the command that asked for it.
type ddsMode struct{ frameType, address, command int64 }

// ddsImpact has its charge in log10 C, its speed in km/s and its spin angle in revolutions. Number 0 is none yet.
type ddsImpact struct {
	number, mf, noise    int64
	charge, speed, angle float64
	trigger              ddsTrigger
}

func (i ddsImpact) class() int64 { return int64(min(max(i.charge+14, 0), 3)) }

// ddsReadout is a series of the instrument's packets. DDS1 and LPW each have their own, since the bench can watch both at once.
type ddsReadout struct {
	record *sim.Record
	// science is the first 15 bytes, when they are not an impact.
	science []byte
	bytes   [format.DDSSize]byte
	// first is the minor frame in which the present packet was made.
	first int64
	// made counts its packets, and inMode those since mode began. Sent is the number of the last impact in one, and sentOfE the same for each set of the E range.
	made, inMode, sent int64
	sentOfE            [8]int64
	mode               ddsMode
}

func newDDS(b *bus.Bench) *dds {
	return &dds{
		// The dust streams from Io wax and wane with Jupiter's rotation.
		bench: b, impacts: b.Counter("dds.impacts", signal.Sine{Period: 10 * time.Hour, Offset: 0.02, Amplitude: 0.015}), noise: b.Counter("dds.noise", signal.Constant(1)),
		charge:      b.Level("dds.charge", signal.Sine{Period: 37 * time.Minute, Offset: 6, Amplitude: 5.95}),
		speed:       b.Level("dds.speed", signal.Sine{Period: 53 * time.Minute, Offset: 22, Amplitude: 18}),
		temperature: b.Level("dds.temperature", signal.Constant(12)), ddsState: ddsState{highVoltage: true},
		realTime: ddsReadout{record: sim.NewRecord(format.DDSRecord)}, lpw: ddsReadout{record: sim.NewRecord(format.DDSRecord)}, packet: sim.NewRecord(format.DDS1Record),
	}
}

func (d *dds) Execute(_ int64, call dict.Call) (bool, error) {
	switch call.Name {
	case "dds_mode":
		d.commanded = ddsMode{frameType: call.Value("mode"), address: call.Value("address"), command: d.accepted}
	case "dds_set_point":
		d.setPoints[call.Value("threshold")] = byte(call.Value("value"))
	case "dds_trigger":
		d.trigger = ddsTrigger{
			ion:         call.Value("ion"),
			channeltron: call.Value("channeltron"),
			electron:    call.Value("electron"),
			primary:     call.Value("primary"),
			definition:  call.Value("channels"),
			automatic:   call.Value("automatic"),
		}
	case "dds_high_voltage":
		d.highVoltage = call.Value("state") == 1
	default:
		return false, nil
	}
	d.accepted++
	return true, nil
}

func (d *dds) detect(mf int64) {
	from := d.bench.At(mf * format.MinorFrame)
	to := d.bench.At((mf + 1) * format.MinorFrame)
	n := d.impacts.Count(from, to, 1)
	if n == 0 || !d.highVoltage {
		return
	}
	const least = 1e-6 // keeps the logarithms finite
	i := ddsImpact{
		number: d.latest.number + 1, mf: mf, noise: d.noise.Count(from, to, 1), angle: d.bench.Phase - math.Floor(d.bench.Phase),
		charge: math.Log10(max(d.charge.Mean(from, to), least)) - 12, speed: max(d.speed.Mean(from, to), least), trigger: d.trigger,
	}
	t := &d.trigger
	if !t.fires(i.charge) {
		return
	}
	d.latest = i
	d.classes[i.class()] = (d.classes[i.class()] + n) % 256
	if i.class() == 3 {
		d.eRange[d.kept%len(d.eRange)] = i
		d.kept++
	}
	if t.automatic == 1 && i.noise >= ddsMostNoise {
		t.ion = min(t.ion+1, 3)
		t.channeltron = min(t.channeltron+1, 3)
		t.electron = min(t.electron+1, 3)
		t.primary = min(t.primary+1, 3)
	}
}

// powerOn is §A2.5.5: there is housekeeping, but no science.
func (d *dds) powerOn() {
	d.ddsState = ddsState{}
	d.commanded = ddsMode{}
	for _, o := range []*ddsReadout{&d.realTime, &d.lpw} {
		o.sent = 0
		o.sentOfE = [8]int64{}
	}
}

func (d *dds) celsius(tick int64) float64 { return levelAt(d.bench, d.temperature, tick) }

// Collect is §3.10.5.3.1. A change of rate waits for the packet's end; a deselect sends it as it is.
func (d *dds) Collect(mf int64, rate float64, out bus.Outlet) {
	if mf%format.FramesPerRIM == 0 {
		d.mode = d.commanded
	}
	d.detect(mf)
	fid := max(slices.Index(format.DDSRates, rate), 0)
	if fid == 0 {
		d.send(out)
		d.fid = 0
		return
	}
	if d.fid == 0 {
		d.first = mf
	} else if mf != d.first+d.pickups*format.DDSEvery[d.fid] {
		return
	}
	if d.pickups == 0 {
		d.fid, d.timed = fid, fid != d.fid
	}
	if d.pickups%format.DDSPickups == 0 {
		d.readOut(&d.realTime, mf)
	}
	d.pickups++
	if d.pickups%format.DDSPickups == 0 {
		d.addSubpacket()
	}
	if d.pickups == format.DDSSubpackets*format.DDSPickups {
		d.send(out)
		d.first = mf + format.DDSEvery[d.fid]
	}
}

// addSubpacket adds the values of a whole packet of the instrument's to DDS1.
func (d *dds) addSubpacket() {
	for i := range d.packet.Values {
		f := &d.packet.Type.Fields[i]
		to := &d.packet.Values[i]
		if f.Width == 0 {
			continue
		}
		switch v := d.realTime.record.Value(f.Name); {
		case len(v.Given) > 0:
			to.AddLossy(v.Codes[0], v.Given[0])
		case v.Present:
			to.Add(v.Codes[0])
		case f.Calibrated():
			code := int64(bits.Get(d.realTime.science, f.Bit, f.Width))
			to.AddLossy(code, f.Convert(code))
		default:
			to.Add(int64(bits.Get(d.realTime.science, f.Bit, f.Width)))
		}
	}
}

func (d *dds) send(out bus.Outlet) {
	if d.pickups == 0 {
		return
	}
	r := d.packet
	sets := d.pickups / format.DDSPickups
	tick := d.first * format.MinorFrame
	r.Time = format.UTC(tick)
	r.Value("pickups").Set(d.pickups)
	r.Value("sets").Set(sets)
	r.Value("every").Set(format.DDSEvery[d.fid])
	for i := range r.Values { // with no whole subpacket, the lists are there but empty
		r.Values[i].Present = r.Values[i].Present || r.Type.Fields[i].Width > 0
	}
	data := d.bench.Pack(r, make([]byte, 2*d.pickups))
	copy(data[sets*format.DDSSize:], d.realTime.bytes[:])
	out.Send(r, bus.Packet{Type: format.DDS1, FID: d.fid, Tick: tick, Timed: d.timed, Data: data})
	r.Reset()
	d.pickups = 0
}

// Section is Figure A2.5.1.
func (d *dds) Section(mf int64, section []byte, out bus.Recorder) {
	place := format.DDSPlace(mf)
	if d.lpw.first != mf-place {
		d.readOut(&d.lpw, mf)
		d.lpw.first = mf - place
		d.lpw.record.Time = format.UTC((mf - place) * format.MinorFrame)
	}
	copy(section, d.lpw.bytes[2*place:])
	if place == format.DDSPickups-1 {
		out.Record(d.lpw.record, d.lpw.first, 0)
	}
}

func (d *dds) Restart() {
	d.packet.Reset()
	d.fid = 0
	d.pickups = 0
	d.lpw.first = 0
}
