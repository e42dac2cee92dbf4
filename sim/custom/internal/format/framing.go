package format

import "time"

// Framing says how packets are found in a stream. The zero value is for CCSDS space packets back to back.
//
// A layout of a user's own needs no more than its root container: a first field that is Fixed is its sync word,
// a field with a Measure its length, and a field with a Check its checksum.
type Framing struct {
	// Prefix, if set, is the bytes before each stored packet. Otherwise a decoder finds that out.
	Prefix *int
	// Counter, for packets that are not CCSDS, may name the field that counts them.
	Counter string
	// Header, if set, says what a packet opens with. Otherwise that is guessed.
	Header HeaderKind
	// Checks gives, by field, the name of its check: see [NamedCheck]. With [NoCheck], none is guessed.
	Checks map[string]string
}

// HeaderKind is what a packet opens with.
type HeaderKind string

// The kinds of header.
const (
	SpacePacketHeader HeaderKind = "ccsds"
	OwnHeader         HeaderKind = "own"
)

// Time says how a packet tells its time. What it leaves empty is guessed.
type Time struct {
	// Fields are the coarse and any fine count of a [CUC]; or the day, the milliseconds and any microseconds of a [CDS].
	// A packet that lacks the first has no time.
	Fields []string
	Code   TimeCode
	// Units, if given, has the seconds in one count of each field. Otherwise they are the code's.
	Units []float64
	// Epoch is when the count was 0, as a calendar on the Scale showed it.
	Epoch time.Time
	Scale TimeScale
}

// TimeCode is a form of time.
type TimeCode string

// The time codes of CCSDS 301.0-B-4. With NoTime, packets have none.
const (
	CUC    TimeCode = "cuc"
	CDS    TimeCode = "cds"
	NoTime TimeCode = "none"
)

// TimeScale is how a clock counts its seconds.
type TimeScale string

// The time scales. UTC has days of 86,400 counts, and the others count leap seconds too.
const (
	UTC TimeScale = "utc"
	TAI TimeScale = "tai"
	GPS TimeScale = "gps"
)
