package dpu_test

// These tests hold the dictionary to SAM-1-O-08105 Rev C. The packets in
// spec_*_test.go were worked out from that document's tables, with neither the
// dictionary nor the encoder, so they catch a mistake that the flight and ground
// sides share. Never regenerate them from the code. Their values are chosen to
// exercise bits, and are not all ones that an instrument could give.

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/ground"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// specVector is some packets of one kind, and the fields that they share.
//
// Fields are written name=code, apart by white space, where:
//
//	0x2f:63  is a compressed code and the count that it stands for (§3)
//	1,2,3    are the elements of an array
//	0*9      is nine such elements
//	0/1/1    are the values in the first, second and third packet
type specVector struct {
	kind    *format.Packet
	record  string
	apid    int
	route   format.Route
	fields  string
	packets []specPacket
}

type specPacket struct {
	time   string // empty for a request, which has none
	header specHeader
	// hex is the whole packet. "@20:" moves on to byte 20, and leaves zeros in between.
	hex    string
	fields string
}

// specHeader is what varies in the "General Telemetry Packet Description".
type specHeader struct{ sequence, length, days, seconds, checksum int }

// specValue is what a field should hold. Only a compressed field has counts.
type specValue struct {
	codes  []int64
	counts []float64
}

var specVectors = slices.Concat(specHistories, specStatuses, specEvents, specRates, specDumps)

// specBufferSize is the length to which the DPU pads a packet (§1.0).
const specBufferSize = 512

func specNumber(t *testing.T, s string) int64 {
	t.Helper()
	n, err := strconv.ParseInt(s, 0, 64)
	require.NoError(t, err)
	return n
}

func specBytes(t *testing.T, text string) (packet []byte) {
	t.Helper()
	for run := range strings.FieldsSeq(text) {
		if at, digits, found := strings.Cut(run, ":"); found {
			gap := int(specNumber(t, strings.TrimPrefix(at, "@"))) - len(packet)
			require.GreaterOrEqual(t, gap, 0, "%s overlaps the run before it", at)
			packet, run = append(packet, make([]byte, gap)...), digits
		}
		b, err := hex.DecodeString(run)
		require.NoError(t, err)
		packet = append(packet, b...)
	}
	return packet
}

func specElements(t *testing.T, text string) (v specValue) {
	t.Helper()
	for element := range strings.SplitSeq(text, ",") {
		element, times, repeated := strings.Cut(element, "*")
		if !repeated {
			times = "1"
		}
		code, count, compressed := strings.Cut(element, ":")
		for range specNumber(t, times) {
			v.codes = append(v.codes, specNumber(t, code))
			if compressed {
				v.counts = append(v.counts, float64(specNumber(t, count)))
			}
		}
	}
	return v
}

// want returns every field of packet i, headers included.
func (v specVector) want(t *testing.T, i int) map[string]specValue {
	t.Helper()
	p, h := v.packets[i], v.packets[i].header
	primary := fmt.Sprintf("version=0 secondary_header=1 apid=%d segment_flags=3 sequence=%d packet_length=%d", v.apid, h.sequence, h.length)
	secondary := fmt.Sprintf("type=0 days=%d seconds=%d milliseconds=0 checksum=%d", h.days, h.seconds, h.checksum)
	if p.time == "" {
		secondary = "type=1"
	}
	want := map[string]specValue{}
	for field := range strings.FieldsSeq(strings.Join([]string{primary, secondary, v.fields, p.fields}, " ")) {
		name, text, _ := strings.Cut(field, "=")
		if each := strings.Split(text, "/"); len(each) > 1 {
			require.Len(t, each, len(v.packets), name)
			text = each[i]
		}
		require.NotContains(t, want, name)
		want[name] = specElements(t, text)
	}
	return want
}

func specEach(t *testing.T, test func(t *testing.T, v specVector, p specPacket, want map[string]specValue)) {
	t.Helper()
	for _, v := range specVectors {
		for i, p := range v.packets {
			t.Run(fmt.Sprintf("%s/%d", v.record, i), func(t *testing.T) { test(t, v, p, v.want(t, i)) })
		}
	}
}

