package framesync

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// feedback is the decoder of the (14,1/4) code. Each pass lets Reed-Solomon finish the strongest codewords
// still open, and their bytes are known in the next. At the weakest signal that takes four: for
// codeword 0, then 4, then 2 and 6, then the rest.
type feedback struct {
	viterbi *fec.BlockViterbi
	soft    []int8
}

// decode goes on until the frame at m is complete, or a pass gains nothing.
func (f *feedback) decode(c *correction, w *window, sync *marker, m mark) {
	const length = 8 * format.FrameSize * packetSymbols
	if f.viterbi == nil {
		f.viterbi = format.PacketCode.NewBlockViterbi()
	}
	// The frame's last bits are still in the encoders during the next marker. Anything else that follows is left out.
	next := sync.score(w, m.pos+length)
	if followed := m.inverted && next <= -likely || !m.inverted && next >= likely; followed {
		f.soft = w.readSoft(f.soft[:0], m, length+markerSymbols)
		sync.pin(f.soft[length:])
	} else {
		f.soft = w.readSoft(f.soft[:0], m, length)
	}
	clear(f.soft[:unknownSymbols])
	sync.pin(f.soft)
	for gained := true; gained && !c.complete(); gained = c.correct() {
		f.viterbi.Decode(c.Bytes[:], f.soft, c.pinned(), c.codes.Sync[:])
		copy(c.Bytes[:], c.codes.Sync[:])
		c.Passes++
	}
}
