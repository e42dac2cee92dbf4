package decode_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

var downlinks sync.Map

// downlinkOf returns a short run's stream.
func downlinkOf(t testing.TB, computer, stream string) []byte {
	t.Helper()
	key := computer + " " + stream
	if b, ok := downlinks.Load(key); ok {
		return b.([]byte)
	}
	rest := map[string]string{
		"fds": "duration: 3m", "cds": "duration: 12m", "dpu": "duration: 5m", "fos": "duration: 30s, commands: [{at: 1s, every: 8s, send: send_log}]",
	}[computer]
	switch stream {
	case "tdm":
		rest = "duration: 20s, settings: {mode: EHR}"
	case "low_rate":
		rest = "duration: 3m, commands: [{at: 0s, send: SC06BB, args: {mode: GS08}}]"
	}
	s := parse(t, "{version: 1, computer: "+computer+", "+rest+"}")
	dir := t.TempDir()
	_, err := harness.Run(t.Context(), s, dir, harness.RunOptions{Streams: []string{stream}, NoTruth: true})
	require.NoError(t, err)
	b, err := os.ReadFile(filepath.Join(dir, stream+".bin"))
	require.NoError(t, err)
	require.NotEmpty(t, b, key)
	downlinks.Store(key, b)
	return b
}

type decoded struct {
	records, notices string
	err              error
}

func decodeFrom(t testing.TB, computer string, in io.Reader, o harness.DecodeOptions) (d decoded) {
	kind, err := harness.Computer(computer)
	require.NoError(t, err)
	var records strings.Builder
	o.Notice = func(message string) { d.notices += message + "\n" }
	_, d.err = harness.Decode(t.Context(), kind, in, &records, o)
	d.records = records.String()
	return d
}

func decodeBytes(t testing.TB, computer string, b []byte, o harness.DecodeOptions) decoded {
	return decodeFrom(t, computer, bytes.NewReader(b), o)
}

func gzipped(content []byte) []byte {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = w.Write(content)
	_ = w.Close()
	return b.Bytes()
}

// eachSymbol gives a byte for each float32 symbol, which it is given in units of their mean size.
func eachSymbol(symbols []byte, to func(float64) byte) (out []byte) {
	var values []float64
	var mean float64
	for word := range slices.Chunk(symbols, 4) {
		values = append(values, float64(math.Float32frombits(binary.LittleEndian.Uint32(word))))
		mean += math.Abs(values[len(values)-1]) * 4 / float64(len(symbols))
	}
	for _, v := range values {
		out = append(out, to(v/mean))
	}
	return out
}

func int8s(size float64) func(float64) byte {
	return func(v float64) byte { return byte(int8(max(min(math.Round(size*v), 127), -127))) }
}

func uint8s(size float64) func(float64) byte {
	return func(v float64) byte { return byte(max(min(math.Round(128+size*v), 255), 0)) }
}

func hard(zero byte) func(float64) byte {
	return func(v float64) byte { return zero + byte(math.Float64bits(v)>>63) }
}

func unpacked(b []byte) (bits []byte) {
	for i := range 8 * len(b) {
		bits = append(bits, b[i/8]>>(7-i%8)&1)
	}
	return bits
}

