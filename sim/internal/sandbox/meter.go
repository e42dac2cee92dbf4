package sandbox

import (
	"errors"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// meter is a thread as its rewritten program sees it.
type meter Thread

func (*meter) String() string        { return "meter" }
func (*meter) Type() string          { return "meter" }
func (*meter) Freeze()               {}
func (*meter) Truth() starlark.Bool  { return true }
func (*meter) Hash() (uint32, error) { return 0, errors.New("unhashable type: meter") }

// Binary implements [starlark.HasBinary].
func (m *meter) Binary(how syntax.Token, x starlark.Value, _ starlark.Side) (starlark.Value, error) {
	if how == asPlace || how != asSpread && isPlain(x) {
		return x, nil
	}
	switch t := (*Thread)(m); how {
	case asRead:
		return x, t.read(x)
	case asMade:
		return x, t.charge(0, ownSize(x))
	case asSpread:
		return x, t.chargeItems(x, 2*slotSize)
	default:
		return &operand{Value: x, thread: t, inPlace: how == inPlace}, nil
	}
}

// isPlain reports a value on which no operator is costly.
func isPlain(x starlark.Value) bool {
	switch x := x.(type) {
	case starlark.Float, starlark.Bool, starlark.NoneType:
		return true
	case starlark.Int:
		_, fits := x.Int64()
		return fits
	}
	return false
}

// operand is a value on its way into an operator, or to have a method taken from it. No program can hold one.
type operand struct {
	starlark.Value
	thread  *Thread
	inPlace bool
}

// Binary implements [starlark.HasBinary].
func (o *operand) Binary(op syntax.Token, other starlark.Value, side starlark.Side) (starlark.Value, error) {
	if wrapped, ok := other.(*operand); ok {
		other = wrapped.Value
	}
	x, y := o.Value, other
	if side == starlark.Right {
		x, y = y, x
	}
	if o.inPlace {
		_, isList := x.(*starlark.List)
		_, isDict := x.(*starlark.Dict)
		_, iterable := y.(starlark.Iterable)
		_, mapping := y.(*starlark.Dict)
		switch {
		case op == syntax.PLUS && isList && iterable:
			return x, o.thread.callMethod(x, "extend", y)
		case op == syntax.PIPE && isDict && mapping:
			return x, o.thread.callMethod(x, "update", y)
		}
	}
	return o.thread.binary(op, x, y)
}

func (t *Thread) binary(op syntax.Token, x, y starlark.Value) (starlark.Value, error) {
	if err := t.chargeOperator(op, x, y); err != nil {
		return nil, err
	}
	result, err := starlark.Binary(op, x, y)
	if err != nil {
		return nil, err
	}
	return result, checkBits(result)
}

func checkBits(x starlark.Value) error {
	if n, ok := x.(starlark.Int); ok && !isPlain(n) && n.BigInt().BitLen() > MaxBits {
		return errBits
	}
	return nil
}

func (t *Thread) chargeOperator(op syntax.Token, x, y starlark.Value) error {
	_, numberFirst := x.(starlark.Int)
	switch format, isString := x.(starlark.String); {
	case op == syntax.STAR && numberFirst && !isInt(y):
		return t.chargeOperator(op, y, x)
	case op == syntax.STAR && !numberFirst:
		n, ok := y.(starlark.Int)
		if !ok || n.Sign() <= 0 {
			return nil
		}
		times, fits := n.Int64()
		if !fits || times > MaxMemory {
			times = MaxMemory + 1
		}
		return t.charge(0, headSize+(ownSize(x)-emptySize(x))*times)
	case op == syntax.PERCENT && isString:
		// Each of these may name the same value again.
		return t.chargeText(1+int64(strings.Count(string(format), "%(")), int64(len(format)), y)
	case op == syntax.PLUS || numberFirst:
		return t.charge(0, ownSize(x)+ownSize(y))
	}
	return each(starlark.Tuple{x, y}, t.chargeKeys)
}

func isInt(x starlark.Value) bool {
	_, ok := x.(starlark.Int)
	return ok
}

// Has implements [starlark.Container].
func (o *operand) Has(x starlark.Value) (bool, error) {
	if err := o.thread.search(o.Value, x); err != nil {
		return false, err
	}
	found, err := starlark.Binary(syntax.IN, x, o.Value)
	return err == nil && bool(found.Truth()), err
}

// Attr implements [starlark.HasAttrs].
func (o *operand) Attr(name string) (starlark.Value, error) {
	owner, ok := o.Value.(starlark.HasAttrs)
	if !ok {
		return nil, nil
	}
	attr, err := owner.Attr(name)
	return meteredMethod(attr), err
}

// AttrNames implements [starlark.HasAttrs].
func (o *operand) AttrNames() []string {
	if owner, ok := o.Value.(starlark.HasAttrs); ok {
		return owner.AttrNames()
	}
	return nil
}

func (t *Thread) callMethod(owner starlark.Value, name string, arg starlark.Value) error {
	method, err := (&operand{Value: owner}).Attr(name)
	if err == nil {
		_, err = starlark.Call(&t.starlark, method, starlark.Tuple{arg}, nil)
	}
	return err
}
