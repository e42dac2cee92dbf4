package flight

import (
	"encoding/hex"
	"fmt"
	"math"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func isTextual(f *dict.Field) bool { return f.Kind == dict.String || f.Kind == dict.Bytes }

func hasStates(f *dict.Field) bool { return len(f.States)+len(f.StateRanges) > 0 }

func isInteger(f *dict.Field) bool {
	return (f.Kind == dict.Unsigned || f.Kind == dict.Signed) && !f.Calibrated()
}

// restsOnOthers reports a field whose calibration may read other fields.
func restsOnOthers(f *dict.Field) bool {
	return f.Calibration != nil && len(f.Calibration.Contexts)+len(f.Calibration.Formula) > 0
}

// uncalibrated returns a field that has the raw numbers of another as its values.
func uncalibrated(f *dict.Field) *dict.Field {
	return &dict.Field{Name: f.Name, Kind: f.Kind, Encoding: f.Encoding, Width: f.Width}
}

// addElement appends an element to a field's value.
func addElement(f *dict.Field, v *dict.Value, e element) {
	v.Present = true
	v.Codes = append(v.Codes, e...)
	if isTextual(f) && f.IsList(true) {
		v.Add(dict.EndOfItem)
	}
}

// codeOf returns the code that a field of numbers sends for a value, as its element k. A number saturates at the field's ends.
func codeOf(f *dict.Field, value dict.Reading, k int, record []dict.Value) (int64, error) {
	if value.IsText() {
		var v dict.Value
		err := f.Append(&v, dict.TextOf(value.String()), record)
		if err == nil {
			return v.Codes[0], nil
		}
		if !value.IsNumber() {
			return 0, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	if !f.Calibrated() {
		if code, ok := f.RawCode(value.Number()); ok {
			return code, nil
		}
	}
	return f.Nearest(value.Float(), k, record), nil
}

// neighbour returns the code of the next raw number up, if step is 1, or down.
func neighbour(f *dict.Field, code, step int64) (int64, bool) {
	raw := f.Raw(code)
	if f.Kind == dict.Float {
		x := raw.Float()
		for gap := max(math.Abs(x)*0x1p-52, 0x1p-149); !math.IsInf(gap, 0) && !math.IsNaN(gap); gap *= 2 {
			if next, ok := f.RawCode(dict.FloatOf(x + float64(gap*float64(step)))); !ok || f.Raw(next).Float() != x {
				return next, ok
			}
		}
		return 0, false
	}
	if large, ok := raw.Uint(); ok && large > 1 && (step < 0 || large < math.MaxUint64) {
		return f.RawCode(dict.UintOf(large + uint64(step)))
	}
	n, ok := raw.Int()
	if !ok || n == math.MinInt64 && step < 0 {
		return 0, false
	}
	return f.RawCode(dict.IntOf(n + step))
}

// wrapped returns a count as a field of integers holds it, which starts again beyond its ends.
func wrapped(f *dict.Field, count int64) dict.Reading {
	least, greatest := f.RawRange()
	low, _ := least.Int()
	high, fits := greatest.Int()
	span := high - low + 1
	switch {
	case !isInteger(f):
		return dict.IntOf(count)
	case !fits:
		return dict.UintOf(uint64(count))
	case span <= 0:
		return dict.IntOf(max(count, low))
	}
	return dict.IntOf(((count-low)%span+span)%span + low)
}

func bytesOfHex(digits string) []byte {
	b, _ := hex.DecodeString(digits) // they are a block's
	return b
}

func elementOf(b []byte) element {
	e := make(element, len(b))
	for i, c := range b {
		e[i] = int64(c)
	}
	return e
}

// textElement returns the bytes of a string or block, cut short if it would take more than there is room for.
func textElement(f *dict.Field, value dict.Reading, room int) (element, error) {
	if f.Kind == dict.Bytes || value.Kind() == dict.BlockReading {
		block, err := f.Parse(value.String(), true)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		e := elementOf(bytesOfHex(block.String()))
		if !f.Varies() {
			e = append(e, make(element, max(room-len(e), 0))...)
		}
		return e[:min(len(e), room)], nil
	}
	characters := []rune(value.String())
	characters = characters[:min(len(characters), room)]
	encode := func(n int) (element, bool) {
		var v dict.Value
		if f.Append(&v, dict.TextOf(string(characters[:n])), nil) != nil {
			return nil, false
		}
		if f.IsList(true) {
			v.Codes = v.Codes[:len(v.Codes)-1]
		}
		return v.Codes, len(v.Codes) <= room
	}
	if e, fits := encode(len(characters)); fits {
		return e, nil
	}
	e, _ := encode(greatest(0, len(characters), func(n int) bool {
		_, fits := encode(n)
		return fits
	}))
	return e[:min(len(e), room)], nil
}

// greatest returns the greatest number from low to high that works, given that those up to some point do. It is low if none does.
func greatest(low, high int, works func(int) bool) int {
	if low < high && !works(low+1) {
		return low
	} else if works(high) {
		return high
	}
	for low < high {
		if middle := high - (high-low)/2; works(middle) {
			low = middle
		} else {
			high = middle - 1
		}
	}
	return low
}
