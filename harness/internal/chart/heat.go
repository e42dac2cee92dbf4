package chart

import (
	"image"
	"image/color"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Heat is a map of arrays against the abscissa, with their values as colours.
type Heat struct {
	Grid *Grid
	// Z is the scale of the colours.
	Z Axis
	// Rows, if set, gives each element's ordinate, rising. Otherwise that is its index.
	Rows []float64
}

const (
	colourBarHeight = 36
	shades          = 128
)

// heatColours opens with the colour of no data. The rest rise evenly in lightness, so they can be read in grey.
var heatColours = sync.OnceValue(func() color.Palette {
	scale, err := moreland.NewLuminance([]color.Color{
		color.RGBA{0x28, 0x14, 0x5A, 0xFF}, color.RGBA{0x32, 0x5A, 0x8C, 0xFF}, color.RGBA{0x28, 0x96, 0x8C, 0xFF},
		color.RGBA{0x6E, 0xC8, 0x5A, 0xFF}, color.RGBA{0xF8, 0xE6, 0x3C, 0xFF},
	})
	if err != nil {
		panic(err) // their lightness does rise
	}
	colours := color.Palette{color.White}
	scale.SetMax(shades)
	for i := range shades {
		c, _ := scale.At(float64(i) + 0.5) // which is within its range
		colours = append(colours, color.RGBAModel.Convert(c))
	}
	return colours
})

func (p *panel) heat(h *Heat) {
	from, to := h.Grid.Extent()
	p.x = p.x.fit(from, to, from, 0)
	if h.Rows == nil {
		p.y.Min = -0.5
		p.y.Max = float64(h.Grid.longest) - 0.5
		p.y.Log = false
		p.y.Whole = true
	} else {
		n := len(h.Rows)
		p.y.Min = h.Rows[0] * math.Sqrt(h.Rows[0]/h.Rows[1])
		p.y.Max = h.Rows[n-1] * math.Sqrt(h.Rows[n-1]/h.Rows[n-2])
		p.y.Log = true
	}
	columns := p.heatColumns(h.Grid)
	low := math.Inf(1)
	high := math.Inf(-1)
	positive := math.Inf(1)
	for _, v := range slices.Concat(columns...) {
		if v := float64(v); !math.IsInf(v, 0) {
			low, high = min(low, v), max(high, v)
			if v > 0 {
				positive = min(positive, v)
			}
		}
	}
	z := h.Z.fit(low, high, positive, 0)
	picture := image.NewPaletted(image.Rect(0, 0, len(columns), int(p.Size().Y)*pngScale), heatColours())
	for y := range picture.Rect.Dy() {
		first := h.row(p.y.value(1 - float64(y+1)/float64(picture.Rect.Dy())))
		last := h.row(p.y.value(1 - float64(y)/float64(picture.Rect.Dy())))
		for x, column := range columns {
			if column == nil {
				continue
			}
			if v := float64(slices.Max(column[first : last+1])); !math.IsInf(v, -1) {
				picture.SetColorIndex(x, y, 1+uint8(min(z.share(v)*shades, shades-1)))
			}
		}
	}
	p.DrawImage(p.Rectangle, picture)
	p.xAxis(false)
	p.yAxis(false)
	p.colourBar(z)
}

// row returns the row of the grid that is nearest to an ordinate.
func (h *Heat) row(y float64) int {
	if h.Rows == nil {
		return min(max(int(math.Round(y)), 0), max(h.Grid.longest-1, 0)) / h.Grid.share()
	}
	i, _ := slices.BinarySearch(h.Rows, y)
	if i == len(h.Rows) || i > 0 && y*y < h.Rows[i-1]*h.Rows[i] {
		i--
	}
	return i / h.Grid.share()
}

// heatColumns returns the greatest values at each point of the panel's width, or nil in a gap. An array lasts until the next.
func (p *panel) heatColumns(g *Grid) [][]float32 {
	columns, sorted := make([][]float32, int(p.Size().X)), g.sorted()
	usual, gaps := steps(sorted)
	place := func(x float64) int { return int(math.Round(p.x.share(x) * float64(len(columns)))) }
	for i, b := range sorted {
		end := b.to + usual[i]
		if len(sorted) == 1 && b.from == b.to {
			end = p.x.Max
		} else if !gaps[i] {
			end = sorted[i+1].from
		}
		if end < p.x.Min || b.from > p.x.Max {
			continue
		}
		for first := min(place(b.from), len(columns)-1); ; first++ {
			if columns[first] == nil {
				columns[first] = slices.Clone(b.value)
			}
			joinColumns(&bin[[]float32]{value: columns[first]}, b)
			if first+1 >= place(end) {
				break
			}
		}
	}
	return columns
}

func (p *panel) colourBar(z Axis) {
	label := fitted(z.Label, p.Size().X-110)
	left := p.Min.X + widthOf(label) + 12
	bar := vg.Rectangle{Min: vg.Point{X: left, Y: p.Max.Y + 24}, Max: vg.Point{X: min(left+260, p.Max.X), Y: p.Max.Y + 34}}
	ramp := image.NewPaletted(image.Rect(0, 0, shades, 20), heatColours())
	for i := range ramp.Pix {
		ramp.Pix[i] = uint8(1 + i%shades)
	}
	p.DrawImage(bar, ramp)
	p.write(p.Min.X, bar.Min.Y+5, text.XLeft, label)
	for _, t := range z.ticks(int(bar.Size().X / 40)) {
		x := left + bar.Size().X*vg.Length(z.share(t.value))
		p.StrokeLine2(frame, x, bar.Min.Y, x, bar.Min.Y-3)
		p.write(x, bar.Min.Y-11, text.XCenter, t.label)
	}
}
