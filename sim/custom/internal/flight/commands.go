package flight

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// An order is an uplink unit, as far as it can be read.
type order struct {
	unit []byte
	// name is empty for bytes that are no known command.
	name   string
	layout *dict.Record
	fields []dict.Value
	// reason says why it is refused.
	reason string
}

// field returns the elements of one of the order's fields.
func (o *order) field(name string) (values []dict.Reading, ok bool) {
	if o == nil || o.layout == nil {
		return nil, false
	}
	i, ok := o.layout.Find(name)
	if !ok || !o.fields[i].Present {
		return nil, false
	}
	f := &o.layout.Fields[i]
	values = make([]dict.Reading, f.Len(&o.fields[i]))
	for k := range values {
		values[k] = f.Read(&o.fields[i], k, o.fields)
	}
	return values, true
}

// Uplink implements [sim.Computer].
func (c *computer) Uplink(unit []byte) sim.Receipt {
	o := &order{unit: slices.Clone(unit)}
	call, err := c.spacecraft.Dictionary.Decode(unit)
	if call.Command != nil {
		o.name = call.Name
		o.layout = call.Layout
		o.fields = call.Fields
	} else {
		c.salvage(o)
	}
	switch {
	case len(c.spacecraft.Dictionary.Commands) == 0:
		o.reason = "the spacecraft has no commands"
	case err != nil:
		o.reason = err.Error()
	}
	receipt, err := c.obey(o, call)
	c.fail(err)
	return receipt
}

// salvage reads what it can of bytes that are no valid command, so that a refusal can quote their header.
// It takes the layout whose fixed fields agree with them longest.
func (c *computer) salvage(o *order) {
	best := -1
	for _, command := range c.spacecraft.Dictionary.Commands {
		layout := command.Layout
		fields := make([]dict.Value, len(layout.Fields))
		const room = 256
		padded := append(slices.Clone(o.unit), make([]byte, max(min(layout.Size, room)-len(o.unit), 0))...)
		_ = layout.Unpack(padded, fields) // the fields before a mistake are read
		agreed := 0
		whole := true
		for i := range layout.Fields {
			f := &layout.Fields[i]
			if !f.Moves() && f.Bit+f.Width > 8*len(o.unit) {
				fields[i].Clear()
			}
			if f.Fixed == nil || f.Optional() {
				continue
			}
			whole = whole && len(fields[i].Codes) > 0 && fields[i].Codes[0] == *f.Fixed
			if whole {
				agreed += f.Width
			}
		}
		if agreed <= best {
			continue
		}
		best = agreed
		o.layout = layout
		o.fields = fields
		o.name = ""
		if whole {
			o.name = command.Name
		}
	}
}

// obey accepts or refuses an order, and gives it its effects.
func (c *computer) obey(o *order, call dict.Call) (receipt sim.Receipt, err error) {
	receipt = sim.Receipt{Status: sim.Refused, Effective: c.now}
	var due []format.Effect
	if o.reason == "" {
		due, err = c.effectsDue(slices.Concat(c.behaviour.Accepted, c.behaviour.Effects[o.name]), o)
	}
	if i := slices.IndexFunc(due, func(e format.Effect) bool { return e.Refuse != "" }); i >= 0 {
		o.reason = due[i].Refuse
	}
	if err == nil && o.reason == "" && c.software != nil {
		o.reason, err = c.software.command(o)
	}
	receipt.Reason = o.reason
	switch {
	case err != nil:
		receipt.Reason = err.Error()
		return receipt, err
	case o.reason != "":
		return receipt, c.refuse(o)
	}
	receipt.Status = sim.Accepted
	if own := c.behaviour.Effects[o.name]; len(own) > 0 {
		receipt.Effective += soonest(own)
	}
	c.bank.Command(c.now, call)
	return receipt, c.cause(due, o)
}

func soonest(effects []format.Effect) (after time.Duration) {
	first := true
	for _, e := range effects {
		if e.Refuse == "" && (first || e.After < after) {
			after = e.After
			first = false
		}
	}
	return after
}

func (c *computer) refuse(o *order) error {
	due, err := c.effectsDue(c.behaviour.Refused, o)
	if err == nil && c.software != nil {
		err = c.software.refused(o)
	}
	if err != nil {
		return err
	}
	return c.cause(due, o)
}

