package compare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// maxLag is how many records a decoder may fall behind before the oldest counts as missing.
const maxLag = 16384

// Comparer matches the records of a [sim.Decoder] with one stream's truth, by type and
// offset, as both come. It demands whatever can be recovered. It is a [sim.Downlink], which must get each unit before the decoder does.
type Comparer struct {
	tally
	zones  zones
	offset int64
	// waiting holds the truth not yet decoded, oldest first: what must be, and apart from it what may be.
	waiting [2][]*sim.Record
	spare   map[*dict.Record][]*sim.Record
	// early holds decoded records whose truth may yet come. A flight side holds that back while
	// a decoder would wait for data that was stored, and damage can hide from the decoder that it should.
	early     map[placed][]earlyRecord
	held      int
	saturated map[*dict.Field]bool
}

// earlyRecord is excused if it is no finding should its truth never come.
type earlyRecord struct {
	*sim.Record
	excused bool
}

// placed is a type of record at an offset.
type placed struct {
	record *dict.Record
	offset int64
}

// New returns a comparer for the named stream.
func New(stream string) *Comparer {
	return &Comparer{tally: newTally(stream, true), spare: map[*dict.Record][]*sim.Record{}, early: map[placed][]earlyRecord{}, saturated: map[*dict.Field]bool{}}
}

// Send implements [sim.Downlink].
func (c *Comparer) Send(u sim.Unit) error {
	from := c.offset
	c.offset += int64(len(u.Bytes))
	if u.Damage != sim.Intact {
		c.zones.add(Zone{From: from, To: c.offset, Damage: u.Damage})
	}
	return nil
}

// Truth implements [sim.Downlink].
func (c *Comparer) Truth(_ string, r *sim.Record) error {
	c.sent(r.Type, r.Damage)
	if r.AfterLoss || r.Damage != sim.Intact {
		c.zones.add(Zone{From: r.Offset, To: r.Offset})
	}
	if r.Damage == sim.Lost {
		return nil
	}
	var kept *sim.Record
	if spare := c.spare[r.Type]; len(spare) > 0 {
		kept = spare[len(spare)-1]
		c.spare[r.Type] = spare[:len(spare)-1]
	} else {
		kept = sim.NewRecord(r.Type)
	}
	r.CopyTo(kept)
	queue := &c.waiting[0]
	if !c.required(r.Damage) {
		queue = &c.waiting[1]
	}
	*queue = append(*queue, kept)
	if len(*queue) > maxLag {
		c.miss((*queue)[0])
		*queue = (*queue)[1:]
	}
	if key := (placed{r.Type, r.Offset}); c.held > 0 {
		if i := slices.IndexFunc(c.early[key], func(got earlyRecord) bool { return got.Time.Equal(r.Time) || got.Time.IsZero() }); i >= 0 {
			got := c.early[key][i]
			c.early[key] = slices.Delete(c.early[key], i, i+1)
			c.held--
			c.Decoded(got.Record)
		}
	}
	return nil
}

// Decoded takes a record from the decoder.
func (c *Comparer) Decoded(r *sim.Record) {
	if r.Type == dict.Problem {
		if !c.zones.excuse(r.Offset, slices.ContainsFunc(c.waiting[0], func(truth *sim.Record) bool { return truth.Offset == r.Offset })) {
			if f := c.find(FalseAlarm, r); f.Count == 1 {
				f.Expected, f.Found = "no damage", r.Value("detail").Text
			}
		}
		return
	}
	truth := c.take(r)
	switch {
	case truth == nil && !unchecked(r):
		c.holdExtra(r, c.endsGarbled(r))
	case truth == nil:
	case unchecked(r):
		c.miss(truth)
	default:
		c.decoded(truth.Type, truth.Damage)
		if truth.Damage != sim.Undetectable {
			c.compare(truth, r)
		}
	}
}

// holdExtra takes a record that has no truth, so far.
func (c *Comparer) holdExtra(r *sim.Record, excused bool) {
	if key := (placed{r.Type, r.Offset}); len(c.zones.damaged) > 0 && c.held < maxLag {
		c.early[key] = append(c.early[key], earlyRecord{r.Clone(), excused})
		c.held++
	} else if !excused {
		c.find(Extra, r)
	}
}

// endsGarbled reports whether a record may have been completed from bytes that excuse anything.
func (c *Comparer) endsGarbled(r *sim.Record) bool {
	return slices.ContainsFunc(c.zones.between(r.Offset+1, c.offset), func(z Zone) bool { return z.Damage == sim.Undetectable })
}

// unchecked reports a record that its decoder does not vouch for.
func unchecked(r *sim.Record) bool {
	for i := range min(len(r.Values), 2) {
		if r.Type.Fields[i].Report && r.Values[i].Text == "unchecked" {
			return true
		}
	}
	return false
}

