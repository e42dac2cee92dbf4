package flight

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A shape settles which container a packet is of, which fields it has, and how long they are.
type shape struct {
	pins pins
	// free is the length of whatever no field counts: the elements of a list, the bytes of a text, the repetitions of a group.
	free int
}

// What is sent where nothing says how much.
const (
	usualElements = 4
	usualBytes    = 16
	usualAPID     = 100
	// usualFree leaves each length to the value.
	usualFree = -1
)

// A branch is a test that decides whether or how some fields are sent.
type branch struct {
	*question
	// first and last are the fields that are left out unless it holds. With none, last is before first.
	first, last int
	// rivals are the tests that are tried before it.
	rivals []*question
}

// A sizer is a field from which a length or position follows.
type sizer struct {
	field  int
	amount *dict.Amount
	// sized are the fields that have an element, or so many bits, for each unit of the amount.
	sized  []int
	inBits bool
}

// prepare finds a packet's usual shape, or why it has none.
func (p *packet) prepare() error {
	if p.record == nil {
		p.record = sim.NewRecord(p.Layout)
		p.previous = make([]dict.Value, len(p.slots))
		p.readLayout()
		if p.findUsualShape(true) != nil {
			p.unsendable = p.findUsualShape(false)
		}
	}
	return p.unsendable
}

// readLayout lists the branches and the sizers.
func (p *packet) readLayout() {
	for i := range p.Layout.Fields {
		f := &p.Layout.Fields[i]
		if f.When != nil {
			p.addBranch(p.whenTest(f.When), i, i)
		}
		if f.CountField != "" {
			p.addAmount(&dict.Amount{Field: f.CountField, Raw: true}, i, sizer{sized: []int{i}})
		}
		if restsOnOthers(f) || f.Limits != nil && len(f.Limits.Contexts) > 0 {
			p.inContext = append(p.inContext, i)
		}
		if l := f.Layout; l != nil {
			p.addBranch(l.If, i, i)
			p.addAmount(l.Offset, i, sizer{inBits: true})
			p.addAmount(l.Count, i, sizer{sized: []int{i}})
			p.addAmount(l.Size, i, sizer{sized: []int{i}, inBits: true})
			p.hasOverlays = p.hasOverlays || l.Overlay
		}
		p.hasFree = p.hasFree || f.Free()
	}
	for i := range p.Layout.Groups {
		g := &p.Layout.Groups[i]
		first := p.Layout.Index(g.First)
		p.addBranch(g.If, first, p.Layout.Index(g.Last))
		p.addAmount(g.Offset, first, sizer{inBits: true})
		p.addAmount(g.Repeat, first, sizer{sized: p.onceEachTime(g)})
		p.hasFree = p.hasFree || g.Repeat != nil && g.Repeat.Rest
	}
}

// onceEachTime returns the fields of a group that are no arrays themselves.
func (p *packet) onceEachTime(g *dict.Group) (fields []int) {
	for i := p.Layout.Index(g.First); i <= p.Layout.Index(g.Last); i++ {
		if f := &p.Layout.Fields[i]; f.Count == 0 || isTextual(f) {
			fields = append(fields, i)
		}
	}
	return fields
}

func (p *packet) whenTest(when *dict.Condition) *dict.Test {
	var t dict.Test
	for _, code := range when.In {
		t.Any = append(t.Any, dict.Test{Field: when.Field, Raw: true, Value: p.Layout.Field(when.Field).Raw(code)})
	}
	return &t
}

func (p *packet) addBranch(t *dict.Test, first, last int) {
	if t != nil {
		p.branches = append(p.branches, branch{question: newQuestion(t, p.Layout), first: first, last: last})
	}
}

// addAmount takes one that is needed at some field.
func (p *packet) addAmount(a *dict.Amount, at int, s sizer) {
	if a == nil {
		return
	}
	var rivals []*question
	for i := range a.Cases {
		q := newQuestion(&a.Cases[i].If, p.Layout)
		p.branches = append(p.branches, branch{question: q, first: at, last: at - 1, rivals: slices.Clone(rivals)})
		rivals = append(rivals, q)
	}
	if a.Field != "" {
		s.field = p.Layout.Index(a.Field)
		s.amount = a
		p.sizers = append(p.sizers, s)
	}
}

// codeFor returns the code of a sizer's field that makes its amount n, or just more.
func (p *packet) codeFor(s sizer, n int) int64 {
	a := s.amount
	times := a.Times
	if times == 0 {
		times = 1
	}
	number := float64(int64(n)*max(a.Per, 1)-a.Plus) / float64(times)
	f := &p.Layout.Fields[s.field]
	if a.Raw {
		f = uncalibrated(f)
	}
	if isInteger(f) && times > 0 {
		number = math.Ceil(number)
	}
	return f.Nearest(number, 0, nil)
}

