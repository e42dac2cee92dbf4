package dpu

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/internal/compress"
	"github.com/flatsat-sim/flatsat/sim"
)

// maxReadout is the most that a 24-bit rate counter holds (§3.2).
const maxReadout = 1<<24 - 1

// history keeps one instrument's sets for the last orbit (§3.3).
type history struct {
	format.History
	columns []historyColumn
	// sets holds one value for each column, the newest set first; open is the set being summed.
	sets  [][]float64
	open  []float64
	stamp int64
}

// historyColumn ties a field of the set to a field of the low-resolution packet, or else to a monitor.
type historyColumn struct{ field, lowRes, monitor int }

func newHistories() (all []*history) {
	for _, kind := range format.Histories {
		h := &history{History: kind}
		for i, f := range kind.Fields {
			if f.Code != nil {
				h.columns = append(h.columns, historyColumn{field: i, lowRes: format.LowRes.Index(kind.Instrument + "_" + f.Name), monitor: -1})
			} else if f.Calibrated() {
				isIt := func(m *format.Monitor) bool { return m.Signal == kind.Instrument+"."+f.Name }
				h.columns = append(h.columns, historyColumn{field: i, lowRes: -1, monitor: slices.IndexFunc(format.Monitors, isIt)})
			}
		}
		h.open = make([]float64, len(h.columns))
		for range kind.Sets {
			h.sets = append(h.sets, make([]float64, len(h.columns)))
		}
		all = append(all, h)
	}
	return all
}

// clear makes every set read as code 0.
func (h *history) clear(stamp int64) {
	clear(h.open)
	for _, set := range h.sets {
		for i, c := range h.columns {
			set[i] = 0
			if c.monitor >= 0 {
				set[i] = format.Monitors[c.monitor].Scale.Offset
			}
		}
	}
	h.stamp = stamp
}

// addToHistories sums a low-resolution readout, before its compression, and closes the sets that end with it.
func (d *computer) addToHistories(readout *sim.Record) {
	for _, h := range d.history {
		ends := (d.tick+1)%(int64(h.Seconds)*ticksPerSecond) == 0
		for i, c := range h.columns {
			if c.monitor < 0 {
				if v := &readout.Values[c.lowRes]; v.Present {
					h.open[i] += min(v.Given[0], maxReadout)
				}
			} else if ends {
				h.open[i] = d.sensors.Monitor(c.monitor, d.now().Truncate(time.Second))
			}
		}
		if ends {
			oldest := h.sets[len(h.sets)-1]
			copy(h.sets[1:], h.sets)
			h.sets[0] = h.open
			h.open = oldest
			h.stamp = d.clock() + 1
			clear(h.open)
		}
	}
}

func (d *computer) sendHistories() {
	for _, h := range d.history {
		for sent := 0; sent < h.Sets; sent += h.PerPacket {
			sets := h.sets[sent:min(sent+h.PerPacket, h.Sets)]
			r := d.record(h.Packet)
			r.Value("part").Set(int64(sent/h.PerPacket + 1))
			r.Value("sets").Set(int64(len(sets)))
			r.Value("sets_already_sent").Set(int64(sent))
			for _, set := range sets {
				for i, c := range h.columns {
					code := compress.History(int64(set[i]))
					if c.monitor >= 0 {
						code = compress.Analog(set[i], format.Monitors[c.monitor].Scale)
					}
					r.Values[c.field].AddLossy(code, set[i])
				}
			}
			d.send(h.Packet, r, h.stamp)
		}
	}
}
