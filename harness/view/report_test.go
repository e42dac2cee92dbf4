package view

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/chart"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/harness/sweep"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func TestEveryDisplayNamesWhatItsDictionaryHas(t *testing.T) {
	for _, kind := range harness.Computers() {
		d, display := kind.Dictionary, kind.Display()
		hasMode := func(name string) bool {
			return slices.ContainsFunc(d.Modes, func(m dict.Mode) bool { return m.Name == name })
		}
		for _, l := range display.Lanes {
			assert.True(t, hasMode(l.Mode), l.Mode)
		}
		for _, p := range display.Plots {
			assert.NotContains(t, []string{p.Title, p.Doc, p.Quantity, p.Unit}, "")
			assert.True(t, slices.IsSorted(p.Frequencies), p.Title)
			for _, trace := range p.Traces {
				if trace.Record == nil {
					assert.True(t, hasMode(trace.Mode), trace.Mode)
					continue
				}
				assert.True(t, slices.Contains(d.Records, trace.Record), p.Title)
				for _, name := range []string{trace.Field, trace.EveryField, trace.Quality, trace.Against, trace.Length, trace.Series} {
					_, found := trace.Record.Find(name)
					assert.True(t, found || name == "", "%s: %s", p.Title, name)
				}
			}
		}
	}
}

// inOrder checks that a page says some things, one after another.
func inOrder(t *testing.T, page string, phrases ...string) {
	t.Helper()
	rest := words(page)
	for _, phrase := range phrases {
		_, after, found := strings.Cut(rest, phrase)
		require.True(t, found, "%q is not in: %.1500s", phrase, rest)
		rest = after
	}
}

const sampex = `computer: dpu
duration: 3m
instruments: {hilt: {ssd1: {rate: [100, {gaussian: {at: 70s, width: 1s, peak: 90000}}]}}}
commands:
  - {at: 0s, send: set_high_res_threshold, args: {sensor: hilt, counts: 0}}
  - {at: 20s, raw: FFFFFFFFFFFFFFFF}
  - {at: 100s, send: start_ground_pass}
  - {at: 150s, send: set_power, args: {unit: pet, state: off}}
faults: [{kind: bad_checksum, record: status, at: 30s, name: spoilt}]
expect: [{record: status}, {record: problem, never: true}]
`

func TestAFailingReportOpensWithTheReasonAndEndsWithTheScience(t *testing.T) {
	r := verified(t, written(t, t.TempDir(), sampex), harness.VerifyOptions{})
	page := pageOf(t, r)
	inOrder(t, page, "FAIL", "1 of 2 expectations not met", "Expected no problem: found 2", "Decoder: flatsat's own", "PASS at least 1 status", "FAIL no problem",
		"Commands (red if refused or lost)", "Ground passes", "PET power", "Faults",
		"set_high_res_threshold sensor=hilt counts=0 accepted", "no valid command refused", "2m30s PET power off", "spoilt bad_checksum packets 1",
		"Findings None.", "HILT counts through the belts", "Time (UTC), from 1992-", "Counts (per 100 ms)", "SSD1")
	assert.NotRegexp(t, `<script|(src|href)="(https?:)?//|url\(|@import`, page)

	passes := slices.DeleteFunc(slices.Clone(r.lanes[0].states.Spans), func(s chart.Span) bool { return s.State != "pass" })
	require.Len(t, passes, 2)
	assert.InDelta(t, 100, passes[0].From, 1)
	assert.InDelta(t, 181, passes[1].From, 1, "the pass that ends the run")
	_, peak := r.figure(t, "HILT counts through the belts").lineOf[0].Range()
	assert.InEpsilon(t, 9000, peak, 0.06)
}

func TestFindingMarksJustItsBits(t *testing.T) {
	s := written(t, t.TempDir(), "computer: dpu\nduration: 12s\n")
	r := verified(t, s, harness.VerifyOptions{NewDecoder: func(c sim.DecoderConfig) (sim.Decoder, error) {
		emit := c.Emit
		c.Emit = func(r *sim.Record) error {
			if r.Type.Name == "status" {
				r.Value("apid").Set(7)
			}
			return emit(r)
		}
		return s.Kind.NewDecoder(c)
	}})
	page := pageOf(t, r)
	inOrder(t, page, "FAIL", "1 finding.", "status.apid: wrong", "expected 39", "byte 0 08", "byte 1 27")
	// CCSDS 133.0-B: the APID is the low 11 bits of the first two bytes.
	assert.Contains(t, page, "<span>00001<mark>000</mark></span>")
	assert.Contains(t, page, "<span><mark>00100111</mark></span>")
	assert.Equal(t, 2, strings.Count(page, "<mark>"))
}

