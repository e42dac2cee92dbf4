package scenario

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// behaviour reads a spacecraft's keys telemetry, values, effects and software. D is the dictionary of its definition alone.
func (p *parser) behaviour(keys *yaml.Node, d *dict.Dictionary) custom.Behaviour {
	p.dictionary = d
	p.Start = d.Start
	p.Duration = text.MaxDuration
	p.written = text.MaxDuration
	p.inSpacecraft = true
	var b custom.Behaviour
	for _, section := range p.pairs(keys, "sections") {
		switch fold(section.key.Value) {
		case "telemetry":
			b.Telemetry = p.telemetry(section.value)
		case "values":
			b.Values = p.parameterModels(section.value)
		case "effects":
			p.effects(section.value, &b)
		case "software":
			p.software(section.value, &b)
		}
	}
	for _, l := range p.Linked {
		p.adopt(Errors{{Position: l.Position, Err: errors.New("a link belongs in a scenario's instruments")}})
	}
	return b
}

// oneOrMore returns the items of a list, or else the node alone.
func oneOrMore(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}

func (p *parser) telemetry(section *yaml.Node) []custom.Cadence {
	cadences := []custom.Cadence{}
	for _, entry := range p.namedPairs(section, "packets and their cadences") {
		packet, err := p.parameters().packet(entry.key.Value)
		if err != nil {
			p.fail(entry.key, err)
			continue
		}
		for _, n := range oneOrMore(entry.value) {
			cadences = append(cadences, p.cadence(n, packet.Name))
		}
	}
	return cadences
}

// The limits of a cadence. A frame's header has six bits for its channel at most.
const (
	shortestCadence = 10 * time.Microsecond
	longestBurst    = 100_000
	lastChannel     = 63
)

func (p *parser) cadence(n *yaml.Node, packet string) custom.Cadence {
	if n.Kind == yaml.ScalarNode {
		return custom.Cadence{Packet: packet, Every: p.span(n, time.Second, shortestCadence)}
	}
	o := p.object(n, "cadence", "every", "at", "burst", "spacing", "while", "channel")
	atMost := func(key string, least, most int64) int {
		v := p.count(o.get(key), least, least)
		if v > most {
			p.failf(o.get(key), "expected a whole number from %d to %d, found %d", least, most, v)
		}
		return int(min(v, most))
	}
	c := custom.Cadence{
		Packet:  packet,
		Every:   p.span(o.need("every"), time.Second, shortestCadence),
		At:      p.duration(o.get("at"), 0),
		Burst:   atMost("burst", 1, longestBurst),
		Spacing: p.duration(o.get("spacing"), 0),
		While:   p.while(o.get("while"), nil),
		Channel: atMost("channel", 0, lastChannel),
	}
	if c.Burst > 1 && max(c.Spacing, 1) > (c.Every-1)/time.Duration(c.Burst-1) {
		p.failf(n, "a burst of %d does not end within its %s", c.Burst, text.FormatDuration(c.Every))
	}
	return c
}

// softwareHooks has the arguments of each function that the spacecraft calls.
var softwareHooks = map[string][]string{
	"start": {"sc"}, "tick": {"sc"}, "command": {"sc", "cmd"}, "refused": {"sc", "cmd", "reason"},
}

func (p *parser) software(n *yaml.Node, b *custom.Behaviour) {
	if isEmpty(n) {
		return
	}
	if n.Kind == yaml.MappingNode {
		o := p.object(n, "software", "script", "every")
		b.Tick = p.span(o.get("every"), 0, time.Millisecond)
		n = o.need("script")
		if n == nil {
			return
		}
	}
	name, open := p.input(n, maxScriptSize)
	if open == nil {
		return
	}
	source, err := readScript(open)
	if err == nil {
		b.Software, err = signal.CompileProgram(name, source, nil)
	}
	if err == nil {
		err = checkHooks(name, b.Software)
	}
	if err != nil {
		p.fail(n, err)
	}
}

func checkHooks(name string, software *signal.Program) error {
	hooks := 0
	for _, function := range software.Functions() {
		args, isHook := softwareHooks[function]
		if !isHook {
			continue
		}
		hooks++
		if f := software.Function(function); f.NumParams() != len(args) {
			return fmt.Errorf("%s: it must be written def %s(%s)", f.Position(), function, strings.Join(args, ", "))
		}
	}
	if hooks == 0 {
		return fmt.Errorf("%s has none of the functions start, tick, command and refused, so it would never run", name)
	}
	return nil
}
