package export_test

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/export"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/ccsdspy"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func kindOf(t *testing.T, def *custom.Definition) sim.Kind {
	kind, err := custom.NewKind(def)
	require.NoError(t, err)
	return kind
}

func exportedXTCE(t *testing.T, kind sim.Kind) (file []byte, limits []string) {
	var b bytes.Buffer
	limits, err := export.XTCE(&b, kind.Dictionary)
	require.NoError(t, err)
	return b.Bytes(), limits
}

// readBack makes a computer of another's export, of which nothing may go unread.
func readBack(t *testing.T, kind sim.Kind) sim.Kind {
	file, _ := exportedXTCE(t, kind)
	def, err := xtce.Read(func(string) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(file)), nil }, []string{"export.xml"}, xtce.Options{})
	require.NoError(t, err)
	assert.Empty(t, def.Remarks)
	return kindOf(t, def)
}

// packet puts some fields after a primary header.
func packet(name string, apid int64, groups []dict.Group, fields ...dict.Field) *custom.Container {
	all := custom.SpacePacket().Layout.Fields
	for _, f := range fields {
		if f.Place == dict.FromStart {
			f.Place = dict.AfterPrevious
		}
		all = append(all, f)
	}
	return &custom.Container{
		Layout: dict.NewRecord(dict.Record{Name: name, Fields: all, Groups: groups}),
		Match:  &dict.Test{Field: "CCSDS_APID", Raw: true, Value: dict.IntOf(apid)},
	}
}

func unplaced(r *dict.Record) (fields []dict.Field) {
	for _, f := range r.Fields {
		f.Place = dict.AfterPrevious
		f.Bit = 0
		fields = append(fields, f)
	}
	return fields
}

// hardDefinition has every kind of field and layout. Those of Plain and Lists are all such as Yamcs reads.
func hardDefinition() *custom.Definition {
	byN := &dict.Amount{Field: "n"}
	nIs := func(is dict.Comparison, n int64) dict.Test {
		return dict.Test{Field: "n", Is: is, Value: dict.IntOf(n)}
	}
	n := dict.Field{Name: "n", Width: 8, Limits: &dict.Limits{Valid: []dict.Interval{{Min: dict.IntOf(0), Max: dict.IntOf(5)}}}}
	pair := func(name string, width int) []dict.Field {
		return []dict.Field{{Name: name + ".v", Width: width}, {Name: name + ".t", Kind: dict.Signed, Width: 8}}
	}
	repeat := func(name string, a *dict.Amount) dict.Group {
		return dict.Group{Name: name, First: name + ".v", Last: name + ".t", Place: dict.AfterPrevious, Repeat: a}
	}
	crc, _, _ := custom.NamedCheck("crc16_ccitt")
	root := custom.SpacePacket()
	root.Children = []*custom.Container{
		packet(hardsat.Numbers.Name, 1, nil, unplaced(hardsat.Numbers)...),
		packet("Shapes", 2, hardsat.Shapes.Groups, unplaced(hardsat.Shapes)...),
		packet(hardsat.Names.Name, 3, nil, unplaced(hardsat.Names)...),
		packet("Plain", 4, []dict.Group{repeat("cell", &dict.Amount{Plus: 2})}, append([]dict.Field{
			{Name: "n", Kind: dict.Signed, Width: 12, Count: 2},
			{Name: "after a gap", Width: 16, Bit: 8, Order: dict.LittleEndian, Scale: &dict.Scale{Step: 0.04}},
		}, pair("cell", 16)...)...),
		packet("Lists", 5, []dict.Group{repeat("cell", byN)}, append(append([]dict.Field{n}, pair("cell", 8)...),
			dict.Field{Name: "if many", Width: 8, Layout: &dict.Layout{If: new(nIs(">", 2))}},
			dict.Field{Name: "looked up", Kind: dict.Bytes, Layout: &dict.Layout{Size: &dict.Amount{Cases: []dict.AmountCase{
				{If: nIs("<", 2), Amount: 8}, {If: nIs("<=", 255), Amount: 24},
			}}}})...),
		packet("Rest", 6, nil,
			dict.Field{Name: "words", Width: 24, Layout: &dict.Layout{Count: &dict.Amount{Rest: true, Spare: 16}}},
			dict.Field{Name: "CRC", Width: 16, Layout: &dict.Layout{Check: &crc}}),
		packet("Orders", 7, nil,
			dict.Field{Name: "low", Width: 3, Order: dict.LittleEndianBits},
			dict.Field{Name: "high", Width: 13, Order: dict.LittleEndianBits},
			dict.Field{Name: "mixed", Width: 32, Layout: &dict.Layout{Significance: []int{2, 3, 0, 1}}},
			dict.Field{Name: "reversed", Width: 8, Order: dict.ReversedBits},
			dict.Field{Name: "last", Width: 8, Place: dict.BeforeEnd, Bit: 8}),
	}
	return &custom.Definition{Name: "hardsat", Roots: []*custom.Container{root}, Commands: hardsat.Dictionary.Commands}
}

