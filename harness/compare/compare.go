package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// maxLag is how many records a decoder may fall behind before the oldest counts as missing.
const maxLag = 8192

// Comparer matches one stream's decoded records with its truth, by type and offset, as both come.
type Comparer struct {
	result   Stream
	waiting  []*sim.Record // the truth not yet decoded, oldest first
	spare    map[*dict.Record][]*sim.Record
	findings map[findingKey]*Finding
	garbled  [][2]int64
}

type findingKey struct {
	kind          Kind
	record, field string
}

// New returns a comparer for the named stream.
func New(stream string) *Comparer {
	return &Comparer{
		result: Stream{Name: stream, Records: map[string]int64{}},
		spare:  map[*dict.Record][]*sim.Record{}, findings: map[findingKey]*Finding{},
	}
}

// Truth takes a record that the decoder should find. It must come before the decoded one.
func (c *Comparer) Truth(r *sim.Record) {
	var kept *sim.Record
	if spare := c.spare[r.Type]; len(spare) > 0 {
		kept, c.spare[r.Type] = spare[len(spare)-1], spare[:len(spare)-1]
	} else {
		kept = sim.NewRecord(r.Type)
	}
	r.CopyTo(kept)
	if c.waiting = append(c.waiting, kept); len(c.waiting) > maxLag {
		c.miss(c.waiting[0])
		c.waiting = c.waiting[1:]
	}
}

// Garbled notes that some bytes of the stream were wrong before they left. It must come before the decoder gets them.
func (c *Comparer) Garbled(from, to int64) {
	if n := len(c.garbled); n > 0 && c.garbled[n-1][1] == from {
		c.garbled[n-1][1] = to
	} else {
		c.garbled = append(c.garbled, [2]int64{from, to})
	}
}

func (c *Comparer) isGarbled(offset int64) bool {
	i, _ := slices.BinarySearchFunc(c.garbled, offset, func(g [2]int64, offset int64) int { return cmp.Compare(g[1], offset) })
	return i < len(c.garbled) && c.garbled[i][0] <= offset
}

// Decoded takes a record from the decoder.
func (c *Comparer) Decoded(r *sim.Record) {
	match := -1
	for i, truth := range c.waiting {
		if truth.Offset == r.Offset && r.Type == dict.Problem && (truth.AfterLoss || truth.Damage != sim.Intact) {
			return
		}
		if truth.Offset != r.Offset || truth.Type != r.Type {
			continue
		}
		// A frame can hold several records of a type: the one with the same time, or else the oldest.
		if same := truth.Time.Equal(r.Time); same || match < 0 {
			if match = i; same || r.Time.IsZero() {
				break
			}
		}
	}
	switch {
	case match >= 0:
		truth := c.waiting[match]
		if truth.Damage == sim.Intact {
			c.compare(truth, r)
		}
		copy(c.waiting[1:], c.waiting[:match])
		c.waiting, c.spare[truth.Type] = c.waiting[1:], append(c.spare[truth.Type], truth)
	case c.isGarbled(r.Offset):
	case r.Type == dict.Problem:
		c.find(FalseAlarm, r, "", -1, func() (string, string) { return "no damage", r.Value("detail").Text })
	default:
		c.find(Extra, r, "", -1, nil)
	}
}

func (c *Comparer) miss(truth *sim.Record) {
	if truth.Damage == sim.Intact {
		c.find(Missing, truth, "", -1, nil)
	}
}

// Finish counts what was never decoded as missing, and returns the outcome.
func (c *Comparer) Finish() *Stream {
	for _, truth := range c.waiting {
		c.miss(truth)
	}
	c.waiting = nil
	return &c.result
}

func (c *Comparer) compare(truth, got *sim.Record) {
	c.result.Records[truth.Type.Name]++
	untimed := truth.Unanchored && got.Time.IsZero()
	if !truth.Time.Equal(got.Time) && !untimed {
		c.find(Wrong, truth, "time", -1, func() (string, string) {
			return truth.Time.Format(time.RFC3339Nano), got.Time.Format(time.RFC3339Nano)
		})
	}
	for i := range truth.Values {
		f, want, have := &truth.Type.Fields[i], &truth.Values[i], &got.Values[i]
		if f.Report || untimed && f.Width == 0 && !have.Present {
			continue
		}
		if want.Present != have.Present || len(want.Codes) != len(have.Codes) || want.Text != have.Text {
			c.find(Wrong, truth, f.Name, -1, func() (string, string) { return shape(f, want), shape(f, have) })
			continue
		}
		c.result.Values += int64(len(want.Codes))
		c.result.Lossy += int64(len(want.Given))
		for k, code := range have.Codes {
			if code != want.Codes[k] {
				c.find(Wrong, truth, f.Name, k, func() (string, string) { return show(f, want.Codes[k]), show(f, code) })
			} else if len(want.Given) > 0 {
				c.checkBound(truth, f, k, code, want.Given[k])
			}
		}
	}
}

func (c *Comparer) checkBound(truth *sim.Record, f *dict.Field, element int, code int64, given float64) {
	low, high, saturated := f.Bounds(given)
	if saturated {
		c.result.Saturated++
	}
	if v := f.Convert(code); v < low || v > high {
		c.find(OutOfBounds, truth, f.Name, element, func() (string, string) {
			return fmt.Sprintf("%.9g to %.9g, as the instrument gave %.9g", low, high, given), show(f, code)
		})
	}
}

// find counts a failure. Describe, which gives what was expected and found, is called only for the first of its kind.
func (c *Comparer) find(kind Kind, r *sim.Record, field string, element int, describe func() (expected, found string)) {
	key := findingKey{kind, r.Type.Name, field}
	if f := c.findings[key]; f != nil {
		f.Count++
		return
	}
	f := &Finding{Kind: kind, Record: r.Type.Name, Field: field, Count: 1, Time: r.Time, Offset: r.Offset, Element: -1, Bit: -1, StreamBit: -1}
	if i, err := r.Type.Lookup(field); err == nil {
		layout := &r.Type.Fields[i]
		if layout.IsArray() {
			f.Element = element
		}
		if layout.Width > 0 {
			f.Bit = layout.BitOf(max(element, 0))
			f.StreamBit = r.StreamBit(f.Bit)
		}
	}
	if describe != nil {
		f.Expected, f.Found = describe()
	}
	c.findings[key] = f
	c.result.Findings = append(c.result.Findings, f)
}

func show(f *dict.Field, code int64) string {
	if f.Code == nil && f.Scale == nil {
		return strconv.FormatInt(code, 10)
	}
	return fmt.Sprintf("%s (code 0x%X)", strconv.FormatFloat(f.Convert(code), 'f', -1, 64), code)
}

func shape(f *dict.Field, v *dict.Value) string {
	switch {
	case !v.Present:
		return "no such field"
	case f.Kind == dict.Text:
		return strconv.Quote(v.Text)
	case !f.IsArray() && len(v.Codes) == 1:
		return show(f, v.Codes[0])
	}
	return fmt.Sprintf("%d elements", len(v.Codes))
}
