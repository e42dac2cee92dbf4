package gauntlet_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/gauntlet"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func kindOf(t testing.TB, def *custom.Definition) sim.Kind {
	t.Helper()
	kind, err := custom.NewKind(def)
	require.NoError(t, err)
	return kind
}

func read(t testing.TB, kind sim.Kind, written string, set ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Read("test.yaml", strings.NewReader(written), scenario.Options{
		Computer:  func(string) (sim.Kind, error) { return kind, nil },
		Overrides: scenario.Overrides{Set: set},
	})
	require.NoError(t, err)
	return s
}

func gauntletOf(t testing.TB, kind sim.Kind, set ...string) *scenario.Scenario {
	t.Helper()
	written, err := gauntlet.Scenario(kind, "mine")
	require.NoError(t, err)
	return read(t, kind, written, set...)
}

// pass is all that a run sent.
type pass struct {
	stream  []byte
	truth   simtest.Records
	faults  []string
	notices []string
}

func (p *pass) Send(u sim.Unit) error {
	p.stream = append(p.stream, u.Bytes...)
	return nil
}

func (p *pass) Truth(_ string, r *sim.Record) error {
	p.truth = append(p.truth, r.Clone())
	return nil
}

func fly(t testing.TB, s *scenario.Scenario) *pass {
	t.Helper()
	p := &pass{}
	require.NoError(t, harness.Simulate(t.Context(), s, harness.Simulation{
		Truth: true, Downlink: p,
		Notice: func(message string) { p.notices = append(p.notices, message) },
		Fault: func(hit harness.FaultLog) error {
			p.faults = append(p.faults, hit.Kind)
			return nil
		},
	}))
	return p
}

func describe(findings []*compare.Finding) (lines []string) {
	for _, f := range findings {
		lines = append(lines, fmt.Sprintf("%s %s.%s ×%d at %d: expected %.60s, found %.60s (%s: %.200s)",
			f.Kind, f.Record, f.Field, f.Count, f.Offset, f.Expected, f.Found, f.Cause, f.Detail))
	}
	return lines
}