// take finds and removes a record's truth. A frame can hold several records of a type: it is the one with the same time, or else the oldest.
func (c *Comparer) take(r *sim.Record) *sim.Record {
	queue, match := -1, -1
search:
	for q, waiting := range c.waiting {
		for i, truth := range waiting {
			if truth.Offset != r.Offset || truth.Type != r.Type {
				continue
			}
			same := truth.Time.Equal(r.Time)
			if same || match < 0 || r.Time.IsZero() && truth.Time.Before(c.waiting[queue][match].Time) {
				queue, match = q, i
			}
			if same {
				break search
			}
		}
	}
	if match < 0 && !c.zones.garbled(r.Offset) {
		queue, match = 1, c.moved(r)
	}
	if match < 0 {
		return nil
	}
	waiting := c.waiting[queue]
	truth := waiting[match]
	copy(waiting[1:], waiting[:match])
	c.waiting[queue] = waiting[1:]
	c.spare[truth.Type] = append(c.spare[truth.Type], truth)
	return truth
}

// moved returns the place of the nearest damaged record that may be r, or -1.
func (c *Comparer) moved(r *sim.Record) int {
	nearest := -1
	least := int64(slack + 1)
	for i, truth := range c.waiting[1] {
		distance := max(truth.Offset-r.Offset, r.Offset-truth.Offset)
		if distance >= least || truth.Type != r.Type || !mayHaveMoved(truth.Damage, truth.Offset, r.Offset) {
			continue
		}
		if truth.Time.Equal(r.Time) || r.Time.IsZero() && sameCodes(truth, r) {
			nearest = i
			least = distance
		}
	}
	return nearest
}

// sameCodes reports whether a record has the truth's codes in every field that it has.
func sameCodes(truth, r *sim.Record) bool {
	for i := range r.Values {
		if v := &r.Values[i]; v.Present && !r.Type.Fields[i].Report && !slices.Equal(v.Codes, truth.Values[i].Codes) {
			return false
		}
	}
	return true
}

func (c *Comparer) miss(truth *sim.Record) {
	if c.required(truth.Damage) {
		c.find(Missing, truth)
	}
}

// Finish counts what was never decoded as missing, and returns the outcome.
func (c *Comparer) Finish() *Stream {
	byPlace := func(a, b placed) int {
		return cmp.Or(cmp.Compare(a.offset, b.offset), cmp.Compare(a.record.Name, b.record.Name))
	}
	for _, key := range slices.SortedFunc(maps.Keys(c.early), byPlace) {
		for _, r := range c.early[key] {
			if !r.excused {
				c.find(Extra, r.Record)
			}
		}
	}
	clear(c.early)
	for _, truth := range c.waiting[0] {
		c.miss(truth)
	}
	c.waiting = [2][]*sim.Record{}
	c.SentValues = c.Values
	for _, f := range c.Findings {
		f.diagnoseValues(false, nil)
	}
	return &c.Stream
}

func (c *Comparer) compare(truth, got *sim.Record) {
	c.sampled = nil
	untimed := truth.Unanchored && got.Time.IsZero()
	if !truth.Time.Equal(got.Time) && !untimed {
		c.differs(Wrong, "time", sample{truth: truth, entry: -1, found: dict.FloatOf(got.Time.Sub(truth.Time).Seconds())}, func() (string, string) {
			return truth.Time.Format(time.RFC3339Nano), got.Time.Format(time.RFC3339Nano)
		})
	}
	for i := range truth.Values {
		f := &truth.Type.Fields[i]
		if !f.Report && (!untimed || f.Width > 0 || got.Values[i].Present) {
			c.compareField(value{record: truth, index: i}, value{record: got, index: i})
		}
	}
}

func (c *Comparer) compareField(want, have value) {
	f := want.field()
	sent := want.held()
	found := have.held()
	if sent.Present != found.Present || sent.Text != found.Text || want.len() != have.len() {
		c.differs(Wrong, f.Key(), sample{truth: want.record, entry: -1, element: -1}, func() (string, string) { return want.shape(), have.shape() })
		return
	}
	c.Values += want.counted()
	c.Lossy += int64(len(sent.Given))
	if !slices.Equal(sent.Codes, found.Codes) { // the same codes are equal by any rule
		for k := range want.len() {
			if !(equality{raw: true}).holds(want, k, have.read(k, true)) {
				s := sample{truth: want.record, entry: -1, element: k, found: have.read(k, false)}
				c.differs(Wrong, f.Key(), s, func() (string, string) { return want.show(k), have.show(k) })
			}
		}
		return
	}
	for k, given := range sent.Given {
		c.checkBound(want, k, given)
	}
}

func (c *Comparer) saturate(record *dict.Record, f *dict.Field) {
	c.Saturated++
	if !c.saturated[f] {
		c.saturated[f] = true
		c.SaturatedFields = append(c.SaturatedFields, record.Name+"."+f.Name)
	}
}

func (c *Comparer) checkBound(sent value, element int, given float64) {
	f := sent.field()
	low, high, saturated := f.Bounds(given)
	if saturated {
		c.saturate(sent.record.Type, f)
	}
	if v := f.Convert(sent.held().Codes[element]); v < low || v > high {
		c.differs(OutOfBounds, f.Key(), sample{truth: sent.record, entry: -1, element: element, found: dict.FloatOf(v)}, func() (string, string) {
			return fmt.Sprintf("%.9g to %.9g, as the instrument gave %.9g", low, high, given), sent.show(element)
		})
	}
}
