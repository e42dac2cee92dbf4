package ground

import "github.com/flatsat-sim/flatsat/sim"

func newPLS(sim.Settings) reader { return reader{} }
