package xtce

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A layout turns the entries of a container or a command into the fields and groups of a record.
type layout struct {
	*reader
	fields []dict.Field
	// slots has what else is known of each field.
	slots  []slot
	groups []dict.Group
	cursor

	// latest has the field in which each variable was sent last, and names how often each name has been given.
	latest map[variable]int
	names  map[string]int
	// owners has the parameter that goes by each name. Where two would, the name is among the clashes, and is qualified.
	owners  map[string]*parameter
	clashes map[string][]*definition

	// within lists the containers that are being included, and depth counts aggregates and arrays too.
	within []*container
	depth  int
	// times is the product of the constant counts of the groups around the cursor, or 0 if none of them repeats.
	times   int
	entries int
	// call is nil for a packet.
	call *call
}

func (r *reader) newLayout() *layout {
	return &layout{reader: r, latest: map[variable]int{}, names: map[string]int{}, owners: map[string]*parameter{}}
}

// clone returns a layout that can go on from this one, with room for some more fields.
func (l *layout) clone(room int) *layout {
	c := *l
	c.fields = slices.Grow(slices.Clip(l.fields), room+1)
	c.slots = slices.Grow(slices.Clip(l.slots), room+1)
	c.groups = slices.Clone(l.groups)
	c.cursor = l.cursor.clone()
	c.latest = maps.Clone(l.latest)
	c.names = maps.Clone(l.names)
	c.owners = maps.Clone(l.owners)
	c.clashes = nil
	return &c
}

// extend returns the layout with a derived container's entries after its own.
func (l *layout) extend(c *container) (*layout, *fault) {
	var clashes map[string][]*definition
	for {
		if f := l.spend(c.at, len(l.fields)+len(l.taken)/16); f != nil {
			return nil, f
		}
		next := l.clone(len(c.entries))
		next.clashes = clashes
		if f := next.addEntries(c, 0); f != nil {
			return nil, f
		}
		if clashes != nil || next.clashes == nil {
			next.tail = 0
			return next, nil
		}
		clashes = next.clashes // lay it out again, so that the first of two namesakes is qualified too
	}
}

// step counts an entry or a member towards the limits.
func (l *layout) step(at *element) *fault {
	l.entries++
	switch {
	case l.entries > mostEntries:
		return faultAt(at, "it expands to more than the limit of %d entries", mostEntries)
	case l.depth > deepestNesting:
		return faultAt(at, "containers, aggregates and arrays lie within themselves, or deeper than the limit of %d", deepestNesting)
	}
	return l.spend(at, 1)
}

// addEntries adds a container's own entries. Start is the bit at which it starts.
func (l *layout) addEntries(c *container, start int) *fault {
	if c.fault != nil {
		return c.fault
	}
	for _, e := range l.folded(c.entries) {
		if f := l.addEntry(e, start); f != nil {
			return f
		}
	}
	return nil
}

func (l *layout) addEntry(e *entry, start int) *fault {
	if f := l.step(e.at); f != nil {
		return f
	}
	when, f := l.bindCriteria(e.when, scope{steers: true})
	if f != nil || when.never {
		return f
	}
	if when.test != nil && (l.lag != 0 || l.lost) && e.from != containerEnd && l.tail == 0 {
		// If the entry is left out, the next must still start here.
		if e.from == containerStart || l.lost && l.bit == unknown {
			return faultAt(e.at, "an IncludeCondition is not supported here, just after a gap or an entry at the container's end")
		}
		return l.addGroup(e.at, "gap", l.next(0), nil, func() *fault { return l.addEntry(e, unknown) })
	}
	s, f := l.siteOf(e, start)
	if f != nil {
		return f
	}
	s.test = when.test
	var repeats []repetition
	if e.repeat != nil {
		count, f := l.bindQuantity(e.repeat, scope{steers: true})
		if f != nil {
			return f
		}
		repeats = []repetition{{count: count, gap: e.gap}}
	}
	switch {
	case e.container != nil:
		return l.include(e, s, repeats)
	case e.fixed != nil && repeats != nil:
		return l.addGroup(e.at, "fixed", s, &repeats[0], func() *fault { return l.addFixed(e.at, e.fixed, site{}) })
	case e.fixed != nil:
		return l.addFixed(e.at, e.fixed, s)
	}
	p := e.parameter
	if p == nil {
		p = l.call.send(e.argument)
	}
	if p == nil {
		return faultAt(e.at, "there is no argument %.80q", e.argument)
	}
	if p.fault != nil {
		return p.fault
	}
	v := value{variable: variable{owner: p}, at: e.at, name: l.nameOf(p), doc: p.doc, of: p.of, initial: p.initial}
	return l.addMarked(p.at, v, s, repeats, e.dimensions)
}

