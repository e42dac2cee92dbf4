package flight

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// A parameter is what all the fields of one name show.
type parameter struct {
	// general reads it apart from any packet, as the first field of its name.
	general slot
	// held is what an effect or the software last set, or nil.
	held []dict.Reading
	// commanded marks one that effects change. Until then it stands still.
	commanded bool
	// driven marks one that the scenario gives a model.
	driven bool
	// flip has the bits that an upset has flipped, until a packet shows them.
	flip int64
	// latest is what it last read, at which it sticks.
	latest []dict.Reading
}

// A slot is a field, and the sources of its values.
type slot struct {
	field     *dict.Field
	parameter *parameter
	// sources are asked in order. Where none has a value, the field takes a plausible one.
	sources   []source
	plausible *plausible
}

// A source gives values to a parameter.
type source interface {
	// read returns nothing to leave the value to the sources below it.
	read(s sample) dict.Reading
	// length returns how many elements it has for a list, or -1 for any number.
	length() int
	// sent says that a packet has taken its values.
	sent()
}

// A sample is one element of one slot, at a time.
type sample struct {
	*slot
	computer *computer
	element  int
	at       time.Duration
	// level is the source that is being asked.
	level int
	// record has the other fields of the packet, if there is one.
	record []dict.Value
}

// given returns the value of the first source that has one, from the sample's level on.
func (s sample) given() dict.Reading {
	for ; s.level < len(s.sources); s.level++ {
		if value := s.sources[s.level].read(s); !value.IsZero() {
			return value
		}
	}
	return dict.Reading{}
}

// value is given, or else a plausible value.
func (s sample) value() dict.Reading {
	if value := s.given(); !value.IsZero() {
		return value
	}
	switch s.field.Kind {
	case dict.String:
		return dict.TextOf(s.field.Name)
	case dict.Bytes:
		return dict.BlockOf(nil)
	}
	code := s.plausibleCode()
	return s.field.Read(&dict.Value{Present: true, Codes: []int64{code}}, 0, s.record)
}

func (s sample) plausibleCode() int64 {
	f := s.field
	inContext := restsOnOthers(f) || f.Limits != nil && len(f.Limits.Contexts) > 0
	if s.plausible == nil || inContext && !acceptable(f, s.plausible.middle, s.record) {
		s.plausible = newPlausible(f, s.computer.config.Seed, s.parameter.commanded, s.record)
	}
	return s.plausible.code(s.computer.now, s.element, s.record)
}

// length returns how many elements the sources have for a list, or -1.
func (s *slot) length() int {
	for _, from := range s.sources {
		if n := from.length(); n >= 0 {
			return n
		}
	}
	return -1
}

// elementAt takes a list of one for all elements.
func elementAt(values []dict.Reading, k int) dict.Reading {
	if len(values) == 1 {
		return values[0]
	}
	if k < len(values) {
		return values[k]
	}
	return dict.Reading{}
}

// A parameter is the source of what it holds.
func (p *parameter) read(s sample) dict.Reading { return elementAt(p.held, s.element) }
func (p *parameter) sent()                      {}

func (p *parameter) length() int {
	if p.held == nil {
		return -1
	}
	return len(p.held)
}

// A model is one entry of a spacecraft's values, or of a scenario's instruments.
type model struct {
	elements []*modelElement
	// each says that there is one for each element of a list. Otherwise one serves them all.
	each bool
	// packets counts those that have taken its values.
	packets int64
}

type modelElement struct {
	described sim.Model
	// signal is nil for a model that gives exact values.
	signal sim.Signal
	// asking is the sample in hand, whose lower sources are the model's default.
	asking sample
	// sampled is the time of the latest sample, and latest its value.
	sampled time.Duration
	latest  dict.Reading
}

func (m *model) sent() { m.packets++ }

func (m *model) length() int {
	if !m.each {
		return -1
	}
	return len(m.elements)
}

func (m *model) read(s sample) dict.Reading {
	if m.each && s.element >= len(m.elements) {
		return dict.Reading{}
	}
	e := m.elements[0]
	if m.each {
		e = m.elements[s.element]
		s.at = s.computer.now
	}
	switch described := e.described.(type) {
	case signal.Default:
		return dict.Reading{}
	case signal.Cycle:
		return described[m.packets%int64(len(described))]
	case signal.Tally:
		return wrapped(s.field, described.At(m.packets))
	}
	// A signal's time never goes back. One instant has one value, but each element of a list has its own.
	if !e.latest.IsZero() && s.at <= e.sampled {
		if m.each || !s.field.IsList(true) {
			return e.latest
		}
		s.at = e.sampled + 1
	}
	e.asking = s
	e.asking.level++
	e.sampled = s.at
	e.latest = dict.FloatOf(e.signal.Mean(s.at, s.at))
	return e.latest
}

