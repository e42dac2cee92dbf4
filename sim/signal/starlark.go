package signal

import (
	"go.starlark.net/starlark"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// ScriptField returns a field's elements as a script sees them: in a list, if the field is one.
func ScriptField(f *dict.Field, elements []dict.Reading) starlark.Value {
	if !f.IsList(true) && len(elements) == 1 {
		return ValueOf(elements[0])
	}
	items := make([]starlark.Value, len(elements))
	for k, r := range elements {
		items[k] = ValueOf(r)
	}
	return starlark.NewList(items)
}
