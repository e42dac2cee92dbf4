package chart

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// mostBins bounds what is kept of a series. At least half of them are in use once it has been reached, which is more than a plot has columns.
const mostBins = 4096

// finest is the first width of a bin.
const finest = 0x1p-20

// bin sums up the samples from one abscissa to another.
type bin[T any] struct {
	from, to float64
	count    int64
	value    T
}

// bins keeps samples that come in any order. They widen as more are needed, and only those that hold a sample exist.
type bins[T any] struct {
	width float64
	all   map[int64]*bin[T]
	// last is the one that the latest sample went to.
	last    *bin[T]
	lastKey int64
}

// join adds to a bin another that does not start before it.
type join[T any] func(to, later *bin[T])

// at returns the bin of x, which is new if its count is 0.
func (b *bins[T]) at(x float64, j join[T]) *bin[T] {
	if b.all == nil {
		b.width = finest
		b.all = map[int64]*bin[T]{}
	}
	for len(b.all) >= mostBins || math.Abs(x) > b.width*0x1p60 {
		b.width *= 2
		b.all = b.regroup(func(x float64) int64 { return int64(math.Floor(x / b.width)) }, j)
		b.last = nil
	}
	if key := int64(math.Floor(x / b.width)); b.last == nil || key != b.lastKey {
		b.last = b.all[key]
		b.lastKey = key
		if b.last == nil {
			b.last = &bin[T]{from: x, to: x}
			b.all[key] = b.last
		}
	}
	return b.last
}

func (b *bin[T]) take(x float64) {
	b.from = min(b.from, x)
	b.to = max(b.to, x)
	b.count++
}

func (b *bin[T]) absorb(later *bin[T], j join[T]) {
	j(b, later)
	b.to = max(b.to, later.to)
	b.count += later.count
}

func (b *bins[T]) regroup(key func(float64) int64, j join[T]) map[int64]*bin[T] {
	groups := make(map[int64]*bin[T], mostBins)
	for _, one := range b.sorted() {
		if group := groups[key(one.from)]; group != nil {
			group.absorb(one, j)
		} else {
			groups[key(one.from)] = one
		}
	}
	return groups
}

func (b *bins[T]) sorted() []*bin[T] {
	return slices.SortedFunc(maps.Values(b.all), func(p, q *bin[T]) int { return cmp.Compare(p.from, q.from) })
}

// Extent returns the least and greatest abscissa. With no samples, the first is over the second.
func (b *bins[T]) Extent() (from, to float64) {
	from, to = math.Inf(1), math.Inf(-1)
	for _, one := range b.all {
		from = min(from, one.from)
		to = max(to, one.to)
	}
	return from, to
}

// Count returns how many samples have been added.
func (b *bins[T]) Count() (n int64) {
	for _, one := range b.all {
		n += one.count
	}
	return n
}

// steps returns, for each bin, the usual distance between samples around it, and whether a gap follows it.
func steps[T any](sorted []*bin[T]) (usual []float64, gap []bool) {
	const around, gapFactor = 3, 3.5
	usual = make([]float64, len(sorted))
	gap = make([]bool, len(sorted))
	var near []float64
	for i, b := range sorted {
		near = near[:0]
		for k := max(i-around, 0); k <= i+around && k < len(sorted); k++ {
			if k+1 < len(sorted) {
				near = append(near, sorted[k+1].from-sorted[k].to)
			}
			if n := sorted[k].count; n > 1 && sorted[k].to > sorted[k].from {
				near = append(near, (sorted[k].to-sorted[k].from)/float64(n-1))
			}
		}
		slices.Sort(near)
		if len(near) > 0 {
			usual[i] = near[(len(near)-1)/2]
		}
		gap[i] = i+1 == len(sorted) || sorted[i+1].from-b.to > gapFactor*usual[i]
	}
	return usual, gap
}

// envelope is what a line through some samples looks like.
type envelope struct{ first, last, low, high float64 }

