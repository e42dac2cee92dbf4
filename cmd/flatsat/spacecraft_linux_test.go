package main_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestALinkCarriesTheLongestPacketAndCommandsOfAnySize(t *testing.T) {
	t.Parallel()
	r := newRig(t, computer{})
	r.write("s.yaml", `version: 1
duration: 1h
computer:
  apid: 1
  time: none
  packets:
    LONGEST: {fields: {DATA: "bytes[65534]", LOADED: u16}}
  commands:
    DUMP: {opcode: 1}
    LOAD: {opcode: 2, args: {N: u16, DATA: "bytes[N]"}}
  telemetry: {}
  effects:
    LOAD: {set: {LOADED: $N}}
    DUMP: {send: LONGEST}
`)
	p := r.serve("--link", "tcp-listen://:0?framing=slip", "--uplink", "tcp-listen://:0", "-o", "live")
	decoder := r.start("decode", "s.yaml", "tcp://"+p.address("packets")+"?framing=slip")
	uplink := "tcp://" + p.address("commands")
	r.run(0, "send", "s.yaml", uplink, "LOAD", "DATA="+strings.Repeat("c0", 9000))
	r.eventually(func() bool { return strings.Contains(r.read("live/live.jsonl"), "c0c0") }, p.tail)
	r.run(0, "send", "s.yaml", uplink, "DUMP")
	decoder.await(`"LOADED":9000`)
	p.interrupt(0)
	assert.Len(t, r.read("live/packets.bin"), 65542)
}

func TestAShrunkFailureCarriesItsDefinition(t *testing.T) {
	t.Parallel()
	r := newRig(t, computer{})
	r.write("hk.csv", "name,data_type,bit_length\nA,uint,8\n")
	r.write("s.yaml", "{version: 1, computer: hk.csv, duration: 9s, instruments: {A: 5}}")
	const wrong = `od -An -v -w7 -tu1 {} | awk '{print "{\"A\":" $7+1 "}"}'`
	assert.Contains(t, r.run(1, "verify", "s.yaml", "--decoder", wrong, "--failures", "failed"), "has 7 bytes")
	r.write("hk.csv", "gone")
	assert.Contains(t, r.run(1, "verify", "failed/s", "--decoder", wrong), "expected 5, found 6")
	r.run(0, "verify", "failed/s", "--decoder", strings.Replace(wrong, "+1", "", 1))
	r.run(0, "report", "failed/s")
}