func TestTheVoyagerRecordingGivesItsFramesInEveryForm(t *testing.T) {
	symbols, err := os.ReadFile(simtest.FlightData(t, "voyager/2020-07-16_symbols.f32"))
	require.NoError(t, err)
	want, err := os.ReadFile(simtest.FlightData(t, "voyager/2020-07-16_frames.bin"))
	require.NoError(t, err)
	for _, c := range []struct {
		form string
		file []byte
	}{
		{"gzip", gzipped(symbols)},
		{"int8 symbols", eachSymbol(symbols, int8s(32))},
		{"int8 symbols", eachSymbol(symbols, int8s(100))},
		{"uint8 symbols", eachSymbol(symbols, uint8s(32))},
		{"uint8 symbols", eachSymbol(symbols, uint8s(100))},
		{"hard symbols, one a byte", eachSymbol(symbols, hard(0))},
		{"text of 0s and 1s, holding hard symbols, one a byte", eachSymbol(symbols, hard('0'))},
		{"gzip, holding a hex dump, holding int8 symbols", gzipped([]byte(hex.Dump(eachSymbol(symbols, int8s(32)))))},
		{"data bits, one a byte", append([]byte{1, 0, 1}, unpacked(want)...)},
	} {
		var frames bytes.Buffer
		d := decodeBytes(t, "fds", c.file, harness.DecodeOptions{Frames: &frames})
		require.NoError(t, d.err, c.form)
		assert.Contains(t, d.notices, "read as "+c.form+";")
		require.Equal(t, len(want), frames.Len(), c.form)
		for at := 0; at < len(want); at += 960 {
			assert.True(t, bytes.Equal(want[at:][:956], frames.Bytes()[at:][:956]), "%s: the frame at %d", c.form, at)
		}
	}
}

func TestEveryStreamGivesTheSameRecordsInEveryForm(t *testing.T) {
	for _, kind := range harness.Computers() {
		for _, stream := range kind.Dictionary.Streams {
			computer := kind.Dictionary.Name
			b := downlinkOf(t, computer, stream.Name)
			forms := map[string][]byte{"gzip": gzipped(b)}
			if stream.Soft {
				forms["int8 symbols"], forms["hard symbols"] = eachSymbol(b, int8s(64)), eachSymbol(b, hard(0))
				forms["uint8 symbols"] = eachSymbol(b, uint8s(128))
			} else {
				forms["hex text"], forms["data bits"] = fmt.Appendf(nil, "% X", b), unpacked(b)
			}
			want := decodeBytes(t, computer, b, harness.DecodeOptions{})
			require.NoError(t, want.err)
			require.Empty(t, want.notices, "the plain form needs no word")
			var o harness.DecodeOptions
			if stream.Name == "low_rate" { // it is uncoded, so its bits are also symbols
				o.Stream = stream.Name
			}
			for form, file := range forms {
				name := fmt.Sprint(computer, " ", stream.Name, " as ", form)
				got := decodeBytes(t, computer, file, o)
				require.NoError(t, got.err, name)
				assert.Contains(t, got.notices, "read as "+form, name)
				assert.True(t, want.records == got.records, name) //nolint:testifylint // too long to show
			}
		}
	}
}

func TestSymbolsAreKnownThoughTheSignalComesLate(t *testing.T) {
	if testing.Short() {
		t.Skip("searches a million symbols twice")
	}
	random, noise := sim.NewRandom(1, "noise"), make([]byte, 1200<<10)
	for i := range noise {
		noise[i] = uint8s(25)(random.NormFloat64())
	}
	d := decodeBytes(t, "fds", append(noise, eachSymbol(downlinkOf(t, "fds", "symbols"), uint8s(25))...), harness.DecodeOptions{})
	require.NoError(t, d.err)
	assert.Contains(t, d.notices, "read as uint8 symbols")
	assert.Contains(t, d.records, fmt.Sprintf(`"offset":%d,`, 4*len(noise)))
}

func TestAFormThatIsGivenIsTaken(t *testing.T) {
	signed := eachSymbol(downlinkOf(t, "fds", "symbols"), int8s(32))
	assert.Contains(t, decodeBytes(t, "fds", gzipped(signed), harness.DecodeOptions{Form: "UINT8"}).notices, "gzip, holding uint8 symbols")
	for _, c := range []struct{ computer, stream, form, want string }{
		{"fds", "", "binary", "looks like the symbols stream of fds"},
		{"fds", "", "hex", "line 1: "},
		{"fds", "frames", "int8", "int8 is a form of the stream symbols, not of frames"},
		{"dpu", "", "int8", "dpu has no stream of them"},
		{"dpu", "", "hexx", `unknown input form "hexx"`},
	} {
		assert.ErrorContains(t, decodeBytes(t, c.computer, signed, harness.DecodeOptions{Stream: c.stream, Form: c.form}).err, c.want)
	}
}

