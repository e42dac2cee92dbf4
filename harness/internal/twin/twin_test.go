package twin_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/twin"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func load(t testing.TB, text string) *scenario.Scenario {
	path := filepath.Join(t.TempDir(), "twin.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	s, err := harness.Load(path, scenario.Overrides{})
	require.NoError(t, err)
	return s
}

// fly returns the packets of a scenario that has no commands or faults.
func fly(t testing.TB, s *scenario.Scenario) []byte {
	rig := simtest.New(t, s.Kind, sim.Config{Start: s.Start, Seed: s.Seed})
	rig.At(s.Duration).Finish()
	return rig.Streams["packets"]
}

func scenarioOf(computer, rest string) string {
	return "version: 1\n" + rest + "\ncomputer:\n  " + strings.ReplaceAll(computer, "\n", "\n  ") + "\n"
}

func twinOf(t *testing.T, computer string, capture []byte) (kind sim.Kind, text string, notes []string) {
	kind = load(t, scenarioOf(computer, "duration: 1s")).Kind
	text, notes, err := twin.Scenario(t.Context(), kind, bytes.NewReader(capture), twin.Options{Computer: computer, Name: "pass.bin"})
	require.NoError(t, err)
	return kind, text, notes
}

const madeUp = `spacecraft: madeup
secondary_header: {SECONDS: u32, SUBSECONDS: u16}
time: {fields: [SECONDS, SUBSECONDS], code: cuc, epoch: 2000-01-01, scale: utc}
packets:
  HK:
    apid: 1
    fields:
      VERSION: u64
      FRAME: u8
      SLOT: u8
      STEP: u16
      MODE: {type: u8, states: [SAFE, "a: b", default]}
      VOLTS: {type: u16, scale: 0.001, unit: V}
      TEMP: f32
      NAME: {type: char, count: 4}
      AXES: {type: i16, count: 2}
  ROWS: {apid: 2, fields: {N: u8, DATA: {type: bytes, count: N}}}
  BOOT: {apid: 3, fields: {CAUSE: u8}}`

const madeUpBehaviour = `
telemetry:
  HK: 2s
  ROWS: {every: 1m, at: 7s, burst: 5, spacing: 250ms}
  BOOT: {every: 1d, at: 3s}
values:
  VERSION: 18446744073709551613
  HK: {CCSDS_SEQUENCE_COUNT: {counter: {from: 16000}}}
  FRAME: {counter: {from: 250, step: 3}}
  SLOT: {counter: {from: 2, modulo: 60}}
  STEP: {cycle: [5, 900, 7]}
  MODE: {step: {at: 301s, before: SAFE, after: "a: b"}}
  VOLTS: {noise: {mean: 7.8, sigma: 0.1}}
  TEMP: {sine: {period: 400s, amplitude: 5, offset: 20}}
  NAME: "$x #"
  AXES: {elements: [-3, {ramp: {to: 20m, before: 0, after: 12000}}]}
  N: {cycle: [2, 4]}
  CAUSE: 9`

func TestATwinFindsWhatACaptureWasMadeFrom(t *testing.T) {
	t.Parallel()
	capture := fly(t, load(t, scenarioOf(madeUp+madeUpBehaviour, "start: 2031-05-06T07:08:09Z\nduration: 20m")))
	kind, text, notes := twinOf(t, madeUp, capture)
	assert.Empty(t, notes)
	for _, want := range []string{
		"start: 2031-05-06T07:08:09Z\n", "duration: 19m59s\n",
		"HK: 2s  # 600 in", "ROWS: {every: 1m, at: 7s, burst: 5, spacing: 250ms}", "BOOT: {every: 19m59s, at: 3s}",
		"CCSDS_SEQUENCE_COUNT: {counter: {from: 16000}}", "VERSION: 18446744073709551613\n",
		"FRAME: {counter: {from: 250, step: 3}}", "SLOT: {counter: {from: 2, modulo: 60}}", "STEP: {cycle: [5, 900, 7]}",
		`before: SAFE, after: "a: b"}}`, `NAME: "$x #"`, "- -3\n", "- {counter: {from: 0, step: 20}}", "N: {cycle: [2, 4]}",
	} {
		assert.Contains(t, text, want)
	}
	assert.Regexp(t, `VOLTS: \{clip: \{min: 7\.\d+, max: 8\.\d+, of: \{noise: \{mean: 7\.(79|8)\d*, sigma: 0\.(09\d|1)\}\}\}\}  # V`, text)
	assert.Regexp(t, `TEMP: .*sine: \{period: 6m(39\.9\d*|40(\.[01]\d*)?)s, at: \S+, amplitude: 5, offset: 20\}`, text)
	assertAlike(t, kind, capture, fly(t, load(t, text)))
}

