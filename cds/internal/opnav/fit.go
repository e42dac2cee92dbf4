package opnav

import "math"

type point struct{ sample, line int }

type circle struct{ sample, line, radius float64 }

func (c circle) top() point {
	return point{int(math.Round(c.sample)), int(math.Round(c.line - c.radius))}
}

// cross returns ab − cd. Each product is rounded, so that no processor fuses it with the difference.
func cross(a, b, c, d float64) float64 { return float64(a*b) - float64(c*d) }

// distance is from the centre.
func (c circle) distance(p point) float64 {
	x := float64(p.sample) - c.sample
	y := float64(p.line) - c.line
	return math.Sqrt(cross(x, x, -y, y))
}

// near appends the points that lie on the circle, to within 1½ pixels.
func (c circle) near(dst, points []point) []point {
	for _, p := range points {
		if math.Abs(c.distance(p)-c.radius) <= 1.5 {
			dst = append(dst, p)
		}
	}
	return dst
}

// consensus returns the most points that lie near a circle through three of them. Least
// squares alone would not do, since one star among the points draws the circle to itself.
func consensus(points []point) (best []point) {
	var near []point
	for i := range points {
		for j := len(points) - 1; j > i; j-- {
			for k := i + 1; k < j && len(best) < len(points); k++ {
				if c, ok := through([]point{points[i], points[j], points[k]}); ok {
					near = c.near(near[:0], points)
					if len(near) > len(best) {
						best, near = near, best
					}
				}
			}
		}
	}
	return best
}

// fit finds the circle that a left limb lies on. Up to a quarter of the points may be astray.
func fit(limb []point, radius int) (body circle, ok bool) {
	sound := consensus(limb)
	body, ok = through(sound)
	if !ok || len(sound) < max(len(limb)-len(limb)/4, 4) {
		return body, false
	}
	onLeft := float64(sound[len(sound)-1].sample) < body.sample
	return body, onLeft && (radius == 0 || math.Abs(body.radius-float64(radius)) <= float64(radius)/10)
}

// through fits x² + y² = 2ax + 2by + c by least squares. It fails if the points lie on a straight line, or all but.
func through(points []point) (c circle, ok bool) {
	covariance := func(f, g func(point) int) float64 {
		var sumF, sumG, sum int64
		for _, p := range points {
			sumF += int64(f(p))
			sumG += int64(g(p))
			sum += int64(f(p)) * int64(g(p))
		}
		return float64(int64(len(points))*sum - sumF*sumG)
	}
	x := func(p point) int { return p.sample }
	y := func(p point) int { return p.line }
	z := func(p point) int { return p.sample*p.sample + p.line*p.line }
	xx := covariance(x, x)
	xy := covariance(x, y)
	yy := covariance(y, y)
	xz := covariance(x, z)
	yz := covariance(y, z)
	determinant := 2 * cross(xx, yy, xy, xy)
	if determinant == 0 {
		return c, false
	}
	c.sample = cross(xz, yy, yz, xy) / determinant
	c.line = cross(yz, xx, xz, xy) / determinant
	for _, p := range points {
		c.radius += c.distance(p) / float64(len(points))
	}
	return c, c.radius <= 4*size
}
