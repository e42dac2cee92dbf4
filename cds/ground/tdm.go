package ground

import (
	"bytes"
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// tdm takes TDM frames apart.
type tdm struct {
	*output
	readers     [format.Users]reader
	engineering *engineering

	previous []byte
	// last is the latest real-time frame, and lastLPW the latest LPW frame.
	last, lastLPW tdmMark
	runs          [format.Users]int64
	offsets       [format.LongestLPWRecord]int64
	section       []byte
}

type tdmMark struct {
	format *format.TDMFormat
	mf     int64
}

func (t *tdm) frame(f *format.TDMFormat, b []byte, offset int64) {
	if bytes.Equal(t.previous, b) {
		t.report(sim.Problem{Kind: "repeat", Offset: offset, Detail: fmt.Sprintf("an %s frame came twice", f.Name)})
		return
	}
	t.previous = append(t.previous[:0], b...)
	r := t.record(format.TDMFrame)
	_ = r.Type.Unpack(b, r.Values) // it has the layout's size
	r.Value("format").SetText(f.Name)
	r.Bytes = b[:format.TDMHeaderSize]
	tick, _ := format.SCLK{RIM: r.Int("rim"), Mod91: r.Int("mod91")}.Tick() // the synchronizer has checked it
	tick = t.extend(tick, 24)
	mf, last := tick/format.MinorFrame, &t.last
	if f == format.LPW {
		last = &t.lastLPW
	}
	follows := last.format == f && mf == last.mf+f.Every
	if last.format == f && !follows {
		t.reportStep(f, mf-last.mf, offset, tick)
	}
	*last = tdmMark{f, mf}
	t.save(b)
	t.emit(r, offset, tick)
	id := format.EngineeringID{MemoryReadout: r.Int("memory_readout"), Map: r.Int("map"), MapSequence: r.Int("map_sequence")}
	t.engineering.read(t.output, b[format.TDMHeaderSize:][:format.EngineeringSize], id, mf, offset)
	if f == format.LPW {
		t.sections(b, mf, offset, follows)
	}
}

func (t *tdm) reportStep(f *format.TDMFormat, frames, offset, tick int64) {
	p := sim.Problem{Kind: "gap", Offset: offset, Time: t.utc(tick), Missing: max(frames/f.Every-1, 0)}
	if p.Detail = fmt.Sprintf("the clock moves by %d minor frames between two %s frames, not %d", frames, f.Name, f.Every); frames <= 0 {
		p.Kind = "order"
	}
	t.report(p)
}

func (t *tdm) sections(b []byte, mf, offset int64, follows bool) {
	absent := format.EUV
	if b[format.LPWReserve] == 1 {
		absent = format.HIC
	}
	if t.offsets[mf%format.LongestLPWRecord], t.runs[absent] = offset, 0; !follows {
		clear(t.runs[:])
	}
	for _, u := range format.UserOrder {
		if u == absent || t.readers[u].section == nil {
			continue
		}
		t.section = t.section[:0]
		for _, p := range format.LPWSections[u] {
			t.section = append(t.section, b[p.Offset/8:][:p.Size/8]...)
		}
		t.runs[u]++
		t.readers[u].section(&section{t.output, mf, t.section, t.runs[u], &t.offsets})
	}
}
