package playback

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
)

// waveform keeps one of each n lines of PWS's wideband data, for one packet type (§3.10.5.11.2 to §3.10.5.11.5).
type waveform struct {
	*editorBase
	format.Wideband
	every int64

	// data holds lines from the time first on, and samples their truth. The next is due at a time.
	data       []byte
	samples    []int64
	first, due int64
	// The next packet is timed if it does not follow on, or if its format ID is not fid.
	timed bool
	fid   int
}

func (w *waveform) takeHighRate(f *frame) {
	if w.keeps(f.Tick) {
		if f.given != nil {
			w.samples = append(w.samples, w.records.Load(f.high(format.WidebandRecord, f.Tick)).Value("waveform").Codes...)
		}
		w.add(f.Tick, f.Format.PWS.In(f.Bytes))
	}
}

func (w *waveform) takeLPW(f, given *tdm.Frame) {
	if w.keeps(f.Tick) {
		if given != nil {
			w.samples = append(w.samples, w.givenWideband(given)...)
		}
		w.add(f.Tick, format.Gather(nil, f.Bytes, f.Format.Sections[format.PWS][1:]))
	}
}

// givenWideband returns the samples that an LPW frame was given, which are all ones if PWS was off.
func (w *waveform) givenWideband(given *tdm.Frame) []int64 {
	if truths := given.TruthsOf(format.PWS); len(truths) > 0 {
		return w.records.Load(truths[0]).Value("wideband").Codes
	}
	return slices.Repeat([]int64{format.NoAnswer & 0xF}, format.PWSWidebandSamples)
}

// keeps reports whether the line at a tick is the one of n. After a break the count starts again.
func (w *waveform) keeps(tick int64) bool {
	step := w.every * w.From.Period()
	if w.due-step < tick && tick < w.due {
		return false
	}
	if tick != w.due {
		w.flush()
		w.timed = true
	}
	w.due = tick + step
	return true
}

func (w *waveform) add(tick int64, line []byte) {
	if len(w.data) == 0 {
		w.first = tick
	}
	w.data = append(w.data, line...)
	if len(w.data) >= w.Type.Most {
		w.flush()
	}
}

// flush sends a packet, or for HPW the two halves of its line.
func (w *waveform) flush() {
	for at, every := 0, w.every; at < len(w.data); at, every = at+w.Type.Most, 0 {
		data := w.data[at:min(at+w.Type.Most, len(w.data))]
		fid := int(w.first%format.MinorFrame/format.RTI<<4 | every)
		p := w.put(bus.Packet{Type: w.Type, FID: fid, Tick: w.first, Timed: w.timed || fid != w.fid, Data: data})
		w.timed = false
		w.fid = fid
		if !w.out.Truthful() {
			continue
		}
		r := w.records.Empty(w.Record)
		r.Time = format.UTC(w.first)
		r.Value("every").Set(every)
		r.Value("lines").Set(int64(len(data) / w.Type.Step))
		r.Value("entries").Set(int64(2 * len(data)))
		for _, sample := range w.samples[2*at:][:2*len(data)] {
			r.Value("waveform").Add(sample)
		}
		w.out.Tell(telemetry.Truth{Record: r}, p)
	}
	w.data = w.data[:0]
	w.samples = w.samples[:0]
}
