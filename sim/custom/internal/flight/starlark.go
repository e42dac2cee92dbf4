package flight

import (
	"errors"
	"fmt"

	"go.starlark.net/starlark"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// sizeOf returns about how much memory some values take in a script.
func sizeOf(values []dict.Reading) (size int) {
	const each = 48
	for _, value := range values {
		size += each
		if value.IsText() {
			size += len(value.String())
		}
	}
	return size
}

// readingsOf returns the elements of a list, or else one value.
func readingsOf(v starlark.Value) ([]dict.Reading, error) {
	items := starlark.Tuple{v}
	switch list := v.(type) {
	case starlark.Tuple:
		items = list
	case *starlark.List:
		items = nil
		for item := range list.Elements() {
			items = append(items, item)
		}
	}
	readings := make([]dict.Reading, len(items))
	for k, item := range items {
		switch x := item.(type) {
		case starlark.Bool:
			readings[k] = dict.BoolOf(bool(x))
		case starlark.Float:
			readings[k] = dict.FloatOf(float64(x))
		case starlark.String:
			readings[k] = dict.TextOf(string(x))
		case starlark.Bytes:
			readings[k] = dict.BlockOf([]byte(x))
		case starlark.Int:
			readings[k] = dict.FloatOf(float64(x.Float()))
			if n, ok := x.Int64(); ok {
				readings[k] = dict.IntOf(n)
			} else if n, ok := x.Uint64(); ok {
				readings[k] = dict.UintOf(n)
			}
		default:
			return nil, fmt.Errorf("expected a number, a string, or a list of them, found %s", item.Type())
		}
	}
	return readings, nil
}

// asBlock takes a list of numbers for the bytes of a block, where that is what a field holds.
func asBlock(f *dict.Field, values []dict.Reading) []dict.Reading {
	if f.Kind != dict.Bytes || f.IsList(true) {
		return values
	}
	b := make([]byte, len(values))
	for k, value := range values {
		n, whole := value.Uint()
		if !whole || n > 0xFF {
			return values
		}
		b[k] = byte(n)
	}
	return []dict.Reading{dict.BlockOf(b)}
}

// commandValue returns a script's cmd.
func commandValue(o *order) starlark.Value {
	cmd := &names{kind: "cmd", names: []string{"name", "args", "bytes"}}
	args := &names{kind: "args"}
	for i := 0; o.layout != nil && i < len(o.layout.Fields); i++ {
		f := &o.layout.Fields[i]
		var value starlark.Value = starlark.None
		if readings, ok := o.field(f.Name); ok {
			value = signal.ScriptField(f, readings)
		}
		args.names = append(args.names, f.Name)
		args.values = append(args.values, value)
	}
	var name starlark.Value = starlark.None
	if o.name != "" {
		name = starlark.String(o.name)
	}
	bytes := make(starlark.Tuple, len(o.unit))
	for k, b := range o.unit {
		bytes[k] = starlark.MakeInt(int(b))
	}
	cmd.values = starlark.Tuple{name, args, bytes}
	cmd.Freeze()
	return cmd
}

// names has values that a script reads as attributes, or as items where a name needs that.
type names struct {
	kind   string
	names  []string
	values starlark.Tuple
}

func (n *names) Attr(name string) (starlark.Value, error) {
	i, ok := dict.FindName(name, n.names)
	if !ok {
		return nil, text.Unknown(n.kind+" attribute", name, n.names)
	}
	return n.values[i], nil
}

// Get implements [starlark.Mapping].
func (n *names) Get(key starlark.Value) (starlark.Value, bool, error) {
	name, _ := starlark.AsString(key)
	i, ok := dict.FindName(name, n.names)
	if !ok {
		return nil, false, nil
	}
	return n.values[i], true, nil
}

func (n *names) AttrNames() []string   { return n.names }
func (n *names) String() string        { return n.kind }
func (n *names) Type() string          { return n.kind }
func (n *names) Freeze()               { n.values.Freeze() }
func (n *names) Truth() starlark.Bool  { return true }
func (n *names) Hash() (uint32, error) { return 0, errors.New("unhashable type: " + n.kind) }
