package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// longestOf returns the bytes of a computer's longest unit, or 0 if no link needs to be told.
func longestOf(d *dict.Dictionary) (longest int) {
	for _, stream := range d.Streams {
		longest = max(longest, stream.Longest)
	}
	return longest
}

// sendTimeout is how long a command may take to leave.
const sendTimeout = 10 * time.Second

// Send opens a link, sends one command, and waits until it has left. On a link that listens, it first waits for the other end.
func Send(ctx context.Context, spec link.Spec, unit []byte, notice func(string)) error {
	l, err := link.Open(ctx, spec, link.Config{Sends: true, Longest: len(unit), Stall: link.Hold})
	if err != nil {
		return err
	}
	if l.Listens() && notice != nil {
		notice(fmt.Sprintf("%s: waiting for the other end to connect", l.Spec))
	}
	err = l.Wait(ctx)
	if err == nil {
		err = deliver(ctx, l, unit)
	}
	return errors.Join(err, l.Close())
}

func deliver(ctx context.Context, l *link.Link, unit []byte) error {
	patience, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	err := errors.Join(l.Send(patience, unit), l.Drain(patience))
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return fmt.Errorf("%s: the command did not leave in %s: the other end is not reading", l.Spec, sendTimeout)
	case l.Counts().Sent == 0:
		return fmt.Errorf("%s: the command was not sent: the link is down", l.Spec)
	}
	return nil
}

// Receiver reads the telemetry that comes over a link, without its framing. It is an [io.ReadCloser].
type Receiver struct {
	*link.Link
	// Keep, if set, is given each byte before it is read.
	Keep io.Writer

	ctx     context.Context
	rest    []byte
	closing bool
}

// Receive opens a link. Its telemetry ends when the context does, or the link.
func Receive(ctx context.Context, spec link.Spec, notice func(string)) (*Receiver, error) {
	return ReceiveFrom(ctx, &dict.Dictionary{}, spec, notice)
}

// ReceiveFrom is [Receive] for a computer whose units may be longer than [link.MaxUnit].
func ReceiveFrom(ctx context.Context, d *dict.Dictionary, spec link.Spec, notice func(string)) (*Receiver, error) {
	l, err := link.Open(ctx, spec, link.Config{Receives: &link.Content{Longest: longestOf(d)}, EndsWithPeer: true, Notice: notice})
	if err != nil {
		return nil, err
	}
	return &Receiver{Link: l, ctx: ctx}, nil
}

func (r *Receiver) Read(p []byte) (int, error) {
	for more := true; len(r.rest) == 0; {
		stop := r.ctx.Done()
		if r.closing {
			stop = nil
		}
		select {
		case r.rest, more = <-r.Received():
		case <-stop: // what has come already is still read
			r.closing = true
			_ = r.Close() // nothing was written
		}
		if !more {
			return 0, io.EOF
		}
		if r.Keep != nil && len(r.rest) > 0 {
			if _, err := r.Keep.Write(r.rest); err != nil {
				return 0, err
			}
		}
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}
