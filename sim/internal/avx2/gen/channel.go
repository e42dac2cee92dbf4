package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Both kernels follow their plain versions in package channel operation for operation, so that they round alike.

const (
	less        = operand.U8(0x11)
	lessOrEqual = operand.U8(0x12)
)

func add(a reg.VecVirtual, b operand.Op) reg.VecVirtual { return op(build.VADDPS, b, a) }
func sub(a reg.VecVirtual, b operand.Op) reg.VecVirtual { return op(build.VSUBPS, b, a) }
func mul(a reg.VecVirtual, b operand.Op) reg.VecVirtual { return op(build.VMULPS, b, a) }
func and(a reg.VecVirtual, b operand.Op) reg.VecVirtual { return op2(build.VPAND, b, a) }
func xor(a reg.VecVirtual, b operand.Op) reg.VecVirtual { return op2(build.VPXOR, b, a) }

// broadcast loads a float32 parameter into every place.
func broadcast(name string) reg.VecVirtual {
	parameter, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return op(build.VBROADCASTSS, parameter.Addr)
}

// total folds 32 sums in halves, and returns the result in every place.
func total(sums [4]reg.VecVirtual) reg.VecVirtual {
	v := add(add(sums[0], sums[2]), add(sums[1], sums[3]))
	v = add(v, op3(build.VPERM2I128, operand.U8(1), v, v))
	v = add(v, op(build.VPSHUFD, operand.U8(0b01_00_11_10), v))
	return add(v, op(build.VPSHUFD, operand.U8(0b10_11_00_01), v))
}

func quantize() {
	build.TEXT("Quantize", 0, "func(soft *[256]int8, block *[1024]byte, spike float32)")
	build.Pragma("noescape")
	build.Doc("Quantize scales a block of float32 symbols to soft ones. What is over spike times the sum of their sizes does not count for the gain.")
	const vectors = 256 / 8
	soft := pointer("soft")
	block := pointer("block")
	values := build.AllocLocal((vectors + 1) * vector)
	aligned := operand.Mem{Base: build.GP64()}
	build.LEAQ(values.Offset(vector-1), aligned.Base)
	build.ANDQ(operand.I8(-vector), aligned.Base)
	// each goes through the block four vectors at a time.
	each := func(label string, body func(at func(m operand.Mem, i int) operand.Mem)) {
		offset := build.GP64()
		build.XORQ(offset, offset)
		build.Label(label)
		body(func(m operand.Mem, i int) operand.Mem {
			if m == soft {
				return m.Idx(offset, 1)
			}
			return m.Idx(offset, 4).Offset(i * vector)
		})
		build.ADDQ(operand.U8(vector), offset)
		build.CMPQ(offset, operand.U32(256))
		build.JNE(operand.LabelRef(label))
	}
	magnitude, scale := load(words(signBit-1)), load(floats(1.0/256))

	sums, infinity := [4]reg.VecVirtual{zero(), zero(), zero(), zero()}, load(floats(float32(math.Inf(1))))
	each("sum", func(at func(operand.Mem, int) operand.Mem) {
		for i, sum := range sums {
			if i%2 == 0 { // the blocks to come may be in another core's cache
				build.PREFETCHT0(at(block, i+2*vectors))
			}
			v := load(at(block, i))
			size := and(v, magnitude)
			finite := op(build.VCMPPS, less, infinity, size)
			build.VMOVDQA(and(v, finite), at(aligned, i))
			build.VADDPS(mul(and(size, finite), scale), sum, sum)
		}
	})
	limit := mul(total(sums), broadcast("spike"))

	kept := [4]reg.VecVirtual{zero(), zero(), zero(), zero()}
	count := zero()
	none := zero()
	each("keep", func(at func(operand.Mem, int) operand.Mem) {
		var counted [4]reg.VecVirtual
		for i, sum := range kept {
			size := mul(and(magnitude, at(aligned, i)), scale)
			size = and(size, op(build.VCMPPS, lessOrEqual, limit, size))
			build.VADDPS(size, sum, sum)
			counted[i] = op(build.VPCMPGTD, none, size)
		}
		build.VPSUBD(op(build.VPADDD, op(build.VPADDD, counted[0], counted[1]), op(build.VPADDD, counted[2], counted[3])), count, count)
	})
	counts := total([4]reg.VecVirtual{op(build.VCVTDQ2PS, count), none, none, none})
	gain := op(build.VDIVPS, op(build.VMAXPS, floats(0x1p-120), total(kept)), mul(counts, floats(32.0/256)))

	least := load(floats(-127))
	most := load(floats(127))
	order := load(constant("packedOrder", 0, 4, 1, 5, 2, 6, 3, 7))
	each("scale", func(at func(operand.Mem, int) operand.Mem) {
		var v [4]reg.VecVirtual
		for i := range v {
			v[i] = op(build.VCVTPS2DQ, op(build.VMINPS, most, op(build.VMAXPS, least, mul(gain, at(aligned, i)))))
		}
		packed := op(build.VPACKSSWB, op(build.VPACKSSDW, v[3], v[2]), op(build.VPACKSSDW, v[1], v[0]))
		build.VMOVDQU(op(build.VPERMD, packed, order), at(soft, 0))
	})
	finish()
}

