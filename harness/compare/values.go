package compare

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// expected returns what a decoder should print for a code.
func (j *judge) expected(f *dict.Field, code int64) float64 {
	if j.Raw {
		return float64(code)
	}
	return f.Convert(code)
}

// calibratedTolerance lets a calibrated value be worked out in single precision.
const calibratedTolerance = 1e-6

func (j *judge) near(record *dict.Record, f *dict.Field) func(want, got float64) bool {
	t := j.Map.Tolerance(record.Name, f.Name)
	if f.Scale != nil && !j.Raw {
		t.Absolute = max(t.Absolute, calibratedTolerance*(math.Abs(f.Scale.Offset)+256*math.Abs(f.Scale.Step)))
		if f.Scale.Rounded { // a decoder need not round it
			t.Absolute, t.Relative = t.Absolute+f.Scale.Step/2, max(t.Relative, calibratedTolerance)
		}
	}
	return func(want, got float64) bool {
		return want == got || math.Abs(want-got) <= t.Absolute+t.Relative*math.Abs(want)
	}
}

// timeTolerance lets a time be printed to the millisecond.
const timeTolerance = time.Millisecond

// clockMargin keeps a clock's next reading, rounded, out of the time for which it shows this one.
const clockMargin = 2 * time.Microsecond

func (j *judge) sameTime(truth *sim.Record, r *row) bool {
	after := truth.Time.Sub(r.time)
	return !r.time.IsZero() && (after.Abs() <= j.timeTolerance(truth.Type) || after > 0 && after <= r.timeLasts-clockMargin)
}

func (j *judge) timeTolerance(record *dict.Record) time.Duration {
	return max(timeTolerance, time.Duration(j.Map.Tolerance(record.Name, "time").Absolute*1e9))
}

// fits reports whether a cell has the shape of the truth's value.
func fits(c *cell, f *dict.Field, want *dict.Value) bool {
	if c.elements != nil {
		return want.Present && slices.Max(c.elements) < len(want.Codes)
	}
	return want.Present && len(c.numbers) == len(want.Codes) && (f.Kind != dict.Text || strings.EqualFold(c.text, want.Text))
}

// rowCheck compares one row with its truth.
type rowCheck struct {
	*aligner
	entry int
	truth *sim.Record
	// Of a damaged record, only the first wrong value is a finding: all have the one cause.
	damaged, wrong bool
}

func (j *judge) compare(a *aligner, entry int, truth *sim.Record, r *row) {
	j.sampled = nil
	k := &rowCheck{aligner: a, entry: entry, truth: truth, damaged: truth.Damage != sim.Intact && truth.Damage != sim.Repeat}
	k.checkTime(r)
	k.checkOffset(r)
	cells := r.cells
	for i := range truth.Values {
		n := 0
		for n < len(cells) && cells[n].field == i {
			n++
		}
		k.checkField(i, cells[:n])
		cells = cells[n:]
	}
}

func (k *rowCheck) mismatch(field string, element int, found float64, describe func() (expected, got string)) {
	if !k.damaged || !k.wrong {
		k.differs(Wrong, field, sample{truth: k.truth, entry: k.entry, element: element, found: found}, describe)
	}
	k.wrong = true
}

// misshapen counts a value that cannot be compared as a number.
func (k *rowCheck) misshapen(field, expected, got, cause, detail string) {
	k.mismatch(field, -1, 0, func() (string, string) { return expected, got })
	if f := k.findings[findingKey{Wrong, k.truth.Type.Name, field}]; f != nil && f.Count == 1 && !k.damaged {
		f.Cause = cause
		f.Detail = detail
	}
}

func (k *rowCheck) leftOut(field, expected string, required bool) {
	if !k.damaged {
		k.misshapen(field, expected, "nothing", "left out", either(required, "it is required; if it has another name, --map renames it", ""))
	}
}

func (k *rowCheck) checkTime(r *row) {
	required := k.requires(k.record, "time")
	untimed := r.timeText == "" && (k.truth.Unanchored || !k.printsTime && !required)
	if untimed || k.truth.Time.IsZero() || k.sameTime(k.truth, r) {
		return
	}
	expected := k.truth.Time.Format(time.RFC3339Nano)
	switch {
	case r.timeText == "":
		k.misshapen("time", expected, `""`, "left out", "")
	case r.timeErr != nil:
		k.misshapen("time", expected, fmt.Sprintf("%.60q", r.timeText), "not a time", r.timeErr.Error())
	default:
		seconds := float64(r.time.UnixMicro()-k.truth.Time.UnixMicro()) / 1e6
		k.mismatch("time", 0, seconds, func() (string, string) { return expected, r.timeText })
	}
}

