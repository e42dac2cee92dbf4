package scene

import (
	"math"
	"sync"

	"github.com/flatsat-sim/flatsat/sim"
)

// The moon is drawn in whole numbers, so that it is the same on every processor. A fraction has this denominator.
const one = 1 << 14

// vector has x to the right, y down, and z towards the camera.
type vector struct{ x, y, z int64 }

func (a vector) dot(b vector) int64 { return a.x*b.x + a.y*b.y + a.z*b.z }

// root is exact, since IEEE 754 rounds a square root correctly.
func root(n int64) int64 { return int64(math.Sqrt(float64(max(n, 0)))) }

// onSphere returns the point of the near side that is seen at x and y.
func onSphere(x, y int64) vector { return vector{x: x, y: y, z: root(one*one - x*x - y*y)} }

// sun is on the left, at a phase angle of 55°.
var sun = onSphere(-one*82/100, 0)

const sky = 3 * dn

// Synthetic returns a gibbous, cratered moon among stars. Its limb is on the left, and its terminator on the right.
func Synthetic() *Scene { return synthetic() }

var synthetic = sync.OnceValue(func() *Scene { return Moon(390, 350, 230) })

// Moon returns the same sky, with the moon's centre and radius given in pixels.
func Moon(sample, line, radius int) *Scene {
	s := &Scene{}
	for i := range &s.light {
		s.light[i] = [3]uint16{sky, sky, sky}
	}
	s.drawStars()
	m := moon{sample: int64(sample), line: int64(line), radius: int64(radius), ground: make([]relief, size*size)}
	random := sim.NewRandom(0, "craters")
	for i := range int64(1500) {
		x := random.Int64N(2*one) - one
		y := random.Int64N(2*one) - one
		if x*x+y*y < one*one { // the count above a size falls roughly as its square
			m.dig(onSphere(x, y), one*22/10/root(160+50*i), one/4+random.Int64N(one/3), i%11 == 4)
		}
	}
	m.each(0, 0, m.radius+1, func(i int, p vector, cover int64) {
		for c, level := range shade(p, m.ground[i]) {
			s.light[i][c] = uint16((int64(s.light[i][c])*(one-cover) + min(sky+level, 255*dn)*cover) / one)
		}
	})
	return s
}

// star has a level in DN, and a tint from blue at −1 to red at 1, in tenths.
type star struct{ sample, line, level, tint int64 }

func (s *Scene) drawStars() {
	stars := []star{{700, 400, 240, 3}, {130, 680, 200, -3}} // those that optical navigation looks for
	for random := sim.NewRandom(0, "stars"); len(stars) < 90; {
		stars = append(stars, star{
			sample: 2 + random.Int64N(size-4),
			line:   2 + random.Int64N(size-4),
			level:  15 + 1500/int64(8+len(stars)),
			tint:   random.Int64N(7) - 3,
		})
	}
	spread := [5]int64{1, 7, 16, 7, 1}
	for _, st := range stars {
		for i := range int64(25) {
			l := &s.light[(st.line+i/5-2)*size+st.sample+i%5-2]
			for c := range l {
				level := st.level * dn * spread[i/5] * spread[i%5] / 256 * (10 + st.tint*int64(1-c)) / 10
				l[c] = uint16(min(int64(l[c])+level, 255*dn))
			}
		}
	}
}

// relief is what the craters do to a point: how they tilt it towards the Sun, and how much fresh ice they throw on it.
type relief struct{ tilt, ice int32 }

type moon struct {
	sample, line, radius int64
	ground               []relief
}

// each visits the moon's pixels within some reach of an offset from its centre, with the point seen and the share of the pixel that it covers.
func (m *moon) each(dx, dy, reach int64, visit func(i int, p vector, cover int64)) {
	for line := max(m.line+dy-reach, 0); line <= min(m.line+dy+reach, size-1); line++ {
		for sample := max(m.sample+dx-reach, 0); sample <= min(m.sample+dx+reach, size-1); sample++ {
			x := (sample - m.sample) * one / m.radius
			y := (line - m.line) * one / m.radius
			if cover := min((one-root(x*x+y*y))*m.radius+one/2, one); cover > 0 {
				visit(int(line*size+sample), onSphere(x, y), cover)
			}
		}
	}
}

// dig adds a bowl with a raised rim, which reaches to twice its radius.
func (m *moon) dig(centre vector, radius, steepness int64, fresh bool) {
	m.each(centre.x*m.radius/one, centre.y*m.radius/one, 2*radius*m.radius/one+1, func(i int, p vector, _ int64) {
		d := vector{x: p.x - centre.x, y: p.y - centre.y, z: p.z - centre.z}
		distance := root(d.dot(d))
		r := distance * one / radius
		if r >= 2*one {
			return
		}
		left := 2*one - r
		outside := left * left / one * left / one
		// The ground climbs to the rim, turns over within a quarter of the radius, and falls away.
		slope := max(min(r*r/one*r/one*2, (one-r)*6), -outside/2)
		m.ground[i].tilt -= int32(slope * steepness / one * (d.dot(sun) / max(distance, 1)) / one)
		if fresh {
			m.ground[i].ice += int32(min(outside, one) / 4)
		}
	})
}

// noise returns a smooth pattern from −one to one, with some number of cells to each unit of u and v, which must be positive.
func noise(u, v, cells int64) int64 {
	corner := func(i, j int64) int64 {
		h := uint64(i<<32|j<<12|cells) * 0x9E3779B97F4A7C15
		return int64((h^h>>29)*0xBF58476D1CE4E5B9>>49) - one
	}
	blend := func(a, b, t int64) int64 { return a + (b-a)*t*t*(3*one-2*t)/(one*one*one) }
	i := u * cells / one
	j := v * cells / one
	s := u * cells % one
	t := v * cells % one
	return blend(blend(corner(i, j), corner(i+1, j), s), blend(corner(i, j+1), corner(i+1, j+1), s), t)
}

// shade returns the red, green and blue of a point.
func shade(p vector, g relief) (levels [3]int64) {
	lit := p.dot(sun) / one
	if lit < -one/16 { // no peak is high enough to catch the light
		return levels
	}
	// The stereographic projection keeps the pattern's shapes round on the sphere.
	u := p.x*one/(one+p.z) + 2*one
	v := p.y*one/(one+p.z) + 2*one
	rough := noise(u, v, 47)/2 + noise(u, v, 113)/3 + noise(u, v, 251)/4
	plain := min(max((noise(u, v, 3)+noise(u, v, 8)/2+noise(u, v, 19)/4+rough/6)*4, 0), one)
	tilt := (int64(g.tilt)*(one-plain/2)/one + rough/20) * min(lit+one/16, one/8) / (one / 8)
	lit = max(lit+tilt, 0)
	// Half Lambert's law and half Lommel and Seeliger's, which keeps the limb bright.
	light := lit/2 + lit*one/(lit+p.z+one/32)*3/4
	for c, highland := range [3]int64{228, 206, 168} {
		albedo := highland*one + ([3]int64{120, 130, 146}[c]-highland)*plain + 160*int64(g.ice) + 14*rough
		levels[c] = albedo * light / one * dn / one
	}
	return levels
}
