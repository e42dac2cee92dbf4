package light

import (
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
)

// Lengths here are in arcseconds.
const (
	diodesPerArcsec = format.XPerArcsec / format.XPerDiode
	diodeHeight     = format.YPerDiode / format.YPerArcsec
	diodeWidth      = format.DiodeWidth / diodesPerArcsec
)

// starImage is the telescope's image of a star: a core and a halo, each a Gaussian.
var starImage = [2]struct{ share, sigma float64 }{{0.85, 0.05}, {0.15, 0.25}}

// hole is an opening that is centred in x. It is made of upright strips.
type hole struct {
	y, width, height float64
	strips           []strip
}

type strip struct{ left, right, height float64 }

func rectangle(width, height, y float64) hole {
	return hole{
		y:      y,
		width:  width,
		height: height,
		strips: []strip{{left: -width / 2, right: width / 2, height: height}},
	}
}

// circle has strips of the right areas, and for a height that of the square of its area.
func circle(diameter float64) hole {
	const strips = 16
	h := hole{width: diameter, height: diameter * math.SqrtPi / 2}
	area := func(u float64) float64 { return (u*math.Sqrt(1-u*u) + math.Asin(u)) * diameter * diameter / 4 }
	for i := range strips {
		a := 2*float64(i)/strips - 1
		b := 2*float64(i+1)/strips - 1
		h.strips = append(h.strips, strip{
			left:   a * diameter / 2,
			right:  b * diameter / 2,
			height: (area(b) - area(a)) * strips / diameter,
		})
	}
	return h
}

type aperture []hole

func pair(side float64) aperture {
	return aperture{rectangle(side, side, -1.5), rectangle(side, side, 1.5)}
}

// barred is 2″ high, less a bar of 0.3″.
func barred(width float64) aperture {
	return aperture{rectangle(width, 0.85, -0.575), rectangle(width, 0.85, 0.575)}
}

// apertures is Table 3.1-3. B-4 is blank.
var apertures = [...]aperture{
	format.ApertureB1: {circle(0.5)},
	format.ApertureB2: {circle(0.3)},
	format.ApertureB3: {circle(1)},
	format.ApertureA1: {rectangle(4.3, 4.3, 0)},
	format.ApertureA2: pair(0.5),
	format.ApertureA3: pair(0.25),
	format.ApertureA4: pair(0.1),
	format.ApertureC1: pair(1),
	format.ApertureC2: {rectangle(0.25, 2, 0)},
	format.ApertureC3: barred(2),
	format.ApertureC4: barred(0.7),

	format.FailSafeAperture: {rectangle(4.3, 4.3, 0), rectangle(0.5, 0.5, 4.4)},
}

// spot is the share of a star's light that passes one hole, with its centre and its standard deviation in y.
type spot struct{ flux, x, y, height float64 }

// pass appends the spots of a star.
func (a aperture) pass(spots []spot, x, y, blur float64) []spot {
	for _, h := range a {
		s := spot{height: spotSigma(h.height, blur)}
		for _, part := range starImage {
			for _, strip := range h.strips {
				left := strip.left - x
				right := strip.right - x
				bottom := h.y - strip.height/2 - y
				top := h.y + strip.height/2 - y
				inX := within(left, right, part.sigma)
				inY := within(bottom, top, part.sigma)
				s.flux += part.share * inX * inY
				s.x += part.share * moment(left, right, part.sigma) * inY
				s.y += part.share * moment(bottom, top, part.sigma) * inX
			}
		}
		if s.flux > negligible {
			s.x = x + s.x/s.flux
			s.y = y + s.y/s.flux
			spots = append(spots, s)
		}
	}
	return spots
}

// spotSigma returns the standard deviation of a star's image behind a hole of some length.
func spotSigma(length, blur float64) float64 {
	return math.Hypot(min(starImage[0].sigma, length/math.Sqrt(12)), blur)
}

// kernel says what share of something's light a diode takes at each distance, in bins, from its centre in the middle.
type kernel []float64

func newKernel(reach float64, share func(left, right float64) float64) kernel {
	n := int(math.Ceil((reach + diodeWidth/2) * diodesPerArcsec * binsPerDiode))
	k := make(kernel, 2*n+1)
	for i := range k {
		x := float64(i-n) / (diodesPerArcsec * binsPerDiode)
		k[i] = share(x-diodeWidth/2, x+diodeWidth/2)
	}
	return k
}

func (h hole) starKernel(blur float64) kernel {
	sigma := spotSigma(h.width, blur)
	return newKernel(5*sigma, func(left, right float64) float64 { return within(left, right, sigma) })
}

// kernel is that of light which fills the hole. Its shares are in square arcseconds.
func (h hole) kernel(blur float64) kernel {
	return newKernel(h.width/2+5*blur, func(left, right float64) (area float64) {
		for _, s := range h.strips {
			area += s.height * overlap(s.left, s.right, left, right, blur)
		}
		return area
	})
}

func gaussian(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// within returns the share of a Gaussian about 0 that lies from a to b.
func within(a, b, sigma float64) float64 {
	return (math.Erf(b/(math.Sqrt2*sigma)) - math.Erf(a/(math.Sqrt2*sigma))) / 2
}

// moment returns that share's first moment.
func moment(a, b, sigma float64) float64 { return sigma * (gaussian(a/sigma) - gaussian(b/sigma)) }

// overlap returns the length of a0 to a1 that falls within b0 to b1, once it is blurred.
func overlap(a0, a1, b0, b1, sigma float64) float64 {
	ramp := func(x float64) float64 {
		if math.Abs(x) > 7*sigma {
			return max(x, 0)
		}
		return x*math.Erfc(-x/(math.Sqrt2*sigma))/2 + sigma*gaussian(x/sigma)
	}
	return ramp(b1-a0) - ramp(b1-a1) - ramp(b0-a0) + ramp(b0-a1)
}
