package ground

import "github.com/flatsat-sim/flatsat/sim"

func newUVS(sim.Settings) reader { return reader{} }
