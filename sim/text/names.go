// Package text reads what people type and save: names, numbers, durations,
// times and text files. What is ambiguous is an error that names the cause.
package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// listed is the most valid names that an error spells out.
const listed = 12

// Choice is a valid name, with what helps to find it for someone who calls it something else.
type Choice struct {
	Name string
	// Doc describes it.
	Doc string
	// Mistaken lists the names that people are known to write in its place. They are guessed from, not accepted.
	Mistaken []string
}

func undescribed(names []string) []Choice {
	choices := make([]Choice, len(names))
	for i, name := range names {
		choices[i].Name = name
	}
	return choices
}

// Unknown returns the error for a name that is not among the valid ones.
// Kind says what was expected, such as "command".
func Unknown(kind, name string, valid []string) error {
	return UnknownChoice(kind, name, undescribed(valid))
}

// UnknownChoice is [Unknown] for names with descriptions, which its guess also looks at.
func UnknownChoice(kind, name string, valid []Choice) error {
	return &unknownError{kind: kind, name: name, valid: valid}
}

// Match returns the index of name among the valid ones, ignoring letter case
// and surrounding space, or the error of [Unknown].
func Match(kind, name string, valid []string) (int, error) {
	name = strings.TrimSpace(name)
	i := slices.IndexFunc(valid, func(v string) bool { return strings.EqualFold(v, name) })
	if i < 0 {
		return -1, Unknown(kind, name, valid)
	}
	return i, nil
}

// MatchChoice is [Match] with the error of [UnknownChoice].
func MatchChoice(kind, name string, valid []Choice) (int, error) {
	name = strings.TrimSpace(name)
	i := slices.IndexFunc(valid, func(c Choice) bool { return strings.EqualFold(c.Name, name) })
	if i < 0 {
		return -1, UnknownChoice(kind, name, valid)
	}
	return i, nil
}

// unknownError guesses only when it is printed: many callers go on to try the name as something else.
type unknownError struct {
	kind, name string
	valid      []Choice
}

func (e *unknownError) Error() string {
	message := fmt.Sprintf("unknown %s %.80q", e.kind, e.name)
	switch len(e.valid) {
	case 0:
		return message + "; there are none here"
	case 1:
		return message + fmt.Sprintf("; expected %q", e.valid[0].Name)
	}
	guesses := Guesses(e.name, e.valid)
	if len(guesses) == 0 {
		return message + "; expected one of: " + e.list()
	}
	for i, guess := range guesses {
		guesses[i] = strconv.Quote(guess)
	}
	message += "; did you mean " + strings.Join(guesses, " or ") + "?"
	if len(e.valid) <= listed {
		message += " Expected one of: " + e.list()
	}
	return message
}

func (e *unknownError) list() string {
	var names []string
	for _, choice := range e.valid {
		if !slices.Contains(names, choice.Name) {
			names = append(names, choice.Name)
		}
	}
	if len(names) <= 2*listed {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:listed], ", "), len(names)-listed)
}
