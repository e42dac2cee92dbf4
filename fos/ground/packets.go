package ground

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// packets reads the science link.
type packets struct {
	*decoder
	// previous is the last packet, and next the count that should follow.
	previous, layout []byte
	next             uint16
	// awaited is the count that the last packet should have had, and missed how far beyond that it was.
	awaited uint16
	missed  int
	// clock is in use, and offered is the last header packet's.
	clock, offered format.Clock
	// names holds each observation number's name, from its header packet.
	names [256]string

	// context is as it stands. Before is as it stood ahead of the last packet in order, so that a late one can be put in its place.
	context, before frameContext
	last            receivedPacket
	assembler
}

func newPackets(d *decoder) *packets { return &packets{decoder: d, clock: format.NominalClock} }

// receivedPacket is a packet, and for a log what it says.
type receivedPacket struct {
	format.Ancillary
	log *format.Setup
}

func (p *packets) take(b []byte) (int, error) {
	a, err := format.CheckPacket(b)
	if err != nil {
		return 0, err
	}
	packet := b[:a.Size()]
	if bytes.Equal(packet, p.previous) {
		p.reportSkipped()
		p.report(sim.Problem{Kind: "repeated", Offset: p.offset(), Time: p.clock.Time(a.Time), Bytes: int64(len(packet)), Detail: fmt.Sprintf("packet %d came again", a.Packet)})
		return len(packet), nil
	}
	p.accept(packet)
	p.layout = a.Layout(p.layout[:0], packet)
	r := p.unpack(a.Record(), p.layout, p.offset())
	in := receivedPacket{Ancillary: a}
	switch r.Type {
	case format.StandardHeaderPacket:
		p.takeHeader(r)
	case format.UniqueDataLog:
		in.log = new(format.SetupOf(r))
	}
	r.Time = p.clock.Time(a.Time)
	late := p.count(&a, r.Time)
	p.previous = append(p.previous[:0], packet...)

	context := &p.context
	if late {
		context = &p.before
	} else {
		p.before = p.context
		p.last = in
	}
	context.advance(in)
	if !late && a.Code != format.CodeHeader && !p.open.takes(&a) {
		p.abandon(r.Offset)
	}
	p.emit(r)
	if r.Type == format.ScienceLine && a.Code.Science() {
		p.addLine(&a, r, context, late)
	}
	if late {
		p.context = p.before
		p.context.advance(p.last)
	}
	return len(packet), nil
}

func (p *packets) end() { p.abandon(p.offset()) }

// count follows the packet count, and reports whether a packet has changed places with the last.
func (p *packets) count(a *format.Ancillary, at time.Time) (late bool) {
	problem := sim.Problem{Offset: p.offset(), Time: at}
	ahead := int16(a.Packet - p.next)
	// Of three signs two must agree, since any one count or time may be damaged.
	passed := ahead == -2
	awaited := p.missed > 0 && a.Packet == p.awaited
	earlier := a.Time <= p.last.Time
	switch {
	case p.previous == nil || ahead == 0:
		p.missed = 0
	case passed && (awaited || earlier) || awaited && earlier:
		problem.Kind = "out_of_order"
		problem.Detail = fmt.Sprintf("packet %d came after the next", a.Packet)
		p.report(problem)
		p.before.lost += int(a.Packet-p.awaited) - p.missed
		p.next = a.Packet + 2
		p.missed = 0
		return true
	case ahead > 0:
		problem.Kind = "gap"
		problem.Missing = int64(ahead)
		problem.Detail = fmt.Sprintf("expected packet %d, found %d", p.next, a.Packet)
	default:
		problem.Kind = "sequence"
		problem.Detail = fmt.Sprintf("the packet count went back from %d to %d", p.next-1, a.Packet)
	}
	if problem.Kind != "" {
		p.report(problem)
		p.missed = int(uint16(ahead))
		p.context.lost += p.missed
	}
	p.awaited = p.next
	p.next = a.Packet + 1
	return false
}

// takeHeader learns an observation's name, and the clock. Nothing checks those words, and one wrong bit would move every
// later time. So a new clock is believed if it has moved both its UTC and its count and they agree with the old, or when it comes twice.
func (p *packets) takeHeader(r *sim.Record) {
	p.names[r.Int("dcfobsn")] = rootName(r)
	c := format.ClockOf(r)
	sound := math.Abs(c.Rate/format.NominalClock.Rate-1) < 1e-4 && math.Abs(c.Drift) < 1e-14
	moved := c.Count != p.clock.Count && !c.UTC.Equal(p.clock.UTC) && p.clock.Time(format.TimeCode(c.Count)<<10).Sub(c.UTC).Abs() < time.Minute
	if sound && (moved || c == p.offered) {
		p.clock = c
	}
	p.offered = c
}

// rootName returns the archive's name for a header packet's observation, without its last letter.
func rootName(r *sim.Record) string {
	if name := r.Value("program").Text + r.Value("observation_set").Text + r.Value("observation_id").Text; name != "" {
		return "y" + strings.ToLower(name)
	}
	return ""
}

// frameContext is what a frame is read by.
type frameContext struct {
	log *format.Setup
	// doubtful says that a later log may have been lost.
	doubtful bool
	// frames counts the science frames since the log, and lost the packets missed since latest.
	frames, lost int
	// latest is the last packet from the FOS itself, and interval the time from the frame before it.
	latest   format.Ancillary
	interval format.TimeCode
}

func (c *frameContext) advance(in receivedPacket) {
	switch {
	case in.log != nil:
		*c = frameContext{log: in.log, latest: in.Ancillary}
	case in.Code == format.CodeHeader:
	case in.Code.Buffered(): // it has no frame count, to tell what was lost
		c.doubtful = c.doubtful || c.lost > 0
		if in.Line == 0 {
			c.frames++
		}
	default:
		// The count is signed, so that one damaged value does no lasting harm.
		frames := int(int16(in.Frame - c.latest.Frame))
		if c.latest.Lines == 0 {
			frames = 1
		}
		c.doubtful = c.doubtful || c.lost > 0 && frames != 0 && frames != 1 && !c.lostOnlyScience(&in.Ancillary, frames)
		c.frames += frames
		if frames != 0 && !in.Code.Science() {
			c.frames--
		}
		if frames > 0 {
			c.interval = (in.Time - c.latest.Time) / format.TimeCode(frames)
		}
		c.latest = in.Ancillary
		c.lost = 0
	}
}

// lostOnlyScience reports whether the frames that are missing before a packet were like its own. A log is one line, so for frames of one line only the time can tell.
func (c *frameContext) lostOnlyScience(a *format.Ancillary, frames int) bool {
	l := &c.latest
	if a.Observation != l.Observation || c.lost != l.Lines-1-l.Line+(frames-1)*a.Lines+a.Line {
		return false
	}
	return a.Lines > 1 || math.Abs(float64(a.Time-l.Time)/float64(c.interval)-float64(frames)) < 0.1
}
