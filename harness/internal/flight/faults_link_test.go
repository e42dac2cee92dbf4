package flight_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim"
)

const (
	shortDPU = "computer: dpu\nduration: 1m"
	shortFDS = "computer: fds\nduration: 288s"
)

// link is one stream of one computer. Its places count bits, or symbols, and are taken from the formats, not from the code under test.
type link struct {
	name, head, stream string
	serial, soft       bool
	// sync is the length of what opens a unit. Length and checksum are the first place of a field, and the first after it.
	sync             int
	length, checksum [2]int
	// from and to make a window with several units in it, and some on each side.
	from, to time.Duration
}

var links = []link{
	{name: "dpu packets", head: shortDPU, stream: "packets", sync: 48, length: [2]int{32, 48}, checksum: [2]int{8 * 14, 8 * 16}, from: 20 * time.Second, to: 34 * time.Second},
	{name: "dpu buffers", head: shortDPU, stream: "buffers", sync: 48, length: [2]int{32, 48}, checksum: [2]int{8 * 14, 8 * 16}, from: 20 * time.Second, to: 28 * time.Second},
	{name: "dpu frames", head: shortDPU, stream: "frames", sync: 32, length: [2]int{69, 80}, checksum: [2]int{8 * 514, 8 * 516}, from: 20 * time.Second, to: 50 * time.Second},
	{name: "fds frames", head: shortFDS, stream: "frames", serial: true, sync: 32, length: [2]int{32, 40}, checksum: [2]int{8 * 828, 8 * 956}, from: 96 * time.Second, to: 240 * time.Second},
	{name: "fds symbols", head: shortFDS, stream: "symbols", serial: true, soft: true, sync: 64, length: [2]int{64, 80}, checksum: [2]int{16 * 828, 16 * 956}, from: 96 * time.Second, to: 240 * time.Second},
}

// levels reads symbols as they are, and bits as ±1, so that one judge serves for both.
func (l *link) levels(b []byte) []float32 {
	if l.soft {
		all := make([]float32, len(b)/4)
		for i := range all {
			all[i] = math.Float32frombits(binary.LittleEndian.Uint32(b[4*i:]))
		}
		return all
	}
	all := make([]float32, 8*len(b))
	for i := range all {
		all[i] = 1 - 2*float32(b[i/8]>>(7-i%8)&1)
	}
	return all
}

func (l *link) offset(place int) int64 {
	if l.soft {
		return 4 * int64(place)
	}
	return int64(place / 8)
}

// unitHit is one unit that the log says was hit. A judge takes from rest what has become of it.
type unitHit struct {
	*testing.T
	*link
	harness.FaultLog
	first      bool
	sent, rest []float32
	// before is how much the judge found ahead of the unit.
	before int
}

func (b *unitHit) take(n int) (taken []float32) {
	b.Helper()
	require.GreaterOrEqual(b, len(b.rest), n, "the stream ends early")
	taken, b.rest = b.rest[:n], b.rest[n:]
	return taken
}

func (b *unitHit) expect(want []float32) {
	b.Helper()
	require.Empty(b, differences(want, b.take(len(want))))
}

// flipped takes the unit, and returns where it differs, which must be what the log says.
func (b *unitHit) flipped() []int {
	b.Helper()
	places := differences(b.sent, b.take(len(b.sent)))
	require.NotEmpty(b, places)
	assert.Len(b, places, b.Changed)
	assert.ElementsMatch(b, places[:min(len(places), 16)], b.Bits)
	return places
}

func differences(a, b []float32) (places []int) {
	for i := range a {
		if a[i] != b[i] {
			places = append(places, i)
		}
	}
	return places
}

func deviation(sent, got []float32) float64 {
	var squares float64
	for i := range sent {
		squares += float64((got[i] - sent[i]) * (got[i] - sent[i]))
	}
	return math.Sqrt(squares / float64(len(sent)))
}

func judgeLost(b *unitHit) {
	assert.Len(b, b.sent, b.Changed)
	assert.Equal(b, "lost", b.Damage)
}

func judgeCutShort(b *unitHit) {
	kept := b.Bits[0]
	assert.True(b, kept > 0 && kept < len(b.sent), "some is kept, and some lost")
	assert.Equal(b, len(b.sent)-kept, b.Changed)
	b.expect(b.sent[:kept])
}

