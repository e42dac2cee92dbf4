package main_test

import "testing"

func TestAHubbleScenarioCanBeServed(t *testing.T) { serveHubble(t, "fos-spectrum") }

func serveHubble(t *testing.T, names ...string) {
	t.Parallel()
	for _, name := range names {
		r := newRig(t, computer{name: "fos", stream: "packets"})
		p := r.start("serve", name, "--speed", "max", "--link", "pty:", "--link", "tcp-listen://:0?stream=engineering")
		packets, engineering := r.record(r.openPort(p.await(`virtual serial port (\S+) carries`))), r.record(r.dial("tcp", p.address("engineering")))
		p.wait(0)
		r.run(0, "run", name, "-o", "ran", "--no-truth")
		r.same(r.read("ran/packets.bin"), packets.all())
		r.same(r.read("ran/engineering.bin"), engineering.all())
	}
}
