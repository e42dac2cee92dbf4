package verify_test

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/testcase"
	"github.com/flatsat-sim/flatsat/harness/internal/verify"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// meterBytes hold a count of 56 bits, a level, and a byte that only a later release reads.
var meterBytes = []byte{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFD, 3, 9}

// meter is a computer that sends one record.
type meter struct {
	sim.Computer
	config sim.Config
	layout *dict.Record
}

func (meter) Advance(time.Duration) error { return nil }
func (meter) Close() error                { return nil }

func (m meter) Finish() error {
	r := sim.NewRecord(m.layout)
	r.Value("count").Set(1<<56 - 3)
	r.Value("level").Set(3)
	if err := m.config.Downlink.Truth("packets", r); err != nil {
		return err
	}
	return m.config.Downlink.Send(sim.Unit{Stream: "packets", Bytes: meterBytes})
}

type meterDecoder struct {
	emit   func(*sim.Record) error
	layout *dict.Record
}

func (meterDecoder) Close() error { return nil }

func (d meterDecoder) Write(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	r := sim.NewRecord(d.layout)
	if err := d.layout.Unpack(p, r.Values); err != nil {
		return 0, err
	}
	return len(p), d.emit(r)
}

// release returns the computers of a release in which the meter has a calibration and some more fields.
func release(level []float64, more ...dict.Field) catalogue.Catalogue {
	fields := []dict.Field{{Name: "count", Width: 56}, {Name: "level", Bit: 56, Width: 8, Calibration: &dict.Calibration{Polynomial: level}}}
	layout := dict.NewRecord(dict.Record{Name: "reading", Size: len(meterBytes), Fields: append(fields, more...)})
	return catalogue.New(sim.Kind{
		Dictionary: &dict.Dictionary{Name: "meter", Main: "reading", Streams: []dict.Stream{{Name: "packets", Default: true}}, Records: []*dict.Record{layout}},
		New:        func(c sim.Config) (sim.Computer, error) { return meter{config: c, layout: layout}, nil },
		NewDecoder: func(c sim.DecoderConfig) (sim.Decoder, error) { return meterDecoder{emit: c.Emit, layout: layout}, nil },
	})
}

// storeMeter writes a run with a calibration that cannot be inverted: the codes 1 and 3 both give -3e-12.
func storeMeter(t *testing.T) (dir string, computers catalogue.Catalogue) {
	computers = release([]float64{0, -4e-12, 1e-12})
	s, err := scenario.Read("s.yaml", strings.NewReader("{version: 1, computer: meter, duration: 1s}"), scenario.Options{Computer: computers.Find})
	require.NoError(t, err)
	dir = filepath.Join(t.TempDir(), "run")
	_, err = runfolder.Run(t.Context(), s, dir, runfolder.RunOptions{})
	require.NoError(t, err)
	return dir, computers
}

func printing(output string) program.Func {
	return func(_ io.Reader, out io.Writer) error {
		_, err := io.WriteString(out, output)
		return err
	}
}

func verifyStored(t *testing.T, computers catalogue.Catalogue, dir string, d *testcase.Decoder) *compare.Result {
	result, err := verify.Folder(t.Context(), computers, dir, verify.Options{Decoder: d})
	require.NoError(t, err)
	return result
}

func TestAStoredTruthGivesBackEveryCode(t *testing.T) {
	dir, computers := storeMeter(t)
	codes, err := os.ReadFile(filepath.Join(dir, "codes.jsonl"))
	require.NoError(t, err)
	assert.Equal(t, `{"record":"reading","offset":0,"codes":[72057594037927933,3]}`+"\n", string(codes))
	assert.Empty(t, verifyStored(t, computers, dir, nil).Findings())
	for output, right := range map[string]bool{
		`{"count":72057594037927933,"level":3}`: true, `{"count":72057594037927935,"level":3}`: false, `{"count":72057594037927933,"level":1}`: false,
	} {
		assert.Equal(t, right, verifyStored(t, computers, dir, &testcase.Decoder{Program: printing(output), Raw: true}).Passed(), output)
	}
	for output, right := range map[string]bool{`{"level":-3e-12}`: true, `{"level":0}`: false} {
		assert.Equal(t, right, verifyStored(t, computers, dir, &testcase.Decoder{Program: printing(output)}).Passed(), output)
	}
}

func TestARecordMayGainAFieldAndAnotherCalibration(t *testing.T) {
	dir, _ := storeMeter(t)
	later := release([]float64{0, 2}, dict.Field{Name: "spare", Bit: 64, Width: 8})
	result := verifyStored(t, later, dir, nil)
	assert.True(t, result.Passed())
	assert.EqualValues(t, 2, result.Streams[0].Values)

	theirs := &testcase.Decoder{Program: printing(`{"count":72057594037927933,"spare":9}`), Require: []string{"reading.spare", "reading.count"}}
	result = verifyStored(t, later, dir, theirs)
	assert.True(t, result.Passed())
	assert.Contains(t, result.Caveats(), "required, but newer than this run, so not checked on packets: reading.spare")

	theirs.Program = printing(`{"count":1,"spare":9}`)
	theirs.ShrinkTo = t.TempDir()
	result = verifyStored(t, later, dir, theirs)
	require.NotNil(t, result.Smallest)
	assert.True(t, verifyStored(t, later, result.Smallest.Dir, nil).Passed())
}