func (l *layout) siteOf(e *entry, start int) (s site, f *fault) {
	bits := 0
	var offset *dict.Amount
	if e.location != nil {
		offset, f = l.bindQuantity(e.location, scope{steers: true})
		if f != nil {
			return s, f
		}
		if n, ok := constantOf(offset); ok {
			bits, offset = n, nil
		}
	}
	switch {
	case e.from != previousEntry && bits < 0:
		return s, faultAt(e.at, "a location outside its container is not supported")
	case e.from == containerStart:
		s = site{place: dict.FromStart, bit: start + bits}
	case e.from == containerEnd && len(l.within) > 0:
		return s, faultAt(e.at, "containerEnd is not supported in a container that another includes")
	case e.from == containerEnd:
		s = site{place: dict.BeforeEnd, bit: bits, toItsEnd: true}
	case l.tail == 0 && l.lost && l.bit == unknown || l.tail > 0 && offset != nil:
		return s, faultAt(e.at, "an entry whose position varies is not supported after one at the container's end")
	default:
		s = l.next(bits)
	}
	s.offset = offset
	return s, nil
}

// settle completes a site now that the size of what lies there is known, and holds it to the limits.
func (l *layout) settle(at *element, s site, size int) (site, *fault) {
	if s.toItsEnd {
		s.bit += size
	}
	switch {
	case s.place == dict.BeforeEnd && size == unknown:
		return s, faultAt(at, "an entry whose size varies is not supported at the container's end")
	case s.place == dict.BeforeEnd && s.bit < size:
		return s, faultAt(at, "the entry would end after its container")
	case s.place == dict.FromStart && s.bit < 0:
		return s, faultAt(at, "the entry would start before its container")
	case size > mostBits || s.place == dict.FromStart && s.bit+size > mostBits:
		return s, tooLong(at)
	}
	return s, l.spend(at, size/4096)
}

func tooLong(at *element) *fault {
	return faultAt(at, "it is longer than the limit of %d bytes", dict.LongestPacket)
}

// A repetition is a RepeatEntry, or a dimension of an array.
type repetition struct {
	count *dict.Amount
	gap   int
}

// span returns the bits of all the repetitions of something, or unknown. Past the limit it is not exact.
func (r *repetition) span(each int) int {
	n, ok := constantOf(r.count)
	if !ok || each == unknown {
		return unknown
	}
	return int(min(int64(n)*int64(each+r.gap)-int64(r.gap), mostBits+1))
}

// enclose adds what body adds, from a site. It takes a group only if the site depends on values.
func (l *layout) enclose(at *element, name string, s site, body func() *fault) *fault {
	if s.test != nil || s.offset != nil || s.place == dict.BeforeEnd {
		return l.addGroup(at, name, s, nil, body)
	}
	l.moveTo(s)
	return body()
}

// addGroup makes a group of what body adds. Repeat may be nil.
func (l *layout) addGroup(at *element, name string, s site, repeat *repetition, body func() *fault) *fault {
	outer, outerTimes := l.cursor, l.times
	first, index := len(l.fields), len(l.groups)
	g := dict.Group{Name: name, Place: s.place, Offset: s.offset, If: s.test}
	if repeat != nil {
		n, constant := constantOf(repeat.count)
		if constant && n <= 0 {
			return l.addNothing(at, s, n)
		}
		if int64(max(l.times, 1))*int64(n) > mostBits {
			return tooLong(at)
		}
		l.times = max(l.times, 1) * max(n, 1)
		g.Repeat = repeat.count
	}
	l.groups = append(l.groups, g)
	l.cursor = cursor{overlaid: outer.overlaps(s, 1)}
	if f := body(); f != nil {
		return f
	}
	inner := l.cursor
	l.cursor = outer
	l.times = outerTimes

	size := inner.bit
	if repeat != nil {
		size = repeat.span(size)
		g.Gap = repeat.gap + inner.lag
	}
	mayBeAbsent := s.test != nil || repeat != nil && repeat.span(1) == unknown
	if inner.lost || inner.lag != 0 && mayBeAbsent {
		return faultAt(at, "a container that ends in a gap is supported only if it is always sent")
	}
	s, f := l.settle(at, s, size)
	if f != nil {
		return f
	}
	if first == len(l.fields) {
		l.groups = l.groups[:index]
		s.bit += max(size, 0)
		return l.addNothing(at, s, 0)
	}
	g.Bit = s.bit
	g.First = l.fields[first].Name
	g.Last = l.fields[len(l.fields)-1].Name
	l.groups[index] = g
	l.take(s, size)
	l.pass(s, size)
	if s.place != dict.BeforeEnd {
		l.lag = inner.lag
	}
	if mayBeAbsent {
		l.doubt(first)
	}
	return nil
}

// addNothing is for an entry that sends no bits, such as one that is repeated 0 times.
func (l *layout) addNothing(at *element, s site, count int) *fault {
	switch {
	case count < 0:
		return faultAt(at, "there cannot be %d of it", count)
	case s.test == nil && s.offset == nil && s.place != dict.BeforeEnd:
		l.moveTo(s)
	case s.offset != nil || s.place != dict.BeforeEnd && s.bit != l.next(0).bit:
		return faultAt(at, "an empty entry whose location varies is not supported")
	}
	return nil
}

