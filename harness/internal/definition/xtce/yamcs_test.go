//go:build system

package xtce_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/export"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// yamcs is one Java process that runs testdata/Yamcs.java.
type yamcs struct {
	requests *json.Encoder
	answers  *json.Decoder
}

type yamcsRequest struct {
	Load      []string                   `json:"load,omitempty"`
	Root      string                     `json:"root,omitempty"`
	Packet    string                     `json:"packet,omitempty"`
	Command   string                     `json:"command,omitempty"`
	Arguments map[string]json.RawMessage `json:"arguments"`
}

type yamcsAnswer struct {
	Error, Bytes string
	Containers   []string
	// Raw and Values have each element as TYPE:TEXT.
	Raw, Values map[string][]string
}

func startYamcs(t *testing.T) *yamcs {
	t.Helper()
	const jars = "../../../../bin/yamcs"
	require.DirExists(t, jars, "run make peers")
	java := exec.Command("java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx1g", "-cp", jars+"/*", "testdata/Yamcs.java")
	java.Stderr = os.Stderr
	in, err := java.StdinPipe()
	require.NoError(t, err)
	out, err := java.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, java.Start())
	t.Cleanup(func() {
		assert.NoError(t, in.Close())
		assert.NoError(t, java.Wait())
	})
	return &yamcs{requests: json.NewEncoder(in), answers: json.NewDecoder(out)}
}

func (y *yamcs) ask(t *testing.T, request yamcsRequest) (answer yamcsAnswer) {
	t.Helper()
	require.NoError(t, y.requests.Encode(request))
	require.NoError(t, y.answers.Decode(&answer))
	return answer
}

func TestYamcsAgrees(t *testing.T) {
	y := startYamcs(t)
	t.Run("everything", func(t *testing.T) { y.compare(t, everything) })
	t.Run("a wrong bit is noticed", y.noticesAWrongBit)
	t.Run("the export of everything", func(t *testing.T) { y.loadExport(t, kindOf(t, load(t, everything...))) })
	for _, name := range []string{"demosat", "pus"} {
		t.Run("the export of "+name, func(t *testing.T) {
			kind, err := harness.Computer(name)
			require.NoError(t, err)
			y.compare(t, []string{y.loadExport(t, kind)})
		})
	}
	// Yamcs does not load SimpleTestDictionary or BogusSAT-1, which refer to what they lack. UnitTests has no packet.
	for _, file := range []string{
		"fprime/ReferenceDeploymentTopologyDictionary.ref.xml",
		"xtcetools/BogusSAT-2.xml", "xtcetools/Diagnostic_Log_Packets.xml", "xtcetools/GovSat_2_0_1.xml",
	} {
		t.Run(path.Base(file), func(t *testing.T) { y.compare(t, []string{withinYamcs(t, mission(t, "definitions/"+file))}) })
	}
}

func (y *yamcs) noticesAWrongBit(t *testing.T) {
	require.Empty(t, y.ask(t, yamcsRequest{Load: everything}).Error)
	unit := packet(t, 2, "06 04 02 32 03 07")
	truth := decode(t, kindOf(t, load(t, everything...)), unit)[0]
	assert.Empty(t, differences(truth, y.ask(t, yamcsRequest{Root: "Packet", Packet: hex.EncodeToString(unit)})))
	for bit := range 8 * len(unit) {
		wrong := slices.Clone(unit)
		wrong[bit/8] ^= 1 << (bit % 8)
		assert.NotEmpty(t, differences(truth, y.ask(t, yamcsRequest{Root: "Packet", Packet: hex.EncodeToString(wrong)})), "bit %d", bit)
	}
}

// loadExport has Yamcs load what `dict --format xtce` writes, and returns the file.
func (y *yamcs) loadExport(t *testing.T, kind sim.Kind) string {
	var exported bytes.Buffer
	_, err := export.XTCE(&exported, kind.Dictionary)
	require.NoError(t, err)
	file := filepath.Join(t.TempDir(), "export.xml")
	require.NoError(t, os.WriteFile(file, exported.Bytes(), 0o600))
	loaded := y.ask(t, yamcsRequest{Load: []string{file}})
	require.Empty(t, loaded.Error)
	for _, r := range kind.Dictionary.Records {
		if r.Name != "packet" && r != dict.Problem {
			assert.Contains(t, loaded.Containers, r.Name)
		}
	}
	return file
}

