package ground

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// packets follows each type's sequence numbers and times, and passes each packet to its reader.
type packets struct {
	*output
	settings    sim.Settings
	engineering *engineering
	readers     [128]func(*packet) int64
	// types is by each type's counter.
	types [128]typeState
	// countsGaps is set where no VCDU tells of a loss.
	countsGaps bool
	images     imageReader
	lines      pictureAssembler
}

type typeState struct {
	seen bool
	// next is the sequence number that follows on, and tick the time that such a packet has.
	next int
	tick int64
}

func newPackets(o *output, s sim.Settings) *packets {
	ps := &packets{output: o, settings: s, engineering: newEngineering(s), images: imageReader{pictureAssembler: pictureAssembler{output: o}}, lines: pictureAssembler{output: o}}
	add := func(readers map[*format.PacketType]func(*packet) int64) {
		for t, read := range readers {
			ps.readers[t.APID] = read
		}
	}
	for _, r := range newReaders(s) {
		add(r.packets)
	}
	add(subpacketReaders(o, s))
	add(scanReaders())
	add(widebandReaders())
	add(opnavReaders())
	add(map[*format.PacketType]func(*packet) int64{format.ENG1: ps.readENG1, format.SSI1: ps.images.read, format.SSI2: (&lineReader{pictureAssembler: &ps.lines}).readSSI2, format.SSI3: readSSI3})
	return ps
}

// another returns one for packets that do not follow on from these.
func (ps *packets) another() *packets { return newPackets(ps.output, ps.settings) }

// close finishes the pictures.
func (ps *packets) close() {
	ps.images.close()
	ps.lines.finish()
}

// lost stops the filling in of times on a channel: whole cycles of sequence numbers may be missing.
func (ps *packets) lost(channel int) {
	for _, t := range format.PacketTypes {
		if t.Channel == channel {
			ps.types[t.APID].tick = unknown
		}
	}
}

// read takes a whole packet whose fixed header is sound.
func (ps *packets) read(h format.Header, b []byte, offset int64) {
	state := &ps.types[h.Type.Counter()]
	sound := h.ReadOptional(b)
	p := &packet{output: ps.output, Header: h, data: b[h.Length():], offset: offset, within: h.Tick % format.RIM, follows: state.seen && h.Sequence == state.next}
	if ps.countsGaps && state.seen && !p.follows {
		missing := (h.Sequence - state.next + 128) % 128
		ps.report(sim.Problem{Kind: "gap", Offset: offset, Missing: int64(missing), Detail: fmt.Sprintf("%s goes on at %d, not %d", h.Type.Name, h.Sequence, state.next)})
	}
	switch {
	case !sound:
		state.seen = false
		p.refuse("has a time that the clock cannot read")
		return
	case h.Timed:
		p.Tick = ps.extend(h.Tick, h.Type.Time.RIMBits)
	case p.follows && h.Type.Time == format.HalfRRRHalfMF && state.tick != unknown:
		p.Tick += state.tick - state.tick%format.RIM
	case p.follows:
		p.Tick = state.tick
	default:
		p.Tick = unknown
	}
	tick := p.Tick
	step := ps.readers[h.Type.APID](p)
	state.seen = true
	state.next = (h.Sequence + 1) % 128
	state.tick = tick + step
	if tick == unknown || step == unknown {
		state.tick = unknown
	}
}

// readENG1 reckons each snapshot from the one before, by its own rate. So the time that it leaves is that of its last.
func (ps *packets) readENG1(p *packet) (step int64) {
	r := p.record(format.ENG1Record)
	_ = r.Type.Unpack(p.data, r.Values) // it has the layout's size
	rates := r.Value("rate").Codes
	before := p.Tick
	if slices.Max(rates) >= int64(len(format.RTETimeEvery)) {
		return p.refuse("has the rate of a playback")
	}
	r.Bytes = p.data
	if !p.Timed && p.Tick != unknown {
		p.Tick += format.RTEEvery[rates[0]] * format.MinorFrame
	}
	p.give(r)
	if p.Tick == unknown {
		return unknown
	}
	mf := p.Tick / format.MinorFrame
	for i, rate := range rates {
		if i > 0 {
			mf += format.RTEEvery[rate]
		}
		id := format.EngineeringID{MemoryReadout: r.Value("memory_readout").Codes[i], Map: r.Value("map").Codes[i], MapSequence: r.Value("map_sequence").Codes[i]}
		ps.engineering.read(ps.output, p.data[i*format.SubpacketSize+1:][:format.EngineeringSize], id, mf, p.offset)
	}
	return mf*format.MinorFrame - before
}