// include adds the container to which an entry refers.
func (l *layout) include(e *entry, s site, repeats []repetition) *fault {
	c := e.container
	if slices.Contains(l.within, c) {
		return faultAt(e.at, "%.80s includes itself", c.name)
	}
	line, f := c.lineage()
	if f != nil {
		return f
	}
	body := func() *fault { return l.addIncluded(line) }
	countsFromStart := slices.ContainsFunc(line, func(c *container) bool {
		return c.size != nil || len(c.derived) > 0 || slices.ContainsFunc(c.entries, func(e *entry) bool { return e.location != nil })
	})
	switch {
	case repeats != nil:
		return l.addGroup(e.at, c.name, s, &repeats[0], body)
	case countsFromStart && !s.known():
		return l.addGroup(e.at, c.name, s, nil, body)
	}
	return l.enclose(e.at, c.name, s, body)
}

// addIncluded adds the entries of an included container, which is the last of its lineage, and goes to its end.
func (l *layout) addIncluded(line []*container) *fault {
	c := line[len(line)-1]
	opensPacket := len(l.fields) == 0 && len(l.groups) == 0
	start, outerReach := l.bit, l.reach
	l.reach = start
	l.within = append(slices.Clip(l.within), c)
	l.depth++
	for _, part := range line {
		if part.restriction != nil {
			l.note(part.restriction.at, "the restriction of %.80s is not tested where another container includes it", part.name)
		}
		if f := cmp.Or(l.step(part.at), l.addEntries(part, start)); f != nil {
			return f
		}
	}
	if c.abstract && !opensPacket {
		if f := l.addDerived(c, start); f != nil {
			return f
		}
	}
	l.depth--
	l.within = l.within[:len(l.within)-1]

	end := l.bit
	if end != unknown {
		end = max(end, l.reach)
	}
	if c.size != nil {
		if !c.size.constant() || end == unknown || end > start+int(c.size.plus) {
			return faultAt(c.size.at, "the size of an included container is supported only if it is constant, and its entries always take the same bits within it")
		}
		end = start + int(c.size.plus)
	}
	if end != unknown {
		l.moveTo(site{bit: end})
	}
	l.reach = max(outerReach, end)
	return nil
}

// addDerived adds, after an included container that is abstract, each derived one under its restriction.
func (l *layout) addDerived(c *container, start int) *fault {
	for _, d := range c.derived {
		if f := cmp.Or(l.step(d.at), d.fault); f != nil {
			return f
		}
		when, f := l.bindCriteria(d.restriction, scope{steers: true})
		if f != nil {
			return f
		}
		if when.never {
			continue
		}
		located := slices.ContainsFunc(d.entries, func(e *entry) bool { return e.from != previousEntry })
		if located || d.size != nil || l.lag != 0 || l.lost {
			return faultAt(d.at, "a location or size is not supported in a container that is derived from an included one")
		}
		s := l.next(0)
		s.test = when.test
		l.depth++
		f = l.enclose(d.at, d.name, s, func() *fault {
			if f := l.addEntries(d, start); f != nil {
				return f
			}
			return l.addDerived(d, start)
		})
		l.depth--
		if f != nil {
			return f
		}
	}
	return nil
}

// pad fills a packet or a command up to the size that its container states, or to the end of a last gap.
func (l *layout) pad(c *container) *fault {
	spare := l.lag
	if l.lost {
		spare = 0
	}
	switch {
	case c.size == nil:
	case !c.size.constant() || l.bit == unknown || l.lost:
		l.note(c.size.at, "the size of %.80s is not used: it is as long as its entries", c.name)
	case int(c.size.plus) > max(l.bit, l.reach):
		l.moveTo(site{bit: max(l.bit, l.reach)})
		spare = int(c.size.plus) - l.bit
		return l.addSpare(c.at, l.next(0), spare)
	case int(c.size.plus) < max(l.bit, l.reach):
		l.note(c.size.at, "the size of %.80s is not used: its entries take %d bits", c.name, max(l.bit, l.reach))
	}
	if spare <= 0 {
		return nil
	}
	return l.addSpare(c.at, l.next(-spare), spare)
}

// record returns the table of what has been laid out. Final says that packets or commands of just this layout are sent.
func (l *layout) record(name string, d *definition, final bool) (dict.Record, *fault) {
	r := dict.Record{
		Name: name, Doc: describe(d.at), Fields: l.fields, Groups: l.groups,
		Source: dict.Spec(fmt.Sprintf("%s, line %d", filepath.Base(d.at.file), d.at.line)),
	}
	for i := range l.slots {
		if f := l.bindMeaning(i, final); f != nil {
			return r, f
		}
	}
	return r, nil
}

// refusalOf turns what sim/dict finds wrong with a record into a fault: at the entry that it names, or else at the definition.
func (l *layout) refusalOf(err error, name string, d *definition) *fault {
	text := strings.TrimPrefix(err.Error(), name+": ")
	for i := range l.fields {
		if rest, ok := strings.CutPrefix(text, l.fields[i].Name); ok && (strings.HasPrefix(rest, ":") || strings.HasPrefix(rest, " ")) {
			return faultAt(l.slots[i].at, "%s", text)
		}
	}
	return faultAt(d.at, "%s", text)
}
