package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

// queueSize is the most bytes that wait for one peer.
const queueSize = 64 << 10

// lastWords is how long a peer is still read once writing to it has failed: it may have sent a command, and left.
const lastWords = time.Second

// peer is a connection with its queue. The link's lock guards its state.
type peer struct {
	conn
	ctx context.Context
	// leave ends it, and says why.
	leave context.CancelCauseFunc
	work  chan struct{}

	queue  [][]byte
	queued int
	// mute marks a client that has closed its sending side, and may have gone.
	stalled, mute bool
}

func (p *peer) hasRoom(size int) bool { return p.queued == 0 || p.queued+size <= queueSize }

func (p *peer) push(frame []byte) {
	p.queue = append(p.queue, frame)
	p.queued += len(frame)
	select {
	case p.work <- struct{}{}:
	default:
	}
}

// add takes a new connection. If a listener is full, a mute client makes way; failing that it returns nil.
func (l *Link) add(c conn) *peer {
	p := &peer{conn: c, work: make(chan struct{}, 1)}
	p.ctx, p.leave = context.WithCancelCause(l.ctx)
	var lost int64
	var wasDown, full bool
	l.update(func() {
		full = len(l.peers) >= maxPeers
		if full {
			i := slices.IndexFunc(l.peers, func(old *peer) bool { return old.mute && old.ctx.Err() == nil })
			if i < 0 {
				return
			}
			l.peers[i].leave(io.EOF)
		}
		l.peers = append(l.peers, p)
		full = false
		lost = l.counts.Lost - l.lostBefore
		l.lostBefore = l.counts.Lost
		wasDown = l.down
		l.down = false
	})
	message := cmp.Or(c.name(), "the other end") + " connected"
	switch {
	case full:
		l.notice("%s was turned away: the limit is %d clients", c.name(), maxPeers)
		p.leave(nil)
		_ = c.Close() // nothing was written
		return nil
	case !l.Listens() && !wasDown:
		return p
	case !l.Listens():
		message = "reconnected"
	}
	if lost == 1 {
		message += "; 1 unit was lost meanwhile"
	} else if l.config.Sends && (wasDown || lost > 0) {
		message += fmt.Sprintf("; %d units were lost meanwhile", lost)
	}
	l.notice("%s", message)
	return p
}

// serve carries units both ways until the peer leaves, and reports whether another may come.
func (l *Link) serve(p *peer) bool {
	var both sync.WaitGroup
	reading, haveRead := context.WithCancel(p.ctx)
	both.Go(func() {
		err := l.write(p)
		// The reader usually ends this at once. A broken TCP connection always ends its reading, unless that waits for room.
		for _, isSocket := p.conn.(socket); sleep(reading, lastWords) == nil; {
			if !isSocket || len(l.received) == cap(l.received) {
				break
			}
		}
		p.leave(err)
	})
	both.Go(func() {
		<-p.ctx.Done()
		_ = p.Close() // what it had not sent is counted below
	})
	err := l.read(p)
	if errors.Is(err, io.EOF) && l.Spec.Scheme == TCPListen && l.config.Sends {
		l.update(func() { p.mute = true }) // it may still be reading
	} else {
		p.leave(err)
	}
	haveRead()
	both.Wait()

	closing := l.ctx.Err() != nil
	l.update(func() {
		l.peers = slices.DeleteFunc(l.peers, func(other *peer) bool { return other == p })
		l.down = len(l.peers) == 0
		if closing {
			l.counts.Dropped += int64(len(p.queue))
		} else if l.down {
			l.counts.Lost += int64(len(p.queue))
		}
	})
	return !closing && l.announceLoss(p)
}

// announceLoss says once that a peer has gone, and reports whether to wait for another.
func (l *Link) announceLoss(p *peer) bool {
	if l.Listens() {
		l.notice("%s disconnected", cmp.Or(p.name(), "the other end"))
		return true
	}
	why := context.Cause(p.ctx)
	orderly := l.Spec.Scheme == TCP && errors.Is(why, io.EOF)
	what := "disconnected (" + reason(why) + ")"
	again := !orderly || !l.config.EndsWithPeer
	if orderly {
		what = "disconnected: the other end closed the connection"
	} else if l.Spec.Scheme == Serial {
		what = "disconnected: the device was unplugged, or hung up"
		again = !isTransient(l.Spec.Address)
	}
	if l.Spec.Reconnect != nil {
		again = *l.Spec.Reconnect
	}
	if again {
		what += "; trying again until it is back"
	}
	l.notice("%s", what)
	return again
}

// reason returns the last part of an error, which is the system's.
func reason(err error) string {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err.Error()
}

func (l *Link) write(p *peer) error {
	for {
		var frame []byte
		l.mu.Lock()
		if len(p.queue) > 0 {
			frame = p.queue[0]
		}
		l.mu.Unlock()
		if frame == nil {
			select {
			case <-p.work:
				continue
			case <-p.ctx.Done():
				return nil
			}
		}
		_, err := p.Write(frame)
		if err != nil && !l.datagrams() {
			return err
		}
		l.mu.Lock()
		p.queue = p.queue[1:]
		p.queued -= len(frame)
		if err == nil {
			l.counts.Sent++
		} else {
			l.counts.Lost++
		}
		p.stalled = p.stalled && p.queued > 0
		if p.queued <= queueSize/2 {
			l.wake()
		}
		l.mu.Unlock()
	}
}

func (l *Link) datagrams() bool { return l.Spec.Scheme == UDP || l.Spec.Scheme == UDPListen }

func (l *Link) read(p *peer) error {
	var d *deframer
	if l.config.Receives != nil {
		d = &deframer{Content: *l.config.Receives, framing: l.Spec.Framing, junk: l.junk, unit: func(unit []byte) {
			select {
			case l.received <- slices.Clone(unit):
			case <-l.ctx.Done():
			}
		}}
		defer d.end(false)
	}
	for buffer := make([]byte, 64<<10); ; {
		n, err := p.Read(buffer)
		if d != nil && n > 0 {
			d.write(buffer[:n])
			if l.datagrams() {
				d.end(true)
			}
		}
		// A datagram that found nobody listening shows as an error here.
		if err != nil && l.datagrams() && !errors.Is(err, net.ErrClosed) {
			err = sleep(p.ctx, pollEvery)
		}
		if err != nil {
			return err
		}
	}
}

func (l *Link) junk(bytes int) {
	l.mu.Lock()
	first := l.counts.Junk == 0
	l.counts.Junk += int64(bytes)
	l.mu.Unlock()
	if first {
		l.notice("passing over bytes that lie in no whole unit; if nothing comes through, check that the other end uses %s framing, and any baud rate", l.Spec.Framing)
	}
}
