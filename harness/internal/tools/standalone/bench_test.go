package standalone

import (
	"bytes"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io"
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
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

func TestDecodersShareNoCodeWithOurs(t *testing.T) {
	files, err := filepath.Glob("*_decoder_test.go")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly)
		require.NoError(t, err)
		for _, spec := range parsed.Imports {
			assert.NotContains(t, spec.Path.Value, ".", "%s may import only the standard library", file)
		}
	}
}

func (s style) program(decode decoder) program.Func {
	return func(downlink io.Reader, out io.Writer) error {
		records, err := decode(downlink)
		return errors.Join(s.print(out, records), err)
	}
}

// verify takes the whole way that the verify command does.
func verify(t *testing.T, name, stream string, o scenario.Overrides, d harness.Decoder) *compare.Result {
	t.Helper()
	s, err := harness.LoadBundled(name, o)
	require.NoError(t, err)
	result, err := harness.Verify(t.Context(), s, harness.VerifyOptions{Streams: []string{stream}, Decoder: &d})
	require.NoError(t, err)
	return result
}

// recording is one stream of a gauntlet, simulated once for many decoders.
type recording struct {
	truth *compare.Truth
	bytes []byte
	path  string
}

func recordGauntlet(t *testing.T, name, stream string) *recording {
	t.Helper()
	if testing.Short() {
		t.Skip("it judges many decoders on a whole gauntlet")
	}
	s, err := harness.LoadBundled(name, scenario.Overrides{})
	require.NoError(t, err)
	dir := t.TempDir()
	r := &recording{path: filepath.Join(dir, stream+".bin")}
	r.truth, err = compare.NewTruth(s.Kind.Dictionary, stream, dir)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, r.truth.Close()) })
	require.NoError(t, harness.Simulate(t.Context(), s, harness.Simulation{Streams: []string{stream}, Truth: true, Downlink: r}))
	require.NoError(t, os.WriteFile(r.path, r.bytes, 0o600))
	return r
}

func (r *recording) Send(u sim.Unit) error {
	r.bytes = append(r.bytes, u.Bytes...)
	return r.truth.Send(u)
}

func (r *recording) Truth(stream string, record *sim.Record) error {
	return r.truth.Truth(stream, record)
}

func (r *recording) judge(t *testing.T, p program.Func, o compare.Options) *compare.Stream {
	t.Helper()
	var output bytes.Buffer
	var end compare.Ending
	if err := p.Run(t.Context(), r.path, &output, io.Discard); err != nil {
		end = compare.Ending{Failure: compare.Crash, Detail: err.Error()}
	}
	stream, err := r.truth.Judge(bytes.NewReader(output.Bytes()), end, o)
	require.NoError(t, err)
	return stream
}

// finding is what a user is told.
type finding struct {
	kind                 compare.Kind
	record, field, cause string
}

// silent is the cause given for no records at all. A gauntlet opens with damage, so the output cannot tell more.
const silent = "stops at the first damage, or decodes nothing"

func told(findings []*compare.Finding) (all []finding) {
	for _, f := range findings {
		all = append(all, finding{f.Kind, f.Record, f.Field, f.Cause})
	}
	return all
}

func describe(findings []*compare.Finding) string {
	var b strings.Builder
	for _, f := range findings {
		fmt.Fprintf(&b, "%d × %s %s.%s at offset %d: %s (%s); expected %s, found %s\n", f.Count, f.Kind, f.Record, f.Field, f.Offset, f.Cause, f.Detail, f.Expected, f.Found)
	}
	return b.String()
}

// variant is a wrong decoder, and all that its user must be told.
type variant struct {
	name   string
	decode decoder
	// style keeps to the fields that matter, since reading the output takes most of the time.
	style   style
	options compare.Options
	want    []finding
}

func (r *recording) catches(t *testing.T, variants []variant) {
	t.Helper()
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			findings := r.judge(t, v.style.program(v.decode), v.options).Findings
			require.NotEmpty(t, findings)
			assert.ElementsMatch(t, v.want, told(findings), describe(findings))
		})
	}
}

// alignments holds a style that leads to each.
func alignments(only ...string) map[string]style {
	return map[string]style{
		"offset": {noTime: true, only: only},
		"time":   {noOffset: true, only: only},
		"order":  {noOffset: true, noTime: true, only: only},
	}
}

