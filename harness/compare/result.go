// Package compare judges a decoder's records: against the truth, field by
// field, and against a scenario's expectations.
package compare

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// Result is the outcome of verifying one scenario.
type Result struct {
	Scenario     *scenario.Scenario
	Streams      []*Stream
	Expectations []*Verdict
}

// Passed reports whether there was no finding and every expectation held.
func (r *Result) Passed() bool {
	return !slices.ContainsFunc(r.Streams, func(s *Stream) bool { return len(s.Findings) > 0 }) &&
		!slices.ContainsFunc(r.Expectations, func(v *Verdict) bool { return !v.Held() })
}

// Stream is what was compared in one stream, and what was found.
type Stream struct {
	Name string
	// Records counts the records compared, by type.
	Records map[string]int64
	// Values were compared with the truth. Lossy of them were also checked against
	// what the instrument gave, which was beyond the field's range for Saturated.
	Values, Lossy, Saturated int64
	Findings                 []*Finding
}

// Kind is the way in which a decoder failed.
type Kind string

// The kinds of finding.
const (
	Wrong       Kind = "wrong"        // a value differs from the truth
	OutOfBounds Kind = "out_of_bound" // a lossy value is too far from what the instrument gave
	Missing     Kind = "missing"      // a record was sent and not decoded
	Extra       Kind = "extra"        // a record was decoded and not sent
	FalseAlarm  Kind = "false_alarm"  // damage was reported where there was none
)

// Finding is one kind of failure in one field or record type: how often it came, and its first case.
type Finding struct {
	Kind   Kind
	Record string
	Field  string // empty if the whole record is at fault
	Count  int64

	// Time and Offset are the record's, and Element is the place in an array, or -1.
	Time    time.Time
	Offset  int64
	Element int
	// Bit is where the value starts within its record's layout and StreamBit where in
	// the stream, counting from the top bit of the first byte. Both are -1 if it has no place.
	Bit             int
	StreamBit       int64
	Expected, Found string
}
