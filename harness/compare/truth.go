package compare

import (
	"bufio"
	"encoding/binary"
	"errors"
	"iter"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Truth is one stream's truth, kept for a decoder whose output comes afterwards and in any
// order. The values lie in a scratch file, and an index of them in memory. It is a [sim.Downlink].
type Truth struct {
	Dictionary *dict.Dictionary
	Stream     string
	// Ends holds the offset at which each unit ends.
	Ends []int64

	entries []entry
	byType  map[*dict.Record][]int
	zones   zones
	values  int64
	// carried marks the fields that some record has.
	carried map[*dict.Field]bool
	// undescribed says that it was written with a dictionary that is not known, and may have been an older one.
	undescribed bool
	// constants has a record of each type that holds only what tells it from the others.
	constants map[*dict.Record]*sim.Record
	// wraps lists where a counter starts again, and counters holds each type's latest.
	wraps    []wrap
	counters map[*dict.Field]int64

	file   *os.File
	writer *bufio.Writer
	size   int64
	buffer []byte
	// bare is the record that is being written.
	bare sim.Record
}

type entry struct {
	record                *dict.Record
	offset, time          int64 // in bytes and µs
	at                    int64 // in the file
	length                int32
	damage                sim.Damage
	afterLoss, unanchored bool
}

type wrap struct {
	record *dict.Record
	field  string
	offset int64
}

// NewTruth returns an empty truth, whose file lies in a folder until it is closed.
func NewTruth(d *dict.Dictionary, stream, scratch string) (*Truth, error) {
	file, err := os.CreateTemp(scratch, "truth-")
	if err != nil {
		return nil, err
	}
	return &Truth{
		Dictionary: d, Stream: stream, file: file, writer: bufio.NewWriterSize(file, 256<<10),
		byType: map[*dict.Record][]int{}, counters: map[*dict.Field]int64{}, carried: map[*dict.Field]bool{},
		constants: map[*dict.Record]*sim.Record{},
	}, nil
}

// Close removes the file.
func (t *Truth) Close() error { return errors.Join(t.file.Close(), os.Remove(t.file.Name())) }

// Send implements [sim.Downlink].
func (t *Truth) Send(u sim.Unit) error {
	var from int64
	if len(t.Ends) > 0 {
		from = t.Ends[len(t.Ends)-1]
	}
	if len(u.Bytes) > 0 {
		t.Ends = append(t.Ends, from+int64(len(u.Bytes)))
	}
	if u.Damage != sim.Intact {
		t.AddZone(Zone{From: from, To: from + int64(len(u.Bytes)), Damage: u.Damage})
	}
	return nil
}

// AddZone adds a zone. Those with damage must come in order.
func (t *Truth) AddZone(z Zone) { t.zones.add(z) }

// Zones returns the zones with damage, in order, and then the others.
func (t *Truth) Zones() []Zone { return t.zones.all() }

func (z *zones) all() []Zone {
	all := slices.Clone(z.damaged)
	for _, offset := range slices.Sorted(maps.Keys(z.gaps)) {
		all = append(all, Zone{From: offset, To: offset})
	}
	return all
}

// Truth implements [sim.Downlink].
func (t *Truth) Truth(_ string, r *sim.Record) error {
	b := binary.AppendUvarint(t.buffer[:0], uint64(len(r.Spans)))
	for _, s := range r.Spans {
		b = binary.AppendVarint(binary.AppendVarint(binary.AppendVarint(b, s.Bit), s.Bits), s.Spread)
	}
	t.buffer = t.withoutGiven(r).Stash(b)
	t.byType[r.Type] = append(t.byType[r.Type], len(t.entries))
	t.entries = append(t.entries, entry{
		record:     r.Type,
		offset:     r.Offset,
		time:       r.Time.UnixMicro(),
		at:         t.size,
		length:     int32(len(t.buffer)),
		damage:     r.Damage,
		afterLoss:  r.AfterLoss,
		unanchored: r.Unanchored,
	})
	t.size += int64(len(t.buffer))
	if r.AfterLoss || r.Damage != sim.Intact {
		t.AddZone(Zone{From: r.Offset, To: r.Offset})
	}
	t.noteConstants(r)
	for i := range r.Values {
		f := &r.Type.Fields[i]
		codes := r.Values[i].Codes
		if r.Values[i].Present && !t.carried[f] {
			t.carried[f] = true
		}
		if !f.Report && r.Damage == sim.Intact {
			t.values += value{record: r, index: i}.counted()
		}
		if f.Wraps && len(codes) > 0 {
			if 2*codes[0] < t.counters[f] { // a record that is out of order goes back less
				t.wraps = append(t.wraps, wrap{record: r.Type, field: f.Name, offset: r.Offset})
			}
			t.counters[f] = codes[0]
		}
	}
	_, err := t.writer.Write(t.buffer)
	return err
}

// withoutGiven leaves out what the instruments gave, which a user's decoder is not compared with. It would be most of what is read back.
func (t *Truth) withoutGiven(r *sim.Record) *sim.Record {
	t.bare.Time = r.Time
	t.bare.Values = append(t.bare.Values[:0], r.Values...)
	for i := range t.bare.Values {
		t.bare.Values[i].Given = nil
	}
	return &t.bare
}

func (t *Truth) load(i int) (*sim.Record, error) {
	e := &t.entries[i]
	b := make([]byte, e.length)
	if err := t.writer.Flush(); err != nil {
		return nil, err
	}
	if _, err := t.file.ReadAt(b, e.at); err != nil {
		return nil, err
	}
	r := sim.NewRecord(e.record)
	spans, n := binary.Uvarint(b)
	next := func() (v int64) {
		b = b[n:]
		v, n = binary.Varint(b)
		return v
	}
	for range spans {
		r.Spans = append(r.Spans, sim.Span{Bit: next(), Bits: next(), Spread: next()})
	}
	for k := range r.Values { // growing them as they fill would take most of the time
		if count := e.record.Fields[k].Count; count > 1 && count <= len(b) {
			r.Values[k].Codes = make([]int64, 0, count)
		}
	}
	r.Unstash(b[n:])
	r.Offset = e.offset
	r.Damage = e.damage
	r.AfterLoss = e.afterLoss
	r.Unanchored = e.unanchored
	return r, nil
}

// Types returns the record types that it holds, in the dictionary's order.
func (t *Truth) Types() []*dict.Record {
	return slices.DeleteFunc(slices.Clone(t.Dictionary.Records), func(r *dict.Record) bool { return t.byType[r] == nil })
}

// Records yields, in order, the records that start in some bytes of the stream.
func (t *Truth) Records(from, to int64) iter.Seq2[*sim.Record, error] {
	return func(yield func(*sim.Record, error) bool) {
		for i := range t.entries {
			if offset := t.entries[i].offset; from <= offset && offset < to && !yield(t.load(i)) {
				return
			}
		}
	}
}

func (e *entry) header() *sim.Record {
	return &sim.Record{Type: e.record, Offset: e.offset, Time: time.UnixMicro(e.time).UTC()}
}
