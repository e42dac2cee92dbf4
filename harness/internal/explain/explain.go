// Package explain finds the packet or frame that holds a byte of a downlink, and places its fields.
package explain

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/decode"
	"github.com/flatsat-sim/flatsat/harness/internal/unit"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Explanation is what lies at an offset of a downlink.
type Explanation struct {
	Offset int64
	// Around is some bytes of the stream, from the offset AroundAt.
	Around   []byte
	AroundAt int64
	// Problems are those that the decoder reports there.
	Problems []sim.Problem
	// Parts are the frame, the header and the records, from the outside in.
	Parts []Part
}

// Part is a record, or the header of a packet or frame.
type Part struct {
	Name, Doc string
	// Offset is where its packet or frame starts, and Time is zero if it has none.
	Offset int64
	Time   time.Time
	// Unchecked marks what the decoder did not accept, and is read as it stands. Cut says that the bytes end within it.
	Unchecked, Cut bool
	// Gathered says that its fields are placed in its own layout, and not from Offset.
	Gathered bool
	Fields   []PartField
}

// Holds reports whether one of its fields has bits in the byte that was asked about.
func (p *Part) Holds() bool {
	return slices.ContainsFunc(p.Fields, func(f PartField) bool { return len(f.Marked) > 0 })
}

// PartField is a field in its place, and its value. A Width of 0 has no place.
type PartField struct {
	dict.Field
	dict.Value
	// Marked lists the elements that have bits in the byte that was asked about.
	Marked []int
}

const (
	// lookAhead is how far past the offset the decoder goes on, for the records that later frames complete.
	lookAhead = 64 << 20
	// lookBack is how much is kept on each side of the offset, of a stream that cannot be read again: more than any frame's symbols.
	lookBack = 2 << 20
	// longestUnit is in bytes, and longestDamage is how far back a damaged unit's start is looked for.
	longestUnit, longestDamage = 4 << 10, 16 << 10
	// mostAtOffset bounds the records and problems that are kept.
	mostAtOffset = 4096
)

// Explain decodes a downlink of some size, and returns the packet or frame that holds a byte of its stream. Of the options,
// those count that say how the input is read, and Progress. If nothing can be made of it, the error wraps [sim.ErrNoTelemetry].
func Explain(ctx context.Context, computers catalogue.Catalogue, kind sim.Kind, in io.ReaderAt, size, offset int64, o decode.Options) (*Explanation, error) {
	if file, ok := in.(*os.File); ok {
		if err := decode.RefuseFolder(file); err != nil {
			return nil, err
		}
	}
	config, err := o.Config(kind.Dictionary)
	if err != nil {
		return nil, err
	}
	e := &explainer{Explanation: Explanation{Offset: offset}, in: in, seen: map[*dict.Record]bool{}}
	if e.units.Settings, err = config.Resolve(kind.Dictionary); err != nil {
		return nil, err
	}
	if kind.Dictionary.Containers != nil {
		e.containers = kind.Dictionary.Containers()
	}
	// The packets of a user's spacecraft are read by their layouts, which have every field in its place.
	e.units.Roots = slices.DeleteFunc(slices.Clone(e.containers), func(c *dict.Container) bool { return c.Stream == "" || c.Definition != nil })
	config.Emit = e.see
	config.Damaged = e.seeDamaged
	f, err := o.OpenFeed(computers, kind, config, io.NewSectionReader(in, 0, size))
	switch {
	case err != nil:
		return nil, err
	case f.Converted():
		w := &window{from: max(offset-lookBack, 0), to: offset + lookBack}
		e.in = w
		f.See = w.keep
	case offset < 0 || offset >= size:
		return nil, noByte(offset, size)
	}
	if offset >= 0 && offset < f.Limit-lookAhead {
		f.Limit = offset + lookAhead
	}
	err = f.All(ctx, func() error { return nil })
	nothing := errors.Is(err, sim.ErrNoTelemetry)
	if f.Converted() {
		size = f.Size()
	}
	switch {
	case err != nil && (!nothing || offset >= size):
		return nil, err
	case offset < 0 || offset >= size:
		return nil, noByte(offset, size)
	case nothing:
		e.damage = &sim.Problem{Kind: "undecodable", Bytes: size, Detail: err.Error()}
	}
	e.explain()
	if e.err == nil && nothing && !e.sure {
		return nil, err
	}
	const row = 16
	e.AroundAt = max(offset/row-1, 0) * row
	e.Around = e.bytesAt(e.AroundAt, 3*row)
	return &e.Explanation, e.err
}

