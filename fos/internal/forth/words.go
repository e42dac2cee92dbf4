package forth

import (
	"slices"
	"strconv"
	"strings"
)

// The tokens that the compiler lays down. All but the first two have a cell after them.
const (
	tokenExit = iota
	tokenDo
	tokenLiteral
	tokenJump
	tokenUnless
	tokenLoop
)

func builtIn() []Word {
	return slices.Concat([]Word{
		tokenExit:    {Name: "EXIT", Run: func(f *Forth) { f.next = f.pop(&f.returns) }},
		tokenDo:      taking(2, "", func(f *Forth, v []uint16) { f.push(&f.returns, v...) }),
		tokenLiteral: {Run: func(f *Forth) { f.Push(f.inline()) }},
		tokenJump:    {Run: func(f *Forth) { f.next = f.inline() }},
		tokenUnless: taking(1, "", func(f *Forth, v []uint16) {
			if to := f.inline(); v[0] == 0 {
				f.next = to
			}
		}),
		tokenLoop: taking(1, "", (*Forth).loop),
	}, stackWords(), arithmeticWords(), memoryWords(), terminalWords(), definingWords())
}

// taking is a word that is given the top n of the stack, the deepest first.
func taking(n int, name string, run func(f *Forth, v []uint16)) Word {
	return Word{Name: name, Run: func(f *Forth) {
		var v [3]uint16
		for i := n - 1; i >= 0; i-- {
			v[i] = f.pop(&f.data)
		}
		if f.failure == "" {
			run(f, v[:n])
		}
	}}
}

// loop goes round again until the index crosses the limit, which lets a loop run over addresses above 0x7FFF.
func (f *Forth) loop(by []uint16) {
	to := f.inline()
	index := f.pop(&f.returns)
	limit := f.pop(&f.returns)
	if past := int(index-limit) + int(int16(by[0])); 0 <= past && past <= 0xFFFF {
		f.push(&f.returns, limit, index+by[0])
		f.next = to
	}
}

func stackWords() []Word {
	shuffle := func(name string, n int, order ...int) Word {
		return taking(n, name, func(f *Forth, v []uint16) {
			for _, i := range order {
				f.Push(v[i])
			}
		})
	}
	index := func(name string, below int) Word {
		return Word{Name: name, Run: func(f *Forth) {
			if f.returns.depth < below {
				f.fail("no DO")
			} else {
				f.Push(f.returns.cells[f.returns.depth-below])
			}
		}}
	}
	return []Word{
		shuffle("DUP", 1, 0, 0), shuffle("DROP", 1), shuffle("SWAP", 2, 1, 0), shuffle("OVER", 2, 0, 1, 0), shuffle("ROT", 3, 1, 2, 0),
		shuffle("2DUP", 2, 0, 1, 0, 1), shuffle("2DROP", 2), index("I", 1), index("J", 3),
		taking(1, ">R", func(f *Forth, v []uint16) { f.push(&f.returns, v[0]) }),
		{Name: "R>", Run: func(f *Forth) { f.Push(f.pop(&f.returns)) }},
		{Name: "PAUSE", Run: func(f *Forth) { f.steps = 0 }},
	}
}

// Flag returns 1 for true, as the FORTHs of the time did.
func Flag(on bool) uint16 {
	if on {
		return 1
	}
	return 0
}

func arithmeticWords() []Word {
	unary := func(name string, op func(a uint16) uint16) Word {
		return taking(1, name, func(f *Forth, v []uint16) { f.Push(op(v[0])) })
	}
	binary := func(name string, op func(a, b uint16) uint16) Word {
		return taking(2, name, func(f *Forth, v []uint16) { f.Push(op(v[0], v[1])) })
	}
	signed := func(name string, op func(a, b int16) int16) Word {
		return binary(name, func(a, b uint16) uint16 { return uint16(op(int16(a), int16(b))) })
	}
	dividing := func(name string, n int, op func(product, divisor int) int) Word {
		return taking(n, name, func(f *Forth, v []uint16) {
			product := 1
			for _, factor := range v[:n-1] {
				product *= int(int16(factor))
			}
			if v[n-1] == 0 {
				f.fail("zero divisor")
			} else {
				f.Push(uint16(op(product, int(int16(v[n-1])))))
			}
		})
	}
	quotient := func(a, b int) int { return a / b }
	return []Word{
		binary("+", func(a, b uint16) uint16 { return a + b }), binary("-", func(a, b uint16) uint16 { return a - b }),
		binary("*", func(a, b uint16) uint16 { return a * b }),
		dividing("/", 2, quotient), dividing("*/", 3, quotient), dividing("MOD", 2, func(a, b int) int { return a % b }),
		signed("MIN", func(a, b int16) int16 { return min(a, b) }), signed("MAX", func(a, b int16) int16 { return max(a, b) }),
		binary("AND", func(a, b uint16) uint16 { return a & b }), binary("OR", func(a, b uint16) uint16 { return a | b }),
		binary("XOR", func(a, b uint16) uint16 { return a ^ b }),
		binary("=", func(a, b uint16) uint16 { return Flag(a == b) }), binary("U<", func(a, b uint16) uint16 { return Flag(a < b) }),
		binary("<", func(a, b uint16) uint16 { return Flag(int16(a) < int16(b)) }), binary(">", func(a, b uint16) uint16 { return Flag(int16(a) > int16(b)) }),
		unary("0=", func(a uint16) uint16 { return Flag(a == 0) }), unary("NOT", func(a uint16) uint16 { return Flag(a == 0) }),
		unary("0<", func(a uint16) uint16 { return a >> 15 }), unary("NEGATE", func(a uint16) uint16 { return -a }),
		unary("ABS", func(a uint16) uint16 { return uint16(max(int16(a), -int16(a))) }),
		unary("1+", func(a uint16) uint16 { return a + 1 }), unary("1-", func(a uint16) uint16 { return a - 1 }),
		unary("2*", func(a uint16) uint16 { return a << 1 }), unary("2/", func(a uint16) uint16 { return uint16(int16(a) >> 1) }),
	}
}

func memoryWords() []Word {
	return []Word{
		taking(1, "@", func(f *Forth, v []uint16) { f.Push(f.machine.Read(v[0])) }),
		taking(2, "!", func(f *Forth, v []uint16) { f.machine.Write(v[1], v[0]) }),
		taking(2, "+!", func(f *Forth, v []uint16) { f.machine.Write(v[1], f.machine.Read(v[1])+v[0]) }),
		taking(1, "C@", func(f *Forth, v []uint16) { f.Push(f.readByte(v[0])) }),
		taking(2, "C!", func(f *Forth, v []uint16) { f.writeByte(v[1], v[0]) }),
	}
}

func terminalWords() []Word {
	show := func(f *Forth, n int64) { f.print(strings.ToUpper(strconv.FormatInt(n, f.base)) + " ") }
	return []Word{
		taking(1, ".", func(f *Forth, v []uint16) { show(f, int64(int16(v[0]))) }),
		taking(1, "U.", func(f *Forth, v []uint16) { show(f, int64(v[0])) }),
		taking(1, "?", func(f *Forth, v []uint16) { show(f, int64(int16(f.machine.Read(v[0])))) }),
		taking(1, "EMIT", func(f *Forth, v []uint16) { f.machine.Emit(byte(v[0])) }),
		{Name: "HEX", Run: func(f *Forth) { f.base = 16 }},
		{Name: "DECIMAL", Run: func(f *Forth) { f.base = 10 }},
	}
}