// simulated returns some packets of each type, with the hardest codes or with plausible ones.
func simulated(t *testing.T, kind sim.Kind, pattern int64) []byte {
	rig := simtest.New(t, kind, sim.Config{Seed: 1, Settings: sim.Settings{dict.TestPattern.Name: pattern}})
	rig.At(6 * time.Second).Finish()
	return rig.Streams["packets"]
}

// assertSameValues compares every field that the first computer reads, with its validity and its alarms.
func assertSameValues(t *testing.T, want, got sim.Kind, packets []byte) {
	wanted, err := simtest.Decode(want, sim.DecoderConfig{}, packets, len(packets))
	require.NoError(t, err)
	found, err := simtest.Decode(got, sim.DecoderConfig{}, packets, len(packets))
	require.NoError(t, err)
	require.NotEmpty(t, wanted)
	require.Len(t, found, len(wanted))
	for k, w := range wanted {
		g := found[k]
		require.Equal(t, w.Type.Name, g.Type.Name)
		for i := range w.Type.Fields {
			j, ok := g.Type.Find(w.Type.Fields[i].Name)
			if f := &w.Type.Fields[i]; !ok && f.Kind == dict.Bytes && f.Layout != nil && f.Layout.Overlay {
				continue // the export says that it leaves out such fill
			}
			require.True(t, ok, "%s has no %s", w.Type.Name, w.Type.Fields[i].Name)
			if a, b := describeValue(w, i), describeValue(g, j); a != b {
				require.Equal(t, a, b, "%s.%s", w.Type.Name, w.Type.Fields[i].Name)
			}
		}
	}
}

func describeValue(r *sim.Record, i int) string {
	f, v := &r.Type.Fields[i], &r.Values[i]
	if !v.Present {
		return "absent"
	}
	text := f.AppendJSON(f.AppendJSON([]byte(f.Unit), v, r.Values, true), v, r.Values, false)
	for k := 0; k < f.Len(v) && f.Limits != nil; k++ {
		if !f.Valid(v, k, r.Values) {
			text = append(text, " invalid"...)
		}
		if level := f.Alarm(v, k, r.Values); level != dict.Normal {
			text = append(text, " "+level.String()...)
		}
	}
	return string(text)
}

// sampleArguments gives each argument that needs one a value.
func sampleArguments(c *dict.Command) (assignments []string) {
	for i := range c.Args {
		a := &c.Args[i]
		if !a.Required() {
			continue
		}
		value := "1"
		switch f := a.Field; {
		case len(f.Labels()) > 0:
			value = f.Labels()[len(f.Labels())-1]
		case f.Kind == dict.Bytes && f.Varies():
			value = "5A"
		case f.Kind == dict.Bytes:
			value = strings.Repeat("5A", f.Count)
		case f.Limits != nil && len(f.Limits.Valid) > 0 && !f.Limits.Valid[0].Max.IsZero():
			value = f.Limits.Valid[0].Max.String()
		}
		if a.Field.IsList(false) && !a.Field.Varies() {
			value += strings.Repeat(","+value, min(a.Field.MaxLen(), 1000)-1)
		}
		assignments = append(assignments, a.Name+"="+value)
	}
	return assignments
}

func assertSameCommands(t *testing.T, want, got *dict.Dictionary) (built int) {
	require.Len(t, got.Commands, len(want.Commands))
	for _, c := range want.Commands {
		wanted, err := want.EncodeText(c.Name, sampleArguments(c))
		if err != nil {
			continue
		}
		found, err := got.EncodeText(c.Name, sampleArguments(c))
		require.NoError(t, err, c.Name)
		assert.Equal(t, wanted, found, c.Name)
		built++
	}
	return built
}

func TestOurReaderGetsEveryKindOfFieldBackFromTheXTCE(t *testing.T) {
	t.Parallel()
	kind := kindOf(t, hardDefinition())
	back := readBack(t, kind)
	assertSameValues(t, kind, back, simulated(t, kind, 0))
	assertSameValues(t, kind, back, simulated(t, kind, 1))
	assert.Equal(t, 3, assertSameCommands(t, kind.Dictionary, back.Dictionary))
}

func TestXTCENamesWhatOtherToolsWillNotRead(t *testing.T) {
	t.Parallel()
	file, limits := exportedXTCE(t, kindOf(t, hardDefinition()))
	for _, want := range []string{
		"Numbers.bcd: it is binary-coded decimal", "Orders.mixed: it is in a mixed byte order", "Shapes.dump: where it ends",
		"Lists, for space_packet_parser: include conditions", "Working out sum in a command",
	} {
		assert.Contains(t, strings.Join(limits, "\n"), want)
		assert.Contains(t, string(file), want)
	}
	assert.NotContains(t, strings.Join(limits, "\n"), "Plain")
}

