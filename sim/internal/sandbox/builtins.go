package sandbox

import (
	"math/bits"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// call is a built-in function or method about to be called. Its args include those given by name.
type call struct {
	*Thread
	receiver starlark.Value
	args     starlark.Tuple
}

func (c call) arg(i int) starlark.Value {
	if i < len(c.args) {
		return c.args[i]
	}
	return starlark.None
}

// string returns an argument if it is a string, or else "".
func (c call) string(i int) string {
	s, _ := starlark.AsString(c.arg(i))
	return s
}

func (c call) eachArg(charge func(starlark.Value) error) error { return each(c.args, charge) }

// copies is the cost of a function that makes so many bytes for each item of its arguments.
func copies(bytes int64) func(call) error {
	return func(c call) error {
		return c.eachArg(func(x starlark.Value) error { return c.chargeItems(x, bytes) })
	}
}

func reads(c call) error  { return c.eachArg(c.read) }
func prints(c call) error { return c.chargeText(1, 0, c.args...) }
func hashes(c call) error { return c.eachArg(c.chargeKeys) }
func nothing(call) error  { return nil }
func compares(c call) error {
	if err := copies(0)(c); err != nil {
		return err
	}
	return reads(c)
}

// functionCosts holds the cost of each of Starlark's functions that can take more than a step.
var functionCosts = map[string]func(call) error{
	"list": copies(slotSize + 8), "tuple": copies(slotSize + 8), "reversed": copies(slotSize + 8), "enumerate": copies(headSize + 3*slotSize),
	"min": compares, "max": compares, "set": hashes, "dict": hashes, "hash": reads, "float": reads,
	"str": printsOrKeeps, "repr": prints, "print": prints, "fail": prints,
	"any": copies(0), "all": copies(0),
	"bytes": func(c call) error { return c.charge(length(c.arg(0)), ownSize(c.arg(0))+length(c.arg(0))) },
	"int": func(c call) error {
		if len(c.string(0)) > 2*MaxBits {
			return errBits
		}
		return nil
	},
	"zip": func(c call) error {
		rows := int64(MaxMemory)
		for _, x := range c.args {
			rows = min(rows, length(x))
		}
		cells := rows * int64(len(c.args))
		return c.charge(cells, cells*(headSize+slotSize))
	},
	"sorted": func(c call) error {
		var w expandedSize
		if err := w.add(c.arg(0), 0); err != nil {
			return err
		}
		n := length(c.arg(0))
		return c.charge(max(n, w.steps())*int64(bits.Len64(uint64(n))/4+1), 3*slotSize*n)
	},
	"getattr": nothing,
}

func printsOrKeeps(c call) error {
	if _, same := c.arg(0).(starlark.String); same {
		return nil
	}
	return prints(c)
}

func (c call) stringMethod(name, s string) error {
	n := int64(len(s))
	switch name {
	case "join":
		items, ok := c.arg(0).(starlark.Iterable)
		if !ok {
			return nil
		}
		for item := range starlark.Elements(items) {
			if err := c.charge(1, n+int64(max(starlark.Len(item), 0))); err != nil {
				return err
			}
		}
		return nil
	case "replace":
		times := int64(strings.Count(s, c.string(0)))
		if most, err := starlark.AsInt32(c.arg(2)); err == nil && most >= 0 {
			times = min(times, int64(most))
		}
		return c.charge(n/bytesPerStep, n+times*int64(len(c.string(1))))
	case "format":
		fields := int64(strings.Count(s, "{") - strings.Count(s, "{}")) // each of these may name the same value again
		return c.chargeText(1+fields, n, c.args...)
	case "split", "rsplit", "splitlines":
		pieces := 1 + n/2
		if separator := c.string(0); name == "splitlines" {
			pieces = 1 + int64(strings.Count(s, "\n"))
		} else if separator != "" {
			pieces = 1 + int64(strings.Count(s, separator))
		}
		return c.charge(n/bytesPerStep, pieces*3*slotSize)
	case "lower", "upper", "title", "capitalize":
		return c.charge(n/8, 2*n)
	case "startswith", "endswith", "removeprefix", "removesuffix":
		return reads(c)
	case "elems", "elem_ords", "codepoints", "codepoint_ords":
		return nil
	}
	return c.charge(n/bytesPerStep*int64(1+len(c.string(0))/bytesPerStep), 0)
}

func (c call) method(name string) error {
	n := int64(starlark.Len(c.receiver))
	switch receiver := c.receiver.(type) {
	case starlark.String:
		return c.stringMethod(name, string(receiver))
	case *starlark.List:
		switch name {
		case "extend":
			return copies(slotSize + 8)(c)
		case "index", "remove":
			return c.search(receiver, c.arg(0))
		case "insert", "pop":
			if len(c.args) > 0 {
				return c.charge(n*slotSize/(16*bytesPerStep), 0) // moving is quicker than reading
			}
		}
	case *starlark.Dict, *starlark.Set:
		switch name {
		case "get", "pop", "setdefault", "add", "discard", "remove":
			return c.read(c.arg(0))
		case "keys", "values", "items":
			return c.charge(n, n*(headSize+slotSize))
		case "update":
			return hashes(c)
		case "clear":
			return c.charge(n, 0)
		case "popitem":
			return nil
		}
		if err := c.chargeKeys(receiver); err != nil {
			return err
		}
		return hashes(c)
	}
	return nil
}

// meteredMethods names the methods of Starlark's own types, but for append, whose cost the steps bound.
var meteredMethods = func() map[string]bool {
	names := map[string]bool{}
	for _, owner := range []starlark.HasAttrs{starlark.String(""), starlark.NewList(nil), starlark.NewDict(0), starlark.NewSet(0)} {
		for _, name := range owner.AttrNames() {
			names[name] = name != "append"
		}
	}
	return names
}()

// metered returns a built-in that is charged for before it is called.
func metered(b *starlark.Builtin, cost func(call) error) *starlark.Builtin {
	return starlark.NewBuiltin(b.Name(), func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
		c := call{Thread: threadOf(thread), receiver: b.Receiver(), args: args[:len(args):len(args)]}
		for _, pair := range named {
			c.args = append(c.args, pair[1])
		}
		if c.receiver != nil || slices.ContainsFunc(c.args, func(x starlark.Value) bool { return !isPlain(x) }) {
			if err := cost(c); err != nil {
				return nil, err
			}
		}
		result, err := b.CallInternal(thread, args, named)
		if err != nil {
			return nil, err
		}
		if b.Name() == "getattr" {
			return meteredMethod(result), nil
		}
		return result, checkBits(result)
	})
}

