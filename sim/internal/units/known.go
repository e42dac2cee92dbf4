package units

import (
	"math"
	"strings"
	"sync"
)

// The quantities that units are made of. Counts are not among them: counts/s is Hz.
const (
	length = iota
	mass
	duration
	current
	temperature
	angle
	brightness
	decibel
	decade
	baseQuantities
)

// dimension gives the power of each base quantity.
type dimension [baseQuantities]int

var (
	ofLength      = dimension{length: 1}
	ofTime        = dimension{duration: 1}
	ofFrequency   = dimension{duration: -1}
	ofTemperature = dimension{temperature: 1}
	ofAngle       = dimension{angle: 1}
	ofSpin        = dimension{angle: 1, duration: -1}
	ofCharge      = dimension{current: 1, duration: 1}
	ofEnergy      = dimension{mass: 1, length: 2, duration: -2}
	ofPressure    = dimension{mass: 1, length: -1, duration: -2}
	ofField       = dimension{mass: 1, duration: -2, current: -1}
)

// definition is a unit and its spellings, with spaces between them.
type definition struct {
	// symbols keep their letter case. Names may have any, and a plural.
	symbols, names string
	// prefixes are those that it is found with. Mega is left out where MV is likelier to be mV in capitals.
	prefixes string
	unit
}

// The sizes are in SI units, from NIST SP 811, appendix B.
var definitions = []definition{
	{"m", "metre meter", "k c m u n p", unit{size: 1, of: ofLength}},
	{"Å AA", "angstrom ångström ang", "", unit{size: 1e-10, of: ofLength}},
	{"", "micron", "", unit{size: 1e-6, of: ofLength}},
	{"g", "gram", "k m", unit{size: 1e-3, of: dimension{mass: 1}}},

	{"s", "second sec", "m u n", unit{size: 1, of: ofTime}},
	{"", "minute min", "", unit{size: 60, of: ofTime}},
	{"h", "hour hr", "", unit{size: 3600, of: ofTime}},
	{"d", "day", "", unit{size: 86400, of: ofTime}},
	{"", "week", "", unit{size: 7 * 86400, of: ofTime}},
	{"Hz cps", "hertz", "G M k m", unit{size: 1, of: ofFrequency}},
	{"cpm", "", "k", unit{size: 1. / 60, of: ofFrequency}},
	{"", "mph", "", unit{size: 0.44704, of: dimension{length: 1, duration: -1}}},
	{"", "kph", "", unit{size: 1 / 3.6, of: dimension{length: 1, duration: -1}}},
	{"cc", "", "", unit{size: 1e-6, of: dimension{length: 3}}},

	{"K °K", "kelvin degk", "m", unit{size: 1, of: ofTemperature}},
	{"C °C", "celsius centigrade degc", "m", unit{size: 1, zero: 273.15, of: ofTemperature}},
	{"F °F", "fahrenheit degf", "", unit{size: 5. / 9, zero: 459.67 * 5 / 9, of: ofTemperature}},
	{"°R", "rankine degr", "", unit{size: 5. / 9, of: ofTemperature}},

	{"°", "degree deg", "m", unit{size: math.Pi / 180, of: ofAngle}},
	{"rad", "radian", "m u", unit{size: 1, of: ofAngle}},
	{"′", "arcmin arcminute", "", unit{size: math.Pi / 180 / 60, of: ofAngle}},
	{"″", "arcsec arcsecond", "m", unit{size: math.Pi / 180 / 3600, of: ofAngle}},
	{"mas", "", "", unit{size: math.Pi / 180 / 3600e3, of: ofAngle}},
	{"", "revolution rev", "", unit{size: 2 * math.Pi, of: ofAngle}},
	{"", "rpm", "", unit{size: 2 * math.Pi / 60, of: ofSpin}},
	{"sr", "steradian", "", unit{size: 1, of: dimension{angle: 2}}},

	{"V VDC Vdc", "volt", "k m u n", unit{size: 1, of: dimension{mass: 1, length: 2, duration: -3, current: -1}}},
	{"A", "ampere amp", "k m u n p f", unit{size: 1, of: dimension{current: 1}}},
	{"Ω", "ohm", "M k m", unit{size: 1, of: dimension{mass: 1, length: 2, duration: -3, current: -2}}},
	{"W", "watt", "k m u n p", unit{size: 1, of: dimension{mass: 1, length: 2, duration: -3}}},
	{"", "coulomb", "m u n p f", unit{size: 1, of: ofCharge}},
	{"T", "tesla", "m u n p", unit{size: 1, of: ofField}},
	{"G", "gauss", "m u", unit{size: 1e-4, of: ofField}},
	{"γ", "gamma", "", unit{size: 1e-9, of: ofField}},

	{"J", "joule", "k m", unit{size: 1, of: ofEnergy}},
	{"", "erg", "", unit{size: 1e-7, of: ofEnergy}},
	{"eV", "electronvolt", "G M k", unit{size: 1.602176634e-19, of: ofEnergy}},
	{"", "flam", "", unit{size: 1e7, of: dimension{mass: 1, length: -1, duration: -3}}},
	{"Jy", "jansky", "m u", unit{size: 1e-26, of: dimension{mass: 1, duration: -2}}},
	{"R", "rayleigh", "M k m", unit{size: 1, of: dimension{brightness: 1}}},

	{"Pa", "pascal", "M k h m u", unit{size: 1, of: ofPressure}},
	{"", "bar", "m u", unit{size: 1e5, of: ofPressure}},
	{"", "torr", "m u", unit{size: 101325. / 760, of: ofPressure}},
	{"mmHg", "", "", unit{size: 133.322387415, of: ofPressure}},
	{"inHg", "", "", unit{size: 3386.389, of: ofPressure}},
	{"", "atmosphere atm", "", unit{size: 101325, of: ofPressure}},
	{"", "psi psia", "", unit{size: 6894.757293168, of: ofPressure}},

	{"dB", "decibel", "", unit{size: 1, of: dimension{decibel: 1}}},
	{"", "decade dec", "", unit{size: 1, of: dimension{decade: 1}}},
	{"", "octave oct", "", unit{size: math.Ln2 / math.Ln10, of: dimension{decade: 1}}},

	{"z", "relative fraction ratio exponent unitless dimensionless", "", unit{size: 1}},
	{"%", "percent pct", "", unit{size: 1e-2}},
	{"ppm", "", "", unit{size: 1e-6}},
	{"DN ADU LSB #", "count cnt ct event particle proton photon error bit diode pixel sample mask", "k", unit{size: 1, counted: true}},
}