func noByte(offset, size int64) error {
	return fmt.Errorf("there is no byte at offset %d: the input has %d, counted from 0", offset, size)
}

// window keeps a stretch of a stream that is not its file's own bytes, and so cannot be read again.
type window struct {
	from, to int64
	kept     []byte
}

func (w *window) keep(at int64, chunk []byte) {
	from := max(w.from-at, 0)
	to := min(w.to-at, int64(len(chunk)))
	if from < to {
		w.kept = append(w.kept, chunk[from:to]...)
	}
}

func (w *window) ReadAt(p []byte, at int64) (int, error) {
	if at < w.from {
		return 0, io.EOF
	}
	return bytes.NewReader(w.kept).ReadAt(p, at-w.from)
}

type explainer struct {
	Explanation
	containers []*dict.Container
	units      unit.Reader
	in         io.ReaderAt
	err        error

	// seen holds the record types of the input, which tell its stream.
	seen map[*dict.Record]bool
	// records[:kept] are those that start last, at start. The rest is storage.
	records []*sim.Record
	kept    int
	start   int64
	// carrier is the last frame of those that carry packets.
	carrier *sim.Record
	// damage is the problem that covers the offset, and notes are the others that start last.
	damage *sim.Problem
	notes  []sim.Problem
	// recovered is the last frame that could not be corrected, which starts at recoveredAt.
	recovered   []byte
	recoveredAt int64
	// sure says that a damaged unit was known beyond doubt.
	sure bool
}

func (e *explainer) see(r *sim.Record) error {
	e.seen[r.Type] = true
	switch {
	case r.Offset > e.Offset:
	case r.Type == dict.Problem:
		e.seeProblem(decode.ProblemOf(r))
	case slices.ContainsFunc(e.units.Roots, func(c *dict.Container) bool { return c.Carrier && c.Record == r.Type }):
		e.carrier = r.Clone()
	case r.Offset > e.start || e.kept == 0:
		e.start = r.Offset
		e.kept = 0
		fallthrough
	case r.Offset == e.start && e.kept < mostAtOffset:
		e.keep(r)
	}
	return nil
}

// keep copies a record into one of its type that is no longer needed, if there is one.
func (e *explainer) keep(r *sim.Record) {
	i := slices.IndexFunc(e.records[e.kept:], func(spare *sim.Record) bool { return spare.Type == r.Type })
	if i < 0 {
		i = len(e.records) - e.kept
		e.records = append(e.records, sim.NewRecord(r.Type))
	}
	e.records[e.kept], e.records[e.kept+i] = e.records[e.kept+i], e.records[e.kept]
	r.CopyTo(e.records[e.kept])
	e.kept++
}

func (e *explainer) seeProblem(p sim.Problem) {
	switch {
	case e.Offset < p.Offset+p.Bytes && (e.damage == nil || p.Offset >= e.damage.Offset):
		e.damage = &p
	case len(e.notes) == 0 || p.Offset > e.notes[0].Offset:
		e.notes = append(e.notes[:0], p)
	case p.Offset == e.notes[0].Offset && len(e.notes) < mostAtOffset:
		e.notes = append(e.notes, p)
	}
}

func (e *explainer) seeDamaged(offset int64, read func() []byte) {
	const longestInSymbols = 1 << 20
	if offset <= e.Offset && e.Offset-offset < longestInSymbols {
		e.recovered = read()
		e.recoveredAt = offset
	}
}

func (e *explainer) bytesAt(offset int64, n int) []byte {
	b := make([]byte, n)
	n, err := e.in.ReadAt(b, offset)
	if !errors.Is(err, io.EOF) {
		e.err = cmp.Or(e.err, err)
	}
	return b[:n]
}

func (e *explainer) explain() {
	from := e.start
	damaged := e.damageComesLast()
	if damaged {
		from = e.damage.Offset
	}
	if !damaged || e.recovered == nil || e.recoveredAt != from {
		from = max(from, e.addCarrier(from, damaged))
	}
	for _, p := range e.notes {
		if p.Offset >= from {
			e.Problems = append(e.Problems, p)
		}
	}
	if e.damage != nil {
		e.Problems = append(e.Problems, *e.damage)
	}
	if (!damaged || !e.addDamaged()) && e.kept > 0 && e.start >= from {
		e.addRecords()
	}
}

