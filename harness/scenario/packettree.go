package scenario

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// This file makes a tree of containers of the packets that a spacecraft file lays out.
// The header is its root. Packets whose headers are alike are told apart by the fields that they all go on with.

func (r *layoutReader) packets(section *yaml.Node, e envelope, def *custom.Definition) {
	units := r.units(section, e, "every")
	if len(section.Content) == 0 {
		r.failf(section, "expected at least one packet")
	}
	if r.failures > 0 {
		return
	}
	header := len(e.header.fields)
	var families [][]*unit
	byHeader := map[string]int{}
	for _, u := range units {
		if e.ccsds && u.bits == 8*ccsds.PacketHeaderSize && len(u.fields) == header {
			r.failf(u.name, "a space packet has at least one byte after its header: give the packet a field")
		}
		key := u.constantsIn(0, header)
		if _, ok := byHeader[key]; !ok {
			byHeader[key] = len(families)
			families = append(families, nil)
		}
		families[byHeader[key]] = append(families[byHeader[key]], u)
		for _, f := range u.fields {
			if f.initial != nil {
				def.Initial[f.Name] = *f.initial
			}
		}
	}
	root := r.container(units[0], "header", header)
	root.Abstract = true
	for _, family := range families {
		root.Children = append(root.Children, r.family(family, header))
	}
	strictestFirst(root.Children)
	def.Roots = []*custom.Container{root}
}

// family returns the container of the packets that ask the same of the header, which has some number of fields.
func (r *layoutReader) family(units []*unit, header int) *custom.Container {
	first := units[0]
	shared := header
	for shared < len(first.fields) && !slices.ContainsFunc(units, func(u *unit) bool { return !u.opensLike(first, shared) }) {
		shared++
	}
	for shared > header && !slices.ContainsFunc(units, func(u *unit) bool { return u.test(shared-1, shared) != nil }) {
		shared--
	}
	if shared == header && len(units) == 1 {
		packet := r.packet(first, header)
		packet.Match = first.test(0, header)
		return packet
	}
	for _, u := range units {
		for i := header; i < shared; i++ {
			u.fields[i].Fixed = nil
		}
	}
	parent := r.container(first, "opening of "+first.name.Value, shared)
	parent.Abstract = true
	parent.Match = first.test(0, header)
	taken := map[string]*unit{}
	for _, u := range units {
		packet := r.packet(u, shared)
		packet.Match = u.test(header, shared)
		if r.isDistinct(u, u.constantsIn(header, shared), taken) {
			parent.Children = append(parent.Children, packet)
		}
	}
	strictestFirst(parent.Children)
	return parent
}

// opensLike reports whether a unit's field at some position is laid out as another unit's.
func (u *unit) opensLike(other *unit, i int) bool {
	if i >= len(u.fields) {
		return false
	}
	a, b := &u.fields[i], &other.fields[i]
	return a.Name == b.Name && a.Kind == b.Kind && a.Width == b.Width && a.Count == b.Count && a.Order == b.Order && !a.varies
}

// packet returns a unit's own container. Its constants beyond the fields that tests look at are fixed.
func (r *layoutReader) packet(u *unit, tested int) *custom.Container {
	for i, code := range u.constants {
		if i >= tested {
			u.fields[i].Fixed = &code
		}
	}
	c := r.container(u, u.name.Value, len(u.fields))
	c.Every = r.span(u.keys.get("every"), 0, shortestCadence)
	return c
}

func (r *layoutReader) container(u *unit, name string, fields int) *custom.Container {
	layout, err := dict.MakeRecord(r.record(u, name, fields))
	if err != nil {
		r.failLayout(u, err)
	}
	return &custom.Container{Layout: layout}
}

// strictestFirst lets a packet that asks more be tried before one that would take it too.
func strictestFirst(containers []*custom.Container) {
	asked := func(c *custom.Container) int {
		if c.Match == nil {
			return 0
		}
		return max(len(c.Match.All), 1)
	}
	slices.SortStableFunc(containers, func(a, b *custom.Container) int { return cmp.Compare(asked(b), asked(a)) })
}
