package harness_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/harness/view"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/fuzztest"
)

// shortRun writes the folder of a run that has a few records of a computer, with a command and a fault.
func shortRun(f *testing.F, kind sim.Kind, o harness.RunOptions) (dir string, m *harness.Manifest) {
	durations := map[string]string{"dpu": "7s", "fds": "100s", "cds": "4m", "fos": "2s"}
	source := fmt.Sprintf("{version: 1, computer: %s, duration: %s, commands: [{at: 1s, raw: %s}], faults: [{kind: bit_errors, rate: 1e-4}], expect: [{record: %s}]}",
		kind.Dictionary.Name, cmp.Or(durations[kind.Dictionary.Name], "1m"), strings.Repeat("FF", kind.Dictionary.Uplink.Size), kind.Dictionary.Main)
	s, err := scenario.Read("s.yaml", strings.NewReader(source), scenario.Options{Computer: harness.Computer})
	require.NoError(f, err)
	dir = f.TempDir()
	m, err = harness.Run(f.Context(), s, dir, o)
	require.NoError(f, err)
	return dir, m
}

// eachDownlink gives the opening of each stream of each computer.
func eachDownlink(f *testing.F, add func(computer uint8, stream dict.Stream, data []byte)) {
	for i, kind := range harness.Computers() {
		var o harness.RunOptions
		for _, stream := range kind.Dictionary.Streams {
			o.Streams = append(o.Streams, stream.Name)
		}
		dir, _ := shortRun(f, kind, o)
		for _, stream := range kind.Dictionary.Streams {
			data, err := os.ReadFile(filepath.Join(dir, stream.Name+".bin"))
			require.NoError(f, err)
			add(uint8(i), stream, data[:min(len(data), 4200)])
		}
	}
}

func computerOf(n uint8) sim.Kind { return harness.Computers()[int(n)%len(harness.Computers())] }

// FuzzDecode decodes a file as flatsat decode does: its form is sought, and whose telemetry it is. The bits of wraps put it into hex text and gzip.
func FuzzDecode(f *testing.F) {
	eachDownlink(f, func(computer uint8, stream dict.Stream, data []byte) {
		if stream.Soft {
			signs := make([]byte, len(data)/4)
			for i := range signs {
				signs[i] = data[4*i+3]
			}
			f.Add(computer, signs, uint8(0), uint8(0))
		}
		f.Add(computer, data, computer, uint8(0))
		if fuzztest.Fuzzing() {
			f.Add(computer+1, data, uint8(0), uint8(0))
			f.Add(computer, data[:min(len(data), 1000)], uint8(4), uint8(0))
		}
	})
	for i, opening := range []string{"\x89PNG\r\n", "PK\x03\x04", `{"record":"status"}`, "version: 1\n", "\xD4\xC3\xB2\xA1", "SIMPLE  =", "\x00\x01\x01"} {
		f.Add(uint8(i), []byte(opening), uint8(0), uint8(i))
	}
	f.Fuzz(func(t *testing.T, computer uint8, file []byte, wraps, form uint8) {
		fuzztest.Frugal(t)
		if wraps&4 != 0 { // a bit in each byte
			spread := make([]byte, 8*len(file))
			for i := range spread {
				spread[i] = file[i/8] >> (7 - i%8) & 1
			}
			file = spread
		}
		if wraps&1 != 0 {
			file = hex.AppendEncode(nil, file)
		}
		if wraps&2 != 0 {
			var zipped bytes.Buffer
			w, err := gzip.NewWriterLevel(&zipped, gzip.HuffmanOnly)
			require.NoError(t, err)
			_, err = w.Write(file)
			require.NoError(t, errors.Join(err, w.Close()))
			file = zipped.Bytes()[:zipped.Len()-int(wraps>>4)]
		}
		o := harness.DecodeOptions{Form: harness.InputForms()[int(form)%len(harness.InputForms())], Tally: true, Notice: func(string) {}}
		var out bytes.Buffer
		summary, err := harness.Decode(t.Context(), computerOf(computer), bytes.NewReader(file), &out, o)
		require.EqualValues(t, summary.Printed, bytes.Count(out.Bytes(), []byte("\n")))
		if !fuzztest.Refused(t, err) {
			require.NoError(t, report.DecodeTally(io.Discard, summary))
		}
	})
}

// FuzzExplain goes on to print the explanation.
func FuzzExplain(f *testing.F) {
	eachDownlink(f, func(computer uint8, stream dict.Stream, data []byte) {
		if !stream.Soft {
			f.Add(computer, data, []byte{}, uint16(20))
			f.Add(computer, data, []byte{7, 0, 0, 40, 1}, uint16(41))
		}
	})
	rows := fuzztest.Form{Size: func([]byte) int { return 512 }}
	f.Fuzz(func(t *testing.T, computer uint8, data, edits []byte, at uint16) {
		fuzztest.Frugal(t)
		data = rows.Stream(data, edits)
		offset := int64(int(at) % (len(data) + 1))
		e, err := harness.Explain(t.Context(), computerOf(computer), bytes.NewReader(data), int64(len(data)), offset, harness.DecodeOptions{})
		if !fuzztest.Refused(t, err) {
			var page strings.Builder
			require.NoError(t, report.Explanation(&page, e, at%2 == 0))
			require.True(t, utf8.ValidString(page.String()) && !strings.Contains(page.String(), "\x1b"), "it is safe to show")
		}
	})
}

