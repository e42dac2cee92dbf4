package playback

import (
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/barc"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
)

// pictureEditor takes the lines of pictures, for SSI1, SSI2, OPN3 and OPN4.
type pictureEditor struct {
	*editorBase
	*entry
	// The last line read was of a picture in a format.
	picture int64
	format  *format.TDMFormat
	line    int
	// numbered holds the image numbers of the latest pictures.
	numbered []numbered

	// image is the one being compressed, or nil. Begun says that the picture has had an SSI2 packet.
	image *image
	begun bool
	// whole is the picture for optical navigation, and given its truth. They are nil between pictures.
	whole, given []byte
}

type numbered struct {
	picture int64
	number  int
}

// number returns a picture's image number, which its SSI3 packet shares.
func (ed *pictureEditor) number(picture int64) int {
	const kept = 4 // its housekeeping may come after the next picture has begun
	if i := slices.IndexFunc(ed.numbered, func(n numbered) bool { return n.picture == picture }); i >= 0 {
		return ed.numbered[i].number
	}
	number := ed.newNumber()
	ed.numbered = append(ed.numbered[max(len(ed.numbered)-kept, 0):], numbered{picture, number})
	return number
}

func (o *editorBase) newNumber() int {
	o.images++
	return (o.images - 1) % 16
}

func (ed *pictureEditor) take(f *frame, picture int64, line int, data []byte) {
	if picture != ed.picture || f.Format != ed.format || line <= ed.line {
		ed.flush()
		if f.Format.Picture.Late(line) {
			return
		}
	}
	lost := line - ed.line - 1
	ed.picture = picture
	ed.format = f.Format
	ed.line = line
	var given []byte
	if f.given != nil {
		given = f.picture(picture).Line(line)
	}
	if f.Format == format.IM8 && ed.has("opnav") {
		if ed.whole == nil {
			ed.whole = make([]byte, format.SSISize*format.SSISize)
			ed.given = make([]byte, format.SSISize*format.SSISize)
		}
		copy(ed.whole[line*format.SSISize:], data)
		copy(ed.given[line*format.SSISize:], given)
	}
	switch w := ed.window(); {
	case !ed.has("ssi") || line < w.Line || line >= w.Line+w.Lines:
	case f.Format.Picture.BARC:
		ed.sendLine(f, data)
	case w.Samples > 0:
		ed.compress(w, lost, data, given)
	}
	ed.offerOriginal(f)
}

// window returns the part of the cut-out that the picture has.
func (ed *pictureEditor) window() format.Window {
	w := ed.cutout
	whole := ed.format.Picture.Whole()
	w.Lines = min(w.Lines, whole.Lines-w.Line)
	w.Samples = min(w.Samples, whole.Samples-w.Sample)
	return w
}

// compress is §3.10.5.13.1: one lost line goes unnoticed, and more end the image and start another.
func (ed *pictureEditor) compress(w format.Window, lost int, data, given []byte) {
	if ed.image == nil || lost > 1 {
		number := ed.number(ed.picture)
		if ed.image != nil {
			ed.image.end()
			number = ed.newNumber()
		}
		label := format.Label{Picture: ed.picture, Format: ed.format, Q: ed.q, Window: w, Skipped: ed.line - w.Line}
		if ed.q > 0 {
			label.Truth = ed.truth
		}
		ed.image = &image{editorBase: ed.editorBase, Label: label, number: number}
	}
	if given != nil {
		given = given[w.Sample:][:w.Samples]
	}
	ed.image.add(data[w.Sample:][:w.Samples], given)
}

// sendLine is §3.10.5.13.2.
func (ed *pictureEditor) sendLine(f *frame, data []byte) {
	p := ed.put(bus.Packet{
		Type: format.SSI2, FID: ed.number(ed.picture), Tick: ed.picture, Timed: !ed.begun,
		Data: append(binary.BigEndian.AppendUint16(nil, uint16(ed.line)), data[:format.BARCData]...),
	})
	ed.begun = true
	if f.given != nil {
		r := ed.records.Empty(format.SSI2Record)
		r.Time = format.UTC(ed.picture)
		r.Value("image").SetText(format.PictureName(ed.picture, "barc"))
		describeLine(r, f, ed.picture, ed.line)
		ed.out.Tell(telemetry.Truth{Record: r}, p)
	}
}

// describeLine fills in the truth about a line on the tape.
func describeLine(r *sim.Record, f *frame, picture int64, line int) {
	given := f.picture(picture)
	pixels := given.Line(line)
	r.Value("line").Set(int64(line))
	if f.Format.Picture.BARC {
		var coded [format.BARCData + format.BARCParity]byte
		decoded := make([]byte, format.SSISize)
		r.Value("kept").Set(int64(barc.Compress(coded[:], decoded, pixels, given.Preserve)))
		pixels = decoded
	}
	r.Value("pixels").SetBytes(pixels)
}

// flush ends the picture.
func (ed *pictureEditor) flush() {
	if ed.image != nil {
		ed.image.end()
	}
	if ed.whole != nil {
		ed.navigator.search(ed.editorBase, format.PlaybackOpnav, ed.picture, ed.whole, ed.given)
	}
	ed.image = nil
	ed.begun = false
	ed.whole = nil
	ed.given = nil
}
