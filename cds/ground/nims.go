package ground

import "github.com/flatsat-sim/flatsat/sim"

func newNIMS(sim.Settings) reader { return reader{} }
