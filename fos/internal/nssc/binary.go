package nssc

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
)

const (
	strips        = 3
	peaksInAStrip = 4
	searchFrames  = 9
	// The pixels that look through the aperture.
	firstLit, lastLit = (format.CentreDiode - 6 - mapFirst) * mapXSteps, (format.CentreDiode + 6 - mapFirst) * mapXSteps
)

// The values of YEDGE.
const (
	onEdge = 1 + iota
	onArray
	offArray
)

// scan is a frame of one Y step, in order of pixels, with its sky.
type scan struct {
	pixels     [mapPixels]float64
	sky, noise float64
}

type peak struct {
	pixel, strip, index int
	counts, centroid    float64
}

// scanAt takes a frame at a Y base.
func (n *NSSC) scanAt(yBase int64) (s scan, ok bool) {
	n.cells["ybaskp"] = yBase
	n.set("yy-base", yBase)
	if !n.expose(mapPixels) {
		return s, false
	}
	for pixel := range s.pixels {
		s.pixels[pixel] = float64(n.buffer[pixel%mapXSteps*mapElements+pixel/mapXSteps])
	}
	lit := slices.Sorted(slices.Values(s.pixels[firstLit : lastLit+1]))
	s.sky = lit[len(lit)/2] // the median, which a few stars do not move
	s.noise = math.Sqrt(s.sky + 1)
	n.cells["ynmean"] = int64(s.sky)
	n.cells["yvari1"] = int64(math.Round(s.noise))
	return s, true
}

// measure returns the counts above the sky within some pixels of one, and their centroid.
func (s *scan) measure(pixel, half int) (counts, centroid float64) {
	for i := max(pixel-half, 0); i <= min(pixel+half, mapPixels-1); i++ {
		counts = counts + s.pixels[i] - s.sky
		centroid += (s.pixels[i] - s.sky) * float64(i-pixel)
	}
	return counts, float64(pixel) + min(max(centroid/max(counts, 1), -float64(half)), float64(half))
}

// peaks lists those within the window of counts, and puts the first four into the cells.
func (n *NSSC) peaks(s *scan) (found []peak) {
	c := n.cells
	half := int(n.cells["yhwhm"])
	height := func(pixel int) float64 { // over a diode's width, so that the flat top of an image has one summit
		counts, _ := s.measure(pixel, mapXSteps/2)
		return counts
	}
	for pixel := range mapPixels {
		summit := s.pixels[pixel] > s.sky+float64(c["ysmotsv"])*s.noise
		for i := pixel - half; summit && i <= pixel+half; i++ {
			summit = height(i) < height(pixel) || height(i) == height(pixel) && i >= pixel
		}
		counts, centroid := s.measure(pixel, half)
		significant := counts > 2*float64(c["ysmotsv"])*s.noise*math.Sqrt(float64(2*half+1))
		if summit && significant && counts >= float64(c["yfnmin"]) && min(counts, 0xFFFF) <= float64(c["yfnmax"]) {
			found = append(found, peak{pixel: pixel, index: len(found), counts: counts, centroid: centroid})
			if len(found) <= peaksInAStrip {
				c[fmt.Sprintf("yychpk%d", len(found))] = int64(pixel)
			}
		}
	}
	return found
}

func stripBase(strip int) int64 { return int64(strip-1) * format.YPerDiode }

