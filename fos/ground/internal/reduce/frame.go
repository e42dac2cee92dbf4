// Package reduce turns science frames into count rates, and each observation
// into a FITS file, in the way that its ground mode needs (ND-1004C, §2.3).
package reduce

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
)

// Frame is one readout, in pixel order.
type Frame struct {
	// Setup is the log's, with the live and dead times and the polarizer of any science header.
	format.Setup
	// Name is the observation's, such as y0k4510d, or "".
	Name        string
	Observation uint8
	Code        format.Code
	Mode        format.GroundMode
	// Header says that it had a science header. It was sent in Lines of LineWords.
	Header           bool
	Lines, LineWords int
	// Time is when it was read out. Rough says that the time is only good to 0.125 s, as in the archive.
	Time  time.Time
	Rough bool
	// Number counts the frames since the log, and Readout those since memory was cleared. Both start at 1.
	Number, Readout int
	Unchecked       bool

	Counts  []uint16
	Missing []bool
	// Rejects is empty if there is no reject array.
	Rejects []uint16
	// Samples is how many integrations went into each pixel.
	Samples []int64
}

// ModeOf returns the ground mode that a frame's log and format code point to.
func ModeOf(s *format.Setup, code format.Code) format.GroundMode {
	if format.CodeLampSpectrum <= code && code < format.CodeLampImage {
		code += format.CodeSpectroscopy - format.CodeLampSpectrum
	}
	switch {
	case s.TimeTag:
		return format.ModeTimeTag
	case s.LED:
		return format.ModeFlatField
	case s.TargetAcquisition || code >= format.CodeFirmwareAcquisition:
		return format.ModeTargetAcquisition
	case code == format.CodeRapidReadout:
		return format.ModeRapidReadout
	case code == format.CodeTimeResolved:
		return format.ModeTimeResolved
	case code == format.CodeImage || code&0xF0 == format.CodeLampImage || s.Element == format.CAM:
		return format.ModeImage
	case code == format.CodePolarimetry || s.Polarizer.Polarizes():
		return format.ModePolarimetry
	case s.Slices > 1:
		return format.ModeTimeResolved
	}
	return format.ModeSpectroscopy
}

// SetReadout works out which readout it is, given how many the acquisition has had.
func (f *Frame) SetReadout(readouts int) {
	f.Readout = max(readouts, 1)
	if f.Readouts > 0 {
		f.Readout = (f.Readout-1)%f.Readouts + 1
	}
}

// integrations returns how many there have been at each deflection since memory was cleared.
func (f *Frame) integrations() int64 { return int64(f.Integrations*f.Patterns) * int64(f.Readout) }

// CountSamples fills Samples. Channel j-m feeds element j at overscan step m, unless it is off the array or disabled.
func (f *Frame) CountSamples() {
	f.Samples = slices.Grow(f.Samples[:0], f.Words())[:f.Words()]
	clear(f.Samples)
	channels := min(f.Channels, format.Diodes-f.FirstChannel)
	for step := range f.Steps() {
		x := step % f.XSteps
		m := step / f.XSteps % f.Overscan
		spectrum := step / (f.XSteps * f.Overscan)
		n := f.integrations()
		if len(f.Rejects) > 0 {
			n = max(n-int64(f.Rejects[step]), 0)
		}
		samples := f.Samples[spectrum*f.Pixels()+m*f.XSteps+x:]
		for channel, disabled := range f.Disabled[f.FirstChannel:][:channels] {
			if !disabled {
				samples[channel*f.XSteps] += n
			}
		}
	}
}

// LiveSeconds returns the live time of one integration.
func (f *Frame) LiveSeconds() float64 { return float64(f.Live) * format.TickSeconds }

// Pixel returns a pixel's rate, that rate corrected for paired pulses, and its quality.
func (f *Frame) Pixel(i int) (rate, corrected float64, quality int) {
	switch {
	case f.Missing[i]:
		return 0, 0, format.QualityMissing
	case f.Samples[i] == 0:
		return 0, 0, format.QualityUnsampled
	case 2*f.Samples[i] <= f.integrations()*int64(f.Overscan):
		quality = format.QualityUndersampled
	}
	rate = float64(f.Counts[i]) / (float64(f.Samples[i]) * f.LiveSeconds())
	if rate > format.SaturationRate && !f.TimeTag {
		return rate, 0, format.QualitySaturated
	}
	return rate, rate * pairedPulseFactor(rate), quality
}

func pairedPulseFactor(observed float64) float64 {
	observed = min(observed, format.SaturationRate)
	return 1 / (1 - observed*format.PairedPulseTime(observed))
}

// stepSeconds returns the time at each deflection, and patternSeconds that of a pattern.
func (f *Frame) stepSeconds() float64 {
	return float64(f.Integrations*(f.Live+f.Dead)) * format.TickSeconds
}
func (f *Frame) patternSeconds() float64 { return float64(f.Steps()) * f.stepSeconds() }

// began returns how long after a time the patterns of this readout began, if none was retried.
func (f *Frame) began(after time.Time) float64 {
	return f.Time.Sub(after).Seconds() - float64(f.Patterns)*f.patternSeconds()
}

// Wavelengths returns each pixel's wavelength, or nil if the element does not disperse. The spectrum lies shift diodes on from its usual place.
func Wavelengths(s *format.Setup, shift float64) []float64 {
	d, disperses := format.DispersionOf(s.Side, s.Element, s.Aperture)
	if !disperses {
		return nil
	}
	wavelengths := make([]float64, s.Pixels())
	for pixel := range wavelengths {
		wavelengths[pixel] = d.Wavelength(s.Position(pixel) - shift)
	}
	return wavelengths
}
