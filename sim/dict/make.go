package dict

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// The limits of a table, which keep every use of it quick.
const (
	deepestNesting = 32 // of groups, and of tests
	// mostReads bounds the fields that are read for one value, through calibrations that read other fields.
	mostReads = 1 << 12
)

// MakeRecord checks a layout and readies it for use. Fields without a source take the record's. A faulty table is an error
// that names the field: a bad or repeated name, fields that overlap or do not fit, or a reference to none that comes earlier.
// What the fields point to is shared with r, and must not be changed.
func MakeRecord(r Record) (*Record, error) {
	r.Fields = slices.Clone(r.Fields)
	return adopt(r, true)
}

// adopt is [MakeRecord] for fields that it may keep and change.
func adopt(r Record, thorough bool) (*Record, error) {
	made := &Record{
		Name: r.Name, Doc: r.Doc, Size: r.Size, Streams: r.Streams, Source: r.Source,
		Fields: r.Fields, Groups: slices.Clone(r.Groups),
		plan: &plan{}, links: make([]link, len(r.Fields)),
	}
	m := maker{Record: made, thorough: thorough}
	if err := m.make(); err != nil {
		return nil, fmt.Errorf("%s: %w", cmp.Or(r.Name, "a record"), err)
	}
	return made, nil
}

// A maker readies a record.
type maker struct {
	*Record
	// thorough looks for repeated names and for overlaps too.
	thorough bool
	// walks says that the layout is beyond what runs can unpack.
	walks bool
	// refers lists the fields that name others, in a layout, a calibration or limits.
	refers []int
	// repeatedBy has, for each field, the innermost group that repeats it. It is nil if there are no groups.
	repeatedBy []*Group
	// readings has what is known of each calibration that reads other fields.
	readings map[int]*reads
	scratch  bitmap
}

func (m *maker) make() error {
	if m.Name != "" {
		if err := checkName(m.Name); err != nil {
			return err
		}
	}
	if m.Size < 0 || m.Size > mostBits/8 {
		return fmt.Errorf("its size must be 0 to %d bytes, not %d", mostBits/8, m.Size)
	}
	for i := range m.Fields {
		if err := m.addField(i); err != nil {
			return err
		}
	}
	if err := m.nestGroups(); err != nil {
		return err
	}
	opening := m.placeFields()
	if err := m.setSizes(opening); err != nil {
		return err
	}
	m.bindGroups(m.steps, 1, nil, false)
	if err := m.checkReferences(); err != nil {
		return err
	}
	m.plan.runFields = opening
	if m.thorough {
		return m.checkOverlaps()
	}
	return nil
}

