package ground

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// tdm takes TDM frames apart: those of real time, and those of the tape.
type tdm struct {
	*output
	sections *sections
	lines    lineReader

	previous, section []byte
	// last is the latest real-time frame, and lastRecorded the latest in a record format.
	last, lastRecorded tdmMark
	lpw, nims          joiner
}

type tdmMark struct {
	format *format.TDMFormat
	tick   int64
}

func newTDM(o *output, s sim.Settings) *tdm {
	return &tdm{output: o, sections: newSections(o, s), lines: lineReader{pictureAssembler: &pictureAssembler{output: o}}}
}

func (t *tdm) close() { t.lines.finish() }

func (t *tdm) frame(f *format.TDMFormat, b []byte, offset int64) {
	if bytes.Equal(t.previous, b) {
		t.report(sim.Problem{Kind: "repeat", Offset: offset, Detail: fmt.Sprintf("an %s frame came twice", f.Name)})
		return
	}
	t.previous = append(t.previous[:0], b...)
	tick := int64(unknown)
	if !f.IsMarker() {
		tick, _ = format.TDMClock(b).Tick() // the synchronizer has checked it
		tick = t.extend(tick, 24)
		t.follow(f, tick, offset)
	}
	t.save(b)
	t.lowRate(f, b, tick, offset)
	t.highRate(f, b, tick, offset)
}

// follow reports a clock that does not move on as the format's does.
func (t *tdm) follow(f *format.TDMFormat, tick, offset int64) {
	last := &t.last
	period := f.Period()
	if f.RealTime == 0 {
		last = &t.lastRecorded
	}
	if step := tick - last.tick; last.format == f && period > 0 && step != period {
		p := sim.Problem{Kind: "gap", Offset: offset, Time: t.utc(tick), Missing: max(step/period-1, 0)}
		p.Detail = fmt.Sprintf("the clock moves by %d ticks between two %s frames, not %d", step, f.Name, period)
		if step <= 0 {
			p.Kind = "order"
		}
		t.report(p)
	}
	*last = tdmMark{f, tick}
}

// lowRate reads a frame's header and its sections.
func (t *tdm) lowRate(f *format.TDMFormat, b []byte, tick, offset int64) {
	r := t.record(format.TDMFrame)
	_ = r.Type.Unpack(b, r.Values) // it has the layout's size
	r.Value("format").SetText(f.Name)
	r.Bytes = b[:format.TDMHeaderSize]
	t.emit(r, offset, tick)
	for _, part := range f.Decoded {
		t.section = t.section[:0]
		if part == format.Engineering {
			t.section = append(t.section, format.TDMEngineeringID(b).EFID(0))
		} else if (part == format.HIC || part == format.EUV) && (part == format.EUV) != (b[format.LPWReserve] == 1) {
			continue
		}
		t.section = format.Gather(t.section, b, f.Sections[part])
		t.sections.take(part, tick/format.MinorFrame, t.section, offset)
	}
}

// highRate reads the rest of what a record format holds.
func (t *tdm) highRate(f *format.TDMFormat, b []byte, tick, offset int64) {
	switch {
	case f == format.BDT:
		t.unpack(t.record(format.DumpRecord), b[format.TDMHeaderSize:], offset, tick)
	case f == format.BPT:
		for i := range format.BurstSets {
			set := format.BurstSet(i).In(b)
			t.sections.take(format.Burst, format.BurstFrame(tick/format.MinorFrame, set), set, offset)
		}
	case f.Scans != nil:
		t.section = format.Gather(t.section[:0], b, f.Scans)
		for half, size := 0, len(t.section)/2; half < 2; half++ {
			t.editedScan(t.section[half*size:][:size], offset, tick+int64(half)*format.NIMSScanTicks+format.RTI)
		}
	}
	if whole, at := t.lpw.add(f, f.LPW, b, tick, offset); whole != nil {
		t.embeddedLPW(whole, at, t.lpw.offset)
	}
	if whole, at := t.nims.add(f, f.NIMS, b, tick, offset); whole != nil {
		r := t.record(format.NIMSHighRecord)
		r.Value("index").Set(format.NIMSHighIndex(at))
		t.unpack(r, whole, t.nims.offset, at)
	}
	if f.PWS.Size > 0 {
		r := t.record(format.WidebandRecord)
		r.Value("entries").Set(int64(f.PWS.Size / 4))
		t.unpack(r, f.PWS.In(b), offset, tick)
	}
	for i, piece := range f.Lines {
		if picture, line := f.Line(tick, i); line >= 0 {
			t.lines.readTape(f.Picture, picture, line, piece.In(b), offset, tick)
		}
	}
}

// unpack passes on a record whose counts have been set to what the bytes hold.
func (t *tdm) unpack(r *sim.Record, b []byte, offset, tick int64) {
	_ = r.Type.Unpack(b, r.Values) // they fit
	r.Bytes = b
	t.emit(r, offset, tick)
}

func (t *tdm) editedScan(b []byte, offset, tick int64) {
	entries := format.NIMSScanSamples * bits.OnesCount32(binary.BigEndian.Uint32(b)>>(32-format.NIMSDetectors))
	if format.NIMSScanHeader+entries*10/8 > len(b) {
		t.report(sim.Problem{Kind: "content", Offset: offset, Bytes: int64(len(b)), Detail: "a scan of NIMS names more detectors than its frame holds"})
		return
	}
	r := t.record(format.NIMSScanRecord)
	r.Value("rtis").Set(1<<format.NIMSScanRTIs - 1)
	r.Value("entries").Set(int64(entries))
	t.unpack(r, b, offset, tick)
}

// embeddedLPW reads one that should be of a time. Zeros stand where there was none to embed.
func (t *tdm) embeddedLPW(b []byte, tick, offset int64) {
	if binary.BigEndian.Uint32(b) == format.TDMSync && format.TDMFormatOf(b) == format.LPW && format.TDMClock(b) == format.Reading(tick) {
		t.lowRate(format.LPW, b, tick, offset)
	} else if slices.Max(b) > 0 {
		t.report(sim.Problem{Kind: "header", Offset: offset, Time: t.utc(tick), Detail: "an embedded LPW frame does not open with the header that its place calls for"})
	}
}

// joiner puts together what is embedded in frames that follow on.
type joiner struct {
	bytes []byte
	// next is the time of the frame that would go on with it, and offset where its first lies.
	next, offset int64
}

// add takes a frame's segment. It returns the whole and its time, if that completes it.
func (j *joiner) add(f *format.TDMFormat, e format.Embedded, frame []byte, tick, offset int64) (whole []byte, at int64) {
	if e.Size == 0 {
		return nil, 0
	}
	at, before := e.Segment(tick)
	size := int64(e.Size / 8)
	if before == 0 || tick != j.next || int64(len(j.bytes)) != before/f.Ticks*size {
		j.bytes = j.bytes[:0]
		j.offset = offset
	}
	j.bytes = append(j.bytes, e.In(frame)...)
	j.next = tick + f.Ticks
	if int64(len(j.bytes)) < e.Ticks/f.Ticks*size || at < 0 {
		return nil, 0
	}
	return j.bytes, at
}
