// Package instruments models Galileo's instruments and its attitude control, as far as their telemetry shows them (GLL-3-280, Appendix A).
package instruments

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/scene"
	"github.com/flatsat-sim/flatsat/sim"
)

// New returns every subsystem, with a scene before the camera.
func New(b *bus.Bench, view func() *scene.Scene) *bus.Suite {
	pws := newPWS(b)
	nims := newNIMS(b)
	ssi := newSSI(b, view)
	suite := &bus.Suite{Camera: ssi, Spectrometer: nims, Receiver: pws, Users: [format.Users]bus.User{format.AACS: newAACS(b)}}
	var switches []*switched
	for user, i := range [format.Users]instrument{
		format.DDS: newDDS(b), format.EPD: newEPD(b), format.EUV: newEUV(b), format.HIC: newHIC(b), format.MAG: newMAG(b), format.NIMS: nims,
		format.PLS: newPLS(b), format.PPR: newPPR(b), format.PWS: pws, format.SSI: ssi, format.UVS: newUVS(b),
	} {
		if i != nil {
			s := newSwitched(b, format.User(user), i)
			suite.Users[user] = s
			switches = append(switches, s)
		}
	}
	suite.Watts = func() (sum float64) {
		for _, s := range switches {
			sum += s.watts * float64(sim.Bit(!s.off()))
		}
		return sum
	}
	return suite
}