// damageComesLast reports that the offset lies in damage, in which no record or frame starts before it.
func (e *explainer) damageComesLast() bool {
	if e.damage == nil {
		return false
	}
	afterRecords := e.kept == 0 || e.damage.Offset >= e.start
	afterCarrier := e.carrier == nil || e.damage.Offset >= e.carrier.Offset
	return afterRecords && afterCarrier
}

// addCarrier adds the good frame that holds the offset, where packets lie in frames, and returns its start.
func (e *explainer) addCarrier(from int64, damaged bool) int64 {
	if e.carrier != nil {
		if damaged && e.damage.Kind != "content" && e.damage.Offset > e.carrier.Offset {
			return 0 // the damage follows it
		}
		e.addRecord(e.carrier, e.agreeing(e.carrier))
		return e.carrier.Offset
	}
	carriers := e.units
	carriers.Roots = slices.DeleteFunc(slices.Clone(carriers.Roots), func(c *dict.Container) bool { return !c.Carrier || c.Record != nil })
	first := max(e.Offset-longestUnit, 0)
	b := e.bytesAt(first, 2*longestUnit)
	for at := e.Offset; at >= first && len(carriers.Roots) > 0 && int(at-first) < len(b); at-- {
		if r := carriers.Read(b[at-first:]); r != nil && r.Evidence >= unit.Certain && r.Exact {
			if damaged && at >= from {
				return 0 // it is the damaged one
			}
			e.Parts = append(e.Parts, e.partOf(r, at, func(*unit.Field) bool { return true }))
			return 0 // a packet from an earlier frame may run on in it
		}
	}
	return 0
}

// addDamaged reads the unit that holds the offset in a stretch of damage, which may have several. It reports whether there is one.
func (e *explainer) addDamaged() bool {
	if len(e.containers) > 0 && e.containers[0].Definition != nil {
		return e.addDamagedPacket()
	}
	at := e.recoveredAt
	b := e.recovered
	var r *unit.Reading
	aligned := b == nil || at < e.damage.Offset
	if aligned {
		at, r = e.findDamaged()
		b = e.bytesAt(at, int(min(longestUnit, e.damage.Offset+e.damage.Bytes-at)))
	} else {
		r = e.units.Read(b)
		if r != nil {
			aligned = slices.Equal(b, e.bytesAt(at, len(b)))
		}
	}
	if r == nil {
		return false
	}
	part := e.partOf(r, at, func(*unit.Field) bool { return true })
	part.Unchecked = true
	part.Cut = r.Cut
	e.sure = r.Evidence >= unit.Certain
	for _, part := range append([]Part{part}, e.portions(r, b, at)...) {
		for i := 0; !aligned && i < len(part.Fields); i++ {
			part.Fields[i].Marked = nil
		}
		e.Parts = append(e.Parts, part)
	}
	return true
}

// plausible reports whether a reading with little evidence will do where the damage starts.
func (e *explainer) plausible(r *unit.Reading) bool {
	for t := range e.seen {
		if carried := len(e.Parts) > 0; !t.In(r.Root.Stream) && !carried {
			return false
		}
	}
	return r.Exact || len(r.Leaf.Children) == 0
}

func (e *explainer) findDamaged() (start int64, found *unit.Reading) {
	first := max(e.damage.Offset, e.Offset-longestDamage)
	b := e.bytesAt(first, longestDamage+longestUnit)
	for at := first; at <= e.Offset && int(at-first) < len(b); at++ {
		r := e.units.Read(b[at-first:])
		if r == nil {
			continue
		}
		believed := r.Evidence >= unit.Certain || at == e.damage.Offset && e.plausible(r)
		withinFrame := found != nil && found.Root.Carrier && !r.Root.Carrier
		if !believed || withinFrame {
			continue
		}
		start = at
		found = r
		at += int64(max(r.Size, 1)) - 1
	}
	if found != nil && found.Size > 0 && start+int64(found.Size) <= e.Offset && e.damage.Offset != start {
		return 0, nil
	}
	return start, found
}
