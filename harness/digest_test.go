package harness_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/sim"
)

// storedCamera runs the camera on a scene whose pixels count up from 0, into the folder out.
func storedCamera(t *testing.T) (verifyScenario, verifyStored func(harness.VerifyOptions) *compare.Result) {
	load := withCamera(t)
	scene := make([]byte, slicePixels)
	for i := range scene {
		scene[i] = byte(i)
	}
	writeFile(t, "near/ramp.raw", string(scene))
	s, err := load("instruments: {lens: {scene: ramp.raw}}")
	require.NoError(t, err)
	_, err = harness.Run(t.Context(), s, "out", harness.RunOptions{})
	require.NoError(t, err)
	return func(o harness.VerifyOptions) *compare.Result {
			result, _ := verify(t, s, o)
			return result
		}, func(o harness.VerifyOptions) *compare.Result {
			result, err := harness.VerifyFolder(t.Context(), "out", o)
			require.NoError(t, err)
			return result
		}
}

func TestPixelsArePrintedAsTheirDigest(t *testing.T) {
	storedCamera(t)
	downlink := readFile(t, "out/slices.bin")
	decode := func(o harness.DecodeOptions) string {
		var out strings.Builder
		_, err := harness.Decode(t.Context(), camera, strings.NewReader(downlink), &out, o)
		require.NoError(t, err)
		return out.String()
	}
	first, _, _ := strings.Cut(decode(harness.DecodeOptions{}), "\n")
	assert.Equal(t, fmt.Sprintf(`{"record":"slice","offset":0,"number":0,"pixels":"%x"}`, sha256.Sum256([]byte(downlink[1:100]))), first)
	assert.Equal(t, readFile(t, "out/truth.jsonl"), decode(harness.DecodeOptions{}))
	assert.Contains(t, decode(harness.DecodeOptions{Raw: true}), `"pixels":[0,0,1,1,2,2,`)
}

// asFormat1 returns what verifies a copy of a run folder that has only what format 1 has.
func asFormat1(t *testing.T, dir string) func(harness.VerifyOptions) *compare.Result {
	older := filepath.Join(t.TempDir(), "older")
	require.NoError(t, os.CopyFS(older, os.DirFS(dir)))
	m, err := harness.ReadManifest(older)
	require.NoError(t, err)
	m.Format = 1
	m.Files = slices.DeleteFunc(m.Files, func(f harness.File) bool { return f.Name == "codes.jsonl" || f.Name == "dictionary.json" })
	manifest, err := json.Marshal(m)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(older, "manifest.json"), manifest, 0o666))
	return func(o harness.VerifyOptions) *compare.Result {
		result, err := harness.VerifyFolder(t.Context(), older, o)
		require.NoError(t, err)
		return result
	}
}

func TestEveryPixelIsComparedInProcess(t *testing.T) {
	verifyScenario, verifyStored := storedCamera(t)
	sound := verifyScenario(harness.VerifyOptions{Coverage: true})
	assert.True(t, sound.Passed())
	assert.EqualValues(t, 5*(1+slicePixels), sound.Streams[0].Values)
	assert.EqualValues(t, 5*slicePixels, sound.Streams[0].Lossy)
	assert.Contains(t, sound.Coverage.Gaps().Codes[1].Field, "slice.pixels")

	stored := verifyStored(harness.VerifyOptions{Coverage: true})
	assert.True(t, stored.Passed())
	assert.Equal(t, sound.Coverage.Gaps(), stored.Coverage.Gaps())

	findings := verifyScenario(harness.VerifyOptions{NewDecoder: func(c sim.DecoderConfig) (sim.Decoder, error) {
		emit := c.Emit
		c.Emit = func(r *sim.Record) error {
			for k := 70; r.Int("number") >= 3 && k < slicePixels; k++ {
				r.Value("pixels").Codes[k] += 5
			}
			return emit(r)
		}
		return camera.NewDecoder(c)
	}}).Findings()
	require.Len(t, findings, 1)
	f := findings[0]
	assert.Equal(t, []any{"pixels", int64(300), 70, int64(2 * 29), "constant offset"}, []any{f.Field, f.Offset, f.Element, f.Count, f.Cause})
}

