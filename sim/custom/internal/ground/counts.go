package ground

import "github.com/flatsat-sim/flatsat/sim"

// PacketCounts implements [sim.PacketDecoder].
func (d *decoder) PacketCounts() sim.PacketCounts {
	counts := sim.PacketCounts{Prefix: d.finder.prefix, Idle: d.idle}
	for apid := range d.counters.byAPID {
		of := d.counters.byAPID[apid].counts
		if of.Packets == 0 {
			continue
		}
		counts.All.Packets += of.Packets
		counts.All.Undefined += of.Undefined
		counts.All.TooLong += of.TooLong
		counts.All.TooShort += of.TooShort
		counts.All.Gaps += of.Gaps
		counts.All.Missing += of.Missing
		if d.spacecraft.CCSDS {
			of.APID = apid
			counts.ByAPID = append(counts.ByAPID, of)
		}
	}
	return counts
}

func (d *decoder) countsOf(c *candidate) *sim.APIDCounts {
	return &d.counters.byAPID[c.header.APID].counts
}
