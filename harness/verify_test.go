package harness_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

func parse(t testing.TB, source string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Read("test.yaml", strings.NewReader(source), scenario.Options{Computer: harness.Computer})
	require.NoError(t, err)
	return s
}

func bundled(t testing.TB, name string, o scenario.Overrides) *scenario.Scenario {
	t.Helper()
	s, err := harness.Load(name, o)
	require.NoError(t, err)
	return s
}

func verify(t *testing.T, s *scenario.Scenario, o harness.VerifyOptions) (*compare.Result, string) {
	t.Helper()
	result, err := harness.Verify(t.Context(), s, o)
	require.NoError(t, err)
	var printed strings.Builder
	require.NoError(t, report.Verification(&printed, result, false))
	return result, printed.String()
}

func TestTemplatesPass(t *testing.T) {
	var all []*scenario.Scenario
	for _, kind := range harness.Computers() {
		template, err := harness.Template(kind.Dictionary.Name)
		require.NoError(t, err)
		all = append(all, parse(t, string(template)))
	}
	for _, s := range all {
		t.Run(s.Name, func(t *testing.T) {
			t.Parallel()
			result, printed := verify(t, s, harness.VerifyOptions{})
			assert.True(t, result.Passed(), printed)
			assert.Empty(t, s.Notices)
		})
	}
}

func TestGauntletsSendEveryRecordFieldAndEdgeCode(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates whole gauntlets")
	}
	for name, stream := range map[string]string{"sampex-gauntlet": "packets", "voyager-gauntlet": "frames"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result, _ := verify(t, bundled(t, name, scenario.Overrides{}), harness.VerifyOptions{Streams: []string{stream}, Coverage: true})
			gaps := result.Coverage.Gaps()
			assert.Empty(t, gaps.Records)
			assert.Empty(t, gaps.AbsentFields)
			assert.Empty(t, gaps.ConstantFields)
			assert.Empty(t, gaps.Codes)
		})
	}
}

func TestSampexOrbitBringsOutEveryPacket(t *testing.T) {
	s := bundled(t, "sampex-orbit", scenario.Overrides{})
	apids, subcoms := map[int64]bool{}, map[int64]bool{}
	verify(t, s, tampered(s, "buffers", func(r *sim.Record, emit func(*sim.Record) error) error {
		if apids[r.Int("apid")] = true; r.Int("apid") == 42 {
			subcoms[r.Int("subcom_type")] = true
		}
		return emit(r)
	}))
	assert.Len(t, apids, 13+2)
	assert.Len(t, subcoms, 27)
}

// tampered verifies one stream with a decoder whose records go through change.
func tampered(s *scenario.Scenario, stream string, change func(r *sim.Record, emit func(*sim.Record) error) error) harness.VerifyOptions {
	return harness.VerifyOptions{Streams: []string{stream}, NewDecoder: func(c sim.DecoderConfig) (sim.Decoder, error) {
		emit := c.Emit
		c.Emit = func(r *sim.Record) error { return change(r, emit) }
		return s.Kind.NewDecoder(c)
	}}
}

// withFieldMoved is a decoder that reads one field one bit too late.
func withFieldMoved(t *testing.T, s *scenario.Scenario, stream, record, field string) harness.VerifyOptions {
	layout, err := s.Kind.Dictionary.Record(record)
	require.NoError(t, err)
	f := layout.Field(field)
	return tampered(s, stream, func(r *sim.Record, emit func(*sim.Record) error) error {
		if r.Type == layout {
			codes, padded := r.Value(field).Codes, append(slices.Clone(r.Bytes), 0)
			for k := range codes {
				codes[k] = int64(bits.Get(padded, f.BitOf(k)+1, f.Width))
			}
		}
		return emit(r)
	})
}

func TestVerifyFailsWhenAFieldIsMovedByOneBit(t *testing.T) {
	s := bundled(t, "sampex-orbit", scenario.Overrides{Duration: 8 * time.Minute})
	for _, c := range [][2]string{
		{"hilt_high_res", "ssd3"}, {"pet_events", "p2_adc"}, {"low_res_rates", "mast_d7"}, {"status", "hilt_main_valve_closed"},
		{"housekeeping", "dpu_vcc"}, {"mast_history", "z1"}, {"memory_dump", "address"}, {"dpu_state_change", "state"},
	} {
		result, printed := verify(t, s, withFieldMoved(t, s, "packets", c[0], c[1]))
		assert.False(t, result.Passed())
		require.Len(t, result.Streams[0].Findings, 1, printed)
		f := result.Streams[0].Findings[0]
		assert.Equal(t, c[0]+"."+c[1], f.Record+"."+f.Field)
	}
}

