package flight

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
)

// A downlink puts packets into the stream, each after its truth.
type downlink struct {
	config *sim.Config
	// prefix is how many zeros stand before each packet.
	prefix int
	offset int64
	// holding keeps back what is sent between two steps of the run, such as a reply, until the next.
	holding   bool
	held      []outgoing
	heldBytes int
	// failed says that the run's own downlink gave an error.
	failed bool
}

// outgoing is a packet, and its truth if it has one.
type outgoing struct {
	unit  sim.Unit
	truth *sim.Record
}

// mostHeld is the bytes that may be sent in answer to the commands of one instant.
const mostHeld = 16 << 20

// send takes a unit, whose bytes it may keep.
func (d *downlink) send(unit sim.Unit, truth *sim.Record) error {
	unit.Stream = format.Stream
	if !d.config.Truth {
		truth = nil
	}
	if truth != nil {
		truth.Offset = d.offset + int64(d.prefix)
		truth.Spans = append(truth.Spans[:0], sim.Span{Bit: 8 * truth.Offset, Bits: 8 * int64(len(unit.Bytes))})
	}
	if d.prefix > 0 {
		unit.Bytes = slices.Concat(make([]byte, d.prefix), unit.Bytes)
	}
	d.offset += int64(len(unit.Bytes))
	if !d.holding {
		return d.pass(outgoing{unit: unit, truth: truth})
	}
	if truth != nil {
		truth = truth.Clone()
	}
	d.held = append(d.held, outgoing{unit: unit, truth: truth})
	d.heldBytes += len(unit.Bytes)
	if d.heldBytes > mostHeld {
		return fmt.Errorf("the replies of one instant are over the limit of %d MiB", mostHeld>>20)
	}
	return nil
}

func (d *downlink) pass(o outgoing) (err error) {
	if o.truth != nil {
		err = d.config.Downlink.Truth(format.Stream, o.truth)
	}
	if err == nil {
		err = d.config.Downlink.Send(o.unit)
	}
	d.failed = err != nil
	return err
}

// release sends what is held, and holds no more.
func (d *downlink) release() error {
	held := d.held
	d.held = nil
	d.heldBytes = 0
	d.holding = false
	for _, o := range held {
		if err := d.pass(o); err != nil {
			return err
		}
	}
	return nil
}
