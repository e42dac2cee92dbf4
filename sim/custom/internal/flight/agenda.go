package flight

import (
	"cmp"
	"container/heap"
	"slices"
	"time"
)

// An event is something that the spacecraft will do.
type event struct {
	at   time.Duration
	rank rank
	// order is that in which events were added.
	order int64
	run   func() error
	// cadenceOf is set if it is the next time that a packet is sent unasked.
	cadenceOf *packet
}

// rank orders the events of one instant, so that a packet shows all that has happened by its time.
type rank uint8

const (
	effectRank rank = iota
	tickRank
	telemetryRank
	strayRank
)

// An agenda holds the events to come.
type agenda struct {
	events eventHeap
	added  int64
}

func (a *agenda) add(e event) {
	e.order = a.added
	a.added++
	heap.Push(&a.events, &e)
}

func (a *agenda) dueBefore(t time.Duration) bool { return len(a.events) > 0 && a.events[0].at < t }

func (a *agenda) take() *event {
	e, _ := heap.Pop(&a.events).(*event)
	return e
}

func (a *agenda) clear() { a.events = nil }

// dropCadences stops a packet from being sent unasked.
func (a *agenda) dropCadences(p *packet) {
	a.events = slices.DeleteFunc(a.events, func(e *event) bool { return e.cadenceOf == p })
	heap.Init(&a.events)
}

type eventHeap []*event

func (h eventHeap) Len() int      { return len(h) }
func (h eventHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }

func (h eventHeap) Less(i, j int) bool {
	a, b := h[i], h[j]
	return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.rank, b.rank), cmp.Compare(a.order, b.order)) < 0
}

func (h *eventHeap) Push(x any) {
	e, _ := x.(*event)
	*h = append(*h, e)
}

func (h *eventHeap) Pop() any {
	last := len(*h) - 1
	e := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	return e
}
