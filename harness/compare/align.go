package compare

import (
	"cmp"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// alignment is what ties a decoder's records to the truth's.
type alignment string

const (
	byOffset alignment = "offset"
	byTime   alignment = "time"
	byOrder  alignment = "order"
)

// aligner finds the truth for the rows of one record type. It goes by offset or by time
// if most rows have one that leads to their record; so a wrong epoch is one wrong field, not a thousand missing records.
type aligner struct {
	*judge
	record *dict.Record
	// entries holds the type's records that came at all: in order, by offset and by time.
	entries, offsets, times []int
	// equalities has the rule for each field.
	equalities []equality

	rows         int
	offset, time pairingKey
	printed      []bool
	printsTime   bool
	// printedElements marks, for each field, the elements that have had a column of their own.
	printedElements [][]bool
	// demanded marks the fields that are required.
	demanded []bool
	by       alignment

	// next is the place in entries after the last that was matched.
	next int
	// held is the row that waits for the one after it.
	held        *row
	spare       []spare
	farSearches int
	cache       map[int]*sim.Record
}

// pairingKey is the offset or the time, as a way to a row's record.
type pairingKey struct {
	// given counts the rows that have it, and hits those in which it is some record's.
	given, hits int
	// Of the hits that were tried, misled were another record's.
	tried, misled int
	// ignored says that it is mostly wrong, and so no help in telling records apart.
	ignored bool
}

// triedRows is how many rows show whether a pairingKey misleads.
const triedRows = 32

func (c *pairingKey) leads(rows int) bool { return 2*c.hits > rows && 2*c.misled <= c.tried }

// try counts a row. Records come at even steps, so a time that is an hour out may well be another record's.
func (a *aligner) try(c *pairingKey, r *row, candidates []int) {
	c.given++
	if len(candidates) == 0 {
		return
	}
	c.hits++
	if c.tried == triedRows {
		return
	}
	c.tried++
	if led, there := a.likest(r, candidates); there > 0 {
		at := min(a.rows, len(a.entries))
		inOrder := slices.DeleteFunc(slices.Clone(a.entries[max(at-nearby, 0):min(at+nearby, len(a.entries))]), func(i int) bool { return slices.Contains(candidates, i) })
		if due, here := a.likest(r, inOrder); here <= there && a.wrongCells(r, a.get(due)) < a.wrongCells(r, a.get(led)) {
			c.misled++
		}
	}
}

func newAligner(j *judge, record *dict.Record) *aligner {
	a := &aligner{judge: j, record: record, printed: make([]bool, len(record.Fields)), cache: map[int]*sim.Record{}}
	all := j.truth.entries
	a.entries = slices.DeleteFunc(slices.Clone(j.truth.byType[record]), func(i int) bool { return all[i].damage == sim.Lost })
	a.offsets = slices.Clone(a.entries)
	a.times = slices.Clone(a.entries)
	slices.SortStableFunc(a.offsets, func(x, y int) int { return cmp.Compare(all[x].offset, all[y].offset) })
	slices.SortStableFunc(a.times, func(x, y int) int { return cmp.Compare(all[x].time, all[y].time) })
	for i := range record.Fields {
		a.equalities = append(a.equalities, equality{raw: j.Raw, tolerance: j.Map.Tolerance(record.Name, record.Fields[i].Key())})
		a.demanded = append(a.demanded, j.requiresField(record, &record.Fields[i]))
	}
	a.printedElements = make([][]bool, len(record.Fields))
	return a
}

func (a *aligner) survey(r *row) {
	if r.flagged {
		return
	}
	a.rows++
	if r.offset >= 0 {
		a.try(&a.offset, r, a.atOffset(r))
	}
	if !r.time.IsZero() {
		a.try(&a.time, r, a.atTime(r))
	}
	a.printsTime = a.printsTime || r.timeText != ""
	for _, c := range r.cells {
		a.printed[c.field] = true
		a.printedElements[c.field] = markElements(a.printedElements[c.field], c.elements)
	}
}

func markElements(marks []bool, elements []int) []bool {
	for _, k := range elements {
		if k >= len(marks) {
			marks = append(marks, make([]bool, k+1-len(marks))...)
		}
		marks[k] = true
	}
	return marks
}

// choose ends the survey.
func (a *aligner) choose() {
	a.offset.ignored, a.time.ignored = !a.offset.leads(a.offset.given), !a.time.leads(a.time.given)
	switch {
	case a.offset.leads(a.rows):
		a.by = byOffset
	case a.time.leads(a.rows):
		a.by = byTime
	default:
		a.by = byOrder
	}
}

func (a *aligner) within(sorted []int, key func(*entry) int64, from, to int64) []int {
	at := func(v int64) int {
		i, _ := slices.BinarySearchFunc(sorted, v, func(i int, v int64) int { return cmp.Compare(key(&a.truth.entries[i]), v) })
		return i
	}
	return sorted[at(from):at(to+1)]
}

func (a *aligner) atOffset(r *row) []int {
	return a.within(a.offsets, func(e *entry) int64 { return e.offset }, r.offset, r.offset)
}

// moved returns the damaged records near a row's offset that it equals.
func (a *aligner) moved(r *row) []int {
	near := a.within(a.offsets, func(e *entry) int64 { return e.offset }, r.offset-slack, r.offset+slack)
	return slices.DeleteFunc(slices.Clone(near), func(i int) bool {
		e := &a.truth.entries[i]
		return !mayHaveMoved(e.damage, e.offset, r.offset) || a.wrongFields(r, a.get(i)) > 0
	})
}

func (a *aligner) atTime(r *row) []int {
	if r.time.IsZero() {
		return nil
	}
	t := r.time.UnixMicro()
	tolerance := a.timeTolerance(a.record).Microseconds()
	return a.within(a.times, func(e *entry) int64 { return e.time }, t-tolerance, t+max(tolerance, (r.timeLasts-clockMargin).Microseconds()))
}

func (a *aligner) get(i int) *sim.Record {
	if a.cache[i] == nil {
		if len(a.cache) > 2*(lookAhead+lookBack) {
			clear(a.cache)
		}
		a.cache[i] = a.load(i)
	}
	return a.cache[i]
}

// match returns the truth for a row, which may have been matched before; or nil. Following is the next row of its type, or nil.
func (a *aligner) match(r, following *row) (int, *sim.Record) {
	var candidates []int
	switch {
	case r.offset >= 0 && (a.by == byOffset || r.flagged):
		candidates = a.atOffset(r)
		if len(candidates) == 0 {
			candidates = a.moved(r)
		}
		if len(candidates) == 0 && !r.flagged {
			candidates = a.misplaced(r)
		}
	case r.flagged: // its time may be damaged too, so it is only a record that it equals
		candidates = slices.DeleteFunc(slices.Clone(a.atTime(r)), func(i int) bool { return a.wrongFields(r, a.get(i)) > 0 })
	case a.by == byTime && len(a.atTime(r)) > 0:
		candidates = a.atTime(r)
	default:
		return a.follow(r, following)
	}
	return a.take(a.best(r, candidates))
}

// misplaced returns the sound records that are due, and differ from a row only in their offset.
func (a *aligner) misplaced(r *row) []int {
	if a.mayBeGarbled(r) {
		return nil
	}
	return slices.DeleteFunc(slices.Concat(a.atTime(r), a.run(a.next, nearby)), func(i int) bool {
		return a.matched[i] || !a.required(a.truth.entries[i].damage) || a.wrongFields(r, a.get(i)) > 1
	})
}

func (a *aligner) take(i int) (int, *sim.Record) {
	if i < 0 {
		return -1, nil
	}
	if at, _ := slices.BinarySearch(a.entries, i); !a.matched[i] {
		a.next = max(a.next, at+1)
	}
	return i, a.get(i)
}

// best returns the candidate with the fewest wrong fields, or -1. Of equals it takes
// the first that must be printed and has not been; or else the first that has not been.
func (a *aligner) best(r *row, candidates []int) int {
	if len(candidates) == 1 {
		return candidates[0]
	}
	best, least := -1, -1
	bestRank := 0
	for _, i := range candidates {
		rank := 0
		if a.matched[i] {
			rank = 2
		} else if !a.required(a.truth.entries[i].damage) {
			rank = 1
		}
		wrong := a.wrongFields(r, a.get(i))
		if a.matched[i] && wrong > 0 {
			wrong += len(r.cells) + 2 // only an exact copy is a repeat, while another is left
		}
		if best < 0 || wrong < least || wrong == least && rank < bestRank {
			best = i
			least = wrong
			bestRank = rank
		}
		if wrong == 0 && rank == 0 {
			break
		}
	}
	return best
}

func (a *aligner) wrongFields(r *row, truth *sim.Record) (wrong int) {
	if !a.time.ignored && !r.time.IsZero() && !a.sameTime(truth, r) {
		wrong++
	}
	if !a.offset.ignored && r.misplaces(truth) {
		wrong++
	}
	return wrong + a.wrongCells(r, truth)
}

func (a *aligner) wrongCells(r *row, truth *sim.Record) (wrong int) {
	for i := range r.cells {
		c := &r.cells[i]
		want := value{record: truth, index: c.field}
		if byDigest(c, want.field(), want.held()) {
			if !a.sameDigest(c, want.field(), want.held()) {
				wrong++
			}
			continue
		}
		same := fits(c, want)
		for k := 0; same && k < len(c.readings); k++ {
			same = a.equalities[c.field].holds(want, c.element(k), c.readings[k])
		}
		if !same {
			wrong++
		}
	}
	return wrong
}

// mayBeGarbled reports whether a row with no truth may come from bytes that excuse anything.
func (a *aligner) mayBeGarbled(r *row) bool {
	if a.by == byOffset && r.offset >= 0 {
		return a.truth.zones.garbled(r.offset)
	}
	from, to := int64(0), int64(1<<62)
	if a.next > 0 {
		from = a.truth.entries[a.entries[a.next-1]].offset
	}
	if i := slices.IndexFunc(a.entries[a.next:], func(i int) bool { return a.required(a.truth.entries[i].damage) }); i >= 0 {
		to = a.truth.entries[a.entries[a.next+i]].offset
	}
	return slices.ContainsFunc(a.truth.zones.between(from, to), func(z Zone) bool { return z.Damage == sim.Undetectable })
}
