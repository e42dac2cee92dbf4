package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Line is one curve.
type Line struct {
	// Label names it in the legend, unless it is empty.
	Label  string
	Series *Series
	// Joined draws it across gaps, and Loose leaves all its samples apart.
	Joined, Loose bool
	// Intervals are error bars.
	Intervals []Interval
}

// Interval is an error bar. One whose Low is 0 is an upper limit.
type Interval struct{ X, Low, High float64 }

const swatch = 18

// legend returns where each line's entry starts, with Y counting rows.
func legend(lines []Line, width vg.Length) (places []vg.Point, rows int) {
	x := vg.Length(0)
	for _, l := range lines {
		size := swatch + widthOf(fitted(l.Label, width-swatch))
		if l.Label != "" && (rows == 0 || x+size > width) {
			x = 0
			rows++
		}
		places = append(places, vg.Point{X: x, Y: vg.Length(rows)})
		if l.Label != "" {
			x += size + 14
		}
	}
	return places, rows
}

func (p *panel) lines(lines []Line) {
	from, to := (&Chart{Lines: lines}).Extent()
	low := math.Inf(1)
	high := math.Inf(-1)
	positive := math.Inf(1)
	xPad := 0.0
	for _, l := range lines {
		least, greatest := l.Series.Range()
		low = min(low, least)
		high = max(high, greatest)
		if l.Series.leastPositive > 0 {
			positive = min(positive, l.Series.leastPositive)
		}
		if l.Joined || l.Loose {
			xPad = 0.03
		}
		for _, bar := range l.Intervals {
			from = min(from, bar.X)
			to = max(to, bar.X)
			low = min(low, bar.Low)
			high = max(high, bar.High)
			positive = min(positive, bar.High)
			if bar.Low > 0 {
				positive = min(positive, bar.Low)
			}
		}
	}
	p.x = p.x.fit(from, to, from, xPad)
	p.y = p.y.fit(low, high, positive, 0.04)
	p.xAxis(true)
	p.yAxis(true)
	places, rows := legend(lines, p.Size().X)
	for i := len(lines) - 1; i >= 0; i-- { // the first goes on top
		l := lines[i]
		colour := palette[i%len(palette)]
		p.intervals(l.Intervals, colour)
		p.curve(l, colour)
		if l.Label != "" {
			x := p.Min.X + places[i].X
			y := p.Max.Y + 12 + (vg.Length(rows)-places[i].Y)*rowHeight
			p.box(colour, x, y-2, x+swatch-5, y+2)
			p.write(x+swatch, y, text.XLeft, fitted(l.Label, p.Size().X-swatch))
		}
	}
}

func (p *panel) intervals(bars []Interval, colour color.Color) {
	style := draw.LineStyle{Color: colour, Width: 1}
	for _, bar := range bars {
		x := p.atX(bar.X)
		low := p.atY(bar.Low)
		high := p.atY(bar.High)
		p.StrokeLine2(style, x-3, high, x+3, high)
		if bar.Low > 0 {
			p.StrokeLines(style, []vg.Point{{X: x, Y: high}, {X: x, Y: low}}, []vg.Point{{X: x - 3, Y: low}, {X: x + 3, Y: low}})
			continue
		}
		tip := max(high-14, p.Min.Y)
		p.StrokeLines(style, []vg.Point{{X: x, Y: high}, {X: x, Y: tip}}, []vg.Point{{X: x - 3, Y: tip + 4}, {X: x, Y: tip}, {X: x + 3, Y: tip + 4}})
	}
}

// column is the samples that fall on one point of the panel's width.
type column struct {
	bin[envelope]
	// ends says that a gap follows.
	ends bool
}

func (p *panel) columns(l Line) (columns []column) {
	const leastGap = 2 // points
	sorted := l.Series.sorted()
	_, gaps := steps(sorted)
	for i, b := range sorted {
		if b.to < p.x.Min || b.from > p.x.Max {
			continue
		}
		if n := len(columns); n > 0 && int(p.atX(b.from)) == int(p.atX(columns[n-1].from)) {
			columns[n-1].absorb(b, joinEnvelopes)
		} else {
			columns = append(columns, column{bin: *b})
		}
		last := i+1 == len(sorted)
		gapShows := !last && !l.Joined && gaps[i] && p.atX(sorted[i+1].from)-p.atX(b.to) > leastGap
		columns[len(columns)-1].ends = l.Loose || last || gapShows
	}
	return columns
}

// fewSamples is the most that are each given a dot.
const fewSamples = 60

// longestPath is in points. The time to rasterise a path grows with the square of how often it crosses a row.
const longestPath = 64

func (p *panel) curve(l Line, colour color.Color) {
	var path, dots vg.Path
	few := l.Series.Count() <= fewSamples
	drawing := false
	p.SetLineStyle(draw.LineStyle{Color: colour, Width: 1.2})
	for _, c := range p.columns(l) {
		x := p.atX((c.from + c.to) / 2)
		e := c.value
		// Through both extremes, ending at the one that is nearer to the next column.
		values := []float64{e.low, e.high}
		if e.last-e.low < e.high-e.last {
			values[0] = e.high
			values[1] = e.low
		}
		if edge := p.atY(e.high) - p.atY(e.low); edge < 2 && c.ends && !drawing || few {
			for _, v := range values {
				dots = append(dots, dot(vg.Point{X: x, Y: p.atY(v)}, few)...)
			}
		}
		for _, v := range values {
			switch at, n := (vg.Point{X: x, Y: p.atY(v)}), len(path); {
			case !drawing:
				path.Move(at)
			case path[n-1].Pos == at:
			case path[n-1].Type == vg.LineComp && path[n-1].Pos.Y == at.Y && path[n-2].Pos.Y == at.Y:
				path[n-1].Pos = at // a level stretch needs only its ends
			default:
				path.Line(at)
			}
			drawing = true
		}
		drawing = !c.ends
		if len(path) >= longestPath {
			p.Stroke(path)
			path = vg.Path{{Type: vg.MoveComp, Pos: path[len(path)-1].Pos}}
		}
	}
	if len(path) > 0 {
		p.Stroke(path)
	}
	if len(dots) > 0 {
		p.Fill(dots)
	}
}

func dot(at vg.Point, large bool) (path vg.Path) {
	if !large {
		return vg.Rectangle{Min: at.Sub(vg.Point{X: 1, Y: 1}), Max: at.Add(vg.Point{X: 1, Y: 1})}.Path()
	}
	const radius = 2.5
	path.Move(at.Add(vg.Point{X: radius}))
	path.Arc(at, radius, 0, 2*math.Pi)
	path.Close()
	return path
}