func TestXTCEDoesNotStateACheckThatWasGuessed(t *testing.T) {
	root := custom.SpacePacket()
	root.Children = []*custom.Container{packet("HK", 1, nil, dict.Field{Name: "CRC", Width: 16})}
	def := &custom.Definition{Name: "sat", Roots: []*custom.Container{root}}
	file, _ := exportedXTCE(t, kindOf(t, def))
	assert.NotContains(t, string(file), "ErrorDetectCorrect")

	def.Framing.Checks = map[string]string{"CRC": "crc16_ccitt"}
	file, _ = exportedXTCE(t, kindOf(t, def))
	assert.Contains(t, string(file), "<Polynomial>1021</Polynomial>")
}

func openFile(name string) (io.ReadCloser, error) { return os.Open(name) }

// missionKinds returns a computer for each real capture, by its folder.
func missionKinds(t *testing.T) map[string]sim.Kind {
	metas, err := filepath.Glob(filepath.Join(simtest.FlightData(t, "../missions/packets"), "*", "meta.json"))
	require.NoError(t, err)
	kinds := map[string]sim.Kind{}
	for _, path := range metas {
		var meta struct {
			Definition  string
			Definitions map[int]string
		}
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(text, &meta))
		dir := filepath.Dir(path)
		var files []ccsdspy.File
		for apid, name := range meta.Definitions {
			files = append(files, ccsdspy.File{Name: filepath.Join(dir, name), APID: &apid})
		}
		var def *custom.Definition
		if meta.Definition != "" {
			def, err = xtce.Read(openFile, []string{filepath.Join(dir, meta.Definition)}, xtce.Options{})
		} else {
			def, err = ccsdspy.Read(openFile, files)
		}
		require.NoError(t, err)
		kinds[dir] = kindOf(t, def)
	}
	return kinds
}

// hardKinds returns a computer for each of the harder XTCE files, by its path.
func hardKinds(t *testing.T) map[string]sim.Kind {
	paths, err := filepath.Glob(filepath.Join(simtest.FlightData(t, "../missions/definitions"), "*", "*.xml"))
	require.NoError(t, err)
	kinds := map[string]sim.Kind{}
	for _, path := range paths {
		def, err := xtce.Read(openFile, []string{path}, xtce.Options{})
		require.NoError(t, err)
		kinds[path] = kindOf(t, def)
	}
	return kinds
}

func TestTheXTCEOfARealDefinitionReadsItsCaptureAlike(t *testing.T) {
	t.Parallel()
	for dir, kind := range missionKinds(t) {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			packets, err := os.ReadFile(filepath.Join(dir, "packets.bin"))
			require.NoError(t, err)
			assertSameValues(t, kind, readBack(t, kind), packets[:min(len(packets), 40_000)])
		})
	}
}

func TestTheXTCEOfAHardDefinitionReadsAndBuildsAlike(t *testing.T) {
	t.Parallel()
	built := 0
	for path, kind := range hardKinds(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			back := readBack(t, kind)
			built += assertSameCommands(t, kind.Dictionary, back.Dictionary)
			if len(kind.Dictionary.Records) > 1 {
				assertSameValues(t, kind, back, simulated(t, kind, 0))
			}
		})
	}
	assert.Greater(t, built, 40)
}

func TestCCSDSPyGetsWhatItCanReadOfAUsersPackets(t *testing.T) {
	d := kindOf(t, hardDefinition()).Dictionary
	var file strings.Builder
	require.NoError(t, export.CCSDSPy(&file, d, hardsat.Names.Name))
	assert.Contains(t, file.String(), "time,uint,8,48\n")
	for record, want := range map[string]string{
		"Plain": "Plain.after a gap: it is little-endian", "Lists": "Lists.cell: it is a group that repeats",
		"Orders": "Orders.last: its place depends", "packet": "packet is no packet that has a definition",
	} {
		assert.ErrorContains(t, export.CCSDSPy(io.Discard, d, record), want)
	}
}

func TestCOSMOSPlacesAUsersItemsAndNamesWhatItLacks(t *testing.T) {
	var file strings.Builder
	require.NoError(t, export.COSMOS(&file, kindOf(t, hardDefinition()).Dictionary))
	for _, want := range []string{
		"LENGTH 32 16 7 1 BIG_ENDIAN", "ID_ITEM CCSDS_APID 5 11 UINT 4 ", "ITEM N_1 60 12 INT ",
		"ITEM AFTER_A_GAP 80 16 UINT \"\" LITTLE_ENDIAN\n    POLY_READ_CONVERSION 0 0.04\n", "ITEM CELL_T_1 136 8 INT ",
		"LIMITS DEFAULT 1 ENABLED 1 2 20 100", "ITEM TEMP_2 ", "# Not expressed: bcd: the encoding packed_bcd.",
		"ITEM REST 56 0 BLOCK \"All from cell on\"", "ID_PARAMETER OPCODE 0 8 UINT 2 2 2 ", "PARAMETER LENGTH 8 16 UINT 9 9 9 ",
		"PARAMETER SUM 24 8 UINT 2 2 2 ", "PARAMETER SET_POINT 32 16 INT -20 60 -20 ",
	} {
		assert.Contains(t, file.String(), want)
	}
}