func specPadded(packet []byte) []byte {
	return slices.Concat(packet, make([]byte, specBufferSize-len(packet)))
}

// specDecode returns the one record that the input must give.
func specDecode(t *testing.T, stream string, input []byte) *sim.Record {
	t.Helper()
	var records []*sim.Record
	d, err := ground.NewDecoder(sim.DecoderConfig{Stream: stream, Emit: func(r *sim.Record) error {
		if r.Type == dict.Problem {
			return fmt.Errorf("problem: %s", r.Value("detail").Text)
		}
		records = append(records, r.Clone())
		return nil
	}})
	require.NoError(t, err)
	_, err = d.Write(input)
	require.NoError(t, err)
	require.NoError(t, d.Close())
	require.Len(t, records, 1)
	return records[0]
}

func specCheck(t *testing.T, r *sim.Record, want map[string]specValue) {
	t.Helper()
	got := map[string]specValue{}
	for i, f := range r.Type.Fields {
		if !r.Values[i].Present {
			continue
		}
		v := specValue{codes: r.Values[i].Codes}
		if f.Code != nil {
			v.counts = r.Numbers(f.Name)
		}
		got[f.Name] = v
		_, expected := want[f.Name]
		assert.True(t, expected, "%s is present and has no expectation", f.Name)
	}
	for name, v := range want {
		assert.Equal(t, v, got[name], name)
	}
}

func TestSpecPacketsDecode(t *testing.T) {
	specEach(t, func(t *testing.T, v specVector, p specPacket, want map[string]specValue) {
		packet := specBytes(t, p.hex)
		inputs := map[string][]byte{format.StreamBuffers: specPadded(packet)}
		var stamp time.Time
		if p.time != "" { // a request is seen only in the buffers
			inputs[format.StreamPackets] = packet
			var err error
			stamp, err = time.Parse(time.DateTime, p.time)
			require.NoError(t, err)
		}
		for stream, input := range inputs {
			r := specDecode(t, stream, input)
			require.Equal(t, v.record, r.Type.Name, stream)
			assert.Equal(t, stamp, r.Time, stream)
			specCheck(t, r, want)
		}
	})
}

func TestSpecPacketsPack(t *testing.T) {
	specEach(t, func(t *testing.T, v specVector, p specPacket, want map[string]specValue) {
		// A new record holds the dictionary's fixed codes. Those of single fields are kept, so that they are tested too.
		r := sim.NewRecord(v.kind.Record)
		for name, w := range want {
			i, err := v.kind.Lookup(name)
			require.NoError(t, err)
			if !r.Values[i].Present || v.kind.Fields[i].IsArray() {
				r.Values[i] = dict.Value{Present: true, Codes: w.codes}
			}
		}
		packet, buffer := specBytes(t, p.hex), make([]byte, specBufferSize)
		require.NotPanics(t, func() { v.kind.Pack(buffer, r.Values) })
		assert.Equal(t, specPadded(packet), buffer)

		events := 0
		if w, found := want["events"]; found {
			events = int(w.codes[0])
		}
		assert.Equal(t, len(packet), v.kind.Length(events), "length")
		assert.Equal(t, v.route, v.kind.Route, "virtual channels")
	})
}

func TestSpecCoversEveryPacket(t *testing.T) {
	assert.Len(t, format.Packets, 26)
	for _, kind := range format.Packets {
		var subcoms []int64
		seen := map[string]bool{}
		for _, v := range specVectors {
			if v.kind != kind {
				continue
			}
			for i := range v.packets {
				want := v.want(t, i)
				subcoms = append(subcoms, want["subcom_type"].codes...)
				for name := range want {
					seen[name] = true
				}
			}
		}
		require.NotEmpty(t, seen, "%s has no vector", kind.Name)
		assert.Equal(t, kind.Subcoms, slices.Compact(subcoms), "subcom types of %s", kind.Name)
		for _, f := range kind.Fields {
			assert.True(t, seen[f.Name], "no vector has %s.%s", kind.Name, f.Name)
		}
	}
}
