package fec

import (
	"encoding/binary"

	"github.com/flatsat-sim/flatsat/sim/internal/avx2"
)

// This file drives the kernel for K=7, which gives just the bits of the plain decoder by other means.
//
// It works in groups of four steps. A metric is held in 16 bits, times 16. At a group's start its low four bits are
// tagged with the state's four oldest inputs, inverted. The tag then travels with each survivor, and breaks
// ties as the plain decoder does, so no step has to store decisions. At the group's end each
// tag becomes a link to the survivor's state at the start, and a traceback takes four steps at a time.
const groupSteps = 4

// Two metrics differ by at most 12 symbols' worth, or 24,576. They are brought back to one of them every four steps,
// as it was two steps before, and can rise by 2,048 a step. So they lie from −26,624 to 36,864, until this is added.
const centre = -5120

// An order gives the age of the input that each bit of an index stands for, 0 being the newest.
// The low three bits choose a register's word, the fourth its half, and the others the register.
type order [6]int

var (
	// restOrder holds between groups. Before each step the kernel swaps the newest input
	// for the second oldest with one round of shuffles, which gives stepOrders.
	restOrder  = order{2, 3, 4, 1, 5, 0}
	stepOrders = [groupSteps]order{{0, 2, 3, 1, 4, 5}, {0, 1, 3, 2, 4, 5}, {0, 1, 2, 3, 4, 5}, {1, 2, 3, 0, 4, 5}}
	// linkOrder is restOrder with pairs of registers packed into bytes.
	linkOrder = order{2, 3, 4, 5, 1, 0}

	restStates, linkStates = restOrder.states(), linkOrder.states()
	// linkOf undoes linkStates, and linkBits holds the four newest inputs of each link's state, one a byte.
	linkOf, linkBits = func() (of [64]uint8, inputs [256]uint32) {
		for link, state := range linkStates {
			of[state] = uint8(link)
			for i := range groupSteps {
				inputs[link] |= uint32(state>>(2+i)&1) << (8 * i)
			}
		}
		return of, inputs
	}()
)

func (o order) states() (states [64]uint8) {
	for index := range states {
		for bit, age := range o {
			states[index] |= uint8(index>>bit&1) << (5 - age)
		}
	}
	return states
}

// kernelTables holds eight registers that pick each step's branch metrics, four
// that tag the metrics, one that turns a tag into part of a link, and one with the other part.
type kernelTables [14][32]uint8

// newKernelTables returns nil for a code that the kernel cannot decode.
func (c *Convolutional) newKernelTables() *kernelTables {
	const ends = 1<<6 | 1
	if c.K != 7 || len(c.Generators) != 2 || c.Generators[0]&c.Generators[1]&ends != ends {
		return nil
	}
	var t kernelTables
	for step, o := range stepOrders {
		states := o.states()
		for i, state := range states[:32] {
			at := uint8(step%2*8) + 2*c.butterflies[state>>1][0]
			copy(t[2*step+i/16][i%16*2:], []uint8{at, at + 1})
		}
	}
	for i, state := range restStates {
		binary.LittleEndian.PutUint16(t[8+i/16][i%16*2:], uint16(int(state&15)-centre)) // which is taken from 15
	}
	for i, state := range linkStates[:32] {
		t[12][i], t[13][i] = linkOf[15-i%16], linkOf[state&3<<4]
	}
	return &t
}

// advanceGroups is advance for whole groups.
func (v *Viterbi) advanceGroups(soft []int8) {
	var vectors [64]int16
	metrics := (*[64]int32)(v.metrics)
	groups := len(soft) / v.unit
	for i, state := range &restStates {
		vectors[i] = int16(metrics[state%64]-metrics[0]) << 4
	}
	avx2.Viterbi64(&vectors, (*[14][32]uint8)(v.code.tables), &soft[0], &v.links[v.linked/groupSteps:][:groups][0], groups)
	for i, state := range &restStates {
		metrics[state%64] = int32(vectors[i] >> 4)
	}
	v.steps += groups * groupSteps
	v.linked += groups * groupSteps
}

// followLinks gives the oldest bits of the path that ends in a state, and drops their links.
func (v *Viterbi) followLinks(out []byte, state int) {
	given := len(out) / groupSteps
	link := linkOf[state]
	old := v.links[:given]
	recent := v.links[given : v.linked/groupSteps]
	for group := len(recent) - 1; group >= 0; group-- {
		link = recent[group][link]
	}
	for group := len(old) - 1; group >= 0; group-- {
		binary.LittleEndian.PutUint32(out[groupSteps*group:], linkBits[link])
		link = old[group][link]
	}
	copy(v.links, recent)
	v.linked -= len(out)
}
