package dict

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// Formula is a calculation in postfix order, as XTCE's MathOperationCalibrator has it. A field that is absent reads as NaN.
type Formula []Term

// Term is one step of a [Formula]. It applies an Operator; or else it pushes the
// raw number that is being calibrated, another Field, or failing those the Number.
type Term struct {
	// Operator is one of XTCE 1.2's MathOperatorsType, or >>>. Angles are in radians.
	Operator string `json:"operator,omitempty"`
	This     bool   `json:"this,omitempty"`
	Field    string `json:"field,omitempty"`
	// Raw takes the Field before its calibration.
	Raw    bool    `json:"raw,omitempty"`
	Number float64 `json:"number,omitempty"`
}

// deepestStack is the most numbers that a formula may hold at once.
const deepestStack = 32

func (f Formula) apply(x float64, s scope) float64 {
	var room [deepestStack]float64
	stack := room[:0]
	for _, t := range f {
		top := len(stack) - 1
		switch {
		case t.This:
			stack = append(stack, x)
		case t.Field != "":
			stack = append(stack, s.read(t.Field, t.Raw).Float())
		case t.Operator == "":
			stack = append(stack, t.Number)
		case t.Operator == "swap":
			stack[top-1], stack[top] = stack[top], stack[top-1]
		case t.Operator == "drop":
			stack = stack[:top]
		case t.Operator == "dup":
			stack = append(stack, stack[top])
		case t.Operator == "over":
			stack = append(stack, stack[top-1])
		case unary(t.Operator) != nil:
			stack[top] = unary(t.Operator)(stack[top])
		default:
			stack[top-1], _ = binaryOperation(t.Operator, stack[top-1], stack[top])
			stack = stack[:top]
		}
	}
	return stack[0]
}

// check makes sure that apply neither runs out of numbers nor leaves any over.
func (f Formula) check() error {
	depth := 0
	for _, t := range f {
		takes, gives := 0, 1
		_, isBinary := binaryOperation(t.Operator, 0, 0)
		switch {
		case count(t.Operator != "", t.This, t.Field != "", t.Number != 0) > 1 || !finite(t.Number):
			return errors.New("a term of its formula must be one operator, field or finite number")
		case t.Operator == "":
		case t.Operator == "swap":
			takes, gives = 2, 2
		case t.Operator == "drop":
			takes, gives = 1, 0
		case t.Operator == "dup":
			takes, gives = 1, 2
		case t.Operator == "over":
			takes, gives = 2, 3
		case unary(t.Operator) != nil:
			takes = 1
		case isBinary:
			takes = 2
		default:
			return fmt.Errorf("its formula has the unknown operator %.40q", t.Operator)
		}
		if depth < takes {
			return fmt.Errorf("its formula has too few numbers for %s", t.Operator)
		}
		depth += gives - takes
		if depth > deepestStack {
			return fmt.Errorf("its formula holds more than %d numbers at once", deepestStack)
		}
	}
	if depth != 1 {
		return fmt.Errorf("its formula leaves %d numbers, not 1", depth)
	}
	return nil
}

func (f Formula) String() string {
	words := make([]string, len(f))
	for i, t := range f {
		switch {
		case t.This:
			words[i] = "code"
		case t.Field != "" || t.Operator != "":
			words[i] = t.Field + t.Operator
		default:
			words[i] = FloatOf(t.Number).String()
		}
	}
	return strings.Join(words, " ")
}

func unary(operator string) func(float64) float64 {
	switch operator {
	case "ln":
		return math.Log
	case "log":
		return math.Log10
	case "e^x":
		return math.Exp
	case "1/x":
		return func(x float64) float64 { return 1 / x }
	case "x!":
		return func(x float64) float64 { return math.Gamma(x + 1) }
	case "sin":
		return math.Sin
	case "cos":
		return math.Cos
	case "tan":
		return math.Tan
	case "asin":
		return math.Asin
	case "acos":
		return math.Acos
	case "atan":
		return math.Atan
	case "sinh":
		return math.Sinh
	case "cosh":
		return math.Cosh
	case "tanh":
		return math.Tanh
	case "asinh":
		return math.Asinh
	case "acosh":
		return math.Acosh
	case "atanh":
		return math.Atanh
	case "abs":
		return math.Abs
	case "int":
		return math.Trunc
	case "!":
		return func(x float64) float64 { return float64(count(x == 0)) }
	case "~":
		return func(x float64) float64 { return float64(^wholePart(x)) }
	}
	return nil
}

// binaryOperation applies an operator to a and to b, which was pushed after it.
func binaryOperation(operator string, a, b float64) (result float64, known bool) {
	switch operator {
	case "+":
		return a + b, true
	case "-":
		return a - b, true
	case "*":
		return a * b, true
	case "/":
		return a / b, true
	case "%":
		return math.Mod(a, b), true
	case "div":
		return math.Trunc(a / b), true
	case "^":
		return math.Pow(a, b), true
	case "y^x":
		return math.Pow(b, a), true
	case "atan2":
		return math.Atan2(b, a), true
	case "min":
		return min(a, b), true
	case "max":
		return max(a, b), true
	case "<<":
		return float64(wholePart(a) << uint64(wholePart(b))), true
	case ">>":
		return float64(wholePart(a) >> uint64(wholePart(b))), true
	case ">>>":
		return float64(uint64(wholePart(a)) >> uint64(wholePart(b))), true
	case "&":
		return float64(wholePart(a) & wholePart(b)), true
	case "|":
		return float64(wholePart(a) | wholePart(b)), true
	case "xor":
		return float64(wholePart(a) ^ wholePart(b)), true
	case "&&":
		return float64(count(a != 0 && b != 0)), true
	case "||":
		return float64(count(a != 0 || b != 0)), true
	case "==", "!=", "<", "<=", ">", ">=":
		return float64(count(Comparison(operator).holds(FloatOf(a), FloatOf(b)))), true
	}
	return 0, false
}

// wholePart is 0 for what no int64 holds, which machines would convert differently.
func wholePart(x float64) int64 {
	whole, _ := FloatOf(math.Trunc(x)).Int()
	return whole
}

// count returns how many are true.
func count(conditions ...bool) (n int) {
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}