func TestADecoderMayPrintTheDigestOrThePixels(t *testing.T) {
	verifyScenario, verifyStored := storedCamera(t)
	inFormat1 := asFormat1(t, "out")
	values := func(codes []byte) (doubled []int) {
		for _, code := range codes {
			doubled = append(doubled, 2*int(code))
		}
		return doubled
	}
	columns := "number"
	for k := range slicePixels {
		columns += fmt.Sprintf(",pixels_%d", slicePixels-1-k)
	}
	for name, form := range map[string]struct {
		header string
		print  func(codes []byte) string
		raw    bool
		// element is where a wrong pixel is placed when the truth has them all.
		element int
	}{
		"digest":          {"number,pixels", func(codes []byte) string { return fmt.Sprintf("%X", sha256.Sum256(codes)) }, false, -1},
		"digest with raw": {"number,pixels", func(codes []byte) string { return fmt.Sprintf("%x", sha256.Sum256(codes)) }, true, -1},
		"values":          {"number,pixels", func(codes []byte) string { return fmt.Sprint(values(codes)) }, false, 41},
		"codes":           {"number,pixels", func(codes []byte) string { return fmt.Sprintf("%d", codes) }, true, 41},
		"columns": {columns, func(codes []byte) (row string) {
			for _, v := range values(codes) {
				row = fmt.Sprint(v) + "," + row
			}
			return row
		}, false, 41},
	} {
		decoder := func(bug byte) harness.VerifyOptions {
			return harness.VerifyOptions{Decoder: &harness.Decoder{Raw: form.raw, Program: program.Func(func(in io.Reader, out io.Writer) error {
				all, err := io.ReadAll(in)
				rows := form.header + "\n"
				for ; len(all) > 0; all = all[1+slicePixels:] {
					if all[0] == 2 {
						all[1+41] += bug
					}
					rows += fmt.Sprintf("%d,%s\n", all[0], form.print(all[1:1+slicePixels]))
				}
				_, _ = io.WriteString(out, rows)
				return err
			})}}
		}
		for element, verify := range map[*int]func(harness.VerifyOptions) *compare.Result{&form.element: verifyScenario, new(form.element): verifyStored, new(-1): inFormat1} {
			sound := verify(decoder(0))
			assert.Empty(t, sound.Findings(), name)
			assert.Equal(t, sound.Streams[0].SentValues, sound.Streams[0].Values, name)
			if findings := verify(decoder(1)).Findings(); assert.Len(t, findings, 1, name) {
				f := findings[0]
				assert.Equal(t, []any{compare.Wrong, "pixels", int64(200), *element}, []any{f.Kind, f.Field, f.Offset, f.Element}, name)
				assert.Equal(t, *element < 0, strings.HasPrefix(f.Expected, "SHA-256 "), name)
			}
		}
	}
}

func TestAShrunkStoredRunKeepsItsDigests(t *testing.T) {
	storedCamera(t)
	result := asFormat1(t, "out")(harness.VerifyOptions{Decoder: &harness.Decoder{ShrinkTo: "failures", Program: program.Func(func(in io.Reader, out io.Writer) error {
		all, err := io.ReadAll(in)
		for ; len(all) > 0; all = all[1+slicePixels:] {
			_, _ = fmt.Fprintf(out, `{"number":%d,"pixels":"%x"}`+"\n", all[0], sha256.Sum256(all[1:slicePixels+1-all[0]/4]))
		}
		return err
	})}})
	require.NotNil(t, result.Smallest)
	assert.EqualValues(t, 1+slicePixels, result.Smallest.Bytes)
	again, err := harness.VerifyFolder(t.Context(), result.Smallest.Dir, harness.VerifyOptions{})
	require.NoError(t, err)
	assert.True(t, again.Passed())
}
