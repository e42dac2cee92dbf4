package custom

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/flight"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/ground"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// NewKind makes a computer of a definition, which must not be changed afterwards.
// One with no Roots decodes any space packets, each as a record named packet.
func NewKind(def *Definition) (sim.Kind, error) {
	s, err := format.Resolve(def)
	if err != nil {
		return sim.Kind{}, err
	}
	kind := sim.Kind{
		Dictionary: s.Dictionary,
		Display:    s.Display,
		New:        func(c sim.Config) (sim.Computer, error) { return flight.New(s, c) },
		Rehearses:  def.Behaviour.Software == nil,
		CheckStart: func(t time.Time) error { return flight.CheckStart(s, t) },
		CheckUpset: func(u sim.Upset) error { return flight.CheckUpset(s, u) },
	}
	kind.NewDecoder = func(c sim.DecoderConfig) (sim.Decoder, error) { return ground.NewDecoder(s, c) }
	return kind, nil
}

// Guess is something that a definition does not say, and what was taken for it.
type Guess = format.Guess

// Guesses lists what [NewKind] guesses of a definition.
func Guesses(def *Definition) ([]Guess, error) {
	s, err := format.Resolve(def)
	if err != nil {
		return nil, err
	}
	return s.Guesses, nil
}

// SpacePacket returns an abstract root with the primary header, whose fields have the names that CCSDSPy gives them.
func SpacePacket() *Container { return format.SpacePacket() }

// NamedCheck returns a common check, such as crc16_ccitt, and its bits. It covers every byte before its field.
func NamedCheck(name string) (check dict.Check, width int, err error) { return format.NamedCheck(name) }
