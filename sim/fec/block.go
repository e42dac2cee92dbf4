package fec

import (
	"encoding/binary"
	"math/bits"

	"github.com/flatsat-sim/flatsat/sim/internal/avx2"
)

// A block is decoded as four quarters at once, each in 16 bits of a word.
const (
	lanes    = 4
	laneOnes = 0x0001_0001_0001_0001
	laneTops = laneOnes << 15
	// laneMiddle is where the zero state's metric is held. No other can be 2¹⁴ from it, except with
	// more than four generators and a long code, for which the symbols are halved.
	laneMiddle = laneOnes << 14
	// Each quarter starts so many steps early, and ends so many late. Both are multiples of 64.
	leadIn, leadOut = 192, 192
)

// BlockViterbi is a soft-decision decoder for whole blocks, some of whose bits may be known. It is
// made for long codes and feedback decoding: a known bit halves the work while it is in the register.
type BlockViterbi struct {
	code *Convolutional
	// A state is the unknown ones of the last K − 1 inputs, the newest in bit 0. A greater metric is likelier.
	metrics, next []uint64
	// decisions holds a bit for each step, state and quarter, as decisionAt places it: 1 if the input that left the register was 0.
	decisions []uint64
	stages    [64]stage
	patterns  map[int][]uint8
	soft      []int8
	sums      [1 << MaxGenerators]uint64
	// branches gives the metrics of a butterfly by its pattern, for the oldest and newest inputs 00, 10, 01 and 11.
	branches [1 << MaxGenerators][4]uint64
	// vectors gives the metrics of four butterflies in a row by the pattern of the first, for the kernels.
	vectors *[1 << MaxGenerators][4]uint64
}

// group is how many butterflies share four words of decisions, and fill eight vectors.
const group = 32

// decisionAt returns the word, and the bit within a lane, for a butterfly and its newest input.
func decisionAt(j, newest int) (word, bit int) { return j>>5<<2 | j&3, j>>1&14 | newest }

// stage is the shape of the trellis at one step.
type stage struct {
	// oldest and newest are 1 if that input is unknown, and otherwise 0.
	oldest, newest int
	// patterns holds the symbols for each value of the unknown inputs between those two.
	patterns []uint8
}

// NewBlockViterbi returns a decoder that knows nothing of the encoder's state at either end of a block.
func (c *Convolutional) NewBlockViterbi() *BlockViterbi {
	states := 1 << (c.K - 1)
	return &BlockViterbi{
		code: c, metrics: make([]uint64, states), next: make([]uint64, states), patterns: map[int][]uint8{}, vectors: new([1 << MaxGenerators][4]uint64),
	}
}

// Decode finds the likeliest data, whose length must be a multiple of 32 bytes, from soft symbols as
// [Viterbi] takes them. Pinned marks the bits of every eight bytes, read as a big-endian word, that are known
// to be as data has them. Symbols past the data's end make its last bits surer; after gives the known bits there.
func (v *BlockViterbi) Decode(data []byte, soft []int8, pinned uint64, after []byte) {
	if len(data)%(8*lanes) != 0 {
		panic("fec: a block must be a multiple of 32 bytes")
	}
	quarter := 8 * len(data) / lanes
	words := max(len(v.metrics)/16, 4)
	steps := leadIn + quarter + leadOut
	if len(v.decisions) < steps*words {
		v.decisions = make([]uint64, steps*words)
	}
	v.plan(pinned)
	v.removeKnown(soft, pinned, data, after)
	for i := range v.metrics {
		v.metrics[i] = laneMiddle
	}
	for step := range steps {
		v.step(&v.stages[step%64], v.weigh(step-leadIn, quarter), v.decisions[step*words:][:words])
		v.metrics, v.next = v.next, v.metrics
	}
	for i := 0; i < len(data); i += 8 {
		binary.BigEndian.PutUint64(data[i:], binary.BigEndian.Uint64(data[i:])&pinned)
	}
	v.traceBack(data, steps, words)
}

