package xtce_test

import (
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A sketch is a definition with the packets Good and Other, of which the second sends the parameter X, of the type T.
// Each part that a test gives has a line of its own.
type sketch struct {
	types      string // line 2
	parameters string // line 3
	entries    string // line 4
	containers string // line 5
	commands   string // line 6
}

const plainType = `<IntegerParameterType name="T"><IntegerDataEncoding/></IntegerParameterType>`

func (s sketch) String() string {
	if !strings.Contains(s.types, `name="T"`) {
		s.types += plainType
	}
	if s.entries == "" {
		s.entries = `<ParameterRefEntry parameterRef="X"/>`
	}
	derived := func(name string, id int) string {
		return fmt.Sprintf(`<SequenceContainer name="%s"><BaseContainer containerRef="Root"><RestrictionCriteria>`+
			`<Comparison parameterRef="ID" value="%d"/></RestrictionCriteria></BaseContainer>`, name, id)
	}
	return `<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet><IntegerParameterType name="U8"><IntegerDataEncoding/></IntegerParameterType>` +
		"\n" + s.types + `</ParameterTypeSet><ParameterSet><Parameter name="ID" parameterTypeRef="U8"/><Parameter name="X" parameterTypeRef="T"/>` +
		"\n" + s.parameters + `</ParameterSet><ContainerSet>` +
		`<SequenceContainer name="Root" abstract="true"><EntryList><ParameterRefEntry parameterRef="ID"/></EntryList></SequenceContainer>` +
		derived("Good", 1) + `</SequenceContainer>` + derived("Other", 2) + `<EntryList>` +
		"\n" + s.entries + `</EntryList></SequenceContainer>` +
		"\n" + s.containers + `</ContainerSet></TelemetryMetaData><CommandMetaData><MetaCommandSet>` +
		"\n" + s.commands + `</MetaCommandSet></CommandMetaData></SpaceSystem>`
}

func (s sketch) read(t *testing.T) *custom.Definition {
	t.Helper()
	def, err := readTexts(xtce.Options{}, s.String())
	require.NoError(t, err)
	return def
}

// unpack shows what the packet Other makes of the bytes after its ID.
func (s sketch) unpack(t *testing.T, body string) string {
	t.Helper()
	def := s.read(t)
	other := def.Roots[0].Children[1]
	require.Nil(t, other.Refusal)
	values := make([]dict.Value, len(other.Layout.Fields))
	require.NoError(t, other.Layout.Unpack(unhex(t, "02"+body), values))
	return show(other.Layout, values, 1)
}

func integerType(attributes, inner string) string {
	return fmt.Sprintf(`<IntegerParameterType name="T"><IntegerDataEncoding %s>%s</IntegerDataEncoding></IntegerParameterType>`, attributes, inner)
}

func entryX(inner string) string {
	return `<ParameterRefEntry parameterRef="X">` + inner + `</ParameterRefEntry>`
}

func location(from string, bits int) string {
	return fmt.Sprintf(`<LocationInContainerInBits referenceLocation="%s"><FixedValue>%d</FixedValue></LocationInContainerInBits>`, from, bits)
}

func repeat(times int) string {
	return fmt.Sprintf(`<RepeatEntry><Count><FixedValue>%d</FixedValue></Count></RepeatEntry>`, times)
}

func containerOf(name, entries string) string {
	return fmt.Sprintf(`<SequenceContainer name="%s"><EntryList>%s</EntryList></SequenceContainer>`, name, entries)
}

func including(name, inner string) string {
	return fmt.Sprintf(`<ContainerRefEntry containerRef="%s">%s</ContainerRefEntry>`, name, inner)
}

func commandOf(name, inner string) string {
	return fmt.Sprintf(`<MetaCommand name="%s">%s<CommandContainer name="%[1]s"><EntryList><FixedValueEntry binaryValue="01"/></EntryList></CommandContainer></MetaCommand>`, name, inner)
}

const (
	ifY            = `<IncludeCondition><Comparison parameterRef="Y" value="1"/></IncludeCondition>`
	parameterY     = `<Parameter name="Y" parameterTypeRef="U8"/>`
	entryY         = `<ParameterRefEntry parameterRef="Y"/>`
	oddCalibrator  = `<DefaultCalibrator><LookupCalibrator/></DefaultCalibrator>`
	repeatedXTimes = `<RepeatEntry><Count><DynamicValue><ParameterInstanceRef parameterRef="X"/></DynamicValue></Count></RepeatEntry>`
)

func TestWhatIsNotSupportedIsNamedAndRefusesOnlyWhatItChanges(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		sketch
		line          int
		text, refuses string
	}{
		{sketch{types: integerType(`encoding="gray"`, "")}, 2, `"gray" is not supported`, "Other"},
		{sketch{types: integerType(`sizeInbits="4"`, "")}, 2, `sizeInbits="4" of IntegerDataEncoding`, "Other"},
		{sketch{types: integerType(`sizeInBits="72"`, "")}, 2, "72 bits", "Other"},
		{sketch{types: integerType(`sizeInBits="eight"`, "")}, 2, "must be a number", "Other"},
		{sketch{types: integerType("", `<ErrorDetectCorrect><Parity type="Even"/></ErrorDetectCorrect>`)}, 2, "Parity", "Other"},
		{sketch{types: `<IntegerParameterType name="T"/>`}, 2, "no data encoding", "Other"},
		{sketch{types: `<IntegerParameterType name="T" baseType="T"/>`}, 2, "circle", "Other"},
		{sketch{types: `<FloatParameterType name="T"><FloatDataEncoding sizeInBits="128"/></FloatParameterType>`}, 2, "128 bits", "Other"},
		{sketch{types: `<AggregateParameterType name="T"><MemberList><Member name="m" typeRef="T"/></MemberList></AggregateParameterType>`}, 4, "within themselves", "Other"},
		{sketch{types: plainType + integerType(`sizeInBits="4"`, "")}, 2, "defined differently", "Other"},
		{sketch{entries: `<ParameterRefEntry parameterRef="Z"/>`}, 4, `"Z" names nothing`, "Other"},
		{sketch{entries: `<IndirectParameterRefEntry/>`}, 4, "IndirectParameterRefEntry", "Other"},
		{sketch{entries: `<ParameterSegmentRefEntry parameterRef="X" sizeInBits="4"/>`}, 4, "ParameterSegmentRefEntry", "Other"},
		{sketch{entries: entryX(location("nextEntry", 0))}, 4, "nextEntry", "Other"},
		{sketch{entries: entryX(location("containerStart", -8))}, 4, "outside its container", "Other"},
		{sketch{entries: entryX(location("previousEntry", -16))}, 4, "start before its container", "Other"},
		{sketch{containers: containerOf("Empty", "")}, 5, "Empty is not taken for a packet", ""},
		{sketch{entries: entryX(ifY), parameters: parameterY}, 4, "Y is not sent before this", "Other"},
		{sketch{entries: entryX(`<IncludeCondition><Comparison parameterRef="ID" instance="-1" value="1"/></IncludeCondition>`)}, 4, `instance="-1"`, "Other"},
		{sketch{entries: entryX(`<IncludeCondition><CustomAlgorithm/></IncludeCondition>`)}, 4, "CustomAlgorithm", "Other"},
		{sketch{entries: including("Loop", ""), containers: containerOf("Loop", including("Loop", ""))}, 5, "Loop includes itself", "Other"},
		{sketch{entries: entryX(repeat(70_000))}, 4, "limit of 65542 bytes", "Other"},
		{sketch{entries: entryX(repeat(1 << 30))}, 4, "within the limit", "Other"},
		{sketch{containers: `<SequenceContainer name="A"><BaseContainer containerRef="A"/></SequenceContainer>`}, 5, "derived from itself", "A"},
		{sketch{containers: `<SequenceContainer name="A"><BaseContainer containerRef="Gone"/></SequenceContainer>`}, 5, `"Gone" names nothing`, "A"},
		{sketch{commands: commandOf("GO", `<BaseMetaCommand metaCommandRef="GO"/>`)}, 6, "circle", "GO"},
		{sketch{commands: `<BlockMetaCommand name="BOTH"/>`}, 6, "BlockMetaCommand", "BOTH"},

		{sketch{types: integerType("", oddCalibrator)}, 2, "LookupCalibrator in DefaultCalibrator is not supported, so its DefaultCalibrator is not used", ""},
		{
			sketch{types: integerType("", oddCalibrator), parameters: parameterY, entries: entryX("") + `<ParameterRefEntry parameterRef="Y">` + repeatedXTimes + `</ParameterRefEntry>`},
			2, "LookupCalibrator", "Other",
		},
		{sketch{types: integerType(`xmlns:v="v" v:colour="red"`, "")}, 2, "v:colour", ""},
		{sketch{types: `<FloatParameterType name="Unused"><FloatDataEncoding sizeInBits="23"/></FloatParameterType>`}, 2, "23 bits", ""},
		{sketch{types: `<IntegerParameterType name="T" initialValue="300"><IntegerDataEncoding/></IntegerParameterType>`}, 2, "initial value is not used", ""},
		{sketch{types: `<IntegerParameterType name="T"><IntegerDataEncoding/><DefaultAlarm><ChangeAlarmRanges/></DefaultAlarm></IntegerParameterType>`}, 2, "ChangeAlarmRanges", ""},
		{sketch{types: `<IntegerParameterType name="T"><IntegerDataEncoding/><ValidRange minInclusive="2" maxInclusive="1"/></IntegerParameterType>`}, 2, "is empty", ""},
		{sketch{containers: containerOf("Table", entryX(""))}, 5, "Table is not taken for a packet", ""},
		{sketch{commands: commandOf("GO", "<VerifierSet/>")}, 6, "VerifierSet", ""},
	} {
		def := c.read(t)
		if !assert.Len(t, def.Remarks, 1, c.text) {
			continue
		}
		remark := def.Remarks[0]
		assert.Contains(t, remark.Text, c.text)
		assert.Equal(t, custom.Remark{File: "0.xml", Line: c.line, Text: remark.Text, Refuses: c.refuses}, remark)
		packets := def.Roots[0].Children
		assert.Nil(t, packets[0].Refusal, c.text)
		assert.Equal(t, c.refuses == "Other", packets[1].Refusal != nil, c.text)
		assert.Equal(t, c.commands != "" && c.refuses == "", len(def.Commands) == 1, c.text)
	}
}

