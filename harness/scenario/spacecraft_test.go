package scenario_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/testdata/fuzztest"
)

// cStructs is a spacecraft whose packet is a packed little-endian C struct, behind a header of its own.
const cStructs = `version: 1
byte_order: little
header: {SYNC: {type: u16be, value: 0xEB90}, ID: u8, LENGTH: {type: u8, length: data}}
trailer: {CRC: {type: crc16_ccitt, from: 2}}
packets:
  HK:
    id: 1
    fields:
      mode: {type: uint8_t, states: {0: SAFE, 1: NOMINAL}, critical: SAFE}
      batt: {type: u16, scale: 0.001, unit: V, valid: [0, 10], warning: [6.8, ~]}
      heater: u1
      adc: {type: u12, polynomial: [1, 0, 2]}
      trim: i3
      temps: i16[2]
      rate: float
      up: u64
      name: char[4]
      cells: {count: 2, fields: {v: u16, t: i8}}
commands:
  SET:
    opcode: 7
    args:
      mode: {type: u8, states: {SAFE: 0, SCIENCE: 2}}
      limit: {type: u16, scale: 0.01, valid: [0, 30], default: 25}
effects:
  SET: {set: {batt: $limit}}
`

// spacePackets has packets that share an APID, and sizes that vary.
const spacePackets = `version: 1
apid: 0x123
secondary_header: {SERVICE: u8}
time: none
packets:
  OTHER: {fields: {DATA: "bytes[]"}}
  ONE: {match: {SERVICE: 3}, fields: {SID: {type: u8, value: 1}, N: u8, X: "i16[N]", LAST: u8}}
  TWO: {match: {SERVICE: 3}, fields: {SID: {type: u8, value: 2}, TEXT: "char[]", END: u8}}
  PAIRS: {apid: 5, fields: {N: u8, P: {count: N, max: 3, fields: {M: u8, B: "bytes[M]"}}}}
commands:
  LOAD: {opcode: 9, args: {N: u8, DATA: "bytes[N]"}}
`

const tinyCSV = "name,data_type,bit_length\nA,uint,8\n"

const tinyXTCE = `<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="tiny"><TelemetryMetaData>
<ParameterTypeSet>
<IntegerParameterType name="u5" signed="false"><IntegerDataEncoding sizeInBits="5"/></IntegerParameterType>
<IntegerParameterType name="u11" signed="false"><IntegerDataEncoding sizeInBits="11"/></IntegerParameterType>
<IntegerParameterType name="u16" signed="false"><IntegerDataEncoding sizeInBits="16"/></IntegerParameterType>
</ParameterTypeSet><ParameterSet>
<Parameter name="V" parameterTypeRef="u5"/><Parameter name="APID" parameterTypeRef="u11"/><Parameter name="SEQ" parameterTypeRef="u16"/>
<Parameter name="LEN" parameterTypeRef="u16"/><Parameter name="X" parameterTypeRef="u16"/>
</ParameterSet><ContainerSet>
<SequenceContainer name="Header" abstract="true"><EntryList><ParameterRefEntry parameterRef="V"/><ParameterRefEntry parameterRef="APID"/>
<ParameterRefEntry parameterRef="SEQ"/><ParameterRefEntry parameterRef="LEN"/></EntryList></SequenceContainer>
<SequenceContainer name="FromXML"><EntryList><ParameterRefEntry parameterRef="X"/></EntryList>
<BaseContainer containerRef="Header"><RestrictionCriteria><Comparison parameterRef="APID" value="1"/></RestrictionCriteria></BaseContainer></SequenceContainer>
</ContainerSet></TelemetryMetaData></SpaceSystem>`

func spacecraftOptions(source string) scenario.Options {
	return scenario.Options{Computer: harness.Computer, Files: fstest.MapFS{
		"s.yaml": {Data: []byte(source)}, "hk.csv": {Data: []byte(tinyCSV)}, "tiny.xml": {Data: []byte(tinyXTCE)},
		"table.txt": {Data: []byte(tinyCSV)}, "pass.bin": {Data: []byte{8, 1, 0xC0, 0}},
	}}
}

func loadSpacecraft(source string) (scenario.Computer, error) {
	return scenario.LoadComputer("s.yaml", spacecraftOptions(source))
}

