package ground_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/ground"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func with(b []byte, at int, value byte) []byte {
	b = slices.Clone(b)
	b[at] = value
	return b
}

func TestSpacePackets(t *testing.T) {
	t.Parallel()
	s := resolve(t, spacePackets())
	h := housekeeping
	pus := unhex("0801c00000082011020000000086d7") // TM(17,2), from the manual of spacepackets
	junk := unhex("ffeeddccbb")
	for name, c := range map[string]struct {
		parts [][]byte
		want  string
	}{
		"every kind":             {[][]byte{h(0), packet(list, 0, unhex("02aabb")), packet(dump, 0, junk), pus}, "HK@0 LIST@14 DUMP@23 PUS@34"},
		"too long":               {[][]byte{packet(hk, 0, make([]byte, 10)), h(1)}, "HK@0 too_long@0 HK@16"},
		"too short":              {[][]byte{packet(hk, 0, junk), h(1), packet(list, 0, unhex("09aa"))}, "too_short@0 HK@11 too_short@25"},
		"undefined":              {[][]byte{packet(stray, 0, junk), packet(stray+1, 0, junk), h(0), packet(stray+2, 0, junk)}, "packet@0 packet@11 HK@22 packet@36"},
		"undefined, then zeros":  {[][]byte{packet(stray, 0, junk), make([]byte, 20)}, "packet@0 junk@11"},
		"one that holds another": {[][]byte{h(50), packet(stray, 0, h(3)), h(51)}, "HK@0 packet@14 HK@34"},
		"idle":                   {[][]byte{h(0), packet(ccsds.IdleAPID, 7, junk), packet(ccsds.IdleAPID, 0, junk), h(1)}, "HK@0 HK@36"},
		"a wrap":                 {[][]byte{h(16383), h(0)}, "HK@0 HK@14"},
		"a gap":                  {[][]byte{h(16382), packet(dump, 9, junk), h(1), packet(dump, 10, junk)}, "HK@0 DUMP@14 gap@25 HK@25 DUMP@39"},
		"a copy":                 {[][]byte{h(1), h(1), h(2)}, "HK@0 repeat@14 HK@14 HK@28"},
		"a count that is stuck":  {[][]byte{h(0), with(h(0), 13, 1), with(h(0), 13, 2)}, "HK@0 HK@14 HK@28"},
		"a swap":                 {[][]byte{h(1), h(3), h(2), h(4)}, "HK@0 gap@14 HK@14 order@28 HK@28 HK@42"},
		"a restart":              {[][]byte{h(900), h(0), h(1)}, "HK@0 order@14 HK@14 HK@28"},
		"junk":                   {[][]byte{h(0), junk, h(1), junk[:3], h(2), junk}, "HK@0 junk@14 HK@19 junk@33 HK@36 junk@50"},
		"a late start":           {[][]byte{h(0)[3:], h(1), h(2)}, "junk@0 HK@11 HK@25"},
		"an early end":           {[][]byte{h(0), h(1)[:9]}, "HK@0 truncated@14"},
		"a cut packet":           {[][]byte{h(0), h(1)[:9], h(2), h(3)}, "HK@0 HK@14 truncated@14 HK@23 HK@37"},
		"a length of two":        {[][]byte{h(0), with(h(1), 5, 7+14), h(2), h(3)}, "HK@0 length@14 gap@28 HK@28 HK@42"},
		"a huge length":          {[][]byte{h(0), with(h(1), 4, 0xF0), h(2)}, "HK@0 length@14 gap@28 HK@28"},
		"a bad checksum":         {[][]byte{with(pus, 9, 1), h(0)}, "checksum@0 HK@15"},
		"a longer one's CRC":     {[][]byte{sealed(with(pus, 5, 10)), h(0)}, "PUS@0 too_long@0 HK@17"},
		"a prefix":               {[][]byte{junk, h(0), junk, packet(stray, 0, junk), junk, h(1)}, "HK@5 packet@24 HK@40"},
		"a prefix, from midway":  {[][]byte{make([]byte, 99), h(0), junk, h(1), junk, h(2)}, "junk@0 HK@99 HK@118 HK@137"},
		"a prefix that is none":  {[][]byte{make([]byte, 20), h(0), make([]byte, 20), h(1), junk, h(2), h(3)}, "HK@20 HK@54 junk@68 HK@73 HK@87"},
		"a length over the next": {[][]byte{h(0), packet(dump, 0, junk), with(packet(dump, 1, junk), 5, 4+14), h(1), h(2)}, "HK@0 DUMP@14 length@25 HK@36 HK@50"},
		"small numbers":          {[][]byte{unhex("fd00405f980000 000100000000aa 11223344556677 000200000000aa 11223344556677"), h(0), h(1)}, "junk@0 HK@35 HK@49"},
		"a prefix, then a stray": {[][]byte{junk, packet(stray, 0, junk), junk, h(0), junk, h(1)}, "packet@5 HK@21 HK@40"},
		"a prefix that stops":    {[][]byte{junk, h(0), junk, h(1), h(2), h(3)}, "HK@5 HK@24 HK@38 HK@52"},
	} {
		assert.Equal(t, c.want, outline(decode(t, s, nil, c.parts...)), name)
	}
}

