package xtce

import (
	"cmp"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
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
	if n := c.entriesTested(from.layout); n > 0 && from.refusal == nil && c.fault == nil && c != in.from {
		return p.grow(in, p.split(c, n), from)
	}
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
		grown.Layout = from.layout.recordSoFar(name, &c.definition)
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

// entriesTested returns how many of a container's own entries it takes to test its restriction. That should be none.
func (c *container) entriesTested(base *layout) (n int) {
	for _, ref := range c.restriction.references() {
		if _, inherited := base.latest[variable{owner: ref.parameter, member: ref.member}]; !inherited && ref.parameter != nil {
			n = max(n, 1+slices.IndexFunc(c.entries, func(e *entry) bool { return e.parameter == ref.parameter }))
		}
	}
	return n
}

// split returns an abstract container with the first n entries of another, from which one with the rest is derived.
func (p *planter) split(c *container, n int) *container {
	rest := *c
	rest.entries = c.entries[n:]
	head := &container{definition: c.definition, abstract: true, entries: c.entries[:n], derived: []*container{&rest}}
	p.names[&rest] = p.names[c]
	p.names[head] = p.names[c] + "/opening"
	return head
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
	if own.trailer > 0 && !opensSpacePacket(own.opening()) {
		own.fixTrailer(&table)
	}
	made, err := dict.MakeRecord(table)
	if err != nil {
		return nil, nil, own.refusalOf(err, name, &c.definition)
	}
	return own, made, nil
}

// fixTrailer puts the entries at a container's end straight after the others, if those have a constant size.
// What is not a space packet may have nothing else to tell where it ends, and need not end with a byte.
func (l *layout) fixTrailer(r *dict.Record) {
	varies := func(f dict.Field) bool {
		return f.Varies() && f.Count == 0 || f.Layout != nil && (f.Layout.If != nil || f.Layout.Offset != nil)
	}
	if l.bit == unknown || len(r.Groups) > 0 || slices.ContainsFunc(r.Fields, varies) {
		return
	}
	end := max(l.bit, l.reach) + l.trailer
	r.Fields = slices.Clone(r.Fields)
	for i := range r.Fields {
		if f := &r.Fields[i]; f.Place == dict.BeforeEnd {
			f.Place = dict.FromStart
			f.Bit = end - f.Bit
		}
	}
}

// recordSoFar returns a record that has just the layout's fields, for a derived container that is refused. It is nil if there can be none.
func (l *layout) recordSoFar(name string, d *definition) *dict.Record {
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
