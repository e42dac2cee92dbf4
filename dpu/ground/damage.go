package ground

import "github.com/flatsat-sim/flatsat/sim"

var junk = sim.Problem{Kind: "junk", Detail: "bytes that start no packet or frame"}

// damage is a run of bytes being passed over. It becomes one problem record when it ends.
type damage struct {
	sim.Problem
	open bool
	// until is where the damaged packet or frame says that it ends.
	until   int64
	nonZero bool
}

// skip passes over n bytes at which nothing good starts. If they open a damaged
// packet or frame of some length, p describes it.
func (d *decoder) skip(n int, p sim.Problem, length int) {
	at := d.offset()
	if d.damage.open && p != junk && at >= d.damage.until {
		d.endDamage(at)
	}
	if !d.damage.open {
		p.Offset = at
		d.damage = damage{Problem: p, open: true, until: at + int64(length)}
	}
	for _, b := range d.rest()[:n] {
		d.damage.nonZero = d.damage.nonZero || b != 0
	}
	d.pos += n
}

// endDamage reports the run being passed over, if any, as ending at an offset.
func (d *decoder) endDamage(end int64) {
	if !d.damage.open {
		return
	}
	p := d.damage.Problem
	p.Bytes = end - p.Offset
	if !d.damage.nonZero {
		p.Kind = "zero_fill"
		p.Detail = "zero bytes where a packet or frame should start"
	}
	d.damage.open = false
	d.report(p)
}
