//go:build curves

package main

import (
	"errors"
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/flatsat-sim/flatsat/harness"
)

// lowest is the foot of the plots.
const lowest = 1e-5

var (
	blue = color.RGBA{0x1F, 0x5F, 0xAF, 0xFF}
	red  = color.RGBA{0xC0, 0x39, 0x2B, 0xFF}
)

// draw writes the links' curves side by side.
func draw(path string, links []link) error {
	canvas := vgsvg.New(vg.Length(len(links))*12*vg.Centimeter, 10*vg.Centimeter)
	page := vgdraw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	tiles := vgdraw.Tiles{Rows: 1, Cols: len(links), PadX: 16, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 12}
	for i, l := range links {
		p, err := l.plot()
		if err != nil {
			return err
		}
		p.Draw(tiles.At(page, i, 0))
	}
	return harness.WriteFile(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

// plot draws a point at which nothing was lost as its interval alone.
func (l link) plot() (*plot.Plot, error) {
	var curve plotter.XYs
	var intervals struct {
		plotter.XYs
		plotter.YErrors
	}
	for _, p := range l.points {
		low, high := p.interval()
		if p.Lost > 0 {
			curve = append(curve, plotter.XY{X: p.ebN0, Y: p.rate()})
		}
		intervals.XYs = append(intervals.XYs, plotter.XY{X: p.ebN0, Y: high})
		intervals.YErrors = append(intervals.YErrors, struct{ Low, High float64 }{high - max(low, lowest), 0})
	}
	line, dots, lineErr := plotter.NewLinePoints(curve)
	bars, barsErr := plotter.NewYErrorBars(intervals)
	published, publishedErr := plotter.NewScatter(plotter.XYs{{X: l.published, Y: publishedRate}})
	if err := errors.Join(lineErr, barsErr, publishedErr); err != nil {
		return nil, err
	}
	line.Color, bars.Color, dots.Color, dots.Shape = blue, blue, blue, vgdraw.CircleGlyph{}
	published.Color, published.Shape, published.Radius = red, vgdraw.BoxGlyph{}, 4
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xDD}, color.Gray{0xDD}

	p := plot.New()
	p.Add(grid, published, bars, line, dots)
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = l.title, "Eb/N0 per Reed-Solomon data bit, dB", "Frame error rate"
	p.X.Min, p.X.Max = p.X.Min-0.05, p.X.Max+0.05
	p.Y.Min, p.Y.Max, p.Y.Scale, p.Y.Tick.Marker = lowest, 1, plot.LogScale{}, plot.LogTicks{Prec: 1}
	var ticks plot.ConstantTicks
	for _, point := range l.points {
		ticks = append(ticks, plot.Tick{Value: point.ebN0, Label: decimal(point.ebN0)})
	}
	p.X.Tick.Marker = ticks
	p.Legend.Add("flatsat, with 95% intervals", line, dots)
	p.Legend.Add("published block error rate", published)
	p.Legend.Left = true
	return p, nil
}
