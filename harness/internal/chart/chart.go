// Package chart reduces data of any length to what a picture can show, and draws that on gonum/plot's canvases.
//
// It lays out its own axes, since importing gonum/plot's top package would load twelve fonts whenever the program starts.
package chart

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is one panel. It has lines, a heat map or lanes.
type Chart struct {
	// Title is drawn above it, unless it is empty.
	Title string
	X, Y  Axis
	Lines []Line
	Heat  *Heat
	Lanes []Lane
	// Height is that of the area within the axes, or 0 for the usual one.
	Height float64
}

// Lengths are in points, each of which is a pixel of an SVG.
const (
	fontSize    = 12
	rowHeight   = 18
	leftMargin  = 62
	rightMargin = 18
	footHeight  = 42
	usualHeight = 210
)

var (
	ink   = color.Gray{Y: 0x22}
	frame = draw.LineStyle{Color: color.Gray{Y: 0x88}, Width: 1}
	rule  = draw.LineStyle{Color: color.Gray{Y: 0xE4}, Width: 1}
	// palette is after Okabe and Ito's, which the colour-blind can tell apart.
	palette = []color.RGBA{
		{0x00, 0x72, 0xB2, 0xFF}, {0xD5, 0x5E, 0x00, 0xFF}, {0x00, 0x9E, 0x73, 0xFF}, {0xCC, 0x79, 0xA7, 0xFF},
		{0xE6, 0x9F, 0x00, 0xFF}, {0x33, 0x33, 0x33, 0xFF}, {0x99, 0x99, 0x33, 0xFF}, {0x56, 0xB4, 0xE9, 0xFF},
	}
)

var lettering = sync.OnceValue(func() text.Style {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // the font is part of the program
	}
	sans := font.Font{Typeface: "Liberation", Variant: "Sans"}
	return text.Style{Color: ink, Font: font.From(sans, fontSize), Handler: text.Plain{Fonts: font.NewCache(font.Collection{{Font: sans, Face: face}})}}
})

// SVGMark opens each SVG.
const SVGMark = `<svg class="flatsat" `

