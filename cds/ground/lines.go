package ground

import (
	"encoding/binary"
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/barc"
	"github.com/flatsat-sim/flatsat/sim"
)

// lineReader reads the pictures that come a line at a time: on the tape, or in SSI2.
type lineReader struct {
	*pictureAssembler
	pixels [format.SSISize]byte
	// The last SSI2 packet had a line of an image number. Unnamed says that no packet of that image has had a time.
	number, line int
	unnamed      bool
}

// readTape takes a line of a picture from a frame at an offset and a tick. It corrects the line in place.
func (lr *lineReader) readTape(f *format.PictureFormat, picture int64, line int, data []byte, offset, tick int64) {
	r := lr.record(format.LineRecord)
	pixels := data
	if f.BARC {
		corrected, ok := barc.Correct(data)
		kept, err := barc.Decompress(lr.pixels[:], data[:format.BARCData])
		if !ok || err != nil {
			lr.report(sim.Problem{Kind: "uncorrectable", Offset: offset, Time: lr.utc(tick), Bytes: int64(len(data)), Detail: fmt.Sprintf("line %d of a picture has more errors than its parity can correct", line)})
			return
		}
		r.Value("rs_errors").Set(int64(corrected))
		r.Value("kept").Set(int64(kept))
		pixels = lr.pixels[:]
	}
	name := format.PictureName(picture, "tape")
	r.Value("image").SetText(name)
	r.Value("line").Set(int64(line))
	r.Value("pixels").SetBytes(pixels)
	r.Bytes = data
	lr.emit(r, offset, tick)
	if f.Late(line) && name != lr.name {
		return
	}
	lr.open(name, f.Samples, f.Lines)
	lr.paint(line, pixels)
	if line == f.Lines-1 {
		lr.finish()
	}
}

// readSSI2 is §3.10.5.13.2.
func (lr *lineReader) readSSI2(p *packet) (step int64) {
	line := int(binary.BigEndian.Uint16(p.data))
	kept, err := barc.Decompress(lr.pixels[:], p.data[2:])
	if line >= format.SSISize {
		return p.refuse("has a line that no picture has")
	}
	if err != nil {
		p.refuse("cannot be decompressed: " + err.Error())
		return 0
	}
	r := p.record(format.SSI2Record)
	lr.openFor(p, line)
	if p.Tick != unknown {
		r.Value("image").SetText(lr.name)
	}
	r.Value("line").Set(int64(line))
	r.Value("kept").Set(int64(kept))
	r.Value("pixels").SetBytes(lr.pixels[:])
	r.Bytes = p.data
	p.give(r)
	// A packet does not say which format it is from, so a picture has HCA's lines until one lies beyond them.
	if line >= len(lr.has) {
		lr.has = lr.has[:format.SSISize]
	}
	lr.paint(line, lr.pixels[:])
	if line == len(lr.has)-1 {
		lr.finish()
	}
	return 0
}

// openFor finds a packet's picture. After a loss only the image number and the line tell that, until a packet has a time.
func (lr *lineReader) openFor(p *packet, line int) {
	same := lr.picture != nil && p.FID == lr.number && line > lr.line
	name := fmt.Sprintf("untimed_%d_barc.png", p.offset)
	lr.number = p.FID
	lr.line = line
	if p.Tick != unknown {
		name = format.PictureName(p.Tick, "barc")
	}
	switch {
	case same && p.Tick == unknown:
		return
	case same && lr.unnamed:
		lr.name = name
	case lr.picture == nil || name != lr.name:
		lr.open(name, format.SSISize, format.SSISize)
		lr.has = lr.has[:format.HCA.Picture.Lines]
	}
	lr.unnamed = p.Tick == unknown
}

// readSSI3 tells the two layouts by their size (§3.10.5.13.3).
func readSSI3(p *packet) (step int64) {
	layout := format.SSI3Record
	if p.Size < layout.Size {
		layout = format.SSI3FastRecord
	}
	r := p.record(layout)
	_ = layout.Unpack(p.data, r.Values) // it has the layout's size
	r.Bytes = p.data
	p.give(r)
	return unknown
}
