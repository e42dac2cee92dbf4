package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The rows of Viterbi64's tables.
const (
	branchRows = 0
	tagRows    = 8
	linkRows   = 12
)

// viterbi64 keeps all 64 metrics in four registers. Package fec describes their order, and the tables.
func viterbi64() {
	kernel("Viterbi64", "func(metrics *[64]int16, tables *[14][32]uint8, soft *int8, links *[64]uint8, groups int)",
		"Viterbi64 does one or more groups of four steps of a K=7, rate 1/2 code whose generators have both end taps.",
		"It changes all metrics by the same amount, to keep them in range.")
	metrics := pointer("metrics")
	tables := pointer("tables")
	soft := pointer("soft")
	links := pointer("links")
	groups := integer("groups")
	table := func(row int) operand.Mem { return tables.Offset(row * vector) }
	var kept [4]reg.VecVirtual
	for i := range kept {
		kept[i] = load(metrics.Offset(i * vector))
	}
	nibble := load(words(0x000F_000F))
	repeat("group", groups, 1, func() {
		sums, odd := branchMetrics(soft)
		var m [4]reg.VecVirtual
		for i := range m {
			m[i] = op(build.VPSUBW, table(tagRows+i), op2(build.VPOR, nibble, kept[i]))
		}
		var drift reg.VecVirtual
		for step := range 4 {
			var from [2][2]reg.VecVirtual // by the second oldest input, then by the oldest
			for oldest := range 2 {
				if a, b := m[oldest], m[2+oldest]; step < 3 {
					from[0][oldest], from[1][oldest] = op(build.VPUNPCKLWD, b, a), op(build.VPUNPCKHWD, b, a)
				} else {
					from[0][oldest], from[1][oldest] = lowHalves(a, b), highHalves(a, b)
				}
			}
			for i, from := range from {
				branch := op(build.VPSHUFB, table(branchRows+2*step+i), sums[step/2])
				added := branch
				taken := branch
				to := [2]reg.VecVirtual{build.YMM(), build.YMM()}
				if step == 3 { // the drift goes out with the last branch metrics
					added = op(build.VPSUBW, drift, branch)
					taken = op(build.VPADDW, drift, branch)
					to = [2]reg.VecVirtual{kept[i], kept[2+i]}
				}
				build.VPMAXSW(op(build.VPADDW, added, from[0]), op(build.VPSUBW, taken, from[1]), to[0])
				build.VPMAXSW(op(build.VPSUBW, taken, from[0]), op(build.VPADDW, added, from[1]), to[1])
				m[i], m[2+i] = to[0], to[1]
			}
			if step == 1 { // early, so that nothing waits for it
				drift = op2(build.VPOR, odd, op2(build.VPANDN, op(build.VPBROADCASTW, m[0].AsX()), nibble))
			}
		}
		for newest := range 2 {
			tags := op(build.VPACKUSWB, op2(build.VPAND, nibble, kept[2*newest+1]), op2(build.VPAND, nibble, kept[2*newest]))
			build.VMOVDQU(op2(build.VPOR, table(linkRows+1), op(build.VPSHUFB, tags, load(table(linkRows)))), links.Offset(newest*vector))
		}
		advance(soft, 8)
		advance(links, 2*vector)
	})
	for i, m := range kept {
		build.VMOVDQU(m, metrics.Offset(i*vector))
	}
	finish()
}

// branchMetrics returns 8 × (±a ± b) for the symbols a and b of four steps, two steps a register. A
// step's are all odd multiples of 8 or all even, and odd is 8 if the four steps add up to an odd one.
func branchMetrics(soft operand.Mem) (sums [2]reg.VecVirtual, odd reg.VecVirtual) {
	// One factor of the multiplication must be unsigned, so 128 is added to the symbols and its share taken out again.
	symbols := op2(build.VPXOR, words(0x8080_8080), op(build.VPBROADCASTQ, soft))
	signs, shares := constant("signs", 0x08F8_0808, 0xF8F8_F808), constant("shares", 0x0000_0800, 0xF800_0000)
	for i := range sums {
		first := 0x0100_0100 + 0x0404_0404*uint32(i)
		pairs := op(build.VPSHUFB, constant(fmt.Sprint("pairs", i), first, first, first+0x0202_0202, first+0x0202_0202), symbols)
		sums[i] = op(build.VPSUBW, shares, op(build.VPMADDUBSW, signs, pairs))
	}
	odd = op2(build.VPXOR, sums[0], sums[1])
	return sums, op2(build.VPAND, words(0x0008_0008), op2(build.VPXOR, odd, op(build.VPSHUFD, operand.U8(0b01_00_11_10), odd)))
}

// quarters writes a step of the block decoder for each shape of its trellis. A register holds four states of four quarters.
func quarters() {
	quarterStep("Butterflies", "neither the oldest nor the newest input is known", 2, 2)
	quarterStep("Merge", "the newest input is known", 2, 1)
	quarterStep("Split", "the oldest input is known", 1, 2)
	quarterStep("Carry", "both the oldest and the newest input are known", 1, 1)
}

// quarterStep writes a step in which the oldest and newest inputs can each take one value or two.
func quarterStep(name, when string, oldests, newests int) {
	kernel(name, "func(next, metrics, decisions *uint64, patterns *uint8, n int, branches *[64][4]uint64, oldest, newest int)",
		fmt.Sprintf("%s is a step of the block decoder in which %s.", name, when), "N is a multiple of 32.")
	next := pointer("next")
	low := pointer("metrics")
	decisions := pointer("decisions")
	patterns := pointer("patterns")
	n := integer("n")
	branches := pointer("branches")
	oldest := integer("oldest")
	newest := integer("newest")
	from := [2]operand.Mem{low, {Base: build.GP64()}}
	build.LEAQ(low.Idx(n, 8), from[1].Base)
	build.SHLQ(operand.U8(5), oldest)
	build.SHLQ(operand.U8(5), newest)
	repeat("group", n, 32, func() {
		word, none := zero(), zero()
		for j := range 8 {
			row := build.GP64()
			build.MOVBQZX(patterns.Offset(4*j), row)
			build.SHLQ(operand.U8(5), row)
			var in, out [2]reg.VecVirtual
			for i := range oldests {
				in[i] = load(from[i].Offset(j * vector))
			}
			for i := range newests {
				if i > 0 {
					build.XORQ(newest, row)
				}
				a := op(build.VPADDW, branches.Idx(row, 1), in[0])
				out[i] = a
				if oldests == 1 {
					continue
				}
				other := build.GP64()
				build.MOVQ(row, other)
				build.XORQ(oldest, other)
				out[i] = op(build.VPMAXSW, a, op(build.VPADDW, branches.Idx(other, 1), in[1]))
				// The mean of a word and a mask shifts the mask's bit in from the top.
				word = op(build.VPAVGW, op(build.VPCMPEQW, a, out[i]), word)
				if newests == 1 {
					word = op(build.VPAVGW, none, word)
				}
			}
			if newests == 2 {
				even, odd := op(build.VPUNPCKLQDQ, out[1], out[0]), op(build.VPUNPCKHQDQ, out[1], out[0])
				out[0], out[1] = lowHalves(even, odd), highHalves(even, odd)
			}
			for i := range newests {
				build.VMOVDQU(out[i], next.Offset((newests*j+i)*vector))
			}
		}
		if oldests == 2 {
			build.VMOVDQU(word, decisions)
			advance(decisions, vector)
			advance(from[1], 8*vector)
		}
		advance(low, 8*vector)
		advance(next, newests*8*vector)
		advance(patterns, 32)
	})
	finish()
}
