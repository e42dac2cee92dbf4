package playback

import (
	stdimage "image"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
)

// editorBase is what every editor shares.
type editorBase struct {
	out       *telemetry.Channels
	records   tdm.Records
	navigator *Navigator
	// packets counts those of the present entry, and images the image numbers given out.
	packets, images int
	// original, which may be nil, is offered each picture as the camera gave it.
	original func(product string, draw func() *stdimage.Gray)
	// err is set if the truth has a record for which no packet was made, so that nothing could show that.
	err error
}

func newEditorBase(out *telemetry.Channels, n *Navigator, original func(string, func() *stdimage.Gray)) editorBase {
	return editorBase{out: out, records: tdm.Records{}, navigator: n, original: original}
}

func (o *editorBase) put(p bus.Packet) *telemetry.Packet {
	o.packets++
	return o.out.Put(p)
}

// editor makes the packets of one entry (Figure 30).
type editor struct {
	*editorBase
	*entry
	window
	lpw, nims joiner

	batches   []*batch
	waveforms []*waveform
	scans     scanEditor
	pictures  pictureEditor
	status    statusEditor
}

func newEditor(o *editorBase, e *entry, w window) *editor {
	ed := &editor{editorBase: o, entry: e, window: w}
	o.packets = 0
	for _, s := range format.SubpacketTable {
		if rice, selected := e.selected[s.Source]; selected {
			ed.batches = append(ed.batches, &batch{editorBase: o, Subpacket: s, plain: s.Plain, rice: rice})
		}
	}
	for _, w := range format.Widebands {
		if e.has("pws_high") {
			ed.waveforms = append(ed.waveforms, &waveform{editorBase: o, Wideband: w, every: e.every})
		}
	}
	ed.scans = scanEditor{editorBase: o, entry: e}
	ed.pictures = pictureEditor{editorBase: o, entry: e}
	ed.status = statusEditor{editorBase: o, number: ed.pictures.number}
	return ed
}

// wants reports whether a block may hold some of the window. What is embedded comes up to two minor frames late.
func (ed *editor) wants(b *dms.Block) bool {
	period := b.Format.Period()
	if b.Format == format.BPT { // its data sets may lie anywhere in so long
		period = format.RIM
	}
	if n := ed.recording; n > 0 && b.Recording != n && (b.Recording != n+1 || b.Tick < ed.to) { // the clock may have gone back
		return false
	}
	return period > 0 && b.Tick+int64(b.Frames())*period > ed.from && b.Tick < ed.to+2*format.MinorFrame
}

// take edits a frame.
func (ed *editor) take(on dms.Frame) {
	f, ok := parse(on.Read(), on.Tick, on.Given)
	switch {
	case !ok:
	case f.Format == format.BPT:
		ed.takeBursts(&f)
	case f.Format.Ticks == 0:
		ed.takeSections(&f, false)
	default:
		ed.takeHighRate(&f)
	}
}

func (ed *editor) takeHighRate(f *frame) {
	if lpw, whole := ed.lpw.lpw(f); whole {
		ed.takeSections(&lpw, f.Format.Picture != nil)
	}
	if packet, tick := ed.nims.add(f, f.Format.NIMS); packet != nil && ed.has("nims") {
		if scan, _ := format.NIMSScanAt(tick); ed.covers(scan * format.NIMSScanTicks) {
			ed.scans.takeHighRate(f, packet, tick)
		}
	}
	for _, w := range ed.waveforms {
		if w.From == f.Format && ed.covers(f.Tick) {
			w.takeHighRate(f)
		}
	}
	for i, piece := range f.Format.Lines {
		if picture, line := f.Format.Line(f.Tick, i); line >= 0 && ed.covers(f.Format.LineTick(picture, line)) {
			ed.pictures.take(f, picture, line, piece.In(f.Bytes))
		}
	}
}

// takeSections takes a frame of LPW, LNR or LPU. Imaging says that it is embedded in a format with pictures.
func (ed *editor) takeSections(f *frame, imaging bool) {
	if !ed.covers(f.Tick) {
		return
	}
	var given *tdm.Frame
	if f.given != nil {
		given = f.given.Whole
	}
	for _, b := range ed.batches {
		if f.Has(b.Part) {
			b.add(subpacket(&f.Frame, given, b.Part))
		}
	}
	for _, w := range ed.waveforms {
		if w.From == f.Format {
			w.takeLPW(&f.Frame, given)
		}
	}
	if f.Format.Scans != nil && ed.has("nims") {
		ed.scans.takeEdited(f)
	}
	if f.Has(format.SSI) && ed.has("ssi_status") {
		ed.status.take(&f.Frame, given, imaging)
	}
}

// takeBursts takes a frame of BPT, which makes one packet if any of it is in the window.
func (ed *editor) takeBursts(f *frame) {
	first := f.Tick / format.MinorFrame
	i := slices.IndexFunc(ed.batches, func(b *batch) bool { return b.Part == format.Burst })
	if last := format.BurstFrame(first, format.BurstSet(format.BurstSets-1).In(f.Bytes)); i < 0 || f.Tick >= ed.to || last*format.MinorFrame < ed.from {
		return
	}
	b := ed.batches[i]
	for n := range format.BurstSets {
		set := format.BurstSet(n)
		s := tdm.Section{Part: format.Burst, MF: format.BurstFrame(first, set.In(f.Bytes)), Bytes: set.In(f.Bytes)}
		if f.given != nil {
			s.Given = set.In(f.given.Whole.Bytes)
			s.Truths = f.given.Whole.Truths[n : n+1]
			s.MF = s.Truths[0].First
			if s.Truths[0].Type != format.BurstRecord {
				s.Truths = nil
			}
		}
		b.sections = append(b.sections, s)
	}
	b.timed = first != b.next
	b.next = first + format.BurstSets
	b.flush()
}

// flush sends all that is held.
func (ed *editor) flush() {
	for _, b := range ed.batches {
		b.flush()
	}
	for _, w := range ed.waveforms {
		w.flush()
	}
	ed.scans.flush()
	ed.pictures.flush()
}
