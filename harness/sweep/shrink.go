package sweep

import (
	"context"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// maxTries bounds the runs that are spent on one failure.
const maxTries = 150

// shrinker looks for the shortest scenario that still has one failure.
type shrinker struct {
	ctx     context.Context
	options harness.VerifyOptions
	target  failure
	best    *scenario.Scenario
	tries   int
}

// shrink returns that scenario as YAML.
func (s *space) shrink(ctx context.Context, c Case, f Finding, o harness.VerifyOptions) (string, error) {
	run, err := s.scenario(c)
	if err != nil {
		return "", err
	}
	if f.Stream != "" {
		o.Streams = []string{f.Stream}
	}
	k := &shrinker{ctx: ctx, options: o, target: f.failure(), best: run}
	k.fails(run.Draft().Without("description"), 0)
	k.thinOut("expect", 0)
	if f.lacking {
		// Without what the scenario itself does, the records would be lacking for another reason.
		draft := k.best.Draft()
		k.thinOut("commands", draft.Len("commands")-s.RandomCommands)
		k.thinOut("faults", draft.Len("faults")-s.RandomFaults-min(len(s.ebn0), 1))
	} else {
		for _, section := range []string{"instruments", "faults", "commands", "settings"} {
			k.thinOut(section, 0)
		}
		if k.best.Until != nil { // a shorter run would fail for not meeting it
			k.fails(k.best.Draft().Without("until"), 0)
		}
		k.shorten()
		k.fails(k.best.Draft().Without("params"), 0)
	}
	return k.best.Resolved, ctx.Err()
}

// fails keeps a draft if it is valid and has the failure.
func (k *shrinker) fails(draft scenario.Draft, duration time.Duration) bool {
	k.tries++
	if k.tries > maxTries || k.ctx.Err() != nil {
		return false
	}
	s, err := draft.Read(scenario.Overrides{Duration: duration})
	if err == nil && duration != 0 { // as it will be read from its file
		s, err = s.Draft().Read(scenario.Overrides{})
	}
	if err != nil {
		return false
	}
	out, _ := judge(k.ctx, s, k.options) // the caller sees the context's error
	if !slices.ContainsFunc(out.Findings, func(f Finding) bool { return f.failure() == k.target }) {
		return false
	}
	k.best = s
	return true
}

// thinOut takes ever smaller parts out of a section, after its first entries.
func (k *shrinker) thinOut(section string, keep int) {
	keep = max(keep, 0)
	for size := k.best.Draft().Len(section) - keep; size > 0; size = min(size-1, (size+1)/2) {
		for end := k.best.Draft().Len(section); end > keep; end -= size {
			k.fails(k.best.Draft().Remove(section, max(end-size, keep), end), 0)
		}
	}
}

// shorten halves its way to the least duration, to within a second or a sixteenth.
func (k *shrinker) shorten() {
	for passes := time.Duration(0); k.best.Duration-passes >= max(2*time.Second, k.best.Duration/16); {
		if middle := ((passes + k.best.Duration) / 2).Truncate(time.Second); !k.fails(k.best.Draft(), middle) {
			passes = middle
		}
	}
}
