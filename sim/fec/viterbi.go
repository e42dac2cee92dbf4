package fec

import "slices"

// Viterbi is a streaming soft-decision decoder. A soft symbol is positive for 0
// and negative for 1, and its size is its confidence; 0 is no information.
// Its output does not depend on the chunks in which the symbols come.
type Viterbi struct {
	code *Convolutional
	// A state is the last K − 1 inputs, the newest in bit 0. A greater metric is likelier.
	metrics, next []int32
	// decisions holds, for each step not yet traced back, a bit for each state: the top bit of the state before it.
	decisions    []uint64
	words, steps int
	// Bits are given out block at a time, once they lie depth steps back.
	block, depth int
	partial      []int8
}

// NewViterbi returns a decoder that knows nothing of the encoder's state.
func (c *Convolutional) NewViterbi() *Viterbi {
	states := 1 << (c.K - 1)
	v := &Viterbi{code: c, metrics: make([]int32, states), next: make([]int32, states), words: (states + 63) / 64, depth: 14 * c.K}
	v.block = max(4*v.depth, 1<<12/v.words)
	v.decisions = make([]uint64, (v.block+v.depth)*v.words)
	return v
}

// Reset forgets all input.
func (v *Viterbi) Reset() {
	clear(v.metrics)
	v.steps, v.partial = 0, v.partial[:0]
}

// Decode takes more symbols, and appends the bits that are now settled, one a byte.
func (v *Viterbi) Decode(dst []byte, soft []int8) []byte {
	n := len(v.code.Generators)
	if len(v.partial) > 0 {
		more := min(n-len(v.partial), len(soft))
		if v.partial, soft = append(v.partial, soft[:more]...), soft[more:]; len(v.partial) < n {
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
	dst = v.traceBack(dst, v.steps)
	v.Reset()
	return dst
}

func (v *Viterbi) run(dst []byte, soft []int8) []byte {
	n := len(v.code.Generators)
	for len(soft) > 0 {
		steps := min(len(soft)/n, v.block+v.depth-v.steps)
		v.advance(soft[:steps*n])
		if soft = soft[steps*n:]; v.steps == v.block+v.depth {
			dst = v.traceBack(dst, v.block)
		}
	}
	return dst
}

// advance adds, compares and selects for each step's symbols.
func (v *Viterbi) advance(soft []int8) {
	n, states := len(v.code.Generators), len(v.metrics)
	var branch [1 << MaxGenerators]int32
	for ; len(soft) > 0; soft, v.steps = soft[n:], v.steps+1 {
		branch[0] = 0
		for i, s := range soft[:n] {
			for k := range 1 << i {
				branch[k], branch[k|1<<i] = branch[k]+int32(s), branch[k]-int32(s)
			}
		}
		decisions := v.decisions[v.steps*v.words:][:v.words]
		low, high := v.metrics[:states/2], v.metrics[states/2:]
		next, fromLow, fromHigh := v.next, v.code.outputs[:states], v.code.outputs[states:]
		var word uint64
		for state := range next {
			a := low[state>>1] + branch[fromLow[state]%(1<<MaxGenerators)]
			b := high[state>>1] + branch[fromHigh[state]%(1<<MaxGenerators)]
			next[state] = max(a, b)
			if word |= uint64(uint32(a-b)>>31) << (state & 63); state&63 == 63 {
				decisions[state>>6], word = word, 0
			}
		}
		if states < 64 {
			decisions[0] = word
		}
		v.metrics, v.next = v.next, v.metrics
	}
}

// traceBack appends the oldest count bits of the likeliest path, and drops their decisions.
func (v *Viterbi) traceBack(dst []byte, count int) []byte {
	best := slices.Max(v.metrics)
	state := slices.Index(v.metrics, best)
	for i := range v.metrics {
		v.metrics[i] -= best
	}
	dst = slices.Grow(dst, count)[:len(dst)+count]
	out, top := dst[len(dst)-count:], v.code.K-2
	for step := v.steps - 1; step >= 0; step-- {
		if step < count {
			out[step] = byte(state & 1)
		}
		state = state>>1 | int(v.decisions[step*v.words+state>>6]>>(state&63)&1)<<top
	}
	copy(v.decisions, v.decisions[count*v.words:v.steps*v.words])
	v.steps -= count
	return dst
}
