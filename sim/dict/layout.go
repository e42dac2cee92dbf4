package dict

import (
	"fmt"
	"math"
)

// LongestPacket is the bytes of the longest space packet (CCSDS 133.0-B-2, 4.1.2.2).
const LongestPacket = 65542

// Layout says how a field depends on the fields before it. Of a list, they give the element that was sent last.
type Layout struct {
	// If, when set, must hold for the field to be sent.
	If *Test `json:"if,omitempty"`
	// Offset adds some bits to the field's Bit.
	Offset *Amount `json:"offset,omitempty"`
	// Count is the elements of an array. Size is the bits of a string or block; where those make no whole
	// bytes, the first byte has the odd ones. With either, a field's Count of 0 becomes as many as the record holds.
	Count *Amount `json:"count,omitempty"`
	Size  *Amount `json:"size,omitempty"`
	// Significance, for a byte order that no [Order] names, has that of each byte as it is sent. The least significant is 0.
	Significance []int `json:"significance,omitempty"`
	// Overlay marks a second reading of bits that other fields send. It is unpacked, and never packed.
	Overlay bool `json:"overlay,omitempty"`
	// Measure and Check mark a field that [Record.Build] works out, and [Record.Verify] checks.
	Measure *Measure `json:"measure,omitempty"`
	Check   *Check   `json:"check,omitempty"`
}

// Measure marks a field that holds the unit's length: its bytes from byte From on, in steps of Step bytes, or else of 1.
type Measure struct {
	From int `json:"from,omitempty"`
	Step int `json:"step,omitempty"`
}

func (m *Measure) of(size int) Reading {
	step := max(m.Step, 1)
	return IntOf(int64((max(size-m.From, 0) + step - 1) / step))
}

// Amount is a number of elements, bits or repetitions: (Field × Times + Plus) ÷ Per, rounded
// towards 0, or to the nearest if the field is calibrated or a float.
// Times and Per are 1 if they are 0, and with no Field the amount is the constant Plus.
type Amount struct {
	Field string `json:"field,omitempty"`
	// Raw takes the field before its calibration.
	Raw   bool  `json:"raw,omitempty"`
	Times int64 `json:"times,omitempty"`
	Plus  int64 `json:"plus,omitempty"`
	Per   int64 `json:"per,omitempty"`
	// Cases, if any, give the amount instead: by the first whose test holds.
	Cases []AmountCase `json:"cases,omitempty"`
	// Rest says instead that it is as many as fit in the unit, which has Spare bits more after them.
	Rest  bool `json:"rest,omitempty"`
	Spare int  `json:"spare,omitempty"`
}

// AmountCase is the amount while a test holds.
type AmountCase struct {
	If     Test  `json:"if"`
	Amount int64 `json:"amount"`
}

// Group is a run of a record's fields that is placed, repeated or left out as a whole: an aggregate, or a container within
// another. If it repeats, each of its fields is a list with the elements of every repetition. Groups may lie within groups.
type Group struct {
	Name string `json:"name"`
	// First and Last name the fields at its ends.
	First string `json:"first"`
	Last  string `json:"last"`
	// Place, Bit, Offset and If are as for a field.
	Place  Place   `json:"place,omitempty"`
	Bit    int     `json:"bit,omitempty"`
	Offset *Amount `json:"offset,omitempty"`
	If     *Test   `json:"if,omitempty"`
	// Repeat, if set, is how many times it is sent, Gap bits apart. Max, if not 0, is the most that may be.
	Repeat *Amount `json:"repeat,omitempty"`
	Max    int     `json:"max,omitempty"`
	Gap    int     `json:"gap,omitempty"`
}

// mostBits bounds a record, and so every position and amount.
const mostBits = 1 << 27

func (a *Amount) constant() bool { return a.Field == "" && len(a.Cases) == 0 && !a.Rest }

func (a *Amount) times() int64 {
	if a.Times == 0 {
		return 1
	}
	return a.Times
}

// in works out an amount that is not the rest. It may be negative.
func (a *Amount) in(s scope) (int, error) {
	for i := range a.Cases {
		if a.Cases[i].If.holds(s) {
			return int(a.Cases[i].Amount), nil
		}
	}
	if len(a.Cases) > 0 {
		return 0, fmt.Errorf("has no size unless %s, or another of its cases holds", &a.Cases[0].If)
	}
	if a.Field == "" {
		return int(a.Plus / max(a.Per, 1)), nil
	}
	value := s.read(a.Field, a.Raw)
	if value.IsZero() {
		return 0, fmt.Errorf("depends on %s, which has no value", a.Field)
	}
	amount := (float64(value.Float()*float64(a.times())) + float64(a.Plus)) / float64(max(a.Per, 1))
	if !(math.Abs(amount) <= mostBits) {
		return 0, fmt.Errorf("cannot lie in any unit while %s is %s", a.Field, value)
	}
	// A calibration's coefficients are rounded, so that 0.111111 × 36 is meant for 4.
	if value.Kind() == FloatReading {
		amount = math.Round(amount)
	}
	return int(amount), nil
}

func (a *Amount) String() string {
	switch {
	case a.Rest && a.Spare > 0:
		return fmt.Sprintf("the rest, but for %d bits", a.Spare)
	case a.Rest:
		return "the rest"
	case len(a.Cases) > 0:
		described := ""
		for i := range a.Cases {
			described += fmt.Sprintf(", or %d if %s", a.Cases[i].Amount, &a.Cases[i].If)
		}
		return described[len(", or "):]
	case a.Field == "":
		return fmt.Sprint(a.Plus / max(a.Per, 1))
	}
	described := a.Field
	if a.times() != 1 {
		described = fmt.Sprintf("%d × %s", a.Times, a.Field)
	}
	if a.Plus != 0 {
		described += fmt.Sprintf(" %+d", a.Plus)
	}
	if a.Per > 1 {
		described = fmt.Sprintf("(%s) ÷ %d", described, a.Per)
	}
	return described
}

// noLayout stands in for a field's nil Layout.
var noLayout Layout

func (f *Field) layout() *Layout {
	if f.Layout == nil {
		return &noLayout
	}
	return f.Layout
}

// reach returns the bit after the furthest of the first n elements.
func (f *Field) reach(n int) int {
	if n == 0 {
		return 0
	}
	last := f.BitOf(n - 1)
	for k := 0; k < n && f.At != nil; k++ {
		last = max(last, f.At[k])
	}
	return last + f.Width
}
