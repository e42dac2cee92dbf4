package sim

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Pattern fills records with the codes that are hardest on a decoder. Each field goes through
// its own edges, in an order of its own, so that no two stay alike. A nil Pattern does nothing.
type Pattern struct {
	seed   uint64
	fields map[*dict.Record][]*fieldPattern
}

type fieldPattern struct {
	random       *Random
	edges, codes []int64
	next         int
}

// NewPattern returns nil unless the run's settings ask for [dict.TestPattern].
func NewPattern(c Config) *Pattern {
	if c.Settings[dict.TestPattern.Name] == 0 {
		return nil
	}
	return &Pattern{seed: c.Seed, fields: map[*dict.Record][]*fieldPattern{}}
}

// Patterned reports whether a test pattern fills a field.
func Patterned(f *dict.Field) bool {
	return f.Width > 0 && f.Fixed == nil && !f.Structural && !f.Report
}

// Apply replaces every code of r that is free to change. The record keeps its size and shape.
func (p *Pattern) Apply(r *Record) {
	if p == nil {
		return
	}
	if p.fields[r.Type] == nil {
		p.fields[r.Type] = make([]*fieldPattern, len(r.Values))
	}
	for i, fp := range p.fields[r.Type] {
		f := &r.Type.Fields[i]
		v := &r.Values[i]
		if !Patterned(f) {
			continue
		}
		if fp == nil {
			fp = &fieldPattern{random: NewRandom(p.seed, "pattern/"+r.Type.Name+"."+f.Name)}
			p.fields[r.Type][i] = fp
		}
		switch {
		case f.Kind == dict.String:
			fp.fillText(f, v)
		case f.Kind == dict.Bytes && (f.Layout != nil || f.Moves()):
			fp.fillBlocks(f, v)
		default:
			fp.fill(f, v)
		}
	}
}

func (p *fieldPattern) fill(f *dict.Field, v *dict.Value) {
	for k := range v.Codes {
		v.Codes[k] = p.take(f)
		if k < len(v.Given) {
			v.Given[k] = f.Convert(v.Codes[k])
		}
	}
}

// fillBlocks leaves the first byte of each block, which may have fewer than eight bits.
func (p *fieldPattern) fillBlocks(f *dict.Field, v *dict.Value) {
	for k := 1; k < len(v.Codes); k++ {
		if v.Codes[k] != dict.EndOfItem && v.Codes[k-1] != dict.EndOfItem {
			v.Codes[k] = p.take(f)
		}
	}
}

// hardCharacters are in every charset, and need care in JSON, CSV or HTML.
const hardCharacters = `"\,;<&'=A z0~`

// fillText replaces each character, unless the texts would then not take the same bytes.
func (p *fieldPattern) fillText(f *dict.Field, v *dict.Value) {
	var filled dict.Value
	for k := range f.Len(v) {
		characters := []rune(f.Read(v, k, nil).String())
		for i := range characters {
			characters[i] = rune(hardCharacters[p.random.IntN(len(hardCharacters))])
		}
		if f.Append(&filled, dict.TextOf(string(characters)), nil) != nil {
			return
		}
	}
	sameEnds := func(a, b int64) bool { return (a == dict.EndOfItem) == (b == dict.EndOfItem) }
	if slices.EqualFunc(v.Codes, filled.Codes, sameEnds) {
		copy(v.Codes, filled.Codes)
	}
}

func (p *fieldPattern) take(f *dict.Field) int64 {
	if p.next == len(p.codes) {
		first := p.codes == nil
		if first {
			p.edges = f.Edges()
		}
		p.codes = append(p.codes[:0], p.edges...)
		p.next = 0
		// After its edges, a plain field takes any values too.
		for !first && f.Code == nil && len(f.States) == 0 && len(f.StateRanges) == 0 && len(p.codes) < 16 {
			p.codes = append(p.codes, p.anyCode(f))
		}
		p.random.Shuffle(len(p.codes), func(i, j int) { p.codes[i], p.codes[j] = p.codes[j], p.codes[i] })
	}
	p.next++
	return p.codes[p.next-1]
}

func (p *fieldPattern) anyCode(f *dict.Field) int64 {
	if f.Encoding == dict.BCD || f.Encoding == dict.PackedBCD {
		_, most := f.RawRange()
		greatest, _ := most.Int()
		code, _ := f.RawCode(dict.IntOf(p.random.Int64N(greatest + 1)))
		return code
	}
	least, greatest := f.Range()
	if f.Width >= 63 {
		return least + int64(p.random.Uint64()>>(64-f.Width))
	}
	return least + p.random.Int64N(greatest-least+1)
}
