package fds_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/mux"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/sclk"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// flownValues is 2020-07-16_expected.json, whose values are model-labelled.
type flownValues struct {
	Frames []flownFrame `json:"frames"`
	PWS    []flownPWS   `json:"pws_sets"`
	LECP   []flownLECP  `json:"lecp_slots"`
}

type flownFrame struct {
	ID          int64     `json:"fid"`
	CountByte   int64     `json:"mod65536_byte"`
	Mod60       int64     `json:"mod60"`
	Line        int64     `json:"line"`
	Errors      []int64   `json:"rs_errors_in_uncorrected_file"`
	Trailer     string    `json:"trailer"`
	Engineering string    `json:"engineering"`
	Commands    []string  `json:"unknown16"`
	CRSStatus   int64     `json:"crs_status"`
	MAGStatus1  int64     `json:"mag_status1"`
	MAGStatus2  int64     `json:"mag_status2"`
	UVSROF      int64     `json:"uvsrof"`
	PWSStatus   int64     `json:"pws_status"`
	PORCount    int64     `json:"pra_por_count"`
	Differences [][]int64 `json:"mag_primary_diffs"`
	References  [][]int64 `json:"mag_primary_refs"`
	Secondary   [][]int64 `json:"mag_secondary_refs"`
	MAGFill     string    `json:"mag_tail24"`
	CRSCodes    []int64   `json:"crs_rate_codes"`
	CRSCounts   []float64 `json:"crs_rate_counts_inferred"`
	CRSEvents   [][]int64 `json:"crs_pha"`
}

type flownPWS struct {
	Bit  int     `json:"stream_bit"`
	Set  int64   `json:"set"`
	Sums []int64 `json:"filters_1_to_16"`
}

type flownLECP struct {
	Bit    int       `json:"stream_bit"`
	Group  int64     `json:"group,omitzero"`
	Words  []int64   `json:"words,omitzero"`
	Counts []float64 `json:"counts_inferred,omitzero"`
	Event  string    `json:"pha,omitzero"`
}

// The fields that hold the columns of the file's arrays.
var (
	flownDifferences = []string{"dx", "dy", "dz"}
	flownReferences  = []string{"reference_x", "reference_y", "reference_z"}
	flownSecondary   = []string{"secondary_x", "secondary_y", "secondary_z"}
	flownEvent       = []string{"tag", "pha1", "pha2", "pha3"}
	flownLECPStatus  = []string{"s1", "s2", "s3", "s4"}
)

func flownFile(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(simtest.FlightData(t, "voyager/"+name))
	require.NoError(t, err)
	return data
}

func flownExpected(t *testing.T) (v flownValues) {
	require.NoError(t, json.Unmarshal(flownFile(t, "2020-07-16_expected.json"), &v))
	return v
}

// flownField reads n bits from the string that one CR5a field makes over all the frames. Beyond its ends they are 0.
func flownField(frames []byte, field, width, from, n int) (v int64) {
	for i := from; i < from+n; i++ {
		if v <<= 1; i >= 0 && i < 25*width {
			v |= tableBits(frames, tableMinor(i/width)+field+i%width, 1)
		}
	}
	return v
}

// flownWord names the engineering word in a byte of a frame.
func flownWord(place int, mod60 int64) string {
	deck, ok := map[int]struct {
		name          string
		first, length int64
	}{
		16: {"w%d", 300, 30}, 20: {"a%02d", 0, 15}, 25: {"w%d", 200, 10}, 30: {"w%d", 400, 60},
		46: {"w%d", 330, 30}, 50: {"b%02d", 0, 15}, 55: {"w%d", 210, 10},
	}[place]
	if !ok {
		return fmt.Sprintf("w%d", 100+place)
	}
	return fmt.Sprintf(deck.name, deck.first+mod60%deck.length)
}

func flownRows(r *sim.Record, columns []string) [][]int64 {
	rows := make([][]int64, len(r.Value(columns[0]).Codes))
	for _, column := range columns {
		for i, code := range r.Value(column).Codes {
			rows[i] = append(rows[i], code)
		}
	}
	return rows
}

