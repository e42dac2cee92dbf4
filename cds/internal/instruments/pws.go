package instruments

import (
	"errors"
	"math"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// pws is the plasma wave subsystem.
type pws struct {
	bench  *bus.Bench
	waves  pwsWaves
	strips pwsStrips
	// commanded is for the next sweep.
	commanded pwsSwitches
	// The waveform receiver's state. While deaf it takes no commands.
	mode, antenna int64
	off, deaf     bool

	fill, frame, line                *sim.Record
	fillNoise, frameNoise, lineNoise *sim.Random
	samples                          [format.WidebandLongest]int64
	// survey is the waveform being clocked out. Captured counts the half sweeps to it.
	survey   [pwsSurveyFrames * format.PWSSurveySamples]int64
	captured int64
}

const pwsSurveyFrames = format.PWSSweep / 2

func newPWS(b *bus.Bench) *pws {
	return &pws{
		bench: b, waves: newPWSWaves(b), strips: newPWSStrips(b), captured: -1,
		fill: sim.NewRecord(format.PWH1Record), fillNoise: sim.NewRandom(b.Seed, "pws/fill"),
		frame: sim.NewRecord(format.PWSRecord), frameNoise: sim.NewRandom(b.Seed, "pws/lpw"),
		line: sim.NewRecord(format.WidebandRecord), lineNoise: sim.NewRandom(b.Seed, "pws/wideband"),
	}
}

func (p *pws) Collect(mf int64, rate float64, out bus.Outlet) {
	if mf%format.PWSSweep == 0 {
		p.waves.pwsSwitches = p.commanded
	}
	p.strips.collect(mf, int64(rate), &p.waves, out)
}

func (p *pws) Execute(_ int64, call dict.Call) (own bool, err error) {
	switch call.Name {
	case "pws_rate":
		p.strips.held = [...]int64{0, 5, 3}[call.Value("target")]
	case "pws_switches":
		p.commanded, p.deaf = pwsSwitches{call.Value("antenna"), call.Value("calibration")}, call.Label("waveform_command") == "inhibit"
	case "pws_waveform":
		if p.deaf {
			return true, errors.New("commands to the waveform receiver are inhibited: pws_switches enables them")
		}
		p.mode, p.antenna, p.off = call.Value("mode"), call.Value("antenna"), call.Label("power") == "off"
	default:
		return false, nil
	}
	return true, nil
}

func (p *pws) powerOn() {
	p.commanded = pwsSwitches{}
	p.mode = format.PWSSurvey
	p.antenna = format.PWSElectric
	p.off = false
	p.deaf = false
}

func (p *pws) Restart() { p.strips.stop() }

func (p *pws) capture(samples []int64, mf, mode int64, random *sim.Random) {
	clear(samples)
	if !p.off && !p.bench.Off[format.PWS] {
		p.waves.spectrum(mf, p.antenna).waveform(samples, mode, random)
	}
}

// addWideband adds the start of the CDS's high-rate buffer to a field.
func (p *pws) addWideband(v *dict.Value, n int, mf int64, random *sim.Random) {
	valid := n
	if p.mode == format.PWS1kHz {
		valid = min(n, 840/4) // all that an RTI brings (Table A2.11.9)
	}
	p.capture(p.samples[:valid], mf, p.mode, random)
	clear(p.samples[valid:n])
	v.Present = true
	v.Codes = append(v.Codes, p.samples[:n]...)
}

// Fill is §3.10.5.11.1.
func (p *pws) Fill(mf int64, out bus.Outlet) {
	r := p.fill
	tick := mf * format.MinorFrame
	r.Reset()
	r.Time = format.UTC(tick)
	p.addWideband(r.Value("waveform"), format.PWH1Samples, mf, p.fillNoise)
	out.Send(r, bus.Packet{Type: format.PWH1, Tick: tick, Data: p.bench.Pack(r, make([]byte, r.Type.Size))})
}

// Wideband is §A2.11.2, §A2.11.4 and §A2.11.7.
func (p *pws) Wideband(tick int64, waveform []byte) *sim.Record {
	r := p.line
	r.Reset()
	r.Time = format.UTC(tick)
	r.Value("entries").Set(int64(2 * len(waveform)))
	p.addWideband(r.Value("waveform"), 2*len(waveform), tick/format.MinorFrame, p.lineNoise)
	p.bench.Pack(r, waveform)
	return r
}

// Section is Figures A2.11.1 and A2.11.1A.
func (p *pws) Section(mf int64, section []byte, out bus.Recorder) {
	r := p.frame
	index := mf % format.PWSSweep
	antenna := p.waves.antenna(mf)
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("antenna").Set(antenna)
	r.Value("index").Set(index)
	p.addStatus(r, mf)
	spectrum := p.waves.spectrum(mf, antenna)
	field := r.Type.Index([...]string{"electric", "magnetic"}[antenna])
	for _, hz := range format.PWSFilters(index) {
		r.Value("frequency").Add(int64(math.Round(100 * hz)))
		bus.Quantize(r, field, spectrum.at(pwsDecades(hz))+p.waves.fluctuation*p.frameNoise.NormFloat64())
	}
	p.addSurvey(r.Value("survey"), mf)
	p.addWideband(r.Value("wideband"), format.PWSWidebandSamples, mf, p.frameNoise)

	r.Value("parity").Set(0)
	p.bench.Pack(r, section)
	section[format.PWSParityByte] = format.PWSParity(section)
	r.Value("parity").Set(int64(section[format.PWSParityByte]))
	out.Record(r, mf, 0)
}

// addStatus is Tables A2.11.3 and A2.11.4.
func (p *pws) addStatus(r *sim.Record, mf int64) {
	volts := func(name string, v float64) { bus.Quantize(r, r.Type.Index(name), v) }
	r.Value("subcom").Set(mf % 4)
	switch mf % 4 {
	case 0:
		r.Value("waveform_command").Set(sim.Bit(p.deaf))
		r.Value("analyzer_antenna").Set(p.waves.antenna(mf))
		// The gain control's 5 V span the filters' range.
		scale := format.PWLRecords[p.antenna].Field("spectra").Scale
		volts("gain_control", min(max((p.waves.spectrum(mf, p.antenna).level-scale.Offset)/scale.Step, 0), 255)*5/255)
	case 1:
		r.Value("antenna_switch").Set(min(p.waves.held, 1))
		r.Value("calibration").Set(p.waves.calibration)
		volts("supply", 4)
	case 2:
		r.Value("waveform_antenna").Set(p.antenna)
		r.Value("waveform_power").Set(sim.Bit(p.off))
		volts("reference1", 2)
	case 3:
		r.Value("waveform_mode").Set(p.mode)
		volts("reference2", 1)
	}
}

// addSurvey is §A2.11.1.6.
func (p *pws) addSurvey(v *dict.Value, mf int64) {
	if half := mf / pwsSurveyFrames; half != p.captured {
		mode := p.mode
		if mode == format.PWSSurvey && half%2 == 0 {
			mode = format.PWS1kHz
		}
		p.capture(p.survey[:], mf, mode, p.frameNoise)
		p.captured = half
	}
	v.Present = true
	v.Codes = append(v.Codes, p.survey[mf%pwsSurveyFrames*format.PWSSurveySamples:][:format.PWSSurveySamples]...)
}
