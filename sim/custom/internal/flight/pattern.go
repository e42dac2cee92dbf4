package flight

import (
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A pattern is the content that is hardest on a decoder. Each field goes through its edges, in an order of its own,
// and then through them again along with any codes.
type pattern struct {
	layout *dict.Record
	random *sim.Random
	fields []fieldPattern
}

type fieldPattern struct {
	// pending has the codes that are next, the last first.
	pending []int64
	// taken counts the times that it has been through its edges, or the strings or blocks so far.
	taken int
}

func newPattern(p *packet) *pattern {
	return &pattern{
		layout: p.Layout,
		random: sim.NewRandom(p.computer.config.Seed, "pattern/"+p.Layout.Name),
		fields: make([]fieldPattern, len(p.Layout.Fields)),
	}
}

// edges returns those of [dict.Field.Edges], and the codes around 0 and around the top bit, and with alternate bits set.
func edges(f *dict.Field) []int64 {
	codes := f.Edges()
	if hasStates(f) || f.Calibrated() && f.Width <= 8 {
		return codes
	}
	top := uint64(1) << (f.Width - 1)
	for _, bits := range []uint64{0, 1, top - 1, top, math.MaxUint64, 0x5555555555555555, 0xAAAAAAAAAAAAAAAA, 0x0102030405060708} {
		if code := codeOfBits(f, bits); isProper(f, code) && !slices.Contains(codes, code) {
			codes = append(codes, code)
		}
	}
	return codes
}

// isProper reports a code that a spacecraft could send: it stands for a number, and is the usual way to write that.
func isProper(f *dict.Field, code int64) bool {
	same, ok := f.RawCode(f.Raw(code))
	return ok && same == code && !f.Raw(code).IsZero()
}

// textTurns is how many strings or blocks a field needs to show each kind.
const textTurns = 6

// turns returns how many elements a field needs to show all its edges.
func (p *pattern) turns(i int) int {
	if f := &p.layout.Fields[i]; !isTextual(f) {
		return len(edges(f))
	}
	return textTurns
}

func (p *pattern) number(_ *draft, i, _, _ int) (int64, error) {
	f := &p.layout.Fields[i]
	own := &p.fields[i]
	if len(own.pending) == 0 {
		codes := edges(f)
		for n := len(codes); own.taken > 0 && !hasStates(f) && n > 0; n-- {
			if code := codeOfBits(f, p.random.Uint64()); isProper(f, code) {
				codes = append(codes, code)
			}
		}
		p.random.Shuffle(len(codes), func(a, b int) { codes[a], codes[b] = codes[b], codes[a] })
		own.pending = codes
		own.taken++
	}
	last := len(own.pending) - 1
	code := own.pending[last]
	own.pending = own.pending[:last]
	return code, nil
}

// text gives in turn: any bytes twice, all zeros or no text, all ones or one character, and zeros at the start or at the end.
func (p *pattern) text(d *draft, i int, room dict.Room) (element, error) {
	f := &p.layout.Fields[i]
	own := &p.fields[i]
	turn := own.taken % textTurns
	own.taken++
	n := d.freeLength(room)
	if f.Kind == dict.String && d.free == usualFree {
		n = []int{n, n, 0, min(n, 1), n / 2, max(n-1, 0)}[turn]
	}
	e, err := patternText(f, n, room, func() byte { return byte(p.random.Uint32()) })
	if f.Kind == dict.String {
		return e, err
	}
	switch turn {
	case 2:
		clear(e)
	case 3:
		e = slices.Repeat(element{0xFF}, len(e))
	case 4:
		clear(e[:(len(e)+1)/2])
	case 5:
		clear(e[len(e)/2:])
	}
	return e, err
}

// hardCharacters need care in JSON, CSV or HTML. The last two are not in every charset, and take several bytes in some.
const hardCharacters = `A"\,;<&'=z0~ é€`

// patternText returns a block of n bytes, or a string of up to n characters, which draw chooses.
func patternText(f *dict.Field, n int, room dict.Room, draw func() byte) (element, error) {
	if f.Kind == dict.Bytes {
		block := make(element, n)
		for k := range block {
			block[k] = int64(draw())
		}
		return block, nil
	}
	var usable []rune
	for _, r := range hardCharacters {
		if f.Append(&dict.Value{}, dict.TextOf(string(r)), nil) == nil {
			usable = append(usable, r)
		}
	}
	characters := make([]rune, n*min(len(usable), 1))
	for k := range characters {
		characters[k] = usable[int(draw())%len(usable)]
	}
	return textElement(f, dict.TextOf(string(characters)), room.Codes)
}

// scramble is a content of any codes, for packets that may be damaged. Among the edges, with
// their many zeros, any decoder that had lost its way would find headers.
type scramble struct{ random *sim.Random }

func (s scramble) number(d *draft, i, _, _ int) (int64, error) {
	f := &d.Layout.Fields[i]
	if code := codeOfBits(f, s.random.Uint64()); !hasStates(f) && isProper(f, code) {
		return code, nil
	}
	codes := f.Edges()
	return codes[s.random.IntN(len(codes))], nil
}

func (s scramble) text(d *draft, i int, room dict.Room) (element, error) {
	return patternText(&d.Layout.Fields[i], d.freeLength(room), room, func() byte { return byte(s.random.Uint32()) })
}
