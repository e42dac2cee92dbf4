package ground

import (
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// subcomRecord unpacks bytes whose meaning depends on their place in a cycle. There must be as many as the layout has.
func subcomRecord(s *section, layout *dict.Record, index int64, data []byte) *sim.Record {
	r := s.record(layout)
	r.Value("index").Set(index)
	_ = layout.Unpack(data, r.Values) // it has the layout's size
	r.Bytes = data[:layout.Size]
	return r
}
