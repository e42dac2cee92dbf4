package instruments

import "github.com/flatsat-sim/flatsat/cds/internal/bus"

func newUVS(*bus.Bench) bus.User { return bus.Idle{} }
