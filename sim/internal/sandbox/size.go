package sandbox

import (
	"fmt"

	"go.starlark.net/starlark"
)

// Sizes in bytes, about those of a 64-bit machine.
const (
	headSize = 48
	slotSize = 16
	// A dict or a set starts with a bucket of eight entries.
	tableSize = 512
	// EntrySize is that of one entry of a dict or a set.
	EntrySize = 128
	// bytesPerStep is how much of a string is read or moved in the time of a step.
	bytesPerStep = 64
)

func emptySize(x starlark.Value) int64 {
	switch x.(type) {
	case *starlark.Dict, *starlark.Set:
		return tableSize
	case starlark.Float, starlark.Bool, starlark.NoneType:
		return 0
	}
	return headSize
}

// ownSize returns the size of a value without those that it holds.
func ownSize(x starlark.Value) int64 {
	switch v := x.(type) {
	case starlark.Int:
		if isPlain(v) {
			return 0
		}
		return headSize + MaxBits/8
	case starlark.String, starlark.Bytes:
		return headSize + int64(starlark.Len(v))
	case *starlark.List, starlark.Tuple:
		return headSize + slotSize*int64(starlark.Len(v))
	case *starlark.Dict, *starlark.Set:
		return tableSize + EntrySize*int64(starlark.Len(v))
	}
	return emptySize(x)
}

// each visits what a list, tuple, set or dict holds, until an error.
func each(x starlark.Value, visit func(starlark.Value) error) error {
	switch v := x.(type) {
	case *starlark.List, starlark.Tuple:
		items, _ := v.(starlark.Indexable)
		for i := range items.Len() {
			if err := visit(items.Index(i)); err != nil {
				return err
			}
		}
	case *starlark.Set:
		for item := range v.Elements() {
			if err := visit(item); err != nil {
				return err
			}
		}
	case *starlark.Dict:
		for key, value := range v.Entries() {
			if err := visit(key); err != nil {
				return err
			}
			if err := visit(value); err != nil {
				return err
			}
		}
	}
	return nil
}

// expandedSize is a value written out in full: what it holds counts as often as it is held.
type expandedSize struct{ items, text int64 }

func (w *expandedSize) steps() int64 { return w.items + w.text/bytesPerStep }

func (w *expandedSize) add(x starlark.Value, depth int) error {
	switch v := x.(type) {
	case starlark.String, starlark.Bytes:
		w.text += int64(starlark.Len(v))
	case starlark.Int:
		w.text += 2 * ownSize(v)
	case *starlark.List, starlark.Tuple, *starlark.Dict, *starlark.Set:
		w.items += int64(starlark.Len(v))
		if w.items > MaxSteps {
			return errSteps
		}
		if depth == MaxDepth {
			return errDepth
		}
		return each(v, func(item starlark.Value) error { return w.add(item, depth+1) })
	}
	return nil
}

// read charges for going through a whole value.
func (t *Thread) read(x starlark.Value) error {
	var w expandedSize
	if err := w.add(x, 0); err != nil {
		return err
	}
	return t.charge(w.steps(), 0)
}

// search charges for looking for a value in another.
func (t *Thread) search(in, x starlark.Value) error {
	var w expandedSize
	if err := w.add(x, 0); err != nil {
		return err
	}
	switch in.(type) {
	case starlark.String, starlark.Bytes:
		return t.charge(int64(starlark.Len(in))/bytesPerStep, 0)
	case *starlark.List, starlark.Tuple:
		return t.charge(int64(starlark.Len(in))*(1+min(w.steps(), MaxSteps)), 0)
	}
	return t.charge(w.steps(), 0)
}

// chargeText charges for some bytes, and for writing values out some number of times.
func (t *Thread) chargeText(times, bytes int64, values ...starlark.Value) error {
	// A number and its comma, or an escaped byte, take at most so many bytes.
	const perItem, perByte = 28, 4
	var w expandedSize
	if err := w.add(starlark.Tuple(values), 0); err != nil {
		return err
	}
	return t.charge(w.steps(), bytes+times*min(perItem*w.items+perByte*w.text, MaxMemory+1))
}

// length returns how many items an iterable gives, or more than any limit allows. Anything else gives none.
func length(x starlark.Value) (n int64) {
	items, ok := x.(starlark.Iterable)
	if !ok {
		return 0
	}
	if sequence, ok := x.(starlark.Sequence); ok {
		return int64(min(uint(sequence.Len()), MaxMemory)) // the length of a range can overflow
	}
	for range starlark.Elements(items) {
		n++
		if n > MaxSteps {
			break
		}
	}
	return n
}

// chargeItems charges a step and some bytes for each item of an iterable.
func (t *Thread) chargeItems(x starlark.Value, bytes int64) error {
	n := length(x)
	return t.charge(n, n*bytes)
}

// chargeKeys charges for putting the items of an iterable into a dict or a set.
func (t *Thread) chargeKeys(x starlark.Value) error {
	if err := t.chargeItems(x, EntrySize); err != nil {
		return err
	}
	table, ok := x.(*starlark.Dict)
	if !ok {
		return t.read(x)
	}
	for key := range table.Entries() {
		if err := t.read(key); err != nil {
			return err
		}
	}
	return nil
}

// Census adds up the memory that values keep. A list, dict or set counts once, however many hold it.
type Census struct {
	Bytes int64
	seen  map[starlark.Value]bool
}

var errKept = fmt.Errorf("over the limit of %d MiB of memory", MaxMemory>>20)

// Add counts a value, and reports a total or a nesting that is over its limit.
func (c *Census) Add(x starlark.Value) error { return c.add(x, 0) }

func (c *Census) add(x starlark.Value, depth int) error {
	if x == nil || isPlain(x) {
		return nil
	}
	if depth == MaxDepth {
		return errDepth
	}
	switch x.(type) {
	case *starlark.List, *starlark.Dict, *starlark.Set:
		if c.seen[x] {
			return nil
		}
		if c.seen == nil {
			c.seen = map[starlark.Value]bool{}
		}
		c.seen[x] = true
	}
	c.Bytes += ownSize(x)
	if c.Bytes > MaxMemory {
		return errKept
	}
	var held starlark.Tuple
	switch v := x.(type) {
	case *starlark.Builtin:
		held = starlark.Tuple{v.Receiver()}
	case *starlark.Function:
		for i := range v.NumParams() {
			held = append(held, v.ParamDefault(i))
		}
		for i := range v.NumFreeVars() {
			_, value := v.FreeVar(i)
			held = append(held, value)
		}
	}
	if held != nil {
		x = held
	}
	return each(x, func(item starlark.Value) error { return c.add(item, depth+1) })
}
