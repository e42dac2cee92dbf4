package xtce

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// A family is a container that may be a root, with all that are derived from it.
type family struct {
	from *container
	root *custom.Container
	// packets has the layouts of its concrete containers.
	packets     []*layout
	spacePacket bool
}

// A planter grows the trees of containers.
type planter struct {
	*reader
	names   map[*container]string
	reached map[*container]bool
}

// layOutPackets returns the roots, the likeliest first.
func (r *reader) layOutPackets() ([]*custom.Container, error) {
	// The decoder has records of its own by these two names.
	p := planter{reader: r, names: recordNames(r.containers.all, dict.Problem.Name, "packet"), reached: map[*container]bool{}}
	var chosen []*family
	if r.options.Root == "" {
		chosen = p.findRoots()
	} else {
		c, err := p.named(r.options.Root)
		if err != nil {
			return nil, err
		}
		chosen = []*family{p.plant(c)}
	}
	var roots []*custom.Container
	for _, f := range chosen {
		if f.root != nil {
			roots = append(roots, f.root)
		}
		for _, l := range f.packets {
			l.noteClock()
			l.noteStarts()
		}
	}
	return roots, nil
}

func (p *planter) named(name string) (*container, error) {
	var names []string
	for _, c := range p.containers.all {
		if p.names[c] == name {
			return c, nil
		}
		names = append(names, p.names[c])
	}
	switch matches := p.containers.endingIn(name); len(matches) {
	case 0:
		return nil, fmt.Errorf("root: %w", text.Unknown("container", name, names))
	case 1:
		return matches[0], nil
	default:
		return nil, fmt.Errorf("root: %d containers are called %s: write one such as %s", len(matches), name, p.names[matches[0]])
	}
}

// findRoots takes every container without a base that opens with a space packet's header. If none does, it takes the one with the most packets.
func (p *planter) findRoots() (chosen []*family) {
	var families []*family
	for _, c := range p.containers.all {
		isPart := (c.included || c.opensCommand) && len(c.derived) == 0
		if c.base == nil && !c.unmatchable && !isPart {
			families = append(families, p.plant(c))
		}
	}
	for _, c := range p.containers.all {
		if p.reached[c] || c.base == nil && !c.unmatchable {
			continue
		}
		line, f := c.lineage()
		if f == nil {
			f = line[0].fault
		}
		if f != nil {
			p.remark(f, p.names[c])
		}
	}
	rank := func(f *family) int {
		score := len(f.packets)
		if len(f.from.derived) > 0 {
			score += mostWork
		}
		if f.spacePacket {
			score += 2 * mostWork
		}
		if f.from.included && !f.spacePacket {
			score -= 2 * mostWork
		}
		return score
	}
	slices.SortStableFunc(families, func(a, b *family) int { return rank(b) - rank(a) })
	for i, f := range families {
		switch {
		case i == 0 || f.spacePacket:
			chosen = append(chosen, f)
		case !f.from.included:
			p.note(f.from.at, "%s is not taken for a packet, since it is not derived from %s; name it as the root to use it",
				p.names[f.from], p.names[families[0].from])
		}
	}
	return chosen
}

// plant lays out a container as a root. If it has ancestors, it must pass their restrictions too.
func (p *planter) plant(c *container) *family {
	grown := &family{from: c}
	line, f := c.lineage()
	if f != nil {
		p.remark(f, p.names[c])
		return grown
	}
	l := p.newLayout()
	var every time.Duration
	var tests []dict.Test
	for _, ancestor := range line[:len(line)-1] {
		when, f := l.bindCriteria(ancestor.restriction, scope{steers: true})
		if f == nil {
			l, f = l.extend(ancestor)
		}
		if f != nil {
			p.remark(f, p.names[c])
			return grown
		}
		if when.test != nil {
			tests = append(tests, *when.test)
		}
		every = cmp.Or(ancestor.every, every)
	}
	grown.root = p.grow(grown, c, ancestry{layout: l, every: every, depth: len(line) - 1})
	if grown.root == nil {
		return grown
	}
	if grown.root.Match != nil {
		tests = append(tests, *grown.root.Match)
	}
	if len(tests) > 0 {
		grown.root.Match = &dict.Test{All: tests}
	}
	grown.spacePacket = opensSpacePacket(grown.root.Layout.Fields)
	return grown
}