// decodeHex returns each record as JSON, without the fields of the primary header.
func decodeHex(t *testing.T, source, packets string) (lines []string) {
	t.Helper()
	c, err := loadSpacecraft(source)
	require.NoError(t, err)
	decoder, err := c.NewDecoder(sim.DecoderConfig{Emit: func(r *sim.Record) error {
		members := strings.Split(strings.TrimSpace(string(r.AppendJSON(nil, sim.JSONOptions{}))), ",")
		var kept []string
		for _, member := range members {
			if !strings.HasPrefix(member, `"CCSDS_`) && !strings.HasPrefix(member, `"offset"`) {
				kept = append(kept, member)
			}
		}
		lines = append(lines, strings.Join(kept, ","))
		return nil
	}})
	require.NoError(t, err)
	data, err := hex.DecodeString(strings.ReplaceAll(packets, " ", ""))
	require.NoError(t, err)
	_, err = decoder.Write(data)
	require.NoError(t, err)
	require.NoError(t, decoder.Close())
	return lines
}

func encodeHex(t *testing.T, source, command string, args ...string) string {
	t.Helper()
	c, err := loadSpacecraft(source)
	require.NoError(t, err)
	unit, err := c.Dictionary.EncodeText(command, args)
	require.NoError(t, err)
	return hex.EncodeToString(unit)
}

// The struct's bytes are GCC's on x86-64, and the CRCs those of Python's binascii.crc_hqx.
func TestPacketsAreLaidOutAsACCompilerDoes(t *testing.T) {
	t.Parallel()
	assert.Equal(t, []string{
		`{"record":"HK","SYNC":60304,"ID":1,"LENGTH":31,"mode":"NOMINAL","batt":7.8,"heater":1,"adc":15103009,"trim":-2,"temps":[-5,300],` +
			`"rate":1.5,"up":18446744073709551615,"name":"ab","cells.v":[3900,3901],"cells.t":[-1,2],"CRC":15807}`,
	}, decodeHex(t, cStructs, "eb90011f01781e79d5fbff2c010000c03fffffffffffffffff616200003c0fff3d0f02bf3d"))
	assert.Equal(t, "eb90070302c409ddc8", encodeHex(t, cStructs, "SET", "mode=SCIENCE"))

	c, err := loadSpacecraft(cStructs)
	require.NoError(t, err)
	_, err = c.Dictionary.EncodeText("SET", []string{"mode=SAFE", "limit=31"})
	assert.ErrorContains(t, err, "limit")
}

// The bytes are worked out from CCSDS 133.0-B-2, 4.1.3.
func TestSpacePacketsAreToldApartByTheirConstants(t *testing.T) {
	t.Parallel()
	assert.Equal(t, []string{
		`{"record":"ONE","SERVICE":3,"SID":1,"N":2,"X":[-1,2],"LAST":9}`,
		`{"record":"TWO","SERVICE":3,"SID":2,"TEXT":"hi","END":7}`,
		`{"record":"OTHER","SERVICE":4,"DATA":"abcd"}`,
		`{"record":"PAIRS","SERVICE":0,"N":2,"P.M":[1,2],"P.B":["aa","bbcc"]}`,
	}, decodeHex(t, spacePackets, "0923c0000007 03 01 02 ffff0002 09  0923c0010004 03 02 6869 07  0923c0020002 04 abcd  0805c0000006 00 02 01aa 02bbcc"))
	assert.Equal(t, "1123c00000030902abcd", encodeHex(t, spacePackets, "LOAD", "DATA=abcd"))
}

func TestDefinitionsOfEveryFormatJoin(t *testing.T) {
	t.Parallel()
	const joined = "version: 1\ndefinition: [tiny.xml, {file: hk.csv, apid: 2}, {file: table.txt, apid: 3, name: NAMED}]\npackets: {OWN: {apid: 4, fields: {B: i8}}}"
	assert.Equal(t, []string{
		`{"record":"FromXML","V":0,"APID":1,"SEQ":49152,"LEN":1,"X":258}`, `{"record":"hk","A":5}`, `{"record":"NAMED","A":6}`, `{"record":"OWN","B":-1}`,
	}, decodeHex(t, joined, "0001c00000010102 0002c000000005 0003c000000006 0004c0000000ff"))
}

