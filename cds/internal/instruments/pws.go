package instruments

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
)

type pws struct{ bus.Idle }

func newPWS(*bus.Bench) *pws { return &pws{} }

func (p *pws) Fill(mf int64, out bus.Outlet) {
	out.Send(nil, bus.Packet{Type: format.PWH1, Tick: mf * format.MinorFrame, Data: make([]byte, format.PWH1.Most)})
}