// restrictions returns the goals of being of just this container: its own tests and its ancestors' hold, and
// those of the containers that a decoder tries first do not. Unless strict, it may match one of those that is abstract, and none of that's descendants.
func (p *packet) restrictions(strict bool) (goals []goal) {
	var rivals []*format.Packet
	for own := p.Packet; own != nil; own = own.Parent {
		if own.Container.Match != nil {
			goals = append(goals, goal{question: p.computer.question(own), want: true})
		}
		siblings := p.computer.spacecraft.Roots
		if own.Parent != nil {
			siblings = own.Parent.Children
		}
		rivals = append(rivals, siblings[:slices.Index(siblings, own)]...)
	}
	for _, rival := range append(rivals, p.Children...) {
		for _, q := range p.waysInto(rival, strict) {
			goals = append(goals, goal{question: q})
		}
	}
	return goals
}

// waysInto returns the questions of which any one would make the packet one of another container, or of that's descendants.
func (p *packet) waysInto(other *format.Packet, strict bool) (ways []*question) {
	var own *question
	if other.Container.Match != nil {
		if own = p.computer.question(other); !p.hasFieldsOf(own) {
			return nil
		}
		if strict || other.Concrete || other.Container.Refusal != nil {
			return []*question{own}
		}
	}
	for _, child := range other.Children {
		if own != nil && child.Container.Match == nil && child.Concrete {
			return []*question{own}
		}
		ways = append(ways, p.waysInto(child, strict)...)
	}
	if own == nil || ways == nil {
		return ways
	}
	return []*question{joined(false, own, joined(true, ways...))}
}

// hasFieldsOf reports whether the packet has the fields that a question reads, at the same places.
func (p *packet) hasFieldsOf(q *question) bool {
	return !slices.ContainsFunc(q.fields, func(i int) bool {
		if i >= len(p.Layout.Fields) {
			return true
		}
		ours := &p.Layout.Fields[i]
		theirs := &q.layout.Fields[i]
		return ours.Bit != theirs.Bit || ours.Width != theirs.Width
	})
}

func (c *computer) question(of *format.Packet) *question {
	if c.questions[of] == nil {
		layout := of.Layout
		if of.Parent != nil {
			layout = of.Parent.Layout
		}
		c.questions[of] = newQuestion(of.Container.Match, layout)
	}
	return c.questions[of]
}

// isWorkedOut reports a length or a check, which follows from the rest of the packet.
func isWorkedOut(f *dict.Field) bool {
	return f.Layout != nil && (f.Layout.Measure != nil || f.Layout.Check != nil)
}

func isOverlay(f *dict.Field) bool { return f.Layout != nil && f.Layout.Overlay }

var errRestrictions = errors.New("no values meet its restrictions and not those of a container that is tried before it")

func (p *packet) findUsualShape(strict bool) error {
	p.solver = solver{layout: p.Layout, candidates: map[int][]element{}, values: make([]dict.Value, len(p.slots))}
	p.restricted = p.restrictions(strict)
	p.required = pins{}
	for i, code := range p.Required {
		if f := &p.Layout.Fields[i]; !isWorkedOut(f) && !isTextual(f) {
			p.required[i] = element{code}
			p.solver.assign(i, element{code})
		}
	}
	var possible bool
	p.goals, possible = p.solver.unsettled(p.restricted)
	if !possible {
		return errRestrictions
	}
	wishes := p.wishes()
	preferred := p.preferences(wishes)
	found, ok := p.solver.solve(p.goals, preferred, p.required)
	if !ok {
		return errRestrictions
	}
	p.usual = shape{pins: p.grant(wishes, found), free: usualFree}
	if err := p.probe(p.usual); err != nil {
		return p.searchForShape(err)
	}
	return nil
}

// wishes are the goals that make a packet show most: its fields are sent, and are valid.
func (p *packet) wishes() (wishes []goal) {
	for _, b := range p.branches {
		wishes = append(wishes, goal{question: b.question, want: true})
	}
	for i := range p.Layout.Fields {
		if l := p.Layout.Fields[i].Limits; l != nil && l.ValidIf != nil {
			wishes = append(wishes, goal{question: newQuestion(l.ValidIf, p.Layout), want: true})
		}
	}
	return wishes
}

// grant changes some pins to meet each wish that goes with the ones before it.
func (p *packet) grant(wishes []goal, found pins) pins {
	const mostWishes = 256
	goals := slices.Clip(p.goals)
	for _, wish := range wishes[:min(len(wishes), mostWishes)] {
		if better, ok := p.solver.solve(append(goals, wish), found, p.required); ok {
			goals = append(goals, wish)
			found = better
		}
	}
	return found
}

