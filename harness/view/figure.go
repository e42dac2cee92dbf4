package view

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/flatsat-sim/flatsat/harness/internal/chart"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// figure gathers the data of one plot.
type figure struct {
	dict.Plot
	// elements gives the element that each trace picks from its array, or -1 for all. Raw takes the codes as sent.
	elements []int
	raw      bool

	// lines has one for each label, and lineOf gives each trace's.
	lines  []chart.Line
	lineOf []*chart.Series
	grid   chart.Grid
	// observations holds the first few and the latest, of so many seen.
	observations []*observation
	observed     int
	// words holds the history of each trace that is text.
	words  map[int]*chart.States
	values []float64
}

func newFigure(p dict.Plot) *figure {
	f := &figure{Plot: p, elements: slices.Repeat([]int{-1}, len(p.Traces)), words: map[int]*chart.States{}}
	for _, t := range p.Traces {
		i := slices.IndexFunc(f.lines, func(l chart.Line) bool { return l.Label == t.Label })
		if i < 0 {
			i = len(f.lines)
			f.lines = append(f.lines, chart.Line{Label: t.Label, Series: &chart.Series{}, Joined: t.Mode != ""})
		}
		f.lineOf = append(f.lineOf, f.lines[i].Series)
		if p.Kind == dict.Spectrogram {
			field := t.Record.Field(t.Field)
			f.grid.Elements = max(field.Count, field.MaxLen())
		}
	}
	if p.Frequencies != nil {
		f.grid.Elements = len(p.Frequencies)
	}
	return f
}

// wants reports whether the figure draws a type of record.
func (f *figure) wants(r *dict.Record) bool {
	return slices.ContainsFunc(f.Traces, func(t dict.Trace) bool { return t.Record == r })
}

// read returns a trace's values, with NaN for those of bad quality. They are valid until the next call.
func (f *figure) read(t *dict.Trace, r *sim.Record) []float64 {
	field := r.Type.Field(t.Field)
	f.values = f.values[:0]
	value := r.Value(t.Field)
	for k, code := range value.Codes {
		v := float64(code) // a block is drawn byte by byte
		if field.Type(true) != dict.BlockReading {
			v = field.Reading(value, k, r.Values, f.raw).Float()
		}
		if t.Factor != 0 {
			v *= t.Factor
		}
		f.values = append(f.values, v)
	}
	if t.Quality != "" {
		for i, flag := range r.Value(t.Quality).Codes {
			if flag >= t.Bad && i < len(f.values) {
				f.values[i] = math.NaN()
			}
		}
	}
	return f.values
}

// number returns a single-valued field, or 0 if it is absent or unnamed.
func number(r *sim.Record, field string) float64 {
	if field == "" || len(r.Value(field).Codes) == 0 {
		return 0
	}
	return r.Read(r.Type.Index(field), 0, false).Float()
}

// record takes a record whose abscissa is x. If that is a time, an array's elements follow it.
func (f *figure) record(r *sim.Record, x float64, timed bool) {
	for i := range f.Traces {
		t := &f.Traces[i]
		if t.Record != r.Type || !r.Value(t.Field).Present {
			continue
		}
		step := t.Every.Seconds()
		if !timed {
			step = 0
		} else if t.EveryField != "" {
			step *= number(r, t.EveryField)
		}
		switch values, pick := f.read(t, r), f.elements[i]; {
		case drawnAsText(r.Type.Field(t.Field), f.raw):
			if word := r.Read(r.Type.Index(t.Field), max(pick, 0), f.raw); !word.IsZero() {
				f.word(i, x, word.String())
			}
		case f.Kind == dict.Spectrum:
			f.observe(t, r, values)
		case f.Kind == dict.Spectrogram:
			for n := 0; n*f.grid.Elements < len(values); n++ {
				f.grid.Add(x+float64(n)*step, values[n*f.grid.Elements:])
			}
		case t.Mean:
			f.lineOf[i].Add(x, mean(values))
		case pick >= len(values):
		case pick >= 0:
			f.lineOf[i].Add(x+float64(pick)*step, values[pick])
		default:
			for n, v := range values {
				f.lineOf[i].Add(x+float64(n)*step, v)
			}
		}
	}
}

// longestWord bounds the text that is kept for a state.
const longestWord = 200

func (f *figure) word(trace int, x float64, s string) {
	if f.words[trace] == nil {
		f.words[trace] = &chart.States{}
	}
	f.words[trace].Add(x, report.Plain(strings.ToValidUTF8(s[:min(len(s), longestWord)], "")))
}

func mean(values []float64) float64 {
	var sum, n float64
	for _, v := range values {
		if !math.IsNaN(v) {
			sum, n = sum+v, n+1
		}
	}
	return sum / n
}