// Whichever element of the test definitions is given something unknown, a remark has it, at that line.
func TestNothingIsSilentlyIgnored(t *testing.T) {
	t.Parallel()
	common, err := os.ReadFile(everything[0])
	require.NoError(t, err)
	for _, file := range []string{everything[1], beyond[0]} {
		source, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, addition := range []string{` odd%d="1">`, `><Odd%d/>`} {
			lines := strings.Split(regexp.MustCompile(`<(\w+)([^<>]*)/>`).ReplaceAllString(string(source), "<$1$2></$1>"), "\n")
			var lineOf []int
			for i := range lines {
				lines[i] = regexp.MustCompile(`<\w[^<>]*>`).ReplaceAllStringFunc(lines[i], func(tag string) string {
					lineOf = append(lineOf, i+1)
					return strings.TrimSuffix(tag, ">") + fmt.Sprintf(addition, len(lineOf)-1)
				})
			}
			def, err := readTexts(xtce.Options{}, string(common), strings.Join(lines, "\n"))
			require.NoError(t, err)
			told := fmt.Sprint(def.Remarks)
			for n, line := range lineOf {
				asAttribute := strings.Contains(told, fmt.Sprintf("1.xml:%d: odd%d=", line, n))
				asElement := strings.Contains(told, fmt.Sprintf("1.xml:%d: Odd%d ", line, n))
				assert.True(t, asAttribute || asElement, "%s:%d: %s", file, line, fmt.Sprintf(addition, n))
			}
		}
	}
}