// meteredMethod returns any other value than a method as it is.
func meteredMethod(x starlark.Value) starlark.Value {
	b, ok := x.(*starlark.Builtin)
	if !ok || b.Receiver() == nil {
		return x
	}
	return metered(b, func(c call) error { return c.method(b.Name()) }).BindReceiver(b.Receiver())
}

// meteredBuiltins stand before Starlark's own.
var meteredBuiltins = func() starlark.StringDict {
	all := starlark.StringDict{
		"sum": starlark.NewBuiltin("sum", sum),
		meterFunction: starlark.NewBuiltin(meterFunction, func(thread *starlark.Thread, _ *starlark.Builtin, _ starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
			return (*meter)(threadOf(thread)), nil
		}),
	}
	for name, cost := range functionCosts {
		if b, ok := starlark.Universe[name].(*starlark.Builtin); ok {
			all[name] = metered(b, cost)
		}
	}
	return all
}()

func sum(thread *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (total starlark.Value, err error) {
	var items starlark.Iterable
	if err := starlark.UnpackPositionalArgs(b.Name(), args, named, 1, &items); err != nil {
		return nil, err
	}
	if err := threadOf(thread).chargeItems(items, 0); err != nil {
		return nil, err
	}
	total = starlark.MakeInt(0)
	for item := range starlark.Elements(items) {
		if total, err = starlark.Binary(syntax.PLUS, total, item); err != nil {
			return nil, err
		}
	}
	return total, checkBits(total)
}
