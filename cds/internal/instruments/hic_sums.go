package instruments

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

// hicSums is the CDS's summing service for HIC1.
type hicSums struct {
	packet *sim.Record
	// The interval starts in the minor frame first, at the rate fid; timed says that it is the first at that rate.
	first int64
	fid   int
	timed bool
	// words holds each channel's sums.
	words  [][]hicWord
	stacks [3][]hicEvent
}

type hicWord struct{ readouts, sum int64 }

// hicStackOf gives the stack of each kind of event: single, double or triple.
var hicStackOf = [format.HICKinds]int{1, 2, 2, 2, 0}

func newHICSums() hicSums {
	s := hicSums{packet: sim.NewRecord(format.HIC1Record)}
	for _, c := range format.HICChannels {
		s.words = append(s.words, make([]hicWord, c.Words))
	}
	return s
}

func (s *hicSums) span() int64 { return format.HICRIMs[s.fid] * format.FramesPerRIM }

func (s *hicSums) add(o *hicReadout) {
	for i, c := range o.channels {
		words := s.words[c]
		if w := &words[(o.mf-s.first-1)*int64(len(words))/s.span()]; w.readouts < 255 {
			w.readouts++
			w.sum += o.counts[i]
		}
	}
	for _, e := range o.events {
		if stack := &s.stacks[hicStackOf[e.kind]]; len(*stack) < format.HICEvents {
			*stack = append(*stack, e)
		}
	}
}

func (s *hicSums) clear() {
	for _, words := range s.words {
		clear(words)
	}
	for i := range s.stacks {
		s.stacks[i] = s.stacks[i][:0]
	}
}

// Collect is §3.10.5.5.1. A change of rate waits for the interval's end; a deselect sends the sums as they are.
func (h *hic) Collect(mf int64, rate float64, out bus.Outlet) {
	s := &h.sums
	fid := max(slices.Index(format.HICRates, rate), 0)
	switch {
	case fid == 0:
		h.send(out)
		s.fid = 0
	case s.fid == 0 || mf <= s.first && fid != s.fid:
		s.fid = fid
		s.first = (mf + format.FramesPerRIM - 1) / format.FramesPerRIM * format.FramesPerRIM
		s.timed = true
	case mf > s.first:
		if mf%format.HICFrames == 0 {
			s.add(h.readOut(mf))
		}
		if mf == s.first+s.span() {
			h.send(out)
			s.fid, s.first, s.timed = fid, mf, fid != s.fid
		}
	}
}

func (h *hic) send(out bus.Outlet) {
	s := &h.sums
	if s.words[0][0].readouts == 0 {
		return
	}
	r := s.packet
	tick := s.first * format.MinorFrame
	events := 0
	r.Reset()
	r.Time = format.UTC(tick)
	for c, words := range s.words {
		readouts := r.Value(format.HICChannels[c].Name + "_readouts")
		sums := r.Value(format.HICChannels[c].Name)
		for _, w := range words {
			readouts.Add(w.readouts)
			hicAddRate(sums, w.sum)
		}
	}
	for _, name := range hicEventFields {
		r.Value(name).Present = true
	}
	for depth := range format.HICEvents {
		for _, stack := range s.stacks {
			if depth < len(stack) && events < format.HICEvents {
				stack[depth].addTo(r)
				events++
			}
		}
	}
	r.Value("interval").Set(format.HICRIMs[s.fid])
	r.Value("events").Set(int64(events))
	h.addStatus(r)
	out.Send(r, bus.Packet{Type: format.HIC1, FID: s.fid, Tick: tick, Timed: s.timed, Data: h.bench.Pack(r, make([]byte, format.HICEventsAt+events*format.HICEventSize))})
	s.clear()
}