func TestSlipsAndOlderFormsAreForgiven(t *testing.T) {
	t.Parallel()
	const littleEndian = `<ByteOrderList><Byte byteSignificance="0"/><Byte byteSignificance="1"/></ByteOrderList>`
	for _, c := range []struct {
		sketch
		body, want string
	}{
		{sketch{types: integerType(`encoding="signed"`, "")}, "FF", "X=-1"},
		{sketch{types: integerType(`encoding="twosCompliment" sizeInBits=" 16 "`, littleEndian)}, "FEFF", "X=-2"},
		{sketch{types: plainType + plainType}, "07", "X=7"},
		{sketch{types: integerType("", `<DefaultCalibrator><PolynomialCalibrator><Term coefficient="0.5" exponent="1.0"/></PolynomialCalibrator></DefaultCalibrator>`)}, "03", "X=1.5"},
		{
			sketch{types: integerType("", `<DefaultCalibrator><SplineCalibrator><SplinePoint raw="0" calibrated="5"/><SplinePoint raw="10" calibrated="15"/>`+
				`<SplinePoint raw="0" calibrated="0"/></SplineCalibrator></DefaultCalibrator>`)},
			"01", "X=6",
		},
		{
			sketch{
				types:      integerType("", `<DefaultCalibrator><PolynomialCalibrator><Term coefficient="0.111111" exponent="1"/></PolynomialCalibrator></DefaultCalibrator>`),
				parameters: parameterY, entries: entryX("") + `<ParameterRefEntry parameterRef="Y">` + repeatedXTimes + `</ParameterRefEntry>`,
			},
			"09 07", "X=0.999999 Y=[7]",
		},
		{sketch{types: `<FloatParameterType name="T"><FloatDataEncoding encoding="IEEE-754"/></FloatParameterType>`}, "3FC00000", "X=1.5"},
		{sketch{types: `<StringParameterType name="T"><StringDataEncoding><SizeInBits><TerminationChar>00</TerminationChar></SizeInBits></StringDataEncoding></StringParameterType>`}, "686900", `X="hi"`},
		{
			sketch{
				types:      `<BinaryParameterType name="T"><BinaryDataEncoding><SizeInBits><FixedValue>-1</FixedValue></SizeInBits></BinaryDataEncoding></BinaryParameterType>`,
				parameters: parameterY, entries: entryX("") + entryY,
			},
			"AABBCC07", `X="aabbcc" Y=7`,
		},
		{
			sketch{
				types:   `<ArrayParameterType name="T" arrayTypeRef="U8" numberOfDimensions="1"/>`,
				entries: `<ArrayParameterRefEntry parameterRef="X"><DimensionList><Size><FixedValue>2</FixedValue></Size></DimensionList></ArrayParameterRefEntry>`,
			},
			"0102", "X=[1,2]",
		},
		{sketch{parameters: `<Parameter name="a.b" parameterTypeRef="/S/./U8"/>`, entries: `<ParameterRefEntry parameterRef="/a.b"/>`}, "07", "a.b=7"},
	} {
		assert.Equal(t, c.want, c.unpack(t, c.body))
		assert.Empty(t, c.read(t).Remarks)
	}
}