func TestATwinOfPacketsWithNoTimeKeepsTheirMix(t *testing.T) {
	t.Parallel()
	const computer = "packets: {A: {apid: 1, fields: {X: u8}}, B: {apid: 2, fields: {Y: u8}}}"
	capture := fly(t, load(t, scenarioOf(computer+"\ntelemetry: {A: 100ms, B: 1s}", "duration: 30s")))
	capture = append(capture, 0, 9, 0xC0, 0, 0, 0, 0xFF)
	kind, text, notes := twinOf(t, computer, capture)
	assert.Contains(t, strings.Join(notes, "\n"), "the commonest is taken to come each second")
	assert.Contains(t, strings.Join(notes, "\n"), "1 of the packets have no definition")
	assertAlike(t, kind, capture, fly(t, load(t, text)))
}

func TestATwinRunsEvenlyOverAClockThatWasSet(t *testing.T) {
	t.Parallel()
	part := func(start string) []byte {
		return fly(t, load(t, scenarioOf(madeUp+"\ntelemetry: {HK: 2s}", "duration: 1m\nstart: "+start)))
	}
	_, text, notes := twinOf(t, madeUp, slices.Concat(part("2000-01-01T00:00:00Z"), part("2031-01-01T00:00:00Z"), part("2030-01-01T00:00:00Z")))
	assert.Contains(t, text, "duration: 2m59s\n")
	assert.Contains(t, text, "HK: 2s  # 90 in")
	assert.Contains(t, notes[0], "in 2 of them")
}

func TestACaptureWithNoKnownPacketIsRefused(t *testing.T) {
	kind := load(t, scenarioOf(madeUp, "duration: 1s")).Kind
	for _, capture := range []string{"", "\x00\x09\xC0\x00\x00\x00\xFF"} {
		_, _, err := twin.Scenario(t.Context(), kind, strings.NewReader(capture), twin.Options{Name: "pass.bin"})
		assert.ErrorContains(t, err, "pass.bin has no packet that the definition describes")
	}
}

// numbers returns the finite values of each field of each type, and the records by type.
func numbers(t *testing.T, kind sim.Kind, packets []byte) (map[*dict.Field][]float64, map[*dict.Record]simtest.Records) {
	records, err := simtest.Decode(kind, sim.DecoderConfig{}, packets, len(packets))
	require.NoError(t, err)
	values := map[*dict.Field][]float64{}
	byType := map[*dict.Record]simtest.Records{}
	for _, r := range records {
		byType[r.Type] = append(byType[r.Type], r)
		for i := range r.Type.Fields {
			f := &r.Type.Fields[i]
			for k := 0; k < f.Len(&r.Values[i]) && !f.Structural; k++ {
				if value := r.Read(i, k, false); value.IsNumber() && math.Abs(value.Float()) <= math.MaxFloat64 {
					values[f] = append(values[f], value.Float())
				}
			}
		}
	}
	return values, byType
}

// assertAlike asks that the mix and the constants are kept, and that nearly every other field keeps its range, mean and spread.
func assertAlike(t *testing.T, kind sim.Kind, capture, imitation []byte) {
	wanted, wantedTypes := numbers(t, kind, capture)
	found, foundTypes := numbers(t, kind, imitation)
	assert.Empty(t, foundTypes[dict.Problem])
	var unlike []string
	varying := 0
	records := kind.Dictionary.Records
	for _, r := range records[:len(records)-1] {
		n := float64(len(wantedTypes[r]))
		assert.InDelta(t, n, len(foundTypes[r]), 0.03*n, "how many %s", r.Name)
		for i := range r.Fields {
			f := &r.Fields[i]
			want, got := wanted[f], found[f]
			if len(want) == 0 || f.Layout != nil && (f.Layout.Check != nil || f.Layout.Overlay) {
				continue
			}
			require.NotEmpty(t, got, "%s.%s", r.Name, f.Name)
			least, most := slices.Min(want), slices.Max(want)
			if least == most {
				assert.Equal(t, []float64{least}, slices.Compact(got), "%s.%s", r.Name, f.Name)
				continue
			}
			varying++
			slack := 0.1 * (most - least)
			isInRange := slices.Min(got) >= least-slack && slices.Max(got) <= most+slack
			if !isInRange || !haveSameMoments(want, got, n) && !haveSameMoments(trimmed(want), trimmed(got), n) {
				unlike = append(unlike, fmt.Sprintf("%s.%s: %s, not %s", r.Name, f.Name, describe(got), describe(want)))
			}
		}
	}
	t.Logf("%d of %d varying fields are unlike: %s", len(unlike), varying, strings.Join(unlike[:min(len(unlike), 6)], "\n"))
	assert.LessOrEqual(t, len(unlike), varying/20)
	for _, r := range records[:len(records)-1] {
		if want, got := wantedTypes[r], foundTypes[r]; len(want) > 50 && !want[25].Time.IsZero() {
			assert.WithinDuration(t, want[25].Time, got[25].Time, 2*time.Second, r.Name)
		}
	}
}

