package format

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// An ENG1 packet has four subpackets, each an EFID and an engineering frame.
const (
	Subpackets    = 4
	SubpacketSize = 1 + EngineeringSize
)

// RTETimeEvery is the step of the sequence numbers at which ENG1 includes its time, by the rate in an EFID.
var RTETimeEvery = [...]int{4, 8, 32}

// ENG1Record is the packet as it is. Its frames also come decommutated, once their time is known.
var ENG1Record = packetRecord("eng1", ENG1, Subpackets*SubpacketSize, "Four snapshots of the engineering frame. Its time is the first's.", func() []dict.Field {
	efid := func(offset, size int, name, doc string) dict.Field {
		return dict.Times(Subpackets, 8*SubpacketSize, dict.Structural(row(offset, size, name, doc)))
	}
	fields := []dict.Field{
		efid(0, 2, "rate", "0, 1 or 2 for 2, 10 or 40 bit/s: the frame came 600, 120 or 30 minor frames after the one before"),
		efid(2, 1, "memory_readout", "1 if a memory readout replaces variable packets 1 to 7"),
		efid(3, 2, "map", "The commutation map"),
		efid(5, 3, "map_sequence", "How often that map has changed"),
	}
	for i := range Subpackets {
		fields = append(fields, dict.Structural(block(8*(i*SubpacketSize+1), EngineeringSize, fmt.Sprintf("frame%d", i+1), "An engineering frame")))
	}
	return fields
}()...)

var eng1Part = part{
	records: []*dict.Record{ENG1Record},
	constants: []dict.Constant{
		dict.Rule("change of RTE rate", "within an ENG1 packet, the next snapshot is one new interval after the last, or as many as have passed and then the packet starts again",
			"GLL-3-280, §3.10.5.1.1 lets the rate change at any subpacket, and gives a packet one time"),
	},
}