func TestAGzipFileThatIsCutShortIsDecodedAndSaidToBe(t *testing.T) {
	packets := downlinkOf(t, "dpu", "packets")
	whole, file := decodeBytes(t, "dpu", packets, harness.DecodeOptions{}), gzipped(packets)
	d := decodeBytes(t, "dpu", file[:len(file)-3], harness.DecodeOptions{})
	require.NoError(t, d.err)
	assert.Contains(t, d.notices, "the gzip file is cut short")
	rest, all := strings.CutPrefix(d.records, whole.records)
	assert.True(t, all)
	assert.Contains(t, rest, fmt.Sprintf(`{"record":"problem","offset":%d,"kind":"truncated"`, len(packets)))

	d = decodeBytes(t, "dpu", file[:len(file)/2], harness.DecodeOptions{})
	require.NoError(t, d.err)
	assert.Greater(t, len(d.records), len(whole.records)/4)
}

func TestAPipeIsNotWaitedForBeyondItsFirstRecords(t *testing.T) {
	packets, waited := downlinkOf(t, "dpu", "packets")[:3000], fmt.Errorf("the pipe has no more")
	kind, _ := harness.Computer("dpu")
	for _, come := range [][]byte{packets, []byte(hex.Dump(packets)), unpacked(packets), gzipped(packets)} {
		records, pipe := 0, io.MultiReader(bytes.NewReader(come), iotest.ErrReader(waited))
		err := harness.EachRecord(t.Context(), kind, readerFunc(func(p []byte) (int, error) {
			n, err := pipe.Read(p)
			if err != nil {
				assert.Positive(t, records, "records come before the next read")
			}
			return n, err
		}), harness.DecodeOptions{}, func(*sim.Record) error { records++; return nil })
		require.ErrorIs(t, err, waited)
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestAnotherComputersOrStreamsFileIsNamedWithTheCommandThatReadsIt(t *testing.T) {
	for _, of := range harness.Computers() {
		for _, is := range of.Dictionary.Streams {
			whole := downlinkOf(t, of.Dictionary.Name, is.Name)
			if is.Soft { // a frame of them costs the most, and every named stream of bytes fails on them alike
				assertNamedAs(t, whole[:min(len(whole), 300<<10)], of.Dictionary.Name, is.Name, false)
				continue
			}
			const twoFrames = 4200 // of the longest
			assertNamedAs(t, whole[:min(len(whole), twoFrames)], of.Dictionary.Name, is.Name, !testing.Short())
			if !testing.Short() {
				assertNamedAs(t, bytes.Repeat(whole, 1+40_000/len(whole))[:40_000], of.Dictionary.Name, is.Name, false)
			}
		}
	}
}

// assertNamedAs reads a file as each other computer's, and as each other stream of its own computer or of every one.
func assertNamedAs(t *testing.T, file []byte, computer, stream string, every bool) {
	asFrames := strings.NewReplacer("low_rate", "frames").Replace // Voyager sends EL40 on both
	stream = asFrames(stream)
	want := fmt.Sprintf(`it looks like the %s stream of %s .*; try: flatsat decode %[2]s 'my pass.bin' --stream %[1]s$`, stream, computer)
	for _, kind := range harness.Computers() {
		asked := []string{""}
		for _, s := range kind.Dictionary.Streams {
			asked = append(asked, s.Name)
		}
		for _, name := range asked {
			if kind.Dictionary.Name == computer && (name == "" || asFrames(name) == stream) || name != "" && kind.Dictionary.Name != computer && !every {
				continue
			}
			d := decodeBytes(t, kind.Dictionary.Name, file, harness.DecodeOptions{Stream: name, Path: "my pass.bin"})
			label := fmt.Sprintf("%d bytes of %s %s read as %s %s", len(file), computer, stream, kind.Dictionary.Name, name)
			require.ErrorIs(t, d.err, sim.ErrNoTelemetry, label)
			assert.Regexp(t, want, d.err.Error(), label)
			assert.Empty(t, d.records, label)
		}
	}
}

func TestAnotherComputersFileIsNamedInAnyForm(t *testing.T) {
	symbols := downlinkOf(t, "fds", "symbols")
	for want, file := range map[string][]byte{
		"read as gzip, holding hex text, it looks like the packets stream of dpu": gzipped([]byte(hex.EncodeToString(downlinkOf(t, "dpu", "packets")))),
		"the symbols stream of fds":               eachSymbol(symbols, uint8s(32)),
		"Data Subsystem) with a bit in each byte": eachSymbol(symbols, hard(0)),
		"the engineering stream of fos":           unpacked(downlinkOf(t, "fos", "engineering")[:2000]),
	} {
		assert.ErrorContains(t, decodeBytes(t, "cds", file, harness.DecodeOptions{}).err, want)
	}
}

func TestAWrongStreamThatAPipeHidAtFirstIsSaidAtTheEnd(t *testing.T) {
	frames := downlinkOf(t, "cds", "frames")
	d := decodeFrom(t, "cds", io.MultiReader(bytes.NewReader(frames[:1800]), bytes.NewReader(frames[1800:])), harness.DecodeOptions{Stream: "packets"})
	assert.Contains(t, fmt.Sprint(d.notices, d.err), "it looks like the frames stream of cds")
}

func TestTextIsNeverReadAsPacketsThatHaveNoCheck(t *testing.T) {
	text := decodeBytes(t, "dpu", downlinkOf(t, "dpu", "packets"), harness.DecodeOptions{}).records
	d := decodeBytes(t, "cds", []byte(text), harness.DecodeOptions{Stream: "packets"})
	require.ErrorContains(t, d.err, "looks like records as JSON Lines")
	assert.Empty(t, d.records)

	d = decodeBytes(t, "cds", append([]byte{0}, text...), harness.DecodeOptions{Stream: "packets"})
	require.NoError(t, d.err, "there are such packets by chance")
	assert.Contains(t, d.notices, "nearly all of the input was passed over")
}

func TestOtherThingsAreNamed(t *testing.T) {
	packets, noise := string(downlinkOf(t, "dpu", "packets")), make([]byte, 5000)
	random := sim.NewRandom(1, "noise")
	for i := range noise {
		noise[i] = byte(random.Uint32())
	}
	for file, want := range map[string]string{
		"":                                     "the input is empty",
		string(gzipped(nil)):                   "the input is empty",
		strings.Repeat("\x00", 3000):           "all its 3000 bytes are zero",
		strings.Repeat("\xff", 3000):           "all its 3000 bytes are 0xFF",
		string(noise):                          "like noise or compressed data",
		"version: 1\ncomputer: dpu\n":          "a scenario, .*; make its downlink with: flatsat run FILE",
		`{"record":"status","apid":39}`:        "records as JSON Lines",
		"{\n  \"program_version\": \"1\"\n}\n": "a manifest",
		"1.5,2.25\n3.5,0.75\n1.0,-2.0\n":       "a table of decimal numbers",
		"{version: 1, computer: dpu}":          "a scenario",
		"Notes on the pass\n":                  "looks like text",
		"# nothing came\n":                     "only comments",
		"\x89PNG\r\n\x1a\n":                    "a PNG picture",
		fmt.Sprintf("%-2880s", "SIMPLE  =  T"): "a FITS file|no END",
		"\xd4\xc3\xb2\xa1" + packets:           "a pcap capture, .* tshark -r FILE",
		"PK\x03\x04" + packets:                 "a zip archive, .* unzip -p FILE",
		"BZh91AY&SY":                           `bzip2 -dc FILE \| flatsat decode \w+ -`,
		"\xfd7zXZ\x00":                         "xz -dc FILE",
		"\x28\xb5\x2f\xfd":                     "zstd -dc FILE",

		string(gzipped([]byte(fmt.Sprintf("%-257s%-255s", "packets.bin", "ustar") + packets))): "read as gzip, it looks like a tar archive",
	} {
		for _, kind := range harness.Computers() {
			d := decodeBytes(t, kind.Dictionary.Name, []byte(file), harness.DecodeOptions{})
			require.ErrorIs(t, d.err, sim.ErrNoTelemetry, want)
			assert.Regexp(t, want, d.err.Error(), kind.Dictionary.Name)
			assert.Empty(t, regexp.MustCompile(`(?m)^\{"record":"problem".*\n`).ReplaceAllString(d.records, ""), want)
		}
	}
}

func TestTheHubbleArchivesFilesAreReadGzippedAndNamedToOthers(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"y0k4510dt.d0h.fit", "y0k4510dt.ulh.fit"} {
		b, err := os.ReadFile(simtest.FlightData(t, "fos/raw/"+name))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, name+".gz"), gzipped(b), 0o666))
	}
	path := filepath.Join(dir, "y0k4510dt.d0h.fit.gz")
	b, err := os.ReadFile(path)
	require.NoError(t, err)
	d := decodeBytes(t, "fos", b, harness.DecodeOptions{Beside: harness.Beside(path)})
	require.NoError(t, d.err)
	assert.Contains(t, d.records, `"record":"science_frame"`)
	for computer, stream := range map[string]string{"dpu": "", "fos": "packets"} {
		d = decodeBytes(t, computer, b, harness.DecodeOptions{Stream: stream, Beside: harness.Beside(path)})
		assert.Regexp(t, "looks like an archive's file of fos .*; try: flatsat decode fos FILE$", d.err)
	}
}

