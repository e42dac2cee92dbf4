package sweep

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// This file draws the commands that have layouts of their own, whose arguments may be of any kind.

const (
	// argumentTries bounds each search, since a definition may leave nothing valid, or nothing invalid.
	argumentTries = 20
	// longestDrawn is the most elements or bytes that an argument is given, where that varies.
	longestDrawn = 12
)

// laidOut returns the keys that send a command, or about one time in four bytes that are like it and invalid.
func (d randomEntries) laidOut(command *dict.Command) string {
	for range argumentTries {
		var assignments, args []string
		for i := range command.Args {
			a := &command.Args[i]
			if !a.Required() && d.IntN(2) == 0 {
				continue
			}
			written := d.argument(a.Field)
			assignments = append(assignments, a.Name+"="+written)
			args = append(args, quoteOdd(a.Name)+": "+quoteOdd(written))
		}
		unit, err := d.dictionary.EncodeText(command.Name, assignments)
		switch {
		case err != nil:
			continue
		case d.IntN(4) == 0:
			return fmt.Sprintf(`raw: "%X"`, d.damage(unit))
		case len(args) == 0:
			return "send: " + quoteOdd(command.Name)
		}
		return fmt.Sprintf("send: %s, args: {%s}", quoteOdd(command.Name), strings.Join(args, ", "))
	}
	return fmt.Sprintf(`raw: "%02X"`, d.IntN(256))
}

// quoteOdd quotes a user's text unless YAML reads it as it stands.
func quoteOdd(s string) string {
	if plainWord().MatchString(s) && !strings.EqualFold(s, "null") {
		return s
	}
	return string(dict.AppendJSONString(nil, s))
}

var plainWord = text.Regexp(`^-?\w[\w.]*$`)

// argument returns a value of a field as a user writes it.
func (d randomEntries) argument(f *dict.Field) string {
	if !f.IsList(false) {
		return d.element(f)
	}
	elements := make([]string, d.length(f, f.MaxLen()))
	for i := range elements {
		elements[i] = d.element(f)
	}
	list, _ := json.Marshal(elements) // strings always have a JSON form
	return string(list)
}

func (d randomEntries) length(f *dict.Field, most int) int {
	if f.Varies() || f.Optional() || f.Kind == dict.String {
		return d.IntN(min(most, longestDrawn) + 1)
	}
	return most
}

// element favours the ends of what is valid.
func (d randomEntries) element(f *dict.Field) string {
	switch labels := f.Labels(); {
	case len(labels) > 0:
		return pick(d, labels...)
	case f.Kind == dict.String || f.Kind == dict.Bytes:
		content := make([]byte, d.length(f, f.Count))
		for i := range content {
			content[i] = byte('A' + d.IntN(26))
		}
		if f.Kind == dict.Bytes {
			return fmt.Sprintf("%X", content)
		}
		return string(content)
	}
	var value dict.Reading
	for range argumentTries {
		value = d.number(f)
		var v dict.Value
		if f.Append(&v, value, nil) == nil && f.Valid(&v, 0, nil) {
			break
		}
	}
	return value.String()
}

func (d randomEntries) number(f *dict.Field) dict.Reading {
	candidates := []dict.Reading{f.ValueOf(pick(d, f.Edges()...)), dict.IntOf(int64(d.spread(min(f.Width, 16))))}
	if f.Limits == nil || len(f.Limits.Valid) == 0 {
		return pick(d, candidates...)
	}
	valid := pick(d, f.Limits.Valid...)
	ends := slices.DeleteFunc([]dict.Reading{valid.Min, valid.Max}, func(end dict.Reading) bool { return !end.IsNumber() })
	if len(ends) == 2 && !f.Limits.ValidRaw {
		within := valid.Min.Float() + d.Float64()*(valid.Max.Float()-valid.Min.Float())
		ends = append(ends, f.ValueOf(f.Nearest(within, 0, nil)))
	}
	for _, end := range ends {
		if code, ok := f.RawCode(end); ok && f.Limits.ValidRaw {
			end = f.ValueOf(code)
		}
		candidates = append(candidates, end)
	}
	return pick(d, candidates...)
}

// damage returns a unit that the dictionary refuses: cut short, or with a wrong bit or byte.
func (d randomEntries) damage(unit []byte) []byte {
	for range argumentTries {
		spoilt := slices.Clone(unit)
		switch at := d.IntN(len(unit)); d.IntN(3) {
		case 0:
			spoilt = spoilt[:at+1]
		case 1:
			spoilt[at] ^= 1 << d.IntN(8)
		default:
			spoilt[at] = byte(d.IntN(256))
		}
		if _, err := d.dictionary.Decode(spoilt); err != nil {
			return spoilt
		}
	}
	return unit
}
