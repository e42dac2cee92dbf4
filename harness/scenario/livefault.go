package scenario

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Words are named values, each written as in a scenario.
type Words map[string]string

// UnmarshalJSON reads an object of strings, numbers and booleans.
func (w *Words) UnmarshalJSON(data []byte) error {
	var values map[string]json.RawMessage
	if err := json.Unmarshal(data, &values); err != nil {
		return errors.New("expected an object of names and values")
	}
	*w = Words{}
	for name, value := range values {
		s := string(value)
		if strings.ContainsAny(s[:1], "{[n") {
			return fmt.Errorf("%q must be a string, a number, true or false", name)
		}
		if s[0] == '"' {
			_ = json.Unmarshal(value, &s) // it has been read once
		}
		(*w)[name] = s
	}
	return nil
}

// LiveFaultKeys returns the keys that a kind of fault takes when it is injected into a run, beside
// kind; or false if it cannot be. It starts at once, so "for" stands in place of a scenario's times.
func LiveFaultKeys(kind string) (keys []string, ok bool) {
	for _, key := range faultKeys[kind] {
		if key == "to" {
			keys = append(keys, "for")
		} else if key != "at" && key != "from" && key != "frame" {
			keys = append(keys, key)
		}
	}
	return keys, faultKeys[kind] != nil && kind != string(channel.CutStart)
}

// LiveFault reads the fault of some number, from 1, that is injected at a time. Without
// the key "for" it strikes once, or on a sensor lasts to the end.
func (s *Scenario) LiveFault(keys Words, at time.Duration, number int) (*Fault, error) {
	kinds := FaultKinds()
	if keys["kind"] == "" {
		return nil, errors.New(`it needs the key "kind"`)
	}
	i, err := text.MatchChoice("fault", keys["kind"], faultChoices(kinds))
	if err != nil {
		return nil, err
	}
	valid, ok := LiveFaultKeys(kinds[i])
	if !ok {
		return nil, fmt.Errorf("%s cannot strike a stream that has started: use dropout", kinds[i])
	}
	n := &yaml.Node{Kind: yaml.MappingNode}
	add := func(key, value string) { n.Content = append(n.Content, word(key), word(value)) }
	start := "at"
	if !slices.Contains(faultKeys[kinds[i]], start) {
		start = "from"
	}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if _, err := text.MatchChoice(kinds[i]+" key", key, keyChoices(append(valid, "kind"))); err != nil {
			return nil, err
		}
		if fold(key) != "for" {
			add(key, keys[key])
			continue
		}
		length, err := text.Duration(keys[key])
		if err != nil {
			return nil, fmt.Errorf("for: %w", err)
		}
		start = "from"
		add("to", text.FormatDuration(min(at+length, text.MaxDuration)))
	}
	add(start, text.FormatDuration(at))

	p := &parser{Scenario: s, dictionary: s.Kind.Dictionary, written: Forever, fromFlag: map[*yaml.Node]string{}}
	for i := 0; i < len(n.Content); i += 2 {
		if key := n.Content[i].Value; key != "to" && key != start {
			p.fromFlag[n.Content[i+1]] = key
		}
	}
	f := p.fault(n)
	if len(p.errors) > 0 && p.errors[0].File == s.Name {
		return nil, p.errors[0].Err
	}
	if len(p.errors) > 0 {
		return nil, fmt.Errorf("%s: %w", p.errors[0].File, p.errors[0].Err)
	}
	f.Name = fmt.Sprintf("live %s %d", f.Kind, number)
	f.Position = Position{File: "at " + text.FormatDuration(at)}
	return f, nil
}
