package dict

import (
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/bits"
)

// A step is one field, or a group with the steps within it. Its fields are first to last.
type step struct {
	first, last int
	group       *Group
	inner       []step
}

// A walker follows a layout from field to field, to unpack a unit or to place values in one.
type walker struct {
	scope
	// src is the unit being unpacked. While placing, scope.used is set instead.
	src []byte
	// size is the unit's bits, pos the end of the last field, and reach the furthest end so far.
	size, pos, reach int
	// tail is the most bits before the end at which a field was placed from there.
	tail int
	// sent counts the codes so far, to tell a repetition that sends nothing.
	sent int
	// visit, while placing, is told where each code lies.
	visit func(Extent)
	// fills says that placing supplies the values that follow from the layout.
	fills bool
	// supplier, while composing, gives the values.
	supplier Supplier
}

// Extent is where one code of a record lies.
type Extent struct {
	// Field is the position of its field, and Code its index in that value's Codes.
	Field, Code int
	Bit, Width  int
}

// endless is the size of a unit that is being measured. Positions past half of it were counted from its end.
const endless = 8 * mostBits

func (w *walker) placing() bool { return w.used != nil }

func (r *Record) unpackSteps(src []byte, values []Value) (reach int, err error) {
	for i := r.steps[r.opening].first; i < len(r.Fields); i++ {
		if r.Fields[i].Width > 0 {
			values[i].Clear()
		}
	}
	w := walker{scope: scope{record: r, values: values, element: latest}, src: src, size: 8 * len(src), pos: r.opened, reach: r.reach}
	err = w.walk(r.steps[r.opening:], 0)
	return w.reach, err
}

