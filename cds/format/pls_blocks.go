package format

import (
	"math"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The identifiers of PLS's blocks (Tables A2.9.5 and A2.9.6). Analyzer B's sequencing blocks have A's, plus PLSBlockB.
const (
	plsNOP            = 0x00
	plsAnalogBlock    = 0x04
	plsStatusBlock    = 0x06
	plsAnalogSequence = 0x08
	PLSSensorBlock    = 0x20
	PLSVoltageBlock   = 0x24
	PLSSectorBlock    = 0x28
	PLSMassBlock      = 0x2C
	PLSModeBlock      = 0x30
	PLSDataBlock      = 0x40
	PLSBlockB         = 2
	PLSEnd            = 0xFF
)

// PLSSensors is Table A2.9.8. The first ten are analyzer A's.
var PLSSensors = []dict.State{
	{Value: 0x02, Name: "2mi"}, {Value: 0x06, Name: "1p"}, {Value: 0x0A, Name: "3p"}, {Value: 0x0E, Name: "5p"}, {Value: 0x12, Name: "7p"},
	{Value: 0x42, Name: "2md"}, {Value: 0x46, Name: "1e"}, {Value: 0x4A, Name: "3e"}, {Value: 0x4E, Name: "5e"}, {Value: 0x52, Name: "7e"},
	{Value: 0x82, Name: "1mi"}, {Value: 0x86, Name: "3mi"}, {Value: 0x8A, Name: "2p"}, {Value: 0x8E, Name: "4p"}, {Value: 0x92, Name: "6p"},
	{Value: 0xC2, Name: "1md"}, {Value: 0xC6, Name: "3md"}, {Value: 0xCA, Name: "2e"}, {Value: 0xCE, Name: "4e"}, {Value: 0xD2, Name: "6e"},
}

// PLSCode stops at 0xFE, since 0xFF ends a block.
var PLSCode = &dict.Code{
	Name: "pls_log", Formula: "m if e = 0, else (16 + m) × 2^(e−1), for 4 bits of e and 4 of m", Mantissa: 4, Max: 30 << 14, Below: 1.0 / 16,
	Source: dict.Assumed("four bits of exponent and four of mantissa, since PLS's algorithm in GLL-3-280, Figure A2.9.10 is lost"),
	Expand: func(code int64) int64 {
		if code < 16 {
			return code
		}
		return (16 + code&15) << (code>>4 - 1)
	},
}

// PLSSteps is how many steps the energy analyzers and the mass analyzers have.
const PLSSteps = 64

const plsMostSensors = 10

// PLSEnergy returns the energy per charge of a step, in eV.
func PLSEnergy(step int) float64 { return 0.9 * math.Pow(52000/0.9, float64(step)/(PLSSteps-1)) }

// PLSSweep is what one analyzer's sequencing blocks say, less their end codes.
type PLSSweep struct {
	Sensors, Masses []byte
	// The high-voltage block: Figure A2.9.6.
	FirstStep, StepBy, LastStep byte
	// The sector block: Figure A2.9.5. Angles are in 256ths of a turn, and the dwell is in ticks.
	FirstAngle, Dwell, SectorSteps, AngleBy, Sectors byte
}

// Energies returns how many energy steps it has.
func (s *PLSSweep) Energies() int { return int(s.LastStep-s.FirstStep)/max(int(s.StepBy), 1) + 1 }

// Entries returns how many counts it gives.
func (s *PLSSweep) Entries() int {
	return len(s.Sensors) * len(s.Masses) * s.Energies() * int(s.Sectors)
}

// Sound reports whether an analyzer could run it.
func (s *PLSSweep) Sound() bool {
	return len(s.Sensors) <= plsMostSensors && len(s.Masses) <= PLSSteps && s.FirstStep <= s.LastStep && s.LastStep < PLSSteps && s.Dwell > 0 && s.Entries() > 0
}

// Describe fills in what a spectrum's record tells of its counts, which it must already have.
func (s *PLSSweep) Describe(r *sim.Record) {
	counts := r.Value("counts").Codes
	r.Value("entries").Set(int64(len(counts)))
	r.Value("dwell").Set(int64(s.Dwell))
	seconds := float64(len(counts)/len(s.Sensors)) * Ticks.At(int64(s.Dwell)).Seconds()
	for i, sensor := range s.Sensors {
		var sum int64
		for k := i; k < len(counts); k += len(s.Sensors) {
			sum += PLSCode.Expand(counts[k])
		}
		r.Value("sensor").Add(int64(sensor))
		r.Value("rate").Add(int64(math.Round(10 * float64(sum) / seconds)))
	}
	for _, step := range s.Masses {
		r.Value("mass_step").Add(int64(step))
	}
	steps := r.Value("energy_step")
	energies := r.Value("energy")
	for i := range s.Energies() {
		step := int(s.FirstStep) + i*int(s.StepBy)
		steps.Add(int64(step))
		energies.Add(int64(math.Round(10 * PLSEnergy(step))))
	}
	for i := range s.Sectors {
		r.Value("sector_angle").Add(int64(s.FirstAngle + i*s.AngleBy))
	}
}

// plsSpectrum is the fields of one analyzer's sweep, whose counts lie at some bits.
func plsSpectrum(at []int) []dict.Field {
	blocks := spec("§A2.9.4")
	sensor := dict.Derived(plsMostSensors, "sensor", "", "The sensors, from the sensor sequencing block")
	sensor.States = PLSSensors
	return []dict.Field{
		dict.From(blocks, sensor),
		dict.From(blocks, dict.Derived(PLSSteps, "mass_step", "", "The steps of the mass analyzer")),
		dict.From(blocks, dict.Derived(PLSSteps, "energy_step", "", "The steps of the high voltage")),
		scaled(0, 0.1, "eV", dict.Assumed("PLS's 64 energy steps are even ratios from 0.9 eV to 52 keV, since GLL-3-280 has no calibration"), dict.Derived(PLSSteps, "energy", "", "The energy per charge at each of those")),
		scaled(0, 360.0/256, "degrees", blocks, dict.Derived(255, "sector_angle", "", "The clock angle at which each sector starts")),
		dict.From(blocks, dict.Derived(0, "dwell", "ticks", "How long each count took, in units of 8⅓ ms")),
		scaled(0, 0.1, "counts/s", dict.Assumed("the decoder works a sensor's rate out from its counts and the dwell; it is not telemetry"), dict.Derived(plsMostSensors, "rate", "", "Each sensor's mean rate over the sweep")),
		dict.Derived(0, "entries", "", "How many counts it has"),
		{Name: "counts", Width: 8, At: at, CountField: "entries", Code: PLSCode, Unit: "counts",
			Source: dict.Assumed("the places of PLS's counts follow from blocks and sweeps of our choosing; GLL-3-280, §A2.9.4.6 gives only their order"),
			Doc:    "The spectrum: the sensor changes fastest, then the mass step, the energy step and the sector"},
	}
}
