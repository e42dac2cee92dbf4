package xtce_test

import (
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

var (
	everything = []string{"testdata/common.xml", "testdata/everything.xml"}
	beyond     = []string{"testdata/beyond.xml", "testdata/common.xml"}
)

func openFile(name string) (io.ReadCloser, error) { return os.Open(name) }

func load(t testing.TB, files ...string) *custom.Definition {
	t.Helper()
	def, err := xtce.Read(openFile, files, xtce.Options{})
	require.NoError(t, err)
	return def
}

// readTexts reads files that are named 0.xml, 1.xml and so on.
func readTexts(o xtce.Options, texts ...string) (*custom.Definition, error) {
	var names []string
	for i := range texts {
		names = append(names, fmt.Sprintf("%d.xml", i))
	}
	return xtce.Read(func(name string) (io.ReadCloser, error) {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fs.ErrNotExist
		}
		return io.NopCloser(strings.NewReader(texts[i])), nil
	}, names, o)
}

func kindOf(t testing.TB, def *custom.Definition) sim.Kind {
	t.Helper()
	kind, err := custom.NewKind(def)
	require.NoError(t, err)
	return kind
}

func unhex(t testing.TB, digits string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(digits), ""))
	require.NoError(t, err)
	return b
}

func decode(t testing.TB, kind sim.Kind, packets []byte) simtest.Records {
	t.Helper()
	records, err := simtest.Decode(kind, sim.DecoderConfig{}, packets, 0)
	require.NoError(t, err)
	return records
}

// show gives the fields from some position on as NAME=VALUE, with each value in JSON.
func show(layout *dict.Record, values []dict.Value, first int) string {
	var fields []string
	for i := first; i < len(layout.Fields); i++ {
		if f := &layout.Fields[i]; values[i].Present {
			fields = append(fields, f.Name+"="+string(f.AppendJSON(nil, &values[i], values, false)))
		}
	}
	return strings.Join(fields, " ")
}

// headerFields is how many fields common.xml gives every packet.
const headerFields = 9

// packet returns one of common.xml, sent 60.25 s after its epoch.
func packet(t testing.TB, apid int, body string) []byte {
	t.Helper()
	data := unhex(t, "0000003C 00FA "+body)
	return append(unhex(t, fmt.Sprintf("%04X C000 %04X", 0x800|apid, len(data)-1)), data...)
}