// withinYamcs returns a copy of a definition without what keeps Yamcs from loading it. Both sides read the copy.
func withinYamcs(t *testing.T, file string) string {
	t.Helper()
	source, err := os.ReadFile(file)
	require.NoError(t, err)
	for _, edit := range [][2]string{
		{`<xtce:Parameter name="BrokenParameter[^>]*>`, ""},
		{`referenceLocation="containerEnd"`, `referenceLocation="previousEntry"`},
		{`(?s)<xtce:(AliasSet|VerifierSet|AlgorithmSet)>.*?</xtce:(AliasSet|VerifierSet|AlgorithmSet)>`, ""},
		{`(?s)<xtce:StringParameterType (name="Basic_string_u?int.*?)</xtce:StringParameterType>`, `<xtce:IntegerParameterType $1</xtce:IntegerParameterType>`},
		{`(?s)<xtce:StringParameterType (name="Basic_string_float.*?)</xtce:StringParameterType>`, `<xtce:FloatParameterType $1</xtce:FloatParameterType>`},
		{`name="RECORDFLAG" initialValue="\d+"`, `name="RECORDFLAG"`},
		// Yamcs passes over an included container that starts within a byte.
		{`(?s)(name="Payload_1_State_Type".*?sizeInBits=)"4"`, `$1"8"`},
		// For a command's header, Yamcs takes only initial values and the command's own list of comparisons.
		{`<xtce:RestrictionCriteria>\s*(<xtce:Comparison [^>]*>)`, `<xtce:RestrictionCriteria><xtce:ComparisonList>$1</xtce:ComparisonList>`},
		{`signed="false" name="CCSDS(Version|SecH|SourceSequenceCount|PacketLength)Type"`, `$0 initialValue="0"`},
		{`signed="false" name="CCSDS(Type|GroupFlags)Type"`, `$0 initialValue="1"`},
		{`(?s)(name="Adjust_Payload_1_Config".*?name="Payload_1_Control_Container)`, `${1}_2`},
		{`(<xtce:SplinePoint raw="0.0" calibrated="0.0"/>\s*){2,}`, ""},
		{`Epoch>([\d-]+)<`, `Epoch>${1}T00:00:00Z<`},
	} {
		source = regexp.MustCompile(edit[0]).ReplaceAll(source, []byte(edit[1]))
	}
	// XTCE 1.1 has an array's dimensions only in the entry.
	for _, entry := range regexp.MustCompile(`(?s)<xtce:ArrayArgumentRefEntry argumentRef="(\w+)">(.*?)</xtce:ArrayArgumentRefEntry>`).FindAllSubmatch(source, -1) {
		arrayType := regexp.MustCompile(fmt.Sprintf(`(<xtce:ArrayArgumentType [^>]*name="%sType"[^>]*)/>`, entry[1]))
		source = arrayType.ReplaceAll(source, fmt.Appendf(nil, "$1>%s</xtce:ArrayArgumentType>", entry[2]))
		source = bytes.Replace(source, entry[0], fmt.Appendf(nil, `<xtce:ArgumentRefEntry argumentRef="%s"/>`, entry[1]), 1)
	}
	copied := filepath.Join(t.TempDir(), filepath.Base(file))
	require.NoError(t, os.WriteFile(copied, source, 0o600))
	return copied
}

func (y *yamcs) compare(t *testing.T, files []string) {
	require.Empty(t, y.ask(t, yamcsRequest{Load: files}).Error)
	def := load(t, files...)
	kind := kindOf(t, def)
	packets := y.comparePackets(t, def, kind)
	commands := y.compareCommands(t, kind)
	t.Logf("%d kinds of packet and %d commands agree", packets, commands)
	assert.Positive(t, packets+commands)
}

