package fec

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/internal/avx2"
)

// Viterbi is a streaming soft-decision decoder. A soft symbol is positive for 0
// and negative for 1, and its size is its confidence; 0 is no information.
// Its output does not depend on the chunks in which the symbols come.
type Viterbi struct {
	code *Convolutional
	// A state is the last K − 1 inputs, the oldest in bit 0. A greater metric is likelier.
	metrics, next []int32
	// decisions holds, for each step not yet traced back, a bit for each state: bit 0 of the state before it.
	decisions    []uint64
	words, steps int
	// Bits are given out block at a time, once they lie depth steps back.
	block, depth int
	// Symbols are taken unit at a time, and partial holds those left over.
	unit    int
	partial []int8
	// links, where the kernel is used, stands in for the decisions of the first linked steps.
	links  [][64]uint8
	linked int
}

// NewViterbi returns a decoder that knows nothing of the encoder's state.
func (c *Convolutional) NewViterbi() *Viterbi {
	states := 1 << (c.K - 1)
	v := &Viterbi{code: c, metrics: make([]int32, states), next: make([]int32, states), words: (states + 63) / 64, unit: len(c.Generators)}
	v.depth = (14*c.K + groupSteps - 1) / groupSteps * groupSteps
	v.block = max(4*v.depth, 1<<12/v.words)
	v.decisions = make([]uint64, (v.block+v.depth)*v.words)
	if avx2.Enabled && c.tables != nil {
		v.links = make([][64]uint8, (v.block+v.depth)/groupSteps)
		v.unit = groupSteps * v.unit
	}
	return v
}

// Reset forgets all input.
func (v *Viterbi) Reset() {
	clear(v.metrics)
	v.steps = 0
	v.linked = 0
	v.partial = v.partial[:0]
}

// Decode takes more symbols, and appends the bits that are now settled, one a byte.
func (v *Viterbi) Decode(dst []byte, soft []int8) []byte {
	n := v.unit
	if len(v.partial) > 0 {
		more := min(n-len(v.partial), len(soft))
		v.partial = append(v.partial, soft[:more]...)
		soft = soft[more:]
		if len(v.partial) < n {
			return dst
		}
		dst = v.run(dst, v.partial)
	}
	whole := len(soft) / n * n
	v.partial = append(v.partial[:0], soft[whole:]...)
	return v.run(dst, soft[:whole])
}

// Flush appends the remaining bits, by the likeliest path, and resets the decoder.
func (v *Viterbi) Flush(dst []byte) []byte {
	n := len(v.code.Generators)
	v.advance(v.partial[:len(v.partial)/n*n])
	dst = v.traceBack(dst, v.steps)
	v.Reset()
	return dst
}

func (v *Viterbi) run(dst []byte, soft []int8) []byte {
	n := len(v.code.Generators)
	for len(soft) > 0 {
		steps := min(len(soft)/n, v.block+v.depth-v.steps)
		v.advance(soft[:steps*n])
		soft = soft[steps*n:]
		if v.steps == v.block+v.depth {
			dst = v.traceBack(dst, v.block)
		}
	}
	return dst
}

// advance adds, compares and selects for each step's symbols.
func (v *Viterbi) advance(soft []int8) {
	if v.links != nil && len(soft) >= v.unit {
		v.advanceGroups(soft)
		return
	}
	n := len(v.code.Generators)
	half := len(v.metrics) / 2
	// A branch's metric is the sum of the symbols that it takes for 0.
	var branch [1 << MaxGenerators]int32
	for ; len(soft) > 0; soft, v.steps = soft[n:], v.steps+1 {
		branch[0] = 0
		for i, s := range soft[:n] {
			for k := range 1 << i {
				branch[k], branch[k|1<<i] = branch[k]+int32(s), branch[k]
			}
		}
		decisions := v.decisions[v.steps*v.words:][:v.words]
		clear(decisions)
		for first, group := 0, min(half, 64); first < half; first += group {
			low, high := selectGroup(v.next[first:][:group], v.next[half+first:], v.metrics[2*first:], v.code.butterflies[first:], &branch)
			decisions[first/64] |= low
			decisions[(half+first)/64] |= high << (half % 64)
		}
		v.metrics, v.next = v.next, v.metrics
	}
}

// selectGroup does up to 64 butterflies. Low takes the states whose newest input is 0, and high the others.
func selectGroup(low, high, from []int32, butterflies [][4]uint8, branch *[1 << MaxGenerators]int32) (lowChosen, highChosen uint64) {
	const patterns = 1 << MaxGenerators
	high = high[:len(low)]
	butterflies = butterflies[:len(low)]
	for j := len(low) - 1; j >= 0; j-- {
		odd := from[2*j+1]
		even := from[2*j]
		p := &butterflies[j]
		a := even + branch[p[0]%patterns]
		b := odd + branch[p[1]%patterns]
		low[j] = max(a, b)
		lowChosen = 2*lowChosen + uint64(uint32(a-b)>>31)
		a = even + branch[p[2]%patterns]
		b = odd + branch[p[3]%patterns]
		high[j] = max(a, b)
		highChosen = 2*highChosen + uint64(uint32(a-b)>>31)
	}
	return lowChosen, highChosen
}

// traceBack appends the oldest count bits of the likeliest path, and drops their decisions.
func (v *Viterbi) traceBack(dst []byte, count int) []byte {
	best := slices.Max(v.metrics)
	state := slices.Index(v.metrics, best)
	for i := range v.metrics {
		v.metrics[i] -= best
	}
	dst = slices.Grow(dst, count)[:len(dst)+count]
	out := dst[len(dst)-count:]
	top := v.code.K - 2
	for step := v.steps - 1; step >= v.linked; step-- {
		if step < count {
			out[step] = byte(state >> top)
		}
		state = (state<<1 | int(v.decisions[step*v.words+state>>6]>>(state&63)&1)) & (len(v.metrics) - 1)
	}
	if v.links != nil {
		v.followLinks(out[:min(count, v.linked)], state)
	} else {
		copy(v.decisions, v.decisions[count*v.words:v.steps*v.words])
	}
	v.steps -= count
	return dst
}
