package signal

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

func failureAt(failures []sim.Failure, t time.Duration) *sim.Failure {
	for i := range failures {
		if f := &failures[i]; f.From <= t && t < f.To {
			return f
		}
	}
	return nil
}

// failing returns a signal that is 0 while it is dead. If it is a level, it also holds while it is
// stuck; a counter does that itself. The model runs on, so that the failure changes nothing after it.
func failing(model sim.Signal, failures []sim.Failure, level bool) sim.Signal {
	if len(failures) == 0 {
		return model
	}
	var last float64
	read := false
	return Func(func(from, to time.Duration) float64 {
		v, f := model.Mean(from, to), failureAt(failures, from)
		switch {
		case f != nil && !f.Stuck:
			return 0
		case f == nil || !level || !read:
			last, read = v, true
		}
		return last
	})
}
