package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func newPPR(sim.Settings) reader { return reader{section: readPPR} }

func readPPR(s *section) {
	r := s.record(format.PPRRecord)
	_ = r.Type.Unpack(s.data, r.Values) // it has the layout's size
	status, pairs := format.PPRParities(r)
	wrong := status ^ r.Int("status_parity") ^ int64(s.data[3]>>1&1) // the spare bit counts too
	for i, sent := range r.Value("parity").Codes {
		wrong += sent ^ pairs[i]
	}
	r.Value("parity_errors").Set(wrong)
	format.PPRReduce(r)
	r.Bytes = s.data
	s.give(r, s.mf, s.mf*format.MinorFrame)
}
