package scenario

import (
	"maps"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/text"
)

const maxParams = 10_000

var (
	paramName       = text.Regexp(`^[A-Za-z_]\w*$`)
	ambiguousNumber = text.Regexp(`^[-+]?(0\d+|\d+,\d+)$`)
	paramReference  = text.Regexp(`\$[A-Za-z_]\w*`)
)

// expandAll writes out a scenario's params, and returns the overrides that name no param and so must be settings.
func (p *parser) expandAll(root *yaml.Node) (settings []pair) {
	p.size, _, _ = measurer{}.measure(root, 0) // it passed as it was read
	p.params = map[string]*yaml.Node{}
	p.folded = map[string]*yaml.Node{}
	p.starlark = starlark.StringDict{}
	var section *yaml.Node
	for _, entry := range p.pairs(root, "sections") {
		if fold(entry.key.Value) == "params" {
			section = entry.value
		}
	}
	for _, entry := range p.pairs(section, "params") {
		if !paramName().MatchString(entry.key.Value) {
			p.failf(entry.key, "a param's name is letters, digits and _, found %.60q", entry.key.Value)
		} else if len(p.params) == maxParams {
			p.failf(entry.key, "the scenario is over the limit of %d params", maxParams)
			return nil
		}
		p.params[entry.key.Value] = entry.value
		p.folded[fold(entry.key.Value)] = entry.value
	}
	for _, set := range p.options.Set {
		name, value, ok := strings.Cut(set, "=")
		key := &yaml.Node{Value: name}
		node := &yaml.Node{Kind: yaml.ScalarNode, Value: value}
		p.fromFlag[key] = "--set " + set
		p.fromFlag[node] = "--set " + set
		if !ok {
			p.failf(key, "expected NAME=VALUE")
		} else if old := p.param(name); old != nil {
			*old = *node // in place, so that the resolved scenario shows it
			p.fromFlag[old] = p.fromFlag[node]
		} else {
			settings = append(settings, pair{key, node})
		}
	}
	for name, value := range p.params {
		p.starlark[name] = toStarlark(value)
	}
	p.substitute(root, section, 0)
	return settings
}

func (p *parser) paramNames() []string { return slices.Sorted(maps.Keys(p.params)) }

func (p *parser) param(name string) *yaml.Node { return p.folded[fold(name)] }

// copyOf returns a param's value, to stand at some depth in place of a reference.
func (p *parser) copyOf(param, reference *yaml.Node, depth int) *yaml.Node {
	s, _, err := measurer{}.measure(param, depth)
	if err == nil && !p.size.add(s) {
		err = errTooMany
	}
	if err != nil {
		p.fail(reference, err)
		p.failures += maxErrors // those that follow would say the same
		return reference
	}
	c := expand(param)
	if flag, ok := p.fromFlag[param]; ok {
		p.fromFlag[c] = flag
	}
	return c
}

// substitute replaces each value that is $name by that param, except within skip.
func (p *parser) substitute(n, skip *yaml.Node, depth int) {
	for i, child := range n.Content {
		name, isReference := strings.CutPrefix(child.Value, "$")
		switch {
		case p.failures >= maxErrors:
			return
		case child == skip || n.Kind == yaml.MappingNode && i%2 == 0:
		case depth == 0 && child.Kind == yaml.MappingNode && child == valueOf(n, "computer"): // there $name is a command's argument
		case !isReference || !paramName().MatchString(name):
			p.substitute(child, skip, depth+1)
		case p.param(name) == nil:
			p.fail(child, text.Unknown("param", name, p.paramNames()))
		default:
			n.Content[i] = p.copyOf(p.param(name), child, depth+1)
		}
	}
}

// toStarlark gives a param to scripts and conditions. A duration becomes seconds.
func toStarlark(n *yaml.Node) starlark.Value {
	switch n.Kind {
	case yaml.SequenceNode:
		items := make(starlark.Tuple, len(n.Content))
		for i, item := range n.Content {
			items[i] = toStarlark(item)
		}
		return items
	case yaml.MappingNode:
		entries := starlark.NewDict(len(n.Content) / 2)
		for i := 0; i < len(n.Content); i += 2 {
			_ = entries.SetKey(starlark.String(n.Content[i].Value), toStarlark(n.Content[i+1])) // a string is always a valid key
		}
		entries.Freeze()
		return entries
	}
	if n.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) == 0 {
		if v, err := text.Integer(n.Value); err == nil {
			return starlark.MakeInt64(v)
		}
		if v, err := text.Number(n.Value); err == nil {
			return starlark.Float(v)
		}
		if v, err := text.Duration(n.Value); err == nil {
			return starlark.Float(v.Seconds())
		}
		if v, err := text.Bool(n.Value); err == nil {
			return starlark.Bool(v)
		}
		if _, err := text.Number(n.Value); ambiguousNumber().MatchString(strings.TrimSpace(n.Value)) {
			return ambiguous{starlark.String(n.Value), err}
		}
	}
	return starlark.String(n.Value)
}

// ambiguous is a param such as 010. It may be a name, so it is a mistake only if a script or a condition uses it.
type ambiguous struct {
	starlark.Value
	error
}

func (a ambiguous) Type() string { return "ambiguous number " + a.String() }
