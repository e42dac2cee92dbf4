package reduce

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// reduction is what one ground mode makes of an observation's frames.
type reduction interface {
	// add takes a frame, and what it added to each pixel.
	add(f *Frame, added tallies)
	// full says that the file should end before the next frame, which is fresh if memory was cleared for it. This bounds memory.
	full(next *Frame, fresh bool) bool
	write() fits.File
}

// modes gives each mode the archive's name for it, and its reduction.
var modes = map[format.GroundMode]struct {
	keyword string
	start   func(*observation) reduction
}{
	format.ModeTargetAcquisition: {"TARGET ACQUISITION", newPicture},
	format.ModeImage:             {"IMAGE", newPicture},
	format.ModeSpectroscopy:      {"SPECTROSCOPY", newSpectroscopy},
	format.ModeTimeResolved:      {"TIME-RESOLVED", newTimeResolved},
	format.ModePolarimetry:       {"SPECTROPOLARIMETRY", newPolarimetry},
	format.ModeRapidReadout:      {"RAPID-READOUT", newRapidReadout},
	format.ModeTimeTag:           {"TIME-TAGGED", newTimeTag},
	format.ModeFlatField:         {"LED-FLAT-FIELD-MAP", newFlatField},
}

// Reducer gathers frames into observations, and writes a file for each.
type Reducer struct {
	// File takes each file.
	File func(name string, content []byte) error
	Calibration

	differencer
	files     int
	current   *observation
	reduction reduction
}

// observation is a run of frames with one number and one set-up.
type observation struct {
	// Frame is its first frame, without the pixels.
	Frame
	calibration       *Calibration
	key               key
	start, end        time.Time
	frames, unchecked int
	trailer           bool
	wavelengths       []float64
}

// key is what must stay the same within an observation.
type key struct {
	format.Setup
	name        string
	observation uint8
	code        format.Code
	mode        format.GroundMode
}

func keyOf(f *Frame) key {
	k := key{Setup: f.Setup, name: f.Name, observation: f.Observation, code: f.Code, mode: f.Mode}
	k.Readouts = 0
	k.Clears = 0
	k.NoiseLimit = 0
	if f.Mode != format.ModeTimeResolved && f.Mode != format.ModeTimeTag { // for those, the timing is part of the shape
		k.Live = 0
		k.Dead = 0
		k.Integrations = 0
		k.Patterns = 0
	}
	k.Polarizer -= format.Polarizer(3 * k.Polarizer.Step()) // the same plate, at any angle
	return k
}

// NewLog says that a log has come since the last frame.
func (r *Reducer) NewLog() { r.logged = true }

// Add takes the next frame.
func (r *Reducer) Add(f *Frame) error {
	k := keyOf(f)
	added, fresh := r.take(f)
	if r.current != nil && (k != r.current.key || r.reduction.full(f, fresh)) {
		if err := r.Close(); err != nil {
			return err
		}
	}
	if r.current == nil {
		o := &observation{Frame: *f, key: k, calibration: &r.Calibration, trailer: len(f.Rejects) > 0, wavelengths: Wavelengths(&f.Setup, r.Shift)}
		o.Counts = nil
		o.Missing = nil
		o.Rejects = nil
		o.Samples = nil
		o.start = f.Time.Add(time.Duration(max(f.began(f.Time), -1e9) * 1e9))
		r.current, r.reduction = o, modes[f.Mode].start(o)
	}
	r.current.frames++
	r.current.end = f.Time
	if f.Unchecked {
		r.current.unchecked++
	}
	r.reduction.add(f, added)
	return nil
}

// Close writes the observation that is under way.
func (r *Reducer) Close() error {
	o := r.current
	reduction := r.reduction
	if o == nil {
		return nil
	}
	r.current = nil
	r.reduction = nil
	r.files++
	name := strings.Map(func(c rune) rune {
		if '0' <= c && c <= '9' || 'a' <= c && c <= 'z' {
			return c
		}
		return -1
	}, strings.ToLower(o.Name))
	if name == "" {
		name = fmt.Sprint("observation", o.Observation)
	}
	file := reduction.write()
	return r.File(fmt.Sprintf("%03d-%.16s-%s.fits", r.files, name, strings.ReplaceAll(o.Mode.String(), "_", "-")), file)
}

