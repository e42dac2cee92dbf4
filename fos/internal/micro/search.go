package micro

import (
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// The bits of YTAMODE (§3.1.5).
const (
	searchFilter = 0x80 >> iota
	searchFix
	searchKeepY
	searchKeepX
	searchDoubleBuffer
	_
	searchUpperEdge
	searchEdge
)

// The top bits of YTARXCTR.
const (
	FieldValid = 0x8000 >> iota
	FieldCrowded
	FieldBright
	FieldFaint
)

const (
	searchTime   = 5 * Second
	mostAveraged = 15
)

// Searching reports whether the firmware is looking for the target.
func (p *Micro) Searching() bool { return p.searchEnds != Never }

// mapShape returns the shape of the map in memory: the last acquisition's, or else as commanded.
func (p *Micro) mapShape() Shape {
	if p.acquisition.prepared {
		return p.acquisition.Shape
	}
	return p.latch()
}

func (p *Micro) startSearch() {
	each := p.slowed(searchTime) * (1 + sim.Bit(p.Get(SearchMode)&searchFix != 0))
	p.searchEnds = p.now + each*int64(p.mapShape().Slices)
}

// field is a map of the aperture: a row for each Y step, in order of pixels.
type field [][]float64

// searchResult is what one or more slices show. X and y are the sums of the stars' places, in nominal deflections.
type searchResult struct {
	lit, bright, crowded bool
	stars, peaks         int
	x, y                 float64
}

// Peaks within so many diodes, and within a diode's height, are one star.
const sameStarDiodes = 2

// merge takes a further slice. Its star joins the estimate if it is near enough (§3.1.5).
func (s *searchResult) merge(next searchResult) {
	s.lit = s.lit || next.lit
	s.bright = s.bright || next.bright
	s.crowded = s.crowded || next.crowded
	if n := float64(s.stars); n > 0 && next.stars > 0 {
		s.crowded = s.crowded || math.Abs(next.x-s.x/n) > sameStarDiodes*format.XPerDiode || math.Abs(next.y-s.y/n) > format.YPerDiode
	}
	s.stars += next.stars
	s.peaks += next.peaks
	s.x += next.x
	s.y += next.y
}

// words returns YTARXCTR and YTARYCTR.
func (s *searchResult) words() (targetX, targetY uint16) {
	flags := uint16(FieldFaint*sim.Bit(!s.lit) | FieldBright*sim.Bit(s.bright) | FieldCrowded*sim.Bit(s.crowded))
	if s.crowded || s.stars == 0 {
		return flags, 0
	}
	mean := func(sum float64) uint16 { return uint16(int(math.Round(sum/float64(s.stars)))) & 0xFFF }
	return flags | FieldValid | mean(s.x), uint16(min(s.peaks, mostAveraged))<<12 | mean(s.y)
}

// search finds the target in each slice that memory holds whole. The notebook says what comes out; how is assumed.
func (p *Micro) search() {
	p.searchEnds = Never
	p.settle()
	s := p.mapShape()
	mode := p.Get(SearchMode)
	var all searchResult
	for slice := 0; slice < s.Slices && s.line(0, s.YSteps, slice) <= addressSpace && !all.crowded; slice++ {
		all.merge(p.locate(p.prepare(&s, slice, mode), &s, mode))
	}
	p.report.targetX, p.report.targetY = all.words()
}

// prepare reads a slice, and fixes and filters it as the mode says.
func (p *Micro) prepare(s *Shape, slice int, mode uint16) field {
	f := make(field, s.YSteps)
	for y := range f {
		f[y] = make([]float64, s.elements()*s.XSteps)
		for pixel := range f[y] {
			f[y][pixel] = float64(p.memory.read(uint16(s.line(pixel%s.XSteps, y, slice) + 2*(pixel/s.XSteps))))
			if mode&searchFix != 0 {
				f[y][pixel] *= p.shortfall(s, pixel, y, slice)
			}
		}
	}
	if mode&searchFilter != 0 {
		f = f.convolve(p.kernel(xKernel, XFilter, mode&searchKeepX != 0, 0), 1, 0)
		f = f.convolve(p.kernel(yKernel, YFilter, mode&searchKeepY != 0, edgeSign(mode)), 0, 1)
	}
	if mode&(searchFilter|searchFix) != 0 {
		p.store(f, *s, slice, mode&searchDoubleBuffer != 0)
	}
	return f
}

// edgeSign is 1 if the counts rise with Y at the edge sought, -1 if they fall, and 0 if none is.
func edgeSign(mode uint16) int {
	switch {
	case mode&searchFilter == 0 || mode&searchEdge == 0:
		return 0
	case mode&searchUpperEdge != 0:
		return 1
	}
	return -1
}

// shortfall returns what makes up for a pixel's disabled diodes, rejected integrations and place near an end.
func (p *Micro) shortfall(s *Shape, pixel, y, slice int) float64 {
	each := s.Integrations * max(p.acquisition.patterns, 1)
	taken := 0
	for m := range s.Overscan {
		if i := pixel/s.XSteps - m; i >= 0 && i < s.Channels && s.First+i < format.Diodes && p.enabled(s.First+i) {
			taken += each
			if at := s.rejects(pixel%s.XSteps, m, y, slice); s.Mode&modeReject != 0 && at < addressSpace {
				taken -= int(p.memory.read(uint16(at)))
			}
		}
	}
	if taken <= 0 {
		return 0
	}
	return float64(each*s.Overscan) / float64(taken)
}

// kernel fills a table with a triangle, or with a step for an edge, and returns it scaled so that a peak stays in counts.
func (p *Micro) kernel(table int, width Cell, keep bool, edge int) []float64 {
	weights := make([]float64, max(p.Get(width)&0xFF, 1))
	positive := 0.0
	for i := range weights {
		at := uint16(table + 2*i)
		fromCentre := 2*i - (len(weights) - 1)
		switch {
		case keep:
		case edge == 0:
			p.memory.write(at, uint16(min(i+1, len(weights)-i)))
		default:
			p.memory.write(at, uint16(edge*min(max(fromCentre, -1), 1)))
		}
		weights[i] = float64(int16(p.memory.read(at)))
		positive += max(weights[i], 0)
	}
	for i := range weights {
		weights[i] /= max(positive, 1)
	}
	return weights
}

// convolve takes the map to go on beyond its border as it is there.
func (f field) convolve(kernel []float64, dx, dy int) field {
	out := make(field, len(f))
	for y := range f {
		out[y] = make([]float64, len(f[y]))
		for x := range f[y] {
			for i, weight := range kernel {
				i -= len(kernel) / 2
				out[y][x] += weight * f[min(max(y+i*dy, 0), len(f)-1)][min(max(x+i*dx, 0), len(f[y])-1)]
			}
		}
	}
	return out
}

func (p *Micro) store(f field, s Shape, slice int, afterRejects bool) {
	if afterRejects {
		s.Address = s.end()
	}
	for y := range f {
		for pixel, v := range f[y] {
			if at := s.line(pixel%s.XSteps, y, slice) + 2*(pixel/s.XSteps); at < addressSpace {
				p.memory.write(uint16(at), uint16(min(max(math.Round(v), 0), 0xFFFF)))
			}
		}
	}
}

// around visits the points within some steps of one.
func (f field) around(x, y, dx, dy int, visit func(x, y int, v float64)) {
	for j := max(y-dy, 0); j <= min(y+dy, len(f)-1); j++ {
		for i := max(x-dx, 0); i <= min(x+dx, len(f[j])-1); i++ {
			visit(i, j, f[j][i])
		}
	}
}

func (f field) isPeak(x, y, dx, dy int) bool {
	peak := true
	f.around(x, y, dx, dy, func(_, _ int, v float64) { peak = peak && v <= f[y][x] })
	return peak
}

// locate looks for the one star of a slice.
func (p *Micro) locate(f field, s *Shape, mode uint16) (seen searchResult) {
	least := float64(p.Get(WindowMin))
	most := float64(p.Get(WindowMax))
	yStep := 32 * float64(p.Get(YRange)&0xFF) / float64(s.YSteps)
	dx := sameStarDiodes * s.XSteps
	dy := int(math.Ceil(format.YPerDiode / max(yStep, 1)))
	starX, starY := -1, -1
	for y := range f {
		top := slices.Max(f[y])
		seen.lit = seen.lit || top > min(least, most)
		seen.bright = seen.bright || top > most
		for x, v := range f[y] {
			switch {
			case v <= least || v > most || !f.isPeak(x, y, 1, 1) || !f.isPeak(x, y, dx, dy):
			case starX < 0:
				starX, starY = x, y
			case max(x-starX, starX-x) > dx || y-starY > dy:
				seen.crowded = true
				return seen
			}
		}
	}
	if starX < 0 {
		return seen
	}
	var sum, sumX, sumY float64
	floor := f[starY][starX] / 4
	f.around(starX, starY, dx, dy, func(x, y int, v float64) {
		if weight := v - floor; weight > 0 {
			sum += weight
			sumX += weight * float64(x)
			sumY += weight * float64(y)
		}
		if v > least && f.isPeak(x, y, 1, 1) {
			seen.peaks++
		}
	})
	seen.stars = 1
	seen.x = float64(int16(p.Get(XBase))) + format.XPerDiode*(float64(s.First-format.CentreDiode)+sumX/sum/float64(s.XSteps))
	seen.y = float64(int16(p.Get(YBase))) + yStep*sumY/sum + float64(edgeSign(mode)*format.YPerDiode/2)
	return seen
}