// comparePackets returns how many kinds of packet Yamcs reads as the truth has them.
func (y *yamcs) comparePackets(t *testing.T, def *custom.Definition, kind sim.Kind) int {
	if len(def.Roots) == 0 {
		return 0
	}
	agreed := map[string]bool{}
	for _, pattern := range []int64{0, 1} {
		rig := simtest.New(t, kind, sim.Config{Seed: 1, Truth: true, Settings: sim.Settings{dict.TestPattern.Name: pattern}})
		rig.At([]time.Duration{3 * time.Second, custom.TourTime}[pattern]).Finish()
		y.compareTruth(t, rig, def.Roots[0].Layout.Name, agreed)
	}
	return len(agreed)
}

// compareTruth notes, by name, whether each kind of packet agrees. It tells of the first that does not.
func (y *yamcs) compareTruth(t *testing.T, rig *simtest.Rig, root string, agreed map[string]bool) {
	const stream = "packets"
	for _, truth := range rig.Truths[stream] {
		name := truth.Type.Name
		if good, seen := agreed[name]; seen && !good {
			continue
		}
		span := truth.Spans[0]
		unit := rig.Streams[stream][span.Bit/8 : span.End()/8]
		answer := y.ask(t, yamcsRequest{Root: root, Packet: hex.EncodeToString(unit)})
		agreed[name] = assert.Empty(t, differences(truth, answer), "%s: %.60x", name, unit)
	}
}

// differences lists where Yamcs's reading of a packet is not the truth.
func differences(truth *sim.Record, answer yamcsAnswer) (found []string) {
	if answer.Error != "" {
		return []string{answer.Error}
	}
	if !slices.Contains(answer.Containers, path.Base(truth.Type.Name)) {
		return []string{fmt.Sprint("Yamcs takes it for ", answer.Containers)}
	}
	raws := maps.Clone(answer.Raw)
	values := maps.Clone(answer.Values)
	sentAgain := regexp.MustCompile(`_\d+$`)
	for i := range truth.Type.Fields {
		f := &truth.Type.Fields[i]
		name := path.Base(f.Name)
		if qualified := truth.Type.Name + "__" + name; answer.Raw[qualified] != nil { // as an export tells namesakes apart
			name = qualified
		}
		if answer.Raw[name] == nil {
			name = sentAgain.ReplaceAllString(name, "")
		}
		if answer.Raw[name] == nil && name == "spare" {
			continue
		}
		for k := range f.Len(&truth.Values[i]) {
			name := name
			if answer.Raw[name] == nil { // an export writes out an array
				name = fmt.Sprint(name, "_", k)
			}
			if len(raws[name]) == 0 {
				return append(found, "Yamcs lacks "+f.Name)
			}
			// Yamcs's raw value of a string is its text.
			if raw := truth.Read(i, k, f.Kind != dict.String); !same(raw, raws[name][0], false) {
				found = append(found, fmt.Sprintf("%s[%d] is raw %s, and %s in Yamcs", f.Name, k, raw, raws[name][0]))
			}
			raws[name] = raws[name][1:]
			if len(values[name]) == 0 {
				return append(found, "Yamcs lacks the value of "+f.Name)
			}
			if value := truth.Read(i, k, false); !same(value, values[name][0], f.Calibrated()) {
				found = append(found, fmt.Sprintf("%s[%d] is %s, and %s in Yamcs", f.Name, k, value, values[name][0]))
			}
			values[name] = values[name][1:]
		}
	}
	if sent := answer.Values["MILLISECONDS"]; sent != nil { // the time of common.xml
		if ours := truth.Time.Format("TIMESTAMP:2006-01-02T15:04:05.000Z"); ours != sent[0] {
			found = append(found, fmt.Sprintf("its time is %s, and %s in Yamcs", ours, sent[0]))
		}
	}
	for name, left := range raws {
		if len(left) > 0 {
			found = append(found, "the truth lacks "+name)
		}
	}
	return found
}

