package signal

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// failures are those of one signal. It is nil for a signal that can have none.
type failures struct{ list []sim.Failure }

func failureAt(all *failures, t time.Duration) *sim.Failure {
	if all == nil {
		return nil
	}
	for i := range all.list {
		if f := &all.list[i]; f.From <= t && t < f.To {
			return f
		}
	}
	return nil
}

// failing returns a signal that is 0 while it is dead. If it is a level, it also holds while it is
// stuck; a counter does that itself. The model runs on, so that the failure changes nothing after it.
func failing(model sim.Signal, all *failures, level bool) sim.Signal {
	if all == nil {
		return model
	}
	var last float64
	read := false
	return Func(func(from, to time.Duration) float64 {
		v := model.Mean(from, to)
		f := failureAt(all, from)
		switch {
		case f != nil && !f.Stuck:
			return 0
		case f == nil || !level || !read:
			last = v
			read = true
		}
		return last
	})
}