func TestEveryFeatureIsReadFromBytesWorkedOutByHand(t *testing.T) {
	t.Parallel()
	def := load(t, append(everything, beyond[0])...)
	kind := kindOf(t, def)
	for _, c := range []struct {
		apid               int
		body, record, want string
	}{
		{
			1, "EFFA 8007 FFFFFFFFFFFFFFFF 8000000000000001 FEFFFF 0D80 3FC00000 00000000000004C0 50000004", "Numbers",
			"SMALL=-3 ONES=-5 MAGNITUDE=-7 HUGE=18446744073709551615 DEEP=-9223372036854775807 LITTLE=-2 LOW=5 HIGH=4097 SINGLE=1.5 DOUBLE=-2.5 MIL=10",
		},
		{2, "06 04 02 32 03 07", "Meanings", `MODE="ON" FLAG=true DOOR="SHUT" VOLTS=7 BUS=3 CURVE=-15 FORMULA=91 RANGED=70`},
		{2, "25 00 00 FF 00 07", "Meanings", `MODE="FAILED" FLAG=false DOOR="OPEN" VOLTS=1 BUS=1 CURVE=41 FORMULA=100 RANGED=14`},
		{
			3, "686900585858 00E903A9 03616263 6F6B3B 01 7A7A ABCDEF 1234", "Texts",
			`PADDED="hi" WIDE="éΩ" COUNTED="abc" ENDED="ok" N=1 SIZED="zz" KEY="abcdef" BLOB="1234"`,
		},
		{
			4, "001002003FFF 02 FFFF0005 01000202FFFD 07000809 0A0B 01EE0102 03EE0304 63", "Shapes",
			"GRID=[1,2,3,4095] N=2 SAMPLES=[-1,5] TRACK.X=[1,2] TRACK.Y=[2,-3] POSE.AT.X=7 POSE.AT.Y=8 POSE.SPIN=9 PAIR=[10,11] CELL=[1,3] WORD=[258,772] LAST=99",
		},
		{5, "09 EE 1234 EEEE 63", "Places", "KIND=9 WORD=4660 NIBBLE=4 LAST=99"},
		{5, "0A 00 01 02 63", "Choices", "KIND=10 N=0 EITHER=1 EQUAL=2 LAST=99"},
		{5, "0B 0C 01 02EE0003 63", "Choices", "KIND=11 N=12 EXTRA=1 CELL=2 WORD=3 LAST=99"},
		{6, "01 02 03 04", "Names", "Left/TEMP=1 Right/TEMP=2 LAST=3 LAST_2=4"},
		{
			20, "0402 1984 0B0A0D0C 80 C100 400000010000 C276A000 41600000 01C00000 0B 03 04 ABC5 0F", "Encodings",
			`DIGITS=42 PACKED=1984 MIDDLE=168496141 REVERSED=1 HALF=-2.5 MIL48=1 IBM=-118.625 DEC=3.5 TI=-3 STEPS=2 PRODUCT=6 DELAY=3 ODD="0abc" NIBBLE=5 SUM=15`,
		},
		{21, "00 01EE02 03EE AA 04 05 286A", "Layouts", `FORM=0 CRC=10346 SPACED=[1,2] BYTE=3 LOOKED="aa" MOVED=4 SHORT=5`},
		{21, "01 01EE02 03EE AABB EE04 0506 2832", "Layouts", `FORM=1 CRC=10290 SPACED=[1,2] BYTE=3 LOOKED="aabb" MOVED=4 LONG=1286`},
	} {
		records := decode(t, kind, packet(t, c.apid, c.body))
		if assert.Len(t, records, 1, records.JSON()) && assert.Equal(t, c.record, records[0].Type.Name, records.JSON()) {
			assert.Equal(t, c.want, show(records[0].Type, records[0].Values, headerFields))
			assert.Equal(t, "2020-01-01T00:01:00.25Z", records[0].Time.Format(time.RFC3339Nano))
		}
	}
	assert.Equal(t, map[string]string{"MODE": "ON"}, def.Initial)
	assert.Equal(t, 2*time.Second, def.Roots[0].Children[0].Every)
	require.Len(t, def.Remarks, 1)
	assert.Contains(t, def.Remarks[0].String(), "checksum is left to the ground system")
}

func TestAWrongCRCIsFound(t *testing.T) {
	t.Parallel()
	good := packet(t, 21, "00 01EE02 03EE AA 04 05 286A")
	bad := packet(t, 21, "00 01EE02 03EE AA 04 06 286A")
	records := decode(t, kindOf(t, load(t, beyond...)), slices.Concat(good, bad))
	assert.Equal(t, []int64{5}, records.Of("Layouts").Codes("SHORT"))
	assert.Contains(t, records.Of("problem").JSON(), "checksum")
}

func TestAlarmsAndValidRanges(t *testing.T) {
	t.Parallel()
	kind := kindOf(t, load(t, everything...))
	for _, c := range []struct {
		body, field string
		alarm       dict.Level
		valid       bool
	}{
		{"04 04 00", "VOLTS", dict.Normal, true},   // 7 V
		{"04 0A 00", "VOLTS", dict.Warning, true},  // 31 V
		{"04 00 00", "VOLTS", dict.Critical, true}, // 1 V
		{"04 00 FF", "BUS", dict.Critical, false},  // by its base type
		{"00 04 00", "VOLTS", dict.Severe, true},   // in the context MODE == OFF
		{"24 04 00", "MODE", dict.Critical, true},  // FAILED
	} {
		r := decode(t, kind, packet(t, 2, c.body+"000000"))[0]
		f := r.Type.Field(c.field)
		assert.Equal(t, c.alarm, f.Alarm(r.Value(c.field), 0, r.Values), c.body)
		assert.Equal(t, c.valid, f.Valid(r.Value(c.field), 0, r.Values), c.body)
	}
}

