package scenario

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/internal/where"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

func (p *parser) effects(section *yaml.Node, b *custom.Behaviour) {
	b.Effects = map[string][]custom.Effect{}
	commands := p.dictionary.Commands
	names := make([]string, len(commands))
	for i, c := range commands {
		names[i] = c.Name
	}
	for _, entry := range p.namedPairs(section, "commands and their effects") {
		i, isCommand := dict.FindName(entry.key.Value, names)
		switch name := entry.key.Value; {
		case name == "accepted" || !isCommand && fold(name) == "accepted":
			b.Accepted = p.effectList(entry.value, commands)
		case name == "refused" || !isCommand && fold(name) == "refused":
			b.Refused = p.effectList(entry.value, commands)
			if slices.ContainsFunc(b.Refused, func(e custom.Effect) bool { return e.Refuse != "" }) {
				p.failf(entry.value, "these are the effects of a command that is already refused")
			}
		case isCommand:
			b.Effects[names[i]] = append(b.Effects[names[i]], p.effectList(entry.value, commands[i:i+1])...)
		default:
			p.fail(entry.key, text.Unknown("command", name, append(names, "accepted", "refused")))
		}
	}
}

// effectList reads the effects of any of some commands.
func (p *parser) effectList(n *yaml.Node, of []*dict.Command) (effects []custom.Effect) {
	fields := commandFields(of)
	for _, item := range oneOrMore(n) {
		o := p.object(item, "effect", "while", "refuse", "after", "set", "add", "send")
		for _, key := range []string{"after", "set", "add", "send"} {
			o.oneOf("refuse", key)
		}
		if o.get("refuse") == nil && o.get("set") == nil && o.get("add") == nil && o.get("send") == nil {
			o.needOneOf("set", "add", "send", "refuse")
		}
		effect := custom.Effect{
			While:  p.while(o.get("while"), fields),
			Refuse: p.text(o.get("refuse"), "a reason", ""),
			After:  p.duration(o.get("after"), 0),
			Set:    p.assignments(o.get("set"), fields, p.parameters().general),
			Add:    p.additions(o.get("add"), fields),
		}
		if o.get("send") != nil {
			effect.Send = p.replies(o.get("send"), fields)
		}
		effects = append(effects, effect)
	}
	return effects
}

// commandFields returns the first field of each name in some commands.
func commandFields(commands []*dict.Command) (fields []*dict.Field) {
	seen := map[string]bool{}
	for _, c := range commands {
		for i := 0; c.Layout != nil && i < len(c.Layout.Fields); i++ {
			if f := &c.Layout.Fields[i]; !seen[f.Name] {
				seen[f.Name] = true
				fields = append(fields, f)
			}
		}
	}
	return fields
}

func (p *parser) assignments(n *yaml.Node, command []*dict.Field, find func(string) (parameter, error)) (all []custom.Assignment) {
	for _, entry := range p.namedPairs(n, "parameters and their values") {
		to, err := find(entry.key.Value)
		if err != nil {
			p.fail(entry.key, err)
			continue
		}
		a := custom.Assignment{Parameter: to.name(), From: p.reference(entry.value, command)}
		if a.From == "" {
			a.Value = p.readings(entry.value, to)
		}
		if most := to.fields[0].MaxLen(); len(a.Value) > most {
			p.failf(entry.value, "%s holds at most %d, found %d values", to.name(), most, len(a.Value))
		}
		all = append(all, a)
	}
	return all
}

func (p *parser) additions(n *yaml.Node, command []*dict.Field) (all []custom.Assignment) {
	for _, entry := range p.namedPairs(n, "parameters and what to add") {
		to, err := p.parameters().general(entry.key.Value)
		if err != nil {
			p.fail(entry.key, err)
			continue
		}
		if f := to.fields[0]; isTextual(f) || f.IsList(true) {
			p.failf(entry.key, "%s is no single number, so nothing can be added to it", f.Name)
		}
		a := custom.Assignment{Parameter: to.name(), From: p.reference(entry.value, command)}
		if a.From == "" {
			a.Value = []dict.Reading{scalar(p, entry.value, "a number", dict.Reading{}, dict.ParseNumber)}
		}
		all = append(all, a)
	}
	return all
}

// reference returns what a value written $NAME stands for, and "" for any other value.
func (p *parser) reference(n *yaml.Node, command []*dict.Field) string {
	name, isReference := strings.CutPrefix(n.Value, "$")
	if !isReference || name == "" {
		return ""
	}
	var names []string
	for _, f := range command {
		names = append(names, f.Name)
	}
	if i, ok := dict.FindName(name, names); ok {
		return names[i]
	}
	if name == custom.FromCommand || name == custom.FromReason {
		return name
	}
	from, err := p.parameters().general(name)
	if err != nil {
		p.fail(n, text.Unknown("argument or parameter", name, slices.Concat(names, p.parameters().names)))
		return name
	}
	return from.name()
}

// replies reads PACKET, {PACKET: {PARAMETER: value}}, or a list of those.
func (p *parser) replies(n *yaml.Node, command []*dict.Field) (replies []custom.Reply) {
	for _, item := range oneOrMore(n) {
		entries := []pair{{key: item}}
		if item.Kind != yaml.ScalarNode {
			entries = p.namedPairs(item, "packets and their values")
		}
		for _, entry := range entries {
			packet, err := p.parameters().packet(entry.key.Value)
			if err != nil {
				p.fail(entry.key, err)
				continue
			}
			find := func(name string) (parameter, error) { return parameterIn(packet, name) }
			replies = append(replies, custom.Reply{Packet: packet.Name, Values: p.assignments(entry.value, command, find)})
		}
	}
	return replies
}

// argumentReference matches a string or a name in backticks, which is left alone; and $NAME.
var argumentReference = text.Regexp(`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|` + "`[^`]+`" + `|\$\w+(?:\.\w+)*`)

// while reads a condition on the parameters, and on the fields of a command.
func (p *parser) while(n *yaml.Node, command []*dict.Field) *custom.Condition {
	if n == nil {
		return nil
	}
	written := argumentReference().ReplaceAllStringFunc(oneLine.Replace(p.text(n, "a condition", "True")), func(match string) string {
		if match[0] == '$' {
			return "`" + match + "`"
		}
		return match
	})
	state := dict.Record{Name: "spacecraft"}
	for _, name := range p.parameters().names {
		state.Fields = append(state.Fields, valueField(name, p.parameters().fields[name][0]))
	}
	for _, f := range command {
		state.Fields = append(state.Fields, valueField("$"+f.Name, f))
	}
	record, err := dict.MakeRecord(state)
	if err != nil {
		p.fail(n, err)
		return nil
	}
	c, err := where.Compile(written, p.dictionary, record, p.Start)
	if err != nil {
		p.fail(n, err)
		return nil
	}
	return &custom.Condition{Record: record, Reads: where.Fields(c), Holds: c.Holds}
}

// valueField returns a field that can hold the values of another as they are, with no layout and no calibration.
func valueField(name string, of *dict.Field) dict.Field {
	f := dict.Field{Name: name, Unit: of.Unit, Doc: of.Doc}
	switch {
	case isTextual(of):
		f.Kind = dict.Text
		return f
	case of.Calibrated() && !of.Labelled:
		f.Kind = dict.Float
		f.Width = 64
	default:
		f.Kind = of.Kind
		f.Width = of.Width
		f.Encoding = of.Encoding
		f.Labelled = of.Labelled
		f.States = of.States
		f.StateRanges = of.StateRanges
	}
	f.Place = dict.AfterPrevious
	if of.IsList(true) {
		f.Count = 1
	}
	return f
}
