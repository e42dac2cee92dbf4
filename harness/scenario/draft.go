package scenario

import (
	"errors"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Draft is a resolved scenario that can be changed, and read again. Its methods return a changed copy.
type Draft struct {
	of   *Scenario
	root *yaml.Node
}

// Draft returns s as a draft.
func (s *Scenario) Draft() Draft {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(s.Resolved), &document); err != nil {
		panic(err) // it was written by the same library
	}
	return Draft{s, document.Content[0]}
}

func (d Draft) section(key string) *yaml.Node {
	for i := 0; i < len(d.root.Content); i += 2 {
		if d.root.Content[i].Value == key {
			return d.root.Content[i+1]
		}
	}
	return &yaml.Node{Kind: yaml.SequenceNode}
}

// with replaces a section, or takes it out if it is nil or empty.
func (d Draft) with(key string, value *yaml.Node) Draft {
	root := &yaml.Node{Kind: yaml.MappingNode}
	for _, name := range sections {
		n := d.section(name)
		if name == key {
			n = value
		}
		if n != nil && (n.Kind == yaml.ScalarNode || len(n.Content) > 0) {
			root.Content = append(root.Content, word(name), n)
		}
	}
	return Draft{d.of, root}
}

// Set gives a section a single value.
func (d Draft) Set(key, value string) Draft {
	return d.with(key, word(value))
}

// Append adds entries, each written as YAML, to the list of commands, faults or expectations.
func (d Draft) Append(key string, entries ...string) (Draft, error) {
	list := *d.section(key)
	list.Content = slices.Clone(list.Content)
	list.Style = 0
	for _, entry := range entries {
		var document yaml.Node
		if err := yaml.Unmarshal([]byte(entry), &document); err != nil {
			return d, err
		}
		list.Content = append(list.Content, document.Content...)
	}
	return d.with(key, &list), nil
}

func entrySize(n *yaml.Node) int {
	if n.Kind == yaml.MappingNode {
		return 2
	}
	return 1
}

// Len returns the number of entries in a section.
func (d Draft) Len(key string) int { return len(d.section(key).Content) / entrySize(d.section(key)) }

// Remove takes out a section's entries from one up to another.
func (d Draft) Remove(key string, from, to int) Draft {
	n := *d.section(key)
	n.Content = slices.Delete(slices.Clone(n.Content), from*entrySize(&n), to*entrySize(&n))
	return d.with(key, &n)
}

// Without takes out a whole section.
func (d Draft) Without(key string) Draft { return d.with(key, nil) }

// String returns the draft as YAML.
func (d Draft) String() string {
	text, _ := encode(d.root) // its nodes have been read or written before
	return text
}

func encode(root *yaml.Node) (string, error) {
	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(root), encoder.Close())
	return out.String(), err
}

// Read reads the draft as a scenario of the same name. The files that it names must not have changed.
func (d Draft) Read(o Overrides) (*Scenario, error) {
	options := d.of.options
	options.Overrides = o
	s, err := Read(d.of.Name, strings.NewReader(d.String()), options)
	if err != nil {
		return nil, err
	}
	if err := checkUnchanged(d.of.Inputs, s.Inputs); err != nil {
		return nil, err
	}
	return s, nil
}