// walk takes some steps, whose positions count from start.
func (w *walker) walk(steps []step, start int) error {
	for i := range steps {
		var err error
		if s := &steps[i]; s.group != nil {
			err = w.group(s, start)
		} else {
			err = w.field(s.first, start)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) place(name string, from Place, bit int, offset *Amount, start int) (int, error) {
	if offset != nil {
		more, err := offset.in(w.scope)
		if err != nil {
			return 0, fmt.Errorf("%s %w", name, err)
		}
		bit += more
	}
	switch from {
	case AfterPrevious:
		bit += w.pos
	case BeforeEnd:
		w.tail = max(w.tail, bit)
		bit = w.size - bit
	default:
		bit += start
	}
	if bit < 0 && from != BeforeEnd {
		return 0, fmt.Errorf("%s would start before the unit does", name)
	}
	if bit < 0 || bit > w.size {
		return 0, shortError(name, w.size/8)
	}
	return bit, nil
}

func (w *walker) group(s *step, start int) (err error) {
	g := s.group
	if g.If != nil && !g.If.holds(w.scope) {
		return nil
	}
	if w.pos, err = w.place(g.Name, g.Place, g.Bit, g.Offset, start); err != nil {
		return err
	}
	if g.Repeat == nil {
		return w.walk(s.inner, w.pos)
	}
	most := w.record.repetitions(g)
	times := most + 1
	if !g.Repeat.Rest {
		if times, err = w.amount(g.Name, g.Repeat, most); err != nil {
			return err
		}
	}
	untilEnd := g.Repeat.Rest
	if untilEnd && w.supplier != nil {
		times = w.supplier.Repetitions(g)
		untilEnd = false
	}
	for i := s.first; i <= s.last && (!w.placing() || w.fills); i++ {
		w.values[i].Present = true
	}
	for i := 0; i < times && (!untilEnd || w.more(s)); i++ {
		if i == most {
			return fmt.Errorf("%s repeats more than %d times", g.Name, most)
		}
		if i > 0 {
			w.pos += g.Gap
		}
		before := w.sent
		if err := w.walk(s.inner, w.pos); err != nil || w.sent == before {
			return err
		}
	}
	return nil
}

// repetitions returns the most times that a group is sent.
func (r *Record) repetitions(g *Group) int {
	switch {
	case g.Repeat == nil:
		return 1
	case g.Max > 0:
		return g.Max
	case g.Repeat.constant():
		return int(g.Repeat.Plus / max(g.Repeat.Per, 1))
	}
	return 8 * r.Size
}

// more reports whether a group that fills the rest of the unit is sent again.
func (w *walker) more(s *step) bool {
	if !w.placing() {
		return w.pos < w.size-s.group.Repeat.Spare
	}
	for i := s.first; i <= s.last; i++ {
		if w.used[i] < len(w.values[i].Codes) {
			return true
		}
	}
	return false
}

// amount works out a count or size, from 0 to most.
func (w *walker) amount(name string, a *Amount, most int) (int, error) {
	n, err := a.in(w.scope)
	if err != nil {
		return 0, fmt.Errorf("%s %w", name, err)
	}
	if n < 0 || n > most {
		return 0, fmt.Errorf("%s has room for 0 to %d, and %s makes it %d", name, most, a, n)
	}
	return n, nil
}

// lastCode returns the code of a field that was sent last.
func (w *walker) lastCode(i int) (int64, bool) {
	codes := w.values[i].Codes
	if w.placing() && w.record.Fields[i].repeated() {
		codes = codes[:w.used[i]]
	}
	if !w.values[i].Present || len(codes) == 0 {
		return 0, false
	}
	return codes[len(codes)-1], true
}

func (w *walker) sends(i int) bool {
	f, l := &w.record.Fields[i], w.record.links[i]
	if l.when >= 0 {
		if code, ok := w.lastCode(l.when); !ok || !slices.Contains(f.When.In, code) {
			return false
		}
	}
	if l.count >= 0 {
		if code, ok := w.lastCode(l.count); !ok || code < 0 {
			return false
		}
	}
	test := f.layout().If
	return f.Width > 0 && (test == nil || test.holds(w.scope))
}

// A stretch is the codes that a field sends at one place.
type stretch struct {
	bit, count int
	// lacks is how many bits the first byte of a block is short of.
	lacks int
}

// extent returns where code k of the stretch lies.
func (s stretch) extent(f *Field, k int) (bit, width int) {
	if k == 0 {
		return s.bit, f.Width - s.lacks
	}
	return s.bit + f.BitOf(k) - f.Bit - s.lacks, f.Width
}

func (w *walker) field(i, start int) error {
	if !w.sends(i) {
		return nil
	}
	f := &w.record.Fields[i]
	bit, err := w.place(f.Name, f.Place, f.Bit, f.layout().Offset, start)
	if err != nil {
		return err
	}
	s, err := w.stretch(i, bit)
	if err == nil && w.supplier != nil {
		err = w.supply(i, &s)
	}
	if err != nil {
		return err
	}
	w.pos = bit
	if s.count > 0 {
		w.pos += f.reach(s.count) - f.Bit - s.lacks
	}
	if w.pos > w.size {
		return shortError(f.Name, w.size/8)
	}
	if w.pos < endless/2 {
		w.reach = max(w.reach, w.pos)
	}
	w.sent += s.count
	if f.holdsBytes() {
		w.sent++
	}
	if w.placing() {
		return w.placeCodes(i, s)
	}
	return w.unpackCodes(i, s)
}

// stretch works out how many codes a field sends from some bit on.
func (w *walker) stretch(i, bit int) (s stretch, err error) {
	f := &w.record.Fields[i]
	l := f.layout()
	s = stretch{bit: bit, count: max(f.Count, 1)}
	amount := l.Count
	if amount == nil {
		amount = l.Size
	}
	rest := amount != nil && amount.Rest
	delimited := f.Characters != nil && f.Characters.Varies
	switch {
	case (rest || delimited) && w.placing():
		s.count = len(w.pending(i))
	case delimited:
		s.count, err = w.textSize(f, bit)
	case rest:
		room := w.size - amount.Spare - bit
		if room < 0 {
			return s, shortError(f.Name, w.size/8)
		}
		s.count = (room + f.Stride - f.Width) / f.Stride
	case l.Count != nil:
		s.count, err = w.amount(f.Name, l.Count, f.Count)
	case l.Size != nil:
		var size int
		size, err = w.amount(f.Name, l.Size, 8*f.Count)
		s.count = (size + 7) / 8
		s.lacks = -size & 7
	case f.CountField != "":
		code, _ := w.lastCode(w.record.links[i].count)
		if code > int64(s.count) {
			return s, fmt.Errorf("%s is %d, and at most %d fit", f.CountField, code, f.Count)
		}
		s.count = int(code)
	}
	if err == nil && s.count > max(f.Count, 1) {
		err = fmt.Errorf("%s has room for %d, not %d", f.Name, f.Count, s.count)
	}
	return s, err
}

// textSize returns the bytes of a string that ends with its text.
func (w *walker) textSize(f *Field, bit int) (int, error) {
	c := f.Characters
	room := (w.size - bit) / 8
	var buffer [longestTerminator]byte
	read := func(at, n int) []byte {
		for k := range n {
			buffer[k] = byte(bits.Get(w.src, bit+8*(at+k), 8))
		}
		return buffer[:n]
	}
	if c.Prefix > 0 && c.Prefix <= room {
		return c.Prefix + int(min(unsignedOf(read(0, c.Prefix), f.Order == LittleEndian), mostBits)), nil
	}
	for at, n := 0, len(c.Terminator); c.Prefix == 0 && at+n <= min(room, f.Count); at += c.Charset.unitSize() {
		if slices.Equal(read(at, n), c.Terminator) {
			return at + n, nil
		}
	}
	if c.Prefix == 0 && room >= f.Count {
		return 0, fmt.Errorf("%s does not end within its %d bytes", f.Name, f.Count)
	}
	return 0, shortError(f.Name, w.size/8)
}

// errOverlaid stops a layout that goes back over the same bits without end.
var errOverlaid = errors.New("has more elements than the unit has bits")

func (w *walker) unpackCodes(i int, s stretch) error {
	f, v := &w.record.Fields[i], &w.values[i]
	if len(v.Codes) > 2*w.size+64 {
		return fmt.Errorf("%s %w", f.Name, errOverlaid)
	}
	v.Present = true
	for k := range s.count {
		if bit, width := s.extent(f, k); f.holdsBytes() {
			v.Codes = append(v.Codes, int64(bits.Get(w.src, bit, width)))
		} else {
			v.Codes = append(v.Codes, f.get(w.src, bit))
		}
	}
	if f.holdsBytes() && f.repeated() {
		v.Codes = append(v.Codes, EndOfItem)
	}
	return nil
}

// pending returns the codes of a field that are yet to be placed, or of those its next string or block.
func (w *walker) pending(i int) []int64 {
	f, codes := &w.record.Fields[i], w.values[i].Codes[w.used[i]:]
	if f.holdsBytes() && f.repeated() {
		return codes[:max(slices.Index(codes, EndOfItem), 0)]
	}
	return codes
}

func (w *walker) placeCodes(i int, s stretch) error {
	f, v := &w.record.Fields[i], &w.values[i]
	if w.fills {
		w.fill(i, s.count)
	}
	codes := w.pending(i)
	items := f.holdsBytes() && f.repeated()
	switch whole := !f.repeated() || items; {
	case f.layout().Overlay && w.used[i] == len(v.Codes):
		return nil
	case len(codes) < s.count || whole && len(codes) > s.count || !v.Present:
		return fmt.Errorf("%s has %d elements, not %d", f.Name, len(codes), s.count)
	case items && !slices.Contains(v.Codes[w.used[i]:], EndOfItem):
		return fmt.Errorf("%s has too few elements", f.Name)
	case w.used[i] > 16*w.record.Size+64:
		return fmt.Errorf("%s %w", f.Name, errOverlaid)
	}
	for k, code := range codes[:s.count] {
		bit, width := s.extent(f, k)
		if !f.Fits(code) || width < f.Width && code>>width != 0 {
			return fmt.Errorf("%d does not fit %s", code, f.Name)
		}
		if w.visit != nil {
			w.visit(Extent{Field: i, Code: w.used[i] + k, Bit: bit, Width: width})
		}
	}
	w.used[i] += s.count
	if items {
		w.used[i]++
	}
	return nil
}
