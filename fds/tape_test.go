package fds_test

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/fds"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// playBack records for 96 s and plays for as long. It returns the units of both. Each is given as "SYNC MODE".
func playBack(t *testing.T, c sim.Config, record, play string) (rig *simtest.Rig, live, played []sim.Unit) {
	rig = fly(t, c)
	for i, step := range []string{record, play} {
		sync, mode, _ := strings.Cut(step, " ")
		live = rig.Units["frames"]
		rig.Send("CC6AD sync="+sync, "SC06BB mode="+mode).At(time.Duration(2+2*i) * frame)
	}
	return rig, live, rig.Units["frames"][len(live):]
}

func TestPB15GivesBackTheRealTimeFrames(t *testing.T) {
	rig, live, played := playBack(t, sim.Config{}, "normal GS08", "hardware PB15")
	require.Len(t, played, 40)
	for i := range played {
		assert.Equal(t, live[i].Bytes, played[i].Bytes)
	}
	rig.Send("CC6AD sync=hardware tape=rewind").At(5 * frame)
	assert.Equal(t, live[0].Bytes, rig.Units["frames"][80].Bytes, "played again")
	rig.Send("CC6AD sync=hardware tape=erase").At(6 * frame)
	assert.Len(t, rig.Units["frames"], 100)
	assert.Contains(t, rig.Notices[0], "nothing to play")
}

func TestRecordedFormats(t *testing.T) {
	_, live, gs4c := playBack(t, sim.Config{}, "normal GS4b", "normal PB05")
	_, _, gs4b := playBack(t, sim.Config{}, "normal GS4b", "hardware PB14")
	b := gs4c[15].Bytes
	assert.Equal(t, "03915ed3970003915ed393", hex.EncodeToString(b[:11]), "codes 11 and 9")
	assert.Equal(t, bytes.Repeat(live[0].Bytes[8+176:][:16], 2), b[14:46], "twice the start of the second GS&E minor frame")
	assert.Equal(t, "000000000000000000000000faf320faf320", hex.EncodeToString(b[846:]))
	assert.Equal(t, b[6:846], gs4b[3].Bytes, "PB14 keeps every fifth, without its wrapping")

	_, live, pb12 := playBack(t, sim.Config{}, "half EH12", "half PB12")
	var fields []byte
	for _, u := range pb12 {
		fields = append(fields, u.Bytes[8:548]...)
	}
	ehrh := make([]byte, 1080)
	bits.Copy(ehrh, 0, fields, 1237, 8640)
	assert.Equal(t, live[1].Bytes, ehrh[6+8+64:][:60])
	assert.Equal(t, bytes.Repeat([]byte{0xAA}, 300), ehrh[774:1074])
}

func TestTapeErrorsPassReedSolomon(t *testing.T) {
	rig, live, played := playBack(t, sim.Config{Truth: true, Drives: drives{"dtr.error_rate": level(1e-4)}}, "normal GS08", "hardware PB15")
	all := rig.Finish()
	wrong := 0
	for i, u := range played {
		if differs := !bytes.Equal(live[i].Bytes[:712], u.Bytes[:712]); differs {
			assert.Equal(t, sim.Undetectable, u.Damage)
			wrong++
		}
	}
	assert.Greater(t, wrong, 10)
	assert.Len(t, all.Of("frame"), 80)
	assert.Zero(t, all.Of("frame").Sum("rs_errors"), "the parity is added after the tape")
	damaged := simtest.Records(rig.Truths["frames"]).Where(func(r *sim.Record) bool { return r.Damage == sim.Undetectable })
	assert.GreaterOrEqual(t, len(damaged), wrong)
}

func TestWrongPlaybackIsWarnedOfAndDoesWhatTheHardwareWould(t *testing.T) {
	for _, c := range []struct {
		record, play, warning string
		units                 int
		good                  string
	}{
		{"normal GS08", "normal PB15", "PB15 is in normal sync: it needs CC6AD sync: hardware", 0, ""},
		{"half GS08", "hardware PB15", "PB15 cannot play the GS09 that is next on the tape: it needs PB12", 0, ""},
		{"normal GS08", "hardware PB14", "it needs PB15", 20, ""},
		{"normal GS08", "half PB12", "it needs PB15", 80, "PB12"},
		{"half EH12", "normal PB12", "it needs CC6AD sync: half", 80, "PB12"},
		{"normal GS4b", "half PB05", "it needs CC6AD sync: normal", 100, ""},
		{"normal GS4b", "hardware PB15", "it needs PB14", 40, "GS4b"}, // with parity in its waveform
		{"half GS4b", "normal PB05", "nor can any mode", 100, ""},
	} {
		rig, _, played := playBack(t, sim.Config{}, c.record, c.play)
		assert.Contains(t, strings.Join(rig.Notices, "\n"), c.warning)
		assert.Len(t, played, c.units, "%v", c)
		good := map[string]bool{}
		for _, name := range texts(rig.Finish().Of("frame")[map[bool]int{true: 240, false: 40}[strings.HasSuffix(c.record, "EH12")]:], "format") {
			good[name] = true
		}
		assert.Equal(t, c.good != "", len(good) == 1 && good[c.good], "%v: %v", c, good)

		// A run with no streams gives the same warnings.
		rehearsal, _, _ := playBack(t, sim.Config{Streams: []string{}}, c.record, c.play)
		assert.Equal(t, rig.Notices, rehearsal.Notices)
	}
}

func TestTheTapeFills(t *testing.T) {
	var full time.Duration
	computer, err := fds.New(sim.Config{Start: start, Notice: func(at time.Duration, _ string) { full = at }})
	require.NoError(t, err)
	unit, err := kind.Dictionary.EncodeText("SC06BB", []string{"mode=GS4b"})
	require.NoError(t, err)
	computer.Uplink(unit)
	require.NoError(t, computer.Advance(2*time.Hour))
	assert.InDelta(t, 536e6/115200, full.Seconds(), 3)
}
