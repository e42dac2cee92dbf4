package cds

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
)

// rte gathers snapshots of the engineering frame into ENG1 packets (§3.10.5.1.1).
type rte struct {
	// from is the first minor frame in which it heeds the last command.
	from int64
	// While it runs, next is the minor frame of the next snapshot. Last is that of the one before, or 0.
	running          bool
	rate, next, last int64

	packet *sim.Record
	frames []telemetry.Truth
	first  int64
	timed  bool
}

// onGrid returns the first minor frame, from one on, in which snapshots so far apart can start.
// Those of 40 bit/s keep step with the RIM count (Table 7A); the others start at once (Tables 7C and 7E).
func onGrid(mf, every int64) int64 {
	if every == format.ESS.Every {
		return (mf + every - 1) / every * every
	}
	return mf
}

func (c *computer) collectRTE() {
	r := &c.rte
	k := &c.commanded
	if wanted := k.mode.RTS != nil && !k.deselected[format.RTE]; c.mf >= r.from && (wanted != r.running || wanted && k.mode.RTE != r.rate) {
		r.change(c.mf, wanted, k.mode.RTE)
	}
	if !r.running || c.mf != r.next {
		return
	}
	every := format.RTEEvery[r.rate]
	if r.packet == nil {
		r.packet = sim.NewRecord(format.ENG1Record)
		r.first = c.mf
		r.timed = r.last+every != c.mf
		r.packet.Time = format.UTC(c.mf * format.MinorFrame)
		r.timed = r.timed || c.channels.Sequence(format.ENG1)%format.RTETimeEvery[r.rate] == 0
	}
	frame := c.commutator.Frame(c.mf)
	n := len(r.packet.Value("rate").Codes)
	r.packet.Value("rate").Add(r.rate)
	r.packet.Value("memory_readout").Add(frame.ID.MemoryReadout)
	r.packet.Value("map").Add(frame.ID.Map)
	r.packet.Value("map_sequence").Add(frame.ID.MapSequence)
	r.packet.Value(fmt.Sprintf("frame%d", n+1)).SetBytes(frame.Bytes[:])
	for _, truth := range frame.Truths {
		r.frames = append(r.frames, telemetry.Truth{Record: truth.Clone(), Bit: 8 * (n*format.SubpacketSize + 1), NeedsTime: true})
	}
	r.last = c.mf
	r.next = c.mf + every
	if n+1 == format.Subpackets {
		p := c.channels.Put(bus.Packet{Type: format.ENG1, Tick: r.first * format.MinorFrame, Timed: r.timed, Data: c.bench.Pack(r.packet, make([]byte, format.ENG1.Most))})
		c.channels.Tell(telemetry.Truth{Record: r.packet}, p)
		for _, truth := range r.frames {
			c.channels.Tell(truth, p)
		}
		r.packet = nil
		r.frames = nil
	}
}

// change starts, stops or changes the rate. A packet has one time, so it can go on at a new rate only if
// its next snapshot is one new interval after its last. Otherwise it is thrown away, as on a stop.
func (r *rte) change(mf int64, running bool, rate int64) {
	every := format.RTEEvery[rate]
	if next := r.last + every; running && r.packet != nil && next >= mf && next == onGrid(next, every) {
		r.next = next
	} else {
		r.next = onGrid(mf, every)
		r.last = 0
		r.packet = nil
		r.frames = nil
	}
	r.running = running
	r.rate = rate
}
