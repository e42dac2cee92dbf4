package ground

import "github.com/flatsat-sim/flatsat/sim"

func newEPD(sim.Settings) reader { return reader{} }
