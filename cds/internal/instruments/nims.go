package instruments

import "github.com/flatsat-sim/flatsat/cds/internal/bus"

func newNIMS(*bus.Bench) bus.User { return bus.Idle{} }
