package xtce

import "github.com/flatsat-sim/flatsat/sim/dict"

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
	l.grouped++
	f := body()
	mayBeAbsent := s.test != nil || repeat != nil && repeat.span(1) == unknown
	if f == nil && mayBeAbsent {
		f = l.fillGap(at) // only a field can be left out along with its group
	}
	if f != nil {
		return f
	}
	l.grouped--
	inner := l.cursor
	l.cursor = outer
	l.times = outerTimes

	size := inner.bit
	if repeat != nil {
		size = repeat.span(size)
		g.Gap = repeat.gap + inner.lag
	}
	if inner.lost || inner.lag != 0 && mayBeAbsent {
		return faultAt(at, "an included container whose end cannot be told is not supported")
	}
	s, f = l.settle(at, s, size)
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
		l.markOptional(first)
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
