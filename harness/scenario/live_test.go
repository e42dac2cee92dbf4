package scenario_test

import (
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

func linkedVCC(model string) string { return head + "instruments: {dpu: {vcc: " + model + "}}\n" }

func readReplay(log string) (*scenario.Scenario, error) {
	return scenario.Read("s.yaml", strings.NewReader(linkedVCC("{link: board}")+"replay: live.jsonl"),
		scenario.Options{Computer: harness.Computer, Files: fstest.MapFS{"live.jsonl": {Data: []byte(log)}}})
}

func TestALinkedSignalHasItsKeysAndDefaults(t *testing.T) {
	all := mustRead(t, linkedVCC("[{link: board}, {link: 'pty:', name: v, initial: 5, silence: 1m}, {link: board, column: 2}]"), scenario.Overrides{}).Linked
	for i := range all {
		all[i].Position = scenario.Position{}
	}
	own := []string{"vcc", "dpu.vcc"}
	assert.Equal(t, []scenario.LinkedSignal{
		{Feed: "dpu.vcc", Link: "board", Names: own, Silence: 10 * time.Second},
		{Feed: "dpu.vcc 2", Link: "pty:", Names: []string{"v"}, Initial: 5, Silence: time.Minute},
		{Feed: "dpu.vcc 3", Link: "board", Names: own, Column: 2, Silence: 10 * time.Second},
	}, all)
}

func TestMistakesInALinkedSignalArePlaced(t *testing.T) {
	for model, want := range map[string]string{
		"{link: /dev/ttyACM0}": "a port is written serial:/dev/ttyACM0", "{link: 'serial:x?baud=fast'}": "baud must be",
		"{link: ''}": "expected", "{link: [a]}": "expected a link", "{link: a, name: v, column: 1}": "column",
		"{link: a, column: 0}": "1", "{link: a, silence: 5}": "no unit", "{link: a, initiel: 5}": `did you mean "initial"`,
	} {
		_, err := read(linkedVCC(model), scenario.Overrides{})
		require.ErrorContains(t, err, "s.yaml:4:", model)
		assert.ErrorContains(t, err, want, model)
	}
}

func TestALiveLogIsReadAsItWasWritten(t *testing.T) {
	events := []scenario.Event{{Feed: "dpu.vcc"}, {At: 1001 * time.Millisecond, Command: []byte{0xFF, 1}}, {At: time.Minute, Feed: "dpu.vcc", Value: 0.1}, {At: 2 * time.Minute, End: true}}
	var log strings.Builder
	for _, e := range events {
		_, err := e.WriteTo(&log)
		require.NoError(t, err)
	}
	assert.Equal(t, `{"at":0,"signal":"dpu.vcc","value":0}
{"at":1.001,"command":"ff01"}
{"at":60,"signal":"dpu.vcc","value":0.1}
{"at":120,"end":true}
`, log.String())
	s, err := readReplay("\ufeff# edited\r\n\r\n" + log.String())
	require.NoError(t, err)
	var got []scenario.Event
	for e, err := range s.Events() {
		require.NoError(t, err)
		got = append(got, e)
	}
	assert.Equal(t, events, got)
	assert.Equal(t, 2*time.Minute, s.Duration, "the replay ends where the run did")
}

func TestMistakesInALiveLogNameTheirLine(t *testing.T) {
	for line, want := range map[string]string{
		`{"at":6,"comand":"00"}`: "expected one JSON object", `{"at":6,"comm` + "\n": "expected one JSON object", `{"command":"00"}`: "expected at",
		`{"at":-1,"command":"00"}`: "expected at", `{"at":6,"command":"0g"}`: "a command is its bytes", `{"at":6}`: "expected one of",
		`{"at":6,"signal":"dpu.vcc"}`: "expected one of", `{"at":4,"command":"00"}`: "it is out of order",
		`{"at":6,"signal":"hilt.ssd1","value":1}`: "hilt.ssd1 does not come from a link",
		`{"at":6,"fault":{"kind":"lsot"}}`:        `unknown fault "lsot"`, `{"at":6,"console":"paused","end":true}`: "expected one of",
	} {
		_, err := readReplay(`{"at":5,"command":"00"}` + "\n" + line + "\n")
		require.ErrorContains(t, err, "live.jsonl:2: "+want, line)
	}
	_, err := read(head+"replay: absent.jsonl", scenario.Overrides{})
	assert.ErrorContains(t, err, "absent.jsonl")
}
