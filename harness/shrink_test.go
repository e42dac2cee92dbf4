package harness_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// editedDecoder is our decoder of some records, with its output changed by a bug.
func editedDecoder(t *testing.T, computer string, bug func(output []byte) ([]byte, error), records ...string) program.Func {
	kind, err := harness.Computer(computer)
	require.NoError(t, err)
	return func(in io.Reader, out io.Writer) error {
		var b bytes.Buffer
		_, _ = harness.Decode(context.Background(), kind, in, &b, harness.DecodeOptions{Records: records}) // an empty downlink is no crash
		output, failure := bug(b.Bytes())
		_, err := out.Write(output)
		return errors.Join(failure, err)
	}
}

func replacing(pattern, with string) func([]byte) ([]byte, error) {
	re := regexp.MustCompile(pattern)
	return func(b []byte) ([]byte, error) { return re.ReplaceAll(b, []byte(with)), nil }
}

func TestTheSmallestFailureRepeatsUntilTheBugIsFixed(t *testing.T) {
	const (
		sampex = `{version: 1, computer: dpu, duration: 2m, faults: [{kind: bad_checksum, record: status, at: 1m}]}`
		cruise = `{version: 1, computer: fds, duration: 20m}`
	)
	for name, c := range map[string]struct {
		scenario, computer, record string
		bug                        func([]byte) ([]byte, error)
		kind                       compare.Kind
		mostBytes                  int64
	}{
		"a wrong value":    {sampex, "dpu", "status", replacing(`"sequence":7,`, `"sequence":8,`), compare.Wrong, 122},
		"a missing record": {sampex, "dpu", "status", replacing(`.*"sequence":7,.*\n`, ""), compare.Missing, 2 * 122},
		"a crash on damage": {sampex, "dpu", "status", func(b []byte) ([]byte, error) {
			if i := bytes.Index(b, []byte(`"kind":"checksum"`)); i >= 0 {
				return b[:i], errors.New("bad checksum")
			}
			return b, nil
		}, compare.Crash, 2 * 122},
		"records that span frames": {cruise, "fds", "mag", replacing(`"dx":\[-?\d+`, `"dx":[99`), compare.Wrong, 2 * 960},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			require.NoError(t, os.WriteFile("s.yaml", []byte(c.scenario), 0o666))
			s, err := harness.Load("s.yaml", scenario.Overrides{})
			require.NoError(t, err)
			_, err = harness.Run(t.Context(), s, "stored", harness.RunOptions{})
			require.NoError(t, err)

			buggy := &harness.Decoder{Program: editedDecoder(t, c.computer, c.bug, c.record, "problem"), Require: []string{c.record}, ShrinkTo: "failures"}
			o := harness.VerifyOptions{Decoder: buggy, Notice: func(message string) { t.Error(message) }}
			for folder, job := range map[string]harness.Job[*compare.Result]{"s": harness.VerifyJob(s, o), "stored": harness.VerifyFolderJob("stored", o)} {
				result, err := job(t.Context())
				require.NoError(t, err)
				require.NotNil(t, result.Smallest, folder)
				assert.Equal(t, filepath.Join("failures", folder), result.Smallest.Dir)
				assert.LessOrEqual(t, result.Smallest.Bytes, c.mostBytes, folder)

				on := func(d *harness.Decoder) []*compare.Finding {
					again, err := harness.VerifyFolder(t.Context(), result.Smallest.Dir, harness.VerifyOptions{Decoder: d})
					require.NoError(t, err)
					return again.Findings()
				}
				var kinds []compare.Kind
				for _, f := range on(buggy) {
					kinds = append(kinds, f.Kind)
				}
				assert.Contains(t, kinds, c.kind, folder)
				assert.Empty(t, on(&harness.Decoder{Program: editedDecoder(t, c.computer, replacing(`^$`, ""), c.record), Require: buggy.Require}), folder)
				assert.Empty(t, on(nil), folder)
			}
		})
	}
}

func TestTheSmallestFailureLeavesADecoderEnoughToLock(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("s.yaml", []byte(`{version: 1, computer: dpu, duration: 2m}`), 0o666))
	s, err := harness.Load("s.yaml", scenario.Overrides{})
	require.NoError(t, err)
	needsThree := func(bug func([]byte) ([]byte, error)) harness.VerifyOptions {
		return harness.VerifyOptions{Decoder: &harness.Decoder{ShrinkTo: "failures", Require: []string{"status"}, Program: editedDecoder(t, "dpu", func(b []byte) ([]byte, error) {
			if bytes.Count(b, []byte("\n")) < 3 {
				return nil, nil
			}
			return bug(b)
		}, "status")}}
	}
	result, err := harness.Verify(t.Context(), s, needsThree(replacing(`.*"sequence":7,.*\n`, "")))
	require.NoError(t, err)
	require.NotNil(t, result.Smallest)
	mended, err := harness.VerifyFolder(t.Context(), result.Smallest.Dir, needsThree(replacing(`^$`, "")))
	require.NoError(t, err)
	assert.Empty(t, mended.Findings())
}
