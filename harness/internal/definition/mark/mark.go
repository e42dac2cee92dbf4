// Package mark is what our XTCE export adds for our own XTCE reader: whatever it had to change so that other tools take the file.
package mark

import "github.com/flatsat-sim/flatsat/sim/dict"

// Key is the name of the AncillaryData that holds a [Mark], as JSON.
const Key = "flatsat"

// Mark is attached to a parameter, an argument, a member, a container or a command. Other tools pass over it.
type Mark struct {
	// Name is the true name, where XTCE cannot spell it or another thing has it too.
	Name string `json:"name,omitempty"`
	// Entries, if not 0, says that so many entries, from the one that sends this on, are one field or group written out.
	Entries int `json:"entries,omitempty"`
	// Repeat, if not 0, says that those are so many repetitions, Gap bits apart.
	Repeat int `json:"repeat,omitempty"`
	Gap    int `json:"gap,omitempty"`
	// Field, if set, is the true field, for which the type only stands in. It has no name, and no place unless that is from the end.
	Field *Field `json:"field,omitempty"`
}

// Field is a [dict.Field], less what the XTCE around it says.
type Field struct {
	dict.Field
	// These hide the field's own, which are not left out when empty.
	NoName   string `json:"name,omitempty"`
	NoDoc    string `json:"doc,omitempty"`
	NoSource string `json:"source,omitempty"`
}
