package ground_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/ground"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func next(name string, width int) dict.Field {
	return dict.Field{Name: name, Place: dict.AfterPrevious, Width: width}
}

func block(name string, size dict.Amount) dict.Field {
	return dict.Field{Name: name, Kind: dict.Bytes, Place: dict.AfterPrevious, Layout: &dict.Layout{Size: &size}}
}

func derive(parent *format.Container, name, field string, code int64, fields ...dict.Field) {
	child := &format.Container{Layout: dict.NewRecord(dict.Record{Name: name, Fields: slices.Concat(parent.Layout.Fields, fields)})}
	if field != "" {
		child.Match = &dict.Test{Field: field, Value: dict.IntOf(code)}
	}
	parent.Children = append(parent.Children, child)
}

// The APIDs of the test spacecraft. It does not define the stray one.
const hk, list, dump, checked, stray = 100, 101, 102, 1, 900

func spacePackets() *format.Definition {
	root := format.SpacePacket()
	derive(root, "HK", "CCSDS_APID", hk, next("COARSE", 32), next("FINE", 16), next("VOLTS", 16))
	derive(root, "LIST", "CCSDS_APID", list, next("N", 8), block("ITEMS", dict.Amount{Field: "N", Times: 8}))
	derive(root, "DUMP", "CCSDS_APID", dump, block("DATA", dict.Amount{Rest: true}))
	derive(root, "PUS", "CCSDS_APID", checked, next("VERSION", 8), next("SERVICE", 16), next("REST", 32), next("CRC", 16))
	return &format.Definition{Name: "test", Roots: []*format.Container{root}, Framing: format.Framing{Checks: map[string]string{"CRC": "crc16_ccitt"}}}
}

// ownPackets open with EB90, an ID, a count, and the bytes after the length; and end with a CRC.
func ownPackets() *format.Definition {
	sync, length := next("SYNC", 16), next("LENGTH", 16)
	sync.Fixed = new(int64(0xEB90))
	length.Order = dict.LittleEndian
	length.Layout = &dict.Layout{Measure: &dict.Measure{From: 6}}
	root := &format.Container{Abstract: true, Layout: dict.NewRecord(dict.Record{Name: "FRAME", Fields: []dict.Field{sync, next("ID", 8), next("COUNT", 8), length}})}
	derive(root, "POWER", "ID", 1, next("VOLTS", 16), next("CRC", 16))
	derive(root, "TEXT", "ID", 2, block("DATA", dict.Amount{Rest: true, Spare: 16}), next("CRC", 16))
	framing := format.Framing{Counter: "COUNT", Checks: map[string]string{"CRC": "crc16_ccitt"}}
	return &format.Definition{Name: "own", Roots: []*format.Container{root}, Framing: framing}
}

func resolve(t testing.TB, def *format.Definition) *format.Spacecraft {
	s, err := format.Resolve(def)
	require.NoError(t, err)
	return s
}

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func segmentOf(flags ccsds.SequenceFlags, apid, count int, data []byte) []byte {
	h := ccsds.PacketHeader{SecondaryHeader: true, APID: apid, Flags: flags, Count: count, Size: 6 + len(data)}
	return append(h.Append(nil), data...)
}

func packet(apid, count int, data []byte) []byte {
	return segmentOf(ccsds.Unsegmented, apid, count, data)
}

func housekeeping(count int) []byte { return packet(hk, count, unhex("7e000000 8000 1234")) }

// sealed appends the CRC of ECSS-E-ST-70-41C, annex B.
func sealed(b []byte) []byte {
	crc := uint16(0xFFFF)
	for i := range 8 * len(b) {
		feedback := crc>>15 ^ uint16(b[i/8]>>(7-i%8)&1)
		crc = crc<<1 ^ 0x1021*feedback
	}
	return append(slices.Clone(b), byte(crc>>8), byte(crc))
}

func ownPacket(id, count byte, data []byte) []byte {
	n := len(data) + 2
	return sealed(append([]byte{0xEB, 0x90, id, count, byte(n), byte(n >> 8)}, data...))
}

// decodeIn returns the records of a stream that comes in chunks of some size.
func decodeIn(t testing.TB, s *format.Spacecraft, settings sim.Settings, stream []byte, chunk int) (records []*sim.Record) {
	d, err := ground.NewDecoder(s, sim.DecoderConfig{Settings: settings, Emit: func(r *sim.Record) error {
		records = append(records, r.Clone())
		return nil
	}})
	require.NoError(t, err)
	for part := range slices.Chunk(stream, chunk) {
		if _, err := d.Write(part); err != nil {
			require.NoError(t, err)
		}
	}
	if err := d.Close(); !errors.Is(err, sim.ErrNoTelemetry) {
		require.NoError(t, err)
	}
	return records
}

func lines(records []*sim.Record) string {
	var all []byte
	for _, r := range records {
		all = r.AppendJSON(all, sim.JSONOptions{})
	}
	return string(all)
}

// decode also checks that the size of the chunks makes no difference.
func decode(t testing.TB, s *format.Spacecraft, settings sim.Settings, parts ...[]byte) []*sim.Record {
	stream := slices.Concat(parts...)
	records := decodeIn(t, s, settings, stream, len(stream)+1)
	for _, chunk := range []int{1, 13} {
		require.Equal(t, lines(records), lines(decodeIn(t, s, settings, stream, chunk)), "in chunks of %d", chunk)
	}
	return records
}

// outline gives each record's type, or kind of problem, and its offset.
func outline(records []*sim.Record) string {
	var words []string
	for _, r := range records {
		name := r.Type.Name
		if r.Type == dict.Problem {
			name = r.Value("kind").Text
		}
		words = append(words, fmt.Sprintf("%s@%d", name, r.Offset))
	}
	return strings.Join(words, " ")
}