func TestMistakesInASpacecraftFileHaveTheirLines(t *testing.T) {
	t.Parallel()
	field := func(lines string) string { return "packets:\n  HK:\n    apid: 1\n    fields:\n      " + lines }
	for source, want := range map[string]string{
		"definitio: hk.csv":                                     `s.yaml:2:1: unknown spacecraft key "definitio"; did you mean "definition"?`,
		"definition: none.xml":                                  "s.yaml:2:13: cannot open none.xml",
		"definition: pass.bin":                                  "s.yaml:2:13: pass.bin is neither XTCE nor",
		"definition: {file: tiny.xml, apid: 1}":                 "apid and name are for CSV files",
		"definition: hk.csv\ndownlink: {frames: tm}":            "s.yaml:3:11: downlink is not supported yet",
		"definition: hk.csv\nuplink: {frames: tc}":              "s.yaml:3:9: uplink is not supported yet",
		"definition: hk.csv\ntime: {fields: AA}":                `s.yaml:3:7: time: unknown field "AA"`,
		"definition: hk.csv\nchecks: {A: crc16_ccit}":           `s.yaml:3:13: unknown check "crc16_ccit"; did you mean "crc16_ccitt"?`,
		"definition: hk.csv\ntelemetry: {kh: 1s}":               "s.yaml:3:13: unknown",
		"definition: hk.csv\nbyte_order: little":                "s.yaml:3:13: this is for the keys packets and commands",
		"description: nothing":                                  `needs the key "definition" or "packets"`,
		"packets: {HK: {fields: {A: u8}}}":                      `s.yaml:2:11: the packet needs the key "apid"`,
		"apid: 1\ncommands: {A: {opcode: 1}, B: {id: 1}}":       "nothing tells B from A on line 3",
		"apid: 1\ncommands: {A: {opcode: 256}}":                 "s.yaml:3:24: OPCODE holds whole numbers from 0 to 255, not 256",
		"apid: 1\ncommands: {A: }":                              "at least one byte after its header",
		field("A: u8\n  H2: {apid: 1, fields: {B: u8}}"):        "s.yaml:7:3: nothing tells H2 from HK on line 3",
		field("A: flaot"):                                       `s.yaml:6:10: unknown type "flaot"; did you mean "float"?`,
		field("A: int"):                                         "depends on the compiler",
		field("A: u65"):                                         "1 to 64 bits",
		field("A: u3"):                                          "end 3 bits into a byte: fill it with a field such as SPARE: u5",
		field("A: char"):                                        "A needs a size",
		field("NN: u8\n      A: u8[N]"):                         `s.yaml:7:10: unknown earlier field "N"`,
		field("A: u8[]\n      N: u8\n      B: u8[N]"):           "s.yaml:8:7: A takes the rest of the packet",
		field("A: {type: u8, sacle: 2}"):                        `did you mean "scale"?`,
		field("A: {type: u8, scale: 2, states: [X]}"):           "cannot be given together",
		field("A: {type: u1, states: [X, Y, Z]}\n      B: u7"):  "A holds whole numbers from 0 to 1, not 2",
		field("A: {type: u8, valid: [9, 1]}"):                   "the least, 9, is above the greatest, 1",
		field("A: u8[65537]"):                                   "over the limit of 65542 bytes",
		field("A: {count: 9999, fields: {B: \"u64[500000]\"}}"): "over the limit",
		field("CCSDS_APID: u8"):                                 `s.yaml:6:7: HK: two fields are called "CCSDS_APID"`,
		field("A: {type: i16[4]}"):                              `s.yaml:6:20: not valid YAML: within { }, write "i16[4]" in quotes`,
	} {
		_, err := loadSpacecraft("version: 1\n" + source)
		require.ErrorContains(t, err, want, source)
	}
	_, err := loadSpacecraft("version: 2\nnew_key: 1")
	require.ErrorContains(t, err, "spacecraft files of version 1, not 2")
	_, err = loadSpacecraft("{version: 1, computer: s.yaml, duration: 1s}")
	require.ErrorContains(t, err, "whose computer is a scenario")
	_, err = scenario.LoadComputer("pass.bin", spacecraftOptions(""))
	assert.ErrorContains(t, err, "pass.bin is not text")
}

func TestAScenarioCarriesASpacecraftsKeys(t *testing.T) {
	t.Parallel()
	keys := strings.ReplaceAll("\n"+strings.TrimPrefix(cStructs, "version: 1\n"), "\n", "\n  ")
	source := "version: 1\nparams: {long: 5s}\nduration: $long\ncommands: [{at: 1s, send: SET, args: {mode: SAFE}}]\ncomputer:" + keys
	s := mustRead(t, source, scenario.Overrides{})
	assert.Equal(t, 5*time.Second, s.Duration)
	assert.Equal(t, s.Resolved, mustRead(t, s.Resolved, scenario.Overrides{}).Resolved)
	assert.Contains(t, s.Resolved, "$limit", "a command's argument is no param")
	assert.Len(t, s.Notices, 1)
}

