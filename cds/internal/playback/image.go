package playback

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/ict"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
)

// image compresses lines into slices, and packs those into SSI1 packets (§3.10.5.13.1).
type image struct {
	*editorBase
	format.Label
	number int
	// lines holds those of the next slice, and given their truth.
	lines, given, coded []byte

	// data is the open packet's. Slices holds the truth about those that are not yet all in packets that have been sent.
	data   []byte
	slices []*slice
	truth  telemetry.Image
}

type slice struct {
	truth   *sim.Record
	packets []*telemetry.Packet
	// whole says that its last byte is in the open packet.
	whole bool
}

func (im *image) add(line, given []byte) {
	width := im.Window.Samples
	im.lines = append(im.lines, line...)
	im.given = append(im.given, given...)
	if len(im.lines) < format.SliceLines*width {
		return
	}
	const header = 4
	if im.Slices == 0 {
		im.data = im.Describe(im.records.Empty(format.LabelRecord))
	}
	im.makeRoom(header)
	s := &slice{}
	if len(im.given) > 0 {
		s.truth = im.describe()
		im.slices = append(im.slices, s)
	}
	im.coded, _, _ = ict.AppendSlice(im.coded[:0], im.Slices, im.lines, nil, width, im.Plan(im.Slices))
	for rest := im.coded; len(rest) > 0; {
		im.makeRoom(1)
		n := min(len(rest), format.MaxPacketData-len(im.data))
		im.data = append(im.data, rest[:n]...)
		rest = rest[n:]
	}
	s.whole = true
	im.lines = im.lines[:0]
	im.given = im.given[:0]
	im.Slices++
}

// describe returns the truth about the next slice.
func (im *image) describe() *sim.Record {
	r := sim.NewRecord(format.SSI1Record)
	decoded := make([]byte, len(im.given))
	_, bits, expanded := ict.AppendSlice(im.coded[:0], im.Slices, im.given, decoded, im.Window.Samples, im.Plan(im.Slices))
	r.Time = format.UTC(im.Format.LineTick(im.Picture, im.SliceLine(im.Slices)))
	r.Value("image").SetText(im.Name())
	r.Value("slice").Set(int64(im.Slices))
	r.Value("line").Set(int64(im.SliceLine(im.Slices)))
	r.Value("bits").Set(int64(bits))
	r.Value("expanded").Set(int64(expanded))
	r.Value("pixels").SetBytes(decoded)
	return r
}

// makeRoom fills the open packet with zeros and sends it, unless it has room for some bytes that may not be split.
func (im *image) makeRoom(size int) {
	if len(im.data)+size > format.MaxPacketData {
		im.data = append(im.data, make([]byte, format.MaxPacketData-len(im.data))...)
		im.send()
	}
}

func (im *image) send() *telemetry.Packet {
	p := im.put(bus.Packet{Type: format.SSI1, FID: im.number, Tick: im.Picture, Timed: im.truth.First == nil, Data: im.data})
	im.data = im.data[:0]
	if im.truth.First == nil {
		im.truth.First = p
	}
	var open []*slice
	for _, s := range im.slices {
		s.packets = append(s.packets, p)
		if s.whole {
			im.out.Tell(telemetry.Truth{Record: s.truth, Coded: true, Image: &im.truth}, s.packets...)
		} else {
			open = append(open, s)
		}
	}
	im.slices = open
	return p
}

// end sends the last packet, with the label again. Lines that do not fill a slice are lost.
func (im *image) end() {
	if im.Slices == 0 {
		return
	}
	im.makeRoom(format.LabelSize)
	r := sim.NewRecord(format.LabelRecord)
	at := len(im.data)
	r.Time, im.data = format.UTC(im.Picture), append(im.data, im.Describe(r)...)
	im.out.Tell(telemetry.Truth{Record: r, Bit: 8 * at, Image: &im.truth, Ends: true}, im.send())
}