// An ancestry is what a container takes from its base.
type ancestry struct {
	layout *layout
	every  time.Duration
	depth  int
	// refusal, if set, is why the base cannot be used. The layout is then that of the nearest ancestor that can.
	refusal *fault
}

// grow lays out a container and those derived from it. It returns nil for one whose packets cannot be told from others.
func (p *planter) grow(in *family, c *container, from ancestry) *custom.Container {
	name := p.names[c]
	if p.exhausted != nil {
		return nil
	}
	if from.depth > deepestInheritance {
		return nil // findRoots tells of it
	}
	p.reached[c] = true
	when, f := from.layout.bindCriteria(c.restriction, scope{steers: true})
	switch {
	case c.unmatchable || f != nil:
		p.refuseAll(c, cmp.Or(from.refusal, c.fault, f), from.depth)
		return nil
	case when.never:
		p.refuseAll(c, faultAt(c.restriction.at, "the restriction of %s never holds", name), from.depth)
		return nil
	}

	grown := &custom.Container{Abstract: c.abstract, Match: when.test, Every: cmp.Or(c.every, from.every)}
	next := ancestry{layout: from.layout, every: grown.Every, depth: from.depth + 1, refusal: from.refusal}
	if next.refusal == nil {
		var own *layout
		own, grown.Layout, next.refusal = from.layout.layOutPacket(c, name)
		if next.refusal == nil {
			next.layout = own
		}
	}
	if next.refusal != nil {
		grown.Refusal = p.remark(next.refusal, name)
		grown.Layout = from.layout.opening(name, &c.definition)
		if grown.Layout == nil {
			p.refuseAll(c, next.refusal, from.depth)
			return nil
		}
	} else if !c.abstract {
		in.packets = append(in.packets, next.layout)
	}
	for _, derived := range c.derived {
		if child := p.grow(in, derived, next); child != nil {
			grown.Children = append(grown.Children, child)
		}
	}
	return grown
}

// refuseAll refuses a container and those derived from it.
func (p *planter) refuseAll(c *container, f *fault, depth int) {
	p.reached[c] = true
	p.remark(f, p.names[c])
	for _, derived := range c.derived {
		if depth < deepestInheritance {
			p.refuseAll(derived, f, depth+1)
		}
	}
}

func (l *layout) layOutPacket(c *container, name string) (*layout, *dict.Record, *fault) {
	own, f := l.extend(c)
	if f == nil && len(c.derived) == 0 {
		f = own.pad(c)
	}
	if f != nil {
		return nil, nil, f
	}
	table, f := own.record(name, &c.definition, !c.abstract)
	if f != nil {
		return nil, nil, f
	}
	made, err := dict.MakeRecord(table)
	if err != nil {
		return nil, nil, own.refusalOf(err, name, &c.definition)
	}
	return own, made, nil
}

// opening returns a record that has just the layout's fields, for a derived container that is refused. It is nil if there can be none.
func (l *layout) opening(name string, d *definition) *dict.Record {
	if l.spend(d.at, len(l.fields)) != nil {
		return nil
	}
	table, _ := l.record(name, d, false) // its fault is the container's refusal
	made, err := dict.MakeRecord(table)
	if err != nil {
		return nil
	}
	return made
}

// noteStarts keeps the initial value of each field. Fields of one name, in any packets, must agree on it.
func (l *layout) noteStarts() {
	for i := range l.slots {
		name := l.fields[i].Name
		start := ""
		if l.usableInitial(i) {
			start = l.slots[i].initial.text
		}
		if earlier, seen := l.starts[name]; seen && earlier != start {
			start = ""
		}
		l.starts[name] = start
	}
}
