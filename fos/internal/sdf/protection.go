package sdf

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// protection takes the number of data words for the length field.
var protection = &sim.Protection{Assess: assess, Length: sim.Span{Bit: 16 * 13, Bits: 16}, Opening: format.AncillarySize}

// assess looks for a packet that passes every check anywhere in the damaged bytes.
func assess(sent, received []byte, n int) (sim.Damage, int) {
	damage := sim.Detectable
	reach := 0
	for at := 0; at < n; at++ {
		a, err := format.CheckPacket(received[at:])
		if err != nil {
			continue
		}
		if at > 0 || !bytes.HasPrefix(received, sent) {
			return sim.Undetectable, at + a.Size()
		}
		// What changed lies after its end.
		damage = sim.Recoverable
		reach = a.Size()
		at = a.Size() - 1
	}
	return damage, reach
}
