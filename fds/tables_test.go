package fds_test

import (
	"fmt"
	"hash/crc32"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/instruments"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// The numbers in this file are those of 618-131's tables, and owe nothing to the dictionary.

// Where the fields start in a CR5a minor frame, from 0, as in the frames of 2020-07-16.
const tableStatusAt, tableMAGAt, tablePLSAt, tableLECPAt, tablePRAAt, tablePWSAt = 112, 160, 880, 1040, 1168, 1224

// A row holds a whole word, or its top or bottom bits.
const tableMSB, tableLSB = 1, 2

// tableRow places bits in a minor frame's field, all counted from 1. They are sampled at t0 + at seconds.
type tableRow struct {
	minor, first, last, part int
	what                     string
	at                       float64
}

// tableLead is how long a run goes before t0: a whole number of every cycle.
const tableLead = 40 * frame

// tableRun is a run from before a t0 to some time after it.
type tableRun struct {
	t              *testing.T
	t0             time.Time
	frames         []byte // from t0
	decoded, truth simtest.Records
}

func tableCount(mod65536, mod60 time.Duration) time.Time {
	return format.Epoch.Add((60*mod65536 + mod60) * frame)
}

func tableFly(t *testing.T, mod65536, mod60 time.Duration, d drives, commands ...string) *tableRun {
	t0 := tableCount(mod65536, mod60)
	rig := fly(t, sim.Config{Start: t0.Add(-tableLead), Drives: d, Truth: true}).Send(commands...)
	decoded := rig.At(tableLead + 10*frame).Finish()
	run := &tableRun{t, t0, rig.Streams["frames"][960*tableLead/frame:], decoded, rig.Truths["frames"]}
	require.Equal(t, []byte{byte(mod65536), byte(mod60 << 2)}, run.frames[5:7])
	return run
}

func tableBits(data []byte, from, n int) (v int64) {
	for i := from; i < from+n; i++ {
		v = v<<1 | int64(data[i/8]>>(7-i%8)&1)
	}
	return v
}

// tableMinor returns the bit at which a CR5a minor frame, counted from 0, starts in a stream of CR5T.
func tableMinor(i int) int { return i/5*7680 + 64 + i%5*1312 }

func tableSeconds(s float64) time.Duration {
	return time.Duration(math.Round(s*1e6)) * time.Microsecond
}

// tableNoise is a number below n that tells one signal, and one time from t0, from any other.
func tableNoise(name string, at time.Duration, n int64) int64 {
	return int64(crc32.ChecksumIEEE(fmt.Appendf(nil, "%s %d", name, at))>>8) % n
}

// tableDrive gives a signal a value for each time from t0. For a counter, that is the time of the readout.
func tableDrive(counter bool, value func(at time.Duration) int64) sim.Drive {
	return sim.Drive{Exact: counter, Model: signal.Func(func(_, to time.Duration) float64 { return float64(value(to - tableLead)) })}
}

func tableLevels(n int64, names ...string) drives {
	d := drives{}
	for _, name := range names {
		d[name] = tableDrive(false, func(at time.Duration) int64 { return tableNoise(name, at, n) })
	}
	return d
}

// tableSum adds up what tableLevels gives in some samples.
func tableSum(name string, n int64, at, step time.Duration, samples int) (sum int64) {
	for i := range time.Duration(samples) {
		sum += tableNoise(name, at+i*step, n)
	}
	return sum
}

// sent checks the frames' bits at a row against a word of some width.
func (r *tableRun) sent(field int, row tableRow, word int64, width int) {
	r.t.Helper()
	n := row.last - row.first + 1
	require.Equal(r.t, row.part == 0, n == width, "%v", row)
	if row.part == tableMSB {
		word >>= width - n
	}
	assert.Equal(r.t, word&(1<<n-1), tableBits(r.frames, tableMinor(row.minor-1)+field+row.first-1, n), "sent: %v", row)
}

// find returns the one record of a type that has a time from t0.
func (r *tableRun) find(in simtest.Records, name string, at time.Duration) *sim.Record {
	r.t.Helper()
	found := in.Of(name).Where(func(record *sim.Record) bool { return record.Time.Equal(r.t0.Add(at)) })
	require.Len(r.t, found, 1, "%s at %s", name, at)
	return found[0]
}

func (r *tableRun) scan(row tableRow, layout string, into ...any) {
	r.t.Helper()
	_, err := fmt.Sscanf(row.what, layout, into...)
	require.NoError(r.t, err, row.what)
}

func tableJoin(width int, words ...int64) (v int64) {
	for _, word := range words {
		v = v<<width | word
	}
	return v
}

// Table A.1-3. "R/S 2, 1" is command set 2, sample group 1.
var tableLECP = []tableRow{
	{1, 1, 8, tableLSB, "PHA", 122.3475 - 192}, {1, 9, 48, 0, "PHA", 128.3475 - 192}, {1, 49, 88, 0, "PHA", 134.3475 - 192}, {1, 89, 128, 0, "PHA", 140.3475 - 192},
	{2, 1, 40, 0, "PHA", 146.3475 - 192}, {2, 41, 80, 0, "PHA", 152.3475 - 192}, {2, 81, 120, 0, "PHA", 158.3475 - 192}, {2, 121, 128, tableMSB, "PHA", 164.3475 - 192},
	{3, 1, 32, tableLSB, "PHA", 164.3475 - 192}, {3, 33, 72, 0, "PHA", 170.3475 - 192}, {3, 73, 112, 0, "PHA", 176.3475 - 192}, {3, 113, 128, tableMSB, "R/S 2, 1", 178.2475 - 192},
	{4, 1, 24, tableLSB, "R/S 2, 1", 178.2475 - 192}, {4, 25, 64, 0, "R/S 2, 2", 178.4875 - 192}, {4, 65, 104, 0, "R/S 2, 3", 178.7275 - 192}, {4, 105, 128, tableMSB, "R/S 2, 4", 178.9675 - 192},
	{5, 1, 16, tableLSB, "R/S 2, 4", 178.9675 - 192}, {5, 17, 56, 0, "R/S 2, 5", 179.2075 - 192}, {5, 57, 96, 0, "R/S 2, 6", 179.4475 - 192}, {5, 97, 128, tableMSB, "R/S 2, 7", 179.6875 - 192},
	{6, 1, 8, tableLSB, "R/S 2, 7", 179.6875 - 192}, {6, 9, 48, 0, "R/S 2, 8", 179.9275 - 192}, {6, 49, 88, 0, "PHA", 182.3475 - 192}, {6, 89, 128, 0, "PHA", 188.3475 - 192},
	{7, 1, 40, 0, "PHA", 2.3475}, {7, 41, 80, 0, "PHA", 8.3475}, {7, 81, 120, 0, "PHA", 14.3475}, {7, 121, 128, tableMSB, "PHA", 20.3475},
	{8, 1, 32, tableLSB, "PHA", 20.3475}, {8, 33, 72, 0, "PHA", 26.3475}, {8, 73, 112, 0, "PHA", 32.3475}, {8, 113, 128, tableMSB, "PHA", 38.3475},
	{9, 1, 24, tableLSB, "PHA", 38.3475}, {9, 25, 64, 0, "PHA", 44.3475}, {9, 65, 104, 0, "R/S 3, 1", 48.6475}, {9, 105, 128, tableMSB, "R/S 3, 2", 48.8875},
	{10, 1, 16, tableLSB, "R/S 3, 2", 48.8875}, {10, 17, 56, 0, "R/S 3, 3", 49.1275}, {10, 57, 96, 0, "R/S 3, 4", 49.3675}, {10, 97, 128, tableMSB, "R/S 3, 5", 49.6075},
	{11, 1, 8, tableLSB, "R/S 3, 5", 49.6075}, {11, 9, 48, 0, "R/S 3, 6", 49.8475}, {11, 49, 88, 0, "R/S 3, 7", 50.0875}, {11, 89, 128, 0, "R/S 3, 8", 50.3275},
	{12, 1, 40, 0, "PHA", 50.3475}, {12, 41, 80, 0, "PHA", 56.3475}, {12, 81, 120, 0, "PHA", 62.3475}, {12, 121, 128, tableMSB, "PHA", 68.3475},
	{13, 1, 32, tableLSB, "PHA", 68.3475}, {13, 33, 72, 0, "PHA", 74.3475}, {13, 73, 112, 0, "PHA", 80.3475}, {13, 113, 128, tableMSB, "PHA", 86.3475},
	{14, 1, 24, tableLSB, "PHA", 86.3475}, {14, 25, 64, 0, "PHA", 92.3475}, {14, 65, 104, 0, "PHA", 98.3475}, {14, 105, 128, tableMSB, "PHA", 104.3475},
	{15, 1, 16, tableLSB, "PHA", 104.3475}, {15, 17, 56, 0, "PHA", 110.3475}, {15, 57, 96, 0, "R/S 4, 1", 111.0475}, {15, 97, 128, tableMSB, "R/S 4, 2", 111.2875},
	{16, 1, 8, tableLSB, "R/S 4, 2", 111.2875}, {16, 9, 48, 0, "R/S 4, 3", 111.5275}, {16, 49, 88, 0, "R/S 4, 4", 111.7675}, {16, 89, 128, 0, "R/S 4, 5", 112.0075},
	{17, 1, 40, 0, "R/S 4, 6", 112.2475}, {17, 41, 80, 0, "R/S 4, 7", 112.4875}, {17, 81, 120, 0, "R/S 4, 8", 112.7275}, {17, 121, 128, tableMSB, "R/S 4, 9", 112.9675},
	{18, 1, 32, tableLSB, "R/S 4, 9", 112.9675}, {18, 33, 72, 0, "R/S 4, 10", 113.2075}, {18, 73, 112, 0, "R/S 4, 11", 113.4475}, {18, 113, 128, tableMSB, "R/S 4, 12", 113.6875},
	{19, 1, 24, tableLSB, "R/S 4, 12", 113.6875}, {19, 25, 64, 0, "R/S 4, 13", 113.9275}, {19, 65, 104, 0, "R/S 4, 14", 114.1675}, {19, 105, 128, tableMSB, "R/S 4, 15", 114.4075},
	{20, 1, 16, tableLSB, "R/S 4, 15", 114.4075}, {20, 17, 56, 0, "R/S 4, 16", 114.6475}, {20, 57, 96, 0, "PHA", 116.3475}, {20, 97, 128, tableMSB, "PHA", 122.3475},
}

// Table A.1-2's rate group for each sample group, and its channels from Table A.1-1.
var tableLECPGroups = []struct {
	group    int64
	channels string
}{
	{1, "p_alpha1 p_alpha2 p_alpha3 e_beta4"}, {2, "e_beta1 e_beta2 e_beta3 e_gamma6"}, {3, "rate39 rate33 rate32 rate31"},
	{4, "e_gamma7 e_gamma8 e_gamma9 e_beta5"}, {5, "rate1 rate44 rate3 rate10"}, {6, "p_alpha4 p_alpha8 rate42_e0 rate16"},
	{8, "rate13/rate46 rate17/rate47 rate28 rate38"}, {9, "rate35 p_alpha5 p_alpha6 p_alpha7"}, {7, "rate11 rate23 rate27 rate4"},
	{10, "rate45 rate41 rate12 rate24"}, {11, "rate34 rate5 rate18 rate14"}, {12, "rate6 rate7 rate19 rate36"},
	{13, "rate8 rate43 rate25 rate9"}, {15, "a_alpha1 a_alpha2 rate37 rate21"}, {16, "rate15 rate20"}, {17, ""},
}

func TestTableA13LECP(t *testing.T) {
	code := func(channel string, at time.Duration) int64 { return 8<<5 + tableNoise(channel, at, 16<<5) }
	d := drives{}
	for _, g := range tableLECPGroups {
		for channel := range strings.FieldsSeq(g.channels) {
			for name := range strings.SplitSeq(channel, "/") {
				d["lecp."+name] = tableDrive(true, func(at time.Duration) int64 { return (32 + code(channel, at)&31) << (24 - code(channel, at)>>5) })
			}
		}
	}
	run, covered := tableFly(t, 28342, 0, d), 0
	for _, row := range tableLECP {
		at := tableSeconds(row.at)
		if covered += row.last - row.first + 1; row.what == "PHA" { // no signal drives an event, so the truth gives it
			event := run.find(run.truth, "lecp_pha", at).Value("pha").Codes
			run.sent(tableLECPAt, row, tableJoin(8, event...), 40)
			assert.Equal(t, event, run.find(run.decoded, "lecp_pha", at).Value("pha").Codes, row)
			continue
		}
		var set, sampleGroup int64
		run.scan(row, "R/S %d, %d", &set, &sampleGroup)
		g := tableLECPGroups[sampleGroup-1]
		var want, got []int64
		for channel := range strings.FieldsSeq(g.channels) {
			want = append(want, code(channel, at))
		}
		switch g.group {
		case 17:
			r := run.find(run.decoded, "lecp_status", at)
			want, got = []int64{1023, 271, 896, 26}, []int64{r.Int("s1"), r.Int("s2"), r.Int("s3"), r.Int("s4")}
		case 16:
			r := run.find(run.decoded, "lecp_rates_status", at)
			want = append(want, 994, run.find(run.truth, "lecp_rates_status", at).Int("s6"))
			got = append(append(got, r.Value("rates").Codes...), r.Int("s5"), r.Int("s6"))
		default:
			r := run.find(run.decoded, "lecp_rates", at)
			got = r.Value("rates").Codes
			assert.Equal(t, []int64{set, g.group}, []int64{r.Int("set"), r.Int("group")}, row)
		}
		run.sent(tableLECPAt, row, tableJoin(10, want...), 40)
		assert.Equal(t, want, got, row)
	}
	assert.Equal(t, 20*128, covered)
}

func TestTableA21PLS(t *testing.T) {
	// The first and last currents of minor frames, by their byte. M mode skips 10 channels.
	places := []struct {
		minor, place int
		mode, cup    string
		channel      time.Duration
	}{
		{1, 3, "e1", "d", 1}, {1, 18, "e1", "d", 16}, {1, 20, "l", "a", 1}, {2, 1, "l", "b", 1}, {2, 20, "l", "a", 6}, {3, 20, "l", "a", 11},
		{4, 1, "l", "b", 11}, {5, 1, "l", "b", 16}, {5, 3, "l", "d", 16}, {5, 5, "e2", "d", 1}, {5, 20, "e2", "d", 16},
		{6, 4, "m", "a", 1}, {6, 6, "m", "c", 1}, {6, 20, "m", "a", 5}, {7, 1, "m", "b", 5}, {10, 20, "m", "a", 25}, {11, 1, "m", "b", 25},
		{15, 20, "m", "a", 50}, {16, 1, "m", "b", 50}, {20, 1, "m", "b", 70}, {20, 19, "m", "d", 74},
	}
	for _, c := range []struct {
		integration string
		word        int64
		step        time.Duration
		// collected gives the minor frame in which a mode's channel is sampled.
		collected map[string]map[time.Duration]time.Duration
	}{
		{"long", 0, 960 * time.Millisecond, map[string]map[time.Duration]time.Duration{
			"m": {1: 1, 9: 1, 10: 2, 119: 12, 120: 13, 128: 13}, "e1": {1: 14, 5: 14, 6: 15, 15: 15, 16: 16},
			"l": {1: 16, 3: 16, 4: 17, 13: 17, 14: 18, 16: 18}, "e2": {1: 18, 2: 19, 11: 19, 12: 20, 16: 20}}},
		{"short", 1, 240 * time.Millisecond, map[string]map[time.Duration]time.Duration{
			"m": {1: 1, 39: 1, 40: 2, 79: 2, 80: 3, 119: 3, 120: 4, 128: 4}, "e1": {1: 7, 16: 7}, "l": {1: 12, 16: 12}, "e2": {1: 16, 16: 16}}},
	} {
		run := tableFly(t, 28342, 16, tableLevels(150, "pls.cup_a", "pls.cup_b", "pls.cup_c", "pls.cup_d"),
			"SC06BB mode=CR5T integration="+c.integration, "SC32AL word=40", "SC32AM word=216")
		record := func(mode string, cycle time.Duration) (*sim.Record, time.Duration) {
			from := run.t0.Add(cycle * 4 * frame)
			r := run.decoded.Of("pls_" + mode).Where(func(r *sim.Record) bool { return !r.Time.Before(from) })[0]
			return r, r.Time.Sub(run.t0)
		}
		for _, p := range places {
			r, at := record(p.mode, -1)
			if p.mode == "m" {
				r, at = record("m", 0)
				at += 10 * c.step
			}
			want := tableNoise("pls.cup_"+p.cup, at+p.channel*c.step, 150)
			run.sent(tablePLSAt, tableRow{p.minor, 8*p.place - 7, 8 * p.place, 0, c.integration + " " + p.mode, 0}, want, 8)
			assert.Equal(t, want, r.Value(p.cup).Codes[p.channel-1], p)
		}
		run.sent(tablePLSAt, tableRow{1, 1, 8, 0, "integration time word", 0}, c.word, 8)
		run.sent(tablePLSAt, tableRow{6, 1, 16, 0, "start words", 0}, 40<<8|216, 16)
		for mode, channels := range c.collected {
			_, at := record(mode, 0)
			for channel, minor := range channels {
				assert.Equal(t, minor, (at+channel*c.step)/(frame/5)+1, "%s %s %d", c.integration, mode, channel)
			}
		}
		// Table A.2-2. The second scan returns channels 55 to 128.
		r, at := record("m", 1)
		for i, got := range r.Value("a").Codes {
			channel := time.Duration(55 + i)
			assert.Equal(t, c.word == 0 && channel >= 120, got != tableNoise("pls.cup_a", at+channel*c.step, 150), "the motor in channel %d", channel)
		}
	}
}

func TestTableA31PRAComb(t *testing.T) {
	run := tableFly(t, 28342, 0, nil)
	scans := []struct {
		at, kHz          float64
		command, channel int64
	}{
		{0.0025, 346.8, 0x8333, 51}, {6.0025, 193.2, 0x82B3, 43}, {12.0025, 39.6, 0x8233, 35}, {18.0025, 1095.6, 0x85A3, 90},
		{24.0025, 942.0, 0x8523, 82}, {30.0025, 788.4, 0x84A3, 74}, {36.0025, 634.8, 0x8423, 66}, {42.0025, 481.2, 0x83A3, 58},
		{48.0025, 327.6, 0x8323, 50}, {54.0025, 174.0, 0x82A3, 42}, {60.0025, 20.4, 0x8223, 34}, {66.0025, 1076.4, 0x8593, 89},
		{72.0025, 922.8, 0x8513, 81}, {78.0025, 769.2, 0x8493, 73}, {84.0025, 615.6, 0x8413, 65}, {90.0025, 462.0, 0x8393, 57},
		{96.0025, 308.4, 0x8313, 49}, {102.0025, 154.8, 0x8293, 41}, {108.0025, 1.2, 0x8213, 33}, {114.0025, 1210.8, 0x8603, 96},
		{120.0025, 1057.2, 0x8583, 88}, {126.0025, 903.6, 0x8503, 80}, {132.0025, 750.0, 0x8483, 72}, {138.0025, 596.4, 0x8403, 64},
		{144.0025, 442.8, 0x8383, 56}, {150.0025, 289.2, 0x8303, 48}, {156.0025, 135.6, 0x8283, 40}, {162.0025, 1191.6, 0x85F3, 95},
		{168.0025, 1038.0, 0x8573, 87}, {174.0025, 884.4, 0x84F3, 79}, {180.0025, 730.8, 0x8473, 71}, {186.0025, 577.2, 0x83F3, 63},
		{192.0025, 423.6, 0x8373, 55}, {198.0025, 270.0, 0x82F3, 47}, {204.0025, 116.4, 0x8273, 39}, {210.0025, 1172.4, 0x85E3, 94},
		{216.0025, 1018.8, 0x8563, 86}, {222.0025, 865.2, 0x84E3, 78}, {228.0025, 711.6, 0x8463, 70}, {234.0025, 558.0, 0x83E3, 62},
		{240.0025, 404.4, 0x8363, 54}, {246.0025, 250.8, 0x82E3, 46}, {252.0025, 97.2, 0x8263, 38}, {258.0025, 1153.2, 0x85D3, 93},
		{264.0025, 999.6, 0x8553, 85}, {270.0025, 846.0, 0x84D3, 77}, {276.0025, 692.4, 0x8453, 69}, {282.0025, 538.8, 0x83D3, 61},
		{288.0025, 385.2, 0x8353, 53}, {294.0025, 231.6, 0x82D3, 45}, {300.0025, 78.0, 0x8253, 37}, {306.0025, 1134.0, 0x85C3, 92},
		{312.0025, 980.4, 0x8543, 84}, {318.0025, 826.8, 0x84C3, 76}, {324.0025, 673.2, 0x8443, 68}, {330.0025, 519.6, 0x83C3, 60},
		{336.0025, 366.0, 0x8343, 52}, {342.0025, 212.4, 0x82C3, 44}, {348.0025, 58.8, 0x8243, 36}, {354.0025, 1114.8, 0x85B3, 91},
		{360.0025, 961.2, 0x8533, 83}, {366.0025, 807.6, 0x84B3, 75}, {372.0025, 654.0, 0x8433, 67}, {378.0025, 500.4, 0x83B3, 59},
	}
	require.Len(t, scans, len(format.PRAComb))
	for i, s := range scans {
		hertz, place := int64(math.Round(1000*s.kHz)), (i+1)%8
		assert.Equal(t, []int64{s.channel, hertz, s.command}, []int64{format.PRAComb[i], format.PRAFrequency(s.channel), instruments.PRAFixlo(s.channel)})
		r := run.find(run.decoded, "pra", tableSeconds(s.at+0.025-6*float64(place))) // the first sample is 25 ms into its scan
		assert.Equal(t, []int64{int64(i + 1), hertz}, []int64{r.Value("scan").Codes[place], r.Value("comb_hz").Codes[place]})
	}
}

func TestTableA32PRA(t *testing.T) {
	d := tableLevels(256, "pra.left", "pra.right")
	for _, run := range []*tableRun{tableFly(t, 28342, 0, d), tableFly(t, 28343, 4, d)} {
		for _, row := range []tableRow{
			{1, 1, 16, 0, "64 left", 378.0275 - 384}, {1, 17, 32, 0, "64 right", 378.0275 - 384},
			{2, 1, 16, 0, "1 left", 0.0275}, {2, 17, 32, 0, "1 right", 0.0275}, {2, 33, 48, 0, "2 left", 6.0275}, {2, 49, 56, tableMSB, "2 right", 6.0275},
			{3, 1, 8, tableLSB, "2 right", 6.0275}, {3, 9, 24, 0, "3 left", 12.0275}, {3, 25, 40, 0, "3 right", 12.0275}, {3, 41, 56, 0, "4 left", 18.0275},
			{4, 1, 16, 0, "4 right", 18.0275}, {4, 17, 32, 0, "5 left", 24.0275}, {4, 33, 48, 0, "5 right", 24.0275}, {4, 49, 56, tableMSB, "6 left", 30.0275},
			{5, 1, 8, tableLSB, "6 left", 30.0275}, {5, 9, 24, 0, "6 right", 30.0275}, {5, 25, 40, 0, "7 left", 36.0275}, {5, 41, 56, 0, "7 right", 36.0275},
			{6, 1, 16, 0, "8 left", 42.0275}, {13, 9, 24, 0, "19 left", 108.0275}, {13, 41, 56, 0, "20 left", 114.0275}, {14, 1, 16, 0, "20 right", 114.0275},
			{21, 17, 32, 0, "32 right", 186.0275}, {27, 49, 56, tableMSB, "42 right", 246.0275}, {28, 1, 8, tableLSB, "42 right", 246.0275},
			{39, 49, 56, tableMSB, "62 left", 366.0275}, {40, 1, 8, tableLSB, "62 left", 366.0275}, {40, 41, 56, 0, "63 right", 372.0275},
		} {
			var scan int64
			var hand string
			run.scan(row, "%d %s", &scan, &hand)
			at := tableSeconds(row.at)
			first := at + line // the first sample of each hand is left out (§A.3)
			if hand == "right" {
				first += line / 2
			}
			want := tableSum("pra."+hand, 256, first, line, 99)
			run.sent(tablePRAAt, row, want, 16)
			r := run.find(run.decoded, "pra", at-time.Duration(scan%8)*6*second)
			assert.Equal(t, []int64{scan, want}, []int64{r.Value("scan").Codes[scan%8], r.Value(hand).Codes[scan%8]}, row)
		}
		for minor := 1; minor <= 36; minor += 5 {
			run.sent(tablePRAAt, tableRow{minor, 33, 48, 0, "status", 0}, 0x8000, 16)
			run.sent(tablePRAAt, tableRow{minor, 49, 56, 0, "POR counter", 0}, 0x36, 8)
		}
		assert.Equal(t, []int64{0x8000, 0x36}, []int64{run.decoded.Of("pra").Last().Int("status"), run.decoded.Of("pra").Last().Int("por_count")})
	}
}

func TestTableA42PWS(t *testing.T) {
	var names []string
	for filter := range 16 {
		names = append(names, fmt.Sprintf("pws.filter%d", filter+1))
	}
	// At short integration, PLS disturbs only the end of set 7 (§A.4).
	run := tableFly(t, 28342, 0, tableLevels(256, names...), "SC06BB mode=CR5T integration=short")
	for _, row := range []tableRow{ // "11, 16" is set 11, filter 16
		{1, 1, 6, tableLSB, "11, 16", 163.925 - 192}, {1, 7, 16, 0, "11, 8", 163.9325 - 192}, {1, 17, 26, 0, "12, 9", 176.425 - 192},
		{1, 27, 36, 0, "12, 1", 176.4325 - 192}, {1, 87, 88, tableMSB, "12, 4", 177.9325 - 192}, {2, 1, 8, tableLSB, "12, 4", 177.9325 - 192},
		{2, 79, 88, 0, "12, 8", 179.9325 - 192}, {3, 1, 10, 0, "1, 9", 0.425}, {3, 11, 20, 0, "1, 1", 0.4325}, {3, 21, 30, 0, "1, 10", 0.925},
		{3, 31, 40, 0, "1, 2", 0.9325}, {3, 41, 50, 0, "1, 11", 1.425}, {3, 51, 60, 0, "1, 3", 1.4325}, {3, 61, 70, 0, "1, 12", 1.925},
		{3, 71, 80, 0, "1, 4", 1.9325}, {3, 81, 88, tableMSB, "1, 13", 2.425}, {4, 1, 2, tableLSB, "1, 13", 2.425}, {4, 3, 12, 0, "1, 5", 2.4325},
		{4, 13, 22, 0, "1, 14", 2.925}, {4, 23, 32, 0, "1, 6", 2.9325}, {4, 33, 42, 0, "1, 15", 3.425}, {4, 43, 52, 0, "1, 7", 3.4325},
		{4, 53, 62, 0, "1, 16", 3.925}, {4, 63, 72, 0, "1, 8", 3.9325}, {4, 83, 88, tableMSB, "2, 1", 16.4325}, {5, 1, 4, tableLSB, "2, 1", 16.4325},
		{6, 57, 66, 0, "3, 9", 32.425}, {8, 41, 50, 0, "4, 9", 48.425}, {10, 25, 34, 0, "5, 9", 64.425}, {11, 87, 88, tableMSB, "5, 8", 67.9325},
		{12, 1, 8, tableLSB, "5, 8", 67.9325}, // the table has these as the top bits, by mistake
		{12, 9, 18, 0, "6, 9", 80.425}, {13, 81, 88, tableMSB, "7, 9", 96.425}, {14, 1, 2, tableLSB, "7, 9", 96.425}, {14, 3, 12, 0, "7, 1", 96.4325},
		{15, 65, 74, 0, "9, 9", 128.425}, {15, 85, 88, tableMSB, "9, 10", 128.925}, {16, 1, 6, tableLSB, "9, 10", 128.925},
		{17, 49, 58, 0, "10, 9", 144.425}, {19, 23, 32, 0, "10, 8", 147.9325}, {19, 33, 42, 0, "11, 9", 160.425},
		{20, 75, 84, 0, "11, 7", 163.4325}, {20, 85, 88, tableMSB, "11, 16", 163.925},
	} {
		var set, filter int64
		run.scan(row, "%d, %d", &set, &filter)
		at := tableSeconds(row.at)
		want := tableSum(names[filter-1], 256, at, 4*second, 4)
		run.sent(tablePWSAt, row, want, 10)
		if at -= time.Duration(filter-1) % 8 * second / 2; filter <= 8 { // back to filter 9
			at -= 7500 * time.Microsecond
		}
		r := run.find(run.decoded, "pws", at)
		assert.Equal(t, []int64{set, want}, []int64{r.Int("set"), r.Value("sums").Codes[filter-1]}, row)
	}
}

func TestTableA52MAG(t *testing.T) {
	run := tableFly(t, 28342, 0, tableLevels(4096, "mag.x", "mag.y", "mag.z", "mag.secondary_x", "mag.secondary_y", "mag.secondary_z"))
	lines := func(minor, first float64) float64 { return 9.6*(minor-1) + 0.06*(first-1) }
	r := run.find(run.decoded, "mag", 0)
	for _, row := range []tableRow{
		{1, 1, 6, 0, "dx", lines(1, 1)}, {1, 7, 18, 0, "reference_x", lines(1, 1)}, {1, 19, 24, 0, "dy", lines(1, 1)}, {1, 25, 36, 0, "reference_y", lines(1, 1)},
		{1, 37, 42, 0, "dz", lines(1, 1)}, {1, 43, 54, 0, "reference_z", lines(1, 1)}, {1, 55, 66, 0, "secondary_x", lines(1, 1)},
		{1, 67, 78, 0, "secondary_y", lines(1, 1)}, {1, 79, 90, 0, "secondary_z", lines(1, 1)}, {1, 91, 96, 0, "dx", lines(1, 9)},
		{1, 301, 306, 0, "dz", lines(1, 97)}, {1, 403, 408, 0, "dy", lines(1, 145)}, {2, 1, 6, 0, "dz", lines(1, 145)}, {2, 7, 12, 0, "dx", lines(1, 153)},
		{2, 115, 120, 0, "dx", lines(2, 41)}, {2, 121, 132, 0, "reference_x", lines(2, 41)}, {2, 157, 168, 0, "reference_z", lines(2, 41)},
		{2, 187, 192, 0, "dx", lines(2, 57)}, {2, 403, 408, 0, "dx", lines(2, 153)}, {3, 1, 6, 0, "dy", lines(2, 153)}, {3, 49, 54, 0, "dx", lines(3, 17)},
		{3, 193, 198, 0, "dx", lines(3, 81)}, {3, 199, 210, 0, "reference_x", lines(3, 81)}, {3, 217, 228, 0, "reference_y", lines(3, 81)},
		{3, 247, 258, 0, "secondary_x", lines(3, 81)}, {3, 271, 282, 0, "secondary_z", lines(3, 81)}, {3, 283, 288, 0, "dx", lines(3, 89)},
		{3, 403, 408, 0, "dz", lines(3, 137)}, {4, 1, 6, 0, "dx", lines(3, 145)}, {4, 37, 42, 0, "dx", lines(4, 1)}, {4, 307, 312, 0, "dx", lines(4, 121)},
		{4, 313, 324, 0, "reference_x", lines(4, 121)}, {4, 349, 360, 0, "reference_z", lines(4, 121)}, {4, 403, 408, 0, "dy", lines(4, 145)},
		{5, 1, 6, 0, "dz", lines(4, 145)}, {5, 97, 102, 0, "dx", lines(5, 33)}, {5, 367, 372, 0, "dx", lines(5, 153)}, {5, 379, 384, 0, "dz", lines(5, 153)},
	} {
		at, axis, codes := tableSeconds(row.at), row.what[len(row.what)-1:], r.Value(row.what).Codes
		average := func(name string, at time.Duration) int64 { return tableSum("mag."+name, 4096, at, line, 8) / 8 }
		want, width := average(axis, at), 12
		switch row.what[0] {
		case 'd':
			want, width = (want-average(axis, at-8*line)+32)&63-32, 6
		case 's':
			want = average(row.what, at)
		}
		run.sent(tableMAGAt, row, want, width)
		assert.Equal(t, want, codes[at*time.Duration(len(codes))/frame], row)
	}
	run.sent(tableMAGAt, tableRow{5, 385, 408, 0, "fill", 0}, 0xFD007F, 24)
}

func TestTableA61StatusAndUVS(t *testing.T) {
	d := drives{}
	for channel := 1; channel <= 128; channel++ {
		d[fmt.Sprintf("uvs.channel%d", channel)] = exactly(float64(128 - channel)) // below 128, a count is its own code
	}
	run := tableFly(t, 28342, 0, d)
	counts := run.find(run.decoded, "uvs", tableSeconds(0.0125)).Value("counts").Codes
	for _, c := range []struct{ minor, first, last, channel int }{
		{2, 1, 8, 1}, {2, 9, 16, 2}, {2, 17, 24, 5}, {2, 41, 48, 8}, {3, 1, 8, 9}, {4, 25, 32, 18}, {5, 41, 48, 26}, {7, 1, 8, 27}, {10, 41, 48, 50},
		{12, 1, 8, 51}, {15, 41, 48, 74}, {17, 1, 8, 75}, {18, 33, 40, 85}, {20, 41, 48, 98}, {22, 1, 8, 99}, {25, 1, 8, 117}, {25, 41, 48, 122},
	} {
		run.sent(tableStatusAt, tableRow{c.minor, c.first, c.last, 0, "UVS", 0}, int64(128-c.channel), 8)
		place := c.channel - 1
		if c.channel > 4 {
			place -= 2
		}
		assert.EqualValues(t, 128-c.channel, counts[place], c)
	}

	run = tableFly(t, 28342, 20, nil, "SC34AF inhibit=1")
	for i, at := range []float64{0.015, 48.015, 96.015, 144.015, 192.015} {
		r, minor := run.find(run.decoded, "status", tableSeconds(at)), 1+5*i
		for row, want := range map[tableRow]int64{ // as flown at this count, but for the flag
			{minor, 1, 12, 0, "crs_status", 0}: int64(12+i) % 16 << 8, {minor, 13, 24, 0, "mag_status1", 0}: 0x88A,
			{minor, 25, 36, 0, "mag_status2", 0}: int64(0x040 + i%2*0x080), {minor, 37, 45, 0, "uvsrof", 0}: 1, {minor, 46, 48, 0, "pws_status", 0}: 3,
		} {
			run.sent(tableStatusAt, row, want, row.last-row.first+1)
			assert.Equal(t, want, r.Int(row.what), row)
		}
	}
}

func TestTable5671TruncatedGSE(t *testing.T) {
	want := make([]string, 1408)
	for _, field := range []struct {
		first, last int
		name        string
	}{{1, 48, "subcom"}, {49, 72, "engineering"}, {73, 432, "lecp"}, {433, 882, "mag"}, {885, 1040, "crs"}, {1041, 1200, "pra"}, {1209, 1408, "uvs"}} {
		for bit := field.first; bit <= field.last; bit++ {
			want[bit-1] = field.name
		}
	}
	got := make([]string, 1408)
	for count := int64(0); count < 4*format.Mod60; count += format.GS08.Period {
		for p := range format.GS08.Pieces(count) {
			name, _, _ := strings.Cut(p.Item.Name, "_")
			if name == "status" || name == "command" || name == "pls" || name == "pws" {
				name = "subcom"
			}
			for bit := p.FrameBit; bit < p.FrameBit+p.Bits; bit++ {
				if place := &got[(bit-64)%1408]; *place != name {
					*place += name
				}
			}
		}
	}
	assert.Equal(t, want, got)

	rig := fly(t, sim.Config{Drives: drives{"mag.x": level(0xABC), "uvs.channel1": exactly(101), "lecp.p_alpha1": exactly(35840)}})
	rig.Send("SC06BB mode=GS08").At(frame).Finish()
	for _, c := range [][3]int{{49, 72, 0x03915E}, {73, 82, 451}, {433, 444, 0xABC}, {883, 884, 0}, {1041, 1056, 0x8000}, {1201, 1208, 0}, {1209, 1218, 101}} {
		assert.EqualValues(t, c[2], tableBits(rig.Streams["frames"], 64+c[0]-1, c[1]-c[0]+1), c)
	}
}
