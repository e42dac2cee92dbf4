package dpu

import (
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/internal/compress"
	"github.com/flatsat-sim/flatsat/dpu/internal/sensors"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// science collects the rates and events.
type science struct {
	hilt, pet *highRes
	events    []*eventBuffer
	// lowRes holds the channel behind each field of the low-resolution packet.
	lowRes []*sensors.Channel
	// readoutStamp is when the readout under way began; counting is false if a cold start cut into it.
	readoutStamp int64
	counting     bool
}

func newScience(d *computer) science {
	s := science{
		hilt: newHighRes(d.sensors, format.HILTHighRes, quotaHILTHighRes, "hilt", format.HighResItems...),
		pet:  newHighRes(d.sensors, format.PETHighRes, quotaPETHighRes, "pet", "p1_adc"),
		events: []*eventBuffer{
			newEventBuffer(d, format.HILTEvents, quotaHILTEvents, d.sensors.HILT),
			newEventBuffer(d, format.LEICAEvents, quotaLEICAEvents, d.sensors.LEICA),
			newEventBuffer(d, format.MASTEvents, quotaMASTEvents, d.sensors.MAST),
			newEventBuffer(d, format.PETEvents, quotaPETEvents, d.sensors.PET),
		},
		lowRes: make([]*sensors.Channel, len(format.LowRes.Fields)),
	}
	for i, f := range format.LowRes.Fields {
		if f.Code != nil {
			s.lowRes[i] = d.sensors.Channel(format.CounterOf(f.Name))
		}
	}
	return s
}

// abandon drops what is half collected.
func (s *science) abandon() {
	s.counting = false
	s.hilt.open = false
	s.pet.open = false
	for _, b := range s.events {
		b.clear()
	}
}

// collect takes in the tick just counted.
func (d *computer) collect() {
	s := &d.science
	if d.tick%ticksPerReadout == 0 {
		s.readoutStamp = d.clock()
		s.counting = d.initialized
	}
	d.collectHighRes(s.hilt, d.tick, d.highResItem, d.hiltThreshold)
	d.collectHighRes(s.pet, d.tick, 0, d.petThreshold)
	if (d.tick+1)%ticksPerSecond != 0 {
		return
	}
	d.sensors.EndSecond()
	for _, b := range s.events {
		b.collect()
	}
	if (d.tick+1)%ticksPerReadout == 0 {
		if s.counting {
			d.readOut()
		}
		d.sensors.EndReadout()
	}
}

func (d *computer) finishScience() {
	for tick := d.tick; d.science.pet.open && d.err() == nil; tick++ {
		d.sensors.Tick(time.Duration(tick) * format.Tick)
		d.collectHighRes(d.science.pet, tick, 0, d.petThreshold)
	}
	d.flushEvents()
}

func (d *computer) lowResType() int64 {
	return format.FirstLowResType + d.tick/ticksPerReadout%(format.LastLowResType-format.FirstLowResType+1)
}

// readOut takes the low-resolution rates that the subcom has selected.
func (d *computer) readOut() {
	r := d.record(format.LowRes)
	r.Value("subcom_type").Set(d.lowResType())
	for i, channel := range d.science.lowRes {
		if channel != nil && r.Type.Elements(i, r.Values) > 0 {
			count := channel.Total()
			r.Values[i].AddLossy(compress.LowRes(count), float64(count))
		}
	}
	d.addToHistories(r)
	if d.sources&sourceLowRes != 0 {
		d.send(format.LowRes, r, d.science.readoutStamp)
	}
}

// highRes builds one sensor's high-resolution packets.
type highRes struct {
	kind     *format.Packet
	quota    int
	record   *sim.Record
	channels []*sensors.Channel
	values   []*dict.Value
	samples  int64
	open     bool
	stamp    int64
	peak     int64
}

func newHighRes(suite *sensors.Suite, kind *format.Packet, quota int, sensor string, items ...string) *highRes {
	h := &highRes{kind: kind, quota: quota, record: sim.NewRecord(kind.Record), samples: int64(kind.Field(items[0]).Count)}
	for _, item := range items {
		h.channels = append(h.channels, suite.Channel(sensor+"."+item))
		h.values = append(h.values, h.record.Value(item))
	}
	return h
}

// collectHighRes adds a sample. A finished packet is kept if one sample of the item reached the threshold.
func (d *computer) collectHighRes(h *highRes, tick, item, threshold int64) {
	sample := tick % h.samples
	if sample == 0 && d.initialized {
		h.record.Reset()
		h.open = true
		h.stamp = d.clock()
		h.peak = 0
	}
	if !h.open {
		return
	}
	for i, c := range h.channels {
		h.values[i].AddLossy(compress.HighRes(c.Latest), float64(c.Latest))
	}
	h.peak = max(h.peak, h.channels[item].Latest)
	if sample == h.samples-1 {
		h.open = false
		if h.peak >= threshold && d.collecting(h.quota) {
			d.sendOnQuota(h.quota, h.kind, h.record, h.stamp)
		}
	}
}
