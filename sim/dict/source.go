package dict

// Basis says how far an entry can be trusted.
type Basis string

// The bases, from the firmest down.
const (
	BasisFlight  Basis = "flight"  // confirmed on flight data
	BasisSpec    Basis = "spec"    // read in a public document
	BasisAssumed Basis = "assumed" // our choice
)

// Source says where a dictionary entry comes from.
type Source struct {
	Basis Basis  `json:"basis"`
	Note  string `json:"note"` // the data, the document and section, or the reason
}

// Flight marks an entry as confirmed on the named flight data.
func Flight(data string) Source { return Source{BasisFlight, data} }

// Spec marks an entry as read in the named document and section.
func Spec(section string) Source { return Source{BasisSpec, section} }

// Assumed marks an entry as our choice, for the given reason.
func Assumed(reason string) Source { return Source{BasisAssumed, reason} }

func (s Source) String() string { return string(s.Basis) + ": " + s.Note }
