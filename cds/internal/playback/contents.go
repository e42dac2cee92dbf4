package playback

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// mostSkipped is the most scans that one subpacket of format 0 counts (§3.10.5.8.8.1).
const mostSkipped = 63

// nimsPacketTruth is the truth about a packet of NIMS2 to NIMS7: the subpackets that the scans which were given call for.
type nimsPacketTruth struct {
	formats       []int64
	size, skipped int
	// detectors is the last mask, or 0, and run how many scans have just been left out.
	detectors uint32
	run       int
}

func (c *nimsPacketTruth) add(id int64, size int) {
	c.formats = append(c.formats, id)
	c.size += size
}

// addScan takes a scan of some bytes, or of none if it is left out. It returns how many do not fit.
func (c *nimsPacketTruth) addScan(detectors uint32, size int) (over int) {
	if size == 0 {
		if c.run%mostSkipped == 0 {
			c.add(format.NIMSZeroCount, 1)
		}
		c.run++
		c.skipped++
		return 0
	}
	size += 2
	if detectors != c.detectors {
		size += 2
	}
	over = max(c.size+size-format.MaxPacketData, 0)
	c.detectors = detectors
	c.run = 0
	c.add(format.NIMSNormal, size-over)
	return over
}

// addRemaining takes the bytes of a scan that did not fit the packet before.
func (c *nimsPacketTruth) addRemaining(over int) {
	if over > 0 {
		c.add(format.NIMSRemaining, 2+over)
	}
}

func (c *nimsPacketTruth) describe(r *sim.Record) {
	r.Value("skipped").Set(int64(c.skipped))
	r.Value("size").Set(int64(c.size))
	for _, id := range c.formats {
		r.Value("subpackets").Add(id)
	}
}