func TestExplainFindsTheSameUnitInEveryForm(t *testing.T) {
	symbols := downlinkOf(t, "fds", "symbols")
	for computer, c := range map[string]struct {
		plain, other []byte
		offset       int64
	}{
		"dpu": {downlinkOf(t, "dpu", "packets"), gzipped([]byte(hex.Dump(downlinkOf(t, "dpu", "packets")))), 5000},
		"cds": {downlinkOf(t, "cds", "frames"), unpacked(downlinkOf(t, "cds", "frames")), 2100},
		"fds": {symbols, eachSymbol(symbols, int8s(32)), 70_000},
	} {
		kind, _ := harness.Computer(computer)
		explain := func(b []byte, offset int64) (*harness.Explanation, error) {
			return harness.Explain(t.Context(), kind, bytes.NewReader(b), int64(len(b)), offset, harness.DecodeOptions{})
		}
		want, err := explain(c.plain, c.offset)
		require.NoError(t, err)
		require.NotEmpty(t, want.Parts)
		got, err := explain(c.other, c.offset)
		require.NoError(t, err)
		assert.True(t, assert.ObjectsAreEqual(partsOf(want), partsOf(got)), computer)
		_, err = explain(c.other, int64(len(c.plain)))
		require.ErrorContains(t, err, fmt.Sprintf("the input has %d,", len(c.plain)))
	}
}