func TestWhatRecordsSay(t *testing.T) {
	t.Parallel()
	records := decode(t, resolve(t, spacePackets()), nil, housekeeping(1), packet(stray, 5, unhex("c0ffee")), housekeeping(4))
	header := `"CCSDS_VERSION_NUMBER":0,"CCSDS_PACKET_TYPE":0,"CCSDS_SECONDARY_FLAG":1,"CCSDS_APID":100,"CCSDS_SEQUENCE_FLAG":3,`
	// 0x7e000000 s is 24,466 days and 18:33:36 from 1958, less the 37 s by which TAI is ahead.
	assert.Equal(t, `{"record":"HK","time":"2024-12-26T18:32:59.5Z","offset":0,`+header+
		`"CCSDS_SEQUENCE_COUNT":1,"CCSDS_PACKET_LENGTH":7,"COARSE":2113929216,"FINE":32768,"VOLTS":4660}
{"record":"packet","offset":14,"apid":900,"sequence":5,"length":9,"data":"c0ffee"}
{"record":"problem","time":"2024-12-26T18:32:59.5Z","offset":23,"kind":"gap","bytes":0,"missing":2,"detail":"APID 100 goes on at 4, not 2"}
`, lines(records[:3]))
}

func TestAGuessedCheckCostsNoPacket(t *testing.T) {
	t.Parallel()
	def := spacePackets()
	def.Framing.Checks = nil
	assert.Equal(t, "PUS@0", outline(decode(t, resolve(t, def), nil, unhex("0801c0000008201102000000000000"))))
}

func TestWithNoDefinition(t *testing.T) {
	t.Parallel()
	s := resolve(t, &format.Definition{Name: "ccsds"})
	h := housekeeping
	prefix := unhex("60f06060")
	other := packet(stray, 0, unhex("ff"))
	assert.Equal(t, "packet@0", outline(decode(t, s, nil, h(0))))
	assert.Equal(t, "packet@0 packet@14 packet@21 junk@35 packet@39", outline(decode(t, s, nil, h(0), other, h(1), prefix, h(2))))
	assert.Equal(t, "packet@4 packet@22 packet@33", outline(decode(t, s, nil, prefix, h(0), prefix, other, prefix, h(1))))
	assert.Equal(t, "junk@0 packet@9 packet@23", outline(decode(t, s, nil, h(0)[5:], h(1), h(2))))
}

func TestOwnPackets(t *testing.T) {
	t.Parallel()
	s := resolve(t, ownPackets())
	power := func(count byte) []byte { return ownPacket(1, count, unhex("1234")) }
	for name, c := range map[string]struct {
		parts [][]byte
		want  string
	}{
		"a wrap":               {[][]byte{power(255), ownPacket(2, 0, unhex("eb90")), power(1)}, "POWER@0 TEXT@10 POWER@20"},
		"undefined":            {[][]byte{power(0), ownPacket(9, 1, nil), power(2)}, "POWER@0 packet@10 POWER@18"},
		"a damaged ID":         {[][]byte{power(0), with(power(1), 2, 9), power(2)}, "POWER@0 checksum@10 gap@20 POWER@20"},
		"a damaged value":      {[][]byte{with(power(1), 6, 9), power(2)}, "checksum@0 POWER@10"},
		"a damaged length":     {[][]byte{power(0), with(power(1), 4, 14), power(2), power(3)}, "POWER@0 length@10 gap@20 POWER@20 POWER@30"},
		"a fill of sync words": {[][]byte{power(0), bytes.Repeat(unhex("eb90"), 100), power(1)}, "POWER@0 length@10 POWER@210"},
		"a long undefined one": {[][]byte{ownPacket(9, 0, make([]byte, 300)), power(1)}, "packet@0 POWER@308"},
		"a false sync":         {[][]byte{power(0), unhex("00eb9002"), power(1)}, "POWER@0 junk@10 POWER@14"},
		"too long and short":   {[][]byte{ownPacket(1, 0, unhex("123456")), ownPacket(1, 1, nil)}, "POWER@0 too_long@0 too_short@11"},
	} {
		assert.Equal(t, c.want, outline(decode(t, s, nil, c.parts...)), name)
	}
}

