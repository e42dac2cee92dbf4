package format

import (
	"maps"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// containers gives the trees of packets in the dictionary's form. A Match there has only the tests
// of one code, and a Definition has them all.
func (s *Spacecraft) containers() []*dict.Container {
	var roots []*dict.Container
	for _, p := range s.Roots {
		root := p.container(s.Definition)
		root.Stream = Stream
		roots = append(roots, root)
	}
	return roots
}

func (p *Packet) container(def *Definition) *dict.Container {
	c := &dict.Container{Name: p.Layout.Name, Doc: p.Layout.Doc, Fields: p.Layout.Fields}
	c.Definition = &dict.ContainerDefinition{Layout: p.statedLayout(), Test: p.Container.Match, Every: p.Container.Every, Initial: def.Initial}
	for _, t := range p.Time {
		c.Definition.Time = append(c.Definition.Time, p.Layout.Fields[t.Field].Name)
	}
	if p.Header.Count.Exists() {
		c.Definition.Count = p.Layout.Fields[p.Header.Count.Field].Name
	}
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
			c.Children = append(c.Children, child.container(def))
		}
	}
	return c
}

// statedLayout returns the Layout without the check that was guessed, which an export must not pass on as a fact.
func (p *Packet) statedLayout() *dict.Record {
	if p.GuessedCheck < 0 {
		return p.Layout
	}
	draft := *p.Layout
	draft.Fields = slices.Clone(draft.Fields)
	editLayout(&draft.Fields[p.GuessedCheck]).Check = nil
	return dict.NewRecord(draft)
}
