package flatsattest_test

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/flatsattest"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// spy takes the failures that would otherwise fail the test.
type spy struct {
	testing.TB
	failure, fatal string
}

func (s *spy) Error(args ...any) { s.failure = fmt.Sprint(args...) }

func (s *spy) Fatal(args ...any) {
	s.fatal = fmt.Sprint(args...)
	runtime.Goexit()
}

func watch(t *testing.T, source string, d harness.Decoder) *spy {
	s := &spy{TB: t}
	var done sync.WaitGroup
	done.Go(func() { flatsattest.Verify(s, source, d) })
	done.Wait()
	return s
}

func TestFindingsFailTheTestAndMistakesEndIt(t *testing.T) {
	s, err := harness.Load("sampex-replay", scenario.Overrides{Duration: time.Minute})
	require.NoError(t, err)
	dir := t.TempDir()
	_, err = harness.Run(t.Context(), s, dir, harness.RunOptions{})
	require.NoError(t, err)

	right := harness.Decoder{Program: program.Func(statusCounters)}
	assert.Equal(t, &spy{TB: t}, watch(t, dir, right))
	assert.Contains(t, watch(t, dir, harness.Decoder{Program: right.Program, Require: []string{"housekeeping"}}).failure, "housekeeping: missing")
	assert.Contains(t, watch(t, dir, harness.Decoder{Program: program.Command("exit 3")}).failure, "exit status 3")
	assert.Contains(t, watch(t, "sampex-repay", right).fatal, `did you mean "sampex-replay"`)
	assert.Contains(t, watch(t, dir, harness.Decoder{}).fatal, "no Program")
}

func TestADecoderOfAUsersSpacecraft(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("hk.csv", []byte("name,data_type,bit_length\nA,int,8\n"), 0o666))
	require.NoError(t, os.WriteFile("s.yaml", []byte("{version: 1, computer: hk.csv, duration: 3s, instruments: {A: -2}}"), 0o666))
	decoder := func(read func(byte) int) harness.Decoder {
		return harness.Decoder{Program: program.Func(func(in io.Reader, out io.Writer) error {
			data, err := io.ReadAll(in)
			for packet := range slices.Chunk(data, 7) {
				_, _ = fmt.Fprintf(out, "{\"A\": %d}\n", read(packet[6]))
			}
			return err
		})}
	}
	assert.Equal(t, &spy{TB: t}, watch(t, "s.yaml", decoder(func(b byte) int { return int(int8(b)) })))
	assert.Contains(t, watch(t, "s.yaml", decoder(func(b byte) int { return int(b) })).failure, "sign lost")
}
