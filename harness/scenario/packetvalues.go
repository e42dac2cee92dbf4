package scenario

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// This file reads what the numbers of a field in a spacecraft file mean.

const maxPolynomialTerms = 32

func (p *parser) describe(f *writtenField, o object) {
	f.Unit = p.text(o.get("unit"), "a unit", "")
	f.Doc = p.text(o.get("doc"), "a description", "")
	if n := o.get("default"); n != nil {
		f.initial = new(p.writtenValue(n))
	}
	isNumber := f.Kind == dict.Unsigned || f.Kind == dict.Signed || f.Kind == dict.Float
	for _, key := range []string{"scale", "offset", "polynomial", "states", "valid", "warning", "critical", "value", "length"} {
		if n := o.get(key); n != nil && !isNumber {
			p.failf(n, "%s is for numbers, which %s does not hold", key, f.Name)
			return
		}
	}
	o.oneOf("states", "scale", "polynomial", "length")
	o.oneOf("states", "offset", "polynomial", "length")
	o.oneOf("value", "default", "length")
	p.calibration(&f.Field, o)
	p.states(&f.Field, o.get("states"))
	p.limits(&f.Field, o)
	if n := o.get("value"); n != nil {
		f.Fixed = new(p.code(f, n))
	}
	isCheck := f.Layout != nil && f.Layout.Check != nil
	switch from := o.get("from"); {
	case from != nil && isCheck:
		f.Layout.Check.From = p.countUpTo(from, "the first byte of a check", dict.LongestPacket)
	case from != nil:
		p.failf(from, "from is the first byte that a check covers, and %s is no check", f.Name)
	}
	if given := cmp.Or(o.get("value"), o.get("default"), f.length); isCheck && given != nil {
		p.failf(given, "%s is a check, and so is worked out", f.Name)
	}
	if f.length != nil && (f.Kind != dict.Unsigned || f.Count > 0 || f.varies) {
		p.failf(f.length, "a length is one unsigned number, which %s is not", f.Name)
	}
}

// writtenValue returns a value, or a list of them, as it is written on a command line.
func (p *parser) writtenValue(n *yaml.Node) string {
	var items []string
	for _, item := range oneOrMore(n) {
		items = append(items, p.text(item, "a value", ""))
	}
	return strings.Join(items, ",")
}

// code reads a raw number or a state of a field that holds one integer.
func (p *parser) code(f *writtenField, n *yaml.Node) int64 {
	if f.Kind != dict.Unsigned && f.Kind != dict.Signed || f.Count > 0 || f.varies {
		p.failf(n, "only a field of one integer can be given a constant, which %s is not", f.Name)
		return 0
	}
	written := p.text(n, "a whole number", "0")
	if i := slices.IndexFunc(f.States, func(s dict.State) bool { return strings.EqualFold(s.Name, written) }); i >= 0 {
		return f.States[i].Value
	}
	number, err := dict.ParseNumber(written)
	if err != nil {
		p.fail(n, err)
		return 0
	}
	code, ok := f.RawCode(number)
	if !ok {
		least, greatest := f.RawRange()
		p.failf(n, "%s holds whole numbers from %s to %s, not %.40s", f.Name, least, greatest, written)
	}
	return code
}

func (p *parser) calibration(f *dict.Field, o object) {
	if n := o.get("polynomial"); n != nil {
		f.Calibration = &dict.Calibration{Source: f.Source}
		terms := p.list(n, "coefficients, the constant first")
		if len(terms) < 2 || len(terms) > maxPolynomialTerms {
			p.failf(n, "a polynomial has 2 to %d coefficients, the constant first", maxPolynomialTerms)
		}
		for _, term := range terms {
			f.Calibration.Polynomial = append(f.Calibration.Polynomial, p.number(term, 0))
		}
		return
	}
	if o.get("scale") == nil && o.get("offset") == nil {
		return
	}
	step := p.number(o.get("scale"), 1)
	offset := p.number(o.get("offset"), 0)
	// A Scale prints 0.04 × 3 as 0.12, and suits what a float64 holds with room to spare.
	switch {
	case step == 0:
		p.failf(o.get("scale"), "a scale cannot be 0")
	case f.Kind != dict.Float && f.Width <= 32 && step > 0 && step == math.Round(step*1e9)/1e9 && offset == math.Round(offset*1e9)/1e9:
		f.Scale = &dict.Scale{Offset: offset, Step: step, Source: f.Source}
	default:
		f.Calibration = &dict.Calibration{Polynomial: []float64{offset, step}, Source: f.Source}
	}
}

// states reads a list of names from 0 up, or a mapping of numbers to names or of names to numbers.
func (p *parser) states(f *dict.Field, n *yaml.Node) {
	if n == nil {
		return
	}
	var entries []pair
	if n.Kind == yaml.SequenceNode {
		for i, name := range n.Content {
			number := &yaml.Node{Kind: yaml.ScalarNode, Value: strconv.Itoa(i), Line: name.Line, Column: name.Column}
			entries = append(entries, pair{key: number, value: name})
		}
	} else {
		entries = p.namedPairs(n, "numbers and their names")
	}
	element := writtenField{Field: dict.Field{Name: f.Name, Kind: f.Kind, Width: f.Width}}
	numbers := map[int64]bool{}
	names := map[string]bool{}
	for _, entry := range entries {
		if _, err := text.Number(entry.key.Value); err != nil && !strings.HasPrefix(fold(entry.key.Value), "0") {
			entry = pair{key: entry.value, value: entry.key}
		}
		state := dict.State{Value: p.code(&element, entry.key), Name: p.text(entry.value, "a state's name", "")}
		if numbers[state.Value] || names[state.Name] {
			p.failf(entry.value, "two states share the number %d or the name %.40q", state.Value, state.Name)
		}
		numbers[state.Value] = true
		names[state.Name] = true
		f.States = append(f.States, state)
	}
	f.Labelled = len(f.States) > 0
}

func (p *parser) limits(f *dict.Field, o object) {
	var limits dict.Limits
	if n := o.get("valid"); n != nil {
		limits.Valid = []dict.Interval{p.interval(n)}
	}
	for _, level := range []dict.Level{dict.Warning, dict.Critical} {
		n := o.get(level.String())
		switch {
		case n == nil:
		case f.Labelled:
			for _, state := range oneOrMore(n) {
				limits.Alarms = append(limits.Alarms, dict.Alarm{Level: level, State: p.choice(state, "state", f.Labels()...)})
			}
		default:
			limits.Alarms = append(limits.Alarms, dict.Alarm{Level: level, Interval: p.interval(n)})
		}
	}
	if len(limits.Valid)+len(limits.Alarms) > 0 {
		f.Limits = &limits
	}
}

func (p *parser) interval(n *yaml.Node) dict.Interval {
	if n.Kind != yaml.SequenceNode || len(n.Content) != 2 {
		p.failf(n, "expected [least, greatest], with ~ for an open end; found %s", describe(n))
		return dict.Interval{}
	}
	end := func(n *yaml.Node) dict.Reading {
		if isEmpty(n) {
			return dict.Reading{}
		}
		return scalar(p, n, "a number", dict.Reading{}, dict.ParseNumber)
	}
	in := dict.Interval{Min: end(n.Content[0]), Max: end(n.Content[1])}
	if in.Min.IsNumber() && in.Max.IsNumber() && !(in.Min.Float() <= in.Max.Float()) {
		p.failf(n, "the least, %s, is above the greatest, %s", in.Min, in.Max)
	}
	return in
}
