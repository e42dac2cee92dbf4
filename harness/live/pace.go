package live

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// MaxSpeed is the speed of a run that is not paced.
const MaxSpeed = math.MaxFloat64

// ParseSpeed reads a factor such as 10 or 0.5, or max.
func ParseSpeed(s string) (float64, error) {
	s = strings.ToLower(strings.TrimSpace(s))
	if s == "max" {
		return MaxSpeed, nil
	}
	speed, err := text.Number(strings.TrimSuffix(s, "x"))
	if err != nil || speed <= 0 {
		return 0, fmt.Errorf("a speed is a number over 0, or max; found %q", s)
	}
	return speed, nil
}

// pacer ties simulated time to the wall clock. Every deadline is reckoned from one anchor, so lateness does not add up.
type pacer struct {
	from   time.Duration
	anchor time.Time
	speed  float64
}

func newPacer(from time.Duration, speed float64) *pacer {
	return &pacer{from: from, anchor: time.Now(), speed: speed}
}

func clamp(d float64) time.Duration {
	return time.Duration(max(min(d, float64(text.MaxDuration)), -float64(text.MaxDuration)))
}

// now returns the simulated time that is due.
func (p *pacer) now() time.Duration {
	return p.from + clamp(float64(max(time.Since(p.anchor), 1))*p.speed)
}

// until returns the wall time left before a simulated time is due.
func (p *pacer) until(at time.Duration) time.Duration {
	return clamp(float64(at-p.from)/p.speed) - time.Since(p.anchor)
}

// held stops the clock for as long as a reader has held the run up. Short waits are caught up with.
func (p *pacer) held(d time.Duration) {
	if d > time.Second {
		p.stop(d)
	}
}

// stop takes some wall time that has passed off the clock.
func (p *pacer) stop(d time.Duration) { p.anchor = p.anchor.Add(d) }

// sleep ends early if the context does.
func sleep(ctx context.Context, d time.Duration) {
	if d <= 0 {
		return
	}
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
