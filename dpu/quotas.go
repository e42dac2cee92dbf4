package dpu

import (
	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// The orbit quotas, in the order of format.Quotas. Each is also its source's bit in the data sources mask.
const (
	quotaHILTEvents = iota
	quotaLEICAEvents
	quotaMASTEvents
	quotaPETEvents
	quotaHILTHighRes
	quotaPETHighRes
	quotaCount

	sourceLowRes       = 1 << quotaCount
	sourceHousekeeping = sourceLowRes << 1
)

const (
	// quotaBlock is the unit in which quotas are commanded and reported, in bytes.
	quotaBlock = 256
	maxQuota   = 0xFFFF * quotaBlock
)

type quotas struct {
	running [quotaCount]int64 // bytes
	elapsed int64             // seconds since the last collection, counting the one under way
}

// collecting reports whether the DPU takes the data that draws on a quota.
func (d *computer) collecting(quota int) bool {
	return d.initialized && !d.degraded && d.sources>>quota&1 != 0
}

// sendOnQuota sends a packet if its quota still covers it. One that is dropped takes no sequence number.
func (d *computer) sendOnQuota(quota int, kind *format.Packet, r *sim.Record, stamp int64) {
	if n := int64(length(kind, r)); n <= d.quotas.running[quota] {
		d.quotas.running[quota] -= n
		d.send(kind, r, stamp)
	}
}

func (d *computer) countDownQuotas() {
	if d.quotas.elapsed == d.periods.quota {
		d.collectQuotas()
	}
	d.quotas.elapsed++
}

// collectQuotas starts a new orbit: each quota gets its allocation, and its share of what all left of theirs.
func (d *computer) collectQuotas() {
	var pool, percent int64
	for i, left := range d.quotas.running {
		pool += min(left, d.allocations[i]*quotaBlock)
		percent += d.reallocations[i]
	}
	for i := range d.quotas.running {
		d.quotas.running[i] = min(d.allocations[i]*quotaBlock+pool*d.reallocations[i]/max(percent, 100), maxQuota)
	}
	d.quotas.elapsed = 0
	d.sendParameters(format.SubcomParameterDump)
}