// secondReadings are for the spellings that stand for two units.
var secondReadings = map[string]string{
	"A": "Å", "C": "coulomb", "mC": "millicoulomb", "Hz": "rev/s", "m": "min", "c": "count",
	"°": "°C", "deg": "°C", "degree": "°C", "degrees": "°C",
}

var prefixes = map[string]struct {
	name   string
	factor float64
}{
	"G": {"giga", 1e9}, "M": {"mega", 1e6}, "k": {"kilo", 1e3}, "h": {"hecto", 1e2}, "c": {"centi", 1e-2},
	"m": {"milli", 1e-3}, "u": {"micro", 1e-6}, "n": {"nano", 1e-9}, "p": {"pico", 1e-12}, "f": {"femto", 1e-15},
}

// spellings holds every unit as it is rightly written, and folded in lower case. There a size of 0 marks one that could be two, as mhz.
var spellings = sync.OnceValues(spell)

func spell() (exact, lower map[string]unit) {
	exact = map[string]unit{}
	lower = map[string]unit{}
	add := func(spelling string, u unit) {
		exact[spelling] = u
		if other, taken := lower[strings.ToLower(spelling)]; taken && other != u {
			u = unit{}
		}
		lower[strings.ToLower(spelling)] = u
	}
	for _, d := range definitions {
		for _, prefix := range append(strings.Fields(d.prefixes), "") {
			u := d.unit
			if prefix != "" {
				u.size *= prefixes[prefix].factor
			}
			for symbol := range strings.FieldsSeq(d.symbols) {
				add(prefix+symbol, u)
			}
			for name := range strings.FieldsSeq(d.names) {
				for _, spelling := range []string{prefix + name, prefixes[prefix].name + name} {
					add(spelling, u)
					add(spelling+"s", u)
				}
			}
		}
	}
	for _, prefix := range []string{"u", "n", "p", "f"} { // without one, C is first Celsius
		add(prefix+"C", exact[prefix+"coulomb"])
	}
	return exact, lower
}
