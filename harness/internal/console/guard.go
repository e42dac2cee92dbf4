package console

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// tokenForm keeps a token hard to guess, and safe in a URL and a header.
var tokenForm = text.Regexp(`^[A-Za-z0-9._~-]{16,256}$`)

// guard keeps out other sites' pages, and other machines that lack the token.
type guard struct {
	// open says that the server is bound beyond loopback.
	open bool
	// names are the host names by which it may be called.
	names []string
	token string
}

// newGuard is for a server that was asked for under some host name. It makes up a token if one is needed and none is given.
func newGuard(bound net.Addr, host, token string) (*guard, error) {
	if token != "" && !tokenForm().MatchString(token) {
		return nil, errors.New("the console's token must be 16 to 256 letters, digits and any of . _ ~ -")
	}
	address, err := netip.ParseAddrPort(bound.String())
	g := &guard{open: err != nil || !address.Addr().IsLoopback(), names: []string{"localhost", strings.ToLower(host)}, token: token}
	if !g.open {
		return g, nil
	}
	if machine, err := os.Hostname(); err == nil {
		g.names = append(g.names, strings.ToLower(machine))
	}
	if token == "" {
		g.token = rand.Text()
	}
	return g, nil
}

// knows refuses a name that someone else may have pointed at this machine (DNS rebinding). Any port will do, for tunnels.
func (g *guard) knows(hostPort string) bool {
	host := strings.ToLower((&url.URL{Host: hostPort}).Hostname())
	if address, err := netip.ParseAddr(host); err == nil {
		return g.open || address.IsLoopback()
	}
	return host != "" && slices.Contains(g.names, host)
}

// check returns the reason to refuse a request. The page's own files hold nothing of the run, and need no token.
func (g *guard) check(r *http.Request) *failure {
	origin := r.Header.Get("Origin")
	site := r.Header.Get("Sec-Fetch-Site")
	given, _ := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	switch {
	case !g.knows(r.Host):
		return failf(http.StatusForbidden, "the console does not answer to the host %q: use the address that serve printed", r.Host)
	case origin != "" && !strings.EqualFold(origin, "http://"+r.Host) && !strings.EqualFold(origin, "https://"+r.Host):
		return failf(http.StatusForbidden, "the console does not answer pages from %q", origin)
	case !strings.HasPrefix(r.URL.Path, "/api/"):
		return nil
	case site == "cross-site" || site == "same-site":
		return failf(http.StatusForbidden, "the console does not answer pages from other sites")
	case g.token != "" && subtle.ConstantTimeCompare([]byte(given), []byte(g.token)) != 1:
		return failf(http.StatusUnauthorized, "the console needs its token, in the header Authorization: Bearer TOKEN")
	}
	return nil
}
