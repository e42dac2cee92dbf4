package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// parameter is what a model can drive in a user's spacecraft: the fields of one name, in one packet or in all.
type parameter struct {
	// signal is its key among the drives.
	signal string
	fields []*dict.Field
}

func (p parameter) name() string { return p.fields[0].Name }

// parameterIndex finds parameters by the names that people write.
type parameterIndex struct {
	packets     []*dict.Record
	packetNames []string
	names       []string
	fields      map[string][]*dict.Field
}

// simulatedPackets leaves out the last of a user's spacecraft's records, which is that of packets with no definition.
func simulatedPackets(d *dict.Dictionary) []*dict.Record { return d.Records[:len(d.Records)-1] }

func (p *parser) parameters() *parameterIndex {
	if p.parameterIndex != nil {
		return p.parameterIndex
	}
	index := &parameterIndex{fields: map[string][]*dict.Field{}}
	for _, r := range simulatedPackets(p.dictionary) {
		index.packets = append(index.packets, r)
		index.packetNames = append(index.packetNames, r.Name)
		for i := range r.Fields {
			f := &r.Fields[i]
			if f.Width == 0 {
				continue
			}
			if index.fields[f.Name] == nil {
				index.names = append(index.names, f.Name)
			}
			index.fields[f.Name] = append(index.fields[f.Name], f)
		}
	}
	p.parameterIndex = index
	return index
}

func (x *parameterIndex) packet(name string) (*dict.Record, error) {
	if i, ok := dict.FindName(name, x.packetNames); ok {
		return x.packets[i], nil
	}
	return nil, text.Unknown("packet", name, x.packetNames)
}

// general returns a parameter in every packet that has it.
func (x *parameterIndex) general(name string) (parameter, error) {
	if x.fields[name] == nil {
		i, ok := dict.FindName(name, x.names)
		if !ok {
			return parameter{}, text.Unknown("parameter", name, x.names)
		}
		name = x.names[i]
	}
	return parameter{signal: name, fields: x.fields[name]}, nil
}

// parameterIn returns a parameter in one packet. Its name may leave out the packet's, where it opens with that.
func parameterIn(packet *dict.Record, name string) (parameter, error) {
	i, err := packet.Lookup(name)
	if err != nil {
		var failed error
		if i, failed = packet.Lookup(packet.Name + "." + name); failed != nil {
			return parameter{}, err
		}
	}
	f := &packet.Fields[i]
	if f.Width == 0 {
		return parameter{}, fmt.Errorf("%s is worked out by the decoder, and not sent", f.Name)
	}
	return parameter{signal: signal.InPacket(packet.Name, f.Name), fields: []*dict.Field{f}}, nil
}

// find takes PARAMETER or PACKET.PARAMETER.
func (x *parameterIndex) find(name string) (parameter, error) {
	found, err := x.general(name)
	for dot := range len(name) {
		if err == nil || name[dot] != '.' {
			continue
		}
		if packet, unknown := x.packet(name[:dot]); unknown == nil {
			return parameterIn(packet, name[dot+1:])
		}
	}
	if err != nil {
		err = text.Unknown("parameter or packet", name, slices.Concat(x.packetNames, x.names))
	}
	return found, err
}

// signalsNamed returns that of a parameter, or all those of a packet.
func (x *parameterIndex) signalsNamed(name string) (signals []string, err error) {
	found, err := x.find(name)
	if err == nil {
		return []string{found.signal}, nil
	}
	packet, unknown := x.packet(name)
	if unknown != nil {
		return nil, err
	}
	for i := range packet.Fields {
		if f := &packet.Fields[i]; sim.Patterned(f) {
			signals = append(signals, signal.InPacket(packet.Name, f.Name))
		}
	}
	if signals == nil {
		return nil, fmt.Errorf("%s holds no measurement", packet.Name)
	}
	return signals, nil
}

// namedPairs is pairs for keys that are a definition's names, of which two may differ only in case.
func (p *parser) namedPairs(n *yaml.Node, what string) (all []pair) {
	if isEmpty(n) || n.Kind != yaml.MappingNode {
		return p.pairs(n, what)
	}
	seen := map[string]*yaml.Node{}
	for i := 0; i < len(n.Content); i += 2 {
		key := n.Content[i]
		if first := seen[key.Value]; first != nil {
			p.failf(key, "%.80q is given twice; the first is on line %d", key.Value, first.Line)
			continue
		}
		seen[key.Value] = key
		all = append(all, pair{key: key, value: n.Content[i+1]})
	}
	return all
}

// parameterModels reads a mapping of parameters to models, and of packets to such mappings.
func (p *parser) parameterModels(section *yaml.Node) map[string]sim.Model {
	models := map[string]sim.Model{}
	lines := map[string]int{}
	add := func(entry pair, to parameter, err error) {
		switch {
		case err != nil:
			p.fail(entry.key, err)
		case lines[to.signal] > 0:
			p.failf(entry.key, "%s is given twice; the first is on line %d", to.name(), lines[to.signal])
		default:
			lines[to.signal] = entry.key.Line
			models[to.signal] = p.parameterModel(entry.value, to)
		}
	}
	for _, entry := range p.namedPairs(section, "parameters and their models") {
		to, err := p.parameters().find(entry.key.Value)
		isModel := entry.value.Kind != yaml.MappingNode || hasKey(entry.value, parameterModelKinds...)
		packet, unknown := p.parameters().packet(entry.key.Value)
		if unknown != nil || err == nil && isModel {
			add(entry, to, err)
			continue
		}
		for _, inner := range p.namedPairs(entry.value, packet.Name+"'s parameters and their models") {
			to, err := parameterIn(packet, inner.key.Value)
			add(inner, to, err)
		}
	}
	p.reportAbsentColumns()
	return models
}

