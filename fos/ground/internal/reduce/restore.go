package reduce

import (
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

const (
	restorations = 40
	// widestDiode, in pixels or rows, bounds the work. Steps that fine are far below the image's blur.
	widestDiode = 64
)

// restore appends the picture with the diodes' shape taken out of it (§7.3), by the iteration of Richardson and Lucy.
// It keeps the sum of the rates, and passes over the pixels that were never seen.
func (p *picture) restore(file fits.File, axes []fits.Card) fits.File {
	width := format.DiodeWidth * float64(p.XSteps)
	height := format.YPerDiode / p.yStep()
	if max(width, height) > widestDiode {
		return file
	}
	across, up := box(width), box(height)
	blur := func(image []float64) []float64 {
		return smear(smear(image, across, 1, p.Pixels()), up, p.Pixels(), len(image)/p.Pixels())
	}
	seen := p.rows.each(func(t tally) float64 { return math.Ceil(min(t.seconds, 1)) })
	coverage := blur(seen)
	restored := blur(seen)
	for range restorations {
		ratios := blur(restored)
		for i, t := range p.rows {
			if ratios[i] > 0 && t.seconds > 0 {
				ratios[i] = t.rate() / ratios[i]
			} else {
				ratios[i] = 0
			}
		}
		for i, gain := range blur(ratios) {
			if coverage[i] > 0 {
				restored[i] *= gain / coverage[i]
			}
		}
	}
	return file.Image("RESTORED", fits.Float32, p.Pixels(), restored, append([]fits.Card{rateUnit}, axes...)...)
}

// box returns the share of an even band of some length that falls in each step about its middle.
func box(length float64) []float64 {
	reach := int(math.Ceil(length/2 - 0.5))
	shares := make([]float64, 2*reach+1)
	for i := range shares {
		x := float64(i - reach)
		shares[i] = (min(x+0.5, length/2) - max(x-0.5, -length/2)) / length
	}
	return shares
}

// smear convolves an image along an axis of n points that lie a stride apart.
func smear(image, kernel []float64, stride, n int) []float64 {
	out := make([]float64, len(image))
	reach := len(kernel) / 2
	for i := range out {
		along := i / stride % n
		for k := max(-reach, -along); k <= min(reach, n-1-along); k++ {
			out[i] += kernel[k+reach] * image[i+k*stride]
		}
	}
	return out
}
