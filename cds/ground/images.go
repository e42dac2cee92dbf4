package ground

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/ict"
	"github.com/flatsat-sim/flatsat/sim"
)

// imageReader finds the slices in SSI1 packets, and decompresses them (§3.10.5.13.1).
type imageReader struct {
	pictureAssembler
	// label is nil unless it has come for the image of that number.
	label  *format.Label
	number int
	// unlabelled holds the packets of an image whose first label was lost, until its second comes.
	unlabelled []packet

	// data is what has not been read of packets that follow on, and pieces says whose its bytes are.
	data   []byte
	pieces []piece
	// last is the sequence number of the latest of them, and slice the number of the latest slice.
	last, slice int
	// searching says that data need not open with a slice, and doubtful that so many packets were lost that it may be another image's.
	searching, doubtful bool
	pixels              [format.SliceLines * format.SSISize]byte
}

// piece is a packet, less its data, and how many bytes of that are still to be read.
type piece struct {
	packet
	left int
}

// mostPackets is more than the longest image takes.
const mostPackets = 1300

func (ir *imageReader) read(p *packet) (step int64) {
	if first := ir.readLabel(p.data[:min(p.Size, format.LabelSize)]); first != nil && first.Slices == 0 {
		ir.discard()
		ir.begin(first, p.FID)
		p.data = p.data[format.LabelSize:]
		ir.searching = false
		ir.last = (p.Sequence + 127) % 128
	}
	at := max(len(p.data)-format.LabelSize, 0)
	tail, second := p.data[at:], ir.readLabel(p.data[at:])
	if second != nil {
		p.data = p.data[:at]
	}
	switch {
	case ir.label != nil && p.FID == ir.number && (second == nil || second.Picture == ir.label.Picture):
		ir.feed(p)
	case len(ir.unlabelled) > 0 && ir.unlabelled[0].FID != p.FID || len(ir.unlabelled) == mostPackets:
		ir.discard()
		fallthrough
	default:
		ir.unlabelled = append(ir.unlabelled, *p)
		ir.unlabelled[len(ir.unlabelled)-1].data = slices.Clone(p.data)
		if second != nil {
			ir.begin(second, p.FID)
			for i := range ir.unlabelled {
				ir.feed(&ir.unlabelled[i])
			}
			ir.unlabelled = nil
		}
	}
	if second != nil {
		ir.end(p, second, tail)
	}
	return 0
}

// readLabel returns nil unless the bytes are a sound one.
func (ir *imageReader) readLabel(b []byte) *format.Label {
	if len(b) != format.LabelSize || binary.BigEndian.Uint32(b[format.LabelSize-4:]) != format.LabelCheck(b) {
		return nil
	}
	r := ir.record(format.LabelRecord)
	_ = r.Type.Unpack(b, r.Values) // it has the layout's size
	value := func(name string) int { return int(r.Int(name)) }
	size := min(value("truth_window"), 1) * format.TruthWindowSize
	l := &format.Label{
		Format: format.RecordFormat(r.Int("record_id")), Q: value("q"), Skipped: value("skipped"), Slices: value("slices"),
		Window: format.Window{Line: value("line"), Sample: value("sample"), Lines: value("lines"), Samples: value("samples")},
		Truth:  format.Window{Line: value("truth_line"), Sample: value("truth_sample"), Lines: size, Samples: size},
	}
	w := l.Window
	if l.Format == nil || l.Format.Picture == nil || w.Lines == 0 || w.Samples == 0 || w.Samples%8 != 0 || w.Line+w.Lines > l.Format.Picture.Lines || w.Sample+w.Samples > l.Format.Picture.Samples {
		return nil
	}
	l.Picture = ir.extend(r.Int("rim")*format.RIM+r.Int("ticks"), 24)
	return l
}

func (ir *imageReader) begin(l *format.Label, number int) {
	ir.drain(true)
	ir.label = l
	ir.number = number
	ir.slice = -1
	ir.searching = true
	ir.doubtful = false
	ir.last = -1
	ir.open(l.Name(), l.Window.Samples, l.Window.Lines)
}

// end takes the second label.
func (ir *imageReader) end(p *packet, l *format.Label, b []byte) {
	ir.drain(true)
	r := p.record(format.LabelRecord)
	_ = r.Type.Unpack(b, r.Values) // it has the layout's size
	r.Value("image").SetText(l.Name())
	r.Value("missing_lines").Set(int64(ir.missing()))
	format.SetHeader(r, &p.Header)
	r.Bytes = b
	ir.label = nil
	p.emit(r, p.offset, l.Picture)
	ir.finish()
}

// discard gives up on the packets that have no label.
func (ir *imageReader) discard() {
	if n := len(ir.unlabelled); n > 0 {
		ir.report(sim.Problem{
			Kind: "content", Offset: ir.unlabelled[0].offset, Missing: int64(n),
			Detail: fmt.Sprintf("%d SSI1 packets cannot be decompressed, since both labels of their image are lost", n),
		})
	}
	ir.unlabelled = nil
}

