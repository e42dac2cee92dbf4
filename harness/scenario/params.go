package scenario

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// Limits on a scenario once its aliases and params are written out.
const (
	MaxNodes = 2_000_000
	MaxDepth = 64
)

var (
	paramName      = regexp.MustCompile(`^[A-Za-z_]\w*$`)
	paramReference = regexp.MustCompile(`\$[A-Za-z_]\w*`)
)

// expandAll returns the scenario with its aliases and params written out, and
// the overrides that name no param and so must be settings.
func (p *parser) expandAll(root *yaml.Node) (expanded *yaml.Node, settings []pair) {
	if root = p.expand(root, 0); p.failures > 0 {
		return nil, nil
	}
	p.params, p.starlark = map[string]*yaml.Node{}, starlark.StringDict{}
	var section *yaml.Node
	for _, entry := range p.pairs(root, "sections") {
		if strings.EqualFold(entry.key.Value, "params") {
			section = entry.value
		}
	}
	for _, entry := range p.pairs(section, "params") {
		if !paramName.MatchString(entry.key.Value) {
			p.failf(entry.key, "a param's name is letters, digits and _, found %q", entry.key.Value)
		}
		p.params[entry.key.Value] = entry.value
	}
	for _, set := range p.options.Set {
		name, value, ok := strings.Cut(set, "=")
		key, node := &yaml.Node{Value: name}, &yaml.Node{Kind: yaml.ScalarNode, Value: value}
		p.fromFlag[key], p.fromFlag[node] = "--set "+set, "--set "+set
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
	return root, settings
}

func (p *parser) paramNames() []string { return slices.Sorted(maps.Keys(p.params)) }

func (p *parser) param(name string) *yaml.Node {
	if n := p.params[name]; n != nil {
		return n
	}
	names := p.paramNames()
	if i, err := text.Match("param", name, names); err == nil {
		return p.params[names[i]]
	}
	return nil
}

// expand copies a node with its aliases and merge keys written out, and its comments left behind.
func (p *parser) expand(n *yaml.Node, depth int) *yaml.Node {
	if p.nodes++; p.nodes > MaxNodes || depth > MaxDepth {
		if p.failures == 0 {
			p.failf(n, "with its aliases and params written out, the scenario is over the limit of %d values or %d levels", MaxNodes, MaxDepth)
		}
		p.nodes = MaxNodes
		return &yaml.Node{Kind: yaml.ScalarNode}
	}
	if n.Kind == yaml.AliasNode {
		return p.expand(n.Alias, depth+1)
	}
	c := &yaml.Node{Kind: n.Kind, Style: n.Style, Tag: n.Tag, Value: n.Value, Line: n.Line, Column: n.Column}
	if flag, ok := p.fromFlag[n]; ok {
		p.fromFlag[c] = flag
	}
	for _, child := range n.Content {
		c.Content = append(c.Content, p.expand(child, depth+1))
	}
	for i := 0; c.Kind == yaml.MappingNode && i < len(c.Content); i += 2 {
		if from := c.Content[i+1]; c.Content[i].Tag == "!!merge" && from.Kind == yaml.MappingNode {
			c.Content = merge(slices.Delete(c.Content, i, i+2), from.Content)
			break
		}
	}
	return c
}

// merge adds to a mapping's keys and values those of another that it lacks.
func merge(into, from []*yaml.Node) []*yaml.Node {
	has := map[string]bool{}
	for i := 0; i < len(into); i += 2 {
		has[into[i].Value] = true
	}
	for i := 0; i < len(from); i += 2 {
		if !has[from[i].Value] {
			into = append(into, from[i], from[i+1])
		}
	}
	return into
}

// substitute replaces each value that is $name by that param, except within skip.
func (p *parser) substitute(n, skip *yaml.Node, depth int) {
	for i, child := range n.Content {
		name, isReference := strings.CutPrefix(child.Value, "$")
		switch {
		case child == skip || n.Kind == yaml.MappingNode && i%2 == 0:
		case !isReference || !paramName.MatchString(name):
			p.substitute(child, skip, depth+1)
		case p.param(name) == nil:
			p.fail(child, text.Unknown("param", name, p.paramNames()))
		default:
			n.Content[i] = p.expand(p.param(name), depth)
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
		} else if v, err := text.Number(n.Value); err == nil {
			return starlark.Float(v)
		} else if v, err := text.Duration(n.Value); err == nil {
			return starlark.Float(v.Seconds())
		} else if v, err := text.Bool(n.Value); err == nil {
			return starlark.Bool(v)
		}
	}
	return starlark.String(n.Value)
}
