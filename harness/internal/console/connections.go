package console

import (
	"context"
	"net"
	"net/http"
	"sync/atomic"
)

// maxConnections is the most that are served at once; a browser opens six. As many again are told so, and any more are closed unanswered.
const maxConnections = 64

// connectionCount counts a server's connections.
type connectionCount struct{ open atomic.Int64 }

type surplusKey struct{}

// admit serves as [http.Server.ConnContext].
func (c *connectionCount) admit(ctx context.Context, conn net.Conn) context.Context {
	open := c.open.Add(1)
	if open > 2*maxConnections {
		_ = conn.Close() // the server finds it closed, and counts it out
	}
	return context.WithValue(ctx, surplusKey{}, open > maxConnections)
}

// follow serves as [http.Server.ConnState].
func (c *connectionCount) follow(_ net.Conn, state http.ConnState) {
	if state == http.StateClosed || state == http.StateHijacked {
		c.open.Add(-1)
	}
}

// turnAway answers a request that came over a connection too many, and reports whether it did.
func turnAway(w http.ResponseWriter, r *http.Request) bool {
	surplus, _ := r.Context().Value(surplusKey{}).(bool)
	if surplus {
		w.Header().Set("Connection", "close")
		failf(http.StatusServiceUnavailable, "the console serves up to %d connections at once: close some", maxConnections).write(w)
	}
	return surplus
}
