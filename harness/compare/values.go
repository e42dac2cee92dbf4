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
func fits(c *cell, want value) bool {
	if c.elements != nil {
		return want.held().Present && slices.Max(c.elements) < want.len()
	}
	return want.held().Present && len(c.readings) == want.len()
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

func (k *rowCheck) mismatch(field string, element int, found dict.Reading, describe func() (expected, got string)) {
	if !k.damaged || !k.wrong {
		k.differs(Wrong, field, sample{truth: k.truth, entry: k.entry, element: element, found: found}, describe)
	}
	k.wrong = true
}

// misshapen counts a value that cannot be compared as a number.
func (k *rowCheck) misshapen(field, expected, got, cause, detail string) {
	k.mismatch(field, -1, dict.Reading{}, func() (string, string) { return expected, got })
	if f := k.findings[findingKey{kind: Wrong, record: k.truth.Type.Name, field: field}]; f != nil && f.Count == 1 && !k.damaged {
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
		k.mismatch("time", 0, dict.FloatOf(seconds), func() (string, string) { return expected, r.timeText })
	}
}

func (k *rowCheck) checkOffset(r *row) {
	expected := strconv.FormatInt(k.truth.Offset, 10)
	switch {
	case r.offset < 0 && k.requires(k.record, "offset"):
		k.leftOut("offset", expected, true)
	case r.misplaces(k.truth):
		k.mismatch("offset", 0, dict.IntOf(r.offset-k.truth.Offset), func() (string, string) { return expected, strconv.FormatInt(r.offset, 10) })
	}
}

// checkField takes every cell of a field, since a row may give one under two names.
func (k *rowCheck) checkField(i int, cells []cell) {
	want := value{record: k.truth, index: i}
	if len(cells) == 0 {
		followsFromTime := k.truth.Unanchored && want.field().Width == 0
		if (k.printed[i] || k.demanded[i]) && !mayBeBlank(want, k.Raw) && !followsFromTime {
			k.leftOut(want.field().Key(), want.shape(), k.demanded[i])
		}
		return
	}
	var compared int64
	for n := range cells {
		compared = max(compared, k.checkCell(&cells[n], want))
	}
	if k.truth.Damage == sim.Intact {
		k.Values += min(compared, want.counted())
	}
}

// mayBeBlank reports a value that a decoder cannot tell from none in every format: an empty one, or a text such as None.
func mayBeBlank(v value, raw bool) bool {
	switch {
	case !v.held().Present:
		return true
	case onlyDigest(v.field(), v.held()):
		return false
	case v.len() != 1:
		return v.len() == 0
	}
	reading := v.read(0, raw)
	return reading.IsZero() || reading.IsText() && slices.Contains(noValue, strings.TrimSpace(reading.String()))
}

// checkCell returns how many of the field's values it compared.
func (k *rowCheck) checkCell(c *cell, want value) int64 {
	f := want.field()
	if byDigest(c, f, want.held()) {
		if !k.sameDigest(c, f, want.held()) {
			expected, got, detail := k.digestDiffers(c, f, want.held())
			k.misshapen(f.Key(), expected, got, "unknown", detail)
		}
		return want.counted()
	}
	if !fits(c, want) {
		k.misshapen(f.Key(), want.shape(), describe(c, f), misfit(c, want), "")
		return 0
	}
	for n, got := range c.readings {
		element := c.element(n)
		if !k.equalities[c.field].holds(want, element, got) {
			k.mismatch(f.Key(), element, got, func() (string, string) {
				expected := want.read(element, k.Raw)
				return either(k.Raw, expected.String(), want.show(element)), asPrinted(got) + asRead(c, expected)
			})
		}
	}
	if c.elements == nil {
		return int64(len(c.readings))
	}
	return k.checkColumns(c, want)
}

// checkColumns finds an element that has a column and no value in it. It returns how many have one.
func (k *rowCheck) checkColumns(c *cell, want value) (given int64) {
	has := markElements(make([]bool, want.len()), c.elements)
	columns := k.printedElements[c.field]
	lacking := -1
	for n := range has {
		switch {
		case has[n]:
			given++
		case lacking >= 0 || want.read(n, k.Raw).String() == "":
		case k.demanded[c.field] || n < len(columns) && columns[n]:
			lacking = n
		}
	}
	if lacking >= 0 {
		k.leftOut(want.field().Key(), fmt.Sprintf("%s as element %d", want.show(lacking), lacking), k.demanded[c.field])
	}
	return given
}

func asPrinted(r dict.Reading) string {
	switch {
	case r.IsZero():
		return "no value"
	case r.IsText():
		return fmt.Sprintf("%.200q", r)
	}
	return r.String()
}

// asRead tells of a wrong number that could be read in another way. One that is right is not in doubt.
func asRead(c *cell, want dict.Reading) string {
	if len(c.readings) != 1 || !c.readings[0].IsNumber() {
		return ""
	}
	if _, err := text.Number(c.text); err != nil && strings.HasPrefix(c.text, "0") && !strings.Contains(c.text, ",") {
		return fmt.Sprintf(" (%.40s, read as decimal; write 0o for octal)", c.text)
	}
	if thousands().MatchString(strings.Replace(c.text, ".", ",", 1)) && strings.Replace(c.text, ".", "", 1) == want.String() {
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
func misfit(c *cell, want value) string {
	switch {
	case !want.held().Present:
		return "unknown"
	case bytewise(want.field()) && want.len() <= 8 && c.elements == nil && !math.IsNaN(parseNumber(c.text)):
		return "bytes as a number"
	}
	return "wrong length"
}

func describe(c *cell, f *dict.Field) string {
	switch {
	case c.elements != nil:
		return fmt.Sprintf("a column for element %d; they count from 0", slices.Max(c.elements))
	case thousands().MatchString(c.text) && !f.IsArray():
		return fmt.Sprintf("%q, whose comma could mark decimals or thousands", c.text)
	case f.Kind == dict.Text || len(c.readings) == 1 || c.digest != "":
		return fmt.Sprintf("%.40q", c.text)
	}
	return fmt.Sprintf("%d elements", len(c.readings))
}
