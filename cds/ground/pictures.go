package ground

import (
	"bytes"
	"cmp"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"slices"
)

// missingColour marks the lines that never came. No pixel of the camera's has a colour.
var missingColour = color.RGBA{R: 255, B: 255, A: 255}

// pictureAssembler gathers the lines of one picture after another, and hands each over as a PNG file.
type pictureAssembler struct {
	*output
	name string
	// picture is nil before the first. Has says which of its lines have come.
	picture *image.Gray
	has     []bool
	// unsaved says that some have since it was last handed over.
	unsaved bool
}

// open goes on with the picture of a name, or finishes the last and starts it.
func (c *pictureAssembler) open(name string, samples, lines int) {
	if c.picture == nil || name != c.name || samples != c.picture.Stride || lines > c.picture.Rect.Dy() {
		c.finish()
		c.name, c.picture, c.has = name, image.NewGray(image.Rect(0, 0, samples, lines)), make([]bool, lines)
	}
}

// paint takes whole lines, from one on.
func (c *pictureAssembler) paint(line int, pixels []byte) {
	copy(c.picture.Pix[line*c.picture.Stride:], pixels)
	for i := range len(pixels) / c.picture.Stride {
		c.has[line+i] = true
	}
	c.unsaved = true
}

func (c *pictureAssembler) missing() (lines int) {
	for _, has := range c.has {
		if !has {
			lines++
		}
	}
	return lines
}

// finish hands the picture over: in grey if it is whole, and otherwise in colour, so that what is missing can be marked.
func (c *pictureAssembler) finish() {
	if !c.unsaved || c.config.File == nil || c.err != nil {
		return
	}
	bounds := image.Rect(0, 0, c.picture.Stride, len(c.has))
	drawn := c.picture.SubImage(bounds)
	c.unsaved = false
	if slices.Contains(c.has, false) {
		marked := image.NewRGBA(bounds)
		draw.Draw(marked, bounds, c.picture, image.Point{}, draw.Src)
		for line, has := range c.has {
			if !has {
				draw.Draw(marked, image.Rect(0, line, bounds.Dx(), line+1), image.NewUniform(missingColour), image.Point{}, draw.Src)
			}
		}
		drawn = marked
	}
	var file bytes.Buffer
	err := png.Encode(&file, drawn)
	c.err = cmp.Or(err, c.config.File(c.name, file.Bytes()))
}