// flownDecoded puts the fields of the decoder's records in the form of the file.
func flownDecoded(t *testing.T, all simtest.Records, frames []byte) (v flownValues) {
	for _, name := range []string{"engineering", "command_subcom", "status", "pra", "mag", "crs"} {
		require.Len(t, all.Of(name), 5, name)
	}
	for i, header := range all.Of("frame")[:5] {
		status, mag, crs, e := all.Of("status")[i], all.Of("mag")[i], all.Of("crs")[i], all.Of("engineering")[i]
		f := flownFrame{
			ID: header.Int("format_id"), CountByte: header.Int("mod65536_byte"), Mod60: header.Int("mod60"), Line: header.Int("line"),
			Errors: header.Value("rs_errors").Codes, Trailer: string(header.Value("trailer").AppendHex(nil)),
			CRSStatus: status.Int("crs_status"), MAGStatus1: status.Int("mag_status1"), MAGStatus2: status.Int("mag_status2"),
			UVSROF: status.Int("uvsrof"), PWSStatus: status.Int("pws_status"), PORCount: all.Of("pra")[i].Int("por_count"),
			Differences: flownRows(mag, flownDifferences), References: flownRows(mag, flownReferences), Secondary: flownRows(mag, flownSecondary),
			MAGFill:  fmt.Sprintf("%06x", mag.Int("fill")),
			CRSCodes: crs.Value("rates").Codes, CRSCounts: crs.Numbers("rates"), CRSEvents: flownRows(crs, flownEvent),
		}
		f.Engineering = fmt.Sprintf("%08x%02x%02x%04x", e.Int("sync"), e.Int("format_id"), e.Int("mod65536_byte"), e.Int("mod60")<<10|e.Int("line"))
		for place := 8; place < 60; place++ {
			f.Engineering += fmt.Sprintf("%02x", e.Int(flownWord(place, f.Mod60)))
		}
		for _, word := range all.Of("command_subcom")[i].Value("words").Codes {
			f.Commands = append(f.Commands, fmt.Sprintf("%04x", word))
		}
		assert.Equal(t, "checked", header.Value("status").Text)
		assert.Zero(t, mag.Int("overflows"), "the differences add up to every reference")
		v.Frames = append(v.Frames, f)
	}
	// The frames start at minor frame 11 of 20, so Tables A.4-2 and A.1-3 tell where the first whole records start.
	for _, r := range all {
		switch r.Type.Name {
		case "pws":
			set := flownPWS{96 + 160*len(v.PWS), r.Int("set"), r.Value("sums").Codes}
			assert.Equal(t, flownField(frames, tablePWSAt, 88, set.Bit, 40), tableBits(r.Bytes, 0, 40))
			v.PWS = append(v.PWS, set)
		case "lecp_pha", "lecp_rates", "lecp_rates_status", "lecp_status":
			slot := flownSlot(r, 8+40*len(v.LECP))
			assert.Equal(t, flownField(frames, tableLECPAt, 128, slot.Bit, 40), tableBits(r.Bytes, 0, 40))
			v.LECP = append(v.LECP, slot)
		}
	}
	return v
}

func flownSlot(r *sim.Record, bit int) flownLECP {
	switch r.Type.Name {
	case "lecp_pha":
		return flownLECP{Bit: bit, Event: string(r.Value("pha").AppendHex(nil))}
	case "lecp_status":
		return flownLECP{Bit: bit, Group: 17, Words: flownRows(r, flownLECPStatus)[0], Counts: []float64{}}
	}
	slot := flownLECP{Bit: bit, Group: r.Int("group"), Words: slices.Clone(r.Value("rates").Codes), Counts: r.Numbers("rates")}
	if r.Type.Name == "lecp_rates_status" {
		slot.Words = append(slot.Words, r.Int("s5"), r.Int("s6"))
	}
	return slot
}

// flownCheck decodes an input, and compares the result with the flown frames and with the whole file of values.
func flownCheck(t *testing.T, input []byte, chunk int, adjust func(*flownValues)) simtest.Records {
	frames, saved := flownFile(t, "2020-07-16_frames.bin"), [][]byte{}
	all, err := simtest.Decode(kind, sim.DecoderConfig{Frame: func(f []byte) error {
		saved = append(saved, slices.Clone(f))
		return nil
	}}, input, chunk)
	require.NoError(t, err)
	require.Len(t, saved, 5)
	for i, f := range saved {
		assert.Equal(t, frames[960*i:][:956], f[:956], "frame %d", i)
	}
	values := flownDecoded(t, all, frames)
	adjust(&values)
	got, err := json.Marshal(values)
	require.NoError(t, err)
	assert.JSONEq(t, string(flownFile(t, "2020-07-16_expected.json")), string(got))
	return all
}

