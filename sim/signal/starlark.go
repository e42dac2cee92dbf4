package signal

import (
	"go.starlark.net/starlark"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// scriptValue returns a reading as a script sees it: a state by its label, a block in hexadecimal, and no reading as None.
func scriptValue(r dict.Reading) starlark.Value {
	switch r.Kind() {
	case dict.NoReading:
		return starlark.None
	case dict.BoolReading:
		return starlark.Bool(r.Float() != 0)
	case dict.IntReading:
		n, _ := r.Int()
		return starlark.MakeInt64(n)
	case dict.UintReading:
		n, _ := r.Uint()
		return starlark.MakeUint64(n)
	case dict.FloatReading:
		return starlark.Float(r.Float())
	}
	return starlark.String(r.String())
}

// ScriptField returns a field's elements as a script sees them: in a list, if the field is one.
func ScriptField(f *dict.Field, elements []dict.Reading) starlark.Value {
	if !f.IsList(true) && len(elements) == 1 {
		return scriptValue(elements[0])
	}
	items := make([]starlark.Value, len(elements))
	for k, r := range elements {
		items[k] = scriptValue(r)
	}
	return starlark.NewList(items)
}