func joinEnvelopes(to, later *bin[envelope]) {
	to.value.low = min(to.value.low, later.value.low)
	to.value.high = max(to.value.high, later.value.high)
	if later.to >= to.to {
		to.value.last = later.value.last
	}
}

// Series is a curve of any length in bounded memory. It keeps the least and greatest value of each stretch, so no spike is lost.
type Series struct {
	bins[envelope]
	leastPositive float64
}

// Add takes a sample. One that is not finite is left out.
func (s *Series) Add(x, y float64) {
	if sum := x + y; math.IsNaN(sum - sum) {
		return
	}
	b := s.at(x, joinEnvelopes)
	e := &b.value
	switch {
	case b.count == 0:
		*e = envelope{first: y, last: y, low: y, high: y}
	case x >= b.to:
		e.last = y
	case x < b.from:
		e.first = y
	}
	b.take(x)
	if y < e.low {
		e.low = y
	} else if y > e.high {
		e.high = y
	}
	if y > 0 && (s.leastPositive == 0 || y < s.leastPositive) {
		s.leastPositive = y
	}
}

// Range returns the least and greatest value.
func (s *Series) Range() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, b := range s.all {
		low = min(low, b.value.low)
		high = max(high, b.value.high)
	}
	return low, high
}

// mostRows bounds the rows of a [Grid]; longer arrays share them.
const mostRows = 256

// Grid is a run of arrays in bounded memory. It keeps the greatest value of each cell.
type Grid struct {
	bins[[]float32]
	// Elements is the greatest length of an array. It must be set before the first is added.
	Elements int
	longest  int
}

func joinColumns(to, later *bin[[]float32]) {
	for i, v := range later.value {
		to.value[i] = max(to.value[i], v)
	}
}

// share returns how many elements go to a row.
func (g *Grid) share() int { return (g.Elements + mostRows - 1) / mostRows }

// Add takes an array.
func (g *Grid) Add(x float64, values []float64) {
	if len(values) == 0 {
		return
	}
	b := g.at(x, joinColumns)
	share := g.share()
	if b.count == 0 {
		b.value = slices.Repeat([]float32{float32(math.Inf(-1))}, (g.Elements+share-1)/share)
	}
	b.take(x)
	values = values[:min(len(values), g.Elements)]
	g.longest = max(g.longest, len(values))
	for i, v := range values {
		if v := float32(v); v > b.value[i/share] {
			b.value[i/share] = v
		}
	}
}

// mostSpans bounds the spans of a [States].
const mostSpans = 1000

// Span is a stretch with one state. A Mixed one stands for several, too short to tell apart.
type Span struct {
	From, To float64
	State    string
	Mixed    bool
}

// States is the history of a state in bounded memory. The empty state is drawn as nothing.
type States struct{ Spans []Span }

// Add says that a state holds from x on. An x that goes back counts as the latest.
func (s *States) Add(x float64, state string) {
	if n := len(s.Spans); n > 0 {
		last := &s.Spans[n-1]
		x = max(x, last.To)
		if last.State == state && !last.Mixed {
			last.To = x
			return
		}
		last.To = x
	}
	if len(s.Spans) >= mostSpans {
		for grain := max((x-s.Spans[0].From)/mostSpans, finest); len(s.Spans) > mostSpans/2; grain *= 2 {
			s.merge(grain)
		}
	}
	s.Spans = append(s.Spans, Span{From: x, To: x, State: state})
}

// merge joins the neighbours that are shorter than a grain.
func (s *States) merge(grain float64) {
	merged := s.Spans[:1]
	for _, span := range s.Spans[1:] {
		if last := &merged[len(merged)-1]; span.To-span.From < grain && (last.Mixed || last.To-last.From < grain) {
			last.To = span.To
			last.State = ""
			last.Mixed = true
		} else {
			merged = append(merged, span)
		}
	}
	s.Spans = merged
}
