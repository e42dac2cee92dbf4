package dict

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Field is one row of a layout.
type Field struct {
	Name     string   `json:"name"`
	Kind     Kind     `json:"kind"`
	Encoding Encoding `json:"encoding,omitempty"`
	Order    Order    `json:"order,omitempty"`
	// Place says from where Bit is counted. Where that is always the same bit, [MakeRecord] makes it [FromStart].
	Place Place `json:"place,omitempty"`
	// Bit is the position of the first element's top bit, counted from the top
	// bit of the first byte. A Width of 0 marks a field that is worked out, not sent.
	Bit   int `json:"bit"`
	Width int `json:"width"`
	// Count is the greatest number of elements, and 0 for a single value. Of a string or block it counts the bytes.
	// Elements start Stride bits apart. CountField, if set, names the earlier
	// field that says how many there are.
	Count      int    `json:"count,omitempty"`
	Stride     int    `json:"stride,omitempty"`
	CountField string `json:"count_field,omitempty"`
	// At, if set, gives the position of each element, in place of Bit, Count and Stride.
	At []int `json:"at,omitempty"`
	// Report marks what a decoder tells of its own work, such as corrections. It has no truth.
	Report bool `json:"report,omitempty"`
	// Structural marks a field that other fields or the framing depend on, which a test pattern leaves alone.
	Structural bool `json:"structural,omitempty"`
	// Wraps marks a counter that starts again from its least value.
	Wraps bool `json:"wraps,omitempty"`
	// Digest marks an array of 8-bit values that is too long to print, such as a slice of a picture.
	// A record holds every element, and its JSON form gives their SHA-256.
	Digest bool `json:"digest,omitempty"`
	// Labelled marks a field whose states are printed by name.
	Labelled bool `json:"labelled,omitempty"`
	// When, if set, limits the field to some records: a subcommutated position.
	When *Condition `json:"when,omitempty"`
	// Fixed, if set, is the only code that the field ever holds.
	Fixed *int64 `json:"fixed,omitempty"`
	// Layout, if set, says how the field depends on others.
	Layout     *Layout     `json:"layout,omitempty"`
	Characters *Characters `json:"characters,omitempty"`
	// A field has at most one of Code, Scale and Calibration.
	Code        *Code        `json:"code,omitempty"`
	Scale       *Scale       `json:"scale,omitempty"`
	Calibration *Calibration `json:"calibration,omitempty"`
	// States and StateRanges name raw numbers. A number above the greatest int64 is given by its bits.
	States      []State      `json:"states,omitempty"`
	StateRanges []StateRange `json:"state_ranges,omitempty"`
	Limits      *Limits      `json:"limits,omitempty"`
	Unit        string       `json:"unit,omitempty"`
	Doc         string       `json:"doc"`
	Source      Source       `json:"source"`

	bound *binding
}

// binding is what a field knows of its record. Most fields need none.
type binding struct {
	record         *Record
	key, quotedKey string
	// maxLen, in a group that repeats, is the most elements of all the repetitions together.
	maxLen int
	// moves marks a field whose position is not its Bit.
	moves bool
	// optional marks one that a test or a count may leave out, by its own layout or its group's.
	optional bool
	// values, in a field that [Record.Located] returned, are those of its record.
	values []Value
}

// Condition holds when an earlier field has one of the given codes.
type Condition struct {
	Field string  `json:"field"`
	In    []int64 `json:"in"`
}

// State names one value of a field, argument or setting.
type State struct {
	Value int64  `json:"value"`
	Name  string `json:"name"`
}

// IsArray reports whether the field holds a list of codes. [Field.IsList] tells whether it is printed as a list.
func (f *Field) IsArray() bool { return f.Count > 0 || f.repeated() }

// repeated reports a field in a group that repeats.
func (f *Field) repeated() bool { return f.bound != nil && f.bound.maxLen > 0 }

// Moves reports a field that is in a [Group], or whose position depends on other fields. [Record.Locate] finds it.
func (f *Field) Moves() bool { return f.bound != nil && f.bound.moves }

// Optional reports a field that its [Layout] or a [Group] may leave out of a record.
func (f *Field) Optional() bool { return f.bound != nil && f.bound.optional }

// Varies reports an array, string or block that need not have all of its Count.
func (f *Field) Varies() bool {
	return f.CountField != "" || f.Characters != nil && f.Characters.Varies ||
		f.Layout != nil && (f.Layout.Count != nil || f.Layout.Size != nil)
}

// BitOf returns the position of element i, unless the field [Field.Moves].
func (f *Field) BitOf(i int) int {
	if f.At != nil {
		return f.At[i]
	}
	return f.Bit + i*f.Stride
}

// Range returns the least and greatest code that fit the field. Of 64 bits that are not in
// two's complement the greatest is -1, whose bits are all set. [Field.RawRange] gives the numbers.
func (f *Field) Range() (least, greatest int64) {
	if f.twosComplement() && f.Width > 0 {
		return -1 << (f.Width - 1), 1<<(f.Width-1) - 1
	}
	return 0, 1<<f.Width - 1
}

// Fits reports whether the field can send a code.
func (f *Field) Fits(code int64) bool {
	least, greatest := f.Range()
	return uint64(code-least) <= uint64(greatest-least)
}

