package flight

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// With the test pattern, each packet first goes on a tour: through every shape that it can take, and in
// each for as long as its fields need to show all their edges. After that it comes in its usual shape.

// A stop is one shape of a tour, and how many packets have it.
type stop struct {
	shape
	packets int
	content content
}

// countsBeforeWrap is how many packets are sent before a counter wraps.
const countsBeforeWrap = 3

// testing reports a run with the test pattern.
func (c *computer) testing() bool { return c.settings[dict.TestPattern.Name] != 0 }

func (c *computer) scheduleTours() {
	var sendable []*packet
	for _, p := range c.packets {
		if _, err := c.packet(p.Layout.Name); err != nil {
			c.tellOnce("%v", err)
			continue
		}
		sendable = append(sendable, p)
	}
	for n, p := range sendable {
		t := tour{packet: p, pattern: newPattern(p), turn: time.Duration(n), turns: time.Duration(len(sendable))}
		t.schedule()
	}
}

// A tour sends one packet's pattern. Packets take turns, so that no two leave at once.
type tour struct {
	*packet
	pattern     *pattern
	turn, turns time.Duration
	stops       []stop
}

func (t *tour) schedule() {
	c := t.computer
	if c.now < format.TourTime {
		t.plan()
	}
	packets := 0
	for _, s := range t.stops {
		packets += s.packets
	}
	interval := format.TourTime / time.Duration(packets+1)
	t.next(c.now+interval/t.turns*t.turn, interval)
}

// steadyInterval is the time from one packet to the next, of any type, once the tours are over.
const steadyInterval = 250 * time.Millisecond

// next schedules the tour's next packet at a time.
func (t *tour) next(at, interval time.Duration) {
	c := t.computer
	if len(t.stops) == 0 {
		interval = max(t.turns*steadyInterval, time.Second)
		first := format.TourTime + interval/t.turns*t.turn
		at = first + max(at-first+interval-1, 0)/interval*interval
	}
	c.agenda.add(event{at: at, rank: telemetryRank, run: func() error {
		s := t.plain(1)
		if len(t.stops) > 0 {
			s = t.stops[0]
			t.stops[0].packets--
			if t.stops[0].packets == 0 {
				t.stops = t.stops[1:]
			}
		}
		t.next(at+interval, interval)
		unit, err := t.build(t.stamped(s.shape), s.content)
		if err != nil {
			return fmt.Errorf("%s cannot be sent: %w", t.Layout.Name, err)
		}
		return t.emit(unit)
	}})
}

// stamped gives a shape the count and the time, where it does not need others.
func (p *packet) stamped(s shape) shape {
	all := p.stamps(s.pins)
	for i, e := range s.pins {
		isCount := p.Header.Count.Exists() && i == p.Header.Count.Field
		if !isCount || p.isTested(i) {
			all[i] = e
		}
	}
	return shape{pins: all, free: s.free}
}

func (p *packet) isTested(i int) bool {
	return p.required[i] != nil || p.solver.candidates[i] != nil
}

// plain returns some packets of the usual shape, with any codes.
func (t *tour) plain(packets int) stop {
	return stop{shape: t.usual, packets: packets, content: scramble{random: t.pattern.random}}
}

// plan lists the stops. The first packets of all have the usual shape, since a stream may start within one.
func (t *tour) plan() {
	shown := map[int]bool{}
	visited := map[string]bool{}
	t.stops = []stop{t.plain(countsBeforeWrap)}
	visit := func(s shape, least int) {
		if visited[fmt.Sprint(s)] || t.probe(s) != nil || visited[fmt.Sprint(s)] {
			return
		}
		visited[fmt.Sprint(s)] = true
		t.stops = append(t.stops, stop{shape: s, packets: max(least, t.packetsToShow(s, shown)), content: t.pattern})
	}
	visit(t.usual, 2)
	for _, b := range slices.Concat(t.branches, t.contexts()) {
		for _, s := range t.shapesOf(b) {
			visit(s, 2)
		}
	}
	for _, s := range slices.Concat(t.edgeShapes(), t.sizeShapes(), t.timeShapes()) {
		visit(s, 1)
	}
	t.stops = append(t.stops, t.plain(1))
}

// packetsToShow returns how many packets like the one just probed show all the edges of the fields that none has shown yet.
func (t *tour) packetsToShow(s shape, shown map[int]bool) (packets int) {
	for i := range t.Layout.Fields {
		f := &t.Layout.Fields[i]
		v := &t.record.Values[i]
		if shown[i] || s.pins[i] != nil || len(v.Codes) == 0 || isWorkedOut(f) {
			continue
		}
		shown[i] = true
		elements := f.Len(v)
		packets = max(packets, (t.pattern.turns(i)+elements-1)/elements)
	}
	return packets
}

