package sandbox

import "go.starlark.net/syntax"

// What can be told of an expression's value from how it is written. Each test errs towards false.

// lookDown is how many levels of an expression are looked at.
const lookDown = 6

type kind int

const (
	unknown kind = iota
	number
	float
)

func kindOf(e syntax.Expr, levels int) kind {
	if levels == 0 {
		return unknown
	}
	switch x := unparen(e).(type) {
	case *syntax.Literal:
		switch x.Token {
		case syntax.FLOAT:
			return float
		case syntax.INT:
			return number
		}
	case *syntax.UnaryExpr:
		if x.Op == syntax.MINUS || x.Op == syntax.PLUS {
			return max(number, kindOf(x.X, levels-1))
		}
	case *syntax.BinaryExpr:
		left := kindOf(x.X, levels-1)
		right := kindOf(x.Y, levels-1)
		switch x.Op {
		case syntax.SLASH:
			return float
		case syntax.SLASHSLASH, syntax.LTLT, syntax.GTGT:
			return max(number, left, right)
		case syntax.PLUS, syntax.MINUS, syntax.AMP, syntax.PIPE, syntax.CIRCUMFLEX:
			return max(left, right)
		case syntax.PERCENT:
			return left
		case syntax.STAR: // a whole number may repeat a list
			if left == float || right == float {
				return float
			}
			return min(left, right)
		}
	}
	return unknown
}

func isNumber(e syntax.Expr) bool { return kindOf(e, lookDown) != unknown }
func isFloat(e syntax.Expr) bool  { return kindOf(e, lookDown) == float }

func isShortInt(e syntax.Expr) (short bool) {
	if literal, ok := e.(*syntax.Literal); ok {
		_, short = literal.Value.(int64)
	}
	return short
}

// addsLittle reports a side of a sum with which the result cannot grow.
func addsLittle(e syntax.Expr) bool { return isShortInt(e) || isFloat(e) }

// isSmall reports a number, None, or a short string that is written out.
func isSmall(e syntax.Expr) bool {
	switch x := e.(type) {
	case *syntax.Literal:
		return len(x.Raw) <= bytesPerStep
	case *syntax.Ident:
		return x.Name == "None"
	}
	return isNumber(e)
}
