package ground

import "github.com/flatsat-sim/flatsat/sim"

func newEUV(sim.Settings) reader { return reader{} }
