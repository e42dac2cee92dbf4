package ccsdspy_test

import (
	"encoding/hex"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/ccsdspy"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom"
)

func read(content string, files ...ccsdspy.File) (*custom.Definition, error) {
	if files == nil {
		files = []ccsdspy.File{{Name: "hk.csv"}}
	}
	return ccsdspy.Read(func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil }, files)
}

func decode(t testing.TB, def *custom.Definition, apid int, data []byte) (lines string) {
	def.Time.Code = "none"
	kind, err := custom.NewKind(def)
	require.NoError(t, err)
	d, err := kind.NewDecoder(sim.DecoderConfig{Emit: func(r *sim.Record) error {
		lines += string(r.AppendJSON(nil, sim.JSONOptions{}))
		return nil
	}})
	require.NoError(t, err)
	_, err = d.Write(append(ccsds.PacketHeader{APID: apid, Flags: ccsds.Unsegmented, Size: 6 + len(data)}.Append(nil), data...))
	require.NoError(t, err)
	if err := d.Close(); !errors.Is(err, sim.ErrNoTelemetry) {
		require.NoError(t, err)
	}
	return lines
}

// fields returns what follows the primary header in the record of one packet.
func fields(t *testing.T, content, data string) string {
	def, err := read(content)
	require.NoError(t, err, content)
	b, err := hex.DecodeString(strings.ReplaceAll(data, " ", ""))
	require.NoError(t, err)
	_, after, _ := strings.Cut(decode(t, def, 7, b), `"CCSDS_PACKET_LENGTH":`)
	_, after, _ = strings.Cut(after, ",")
	return strings.TrimSuffix(after, "}\n")
}

const basic = "name,data_type,bit_length\n"

func TestLayouts(t *testing.T) {
	for _, c := range []struct{ csv, data, want string }{
		{basic + "A,uint,3\nB,int,13\nC,float,32\nD,str,16\nE,fill,8", "bffe 3fc00000 6869 ff", `"A":5,"B":-2,"C":1.5,"D":"hi","E":"ff"`},
		{basic + "A,uint,4\nSPARE,fill,4\nB,uint,64", "7a ffffffffffffffff", `"A":7,"SPARE":"7a","B":18446744073709551615`},
		{basic + "A,\"uint(2, 2)\",4\nB,int(1,2),8\nC,uint(1),8", "1234 ff01 09", `"A":[1,2,3,4],"B":[-1,1],"C":[9]`},
		{basic + "N,uint,8\nA,uint(N),16\nB,uint(expand),8\nCRC,uint,16", "02 00010002 0304 0005", `"N":2,"A":[1,2],"B":[3,4],"CRC":5`},
		{basic + "N,uint,8\nA,str(N),8\nB,fill(expand),8", "02 6869 0304", `"N":2,"A":"hi","B":"0304"`},
		{"name,data_type,bit_length,bit_offset\nB,uint,8,64\nA,uint,8,48\nHALF,uint,4,52\nID,uint,11,5", "12 ee 34", `"B":52,"A":18,"HALF":2,"ID":7`},
		// B is what CCSDSPy 2.0.1 reads.
		{"name,data_type,bit_length,byte_order\nA,int,16,little\nB,uint,32,2341\nC,uint,8,big", "feff 01020304 05", `"A":-2,"B":67174915,"C":5`},
		{"name,data_type,bit_length,array_shape\nA,uint,8,\"(2,)\"\nB,uint,8,", "010203", `"A":[1,2],"B":3`},
	} {
		assert.Equal(t, c.want, fields(t, c.csv, c.data), c.csv)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, content := range []string{
		"\ufeffname, data_type, bit_length\r\nA, \"uint(1, 2)\", 8\r\n",
		"Housekeeping;;\n\nName;Data Type;Bit Length;\n;;;\nA;UINT(2);8.0;\n",
		"bit_length\tname\tdata_type\n# a remark\n08\tA \tuint (2)\nbit_length\tname\tdata_type\n",
	} {
		assert.Equal(t, `"A":[1,2]`, fields(t, content, "0102"))
	}
}

func TestAFileAppliesToItsAPIDOrToAll(t *testing.T) {
	def, err := read(basic+"A,uint,8", ccsdspy.File{Name: "rest.csv"}, ccsdspy.File{Name: "in/five.csv", APID: new(5)})
	require.NoError(t, err)
	assert.Contains(t, decode(t, def, 5, []byte{1}), `"record":"five"`)
	assert.Contains(t, decode(t, def, 6, []byte{1}), `"record":"rest"`)

	_, err = read(basic+"A,uint,8", ccsdspy.File{Name: "a.csv"}, ccsdspy.File{Name: "b.csv"})
	assert.ErrorContains(t, err, "a.csv and b.csv would apply to the same packets")
}

func TestWhatIsNotReadIsNamed(t *testing.T) {
	def, err := read("name,data_type,bit_length,calibration\nX,uint,8,2*x\nX,uint,8,")
	require.NoError(t, err)
	require.Len(t, def.Remarks, 2)
	assert.Equal(t, `hk.csv:1: the column "calibration" is not read`, def.Remarks[0].String())
	assert.Equal(t, "hk.csv:3: an earlier field is called X too, so this one is X_3", def.Remarks[1].String())
}

func TestFaultyFiles(t *testing.T) {
	for _, c := range [][2]string{
		{"", "hk.csv:1: it is no CCSDSPy definition"},
		{basic, "has no field"},
		{basic + "A,double,64", `hk.csv:2: A: unknown data_type "double"`},
		{basic + "A,uint,8\nB,uint,", "hk.csv:3: B: bit_length"},
		{basic + "A,uint,65", "at most 64 bits"},
		{basic + "A,float,24", "16, 32 or 64 bits"},
		{basic + "A,str,12", "whole bytes"},
		{basic + "A,uint(N),8\nN,uint,8", `hk.csv:2: A: the shape "N" must be`},
		{basic + "A,uint(expand),8\nB,uint(expand),8", "cannot follow A, which expands"},
		{basic + "A,\"uint(99999, 99999)\",8", "no packet holds"},
		{basic + "A,uint(65536),8\nB,uint,8", "hk.csv:3: B: it ends after 65543 bytes"},
		{basic + "A,uint,8,48", "beyond the last column"},
		{basic + strings.Repeat("A,uint,1\n", 20_001), "over the limit of 20000 fields"},
		{"name,data_type,bit_length,byte_order\nA,uint,16,13", "the digits 1 to 2"},
	} {
		_, err := read(c[0])
		assert.ErrorContains(t, err, c[1])
	}
}

func FuzzRead(f *testing.F) {
	f.Add(basic+"N,uint,8\nA,\"int(2, 2)\",3\nS,fill,4\nB,str(N),8\nC,uint(expand),8\nD,float,16", []byte("\x01abcdefg"))
	f.Add("name;data_type;bit_length;bit_offset;byte_order\nA;uint;16;48;21\nB;fill;3;50;", []byte("ab"))
	f.Fuzz(func(t *testing.T, content string, data []byte) {
		def, err := read(content)
		if err != nil {
			require.ErrorContains(t, err, "hk.csv")
			return
		}
		decode(t, def, 7, data)
	})
}
