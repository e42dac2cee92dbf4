package format

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Resolve works out what a definition does not say. It does not change the definition.
func Resolve(def *Definition) (*Spacecraft, error) {
	r := resolver{Spacecraft: &Spacecraft{Definition: def}}
	if prefix := def.Framing.Prefix; prefix != nil && (*prefix < 0 || *prefix > LongestPrefix) {
		return nil, fmt.Errorf("prefix must be 0 to %d bytes, not %d", LongestPrefix, *prefix)
	}
	if err := r.chooseHeader(); err != nil {
		return nil, err
	}
	r.addRoots()
	for _, step := range []func() error{r.findHeaders, r.findTimes, r.findChecks, r.remakeLayouts} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.Undefined = undefinedRecord(r.CCSDS)
	r.Dictionary = r.dictionary()
	r.describeFlight()
	return r.Spacecraft, nil
}

type resolver struct {
	*Spacecraft
	// all has every container, a parent before its children. Until remakeLayouts, their layouts are drafts that may be changed.
	all       []*Packet
	omissions []dict.Omission
}

func (r *resolver) omit(c *Container, why string) {
	r.omissions = append(r.omissions, dict.Omission{What: c.Layout.Name, Where: c.Layout.Source.Note, Why: why})
}

func (r *resolver) addRoots() {
	var takesAll *Packet
	for _, c := range r.Definition.Roots {
		switch {
		case takesAll != nil:
			r.omit(c, "nothing tells it from "+takesAll.Layout.Name+", which is tried first")
		case r.CCSDS && r.Definition.Framing.Header == "" && !opensLikeSpacePacket(c):
			r.omit(c, "it does not open with a primary header, as the other packets do")
		default:
			root := r.add(c, nil)
			r.Roots = append(r.Roots, root)
			if root.Concrete && c.Match == nil && len(root.Required) == 0 {
				takesAll = root
			}
		}
	}
}

func (r *resolver) add(c *Container, parent *Packet) *Packet {
	draft := *c.Layout
	draft.Fields = slices.Clone(draft.Fields)
	p := &Packet{Container: c, Layout: &draft, Parent: parent, Required: map[int]int64{}, APID: AnyAPID, GuessedCheck: -1}
	r.all = append(r.all, p)
	if parent != nil {
		p.Tests = slices.Clone(parent.Tests)
		maps.Copy(p.Required, parent.Required)
	}
	if c.Match != nil {
		p.Tests = append(p.Tests, c.Match)
		p.require(c.Match)
	}
	for i := range draft.Fields {
		if f := &draft.Fields[i]; f.Fixed != nil && !f.Optional() && !f.IsArray() {
			p.Required[i] = *f.Fixed
		}
	}
	if r.CCSDS {
		p.Header = spacePacketHeader(&draft)
		if code, ok := p.Required[p.Header.APID.Field]; ok && p.Header.APID.Exists() {
			p.APID = int(code>>p.Header.APID.Shift) & ccsds.IdleAPID
		}
	}
	p.Concrete = r.isConcrete(p)
	if p.Concrete {
		r.Packets = append(r.Packets, p)
	}
	r.addChildren(p)
	return p
}

// addChildren puts a child that has no Match last, where it takes the packets that the others leave.
func (r *resolver) addChildren(p *Packet) {
	var unconditional []*Packet
	leaves := map[string]*Container{}
	for _, c := range p.Container.Children {
		test := ""
		if c.Match != nil {
			test = c.Match.String()
		}
		if twin := leaves[test]; twin != nil {
			r.omit(c, "nothing tells it from "+twin.Layout.Name+", which is tried first")
			continue
		}
		if len(c.Children) == 0 && !c.Abstract && c.Refusal == nil {
			leaves[test] = c
		}
		child := r.add(c, p)
		if c.Match == nil {
			unconditional = append(unconditional, child)
		} else {
			p.Children = append(p.Children, child)
		}
	}
	p.Children = append(p.Children, unconditional...)
}

// isConcrete takes a mere opening for abstract, since many definitions forget to say that it is.
func (r *resolver) isConcrete(p *Packet) bool {
	c := p.Container
	takesAll := func(child *Container) bool { return child.Match == nil && !child.Abstract }
	switch {
	case c.Abstract || c.Refusal != nil || p.APID == ccsds.IdleAPID || slices.ContainsFunc(c.Children, takesAll):
		return false
	case len(c.Children) == 0:
		return true
	case r.CCSDS:
		return p.APID != AnyAPID && c.Layout.Size > ccsds.PacketHeaderSize
	}
	return p.Parent != nil
}

// require notes the codes that a test leaves no choice of.
func (p *Packet) require(t *dict.Test) {
	for i := range t.All {
		p.require(&t.All[i])
	}
	if len(t.Any) == 1 {
		p.require(&t.Any[0])
	}
	i, ok := p.Layout.Find(t.Field)
	if !ok || t.Other != "" || cmp.Or(t.Is, "==") != "==" || p.Layout.Fields[i].IsArray() {
		return
	}
	f := &p.Layout.Fields[i]
	if t.Raw {
		if code, ok := f.RawCode(t.Value); ok {
			p.Required[i] = code
		}
		return
	}
	var v dict.Value
	if f.Append(&v, t.Value, nil) == nil && len(v.Codes) == 1 {
		p.Required[i] = v.Codes[0]
	}
}

// markTested keeps test patterns from the fields that tell a container from others.
func (p *Packet) markTested(t *dict.Test) {
	if t == nil {
		return
	}
	for _, name := range []string{t.Field, t.Other} {
		if i, ok := p.Layout.Find(name); ok {
			p.Layout.Fields[i].Structural = true
		}
	}
	for _, inner := range slices.Concat(t.All, t.Any) {
		p.markTested(&inner)
	}
}

// editLayout returns a field's Layout, which it no longer shares with the definition.
func editLayout(f *dict.Field) *dict.Layout {
	var own dict.Layout
	if f.Layout != nil {
		own = *f.Layout
	}
	f.Layout = &own
	return f.Layout
}

func (r *resolver) remakeLayouts() error {
	if len(r.Definition.Roots) > 0 && len(r.Roots) == 0 {
		return errors.New("none of its containers can open a packet")
	}
	taken := map[string]bool{dict.Problem.Name: true, undefinedName: true}
	for _, p := range r.Packets {
		for taken[p.Layout.Name] {
			p.Layout.Name += "_"
		}
		taken[p.Layout.Name] = true
	}
	for _, p := range r.all {
		for _, t := range p.Tests {
			p.markTested(t)
		}
		for _, child := range p.Children {
			p.markTested(child.Container.Match)
		}
		made, err := dict.MakeRecord(*p.Layout)
		if err != nil {
			return err
		}
		p.Layout = made
	}
	return nil
}

// lastName returns a field's name without what qualifies it.
func lastName(name string) string { return name[strings.LastIndexAny(name, "./")+1:] }

// findField returns the field of just that name, or else the first that has it after a dot or a slash.
func findField(layout *dict.Record, name string) (int, bool) {
	if i, ok := layout.Find(name); ok {
		return i, true
	}
	i := slices.IndexFunc(layout.Fields, func(f dict.Field) bool {
		qualifier, found := strings.CutSuffix(f.Name, name)
		return found && (strings.HasSuffix(qualifier, ".") || strings.HasSuffix(qualifier, "/"))
	})
	return i, i >= 0
}

// fieldNames lists each name once, for a message.
func (r *resolver) fieldNames() []string {
	var names []string
	for _, p := range r.all {
		for i := range p.Layout.Fields {
			names = append(names, p.Layout.Fields[i].Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
