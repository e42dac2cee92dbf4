package ground

import "github.com/flatsat-sim/flatsat/sim"

func newPWS(sim.Settings) reader { return reader{} }