func TestADifferenceIsPlaced(t *testing.T) {
	s := parse(t, `{version: 1, computer: dpu, duration: 6s, settings: {frame_length: 64},
instruments: {hilt: {ssd1: {counts: 9}, ssd2: {counts: {step: {at: 2s, after: 82}}}, ssd3: {counts: 0}}}}`)
	result, printed := verify(t, s, withFieldMoved(t, s, "packets", "hilt_high_res", "ssd2"))
	offset := result.Streams[0].Findings[0].Offset
	// Sample 20 of SSD2 is byte 17 + 6 × 20 + 1.
	assert.Contains(t, printed, fmt.Sprintf(`
  FAIL  hilt_high_res.ssd2: wrong, 40 times
        likely cause: shifted by 1 bit: it reads the field too late
        first in the record at offset %d (1992-10-04T03:00:00Z), element 20
        from byte 138, bit 7 of the record (bit 7 is the top); byte %d of the stream
        expected 82 (code 0x34), found 784 (code 0x68)
        byte 136      137      138      139      140
        hex  30       09       34       00       2e
        bits 00110000 00001001 00110100 00000000 00101110
                               ^^^^^^^^
FAIL test.yaml: 1 finding, 0 expectations not met
`, offset, offset+138))
	result, _ = verify(t, s, withFieldMoved(t, s, "frames", "hilt_high_res", "ssd2"))
	f := result.Streams[0].Findings[0]
	assert.EqualValues(t, 138+3*12, f.StreamBit/8-f.Offset, "three frames' trailers and headers lie between")
}

func TestLostRepeatedAndFalselyFlaggedRecords(t *testing.T) {
	s := parse(t, "{version: 1, computer: dpu, duration: 1m}")
	result, _ := verify(t, s, tampered(s, "packets", func(r *sim.Record, emit func(*sim.Record) error) error {
		switch {
		case r.Type.Name == "status" && r.Int("sequence") == 2:
			return emit(sim.Problem{Kind: "checksum", Offset: r.Offset}.Record())
		case r.Type.Name == "housekeeping" && r.Int("sequence") == 3:
			require.NoError(t, emit(r))
		case r.Type.Name == "dpu_history":
			r.Time = r.Time.Add(time.Second)
		}
		return emit(r)
	}))
	var found []string
	for _, f := range result.Streams[0].Findings {
		found = append(found, string(f.Kind)+" "+f.Record+" "+f.Field)
		assert.EqualValues(t, 1, f.Count)
	}
	assert.Equal(t, []string{"false_alarm problem ", "extra housekeeping ", "wrong dpu_history time", "missing status "}, found)
}

// A flight side and a decoder that share a mistake agree with each other. The error bound catches them.
func TestErrorBoundCatchesASharedMistake(t *testing.T) {
	dpu, err := harness.Computer("dpu")
	require.NoError(t, err)
	layout, err := dpu.Dictionary.Record("pet_high_res")
	require.NoError(t, err)
	findings := func(code int64, given float64) *compare.Stream {
		r, c := sim.NewRecord(layout), compare.New("packets")
		r.Value("p1_adc").AddLossy(code, given)
		require.NoError(t, c.Truth("packets", r))
		c.Decoded(r)
		return c.Finish()
	}
	assert.Empty(t, findings(0x20, 32).Findings, "33 is 3.125% over 32")
	assert.Equal(t, compare.OutOfBounds, findings(0x21, 32).Findings[0].Kind)
	assert.Equal(t, compare.OutOfBounds, findings(0xCE, 1e6).Findings[0].Kind)
	assert.Empty(t, findings(0xCF, 1e6).Findings)
	assert.EqualValues(t, 1, findings(0xCF, 1e6).Saturated)
}

func TestLossOnBoardIsNoFinding(t *testing.T) {
	s := parse(t, `{version: 1, computer: dpu, duration: 20m, settings: {recorder_size: 9000, queue_length: 8},
commands: [{at: 3m, every: 5m, send: start_ground_pass}, {at: 4m, every: 2m, send: dump_parameters}, {at: 11m, send: reset}],
expect: [{record: problem, where: kind == "gap"}]}`)
	result, printed := verify(t, s, harness.VerifyOptions{})
	assert.True(t, result.Passed(), printed)
}
