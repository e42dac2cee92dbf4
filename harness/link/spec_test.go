package link

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustParse(t *testing.T, s string) Spec {
	t.Helper()
	spec, err := Parse(s)
	require.NoError(t, err)
	return spec
}

func TestAHostLeftOutIsLoopback(t *testing.T) {
	for s, want := range map[string]string{
		"tcp-listen://:0": "tcp-listen://127.0.0.1:0", "tcp-listen:5000": "tcp-listen://127.0.0.1:5000", "udp-listen://:7": "udp-listen://127.0.0.1:7",
		"UDP://:10015/": "udp://127.0.0.1:10015", "tcp-listen://0.0.0.0:5000": "tcp-listen://0.0.0.0:5000", "tcp://[::1]:80": "tcp://[::1]:80",
	} {
		assert.Equal(t, want, mustParse(t, s).String())
	}
}

func TestSerialOptionsAndTheirDefaults(t *testing.T) {
	plain := mustParse(t, "serial:COM3")
	assert.Equal(t, Spec{Scheme: Serial, Address: "COM3", Framing: Raw, Baud: 115200, DataBits: 8, StopBits: 1, Parity: "none"}, plain)
	assert.Equal(t, 10, plain.BitsPerByte())
	full := mustParse(t, "serial:///dev/x?baud=7200&bits=7&Parity=E&stop=2,framing=SLIP&stream=frames&stall=drop&reconnect=false")
	assert.Equal(t, Spec{
		Scheme: Serial, Address: "/dev/x", Framing: SLIP, Stream: "frames", Stall: Drop, Reconnect: new(false), Baud: 7200, DataBits: 7, StopBits: 2, Parity: "even",
	}, full)
	assert.Equal(t, 11, full.BitsPerByte())
}

func TestMistakesInALinkAreNamed(t *testing.T) {
	for s, want := range map[string]string{
		"": "expected serial:DEVICE", "http://a:1": "expected serial:DEVICE", "serial:": "names no device",
		"/dev/ttyUSB0": "written serial:/dev/ttyUSB0", "COM3": "written serial:COM3",
		"tcp://host": "expected HOST:PORT", "tcp://:0": "from 1 to 65535", "udp://:65536": "from 1 to 65535",
		"serial:x?buad=9600": `did you mean "baud"`, "serial:x?baud=0": "baud must be", "serial:x?baud=9600.5": "baud must be",
		"serial:x?bits=9": "from 5 to 8", "serial:x?stop=3": "from 1 to 2", "serial:x?parity=mark": "unknown parity",
		"serial:x?baud=1&baud=2": "given twice", "pty:?framing=slop": `did you mean "slip"`, "pty:?stall=wait": "stall",
		"tcp://:1?baud=9600": "unknown tcp option", "tcp://:1?reconnect=maybe": "maybe",
	} {
		_, err := Parse(s)
		assert.ErrorContains(t, err, want, s)
	}
}

func TestNamedLinks(t *testing.T) {
	names := Names{"bench": "tcp://:5000"}
	spec, err := names.Parse("Bench")
	require.NoError(t, err)
	assert.Equal(t, "tcp://127.0.0.1:5000", spec.String())
	_, err = names.Parse("bnch")
	require.ErrorContains(t, err, `unknown link "bnch"`)
	for s, isLink := range map[string]bool{"bench": true, "pty:": true, "ftp://x": true, "packets.bin": false, `C:\packets.bin`: false} {
		assert.Equal(t, isLink, names.Has(s), s)
	}
}
