package instruments

import (
	"time"

	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// statusWords holds what an instrument's status fields show: a value for one that is calibrated, and otherwise a code.
type statusWords struct {
	layout *dict.Record
	values []float64
}

func newStatusWords(layout *dict.Record, usual map[string]float64) statusWords {
	w := statusWords{layout, make([]float64, len(layout.Fields))}
	for name, v := range usual {
		w.set(name, v)
	}
	return w
}

func (w statusWords) set(name string, v float64) { w.values[w.layout.Index(name)] = v }

func (w statusWords) setCode(name string, code int64) { w.set(name, float64(code)) }

// fill gives a value to each placed field that the record should have and does not yet.
func (w statusWords) fill(r *sim.Record) {
	for i, v := range w.values {
		f := &w.layout.Fields[i]
		if f.Width == 0 || r.Values[i].Present {
			continue
		}
		for range w.layout.Elements(i, r.Values) {
			if f.Calibrated() {
				bus.Quantize(r, i, v)
			} else {
				r.Values[i].Add(int64(v))
			}
		}
	}
}

// code returns a calibrated field's place on its scale, neither rounded nor limited.
func (w statusWords) code(field int) float64 {
	scale := w.layout.Fields[field].Scale
	return (w.values[field] - scale.Offset) / scale.Step
}

// gauge shows that.
func (w statusWords) gauge(name string) bus.Gauge {
	field := w.layout.Index(name)
	return func(time.Duration, float64) float64 { return w.code(field) }
}

// reading is a gauge of a code.
func reading(read func() int64) bus.Gauge {
	return func(time.Duration, float64) float64 { return float64(read()) }
}

// levelAt returns a signal's value at a tick.
func levelAt(b *bus.Bench, s sim.Signal, tick int64) float64 {
	at := b.At(tick)
	return s.Mean(at, at)
}
