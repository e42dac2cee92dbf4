package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// combine multiplies by looking up each nibble of a row in the symbol's own table. A register's
// halves hold the low and the high nibbles of 16 columns, and are added at the end.
func combine() {
	kernel("Combine", "func(sum *[32]byte, products *[256][32]byte, rows *[64]byte, symbols *byte, n, stride int)",
		"Combine sums n rows over GF(256), each times a symbol. There is at least one, and the symbols are stride apart.")
	sum := pointer("sum")
	products := pointer("products")
	rows := pointer("rows")
	symbols := pointer("symbols")
	n := integer("n")
	stride := integer("stride")
	sums := [2][2]reg.VecVirtual{{zero(), zero()}, {zero(), zero()}}
	build.Label("pair")
	for i, sums := range sums {
		symbol := build.GP64()
		build.MOVBQZX(symbols, symbol)
		build.SHLQ(operand.U8(5), symbol)
		table := load(products.Idx(symbol, 1))
		for half, sum := range sums {
			build.VPXOR(op(build.VPSHUFB, rows.Offset((2*i+half)*vector), table), sum, sum)
		}
		build.ADDQ(stride, symbols.Base)
		if i == 0 {
			build.DECQ(n)
			build.JZ(operand.LabelRef("done"))
		}
	}
	advance(rows, 4*vector)
	build.DECQ(n)
	build.JNZ(operand.LabelRef("pair"))
	build.Label("done")
	first, second := op2(build.VPXOR, sums[0][0], sums[1][0]), op2(build.VPXOR, sums[0][1], sums[1][1])
	build.VMOVDQU(op2(build.VPXOR, lowHalves(first, second), highHalves(first, second)), sum)
	finish()
}