func judgeSlip(by int) func(*unitHit) {
	return func(b *unitHit) {
		at := b.Bits[0]
		assert.Equal(b, max(by, -by), b.Changed)
		assert.True(b, b.Kind == "bit_slip" || at%8 == 0)
		b.expect(b.sent[:at])
		b.take(max(by, 0))
		if tail := b.sent[at+max(-by, 0):]; b.serial || b.Kind == "byte_slip" {
			b.expect(tail)
		} else { // the unit keeps its length
			b.expect(tail[:len(tail)-max(by, 0)])
			b.take(max(-by, 0))
		}
	}
}

func judgeJunk(size int, zeros bool) func(*unitHit) {
	return func(b *unitHit) {
		assert.Equal(b, 8*size, b.Changed)
		b.before = 8 * size
		assert.Equal(b, zeros, len(slices.Compact(slices.Clone(b.take(b.before)))) == 1)
		b.expect(b.sent)
	}
}

var linkFaults = []struct {
	kind, keys string
	judge      func(*unitHit)
}{
	{"bit_errors", "bits: 5", func(b *unitHit) { assert.Len(b, b.flipped(), 5) }},
	{"bit_errors", "bits: 1, byte: 17", func(b *unitHit) { assert.Equal(b, []int{8 * 17}, b.flipped()) }},
	{"bit_errors", "rate: 0.1", func(b *unitHit) {
		mean := 0.1 * float64(len(b.sent))
		assert.InDelta(b, mean, len(b.flipped()), 4*math.Sqrt(mean))
	}},
	{"burst", "", func(b *unitHit) {
		places := b.flipped()
		assert.Equal(b, 64, places[len(places)-1]-places[0]+1)
		assert.InDelta(b, 33, len(places), 16)
	}},
	{"noise", "ebn0: 3", func(b *unitHit) {
		const dataBitsPerSymbol = 828.0 / (2 * 960)
		assert.InEpsilon(b, math.Sqrt(1/(2*dataBitsPerSymbol*math.Pow(10, 0.3))), deviation(b.sent, b.take(len(b.sent))), 0.02)
	}},
	{"dropout", "", func(b *unitHit) {
		if b.first {
			judgeCutShort(b)
		} else {
			judgeLost(b)
		}
	}},
	{"lost", "", judgeLost},
	{"repeated", "", func(b *unitHit) { b.expect(slices.Concat(b.sent, b.sent)) }},
	{"reordered", "", func(b *unitHit) { b.expect(b.sent) }}, // in the place that arrivalOrder gives it
	{"bit_slip", "", judgeSlip(-1)},
	{"bit_slip", "bits: 3", judgeSlip(3)},
	{"byte_slip", "", judgeSlip(-8)},
	{"byte_slip", "bytes: 2", judgeSlip(16)},
	{"inverted", "", func(b *unitHit) { assert.Len(b, differences(b.sent, b.take(len(b.sent))), len(b.sent)) }},
	{"cut_start", "", func(b *unitHit) {
		assert.True(b, b.Changed > 0 && b.Changed < len(b.sent), "some is kept, and some lost")
		b.expect(b.sent[b.Changed:])
	}},
	{"cut_end", "", judgeCutShort},
	{"junk", "", judgeJunk(16, false)},
	{"junk", "bytes: 5, zeros: true", judgeJunk(5, true)},
	{"false_sync", "", func(b *unitHit) {
		got := b.rest
		first := b.flipped()[0]
		found := false
		for at := max(first-b.sync, b.sync); at <= first; at++ {
			found = found || slices.Equal(got[at:at+b.sync], b.sent[:b.sync])
		}
		assert.True(b, found, "what opens the unit is in its data too")
	}},
	{"bad_length", "", func(b *unitHit) {
		places := b.flipped()
		assert.True(b, places[0] >= b.length[0] && places[len(places)-1] < b.length[1], "%v", places)
	}},
	{"bad_checksum", "", func(b *unitHit) {
		places := b.flipped()
		inverted := [2]int{places[0], places[0] + len(places)}
		assert.Equal(b, b.checksum, inverted)
	}},
}

