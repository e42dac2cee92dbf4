package dict

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Reserved lists the keys that every record may have. A field of such a name gets another [Field.Key].
var Reserved = []string{"record", "time", "offset", "stream", "damage"}

// longestName is in bytes.
const longestName = 1024

func checkName(name string) error {
	switch {
	case name == "":
		return errors.New("a name is empty")
	case len(name) > longestName:
		return fmt.Errorf("the name %.40q… is longer than %d bytes", name, longestName)
	case needsEscape(name) && (!utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl)):
		return fmt.Errorf("the name %.80q has a control character, or is not UTF-8", name)
	}
	return nil
}

// Key returns what the field is called in JSON and in tables. That is its name, unless the name is [Reserved].
// Then it has an underscore after it, or as many as tell it from the record's other fields: time becomes time_.
func (f *Field) Key() string {
	if f.bound == nil {
		return f.Name
	}
	return f.bound.key
}

// AppendKey appends the field's key as a JSON string.
func (f *Field) AppendKey(dst []byte) []byte {
	if f.bound != nil {
		return append(dst, f.bound.quotedKey...)
	}
	return append(append(append(dst, '"'), f.Name...), '"')
}

func (r *Record) keyFor(name string) string {
	if !slices.Contains(Reserved, name) {
		return name
	}
	for {
		name += "_"
		if !slices.ContainsFunc(r.Fields, func(f Field) bool { return f.Name == name }) {
			return name
		}
	}
}

// FindName returns the position of a name as a person writes it: of just that name,
// or else of the only one that differs from it in letter case or surrounding space.
func FindName(name string, names []string) (int, bool) {
	if i := slices.Index(names, name); i >= 0 {
		return i, true
	}
	name = strings.TrimSpace(name)
	if i := slices.Index(names, name); i >= 0 {
		return i, true
	}
	found := -1
	for i, other := range names {
		if !strings.EqualFold(strings.TrimSpace(other), name) {
			continue
		}
		if found >= 0 && names[found] != other {
			return -1, false
		}
		if found < 0 {
			found = i
		}
	}
	return found, found >= 0
}

// FileName returns a name that is safe as a file's on Linux, macOS and Windows, and needs no quotes in a shell or URL.
// A name of letters, digits, _, - and inner dots stays as it is, unless one of the others differs from it only in case.
// Any other has _ for each odd character, and then ~ and a hash of the name, so that no two share a file.
func FileName(name string, others []string) string {
	const longest = 100
	safe := []byte(strings.Map(func(r rune) rune {
		if r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '.') {
			return r
		}
		return '_'
	}, name))
	safe = safe[:min(len(safe), longest)]
	for i, c := range safe {
		if i == 0 && c == '-' || c == '.' && (i == 0 || i == len(safe)-1 || safe[i+1] == '.') {
			safe[i] = '_'
		}
	}
	stem := string(safe)
	if isDevice(stem) {
		stem = "_" + stem
	}
	alike := slices.ContainsFunc(others, func(other string) bool { return other != name && strings.EqualFold(other, name) })
	if stem == name && name != "" && !alike {
		return name
	}
	hash := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s~%x", stem, hash[:6])
}

// isDevice reports a name that Windows keeps for a device, whatever follows its first dot.
func isDevice(name string) bool {
	name, _, _ = strings.Cut(strings.ToUpper(name), ".")
	if len(name) == 4 && unicode.IsDigit(rune(name[3])) {
		return name[:3] == "COM" || name[:3] == "LPT"
	}
	return name == "CON" || name == "PRN" || name == "AUX" || name == "NUL"
}

// FileName returns the [FileName] of one of the dictionary's records, with no extension.
func (d *Dictionary) FileName(r *Record) string {
	names := []string{Problem.Name}
	for _, other := range d.Records {
		names = append(names, other.Name)
	}
	if r == Problem {
		return r.Name
	}
	return FileName(r.Name, names)
}

// LookupField returns the record and field that RECORD.FIELD names. Both names may have dots of their own.
func (d *Dictionary) LookupField(path string) (*Record, int, error) {
	var failure error
	var found *Record
	field := -1
	for i := range len(path) {
		if path[i] != '.' {
			continue
		}
		r, err := d.Record(path[:i])
		if err != nil {
			failure = cmp.Or(failure, err)
			continue
		}
		k, err := r.Lookup(path[i+1:])
		switch {
		case err != nil:
			failure = err
		case r.Name+"."+r.Fields[k].Name == path:
			return r, k, nil
		case found == nil:
			found, field = r, k
		}
	}
	if found != nil {
		return found, field, nil
	}
	return nil, -1, cmp.Or(failure, fmt.Errorf("%.80q is not RECORD.FIELD", path))
}
