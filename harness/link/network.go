package link

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"sync/atomic"
	"syscall"
	"time"
)

// dialTimeout bounds one attempt to connect.
const dialTimeout = 5 * time.Second

// keepAlive finds within half a minute that a cable has been pulled.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 10 * time.Second, Interval: 5 * time.Second, Count: 3}

// dialer is the end that opens the connection: to a port, or to a server.
type dialer struct{ Spec }

func (dialer) Close() error { return nil }

func (d dialer) dial(ctx context.Context) (conn, error) {
	if d.Scheme == Serial {
		return openSerial(d.Spec)
	}
	c, err := (&net.Dialer{Timeout: dialTimeout, KeepAliveConfig: keepAlive}).DialContext(ctx, string(d.Scheme), d.Address)
	switch {
	case err == nil:
		return socket{Conn: c}, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, syscall.ECONNREFUSED):
		return nil, fmt.Errorf("%s: nothing listens there (connection refused): start the other end first, or listen with tcp-listen://%s", d.Spec, d.Address)
	}
	return nil, fmt.Errorf("%s: cannot connect: %s", d.Spec, reason(err))
}

func (d dialer) connect(ctx context.Context) (conn, error) {
	for sleep(ctx, retryEvery) == nil {
		if c, err := d.dial(ctx); err == nil {
			return c, nil
		}
	}
	return nil, ctx.Err()
}

type socket struct {
	net.Conn
	client string
}

func (s socket) name() string { return s.client }
func (s socket) unsent() bool { return unacknowledged(s.Conn) }

func listenError(spec *Spec, err error) error {
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return fmt.Errorf("%s: the port is busy: another program listens on it; stop that, or choose another port (0 takes any free one)", spec)
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("%s: permission denied: choose a port from 1024 up", spec)
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return fmt.Errorf("%s: that is not an address of this machine: to receive from others, listen on 0.0.0.0", spec)
	}
	return fmt.Errorf("%s: cannot listen: %s", spec, reason(err))
}

type tcpListener struct{ net.Listener }

func listenTCP(ctx context.Context, spec *Spec) (endpoint, error) {
	listener, err := (&net.ListenConfig{KeepAliveConfig: keepAlive}).Listen(ctx, "tcp", spec.Address)
	if err != nil {
		return nil, listenError(spec, err)
	}
	spec.Address = listener.Addr().String()
	return tcpListener{listener}, nil
}

func (l tcpListener) connect(ctx context.Context) (conn, error) {
	for {
		c, err := l.Accept()
		if err == nil {
			return socket{c, c.RemoteAddr().String()}, nil
		}
		if err := sleep(ctx, retryEvery); err != nil {
			return nil, err
		}
	}
}

// udpListener is its own one connection, from its first datagram on. It answers whoever sent the latest.
type udpListener struct {
	*net.UDPConn
	first  []byte
	sender atomic.Pointer[netip.AddrPort]
}

func listenUDP(ctx context.Context, spec *Spec) (endpoint, error) {
	c, err := new(net.ListenConfig).ListenPacket(ctx, "udp", spec.Address)
	if err != nil {
		return nil, listenError(spec, err)
	}
	udp, _ := c.(*net.UDPConn)
	_ = udp.SetReadBuffer(4 << 20) // for a burst; the system may give less
	spec.Address = udp.LocalAddr().String()
	return &udpListener{UDPConn: udp}, nil
}

func (l *udpListener) connect(context.Context) (conn, error) {
	buffer := make([]byte, 64<<10)
	n, err := l.Read(buffer)
	l.first = buffer[:n]
	return l, err
}

func (l *udpListener) name() string { return l.sender.Load().String() }
func (*udpListener) unsent() bool   { return false }

func (l *udpListener) Read(p []byte) (int, error) {
	if first := l.first; first != nil {
		l.first = nil
		return copy(p, first), nil
	}
	n, sender, err := l.ReadFromUDPAddrPort(p)
	if err == nil {
		l.sender.Store(&sender)
	}
	return n, err
}

func (l *udpListener) Write(p []byte) (int, error) { return l.WriteToUDPAddrPort(p, *l.sender.Load()) }

// Close is called both for the connection and for the link.
func (l *udpListener) Close() error {
	if err := l.UDPConn.Close(); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}
