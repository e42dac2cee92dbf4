package compare

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// role is what a name in a decoder's output stands for.
type role uint8

const (
	unknownName role = iota
	ignoredName
	fieldName
	recordName
	timeName
	offsetName
	// damagedName flags a row when true, and soundName when false.
	damagedName
	soundName
)

// keyRoles has the names that mean the same in any record, unless that has a field of the name.
var keyRoles = map[string]role{
	"": ignoredName, "stream": ignoredName, "record": recordName, "time": timeName, "offset": offsetName,
	"damaged": damagedName, "damage": damagedName, "problem": damagedName, "error": damagedName,
	"ok": soundName, "valid": soundName, "checksum_ok": soundName, "crc_ok": soundName,
}

// column is the meaning of a name. For a field, element is -1 unless the name is that of one element.
type column struct {
	role           role
	field, element int
}

type columnKey struct {
	record *dict.Record
	name   string
}

// namer finds the dictionary's records and fields by a decoder's names for them.
type namer struct {
	dictionary *dict.Dictionary
	names      *scenario.Map
	records    map[string]*dict.Record
	columns    map[columnKey]column
	// folded has each record's fields by their loose spelling. One that two fields share has -1.
	folded  map[*dict.Record]map[string]int
	unknown []string
	// tooNew, if set, reports a field that the truth cannot have.
	tooNew func(*dict.Record, *dict.Field) bool
}

func newNamer(d *dict.Dictionary, names *scenario.Map) namer {
	return namer{
		dictionary: d, names: names,
		records: map[string]*dict.Record{}, columns: map[columnKey]column{}, folded: map[*dict.Record]map[string]int{},
	}
}

// Bounds on the list of unknown names, and on the names whose meaning is remembered.
const (
	maxUnknown    = 100
	maxRemembered = 1 << 16
)

func (n *namer) noteUnknown(name string) {
	if len(n.unknown) < maxUnknown && !slices.Contains(n.unknown, name) {
		n.unknown = append(n.unknown, name)
	}
}

// record returns nil for a name that the dictionary lacks.
func (n *namer) record(given string) *dict.Record {
	record, seen := n.records[given]
	if seen {
		return record
	}
	record, _ = n.dictionary.Record(n.names.RecordName(given))
	if record == nil {
		n.noteUnknown(fmt.Sprintf("record %.80q", given))
	}
	if len(n.records) < maxRemembered {
		n.records[given] = record
	}
	return record
}

// column remembers what find gives. The record is nil where it is not known yet.
func (n *namer) column(record *dict.Record, name string) column {
	key := columnKey{record: record, name: name}
	c, seen := n.columns[key]
	if seen {
		return c
	}
	c = n.find(record, name)
	if c.role == fieldName && n.tooNew != nil && n.tooNew(record, &record.Fields[c.field]) {
		c.role = unknownName
	}
	if c.role == unknownName && record != nil && record != dict.Problem {
		n.noteUnknown(fmt.Sprintf("%s field %.80q", record.Name, name))
	}
	if len(n.columns) < maxRemembered {
		n.columns[key] = c
	}
	return c
}

// known reports a name that is reserved, or a field of some record.
func (n *namer) known(name string) bool {
	return slices.Contains(dict.Reserved, n.names.Field("", name)) ||
		slices.ContainsFunc(n.dictionary.Records, func(record *dict.Record) bool { return n.find(record, name).role == fieldName })
}

// indexed matches the name of one element: ssd1[7], ssd1_7 or ssd1.7.
var indexed = text.Regexp(`^(.+?)(?:\[(\d{1,6})\]|[_.](\d{1,6}))$`)

// find takes the map's word first; then a field, exactly and loosely; then the keys of every record; then an element.
func (n *namer) find(record *dict.Record, name string) column {
	if record == nil {
		return column{role: keyRoles[n.names.Field("", name)]}
	}
	if i, ok := n.field(record, name); ok {
		return column{role: fieldName, field: i, element: -1}
	}
	if role, ok := keyRoles[n.names.Field(record.Name, name)]; ok {
		return column{role: role}
	}
	bare, _, _ := strings.Cut(strings.TrimSpace(name), " (")
	if m := indexed().FindStringSubmatch(bare); m != nil {
		if i, ok := n.field(record, m[1]); ok && record.Fields[i].IsArray() {
			element, _ := strconv.Atoi(m[2] + m[3]) // six digits at most
			return column{role: fieldName, field: i, element: element}
		}
		if n.names.Field(record.Name, m[1]) == "" {
			return column{role: ignoredName}
		}
	}
	return column{role: unknownName}
}

func (n *namer) field(record *dict.Record, name string) (int, bool) {
	if ours, renamed := n.names.Renamed(record.Name, name); renamed {
		return record.FindKey(ours)
	}
	bare, _, _ := strings.Cut(strings.TrimSpace(name), " (")
	for _, exact := range []string{name, bare} {
		if i, ok := record.FindKey(exact); ok {
			return i, true
		}
	}
	loose := loosely(n.names.Field(record.Name, name))
	i, ok := n.foldedFields(record)[loose]
	return i, ok && i >= 0 && !slices.Contains(dict.Reserved, loose)
}

// wordsToName lets a heading such as "Packet length" stand for packet_length.
var wordsToName = strings.NewReplacer(" ", "_", "-", "_")

func loosely(name string) string { return wordsToName.Replace(strings.ToLower(name)) }

func (n *namer) foldedFields(record *dict.Record) map[string]int {
	if fields := n.folded[record]; fields != nil {
		return fields
	}
	fields := make(map[string]int, len(record.Fields))
	for i := range record.Fields {
		name := loosely(record.Fields[i].Key())
		_, taken := fields[name]
		fields[name] = i
		if taken {
			fields[name] = -1
		}
	}
	n.folded[record] = fields
	return fields
}
