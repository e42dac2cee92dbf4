package xtce

import (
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
	times int
	// grouped counts those groups.
	grouped int
	// rest is the field that takes the rest of the packet, or unknown. Trailer is the bits of the entries at the packet's end.
	rest, trailer int
	entries       int
	// call is nil for a packet.
	call *call
}

func (r *reader) newLayout() *layout {
	return &layout{reader: r, rest: unknown, latest: map[variable]int{}, names: map[string]int{}, owners: map[string]*parameter{}}
}

// clone returns a layout that can go on from this one, with room for some more fields.
func (l *layout) clone(room int) *layout {
	c := *l
	c.fields = slices.Grow(slices.Clip(l.fields), room+1)
	c.slots = slices.Grow(slices.Clip(l.slots), room+1)
	c.groups = slices.Clone(l.groups)
	c.cursor = l.cursor.clone()
	c.latest = grown(l.latest, room)
	c.names = grown(l.names, room)
	c.owners = grown(l.owners, room)
	c.clashes = nil
	return &c
}

// grown returns a copy of a map that has room for more.
func grown[K comparable, V any](m map[K]V, room int) map[K]V {
	copied := make(map[K]V, len(m)+room)
	maps.Copy(copied, m)
	return copied
}

// extend returns the layout with a derived container's entries after its own.
func (l *layout) extend(c *container) (*layout, *fault) {
	var clashes map[string][]*definition
	for {
		if f := l.spend(c.at, len(l.fields)+len(c.entries)/4+len(l.taken)/16); f != nil {
			return nil, f
		}
		next := l.clone(min(len(c.entries), mostEntries))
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
	if s.place == dict.BeforeEnd {
		l.trailer = max(l.trailer, s.bit)
	}
	return s, l.spend(at, size/4096)
}

func tooLong(at *element) *fault {
	return faultAt(at, "it is longer than the limit of %d bytes", dict.LongestPacket)
}

// fillGap sends the bits between the last field and the end of the last entry, as a spare field.
func (l *layout) fillGap(at *element) *fault {
	if l.lag <= 0 || l.lost {
		return nil
	}
	s := site{place: dict.AfterPrevious}
	if l.bit != unknown {
		s = site{place: dict.FromStart, bit: l.bit - l.lag}
	}
	return l.addSpare(at, s, l.lag)
}

// pad fills a packet or a command up to the size that its container states, or to the end of a last gap.
func (l *layout) pad(c *container) *fault {
	end := max(l.bit, l.reach)
	switch {
	case c.size == nil:
	case !c.size.constant() || l.bit == unknown || l.lost:
		l.note(c.size.at, "the size of %.80s is not used: it is as long as its entries", c.name)
	case int(c.size.plus) > end:
		return l.addSpare(c.at, site{bit: end}, int(c.size.plus)-end)
	case int(c.size.plus) < end:
		l.note(c.size.at, "the size of %.80s is not used: its entries take %d bits", c.name, end)
	}
	if l.bit != unknown && l.overlaps(site{bit: l.bit - 1}, 1) {
		return nil // a field reaches to the end already
	}
	return l.fillGap(c.at)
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
