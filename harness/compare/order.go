package compare

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
)

// The limits of the alignment by order, in records of one type.
const (
	lookAhead = 400
	lookBack  = 32
	// nearby is how many sound records may lie between the truth of two rows that bear each other out.
	nearby = 3
	// maxFarSearches bounds the fruitless looks through all the records, which are slow.
	maxFarSearches = 8
)

// follow goes by order: a row is the next record, unless another is more like it. A wrong
// value can equal some other record's by chance, so the following row, if any, must bear out a jump.
func (a *aligner) follow(r, following *row) (int, *sim.Record) {
	due := a.run(a.next, 1)
	next, wrong := a.likest(r, due)
	if wrong == 0 {
		return a.take(next)
	}
	jump, least := a.jump(r, following, a.next-lookBack, a.next+lookAhead, wrong)
	if least == 0 {
		return a.take(jump)
	}
	// A row like no record is the next whose damage excuses anything, if that comes before the next that is sound.
	if i := slices.IndexFunc(due, func(i int) bool { return a.truth.entries[i].damage == sim.Undetectable }); i >= 0 {
		return a.take(due[i])
	}
	if jump < 0 && following != nil && a.farSearches < maxFarSearches && a.distance(following, a.next) > 0 {
		jump, _ = a.jump(r, following, 0, len(a.entries), 1)
		if jump >= 0 {
			a.next, _ = slices.BinarySearch(a.entries, jump)
			return a.take(jump)
		}
		a.farSearches++
	}
	switch {
	case a.mayBeGarbled(r):
	case jump >= 0:
		return a.take(jump)
	case following == nil || !a.intrudes(following, next):
		return a.take(next)
	}
	return -1, nil
}

// run returns the entries from a place on, as far as the nth that must be printed.
func (a *aligner) run(from, n int) []int {
	end := from
	for ; n > 0 && end < len(a.entries); end++ {
		if a.required(a.truth.entries[a.entries[end]].damage) {
			n--
		}
	}
	return a.entries[from:end]
}

// likest returns the first candidate that equals a row, or else the last of those with the fewest
// wrong fields, which in a run is the sound one. With no candidates, every field is wrong.
func (a *aligner) likest(r *row, candidates []int) (best, least int) {
	best, least = -1, len(r.cells)+3
	for _, i := range candidates {
		if wrong := a.wrongFields(r, a.get(i)); wrong <= least {
			best, least = i, wrong
			if wrong == 0 {
				break
			}
		}
	}
	return best, least
}

// distance returns the fewest fields in which a row differs from the records at and just after a place.
func (a *aligner) distance(r *row, from int) int {
	_, least := a.likest(r, a.run(from, nearby+1))
	return least
}

// jump looks between two places, ahead and then back, for a record with fewer than so many wrong fields. It may return -1.
func (a *aligner) jump(r, following *row, from, to, fewerThan int) (best, least int) {
	best, least = -1, fewerThan
	try := func(at int) {
		i := a.entries[at]
		wrong := a.wrongFields(r, a.get(i))
		switch {
		case wrong >= least:
		case a.matched[i]:
			// After a repeat comes another, or the record that was due.
			if wrong == 0 && (following == nil || a.distance(following, at+1) == 0 || a.distance(following, a.next) == 0) {
				best, least = i, wrong
			}
		case at < a.next && wrong == 0 || a.bearsOut(following, at, wrong):
			best, least = i, wrong
		}
	}
	for at := a.next; at < min(to, len(a.entries)) && least > 0; at++ {
		try(at)
	}
	tryBehind := func(matched bool) {
		for at := a.next - 1; at >= max(from, 0) && least > 0; at-- {
			if a.matched[a.entries[at]] == matched {
				try(at)
			}
		}
	}
	tryBehind(false) // a record that was passed over is likelier than a repeat
	tryBehind(true)
	return best, least
}

// bearsOut reports whether the following row fits as well after a place as its own row does at it.
func (a *aligner) bearsOut(following *row, at, wrong int) bool {
	if following == nil || following.flagged {
		return true
	}
	if wrong == 0 && at < a.next+len(a.run(a.next, nearby+1)) {
		return true // too close for chance
	}
	return a.distance(following, at+1) <= wrong
}

// intrudes reports whether a wrong row is one too many, since the following row is the record that was due.
func (a *aligner) intrudes(following *row, due int) bool {
	if due < 0 || a.wrongFields(following, a.get(due)) > 0 {
		return false
	}
	at, _ := slices.BinarySearch(a.entries, due)
	return a.distance(following, at+1) > 0
}

// settle is for rows that cannot tell two records apart. Where one was
// taken for a damaged record and equals a sound one that is left over, it was that.
func (a *aligner) settle() {
	for _, i := range a.entries {
		if a.matched[i] || !a.required(a.truth.entries[i].damage) || len(a.spare) == 0 {
			continue
		}
		if k := slices.IndexFunc(a.spare, func(s spare) bool { return a.wrongFields(s.row, a.get(i)) == 0 }); k >= 0 {
			counts := a.of(a.record)
			switch a.truth.entries[a.spare[k].entry].damage {
			case sim.Undetectable:
				counts.Compared++
				counts.Recovered--
			case sim.Repeat:
			default:
				counts.Recovered--
			}
			a.matched[i] = true
			a.matched[a.spare[k].entry] = false
			a.spare = slices.Delete(a.spare, k, k+1)
		}
	}
}

// spare is a row that was matched with a record that need not have been printed.
type spare struct {
	row   *row
	entry int
}

// maxSpare bounds the memory that they take.
const maxSpare = 1024
