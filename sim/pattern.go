package sim

import "github.com/flatsat-sim/flatsat/sim/dict"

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

// Apply replaces every code of r that is free to change.
func (p *Pattern) Apply(r *Record) {
	if p == nil {
		return
	}
	if p.fields[r.Type] == nil {
		p.fields[r.Type] = make([]*fieldPattern, len(r.Values))
	}
	for i, fp := range p.fields[r.Type] {
		f, v := &r.Type.Fields[i], &r.Values[i]
		if !Patterned(f) {
			continue
		}
		if fp == nil {
			fp = &fieldPattern{random: NewRandom(p.seed, "pattern/"+r.Type.Name+"."+f.Name)}
			p.fields[r.Type][i] = fp
		}
		for k := range v.Codes {
			if v.Codes[k] = fp.take(f); k < len(v.Given) {
				v.Given[k] = f.Convert(v.Codes[k])
			}
		}
	}
}

func (p *fieldPattern) take(f *dict.Field) int64 {
	if p.next == len(p.codes) {
		first := p.codes == nil
		if first {
			p.edges = f.Edges()
		}
		p.codes, p.next = append(p.codes[:0], p.edges...), 0
		// After its two ends, a plain field takes any values too.
		for least, greatest := f.Range(); !first && f.Code == nil && len(f.States) == 0 && len(p.codes) < 16; {
			p.codes = append(p.codes, least+p.random.Int64N(greatest-least+1))
		}
		p.random.Shuffle(len(p.codes), func(i, j int) { p.codes[i], p.codes[j] = p.codes[j], p.codes[i] })
	}
	p.next++
	return p.codes[p.next-1]
}