func TestOwnPacketsWithNoSyncWordOrLength(t *testing.T) {
	t.Parallel()
	root := &format.Container{Abstract: true, Layout: dict.NewRecord(dict.Record{Name: "ANY", Fields: []dict.Field{next("ID", 8)}})}
	derive(root, "A", "ID", 1, next("X", 16))
	derive(root, "B", "ID", 2, next("N", 8), block("DATA", dict.Amount{Field: "N", Times: 8}))
	s := resolve(t, &format.Definition{Roots: []*format.Container{root}})
	assert.Equal(t, "A@0 B@3 junk@7 A@9 A@12 truncated@15", outline(decode(t, s, nil, unhex("01aaaa 0202bbbb ffff 01aaaa 01aaaa 0209bb"))))
}

func TestTheLongestUnits(t *testing.T) {
	t.Parallel()
	data := bytes.Repeat([]byte{0x5A}, 65536)
	records := decode(t, resolve(t, spacePackets()), nil, packet(dump, 0, data), packet(stray, 0, data), housekeeping(0))
	require.Equal(t, "DUMP@0 packet@65542 HK@131084", outline(records))
	assert.Len(t, records[0].Value("DATA").Codes, 65536)
	assert.Equal(t, "TEXT@0", outline(decode(t, resolve(t, ownPackets()), nil, ownPacket(2, 0, data[:65533]))))
}

func TestSegmentsAreJoinedOnRequest(t *testing.T) {
	t.Parallel()
	s := resolve(t, spacePackets())
	first := segmentOf(ccsds.FirstSegment, list, 16383, unhex("05 0102"))
	middle := segmentOf(ccsds.Continuation, list, 0, unhex("ee 03"))
	last := segmentOf(ccsds.LastSegment, list, 1, unhex("ee 0405"))
	assert.Equal(t, "too_short@0 too_short@9 too_short@17", outline(decode(t, s, nil, first, middle, last)))

	join := sim.Settings{format.JoinSetting: 1, format.SegmentHeaderSetting: 1}
	records := decode(t, s, join, first, housekeeping(0), middle, last)
	require.Equal(t, "HK@9 LIST@0", outline(records))
	assert.Equal(t, []int64{1, 2, 3, 4, 5}, records[1].Value("ITEMS").Codes)
	assert.Equal(t, "gap@9 segment@0 segment@9", outline(decode(t, s, join, first, last)))
	assert.Equal(t, "segment@0", outline(decode(t, s, join, first, middle)))
}

func TestEveryNamedCheckGivesItsPublishedValue(t *testing.T) {
	t.Parallel()
	// The CRCs are the check values of the CRC RevEng catalogue.
	for name, value := range map[string]string{
		"crc8": "f4", "crc16_ccitt": "29b1", "crc16_xmodem": "31c3", "crc16_kermit": "2189", "crc16_x25": "906e", "crc16_arc": "bb3d",
		"crc16_modbus": "4b37", "crc32": "cbf43926", "crc32c": "e3069283", "sum8": "dd", "sum16": "01dd", "sum32": "000001dd", "xor8": "31",
	} {
		fields := []dict.Field{{Name: "TEXT", Kind: dict.String, Count: 9}, next("CHECK", 4*len(value))}
		root := &format.Container{Layout: dict.NewRecord(dict.Record{Name: "A", Fields: fields})}
		s := resolve(t, &format.Definition{Roots: []*format.Container{root}, Framing: format.Framing{Checks: map[string]string{"CHECK": name}}})
		assert.Equal(t, "A@0", outline(decode(t, s, nil, []byte("123456789"), unhex(value))), name)
		assert.Equal(t, "checksum@0", outline(decode(t, s, nil, []byte("123456788"), unhex(value))), name)
	}
}

func TestTimes(t *testing.T) {
	t.Parallel()
	float := next("TIME", 64)
	float.Kind = dict.Float
	unix := time.Unix(0, 0).UTC()
	for name, c := range map[string]struct {
		fields []dict.Field
		time   format.Time
		data   string
		want   time.Time
	}{
		"a float":        {[]dict.Field{float}, format.Time{Epoch: unix}, "41d0000000100000", time.Unix(1<<30, 25e7)},
		"NaN":            {[]dict.Field{float}, format.Time{Epoch: unix}, "7ff8000000000000", time.Time{}},
		"nanoseconds":    {[]dict.Field{next("unix_time_ns", 64)}, format.Time{}, "7fffffffffffffff", time.Unix(0, math.MaxInt64)},
		"beyond a clock": {[]dict.Field{next("T", 64)}, format.Time{Fields: []string{"T"}}, "ffffffffffffffff", time.Time{}},
		"none":           {[]dict.Field{next("X", 32)}, format.Time{}, "00000001", time.Time{}},
		"the first of two": {
			[]dict.Field{next("UNIX_TIME", 32), next("GPS_TIME", 32)}, format.Time{}, "00000001 00000002", time.Unix(1, 0),
		},
		"a CDS in a leap second": {
			[]dict.Field{next("DAY", 16), next("MSEC", 32)}, format.Time{}, "542d 05265df4", time.Date(2016, 12, 31, 23, 59, 59, 5e8, time.UTC),
		},
	} {
		root := format.SpacePacket()
		derive(root, "A", "CCSDS_APID", hk, c.fields...)
		records := decode(t, resolve(t, &format.Definition{Roots: []*format.Container{root}, Time: c.time}), nil, packet(hk, 0, unhex(c.data)))
		require.Equal(t, "A@0", outline(records), name)
		assert.Equal(t, c.want.UTC(), records[0].Time, name)
	}
}

