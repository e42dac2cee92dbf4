package scenario_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

const changed = "the file has changed since the scenario was loaded"

// longTable has one value in a row each second, and takes several blocks.
func longTable(value int) []byte {
	table := []byte("time,a\n")
	for second := range 20_000 {
		table = fmt.Appendf(table, "%d,%d\n", second, value)
	}
	return table
}

// loadBeside loads a scenario that reads a file named data, and returns what replaces that file's content.
func loadBeside(t *testing.T, source string, data []byte) (*scenario.Scenario, func([]byte)) {
	t.Helper()
	dir := t.TempDir()
	replace := func(content []byte) { require.NoError(t, os.WriteFile(filepath.Join(dir, "data"), content, 0o666)) }
	replace(data)
	s, err := scenario.Read(filepath.Join(dir, "s.yaml"), strings.NewReader(source), scenario.Options{Computer: harness.Computer})
	require.NoError(t, err)
	return s, replace
}

func TestATableThatChangesDuringARunIsNeverMixedIn(t *testing.T) {
	t.Parallel()
	first := longTable(1111)
	for name, c := range map[string]struct {
		content []byte
		fails   bool
	}{
		"replaced":    {longTable(2222), true},
		"one digit":   {bytes.Replace(first, []byte("19000,1111"), []byte("19000,1112"), 1), true},
		"cut short":   {first[:len(first)-3], true},
		"emptied":     {nil, true},
		"saved again": {first, false},
		"added to":    {append(bytes.Clone(first), "20000,2222\n"...), false},
	} {
		s, replace := loadBeside(t, head+"instruments: {dpu: {vcc: {table: data}}}", first)
		bank, err := signal.NewBank(s.Kind.Dictionary, sim.Config{Drives: s.Drives}, nil)
		require.NoError(t, err)
		level := bank.Level("dpu.vcc", nil)
		for at := time.Duration(0); at < 20_010*time.Second && bank.Err() == nil; at += time.Second {
			if value := level.Mean(at, at+time.Second); value != 1111 {
				require.Error(t, bank.Err(), "%s: %v at %s", name, value, at)
			}
			if at == 10*time.Second {
				replace(c.content)
			}
		}
		bank.Close()
		if c.fails {
			assert.ErrorContains(t, bank.Err(), changed, name)
		} else {
			assert.NoError(t, bank.Err(), name)
		}
	}
}

func TestEveryComputerStopsAtATableThatHasChanged(t *testing.T) {
	t.Parallel()
	for computer, instruments := range map[string]string{
		"dpu": "{dpu: {vcc: {table: data}}}",
		"fds": "{mag: {x: {table: data}}}",
		"cds": "{mag: {x: {table: data}}}",
		"fos": "{monitor: {yhvvlt: {table: data}}}",
	} {
		s, replace := loadBeside(t, "version: 1\nduration: 3m\ncomputer: "+computer+"\ninstruments: "+instruments, []byte("time,a\n0,1\n"))
		replace([]byte("time,a\n0,2\n"))
		_, err := harness.Run(t.Context(), s, t.TempDir(), harness.RunOptions{})
		require.ErrorContains(t, err, changed, computer)
		_, err = s.Draft().Read(scenario.Overrides{})
		require.ErrorContains(t, err, changed, "as a sweep reads it again")
	}
}

func TestALiveLogThatChangesIsNeverMixedIn(t *testing.T) {
	s, replace := loadBeside(t, head+"replay: data", []byte(`{"at":1,"command":"00"}`+"\n"))
	replace([]byte(`{"at":2,"command":"00"}` + "\n"))
	var first error
	for _, first = range s.Events() {
		break
	}
	assert.ErrorContains(t, first, changed)
}
