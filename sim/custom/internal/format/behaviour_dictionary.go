package format

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// DefaultCadence is how often a packet is sent if nothing says.
const DefaultCadence = time.Second

// TourTime is how long the test pattern takes to show every shape and edge of every packet.
const TourTime = 5 * time.Minute

// StraySetting is the setting that adds packets which the definition does not describe.
const StraySetting = "stray_packets"

// AllEffects returns every effect, of any command.
func (b *Behaviour) AllEffects() []Effect {
	all := slices.Concat(b.Accepted, b.Refused)
	for _, name := range slices.Sorted(maps.Keys(b.Effects)) {
		all = append(all, b.Effects[name]...)
	}
	return all
}

// Cadences returns all that the spacecraft sends unasked.
func (s *Spacecraft) Cadences() []Cadence {
	b := &s.Definition.Behaviour
	if b.Telemetry != nil {
		return b.Telemetry
	}
	replies := map[string]bool{}
	for _, e := range b.AllEffects() {
		for _, reply := range e.Send {
			replies[reply.Packet] = true
		}
	}
	var cadences []Cadence
	for _, p := range s.Packets {
		if !replies[p.Layout.Name] {
			cadences = append(cadences, Cadence{Packet: p.Layout.Name, Every: cmp.Or(p.Container.Every, DefaultCadence)})
		}
	}
	return cadences
}

// describeFlight adds to the dictionary what a scenario can drive and set. Its signals are the parameters that measure
// something in numbers, and its modes those that have states and that the behaviour gives a value.
func (s *Spacecraft) describeFlight() {
	d := s.Dictionary
	b := &s.Definition.Behaviour
	d.FieldSignals = true
	periods := map[string]time.Duration{}
	for _, c := range slices.Backward(s.Cadences()) {
		periods[c.Packet] = c.Every
	}
	commanded := map[string]bool{}
	for _, e := range b.AllEffects() {
		for _, a := range e.Set {
			commanded[a.Parameter] = true
		}
	}
	listed := map[string]bool{}
	for _, p := range s.Packets {
		period := cmp.Or(periods[p.Layout.Name], DefaultCadence)
		for i := range p.Layout.Fields {
			f := &p.Layout.Fields[i]
			if listed[f.Name] {
				continue
			}
			listed[f.Name] = true
			if isMeasurement(f) {
				d.Signals = append(d.Signals, dict.Signal{Name: f.Name, Unit: f.Unit, Period: period, Doc: f.Doc, Source: f.Source})
			}
			if f.Labelled && !f.IsList(true) && (commanded[f.Name] || b.Software != nil && b.Values[f.Name] != nil) {
				d.Modes = append(d.Modes, dict.Mode{Name: f.Name, Doc: f.Doc, States: f.States})
			}
		}
	}
	if s.CCSDS {
		d.Settings = append(d.Settings, dict.Setting{
			Param: dict.Param{
				Name: StraySetting, Max: 1, States: dict.OffOn, Default: new(int64(0)),
				Doc: "Adds packets that are idle, of an unknown APID, too long and too short",
			},
			Source: dict.Assumed("for testing decoders; real streams have such packets"),
		})
	}
}

func isMeasurement(f *dict.Field) bool {
	isWorkedOut := f.Layout != nil && (f.Layout.Check != nil || f.Layout.Measure != nil || f.Layout.Overlay)
	return sim.Patterned(f) && f.Kind != dict.String && f.Kind != dict.Bytes && !isWorkedOut
}