func findName(kind, name string, names []string) (int, error) {
	if i, ok := dict.FindName(name, names); ok {
		return i, nil
	}
	return 0, text.Unknown(kind, name, names)
}

// parameter returns the one that a person names.
func (c *computer) parameter(name string) (*parameter, error) {
	if p := c.parameters[name]; p != nil {
		return p, nil
	}
	names := slices.Sorted(maps.Keys(c.parameters))
	i, err := findName("parameter", name, names)
	if err != nil {
		return nil, err
	}
	return c.parameters[names[i]], nil
}

// get returns a parameter's present value: each element, if it is a list.
func (c *computer) get(p *parameter) []dict.Reading {
	f := p.general.field
	failure := c.failure(f.Name)
	if failure != nil && failure.Stuck && p.latest != nil {
		return p.latest
	}
	n := 1
	if f.IsList(true) {
		n = p.general.length()
		if n < 0 || !f.Varies() && !f.Moves() {
			n = usualLength(f)
		}
	}
	values := make([]dict.Reading, n)
	for k := range values {
		values[k] = sample{slot: &p.general, computer: c, element: k, at: c.now}.value()
		if failure != nil && !failure.Stuck {
			values[k] = deadValue(f)
		}
		values[k], _ = asHeld(f, values[k]) // a model's value has been checked
	}
	p.latest = values
	return values
}

func usualLength(f *dict.Field) int {
	if f.Varies() || f.MaxLen() > dict.LongestPacket {
		return min(usualElements, f.MaxLen())
	}
	return f.MaxLen()
}

// asHeld returns a value in the form that a field gives it: a state by its label, and a whole number within the field's range.
// Any other number is kept as it is, so that software can add small steps to it.
func asHeld(f *dict.Field, value dict.Reading) (dict.Reading, error) {
	switch {
	case f.Kind == dict.String:
		return dict.TextOf(value.String()), nil
	case f.Kind == dict.Bytes:
		return f.Parse(value.String(), false)
	case value.IsNumber() && !hasStates(f) && (f.Calibrated() || f.Kind == dict.Float):
		return value.Number(), nil
	}
	code, err := codeOf(f, value, 0, nil)
	return f.ValueOf(code), err
}

func deadValue(f *dict.Field) dict.Reading {
	if isTextual(f) {
		return dict.TextOf("")
	}
	return dict.IntOf(0)
}

// set makes a parameter hold some values.
func (c *computer) set(p *parameter, values []dict.Reading) error {
	f := p.general.field
	if len(values) > f.MaxLen() || len(values) == 0 && !f.IsList(true) {
		return fmt.Errorf("%s holds at most %d, and is given %d values", f.Name, f.MaxLen(), len(values))
	}
	held := make([]dict.Reading, len(values))
	for k, value := range values {
		var err error
		if held[k], err = asHeld(f, value); err != nil {
			return err
		}
	}
	p.held = held
	return nil
}

// add counts on from what a parameter holds or is given, or else from 0. A whole number wraps as its field does.
func (c *computer) add(p *parameter, by dict.Reading) error {
	f := p.general.field
	if isTextual(f) || f.IsList(true) {
		return fmt.Errorf("%s is no single number, so nothing can be added to it", f.Name)
	}
	if !by.IsNumber() {
		return fmt.Errorf("expected a number to add to %s, found %q", f.Name, by)
	}
	own := sample{slot: &p.general, computer: c, at: c.now, level: slices.Index(p.general.sources, source(p))}
	value := own.given()
	if value.IsZero() {
		value = dict.IntOf(0)
	}
	count, whole := value.Int()
	if large, ok := value.Uint(); ok {
		count = int64(large)
		whole = true
	}
	if step, wholeStep := by.Int(); whole && wholeStep && isInteger(f) {
		return c.set(p, []dict.Reading{wrapped(f, count+step)})
	}
	return c.set(p, []dict.Reading{dict.FloatOf(value.Float() + by.Float())})
}

// failure returns the one that a signal suffers now, if any.
func (c *computer) failure(name string) *sim.Failure {
	all := c.failures[name]
	for i := range all {
		if all[i].From <= c.now && c.now < all[i].To {
			return &all[i]
		}
	}
	return nil
}
