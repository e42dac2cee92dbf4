package reduce

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// polarimetry solves for the Stokes values. The first Y-step is the first beam, and the second the second (§2.3.4).
type polarimetry struct {
	*observation
	// beams holds a spectrum for each beam at each angle of the waveplate.
	beams tallies
	seen  [format.PlateAngles]bool
}

func newPolarimetry(o *observation) reduction {
	return &polarimetry{observation: o, beams: make(tallies, 2*format.PlateAngles*o.Pixels())}
}

func (p *polarimetry) full(*Frame, bool) bool { return false }

func (p *polarimetry) add(f *Frame, added tallies) {
	for slice := range f.Slices {
		step := f.Polarizer.Step()
		if f.AutoPolarizer {
			step = (step + slice) % format.PlateAngles
		}
		p.seen[step] = true
		for beam := range min(f.YSteps, 2) {
			p.beams.row(2*step+beam, f.Pixels()).add(added.row(slice*f.YSteps+beam, f.Pixels()))
		}
	}
}

// stokes is I, Q, U and V with their variances, each NaN if it cannot be found.
type stokes struct{ value, variance [4]float64 }

// solve fits a pixel's first n Stokes values by weighted least squares. The weights go by the pixel's mean rate, since
// those from each measurement's own counts would favour the low ones. The variances go by the fitted rates.
func (p *polarimetry) solve(pixel, n int) (s stokes, sum tally) {
	for i := range s.value {
		s.value[i] = math.NaN()
		s.variance[i] = math.NaN()
	}
	wavelength := p.wavelength(pixel)
	if p.Element == format.CAM {
		wavelength = format.MirrorWavelength
	}
	sin, cos := math.Sincos(p.Polarizer.Retardation(wavelength))
	var design, weighted, rates, seconds []float64
	for row := range 2 * format.PlateAngles {
		t := p.beams[row*p.Pixels()+pixel]
		sum.add(t)
		if t.seconds > 0 {
			k := format.ModulationAt(row/2, row%2)
			for _, term := range []float64{1, k.Q0 + k.Q1*cos, k.U0 + k.U1*cos, k.V1 * sin}[:n] {
				design = append(design, term/2)
				weighted = append(weighted, t.seconds*term/2)
			}
			rates = append(rates, t.rate())
			seconds = append(seconds, t.seconds)
		}
	}
	if len(rates) < n || math.IsNaN(wavelength) || !p.Polarizer.Polarizes() {
		return s, sum
	}
	a := mat.NewDense(len(rates), n, design)
	wa := mat.NewDense(len(rates), n, weighted)
	var normal, estimator mat.Dense
	normal.Mul(wa.T(), a)
	// At half a wave V has no effect, and at a whole wave only Q has.
	if mat.Cond(&normal, 1) > 1e6 || estimator.Solve(&normal, wa.T()) != nil {
		if n == 4 {
			return p.solve(pixel, 3)
		}
		return s, sum
	}
	var solution, fitted mat.VecDense
	solution.MulVec(&estimator, mat.NewVecDense(len(rates), rates))
	fitted.MulVec(a, &solution)
	paired := 1.0 // a corrected count varies by more than a counted one
	if sum.counts > 0 {
		paired = sum.corrected / sum.counts
	}
	for i := range n {
		s.value[i] = solution.AtVec(i)
		s.variance[i] = 0
		for row, t := range seconds {
			s.variance[i] += math.Pow(estimator.At(i, row), 2) * paired * max(fitted.AtVec(row), 1/sum.seconds) / t
		}
	}
	return s, sum
}

// band gathers Q, U or V over the pixels, as a share of I.
type band struct{ value, intensity, variance float64 }

// add weights a pixel by how well it measures the share for each count, which its noise does not affect.
func (b *band) add(s stokes, i int, sum tally) {
	if w := sum.seconds * s.variance[0] / s.variance[i]; w > 0 && sum.quality() < format.QualitySaturated {
		b.value += w * s.value[i]
		b.intensity += w * s.value[0]
		b.variance += w * w * s.variance[i]
	}
}

func (b *band) share() (value, sigma float64) {
	return b.value / b.intensity, math.Sqrt(b.variance) / b.intensity
}

// linear returns the degree of linear polarisation and its angle in degrees, from 0 to 180, with their errors.
func linear(q, u, sigmaQ, sigmaU float64) (degree, sigma, angle, angleSigma float64) {
	degree = math.Hypot(q, u)
	return degree, math.Hypot(q*sigmaQ, u*sigmaU) / degree,
		math.Mod(math.Atan2(u, q)*90/math.Pi+180, 180), math.Hypot(q*sigmaU, u*sigmaQ) / (degree * degree) * 90 / math.Pi
}

func (p *polarimetry) write() fits.File {
	angles := 0
	for _, seen := range p.seen {
		if seen {
			angles++
		}
	}
	unknowns := 3
	if angles >= 5 {
		unknowns = 4
	}
	var columns []fits.Column
	for _, name := range []string{"I", "Q", "U", "V"} {
		columns = append(columns, single(name, perSecond, nil), single(name+"_ERROR", perSecond, nil))
	}
	columns = append(columns, single("POLARISATION", "", nil), single("POLARISATION_ERROR", "", nil), single("ANGLE", "deg", nil), single("ANGLE_ERROR", "deg", nil), whole("QUALITY", nil))
	var bands [4]band
	for pixel := range p.Pixels() {
		s, sum := p.solve(pixel, unknowns)
		var row []float64
		for i, v := range s.value {
			row = append(row, v, math.Sqrt(s.variance[i]))
			bands[i].add(s, i, sum)
		}
		degree, sigma, angle, angleSigma := linear(row[2]/row[0], row[4]/row[0], row[3]/row[0], row[5]/row[0])
		addRow(columns, append(row, degree, sigma, angle, angleSigma, sum.quality())...)
	}
	q, sigmaQ := bands[1].share()
	u, sigmaU := bands[2].share()
	v, sigmaV := bands[3].share()
	degree, sigma, angle, angleSigma := linear(q, u, sigmaQ, sigmaU)
	file := p.open(
		fits.Int("NANGLES", angles, "angles of the waveplate"),
		fits.Real("STOKESQ", q, "Q/I over the whole spectrum"), fits.Real("STOKEQER", sigmaQ, "its standard error"),
		fits.Real("STOKESU", u, "U/I"), fits.Real("STOKEUER", sigmaU, "its standard error"),
		fits.Real("STOKESV", v, "V/I"), fits.Real("STOKEVER", sigmaV, "its standard error"),
		fits.Real("POLDEG", degree, "degree of linear polarisation"), fits.Real("POLDEGER", sigma, "its standard error"),
		fits.Real("POLPA", angle, "[deg] from the first pass direction"), fits.Real("POLPAER", angleSigma, "[deg] its standard error"),
	)
	return p.beams.images(file.Table("STOKES", p.byPixel(columns...)), p.Pixels())
}
