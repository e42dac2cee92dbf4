package console

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/alarms"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The records of one type that are kept for plots: so many, in so many bytes.
const (
	keptRecords = 2000
	keptBytes   = 512 << 10
)

// history holds the latest records of one type.
type history struct {
	count int64
	// last is the latest record. Newest has each field's latest value, which a subcommutator may have sent before that.
	last, newest *sim.Record
	newestAt     []float64
	// past is only added to and cut from the front, so a copy of the slice can be read without the lock.
	past  []stashed
	bytes int
}

type stashed struct {
	// at is in seconds from the start: the record's own time, or else when it came.
	at     float64
	record []byte
}

func newHistory(t *dict.Record) *history {
	return &history{last: sim.NewRecord(t), newest: sim.NewRecord(t), newestAt: make([]float64, len(t.Fields))}
}

func (h *history) add(r *sim.Record, at float64) {
	h.count++
	r.CopyTo(h.last)
	for i, v := range r.Values {
		if to := &h.newest.Values[i]; v.Present {
			to.Present = true
			to.Codes = append(to.Codes[:0], v.Codes...)
			to.Text = v.Text
			h.newestAt[i] = at
		}
	}
	entry := stashed{at, r.Stash(nil)}
	h.past = append(h.past, entry)
	h.bytes += cap(entry.record)
	for len(h.past) > keptRecords || h.bytes > keptBytes && len(h.past) > 1 {
		h.past, h.bytes = h.past[1:], h.bytes-cap(h.past[0].record)
	}
}

// A list of values shows only the start of an array, or of a block of bytes.
const (
	shownElements = 8
	shownBytes    = 32
)

type value struct {
	Record string  `json:"record"`
	Field  string  `json:"field"`
	At     float64 `json:"at"`
	// Values holds the first of an array's Elements, or the one value of any other number.
	// Those that JSON has no number for are strings or null, as in a record.
	Values []json.RawMessage `json:"values,omitempty"`
	// Exact has them as text too, if one has more digits than JavaScript keeps.
	Exact    []string `json:"exact,omitempty"`
	Elements int      `json:"elements,omitempty"`
	// Text is a state's name, a string, or the first bytes of a block.
	Text string `json:"text,omitempty"`
	// Alarm is the level of the gravest alarm that an element raises.
	Alarm dict.Level `json:"alarm,omitempty"`
	Unit  string     `json:"unit,omitempty"`
	Doc   string     `json:"doc"`
}

func isNumber(f *dict.Field) bool {
	return f.Type(true) != dict.TextReading && f.Type(true) != dict.BlockReading
}

