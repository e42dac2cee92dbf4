package link

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"
)

// Config says what a link is for.
type Config struct {
	// Sends marks a link that units go out on. A udp link that sends none listens on its address.
	Sends bool
	// Longest is the bytes of the longest unit that goes out whole, if that may be over [MaxUnit].
	Longest int
	// Receives says what comes in. If it is nil, that is thrown away.
	Receives *Content
	// Stall, which is Hold if empty, is for a link that does not choose its own.
	Stall Stall
	// EndsWithPeer ends a TCP client's link when the server closes it in good order, unless the link asks to reconnect.
	EndsWithPeer bool
	// Notice, if set, is told of connections, stalls and losses. Several goroutines may call it.
	Notice func(message string)
}

// Counts is what has passed over a link, or failed to.
type Counts struct {
	// Sent units were written. Dropped ones found the reader stalled, and Lost ones found nobody connected.
	Sent, Dropped, Lost int64
	// Junk is the bytes that came in and lay in no unit.
	Junk int64
}

// conn is one connection. Close must end a Read or Write that is under way.
type conn interface {
	io.ReadWriteCloser
	// name says who is at the other end, or is empty if that is the link's address.
	name() string
	// unsent reports whether closing it now would lose what has been written.
	unsent() bool
}

// endpoint makes a link's connections.
type endpoint interface {
	// connect waits for the next, until the context ends.
	connect(ctx context.Context) (conn, error)
	io.Closer
}

// retryEvery is how often a link that is down is tried, and pollEvery how often a state that gives no signal is looked at.
const (
	retryEvery = 250 * time.Millisecond
	pollEvery  = 20 * time.Millisecond
)

// maxPeers is the most clients that a listener serves at once.
const maxPeers = 32

// Link is an open link. One goroutine may send on it while another receives.
type Link struct {
	// Spec is the link as it was opened, with the port or device that the system chose.
	Spec Spec

	config   Config
	endpoint endpoint
	received chan []byte
	ctx      context.Context
	cancel   context.CancelFunc
	running  sync.WaitGroup
	frame    []byte

	mu    sync.Mutex
	peers []*peer
	// changed is closed, and replaced, when a peer comes, goes or has room.
	changed chan struct{}
	counts  Counts
	// lostBefore is the count of lost units when a peer last came.
	lostBefore  int64
	down, ended bool
}

// Open opens a link. A port that cannot be opened, or a server that does not answer, is an error now; later it is waited for.
func Open(ctx context.Context, spec Spec, c Config) (*Link, error) {
	if spec.Scheme == UDP && !c.Sends {
		spec.Scheme = UDPListen
	}
	spec.Framing = cmp.Or(spec.Framing, Raw)
	spec.Stall = cmp.Or(spec.Stall, c.Stall, Hold)
	l := &Link{Spec: spec, config: c, received: make(chan []byte, 64), changed: make(chan struct{})}
	first, err := l.open(ctx)
	if err != nil {
		return nil, err
	}
	carriesBinary := c.Sends || c.Receives != nil && !c.Receives.Text
	if carriesBinary && spec.Scheme == Serial && spec.DataBits < 8 {
		l.notice("%d data bits cannot carry binary data whole: use bits=8", spec.DataBits)
	}
	l.ctx, l.cancel = context.WithCancel(context.Background())
	var p *peer
	if first != nil {
		p = l.add(first)
	}
	l.running.Go(func() { l.keepUp(p) })
	return l, nil
}

func (l *Link) open(ctx context.Context) (first conn, err error) {
	switch l.Spec.Scheme {
	case Serial, TCP, UDP:
		d := dialer{l.Spec}
		l.endpoint = d
		return d.dial(ctx)
	case PTY:
		l.endpoint, err = openPTY(&l.Spec)
	case TCPListen:
		l.endpoint, err = listenTCP(ctx, &l.Spec)
	case UDPListen:
		l.endpoint, err = listenUDP(ctx, &l.Spec)
	default:
		err = fmt.Errorf("no link is of the kind %q", l.Spec.Scheme)
	}
	return nil, err
}

// Listens reports whether it is for the other end to connect.
func (l *Link) Listens() bool {
	return l.Spec.Scheme == PTY || l.Spec.Scheme == TCPListen || l.Spec.Scheme == UDPListen
}

func (l *Link) notice(format string, args ...any) {
	if l.config.Notice != nil {
		l.config.Notice(l.Spec.String() + ": " + fmt.Sprintf(format, args...))
	}
}

// keepUp takes connections until the link is closed, or can have no more.
func (l *Link) keepUp(p *peer) {
	var readers sync.WaitGroup
	defer func() {
		readers.Wait()
		close(l.received)
		l.update(func() { l.ended = true })
	}()
	for {
		if serving := p; p != nil && l.Spec.Scheme == TCPListen {
			readers.Go(func() { l.serve(serving) })
		} else if p != nil && !l.serve(p) {
			return
		}
		c, err := l.endpoint.connect(l.ctx)
		if err != nil {
			return
		}
		p = l.add(c)
	}
}

// update changes the link's state, and wakes whoever waits on it.
func (l *Link) update(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
	l.wake()
}

func (l *Link) wake() {
	close(l.changed)
	l.changed = make(chan struct{})
}

