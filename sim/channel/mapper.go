package channel

import (
	"cmp"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// remembered is the fewest units whose places are kept.
const remembered = 4096

// placement says where a unit has gone in the damaged stream, and what happened to it.
type placement struct {
	// sentBit and sentBits are where it lay as sent, and bit is where it now starts.
	sentBit, sentBits, bit int64
	edits                  []edit
	damage                 sim.Damage
	// shuffled marks a unit that is repeated or out of order: whole, but of no use to a record that spans several.
	shuffled bool
}

// edit says that from a bit of the unit on, all has moved by some bits.
type edit struct{ at, by int64 }

func (p *placement) moved(sentBit int64) int64 {
	bit := sentBit - p.sentBit
	for _, e := range p.edits {
		if bit >= e.at {
			bit = max(bit+e.by, e.at)
		}
	}
	return p.bit + bit
}

func (p *placement) broken() bool { return p.damage >= sim.Detectable || p.shuffled }

// mapper moves records from the stream as sent to the damaged stream.
type mapper struct {
	placements []*placement
	// lastBroken and lastGarbled are the latest such units among those forgotten. Each stands for all before it.
	lastBroken, lastGarbled *placement
	partialTime             bool
	// breaks counts the disturbances so far, and told how many of them each record type has been marked for.
	breaks int
	told   map[*dict.Record]int
}

func (m *mapper) remember(sentBit, sentBits int64) *placement {
	if len(m.placements) == 2*remembered {
		for _, p := range m.placements[:remembered] {
			if p.damage == sim.Undetectable {
				m.lastGarbled = p
			} else if p.broken() {
				m.lastBroken = p
			}
		}
		m.placements = slices.Delete(m.placements, 0, remembered)
	}
	p := &placement{sentBit: sentBit, sentBits: sentBits}
	m.placements = append(m.placements, p)
	return p
}

func (m *mapper) index(sentBit int64) int {
	i, exact := slices.BinarySearchFunc(m.placements, sentBit, func(p *placement, bit int64) int { return cmp.Compare(p.sentBit, bit) })
	if !exact {
		i = max(i-1, 0)
	}
	return i
}

func (m *mapper) find(sentBit int64) *placement { return m.placements[m.index(sentBit)] }

// followAnchor passes on the damage to what a record is reckoned from.
func (m *mapper) followAnchor(r *sim.Record) {
	from := 8 * (r.Offset - r.Anchor.Back)
	to := 8 * (r.Offset + r.Anchor.Ahead)
	if r.Anchor.Only > 0 {
		to = from + 8*r.Anchor.Only
	}
	if from >= to {
		return
	}
	m.forgottenSince(from, r, r.Anchor)
	for _, p := range m.placements[m.index(from):] {
		if p.sentBit >= to {
			break
		}
		p.passOn(r, r.Anchor)
	}
}

// forgottenSince passes on the damage to the forgotten units from a bit on.
func (m *mapper) forgottenSince(sentBit int64, r *sim.Record, a sim.Anchor) {
	for _, p := range []*placement{m.lastBroken, m.lastGarbled} {
		if p != nil && sentBit < p.sentBit+p.sentBits {
			p.passOn(r, a)
		}
	}
}

// passOn gives a record the damage to a unit that it rests on.
func (p *placement) passOn(r *sim.Record, a sim.Anchor) {
	switch {
	case a.Counted:
		r.AfterLoss = r.AfterLoss || p.broken()
	case p.damage == sim.Undetectable:
		r.Damage = max(r.Damage, sim.Undetectable)
	case a.Needed && p.broken():
		r.Damage = max(r.Damage, sim.Detectable)
	}
}

// move updates a record, and reports whether it lies in one unit alone.
func (m *mapper) move(r *sim.Record) (alone bool) {
	first := m.find(8 * r.Offset)
	m.followAnchor(r)
	m.forgottenSince(8*r.Offset, r, sim.Anchor{Needed: true}) // its own first parts, if it is that long
	r.Offset = first.moved(8*r.Offset) / 8
	r.Damage = max(r.Damage, first.damage)
	alone, shuffled := true, first.shuffled
	for i := range r.Spans {
		p := m.find(r.Spans[i].Bit)
		r.Spans[i].Bit = p.moved(r.Spans[i].Bit)
		r.Damage = max(r.Damage, p.damage)
		alone = alone && p == first
		shuffled = shuffled || p.shuffled
	}
	if shuffled && !alone {
		r.Damage = max(r.Damage, sim.Detectable)
	}
	r.Unanchored = r.Unanchored || m.partialTime && m.breaks > 0
	r.AfterLoss = r.AfterLoss || m.told[r.Type] != m.breaks
	if r.Damage == sim.Intact {
		m.told[r.Type] = m.breaks
	}
	return alone
}