func TestADefinitionIsReadAgainOnlyIfItHasChanged(t *testing.T) {
	path := filepath.Join(t.TempDir(), "hk.csv")
	load := func(content string) sim.Kind {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
		kind, err := harness.Computer(path)
		require.NoError(t, err)
		return kind
	}
	first := load(tinyCSV)
	assert.Same(t, first.Dictionary, load(tinyCSV).Dictionary)
	_, found := load(strings.Replace(tinyCSV, "A,", "B,", 1)).Dictionary.Records[0].Find("B")
	assert.True(t, found)
}

func TestTheSchemasCoverSpacecraft(t *testing.T) {
	t.Parallel()
	data, err := scenario.SpacecraftSchema()
	require.NoError(t, err)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	require.NoError(t, compiler.AddResource("spacecraft.json", document))
	schema, err := compiler.Compile("spacecraft.json")
	require.NoError(t, err)
	check := func(source string) error {
		var root yaml.Node
		require.NoError(t, yaml.Unmarshal([]byte(source), &root))
		asEditorsRead(&root)
		var document any
		require.NoError(t, root.Decode(&document))
		return schema.Validate(document)
	}
	valid := []string{cStructs, spacePackets, "{version: 1, definition: [a.xml, {file: b.csv, apid: 1}], time: {fields: [A], epoch: 2010-01-01}}"}
	bundled, err := fs.Glob(scenarios.Files, "spacecraft/*.yaml")
	require.NoError(t, err)
	for _, name := range bundled {
		source, err := fs.ReadFile(scenarios.Files, name)
		require.NoError(t, err)
		valid = append(valid, string(source))
	}
	for _, source := range valid {
		require.NoError(t, check(source))
	}
	for _, source := range []string{"{definition: a.xml}", "{version: 1, definitio: a.xml}", "{version: 1, packets: {A: {fields: {B: {type: u8, sacle: 1}}}}}"} {
		require.Error(t, check(source), source)
	}
	for _, computer := range []string{"ccsds", "mission.xml", "{definition: a.xml, prefix: 4}"} {
		require.NoError(t, validate(t, fmt.Sprintf("{version: 1, duration: 1m, computer: %s}", computer)))
	}
	assert.Error(t, validate(t, "{version: 1, duration: 1m, computer: {prefx: 4}}"))
}

// FuzzSpacecraft reads a spacecraft file and the copy that a run folder would hold, and sends its first packets.
func FuzzSpacecraft(f *testing.F) {
	f.Add(cStructs)
	f.Add(spacePackets)
	f.Add("version: 1\ndefinition: [tiny.xml, {file: hk.csv, apid: 2}]\nprefix: 2\nchecks: {X: sum16}\ntime: {fields: [A], epoch: 2024-01-01, units: [60]}\ntelemetry: {hk: 1s}")
	f.Add("version: 1\nheader: {N: u8}\ncounter: N\npackets: {A: {fields: {S: {fields: {T: {count: rest, fields: {U: f16, V: bool}}}}}}}")
	f.Fuzz(func(t *testing.T, source string) {
		if fuzztest.MayNameOutside(source) {
			t.Skip()
		}
		fuzztest.Frugal(t)
		s, err := scenario.Read("run.yaml", strings.NewReader("{version: 1, computer: s.yaml, duration: 2s}"), spacecraftOptions(source))
		if fuzztest.Refused(t, err) || len(s.Kind.Sources) == 0 {
			return
		}
		copies := fstest.MapFS{}
		for _, file := range s.Kind.Sources {
			copies[file.Name] = &fstest.MapFile{Data: file.Bytes}
		}
		carried, err := scenario.LoadComputer(scenario.CarriedName, scenario.Options{Files: copies})
		require.NoError(t, err)
		require.Equal(t, s.Kind.Dictionary.Name, carried.Dictionary.Name)
		require.Len(t, carried.Dictionary.Records, len(s.Kind.Dictionary.Records))
		flight, err := harness.Start(s, harness.Simulation{Truth: true, Downlink: fuzztest.Discard{}})
		if !fuzztest.Refused(t, err) {
			fuzztest.Refused(t, flight.Advance(t.Context(), 10*time.Millisecond))
			require.NoError(t, flight.Close())
		}
	})
}