// await waits until a condition holds, which it tests with the lock held.
func (l *Link) await(ctx context.Context, condition func() bool) error {
	for {
		l.mu.Lock()
		holds := condition()
		changed := l.changed
		l.mu.Unlock()
		if holds {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Connected reports whether anyone is at the other end.
func (l *Link) Connected() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.peers) > 0
}

// Wait waits until someone is at the other end, or nobody can be any more.
func (l *Link) Wait(ctx context.Context) error {
	return l.await(ctx, func() bool { return len(l.peers) > 0 || l.ended })
}

// Received yields each unit that comes in. It is closed when the link has ended.
func (l *Link) Received() <-chan []byte { return l.received }

// Counts returns the counts so far.
func (l *Link) Counts() Counts {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.counts
}

// stallTime is how long a reader may take nothing before it is said to have stalled.
const stallTime = 2 * time.Second

// Send queues a unit for everyone who is connected. Under Hold it waits for room; the error is the context's.
func (l *Link) Send(ctx context.Context, unit []byte) error {
	for piece := range slices.Chunk(unit, l.Spec.PieceSize(l.config.Longest)) {
		l.frame = l.Spec.Framing.Append(l.frame[:0], piece)
		if l.Spec.Stall == Hold {
			if err := l.outlast(ctx, func(p *peer) bool { return !p.hasRoom(len(l.frame)) }); err != nil {
				return err
			}
		}
		l.enqueue(l.frame)
	}
	return nil
}

// PieceSize returns the most bytes that the link sends as one unit, given [Config.Longest].
// A count of 16 bits, and a datagram with every byte escaped, hold less than the longest packet.
func (s Spec) PieceSize(longest int) int {
	const longestDatagram, framingBytes = 65507, 3
	size := max(MaxUnit, longest)
	datagrams := s.Scheme == UDP || s.Scheme == UDPListen
	switch {
	case datagrams && (s.Framing == SLIP || s.Framing == KISS):
		return min(size, (longestDatagram-framingBytes)/2)
	case datagrams && s.Framing == COBS:
		return min(size, longestDatagram-longestDatagram/254-framingBytes)
	case datagrams:
		return min(size, longestDatagram-framingBytes)
	case s.Framing == Length:
		return min(size, 1<<16-1)
	}
	return size
}

// outlast waits until no peer is busy. One that takes nothing for a while has stalled: that is said, and under Drop ends the wait.
func (l *Link) outlast(ctx context.Context, busy func(*peer) bool) error {
	idle := func() bool { return !slices.ContainsFunc(l.peers, busy) }
	l.mu.Lock()
	done := idle()
	for l.mu.Unlock(); !done; {
		before := l.Counts().Sent
		patience, cancel := context.WithTimeout(ctx, stallTime+l.airtime())
		done = l.await(patience, idle) == nil
		cancel()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if !done && l.Counts().Sent == before {
			l.stalled(busy)
			if l.Spec.Stall == Drop {
				return nil
			}
		}
	}
	return nil
}

// airtime is how long a serial port may rightly take to make room.
func (l *Link) airtime() time.Duration {
	if l.Spec.Scheme != Serial {
		return 0
	}
	const driverBuffer = 4096
	return time.Duration(driverBuffer*l.Spec.BitsPerByte()) * time.Second / time.Duration(l.Spec.Baud)
}

func (l *Link) stalled(busy func(*peer) bool) {
	news := false
	l.update(func() {
		for _, p := range l.peers {
			if busy(p) && !p.stalled {
				p.stalled = true
				news = true
			}
		}
	})
	if news && l.Spec.Stall == Hold {
		l.notice("the reader has stalled; holding until it reads (--on-stall drop goes on without it)")
	} else if news {
		l.notice("the reader has stalled or is too slow; dropping what it has no room for")
	}
}

func (l *Link) enqueue(frame []byte) {
	full := func(p *peer) bool { return !p.hasRoom(len(frame)) }
	frame = slices.Clone(frame)
	dropped := false
	l.mu.Lock()
	if len(l.peers) == 0 {
		l.counts.Lost++
	}
	for _, p := range l.peers {
		if full(p) {
			l.counts.Dropped++
			dropped = dropped || !p.stalled
		} else {
			p.push(frame)
		}
	}
	l.mu.Unlock()
	if dropped {
		l.stalled(full)
	}
}

// Drain waits until what was sent has left. Under Drop it gives up on a stalled reader.
func (l *Link) Drain(ctx context.Context) error {
	if err := l.outlast(ctx, func(p *peer) bool { return p.queued > 0 }); err != nil {
		return err
	}
	l.mu.Lock()
	peers := slices.Clone(l.peers)
	l.mu.Unlock()
	began := time.Now()
	for _, p := range peers {
		for p.ctx.Err() == nil && p.unsent() {
			if time.Since(began) > stallTime+l.airtime() {
				l.stalled(func(other *peer) bool { return other == p })
				if l.Spec.Stall == Drop {
					return nil
				}
			}
			if err := sleep(ctx, pollEvery); err != nil {
				return err
			}
		}
	}
	return nil
}

// Close ends the link at once. What is still queued counts as dropped.
func (l *Link) Close() error {
	l.cancel()
	err := l.endpoint.Close()
	l.running.Wait()
	return err
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
