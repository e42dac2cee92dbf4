package ground

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/ground/internal/reduce"
	"github.com/flatsat-sim/flatsat/sim"
)

// assembler puts lines together.
type assembler struct {
	open  assembly
	frame reduce.Frame
	// read is the log by which the last frame was read, and excused the last that could read none.
	read, excused *format.Setup
	lacksLog      bool
}

// assembly is a frame whose lines are coming.
type assembly struct {
	// first is the earliest of its lines to have come. It lies at an offset.
	first  format.Ancillary
	offset int64
	time   time.Time
	frameContext
	// have marks the lines that have come, and words holds as much of them as can be science.
	have           []bool
	lines          int
	words          []uint16
	problemsBefore int

	header bool
	// told is what its science header says, if it has one that is long enough.
	told *headerValues
}

type headerValues struct {
	format.Setup
	readouts int
}

// takes reports whether a packet is a line that the frame lacks.
func (f *assembly) takes(a *format.Ancillary) bool {
	o := &f.first
	return f.lines > 0 && a.Frame == o.Frame && a.Code == o.Code && a.Lines == o.Lines && a.Words == o.Words && a.Observation == o.Observation &&
		!f.have[a.Line] && (!a.Code.Buffered() || a.Packet-uint16(a.Line) == o.Packet-uint16(o.Line))
}

func (p *packets) addLine(a *format.Ancillary, line *sim.Record, c *frameContext, late bool) {
	f := &p.open
	var header bool
	var told *headerValues
	if a.Line == 0 {
		header, told = p.takeScienceHeader(a, line, c.log)
	}
	if !f.takes(a) {
		if late && a.Lines > 1 { // its frame has gone without it
			return
		}
		if late {
			f = &assembly{}
		}
		*f = assembly{
			first: *a, offset: line.Offset, time: line.Time, frameContext: *c, problemsBefore: p.problems,
			have: zeroed(f.have, a.Lines), words: zeroed(f.words, min(a.Lines*a.Words, format.ScienceWords+format.MaxLineWords)),
		}
	}
	f.have[a.Line] = true
	f.lines++
	words := f.words[min(a.Line*a.Words, len(f.words)):]
	for i, word := range line.Value("data").Codes[:min(a.Words, len(words))] {
		words[i] = uint16(word)
	}
	if a.Line == 0 {
		f.first = *a
		f.offset = line.Offset
		f.time = line.Time
		f.header = header
		f.told = told
	}
	if f.lines == a.Lines {
		p.finish(f)
	}
}

// takeScienceHeader reports whether a first line is a header, and gives its record if it is long enough to have one.
func (p *packets) takeScienceHeader(a *format.Ancillary, line *sim.Record, log *format.Setup) (bool, *headerValues) {
	var words [format.MaxLineWords]uint16
	for i, word := range line.Value("data").Codes {
		words[i] = uint16(word)
	}
	if header := format.IsHeader(words[:a.Words], a.Lines, log); !header || a.Words < format.HeaderWords {
		return header, nil
	}
	r := p.unpack(format.ScienceHeader, line.Bytes[len(line.Bytes)-format.ScienceHeader.Size:], line.Offset)
	told := &headerValues{format.SetupOf(r), int(r.Int("yynread")) + 1}
	r.Time, told.Polarizer = line.Time, latestPolarizer(r, told.Side)
	p.emit(r)
	return true, told
}