// seen returns each value that a field had in some records, once.
func seen(records simtest.Records, field string) (values []string) {
	for _, r := range records {
		i := r.Type.Index(field)
		for k := range r.Type.Fields[i].Len(&r.Values[i]) {
			values = append(values, r.Read(i, k, false).String())
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func lengths(records simtest.Records, field string) (least, greatest int) {
	least = math.MaxInt
	for _, r := range records {
		least = min(least, len(r.Value(field).Codes))
		greatest = max(greatest, len(r.Value(field).Codes))
	}
	return least, greatest
}

func TestTheTruthOfAGauntletHasEveryHardCase(t *testing.T) {
	t.Parallel()
	p := fly(t, gauntletOf(t, kindOf(t, hardDefinition())))
	assert.Empty(t, p.notices)
	intact := p.truth.Where(func(r *sim.Record) bool { return r.Damage == sim.Intact })

	numbers := intact.Of("NUMBERS")
	for field, values := range map[string][]string{
		"I2":         {"-2", "-1", "0", "1"},
		"I13":        {"-4096", "-1", "0", "4095"},
		"I57":        {"-72057594037927936", "-9007199254740993", "-1", "9007199254740993", "72057594037927935"},
		"I64":        {"-9223372036854775808", "-1", "9007199254740993", "9223372036854775807"},
		"U64":        {"0", "9007199254740993", "9223372036854775809", "18446744073709551615"},
		"ONES":       {"-2047", "-1", "2047"},
		"MAGNITUDE":  {"-2047", "-1", "2047"},
		"DECIMAL":    {"0", "9999"},
		"F32":        {"NaN", "Infinity", "-Infinity", "-1", "0"},
		"F64":        {"NaN", "Infinity", "-Infinity", "0.1", "5e-324", "1.7976931348623157e+308"},
		"STATE":      {"OFF", "IDLE", "ON"},
		"SECONDS":    {"0", "2147483648", "4294967295"},
		"SUBSECONDS": {"0", "65535"},
		"NAME":       {""},
	} {
		assert.Subset(t, seen(numbers, field), values, field)
	}
	assert.Len(t, seen(numbers, "VOLTS"), 64)
	assert.Contains(t, fmt.Sprint(numbers.Codes("CCSDS_SEQUENCE_COUNT")), "16382 16383 0 1")

	assert.Subset(t, seen(intact.Of("EITHER"), "KIND"), []string{"7", "90", "119"})
	assert.Subset(t, seen(intact.Of("HIGH"), "KIND"), []string{"0", "7", "89", "120", "255"})
	assert.Subset(t, seen(intact.Of("HIGH"), "LEVEL"), []string{"20.5", "117.5"})
	assert.Subset(t, seen(intact.Of("FAMILY"), "LEVEL"), []string{"-10", "20"})

	branches := intact.Of("BRANCHES")
	assert.Subset(t, seen(branches, "ONE"), []string{"-32768", "-1", "32767"})
	assert.Subset(t, seen(branches, "TWO"), []string{"NaN", "Infinity"})
	assert.Subset(t, seen(branches, "DEEPEST"), []string{"-128", "-1", "127"})
	assert.Subset(t, seen(branches, "DEEPER"), []string{"0", "250", "251", "255"})

	for _, size := range []struct {
		record, field   string
		least, greatest int
	}{{"SIZES", "SAMPLES", 0, 255}, {"SIZES", "X", 0, 255}, {"SIZES", "TEXT", 1, 40}, {"DUMP", "DATA", 0, dict.LongestPacket - 8}} {
		least, greatest := lengths(intact.Of(size.record), size.field)
		assert.Equal(t, []int{size.least, size.greatest}, []int{least, greatest}, size.field)
	}

	assert.NotEmpty(t, intact.Of("packet"))
	assert.Subset(t, p.faults, []string{
		"bit_errors", "burst", "dropout", "lost", "repeated", "reordered", "bit_slip", "byte_slip",
		"inverted", "cut_start", "cut_end", "junk", "false_sync", "bad_length", "bad_checksum",
	})
}

func TestWithoutDamageAGauntletIsWholePacketsOfTheDefinition(t *testing.T) {
	t.Parallel()
	p := fly(t, gauntletOf(t, kindOf(t, hardDefinition()), "damage=false"))
	assert.Empty(t, p.faults)
	assert.Empty(t, p.truth.Of("packet"))
	var offset int64
	for _, r := range p.truth {
		require.Equal(t, offset, r.Offset)
		offset += int64(p.stream[offset+4])<<8 + int64(p.stream[offset+5]) + 7
	}
	assert.EqualValues(t, len(p.stream), offset)
}

// checkGauntlet has our own decoder run the gauntlet, which must leave no gap in what it covers.
func checkGauntlet(t *testing.T, kind sim.Kind) {
	t.Helper()
	result, err := harness.Verify(t.Context(), gauntletOf(t, kind), harness.VerifyOptions{Coverage: true})
	require.NoError(t, err)
	assert.Empty(t, describe(result.Findings()))
	gaps := result.Coverage.Gaps()
	assert.Empty(t, slices.DeleteFunc(gaps.Records, func(name string) bool { return name == "packet" }))
	inStrays := func(field string) bool { return strings.HasPrefix(field, "packet.") }
	assert.Empty(t, gaps.AbsentFields)
	assert.Empty(t, slices.DeleteFunc(gaps.ConstantFields, inStrays))
	assert.Empty(t, slices.DeleteFunc(gaps.Codes, func(gap compare.CodeGap) bool { return inStrays(gap.Field) }))
}

func TestOurDecoderPassesAGauntletThatCoversEverything(t *testing.T) {
	t.Parallel()
	for _, def := range []*custom.Definition{hardDefinition(), ownDefinition()} {
		t.Run(def.Name, func(t *testing.T) { checkGauntlet(t, kindOf(t, def)) })
	}
}