func encode(kind sim.Kind, command string) ([]byte, error) {
	words := strings.Fields(command)
	return kind.Dictionary.EncodeText(words[0], words[1:])
}

func TestCommandsGiveBytesWorkedOutByHand(t *testing.T) {
	t.Parallel()
	kind := kindOf(t, load(t, append(everything, beyond[0])...))
	for command, want := range map[string]string{
		"SET level=5 state=OFF count=7": "1864 C007 0003 01 ?? 0050",
		"SET_ON":                        "1864 C000 0003 01 ?? FFD9",
		"POINT armed=ARMED target.x=7 target.angle=1.5":   "1864 C000 000A 02 ?? 0201 01 00 07 3FC00000",
		"LOAD address=0x10 path=/a table=1,2,3 data=BEEF": "1865 C000 0021 03 ?? 0102030405060708090A 0000000000000010 626F6F74 00022F61 010203 02 BEEF",
		"HEAT power=2.5 again=0":                          "1864 C000 0003 09 ?? 0A 00",
		"HEAT power=2.5 again=1":                          "1864 C000 0004 09 ?? 0A 01 05",
	} {
		expected := unhex(t, strings.Replace(want, "??", "FF", 1))
		var sum byte
		for _, b := range expected {
			sum ^= b
		}
		expected[7] = sum
		unit, err := encode(kind, command)
		require.NoError(t, err, command)
		assert.Equal(t, expected, unit, command)
		_, err = kind.Dictionary.Decode(unit)
		require.NoError(t, err, command)
	}
	_, err := encode(kind, "SET level=101 state=ON")
	require.ErrorContains(t, err, "level must be -100 to 100")
	_, err = encode(kind, "SET_ON state=OFF")
	require.ErrorContains(t, err, "state")
}

func TestChecksThatTheGroundSystemAdds(t *testing.T) {
	t.Parallel()
	const pus = `<SpaceSystem name="S"><CommandMetaData><MetaCommandSet><MetaCommand name="PING"><CommandContainer name="C"><EntryList>
		<FixedValueEntry binaryValue="1801"/><FixedValueEntry name="sequence" binaryValue="0000"/><FixedValueEntry name="length" binaryValue="0000"/>
		<FixedValueEntry name="pus_version" binaryValue="02" sizeInBits="4"/><FixedValueEntry binaryValue="0F11010000" sizeInBits="36"/>%s
		</EntryList></CommandContainer></MetaCommand></MetaCommandSet></CommandMetaData></SpaceSystem>`
	for _, c := range []struct {
		last, want string
		checks     map[string]string
	}{
		{want: "1801 C000 0006 2F11010000 161D"},
		{last: `<FixedValueEntry name="CRC" binaryValue="0000"/>`, want: "1801 C000 0006 2F11010000 161D"},
		{want: "1801 C000 0004 2F11010000", checks: map[string]string{"packet_error_control": "none"}},
		{last: `<FixedValueEntry name="END" binaryValue="00"/>`, want: "1801 C000 0005 2F11010000 1F", checks: map[string]string{"END": "sum8"}},
	} {
		def, err := readTexts(xtce.Options{Checks: c.checks}, fmt.Sprintf(pus, c.last))
		require.NoError(t, err)
		def.Framing.Checks = c.checks
		unit, err := encode(kindOf(t, def), "PING")
		require.NoError(t, err)
		assert.Equal(t, unhex(t, c.want), unit, c)
	}
}
