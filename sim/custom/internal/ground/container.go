package ground

import (
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// container is a [format.Packet] with what one decoder keeps for it.
type container struct {
	*format.Packet
	children []*container
	// record has the values of the bytes that were last unpacked by the layout. It is made when first needed.
	record *sim.Record
	// elastic says that its fields take up a packet of any length, which is then no sign that it is one.
	elastic bool
	// fromEnd says that some field is placed from the end, so that no packet is too long.
	fromEnd bool
	checks  []check
	// fixed lists the fields that have one right code.
	fixed []int
	// step is the bytes in whose multiples its length is counted.
	step int

	surplus struct {
		size, defined int
		detail        string
	}
}

func newContainer(p *format.Packet, tables crcTables) *container {
	c := &container{Packet: p, step: 1}
	// A size that follows from the length field takes the rest as well.
	isRest := func(a *dict.Amount) bool {
		return a != nil && (a.Rest || p.Header.Length.Exists() && a.Field == p.Layout.Fields[p.Header.Length.Field].Name)
	}
	for i := range p.Layout.Fields {
		f := &p.Layout.Fields[i]
		c.fromEnd = c.fromEnd || f.Place == dict.BeforeEnd
		if f.Place == dict.BeforeEnd || f.Layout != nil && (isRest(f.Layout.Count) || isRest(f.Layout.Size)) {
			c.elastic = true
		}
		if f.Fixed != nil && f.Width > 0 {
			c.fixed = append(c.fixed, i)
		}
		if f.Layout != nil && f.Layout.Measure != nil {
			c.step = max(f.Layout.Measure.Step, 1)
		}
	}
	if slices.ContainsFunc(p.Layout.Groups, func(g dict.Group) bool { return g.Place == dict.BeforeEnd || isRest(g.Repeat) }) {
		c.elastic = true
	}
	c.fromEnd = c.fromEnd || slices.ContainsFunc(p.Layout.Groups, func(g dict.Group) bool { return g.Place == dict.BeforeEnd })
	for _, i := range p.Checks {
		c.checks = append(c.checks, newCheck(p.Layout, i, tables))
	}
	for _, child := range p.Children {
		c.children = append(c.children, newContainer(child, tables))
	}
	return c
}

// unpack returns how many bits of a packet the fields reach to.
func (c *container) unpack(packet []byte) (int, error) {
	if c.record == nil {
		c.record = sim.NewRecord(c.Layout)
	}
	return c.Layout.UnpackLength(packet, c.record.Values)
}

func (c *container) passes(t *dict.Test) bool {
	return t == nil || t.Holds(c.Layout, c.record.Values)
}

func (c *container) allows(apid int) bool { return c.APID == format.AnyAPID || c.APID == apid }

// match is the most derived container that a packet is of, and how its fields were unpacked.
type match struct {
	container *container
	reach     int
	err       error
}

// descend finds the container of a packet that is of c or of a descendant. It finds none for a packet that has no definition.
func (c *container) descend(packet []byte, apid int) match {
	reach, err := c.unpack(packet)
	if err != nil {
		if c.APID == format.AnyAPID && apid != format.AnyAPID && !c.leadsTo(apid) {
			return match{}
		}
		return match{container: c, err: err}
	}
	if c.Parent == nil && !c.passes(c.Container.Match) {
		return match{}
	}
	for _, child := range c.children {
		if !child.allows(apid) || !c.passes(child.Container.Match) {
			continue
		}
		if child.Container.Refusal != nil {
			return match{}
		}
		if found := child.descend(packet, apid); found.container != nil {
			return found
		}
	}
	if !c.Concrete {
		return match{}
	}
	return match{container: c, reach: reach}
}

// leadsTo reports whether a packet of some APID may be of c or of a descendant.
func (c *container) leadsTo(apid int) bool {
	return c.allows(apid) && (c.Concrete || slices.ContainsFunc(c.children, func(child *container) bool { return child.leadsTo(apid) }))
}

// mayHave reports whether a packet of c, or of a descendant, can have some size.
func (c *container) mayHave(size int) bool {
	own := c.Concrete && size < c.Layout.Size+c.step && (c.Layout.Varies() || size >= c.Layout.Size)
	return own || slices.ContainsFunc(c.children, func(child *container) bool { return child.mayHave(size) })
}

func (m match) isShort() bool { return errors.Is(m.err, dict.ErrShort) }

// size returns the bytes that the definition gives the packet.
func (m match) size() int {
	if layout := m.container.Layout; !layout.Varies() {
		return layout.Size
	}
	return (m.reach + 7) / 8
}

// wrongFixed returns a field that does not have its one right code, or -1.
func (c *container) wrongFixed() int {
	for _, i := range c.fixed {
		for _, code := range c.record.Values[i].Codes {
			if code != *c.Layout.Fields[i].Fixed {
				return i
			}
		}
	}
	return -1
}

// describeSurplus keeps its sentence, since every packet of a kind is often too long by as much.
func (c *container) describeSurplus(size, defined int) string {
	if s := &c.surplus; s.size != size || s.defined != defined {
		s.size = size
		s.defined = defined
		s.detail = fmt.Sprintf("%s has %d bytes, and its definition only %d", c.Layout.Name, size, defined)
	}
	return c.surplus.detail
}
