package format

import (
	"maps"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// containers gives the trees of packets in the dictionary's form. That has no place for a test other than of
// one code, so such tests are left out: the Tests of a [Packet] have them all.
func (s *Spacecraft) containers() []*dict.Container {
	var roots []*dict.Container
	for _, p := range s.Roots {
		root := p.container()
		root.Stream = Stream
		roots = append(roots, root)
	}
	return roots
}

func (p *Packet) container() *dict.Container {
	c := &dict.Container{Name: p.Layout.Name, Doc: p.Layout.Doc, Fields: p.Layout.Fields}
	if p.Concrete {
		c.Record = p.Layout
		if !p.Layout.Varies() {
			c.Size = p.Layout.Size
		}
	}
	if length := p.Header.Length; length.Exists() && isLength(&p.Layout.Fields[length.Field]) {
		f := &p.Layout.Fields[length.Field]
		c.Length = &dict.Length{Field: f.Name, From: f.Layout.Measure.From, Step: max(f.Layout.Measure.Step, 1)}
	}
	if p.Parent != nil {
		for _, i := range slices.Sorted(maps.Keys(p.Required)) {
			if _, inherited := p.Parent.Required[i]; !inherited && i < len(p.Parent.Layout.Fields) {
				c.Match = append(c.Match, dict.Is(p.Layout.Fields[i].Name, p.Required[i]))
			}
		}
	}
	for _, child := range p.Children {
		if child.Container.Refusal == nil {
			c.Children = append(c.Children, child.container())
		}
	}
	return c
}