func (v *BlockViterbi) plan(pinned uint64) {
	oldest := 1 << (v.code.K - 1)
	for step := range v.stages {
		free := int(bits.RotateLeft64(^pinned, step+1) & uint64(2*oldest-1))
		between := free &^ (oldest | 1)
		if v.patterns[between] == nil {
			patterns := make([]uint8, 1<<bits.OnesCount(uint(between)))
			for i, register := 0, 0; i < len(patterns); i, register = i+1, (register-between)&between {
				patterns[i] = v.code.outputs[register]
			}
			v.patterns[between] = patterns
		}
		v.stages[step] = stage{oldest: free / oldest, newest: free & 1, patterns: v.patterns[between]}
	}
}

// removeKnown takes the known bits' share out of the symbols. The code is linear, so those bits are then all 0.
func (v *BlockViterbi) removeKnown(soft []int8, pinned uint64, data, after []byte) {
	n := len(v.code.Generators)
	outputs := v.code.outputs
	register := 0
	v.soft = v.soft[:0]
	for step := range min(len(soft)/n, 8*(len(data)+len(after))) {
		var b byte
		if step/8 < len(data) {
			b = data[step/8]
		} else {
			b = after[step/8-len(data)]
		}
		register = (register<<1 | int(b>>(7-step%8))&int(pinned>>(63-step%64)&1)) & (len(outputs) - 1)
		for i, s := range soft[step*n:][:n] {
			s = max(s, -127)
			if n*v.code.K > 64 {
				s /= 2
			}
			v.soft = append(v.soft, s*(1-2*int8((outputs[register]^outputs[0])>>i&1)))
		}
	}
}

// weigh works out a step's branch metrics by their patterns. A lane may borrow from the next here, since every sum with a state's metric is in range.
func (v *BlockViterbi) weigh(step, quarter int) []uint64 {
	n := len(v.code.Generators)
	sums := &v.sums
	sums[0] = laneMiddle - v.metrics[0]
	for i := range n {
		var symbols uint64
		for lane := range lanes {
			if at := (lane*quarter+step)*n + i; at >= 0 && at < len(v.soft) {
				symbols += uint64(int64(v.soft[at])) << (16 * lane)
			}
		}
		for k := range 1 << i {
			sums[k], sums[k|1<<i] = sums[k]+symbols, sums[k]-symbols
		}
	}
	return sums[:1<<n]
}

// kernels is indexed by whether the oldest and the newest inputs are unknown.
var kernels = [2][2]func(next, metrics, decisions *uint64, patterns *uint8, n int, branches *[64][4]uint64, oldest, newest int){
	{avx2.Carry, avx2.Split}, {avx2.Merge, avx2.Butterflies},
}

// step works out the next metrics.
func (v *BlockViterbi) step(s *stage, sums, decisions []uint64) {
	outputs := v.code.outputs
	wide := len(s.patterns) >= group
	oldest := int(outputs[len(outputs)/2] ^ outputs[0])
	newest := int(outputs[1] ^ outputs[0])
	if wide && avx2.Enabled {
		second := int(s.patterns[1] ^ s.patterns[0])
		third := int(s.patterns[2] ^ s.patterns[0])
		for p, sum := range sums {
			sum = (sum + laneTops) ^ laneTops // which pays back what the lanes borrowed
			v.vectors[p][0] = sum
			v.vectors[p^second][1] = sum
			v.vectors[p^third][2] = sum
			v.vectors[p^second^third][3] = sum
		}
		kernels[s.oldest][s.newest](&v.next[0], &v.metrics[0], &decisions[0], &s.patterns[0], len(s.patterns), v.vectors, oldest, newest)
		return
	}
	for p := range sums {
		v.branches[p] = [4]uint64{sums[p] + laneTops, sums[p^oldest], sums[p^newest] + laneTops, sums[p^oldest^newest]}
	}
	if wide && s.oldest&s.newest == 1 {
		butterflies(v.next, v.metrics, decisions, s.patterns, &v.branches)
	} else {
		v.narrowStep(s, decisions)
	}
}

// greater returns the greater of a and b in each lane, and a lane's top bit where that is a. A comes with its top bits set.
func greater(a, b uint64) (metric, chosen uint64) {
	difference := a - b
	chosen = difference & laneTops
	return b + difference&(chosen-chosen>>15), chosen
}

