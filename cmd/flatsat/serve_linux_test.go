package main_test

import (
	"bytes"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/link"
)

var (
	framings   = []string{"raw", "slip", "kiss", "cobs", "length"}
	badCommand = bytes.Repeat([]byte{0xFF}, 8)
)

func TestEveryLinkAndFramingCarriesTheBytesOfRun(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		want := r.downlink()
		for _, framing := range framings {
			option, c, server := "?framing="+framing, r.cable(), r.listen()
			p := r.serve("--speed", "max", "--link", c.link()+option, "--link", "tcp://"+server.Addr().String()+option,
				"--link", "tcp-listen://:0"+option, "--link", "pty:"+option)
			listener := p.await(`tcp-listen://(\S+) carries`)
			assert.True(t, strings.HasPrefix(listener, "127.0.0.1:"), "a listener binds to loopback")
			all := []*recording{r.record(c), r.record(r.accept(server)), r.record(r.dial("tcp", listener)), r.record(r.openPort(p.await(`virtual serial port (\S+) carries`)))}
			assert.Equal(t, 4, strings.Count(p.wait(0), "sent, 0 dropped, 0 lost"))
			require.NoError(t, c.port.Close())
			for i, rec := range all {
				units := unframe(framing, rec.all())
				assert.Zero(t, len(rec.all())-len(all[0].all()), "link %d, %s", i, framing)
				if r.same(want, strings.Join(units, "")); framing != "raw" {
					r.wholeUnits(units)
				}
			}
		}
	})
}

func TestPacingChangesNoByte(t *testing.T) {
	onBoth(t, func(_ *testing.T, r *rig) {
		r.scenario("commands: " + r.busy + "\nfaults: [{kind: bit_errors, rate: 1e-4}, {kind: reordered, at: 2m}]")
		p := r.serve("--speed", "1234.5", "--link", "tcp-listen://:0")
		rec := r.record(r.dial("tcp", p.address(r.stream)))
		p.wait(0)
		r.same(r.downlink(), rec.all())
	})
}

func TestEachLinkMayHaveItsOwnStream(t *testing.T) {
	onBoth(t, func(_ *testing.T, r *rig) {
		other := map[string]string{"dpu": "frames", "fds": "symbols"}[r.name]
		p := r.serve("--speed", "max", "--link", "tcp-listen://:0", "--link", "tcp-listen://:0?stream="+other)
		first, second := r.record(r.dial("tcp", p.address(r.stream))), r.record(r.dial("tcp", p.address(other)))
		p.wait(0)
		r.same(r.downlink("--stream", r.stream+","+other), first.all())
		r.same(r.read("ran/"+other+".bin"), second.all())
	})
}

func TestUDPSendsOneUnitADatagram(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		// This is short enough for the socket to hold it all, however late it is read.
		duration := map[string]string{"dpu": "20s", "fds": "8m"}[r.name]
		want := r.downlink("--duration", duration)
		for _, listens := range []bool{false, true} {
			ground, err := net.ListenPacket("udp", "127.0.0.1:0")
			r.keep(ground, err)
			require.NoError(t, ground.SetDeadline(time.Now().Add(patience)))
			spec := map[bool]string{false: "udp://" + ground.LocalAddr().String(), true: "udp-listen://:0"}[listens]
			p := r.serve("--speed", "max", "--duration", duration, "--link", spec)
			if listens {
				to, err := net.ResolveUDPAddr("udp", p.address(r.stream))
				require.NoError(t, err)
				_, err = ground.WriteTo(nil, to)
				require.NoError(t, err)
			}
			p.wait(0)
			var units []string
			for buffer := make([]byte, 1<<16); len(units) < p.count("units sent"); {
				n, _, err := ground.ReadFrom(buffer)
				require.NoError(t, err)
				units = append(units, string(buffer[:n]))
			}
			r.wholeUnits(units)
			r.same(want, strings.Join(units, ""))
		}
	})
}

func TestFromServesTheRestOfTheSameRun(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		whole := r.downlink()
		var rests []string
		for _, from := range []string{"5m", map[string]string{"dpu": "1992-10-04T03:05:00Z", "fds": "2020-07-16T00:05:00Z"}[r.name]} {
			p := r.serve("--speed", "max", "--from", from, "--link", "tcp-listen://:0", "-o", "live")
			rec := r.record(r.dial("tcp", p.address(r.stream)))
			p.wait(0)
			rests = append(rests, rec.all())
		}
		require.Less(t, len(rests[0]), len(whole))
		r.same(whole[len(whole)-len(rests[0]):], rests[0])
		r.same(rests[0], rests[1])
		r.same(whole, r.read("live/"+r.stream+".bin"))
		if r.name == "fds" {
			assert.Len(t, rests[0], 4*960, "the frames that end after 5m")
		}
	})
}

