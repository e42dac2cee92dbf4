package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness"
)

// maxJobs is more than any machine has cores. Each job holds a run in memory.
const maxJobs = 4096

// Options say where and how a plan is run.
type Options struct {
	// Dir is the sweep's folder. If empty, it is one in flatsat-sweeps that is named after the plan.
	Dir   string
	Shard Shard
	// Tasks, if not 0, is how many shards a job array runs. Any others must have been started in the folder before.
	Tasks int
	// Jobs is how many cases run at once; 0 means one a core.
	Jobs int
	// Restart throws away what the folder holds of this shard, or of another sweep.
	Restart bool
	// Decoder, if set, is a user's decoder to test, and DecoderFlags the flags that give it to verify.
	Decoder      *harness.Decoder
	DecoderFlags []string
	// Progress and Notice may be nil.
	Progress func(done, failed, total int)
	Notice   func(message string)
}

// shrunkFailures is how many different failures are shrunk.
const shrunkFailures = 5

// firsts picks, from outcomes in order, those to shrink. The first case of a failure is
// also the first in its shard, so shards between them shrink all that one machine would.
type firsts map[failure]bool

func (seen firsts) pick(o Outcome) bool {
	if o.Passed || seen[o.Findings[0].failure()] || len(seen) == shrunkFailures {
		return false
	}
	seen[o.Findings[0].failure()] = true
	return true
}

type runner struct {
	*space
	Options
	verify harness.VerifyOptions
	// decoder is the fingerprint of a user's.
	decoder string
	summary *Summary
	failed  int
	seen    firsts
}

// Run runs a shard's cases, going on from where an earlier run in the same folder stopped.
// A failed case is in the summary; an error means that the sweep could not be run, or was stopped.
func Run(ctx context.Context, p Plan, o Options) (*Summary, error) {
	s, err := newSpace(p)
	if err != nil {
		return nil, err
	}
	o.Shard = cmp.Or(o.Shard, Shard{0, 1})
	if o.Shard.Index < 0 || o.Shard.Index >= o.Shard.Count {
		return nil, fmt.Errorf("there is no shard %s", o.Shard)
	}
	if o.Jobs < 0 {
		return nil, fmt.Errorf("--jobs %d: expected a number of cases to run at once, or 0 for one a core", o.Jobs)
	}
	if o.Jobs > maxJobs {
		return nil, fmt.Errorf("--jobs %d is over the limit of %d", o.Jobs, maxJobs)
	}
	r := &runner{space: s, Options: o, verify: harness.VerifyOptions{Streams: s.Streams, Decoder: o.Decoder}, decoder: fingerprint(o.Decoder), seen: firsts{}}
	if err := r.verify.Check(s.base.Kind); err != nil {
		return nil, err
	}
	id := s.identity(o.DecoderFlags)
	name := strings.TrimSuffix(filepath.Base(p.Scenario), filepath.Ext(p.Scenario))
	r.Dir = cmp.Or(r.Dir, filepath.Join("flatsat-sweeps", fmt.Sprintf("%s-%.4x", name, sha256.Sum256(id.portable()))))
	if isShrunkIn(r.Dir, p.Scenario) {
		return nil, fmt.Errorf("%s is one of the files that a sweep in %s replaces; choose another folder with -o", p.Scenario, r.Dir)
	}
	if err := r.checkCovered(id); err != nil {
		return nil, err
	}
	lock, err := id.lock(r.Dir, r.Shard)
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	if err := id.claim(r.Dir, o.Restart, r.notice); err != nil {
		return nil, err
	}
	for _, notice := range s.base.Notices {
		r.notice(notice)
	}
	if s.dropsExpectations() && !s.NoExpect && len(s.base.Expectations) > 0 {
		r.notice("the expectations of " + p.Scenario + " are left out, since they hold only for it as it is")
	}
	r.summary = &Summary{Dir: r.Dir, Shard: r.Shard, id: id}
	journal, err := r.resume(ctx)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(r.run(ctx, journal), journal.Close()); err != nil {
		if done := len(r.summary.Outcomes); ctx.Err() != nil {
			r.notice(fmt.Sprintf("%d of %d cases are done; the same command goes on from there", done, r.Shard.size(r.cases)))
		}
		return nil, err
	}
	if r.Shard.Count > 1 {
		return r.summary, r.summary.writeFailures()
	}
	return r.summary, r.summary.conclude()
}