// markup would show, or run, if it were taken for anything but text.
const markup = `</title></text></pre><script>document.title='taken'</script><img src=x onerror=document.title='taken'>`

// withMarkup verifies a decoder that prints markup, on a scenario that is full of it.
func withMarkup(t *testing.T) *Run {
	s := written(t, t.TempDir(), fmt.Sprintf("computer: dpu\nduration: 30s\ndescription: %q\nfaults: [{kind: lost, at: 6s, name: %[1]q}]\n"+
		"expect: [{record: problem, where: %q}]\n", markup+"\x1b[2J\u202e", fmt.Sprintf("detail == %q", markup)))
	s.Name = markup
	return verified(t, s, harness.VerifyOptions{Decoder: &harness.Decoder{Program: program.Func(func(_ io.Reader, out io.Writer) error {
		_, err := fmt.Fprintf(out, `{"record":"status","offset":96,"apid":3,"sequence":%q,%[1]q:1}`+"\n", markup)
		return errors.Join(err, errors.New(markup))
	})}})
}

func TestTextFromElsewhereStaysText(t *testing.T) {
	page := pageOf(t, withMarkup(t))
	assert.NotRegexp(t, "<script|<img|\x1b|\u202e", page)
	assert.GreaterOrEqual(t, strings.Count(words(page), markup), 6, "the title, the verdict, the description, the fault, the expectation and the decoder's error")
}

func TestVoyagersFieldAndSpectrogramShareAUnitAcrossFormats(t *testing.T) {
	for _, program := range []string{"VIM-5", "VIM-7"} {
		r := verified(t, written(t, t.TempDir(), "computer: fds\nduration: 12m\nsettings: {program: "+program+"}\ninstruments: {mag: {x: 1600}, pws: {filter11: 200}}\n"), harness.VerifyOptions{})
		low, high := r.figure(t, "Magnetic field").lineOf[0].Range()
		assert.Equal(t, [2]float64{1600, 1600}, [2]float64{low, high}, program)
		inOrder(t, pageOf(t, r), "PASS", "Data mode", "Field (12-bit counts)", "PWS spectrogram", "Frequency (Hz)", "Amplitude (8-bit counts)", "150", "200")
	}
}

const galileo = `computer: cds
duration: 30m
until: {record: ssi_image}
settings: {mode: AL8}
instruments: {ssi: {scene: scene.png}}
commands:
  - {at: 0s, send: ssi_exposure, args: {number: 10}}
  - {at: 0s, send: 6TMREC, args: {format: IM8, frames: 13}}
  - {at: 30s, send: playback_window, args: {recording: 1}}
  - {at: 30s, send: playback_select, args: {source: ssi}}
  - {at: 30s, send: playback_cutout, args: {line: 16, sample: 40, lines: 24, samples: 64}}
  - {at: 30s, send: playback_ict, args: {q: 20}}
  - {at: 30s, send: playback, args: {action: start}}
`

// withScene writes the Galileo scenario and what its camera sees.
func withScene(t *testing.T, dir string) (*scenario.Scenario, *image.Gray) {
	scene := image.NewGray(image.Rect(0, 0, 800, 800))
	for i := range 60 * 800 {
		scene.Pix[i] = byte(i%800*3 + i/800*7)
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "scene.png"), encoded(t, scene), 0o666))
	return written(t, dir, galileo), scene
}

func TestGalileosPictureStandsBesideWhatTheCameraSaw(t *testing.T) {
	dir := t.TempDir()
	s, scene := withScene(t, dir)
	_, err := harness.Run(t.Context(), s, filepath.Join(dir, "run"), harness.RunOptions{})
	require.NoError(t, err)
	for _, r := range []*Run{verified(t, s, harness.VerifyOptions{}), reviewed(t, filepath.Join(dir, "run"))} {
		page := pageOf(t, r)
		inOrder(t, page, "PASS", "Telemetry mode", "Recording IM8", "until 1 ssi_image", "64 × 24 pixels. It differs from the original by", "Buffer levels", "Waiting (VCDUs)")
		shown := pictures(t, page)
		require.Len(t, shown, 2)
		assert.Equal(t, encoded(t, scene.SubImage(image.Rect(40, 16, 104, 40))), encoded(t, shown[1]))
		assert.NotEqual(t, shown[0], shown[1], "the ICT loses something")
	}

	require.NoError(t, os.WriteFile(filepath.Join(dir, "scene.png"), encoded(t, image.NewGray(image.Rect(0, 0, 8, 8))), 0o666))
	page := pageOf(t, reviewed(t, filepath.Join(dir, "run")))
	inOrder(t, page, "PASS", "is not shown, since its scenario now gives other bytes than frames.bin", "playback_ict q=20", "64 × 24 pixels. As decoded")
	assert.Len(t, pictures(t, page), 1, "another scene is not passed off as the original")
	assert.NotContains(t, words(page), "Waiting (VCDUs)")
}

