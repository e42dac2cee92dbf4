package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// The readers in this file record a mistake and return a harmless value, so
// that one pass finds every mistake. Each takes nil for a key that is absent.

const maxErrors = 20

func (p *parser) position(n *yaml.Node) Position {
	if flag, ok := p.fromFlag[n]; ok {
		return Position{File: flag}
	}
	return Position{File: p.Name, Line: n.Line, Column: n.Column}
}

func (p *parser) fail(n *yaml.Node, err error) {
	e := &Error{p.position(n), err}
	same := func(other *Error) bool { return other.Position == e.Position }
	if len(p.errors) < maxErrors && !slices.ContainsFunc(p.errors, same) {
		p.errors = append(p.errors, e)
	}
	p.failures++
}

func (p *parser) failf(n *yaml.Node, format string, args ...any) {
	p.fail(n, fmt.Errorf(format, args...))
}

func (p *parser) notice(n *yaml.Node, message string) {
	if !slices.ContainsFunc(p.Notices, func(old string) bool { return strings.HasSuffix(old, ": "+message) }) {
		p.Notices = append(p.Notices, p.position(n).String()+": "+message)
	}
}

func isEmpty(n *yaml.Node) bool { return n == nil || n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

func describe(n *yaml.Node) string {
	switch {
	case isEmpty(n):
		return "nothing"
	case n.Kind == yaml.MappingNode:
		return "a mapping"
	case n.Kind == yaml.SequenceNode:
		return "a list"
	}
	return fmt.Sprintf("%.80q", n.Value)
}

type pair struct{ key, value *yaml.Node }

// pairs returns a mapping's entries. What says what it holds.
func (p *parser) pairs(n *yaml.Node, what string) (all []pair) {
	if isEmpty(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		p.failf(n, "expected a mapping of %s, found %s", what, describe(n))
		return nil
	}
	seen := map[string]*yaml.Node{}
	for i := 0; i < len(n.Content); i += 2 {
		key := n.Content[i]
		name := strings.ToLower(strings.TrimSpace(key.Value))
		if first := seen[name]; first != nil {
			p.failf(key, "%.80q is given twice; the first is on line %d", key.Value, first.Line)
			continue
		}
		seen[name] = key
		all = append(all, pair{key, n.Content[i+1]})
	}
	return all
}

// object is a mapping with a fixed set of keys.
type object struct {
	*parser
	node   *yaml.Node
	what   string
	values map[string]*yaml.Node
	// suspect holds keys that may be there under a wrong spelling, which is mistake enough.
	suspect    map[string]bool
	hasUnknown bool
}

func (p *parser) object(n *yaml.Node, what string, keys ...string) object {
	o := object{parser: p, node: n, what: what, values: map[string]*yaml.Node{}, suspect: map[string]bool{}}
	for _, entry := range p.pairs(n, strings.Join(keys, ", ")) {
		if i := slices.Index(keys, fold(entry.key.Value)); i >= 0 {
			o.values[keys[i]] = entry.value
			continue
		}
		choices := keyChoices(keys)
		p.fail(entry.key, text.UnknownChoice(what+" key", strings.TrimSpace(entry.key.Value), choices))
		for _, guess := range text.Guesses(entry.key.Value, choices) {
			o.suspect[guess] = true
		}
		o.hasUnknown = true
	}
	return o
}

func (o object) get(key string) *yaml.Node { return o.values[key] }

func (o object) need(key string) *yaml.Node {
	if o.values[key] == nil && !o.suspect[key] {
		o.failf(o.node, "the %s needs the key %q", o.what, key)
	}
	return o.values[key]
}

// oneOf returns which of some keys is there, or "". More than one is a mistake.
func (o object) oneOf(keys ...string) (found string) {
	for _, key := range keys {
		if o.values[key] != nil && found != "" {
			o.failf(o.values[key], "%q cannot be given together with %q", key, found)
		} else if o.values[key] != nil {
			found = key
		}
	}
	return found
}

func (o object) needOneOf(keys ...string) string {
	found := o.oneOf(keys...)
	if found == "" && !o.hasUnknown {
		o.failf(o.node, "the %s needs one of the keys %s", o.what, strings.Join(keys, ", "))
	}
	return found
}

func (p *parser) list(n *yaml.Node, what string) []*yaml.Node {
	if isEmpty(n) {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		p.failf(n, "expected a list of %s, found %s", what, describe(n))
		return nil
	}
	return n.Content
}

// scalar reads a single value with parse, or returns byDefault.
func scalar[T any](p *parser, n *yaml.Node, what string, byDefault T, parse func(string) (T, error)) T {
	if n == nil {
		return byDefault
	}
	if n.Kind != yaml.ScalarNode || isEmpty(n) {
		p.failf(n, "expected %s, found %s", what, describe(n))
		return byDefault
	}
	v, err := parse(strings.TrimSpace(n.Value))
	if err != nil {
		p.fail(n, err)
		return byDefault
	}
	return v
}

func (p *parser) text(n *yaml.Node, what, byDefault string) string {
	return scalar(p, n, what, byDefault, func(s string) (string, error) { return strings.TrimSpace(s), nil })
}

func (p *parser) number(n *yaml.Node, byDefault float64) float64 {
	return scalar(p, n, "a number", byDefault, text.Number)
}

func (p *parser) numberIn(n *yaml.Node, byDefault, least, greatest float64) float64 {
	v := p.number(n, byDefault)
	if v < least || v > greatest {
		p.failf(n, "expected a number from %v to %v, found %v", least, greatest, v)
	}
	return v
}

func (p *parser) count(n *yaml.Node, byDefault, least int64) int64 {
	v := scalar(p, n, "a whole number", byDefault, text.Integer)
	if n != nil && v < least {
		p.failf(n, "expected a whole number of at least %d, found %d", least, v)
	}
	return v
}

func (p *parser) flag(n *yaml.Node) bool { return scalar(p, n, "true or false", false, text.Bool) }

func (p *parser) duration(n *yaml.Node, byDefault time.Duration) time.Duration {
	return scalar(p, n, "a duration", byDefault, text.Duration)
}

// span reads a duration of at least some length.
func (p *parser) span(n *yaml.Node, byDefault, least time.Duration) time.Duration {
	d := p.duration(n, max(byDefault, least))
	if n == nil {
		return byDefault
	}
	if d < least {
		p.failf(n, "expected a duration of at least %s, found %s", text.FormatDuration(least), n.Value)
	}
	return max(d, least)
}

// moment reads a time in the run: a duration from its start, UTC, or the spacecraft's clock.
func (p *parser) moment(n *yaml.Node, byDefault time.Duration) time.Duration {
	if p.inSpacecraft {
		return scalar(p, n, "a duration from the start", byDefault, signedDuration)
	}
	return scalar(p, n, "a duration from the start, or a UTC time", byDefault, func(s string) (time.Duration, error) {
		return p.dictionary.Clock.Since(s, p.Start)
	})
}

// momentInRun reads a time that must not lie before the start.
func (p *parser) momentInRun(n *yaml.Node, byDefault time.Duration) time.Duration {
	t := p.moment(n, byDefault)
	if t < 0 {
		p.failf(n, "%s is before the start, %s", n.Value, p.Start.Format(time.RFC3339))
	}
	return max(t, 0)
}
