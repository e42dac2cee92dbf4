package fds

import (
	"math"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/mux"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// flownPositions holds positions 108 to 159 of a frame of 2020-07-16. Every word of a deck takes its position's value.
var flownPositions = [52]float64{
	135, 124, 108, 108, 228, 11, 127, 72, 48, 105, 0, 0, 136, 0, 126, 107, 208, 3, 140, 0, 137, 171, 157, 130, 127, 145,
	120, 107, 203, 181, 134, 120, 168, 10, 0, 201, 127, 132, 238, 107, 128, 0, 135, 110, 213, 221, 10, 118, 140, 168, 163, 106,
}

// What the two positions with a meaning read when they are switched.
const (
	minus12Volts = 51
	lecpCalMux   = 200
)

// engineering is the commutator.
type engineering struct {
	words []sim.Signal
	// fields holds, for each layout, the field of each of format.Words, or -1.
	fields map[*dict.Record][]int
	// address is where the memory readout has got to, and jumpTo where it is to go on from in the next frame.
	address int64
	jumpTo  *int64
	// latest is the last frame made.
	latest *sim.Record
}

func newEngineering(bank *signal.Bank) engineering {
	e := engineering{fields: map[*dict.Record][]int{}}
	for _, w := range format.Words {
		e.words = append(e.words, bank.Level("engineering."+w.Name, signal.Constant(flownPositions[w.Position-108])))
		for _, layout := range []*dict.Record{format.Engineering, format.AACSReadout} {
			i, err := layout.Lookup(w.Name)
			if err != nil {
				i = -1
			}
			e.fields[layout] = append(e.fields[layout], i)
		}
	}
	return e
}

func (e *engineering) latch() {
	if e.jumpTo != nil {
		e.address = *e.jumpTo
		e.jumpTo = nil
	}
}

// commutate makes the engineering frame that a piece opens.
func (f *computer) commutate(p format.Piece) *sim.Record {
	c := &f.controls
	e := &f.engineering
	r := f.instruments.Record(format.EngineeringRecord(c.commutator), format.Duration(p.CycleStart))
	frame := p.CycleStart / p.Cycle % format.CommutatorFrames
	r.Value("format").SetText(format.EngineeringFormats[p.Item.Number/8])
	r.Value("commutator").SetText(format.Commutators[c.commutator])
	r.Value("frame").Set(frame)
	mux.SetHeader(r, f.engineeringID(int64(p.Item.Number)), p.CycleStart)
	at := f.at(p.CycleStart)
	for i, field := range e.fields[r.Type] {
		if w := &format.Words[i]; field >= 0 && int(frame)%w.Length == w.Phase {
			r.Values[field].Set(f.switched(w.Position, int64(min(max(math.Round(e.words[i].Mean(at, at)), 0), 255))))
		}
	}
	switch r.Type {
	case format.FDSReadout:
		e.readOut(r, fdsWords, f.memory.word)
	case format.CCSReadout:
		e.readOut(r, otherWords, func(address int64) int64 { return int64(f.memory.ccs[address]) })
	case format.AACSReadout:
		e.readOut(r, otherWords, func(address int64) int64 { return int64(f.memory.aacs[address]) })
	}
	return r
}

// switched returns what a position reads, if a multiplexer has taken it from its usual word (§5.8.3 and §6.8).
func (f *computer) switched(position int, usual int64) int64 {
	c := &f.controls
	modified := c.commutator == format.CommutatorSM || c.commutator == format.CommutatorSA
	switch {
	case position == format.PositionFDSVoltage && c.voltage == 1:
		return minus12Volts
	case position == format.PositionLECPCal && c.lecp.calibrating && (modified || !f.hasModifiedCruise()):
		return lecpCalMux
	}
	return usual
}

func (e *engineering) readOut(r *sim.Record, size int64, word func(address int64) int64) {
	r.Value("address").Set(e.address % size)
	words := r.Value("words")
	for range r.Type.Field("words").Count {
		words.Add(word(e.address % size))
		e.address = (e.address + 1) % fdsWords
	}
}
