package flight

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// A packet is one concrete container, as the spacecraft sends it.
type packet struct {
	*format.Packet
	computer *computer
	slots    []slot
	// period is its cadence, over which the elements of a list are sampled.
	period time.Duration

	branches []branch
	sizers   []sizer
	// inContext lists the fields whose calibration or limits rest on others.
	inContext            []int
	hasOverlays, hasFree bool

	// restricted has all the goals that make it of its container, and goals those that the required pins leave open.
	restricted, goals []goal
	required          pins
	solver            solver
	usual             shape
	// unsendable says why it has no shape, if it has none.
	unsendable error

	// record is the truth of the packet in hand, and previous has the values of the one before.
	record   *sim.Record
	previous []dict.Value
}

// send sends the packet as the parameters now are. Own has values for this one packet, by field.
func (p *packet) send(own map[int][]dict.Reading) error {
	if !p.computer.sending() {
		return nil
	}
	r := &readings{packet: p, own: own}
	s, err := r.shape()
	var unit []byte
	if err == nil {
		unit, err = p.build(s, r)
	}
	if err != nil {
		return fmt.Errorf("%s cannot be sent: %w", p.Layout.Name, err)
	}
	err = p.emit(unit)
	for i := range p.slots {
		for _, from := range p.slots[i].sources {
			from.sent()
		}
		p.previous[i].Codes = append(p.previous[i].Codes[:0], p.record.Values[i].Codes...)
	}
	return err
}

// emit sends some bytes, whose truth is in the packet's record.
func (p *packet) emit(unit []byte) error {
	p.stamp(p.record)
	return p.computer.downlink.send(sim.Unit{At: p.computer.now, Bytes: unit, Protection: p.protection(len(unit))}, p.record)
}

// readings is the content that the parameters give.
type readings struct {
	*packet
	own map[int][]dict.Reading
	// late has what was given to the fields that are in a context, which is known only when the packet is whole.
	late map[int][]dict.Reading
}

func (r *readings) sample(i, k int) sample {
	return sample{slot: &r.slots[i], computer: r.computer, element: k, at: r.computer.now, record: r.record.Values}
}

// given returns nothing for a field that is left to be plausible.
func (r *readings) given(i int, s sample) dict.Reading {
	if values, ok := r.own[i]; ok {
		if value := elementAt(values, s.element); !value.IsZero() {
			return value
		}
	}
	value := s.given() // a model runs on through a failure, which so changes nothing after it
	if failure := r.failure(i); failure != nil && !failure.Stuck {
		return deadValue(s.field)
	}
	return value
}

func (r *readings) failure(i int) *sim.Failure {
	c := r.computer
	name := r.Layout.Fields[i].Name
	if len(c.failures) == 0 {
		return nil
	}
	if failure := c.failure(name); failure != nil {
		return failure
	}
	return c.failure(signal.InPacket(r.Layout.Name, name))
}

// stuck returns the codes at which a field is stuck, if it is.
func (r *readings) stuck(i int) []int64 {
	if failure := r.failure(i); failure != nil && failure.Stuck {
		return r.previous[i].Codes
	}
	return nil
}

func (r *readings) length(i int) int {
	if values, ok := r.own[i]; ok {
		return len(values)
	}
	return r.slots[i].length()
}

// shape returns the usual one, with what the parameters give as far as the restrictions allow.
func (r *readings) shape() (shape, error) {
	wanted := maps.Clone(r.usual.pins)
	given := pins{}
	r.sizeToFit(wanted)
	if err := r.take(wanted, given); err != nil {
		return shape{}, err
	}
	stamps := r.stamps(wanted)
	if err := r.take(stamps, given); err != nil {
		return shape{}, err
	}
	maps.Copy(wanted, stamps)
	found, ok := r.solver.solve(r.goals, wanted, r.required)
	if !ok {
		found = r.usual.pins
	}
	for _, i := range slices.Sorted(maps.Keys(given)) {
		// A parameter that many packets share may well be what tells them apart.
		isShared := r.required[i] != nil && r.own[i] == nil && len(r.slots[i].sources) == len(r.slots[i].parameter.general.sources)
		if !slices.Equal(given[i], found[i]) && !isShared {
			r.computer.tellOnce("%s keeps to its restrictions, so its %s is not always what was given", r.Layout.Name, r.Layout.Fields[i].Name)
		}
	}
	return shape{pins: found, free: r.usual.free}, nil
}

