package export

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// numberEncoding returns the XTCE encoding of a field of numbers.
func numberEncoding(f *dict.Field) *node {
	n := integerEncoding(f.Width, f.Kind == dict.Signed)
	name := map[dict.Encoding]string{
		dict.OnesComplement: "onesComplement", dict.SignMagnitude: "signMagnitude", dict.BCD: "BCD", dict.PackedBCD: "packedBCD", dict.MIL1750A: "MILSTD_1750A",
		dict.IBM: "IBM", dict.DEC: "DEC", dict.TI: "TI",
	}[f.Encoding]
	switch {
	case f.Kind == dict.Float && name == "" && f.Width != 16:
		n = tag("FloatDataEncoding", "sizeInBits", decimal(f.Width)) // Yamcs refuses the name IEEE754
	case f.Kind == dict.Float:
		n = tag("FloatDataEncoding", "sizeInBits", decimal(f.Width), "encoding", name) // Yamcs refuses IEEE754, which is the default
	case name != "":
		n = tag("IntegerDataEncoding", "sizeInBits", decimal(f.Width), "encoding", name)
	}
	if f.Order == dict.LittleEndian {
		n.attributes = append(n.attributes, "byteOrder", "leastSignificantByteFirst")
	}
	return n
}

// stringType is for a string of constant size that has no prefix.
func stringType(f *dict.Field) *node {
	c := cmp.Or(f.Characters, &dict.Characters{})
	size := tag("SizeInBits").with(tag("Fixed").with(textTag("FixedValue", decimal(8*f.Count))))
	if len(c.Terminator) > 0 {
		size.with(textTag("TerminationChar", fmt.Sprintf("%X", c.Terminator)))
	}
	return tag("StringParameterType").with(tag("StringDataEncoding", "encoding", string(cmp.Or(c.Charset, dict.UTF8))).with(size))
}

func isPolynomial(c *dict.Calibration) bool {
	return len(c.Polynomial) > 0 && len(c.Contexts) == 0 && !c.Truncate
}

// calibrator returns nil unless the calibration is a polynomial, or a spline of steps or straight lines.
func calibrator(c *dict.Calibration) *node {
	switch {
	case c == nil || len(c.Contexts) > 0 || c.Truncate:
		return nil
	case isPolynomial(c):
		return polynomial(c.Polynomial)
	case c.Spline == nil || c.Spline.Order > 1 || len(c.Spline.Points) < 2:
		return nil
	}
	return spline(c.Spline)
}

func polynomial(coefficients []float64) *node {
	n := tag("PolynomialCalibrator")
	for exponent, coefficient := range coefficients {
		n.with(tag("Term", "coefficient", float(coefficient), "exponent", decimal(exponent)))
	}
	return n
}

func spline(s *dict.Spline) *node {
	n := tag("SplineCalibrator", "order", decimal(s.Order), "extrapolate", strconv.FormatBool(s.Extrapolate))
	for _, p := range s.Points {
		n.with(tag("SplinePoint", "raw", float(p.Raw), "calibrated", float(p.Value)))
	}
	return n
}

// unitOfCode is that of a field that is given with no calibration: none, if it should have one.
func unitOfCode(f *dict.Field) string {
	if f.Converts() {
		return ""
	}
	return f.Unit
}