// polynomial has the constant term first.
func polynomial(x reg.VecVirtual, terms ...float32) reg.VecVirtual {
	y := load(floats(terms[len(terms)-1]))
	for i := len(terms) - 2; i >= 0; i-- {
		y = add(mul(y, x), floats(terms[i]))
	}
	return y
}

func addNoise() {
	kernel("AddNoise", "func(symbols *byte, groups int, state *[4][8]uint32, scale float32)",
		"AddNoise adds Gaussian noise of deviation scale × √2 to one or more groups of 16 float32 symbols.")
	symbols := pointer("symbols")
	groups := integer("groups")
	state := pointer("state")
	scale := broadcast("scale")
	var s [4]reg.VecVirtual
	for i := range s {
		s[i] = load(state.Offset(i * vector))
	}
	left := func(v reg.VecVirtual, n uint8) reg.VecVirtual { return op(build.VPSLLD, operand.U8(n), v) }
	rotate := func(v reg.VecVirtual, n uint8) reg.VecVirtual {
		return op2(build.VPOR, left(v, n), op(build.VPSRLD, operand.U8(32-n), v))
	}
	draw := func() reg.VecVirtual {
		word, shifted := op(build.VPADDD, s[0], rotate(op(build.VPADDD, s[0], s[3]), 7)), left(s[1], 9)
		third, fourth := xor(s[2], s[0]), xor(s[3], s[1])
		build.VPXOR(third, s[1], s[1])
		build.VPXOR(fourth, s[0], s[0])
		build.VPXOR(third, shifted, s[2])
		build.VMOVDQA(rotate(fourth, 11), s[3])
		return word
	}
	// The radii of a run are worked out before its angles: the processor overlaps short chains of instructions better than one long one.
	const run = 16
	radii := build.AllocLocal(run * vector)
	repeat("run", groups, run, func() {
		count := build.GP64()
		at := operand.Mem{Base: build.GP64()}
		angles := build.GP64()
		build.MOVQ(operand.U32(run), count)
		build.CMPQ(groups, count)
		build.CMOVQLT(groups, count)
		build.MOVQ(count, angles)
		build.LEAQ(radii, at.Base)
		repeat("radius", count, 1, func() {
			rootHalf := floats(math.Sqrt2 / 2)
			u := op(build.VPSUBD, rootHalf, op(build.VCVTDQ2PS, op2(build.VPOR, words(1), op(build.VPSRLD, operand.U8(1), draw()))))
			exponent := op(build.VCVTDQ2PS, op(build.VPSUBD, words(31), op(build.VPSRAD, operand.U8(23), u)))
			m := op(build.VPADDD, rootHalf, and(u, words(1<<23-1)))
			t := op(build.VDIVPS, add(m, floats(1)), sub(m, floats(1)))
			build.VMOVDQU(add(mul(t, polynomial(mul(t, t), -4, -4.0/3, -4.0/5, -4.0/7)), mul(exponent, floats(-2*math.Ln2))), at)
			advance(at, vector)
		})
		build.LEAQ(radii, at.Base)
		repeat("angle", angles, 1, func() {
			radius, word := mul(op(build.VSQRTPS, at), scale), draw()
			x := mul(op(build.VCVTDQ2PS, left(word, 2)), floats(math.Pi/4/(1<<31)))
			square := mul(x, x)
			sin, cos := mul(x, polynomial(square, 1, -1.0/6, 1.0/120, -1.0/5040)), polynomial(square, 1, -1.0/2, 1.0/24, -1.0/720)
			for i, v := range []reg.VecVirtual{xor(add(cos, sin), and(word, words(signBit))), xor(sub(cos, sin), and(left(word, 1), words(signBit)))} {
				build.VMOVDQU(add(mul(v, radius), symbols.Offset(i*vector)), symbols.Offset(i*vector))
			}
			advance(at, vector)
			advance(symbols, 2*vector)
		})
	})
	for i, s := range s {
		build.VMOVDQU(s, state.Offset(i*vector))
	}
	finish()
}
