package expect

import (
	"errors"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/where"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// mostWaiting bounds the records of one type that wait for a later one to tell the time.
const mostWaiting = 16384

// Stream shows one stream's records to the verdicts on them.
//
// A record with no time waits until it has a neighbour with one on each side: of its own type if the one before
// it is, or else of any. The start and the end of the run stand in for neighbours that never come.
type Stream struct {
	name  string
	types map[*dict.Record]*recordType
	// order lists the types, so that each run treats them alike.
	order []*recordType
	// latest is the last record of any type that had a time.
	latest  mark
	decoded bool
}

// mark is a place in a stream whose time is known.
type mark struct {
	time   time.Time
	offset int64
}

// recordType is one on which there are verdicts.
type recordType struct {
	verdicts []*compare.Verdict
	// needsTime says that one of them has a window, or a condition on the time.
	needsTime bool
	// dated says that a record of the type has had a time, which is then that of previous.
	dated    bool
	previous mark
	waiting  []*sim.Record
}

// NewStream returns a stream with no verdicts yet, in a run with some start.
func NewStream(name string, start time.Time) *Stream {
	return &Stream{name: name, types: map[*dict.Record]*recordType{}, latest: mark{time: start}}
}

// Watch adds a verdict.
func (s *Stream) Watch(v *compare.Verdict) {
	t := s.types[v.Record]
	if t == nil {
		t = &recordType{}
		s.types[v.Record] = t
		s.order = append(s.order, t)
	}
	t.verdicts = append(t.verdicts, v)
	if !v.From.IsZero() || !v.To.IsZero() || v.Where != nil && where.UsesTime(v.Where) {
		t.needsTime = true
	}
}

// See takes the decoder's next record. An error is a mistake in a condition.
func (s *Stream) See(r *sim.Record) error {
	if r.Type != dict.Problem {
		s.decoded = true
		if err := s.passTime(r); err != nil {
			return err
		}
	}
	t := s.types[r.Type]
	switch {
	case t == nil:
		return nil
	case r.Time.IsZero() && t.needsTime:
		return t.wait(r, s.latest)
	}
	for _, v := range t.verdicts {
		if err := v.See(r); err != nil {
			return err
		}
	}
	return nil
}

// passTime places the records that waited for this one's time, if it has one.
func (s *Stream) passTime(r *sim.Record) error {
	if r.Time.IsZero() {
		return nil
	}
	s.latest = mark{time: r.Time, offset: r.Offset}
	own := s.types[r.Type]
	for _, t := range s.order {
		if len(t.waiting) == 0 || t.dated && t != own {
			continue
		}
		if err := t.place(s.latest); err != nil {
			return err
		}
	}
	if own != nil {
		own.dated = true
		own.previous = s.latest
	}
	return nil
}

func (t *recordType) wait(r *sim.Record, latest mark) error {
	if len(t.waiting) == 0 && !t.dated {
		t.previous = latest
	}
	t.waiting = append(t.waiting, r.Clone())
	if len(t.waiting) <= mostWaiting {
		return nil
	}
	oldest := t.waiting[0]
	t.waiting = t.waiting[1:]
	return t.seeBetween(oldest, t.previous.time, endOfTime)
}

// endOfTime is after every window.
var endOfTime = time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)

// place judges the waiting records, now that the neighbour after them has come.
func (t *recordType) place(next mark) error {
	waiting := t.waiting
	t.waiting = nil
	for _, r := range waiting {
		earliest := t.previous.time
		latest := next.time
		if r.Type != dict.Problem { // damage may have struck at any time between its neighbours
			earliest = interpolate(t.previous, next, r.Offset)
			latest = earliest
		}
		if latest.Before(earliest) {
			earliest, latest = latest, earliest
		}
		if err := t.seeBetween(r, earliest, latest); err != nil {
			return err
		}
	}
	return nil
}

// interpolate gives the time of an offset, as if the bytes between two marks had come at an even rate.
func interpolate(from, to mark, offset int64) time.Time {
	part := 0.5
	if to.offset > from.offset {
		part = min(max(float64(offset-from.offset)/float64(to.offset-from.offset), 0), 1)
	}
	return from.time.Add(time.Duration(part*to.time.Sub(from.time).Seconds()*1e6) * time.Microsecond)
}

func (t *recordType) seeBetween(r *sim.Record, earliest, latest time.Time) error {
	for _, v := range t.verdicts {
		if err := v.SeeUntimed(r, earliest, latest); err != nil {
			return err
		}
	}
	return nil
}

// Close ends a stream of some size, whose run ended at some time.
func (s *Stream) Close(size int64, end time.Time) (err error) {
	if size > 0 && !s.decoded {
		err = s.See(undecodable(size))
	}
	for _, t := range s.order {
		last := mark{time: end, offset: size}
		if t.previous.time.After(end) {
			last.time = t.previous.time
		}
		err = errors.Join(err, t.place(last))
	}
	return err
}
