package main_test

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

// BenchmarkPacing times the frames of EH12, one in 0.4 s, for a minute at the spacecraft's own speed.
func BenchmarkPacing(b *testing.B) {
	const period, frames, size = 0.4, 151, 60
	for b.Loop() {
		r := newRig(b, computers[1])
		r.scenario("commands: [{at: 0s, send: SC06BB, args: {mode: EH12}}]")
		p := r.serve("--from", "2m", "--link", "tcp-listen://:0")
		ground, began := r.dial("tcp", p.address(r.stream)), time.Now()
		var due, came []float64
		for i := -2; i < frames; i++ { // the first may have been due before anyone read
			_, err := io.ReadFull(ground, make([]byte, size))
			if require.NoError(b, err); i >= 0 {
				due, came = append(due, period*float64(i)), append(came, time.Since(began).Seconds())
			}
		}
		p.interrupt(0)
		offset, slope := stat.LinearRegression(due, came, nil, false)
		worst := 0.0
		for i := range due {
			worst = max(worst, math.Abs(came[i]-offset-due[i]))
		}
		b.ReportMetric(100*math.Abs((came[frames-1]-came[0])/due[frames-1]-1), "%error")
		b.ReportMetric(100*math.Abs(slope-1), "%drift")
		b.ReportMetric(1e3*worst, "ms-worst-jitter")
	}
}

// cpu is the time for which the program's threads have run.
func (p *process) cpu() (total time.Duration) {
	threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.cmd.Process.Pid))
	require.NoError(p, err)
	require.NotEmpty(p, threads)
	for _, path := range threads {
		data, err := os.ReadFile(path)
		require.NoError(p, err)
		n, err := strconv.ParseInt(strings.Fields(string(data))[0], 10, 64)
		require.NoError(p, err)
		total += time.Duration(n)
	}
	return total
}

func BenchmarkIdle(b *testing.B) {
	for _, state := range []struct {
		name  string
		reach func(r *rig) *process
	}{
		{"serving", func(r *rig) *process {
			p := r.serve("--link", "tcp-listen://:0")
			r.record(r.dial("tcp", p.address(r.stream)))
			return p
		}},
		{"unplugged", func(r *rig) *process {
			c := r.plugIn()
			p := r.serve("--link", "serial:port")
			p.address(r.stream)
			r.unplug(c)
			p.await("unplugged")
			return p
		}},
		{"pty waiting", func(r *rig) *process {
			p := r.serve("--link", "pty:")
			p.await("waiting")
			return p
		}},
		{"stalled", func(r *rig) *process { return r.blocked("serial") }},
		{"target silent", func(r *rig) *process {
			p := r.start("verify", "s.yaml", "--target", "pty:")
			p.await("waiting")
			return p
		}},
	} {
		for _, c := range computers {
			b.Run(state.name+"/"+c.name, func(b *testing.B) {
				p := state.reach(newRig(b, c))
				time.Sleep(time.Second)
				before, began := p.cpu(), time.Now()
				for b.Loop() {
					time.Sleep(6 * time.Second) // the DPU's cycle
				}
				b.ReportMetric(100*float64(p.cpu()-before)/float64(time.Since(began)), "%core")
			})
		}
	}
}

func BenchmarkCtrlCWithABlockedPort(b *testing.B) {
	for _, kind := range []string{"serial", "pty"} {
		for _, c := range computers {
			b.Run(kind+"/"+c.name, func(b *testing.B) {
				var worst time.Duration
				for b.Loop() {
					p := newRig(b, c).blocked(kind)
					began := time.Now()
					p.interrupt(0)
					worst = max(worst, time.Since(began))
				}
				b.ReportMetric(1e3*worst.Seconds(), "ms-to-exit")
			})
		}
	}
}

// BenchmarkCtrlCWithAFullRecorder is the worst case: the folder takes all that a stopped run may still send.
func BenchmarkCtrlCWithAFullRecorder(b *testing.B) {
	for b.Loop() {
		p := newRig(b, computers[0]).serve("--duration", "forever", "--from", "47h55m", "--link", "pty:", "-o", "live")
		p.await("waiting")
		began := time.Now()
		p.interrupt(0)
		b.ReportMetric(1e3*time.Since(began).Seconds(), "ms-to-exit")
	}
}