// timings returns the ways in which a kind can be aimed, each with the units of a run without faults that it must then hit.
func (l *link) timings(kind string, clean *outcome) map[string][]int {
	var within []int
	for i, u := range clean.units {
		if u.At >= l.from && u.At < l.to {
			within = append(within, i)
		}
	}
	all := map[string][]int{"frame: 2": {2}, fmt.Sprint("at: ", l.from): within[:1]}
	if !strings.HasPrefix(kind, "cut_") {
		all[fmt.Sprintf("from: %s, to: %s", l.from, l.to)] = within
	}
	return all
}

// arrivalOrder lists which of n units come down, in order.
func arrivalOrder(kind string, n int, hit []int) (order []int) {
	for i := 0; i < n; i++ {
		switch {
		case kind == "cut_start" && i < hit[0], kind == "cut_end" && i > hit[0]:
		case kind == "reordered" && slices.Contains(hit, i):
			order = append(order, i+1, i)
			i++
		default:
			order = append(order, i)
		}
	}
	return order
}

func entry(keys ...string) string {
	return "kind: " + strings.Join(slices.DeleteFunc(keys, func(k string) bool { return k == "" }), ", ")
}

// Every bit that comes down is accounted for: as that of a run without faults, or by a judge.
func TestLinkFaultsDoWhatTheLogSaysAndNoMore(t *testing.T) {
	for _, l := range links {
		clean := suffer(t, l.head, l.stream)
		var sent [][]float32
		for _, u := range clean.units {
			sent = append(sent, l.levels(u.Bytes))
		}
		for _, f := range linkFaults {
			if f.kind == "noise" && !l.soft {
				continue
			}
			for timing, hit := range l.timings(f.kind, clean) {
				t.Run(l.name+"/"+entry(f.kind, f.keys, timing), func(t *testing.T) {
					o := suffer(t, l.head, l.stream, entry(f.kind, f.keys, timing))
					logged := map[int]harness.FaultLog{}
					for _, line := range o.log {
						logged[int(*line.Frame)] = line
					}
					require.Len(t, o.log, len(hit))
					require.True(t, len(hit) > 1 || !strings.HasPrefix(timing, "from"), "the window is too narrow")

					got := l.levels(o.bytes)
					b := &unitHit{T: t, link: &l, rest: got}
					for _, i := range arrivalOrder(f.kind, len(sent), hit) {
						if !slices.Contains(hit, i) {
							b.expect(sent[i])
							continue
						}
						require.Contains(t, logged, i)
						place := len(got) - len(b.rest)
						b.FaultLog, b.sent, b.first = logged[i], sent[i], i == hit[0]
						f.judge(b)
						assert.Equal(t, []string{f.kind + " 1", f.kind, l.stream}, []string{b.Fault, b.Kind, b.Stream})
						assert.Equal(t, clean.units[i].At.Seconds(), b.At)
						assert.Equal(t, l.offset(place+b.before), *b.Offset)
						assert.Equal(t, clean.completes[i], b.Records)
					}
					assert.Less(t, len(b.rest), 8, "only the padding of the last byte is left")
				})
			}
		}
	}
}

func TestLinkFaultsAreSeeded(t *testing.T) {
	// The seed changes the data too, so what is compared is where the fault fell.
	strokes := func(o *outcome) (all []string) {
		for _, line := range o.log {
			all = append(all, fmt.Sprint(*line.Frame, line.Bits))
			if line.Kind == "cut_start" { // which always begins at 0
				all = append(all, fmt.Sprint(line.Changed))
			}
		}
		return all
	}
	for _, f := range linkFaults {
		timing := "probability: 0.5"
		if f.kind == "dropout" || strings.HasPrefix(f.kind, "cut_") {
			timing = "frame: 2"
		}
		for head, stream := range map[string]string{shortDPU: "packets", "computer: fds\nduration: 48s\ncommands: [{at: 0s, send: SC06BB, args: {mode: GS08}}]": "frames"} {
			if f.kind == "noise" {
				head, stream = "computer: fds\nduration: 10m", "symbols"
			}
			fault := entry(f.kind, f.keys, timing)
			one, again, other := suffer(t, head+"\nseed: 1", stream, fault), suffer(t, head+"\nseed: 1", stream, fault), suffer(t, head+"\nseed: 2", stream, fault)
			assert.True(t, bytes.Equal(one.bytes, again.bytes), fault)
			assert.Equal(t, one.log, again.log, fault)
			assert.NotEqual(t, strokes(one), strokes(other), fault)
		}
	}
}

