package flight

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// protection says how the packet in hand, of some size, is checked.
func (p *packet) protection(size int) *sim.Protection {
	prefix := p.computer.downlink.prefix
	protection := &sim.Protection{Assess: p.assess, Opening: prefix + p.opening(), NeedsNeighbours: p.isPadded(size) || p.hasNoMark()}
	if length := p.Header.Length; length.Exists() {
		f := &p.Layout.Fields[length.Field]
		protection.Length = sim.Span{Bit: int64(8*prefix + f.Bit), Bits: int64(f.Width)}
	}
	check := p.GuessedCheck
	if len(p.Checks) > 0 {
		check = p.Checks[len(p.Checks)-1]
	} else if check < 0 {
		return protection
	}
	f := &p.Layout.Fields[check]
	protection.Checksum = sim.Span{Bit: int64(8*prefix + f.Bit), Bits: int64(f.Width)}
	if f.Moves() || f.Optional() {
		protection.Checksum = sim.Span{}
		_ = p.Layout.Locate(p.record.Values, size, func(e dict.Extent) { // the packet has been built from them
			if e.Field == check {
				protection.Checksum = sim.Span{Bit: int64(8*prefix + e.Bit), Bits: int64(e.Width)}
			}
		})
	}
	return protection
}

// isPadded reports a packet that is longer than its fields, because its length field can say no less.
func (p *packet) isPadded(size int) bool { return size > p.Layout.Size }

// hasNoMark reports a space packet of any APID and any size, which by itself is no more than bytes that open with three zeros.
func (p *packet) hasNoMark() bool {
	return p.computer.spacecraft.CCSDS && p.APID == format.AnyAPID && p.Layout.Varies()
}

// opening returns the bytes of the header by which a decoder finds a packet.
func (p *packet) opening() int {
	if p.computer.spacecraft.CCSDS {
		return ccsds.PacketHeaderSize
	}
	end := 8
	for i := range p.Layout.Fields {
		f := &p.Layout.Fields[i]
		if (p.required[i] != nil || p.Header.Length.Exists() && p.Header.Length.Field == i) && !f.Moves() && f.Bit < 128 {
			end = max(end, f.Bit+f.Width)
		}
	}
	return (end + 7) / 8
}

// assess is [sim.Protection.Assess]. A decoder believes a packet whose header fits a container, whose length is what
// that takes, and whose checks hold. It then passes over as many bytes as the packet claims. Where
// it believes none, it searches the bytes, and only a checksum could keep it from finding false ones there.
func (p *packet) assess(sent, received []byte, n int) (damage sim.Damage, reach int) {
	prefix := p.computer.downlink.prefix
	size := len(sent) - prefix
	got := slices.Clone(received[min(prefix, len(received)):])
	got = append(got, make([]byte, max(size-len(got), 0))...)
	reach = p.computer.falseReach(received, n)
	if p.computer.spacecraft.CCSDS && ccsds.ParsePacketHeader(got).Version != 0 {
		return sim.Undetectable, reach
	}
	values := make([]dict.Value, len(p.Layout.Fields))
	readable := p.Layout.Unpack(got[:size], values) == nil
	claimed := p.claimedSize(got, size)
	sameKind := readable && p.checkRestrictions(values) == nil
	if sameKind && len(p.Checks) > 0 && p.Layout.Verify(got[:size], values) != nil {
		return sim.Detectable, reach
	}
	if sameKind && claimed != size && !p.Layout.Varies() {
		return sim.Undetectable, reach
	}
	return sim.Undetectable, max(reach, prefix+claimed)
}

// falseReach returns how far into some bytes a false packet reaches that starts within the first n, and that nothing shows to be false.
func (c *computer) falseReach(received []byte, n int) (reach int) {
	for at := 1; c.spacecraft.CCSDS && at < n && at+ccsds.PacketHeaderSize <= len(received); at++ {
		h := ccsds.ParsePacketHeader(received[at:])
		believable := func(p *packet) bool {
			if p.Layout.Varies() {
				return len(p.Checks) == 0 && p.APID == h.APID && h.Flags == ccsds.Unsegmented
			}
			return len(p.Checks) == 0 && p.Layout.Size == h.Size && (p.APID == h.APID || p.APID == format.AnyAPID)
		}
		if h.Version == 0 && slices.ContainsFunc(c.packets, believable) {
			reach = max(reach, at+h.Size)
		}
	}
	return reach
}

// claimedSize returns the bytes that a damaged packet says it has. With no length field, it may be taken for any other packet.
func (p *packet) claimedSize(got []byte, size int) int {
	if p.computer.spacecraft.CCSDS {
		return ccsds.ParsePacketHeader(got).Size
	}
	f := &p.Layout.Fields[p.Header.Length.Field]
	if !p.Header.Length.Exists() {
		for _, other := range p.computer.packets {
			size = max(size, other.Layout.Size)
		}
		return size
	}
	alone, err := dict.MakeRecord(dict.Record{Fields: []dict.Field{{Name: f.Name, Bit: f.Bit, Width: f.Width, Order: f.Order}}})
	length := make([]dict.Value, 1)
	if err != nil || alone.Unpack(got, length) != nil {
		return p.Layout.Size
	}
	m := f.Layout.Measure
	return m.From + int(min(uint64(length[0].Codes[0]), dict.LongestPacket))*max(m.Step, 1)
}