func TestFlownSymbolsGiveTheFramesAndEveryValue(t *testing.T) {
	symbols, expected := flownFile(t, "2020-07-16_symbols.f32"), flownExpected(t)
	negated := slices.Clone(symbols)
	for i := 3; i < len(negated); i += 4 {
		negated[i] ^= 0x80
	}
	for name, c := range map[string]struct {
		input        []byte
		chunk, first int
	}{
		"as recorded": {symbols, 0, 9970}, "negated": {negated, 0, 9970}, "less a symbol": {symbols[4:], 0, 9969},
		"in small chunks": {symbols, 333, 9970}, "all three": {negated[4:], 4099, 9969},
	} {
		t.Run(name, func(t *testing.T) {
			all := flownCheck(t, c.input, c.chunk, func(v *flownValues) {
				for i := range v.Frames { // these depend on the Viterbi decoder, and no code vouches for them
					v.Frames[i].Errors, v.Frames[i].Trailer = expected.Frames[i].Errors, expected.Frames[i].Trailer
				}
			})
			frames := all.Of("frame")
			assert.EqualValues(t, 4*c.first, frames[0].Offset)
			assert.Equal(t, []int64{18, 19, 20, 21, 22, 23}, frames.Codes("mod60"))
			assert.Equal(t, slices.Repeat([]int64{28342}, 6), frames.Codes("mod65536"))
			assert.Equal(t, "unchecked", frames.Last().Value("status").Text)
			assert.Equal(t, []string{"junk", "truncated"}, texts(all.Of("problem"), "kind"))
		})
	}
}

func TestFlownUncorrectedFramesGiveEveryValueAndErrorCount(t *testing.T) {
	all := flownCheck(t, flownFile(t, "2020-07-16_frames_uncorrected.bin"), 0, func(*flownValues) {})
	assert.Len(t, all.Of("frame"), 5)
	assert.Empty(t, all.Of("problem"))
}

func TestFlownFramesAreDatedByTheKernel(t *testing.T) {
	decode := func(name string, near time.Time) (simtest.Records, error) {
		kernel, err := sclk.Read(bytes.NewReader(flownFile(t, name)))
		require.NoError(t, err)
		return simtest.Decode(kind, sim.DecoderConfig{Clock: kernel, Near: near}, flownFile(t, "2020-07-16_symbols.f32"), 0)
	}
	near := time.Date(2021, time.January, 1, 0, 0, 0, 0, time.UTC)
	all, err := decode("vg100010.tsc", near)
	require.NoError(t, err)
	frames := all.Of("frame")
	assert.Equal(t, "2020-07-16", frames[0].Time.Format(time.DateOnly))
	assert.WithinDuration(t, frames[0].Time.Add(5*frame), frames[5].Time, time.Millisecond)

	_, err = decode("vg100010.tsc", time.Time{})
	require.ErrorContains(t, err, "14 of the kernel's partitions")
	_, err = decode("vg200011.tsc", near)
	assert.ErrorContains(t, err, "the frames are from Voyager 1")
}

// flownSource gives the packer the flown values. It takes the PWS and LECP records in turn.
type flownSource struct {
	t     *testing.T
	frame flownFrame
	pws   []flownPWS
	lecp  []flownLECP
	// startWord is PLS's M start word 1, the only PLS word that is not zero.
	startWord int64
}

func (s *flownSource) hex(digits string) int64 {
	v, err := strconv.ParseInt(digits, 16, 64)
	require.NoError(s.t, err)
	return v
}

func (s *flownSource) zeros(p format.Piece) *sim.Record {
	r := sim.NewRecord(p.Item.Record)
	if r.Type == format.Engineering {
		r.Value("frame").Set(0)
	}
	require.NoError(s.t, r.Type.Unpack(make([]byte, r.Type.Size), r.Values))
	return r
}

