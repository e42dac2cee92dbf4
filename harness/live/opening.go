package live

import (
	"errors"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A decoder that is not told its stream, or that starts within a packet, may want many kilobytes before it says anything:
// minutes of a slow downlink. It is quick on a named stream that opens with whole packets, so that is tried on what has come.
const (
	// longestOpening is the most that is tried, and openingStep how much more must come before another try.
	longestOpening = 8 << 10
	openingStep    = 16
	// surePackets is how many bytes must be sound to show that packets do not lie within frames whose start was missed.
	surePackets = 1 << 10
)

// Prompt returns the same computer with a decoder for live use, which gives its first records sooner.
func Prompt(kind sim.Kind) sim.Kind {
	prompt := kind
	prompt.NewDecoder = func(c sim.DecoderConfig) (_ sim.Decoder, err error) {
		o := &opening{kind: kind, config: c}
		c.Emit = func(r *sim.Record) error {
			o.settled = true
			return o.config.Emit(r)
		}
		o.Decoder, err = kind.NewDecoder(c)
		return o, err
	}
	return prompt
}

// opening is a decoder that is replaced if another would speak first.
type opening struct {
	sim.Decoder
	kind   sim.Kind
	config sim.DecoderConfig

	held    []byte
	triedAt int
	settled bool
}

func (o *opening) Write(p []byte) (int, error) {
	n, err := o.Decoder.Write(p)
	if o.settled = o.settled || len(o.held) >= longestOpening; o.settled || err != nil {
		return n, err
	}
	if o.held = append(o.held, p...); len(o.held) < o.triedAt+openingStep {
		return n, nil
	}
	o.triedAt = len(o.held)
	for _, skip := range []int{0, o.lead(func(*sim.Record) error { return nil })} {
		for _, s := range o.kind.Dictionary.Streams {
			named, sure := o.config.Stream == s.Name, skip == 0 || len(o.held)-skip >= surePackets
			if (named || o.config.Stream == "" && sure) && o.sound(s.Name, skip) {
				return n, o.settle(s.Name, skip)
			}
		}
	}
	return n, nil
}

// errEnough ends a try.
var errEnough = errors.New("enough has been seen")

// try decodes what is held, and with end set takes it to be all that there is.
func (o *opening) try(stream string, skip int, end bool, emit func(*sim.Record) error) error {
	c := o.config
	c.Stream, c.Emit, c.Frame = stream, emit, nil
	d, err := o.kind.NewDecoder(c)
	if err == nil {
		_, err = d.Write(o.held[skip:])
	}
	if err == nil && end {
		err = d.Close()
	}
	return err
}

// lead returns how many bytes come before the first record, and tells of the problems among them.
func (o *opening) lead(problem func(*sim.Record) error) (bytes int) {
	_ = o.try(o.config.Stream, 0, true, func(r *sim.Record) error { // with no record, there is no lead
		if r.Type == dict.Problem {
			return problem(r)
		}
		bytes = int(r.Offset)
		return errEnough
	})
	return bytes
}

func (o *opening) sound(stream string, skip int) bool {
	spoke := false
	return o.try(stream, skip, false, func(r *sim.Record) error {
		if spoke = true; r.Type == dict.Problem {
			return errEnough
		}
		return nil
	}) == nil && spoke
}

func (o *opening) settle(stream string, skip int) (err error) {
	if o.settled = true; skip > 0 {
		o.lead(func(r *sim.Record) error {
			err = o.config.Emit(r)
			return err
		})
	}
	c := o.config
	c.Stream, c.Emit = stream, func(r *sim.Record) error {
		moved := *r
		moved.Offset += int64(skip)
		return o.config.Emit(&moved)
	}
	if err != nil {
		return err
	}
	d, err := o.kind.NewDecoder(c)
	if err == nil {
		o.Decoder = d
		_, err = d.Write(o.held[skip:])
	}
	return err
}