// same compares a reading with an element of Yamcs's.
func same(ours dict.Reading, theirs string, calibrated bool) bool {
	class, written, _ := strings.Cut(theirs, ":")
	switch class {
	case "TIMESTAMP": // we keep the count, whose raw number has been compared
		return ours.IsNumber()
	case "BOOLEAN":
		return (ours.Float() != 0) == (written == "true")
	case "ENUMERATED":
		return ours.String() == written || written == "UNDEF" && !ours.IsText()
	case "STRING": // Yamcs keeps the zeros that pad a text
		return ours.String() == strings.TrimRight(written, "\x00")
	case "BINARY":
		if ours.IsNumber() {
			written = "0x" + written
			break
		}
		return ours.String() == written
	}
	number, err := dict.ParseNumber(written)
	if class == "FLOAT" || class == "DOUBLE" {
		var v float64
		v, err = strconv.ParseFloat(written, 64)
		number = dict.FloatOf(v)
	}
	switch {
	case err != nil:
		return false
	case ours.Equal(number):
		return true
	case strings.HasSuffix(class, "INT32") && !calibrated: // Yamcs cuts a value down to its type's sizeInBits, which is 32 unless stated
		whole, _ := ours.Uint()
		cut, _ := number.Int()
		return uint32(whole) == uint32(cut)
	case class == "FLOAT":
		return float32(ours.Float()) == float32(number.Float())
	case class == "DOUBLE":
		return calibrated && math.Abs(ours.Float()-number.Float()) <= 1e-9*max(math.Abs(ours.Float()), 1)
	}
	// Yamcs rounds the calibrated value of an integer type.
	return calibrated && math.Abs(ours.Float()-number.Float()) <= 0.5
}

// compareCommands returns how many commands Yamcs builds as we do, with arguments from each end of their ranges.
func (y *yamcs) compareCommands(t *testing.T, kind sim.Kind) (agreed int) {
	for _, c := range kind.Dictionary.Commands {
		if why := beyondYamcs(c); why != "" {
			t.Logf("%s is not compared: %s", c.Name, why)
			continue
		}
		good := true
		for end := 0; end < 2 && good; end++ {
			written, arguments := sampleArguments(t, c, end)
			unit, err := kind.Dictionary.EncodeText(c.Name, written)
			require.NoError(t, err, written)
			answer := y.ask(t, yamcsRequest{Command: c.Name, Arguments: arguments})
			good = assert.Empty(t, answer.Error, "%s %.100s", c.Name, fmt.Sprint(written)) &&
				assert.Equal(t, hex.EncodeToString(unit), hex.EncodeToString(postprocess(c, unhex(t, answer.Bytes))), "%s %s", c.Name, written)
		}
		if good {
			agreed++
		}
	}
	return agreed
}

// beyondYamcs says why Yamcs cannot build a command as XTCE has it, if it cannot.
func beyondYamcs(c *dict.Command) string {
	if slices.ContainsFunc(c.Layout.Fields, func(f dict.Field) bool { return f.Calibrated() }) {
		return "Yamcs applies an argument's calibrator from the value to the raw number, and the schema has it the other way"
	}
	if _, found := c.Layout.Find("CCSDS_Packet_ID.APID"); found {
		return "Yamcs cannot give a value to a parameter that is an aggregate"
	}
	if strings.HasPrefix(c.Name, "SetAllRelays") {
		return "Yamcs does not take its APID from the restriction of its base command"
	}
	return ""
}

// postprocess does what Yamcs leaves to a link: it sets a space packet's sequence flags and length, and its CRC or check byte.
func postprocess(c *dict.Command, unit []byte) []byte {
	for _, f := range c.Layout.Fields {
		switch {
		case f.Bit == 16 && f.Width == 16 && f.Fixed == nil && c.Layout.Fields[0].Width == 16:
			unit[2] |= 0xC0
		case f.Layout == nil:
		case f.Layout.Measure != nil:
			unit = append(unit, make([]byte, max(7-len(unit), 0))...)
			unit[4] = byte((len(unit) - 7) >> 8)
			unit[5] = byte(len(unit) - 7)
		case f.Layout.Check != nil && f.Width == 16:
			crc := uint16(0xFFFF)
			for bit := range 8 * (len(unit) - 2) {
				feedback := crc>>15 ^ uint16(unit[bit/8]>>(7-bit%8)&1)
				crc = crc<<1 ^ 0x1021*feedback
			}
			binary.BigEndian.PutUint16(unit[len(unit)-2:], crc)
		case f.Layout.Check != nil:
			sum := byte(0xFF)
			for _, b := range unit {
				sum ^= b
			}
			unit[7] = sum
		}
	}
	return unit
}