// contexts returns the tests by which calibrations are chosen.
func (t *tour) contexts() (all []branch) {
	for _, i := range t.inContext {
		var rivals []*question
		c := t.Layout.Fields[i].Calibration
		for k := 0; c != nil && k < len(c.Contexts); k++ {
			q := newQuestion(&c.Contexts[k].If, t.Layout)
			t.solver.consider(q)
			all = append(all, branch{question: q, first: i, last: i - 1, rivals: slices.Clone(rivals)})
			rivals = append(rivals, q)
		}
	}
	return all
}

// sent returns the goals of a packet that has a field, apart from one question.
func (t *tour) sent(i int, apart *question) []goal {
	goals := slices.Clone(t.goals)
	for _, b := range t.branches {
		if b.first <= i && i <= b.last && b.question != apart {
			goals = append(goals, goal{question: b.question, want: true})
		}
	}
	return goals
}

// shapesOf returns one in which a branch is taken, and one in which it is not.
func (t *tour) shapesOf(b branch) (shapes []shape) {
	for _, want := range []bool{true, false} {
		goals := append(t.sent(b.first, b.question), goal{question: b.question, want: want})
		for _, rival := range b.rivals {
			goals = append(goals, goal{question: rival})
		}
		if found, ok := t.solver.solve(goals, t.usual.pins, t.required); ok {
			shapes = append(shapes, shape{pins: found, free: t.usual.free})
		}
	}
	return shapes
}

// with returns a shape in which a field has some element, if the restrictions allow that.
func (t *tour) with(i int, e element) (shape, bool) {
	forced := maps.Clone(t.required)
	forced[i] = e
	found, ok := t.solver.solve(t.sent(i, nil), t.usual.pins, forced)
	return shape{pins: found, free: t.usual.free}, ok
}

// edgeShapes takes each field that the shape rests on through its edges, and around each value that it is compared with.
func (t *tour) edgeShapes() (shapes []shape) {
	header := t.usualHeader()
	for _, i := range slices.Sorted(maps.Keys(t.solver.candidates)) {
		f := &t.Layout.Fields[i]
		isAPID := t.Header.APID.Exists() && i == t.Header.APID.Field
		if t.required[i] != nil || header[i] != nil && !isAPID || t.usual.pins[i] == nil {
			continue
		}
		elements := slices.Clone(t.solver.candidates[i])
		if !isTextual(f) && !isAPID {
			for _, code := range edges(f) {
				elements = append(elements, element{code})
			}
		}
		for _, e := range elements {
			if !isTextual(f) && hasStates(f) && !slices.Contains(f.Edges(), e[0]) {
				continue
			}
			if s, ok := t.with(i, e); ok {
				shapes = append(shapes, s)
			}
		}
	}
	return shapes
}

// sizeShapes returns the least and the greatest that each list, string and block can be.
func (t *tour) sizeShapes() (shapes []shape) {
	const furthest = 8 * dict.LongestPacket
	done := map[int]bool{}
	for _, s := range t.sizers {
		f := &t.Layout.Fields[s.field]
		if done[s.field] || t.required[s.field] != nil || hasStates(f) {
			continue
		}
		done[s.field] = true
		usual := f.Raw(t.usual.pins[s.field][0]).Float()
		least, most := f.RawRange()
		for direction, end := range [...]float64{least.Float(), most.Float()} {
			stepped := func(steps int) (shape, bool) {
				code, _ := f.RawCode(dict.FloatOf(usual + float64((2*direction-1)*steps)))
				other, ok := t.with(s.field, element{code})
				return other, ok && t.probe(other) == nil && other.pins[s.field][0] == code
			}
			other, _ := stepped(greatest(0, int(min(math.Abs(end-usual), furthest)), func(steps int) bool {
				_, ok := stepped(steps)
				return ok
			}))
			shapes = append(shapes, other)
		}
	}
	if t.hasFree {
		most := greatest(0, furthest, func(n int) bool { return t.probe(shape{pins: t.usual.pins, free: n}) == nil })
		for _, n := range []int{0, 1, 2, most} {
			shapes = append(shapes, shape{pins: t.usual.pins, free: n})
		}
	}
	return shapes
}

// timeShapes returns the clock at its epoch, where its top bit is first set, and at its end.
func (t *tour) timeShapes() (shapes []shape) {
	if len(t.Time) == 0 || slices.ContainsFunc(t.Time, func(f format.TimeField) bool { return t.isTested(f.Field) }) {
		return nil
	}
	coarse := t.Time[0]
	_, most := t.Layout.Fields[coarse.Field].RawRange()
	end := longestTime
	if reach := (most.Float() + 1) * float64(coarse.Per) / float64(coarse.Counts); reach < float64(longestTime) {
		end = time.Duration(math.Round(reach))
	}
	for _, elapsed := range []time.Duration{0, end / 2, end - 1} {
		s := shape{pins: maps.Clone(t.usual.pins), free: t.usual.free}
		t.setTime(s.pins, elapsed)
		shapes = append(shapes, s)
	}
	return shapes
}