func (k *rowCheck) checkOffset(r *row) {
	expected := strconv.FormatInt(k.truth.Offset, 10)
	switch {
	case r.offset < 0 && k.requires(k.record, "offset"):
		k.leftOut("offset", expected, true)
	case r.misplaces(k.truth):
		k.mismatch("offset", 0, float64(r.offset-k.truth.Offset), func() (string, string) { return expected, strconv.FormatInt(r.offset, 10) })
	}
}

// checkField takes every cell of a field, since a row may give one under two names.
func (k *rowCheck) checkField(i int, cells []cell) {
	f, want := &k.record.Fields[i], &k.truth.Values[i]
	if len(cells) == 0 {
		followsFromTime := k.truth.Unanchored && f.Width == 0
		emptyArray := f.IsArray() && k.demanded[i] && !k.printed[i] && len(want.Codes) == 0 && want.Text == ""
		if (k.printed[i] || k.demanded[i]) && want.Present && !followsFromTime && !emptyArray {
			k.leftOut(f.Name, shape(f, want), k.demanded[i])
		}
		return
	}
	var compared int64
	for n := range cells {
		compared = max(compared, k.checkCell(&cells[n], f, want))
	}
	if k.truth.Damage == sim.Intact {
		k.Values += compared
	}
}

// checkCell returns how many of the field's values it compared.
func (k *rowCheck) checkCell(c *cell, f *dict.Field, want *dict.Value) int64 {
	if byDigest(c, f, want) {
		if !k.sameDigest(c, f, want) {
			expected, got, detail := k.digestDiffers(c, f, want)
			k.misshapen(f.Name, expected, got, "unknown", detail)
		}
		return elements(f, want)
	}
	if !fits(c, f, want) {
		k.misshapen(f.Name, shape(f, want), describe(c, f), misfit(c, f, want), "")
		return 0
	}
	for n, got := range c.numbers {
		code := want.Codes[c.element(n)]
		if !k.near[c.field](k.expected(f, code), got) {
			k.mismatch(f.Name, c.element(n), got, func() (string, string) {
				return either(k.Raw, strconv.FormatInt(code, 10), show(f, code)), number(got) + asRead(c, k.expected(f, code))
			})
		}
	}
	if c.elements == nil {
		return int64(len(c.numbers))
	}
	return k.checkColumns(c, f, want)
}

// checkColumns finds an element that has a column and no value in it. It returns how many have one.
func (k *rowCheck) checkColumns(c *cell, f *dict.Field, want *dict.Value) (given int64) {
	has, columns := markElements(make([]bool, len(want.Codes)), c.elements), k.printedElements[c.field]
	lacking := -1
	for n := range has {
		if has[n] {
			given++
		} else if lacking < 0 && (k.demanded[c.field] || n < len(columns) && columns[n]) {
			lacking = n
		}
	}
	if lacking >= 0 {
		k.leftOut(f.Name, fmt.Sprintf("%s as element %d", show(f, want.Codes[lacking]), lacking), k.demanded[c.field])
	}
	return given
}

// asRead tells of a wrong number that could be read in another way. One that is right is not in doubt.
func asRead(c *cell, want float64) string {
	if _, err := text.Number(c.text); err != nil && len(c.numbers) == 1 && !math.IsNaN(c.numbers[0]) && strings.HasPrefix(c.text, "0") {
		return fmt.Sprintf(" (%.40s, read as decimal; write 0o for octal)", c.text)
	} else if thousands.MatchString(strings.Replace(c.text, ".", ",", 1)) && len(c.numbers) == 1 && strings.Replace(c.text, ".", "", 1) == number(want) {
		return " (the point is read as decimal; leave out marks for thousands)"
	}
	return ""
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

// misfit names the cause of a cell that has the wrong shape.
func misfit(c *cell, f *dict.Field, want *dict.Value) string {
	switch {
	case !want.Present || f.Kind == dict.Text:
		return "unknown"
	case f.Kind == dict.Bytes && len(want.Codes) <= 8 && c.elements == nil && !math.IsNaN(parseNumber(c.text)):
		return "bytes as a number"
	}
	return "wrong length"
}

func describe(c *cell, f *dict.Field) string {
	switch {
	case c.elements != nil:
		return fmt.Sprintf("a column for element %d; they count from 0", slices.Max(c.elements))
	case thousands.MatchString(c.text) && !f.IsArray():
		return fmt.Sprintf("%q, whose comma could mark decimals or thousands", c.text)
	case f.Kind == dict.Text || len(c.numbers) == 1 || c.digest != "":
		return fmt.Sprintf("%.40q", c.text)
	}
	return fmt.Sprintf("%d elements", len(c.numbers))
}
