package channel

import (
	"cmp"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// lookahead is how many bytes after a damaged unit its assessment may need.
const lookahead = 600

// Link puts faults into one stream. It moves each truth record to its place in the damaged stream, and marks what happened to it.
type Link struct {
	config LinkConfig
	faults []*activeFault
	truths []*sim.Record
	// units and sentBits count what the computer has sent.
	units, sentBits int64
	// lostBefore says that something was lost on board, at lostAt, since the last unit.
	lostBefore bool
	lostAt     time.Duration
	// spare says that the last unit has gone, marked as if the next would be whole. So it must be.
	spare bool

	// late is a unit that waits for the next to pass it. Queue holds the units
	// in their new order, until what lies around them is known.
	late  *unitInTransit
	queue []*unitInTransit
	// previous is the last unit to have joined the queue, and bit where the next goes.
	previous *unitInTransit
	bit      int64
	// passedOver is the bit up to which a decoder reads that believes a damaged unit.
	passedOver int64
	// carry holds the bits that do not yet fill a byte.
	carry byte
	mapper
}

// LinkConfig sets up a link.
type LinkConfig struct {
	Dictionary *dict.Dictionary
	Stream     dict.Stream
	Start      time.Time
	Seed       uint64
	// Recounted, if set, reports a time near which frames share a count, since the clock has gone back.
	// With one of them lost, a decoder cannot help putting a record together from the other.
	Recounted func(at time.Duration) bool
	Next      sim.Downlink
	// Log takes each hit, once its damage is known.
	Log func(Hit) error
}

type activeFault struct {
	*Fault
	random *sim.Random
	hits   int
}

// NewLink returns a link with no faults.
func NewLink(c LinkConfig) *Link {
	return &Link{config: c, mapper: mapper{partialTime: c.Dictionary.PartialTime, told: map[*dict.Record]int{}}}
}

// Add adds a fault, unless it is for another stream. A link holds no unit back until it has one.
func (l *Link) Add(f *Fault) {
	if f.Stream == "" || f.Stream == l.config.Stream.Name {
		l.faults = append(l.faults, &activeFault{Fault: f, random: sim.NewRandom(l.config.Seed, "fault/"+f.Name+"/"+l.config.Stream.Name)})
	}
}

// Truth implements [sim.Downlink].
func (l *Link) Truth(_ string, r *sim.Record) error {
	l.truths = append(l.truths, r.Clone())
	return nil
}

// Send implements [sim.Downlink].
func (l *Link) Send(u sim.Unit) error {
	if len(u.Bytes) == 0 { // lost on board: no fault can hit it
		l.lostBefore = true
		l.lostAt = u.At
		return nil
	}
	t := &unitInTransit{Unit: u, lostBefore: l.lostBefore, sent: slices.Clone(u.Bytes), length: 8 * len(u.Bytes), width: 1, truths: l.truths}
	t.Bytes = slices.Clone(u.Bytes)
	l.truths = nil
	if l.config.Stream.Soft {
		t.width = 8 * SymbolSize
	}
	t.placement = l.remember(l.sentBits, int64(t.length))
	l.lostBefore = false
	for _, f := range l.faults {
		if !l.spare {
			l.try(f, t)
		}
	}
	l.spare = len(l.faults) == 0 && (l.config.Stream.Soft || u.Protection != nil && u.Protection.NeedsNeighbours)
	l.units++
	l.sentBits += 8 * int64(len(u.Bytes))

	switch {
	case t.late && l.late == nil:
		l.late = t
	case l.late != nil && t.length > 0:
		t.disturbed = true
		t.shuffled = true
		l.late.shuffled = true
		l.enqueue(t)
		l.enqueue(l.late)
		l.late = nil
	case l.late != nil: // a lost unit passes nothing
		l.sendInOrder()
		l.enqueue(t)
	default:
		l.enqueue(t)
	}
	return l.release(false)
}

// sendInOrder gives up on reordering a unit, so that fault has hit nothing.
func (l *Link) sendInOrder() {
	l.late.hits = slices.DeleteFunc(l.late.hits, func(h Hit) bool { return h.Fault.Kind == Reordered })
	l.enqueue(l.late)
	l.late = nil
}

// Close sends what is held.
func (l *Link) Close() error {
	if l.late != nil {
		l.sendInOrder()
	}
	err := l.release(true)
	for _, r := range l.truths { // which a decoder holds back until its input ends
		l.move(r)
		err = cmp.Or(err, l.config.Next.Truth(l.config.Stream.Name, r))
	}
	if err == nil && l.bit%8 != 0 {
		err = l.config.Next.Send(sim.Unit{Stream: l.config.Stream.Name, At: l.previous.At, Bytes: []byte{l.carry}, Damage: sim.Recoverable})
	}
	if err == nil && l.lostBefore {
		err = l.config.Next.Send(sim.Unit{Stream: l.config.Stream.Name, At: l.lostAt, Damage: sim.Lost})
	}
	return err
}

func (l *Link) try(f *activeFault, t *unitInTransit) {
	h := Hit{Fault: f.Fault, Stream: l.config.Stream.Name, At: t.At, Unit: l.units}
	due := l.due(f, t)
	if t.length == 0 {
		return
	}
	beforeStart := f.Kind == CutStart && f.hits == 0 && !due
	afterEnd := f.Kind == CutEnd && f.hits > 0
	if beforeStart || afterEnd {
		t.lose(&h)
		return
	}
	if !due {
		return
	}
	if f.Probability < 1 && f.random.Float64() >= f.Probability {
		return
	}
	struck := t.strike(f, l.config.Stream.Serial, &h)
	if !struck {
		return
	}
	f.hits++
	for _, r := range t.truths {
		if !slices.Contains(h.Records, r.Type.Name) {
			h.Records = append(h.Records, r.Type.Name)
		}
	}
	t.hits = append(t.hits, h)
}

func (l *Link) due(f *activeFault, t *unitInTransit) bool {
	at := t.At
	if f.Record != nil {
		i := slices.IndexFunc(t.truths, func(r *sim.Record) bool { return r.Type == f.Record })
		if i < 0 {
			return false
		}
		if !t.truths[i].Time.IsZero() {
			at = min(at, t.truths[i].Time.Sub(l.config.Start)) // a clock that is set ahead does not bring the fault forward
		}
	}
	if f.Unit >= 0 {
		return f.Unit == l.units
	}
	return f.From <= at && at < f.To && (!f.Once || f.hits == 0)
}

// enqueue gives a unit its place in the damaged stream.
func (l *Link) enqueue(t *unitInTransit) {
	if p := l.previous; p != nil {
		t.afterBreak = t.afterBreak || p.disturbed || p.inverted != t.inverted
	}
	t.bit = l.bit + 8*int64(len(t.junk))
	l.bit = t.bit + int64(t.length)
	t.repeated = t.repeated && t.length > 0
	if t.repeated {
		l.bit += int64(t.length)
		t.shuffled = true
	}
	l.passOver(t)
	l.queue = append(l.queue, t)
	l.previous = t
}

// passOver marks a unit whose start a decoder misses, if it believes an earlier one.
func (l *Link) passOver(t *unitInTransit) {
	if t.bit < l.passedOver {
		t.damage = max(t.damage, sim.Detectable)
		t.disturbed = true
	}
}

// release sends the units whose damage is known.
func (l *Link) release(last bool) error {
	for i, t := range l.queue {
		if !t.assessed && !l.assess(t, l.queue[i+1:], last) {
			break
		}
	}
	for len(l.queue) > 0 && l.queue[0].assessed {
		// A unit's records may lie partly in the unit that it has passed.
		if l.queue[0].shuffled && len(l.queue) > 1 && !l.queue[1].assessed {
			break
		}
		if err := l.send(l.queue[0]); err != nil {
			return err
		}
		l.queue = l.queue[1:]
	}
	return nil
}

// assess settles a unit's damage, and reports false if it needs more of what follows.
func (l *Link) assess(t *unitInTransit, following []*unitInTransit, last bool) bool {
	p := cmp.Or(t.Protection, &sim.Protection{})
	soft := l.config.Stream.Soft
	needsNeighbours := soft || p.NeedsNeighbours
	if needsNeighbours && len(following) == 0 && !last && len(l.faults) > 0 {
		return false
	}
	if t.changed && t.damage != sim.Lost {
		damage := sim.Undetectable
		reach := 0
		if p.Assess != nil {
			received, whole := t.withFollowing(following, soft)
			if !whole && !last {
				return false
			}
			damage, reach = p.Assess(t.sent, received, t.length/8)
		}
		t.damage = max(t.damage, damage)
		l.passedOver = max(l.passedOver, t.bit+8*int64(reach))
		for _, next := range following {
			l.passOver(next)
		}
	}
	brokenBefore := t.afterBreak || t.disturbed
	brokenAfter := len(following) > 0 && (following[0].afterBreak || following[0].disturbed)
	if needsNeighbours && (brokenBefore || brokenAfter) {
		t.damage = max(t.damage, sim.Detectable)
		if soft && p.Assess == nil { // the Viterbi decoder errs at a break
			t.damage = max(t.damage, sim.Undetectable)
		}
	}
	if t.inverted || t.bit%8 != 0 {
		t.damage = max(t.damage, sim.Recoverable)
	}
	t.assessed = true
	return true
}

// withFollowing returns a unit's bytes and those after it, and whether there are enough of them.
func (t *unitInTransit) withFollowing(following []*unitInTransit, soft bool) (received []byte, whole bool) {
	if soft {
		return t.Bytes, true
	}
	received = slices.Clone(t.Bytes)
	if t.repeated {
		received = append(received, t.Bytes...)
	}
	for _, next := range following {
		received = append(append(received, next.junk...), next.Bytes...)
		if len(received) >= len(t.Bytes)+lookahead {
			break
		}
	}
	return received, len(received) >= len(t.Bytes)+lookahead
}

func (l *Link) send(t *unitInTransit) error {
	if t.disturbed || t.afterBreak || t.damage != sim.Intact {
		l.breaks++
	}
	if t.lostBefore {
		if err := l.config.Next.Send(sim.Unit{Stream: t.Stream, At: t.At, Damage: sim.Lost}); err != nil {
			return err
		}
	}
	for _, r := range t.truths {
		if err := l.sendTruth(t, r); err != nil {
			return err
		}
	}
	for _, h := range t.hits {
		h.Offset = t.bit / 8
		h.Damage = t.damage
		if l.config.Log != nil {
			if err := l.config.Log(h); err != nil {
				return err
			}
		}
	}
	if t.disturbed {
		l.breaks++
	}
	if t.inverted {
		t.invert()
	}
	if len(t.junk) > 0 {
		if err := l.write(t, t.junk, t.bit-8*int64(len(t.junk)), 8*len(t.junk), sim.Detectable); err != nil {
			return err
		}
	}
	damage := max(t.Damage, t.damage)
	if l.recounted(t) {
		damage = max(damage, sim.Undetectable)
	}
	if t.shuffled {
		damage = max(damage, sim.Repeat)
	}
	err := l.write(t, t.Bytes, t.bit, t.length, damage)
	if t.repeated && err == nil {
		err = l.write(t, t.Bytes, t.bit+int64(t.length), t.length, damage)
	}
	return err
}

func (l *Link) recounted(t *unitInTransit) bool {
	return l.config.Recounted != nil && l.config.Recounted(t.At)
}

func (l *Link) sendTruth(t *unitInTransit, r *sim.Record) error {
	alone := l.move(r)
	if r.Damage == sim.Detectable && !alone && l.recounted(t) {
		r.Damage = sim.Undetectable
	}
	if err := l.config.Next.Truth(l.config.Stream.Name, r); err != nil || !t.repeated || !alone {
		return err
	}
	r.Offset += (t.bit%8 + int64(t.length)) / 8
	r.Damage = max(r.Damage, sim.Repeat)
	for i := range r.Spans {
		r.Spans[i].Bit += int64(t.length)
	}
	return l.config.Next.Truth(l.config.Stream.Name, r)
}

// write sends some bits that start at a bit of the stream.
func (l *Link) write(t *unitInTransit, b []byte, at int64, n int, damage sim.Damage) error {
	if shift := int(at % 8); shift != 0 || n%8 != 0 {
		shifted := make([]byte, (shift+n)/8+1)
		shifted[0] = l.carry
		bits.Copy(shifted, shift, b, 0, n)
		b = shifted[:len(shifted)-1]
		l.carry = shifted[len(shifted)-1]
	}
	u := t.Unit
	u.Bytes = b
	u.Damage = damage
	return l.config.Next.Send(u)
}