func (s *flownSource) record(p format.Piece) *sim.Record {
	r, f := sim.NewRecord(p.Item.Record), s.frame
	add := func(field string, codes ...int64) {
		for _, code := range codes {
			r.Value(field).Add(code)
		}
	}
	rows := func(columns []string, rows ...[]int64) {
		for _, row := range rows {
			for i, column := range columns {
				add(column, row[i])
			}
		}
	}
	switch r.Type.Name {
	case "engineering":
		rows([]string{"frame", "format_id", "mod65536_byte", "mod60", "line"},
			[]int64{f.Mod60, s.hex(f.Engineering[8:10]), f.CountByte, f.Mod60, f.Line})
		for place := 8; place < 60; place++ {
			add(flownWord(place, f.Mod60), s.hex(f.Engineering[2*place:][:2]))
		}
	case "command_subcom":
		for _, word := range f.Commands {
			add("words", s.hex(word))
		}
	case "status":
		rows([]string{"crs_status", "mag_status1", "mag_status2", "uvsrof", "pws_status"}, []int64{f.CRSStatus, f.MAGStatus1, f.MAGStatus2, f.UVSROF, f.PWSStatus})
	case "mag":
		rows(flownDifferences, f.Differences...)
		rows(flownReferences, f.References...)
		rows(flownSecondary, f.Secondary...)
		add("fill", s.hex(f.MAGFill))
	case "crs":
		add("rates", f.CRSCodes...)
		rows(flownEvent, f.CRSEvents...)
	case "pra":
		r = s.zeros(p)
		r.Value("por_count").Set(f.PORCount)
	case "pls_m":
		r = s.zeros(p)
		r.Value("start_word1").Set(s.startWord)
	case "pls_e1", "pls_l", "pls_e2", "uvs": // all zero in these frames
		r = s.zeros(p)
	case "pws":
		require.EqualValues(s.t, s.pws[0].Set, p.Item.Number)
		add("sums", s.pws[0].Sums...)
		s.pws = s.pws[1:]
	case "lecp_pha", "lecp_rates", "lecp_rates_status", "lecp_status":
		slot := s.lecp[0]
		require.EqualValues(s.t, slot.Group, p.Item.Number)
		switch s.lecp = s.lecp[1:]; slot.Group {
		case 0:
			event, err := hex.DecodeString(slot.Event)
			require.NoError(s.t, err)
			r.Value("pha").SetBytes(event)
		case 16:
			rows([]string{"rates", "rates", "s5", "s6"}, slot.Words)
		case 17:
			rows(flownLECPStatus, slot.Words)
		default:
			add("rates", slot.Words...)
		}
	}
	return r
}

func TestFlownValuesPackIntoTheFlownFrames(t *testing.T) {
	frames, v := flownFile(t, "2020-07-16_frames.bin"), flownExpected(t)
	// The file of values lacks the records that the recording's ends cut.
	cutPWS := func(bit int, set int64) []flownPWS {
		sums := make([]int64, 16)
		for i, filter := range []int{9, 1, 10, 2, 11, 3, 12, 4, 13, 5, 14, 6, 15, 7, 16, 8} {
			sums[filter-1] = flownField(frames, tablePWSAt, 88, bit+10*i, 10)
		}
		return []flownPWS{{bit, set, sums}}
	}
	cutLECP := func(bit int, group int64) []flownLECP {
		slot := flownLECP{Bit: bit, Group: group}
		for i := range 4 {
			slot.Words = append(slot.Words, flownField(frames, tableLECPAt, 128, bit+10*i, 10))
		}
		return []flownLECP{slot}
	}
	source := &flownSource{
		t: t, pws: slices.Concat(cutPWS(-64, 5), v.PWS, cutPWS(2176, 9)), lecp: slices.Concat(cutLECP(-32, 5), v.LECP, cutLECP(3168, 2)),
		startWord: flownField(frames, tablePLSAt, 160, 15*160, 8),
	}
	count := func(mod60 int64) int64 { return 28342*format.Mod65536 + mod60*format.Mod60 }

	// Two of those open in the frame before the first.
	var packer mux.Packer
	packer.Build(format.CR5T, 0xAF, count(17), func(p format.Piece) *sim.Record {
		if p.Item.Number == 5 && (p.Item.Record == format.PWS || p.Item.Record == format.LECPRates) {
			return source.record(p)
		}
		return source.zeros(p)
	})
	require.Len(t, v.Frames, 5)
	for i, f := range v.Frames {
		source.frame = f
		built := packer.Build(format.CR5T, byte(f.ID), count(f.Mod60), source.record)
		built.Protect(uint32(source.hex(f.Trailer)))
		assert.Equal(t, frames[960*i:][:956], built.Bytes[:956], "frame %d", i)
		assert.Equal(t, f.Trailer, hex.EncodeToString(built.Bytes[956:]))
	}
	assert.Empty(t, source.pws)
	assert.Empty(t, source.lecp)
}

func TestFlownPRACommandComesAtTheSameCount(t *testing.T) {
	sent := fly(t, sim.Config{Start: tableCount(28342, 21)}).At(2 * frame).Finish().Of("command_subcom")[0]
	assert.Equal(t, flownExpected(t).Frames[3].Commands[2], fmt.Sprintf("%04x", sent.Value("words").Codes[2]))
}
