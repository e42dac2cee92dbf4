package reduce

import (
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// frameSum adds up an observation's frames, pixel by pixel.
type frameSum struct {
	*observation
	sum tallies
}

func newFrameSum(o *observation) frameSum       { return frameSum{o, make(tallies, o.Words())} }
func (s *frameSum) add(_ *Frame, added tallies) { s.sum.add(added) }
func (s *frameSum) full(*Frame, bool) bool      { return false }

// spectrum appends the object's spectrum, less the sky or else the background if a Y-step saw either, and its lines.
func (s *frameSum) spectrum(file fits.File) fits.File {
	object := s.object(s.sum)
	rates := object.each(tally.rate)
	sigmas := object.each(tally.sigma)
	qualities := object.each(tally.quality)
	subtracted := format.YUnspecified
	for _, t := range []format.YType{format.YSky, format.YBackground} {
		if other := s.gather(s.sum, t); other != nil && s.gather(s.sum, format.YObject) != nil {
			for i, o := range other {
				rates[i], sigmas[i], qualities[i] = rates[i]-o.rate(), math.Hypot(sigmas[i], o.sigma()), max(qualities[i], o.quality())
			}
			subtracted = t
			break
		}
	}
	columns := s.byPixel(
		single("RATE", perSecond, rates), single("ERROR", perSecond, sigmas), whole("QUALITY", qualities),
		double("COUNTS", "count", object.each(func(t tally) float64 { return t.counts })),
		single("EXPOSURE", "s", object.each(func(t tally) float64 { return t.seconds })),
	)
	cards := []fits.Card{fits.Text("SUBTRACT", subtracted.String(), "the Y-step taken from RATE")}
	inverse := s.inverseSensitivity()
	if inverse != nil {
		fluxes, told := s.fluxes(rates, sigmas, inverse)
		columns = append(columns, fluxes...)
		cards = append(cards, told...)
	}
	file = file.Table("SPECTRUM", columns, cards...)
	if s.wavelengths == nil {
		return file
	}
	found := s.lines(rates, sigmas, object)
	return s.arc(file.Table("LINES", s.lineTable(found, inverse)), found)
}

type spectroscopy struct{ frameSum }

func newSpectroscopy(o *observation) reduction { return &spectroscopy{newFrameSum(o)} }

func (s *spectroscopy) write() fits.File {
	return s.sum.images(s.spectrum(s.open()), s.Pixels())
}

// flatField gives each pixel's response to the LED, as a share of the mean.
type flatField struct{ frameSum }

func newFlatField(o *observation) reduction { return &flatField{newFrameSum(o)} }

func (f *flatField) write() fits.File {
	mean := f.sum.total().rate()
	f.keepFlat(f.sum)
	response := func(t tally) float64 { return t.rate() / mean }
	sigma := func(t tally) float64 { return t.sigma() / mean }
	var excess, n float64
	for _, t := range f.sum {
		if t.quality() == 0 {
			excess = excess + math.Pow(response(t)-1, 2) - math.Pow(sigma(t), 2)
			n++
		}
	}
	file := f.open(
		fits.Real("MEANRATE", mean, "[count/s] mean over the pixels"),
		fits.Real("FLATRMS", math.Sqrt(max(excess/n, 0)), "scatter of the response, less counting noise"),
	)
	return file.Image("RESPONSE", fits.Float32, f.Pixels(), f.sum.each(response)).
		Image("ERROR", fits.Float32, f.Pixels(), f.sum.each(sigma)).
		Image("QUALITY", fits.Int32, f.Pixels(), f.sum.each(tally.quality))
}