// Each case has an entry whose position rests on bits that no field sends.
func TestPositionsAfterGaps(t *testing.T) {
	t.Parallel()
	slot := `<SequenceContainer name="Slot"><BinaryEncoding><SizeInBits><FixedValue>16</FixedValue></SizeInBits></BinaryEncoding><EntryList>` +
		entryX("") + `</EntryList></SequenceContainer>`
	backwards := containerOf("Back", entryX(location("containerStart", 8))+`<ParameterRefEntry parameterRef="ID">`+location("containerStart", 0)+`</ParameterRefEntry>`)
	for _, c := range []struct{ entries, body, want string }{
		{entryY + including("Slot", "") + entryX(ifY) + entryY, "00 05EE 09", "Y=0 X=5 Y_2=9"},
		{entryY + including("Slot", "") + entryX(ifY) + entryY, "01 05EE 06 09", "Y=1 X=5 X_2=6 Y_2=9"},
		{entryY + including("Slot", ifY) + entryY, "00 09", "Y=0 Y_2=9"},
		{entryY + including("Slot", ifY) + entryY, "01 05EE 09", `Y=1 X=5 spare="ee" Y_2=9`},
		{entryY + entryX(ifY) + including("Slot", repeat(2)) + entryY, "00 05EE 06EE 09", "Y=0 X_2=[5,6] Y_2=9"},
		{including("Back", repeat(2)) + entryY, "0105 0206 09", "X=[5,6] ID_2=[1,2] Y=9"},
		{entryX(location("containerEnd", 8)) + entryY, "05 09", "X=5 Y=9"},
		{entryX(repeat(0)) + entryY, "09", "Y=9"},
		{including("Slot", ""), "05EE", `X=5 spare="ee"`},
	} {
		s := sketch{parameters: parameterY, entries: c.entries, containers: slot + backwards}
		assert.Equal(t, c.want, s.unpack(t, c.body), c.entries)
	}
}

func TestARestrictionMayTestTheContainersOwnEntry(t *testing.T) {
	t.Parallel()
	def := sketch{parameters: parameterY, containers: `<SequenceContainer name="Own"><EntryList>` + entryY + entryX("") + `</EntryList>` +
		`<BaseContainer containerRef="Root"><RestrictionCriteria><Comparison parameterRef="Y" value="4"/></RestrictionCriteria></BaseContainer></SequenceContainer>`}.read(t)
	opening := def.Roots[0].Children[2]
	assert.True(t, opening.Abstract)
	assert.Len(t, opening.Layout.Fields, 2)
	assert.Equal(t, "Y == 4", opening.Children[0].Match.String())
	assert.Equal(t, "Own", opening.Children[0].Layout.Name)
}

