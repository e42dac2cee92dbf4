// Package instruments models Galileo's instruments and its attitude control, as far as their telemetry shows them (GLL-3-280, Appendix A).
package instruments

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
)

// Filler makes the packet that fills a VCDU when there is nothing else to send.
type Filler interface {
	Fill(mf int64, out bus.Outlet)
}

// New returns every user, and the source of fill.
func New(b *bus.Bench) ([format.Users]bus.User, Filler) {
	pws := newPWS(b)
	return [format.Users]bus.User{
		format.AACS: newAACS(b), format.DDS: newDDS(b), format.EPD: newEPD(b), format.EUV: newEUV(b),
		format.HIC: newHIC(b), format.MAG: newMAG(b), format.NIMS: newNIMS(b), format.PLS: newPLS(b),
		format.PPR: newPPR(b), format.PWS: pws, format.SSI: newSSI(b), format.UVS: newUVS(b),
	}, pws
}