var parameterModelKinds = append([]string{"value", "counter", "cycle", "elements"}, modelKinds...)

func (p *parser) parameterModel(n *yaml.Node, to parameter) sim.Model {
	f := to.fields[0]
	if f.Layout != nil && f.Layout.Check != nil {
		p.failf(n, "%s is a checksum, which is worked out; the fault bad_checksum spoils it", f.Name)
		return nil
	}
	if !hasKey(n, "elements") {
		return p.elementModel(n, to)
	}
	items := p.list(p.object(n, "model", "elements").get("elements"), "models")
	if !f.IsList(true) {
		p.failf(n, "%s is not a list, so it has no elements", f.Name)
	} else if len(items) > f.MaxLen() {
		p.failf(n, "%s has at most %d elements, found %d", f.Name, f.MaxLen(), len(items))
	}
	elements := make(signal.Elements, len(items))
	for k, item := range items {
		elements[k] = p.elementModel(item, to)
	}
	return elements
}

func (p *parser) elementModel(n *yaml.Node, to parameter) sim.Model {
	f := to.fields[0]
	for _, key := range []string{"value", "constant"} {
		if hasKey(n, key) {
			n = p.object(n, "model", key).get(key)
		}
	}
	switch {
	case n.Kind == yaml.ScalarNode && n.Style == 0 && n.Value == "default" && !slices.Contains(f.Labels(), n.Value):
		return signal.Default{}
	case n.Kind == yaml.ScalarNode:
		return signal.Cycle{p.reading(n, to)}
	case hasKey(n, "cycle"):
		cycle := signal.Cycle(p.readings(p.object(n, "model", "cycle").get("cycle"), to))
		if len(cycle) == 0 {
			p.failf(n, "expected a list of at least one value")
		}
		return cycle
	case isTextual(f):
		p.failf(n, "%s is no number: give it a value, or a cycle of values", f.Name)
		return nil
	case hasKey(n, "counter"):
		o := p.object(p.object(n, "model", "counter").get("counter"), "counter", "from", "step", "modulo")
		return signal.Tally{
			From:   p.count(o.get("from"), 0, math.MinInt64),
			Step:   p.count(o.get("step"), 1, math.MinInt64),
			Modulo: p.count(o.get("modulo"), 0, 1),
		}
	}
	numberLabels(n, f)
	return p.signalModel(n, target{Signal: dict.Signal{Name: to.signal, Unit: f.Unit, Period: time.Second}, field: f.Name})
}

func isTextual(f *dict.Field) bool { return f.Kind == dict.String || f.Kind == dict.Bytes }

// numberLabels puts numbers in place of the labels that stand for the levels of a model, as in a step from one state to another.
func numberLabels(n *yaml.Node, f *dict.Field) {
	for i, child := range n.Content {
		numberLabels(child, f)
		isLevel := n.Kind == yaml.MappingNode && i%2 == 1 && slices.Contains([]string{"before", "after", "low", "high"}, fold(n.Content[i-1].Value))
		if !isLevel {
			continue
		}
		if level, err := f.Parse(child.Value, false); err == nil && level.Kind() >= dict.BoolReading {
			*child = yaml.Node{Kind: yaml.ScalarNode, Value: level.Number().String(), Line: child.Line, Column: child.Column}
		}
	}
}

// readings reads one value, or a list of them.
func (p *parser) readings(n *yaml.Node, to parameter) []dict.Reading {
	if n.Kind != yaml.SequenceNode {
		return []dict.Reading{p.reading(n, to)}
	}
	all := make([]dict.Reading, len(n.Content))
	for k, item := range n.Content {
		all[k] = p.reading(item, to)
	}
	return all
}

// reading reads a value that every field of a parameter can send.
func (p *parser) reading(n *yaml.Node, to parameter) (value dict.Reading) {
	if n.Kind != yaml.ScalarNode || isEmpty(n) {
		p.failf(n, "expected a value of %s, found %s", to.name(), describe(n))
		return value
	}
	for _, f := range to.fields {
		var err error
		value, err = f.Parse(yamlNumber(n, f), false)
		if err == nil {
			err = checkSendable(f, value)
		}
		if err != nil {
			p.failf(n, "%s: %w", f.Name, err)
			break
		}
	}
	return value
}

// yamlNumber returns a scalar's text, with YAML's .nan and .inf spelt as elsewhere.
func yamlNumber(n *yaml.Node, f *dict.Field) string {
	if lower := strings.ToLower(n.Value); !isTextual(f) && (lower == ".nan" || strings.HasSuffix(lower, ".inf")) {
		return strings.Replace(lower, ".", "", 1)
	}
	return n.Value
}

func checkSendable(f *dict.Field, value dict.Reading) error {
	if c := f.Calibration; c != nil && len(c.Contexts)+len(c.Formula) > 0 {
		return nil // its range may rest on other fields
	}
	if value.Kind() == dict.FloatReading && f.Kind != dict.Float && !f.Calibrated() {
		value = dict.FloatOf(math.Round(value.Float()))
	}
	return f.Append(&dict.Value{}, value, nil)
}
