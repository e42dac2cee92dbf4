package view

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/flatsat-sim/flatsat/harness/internal/chart"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/sweep"
)

type sweepSection struct {
	Facts  [][2]string
	Charts []*drawing
	// Framed says that the points count frames.
	Framed                   bool
	Points                   []pointRow
	Failures                 []sweep.Failure
	MorePoints, MoreFailures int64
}

type pointRow struct {
	sweep.Point
	Number         int
	Rate, Interval string
}

// SweepReport writes the page of a sweep.
func SweepReport(w io.Writer, s *sweep.Summary) error {
	points := s.Points()
	failures := s.Failures()
	section := &sweepSection{
		Framed:   slices.ContainsFunc(points, func(p sweep.Point) bool { return p.Frames.Sent > 0 }),
		Failures: failures[:min(len(failures), mostRows)], MoreFailures: int64(max(len(failures)-mostRows, 0)), MorePoints: int64(max(len(points)-mostRows, 0)),
		Facts: [][2]string{{"Cases", report.Number(int64(len(s.Outcomes)))}, {"Points", report.Number(int64(len(points)))}, {"Folder", s.Dir}},
	}
	var failed int64
	for i, p := range points {
		failed += p.Failed
		if i < mostRows {
			loss := section.loss(p)
			low, high := interval(loss)
			section.Points = append(section.Points, pointRow{
				Point:    p,
				Number:   i + 1,
				Rate:     fmt.Sprintf("%.3g", rate(loss)),
				Interval: fmt.Sprintf("%.2g to %.2g", low, high),
			})
		}
	}
	cases := report.Count(int64(len(s.Outcomes)), "case")
	p := &page{verdict: verdict{Word: passOrFail(failed == 0), Name: "Sweep of " + s.Name(), Reason: cases + ", and none failed.", Caveats: s.Caveats()}, Sweep: section}
	if failed > 0 {
		p.Reason = fmt.Sprintf("%s of %s failed, in %s.", report.Number(failed), cases, report.Count(int64(len(failures)), "way"))
	}
	if err := section.draw(s, points); err != nil {
		return err
	}
	return p.write(w)
}

func (s *sweepSection) loss(p sweep.Point) sweep.Loss {
	if s.Framed {
		return p.Frames
	}
	return p.Records
}

func rate(l sweep.Loss) float64 { return float64(l.Lost) / float64(max(l.Sent, 1)) }

// interval is Clopper and Pearson's, at 95%.
func interval(l sweep.Loss) (low, high float64) {
	lost := float64(l.Lost)
	kept := float64(l.Sent - l.Lost)
	high = 1
	if kept > 0 && lost >= 0 {
		high = mathext.InvRegIncBeta(lost+1, kept, 0.975)
	}
	if lost > 0 && kept >= 0 {
		low = mathext.InvRegIncBeta(lost, kept+1, 0.025)
	}
	return low, high
}

// abscissa chooses what the points are drawn against: Eb/N0, or else the grid's last name if its values are
// numbers, or else their place in the table. The function gives a point's abscissa, and names its curve.
func abscissa(points []sweep.Point) (chart.Axis, func(i int) (float64, string)) {
	if !slices.ContainsFunc(points, func(p sweep.Point) bool { return p.EbN0 == nil }) {
		return chart.Axis{Label: "Eb/N0 (dB)"}, func(i int) (float64, string) { return *points[i].EbN0, strings.Join(points[i].Set, ", ") }
	}
	var axis chart.Axis
	var values []float64
	for _, p := range points {
		if len(p.Set) == 0 {
			break
		}
		name, value, _ := strings.Cut(p.Set[len(p.Set)-1], "=")
		if v, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
			axis.Label = name
			values = append(values, v)
		}
	}
	if len(values) < len(points) {
		return chart.Axis{Label: "Point, as numbered in the table", Whole: true}, func(i int) (float64, string) { return float64(i + 1), "" }
	}
	axis.Log = slices.Min(values) > 0 && slices.Max(values) >= 100*slices.Min(values)
	return axis, func(i int) (float64, string) {
		return values[i], strings.Join(points[i].Set[:len(points[i].Set)-1], ", ")
	}
}

// A chart has up to mostCurves, and error bars if it has up to mostBars points.
const (
	mostCurves = 8
	mostBars   = 400
)

func (s *sweepSection) draw(summary *sweep.Summary, points []sweep.Point) error {
	if len(points) == 0 {
		return nil
	}
	title := "Share of records lost"
	notes := []string{"Bars are 95% intervals, which take each loss as independent. An arrow is the upper limit where nothing was lost."}
	if s.Framed {
		title = "Frame error rate"
	}
	x, place := abscissa(points)
	if len(points) == 1 { // only the seed varies
		points = nil
		x = chart.Axis{Label: "Case", Whole: true}
		for _, o := range summary.Outcomes {
			points = append(points, sweep.Point{Cases: 1, Failed: int64(alarm(!o.Passed)), Records: o.Records, Frames: o.Frames})
		}
		place = func(i int) (float64, string) { return float64(summary.Outcomes[i].Index), "" }
	}
	rates := &chart.Chart{X: x, Y: chart.Axis{Label: title, Log: true}, Height: 300}
	failures := &chart.Chart{X: x, Y: chart.Axis{Label: "Cases failed", Whole: true}, Height: 100}
	crowded := false
	for i, p := range points {
		at, label := place(i)
		n := slices.IndexFunc(rates.Lines, func(l chart.Line) bool { return l.Label == label })
		if n < 0 && len(rates.Lines) == mostCurves {
			crowded = true
			continue
		}
		if n < 0 {
			n = len(rates.Lines)
			for _, c := range []*chart.Chart{rates, failures} {
				c.Lines = append(c.Lines, chart.Line{Label: label, Series: &chart.Series{}, Joined: !x.Whole, Loose: x.Whole})
			}
		}
		loss := s.loss(p)
		line := &rates.Lines[n]
		failures.Lines[n].Series.Add(at, float64(p.Failed))
		if loss.Lost > 0 || len(points) > mostBars {
			line.Series.Add(at, rate(loss))
		}
		if low, high := interval(loss); len(points) <= mostBars && loss.Sent > 0 {
			line.Intervals = append(line.Intervals, chart.Interval{X: at, Low: low, High: high})
		}
	}
	if len(points) > mostBars {
		notes = nil
	}
	if crowded {
		notes = append(notes, fmt.Sprintf("Only the first %d curves are drawn.", mostCurves))
	}
	d, err := draw(title, notes, rates)
	s.Charts = append(s.Charts, d)
	if err == nil && !summary.Passed() {
		d, err = draw("Failed cases", nil, failures)
		s.Charts = append(s.Charts, d)
	}
	return err
}