// preferences gives the solver its candidates, and returns the usual element of each field that the shape rests on.
func (p *packet) preferences(wishes []goal) pins {
	preferred := pins{}
	for _, g := range slices.Backward(slices.Concat(p.goals, wishes)) {
		p.solver.consider(g.question)
		for _, i := range g.fields {
			preferred[i] = p.usualElement(i)
		}
	}
	for _, s := range p.sizers {
		f := &p.Layout.Fields[s.field]
		unit := 1
		usual := usualElements
		if s.inBits {
			unit = 8
			usual = usualBytes
		}
		p.solver.candidates[s.field] = append(p.solver.candidates[s.field], landmarks(f)...)
		for _, n := range []int{0, 1, 2, 3, 64, usual} {
			code := p.codeFor(s, n*unit)
			p.solver.offer(s.field, element{code})
			if preferred[s.field] == nil || acceptable(f, code, nil) {
				preferred[s.field] = element{code}
			}
		}
		if !acceptable(f, preferred[s.field][0], nil) {
			preferred[s.field] = p.usualElement(s.field)
		}
	}
	maps.Copy(preferred, p.usualHeader())
	for i, candidates := range p.solver.candidates {
		p.solver.candidates[i] = p.acceptableFirst(i, candidates)
	}
	return preferred
}

func (p *packet) usualElement(i int) element {
	f := &p.Layout.Fields[i]
	if isTextual(f) {
		e, _ := textElement(f, dict.TextOf(""), f.Count) // nothing always fits
		return e
	}
	return element{newPlausible(f, 0, false, nil).middle}
}

// acceptableFirst orders a field's candidates, and takes out those that would spoil a primary header.
func (p *packet) acceptableFirst(i int, candidates []element) []element {
	f := &p.Layout.Fields[i]
	if isTextual(f) {
		return candidates
	}
	var good, bad []element
	for _, e := range candidates {
		switch {
		case p.spoilsHeader(i, e[0]):
		case acceptable(f, e[0], nil):
			good = append(good, e)
		default:
			bad = append(bad, e)
		}
	}
	return append(good, bad...)
}

// spoilsHeader reports a code that would make a packet no space packet, or an idle one.
func (p *packet) spoilsHeader(i int, code int64) bool {
	h := p.Header
	return h.Version.Exists() && h.Version.Field == i && partOf(code, h.Version) != 0 ||
		h.APID.Exists() && h.APID.Field == i && partOf(code, h.APID) == ccsds.IdleAPID
}

// searchForShape tries other candidates, where the preferred ones make no packet for some reason.
func (p *packet) searchForShape(reason error) error {
	const tries = 400
	random := sim.NewRandom(0, "shape")
	fields := slices.Sorted(maps.Keys(p.solver.candidates))
	for range tries {
		preferred := maps.Clone(p.usual.pins)
		for _, i := range fields {
			if candidates := p.solver.candidates[i]; len(candidates) > 0 && random.IntN(len(fields)) < 2 {
				preferred[i] = candidates[random.IntN(len(candidates))]
			}
		}
		found, ok := p.solver.solve(p.goals, preferred, p.required)
		other := shape{pins: found, free: random.IntN(2*usualBytes) - 1}
		if ok && p.probe(other) == nil {
			p.usual = other
			return nil
		}
	}
	return reason
}

// probe makes a packet of some shape with no data in it, to see if there can be one. It leaves that in
// the packet's record, and mends the shape's length if that is not the packet's.
func (p *packet) probe(s shape) error {
	_, err := p.build(s, blank{})
	if i := p.Header.Length.Field; err == nil && p.Header.Length.Exists() && s.pins[i] != nil {
		s.pins[i] = slices.Clone(p.record.Values[i].Codes)
	}
	return err
}

// blank is the content of a probe.
type blank struct{}

func (blank) number(*draft, int, int, int) (int64, error) { return 0, nil }

func (blank) text(d *draft, i int, room dict.Room) (element, error) {
	return patternText(&d.Layout.Fields[i], d.freeLength(room), room, func() byte { return 0 })
}

// checkRestrictions reports a packet that a decoder would take for another.
func (p *packet) checkRestrictions(values []dict.Value) error {
	for _, g := range p.restricted {
		switch holds := g.holds(values); {
		case holds == g.want:
		case g.want:
			return fmt.Errorf("it does not meet its restriction %s", g.test)
		default:
			return fmt.Errorf("it meets %s, the restriction of another container", g.test)
		}
	}
	return nil
}