func (m *maker) addField(i int) error {
	f := &m.Fields[i]
	f.bound = nil
	if err := checkName(f.Name); err != nil {
		return err
	}
	if f.Source == (Source{}) {
		f.Source = m.Source
	}
	if err := f.complete(); err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	m.links[i] = link{count: -1, when: -1}
	var err error
	if f.CountField != "" {
		m.links[i].count, err = m.linkTo(f.CountField, i)
	}
	if f.When != nil && err == nil {
		m.links[i].when, err = m.linkTo(f.When.Field, i)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	if m.thorough && m.index()[f.Name] != i {
		return fmt.Errorf("two fields are called %q", f.Name)
	}
	if needsEscape(f.Name) || slices.Contains(Reserved, f.Name) {
		m.bind(f)
	}
	if f.Layout != nil || f.Calibration != nil || f.Limits != nil {
		m.bind(f)
		m.refers = append(m.refers, i)
	}
	m.varies = m.varies || f.When != nil || f.Varies()
	return nil
}

func (m *maker) linkTo(name string, from int) (int, error) {
	i, ok := m.findEarly(name)
	if !ok || i >= from {
		return 0, fmt.Errorf("it depends on %.80q, which is no earlier field", name)
	}
	m.Fields[i].Structural = true
	return i, nil
}

// findEarly is [Record.Find]. It needs no index for one of the first fields, which are those that others mostly depend on.
func (m *maker) findEarly(name string) (int, bool) {
	for i := range min(len(m.Fields), 32) {
		if m.Fields[i].Name == name {
			return i, true
		}
	}
	return m.Find(name)
}

func (m *maker) bind(f *Field) *binding {
	if f.bound == nil {
		key := m.keyFor(f.Name)
		f.bound = &binding{record: m.Record, key: key, quotedKey: string(AppendJSONString(nil, key))}
	}
	return f.bound
}

// nestGroups makes the steps of a record that has groups.
func (m *maker) nestGroups() error {
	if len(m.Groups) == 0 {
		return nil
	}
	groups := make([]step, len(m.Groups))
	for i := range m.Groups {
		g := &m.Groups[i]
		first, hasFirst := m.index()[g.First]
		last, hasLast := m.index()[g.Last]
		if !hasFirst || !hasLast || last < first {
			return fmt.Errorf("the group %.80q must run from one of the fields to the same or a later one", g.Name)
		}
		if err := g.check(); err != nil {
			return fmt.Errorf("the group %.80q: %w", g.Name, err)
		}
		groups[i] = step{first: first, last: last, group: g}
	}
	slices.SortStableFunc(groups, func(a, b step) int { return cmp.Or(a.first-b.first, b.last-a.last) })
	m.repeatedBy = make([]*Group, len(m.Fields))
	var err error
	m.steps, _, err = nest(groups, 0, len(m.Fields)-1, 0)
	return err
}

// nest returns the steps of fields first to last, and the groups that start after those.
func nest(groups []step, first, last, depth int) (steps, later []step, err error) {
	if depth > deepestNesting {
		return nil, nil, fmt.Errorf("groups lie more than %d deep", deepestNesting)
	}
	for i := first; i <= last; {
		next := step{first: i, last: i}
		if len(groups) > 0 && groups[0].first == i {
			next = groups[0]
			if next.last > last {
				return nil, nil, fmt.Errorf("the group %.80q starts within another, and ends after it", next.group.Name)
			}
			if next.inner, groups, err = nest(groups[1:], i, next.last, depth+1); err != nil {
				return nil, nil, err
			}
		}
		steps = append(steps, next)
		i = next.last + 1
	}
	return steps, groups, nil
}

// placeFields counts from the start those fields that follow others and yet never move. It returns how many fields runs can unpack.
func (m *maker) placeFields() int {
	opening, end := 0, 0
	for ; opening < len(m.Fields) && (m.steps == nil || m.steps[opening].group == nil); opening++ {
		f := &m.Fields[opening]
		if f.Width == 0 {
			continue
		}
		if f.Place == AfterPrevious && f.layout().Offset == nil && end+f.Bit >= 0 && end+f.Bit <= mostBits {
			f.Place = FromStart
			f.Bit += end
		}
		if f.needsWalking() || f.When != nil || f.Varies() {
			break
		}
		end = f.reach(max(f.Count, 1))
	}
	m.walks = m.steps != nil
	for i := opening; i < len(m.Fields); i++ {
		f := &m.Fields[i]
		if !f.needsWalking() {
			continue
		}
		m.walks = true
		m.bind(f).moves = f.Place != FromStart || f.layout().Offset != nil
		f.bound.optional = f.layout().If != nil
	}
	if !m.walks {
		return len(m.Fields)
	}
	if m.steps == nil {
		for i := range m.Fields {
			m.steps = append(m.steps, step{first: i, last: i})
		}
	}
	m.varies = true
	m.opening = opening
	m.opened = end
	return opening
}

func (f *Field) needsWalking() bool {
	l := f.layout()
	return f.Place != FromStart || l.If != nil || l.Offset != nil || l.Count != nil || l.Size != nil || f.Characters != nil && f.Characters.Varies
}

// setSizes works out the sizes and counts that the table leaves at 0.
func (m *maker) setSizes(opening int) error {
	for i := range opening {
		if f := &m.Fields[i]; f.Width > 0 {
			m.reach = max(m.reach, f.reach(max(f.Count, 1)))
		}
	}
	if m.reach > mostBits {
		return errors.New("its fields do not fit any record")
	}
	if m.Size == 0 {
		m.Size = (m.reach + 7) / 8
		if m.walks {
			m.Size = max(m.Size, LongestPacket)
		}
	}
	for i := opening; i < len(m.Fields); i++ {
		if f := &m.Fields[i]; f.Count == 0 && f.CountField == "" && f.Varies() {
			f.Count = max(8*m.Size/f.Stride, 1)
		}
	}
	return nil
}

// bindGroups tells the fields within some steps of their groups, which send them so many times at most.
func (m *maker) bindGroups(steps []step, times int, repeatedBy *Group, optional bool) {
	for _, s := range steps {
		g := s.group
		if g == nil {
			continue
		}
		inner, by := times, repeatedBy
		if g.Repeat != nil {
			inner, by = int(min(int64(times)*int64(m.repetitions(g)), mostBits)), g
		}
		leftOut := optional || g.If != nil || g.Repeat != nil
		for i := s.first; i <= s.last; i++ {
			f := &m.Fields[i]
			m.bind(f).moves = true
			f.bound.optional = f.bound.optional || leftOut
			m.repeatedBy[i] = by
			if each := max(f.Count, 1); by != nil && f.holdsBytes() {
				f.bound.maxLen = max(inner, 1)
			} else if by != nil {
				f.bound.maxLen = int(min(max(int64(inner)*int64(each), 1), mostBits))
			}
		}
		m.bindGroups(s.inner, inner, by, leftOut)
	}
}
