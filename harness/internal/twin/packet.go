package twin

import (
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	// mostElements is the longest list whose elements each get a model. Those of a longer one share a model.
	mostElements = 64
	// longestBlock is the bytes of the longest block or text that is copied.
	longestBlock = 256
	// mostTexts is how many of a field's blocks or texts are kept.
	mostTexts = 8
)

// A packetType is what has been seen of the packets of one container.
type packetType struct {
	*dict.Container
	required []dict.Match
	pace     pace
	arrivals arrivals
	fields   []*field
	// firstCount is the sequence count of the first packet, and apids has the APIDs under which the type came.
	firstCount int64
	apids      []int
}

// A field is what has been seen of one field of one packet type.
type field struct {
	*dict.Field
	index int
	// elements has a series for each element of a short list of constant length, and otherwise one for all.
	elements []series
	// texts has the first few different values of a string or block. TooLong says that one was too long to keep.
	texts   []string
	tooLong bool
}

// chooseFields leaves out those that a simulation works out.
func (p *packetType) chooseFields() {
	for i := range p.Record.Fields {
		f := &p.Record.Fields[i]
		isRequired := slices.ContainsFunc(p.required, func(m dict.Match) bool { return m.Field == f.Name })
		isStamp := slices.Contains(p.Definition.Time, f.Name) || f.Name == p.Definition.Count
		if f.Width == 0 || f.Fixed != nil || isRequired || isStamp {
			continue
		}
		if l := f.Layout; l != nil && (l.Check != nil || l.Overlay || l.Measure != nil && !p.takesItsLength(f)) {
			continue
		}
		elements := 1
		if f.IsList(true) && !f.Varies() && f.MaxLen() <= mostElements && !p.repeatsUnevenly(i) {
			elements = f.MaxLen()
		}
		p.fields = append(p.fields, &field{Field: f, index: i, elements: make([]series, elements)})
	}
}

// takesItsLength reports a packet in which the length field says how large some other field is.
func (p *packetType) takesItsLength(length *dict.Field) bool {
	follows := func(a *dict.Amount) bool { return a != nil && (a.Rest || a.Field == length.Name) }
	return slices.ContainsFunc(p.Record.Groups, func(g dict.Group) bool { return follows(g.Repeat) }) ||
		slices.ContainsFunc(p.Record.Fields, func(f dict.Field) bool {
			return f.Layout != nil && (follows(f.Layout.Count) || follows(f.Layout.Size))
		})
}

// repeatsUnevenly reports a field in a group whose repetitions are not always as many.
func (p *packetType) repeatsUnevenly(i int) bool {
	return slices.ContainsFunc(p.Record.Groups, func(g dict.Group) bool {
		varies := g.Repeat != nil && (g.Repeat.Field != "" || g.Repeat.Rest || len(g.Repeat.Cases) > 0)
		return varies && p.Record.Index(g.First) <= i && i <= p.Record.Index(g.Last)
	})
}

func (p *packetType) addValues(r *sim.Record, at moment) {
	if i, counted := p.Record.Find(p.Definition.Count); counted && p.arrivals.count == 1 {
		p.firstCount = r.Values[i].Codes[0]
	}
	if len(r.Bytes) > 1 && len(p.apids) < 2 {
		if apid := int(r.Bytes[0]&7)<<8 | int(r.Bytes[1]); !slices.Contains(p.apids, apid) {
			p.apids = append(p.apids, apid)
		}
	}
	for _, f := range p.fields {
		v := &r.Values[f.index]
		if !v.Present {
			continue
		}
		for k := range f.Len(v) {
			if f.isTextual() {
				f.addText(v, k)
			} else {
				f.elements[k%len(f.elements)].add(f.Field, f.Read(v, k, r.Values), v.Codes[k], at)
			}
		}
	}
}

func (f *field) isTextual() bool { return f.Kind == dict.String || f.Kind == dict.Bytes }

func (f *field) addText(v *dict.Value, k int) {
	f.tooLong = f.tooLong || len(v.Codes) > longestBlock*f.Len(v)
	if f.tooLong || len(f.texts) == mostTexts {
		return
	}
	text := f.Read(v, k, nil).String()
	sendable := f.Append(&dict.Value{}, dict.TextOf(text), nil) == nil
	if sendable && !slices.Contains(f.texts, text) {
		f.texts = append(f.texts, text)
	}
}

// values returns a line of YAML for each field of a packet type.
func (s *survey) values(p *packetType) (lines []string) {
	if s.countsAlone(p) {
		lines = append(lines, fmt.Sprintf("%s: {counter: {from: %d}}", scalar(p.Definition.Count), p.firstCount))
	}
	for _, f := range p.fields {
		model := f.model(s)
		line := strings.Replace(scalar(f.Name)+": "+model, ": \n", ":\n", 1)
		switch {
		case f.isTextual() && model == "":
			lines = append(lines, fmt.Sprintf("# %s: the simulator's own bytes, since those of the capture are too many, or vary in size", scalar(f.Name)))
		case model == "":
		case f.Unit != "":
			lines = append(lines, line+"  # "+strings.Join(strings.Fields(f.Unit), " "))
		default:
			lines = append(lines, line)
		}
	}
	return lines
}

// countsAlone reports a type that shares its sequence count with no other, so that a model of its own leaves no gaps.
func (s *survey) countsAlone(p *packetType) bool {
	i, counted := p.Record.Find(p.Definition.Count)
	if !counted || !p.Record.Fields[i].Wraps {
		return false
	}
	count := &p.Record.Fields[i]
	if isSpacePacket := count.Bit == 18 && count.Width == 14; !isSpacePacket {
		return len(s.seen) == 1
	}
	shares := func(other *packetType) bool {
		return other != p && (len(other.apids) > 1 || other.apids[0] == p.apids[0])
	}
	return len(p.apids) == 1 && !slices.ContainsFunc(s.seen, shares)
}

// model is empty for a field of which nothing was seen that can be sent.
func (f *field) model(s *survey) string {
	if f.isTextual() {
		return f.textModel()
	}
	models := make([]string, len(f.elements))
	for k := range f.elements {
		fit := fit{series: &f.elements[k], field: f.Field, survey: s, pooled: f.IsList(true) && len(f.elements) < f.MaxLen()}
		if fit.count == 0 {
			return ""
		}
		models[k] = fit.model()
	}
	if len(slices.Compact(slices.Clone(models))) == 1 {
		return models[0]
	}
	oneLine := "{elements: [" + strings.Join(models, ", ") + "]}"
	if !strings.Contains(oneLine[1:], "{") {
		return oneLine
	}
	return "\n        elements:\n          - " + strings.Join(models, "\n          - ")
}

func (f *field) textModel() string {
	isSized := f.Layout != nil && f.Layout.Size != nil && f.Layout.Size.Field != ""
	if f.tooLong || len(f.texts) == 0 || isSized && len(f.texts) > 1 {
		return ""
	}
	quoted := make([]string, len(f.texts))
	for i, text := range f.texts {
		quoted[i] = scalar(text)
	}
	return cycle(quoted)
}

// cycle returns the model that gives some values in turn.
func cycle(values []string) string {
	if len(slices.Compact(slices.Clone(values))) == 1 {
		return values[0]
	}
	return "{cycle: [" + strings.Join(values, ", ") + "]}"
}
