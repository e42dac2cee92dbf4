package compare

import (
	"fmt"
	"math"
	mathbits "math/bits"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// farthestShift is the most bits by which a field is looked for on either side of its place.
const farthestShift = 64

// evidence is a wrong field's samples.
type evidence struct {
	*Finding
	field *dict.Field
	index int
	raw   bool
	// neighbour returns the record of the same type so many places from a sample's, or nil. It may itself be nil.
	neighbour func(s sample, step int) *sim.Record
}

func (e *evidence) value(f *dict.Field, code int64) float64 {
	switch {
	case e.raw:
		return f.Raw(code).Float()
	case f.Code != nil && code>>f.Width != 0: // a guess can make a code that the field cannot hold, or expand
		return math.NaN()
	}
	return f.Convert(code)
}

func (e *evidence) sent(s sample) value       { return value{record: s.truth, index: e.index} }
func (e *evidence) code(s sample) int64       { return s.truth.Values[e.index].Codes[s.element] }
func (e *evidence) expected(s sample) float64 { return e.sent(s).read(s.element, e.raw).Float() }

// twosComplement reports a field whose codes can be negative.
func (e *evidence) twosComplement() bool {
	least, _ := e.field.Range()
	return least < 0
}

// fromBits returns the value of the field, had it held some bits.
func (e *evidence) fromBits(b uint64) float64 {
	if e.twosComplement() {
		return e.value(e.field, bits.Signed(b, e.field.Width))
	}
	return e.value(e.field, int64(b))
}

// ofNumber returns the value of the field, had it been read as some number.
func (e *evidence) ofNumber(n float64) float64 {
	if e.raw || !e.field.Converts() {
		return n
	}
	return e.value(e.field, int64(n))
}

// grain is the size below which two values are told apart by their difference, and not by their ratio.
func (e *evidence) grain() float64 {
	switch {
	case e.field == nil:
		return 1
	case e.field.Kind == dict.Float:
		return 0
	case e.field.Calibrated() && !e.raw:
		return min(math.Abs(e.field.Convert(1)-e.field.Convert(0)), 1)
	}
	return 1
}

// explains reports whether a guess gives what was found. It may give NaN for a sample on which it is silent.
func (e *evidence) explains(guess func(s sample) float64) bool {
	right := 0
	wrong := 0
	grain := e.grain()
	for _, s := range e.samples {
		if v := guess(s); math.Abs(v-s.found.Float()) <= 1e-6*max(math.Abs(v), grain) && !math.IsInf(v, 0) {
			right++
		} else if !math.IsNaN(v) {
			wrong++
		}
	}
	return 2*right > len(e.samples) && 10*wrong < right
}

// diagnoseValues names the cause of a wrong field, if its samples show a pattern.
func (f *Finding) diagnoseValues(raw bool, neighbour func(sample, int) *sim.Record) {
	if f.Kind == Unchecked {
		f.Cause = "damage not checked"
		f.Detail = "the checksum or code of that record shows the damage: leave the record out, or flag it"
	}
	if f.Kind != Wrong || len(f.samples) == 0 {
		return
	}
	e := &evidence{Finding: f, raw: raw, neighbour: neighbour}
	var known bool
	e.index, known = f.samples[0].truth.Type.FindKey(f.Field)
	if !known {
		e.timeOrOffset()
		return
	}
	e.field = &f.samples[0].truth.Type.Fields[e.index]
	if kind := e.field.Type(raw); kind == dict.TextReading || kind == dict.BlockReading && !bytewise(e.field) {
		return
	}
	tests := []func() (cause, detail string){e.notANumber, e.compressed, e.sign, e.exchanged, e.swapped, e.cutOff, e.early, e.shifted, e.linear}
	if e.explains(e.expected) { // then every guess that changes nothing would fit
		tests = []func() (cause, detail string){e.nearlyRight}
	}
	for _, test := range tests {
		if cause, detail := test(); cause != "" {
			f.Cause = cause
			f.Detail = detail
			return
		}
	}
}

func (e *evidence) notANumber() (string, string) {
	if slices.ContainsFunc(e.samples, func(s sample) bool { return !math.IsNaN(s.found.Float()) }) {
		return "", ""
	}
	return "not a number", "JSON has no NaN or infinity"
}

// nearlyRight is for values that are wrong only in their last digits.
func (e *evidence) nearlyRight() (string, string) {
	off := func(s sample) float64 { return difference(s.found, e.sent(s).read(s.element, e.raw)) }
	rounded := func(s sample) bool {
		return s.found.Float() == e.expected(s) || float32(s.found.Float()) == float32(e.expected(s))
	}
	switch first := e.samples[0]; {
	case len(e.samples) > 1 && !slices.ContainsFunc(e.samples, func(s sample) bool { return off(s) != off(first) }):
		return "constant offset", fmt.Sprintf("it is off by %+.9g", off(first))
	case !slices.ContainsFunc(e.samples, func(s sample) bool { return !rounded(s) }):
		return "low bits lost", "it is held in too short a floating-point number"
	}
	return "", ""
}

func (e *evidence) compressed() (string, string) {
	switch {
	case !e.field.Converts():
	case e.raw && e.explains(func(s sample) float64 { return e.field.Convert(e.code(s)) }):
		return "converted", "it prints values, and --raw compares codes"
	case e.raw || !e.explains(func(s sample) float64 { return e.field.Raw(e.code(s)).Float() }):
	case e.field.Code != nil:
		return "left compressed", "the value is " + e.field.Code.Formula + "; --raw compares codes"
	default:
		conversion, _ := e.field.Conversion()
		return "left compressed", "it prints the code, and the value is " + conversion + "; --raw compares codes"
	}
	return "", ""
}

func (e *evidence) sign() (string, string) {
	unsigned := func(s sample) float64 { return e.ofNumber(float64(uint64(e.code(s)) & (1<<e.field.Width - 1))) }
	switch {
	case e.twosComplement() && e.explains(unsigned):
		return "sign lost", fmt.Sprintf("the field is %d bits of two's complement", e.field.Width)
	case e.explains(func(s sample) float64 { return math.Abs(e.expected(s)) }):
		return "sign lost", "it prints the size alone"
	case e.field.Kind == dict.Unsigned && e.field.Width > 1 && e.explains(func(s sample) float64 { return e.ofNumber(float64(bits.Signed(uint64(e.code(s)), e.field.Width))) }):
		return "read as signed", "the field has no sign"
	}
	return "", ""
}

func (e *evidence) exchanged() (string, string) {
	for i := range e.samples[0].truth.Values {
		other := &e.samples[0].truth.Type.Fields[i]
		if i != e.index && e.explains(func(s sample) float64 {
			if codes := s.truth.Values[i].Codes; s.element < len(codes) {
				return e.value(other, codes[s.element])
			}
			return math.NaN()
		}) && e.varies(3) {
			return "two fields exchanged", "it has the values of " + other.Name
		}
	}
	return "", ""
}

// varies reports whether at least n different values were found: fewer can fit a guess by chance.
func (e *evidence) varies(n int) bool {
	found := map[float64]bool{}
	for _, s := range e.samples {
		found[s.found.Float()] = true
	}
	return len(found) >= min(n, 1<<min(max(e.field.Width, 2)-1, 8))
}

func (e *evidence) swapped() (string, string) {
	width := e.field.Width
	reversed := func(s sample) float64 {
		if width%8 == 0 {
			return e.fromBits(mathbits.ReverseBytes64(uint64(e.code(s))) >> (64 - width))
		}
		return math.NaN()
	}
	reversedInPlace := func(s sample) float64 {
		bit := bitOf(e.sent(s), s.element)
		b := layoutBytes(s.truth)
		if bit < 0 || bit+width > 8*len(b) {
			return math.NaN()
		}
		b = b[bit/8 : (bit+width+7)/8]
		slices.Reverse(b)
		return e.fromBits(bits.Get(b, bit%8, width))
	}
	lowPairExchanged := func(s sample) float64 {
		code := uint64(e.code(s))
		return e.value(e.field, int64(code>>8&0xFF|code&0xFF<<8|code&^0xFFFF))
	}
	switch {
	case width > 0 && width <= 8:
	case e.field.Order != dict.BigEndian && e.explains(reversed):
		return "bytes swapped", "the lowest byte comes first"
	case width > 0 && (e.explains(reversed) || e.explains(reversedInPlace)), e.explains(lowPairExchanged):
		return "bytes swapped", "the highest byte comes first"
	}
	return "", ""
}

func (e *evidence) cutOff() (string, string) {
	for kept := 62; kept > 0; kept-- {
		mask := int64(1)<<kept - 1
		switch {
		case kept < e.field.Width && e.explains(func(s sample) float64 { return e.value(e.field, e.code(s)&mask) }):
			return "high bits cut off", fmt.Sprintf("it keeps %d of the field's %d bits", kept, e.field.Width)
		case !e.field.Calibrated() && e.explains(func(s sample) float64 { return float64(int64(e.expected(s)) & mask) }) && e.varies(2):
			return "high bits cut off", fmt.Sprintf("it keeps the value's low %d bits", kept)
		}
	}
	return "", ""
}

// slips are the two ways in which values can be one place out.
var slips = []struct {
	step       int
	word, side string
}{{step: -1, word: "late", side: "before"}, {step: 1, word: "early", side: "after"}}

func (e *evidence) early() (string, string) {
	for _, slip := range slips {
		if e.neighbour != nil && e.varies(3) && e.explains(func(s sample) float64 {
			if r := e.neighbour(s, slip.step); r != nil && s.element < len(r.Values[e.index].Codes) {
				return e.value(e.field, r.Values[e.index].Codes[s.element])
			}
			return math.NaN()
		}) {
			return "a record " + slip.word, "it has the values of the record " + slip.side
		}
		if e.field.IsArray() && e.varies(3) && e.explains(func(s sample) float64 {
			codes := s.truth.Values[e.index].Codes
			i := s.element + slip.step
			if i >= 0 && i < len(codes) {
				return e.value(e.field, codes[i])
			}
			return math.NaN()
		}) {
			return "an element " + slip.word, "the array is one place out"
		}
	}
	return "", ""
}

func shiftedBy(n int) string {
	n = max(n, -n)
	if n == 1 {
		return "shifted by 1 bit"
	}
	return fmt.Sprintf("shifted by %d bits", n)
}

func (e *evidence) shifted() (string, string) {
	layouts := map[*sim.Record][]byte{}
	places := map[sample]int{}
	for _, s := range e.samples {
		places[s] = bitOf(e.sent(s), s.element)
		if layouts[s.truth] == nil {
			layouts[s.truth] = layoutBytes(s.truth)
		}
	}
	for distance := 1; distance <= farthestShift; distance++ {
		for _, n := range []int{distance, -distance} {
			if e.field.Width > 0 && (distance < 8 || e.varies(3)) && e.explains(func(s sample) float64 {
				b := layouts[s.truth]
				bit := places[s] + n
				if places[s] >= 0 && bit >= 0 && bit+e.field.Width <= 8*len(b) {
					return e.fromBits(bits.Get(b, bit, e.field.Width))
				}
				return math.NaN()
			}) {
				return shiftedBy(n), "it reads the field too " + either(n > 0, "late", "early")
			}
			if distance <= 16 && !e.field.Calibrated() && e.varies(2) && e.explains(func(s sample) float64 { return math.Floor(math.Ldexp(e.expected(s), n)) }) {
				return shiftedBy(n), fmt.Sprintf("the value has a constant scale of %g", math.Ldexp(1, n))
			}
		}
	}
	return "", ""
}

func (e *evidence) linear() (string, string) {
	largest := slices.MaxFunc(e.samples, func(a, b sample) int { return int(math.Copysign(1, math.Abs(e.expected(a))-math.Abs(e.expected(b)))) })
	offset, scale := largest.found.Float()-e.expected(largest), largest.found.Float()/e.expected(largest)
	differing := slices.ContainsFunc(e.samples, func(s sample) bool { return e.expected(s) != e.expected(largest) })
	switch {
	case len(e.samples) == 1: // any one value is off by something
	case differing && !e.varies(2):
		return "stuck", "it is " + number(largest.found.Float()) + " whatever was sent"
	case !differing && e.othersRight(largest):
		return "one code wrong", "only " + e.sent(largest).show(largest.element) + " comes out wrong"
	case e.explains(func(s sample) float64 { return e.expected(s) + offset }):
		return "constant offset", fmt.Sprintf("it is off by %+.9g", offset)
	case e.explains(func(s sample) float64 { return e.expected(s) * scale }):
		return "constant scale", fmt.Sprintf("it is %.9g times what it should be", scale)
	}
	return "", ""
}

// othersRight reports whether the field has another code in or beside a sample's record, when all the samples have the same.
func (e *evidence) othersRight(s sample) bool {
	records := []*sim.Record{s.truth}
	if e.neighbour != nil {
		records = append(records, e.neighbour(s, -1), e.neighbour(s, 1))
	}
	return slices.ContainsFunc(records, func(r *sim.Record) bool {
		return r != nil && slices.ContainsFunc(r.Values[e.index].Codes, func(code int64) bool { return code != e.code(s) })
	})
}

// standsStill reports whether the times that were printed move far less than the true ones.
func (e *evidence) standsStill() bool {
	first := e.samples[0]
	last := e.samples[min(len(e.samples), firstSamples)-1]
	passed := last.truth.Time.Sub(first.truth.Time).Seconds()
	return len(e.samples) > 2 && math.Abs(passed+last.found.Float()-first.found.Float()) < math.Abs(passed)/10
}

// timeOrOffset works on samples whose found is the error, in seconds or bytes.
func (e *evidence) timeOrOffset() {
	off := e.samples[0].found.Float()
	for _, slip := range slips {
		if e.neighbour != nil && e.explains(func(s sample) float64 {
			r := e.neighbour(s, slip.step)
			if r != nil && e.Field == "time" {
				return r.Time.Sub(s.truth.Time).Seconds()
			}
			if r != nil {
				return float64(r.Offset - s.truth.Offset)
			}
			return math.NaN()
		}) {
			e.Cause = "a record " + slip.word
			e.Detail = "it has the " + e.Field + " of the record " + slip.side
			return
		}
	}
	const mostLeapSeconds = 70 // with the 32.184 s of terrestrial time
	within := func(tolerance float64) bool {
		return !slices.ContainsFunc(e.samples[:min(len(e.samples), firstSamples)], func(s sample) bool { return math.Abs(s.found.Float()-off) > tolerance })
	}
	d := time.Duration(max(min(off, 9e9), -9e9) * 1e9).Round(time.Millisecond)
	switch {
	case e.Field == "offset" && within(0):
		e.Cause = "constant offset"
		e.Detail = fmt.Sprintf("it is off by %+g; an offset counts bytes from the start of the stream, damage included", off)
	case e.Field == "offset":
	case math.Abs(off) > mostLeapSeconds && within(0.002):
		e.Cause = "wrong epoch"
		e.Detail = "every time is off by " + text.FormatDuration(d)
	case math.Abs(off) >= 1 && math.Abs(off) <= mostLeapSeconds && within(1.002):
		e.Cause = "constant offset"
		e.Detail = "times are off by " + text.FormatDuration(d) + ": leap seconds, or another time scale?"
	case within(0.002):
		e.Cause = "constant offset"
		e.Detail = "every time is off by " + text.FormatDuration(d)
	case e.standsStill():
		e.Cause = "stuck"
		e.Detail = "the time hardly moves: is it the wall clock's?"
	}
}
