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

// How far the alignment by order looks ahead and back, in records of one type.
const (
	lookAhead = 400
	lookBack  = 32
)

// aligner finds the truth for the rows of one record type. It goes by offset or by time
// if most rows have one that the truth has; so a wrong epoch is one wrong field, not a thousand missing records.
type aligner struct {
	*judge
	record *dict.Record
	// entries holds the type's records that came at all: in order, by offset and by time.
	entries, offsets, times []int
	near                    []func(want, got float64) bool

	rows, offsetHits, timeHits int
	printed                    []bool
	printsTime                 bool
	by                         alignment

	// next is the place in entries after the last that was matched.
	next  int
	cache map[int]*sim.Record
}

func newAligner(j *judge, record *dict.Record) *aligner {
	a := &aligner{judge: j, record: record, printed: make([]bool, len(record.Fields)), cache: map[int]*sim.Record{}, by: byOrder}
	all := j.truth.entries
	a.entries = slices.DeleteFunc(slices.Clone(j.truth.byType[record]), func(i int) bool { return all[i].damage == sim.Lost })
	a.offsets, a.times = slices.Clone(a.entries), slices.Clone(a.entries)
	slices.SortStableFunc(a.offsets, func(x, y int) int { return cmp.Compare(all[x].offset, all[y].offset) })
	slices.SortStableFunc(a.times, func(x, y int) int { return cmp.Compare(all[x].time, all[y].time) })
	for i := range record.Fields {
		a.near = append(a.near, j.near(record, &record.Fields[i]))
	}
	return a
}

func (a *aligner) survey(r *row) {
	if r.flagged {
		return
	}
	a.rows++
	a.offsetHits += min(len(a.atOffset(r)), 1)
	a.timeHits += min(len(a.atTime(r)), 1)
	a.printsTime = a.printsTime || r.timeText != ""
	for _, c := range r.cells {
		a.printed[c.field] = true
	}
	switch {
	case 2*a.offsetHits > a.rows:
		a.by = byOffset
	case 2*a.timeHits > a.rows:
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
	t, tolerance := r.time.UnixMicro(), a.timeTolerance(a.record).Microseconds()
	return a.within(a.times, func(e *entry) int64 { return e.time }, t-tolerance, t+tolerance)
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

// match returns the truth for a row, which may have been matched before; or nil.
func (a *aligner) match(r *row) (int, *sim.Record) {
	var candidates []int
	switch {
	case r.offset >= 0 && (a.by == byOffset || r.flagged):
		if candidates = a.atOffset(r); len(candidates) == 0 {
			candidates = a.moved(r)
		}
	case r.flagged && (a.by != byTime || r.time.IsZero()):
	case a.by == byTime && len(a.atTime(r)) > 0:
		candidates = a.atTime(r)
	default:
		return a.follow(r)
	}
	i, _ := a.best(r, candidates)
	return a.take(i)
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

// follow goes by order: the next record, unless one nearby is more like the row.
func (a *aligner) follow(r *row) (int, *sim.Record) {
	ahead := a.entries[a.next:min(a.next+lookAhead, len(a.entries))]
	behind := slices.Clone(a.entries[max(a.next-lookBack, 0):a.next])
	slices.Reverse(behind)
	i, wrong := a.best(r, slices.Concat(ahead, behind))
	if wrong == 0 {
		return a.take(i)
	}
	// A row like no record is the next whose damage excuses anything, if that comes before the next that is sound.
	for _, k := range ahead {
		if damage := a.truth.entries[k].damage; damage == sim.Undetectable {
			return a.take(k)
		} else if a.required(damage) {
			break
		}
	}
	if i >= 0 && a.matched[i] || a.mayBeGarbled(r) {
		return -1, nil
	}
	return a.take(i)
}

// best returns the candidate with the fewest wrong fields, and how many those are. Of
// equals it takes the first that must be printed and has not been; or else the first that has not been.
func (a *aligner) best(r *row, candidates []int) (best, least int) {
	best, least = -1, -1
	bestRank := 0
	for _, i := range candidates {
		rank := 0
		if a.matched[i] {
			rank = 2
		} else if !a.required(a.truth.entries[i].damage) {
			rank = 1
		}
		if len(candidates) == 1 && a.by != byOrder {
			return i, 0
		}
		wrong := a.wrongFields(r, a.get(i))
		if a.matched[i] && wrong > 0 {
			wrong += len(r.cells) + 2 // only an exact copy is a repeat, while another is left
		}
		if best < 0 || wrong < least || wrong == least && rank < bestRank {
			best, least, bestRank = i, wrong, rank
		}
		if wrong == 0 && rank == 0 {
			break
		}
	}
	return best, least
}

func (a *aligner) wrongFields(r *row, truth *sim.Record) (wrong int) {
	if !r.time.IsZero() && !a.sameTime(truth, r) {
		wrong++
	}
	if r.misplaces(truth) {
		wrong++
	}
	for i := range r.cells {
		c := &r.cells[i]
		f, want := &truth.Type.Fields[c.field], &truth.Values[c.field]
		same := fits(c, f, want)
		for k := 0; same && k < len(c.numbers); k++ {
			same = a.near[c.field](a.expected(f, want.Codes[c.element(k)]), c.numbers[k])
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