// take replaces some pins by what their parameters give, and notes those.
func (r *readings) take(wanted, given pins) error {
	for _, i := range slices.Sorted(maps.Keys(wanted)) {
		s := r.sample(i, 0)
		s.record = nil
		value := r.given(i, s)
		if value.IsZero() && s.parameter.commanded {
			value = s.value()
		}
		if codes := r.stuck(i); len(codes) == 1 {
			wanted[i] = slices.Clone(codes)
			continue
		}
		if value.IsZero() {
			continue
		}
		var err error
		if isTextual(s.field) {
			wanted[i], err = textElement(s.field, value, s.field.Count)
		} else {
			wanted[i] = element{0}
			wanted[i][0], err = codeOf(s.field, value, 0, nil)
		}
		if err != nil {
			return err
		}
		given[i] = wanted[i]
	}
	return nil
}

// sizeToFit sets each field that counts a list, string or block for which a value is given.
func (r *readings) sizeToFit(wanted pins) {
	for _, s := range r.sizers {
		for _, i := range s.sized {
			if n := r.size(i, s); n >= 0 {
				wanted[s.field] = element{r.codeFor(s, n)}
				break
			}
		}
	}
}

// size returns the amount that what is given for a field needs of a sizer, or -1.
func (r *readings) size(i int, s sizer) int {
	f := &r.Layout.Fields[i]
	countsBytes := isTextual(f) && (s.inBits || f.CountField == s.amount.Field || f.Layout != nil && f.Layout.Count == s.amount)
	if !countsBytes {
		return r.length(i)
	}
	value := r.given(i, r.sample(i, 0))
	e, err := textElement(f, value, f.Count)
	switch {
	case value.IsZero() || err != nil:
		return -1
	case s.inBits:
		return 8 * len(e)
	}
	return len(e)
}

func (r *readings) number(d *draft, i, place, inRow int) (int64, error) {
	s := r.sample(i, len(d.values[i].Codes))
	s.at -= r.period / time.Duration(inRow) * time.Duration(inRow-1-place)
	value := r.given(i, s)
	if codes := r.stuck(i); s.element < len(codes) {
		return codes[s.element], nil
	}
	if flip := s.parameter.flip; flip != 0 {
		s.parameter.flip = 0
		code, err := r.code(s, value)
		return flipped(s.field, code, flip), err
	}
	if slices.Contains(r.inContext, i) {
		if r.late == nil {
			r.late = map[int][]dict.Reading{}
		}
		r.late[i] = append(r.late[i][:min(s.element, len(r.late[i]))], value)
	} else if v := &d.values[i]; s.field.Calibrated() && value.Kind() == dict.FloatReading && len(v.Given) == s.element && !s.field.IsList(true) {
		v.Given = append(v.Given, value.Float())
	}
	return r.code(s, value)
}

func (r *readings) code(s sample, value dict.Reading) (int64, error) {
	if value.IsZero() {
		return s.plausibleCode(), nil
	}
	return codeOf(s.field, value, s.element, s.record)
}

// revise works out again the codes that rest on other fields, some of which come later.
func (r *readings) revise(d *draft) (err error) {
	for _, i := range r.inContext {
		codes := d.values[i].Codes
		for k := 0; k < len(codes) && len(codes) == len(r.late[i]) && err == nil; k++ {
			codes[k], err = r.code(r.sample(i, k), r.late[i][k])
		}
	}
	return err
}

func (r *readings) text(d *draft, i int, room dict.Room) (element, error) {
	f := &r.Layout.Fields[i]
	k := 0
	if f.IsList(true) {
		k = f.Len(&d.values[i])
	}
	if codes := r.stuck(i); len(codes) > 0 && !f.IsList(true) {
		return codes, nil
	}
	s := r.sample(i, k)
	value := r.given(i, s)
	switch {
	case !value.IsZero():
		return textElement(f, value, room.Codes)
	case f.Kind == dict.String:
		return textElement(f, s.value(), room.Codes)
	}
	block := make(element, d.freeLength(room))
	if !isSpare(f.Name) {
		key := mix(r.computer.config.Seed^mix(uint64(r.computer.now))) + uint64(i<<32+k<<16)
		for b := range block {
			block[b] = int64(mix(key+uint64(b)) >> 56)
		}
	}
	return block, nil
}