// sampleArguments returns values for the arguments that must be given, as we take them and as Yamcs does.
// With end 0 they are low, and with 1 high.
func sampleArguments(t *testing.T, c *dict.Command, end int) (written []string, arguments map[string]json.RawMessage) {
	t.Helper()
	tree := argumentTree{}
	for i := range c.Args {
		a := &c.Args[i]
		if _, hasDefault := a.DefaultText(); hasDefault {
			continue
		}
		f := a.Field
		one := sampleElement(f, end)
		if a.Optional { // it counts a block, which Yamcs does not work out
			one = dict.IntOf(int64(1 + end))
		}
		value := one.AppendJSON(nil)
		text := one.String()
		if f.IsList(false) {
			count := f.MaxLen()
			if c.Layout.Varies() && (f.Varies() || count > dict.LongestPacket) {
				count = 1 + end
			}
			elements := slices.Repeat([]string{string(value)}, count)
			text = "[" + strings.Join(elements, ",") + "]"
			value = []byte(text)
		}
		written = append(written, a.Name+"="+text)
		tree.set(strings.Split(a.Name, "."), value)
	}
	arguments = map[string]json.RawMessage{}
	for name, node := range tree {
		// Yamcs takes each argument as a text, which for an aggregate or an array is JSON.
		text := node.String()
		if !strings.HasPrefix(text, `"`) {
			text = string(dict.AppendJSONString(nil, text))
		}
		arguments[name] = json.RawMessage(text)
	}
	return written, arguments
}

func sampleElement(f *dict.Field, end int) dict.Reading {
	least, greatest := f.RawRange()
	switch labels := f.Labels(); {
	case f.Kind == dict.String:
		return dict.TextOf("ab"[:min(1+end, f.Count)])
	case f.Kind == dict.Bytes && f.Varies():
		return dict.BlockOf([]byte{0xA5, 0x5A}[:1+end])
	case f.Kind == dict.Bytes:
		return dict.BlockOf(slices.Repeat([]byte{0xA5}, f.Count))
	case len(labels) > 0:
		return dict.TextOf(labels[end*(len(labels)-1)])
	case f.Kind == dict.Boolean:
		return dict.BoolOf(end == 1)
	case f.Limits != nil && len(f.Limits.Valid) > 0 && !f.Limits.ValidRaw:
		in := f.Limits.Valid[0]
		if in.MinExcluded || in.MaxExcluded {
			return dict.FloatOf(in.Min.Float()/2 + in.Max.Float()/2)
		}
		return cmp.Or([]dict.Reading{in.Min, in.Max}[end], in.Min, in.Max)
	case f.Kind == dict.Float:
		return dict.FloatOf([]float64{-1.5, 1e10}[end])
	}
	code, _ := f.RawCode([]dict.Reading{least, greatest}[end])
	if f.Kind == dict.Signed && end == 0 {
		code++ // Yamcs refuses the least number in two's complement
	}
	return f.ValueOf(code)
}

// An argumentTree has the members of aggregates, by name.
type argumentTree map[string]*argumentNode

type argumentNode struct {
	value   []byte
	members argumentTree
}

func (tree argumentTree) set(names []string, value []byte) {
	if tree[names[0]] == nil {
		tree[names[0]] = &argumentNode{members: argumentTree{}}
	}
	if len(names) == 1 {
		tree[names[0]].value = value
		return
	}
	tree[names[0]].members.set(names[1:], value)
}

func (n *argumentNode) String() string {
	if n.value != nil {
		return string(n.value)
	}
	var members []string
	for name, member := range n.members {
		members = append(members, fmt.Sprintf("%q:%s", name, member))
	}
	return "{" + strings.Join(members, ",") + "}"
}