func stateName(states []dict.State, code int64) string {
	for _, s := range states {
		if s.Value == code {
			return s.Name
		}
	}
	return ""
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func (h *history) value(i int) value {
	r := h.newest
	f := &r.Type.Fields[i]
	v := &r.Values[i]
	shown := value{Record: r.Type.Name, Field: f.Name, At: h.newestAt[i], Text: v.Text, Unit: f.Unit, Doc: f.Doc}
	shown.Alarm, _ = alarms.Gravest(r, i)
	switch {
	case isNumber(f):
		shown.addNumbers(r, i)
	case f.IsList(false):
		shown.Text = string(f.AppendJSON(nil, v, r.Values, false))
	case f.Kind == dict.Bytes:
		shown.Elements = len(v.Codes)
		shown.Text = string((&dict.Value{Codes: v.Codes[:min(len(v.Codes), shownBytes)]}).AppendHex(nil))
	default:
		shown.Text = r.Read(i, 0, false).String()
	}
	return shown
}

func (shown *value) addNumbers(r *sim.Record, i int) {
	f := &r.Type.Fields[i]
	v := &r.Values[i]
	var written []string
	large := false
	for k := range min(len(v.Codes), shownElements) {
		number := r.Read(i, k, false).Number()
		shown.Values = append(shown.Values, number.AppendJSON(nil))
		written = append(written, number.String())
		large = large || number.Kind() != dict.FloatReading && math.Abs(number.Float()) >= 1<<53
	}
	if large {
		shown.Exact = written
	}
	if f.IsArray() {
		shown.Elements = len(v.Codes)
	} else if len(v.Codes) == 1 {
		shown.Text, _ = f.Label(v.Codes[0])
	}
	if shown.Text == "" && f.Kind == dict.Boolean && !f.IsArray() {
		shown.Text = r.Read(i, 0, false).String()
	}
}

// recordTypes returns the computer's own, and then the decoder's reports of damage.
func (c *Console) recordTypes() []*dict.Record {
	all := c.scenario.Kind.Dictionary.Records
	if slices.Contains(all, dict.Problem) {
		return all
	}
	return append(slices.Clone(all), dict.Problem)
}

// values returns up to limit of the fields that have come and match every word of a search, and how many
// there are in all. Those that match by name come first, unless they never change.
func (c *Console) values(only *dict.Record, search string, limit int) (found []value, total int) {
	words := strings.Fields(strings.ToLower(search))
	holdsAll := func(s string) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(s, word) })
	}
	type place struct {
		record *dict.Record
		field  int
	}
	var named, described []place
	for _, t := range c.recordTypes() {
		for i := 0; i < len(t.Fields) && (only == nil || t == only); i++ {
			f := &t.Fields[i]
			if name := t.Name + "." + f.Name; holdsAll(strings.ToLower(name)) && f.Fixed == nil {
				named = append(named, place{t, i})
			} else if holdsAll(strings.ToLower(name + " " + f.Unit + " " + f.Doc)) {
				described = append(described, place{t, i})
			}
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	found = []value{}
	for _, p := range append(named, described...) {
		if h := c.records[p.record]; h != nil && h.newest.Values[p.field].Present {
			total++
			if len(found) < limit {
				found = append(found, h.value(p.field))
			}
		}
	}
	return found, total
}

// alarmed returns up to limit of the latest values that are beyond their limits, the gravest first, and how many there are in all.
func (c *Console) alarmed(limit int) (found []value, total int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, t := range c.scenario.Kind.Dictionary.Records {
		h := c.records[t]
		for i := 0; h != nil && i < len(t.Fields); i++ {
			if level, _ := alarms.Gravest(h.newest, i); level != dict.Normal {
				found = append(found, h.value(i))
			}
		}
	}
	slices.SortStableFunc(found, func(a, b value) int { return cmp.Compare(b.Alarm, a.Alarm) })
	return found[:min(len(found), limit)], len(found)
}

type series struct {
	Record string `json:"record"`
	Field  string `json:"field"`
	Unit   string `json:"unit,omitempty"`
	// Values, for a whole array, are its mean in each record, between Least and Greatest.
	At       []float64 `json:"at"`
	Values   []float64 `json:"values"`
	Least    []float64 `json:"least,omitempty"`
	Greatest []float64 `json:"greatest,omitempty"`
	// Latest is every element of an array, as it last came. One that is no finite number is null here, and left out of the others.
	Latest []plotted `json:"latest,omitempty"`
}

// series returns a field's past in order of time. A negative element stands for all of an array.
func (c *Console) series(t *dict.Record, field, element int) series {
	f := &t.Fields[field]
	s := series{Record: t.Name, Field: f.Name, Unit: f.Unit, At: []float64{}, Values: []float64{}}
	var past []stashed
	c.mu.Lock()
	if h := c.records[t]; h != nil {
		past = h.past
		if f.IsArray() {
			for _, v := range h.newest.Numbers(f.Name) {
				s.Latest = append(s.Latest, plotted(v))
			}
		}
	}
	c.mu.Unlock()
	r := sim.NewRecord(t)
	// A recorder plays back what is older than the real-time data.
	for _, entry := range slices.SortedStableFunc(slices.Values(past), func(a, b stashed) int { return cmp.Compare(a.at, b.at) }) {
		r.Unstash(entry.record)
		all := r.Numbers(f.Name)
		if element >= 0 {
			all = all[min(element, len(all)):min(element+1, len(all))]
		}
		all = slices.DeleteFunc(all, func(v float64) bool { return !isFinite(v) })
		switch {
		case len(all) == 0:
			continue
		case element >= 0 || !f.IsArray():
			s.Values = append(s.Values, all[0])
		default:
			s.Values = append(s.Values, mean(all))
			s.Least = append(s.Least, slices.Min(all))
			s.Greatest = append(s.Greatest, slices.Max(all))
		}
		s.At = append(s.At, entry.at)
	}
	return s
}

func mean(all []float64) float64 {
	sum := 0.0
	for _, v := range all {
		sum += v
	}
	if isFinite(sum) {
		return sum / float64(len(all))
	}
	sum = 0 // the greatest floats overflow it, so they are divided first
	for _, v := range all {
		sum += v / float64(len(all))
	}
	return min(max(sum, slices.Min(all)), slices.Max(all))
}

// plotted is a number that is null in JSON unless it is finite.
type plotted float64

func (p plotted) MarshalJSON() ([]byte, error) {
	if !isFinite(float64(p)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(p))
}
