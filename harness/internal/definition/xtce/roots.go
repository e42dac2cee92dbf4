package xtce

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/text"
)

func (p *planter) named(name string) (*container, error) {
	var names []string
	for _, c := range p.containers.all {
		if p.names[c] == name {
			return c, nil
		}
		names = append(names, p.names[c])
	}
	switch matches := p.containers.endingIn(name); len(matches) {
	case 0:
		return nil, fmt.Errorf("root: %w", text.Unknown("container", name, names))
	case 1:
		return matches[0], nil
	default:
		return nil, fmt.Errorf("root: %d containers are called %s: write one such as %s", len(matches), name, p.names[matches[0]])
	}
}

// findRoots takes, of the containers without a base, the one that is most like a root: it opens with a space packet's
// header, and has the most packets. It takes any other with such a header too, if containers are derived from it.
func (p *planter) findRoots() (chosen []*family) {
	var families []*family
	for _, c := range p.candidates() {
		families = append(families, p.plant(c))
	}
	p.refuseStrays()
	rank := func(f *family) int {
		score := len(f.packets)
		if len(f.from.derived) > 0 {
			score += mostWork
		}
		if f.spacePacket {
			score += 2 * mostWork
		}
		return score
	}
	slices.SortStableFunc(families, func(a, b *family) int { return rank(b) - rank(a) })
	for i, f := range families {
		if i == 0 || f.spacePacket && len(f.from.derived) > 0 {
			chosen = append(chosen, f)
			continue
		}
		p.note(f.from.at, "%s is not taken for a packet, since it is not derived from %s; name it as the root to use it",
			p.names[f.from], p.names[families[0].from])
	}
	return chosen
}

// candidates returns the containers without a base, but for those that are only parts of others.
func (p *planter) candidates() (whole []*container) {
	var variants []*container
	for _, c := range p.containers.all {
		switch {
		case c.base != nil || c.unmatchable:
		case (c.included || c.opensCommand) && len(c.derived) == 0:
		case c.included && c.abstract && !p.isPrimaryHeader(c):
			variants = append(variants, c)
		default:
			whole = append(whole, c)
		}
	}
	if len(whole) == 0 {
		return variants
	}
	return whole
}

func (p *planter) isPrimaryHeader(c *container) bool {
	l, f := p.newLayout().extend(c)
	return f == nil && opensSpacePacket(l.opening())
}

// refuseStrays refuses the containers whose ancestors lead to no root.
func (p *planter) refuseStrays() {
	for _, c := range p.containers.all {
		if p.reached[c] {
			continue
		}
		line, f := c.lineage()
		if f == nil && line[0].unmatchable {
			f = line[0].fault
		}
		if f != nil {
			p.remark(f, p.names[c])
		}
	}
}
