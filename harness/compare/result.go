// Package compare judges a decoder's records: against the truth, field by
// field, and against a scenario's expectations. It names the likely cause of what is wrong.
package compare

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// Result is the outcome of verifying one scenario or run folder.
type Result struct {
	Name string
	// Scenario is nil for a run folder.
	Scenario     *scenario.Scenario
	Streams      []*Stream
	Expectations []*Verdict
	// Stored says that it is a run folder's. Unverified names its streams that were not looked at, since its files have changed.
	Stored     bool
	Unverified []string
	// LeftOut lists the expectations that were not judged.
	LeftOut []scenario.LeftOut
	// Decoder names a user's decoder, if one was tested. Repeat, if set, is the command that gives this result again.
	Decoder, Repeat string
	// Notes tell what the verdict does not cover, or what bears on it. Every report shows them beside it.
	Notes []string
	// Ending is nil unless the scenario has an until.
	Ending *scenario.Ending
	// Coverage and Smallest are nil unless they were asked for, and there is a failure to shrink.
	Coverage *Coverage
	Smallest *Smallest
}

// Smallest is a run folder that holds the least downlink on which a decoder still fails.
type Smallest struct {
	Dir           string
	Bytes, Frames int64
	// Require is a record type that must be asked for to see the failure, or "".
	Require string
}

// Findings returns those of every stream.
func (r *Result) Findings() (all []*Finding) {
	for _, s := range r.Streams {
		all = append(all, s.Findings...)
	}
	return all
}

// Passed reports whether there was no finding and every expectation held.
func (r *Result) Passed() bool {
	return len(r.Findings()) == 0 && !slices.ContainsFunc(r.Expectations, func(v *Verdict) bool { return !v.Held() })
}

// FileCheck names the [Stream] that holds the findings on a stored run's files.
const FileCheck = "files"

// Stream is what was compared in one stream, and what was found.
type Stream struct {
	Name string
	// Types has an entry for each record type that was sent.
	Types map[string]*Type
	// Values were compared with the truth, of SentValues. Lossy of them were also checked
	// against what the instrument gave, which was beyond the field's range for Saturated.
	Values, SentValues, Lossy, Saturated int64
	// SaturatedFields names, as RECORD.FIELD, those that had such a value.
	SaturatedFields []string
	Findings        []*Finding

	// External marks a user's decoder. Unknown lists the names that it printed and the
	// dictionary lacks, and Stderr is the end of its standard error.
	External bool
	Unknown  []string
	Stderr   string
	// Target marks a flight computer's telemetry, which has no truth: its records are only counted, as Compared.
	Target bool
}

// Covered returns the percentage of the values sent that were compared, rounded down to a tenth so that only the whole is 100.
func (s *Stream) Covered() float64 { return float64(1000*s.Values/max(s.SentValues, 1)) / 10 }

// Type counts the records of one type.
type Type struct {
	// Damaged of those Sent were hit by a fault, and Recovered of these were decoded all the same.
	Sent, Compared, Damaged, Recovered int64
	// For a user's decoder: the fields that it printed of those the type has, and how its records were aligned.
	Printed, Fields int
	AlignedBy       string
}

// Total adds up the counts of all the types.
func (s *Stream) Total() (total Type, typesCompared int) {
	for _, t := range s.Types {
		total.Sent += t.Sent
		total.Compared += t.Compared
		total.Damaged += t.Damaged
		total.Recovered += t.Recovered
		typesCompared += int(min(t.Compared, 1))
	}
	return total, typesCompared
}

// Kind is the way in which a decoder failed.
type Kind string

// The kinds of finding.
const (
	Wrong       Kind = "wrong"        // a value differs from the truth
	Unchecked   Kind = "unchecked"    // wrong values were passed on that a checksum or code would have caught
	OutOfBounds Kind = "out_of_bound" // a lossy value is too far from what the instrument gave
	Missing     Kind = "missing"      // a record was sent and not decoded
	Extra       Kind = "extra"        // a record was decoded and not sent
	Repeated    Kind = "repeated"     // a record was sent once and decoded twice
	FalseAlarm  Kind = "false_alarm"  // damage was reported where there was none

	Crash        Kind = "crash"          // the decoder ended with an error
	Hang         Kind = "hang"           // it did not end in time
	NoOutput     Kind = "no_output"      // it printed no record
	NoKnownField Kind = "no_known_field" // it printed no field of the dictionary
	Unreadable   Kind = "unreadable"     // it printed a line that is not JSON or CSV
	LowCoverage  Kind = "low_coverage"   // it printed a smaller share of the values than was asked
	Altered      Kind = "altered"        // a file of a run folder does not match its manifest

	Silent  Kind = "silent"   // a target's telemetry did not come, or ended early
	NotSent Kind = "not_sent" // a command did not reach the link to a target
)

// Finding is one kind of failure in one field or record type: how often it came, and its first case.
type Finding struct {
	Kind   Kind
	Stream string
	Record string
	Field  string // empty if the whole record is at fault
	Count  int64
	// Cause is the likely one, or "unknown". Detail says more of it, or of the failure.
	Cause, Detail string

	// Time and Offset are the record's, and Element is the place in an array; the last two may be -1.
	Time    time.Time
	Offset  int64
	Element int
	// Bit is where the value starts within its record's layout and StreamBit where in
	// the stream, counting from the top bit of the first byte. Both are -1 if it has no place.
	Bit, Width      int
	StreamBit       int64
	Expected, Found string
	// Bytes are those of the layout around the value, as sent, from its byte BytesAt on.
	Bytes   []byte
	BytesAt int

	samples []sample
}

// Zone is a part of a stream that is not as it should be. One of no length, and no damage, marks where a gap may be reported.
type Zone struct {
	From, To int64
	Damage   sim.Damage
}
