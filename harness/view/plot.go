package view

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/chart"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// PlotOptions shape a plot.
type PlotOptions struct {
	// Decode sets up the decoder. Its Raw draws the codes as sent.
	Decode harness.DecodeOptions
	// Fields names each as RECORD.FIELD or RECORD.FIELD[N]. None means the plots that a report has.
	Fields []string
	// Against is "time", "offset", "element", or another array of the same record. When empty, it is what suits each field.
	Against string
	// From and To, if set, bound the records' times.
	From, To time.Time
	Log      bool
	// Format is "png" or "svg".
	Format string
	// Width, and the Height of each panel, are in pixels of an SVG, of which a PNG has twice as many. 0 gives the usual.
	Width, Height int
	Notice        func(message string)
}

// ErrNothingToPlot is wrapped by the error for a downlink that holds none of the fields.
var ErrNothingToPlot = errors.New("nothing to plot")

// CheckReplaceable refuses a path that holds a file, unless that is empty or a plot.
func CheckReplaceable(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // only read
		if chart.IsPNG(file) {
			return nil
		}
	}
	return harness.CheckReplaceable(path, chart.SVGMark)
}

// The limits on a plot.
const (
	mostFields                  = 16
	leastWidth, greatestWidth   = 300, 2000
	leastHeight, greatestHeight = 80, 1000
)

// Plot decodes a downlink, and draws some of its fields.
func Plot(ctx context.Context, kind sim.Kind, in io.Reader, out io.Writer, o PlotOptions) error {
	format, err := text.Match("format", o.Format, []string{"png", "svg"})
	if err = errors.Join(err, o.check()); err != nil {
		return err
	}
	// Each figure is gathered against time, and for the records that have none, against their offset.
	p := &plotter{PlotOptions: o}
	if p.timed, err = o.figures(kind); err != nil {
		return err
	}
	p.placed, _ = o.figures(kind) // as it did just now
	p.untimed = make([]int64, len(p.timed))
	if err := harness.EachRecord(ctx, kind, in, o.Decode, p.record); err != nil {
		return err
	}
	charts, err := p.charts()
	if err != nil {
		return err
	}
	return []func(io.Writer, float64, ...*chart.Chart) error{chart.PNG, chart.SVG}[format](out, float64(cmp.Or(o.Width, wideWidth)), charts...)
}

func (o *PlotOptions) check() error {
	switch {
	case len(o.Fields) > mostFields:
		return fmt.Errorf("a plot takes up to %d fields, not %d", mostFields, len(o.Fields))
	case o.Width != 0 && (o.Width < leastWidth || o.Width > greatestWidth):
		return fmt.Errorf("the width must be from %d to %d, not %d", leastWidth, greatestWidth, o.Width)
	case o.Height != 0 && (o.Height < leastHeight || o.Height > greatestHeight):
		return fmt.Errorf("the height must be from %d to %d, not %d", leastHeight, greatestHeight, o.Height)
	case !o.To.IsZero() && !o.From.Before(o.To):
		return errors.New("--from must come before --to")
	case len(o.Fields) == 0 && (o.Against != "" || o.Decode.Raw):
		return errors.New("--against and --raw describe fields: name some")
	}
	return nil
}

type plotter struct {
	PlotOptions
	timed, placed []*figure
	untimed       []int64
	origin        time.Time
}

func (p *plotter) record(r *sim.Record) error {
	bounded := !p.From.IsZero() || !p.To.IsZero()
	tooLate := !p.To.IsZero() && r.Time.After(p.To)
	if bounded && (r.Time.IsZero() || r.Time.Before(p.From) || tooLate) {
		return nil
	}
	for i, f := range p.timed {
		switch {
		case !f.wants(r.Type):
		case p.Against == "offset" || r.Time.IsZero() && f.Kind != dict.Spectrum:
			p.untimed[i]++
			p.placed[i].record(r, float64(r.Offset), false)
		default:
			p.origin = cmp.Or(p.origin, r.Time)
			f.record(r, chart.Seconds(p.origin, r.Time), true)
		}
	}
	return nil
}

