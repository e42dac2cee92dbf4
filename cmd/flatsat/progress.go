package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/flatsat-sim/flatsat/harness"
)

// Work that ends within progressDelay shows no bar, and a bar is drawn no more often than progressPeriod.
var progressDelay, progressPeriod = 500 * time.Millisecond, 100 * time.Millisecond

// progressSteps is the length of a bar that shows a part of a whole.
const progressSteps = 1000

// progress draws a bar at a terminal. It does its best: what cannot be written is no reason to stop.
type progress struct {
	to    io.Writer
	label string
	// terminal is nil elsewhere.
	terminal *screenWriter
	bar      *progressbar.ProgressBar
	due      time.Time
	tenths   int
}

func newProgress(to io.Writer, label string) *progress {
	p := &progress{to: to, label: label, due: time.Now().Add(progressDelay)}
	if w, ok := to.(*screenWriter); ok && w.terminal {
		p.terminal = w
	}
	return p
}

// draw may be called from any goroutine. A total of -1 is not known.
func (p *progress) draw(label string, done, total int64) {
	if p.terminal == nil || total == 0 {
		return
	}
	p.terminal.Lock()
	defer p.terminal.Unlock()
	now := time.Now()
	if now.Before(p.due) {
		return
	}
	p.due = now.Add(progressPeriod)
	if p.bar == nil {
		// It draws into nothing, and its text is copied from there, so that only one goroutine at a time writes to the screen.
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(io.Discard), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	if total > 0 {
		done = min(done, total-1) // a full bar would end, and work may follow the last step
	}
	p.bar.Describe(label)
	_ = p.bar.Set64(done)
	line := p.bar.String()
	out := p.terminal.to
	p.terminal.clear()
	_, _ = io.WriteString(out, line)
	p.terminal.erase = func() { _, _ = fmt.Fprintf(out, "\r%*s\r", len([]rune(line)), "") }
}

// update counts cases. Away from a terminal, as in a job's log, it writes a line at each tenth.
func (p *progress) update(done, failed, total int) {
	line := fmt.Sprintf("%d of %d %s, %d failed", done, total, p.label, failed)
	if p.terminal != nil {
		p.draw(line, int64(done), int64(total))
	} else if tenths := 10 * done / max(total, 1); tenths > p.tenths {
		p.tenths = tenths
		_, _ = fmt.Fprintln(p.to, line)
	}
}

// reading returns what is to be told how many bytes of an input have been read.
func (p *progress) reading(in io.Reader) func(int64) {
	size := int64(-1)
	if file, ok := in.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
	}
	return func(done int64) { p.draw(fmt.Sprintf("%s, %.1f MB", p.label, float64(done)/1e6), done, size) }
}

// simulating returns a context under which a simulation moves the bar.
func (p *progress) simulating(ctx context.Context) context.Context {
	return harness.WithProgress(ctx, func(part float64) { p.draw(p.label, int64(part*progressSteps), progressSteps) })
}

// followJobs makes some jobs move one bar, each by an equal share.
func followJobs[T any](p *progress, jobs []harness.Job[T]) []harness.Job[T] {
	var oneAtATime sync.Mutex
	var sum float64
	followed := make([]harness.Job[T], len(jobs))
	for i, job := range jobs {
		var own float64
		tell := func(part float64) {
			oneAtATime.Lock()
			defer oneAtATime.Unlock()
			sum += max(part-own, 0)
			own = max(part, own)
			p.draw(p.label, int64(sum*progressSteps), int64(len(jobs))*progressSteps)
		}
		followed[i] = func(ctx context.Context) (T, error) {
			defer tell(1)
			return job(harness.WithProgress(ctx, tell))
		}
	}
	return followed
}

// finish takes the bar away.
func (p *progress) finish() {
	if p.terminal != nil {
		p.terminal.Lock()
		defer p.terminal.Unlock()
		p.terminal.clear()
	}
}