// effectsDue returns those whose conditions hold now.
func (c *computer) effectsDue(effects []format.Effect, o *order) (due []format.Effect, err error) {
	for _, e := range effects {
		holds, err := c.holds(e.While, o)
		if err != nil {
			return nil, err
		}
		if holds {
			due = append(due, e)
		}
	}
	return due, nil
}

// cause carries out some effects, now or after their delays.
func (c *computer) cause(effects []format.Effect, o *order) error {
	for _, e := range effects {
		if e.After > 0 {
			c.agenda.add(event{at: c.now + e.After, rank: effectRank, run: func() error { return c.apply(e, o) }})
		} else if err := c.apply(e, o); err != nil {
			return err
		}
	}
	return nil
}

func (c *computer) apply(e format.Effect, o *order) error {
	for k, a := range slices.Concat(e.Set, e.Add) {
		p, err := c.parameter(a.Parameter)
		values, known := c.valueOf(a, o)
		switch {
		case err != nil || !known:
		case k < len(e.Set):
			err = c.set(p, values)
		case len(values) == 1:
			err = c.add(p, values[0])
		default:
			err = fmt.Errorf("%s is a list, and cannot be added to %s", a.From, a.Parameter)
		}
		if err != nil {
			return fmt.Errorf("an effect of %s: %w", o.title(), err)
		}
		if p.driven {
			c.tellOnce("an effect of %s changes %s, but the scenario's instruments give that its value", o.title(), a.Parameter)
		}
	}
	for _, reply := range e.Send {
		own := map[string][]dict.Reading{}
		for _, a := range reply.Values {
			if values, known := c.valueOf(a, o); known {
				own[a.Parameter] = values
			}
		}
		if err := c.reply(reply.Packet, own); err != nil {
			return fmt.Errorf("an effect of %s: %w", o.title(), err)
		}
	}
	return nil
}

func (o *order) title() string {
	if o.name == "" {
		return "an unknown command"
	}
	return o.name
}

// valueOf reports false for a field that this order does not have.
func (c *computer) valueOf(a format.Assignment, o *order) ([]dict.Reading, bool) {
	if a.From == "" {
		return a.Value, true
	}
	if values, ok := o.field(a.From); ok {
		return values, true
	}
	switch p := c.parameters[a.From]; {
	case a.From == format.FromCommand:
		return []dict.Reading{dict.TextOf(o.name)}, true
	case a.From == format.FromReason:
		return []dict.Reading{dict.TextOf(o.reason)}, true
	case p != nil:
		return c.get(p), true
	}
	return nil, false
}

// reply sends one packet, with some values of its own.
func (c *computer) reply(name string, values map[string][]dict.Reading) error {
	p, err := c.packet(name)
	if err != nil {
		return err
	}
	own := make(map[int][]dict.Reading, len(values))
	for field, readings := range values {
		i, err := p.Layout.Lookup(field)
		if err != nil {
			return err
		}
		own[i] = asBlock(&p.Layout.Fields[i], readings)
	}
	return p.send(own)
}

// holds answers a condition, which may be nil, about the parameters and an order, which may be nil.
func (c *computer) holds(condition *format.Condition, o *order) (bool, error) {
	if condition == nil {
		return true, nil
	}
	r := c.asked[condition]
	if r == nil {
		r = sim.NewRecord(condition.Record)
		c.asked[condition] = r
	}
	r.Time = c.spacecraft.Dictionary.Start.Add(c.now) // a condition counts its time from there
	for _, f := range condition.Reads {
		v := r.Value(f.Name)
		v.Clear()
		var values []dict.Reading
		if p := c.parameters[f.Name]; p != nil {
			values = c.get(p)
			v.Present = true
		} else {
			values, v.Present = o.field(strings.TrimPrefix(f.Name, "$"))
		}
		for _, value := range values {
			if f.Kind == dict.Text {
				v.SetText(value.String())
				continue
			}
			code, err := codeOf(f, value, 0, nil)
			if err != nil {
				return false, err
			}
			v.Add(code)
		}
	}
	holds, _, err := condition.Holds(r)
	return holds, err
}
