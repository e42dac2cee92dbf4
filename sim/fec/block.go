package fec

import (
	"encoding/binary"
	"math/bits"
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
	// decisions holds, for each step, 16 states a word: 1 if the input that left the register was 0.
	decisions []uint64
	stages    [64]stage
	patterns  map[int][]uint8
	soft      []int8
	// branches gives the metrics of a butterfly by its pattern, for the oldest and newest inputs 00, 10, 01 and 11.
	branches [1 << MaxGenerators][4]uint64
}

// stage is the shape of the trellis at one step.
type stage struct {
	oldestFree, newestFree bool
	// patterns holds the symbols for each value of the unknown inputs between those two.
	patterns []uint8
}

// NewBlockViterbi returns a decoder that knows nothing of the encoder's state at either end of a block.
func (c *Convolutional) NewBlockViterbi() *BlockViterbi {
	states := 1 << (c.K - 1)
	return &BlockViterbi{code: c, metrics: make([]uint64, states), next: make([]uint64, states), patterns: map[int][]uint8{}}
}

// Decode finds the likeliest data, whose length must be a multiple of 32 bytes, from soft symbols as
// [Viterbi] takes them. Pinned marks the bits of every eight bytes, read as a big-endian word, that are known
// to be as data has them. Symbols past the data's end make its last bits surer; after gives the known bits there.
func (v *BlockViterbi) Decode(data []byte, soft []int8, pinned uint64, after []byte) {
	if len(data)%(8*lanes) != 0 {
		panic("fec: a block must be a multiple of 32 bytes")
	}
	quarter, words := 8*len(data)/lanes, (len(v.metrics)+15)/16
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
		v.weigh(step-leadIn, quarter)
		if s, decisions := &v.stages[step%64], v.decisions[step*words:][:words]; s.oldestFree && s.newestFree && len(s.patterns) >= 8 {
			butterflies(v.next, v.metrics, decisions, s.patterns, &v.branches)
		} else {
			v.narrowStep(s, decisions)
		}
		v.metrics, v.next = v.next, v.metrics
	}
	for i := 0; i < len(data); i += 8 {
		binary.BigEndian.PutUint64(data[i:], binary.BigEndian.Uint64(data[i:])&pinned)
	}
	for lane := range lanes {
		v.traceBack(data[lane*quarter/8:][:quarter/8], lane, steps, words)
	}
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
		v.stages[step] = stage{free&oldest != 0, free&1 != 0, v.patterns[between]}
	}
}

// removeKnown takes the known bits' share out of the symbols. The code is linear, so those bits are then all 0.
func (v *BlockViterbi) removeKnown(soft []int8, pinned uint64, data, after []byte) {
	n, outputs, register := len(v.code.Generators), v.code.outputs, 0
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
			if s = max(s, -127); n*v.code.K > 64 {
				s /= 2
			}
			v.soft = append(v.soft, s*(1-2*int8((outputs[register]^outputs[0])>>i&1)))
		}
	}
}

// weigh works out a step's branch metrics. A lane may borrow from the next here, since every sum with a state's metric is in range.
func (v *BlockViterbi) weigh(step, quarter int) {
	n, outputs := len(v.code.Generators), v.code.outputs
	var sums [1 << MaxGenerators]uint64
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
	oldest, newest := outputs[len(outputs)/2]^outputs[0], outputs[1]^outputs[0]
	for p := range uint8(1) << n {
		v.branches[p] = [4]uint64{sums[p] + laneTops, sums[p^oldest], sums[p^newest] + laneTops, sums[p^oldest^newest]}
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
	for j := 0; j+8 <= n; j += 8 {
		out, low, high, p := (*[16]uint64)(next[2*j:]), (*[8]uint64)(metrics[j:]), (*[8]uint64)(metrics[n+j:]), (*[8]uint8)(patterns[j:])
		var d uint64
		b := &branches[p[0]%(1<<MaxGenerators)]
		d = survive(&out[0], low[0]+b[0], high[0]+b[1], d)
		d = survive(&out[1], low[0]+b[2], high[0]+b[3], d)
		b = &branches[p[1]%(1<<MaxGenerators)]
		d = survive(&out[2], low[1]+b[0], high[1]+b[1], d)
		d = survive(&out[3], low[1]+b[2], high[1]+b[3], d)
		b = &branches[p[2]%(1<<MaxGenerators)]
		d = survive(&out[4], low[2]+b[0], high[2]+b[1], d)
		d = survive(&out[5], low[2]+b[2], high[2]+b[3], d)
		b = &branches[p[3]%(1<<MaxGenerators)]
		d = survive(&out[6], low[3]+b[0], high[3]+b[1], d)
		d = survive(&out[7], low[3]+b[2], high[3]+b[3], d)
		b = &branches[p[4]%(1<<MaxGenerators)]
		d = survive(&out[8], low[4]+b[0], high[4]+b[1], d)
		d = survive(&out[9], low[4]+b[2], high[4]+b[3], d)
		b = &branches[p[5]%(1<<MaxGenerators)]
		d = survive(&out[10], low[5]+b[0], high[5]+b[1], d)
		d = survive(&out[11], low[5]+b[2], high[5]+b[3], d)
		b = &branches[p[6]%(1<<MaxGenerators)]
		d = survive(&out[12], low[6]+b[0], high[6]+b[1], d)
		d = survive(&out[13], low[6]+b[2], high[6]+b[3], d)
		b = &branches[p[7]%(1<<MaxGenerators)]
		d = survive(&out[14], low[7]+b[0], high[7]+b[1], d)
		d = survive(&out[15], low[7]+b[2], high[7]+b[3], d)
		decisions[j/8] = d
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
	n, grow := len(s.patterns), s.growth()
	clear(decisions[:(n<<grow+15)/16])
	for state := range n << grow {
		j, b := state>>grow, v.branches[s.patterns[state>>grow]][2*(state&grow):]
		if !s.oldestFree {
			v.next[state] = v.metrics[j] + b[0] - laneTops
			continue
		}
		metric, chosen := greater(v.metrics[j]+b[0], v.metrics[n+j]+b[1])
		v.next[state] = metric
		decisions[state/16] |= chosen >> (15 - state&15)
	}
}

// growth is how many bits the newest input adds to a state.
func (s *stage) growth() int {
	if s.newestFree {
		return 1
	}
	return 0
}

// traceBack sets the unknown bits of one quarter.
func (v *BlockViterbi) traceBack(data []byte, lane, steps, words int) {
	state, last := 0, &v.stages[(steps-1)%64]
	for i, m := range v.metrics[:len(last.patterns)<<last.growth()] {
		if uint16(m>>(16*lane)) > uint16(v.metrics[state]>>(16*lane)) {
			state = i
		}
	}
	for step := steps - 1; step >= leadIn; step-- {
		s := &v.stages[step%64]
		if at := step - leadIn; at < 8*len(data) {
			data[at/8] |= byte(state&s.growth()) << (7 - at%8)
		}
		fromZero := v.decisions[step*words+state/16] >> (16*lane + state%16) & 1
		if state >>= s.growth(); s.oldestFree && fromZero == 0 {
			state += len(s.patterns)
		}
	}
}
