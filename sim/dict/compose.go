package dict

import "fmt"

// A Supplier gives a record its values, as [Record.Compose] comes to each place in the layout.
type Supplier interface {
	// Supply adds a field's next elements to its value, or its next string or block. The fields before it have theirs.
	// It may add nothing where [Record.Build] would supply the value.
	Supply(field int, room Room) error
	// Repetitions says how many times a group is sent that fills the rest of the unit.
	Repetitions(g *Group) int
}

// Room is what a layout leaves for a field at one place.
type Room struct {
	// Codes is how many must be sent. If Free, any number up to that will do.
	Codes int
	Free  bool
	// Lacks is how many bits the first byte of a block is short of.
	Lacks int
}

// Compose fills empty values, one for each field, with what the layout asks of a supplier. [Record.Build] can then make the unit.
func (r *Record) Compose(values []Value, s Supplier) error {
	w := walker{size: endless, fills: true, supplier: s}
	return w.placeAll(r, values)
}

// supply asks for the codes of a stretch, and makes it as long as they are if it is free.
func (w *walker) supply(i int, s *stretch) error {
	f := &w.record.Fields[i]
	if most := 8 * w.record.Size; w.reach > most || w.sent > 2*most+64 {
		return fmt.Errorf("it takes more than the %d bytes that it may have", w.record.Size)
	}
	room := Room{Codes: s.count, Lacks: s.lacks, Free: f.Free()}
	if room.Free {
		room.Codes = f.Count
	}
	if err := w.supplier.Supply(i, room); err != nil {
		return err
	}
	if room.Free {
		s.count = len(w.pending(i))
	}
	return nil
}

// Free reports an array, string or block whose size no other field tells: it ends with its text, or with the unit.
func (f *Field) Free() bool {
	l := f.layout()
	return l.Count != nil && l.Count.Rest || l.Size != nil && l.Size.Rest || f.Characters != nil && f.Characters.Varies
}

// In works out an amount that is not the rest, from a record's values. It may be negative.
func (a *Amount) In(r *Record, values []Value) (int, error) {
	return a.in(scope{record: r, values: values, element: latest})
}
