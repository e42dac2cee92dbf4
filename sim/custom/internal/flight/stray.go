package flight

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Stray packets are those that a real stream has and a definition does not: idle, of an unknown APID, too long and too short.

// strayInterval is the time between two of them.
const strayInterval = 17 * time.Second

func (c *computer) scheduleStrays() {
	if c.settings[format.StraySetting] == 0 {
		return
	}
	s := strays{computer: c, random: sim.NewRandom(c.config.Seed, "strays")}
	s.kinds = []func() error{s.sendIdle}
	if apid, ok := c.undefinedAPID(); ok {
		s.kinds = append(s.kinds, func() error { return s.sendUndefined(apid) })
	}
	if i := slices.IndexFunc(c.packets, (*packet).canBeResized); i >= 0 {
		for _, by := range []int{3, -1} {
			s.kinds = append(s.kinds, func() error { return s.sendResized(c.packets[i], by) })
		}
	}
	s.schedule(0)
}

type strays struct {
	*computer
	random *sim.Random
	kinds  []func() error
}

func (s *strays) schedule(n int) {
	s.agenda.add(event{at: s.now + strayInterval, rank: strayRank, run: func() error {
		s.schedule(n + 1)
		return s.kinds[n%len(s.kinds)]()
	}})
}

// undefinedAPID returns one that no packet can have.
func (c *computer) undefinedAPID() (int, bool) {
	for apid := ccsds.IdleAPID - 1; apid >= 0; apid-- {
		if !slices.ContainsFunc(c.packets, func(p *packet) bool { return p.mayHave(apid) }) {
			return apid, true
		}
	}
	return 0, false
}

func (p *packet) mayHave(apid int) bool {
	if p.APID != format.AnyAPID || !p.Header.APID.Exists() {
		return p.APID == apid || p.APID == format.AnyAPID
	}
	values := make([]dict.Value, len(p.Layout.Fields))
	values[p.Header.APID.Field].Set(int64(apid))
	for own := p.Packet; own != nil; own = own.Parent {
		if own.Container.Match == nil {
			continue
		}
		if holds, settled := p.computer.question(own).answer(values); settled && !holds {
			return false
		}
	}
	return true
}

// spacePacket returns one of some APID with any data.
func (s *strays) spacePacket(apid, count int) []byte {
	size := ccsds.PacketHeaderSize + 1 + s.random.IntN(200)
	unit := ccsds.PacketHeader{APID: apid, Flags: ccsds.Unsegmented, Count: count, Size: size}.Append(nil)
	for len(unit) < size {
		unit = append(unit, byte(s.random.Uint32()))
	}
	return unit
}

// send sends a packet that a decoder can believe only for those around it.
func (s *strays) send(unit []byte, truth *sim.Record, damage sim.Damage) error {
	prefix := s.downlink.prefix
	protection := &sim.Protection{
		Assess: func(sent, received []byte, _ int) (sim.Damage, int) {
			if len(received) < prefix+ccsds.PacketHeaderSize {
				return sim.Undetectable, len(sent)
			}
			return sim.Undetectable, prefix + ccsds.ParsePacketHeader(received[prefix:]).Size
		},
		Length:          sim.Span{Bit: int64(8*prefix + 32), Bits: 16},
		Opening:         prefix + ccsds.PacketHeaderSize,
		NeedsNeighbours: true,
	}
	return s.downlink.send(sim.Unit{At: s.now, Bytes: unit, Protection: protection, Damage: damage}, truth)
}

func (s *strays) sendIdle() error { return s.send(s.spacePacket(ccsds.IdleAPID, 0), nil, sim.Intact) }

func (s *strays) sendUndefined(apid int) error {
	const countWidth = 14
	counter := s.counter(apid)
	count := counter.next & (ccsds.CountModulus - 1)
	unit := s.spacePacket(apid, int(count))
	truth := sim.NewRecord(s.spacecraft.Undefined)
	truth.AfterLoss = counter.take(count, countWidth)
	truth.Value("apid").Set(int64(apid))
	truth.Value("sequence").Set(count)
	truth.Value("length").Set(int64(len(unit)))
	truth.Value("data").SetBytes(unit[ccsds.PacketHeaderSize:])
	return s.send(unit, truth, sim.Intact)
}

// canBeResized reports a packet of one size, with no check, that still has its header when it is a byte short.
func (p *packet) canBeResized() bool {
	last := &p.Layout.Fields[len(p.Layout.Fields)-1]
	length := &p.Layout.Fields[p.Header.Length.Field]
	return !p.Layout.Varies() && len(p.Checks) == 0 && p.Layout.Size > ccsds.PacketHeaderSize+1 && (!last.Structural || isWorkedOut(last)) &&
		p.prepare() == nil && p.Header.Length.Exists() && isWorkedOut(length) &&
		!slices.ContainsFunc(p.restricted, func(g goal) bool { return slices.Contains(g.fields, p.Header.Length.Field) })
}

// sendResized sends a packet with some bytes more or fewer than its definition, and a length that says so.
// A decoder may print one that is too long or leave it out, and must not print one that is too short.
func (s *strays) sendResized(p *packet, by int) error {
	unit, err := p.build(p.stamped(p.usual), scramble{random: s.random})
	if err != nil {
		return err
	}
	header := ccsds.ParsePacketHeader(unit)
	header.Size += by
	unit = append(header.Append(nil), append(unit, make([]byte, max(by, 0))...)[ccsds.PacketHeaderSize:header.Size]...)
	p.record.Values[p.Header.Length.Field].Codes[0] += int64(by)
	p.stamp(p.record)
	p.record.Damage = sim.Detectable
	if by < 0 {
		p.computer.counter(header.APID).expected = -1 // a decoder may not have counted it
		return s.send(unit, nil, sim.Detectable)
	}
	return s.send(unit, p.record, sim.Detectable)
}
