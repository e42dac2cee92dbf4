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

// addPackets gives each packet its slots, and each name its parameter.
func (c *computer) addPackets() {
	for _, described := range c.spacecraft.Packets {
		p := &packet{Packet: described, computer: c, slots: make([]slot, len(described.Layout.Fields)), period: format.DefaultCadence}
		for i := range p.slots {
			f := &p.Layout.Fields[i]
			if c.parameters[f.Name] == nil {
				shared := &parameter{}
				shared.general = slot{field: f, parameter: shared}
				c.parameters[f.Name] = shared
			}
			p.slots[i] = slot{field: f, parameter: c.parameters[f.Name]}
		}
		c.packets = append(c.packets, p)
		c.named[p.Layout.Name] = p
	}
	for _, cadence := range slices.Backward(c.spacecraft.Cadences()) {
		if p := c.named[cadence.Packet]; p != nil {
			p.period = cadence.Every
		}
	}
	for _, e := range c.behaviour.AllEffects() {
		for _, a := range slices.Concat(e.Set, e.Add) {
			if p := c.parameters[a.Parameter]; p != nil {
				p.commanded = true
			}
		}
	}
}

// wiring gathers the models of a run, to start those that are signals in one bank.
type wiring struct {
	*computer
	driven, byDefault map[string]*model
	signals           []dict.Signal
	// elements has the model of each of the signals.
	elements []*modelElement
}

// connectModels gives each slot its sources. A scenario's come first, then what has been set, and then
// the spacecraft's values; but what is given for one packet stands above what is given or set for all.
func (c *computer) connectModels() error {
	w := wiring{computer: c, driven: map[string]*model{}, byDefault: map[string]*model{}}
	perPacket := len(c.config.Drives)+len(c.behaviour.Values) > 0
	for _, p := range c.packets {
		for i := range p.slots {
			s := &p.slots[i]
			if s.parameter.general.sources == nil {
				w.connect(&s.parameter.general, "", p.period)
			}
			s.sources = s.parameter.general.sources
			if perPacket {
				w.connect(s, signal.InPacket(p.Layout.Name, s.field.Name), p.period)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.config.Drives)) {
		if w.driven[name] == nil {
			return fmt.Errorf("%s has no parameter %q", c.spacecraft.Dictionary.Name, name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.behaviour.Values)) {
		if w.byDefault[name] == nil {
			return fmt.Errorf("%s has no parameter %q", c.spacecraft.Dictionary.Name, name)
		}
	}
	addFailure := func(f sim.Failure) { c.failures[f.Signal] = append(c.failures[f.Signal], f) }
	for _, f := range c.config.Failures {
		addFailure(f)
	}
	if c.config.MoreFailures != nil {
		c.config.MoreFailures(addFailure)
	}
	return w.startSignals()
}

// connect lists a slot's sources. Own is the name of its signal in its packet, if it is in one.
func (w *wiring) connect(s *slot, own string, period time.Duration) {
	var sources []source
	add := func(models map[string]*model, key, name string, described sim.Model) {
		if described == nil {
			return
		}
		if models[key] == nil {
			models[key] = w.newModel(described, dict.Signal{Name: name, Unit: s.field.Unit, Period: period})
		}
		sources = append(sources, models[key])
	}
	name := s.field.Name
	add(w.driven, own, own, w.config.Drives[own].Model)
	add(w.driven, name, name, w.config.Drives[name].Model)
	add(w.byDefault, own, "the default of "+own, w.behaviour.Values[own])
	sources = append(sources, s.parameter)
	add(w.byDefault, name, "the default of "+name, w.behaviour.Values[name])
	if written, ok := w.spacecraft.Definition.Initial[name]; ok && !s.field.Structural {
		// A definition's initial value is often a mere 0, which may be out of range, and must not stop a clock or a count.
		if value, err := s.field.Parse(written, false); err == nil && isPlausible(s.field, value) {
			sources = append(sources, &model{elements: []*modelElement{{described: signal.Cycle{value}}}})
		}
	}
	s.sources = sources
	s.parameter.driven = w.driven[name] != nil
}

func isPlausible(f *dict.Field, value dict.Reading) bool {
	if isTextual(f) {
		return true
	}
	code, err := codeOf(f, value, 0, nil)
	return err == nil && acceptable(f, code, nil)
}

func (w *wiring) newModel(described sim.Model, s dict.Signal) *model {
	elements, each := described.(signal.Elements)
	if !each {
		elements = signal.Elements{described}
	}
	m := &model{each: each}
	for k, described := range elements {
		e := &modelElement{described: described}
		m.elements = append(m.elements, e)
		switch described.(type) {
		case signal.Default, signal.Cycle, signal.Tally:
			continue
		}
		own := s
		if each {
			own.Name = fmt.Sprintf("%s[%d]", s.Name, k)
		}
		w.signals = append(w.signals, own)
		w.elements = append(w.elements, e)
	}
	return m
}

func (w *wiring) startSignals() (err error) {
	config := w.config
	config.Failures = nil
	config.MoreFailures = nil
	config.Drives = map[string]sim.Drive{}
	for i, s := range w.signals {
		config.Drives[s.Name] = sim.Drive{Model: w.elements[i].described}
	}
	if w.bank, err = signal.NewBank(&dict.Dictionary{Signals: w.signals}, config, w.modes); err != nil {
		return err
	}
	for i, e := range w.elements {
		e.signal = w.bank.Level(w.signals[i].Name, signal.Func(func(_, _ time.Duration) float64 { return e.asking.value().Float() }))
	}
	return nil
}

// modes returns the value of each of the dictionary's modes. It samples no signal, so that to ask changes nothing.
func (c *computer) modes() map[string]int64 {
	modes := map[string]int64{}
	for _, mode := range c.spacecraft.Dictionary.Modes {
		s := c.parameters[mode.Name].general
		s.sources = slices.Clone(s.sources)
		for i, from := range s.sources {
			if m, ok := from.(*model); ok && m.elements[0].signal != nil {
				s.sources[i] = &parameter{held: []dict.Reading{m.elements[0].latest}}
			}
		}
		value, _ := asHeld(s.field, sample{slot: &s, computer: c, at: c.now}.value())
		modes[mode.Name], _ = value.Int()
	}
	return modes
}
