// Package link carries packets, frames and commands over serial ports, virtual serial ports, TCP and UDP.
// A link frames its units, connects again when it is unplugged, and counts what it loses.
package link

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// Scheme is a kind of link.
type Scheme string

// The kinds of link.
const (
	Serial    Scheme = "serial"
	PTY       Scheme = "pty"
	TCP       Scheme = "tcp"
	TCPListen Scheme = "tcp-listen"
	UDP       Scheme = "udp"
	UDPListen Scheme = "udp-listen"
)

// options lists those that each scheme takes.
var options = map[Scheme][]string{
	Serial: {"baud", "bits", "parity", "stop", "framing", "stream", "stall", "reconnect"},
	PTY:    {"framing", "stream", "stall"},
	TCP:    {"framing", "stream", "stall", "reconnect"}, TCPListen: {"framing", "stream", "stall"},
	UDP: {"framing", "stream"}, UDPListen: {"framing", "stream"},
}

// Stall is what a link does with a unit when its reader has stopped reading.
type Stall string

// The choices on a stall.
const (
	Hold Stall = "hold" // wait, and so hold up the simulation
	Drop Stall = "drop" // drop the unit, and count it
)

// ParseStall reads hold or drop.
func ParseStall(s string) (Stall, error) { return choose("choice on a stall", s, Hold, Drop) }

// Spec is a link as a user writes it, such as serial:/dev/ttyUSB0?baud=9600&framing=slip.
type Spec struct {
	Scheme Scheme
	// Address is a device, HOST:PORT, or for a pty the path of a symbolic link to make, if any.
	Address string
	Framing Framing
	// Stream and Stall are empty unless the link chooses its own.
	Stream string
	Stall  Stall
	// Reconnect is nil unless it is given.
	Reconnect *bool

	Baud, DataBits, StopBits int
	// Parity is none, even or odd.
	Parity string
}

// defaultBaud is the rate of a serial link that gives none.
const defaultBaud = 115200

// Names maps the names that a configuration gives to links.
type Names map[string]string

func schemeOf(s string) Scheme {
	scheme, _, ok := strings.Cut(strings.TrimSpace(s), ":")
	if !ok {
		return ""
	}
	return Scheme(strings.ToLower(scheme))
}

// Has reports whether s is meant as a link, and so not as a file.
func (n Names) Has(s string) bool {
	return options[schemeOf(s)] != nil || n[strings.ToLower(s)] != "" || strings.Contains(s, "://")
}

// Parse reads a link, or the name of one.
func (n Names) Parse(s string) (Spec, error) {
	if named := n[strings.ToLower(s)]; named != "" {
		return Parse(named)
	}
	if len(n) > 0 && !strings.ContainsAny(s, `:/\`) {
		return Spec{}, text.Unknown("link", s, slices.Sorted(maps.Keys(n)))
	}
	return Parse(s)
}

// Parse reads a link.
func Parse(s string) (Spec, error) {
	spec, err := parse(strings.TrimSpace(s))
	if err != nil {
		return Spec{}, fmt.Errorf("the link %q: %w", s, err)
	}
	return spec, nil
}

func parse(s string) (spec Spec, err error) {
	spec = Spec{Scheme: schemeOf(s), Framing: Raw, Baud: defaultBaud, DataBits: 8, StopBits: 1, Parity: "none"}
	if options[spec.Scheme] == nil {
		if strings.HasPrefix(s, "/dev/") || strings.HasPrefix(strings.ToUpper(s), "COM") {
			return spec, fmt.Errorf("a port is written serial:%s", s)
		}
		return spec, errors.New("expected serial:DEVICE, pty:, tcp://HOST:PORT, tcp-listen://HOST:PORT, udp://HOST:PORT, udp-listen://HOST:PORT, or a name from flatsat.yaml")
	}
	address, query, _ := strings.Cut(s[len(spec.Scheme)+1:], "?")
	spec.Address = strings.TrimPrefix(address, "//")
	switch {
	case spec.Scheme == Serial && spec.Address == "":
		return spec, errors.New("it names no device: flatsat ports lists them")
	case spec.Scheme != Serial && spec.Scheme != PTY:
		if spec.Address, err = hostAndPort(spec.Address, spec.Scheme == TCPListen || spec.Scheme == UDPListen); err != nil {
			return spec, err
		}
	}
	var given []string
	for option := range strings.FieldsFuncSeq(query, func(c rune) bool { return c == '&' || c == ',' }) {
		name, value, _ := strings.Cut(option, "=")
		if name, err = choose(string(spec.Scheme)+" option", name, options[spec.Scheme]...); err != nil {
			return spec, err
		}
		if slices.Contains(given, name) {
			return spec, fmt.Errorf("%s is given twice", name)
		}
		if err := spec.set(name, value); err != nil {
			return spec, err
		}
		given = append(given, name)
	}
	return spec, nil
}

func choose[T ~string](what, s string, valid ...T) (T, error) {
	names := make([]string, len(valid))
	for i, v := range valid {
		names[i] = string(v)
	}
	i, err := text.Match(what, s, names)
	if err != nil {
		return "", err
	}
	return valid[i], nil
}

// hostAndPort takes loopback for a host that is left out.
func hostAndPort(address string, listens bool) (string, error) {
	address = strings.TrimSuffix(address, "/")
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	host, port, err := net.SplitHostPort(address)
	if n, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || n == 0 && !listens {
		return "", errors.New("expected HOST:PORT, with a port from 1 to 65535")
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

func (s *Spec) set(name, value string) (err error) {
	number := func(least, greatest int64) int {
		n, mistake := text.Integer(value)
		if mistake != nil || n < least || n > greatest {
			err = fmt.Errorf("%s must be a whole number from %d to %d, found %q", name, least, greatest, value)
		}
		return int(n)
	}
	switch name {
	case "baud":
		s.Baud = number(1, 100_000_000)
	case "bits":
		s.DataBits = number(5, 8)
	case "stop":
		s.StopBits = number(1, 2)
	case "parity":
		s.Parity, err = choose("parity", cmp.Or(map[string]string{"n": "none", "e": "even", "o": "odd"}[strings.ToLower(value)], value), "none", "even", "odd")
	case "framing":
		s.Framing, err = choose("framing", value, Raw, SLIP, KISS, COBS, Length)
	case "stall":
		s.Stall, err = ParseStall(value)
	case "stream":
		s.Stream = value
	case "reconnect":
		s.Reconnect = new(bool)
		*s.Reconnect, err = text.Bool(value)
	}
	return err
}

// String names the link without its options.
func (s Spec) String() string {
	if s.Scheme == Serial || s.Scheme == PTY {
		return string(s.Scheme) + ":" + s.Address
	}
	return string(s.Scheme) + "://" + s.Address
}

// BitsPerByte counts a serial link's start, data, parity and stop bits.
func (s Spec) BitsPerByte() int {
	if s.Parity == "none" {
		return 1 + s.DataBits + s.StopBits
	}
	return 2 + s.DataBits + s.StopBits
}
