package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

// engineering decommutates engineering frames.
type engineering struct {
	settings sim.Settings
	// variable is the variable area of the latest frame's map, and empty if that is not known.
	variable []format.EngSlot
	latest   format.EngineeringID
	slots    []format.EngSlot
}

func newEngineering(s sim.Settings) *engineering {
	return &engineering{settings: s, latest: format.EngineeringID{Map: -1}}
}

// read takes the 88 bytes of a frame that was sampled in a minor frame, and emits its records at an offset.
func (e *engineering) read(o *output, frame []byte, id format.EngineeringID, mf, offset int64) {
	if id != e.latest {
		e.latest = id
		e.variable = nil
		if m, known := format.KnownEngMap(e.settings, id); known {
			e.variable = m.Slots(e.settings)
		}
	}
	r := o.record(format.EngineeringRecord)
	mod91 := mf % format.FramesPerRIM
	readout := id.MemoryReadout == 1
	r.Bytes = frame
	r.Values[format.EngMod91].Set(mod91)
	if !readout {
		r.Values[format.EngPackets1To7].SetBytes(frame[format.EngVariableAt:][:format.ReadoutSize])
	}
	r.Values[format.EngPackets8And9].SetBytes(frame[format.EngVariableAt+format.ReadoutSize:])
	e.slots = format.EngSlots(e.slots[:0], mod91, e.variable, readout)
	for i := range e.slots {
		s := &e.slots[i]
		s.Put(r.Values, int64(bits.Get(frame, 8*s.At, 8*s.Bytes)))
	}
	o.emit(r, offset, mf*format.MinorFrame)
	if readout {
		r = o.record(format.ReadoutRecord)
		_ = r.Type.Unpack(frame, r.Values) // it has the layout's size
		r.Bytes = frame
		format.SetReadoutWords(r)
		o.emit(r, offset, mf*format.MinorFrame)
	}
}