// mapAperture is case 1 of §1.5. It returns the star to go for, or nil.
func (n *NSSC) mapAperture() (target *peak, ok bool) {
	c := n.cells
	var stars []peak
	var scans [strips]scan
	c["yfound"], c["ynbctr"], c["yobsj"], c["ybsm"], c["ynmax"] = 0, c["ynbrt"], 0, 0, 0
	for strip, last := 0, false; !last; strip++ {
		scans[strip], ok = n.scanAt(stripBase(strip))
		if !ok {
			return nil, false
		}
		found := n.peaks(&scans[strip])
		for _, p := range found {
			p.strip = strip
			// A star near the edge of a strip shows in the next as well.
			same := slices.IndexFunc(stars, func(o peak) bool {
				return strip-o.strip == 1 && math.Abs(o.centroid-p.centroid) <= float64(c["yhwhm"])/2
			})
			if same < 0 {
				stars = append(stars, p)
				continue
			}
			total := stars[same].counts + p.counts
			if p.counts > stars[same].counts {
				stars[same] = p
			}
			stars[same].counts = total
		}
		c["yfrctr"], c["yfound"], c["yfm2fl"] = int64(strip+1), c["yfound"]+int64(len(found)), nextStrip
		last = strip == strips-1 || c["ynpeak"] == 1 && len(stars) > 0
		if len(found) > peaksInAStrip {
			c["ygivup"] = tooManyPeaks
			return nil, false
		}
		if !last {
			n.reportMap()
		}
	}
	if int(c["ynbrt"]) > len(stars) {
		return nil, true
	}
	slices.SortStableFunc(stars, func(a, b peak) int { return cmp.Compare(b.counts, a.counts) })
	target = &stars[c["ynbrt"]-1]
	c["yobsj"] = int64(peaksInAStrip*target.strip + target.index + 1)
	c["ybsm"] = int64(target.pixel)
	c["ynmax"] = word(target.counts)
	return target, true
}

func word(counts float64) int64 { return int64(min(max(counts, 0), 0xFFFF)) }

func (n *NSSC) reportMap() {
	n.header(format.UniqueApertureMap, "ygivup", "yfrctr", "yfound", "yychpk1", "yychpk2", "yychpk3", "yychpk4", "yppb", "yppinv", "yrsinv", "yrsmvs",
		"yscnum", "ybaskp", "ynbctr", "yobsj", "ybsm", "ynmax", "ynmean", "yvari1", "yfm2fl")
}

// binarySearch is processor 32.
func (n *NSSC) binarySearch() bool {
	n.cells["ysdprc"] = 1
	n.prepareMap(1, 0, stripBase(0))
	n.setup("yfnmax", "yfnmin")
	for {
		target, ok := n.mapAperture()
		again := ok && target == nil && n.raster()
		n.reportMap()
		if target != nil {
			return n.findEdge(target)
		}
		if !again {
			return false
		}
	}
}

// findEdge is case 2: it halves its steps until an edge of the diodes cuts off half of the star.
// That is the lower edge, but in the top strip the upper, which keeps YBASKP within the ±256 of Table 3.2-1.
func (n *NSSC) findEdge(target *peak) bool {
	const halfHeight = format.YPerDiode / 2
	c := n.cells
	tolerance := float64(c["ytoler"]) / 100 * (float64(c["ystat"])/100*target.counts/2 + math.Sqrt(target.counts))
	away := int64(1) // the way in which the diodes move off the star
	if target.strip == strips-1 {
		away = -1
	}
	base := stripBase(target.strip) + away*halfHeight
	step := int64(halfHeight / 2)
	move := func(way int64) {
		c["yfm2fl"] = map[int64]int64{1: stepUp, -1: stepDown}[way]
		base += way * step
	}
	for c["ytacmp"] != 1 && c["ygivup"] == 0 {
		s, ok := n.scanAt(base)
		if !ok && c["ygivup"] == 0 {
			return false
		}
		counts, _ := s.measure(target.pixel, int(c["yhwhm"]))
		c["ygpctr"]++
		c["ypkct1"] = int64(len(n.peaks(&s)))
		c["yntarg"] = word(counts)
		switch over := counts - target.counts/2; {
		case !ok:
		case c["ygpctr"] == searchFrames:
			c["ygivup"] = searchExhausted
		case over > tolerance:
			c["yedge"] = onArray
			move(away)
		case over < -tolerance:
			c["yedge"] = offArray
			move(-away)
		default:
			c["yedge"] = onEdge
			n.centre(format.XPerDiode*(mapFirst-format.CentreDiode+target.centroid/mapXSteps), float64(base-away*halfHeight))
		}
		step = max(step/2, 1)
		n.header(format.UniqueBinarySearch, "ytacmp", "ygivup", "ygpctr", "ypkct1", "yychpk1", "yychpk2", "yychpk3", "yychpk4", "ybaskp", "yfm2fl",
			"yedge", "yntarg", "ynmean", "yvari1", "yyfvctr1", "yyfvctr2", "ytainv")
	}
	return c["ytacmp"] == 1
}
