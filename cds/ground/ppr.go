package ground

import "github.com/flatsat-sim/flatsat/sim"

func newPPR(sim.Settings) reader { return reader{} }
