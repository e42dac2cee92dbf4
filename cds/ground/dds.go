package ground

import "github.com/flatsat-sim/flatsat/sim"

func newDDS(sim.Settings) reader { return reader{} }