// checkCovered refuses a job array that leaves shards out, unless it runs some again.
func (r *runner) checkCovered(id identity) error {
	if r.Tasks == 0 || r.Tasks >= r.Shard.Count {
		return nil
	}
	var started int
	if earlier, err := readIdentity(r.Dir); err == nil && id.difference(earlier) == "" {
		suffix := fmt.Sprintf("-of-%d.jsonl", r.Shard.Count)
		started = len(filesIn(r.Dir, func(path string) bool { return isShard(path) && strings.HasSuffix(path, suffix) }))
	}
	if started+r.Tasks >= r.Shard.Count {
		return nil
	}
	return fmt.Errorf("the job array covers %d of %d shards, and %s does not hold the others; give the array 0-%d, or run a part with --shard I/%[2]d",
		r.Tasks, r.Shard.Count, r.Dir, r.Shard.Count-1)
}

func (r *runner) notice(message string) {
	if r.Notice != nil {
		r.Notice(message)
	}
}

// resume opens the shard's file, and takes in what it holds.
func (r *runner) resume(ctx context.Context) (*os.File, error) {
	path := filepath.Join(r.Dir, r.Shard.fileName())
	total := r.Shard.size(r.cases)
	done, size, err := readOutcomes(path, r.cases)
	switch {
	case r.Restart || err == nil && len(done) == total && r.Decoder != nil: // the decoder may have changed since
		done = nil
		size = 0
	case err != nil:
		return nil, err
	case !r.stillHold(ctx, done):
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		r.notice("the decoder has changed, so the sweep starts again")
		done = nil
		size = 0
	case len(done) == total && total > 0:
		r.notice(fmt.Sprintf("all %d cases are already done in %s; --restart runs them again", total, r.Dir))
	case len(done) > 0:
		r.notice(fmt.Sprintf("resuming after %d of %d cases", len(done), total))
	}
	for i, out := range done {
		if out.Index != r.Shard.Index+i*r.Shard.Count {
			return nil, fmt.Errorf("%s:%d is out of order; run the shard again with --restart", path, i+1)
		}
		r.seen.pick(out)
		r.add(out)
	}
	if len(done) < total { // what was concluded from other results no longer holds
		if err := withdrawResults(r.Dir, r.notice); err != nil {
			return nil, err
		}
	}
	if err := os.Truncate(path, size); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
}

// stillHold reports whether outcomes are those of the decoder as it is now. Its fingerprint leaves out
// what it imports, and our own has none, so the first case to have passed and the first to have failed are run again.
func (r *runner) stillHold(ctx context.Context, done []Outcome) bool {
	tried := map[bool]bool{}
	for _, then := range done {
		if then.Decoder != r.decoder {
			return false
		}
		if tried[then.Passed] {
			continue
		}
		tried[then.Passed] = true
		now, err := r.job(r.at(then.Index))(ctx)
		if err != nil || now.Tally != then.Tally || !slices.EqualFunc(now.Findings, then.Findings, func(a, b Finding) bool { return a.failure() == b.failure() }) {
			return false
		}
	}
	return true
}

func (r *runner) add(out Outcome) {
	r.summary.Outcomes = append(r.summary.Outcomes, out)
	if !out.Passed {
		r.failed++
	}
}

func (r *runner) progress() {
	if r.Progress != nil {
		r.Progress(len(r.summary.Outcomes), r.failed, r.Shard.size(r.cases))
	}
}

// headroom is the garbage that each job may make between collections, beyond what the runtime allows. A case holds a few
// megabytes, so collections would otherwise come every few milliseconds, and each stops every core twice.
const headroom = 24 << 20

func (r *runner) run(ctx context.Context, journal *os.File) error {
	cores := runtime.GOMAXPROCS(0)
	defer runtime.KeepAlive(make([]byte, headroom*min(cmp.Or(r.Jobs, cores), cores, r.cases))) // counted as in use, but never touched
	first := r.Shard.Index + len(r.summary.Outcomes)*r.Shard.Count
	jobs := func(yield func(harness.Job[Outcome]) bool) {
		for i := first; i < r.cases && yield(r.job(r.at(i))); {
			i += r.Shard.Count
		}
	}
	r.progress()
	for out, err := range harness.InOrderSeq(ctx, r.Jobs, jobs) {
		if err == nil && r.seen.pick(out) && !r.NoShrink {
			out.Shrunk, err = r.shrink(ctx, out.Case, out.Findings[0], r.verify)
		}
		if err == nil {
			_, err = journal.Write(out.encode())
		}
		if err != nil {
			return err
		}
		r.add(out)
		r.progress()
	}
	return nil
}

func (r *runner) job(c Case) harness.Job[Outcome] {
	return func(ctx context.Context) (Outcome, error) {
		s, err := r.scenario(c)
		if err != nil {
			return Outcome{}, fmt.Errorf("%s: %w", c, err)
		}
		out, err := judge(ctx, s, r.verify)
		out.Case = c
		out.Decoder = r.decoder
		out.Findings = out.Findings[:min(len(out.Findings), keptFindings)]
		return out, err
	}
}