// SVG writes some charts, one under another, as an svg element of a width in pixels.
func SVG(w io.Writer, width float64, charts ...*Chart) error {
	canvas := vgsvg.New(vg.Length(width), totalHeight(width, charts))
	drawAll(canvas, charts)
	var b bytes.Buffer
	if _, err := canvas.WriteTo(&b); err != nil {
		return err
	}
	_, element, _ := strings.Cut(b.String(), "<svg ")
	// Text is escaped, so these marks, with their quotes, cannot come from it. Arial has the same widths as our font.
	_, err := strings.NewReplacer(
		`style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
		`"data:image/jpg;`, `"data:image/png;`, `pt" height="`, `" height="`, `pt" viewBox="`, `" viewBox="`,
		`<image `, `<image preserveAspectRatio="none" style="image-rendering:pixelated" `,
	).WriteString(w, SVGMark+element)
	return err
}

// pngScale is the pixels of a PNG to one of an SVG.
const pngScale = 2

// PNG is like [SVG], with twice the pixels each way.
func PNG(w io.Writer, width float64, charts ...*Chart) error {
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Length(width), totalHeight(width, charts)), vgimg.UseDPI(72*pngScale))
	drawAll(canvas, charts)
	var b bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: canvas}).WriteTo(&b); err != nil {
		return err
	}
	_, err := w.Write(slices.Insert(b.Bytes(), pngHeader, pngMark()...))
	return err
}

// pngHeader is the size of a PNG's signature and IHDR chunk, before which nothing may come.
const pngHeader = 33

// pngMark is the text chunk that names this program.
func pngMark() []byte {
	const chunk = "tEXtSoftware\x00flatsat"
	mark := append(binary.BigEndian.AppendUint32(nil, uint32(len(chunk)-4)), chunk...)
	return binary.BigEndian.AppendUint32(mark, crc32.ChecksumIEEE([]byte(chunk)))
}

// IsPNG reports whether [PNG] wrote a file.
func IsPNG(file io.ReaderAt) bool {
	found := make([]byte, len(pngMark()))
	_, err := file.ReadAt(found, pngHeader)
	return err == nil && bytes.Equal(found, pngMark())
}

func totalHeight(width float64, charts []*Chart) (height vg.Length) {
	for _, c := range charts {
		height += c.head(vg.Length(width)) + c.body() + footHeight
	}
	return height
}

func drawAll(canvas vg.CanvasSizer, charts []*Chart) {
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	top := page.Max.Y
	for _, c := range charts {
		head := c.head(page.Max.X)
		p := &panel{Canvas: page, x: c.X, y: c.Y, right: page.Max.X}
		p.Rectangle = vg.Rectangle{Min: vg.Point{X: leftMargin, Y: top - head - c.body()}, Max: vg.Point{X: page.Max.X - rightMargin, Y: top - head}}
		if c.Title != "" {
			p.write(leftMargin, top-rowHeight, text.XLeft, fitted(c.Title, p.Size().X))
		}
		switch {
		case c.Heat != nil:
			p.heat(c.Heat)
		case c.Lanes != nil:
			p.lanes(c.Lanes)
		default:
			p.lines(c.Lines)
		}
		top = p.Min.Y - footHeight
	}
}

// head returns the height of the title and the legend.
func (c *Chart) head(width vg.Length) vg.Length {
	height := vg.Length(10)
	if c.Title != "" {
		height += rowHeight
	}
	if c.Heat != nil {
		return height + colourBarHeight
	}
	_, rows := legend(c.Lines, width-leftMargin-rightMargin)
	return height + vg.Length(rows)*rowHeight
}

func (c *Chart) body() vg.Length {
	switch {
	case c.Lanes != nil:
		return vg.Length(len(c.Lanes)) * laneHeight
	case c.Height > 0:
		return vg.Length(c.Height)
	}
	return usualHeight
}

// Extent returns the least and greatest abscissa of the chart's data. With none, the first is over the second.
func (c *Chart) Extent() (from, to float64) {
	from, to = math.Inf(1), math.Inf(-1)
	add := func(low, high float64) { from, to = min(from, low), max(to, high) }
	for _, l := range c.Lines {
		add(l.Series.Extent())
	}
	if c.Heat != nil {
		add(c.Heat.Grid.Extent())
	}
	for _, l := range c.Lanes {
		if l.Marks != nil {
			add(l.Marks.Extent())
		} else if spans := l.States.Spans; len(spans) > 0 {
			add(spans[0].From, spans[len(spans)-1].To)
		}
	}
	return from, to
}

// panel is the area within a chart's axes.
type panel struct {
	draw.Canvas
	x, y Axis
	// right is the edge of the page.
	right vg.Length
}

// atX and atY round to a tenth of a point, which keeps an SVG short.
func (p *panel) atX(v float64) vg.Length { return tenths(p.X(p.x.share(v))) }
func (p *panel) atY(v float64) vg.Length { return tenths(p.Y(p.y.share(v))) }

func tenths(l vg.Length) vg.Length { return vg.Length(math.Round(float64(l)*10) / 10) }

// write centres a line of text on a height.
func (p *panel) write(x, y vg.Length, align text.XAlignment, s string) {
	style := lettering()
	style.XAlign = align
	style.YAlign = text.YCenter
	p.FillText(style, vg.Point{X: x, Y: y + 1}, s)
}

func widthOf(s string) vg.Length { return lettering().Width(s) }

// fitted makes one line of some text, cut to a width.
func fitted(s string, width vg.Length) string {
	runes := []rune(strings.Join(strings.Fields(s), " "))
	for i, c := range runes {
		if !unicode.IsGraphic(c) { // XML has no form for some, and others reorder the text
			runes[i] = unicode.ReplacementChar
		}
	}
	runes = runes[:min(len(runes), int(width))]
	if widthOf(string(runes)) <= width {
		return string(runes)
	}
	for len(runes) > 0 && widthOf(string(runes)+"…") > width {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

func (p *panel) box(c color.Color, left, bottom, right, top vg.Length) {
	p.SetColor(c)
	p.Fill(vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}.Path())
}

// xAxis draws it, with rules across the panel if asked.
func (p *panel) xAxis(rules bool) {
	const room = 62
	free := vg.Length(0)
	for _, t := range p.x.ticks(int(p.Size().X / room)) {
		x := p.atX(t.value)
		half := widthOf(t.label) / 2
		if rules {
			p.StrokeLine2(rule, x, p.Min.Y, x, p.Max.Y)
		}
		p.StrokeLine2(frame, x, p.Min.Y, x, p.Min.Y-4)
		if x-half >= free && x+half <= p.right {
			p.write(x, p.Min.Y-13, text.XCenter, t.label)
			free = x + half + 6
		}
	}
	p.StrokeLine2(frame, p.Min.X, p.Min.Y, p.Max.X, p.Min.Y)
	p.write(p.Center().X, p.Min.Y-31, text.XCenter, fitted(p.x.title(), p.Size().X))
}

func (p *panel) yAxis(rules bool) {
	const room = 30
	ticks := p.y.ticks(int(p.Size().Y / room))
	widest := vg.Length(0)
	for _, t := range ticks {
		widest = max(widest, widthOf(t.label))
	}
	label := p.y.Label
	// Labels too wide for the margin are given from the first, which the title then names.
	if widest > leftMargin-20 && !p.y.Log {
		base := ticks[0]
		for i := range ticks {
			ticks[i].label = "0"
			if i > 0 {
				ticks[i].label = short(ticks[i].value - base.value)
			}
		}
		if base.value != 0 {
			label += " − " + base.label
		}
	}
	for _, t := range ticks {
		y := p.atY(t.value)
		if rules {
			p.StrokeLine2(rule, p.Min.X, y, p.Max.X, y)
		}
		p.StrokeLine2(frame, p.Min.X, y, p.Min.X-4, y)
		p.write(p.Min.X-6, y, text.XRight, t.label)
	}
	p.StrokeLine2(frame, p.Min.X, p.Min.Y, p.Min.X, p.Max.Y)
	style := lettering()
	style.Rotation = math.Pi / 2
	style.XAlign = text.XCenter
	style.YAlign = text.YTop
	p.FillText(style, vg.Point{X: 0, Y: p.Center().Y}, fitted(label, p.Size().Y+20))
}
