package engineering

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
)

// flood gathers AACS's calibration buffer of 61 words, once a minor frame, into a memory of the CDS (§A2.2.13.2).
type flood struct {
	channels [format.FloodChannels]*format.EngChannel
	next     bus.Address
	// left counts the minor frames to come. While waiting, AACS is filling its buffer for the first.
	left    int64
	waiting bool
}

func newFlood() (f flood) {
	for i, number := range []int64{1417, 1418, 1419, 1420, 1421, 1293} {
		f.channels[i] = format.EngChannelNumbered(number)
	}
	return f
}

func (f *flood) start(frames int64) {
	f.next = format.FloodBufferAt
	f.left = frames
	f.waiting = true
}

// step takes the minor frame before this one. So no signal is read beyond the time at which this one's frame reads it.
func (f *flood) step(mf int64, from *channels, to *bus.Memory) {
	if f.left == 0 || f.waiting {
		f.waiting = false
		return
	}
	put := func(word int64) {
		to.Write(f.next, byte(word>>8), byte(word))
		f.next += 2
	}
	start := (mf - 1) * format.MinorFrame
	clock := format.Reading(start)
	put(clock.RIM<<8 | clock.Mod91)
	for tick := start; tick < start+format.MinorFrame; tick += format.RTI {
		for _, c := range f.channels {
			put(from.sample(c, from.bench.At(tick)))
		}
	}
	f.left--
}