func TestOnlyNamesThatCollideAreQualified(t *testing.T) {
	t.Parallel()
	first := sketch{commands: commandOf("NOOP", "") + commandOf("RESET", "")}.String()
	second := `<SpaceSystem name="Camera"><TelemetryMetaData><ContainerSet>` +
		`<SequenceContainer name="Good"><BaseContainer containerRef="Root"/></SequenceContainer>` +
		`<SequenceContainer name="problem"><BaseContainer containerRef="Root"/></SequenceContainer>` +
		`</ContainerSet></TelemetryMetaData><CommandMetaData><MetaCommandSet>` + commandOf("NOOP", "") + `</MetaCommandSet></CommandMetaData></SpaceSystem>`
	def, err := readTexts(xtce.Options{}, first, second)
	require.NoError(t, err)
	var names []string
	for _, c := range def.Roots[0].Children {
		names = append(names, c.Layout.Name)
	}
	for _, c := range def.Commands {
		names = append(names, c.Name)
	}
	assert.Equal(t, []string{"S/Good", "Other", "Camera/Good", "Camera/problem", "S/NOOP", "RESET", "Camera/NOOP"}, names)
}

func TestARootMayBeNamed(t *testing.T) {
	t.Parallel()
	source := sketch{containers: containerOf("Table", entryX(""))}.String()
	for root, match := range map[string]string{"Table": "<nil>", "/S/Other": "ID == 2"} {
		def, err := readTexts(xtce.Options{Root: root}, source)
		require.NoError(t, err)
		require.Len(t, def.Roots, 1)
		assert.Equal(t, path.Base(root), def.Roots[0].Layout.Name)
		assert.Equal(t, match, fmt.Sprint(def.Roots[0].Match))
	}
	_, err := readTexts(xtce.Options{Root: "Tabel"}, source)
	require.ErrorContains(t, err, "Table")
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	body := sketch{types: `<IntegerParameterType name="T"><UnitSet><Unit>°C</Unit></UnitSet><IntegerDataEncoding/></IntegerParameterType>`, commands: "<Odd/>"}.String()
	declared := func(name string) string { return `<?xml version="1.0" encoding="` + name + `"?>` + body }
	in := func(e encoding.Encoding, s string) string {
		encoded, err := e.NewEncoder().String(s)
		require.NoError(t, err)
		return encoded
	}
	for name, source := range map[string]string{
		"a byte order mark":     "\ufeff" + declared("UTF-8"),
		"UTF-16":                in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), declared("UTF-16")),
		"UTF-16 with no mark":   in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), declared("UTF-8")),
		"Latin-1":               in(charmap.ISO8859_1, declared("ISO-8859-1")),
		"an outdated encoding":  declared("UTF-16"),
		"CRLF":                  strings.ReplaceAll(body, "\n", "\r\n"),
		"CR":                    strings.ReplaceAll(body, "\n", "\r"),
		"XML 1.1 after a space": ` <?xml version="1.1"?>` + body,
		"a prefix and XTCE 1.1": strings.Replace(regexp.MustCompile(`<(/?)`).ReplaceAllString(body, "<${1}x:"), ">", ` xmlns:x="http://www.omg.org/space/xtce">`, 1),
	} {
		assert.True(t, xtce.Is([]byte(source)), name)
		def, err := readTexts(xtce.Options{}, source)
		require.NoError(t, err, name)
		assert.Equal(t, "°C", def.Roots[0].Children[1].Layout.Field("X").Unit, name)
		assert.Equal(t, "[0.xml:6: Odd in MetaCommandSet is not supported]", fmt.Sprint(def.Remarks), name)
	}
}

