package ground

import "github.com/flatsat-sim/flatsat/sim"

func newSSI(sim.Settings) reader { return reader{} }