func (ir *imageReader) close() {
	ir.drain(true)
	ir.discard()
	ir.finish()
}

// feed takes a packet of the labelled image.
func (ir *imageReader) feed(p *packet) {
	const fewestForAnother = 16 // image numbers come round no sooner
	if missing := (p.Sequence - ir.last + 127) % 128; missing > 0 || ir.last < 0 {
		ir.drain(true)
		ir.searching = true
		ir.doubtful = ir.last >= 0 && fewestForAnother <= missing && missing < 128-fewestForAnother
	}
	ir.data = append(ir.data, p.data...)
	ir.pieces = append(ir.pieces, piece{*p, len(p.data)})
	ir.last = p.Sequence
	ir.drain(false)
}

// syncBytes are the first 24 bits of a slice's sync code.
var syncBytes = binary.BigEndian.AppendUint32(nil, format.SliceSync<<7)[:3]

// drain reads the slices that are whole. If no more of the data is to come, it leaves none of it.
func (ir *imageReader) drain(final bool) {
	for len(ir.data) > 0 && ir.label != nil {
		at := bytes.Index(ir.data, syncBytes)
		if at < 0 {
			break
		}
		ir.searching = ir.searching || slices.ContainsFunc(ir.data[:at], notZero)
		ir.pass(at)
		size, err := ir.readSlice(final)
		if errors.Is(err, ict.ErrShort) && !final {
			return
		}
		if err != nil && !ir.searching && !errors.Is(err, ict.ErrShort) {
			ir.pieces[0].refuse("starts a slice that cannot be decompressed: " + err.Error())
		}
		ir.searching = err != nil
		ir.pass(max(size, 1))
	}
	ir.searching = ir.searching || slices.ContainsFunc(ir.data, notZero)
	ir.data = ir.data[:0]
	ir.pieces = ir.pieces[:0]
}

func notZero(b byte) bool { return b != 0 }

// pass drops some bytes.
func (ir *imageReader) pass(n int) {
	ir.data = slices.Delete(ir.data, 0, n)
	for len(ir.pieces) > 0 && n >= ir.pieces[0].left {
		n -= ir.pieces[0].left
		ir.pieces = slices.Delete(ir.pieces, 0, 1)
	}
	if len(ir.pieces) > 0 {
		ir.pieces[0].left -= n
	}
}

// readSlice reads the one that the data opens with, and returns its size.
func (ir *imageReader) readSlice(final bool) (size int, err error) {
	if len(ir.data) < 4 {
		return 0, ict.ErrShort
	}
	l := ir.label
	number := int(ir.data[3] & 0x7F)
	line := l.SliceLine(number)
	pixels := ir.pixels[:format.SliceLines*l.Window.Samples]
	switch {
	case line+format.SliceLines > l.Window.Line+l.Window.Lines:
		return 0, errors.New("its number lies beyond the image")
	case !ir.searching && number != ir.slice+1:
		return 0, errors.New("its number does not follow on")
	case ir.doubtful && number <= ir.slice:
		ir.label = nil
		return 0, errors.New("it is of another image")
	}
	bits, expanded, err := ict.ReadSlice(pixels, l.Window.Samples, ir.data, l.Plan(number))
	if err != nil {
		return 0, err
	}
	size = (bits + 7) / 8
	if err := checkEnd(ir.data, size, number, final); err != nil {
		return 0, err
	}
	p := &ir.pieces[0]
	r := ir.record(format.SSI1Record)
	r.Value("image").SetText(ir.name)
	r.Value("slice").Set(int64(number))
	r.Value("line").Set(int64(line))
	r.Value("bits").Set(int64(bits))
	r.Value("expanded").Set(int64(expanded))
	r.Value("pixels").SetBytes(pixels)
	format.SetHeader(r, &p.Header)
	r.Bytes = ir.data[:size]
	ir.slice = number
	ir.doubtful = false
	ir.emit(r, p.offset, l.Format.LineTick(l.Picture, line))
	ir.paint(line-l.Window.Line, pixels)
	return size, nil
}

// checkEnd judges a slice that seems to have a size. If the next does not start there, one of the two is damaged: this one, if the next has its header elsewhere.
func checkEnd(data []byte, size, number int, final bool) error {
	if next := bytes.TrimLeft(data[size:], "\x00"); len(next) == 0 || bytes.HasPrefix(next, syncBytes) {
		return nil
	}
	switch at := bytes.Index(data[1:], syncBytes) + 1; {
	case at > 0 && at+3 < len(data) && int(data[at+3]&0x7F) == number+1:
		return errors.New("it does not end where the next one starts")
	case at == 0 && !final:
		return ict.ErrShort
	}
	return nil
}
