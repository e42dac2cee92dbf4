// Package opnav is the CDS's search of a picture for optical navigation: a body's limb
// and terminator, and the windows around stars that lie at known offsets from it (GLL-3-280, §3.10.5.14).
package opnav

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
)

// The limits of §3.10.5.14.1 and §3.10.5.14.2.
const (
	size       = format.SSISize
	segment    = 13
	mostEdges  = 6 * 15
	mostStars  = 5
	mostPixels = 506
	mostWidth  = 255
)

// Setup is what the ground sends up for a search.
type Setup struct {
	// Each of the Cycles skips some lines, and then reads some.
	Cycles, Skip, Read int
	// The limb is a Run of pixels above Bright, and the terminator the next pixel below Dark.
	Run, Bright, Dark int
	// Radius is the body's expected one in pixels, or 0 for any.
	Radius int
	// Stars are placed by their offsets from the upper cusp.
	Stars []Window
}

// Window is a rectangle, from its top left pixel. Samples and lines count from 0.
type Window struct{ Sample, Line, Width, Height int }

// Edge is a line that crosses the body, with the samples at which the 13 pixels around its limb and its terminator start.
type Edge struct{ Line, Limb, Terminator int }

// Default finds the synthetic moon, and two stars beside it.
var Default = Setup{
	Cycles: 50, Skip: 14, Read: 2, Run: 8, Bright: 30, Dark: 10, Radius: 230,
	Stars: []Window{{Sample: 300, Line: 270, Width: 21, Height: 21}, {Sample: -270, Line: 550, Width: 21, Height: 21}},
}

// Find searches 800 lines of 800 pixels. It returns up to 90 edges, and the star windows in the frame's own coordinates.
// There are no windows unless the top third of the edges fit the body. A window that breaks a rule, or leaves the frame, is left out.
func Find(pixels []byte, s Setup) (edges []Edge, stars []Window) {
	var limbs []point
	skip := min(max(s.Skip, 0), size)
	read := min(max(s.Read, 0), size)
	for n := range min(s.Cycles, size) * read {
		line := (n/read+1)*skip + n
		if line >= size || len(edges) == mostEdges {
			break
		}
		if limb, terminator, ok := s.scan(pixels[line*size:][:size]); ok {
			edges = append(edges, Edge{Line: line, Limb: around(limb), Terminator: around(terminator)})
			limbs = append(limbs, point{limb, line})
		}
	}
	// Where the body runs off the frame, what was found is no limb.
	top := slices.DeleteFunc(limbs[:(len(limbs)+2)/3], func(p point) bool { return p.sample == 0 })
	if body, ok := fit(top, s.Radius); ok {
		stars = place(s.Stars, body)
	}
	return edges, stars
}

func (s *Setup) scan(line []byte) (limb, terminator int, ok bool) {
	need, run := max(s.Run, 1), 0
	for i, pixel := range line {
		switch {
		case run >= need && int(pixel) < s.Dark:
			return i - run, i, true
		case run >= need || int(pixel) > s.Bright:
			run++
		default:
			run = 0
		}
	}
	return 0, 0, false
}

// around returns where the pixels that surround a sample start.
func around(sample int) int { return min(max(sample-segment/2, 0), size-segment) }

// place puts windows at their offsets from the cusp. Each must lie below the body's top third, and share no line with another.
func place(offsets []Window, body circle) (stars []Window) {
	cusp := body.top()
	for _, w := range offsets {
		below := float64(w.Line) >= 2*body.radius/3
		w.Sample += cusp.sample
		w.Line += cusp.line
		fits := w.Width > 0 && w.Width <= mostWidth && w.Height > 0 && w.Height <= mostPixels/w.Width
		inside := w.Sample >= 0 && w.Sample <= size-w.Width && w.Line >= 0 && w.Line <= size-w.Height
		overlaps := func(o Window) bool { return w.Line < o.Line+o.Height && o.Line < w.Line+w.Height }
		if below && fits && inside && len(stars) < mostStars && !slices.ContainsFunc(stars, overlaps) {
			stars = append(stars, w)
		}
	}
	return stars
}
