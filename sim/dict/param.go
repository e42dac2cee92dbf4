package dict

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// Param is a checked whole number that a user gives: a command argument or a setting.
type Param struct {
	Name string `json:"name"`
	// States, if any, are the only valid values. Otherwise Min and Max bound it.
	States []State `json:"states,omitempty"`
	Min    int64   `json:"min"`
	Max    int64   `json:"max"`
	// Default is nil for a value that must be given.
	Default *int64 `json:"default,omitempty"`
	// Tick, if set, marks a value that is written as a duration and held as a count of ticks.
	Tick time.Duration `json:"tick_ns,omitempty"`
	// Hex marks a value that reads best in hexadecimal.
	Hex  bool   `json:"hex,omitempty"`
	Unit string `json:"unit,omitempty"`
	Doc  string `json:"doc,omitempty"`
}

// OffOn are the states of a switch.
var OffOn = Enumerate("off", "on")

// Enumerate numbers names from 0.
func Enumerate(names ...string) []State {
	states := make([]State, len(names))
	for i, name := range names {
		states[i] = State{int64(i), name}
	}
	return states
}

// Parse reads and checks a value as a user writes it.
func (p *Param) Parse(s string) (int64, error) {
	if len(p.States) > 0 {
		return p.parseState(s)
	}
	var v int64
	if p.Tick != 0 {
		d, err := text.Duration(s)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", p.Name, err)
		}
		if d%p.Tick != 0 {
			return 0, fmt.Errorf("%s must be a multiple of %s, found %s", p.Name, text.FormatDuration(p.Tick), s)
		}
		v = int64(d / p.Tick)
	} else {
		var err error
		if v, err = text.Integer(s); err != nil {
			return 0, fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	return v, p.Check(v)
}

func (p *Param) parseState(s string) (int64, error) {
	i, err := text.Match(p.Name, s, p.stateNames())
	if err == nil {
		return p.States[i].Value, nil
	}
	if on, err := text.Bool(s); err == nil && slices.Equal(p.States, OffOn) {
		if on {
			return 1, nil
		}
		return 0, nil
	}
	if v, err := text.Integer(s); err == nil && p.Check(v) == nil {
		return v, nil
	}
	return 0, err
}

// Check reports a value that is out of range.
func (p *Param) Check(v int64) error {
	valid := p.Min <= v && v <= p.Max
	if len(p.States) > 0 {
		valid = slices.ContainsFunc(p.States, func(s State) bool { return s.Value == v })
	}
	if !valid {
		return fmt.Errorf("%s must be %s, found %s", p.Name, p.Valid(), p.Format(v))
	}
	return nil
}

// Valid describes the valid values.
func (p *Param) Valid() string {
	if len(p.States) > 0 {
		return strings.Join(p.stateNames(), " | ")
	}
	return p.Format(p.Min) + " to " + p.Format(p.Max)
}

// Format writes a value as [Param.Parse] reads it.
func (p *Param) Format(v int64) string {
	for _, s := range p.States {
		if s.Value == v {
			return s.Name
		}
	}
	switch {
	case p.Tick != 0:
		return text.FormatDuration(time.Duration(v) * p.Tick)
	case p.Hex && v >= 0:
		return fmt.Sprintf("0x%X", v)
	}
	return strconv.FormatInt(v, 10)
}

func (p *Param) stateNames() []string {
	names := make([]string, len(p.States))
	for i, s := range p.States {
		names[i] = s.Name
	}
	return names
}
