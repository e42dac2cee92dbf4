package dict

import "time"

// Container says where a layout lies in a packet or frame, and how that is told from the
// others. Containers make trees: a root holds the opening that all its children share.
type Container struct {
	Name string
	Doc  string
	// Stream, for a root, names a stream that is such units back to back. It is empty for bytes that must first be gathered.
	Stream string
	// Carrier marks a root whose units carry those of another, as a transfer frame carries packets.
	Carrier bool
	// Settings names, by field, the setting that gives its one right code.
	Settings map[string]string
	// Match, for a child, tests fields of its ancestors. The tests of two siblings exclude each other.
	Match []Match
	// Record is what Fields belong to, and nil for a header that several records share.
	Record *Record
	// Fields are placed from the start of the unit. Those that lie within an ancestor's are the ancestor's.
	Fields []Field
	// Size is the unit's length in bytes. If it is 0, the unit ends with its last element, padded to any Multiple of bytes.
	Size, Multiple int
	// Length, if set, says how long the unit is, and so how many elements it has where their count is not sent.
	Length   *Length
	Children []*Container
	// Shares, if set, tells from a unit's header what it holds of the records that run on from one unit to the next.
	Shares func(unit []byte) []Share
	// Definition is set in a user's spacecraft, whose containers can say more than the rest of these fields do.
	Definition *ContainerDefinition
}

// ContainerDefinition is a container as a user defined it.
type ContainerDefinition struct {
	// Layout has every field from the unit's first bit on, its ancestors' first. It has no check that was only guessed.
	Layout *Record
	// Test, if set, is all that tells it from its siblings, of which the first that matches is taken. That of a root tests its own fields.
	Test *Test
	// Time names the fields that tell its time, and Count the one that counts the packets, if any.
	Time  []string
	Count string
	// Every, if not 0, is how often it is said to be sent.
	Every time.Duration
	// Initial gives, by field name, the values that parameters start with, as a user writes them.
	Initial map[string]string
}

// Share is so many Bits of a record's layout, From a bit of that on, which lie At a bit of a unit.
type Share struct {
	Record         *Record
	From, At, Bits int
}

// Match holds when a field's code is from Least to Most. With Not it holds when the code is other than Least.
type Match struct {
	Field       string
	Least, Most int64
	Not         bool
}

// Is returns the match of one code.
func Is(field string, code int64) Match { return Match{Field: field, Least: code, Most: code} }

// Holds reports whether a code passes.
func (m Match) Holds(code int64) bool {
	if m.Not {
		return code != m.Least
	}
	return m.Least <= code && code <= m.Most
}

// Length names the field that counts a unit's bytes from byte From on. It grows Step bytes at a time.
type Length struct {
	Field      string
	From, Step int
}

// Placed returns the fields that are sent, each element at the bit to which move takes it.
func (r *Record) Placed(move func(bit int) int) (fields []Field) {
	for _, f := range r.Fields {
		if f.Width == 0 {
			continue
		}
		at := make([]int, max(f.Count, 1))
		even := f.At == nil
		for i := range at {
			at[i] = move(f.BitOf(i))
			even = even && at[i] == at[0]+i*f.Stride
		}
		f.Bit = at[0]
		if !even {
			f.At = at
		}
		fields = append(fields, f)
	}
	return fields
}

// Shifted returns the fields that are sent, some bits further on.
func (r *Record) Shifted(by int) []Field { return r.Placed(func(bit int) int { return bit + by }) }
