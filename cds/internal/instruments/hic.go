package instruments

import "github.com/flatsat-sim/flatsat/cds/internal/bus"

func newHIC(*bus.Bench) bus.User { return bus.Idle{} }