// haveSameMoments allows for chance among so many packets.
func haveSameMoments(want, got []float64, packets float64) bool {
	mean, sigma := stat.PopMeanStdDev(want, nil)
	gotMean, gotSigma := stat.PopMeanStdDev(got, nil)
	chance := 2 / math.Sqrt(packets)
	return math.Abs(gotMean-mean) <= (0.25+chance)*sigma && math.Abs(gotSigma-sigma) <= (0.35+chance)*sigma
}

// trimmed drops the 2% at each end, since a twin need not have a capture's outliers.
func trimmed(values []float64) []float64 {
	n := (len(values) + 49) / 50
	if len(values) <= 2*n {
		return values
	}
	return slices.Sorted(slices.Values(values))[n : len(values)-n]
}

func describe(values []float64) string {
	mean, sigma := stat.PopMeanStdDev(values, nil)
	return fmt.Sprintf("%.4g ± %.3g in %.4g to %.4g", mean, sigma, slices.Min(values), slices.Max(values))
}

func TestATwinOfEachRealCaptureHasItsStatistics(t *testing.T) {
	t.Parallel()
	metas, err := filepath.Glob(filepath.Join(simtest.FlightData(t, "../missions/packets"), "*", "meta.json"))
	require.NoError(t, err)
	require.NotEmpty(t, metas)
	for _, path := range metas {
		dir := filepath.Dir(path)
		t.Run(filepath.Base(dir), func(t *testing.T) {
			var meta struct {
				Definition  string
				Definitions map[int]string
			}
			written, err := os.ReadFile(path)
			require.NoError(t, err)
			require.NoError(t, json.Unmarshal(written, &meta))
			var files []string
			for _, apid := range slices.Sorted(maps.Keys(meta.Definitions)) {
				files = append(files, fmt.Sprintf("{file: %q, apid: %d}", filepath.Join(dir, meta.Definitions[apid]), apid))
			}
			if meta.Definition != "" {
				files = []string{fmt.Sprintf("%q", filepath.Join(dir, meta.Definition))}
			}
			capture, err := os.ReadFile(filepath.Join(dir, "packets.bin"))
			require.NoError(t, err)
			kind, text, _ := twinOf(t, "definition: ["+strings.Join(files, ", ")+"]", capture)
			assertAlike(t, kind, capture, fly(t, load(t, text)))
		})
	}
}

// BenchmarkMemory shows that what is kept does not grow with the capture.
func BenchmarkMemory(b *testing.B) {
	s := load(b, scenarioOf(madeUp+madeUpBehaviour, "duration: 3h"))
	capture := fly(b, s)
	for _, copies := range []int{10, 100} {
		b.Run(fmt.Sprint(copies, "_copies"), func(b *testing.B) {
			var held uint64
			for b.Loop() {
				var parts []io.Reader
				for range copies {
					parts = append(parts, bytes.NewReader(capture))
				}
				_, _, err := twin.Scenario(b.Context(), s.Kind, io.MultiReader(append(parts, heapAtEnd{&held})...), twin.Options{})
				require.NoError(b, err)
			}
			b.ReportMetric(float64(held)/1e6, "MB-held")
		})
	}
}

// heapAtEnd is an empty reader that notes the heap in use when it is read.
type heapAtEnd struct{ held *uint64 }

func (h heapAtEnd) Read([]byte) (int, error) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	*h.held = stats.HeapAlloc
	return 0, io.EOF
}
