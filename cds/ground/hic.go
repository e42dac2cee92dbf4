package ground

import "github.com/flatsat-sim/flatsat/sim"

func newHIC(sim.Settings) reader { return reader{} }
