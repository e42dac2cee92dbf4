package harness_test

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
)

// peakMemory returns the most memory that the Go runtime held from the system during work, and the
// most that a collection found in use, in MB.
func peakMemory(work func()) (peak, live float64) {
	runtime.GC()
	debug.FreeOSMemory()
	done := make(chan struct{})
	var watcher sync.WaitGroup
	watcher.Go(func() {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/gc/heap/live:bytes"}}
		for finished := false; !finished; {
			select {
			case <-done:
				finished = true
			case <-time.After(5 * time.Millisecond):
			}
			metrics.Read(samples)
			peak = max(peak, float64(samples[0].Value.Uint64()-samples[1].Value.Uint64())/1e6)
			live = max(live, float64(samples[2].Value.Uint64())/1e6)
		}
	})
	work()
	close(done)
	watcher.Wait()
	return peak, live
}

// BenchmarkRun writes a run folder without the truth, as flatsat run --no-truth does.
func BenchmarkRun(b *testing.B) {
	for _, c := range [][2]string{{"dpu", "1d"}, {"dpu", "10d"}, {"fds", "1d"}, {"fds", "10d"}, {"cds", "1d"}, {"cds", "10d"}} {
		b.Run(c[0]+"/"+c[1], func(b *testing.B) {
			s, dir := parse(b, "{version: 1, computer: "+c[0]+", duration: "+c[1]+"}"), b.TempDir()
			peak, live := peakMemory(func() {
				for b.Loop() {
					_, err := harness.Run(b.Context(), s, dir, harness.RunOptions{NoTruth: true})
					require.NoError(b, err)
				}
			})
			b.ReportMetric(float64(b.N)*s.Duration.Seconds()/b.Elapsed().Seconds(), "×real-time")
			b.ReportMetric(peak, "peak-MB")
			b.ReportMetric(live, "live-MB")
		})
	}
}