// open starts the file. Its keywords are the archive's, where that has one.
func (o *observation) open(results ...fits.Card) fits.File {
	plate := "unknown"
	if o.Polarizer != 0 {
		plate = string(rune(o.Polarizer.Plate()))
	}
	cards := []fits.Card{
		fits.Text("ORIGIN", "flatsat", ""), fits.Text("TELESCOP", "HST", ""), fits.Text("INSTRUME", "FOS", ""),
		fits.Text("ROOTNAME", strings.ToUpper(o.Name), "program, set and observation"),
		fits.Text("GRNDMODE", modes[o.Mode].keyword, "ground mode"),
		fits.Text("DETECTOR", o.Side.String(), ""), fits.Text("DOOR", strings.ToUpper(o.Door.String()), "entrance door"),
		fits.Text("APER_ID", o.Aperture.String(), "aperture"), fits.Text("POLAR_ID", plate, "waveplate, or C for clear"),
		fits.Text("FGWA_ID", o.Element.String(), "disperser"),
		fits.Bool("HEADER", o.Header, "frames have a science header"), fits.Bool("TRAILER", o.trailer, "frames have a reject array"),
		fits.Int("YWRDSLIN", o.LineWords, "words in a line"), fits.Int("YLINSFRM", o.Lines, "lines in a frame"),
		fits.Int("PKTFMT", int(o.Code), "packet format code"),
		fits.Int("FCHNL", o.FirstChannel, "first channel"), fits.Int("NCHNLS", o.Channels, "channels"),
		fits.Int("OVERSCAN", o.Overscan, "diodes of overscan"), fits.Int("NXSTEPS", o.XSteps, "X-steps"),
		fits.Int("INTS", o.Integrations, "integrations at each"), fits.Int("YSTEPS", o.YSteps, "Y-steps"),
		fits.Int("YRANGE", o.YRange, "their range"), fits.Int("XBASE", o.XBase, ""), fits.Int("YBASE", o.YBase, ""),
		fits.Int("XPITCH", o.XPitch, ""), fits.Int("YPITCH", o.YPitch, ""),
		fits.Int("SLICES", o.Slices, ""), fits.Int("NPAT", o.Patterns, "patterns in a readout"),
		fits.Int("NREAD", o.Readouts, "readouts between clears"), fits.Int("NMCLEARS", o.Clears, "memory clears"),
		fits.Int("LIVETIME", o.Live, "[7.8125 us]"), fits.Int("DEADTIME", o.Dead, "[7.8125 us]"),
		fits.Int("NOISELM", o.NoiseLimit, "noise rejection limit"),
		fits.Real("EXPTIME", o.ExposureTicks()*format.TickSeconds, "[s] live time of one acquisition, as set up"),
		fits.Int("NFRAMES", o.frames, "frames in this file"), fits.Int("NUNCHECK", o.unchecked, "those that lack lines or a sure log"),
	}
	if shift := o.calibration.Shift; shift != 0 && o.wavelengths != nil {
		cards = append(cards, fits.Real("WAVCORR", shift, "[diode] shift that the wavelengths allow for"))
	}
	for i, t := range o.YTypes {
		cards = append(cards, fits.Text(fmt.Sprint("YSTEP", i+1), t.String(), "what this Y-step sees"))
	}
	if year := o.start.Year(); 1900 < year && year < 9999 {
		cards = append(cards,
			fits.Text("DATE-OBS", o.start.Format("2006-01-02T15:04:05.000000"), "UTC at the start; TIME counts from it"),
			fits.Real("EXPSTART", format.MJD(o.start), "[d] MJD at the start"), fits.Real("EXPEND", format.MJD(o.end), "[d] MJD at the last readout"))
	}
	return fits.New(append(cards, results...)...)
}

// yType returns what a Y-step sees. With four or more, each is the object (§3.1.1.4).
func (o *observation) yType(step int) format.YType {
	if o.YSteps > len(o.YTypes) || o.YTypes[step] == format.YUnspecified {
		return format.YObject
	}
	return o.YTypes[step]
}

// gather sums the spectra of one type among whole slices. It returns nil if there is none.
func (o *observation) gather(slices tallies, t format.YType) (sum tallies) {
	for row := range len(slices) / o.Pixels() {
		if o.yType(row%o.YSteps) == t {
			if sum == nil {
				sum = make(tallies, o.Pixels())
			}
			sum.add(slices.row(row, o.Pixels()))
		}
	}
	return sum
}

// object is the sum of the object's spectra or, if there are none, of the sky's or the background's.
func (o *observation) object(slices tallies) (sum tallies) {
	for t := format.YObject; sum == nil; t++ {
		sum = o.gather(slices, t)
	}
	return sum
}

// shortfall returns by how much the mean of some deflections falls short of its nominal value, since the DAC takes whole counts.
// It is only a fiftieth of a diode, and the pipeline leaves it out, but a bright line or star is measured more finely than that.
func shortfall(base, span, steps, first, n, pitch int) (units float64) {
	for i := first; i < first+n && pitch > 0; i++ {
		nominal := base*steps + span*i
		units += (float64(nominal)/float64(steps) - float64(nominal*pitch/(2048*steps))*2048/float64(pitch)) / float64(n)
	}
	return units
}

// measured returns where on the photocathode something lies that is centred at a pixel, in diodes.
func (o *observation) measured(pixel float64) float64 {
	return o.Position(0) + pixel/float64(o.XSteps) - shortfall(o.XBase, format.XPerDiode, o.XSteps, 0, o.XSteps*o.Overscan, o.XPitch)/format.XPerDiode
}

// wavelength is NaN where there is none.
func (o *observation) wavelength(pixel int) float64 {
	if o.wavelengths == nil || o.wavelengths[pixel] == 0 {
		return math.NaN()
	}
	return o.wavelengths[pixel]
}

// byPixel returns a table's first columns, which say where each pixel is, and then some others.
func (o *observation) byPixel(others ...fits.Column) []fits.Column {
	wavelengths := make([]float64, o.Pixels())
	positions := make([]float64, o.Pixels())
	for pixel := range positions {
		wavelengths[pixel] = o.wavelength(pixel)
		positions[pixel] = o.Position(pixel)
	}
	return append([]fits.Column{double("WAVELENGTH", "Angstrom", wavelengths), single("DIODE", "", positions)}, others...)
}

func single(name, unit string, values []float64) fits.Column {
	return fits.Column{Name: name, Unit: unit, Type: fits.Float32, Values: values}
}

func double(name, unit string, values []float64) fits.Column {
	return fits.Column{Name: name, Unit: unit, Type: fits.Float64, Values: values}
}

func whole(name string, values []float64) fits.Column {
	return fits.Column{Name: name, Type: fits.Int32, Values: values}
}

// addRow appends a value to each column.
func addRow(columns []fits.Column, values ...float64) {
	for i, v := range values {
		columns[i].Values = append(columns[i].Values, v)
	}
}
