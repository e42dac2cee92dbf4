package format

import "math"

// Dispersion gives the wavelength at each position on a photocathode.
type Dispersion struct {
	// c multiplies the powers of the position or, with a pole, of the inverse of the distance from it.
	c    [5]float64
	pole float64
	// reversed marks the other side's coefficients.
	reversed bool
	// Outside shortest to longest, the polynomial means nothing or no light arrives.
	shortest, longest float64
}

// dispersions are the pipeline's: through B-3 on the red side, and C-2 on the blue.
var dispersions = [2][CAM + 1]Dispersion{
	Red: {
		H19: {c: [5]float64{2311.71956036, -1.43307183818, 9.00702134999e-06, -2.24775634178e-08}},
		H27: {c: [5]float64{3277.23288419, -2.0448965046, 2.1484430305e-05, -4.37874236724e-08}},
		H40: {c: [5]float64{4781.44841005, -2.99431132581, 2.24830851472e-05, -5.60669569536e-08}},
		H57: {c: [5]float64{6817.51655408, -4.36155649142, 6.66251351191e-05, -1.21471726767e-07}},
		H78: {c: [5]float64{9215.59364591, -5.68156743394, -6.6761808736e-05, 1.29213458488e-08}},
		L15: {c: [5]float64{2424.07969053, -6.96936571224, 0.00272705182338, -1.63269951574e-05}},
		L65: {c: [5]float64{8710.40930585, -24.7705130646, 0.00134451857921, -2.3440677441e-06}},
		PRI: {c: [5]float64{1138.21407077, -138431.705009, -1945428.10133, -38287022.8, -243973662.406}, pole: 509.352041246},
	},
	Blue: {
		H13: {c: [5]float64{1087.38953, 1.002449, 3.530017e-05, -5.91402184717e-08}},
		H19: {c: [5]float64{1573.28735, 1.466454, 4.577519e-05, -8.51778416885e-08}},
		H27: {c: [5]float64{2221.4403, 2.096985, 4.057192e-05, -9.26609989981e-08}},
		H40: {c: [5]float64{3240.12253, 3.074715, 4.92969e-05, -1.20254953555e-07}},
		H57: {c: [5]float64{4574.52286, 4.471344, 9.390939e-05, -2.45788745075e-07}},
		L15: {c: [5]float64{-900.151897364, 5.61043752302, 0.00331435174128, -2.67226618844e-06}},
		L65: {c: [5]float64{-3944.7557085, 24.7922554504, 0.00193757836842, -2.49830279569e-06}},
		PRI: {c: [5]float64{1081.565993, 136416.520049, 4792723.90954, -416166507.14, 18603689258.6}, pole: -19.2464863177},
	},
}

// blueDispersions are those for other apertures, which the pipeline used on flown observations. Of a pair, it is the lower.
var blueDispersions = []struct {
	Element
	Aperture
	c [5]float64
}{
	{H13, ApertureB3, [5]float64{1087.229770686589, 1.002462009396993, 3.526645769470571e-5, -5.914021847171517e-8}},
	{H19, ApertureB2, [5]float64{1573.073394016692, 1.466460905060892, 4.575729798508016e-5, -8.517784168854463e-8}},
	{H27, ApertureA4, [5]float64{2221.593452807567, 2.097384681203314, 3.934541671826521e-5, -9.146773107339183e-8}},
	{H57, ApertureA3, [5]float64{4572.698013313093, 4.477817996778163, 4.898106243770388e-5, -1.473024415204333e-7}},
}

// DispersionOf returns the dispersion of an element, and false for one that has none.
func DispersionOf(side Side, e Element, a Aperture) (Dispersion, bool) {
	if e == NoElement || e == CAM {
		return Dispersion{}, false
	}
	d := dispersions[side][e]
	if d.c[0] == 0 {
		d = dispersions[1-side][e]
		d.reversed = true
	}
	for _, b := range blueDispersions {
		if side == Blue && b.Element == e && b.Aperture == a {
			d.c = b.c
		}
	}
	d.shortest = 1000
	d.longest = 9500
	switch e {
	case L15:
		d.longest = 2600
	case L65:
		d.shortest = 3400
	case PRI:
		d.shortest = 1500
	default:
	}
	return d, true
}

// Wavelength returns the wavelength in Å at a position in diodes, or 0 where the element gives none.
func (d *Dispersion) Wavelength(x float64) float64 {
	if d.reversed {
		x = Diodes - 1 - x
	}
	if d.pole != 0 {
		// The spectrum lies on the side of the pole that has the diodes, and the series turns over close to it.
		if (x-d.pole)*math.Copysign(1, CentreDiode-d.pole) < 10 {
			return 0
		}
		x = 1 / (x - d.pole)
	}
	if w := d.c[0] + x*(d.c[1]+x*(d.c[2]+x*(d.c[3]+x*d.c[4]))); d.shortest <= w && w <= d.longest {
		return w
	}
	return 0
}