func (p *plotter) notice(message string) {
	if p.Notice != nil {
		p.Notice(message)
	}
}

// charts gives those that are drawn against time one axis.
func (p *plotter) charts() (all []*chart.Chart, err error) {
	var absent []string
	from, to := math.Inf(1), math.Inf(-1)
	for i, f := range p.timed {
		charts := f.charts(chart.Axis{Origin: p.origin})
		if len(charts) == 0 {
			f = p.placed[i]
			charts = f.charts(chart.Axis{Label: "Offset in the stream (bytes)", Whole: true})
		} else if p.untimed[i] > 0 {
			p.notice(fmt.Sprintf("%s: left out for want of a time: %s; --against offset draws all", f.Title, report.Count(p.untimed[i], "record")))
		}
		for k, t := range f.Traces {
			if len(charts) == 0 || f.Kind == dict.TimeSeries && f.lineOf[k].Count() == 0 && f.words[k] == nil {
				absent = append(absent, t.Label)
			}
		}
		for _, c := range charts {
			c.Title = strings.TrimPrefix(c.Title+". "+f.Title, ". ")
			c.Height = float64(p.Height)
			if !c.X.Origin.IsZero() {
				first, last := c.Extent()
				from, to = min(from, first), max(to, last)
			}
		}
		all = append(all, charts...)
	}
	for _, c := range all {
		if !c.X.Origin.IsZero() {
			c.X.Min = from
			c.X.Max = to
		}
	}
	where := "the downlink"
	if !p.From.IsZero() || !p.To.IsZero() {
		where = "that part of the downlink"
	}
	switch missing := where + " has no " + strings.Join(absent, ", "); {
	case len(all) == 0 && len(p.Fields) == 0:
		return nil, fmt.Errorf("%w: %s has none of the records that a report draws; name a field", ErrNothingToPlot, where)
	case len(all) == 0:
		return nil, fmt.Errorf("%w: %s", ErrNothingToPlot, missing)
	case len(absent) > 0 && len(p.Fields) > 0:
		p.notice(missing)
	}
	return all, nil
}

// figures gives fields of one unit one figure, if they are drawn as lines.
func (o *PlotOptions) figures(kind sim.Kind) (figures []*figure, err error) {
	var declared []dict.Plot
	if kind.Display != nil {
		declared = kind.Display().Plots
	}
	var plots []dict.Plot
	var elements [][]int
	for _, name := range o.Fields {
		p, element, err := o.plotOf(kind.Dictionary, declared, name)
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(plots, func(other dict.Plot) bool { return other.Kind == dict.TimeSeries && other.Unit == p.Unit })
		if i < 0 || p.Kind != dict.TimeSeries {
			plots = append(plots, p)
			elements = append(elements, []int{element})
		} else if !slices.ContainsFunc(plots[i].Traces, func(t dict.Trace) bool { return t.Label == p.Traces[0].Label }) {
			plots[i].Traces = append(plots[i].Traces, p.Traces...)
			elements[i] = append(elements[i], element)
			plots[i].Title = ""
			plots[i].Quantity = "Value"
		}
	}
	if len(o.Fields) == 0 {
		plots = declared
	}
	for i, p := range plots {
		p.Log = p.Log || o.Log
		f := newFigure(p)
		figures = append(figures, f)
		f.raw = o.Decode.Raw
		if elements != nil {
			f.elements = elements[i]
		}
	}
	return figures, nil
}