// observation is the latest record of one series of spectra.
type observation struct {
	setUp
	// numbered says that the record has the field that tells observations apart.
	numbered bool
	x, y     []float64
}

// setUp is what the records of one observation share. Middle is the abscissa of the middle element.
type setUp struct {
	series, middle float64
	length         int
}

// mostObservations bounds the panels of a figure. A record of over mostSpectra is drawn as a heat map.
const (
	mostObservations = 4
	mostSpectra      = 4
)

func (f *figure) observe(t *dict.Trace, r *sim.Record, values []float64) {
	if !slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
		return
	}
	s := setUp{series: number(r, t.Series), length: int(number(r, t.Length))}
	var x []float64
	if t.Against != "" {
		x = r.Numbers(t.Against)
	}
	if t.Series != "" && len(x) > 0 {
		s.middle = x[len(x)/2]
	}
	if n := len(f.observations); n == 0 || f.observations[n-1].setUp != s {
		f.observations = append(f.observations[:min(n, mostObservations-1)], &observation{setUp: s, numbered: t.Series != "" && r.Value(t.Series).Present})
		f.observed++
	}
	o := f.observations[len(f.observations)-1]
	o.x = x
	o.y = append(o.y[:0], values...)
}

func labelled(quantity, unit string) string {
	if unit == "" || unit == quantity {
		return quantity
	}
	if strings.Contains(unit, "(") {
		return quantity + ", " + unit
	}
	return quantity + " (" + unit + ")"
}

func heading(name string) string {
	_, first := utf8.DecodeRuneInString(name)
	return strings.ToUpper(name[:first]) + strings.ReplaceAll(name[first:], "_", " ")
}

// charts returns the figure's panels, or none if it has no data. All but a spectrum's have the axis x.
func (f *figure) charts(x chart.Axis) (charts []*chart.Chart) {
	y := chart.Axis{Label: labelled(f.Quantity, f.Unit), Log: f.Log, Whole: f.Traces[0].Mode != ""}
	for _, o := range f.observations {
		charts = append(charts, f.spectrum(o, y))
	}
	if f.grid.Count() > 0 {
		rows := chart.Axis{Label: "Element"}
		if f.Frequencies != nil {
			rows.Label = "Frequency (Hz)"
		}
		charts = append(charts, &chart.Chart{X: x, Y: rows, Heat: &chart.Heat{Grid: &f.grid, Z: y, Rows: f.Frequencies}})
	}
	if lines := slices.DeleteFunc(slices.Clone(f.lines), func(l chart.Line) bool { return l.Series.Count() == 0 }); len(lines) > 0 {
		charts = append(charts, &chart.Chart{X: x, Y: y, Lines: lines})
	}
	for i, t := range f.Traces {
		if states := f.words[i]; states != nil {
			charts = append(charts, &chart.Chart{X: x, Lanes: []chart.Lane{{Label: t.Label, States: states}}})
		}
	}
	return charts
}

func (f *figure) spectrum(o *observation, y chart.Axis) *chart.Chart {
	t := f.Traces[0]
	c := &chart.Chart{X: chart.Axis{Label: "Element", Whole: true}, Y: y}
	length := o.length
	if length <= 0 || length > len(o.y) {
		length = len(o.y)
	}
	placed := slices.ContainsFunc(o.x, func(x float64) bool { return x != 0 })
	if placed {
		c.X = chart.Axis{Label: labelled(heading(t.Against), t.Record.Field(t.Against).Unit)}
	} else if t.Length != "" {
		c.X.Label = strings.TrimSuffix(heading(t.Length), "s")
	}
	spectra := (len(o.y) + length - 1) / length
	if spectra > mostSpectra {
		c.Heat = &chart.Heat{Grid: &chart.Grid{Elements: spectra}, Z: y}
		c.Y = chart.Axis{Label: "Spectrum, from 0"}
	}
	for n := 0; n < spectra && c.Heat == nil; n++ {
		c.Lines = append(c.Lines, chart.Line{Series: &chart.Series{}})
		if spectra > 1 {
			c.Lines[n].Label = fmt.Sprintf("Spectrum %d", n)
		}
	}
	var across []float64
	for i := range length {
		x := float64(i)
		// Only a declared spectrum, which has a length, marks its ends with zeros.
		if placed && (i >= len(o.x) || o.x[i] == 0 && t.Length != "") {
			continue
		}
		if placed {
			x = o.x[i]
		}
		across = across[:0]
		for k := i; k < len(o.y); k += length {
			across = append(across, o.y[k])
		}
		if c.Heat != nil {
			c.Heat.Grid.Add(x, across)
			continue
		}
		for n, v := range across {
			c.Lines[n].Series.Add(x, v)
		}
	}
	if o.numbered {
		c.Title = fmt.Sprintf("%s %g", heading(t.Series), o.series)
	}
	return c
}
