package instruments

import "github.com/flatsat-sim/flatsat/cds/internal/bus"

func newEPD(*bus.Bench) bus.User { return bus.Idle{} }