func zeroed[T bool | uint16](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// latestPolarizer reads the newest of a header's four samples, since the waveplate may have turned within the minute.
func latestPolarizer(r *sim.Record, side format.Side) format.Polarizer {
	const firstWhole = 12 // the subframe that completes the first sample
	i := (int(r.Int("yymif")) + format.MinorFrames - firstWhole) % format.MinorFrames / 30
	return format.PolarizerAt(side, uint16(r.Value("yplzrhoe").Codes[i]<<8|r.Value("yplzrloe").Codes[i]))
}

// abandon gives up waiting for the open frame's other lines.
func (p *packets) abandon(offset int64) {
	f := &p.open
	if f.lines == 0 {
		return
	}
	if p.problems == f.problemsBefore && f.have[0] { // nothing else accounts for it
		p.report(sim.Problem{
			Kind: "short_frame", Offset: offset, Missing: int64(f.first.Lines - f.lines),
			Detail: fmt.Sprintf("the frame at offset %d ends after %d of its %d lines", f.offset, f.lines, f.first.Lines),
		})
	}
	p.finish(f)
}

// setup returns what a frame is read by, or reports that there is nothing.
func (p *packets) setup(f *assembly) *format.Setup {
	s := f.log
	problem := sim.Problem{Offset: f.offset, Time: f.time}
	if s == nil && !p.lacksLog {
		p.lacksLog = true
		problem.Kind = "no_log"
		problem.Detail = "no Unique Data Log came before this frame, so it can be read only by a science header"
		p.report(problem)
	}
	if s == nil && f.told != nil {
		s = &f.told.Setup
	}
	if s == nil || s.Words() <= format.ScienceWords {
		return s
	}
	if f.log != nil && p.excused != s {
		p.excused = s
		problem.Kind = "bad_log"
		problem.Detail = fmt.Sprintf("the log's pattern needs %d words, and memory has %d, so its frames are left as lines", s.Words(), format.ScienceWords)
		p.report(problem)
	}
	return nil
}

// finish reads a frame by its log: the software parameters are the log's, and the data commands the header's (§4.1).
func (p *packets) finish(f *assembly) {
	missing := f.first.Lines - f.lines
	a := &f.first
	f.lines = 0
	s := p.setup(f)
	if s == nil {
		return
	}
	out := &p.frame
	if !f.have[0] { // as the last frame of its shape was, or else if there is room for one
		f.header = a.Words*(a.Lines-1) >= s.Words()
		if out.Lines == a.Lines && out.LineWords == a.Words {
			f.header = out.Header
		}
	}
	*out = reduce.Frame{
		Setup: *s, Name: p.names[a.Observation], Observation: a.Observation, Code: a.Code, Header: f.header, Lines: a.Lines, LineWords: a.Words,
		Time: f.time, Number: max(f.frames, 1), Unchecked: missing > 0 || f.doubtful || f.log == nil,
		Counts: zeroed(out.Counts, s.Words()), Missing: zeroed(out.Missing, s.Words()), Rejects: out.Rejects[:0], Samples: out.Samples,
	}
	out.SetReadout(f.frames)
	if t := f.told; t != nil {
		out.Live = t.Live
		out.Dead = t.Dead
		out.SetReadout(t.readouts)
		if !s.AutoPolarizer && t.Polarizer != 0 {
			out.Polarizer = t.Polarizer
		}
	}
	f.unscramble(out)
	if p.reducer != nil && p.read != f.log {
		p.reducer.NewLog()
	}
	p.read = f.log
	r := p.frameRecord(out, f.offset)
	r.Value("missing_lines").Set(int64(missing))
	p.emit(r)
}

// unscramble interleaves the X-steps, each of which fills a run of memory (§3.2.3.2).
func (f *assembly) unscramble(out *reduce.Frame) {
	start := 0
	if f.header {
		start = f.first.Words
	}
	elements := out.Elements()
	for address := range out.Counts {
		run := address / elements
		element := address % elements
		pixel := run/out.XSteps*out.Pixels() + element*out.XSteps + run%out.XSteps
		if at := start + address; at < len(f.words) && f.have[at/f.first.Words] {
			out.Counts[pixel] = f.words[at]
		} else {
			out.Missing[pixel] = true
		}
	}
	if end := out.Words() + out.Steps(); out.RejectArray && end <= min(len(f.words)-start, format.ScienceWords) {
		out.Rejects = append(out.Rejects, f.words[start+out.Words():start+end]...)
	}
}

// frameRecord reduces a frame, and returns its record.
func (d *decoder) frameRecord(f *reduce.Frame, offset int64) *sim.Record {
	f.Mode = d.mode
	if f.Mode == format.ModeAuto {
		f.Mode = reduce.ModeOf(&f.Setup, f.Code)
	}
	f.CountSamples()
	if d.reducer != nil && d.err == nil {
		d.err = d.reducer.Add(f)
	}
	r := d.record(format.ScienceFrame)
	r.Time = f.Time
	r.Offset = offset
	r.Value("status").SetText("ok")
	if f.Unchecked {
		r.Value("status").SetText("unchecked")
	}
	r.Value("mode").SetText(f.Mode.String())
	r.Value("frame").Set(int64(f.Number))
	r.Value("observation").Set(int64(f.Observation))
	r.Value("format_code").Set(int64(f.Code))
	r.Value("header").Set(0)
	if f.Header {
		r.Value("header").Set(1)
	}
	r.Value("pixels").Set(int64(f.Pixels()))
	r.Value("y_steps").Set(int64(f.YSteps))
	r.Value("slices").Set(int64(f.Slices))
	for _, n := range f.Rejects {
		r.Value("rejects").Add(int64(n))
	}
	counts := r.Value("counts")
	qualities := r.Value("quality")
	rates := r.Value("count_rate")
	corrected := r.Value("corrected_rate")
	step := r.Type.Field("count_rate").Scale.Step
	for i, n := range f.Counts {
		rate, truer, quality := f.Pixel(i)
		counts.Add(int64(n))
		qualities.Add(int64(quality))
		if !f.TimeTag {
			rates.Add(int64(rate/step + 0.5))
			corrected.Add(int64(truer/step + 0.5))
		}
	}
	if d.dispersed != f.Setup {
		d.dispersed = f.Setup
		d.wavelengths = d.wavelengths[:0]
		for _, w := range reduce.Wavelengths(&f.Setup, 0) {
			d.wavelengths = append(d.wavelengths, int64(math.Round(w/r.Type.Field("wavelength").Scale.Step)))
		}
	}
	wavelengths := r.Value("wavelength")
	wavelengths.Present = len(d.wavelengths) > 0
	wavelengths.Codes = append(wavelengths.Codes, d.wavelengths...)
	return r
}