func partsOf(e *harness.Explanation) (all []string) {
	for _, p := range e.Parts {
		for _, f := range p.Fields {
			all = append(all, fmt.Sprint(p.Name, p.Offset, p.Gathered, f.Name, f.Codes, f.Marked))
		}
	}
	return all
}

func BenchmarkDecodeEachForm(b *testing.B) {
	symbols, packets := bytes.Repeat(downlinkOf(b, "fds", "symbols"), 100), bytes.Repeat(downlinkOf(b, "dpu", "packets"), 100)
	for _, c := range []struct {
		name, computer string
		stream, file   []byte
	}{
		{"float32", "fds", symbols, symbols}, {"int8", "fds", symbols, eachSymbol(symbols, int8s(32))}, {"bits", "fds", symbols, eachSymbol(symbols, hard(0))},
		{"packets", "dpu", packets, packets}, {"gzip", "dpu", packets, gzipped(packets)},
		{"hex", "dpu", packets, fmt.Appendf(nil, "% x", packets)}, {"dump", "dpu", packets, []byte(hex.Dump(packets))},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(c.stream)))
			for b.Loop() {
				require.NoError(b, decodeBytes(b, c.computer, c.file, harness.DecodeOptions{Format: "none"}).err)
			}
		})
	}
}

func parse(t testing.TB, source string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Read("test.yaml", strings.NewReader(source), scenario.Options{Computer: harness.Computer})
	require.NoError(t, err)
	return s
}