// butterflies adds, compares and selects where no bit that enters or leaves the register is known.
// It is unrolled by the 16 states that share a word of decisions.
func butterflies(next, metrics, decisions []uint64, patterns []uint8, branches *[1 << MaxGenerators][4]uint64) {
	n := len(patterns)
	for word := range n / 8 {
		j := word/4*group + word%4
		out := (*[58]uint64)(next[2*j:])
		low := (*[29]uint64)(metrics[j:])
		high := (*[29]uint64)(metrics[n+j:])
		p := (*[29]uint8)(patterns[j:])
		var d uint64
		b := &branches[p[0]%(1<<MaxGenerators)]
		d = survive(&out[0], low[0]+b[0], high[0]+b[1], d)
		d = survive(&out[1], low[0]+b[2], high[0]+b[3], d)
		b = &branches[p[4]%(1<<MaxGenerators)]
		d = survive(&out[8], low[4]+b[0], high[4]+b[1], d)
		d = survive(&out[9], low[4]+b[2], high[4]+b[3], d)
		b = &branches[p[8]%(1<<MaxGenerators)]
		d = survive(&out[16], low[8]+b[0], high[8]+b[1], d)
		d = survive(&out[17], low[8]+b[2], high[8]+b[3], d)
		b = &branches[p[12]%(1<<MaxGenerators)]
		d = survive(&out[24], low[12]+b[0], high[12]+b[1], d)
		d = survive(&out[25], low[12]+b[2], high[12]+b[3], d)
		b = &branches[p[16]%(1<<MaxGenerators)]
		d = survive(&out[32], low[16]+b[0], high[16]+b[1], d)
		d = survive(&out[33], low[16]+b[2], high[16]+b[3], d)
		b = &branches[p[20]%(1<<MaxGenerators)]
		d = survive(&out[40], low[20]+b[0], high[20]+b[1], d)
		d = survive(&out[41], low[20]+b[2], high[20]+b[3], d)
		b = &branches[p[24]%(1<<MaxGenerators)]
		d = survive(&out[48], low[24]+b[0], high[24]+b[1], d)
		d = survive(&out[49], low[24]+b[2], high[24]+b[3], d)
		b = &branches[p[28]%(1<<MaxGenerators)]
		d = survive(&out[56], low[28]+b[0], high[28]+b[1], d)
		d = survive(&out[57], low[28]+b[2], high[28]+b[3], d)
		decisions[word] = d
	}
}

// survive keeps the greater metric, and shifts its decision into a word of them.
func survive(metric *uint64, a, b, decisions uint64) uint64 {
	m, chosen := greater(a, b)
	*metric = m
	return decisions>>1 | chosen
}

// narrowStep does any step, more slowly.
func (v *BlockViterbi) narrowStep(s *stage, decisions []uint64) {
	n := len(s.patterns)
	clear(decisions[:max(n/8, 4)])
	for state := range n << s.newest {
		j, newest := state>>s.newest, state&s.newest
		b := v.branches[s.patterns[j]][2*newest:]
		if s.oldest == 0 {
			v.next[state] = v.metrics[j] + b[0] - laneTops
			continue
		}
		metric, chosen := greater(v.metrics[j]+b[0], v.metrics[n+j]+b[1])
		word, bit := decisionAt(j, newest)
		v.next[state] = metric
		decisions[word] |= chosen >> (15 - bit)
	}
}

// traceBack sets the unknown bits. It follows the quarters together, so that their waits for memory overlap.
func (v *BlockViterbi) traceBack(data []byte, steps, words int) {
	var states [lanes]int
	last := &v.stages[(steps-1)%64]
	quarter := 8 * len(data) / lanes
	for lane := range states {
		for i, m := range v.metrics[:len(last.patterns)<<last.newest] {
			if uint16(m>>(16*lane)) > uint16(v.metrics[states[lane]]>>(16*lane)) {
				states[lane] = i
			}
		}
	}
	for step := steps - 1; step >= leadIn; step-- {
		s := &v.stages[step%64]
		for lane, state := range &states {
			j, newest := state>>s.newest, state&s.newest
			if at := step - leadIn; at < quarter {
				data[(lane*quarter+at)/8] |= byte(newest) << (7 - at%8)
			}
			word, bit := decisionAt(j, newest)
			states[lane] = j + len(s.patterns)*(s.oldest&^int(v.decisions[step*words+word]>>(16*lane+bit)))
		}
	}
}