func TestStoredRunIsJudgedByItsOwnTruth(t *testing.T) {
	dir := t.TempDir()
	m, err := harness.Run(t.Context(), written(t, dir, "computer: dpu\nduration: 6s\n"), dir, harness.RunOptions{})
	require.NoError(t, err)
	assert.Equal(t, "PASS", reviewed(t, dir).Verdict())

	change := func(name, old, replacement string) (digest string) {
		content, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		content = bytes.Replace(content, []byte(old), []byte(replacement), 1)
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o666))
		return fmt.Sprintf("%x", sha256.Sum256(content))
	}
	require.Equal(t, "codes.jsonl", m.Files[2].Name)
	change("manifest.json", m.Files[2].SHA256, change("codes.jsonl", ",8899,", ",8898,"))
	inOrder(t, pageOf(t, reviewed(t, dir)), "FAIL", "days: wrong", "expected 8898", "HILT power")
}

func TestDifferenceFromTheOriginalLeavesOutMissingLines(t *testing.T) {
	original := &image.Gray{Pix: []byte{10, 20, 30, 40}, Stride: 2, Rect: image.Rect(0, 0, 2, 2)}
	decoded := &image.RGBA{Pix: []byte{13, 13, 13, 255, 16, 16, 16, 255, 255, 0, 255, 255, 255, 0, 255, 255}, Stride: 8, Rect: original.Rect}
	assert.Equal(t, "2 × 2 pixels. Lines that never came are in colour: 1. It differs from the original by 3.54 DN rms, and by 4 DN at most.", describe(decoded, original))
}

func TestFOSLineIsDrawnAtItsWavelength(t *testing.T) {
	s, err := harness.Load("fos-spectrum", scenario.Overrides{})
	require.NoError(t, err)
	r := verified(t, s, harness.VerifyOptions{})
	inOrder(t, pageOf(t, r), "Observation 1", "1900", "Wavelength (Å)", "Count rate (counts/s)", "Observation 2")
	quasar, peak := r.figure(t, "Spectrum").observations[0], 1000
	for i, y := range quasar.y {
		if y > quasar.y[peak] {
			peak = i
		}
	}
	assert.InDelta(t, 1909, quasar.x[peak], 1.5)
	dumps := slices.DeleteFunc(r.lanes[len(r.lanes)-1].states.Spans, func(s chart.Span) bool { return s.State == "" })
	assert.Len(t, dumps, 6, "two logs and four readouts, however short")
}

func TestManySpectraOfOneReadoutAreAllDrawn(t *testing.T) {
	kind, err := harness.Computer("fos")
	require.NoError(t, err)
	f := newFigure(kind.Display().Plots[0])
	for spectra, lines := range map[int]int{2: 2, 8: 0} {
		c := f.spectrum(&observation{setUp: setUp{length: 3}, x: []float64{0, 1500, 1400}, y: make([]float64, 3*spectra)}, chart.Axis{})
		from, to := c.Extent()
		assert.Equal(t, [2]float64{1400, 1500}, [2]float64{from, to}, "a wavelength of 0 is none")
		if assert.Len(t, c.Lines, lines); lines == 0 {
			assert.Equal(t, spectra, c.Heat.Grid.Elements)
		}
	}
}