func TestProbabilityIsTheShareOfUnitsHit(t *testing.T) {
	const head = "computer: fds\nduration: 8m\ncommands: [{at: 0s, send: SC06BB, args: {mode: EH12}}]"
	o := suffer(t, head, "frames", "kind: lost, probability: 0.25")
	assert.InDelta(t, 300, len(o.log), 60)
	assert.Len(t, o.bytes, 60*(1200-len(o.log)))
}

func TestNoiseIsReckonedPerDataBitOfEachFormat(t *testing.T) {
	l := link{soft: true}
	for mode, dataBitsPerSymbol := range map[string]float64{"EL40": 1, "EH12": 0.5, "GS08": (6720 - 1024) / (2 * 6720.0)} {
		head := "computer: fds\nduration: 192s\ncommands: [{at: 0s, send: SC06BB, args: {mode: " + mode + "}}]"
		if mode != "EL40" {
			head = strings.Replace(head, "192s", "48s", 1)
		}
		clean, noisy := suffer(t, head, "symbols"), suffer(t, head, "symbols", "kind: noise, ebn0: 10")
		assert.InEpsilon(t, math.Sqrt(1/(20*dataBitsPerSymbol)), deviation(l.levels(clean.bytes), l.levels(noisy.bytes)), 0.025, mode)
	}
}

func TestRecordAimsByTheRecordsOwnTime(t *testing.T) {
	const head = shortDPU + "\ncommands: [{at: 0s, send: set_high_res_threshold, args: {sensor: hilt, counts: 0}}]"
	seconds := func(o *outcome) (all []float64) {
		for _, r := range o.decoded(t).Of("hilt_high_res") {
			all = append(all, r.Time.Sub(o.scenario.Start).Seconds())
		}
		return all
	}
	o := suffer(t, head, "packets", "kind: lost, record: hilt_high_res, from: 12s, to: 24s")
	assert.Equal(t, slices.Delete(seconds(suffer(t, head, "packets")), 2, 4), seconds(o))
	require.Len(t, o.log, 2)
	assert.GreaterOrEqual(t, o.log[0].At, 60.0, "they came down from the recorder, at the end")
}

func TestStreamLimitsAFault(t *testing.T) {
	const fault = "kind: lost, frame: 1, stream: symbols"
	assert.Len(t, suffer(t, shortFDS, "symbols", fault).bytes, 5*960*64)
	spared := suffer(t, shortFDS, "frames", fault)
	assert.Len(t, spared.bytes, 6*960)
	assert.Empty(t, spared.notices)
}

func TestTheTruthGradesTheDamage(t *testing.T) {
	const el40 = "computer: fds\nduration: 96s\ncommands: [{at: 0s, send: SC06BB, args: {mode: EL40}}]"
	for _, c := range []struct {
		head, fault string
		want        sim.Damage
	}{
		{shortFDS, "kind: junk", sim.Intact},
		{shortFDS, "kind: inverted", sim.Recoverable},
		{shortFDS, "kind: burst, byte: 100, bits: 512", sim.Recoverable}, // 16 bytes of each codeword
		{shortFDS, "kind: burst, byte: 100, bits: 600", sim.Detectable},
		{shortFDS, "kind: repeated", sim.Detectable}, // for the records that span frames
		{shortFDS, "kind: lost", sim.Lost},
		{el40, "kind: bit_errors, bits: 1, byte: 20", sim.Undetectable},
		{shortDPU, "kind: bit_errors, bits: 1, byte: 20", sim.Detectable},
		{shortDPU, "kind: bad_checksum", sim.Detectable},
		{shortDPU, "kind: repeated", sim.Repeat},
	} {
		o, worst := suffer(t, c.head, "", c.fault+", frame: 2"), sim.Intact
		for _, r := range o.truths {
			worst = max(worst, r.Damage)
		}
		assert.Equal(t, c.want, worst, c.fault)
		assert.Equal(t, sim.Intact, o.truths.Last().Damage, c.fault)
	}
}
