package compare

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// value is one field of one record.
type value struct {
	record *sim.Record
	index  int
}

func (v value) field() *dict.Field { return &v.record.Type.Fields[v.index] }
func (v value) held() *dict.Value  { return &v.record.Values[v.index] }

// bytewise reports a block that is compared byte by byte, so that a finding can name the one that differs.
func bytewise(f *dict.Field) bool { return f.Kind == dict.Bytes && !f.IsList(false) }

// len returns how many elements are compared.
func (v value) len() int {
	if bytewise(v.field()) {
		return len(v.held().Codes)
	}
	return v.field().Len(v.held())
}

func (v value) read(k int, raw bool) dict.Reading {
	if bytewise(v.field()) {
		return dict.IntOf(v.held().Codes[k])
	}
	return v.field().Reading(v.held(), k, v.record.Values, raw)
}

// counted returns how many values it counts as, in the coverage.
func (v value) counted() int64 {
	switch {
	case v.field().Kind == dict.Text:
		return 0
	case onlyDigest(v.field(), v.held()):
		return 1
	}
	return int64(v.len())
}

// equality is the one rule by which an element is right, for our decoder and for a user's.
// With no tolerance it is exact to 64 bits, but that a calibration may be worked out in single precision.
type equality struct {
	// raw compares what is sent, and not its value.
	raw       bool
	tolerance scenario.Tolerance
}

func (e equality) holds(truth value, k int, got dict.Reading) bool {
	f := truth.field()
	want := truth.read(k, e.raw)
	switch {
	case want.Equal(got):
		return true
	case f.Kind == dict.Text:
		return strings.EqualFold(want.String(), got.String())
	case f.Kind == dict.String: // CSV keeps no space around a cell
		return strings.TrimSpace(want.String()) == got.String()
	case f.Calibrated() && f.Accepts(truth.held(), k, truth.record.Values, e.raw, got):
		return true
	}
	allowed := e.tolerance.Absolute + e.tolerance.Relative*math.Abs(want.Float())
	return allowed > 0 && !math.IsInf(allowed, 0) && math.Abs(difference(got, want)) <= allowed
}

// difference returns a less b. It is exact for whole numbers that are near each other, however large.
func difference(a, b dict.Reading) float64 {
	rough := a.Float() - b.Float()
	x, xWhole := wholeBits(a)
	y, yWhole := wholeBits(b)
	if xWhole && yWhole && math.Abs(rough) < 0x1p62 {
		return float64(int64(x - y))
	}
	return rough
}

func wholeBits(r dict.Reading) (uint64, bool) {
	if n, ok := r.Int(); ok {
		return uint64(n), true
	}
	return r.Uint()
}

// show gives an element for people, with its code if that is another number.
func (v value) show(k int) string {
	f := v.field()
	reading := v.read(k, false)
	switch {
	case reading.IsZero():
		return "no value"
	case !reading.IsNumber():
		return fmt.Sprintf("%.200q", reading)
	case f.Converts() || reading.IsText():
		return fmt.Sprintf("%s (code 0x%X)", reading, uint64(v.held().Codes[k])&(1<<widthOrAll(f)-1))
	}
	return reading.String()
}

func widthOrAll(f *dict.Field) int {
	if f.Width == 0 {
		return 64
	}
	return f.Width
}

// shape describes a whole value.
func (v value) shape() string {
	f := v.field()
	held := v.held()
	switch {
	case !held.Present:
		return "no such field"
	case f.Kind == dict.Text:
		return strconv.Quote(held.Text)
	case onlyDigest(f, held):
		return "SHA-256 " + held.Text
	case !f.IsList(true) && v.len() == 1 && (!bytewise(f) || !f.IsArray()):
		return v.show(0)
	}
	return fmt.Sprintf("%d elements", v.len())
}