// decoded returns a decoder's records of one type.
func (r *recording) decoded(t *testing.T, decode decoder, name string) []record {
	t.Helper()
	records, err := decode(bytes.NewReader(r.bytes))
	require.NoError(t, err)
	return slices.DeleteFunc(records, func(r record) bool { return r.name != name })
}

func (r *recording) judgeRecords(t *testing.T, s style, records []record) *compare.Stream {
	t.Helper()
	return r.judge(t, s.program(func(io.Reader) ([]record, error) { return records, nil }), compare.Options{})
}

// passesWithEach prints one field and nothing to align it by, so that many records look alike.
func (r *recording) passesWithEach(t *testing.T, decode decoder, main string, fields ...string) {
	t.Helper()
	records := r.decoded(t, decode, main)
	for _, name := range fields {
		findings := r.judgeRecords(t, alignments(name)["order"], records).Findings
		assert.Empty(t, findings, "%s: %s", name, describe(findings))
	}
}

// alignsEveryWay checks that a right decoder passes, and that one lost, repeated, wrong or made-up record is one finding.
func (r *recording) alignsEveryWay(t *testing.T, decode decoder, main, field string) {
	t.Helper()
	records, judge := r.decoded(t, decode, main), r.judgeRecords
	one := func(t *testing.T, s style, records []record, kind compare.Kind, count, offset int) {
		t.Helper()
		findings := judge(t, s, records).Findings
		require.Len(t, findings, 1, describe(findings))
		f := findings[0]
		assert.Equal(t, kind, f.Kind, describe(findings))
		assert.Equal(t, main, f.Record)
		assert.EqualValues(t, count, f.Count, describe(findings))
		if kind != compare.Extra {
			assert.EqualValues(t, offset, f.Offset, describe(findings))
		}
	}
	for by, s := range alignments(field) {
		t.Run("by "+by, func(t *testing.T) {
			stream := judge(t, s, records)
			assert.Empty(t, stream.Findings, describe(stream.Findings))
			assert.Equal(t, by, stream.Types[main].AlignedBy)
			for _, i := range []int{0, len(records) / 2, len(records) - 1} {
				one(t, s, slices.Delete(slices.Clone(records), i, i+1), compare.Missing, 1, records[i].offset)
			}
			const i = 500
			one(t, s, slices.Insert(slices.Clone(records), i, records[i]), compare.Repeated, 1, records[i].offset)
			wrong := slices.Clone(records)
			wrong[i] = wrong[i].with(field, "12345")
			one(t, s, wrong, compare.Wrong, 1, records[i].offset)
			madeUp := wrong[i]
			madeUp.offset, madeUp.time = madeUp.offset+1, madeUp.time.Add(time.Second)
			one(t, s, slices.Insert(slices.Clone(records), i, madeUp), compare.Extra, 1, 0)
			one(t, s, slices.Delete(slices.Clone(records), 300, 900), compare.Missing, 600, records[300].offset)
			if by != "order" {
				flagged := slices.Clone(records)
				flagged[i].flagged = true
				one(t, s, flagged, compare.FalseAlarm, 1, records[i].offset)
			}
		})
	}
}

func (r record) value(name string) string {
	return r.fields[slices.IndexFunc(r.fields, func(f field) bool { return f.name == name })].value
}

func (r record) with(name, value string) record {
	r.fields = slices.Clone(r.fields)
	r.fields[slices.IndexFunc(r.fields, func(f field) bool { return f.name == name })].value = value
	return r
}

// then changes each record of a type after it has been decoded. Change gets them all as they were.
func (d decoder) then(name string, change func(all []record, i int) record) decoder {
	return func(downlink io.Reader) ([]record, error) {
		all, err := d(downlink)
		all = slices.DeleteFunc(all, func(r record) bool { return r.name != name })
		changed := make([]record, len(all))
		for i := range all {
			changed[i] = change(all, i)
		}
		return changed, err
	}
}

// from takes a field from the record so many places away.
func from(step int, name string) func([]record, int) record {
	return func(all []record, i int) record {
		return all[i].with(name, all[min(max(i+step, 0), len(all)-1)].value(name))
	}
}

func exchange(a, b string) func([]record, int) record {
	return func(all []record, i int) record { return all[i].with(a, all[i].value(b)).with(b, all[i].value(a)) }
}
