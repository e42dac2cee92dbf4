package dpu

import (
	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/internal/sensors"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// maxEventAge is the greatest time offset that an event can carry, in seconds.
const maxEventAge = 255

// eventBuffer builds one sensor's event packets.
type eventBuffer struct {
	dpu         *computer
	kind        *format.Packet
	quota       int
	source      sensors.EventSource
	record      *sim.Record
	values      []*dict.Value
	timeTags    []timeTag
	emit        func([]int64)
	count, room int64
	stamp       int64
}

// timeTag is a field in which the DPU tells an event's time, given its second of day and its packet's age.
type timeTag struct {
	value *dict.Value
	of    func(second, age int64) int64
}

var timeTags = map[string]func(second, age int64) int64{
	"hour":            func(s, _ int64) int64 { return s / 3600 % 2 },
	"tens_of_minutes": func(s, _ int64) int64 { return s / 600 % 6 },
	"ones_of_minutes": func(s, _ int64) int64 { return s / 60 % 10 },
	"tens_of_seconds": func(s, _ int64) int64 { return s / 10 % 6 },
	"ones_of_seconds": func(s, _ int64) int64 { return s % 10 },
	"time_of_day":     func(s, _ int64) int64 { return s & 0xFFFF },
	"time_offset":     func(_, age int64) int64 { return age },
}

func newEventBuffer(d *computer, kind *format.Packet, quota int, source sensors.EventSource) *eventBuffer {
	b := &eventBuffer{dpu: d, kind: kind, quota: quota, source: source, record: sim.NewRecord(kind.Record)}
	for _, name := range source.EventFields() {
		b.values = append(b.values, b.record.Value(name))
		b.room = int64(kind.Field(name).Count)
	}
	for i, f := range kind.Fields {
		if of, ok := timeTags[f.Name]; ok {
			b.timeTags = append(b.timeTags, timeTag{&b.record.Values[i], of})
		}
	}
	b.emit = b.add
	b.clear()
	return b
}

func (b *eventBuffer) clear() {
	b.record.Reset()
	for _, v := range b.values {
		v.Clear() // a fixed field has one element for each event too
	}
	b.count = 0
}

func (b *eventBuffer) collect() {
	if b.dpu.collecting(b.quota) {
		b.source.ReadEvents(b.emit)
	}
	if b.dpu.clock()-b.stamp >= maxEventAge {
		b.flush()
	}
}

func (b *eventBuffer) add(event []int64) {
	now := b.dpu.clock()
	if b.count == 0 {
		b.stamp = now
	}
	for i, code := range event {
		b.values[i].Add(code)
	}
	for _, tag := range b.timeTags {
		tag.value.Add(tag.of(now%secondsPerDay, now-b.stamp))
	}
	b.count++
	if b.count == b.room {
		b.flush()
	}
}

func (b *eventBuffer) flush() {
	if b.count > 0 {
		b.record.Value("events").Set(b.count)
		b.dpu.sendOnQuota(b.quota, b.kind, b.record, b.stamp)
		b.clear()
	}
}

func (d *computer) flushEvents() {
	for _, b := range d.science.events {
		b.flush()
	}
}