func TestARecordComesWithItsLastByte(t *testing.T) {
	t.Parallel()
	var came int
	d, err := ground.NewDecoder(resolve(t, spacePackets()), sim.DecoderConfig{Emit: func(r *sim.Record) error {
		if r.Type != dict.Problem {
			came++
		}
		return nil
	}})
	require.NoError(t, err)
	hugeLength := unhex("0777c000ff00")
	for i, unit := range [][]byte{
		packet(dump, 0, unhex("01")), housekeeping(0), packet(list, 0, unhex("00")), packet(dump, 1, unhex("0102")),
		housekeeping(1), append(hugeLength, housekeeping(2)...),
	} {
		_, err := d.Write(unit)
		require.NoError(t, err)
		assert.Equal(t, i+1, came)
	}
}

func TestADamagedLengthHoldsUpNoOwnPacket(t *testing.T) {
	t.Parallel()
	var came []*sim.Record
	d, err := ground.NewDecoder(resolve(t, ownPackets()), sim.DecoderConfig{Emit: func(r *sim.Record) error {
		came = append(came, r.Clone())
		return nil
	}})
	require.NoError(t, err)
	power := func(count byte) []byte { return ownPacket(1, count, unhex("1234")) }
	_, err = d.Write(slices.Concat(with(power(0), 5, 0x80), power(1), power(2)))
	require.NoError(t, err)
	assert.Equal(t, "length@0 POWER@10 POWER@20", outline(came))
}

func TestErrors(t *testing.T) {
	t.Parallel()
	s := resolve(t, spacePackets())
	stop := errors.New("stop")
	d, err := ground.NewDecoder(s, sim.DecoderConfig{Emit: func(*sim.Record) error { return stop }})
	require.NoError(t, err)
	_, err = d.Write(housekeeping(0))
	require.ErrorIs(t, err, stop)
	require.ErrorIs(t, d.Close(), stop)

	d, err = ground.NewDecoder(s, sim.DecoderConfig{Emit: func(*sim.Record) error { return nil }})
	require.NoError(t, err)
	_, err = d.Write([]byte("This is no telemetry.\n"))
	require.NoError(t, err)
	assert.ErrorIs(t, d.Close(), sim.ErrNoTelemetry)
}

// lap returns packets of each kind for a whole turn of the counters.
func lap() (stream []byte, packets int) {
	for count := range ccsds.CountModulus {
		stream = append(stream, housekeeping(count)...)
		stream = append(stream, packet(list, count, append([]byte{byte(count % 8)}, make([]byte, count%8)...))...)
		stream = append(stream, sealed(packet(checked, count, make([]byte, 9))[:13])...)
		stream = append(stream, packet(stray, count, make([]byte, 40))...)
	}
	return stream, 4 * ccsds.CountModulus
}

func TestAPacketAllocatesNothing(t *testing.T) {
	stream, packets := lap()
	var records int
	d, err := ground.NewDecoder(resolve(t, spacePackets()), sim.DecoderConfig{Emit: func(*sim.Record) error {
		records++
		return nil
	}})
	require.NoError(t, err)
	assert.Less(t, testing.AllocsPerRun(2, func() { _, err = d.Write(stream) }), 5.0)
	require.NoError(t, err)
	assert.Equal(t, 3*packets, records)
}

func BenchmarkDecode(b *testing.B) {
	clean, _ := lap()
	for name, stream := range map[string][]byte{"packets": clean, "noise": noise(sim.NewRandom(1, "noise"), len(clean))} {
		b.Run(name, func(b *testing.B) {
			d, err := ground.NewDecoder(resolve(b, spacePackets()), sim.DecoderConfig{Emit: func(*sim.Record) error { return nil }})
			require.NoError(b, err)
			b.SetBytes(int64(len(stream)))
			b.ReportAllocs()
			for b.Loop() {
				_, err = d.Write(stream)
			}
			require.NoError(b, err)
		})
	}
}
