package console

import (
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// forms say what can be sent and injected.
type forms struct {
	Commands []form `json:"commands"`
	Faults   []form `json:"faults"`
	// CommandSize is in bytes, and 0 if commands differ in size.
	CommandSize int `json:"command_size"`
}

type form struct {
	Name   string  `json:"name"`
	Doc    string  `json:"doc"`
	Source string  `json:"source,omitempty"`
	Inputs []input `json:"inputs"`
}

type input struct {
	Name     string   `json:"name"`
	Doc      string   `json:"doc,omitempty"`
	Required bool     `json:"required,omitempty"`
	Default  string   `json:"default,omitempty"`
	Choices  []string `json:"choices,omitempty"`
	// Valid describes the values of one that has no choices.
	Valid string `json:"valid,omitempty"`
}

func formsOf(computer sim.Kind) forms {
	d := computer.Dictionary
	all := forms{CommandSize: d.Uplink.Size}
	for _, c := range d.Commands {
		f := form{Name: c.Name, Doc: c.Doc, Source: c.Source.String(), Inputs: []input{}}
		for _, a := range c.Args {
			f.Inputs = append(f.Inputs, inputOf(&a))
		}
		all.Commands = append(all.Commands, f)
	}
	for _, kind := range scenario.FaultKindsOf(computer) {
		keys, ok := scenario.LiveFaultKeys(kind)
		if !ok {
			continue
		}
		f := form{Name: kind, Doc: scenario.FaultDoc(kind), Inputs: []input{}}
		for _, name := range keys {
			key := scenario.DescribeFaultKey(d, kind, name)
			f.Inputs = append(f.Inputs, input{Name: name, Doc: key.Doc, Required: key.Required, Default: key.Default, Choices: key.Choices})
		}
		all.Faults = append(all.Faults, f)
	}
	return all
}

func inputOf(p *dict.Arg) input {
	in := input{Name: p.Name, Doc: p.Doc, Required: p.Required()}
	in.Default, _ = p.DefaultText()
	onlyStates := p.Field == nil || !p.Field.IsArray() && len(p.Field.StateRanges) == 0
	for _, s := range p.States {
		if onlyStates && !slices.Contains(in.Choices, s.Name) {
			in.Choices = append(in.Choices, s.Name)
		}
	}
	if in.Choices == nil {
		in.Valid = strings.TrimSpace(p.Valid() + " " + p.Unit)
	}
	return in
}