var indexed = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(.+)\[(\d{1,9})\]$`) })

// findField reads RECORD.FIELD, for which the element is -1, or RECORD.FIELD[N]. A field's own name may end in brackets.
func findField(d *dict.Dictionary, name string) (record *dict.Record, field, element int, err error) {
	record, field, err = d.LookupField(name)
	if err == nil {
		return record, field, -1, nil
	}
	parts := indexed().FindStringSubmatch(name)
	if !strings.Contains(name, ".") || parts == nil && strings.HasSuffix(name, "]") {
		return nil, 0, 0, fmt.Errorf("%q is not RECORD.FIELD or RECORD.FIELD[N]; flatsat dict %s records lists them", name, d.Name)
	}
	if parts == nil {
		return nil, 0, 0, err
	}
	element, _ = strconv.Atoi(parts[2]) // it has up to nine digits
	record, field, err = d.LookupField(parts[1])
	return record, field, element, err
}

// drawnAsText reports a field that is drawn as a lane of words.
func drawnAsText(f *dict.Field, raw bool) bool {
	return f.Kind == dict.Text || f.Kind == dict.String || f.Type(raw) == dict.LabelReading && !f.IsArray()
}

// plotOf returns the plot of one field. How an array lies in time or frequency is taken from a declared plot that has it.
func (o *PlotOptions) plotOf(d *dict.Dictionary, declared []dict.Plot, name string) (p dict.Plot, element int, err error) {
	record, index, element, err := findField(d, name)
	if err != nil {
		return p, 0, err
	}
	field := &record.Fields[index]
	t := dict.Trace{Label: record.Name + "." + field.Name, Record: record, Field: field.Name}
	p = dict.Plot{Quantity: field.Name, Unit: field.Unit}
	if o.Decode.Raw {
		p.Unit = "code"
	}
	words := drawnAsText(field, o.Decode.Raw)
	if field.IsArray() && !words {
		p.Kind = dict.Spectrogram
	}
	for _, known := range declared {
		for _, k := range known.Traces {
			if k.Record == record && k.Field == field.Name && !k.Mean {
				p.Kind = known.Kind
				p.Frequencies = known.Frequencies
				t.Every = k.Every
				t.EveryField = k.EveryField
			}
			if k.Record == record && known.Kind == dict.Spectrum && field.Count == record.Field(k.Field).Count && o.Against == "" {
				p.Kind = dict.Spectrum
				t.Against = k.Against
				t.Length = k.Length
				t.Series = k.Series
			}
		}
	}
	if element >= 0 {
		most := max(field.Count, field.MaxLen())
		if !field.IsArray() || words && !field.IsList(false) {
			return p, 0, fmt.Errorf("%s is not an array", t.Label)
		}
		if element >= most {
			return p, 0, fmt.Errorf("%s has elements 0 to %d, not %d", t.Label, most-1, element)
		}
		if p.Kind != dict.TimeSeries {
			t.Every = 0
		}
		p.Kind = dict.TimeSeries
		t.Label = fmt.Sprintf("%s[%d]", t.Label, element)
	}
	p.Title = strings.TrimSuffix(t.Label+": "+field.Doc, ": ")
	if words {
		p.Unit = "text"
	}
	err = o.turn(&p, &t, field.IsArray() && !words && element < 0)
	p.Traces = []dict.Trace{t}
	return p, element, err
}

// turn sets what a field is drawn against.
func (o *PlotOptions) turn(p *dict.Plot, t *dict.Trace, array bool) error {
	switch {
	case o.Against == "":
		return nil
	case o.Against == "time" || o.Against == "offset":
		if p.Kind == dict.Spectrum {
			p.Kind = dict.Spectrogram
		}
		return nil
	case !array:
		return fmt.Errorf("%s is one value, so it is drawn against time or offset, not %q", t.Label, o.Against)
	}
	p.Kind = dict.Spectrum
	if o.Against == "element" {
		return nil
	}
	i, err := t.Record.Lookup(o.Against)
	if err != nil {
		return fmt.Errorf("--against takes time, offset, element or a field: %w", err)
	}
	t.Against = t.Record.Fields[i].Name
	if !t.Record.Fields[i].IsArray() {
		return fmt.Errorf("--against: %s.%s is not an array", t.Record.Name, t.Against)
	}
	return nil
}
