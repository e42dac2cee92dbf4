package dict

import (
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// Parse reads one element as a person or a decoder writes it, for comparison with [Field.Reading].
// It does not ask whether the field can hold it.
//
// An integer is exact to 64 bits, in any base and with any point or exponent; leading zeros leave it decimal.
// The number of a Float field that has no calibration is rounded to the field's precision, so 0.1 equals a float32's 0.1.
// A state is known by its label or its number, and a block by its hexadecimal digits.
func (f *Field) Parse(s string, raw bool) (Reading, error) {
	switch f.Type(raw) {
	case TextReading:
		if c := f.characters(); f.Kind == String && c.Prefix == 0 && len(c.Terminator) == 0 {
			s = strings.TrimRight(s, "\x00") // some decoders keep the padding
		}
		return TextOf(s), nil
	case BlockReading:
		return parseBlock(s)
	}
	if f.Labelled && !raw {
		if state, ok := f.state(s); ok {
			return state, nil
		}
	}
	number, err := f.parseNumber(strings.TrimSpace(s), raw)
	if err == nil {
		return number, nil
	}
	if state, ok := f.state(s); ok && !raw {
		return state, nil
	}
	if truth, err := text.Bool(s); err == nil && f.Kind == Boolean {
		return BoolOf(truth), nil
	}
	if labels := f.Labels(); len(labels) > 0 && !raw {
		return Reading{}, text.Unknown("state", s, labels)
	}
	return Reading{}, err
}

// Labels returns the names of the field's states, and then those of its ranges.
func (f *Field) Labels() (names []string) {
	for _, s := range f.States {
		names = append(names, s.Name)
	}
	for _, s := range f.StateRanges {
		names = append(names, s.Name)
	}
	return names
}

// stateCode returns the first code of the state of that name.
func (f *Field) stateCode(name string) (int64, bool) {
	i, ok := FindName(name, f.Labels())
	if !ok {
		return 0, false
	}
	if i < len(f.States) {
		return f.codeOfState(f.States[i])
	}
	return f.codeWithin(f.StateRanges[i-len(f.States)].Interval)
}

func (f *Field) codeOfState(s State) (int64, bool) {
	if f.Type(true) == UintReading {
		return s.Value, true
	}
	return f.RawCode(IntOf(s.Value))
}

// codeWithin returns a code whose raw number is in an interval: at its lower end, if it has one.
func (f *Field) codeWithin(in Interval) (int64, bool) {
	for _, end := range []Reading{in.Min, in.Max, IntOf(0)} {
		code, ok := f.RawCode(end)
		if !ok {
			code = f.nearestRaw(end.Float())
		}
		above, _ := f.step(code, 1)
		below, _ := f.step(code, -1)
		for _, code := range []int64{code, above, below} {
			if !end.IsZero() && in.Contains(f.Raw(code)) {
				return code, true
			}
		}
	}
	return 0, false
}

// state returns the reading of the state of that name.
func (f *Field) state(name string) (Reading, bool) {
	labels := f.Labels()
	i, known := FindName(name, labels)
	code, fits := f.stateCode(name)
	if !known || !fits {
		return Reading{}, false
	}
	return f.ValueOf(code).labelled(labels[i]), true
}

func (f *Field) parseNumber(s string, raw bool) (Reading, error) {
	number, err := ParseNumber(s)
	calibrated := f.Calibrated() && !raw
	if err != nil || f.Kind != Float && !calibrated {
		return number, err
	}
	v := number.Float()
	if v == 0 && strings.HasPrefix(s, "-") {
		v = math.Copysign(0, -1)
	}
	if !calibrated {
		if code, ok := f.RawCode(FloatOf(v)); ok {
			return f.Raw(code), nil
		}
	}
	return FloatOf(v), nil
}

// ParseNumber reads a number with no loss: a whole number of up to 64 bits as an integer, and any other as a float.
func ParseNumber(s string) (Reading, error) {
	if v, err := strconv.ParseInt(s, 10, 64); err == nil {
		return IntOf(v), nil
	}
	v, err := strconv.ParseFloat(s, 64)
	if size := math.Abs(v); err == nil && !(0x1p53 <= size && size <= 0x1p64) {
		return FloatOf(v), nil
	}
	if strings.EqualFold(s, "-nan") { // as C prints one
		return FloatOf(math.NaN()), nil
	}
	const longest = 100 // beyond which it would take long to be exact
	exact, ok := new(big.Int), false
	if len(s) <= longest && err != nil {
		_, ok = exact.SetString(s, 0)
	} else if len(s) <= longest {
		if ratio, read := new(big.Rat).SetString(s); read && ratio.IsInt() {
			exact, ok = ratio.Num(), true
		}
	}
	switch {
	case ok && exact.IsInt64():
		return IntOf(exact.Int64()), nil
	case ok && exact.IsUint64():
		return UintOf(exact.Uint64()), nil
	case err == nil && v == -0x1p63: // it is below the least int64, and must not equal that
		return FloatOf(math.Nextafter(v, math.Inf(-1))), nil
	case err == nil:
		return FloatOf(v), nil
	}
	return Reading{}, fmt.Errorf("expected a number, found %.60q", s)
}

func parseBlock(s string) (Reading, error) {
	digits := strings.NewReplacer("0x", "", "0X", "", " ", "", "_", "", ":", "").Replace(strings.TrimSpace(s))
	b, err := hex.DecodeString(digits)
	if err != nil {
		return Reading{}, fmt.Errorf("expected bytes as pairs of hexadecimal digits, found %.60q", s)
	}
	return BlockOf(b), nil
}
