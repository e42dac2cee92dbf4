package console

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"path"
	"strings"
	"sync/atomic"
	"time"
)

//go:embed page
var page embed.FS

// patience is how long a client may take over a request or over its answer, or stay idle.
var patience = 30 * time.Second

// linger lets a page that is open, and asks twice a second, show how the run ended.
const linger = time.Second

// The system's own table of types may be wrong, and a browser runs no module of the wrong type.
var contentTypes = map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

// Server serves a console.
type Server struct {
	// URL opens the page. It holds the token, if there is one.
	URL string
	// Open says that it is bound beyond loopback.
	Open bool

	http            *http.Server
	guard           *guard
	connectionCount connectionCount
	// watched is when a browser last asked for something, in Unix nanoseconds.
	watched atomic.Int64
}

// Listen serves the console at HOST:PORT. A host that is left out is 127.0.0.1.
func (c *Console) Listen(ctx context.Context, address, token string) (*Server, error) {
	host, port, err := net.SplitHostPort(strings.TrimSuffix(strings.TrimPrefix(address, "http://"), "/"))
	if err != nil || port == "" {
		return nil, fmt.Errorf("the console's address is HOST:PORT, such as 127.0.0.1:8090; found %q", address)
	}
	host = cmp.Or(host, "127.0.0.1")
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, port))
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		err = failure.Err
	}
	if err != nil {
		return nil, fmt.Errorf("the console cannot listen on %s: %w", address, err)
	}
	return c.serve(listener, host, token)
}

func (c *Console) serve(listener net.Listener, host, token string) (*Server, error) {
	g, err := newGuard(listener.Addr(), host, token)
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	if net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	_, port, _ := net.SplitHostPort(listener.Addr().String()) // a TCP listener has one
	s := &Server{URL: "http://" + net.JoinHostPort(host, port) + "/", Open: g.open, guard: g}
	if g.token != "" {
		s.URL += "#token=" + g.token // a browser sends no fragment anywhere
	}
	s.http = &http.Server{
		Handler: s.guarded(c.routes()), ErrorLog: log.New(io.Discard, "", 0),
		ReadTimeout: patience, WriteTimeout: patience, MaxHeaderBytes: maxBody,
		ConnContext: s.connectionCount.admit, ConnState: s.connectionCount.follow,
	}
	go func() { _ = s.http.Serve(listener) }() // until it is closed
	return s, nil
}

func (s *Server) guarded(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")
		if turnAway(w, r) {
			return
		}
		if refusal := s.guard.check(r); refusal != nil {
			refusal.write(w)
			return
		}
		if r.Referer() != "" {
			s.watched.Store(time.Now().UnixNano())
		}
		next.ServeHTTP(w, r)
	})
}

func servePage(w http.ResponseWriter, r *http.Request) {
	name := cmp.Or(r.PathValue("file"), "index.html")
	content, err := fs.ReadFile(page, "page/"+name)
	if err != nil {
		failf(http.StatusNotFound, "there is no page %q", name).write(w)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)]+"; charset=utf-8")
	_, _ = w.Write(content) // a client that has gone is its own affair
}

// Close stops serving. It gives the answers that are under way a moment to leave.
func (s *Server) Close() {
	if time.Since(time.Unix(0, s.watched.Load())) < 2*linger {
		time.Sleep(linger)
	}
	ctx, cancel := context.WithTimeout(context.Background(), linger/4)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // nothing is left to do with it
	}
}
