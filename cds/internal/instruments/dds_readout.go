package instruments

import (
	"math"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

// ddsTestPulse stands in for an impact of 10 pC at 10 km/s.
var ddsTestPulse = ddsImpact{number: 1, charge: -11, speed: 10}

const (
	// ddsMostNoise is what a count of noise pulses can hold.
	ddsMostNoise = 15
	// ddsTestEvery is the packets from one automatic test pulse to the next: those of a RIM in LPW.
	ddsTestEvery = 7
)

// readOut makes the next packet of a series (§A2.5.3 and §A2.5.4).
func (d *dds) readOut(o *ddsReadout, mf int64) {
	if o.mode != d.mode {
		o.mode = d.mode
		o.inMode = 0
	}
	r := o.record
	frameType := d.mode.frameType
	r.Reset()
	o.science = append(o.science[:0], make([]byte, format.DDSScienceSize)...)
	switch {
	case frameType == format.DDSMemory:
		address := (d.mode.address + o.inMode*(format.DDSScienceSize-2)) & 0xFFFF
		o.science[0] = byte(address >> 8)
		o.science[1] = byte(address)
		d.bench.Memory.Read(o.science[2:], bus.DDSMemory.Add(address))
		r.Value("address").Set(address)
		r.Value("memory").SetBytes(o.science[2:])
	case frameType == format.DDSSetPoints1 && o.inMode%2 == 0:
		r.Value("set_points_1").SetBytes(o.science[:copy(o.science, d.setPoints[:])])
	case frameType == format.DDSSetPoints1:
		frameType = format.DDSSetPoints2
		r.Value("set_points_2").SetBytes(o.science[:copy(o.science, d.setPoints[format.DDSScienceSize:])])
	case frameType == format.DDSTestPulse || frameType == format.DDSAutomaticTestPulse && o.inMode%ddsTestEvery == 0:
		pulse := ddsTestPulse
		pulse.mf = mf
		pulse.trigger = d.trigger
		d.addImpact(r, pulse)
	case frameType == format.DDSERange && o.inMode%2 == 1:
		set := o.inMode / 2 % int64(len(d.eRange))
		i := d.eRange[set]
		d.addImpact(r, i)
		r.Value("e_range").Set(set)
		ddsFlag(r, "sector_valid", i.number > 0)
		ddsFlag(r, "repeated", i.number == o.sentOfE[set])
		o.sentOfE[set] = i.number
	default:
		frameType = format.DDSScience
		d.addImpact(r, d.latest)
		ddsFlag(r, "sector_valid", d.latest.number > 0)
		ddsFlag(r, "repeated", d.latest.number == o.sent)
		o.sent = d.latest.number
	}
	r.Value("frame_type").Set(frameType)
	d.addStatus(r, mf, o.made%3)
	for i := range r.Values { // what the model leaves out is 0
		if f := &r.Type.Fields[i]; !r.Values[i].Present && r.Type.Elements(i, r.Values) > 0 {
			r.Values[i].Set(0)
			if f.Calibrated() {
				r.Values[i].Given = append(r.Values[i].Given, f.Convert(0))
			}
		}
	}
	clear(o.bytes[:])
	if o == &d.lpw && format.DDSPlace(mf) == 0 {
		d.bench.Pack(r, o.bytes[:])
	} else { // DDS1 takes its test pattern as a whole, and a packet whose start was missed would waste its codes
		r.Type.Pack(o.bytes[:], r.Values)
	}
	o.made++
	o.inMode++
}

func ddsFlag(r *sim.Record, name string, on bool) {
	if on {
		r.Value(name).Set(1)
	}
}

func ddsMeasure(r *sim.Record, name string, value float64) {
	bus.Quantize(r, r.Type.Index(name), value)
}

func (d *dds) addImpact(r *sim.Record, i ddsImpact) {
	for class, name := range []string{"class0", "class1", "class2", "class3"} {
		r.Value(name).Set(d.classes[class])
	}
	if i.number == 0 {
		return
	}
	slowness := 1 / math.Sqrt(i.speed)
	clock := format.Reading(i.mf * format.MinorFrame)
	ddsMeasure(r, "ion_charge", i.charge)
	ddsMeasure(r, "target_charge", i.charge)
	ddsMeasure(r, "channeltron_charge", i.charge+0.5)
	ddsMeasure(r, "entrance_charge", i.charge-2)
	ddsMeasure(r, "flight_time", math.Log10(200/i.speed))
	ddsMeasure(r, "target_rise", 100*slowness)
	ddsMeasure(r, "ion_rise", 120*slowness)
	ddsMeasure(r, "ion_flight_time", 50*slowness)
	ddsMeasure(r, "sector", math.Floor(256*i.angle)*360/256)
	ddsFlag(r, "target_coincidence", i.class() >= 1)
	ddsFlag(r, "channeltron_coincidence", i.class() >= 2)
	r.Value("class").Set(i.class())
	for _, name := range []string{"entrance_noise", "target_noise", "ion_noise", "channeltron_noise"} {
		r.Value(name).Set(min(i.noise, ddsMostNoise))
	}
	r.Value("ion_threshold").Set(i.trigger.ion)
	r.Value("channeltron_threshold").Set(i.trigger.channeltron)
	r.Value("electron_threshold").Set(i.trigger.electron)
	r.Value("primary_threshold").Set(i.trigger.primary)
	r.Value("event_definition").Set(i.trigger.definition)
	r.Value("automatic_thresholds").Set(i.trigger.automatic)
	r.Value("event_rim").Set(clock.RIM & 15)
	r.Value("event_mod91").Set(clock.Mod91 >> 3)
}

func (d *dds) addStatus(r *sim.Record, mf, countKind int64) {
	end := d.bench.At((mf + 1) * format.MinorFrame)
	current := 48.0
	channeltron := 0.0
	grid := 0.0
	if d.highVoltage {
		current = 62
		channeltron = 1020
		grid = -350
	}
	ddsMeasure(r, "current", current)
	ddsMeasure(r, "channeltron_voltage", channeltron)
	ddsMeasure(r, "ion_grid_voltage", grid)
	ddsMeasure(r, "plus_10v", 10)
	ddsMeasure(r, "plus_7v5", 7.5)
	ddsMeasure(r, "minus_7v5", -7.5)
	ddsMeasure(r, "temperature", d.temperature.Mean(end, end))
	r.Value("count").Set([]int64{0, d.accepted % 256, 0}[countKind])
	r.Value("count_kind").Set(countKind)
	r.Value("sync").Set(0b101010)
}
