// Package engineering makes the CDS's engineering frames (GLL-3-280, §A2.2 and §A2.3), and keeps its account of commands.
package engineering

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Frame is the engineering data of one minor frame.
type Frame struct {
	ID    format.EngineeringID
	Bytes [format.EngineeringSize]byte
	// Truths are its records, with their times, as layouts over those bytes. There are none unless they were asked for.
	Truths []*sim.Record
}

// Commutator makes the frames.
type Commutator struct {
	bench    *bus.Bench
	channels *channels
	memory   *bus.Memory
	maps     commutationMaps
	readout  readout
	flood    flood
	account  resetStatus

	frame Frame
	// made says that the frame is that of the last step.
	made bool
	// truth is nil unless it was asked for.
	truth, block *sim.Record
	slots        []format.EngSlot
	order        []int
	codes        [format.EngineeringSize]int64 // by slot
}

// New returns a commutator in its state at the start of a run. TapeWord gives E-0423 and E-0424, joined,
// and given reads other channels by their names.
func New(b *bus.Bench, truth bool, tapeWord func() int64, given map[string]func() int64) *Commutator {
	c := &Commutator{bench: b, memory: &b.Memory, flood: newFlood(), block: sim.NewRecord(format.ReadoutRecord)}
	for name, read := range given {
		b.ShowCode(read, name)
	}
	showRegisters(b)
	c.account.show(b, tapeWord)
	c.channels = newChannels(b)
	c.maps = commutationMaps{settings: b.Settings, memory: c.memory}
	c.maps.loadAll()
	c.maps.use(b.Settings["map"])
	if truth {
		c.truth = sim.NewRecord(format.EngineeringRecord)
	}
	return c
}

// Step is called for every minor frame, once it has ended.
func (c *Commutator) Step(mf int64) {
	c.readout.sample(c.memory) // ahead of what the minor frame itself writes
	c.made = false
	c.readout.sampled = false
	if mf%format.FramesPerRIM == 0 {
		c.maps.use(c.maps.chosen)
		c.account.heartbeat++
	}
	c.channels.step(mf)
	c.flood.step(mf, c.channels, c.memory)
}

// Frame returns the frame of the minor frame that has just been stepped. It is the same however
// often it is asked for, and valid until the next step. Most minor frames are never asked for.
func (c *Commutator) Frame(mf int64) *Frame {
	f := &c.frame
	if c.made {
		return f
	}
	c.made = true
	*f = Frame{ID: c.maps.id, Truths: f.Truths[:0]}
	c.slots = format.EngSlots(c.slots[:0], mf%format.FramesPerRIM, c.maps.variable, c.readout.active)
	// A channel may have several slots, and its signal must be read in order of time.
	c.order = c.order[:0]
	for i := range c.slots {
		c.order = append(c.order, i)
	}
	slices.SortFunc(c.order, func(a, b int) int { return c.slots[b].Lead - c.slots[a].Lead })
	at := c.bench.At(mf * format.MinorFrame)
	for _, i := range c.order {
		s := &c.slots[i]
		c.codes[i] = c.channels.code(s, mf, at)
		bits.Put(f.Bytes[:], 8*s.At, 8*s.Bytes, uint64(c.codes[i]))
	}
	if c.truth != nil {
		c.tell(mf)
	}
	if c.readout.active {
		c.packReadout(mf)
	}
	return f
}

// tell adds the truth about the channels. It has the variable ones only where the ground can know the map.
func (c *Commutator) tell(mf int64) {
	r := c.truth
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Values[format.EngMod91].Set(mf % format.FramesPerRIM)
	var variable [format.EngPackets * format.EngPacketSize]byte
	for i := range c.slots {
		s := &c.slots[i]
		if s.At < format.EngVariableAt || c.maps.known {
			s.Put(r.Values, c.codes[i])
		}
		for k := 0; k < s.Bytes && s.At >= format.EngVariableAt; k++ {
			variable[s.At-format.EngVariableAt+k] = byte(c.codes[i] >> (8 * (s.Bytes - 1 - k)))
		}
	}
	if !c.readout.active {
		r.Values[format.EngPackets1To7].SetBytes(variable[:format.ReadoutSize])
	}
	r.Values[format.EngPackets8And9].SetBytes(variable[format.ReadoutSize:])
	c.frame.Truths = append(c.frame.Truths, r)
}

func (c *Commutator) packReadout(mf int64) {
	r := c.block
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("user").Set(c.readout.shown.User())
	r.Value("address").Set(c.readout.shown.Word())
	r.Value("data").SetBytes(c.readout.data[:])
	c.bench.Pack(r, c.frame.Bytes[:])
	c.frame.ID.MemoryReadout = 1
	if c.truth != nil {
		format.SetReadoutWords(r)
		c.frame.Truths = append(c.frame.Truths, r)
	}
}

// Execute carries out a command, ahead of a minor frame, if it is the commutator's. An error refuses it.
func (c *Commutator) Execute(_ int64, call dict.Call) (bool, error) {
	switch call.Name {
	case "6MROH":
		c.readout.start(bus.Place(call.Value("user"), call.Value("address")), call.Value("blocks"), format.ReadoutEvery[call.Value("rate")])
	case "load_memory":
		return true, c.load(bus.Place(call.Value("user"), call.Value("address")), call.Value("value"))
	case "select_map":
		c.maps.chosen = call.Value("map")
	case "change_map":
		c.maps.edit(call.Value("map"), func(m *format.EngMap) { m.Place(call.Value("position"), call.Value("packet"), call.Value("timing")) })
	case "reload_map":
		c.maps.load(call.Value("map"))
	case "single_identifier":
		if _, err := numbered(call.Value("channel"), false); err != nil {
			return true, err
		}
		c.maps.chosen = call.Value("map")
		c.maps.edit(call.Value("map"), func(m *format.EngMap) { m.Single(call.Value("channel")) })
	case "flood_channel":
		channel, err := numbered(call.Value("channel"), true)
		if err != nil {
			return true, err
		}
		c.flood.channels[call.Value("slot")-1] = channel
	case "start_flood":
		c.flood.start(call.Value("frames"))
	default:
		return false, nil
	}
	return true, nil
}

// numbered returns the channel with an E-number. Flood mode is for those of AACS, and single-identifier mode for the rest (§A2.2.13).
func numbered(number int64, ofAACS bool) (*format.EngChannel, error) {
	switch c := format.EngChannelNumbered(number); {
	case c == nil:
		return nil, fmt.Errorf("there is no channel E-%04d", number)
	case ofAACS && c.Kind != format.EngAACS:
		return nil, fmt.Errorf("AACS does not make E-%04d; use single_identifier", number)
	case !ofAACS && c.Kind == format.EngAACS:
		return nil, fmt.Errorf("AACS makes E-%04d, and has no single-identifier mode; use flood_channel", number)
	default:
		return c, nil
	}
}

// Reset is a power-on reset of the CDS. If its memory is lost, so are the changes to the maps and the account of commands.
func (c *Commutator) Reset(lost bool) {
	if lost {
		c.memory.Lose(ofCDS)
		c.maps.loadAll()
		c.account = resetStatus{memoryLost: true}
	}
	c.account.wasReset = true
	c.channels.stale = true
	c.readout = readout{}
	c.flood.left = 0
	c.maps.use(0) // §3.9.2.2.3
}