// CheckCodes reports codes that cannot be a value of the field: too many, too few, or one that does not fit.
func (f *Field) CheckCodes(codes []int64) error {
	items := f.holdsBytes() && f.repeated()
	switch {
	case !f.IsArray() && f.Kind != Bytes && len(codes) != 1:
		return fmt.Errorf("expected one code, found %d", len(codes))
	case items && len(codes) > 0 && codes[len(codes)-1] != EndOfItem:
		return errors.New("its last element has no end")
	case f.Width > 0 && !items && len(codes) > max(f.Count, f.MaxLen()):
		return fmt.Errorf("expected at most %d codes, found %d", max(f.Count, f.MaxLen()), len(codes))
	}
	for _, code := range codes {
		if f.Width > 0 && !f.Fits(code) && (!items || code != EndOfItem) {
			return fmt.Errorf("the code %d does not fit in %d bits", code, f.Width)
		}
	}
	return nil
}

// Convert returns the decompressed or calibrated value of a code, as the nearest float64. [Field.Read] is exact.
func (f *Field) Convert(code int64) float64 {
	switch {
	case f.Code != nil:
		return float64(f.Code.Expand(code))
	case !f.Plain(true):
		return f.ValueOf(code).Float()
	case f.Scale != nil:
		return f.Scale.apply(float64(code))
	}
	return f.calibrate(float64(code), scope{})
}

// Invert returns the code that is sent for a value of the field, and whether there is one.
func (f *Field) Invert(value float64) (int64, bool) {
	code := int64(value)
	switch {
	case f.Code != nil:
		return f.Code.sent(f.Width, code)
	case !f.Plain(true) || f.Calibration != nil:
		code = f.nearest(value, scope{})
	case f.Scale != nil:
		code = int64(math.Round((value - f.Scale.Offset) / f.Scale.Step))
	}
	return code, f.Convert(code) == value
}

// Edges returns the codes on which a decoder should be tried, in order. For a compression or
// calibration of up to 8 bits, that is each code that can occur; for a wider compression, each
// exponent with its least and greatest mantissa; the states; and otherwise the two ends of
// the range, with the odd numbers of a float, of a sign in other forms, and of more bits than a float64 holds.
func (f *Field) Edges() (edges []int64) {
	least, greatest := f.Range()
	switch {
	case f.Code != nil:
		return f.Code.edges(f.Width)
	case f.Calibrated() && f.Width <= 8:
		for code := least; code <= greatest; code++ {
			if !f.Raw(code).IsZero() {
				edges = append(edges, code)
			}
		}
		return edges
	case len(f.States) > 0 || len(f.StateRanges) > 0:
		return f.stateEdges()
	case f.Plain(true) && f.Width <= 53:
		return []int64{least, greatest}
	}
	return f.numberEdges()
}

func (f *Field) stateEdges() (edges []int64) {
	for _, s := range f.States {
		if code, ok := f.codeOfState(s); ok {
			edges = append(edges, code)
		}
	}
	for _, s := range f.StateRanges {
		for _, end := range []Interval{s.Interval, {Max: s.Max, MaxExcluded: s.MaxExcluded}} {
			if code, ok := f.codeWithin(end); ok && !slices.Contains(edges, code) {
				edges = append(edges, code)
			}
		}
	}
	if len(edges) == 0 {
		return f.numberEdges()
	}
	return edges
}

func (f *Field) numberEdges() (edges []int64) {
	least, greatest := f.RawRange()
	numbers := []Reading{least, greatest}
	switch f.Kind {
	case Float:
		for _, v := range []float64{0, 1, -1, 0.1, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN()} {
			numbers = append(numbers, FloatOf(v))
		}
	case Signed:
		numbers = append(numbers, IntOf(0), IntOf(-1), IntOf(1<<53+1), IntOf(-1<<53-1))
	default:
		numbers = append(numbers, IntOf(1<<53+1), UintOf(1<<63+1))
	}
	for _, number := range numbers {
		if code, ok := f.RawCode(number); ok && !slices.Contains(edges, code) {
			edges = append(edges, code)
		}
	}
	switch {
	case f.Kind == Float && f.Encoding == Usual:
		edges = append(edges, 1) // the least subnormal number
	case f.Encoding == OnesComplement:
		edges = append(edges, int64(f.mask())) // -0
	case f.Encoding == SignMagnitude:
		edges = append(edges, 1<<(f.Width-1)) // -0
	}
	return edges
}

// Bounds returns the values that a lossy field may show for what an instrument
// gave, and whether that was beyond the field's range.
func (f *Field) Bounds(given float64) (low, high float64, saturated bool) {
	switch {
	case f.Code != nil:
		held := min(given, float64(f.Code.Max))
		return held * (1 - f.Code.Below), held * (1 + f.Code.Above), held != given
	case f.Calibration != nil || !f.Plain(true):
		code := f.nearest(given, scope{})
		value := f.Convert(code)
		_, widest := f.gaps(code, scope{})
		if half := widest * (0.5 + 1e-6); math.Abs(value-given) <= half {
			return given - half, given + half, false
		}
		return value, value, !FloatOf(value).Equal(FloatOf(given))
	case f.Scale != nil:
		least, greatest := f.Range()
		a, b := f.Convert(least), f.Convert(greatest)
		held := min(max(given, min(a, b)), max(a, b))
		half := math.Abs(f.Scale.Step) * (0.5 + 1e-6)
		return held - half, held + half, math.Abs(held-given) > half
	}
	return given, given, false
}