func TestForeverRunsPastTheScenario(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		r.scenario("commands: " + r.busy)
		p := r.serve("--speed", "3000", "--duration", "forever", "--link", "tcp-listen://:0")
		n := len(r.downlink()) + 2000
		got := r.record(r.dial("tcp", p.address(r.stream))).atLeast(n)
		assert.Contains(t, p.interrupt(0), "stopped at")
		r.same(r.downlink("--duration", "20m")[:n], got[:n])
	})
}

func TestSendReachesEveryKindOfLink(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		p := r.serve("--duration", "forever", "--no-wait", "--link", "tcp-listen://:0?framing=kiss", "--uplink", "udp-listen://:0", "--uplink", "pty:?framing=cobs")
		for i, to := range []string{
			"tcp://" + p.address(r.stream) + "?framing=kiss", "udp://" + p.await(`udp-listen://(\S+) carries commands`),
			"serial:" + p.await(`virtual serial port (\S+) carries commands`) + "?framing=cobs",
		} {
			assert.Contains(t, r.run(0, append([]string{"send", r.name, to}, r.command...)...), fmt.Sprintf("sent %X", r.bytes))
			p.await(fmt.Sprintf(`(?s)(%s [^\n]*: accepted.*){%d}`, r.command[0], i+1))
		}
		assert.Contains(t, p.interrupt(0), "3 commands came, 0 refused")

		c := r.cable()
		r.run(0, "send", r.name, c.link()+"?framing=length", "--raw", "ff 01")
		assert.Equal(t, "\x00\x02\xff\x01", r.record(c).atLeast(4))
		assert.Contains(t, r.run(2, "send", r.name, c.link(), r.command[0]+"x"), "did you mean")
	})
}

func TestLinksMayBeNamedInTheConfiguration(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	r.write("flatsat.yaml", "links: {Bench: 'pty:port?framing=slip', ground: 'serial:port?framing=slip'}\nspeed: max\nserve: {link: [bench]}")
	p := r.serve()
	p.address(r.stream)
	decoder := r.start("decode", "dpu", "ground", "--format", "none", "--save-raw", "raw.bin")
	p.wait(0)
	decoder.await("unplugged")
	decoder.interrupt(0)
	r.same(r.downlink(), r.read("raw.bin"))
	r.run(0, "verify", "s.yaml", "--duration", "1m") // the speed is not for verify
	assert.Contains(t, r.run(2, "serve", "s.yaml", "--link", "grond"), `did you mean "ground"`)
	r.write("flatsat.yaml", "links: {bench: 'pty:?framing=slop'}")
	assert.Contains(t, r.run(2, "serve", "s.yaml"), "flatsat.yaml:1:9: links.bench:")
}

func TestCommandsAreFoundAmongJunkAndBadOnesRefused(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		r.scenario("commands: [{at: 0s, raw: FFFFFFFFFFFFFFFF}]")
		r.downlink("--duration", "1m")
		_, refusal, _ := strings.Cut(r.read("ran/commands.jsonl"), `"status":"refused","reason":"`)
		r.scenario("")
		for _, framing := range framings {
			c, frame := r.cable(), func(unit []byte) []byte { return link.Framing(framing).Append(nil, unit) }
			p := r.serve("--link", c.link()+"?framing="+framing)
			p.address(r.stream)
			r.record(c)
			r.put(c, frame(badCommand))
			assert.Equal(t, strings.TrimSuffix(refusal, "\"}\n"), p.await(`ffffffffffffffff: refused: (.*)\n`), "as in a scenario")
			for _, b := range frame(r.bytes) {
				r.put(c, []byte{b})
			}
			r.put(c, frame(r.bytes), frame(r.bytes), []byte("\x01\x02junk!"), frame(r.bytes), frame(bytes.Repeat([]byte{0xEE}, 601)), frame(r.bytes))
			p.await(`(?s)(: accepted.*){5}`)
			assert.Equal(t, 5, strings.Count(p.interrupt(0), ": accepted"), framing)
		}
	})
}

func TestPortsListsDevicesOrSaysThereAreNone(t *testing.T) {
	t.Parallel()
	assert.Regexp(t, `^(LINK +DEVICE.*\nserial:/dev/|no serial devices found)`, newRig(t, computers[0]).run(0, "ports"))
}

func TestAGalileoScenarioCanBeServed(t *testing.T) { serveGalileo(t, "galileo-engineering") }

func serveGalileo(t *testing.T, names ...string) {
	t.Parallel()
	for _, name := range names {
		r := newRig(t, computer{name: "cds", stream: "frames"})
		p := r.start("serve", name, "--speed", "max", "--link", "pty:", "--link", "tcp-listen://:0?stream=tdm")
		frames, tdm := r.record(r.openPort(p.await(`virtual serial port (\S+) carries`))), r.record(r.dial("tcp", p.address("tdm")))
		p.wait(0)
		r.run(0, "run", name, "-o", "ran", "--no-truth", "--stream", "frames,tdm")
		r.same(r.read("ran/frames.bin"), frames.all())
		assert.Equal(t, r.read("ran/tdm.bin") == "", name == "galileo-realtime")
		r.same("tdm"+r.read("ran/tdm.bin"), "tdm"+tdm.all())
	}
}
