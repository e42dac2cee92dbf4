package ground

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// assembler puts each virtual channel's packets together.
type assembler struct {
	*packets
	channels [format.Returned + 1]channel
}

type channel struct {
	seen bool
	next int
	// held is the start of a packet that began at offset.
	held   []byte
	offset int64
}

// checkCount reports a counter that does not follow on.
func (o *output) checkCount(name string, found, expected, modulus, offset int64) (follows bool) {
	switch step := (found - expected + modulus) % modulus; {
	case step == 0:
		return true
	case step < modulus/2:
		o.report(sim.Problem{Kind: "gap", Offset: offset, Missing: step, Detail: fmt.Sprintf("%s goes on at %d, not %d", name, found, expected%modulus)})
	default:
		o.report(sim.Problem{Kind: "order", Offset: offset, Detail: fmt.Sprintf("%s goes back to %d, from %d", name, found, (expected-1)%modulus)})
	}
	return false
}

func (a *assembler) drop(id int) {
	a.channels[id].held = a.channels[id].held[:0]
	a.lost(id)
}

// take reads a VCDU. After a loss, it starts again at the first header pointer.
func (a *assembler) take(v *vcdu) {
	id := v.channel()
	area := v.area
	ch := &a.channels[id]
	if ch.seen && v.sequence != ch.next {
		a.checkCount(fmt.Sprintf("the VCDU count of channel %d", id), int64(v.sequence), int64(ch.next), 1<<20, v.offset)
		a.drop(id)
	} else if ch.waitsFor(v) && v.id == id {
		a.report(sim.Problem{Kind: "gap", Offset: v.offset, Detail: fmt.Sprintf("channel %d opens with the mark of a dump, which has not returned", id)})
	}
	ch.seen = true
	ch.next = (v.sequence + 1) % (1 << 20)
	refuse := func(offset int64, why string) {
		a.report(sim.Problem{Kind: "header", Offset: offset, Detail: fmt.Sprintf("in channel %d, %s", id, why)})
		a.drop(id)
	}
	if v.firstHeader >= len(area) && v.firstHeader != format.NoPacketStarts {
		refuse(v.offset, "a first header pointer lies beyond its VCDU")
		return
	}
	at := min(v.firstHeader, len(area))
	if len(ch.held) > 0 {
		ch.held = append(ch.held, area[:at]...)
		switch h, size, ok := sizeOf(ch.held); {
		case ok && size == len(ch.held):
			a.read(h, ch.held, ch.offset)
			ch.held = ch.held[:0]
		case !ok || size < len(ch.held) || at < len(area):
			refuse(ch.offset, "a packet does not end where the next one starts")
		}
	}
	for at < len(area) {
		offset := v.offset + v.spread*int64(format.DataAt[v.start+at])
		h, size, ok := sizeOf(area[at:])
		switch {
		case area[at] == format.Fill:
			r := a.record(format.FillRecord)
			r.Value("vcid").Set(int64(v.id))
			r.Value("size").Set(int64(len(area) - at))
			a.emit(r, offset, unknown)
			return
		case !ok:
			refuse(offset, fmt.Sprintf("no packet opens with %X", area[at:at+format.FixedHeaderSize]))
			return
		case at+size > len(area):
			ch.held = append(ch.held[:0], area[at:]...)
			ch.offset = offset
			return
		}
		a.read(h, area[at:at+size], offset)
		at += size
	}
}

// sizeOf returns the size of the packet that b opens, or that of a fixed header if that has not all come.
func sizeOf(b []byte) (h format.Header, size int, ok bool) {
	if len(b) < format.FixedHeaderSize {
		return h, format.FixedHeaderSize, true
	}
	h, ok = format.ReadFixedHeader(b)
	if !ok {
		return h, 0, false
	}
	return h, h.Length() + h.Size, true
}