// The week is made up, with noise in every trace and picture, so that nothing compresses.
func TestAWeekStaysUnderFiveMegabytesAndKeepsItsSpikes(t *testing.T) {
	if testing.Short() {
		t.Skip("it draws the largest reports")
	}
	const week, records = 7 * 24 * time.Hour, 2000
	random := rand.New(rand.NewPCG(1, 2))
	for _, kind := range harness.Computers() {
		r, start := &Run{Result: &compare.Result{}}, kind.Dictionary.Start
		r.Begin(kind, &harness.Manifest{Start: start, Duration: week.Seconds()})
		all := map[*dict.Record]*sim.Record{}
		for i := range records {
			at, modes := week/records*time.Duration(i), map[string]int64{}
			for _, m := range kind.Dictionary.Modes {
				modes[m.Name] = random.Int64N(4)
			}
			r.Modes(at, modes)
			r.Command(harness.CommandLog{At: at.Seconds(), Bytes: "0123456789abcdef"})
			r.Fault(harness.FaultLog{At: at.Seconds(), Fault: fmt.Sprint(i)})
			r.Notice("the recorder is full")
			for _, p := range r.display.Plots {
				for _, trace := range p.Traces {
					if trace.Record == nil {
						continue
					} else if all[trace.Record] == nil {
						all[trace.Record] = sim.NewRecord(trace.Record)
					}
					v := all[trace.Record].Value(trace.Field)
					v.Clear()
					for range min(max(trace.Record.Field(trace.Field).Count, 1), 160) {
						v.Add(random.Int64N(100))
					}
					if i == 1234 {
						v.Codes[0] = 250
					}
				}
			}
			for _, record := range all {
				record.Time = start.Add(at)
				r.Record(record)
			}
		}
		for i := 0; i < mostPictures && r.display.Pictures; i++ {
			noise := image.NewGray(image.Rect(0, 0, 800, 800))
			_, _ = rand.NewChaCha8([32]byte{byte(i)}).Read(noise.Pix) // it cannot fail
			r.Original(fmt.Sprint(i), func() *image.Gray { return noise })
			r.Product(fmt.Sprint(i), encoded(t, noise))
		}
		assert.Less(t, len(pageOf(t, r)), 5_000_000, kind.Dictionary.Name)
		for _, f := range r.figures {
			if trace := f.Traces[0]; f.Kind == dict.TimeSeries && trace.Every > 0 {
				_, peak := f.lineOf[0].Range()
				assert.GreaterOrEqual(t, peak, trace.Record.Field(trace.Field).Convert(250), f.Title)
			}
		}
	}
}

func TestSeveralRunsOpenWithATableOfVerdicts(t *testing.T) {
	good := verified(t, written(t, t.TempDir(), "computer: dpu\nduration: 6s\n"), harness.VerifyOptions{})
	target := &Run{Result: &compare.Result{Name: "board", Streams: []*compare.Stream{{Target: true, Findings: []*compare.Finding{{Kind: compare.Silent, Cause: "unknown", Bit: -1}}}}}}
	inOrder(t, pageOf(t, good, target), "FAIL 2 runs 1 of 2 failed.", "PASS", "FAIL board", "Science", "there are no plots", "the target fell silent")
	assert.Error(t, Report(io.Discard, &Run{}))
}

func TestSweepHasACurveForEachPointOfTheGrid(t *testing.T) {
	s := &sweep.Summary{}
	for _, set := range []string{"code=a", "code=b"} {
		for i, lost := range []int64{50, 5, 0} {
			s.Outcomes = append(s.Outcomes, sweep.Outcome{
				Case: sweep.Case{Index: len(s.Outcomes), Set: []string{set}, EbN0: new(1 + float64(i)/2)}, Passed: true, Frames: sweep.Loss{Sent: 100, Lost: lost},
			})
		}
	}
	s.Outcomes[4].Passed, s.Outcomes[4].Findings = false, []sweep.Finding{{Text: markup}}
	var page strings.Builder
	require.NoError(t, SweepReport(&page, s))
	// The intervals are the tabulated ones for 50, 5 and 0 in 100.
	inOrder(t, page.String(), "1 of 6 cases failed", "case 4 (seed 0, code=b, Eb/N0 1.5 dB)", markup, "Eb/N0 (dB)", "Frame error rate", "code=b", "code=a",
		"100 50 0.5 0.4 to 0.6", "100 5 0.05 0.016 to 0.11", "100 0 0 0 to 0.036")
	assert.NotContains(t, page.String(), "<script")
}

func TestSweepIsDrawnAgainstWhatVaries(t *testing.T) {
	for label, sets := range map[string][][]string{
		"peak":                            {{"mode=a", "peak=1e3"}, {"mode=a", "peak=1e5"}},
		"Point, as numbered in the table": {{"mode=a"}, {"mode=NaN"}},
		"Case":                            {nil, nil},
	} {
		s := &sweep.Summary{}
		for i, set := range sets {
			s.Outcomes = append(s.Outcomes, sweep.Outcome{Case: sweep.Case{Index: i, Set: set}, Passed: true, Records: sweep.Loss{Sent: 10, Lost: 1}})
		}
		var page strings.Builder
		require.NoError(t, SweepReport(&page, s))
		assert.Contains(t, page.String(), ">"+label+"</text>")
	}
}
