package format

import (
	"math"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Monitor is a row of Table 4.2-1 or 4.2-2: a value that is read without the microprocessor.
type Monitor struct {
	Name string
	// Word and Subframe are its place in the engineering telemetry, and First, from 1, its top bit.
	Word, Subframe, First, Width int
	Scale                        *dict.Scale
	// Curve, for a temperature, turns its count into °C. The count is sent as Name_count.
	Curve     *Thermistor
	States    []dict.State
	Unit, Doc string
}

// Sent returns the name of the field that holds the monitor's bits.
func (m *Monitor) Sent() string {
	if m.Curve != nil {
		return m.Name + "_count"
	}
	return m.Name
}

// Thermistor is a calibration: a polynomial in the count less 160, between the least and greatest
// counts that it was fitted on, and a straight line beyond them.
type Thermistor struct {
	Least, Greatest float64
	Terms           []float64
}

var (
	engThermistor    = &Thermistor{127, 186, []float64{0.457404, -0.494993, -9.76593e-4, -1.32952e-4, -4.20329e-6, -4.46858e-8}}
	engRIUThermistor = &Thermistor{187, 221, []float64{12.2404, -0.257008, -5.80832e-3, 1.23434e-4, -1.12259e-6}}
	engFitted        = dict.Flight("fitted to the archive's keywords in the header packets of 1990–96")
)

// Celsius returns the temperature of a count.
func (t *Thermistor) Celsius(count int64) float64 {
	within := min(max(float64(count), t.Least), t.Greatest)
	var value, slope float64
	for i := len(t.Terms) - 1; i >= 0; i-- {
		value, slope = value*(within-160)+t.Terms[i], slope*(within-160)+value
	}
	return value + slope*(float64(count)-within)
}

func engAnalog(word, subframe int, name string, offset, step float64, unit, doc string) Monitor {
	return Monitor{Name: name, Word: word, Subframe: subframe, First: 1, Width: 8, Scale: &dict.Scale{Offset: offset, Step: step, Source: engFitted}, Unit: unit, Doc: doc}
}

func engCounts(word, subframe int, name, doc string) Monitor {
	return Monitor{Name: name, Word: word, Subframe: subframe, First: 1, Width: 8, Doc: doc}
}

func engTemperature(subframe int, name string, curve *Thermistor, doc string) Monitor {
	m := engCounts(7, subframe, name, doc)
	m.Curve = curve
	return m
}

func engBilevel(word, subframe, bit int, name, zero, one, doc string) Monitor {
	return Monitor{Name: name, Word: word, Subframe: subframe, First: bit, Width: 1, States: dict.Enumerate(zero, one), Doc: doc}
}

// Monitors is Tables 4.2-1 and 4.2-2.
var Monitors = []Monitor{
	engAnalog(0, 0, "yhvvlt", 0, 25.0/255, "kV", "High voltage"),
	engAnalog(1, 0, "yhvcur", 0, 25.0/255, "µA", "High voltage supply's current"),
	engAnalog(2, 0, "yxdefcur", 240, -480.0/255, "mA", "X deflection current"),
	engAnalog(3, 0, "yydefcur", 120, -240.0/255, "mA", "Y deflection current"),
	engAnalog(4, 0, "ytrmfcur", 390.6689, -3.153442, "mA", "Focus trim current"),
	engAnalog(5, 0, "ydscrvlt", 0, 0.02, "V", "Discriminator reference"),
	engAnalog(6, 0, "ycalvlt", 0, 506.0/255, "V", "Calibration lamp's voltage"),
	engAnalog(0, 1, "yclscur", 0, 15.0/255, "mA", "Calibration lamp's current"),
	engCounts(2, 1, "yintpres", "Vacuum gauge"),
	engAnalog(5, 1, "y8vqpsv", 0.05, 0.053, "V", "Quiet supply"),
	engAnalog(6, 1, "y5vlpsv", 0, 4.96655/148, "V", "Logic supply"),
	engTemperature(0, "y1obtmp", engThermistor, "Optical bench, place 1"),
	engTemperature(1, "y2obtmp", engThermistor, "Optical bench, place 2"),
	engTemperature(2, "y3obtmp", engThermistor, "Optical bench, place 3"),
	engTemperature(3, "y4obtmp", engThermistor, "Optical bench, place 4"),
	engTemperature(4, "ypcatmp", engThermistor, "Photocathode A"),
	engTemperature(5, "ypamatmp", engThermistor, "Preamplifiers A"),
	engTemperature(6, "ypmfatmp", engThermistor, "Focus magnet A"),
	engTemperature(7, "y1oatmp", engThermistor, "Optics area, place 1"),
	engTemperature(8, "y2oatmp", engThermistor, "Optics area, place 2"),
	engTemperature(9, "ysigptmp", engThermistor, "Signal processor"),
	engTemperature(10, "yceatmp", engThermistor, "Central electronics"),
	engTemperature(11, "ydoortmp", engThermistor, "Door mechanism"),
	engTemperature(12, "yapertmp", engThermistor, "Aperture mechanism"),
	engTemperature(13, "ypolrtmp", engThermistor, "Polarizer mechanism"),
	engTemperature(14, "yfgmatmp", engThermistor, "Grating wheel motor A"),
	engTemperature(15, "yhvtmp", engThermistor, "High voltage supply"),
	engTemperature(16, "yariutmp", engRIUThermistor, "Interface unit A"),
	engTemperature(17, "ybriutmp", engRIUThermistor, "Interface unit B"),
	engTemperature(18, "ycpstmp", engThermistor, "Central power supply"),
	engTemperature(19, "yfgmbtmp", engThermistor, "Grating wheel motor B"),
	engTemperature(20, "ypcbtmp", engThermistor, "Photocathode B"),
	engTemperature(21, "ypambtmp", engThermistor, "Preamplifiers B"),
	engTemperature(22, "ypmfbtmp", engThermistor, "Focus magnet B"),
	engTemperature(23, "yxydftmp", engThermistor, "Deflection and focus DACs"),
	engCounts(7, 24, "yaspare1", "Spare"),
	engCounts(7, 25, "yaspare2", "Spare"),
	engCounts(7, 26, "yaspare3", "Spare"),
	engCounts(7, 27, "yaspare4", "Spare"),
	engCounts(7, 28, "yaspare5", "Spare"),

	engBilevel(1, 1, 1, "y1sdfprt", "AB", "AA", "Side A's science port, relay 1"),
	engBilevel(1, 1, 2, "y2sdfprt", "AB", "AA", "Side A's science port, relay 2"),
	engBilevel(1, 1, 3, "y3sdfprt", "BB", "BA", "Side B's science port, relay 3"),
	engBilevel(1, 1, 4, "y4sdfprt", "BB", "BA", "Side B's science port, relay 4"),
	engBilevel(1, 1, 5, "yaprfrpi", "armed", "safe", "Aperture's pin puller"),
	engBilevel(1, 1, 6, "yentfrpi", "armed", "safe", "Door's pin puller"),
	engBilevel(1, 1, 7, "ypolfrpi", "armed", "safe", "Polarizer's pin puller"),
	engBilevel(1, 1, 8, "yhtrrpi", "on", "off", "Heater"),
	engBilevel(3, 1, 1, "yresetst", "reset", "running", "Microprocessor"),
	engBilevel(3, 1, 2, "yclkmon", "3 MHz", "1.5 MHz", "Microprocessor's clock"),
	engBilevel(3, 1, 3, "ywtchdog", "ok", "error", "Watchdog timer"),
	engBilevel(3, 1, 4, "yinseng", "ok", "error", "An instruction was fetched from where no RAM is"),
	engBilevel(3, 1, 5, "yodscram", "off", "on", "Descrambling PROM of the odd channels"),
	engBilevel(3, 1, 6, "yedscram", "off", "on", "Descrambling PROM of the even channels"),
	engBilevel(3, 1, 7, "ycalselr", "B", "A", "Calibration lamp selected"),
	engBilevel(3, 1, 8, "ycmtrst", "B", "A", "Grating wheel motor selected"),
	{Name: "yrius2", Word: 4, Subframe: 1, First: 1, Width: 2, Doc: "Interface units in standby 2, not 1: 2 for A, plus 1 for B"},
	engBilevel(4, 1, 3, "yqsrpi", "on", "off", "Quiet supply"),
	engBilevel(4, 1, 4, "ylsrpi", "on", "off", "Logic supply"),
	engBilevel(4, 1, 5, "yhvrpi", "on", "off", "High voltage"),
	engBilevel(4, 1, 6, "ycalrpi", "on", "off", "Calibration lamp"),
	engBilevel(4, 1, 7, "y1busrpi", "B", "A", "Common bus relay 1"),
	engBilevel(4, 1, 8, "y2busrpi", "B", "A", "Common bus relay 2"),
	{Name: "yyspr_301", Word: 7, Subframe: 29, First: 1, Width: 1, Doc: "Spare"},
	engBilevel(7, 29, 2, "yionrpi", "on", "off", "Vacuum gauge"),
	{Name: "yyspr_302", Word: 7, Subframe: 29, First: 3, Width: 6, Doc: "Spare"},
}

// monitorFields lays out the monitors. Place says where the byte of each starts, and when it is there.
func monitorFields(place func(*Monitor) (int, *dict.Condition)) []dict.Field {
	count := len(Monitors)
	for i := range Monitors {
		if Monitors[i].Curve != nil {
			count++
		}
	}
	fields := make([]dict.Field, 0, count)
	for i := range Monitors {
		m := &Monitors[i]
		bit, when := place(m)
		f := dict.Field{
			Name: m.Sent(), Bit: bit + m.First - 1, Width: m.Width, When: when,
			Scale: m.Scale, States: m.States, Unit: m.Unit, Doc: m.Doc, Source: spec("Table 4.2-1"),
		}
		if m.Width < 8 {
			f.Source = spec("Table 4.2-2")
		}
		fields = append(fields, f)
		if m.Curve != nil {
			fields = append(fields, dict.Field{
				Name: m.Name, Kind: dict.Signed, When: when, Scale: &dict.Scale{Step: 0.01, Rounded: true, Source: engFitted}, Unit: "°C", Doc: m.Doc, Source: engFitted,
			})
		}
	}
	return numbered(fields)
}

// currentValueFields lays out the monitors as the header packet's Current Value Table has them, in the low bytes of 44 words.
func currentValueFields(firstBit int) []dict.Field {
	return monitorFields(func(m *Monitor) (int, *dict.Condition) {
		word := 7*m.Subframe + m.Word
		if m.Word == 7 {
			word = 14 + m.Subframe
		}
		return firstBit + 16*word + 8, nil
	})
}

// DeriveTemperatures works out each temperature whose count is among the values of a record that has the monitors.
func DeriveTemperatures(r *dict.Record, values []dict.Value) {
	at := r.Index(Monitors[0].Sent())
	for i := range Monitors {
		if curve := Monitors[i].Curve; curve != nil {
			values[at+1].Clear()
			if values[at].Present {
				values[at+1].Set(int64(math.Round(100 * curve.Celsius(values[at].Codes[0]))))
			}
			at++
		}
		at++
	}
}
