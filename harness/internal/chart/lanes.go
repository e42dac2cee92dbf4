package chart

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Lane is one row of a timeline. It has marks at some times, or else states.
type Lane struct {
	Label string
	// Marks that have a value over 0 are alarms.
	Marks  *Series
	States *States
}

const (
	laneHeight = 37
	barHeight  = 16
)

var (
	alarm  = color.RGBA{0xC6, 0x28, 0x28, 0xFF}
	ground = color.NRGBA{A: 0x0C}
	mixed  = color.Gray{Y: 0xB4}
)

// tint is a colour of the palette, light enough to write on.
func tint(i int) color.RGBA {
	c := palette[i%len(palette)]
	return color.RGBA{160 + c.R/3, 160 + c.G/3, 160 + c.B/3, 0xFF}
}

func (p *panel) lanes(lanes []Lane) {
	from, to := (&Chart{Lanes: lanes}).Extent()
	p.x = p.x.fit(from, to, from, 0)
	p.xAxis(true)
	for i, l := range lanes {
		foot := p.Max.Y - vg.Length(i+1)*laneHeight + 3
		p.write(p.Min.X+3, foot+barHeight+8, text.XLeft, fitted(l.Label, p.Size().X))
		p.box(ground, p.Min.X, foot, p.Max.X, foot+barHeight)
		if l.Marks != nil {
			p.marks(l.Marks, foot)
		} else {
			p.states(l.States, foot)
		}
	}
}

func (p *panel) marks(s *Series, foot vg.Length) {
	var plain, alarms vg.Path
	for _, c := range p.columns(Line{Series: s}) {
		mark := vg.Rectangle{Min: vg.Point{X: p.atX(c.from) - 1, Y: foot}, Max: vg.Point{X: p.atX(c.to) + 1, Y: foot + barHeight}}.Path()
		if c.value.high > 0 {
			alarms = append(alarms, mark...)
		} else {
			plain = append(plain, mark...)
		}
	}
	for i, path := range []vg.Path{plain, alarms} {
		if len(path) > 0 {
			p.SetColor([]color.Color{palette[0], alarm}[i])
			p.Fill(path)
		}
	}
}

// states draws the short spans last, and at least two points wide, so that none is hidden.
func (p *panel) states(s *States, foot vg.Length) {
	const narrowest = 2
	numbers := map[string]int{}
	var brief [8]vg.Path
	for _, span := range s.Spans {
		if span.State == "" && !span.Mixed || span.To < p.x.Min || span.From > p.x.Max {
			continue
		}
		if _, known := numbers[span.State]; !known && !span.Mixed {
			numbers[span.State] = len(numbers)
		}
		left := p.atX(span.From)
		right := p.atX(span.To)
		number := numbers[span.State]
		label := fitted(span.State, p.Size().X)
		colour := color.Color(tint(number))
		if span.Mixed {
			label = "many changes"
			colour = mixed
		}
		if right-left < 2*narrowest {
			mark := vg.Rectangle{Min: vg.Point{X: left, Y: foot}, Max: vg.Point{X: max(right, left+narrowest), Y: foot + barHeight}}
			brief[number%len(brief)] = append(brief[number%len(brief)], mark.Path()...)
		} else {
			p.box(colour, left, foot, right, foot+barHeight)
			if widthOf(label)+6 < right-left {
				p.write(left+4, foot+barHeight/2, text.XLeft, label)
			}
		}
	}
	for i, path := range brief {
		if len(path) > 0 {
			p.SetColor(palette[i])
			p.Fill(path)
		}
	}
}
