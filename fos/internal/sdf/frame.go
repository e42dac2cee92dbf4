package sdf

import (
	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// frame keeps what the truth of a science frame needs.
type frame struct {
	// log is what the last log said, and logAt where it was sent.
	log   *format.Setup
	logAt int64
	// sinceLog counts the science frames that have begun since then.
	sinceLog int
	// next is the line that is due, or 0 between frames.
	next int
	// science is nil for a frame that no log describes. Memory holds its words after any header.
	science  *sim.Record
	exposure exposure
	memory   []uint16
}

// addLine takes a line, and returns the records that it completes.
func (f *Formatter) addLine(a *format.Ancillary, line *sim.Record) (more []*sim.Record, err error) {
	if a.Line != f.next {
		f.science = nil
	}
	f.next = (a.Line + 1) % a.Lines
	if !f.config.Truth || !a.Code.Science() {
		return nil, nil
	}
	if a.Line == 0 {
		f.memory = f.memory[:0]
	}
	if len(f.memory) < format.ScienceWords+format.MaxLineWords {
		for _, word := range line.Value("data").Codes {
			f.memory = append(f.memory, uint16(word))
		}
	}
	if a.Line == 0 {
		f.sinceLog++
		var told *sim.Record
		header := format.IsHeader(f.memory, a.Lines, f.log)
		if header && a.Words >= format.HeaderWords {
			r := f.record(format.ScienceHeader)
			if err := f.readMemory(r, 0, f.memory[a.Words-format.HeaderWords:]); err != nil {
				return nil, err
			}
			format.Derive(r)
			r.Time = line.Time
			r.Offset = line.Offset
			r.Spans = sim.Within(r.Spans, line.Spans, 8*format.AncillarySize+16*(a.Words-format.HeaderWords), 16*format.HeaderWords)
			more = append(more, r)
			told = r
		}
		f.begin(a, line, header, told)
	}
	if f.science == nil {
		return more, nil
	}
	f.science.Spans = append(f.science.Spans, line.Spans[0]) // enough to tell which packets it lies in
	if f.next == 0 {
		more = append(more, f.finish())
	}
	return more, nil
}

// begin opens a frame's truth. Told is its science header, if that is long enough to have a record.
func (f *Formatter) begin(a *format.Ancillary, line *sim.Record, header bool, told *sim.Record) {
	f.science = nil
	if f.log == nil || f.log.Words() > format.ScienceWords {
		line.AfterLoss = true // a decoder is right to say that it lacks a log to read this by
		return
	}
	r := f.record(format.ScienceFrame)
	r.Time, r.Offset, r.Anchor = line.Time, line.Offset, sim.Anchor{Back: line.Offset - f.logAt, Needed: true}
	r.Value("observation").Set(int64(a.Observation))
	r.Value("format_code").Set(int64(a.Code))
	r.Value("pixels").Set(int64(f.log.Pixels()))
	r.Value("y_steps").Set(int64(f.log.YSteps))
	r.Value("slices").Set(int64(f.log.Slices))
	r.Value("header").Set(0)
	if header {
		r.Value("header").Set(1)
		f.memory = f.memory[:0]
	}
	f.science = r
	f.exposure = exposure{Setup: f.log, live: f.log.Live, readouts: f.sinceLog}
	if told != nil {
		f.exposure.live = int(told.Int("live_time"))
		f.exposure.readouts = int(told.Int("yynread")) + 1
	}
}

// finish gives each pixel the word that the microprocessor keeps for it, and what that reduces to.
func (f *Formatter) finish() *sim.Record {
	e := &f.exposure
	r := f.science
	if end := e.Words() + e.Steps(); e.RejectArray && end <= min(len(f.memory), format.ScienceWords) {
		e.rejects = f.memory[e.Words():end]
		setWords(r.Value("rejects"), e.rejects)
	}
	counts := r.Value("counts")
	qualities := r.Value("quality")
	rates := r.Value("count_rate")
	corrected := r.Value("corrected_rate")
	step := r.Type.Field("count_rate").Scale.Step
	for spectrum := range e.YSteps * e.Slices {
		for element := range e.Elements() {
			for x := range e.XSteps {
				p := pixel{quality: format.QualityMissing}
				if address := (spectrum*e.XSteps+x)*e.Elements() + element; address < len(f.memory) {
					p = e.reduce(f.memory[address], e.samples(spectrum, element, x))
				}
				counts.Add(int64(p.counts))
				qualities.Add(p.quality)
				if !e.TimeTag {
					rates.Add(int64(p.rate/step + 0.5))
					corrected.Add(int64(p.corrected/step + 0.5))
				}
			}
		}
	}
	e.setWavelengths(r)
	return r
}