func TestWhatIsNotXTCEIsAnError(t *testing.T) {
	t.Parallel()
	for source, want := range map[string]string{
		"":                                     "0.xml: expected XTCE, and it is not XML",
		"name,data_type":                       "not XML",
		"\n<html/>":                            "0.xml:2: expected XTCE's <SpaceSystem>, found <html>",
		"<SpaceSystem>\n<A>\n":                 "0.xml:3: the file ends within the <A> of line 2",
		"<SpaceSystem>\n<A></B>":               "0.xml:2: expected the end of the <A> of line 2, found </B>",
		"<SpaceSystem name=\"R&D\"/>":          "write &amp; for an ampersand",
		"<SpaceSystem\nname=S/>":               `0.xml:2: it is not well-formed XML at "name=S/>"`,
		"<SpaceSystem><!-- ":                   "the file ends within a tag or a comment",
		"<SpaceSystem/><SpaceSystem/>":         "follows the end",
		strings.Repeat("<SpaceSystem>", 1_000): "deeper than the limit of 100",
	} {
		_, err := readTexts(xtce.Options{}, source)
		require.ErrorContains(t, err, want)
	}
}

func TestNoEntityIsResolved(t *testing.T) {
	t.Parallel()
	other := filepath.Join(t.TempDir(), "other.txt")
	require.NoError(t, os.WriteFile(other, []byte("from outside"), 0o600))
	for _, entity := range []string{`SYSTEM "file://` + filepath.ToSlash(other) + `"`, `"ha ha"`} {
		doctype := `<!DOCTYPE SpaceSystem [<!ENTITY e ` + entity + `>]>`
		_, err := readTexts(xtce.Options{}, doctype+`<SpaceSystem name="S"><LongDescription>&e;</LongDescription></SpaceSystem>`)
		require.ErrorContains(t, err, "0.xml:1: &e; is not one of XML's own entities")
		def, err := readTexts(xtce.Options{}, doctype+`<SpaceSystem name="S"/>`)
		require.NoError(t, err)
		assert.Contains(t, fmt.Sprint(def.Remarks), "DOCTYPE")
	}
}

func TestLimits(t *testing.T) {
	t.Parallel()
	chain := func(n int, link func(name, next string) string) (all string) {
		for i := range n {
			all += link(fmt.Sprint("L", i), fmt.Sprint("L", i+1))
		}
		return all
	}
	laughs := chain(9, func(name, next string) string { return containerOf(name, strings.Repeat(including(next, ""), 10)) }) + containerOf("L9", "")
	arrays := chain(9, func(name, next string) string {
		return fmt.Sprintf(`<ArrayParameterType name="%s" arrayTypeRef="%s"><DimensionList><Size><FixedValue>1000</FixedValue></Size></DimensionList></ArrayParameterType>`, name, next)
	})
	repeats := chain(9, func(name, next string) string { return containerOf(name, including(next, repeat(1000))) }) + containerOf("L9", entryX(""))
	nested := chain(40, func(name, next string) string { return containerOf(name, including(next, "")) }) + containerOf("L40", "")
	derived := chain(70, func(name, next string) string {
		return fmt.Sprintf(`<SequenceContainer name="%s"><BaseContainer containerRef="%s"/></SequenceContainer>`, next, name)
	}) + `<SequenceContainer name="L0"><BaseContainer containerRef="Good"/></SequenceContainer>`
	for _, c := range []struct {
		sketch
		want string
	}{
		{sketch{entries: including("L0", ""), containers: laughs}, "limit of 65536 entries"},
		{sketch{entries: including("L0", ""), containers: repeats}, "limit of 65542 bytes"},
		{sketch{entries: including("L0", ""), containers: nested}, "limit of 32"},
		{sketch{containers: derived}, "limit of 64"},
		{
			sketch{types: arrays + strings.Replace(plainType, "T\"", "L9\"", 1), parameters: `<Parameter name="Y" parameterTypeRef="L0"/>`, entries: entryY},
			"limit of 65542 bytes",
		},
	} {
		def := c.read(t)
		require.NotEmpty(t, def.Remarks, c.want)
		assert.Contains(t, def.Remarks[0].Text, c.want)
		assert.NotEmpty(t, def.Remarks[0].Refuses)
		assert.Nil(t, def.Roots[0].Children[0].Refusal)
	}

	many := chain(100, func(_, next string) string { return containerOf("Many"+next, including("L0", "")) })
	_, err := readTexts(xtce.Options{}, sketch{containers: laughs + many}.String())
	require.ErrorContains(t, err, "expands to more than the limit of 1000000 entries")

	_, err = xtce.Read(func(string) (io.ReadCloser, error) { return io.NopCloser(endless{}), nil }, []string{"big.xml"}, xtce.Options{})
	require.EqualError(t, err, "big.xml: the definition is over the limit of 128 MiB")
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }
