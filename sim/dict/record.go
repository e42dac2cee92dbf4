package dict

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// Record is a record type and its layout. Make one with [MakeRecord] or [NewRecord].
type Record struct {
	Name string `json:"name"`
	Doc  string `json:"doc"`
	// Size is the greatest length of the layout, in bytes. If it is 0, [MakeRecord] makes it
	// just what the fields need, or [LongestPacket] if that depends on their values.
	Size int `json:"size"`
	// Streams names the streams that carry the record; none means all.
	Streams []string `json:"streams,omitempty"`
	Fields  []Field  `json:"fields"`
	// Groups lists an outer group before an inner one that has the same fields.
	Groups []Group `json:"groups,omitempty"`
	Source Source  `json:"source"`

	links []link
	// The runs of the plan unpack the fields that are always at the same place, and steps walk through any others.
	plan  *plan
	steps []step
	// opening is how many of the steps the runs have done, and opened the bit at which the last of those ends.
	opening, opened int
	// reach is how many bits the fields of the runs reach to.
	reach  int
	varies bool
}

// A plan is what a record works out at its first use, since few commands use every record.
type plan struct {
	indexOnce sync.Once
	index     map[string]int
	// runFields is how many of the first fields the runs unpack.
	runFields int
	runsOnce  sync.Once
	runs      []run
}

// index returns the position of the first field of each name.
func (r *Record) index() map[string]int {
	p := r.plan
	if p == nil {
		return nil
	}
	p.indexOnce.Do(func() {
		p.index = make(map[string]int, len(r.Fields))
		for i := len(r.Fields) - 1; i >= 0; i-- {
			p.index[r.Fields[i].Name] = i
		}
	})
	return p.index
}

// link holds the indexes of the fields that a field depends on, or -1.
type link struct{ count, when int }

// NewRecord is [MakeRecord] for a table that is part of a program. It panics on a faulty one.
func NewRecord(r Record) *Record {
	return mustMake(MakeRecord(r))
}

// AdoptRecord is [NewRecord] for a program that must start quickly. It keeps r.Fields, which nothing else may use afterwards,
// and does not look for fields that share a name, overlap or do not fit: leave that to a test that gives the result to [MakeRecord].
func AdoptRecord(r Record) *Record {
	return mustMake(adopt(r, false))
}

func mustMake(made *Record, err error) *Record {
	if err != nil {
		panic("dict: " + err.Error())
	}
	return made
}

// Varies reports a record whose length or shape depends on its values.
func (r *Record) Varies() bool { return r.varies }

// Index returns the position of a field that the caller knows to exist, and
// panics otherwise. Use [Record.Lookup] for a name from a user.
func (r *Record) Index(name string) int {
	i, ok := r.index()[name]
	if !ok {
		panic(fmt.Sprintf("dict: %s has no field %q", r.Name, name))
	}
	return i
}

// Field returns a field that the caller knows to exist.
func (r *Record) Field(name string) *Field { return &r.Fields[r.Index(name)] }

// Find returns the position of a field, and whether there is one of just that name.
func (r *Record) Find(name string) (int, bool) {
	i, ok := r.index()[name]
	return i, ok
}

// FindKey is [Record.Find] for a [Field.Key].
func (r *Record) FindKey(key string) (int, bool) {
	i, ok := r.index()[key]
	if !ok {
		i, ok = r.index()[strings.TrimRight(key, "_")]
	}
	return i, ok && r.Fields[i].Key() == key
}

// Lookup returns the position of a field that a person names or gives the key of, as [FindName] does; or an error with the nearest name.
func (r *Record) Lookup(name string) (int, error) {
	if i, ok := r.Find(name); ok {
		return i, nil
	}
	if i, ok := r.FindKey(name); ok {
		return i, nil
	}
	names := make([]string, len(r.Fields))
	for i := range r.Fields {
		names[i] = r.Fields[i].Name
	}
	if i, ok := FindName(name, names); ok {
		return i, nil
	}
	choices := make([]text.Choice, len(r.Fields))
	for i := range r.Fields {
		choices[i] = text.Choice{Name: r.Fields[i].Name, Doc: r.Fields[i].Doc}
	}
	return -1, text.UnknownChoice(r.Name+" field", strings.TrimSpace(name), choices)
}

// In reports whether a stream carries the record.
func (r *Record) In(stream string) bool {
	return len(r.Streams) == 0 || slices.Contains(r.Streams, stream)
}

// Problem is the record in which every decoder reports damage.
var Problem = NewRecord(Record{
	Name: "problem", Doc: "Damage or loss that the decoder found.",
	Source: Assumed("the decoder's own report, not telemetry"),
	Fields: []Field{
		{Name: "kind", Kind: Text, Doc: "What is wrong, in one word"},
		{Name: "bytes", Unit: "bytes", Doc: "How much of the stream was passed over"},
		{Name: "missing", Doc: "How many packets or frames a counter shows to be lost"},
		{Name: "detail", Kind: Text, Doc: "What is wrong, in a sentence"},
	},
})
