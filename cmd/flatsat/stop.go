package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
)

// How long a command that has been told to stop is waited for. Most stop by themselves in a few
// milliseconds, but not while they read a pipe, write to a full one, load a scenario or draw.
const (
	usualPatience = 300 * time.Millisecond
	// linkPatience is for a command that has links to close.
	linkPatience = 2 * time.Second
	// keepPatience is for one that is completing files that cannot be made again.
	keepPatience = time.Hour
)

type patienceKey struct{}

// allowToFinish gives the running command longer to stop in.
func allowToFinish(ctx context.Context, d time.Duration) {
	if patience, ok := ctx.Value(patienceKey{}).(*atomic.Int64); ok {
		patience.Store(int64(d))
	}
}

// runUntilStopped returns a command's status, or gives the command up if it goes on after ctx has ended.
func runUntilStopped(ctx context.Context, command func(context.Context) int) int {
	var patience atomic.Int64
	ended := make(chan int, 1)
	go func() { ended <- command(context.WithValue(ctx, patienceKey{}, &patience)) }()
	select {
	case status := <-ended:
		return status
	case <-ctx.Done():
	}
	select {
	case status := <-ended:
		return status
	case <-time.After(max(usualPatience, time.Duration(patience.Load()))):
	}
	harness.DiscardUnfinished()
	said := make(chan struct{})
	go func() {
		defer close(said)
		fmt.Fprintln(os.Stderr, interrupted)
	}()
	select {
	case <-said:
	case <-time.After(usualPatience): // standard error may be what is blocked
	}
	return exitInterrupted
}

// untilStopped returns a context that Ctrl-C, SIGTERM or the loss of the terminal ends. Another signal
// ends the program at once, but only after a second: timeout(1) sends its one signal twice.
func untilStopped(afterFunc func(time.Duration, func()) *time.Timer) context.Context {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, func() { afterFunc(time.Second, stop) })
	return ctx
}
