package harness

import (
	"context"
	"iter"
	"runtime"
	"slices"
	"sync"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// Job is work that can run beside others.
type Job[T any] func(context.Context) (T, error)

// VerifyJob is [Verify] as a job.
func VerifyJob(s *scenario.Scenario, o VerifyOptions) Job[*compare.Result] {
	return func(ctx context.Context) (*compare.Result, error) { return Verify(ctx, s, o) }
}

// VerifyFolderJob is [VerifyFolder] as a job.
func VerifyFolderJob(dir string, o VerifyOptions) Job[*compare.Result] {
	return func(ctx context.Context) (*compare.Result, error) { return VerifyFolder(ctx, dir, o) }
}

// InOrder runs jobs on some workers, or on all cores if that is 0, and yields their results in the order of the jobs.
func InOrder[T any](ctx context.Context, workers int, jobs []Job[T]) iter.Seq2[T, error] {
	return InOrderSeq(ctx, workers, slices.Values(jobs))
}

// InOrderSeq is [InOrder] for jobs that are made as they are needed. When the caller stops, it ends those under way.
func InOrderSeq[T any](ctx context.Context, workers int, jobs iter.Seq[Job[T]]) iter.Seq2[T, error] {
	type outcome struct {
		value T
		err   error
	}
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	return func(yield func(T, error) bool) {
		var running sync.WaitGroup
		defer running.Wait()
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		// One slow job holds up the others only when so many have finished behind it.
		const backlog = 16
		pending := make(chan chan outcome, backlog*workers)
		busy := make(chan struct{}, workers)
		running.Go(func() {
			defer close(pending)
			for job := range jobs {
				done := make(chan outcome, 1)
				select {
				case pending <- done:
				case <-ctx.Done():
					return
				}
				busy <- struct{}{}
				running.Go(func() {
					value, err := job(ctx)
					<-busy
					done <- outcome{value, err}
				})
			}
		})
		for done := range pending {
			if o := <-done; !yield(o.value, o.err) {
				return
			}
		}
		if err := ctx.Err(); err != nil {
			var none T
			yield(none, err)
		}
	}
}
