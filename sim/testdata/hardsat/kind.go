package hardsat

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Kind has no flight side. For each byte that it is given, its decoder finds one record of
// each type, a second after the last: first the [Sample], and from then on a test pattern.
var Kind = sim.Kind{Dictionary: Dictionary, NewDecoder: func(c sim.DecoderConfig) (sim.Decoder, error) {
	return &decoder{emit: c.Emit, pattern: sim.NewPattern(sim.Config{Settings: sim.Settings{dict.TestPattern.Name: 1}})}, nil
}}

type decoder struct {
	emit    func(*sim.Record) error
	pattern *sim.Pattern
	offset  int64
}

func (d *decoder) Write(p []byte) (int, error) {
	for i := range p {
		for _, layout := range Dictionary.Records {
			r := Sample(layout)
			r.Offset = d.offset
			r.Time = r.Time.Add(time.Duration(d.offset) * time.Second)
			if d.offset > 0 {
				d.pattern.Apply(r)
			}
			if err := d.emit(r); err != nil {
				return i, err
			}
		}
		d.offset++
	}
	return len(p), nil
}

func (*decoder) Close() error { return nil }

// Computer finds [Kind] under any name.
func Computer(string) (sim.Kind, error) { return Kind, nil }