// FuzzCommand has a command by name, as flatsat send takes it, and a setting as --set does.
func FuzzCommand(f *testing.F) {
	for i, kind := range harness.Computers() {
		for _, c := range kind.Dictionary.Commands {
			line := c.Name
			for _, a := range c.Args {
				line += "," + a.Name + "=" + a.Format(append(slices.Clone(a.States), dict.State{Value: a.Max})[0].Value)
			}
			f.Add(uint8(i), line)
		}
		setting := kind.Dictionary.Settings[0]
		f.Add(uint8(i), setting.Name+"="+setting.Format(*setting.Default))
	}
	f.Fuzz(func(t *testing.T, computer uint8, line string) {
		kind, words := computerOf(computer), strings.Split(line, ",")
		if strings.Contains(words[0], "=") {
			fuzztest.Refused(t, harness.DecodeOptions{Set: words}.Check(kind))
			return
		}
		unit, err := kind.Dictionary.EncodeText(words[0], words[1:])
		if fuzztest.Refused(t, err) {
			return
		}
		call, err := kind.Dictionary.Decode(unit)
		require.NoError(t, err)
		var assignments []string
		for _, a := range call.Args {
			assignments = append(assignments, a.Name+"="+call.Label(a.Name))
		}
		again, err := kind.Dictionary.EncodeText(call.Name, assignments)
		require.NoError(t, err)
		require.Equal(t, unit, again, "as it is logged, it is the same command")
	})
}

// FuzzRunFolder verifies a stored run, or reviews it and draws its report. The manifest is mended to match the files.
func FuzzRunFolder(f *testing.F) {
	var downlinks [][]byte
	var dictionaries []string
	for i, kind := range harness.Computers() {
		dir, m := shortRun(f, kind, harness.RunOptions{Streams: []string{kind.Dictionary.Streams[0].Name}})
		read := func(name string) string {
			content, _ := os.ReadFile(filepath.Join(dir, name)) // an empty log is left out
			return string(content)
		}
		downlinks, m.Files = append(downlinks, []byte(read(m.Streams[0]+".bin"))), nil
		dictionaries = append(dictionaries, read("dictionary.json"))
		for format, truthFile := range map[int]string{1: "truth.jsonl", 2: "codes.jsonl"} {
			m.Format = format
			manifest, err := json.Marshal(m)
			require.NoError(f, err)
			truth := strings.SplitAfter(read(truthFile), "\n")
			slices.SortStableFunc(truth, func(a, b string) int { return len(a) - len(b) })
			for _, review := range []bool{false, true} {
				if i == 0 || fuzztest.Fuzzing() {
					f.Add(uint8(i), string(manifest), strings.Join(truth[:min(len(truth), 4)], ""), read("damage.jsonl"), read("commands.jsonl"), read("faults.jsonl"), review)
				}
			}
		}
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, computer uint8, manifest, truth, damage, commands, faults string, review bool) {
		if fuzztest.MayNameOutside(manifest) {
			t.Skip()
		}
		var files []harness.File
		for _, file := range [][2]string{
			{computerOf(computer).Dictionary.Streams[0].Name + ".bin", string(downlinks[int(computer)%len(downlinks)])},
			{"dictionary.json", dictionaries[int(computer)%len(dictionaries)]},
			{"truth.jsonl", truth}, {"codes.jsonl", truth}, {"damage.jsonl", damage}, {"commands.jsonl", commands}, {"faults.jsonl", faults},
		} {
			require.NoError(t, os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o666))
			files = append(files, harness.File{Name: file[0], Size: int64(len(file[1])), SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(file[1])))})
		}
		list, err := json.Marshal(files)
		require.NoError(t, err)
		manifest = strings.Replace(manifest, `"files":null`, `"files":`+string(list), 1)
		require.NoError(t, os.WriteFile(filepath.Join(dir, "manifest.json"), []byte(manifest), 0o666))

		// A review repeats the manifest's scenario, which may rightly be a long one.
		ctx, stop := context.WithTimeout(t.Context(), 2*time.Second)
		defer stop()
		run := &view.Run{}
		if review {
			run.Result, err = harness.ReviewFolder(ctx, dir, run, func(string) {})
		} else {
			run.Result, err = harness.VerifyFolder(ctx, dir, harness.VerifyOptions{Coverage: true})
		}
		if !fuzztest.Refused(t, err) {
			require.NoError(t, report.Verification(io.Discard, run.Result, true))
			if review {
				fuzztest.Refused(t, view.Report(io.Discard, run))
			}
		}
	})
}
