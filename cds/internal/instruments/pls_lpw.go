package instruments

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

const plsFloatingSize = format.PLSSection - format.PLSFloating

// plsLPW is the state of PLS's packet in the LPW frames.
type plsLPW struct {
	random                                 *sim.Random
	analog, status, monitors               *sim.Record
	analogWords, statusWords, monitorWords statusWords
	spectra                                [2]*sim.Record
	// area holds the floating blocks of the spin area that starts in the minor frame areaFirst.
	area                   plsBlocks
	areaFirst, statusFirst int64
	// overflows counts the sweeps with an entry beyond the code, by analyzer.
	overflows [2]int64
}

func newPLSLPW(b *bus.Bench) plsLPW {
	return plsLPW{
		random: sim.NewRandom(b.Seed, "pls"), area: plsBlocks{frame: plsFloatingSize}, areaFirst: -1, statusFirst: -1,
		analog: sim.NewRecord(format.PLSRecord), status: sim.NewRecord(format.PLSStatusRecord), monitors: sim.NewRecord(format.PLSMonitorRecord),
		spectra: [2]*sim.Record{sim.NewRecord(format.PLSSpectrumRecords[0]), sim.NewRecord(format.PLSSpectrumRecords[1])},
		analogWords: newStatusWords(format.PLSRecord, map[string]float64{
			"plate_27v_a": 27, "pull_down_27v_a": 27, "supply_25v_a": 25, "supply_10v_a": 10, "supply_7v5_a": 7.5, "supply_6v_a": 6, "supply_5v_a": 5, "supply_minus_8v_a": -8,
			"plate_27v_b": 27, "pull_down_27v_b": 27, "supply_25v_b1": 25, "supply_25v_b3": 25, "supply_10v_b": 10, "supply_7v5_b": 7.5, "supply_6v_b": 6, "supply_5v_b": 5, "supply_minus_8v_b": -8,
			"heater_temperature": 4, "regulator_temperature": 12, "spectrometer_temperature": -3, "bias_temperature": 8, "cover_1": 100, "cover_2": 180,
		}),
		statusWords: newStatusWords(format.PLSStatusRecord, map[string]float64{"step_generators": 0x7F, "configuration": 0x35, "supplies": 0xF, "peak_sensor": 0x06}),
		monitorWords: newStatusWords(format.PLSMonitorRecord, map[string]float64{
			"analyzer_voltage": 1500, "magnet_current": 75, "supply_current": 110, "analyzer_current": 6, "supply_minus_8v": -8, "supply_5v": 5,
			"supply_6v5": 6.5, "supply_7v5": 7.5, "supply_10v": 10, "supply_27v": 27, "temperature": 5, "bias_current": 9,
		}),
	}
}

// Section is §A2.9.
func (p *pls) Section(mf int64, section []byte, out bus.Recorder) {
	l := &p.lpw
	index := mf % format.PLSCycle
	spin, frame, inArea := format.PLSArea(mf)
	switch {
	case index == 0:
		copy(section, p.packStatus(mf))
	case !inArea:
		section[format.PLSFloating+1] = plsFloatingSize - 2 // one NOP
	case frame == format.PLSMonitorFrame:
		p.packMonitors(mf, spin, section, out)
	default:
		if l.areaFirst != mf-frame {
			p.sweepSpin(mf-frame, spin, mf*format.MinorFrame)
		}
		copy(section[format.PLSFloating:], l.area.bytes[frame*plsFloatingSize:])
	}
	number := spin + 1
	if !inArea {
		number = 0
	}
	p.packAnalog(mf, number, section)
	out.Record(l.analog, mf, 0)
	if l.statusFirst == mf-1 {
		out.Record(l.status, l.statusFirst, 0)
	}
	for _, r := range l.spectra {
		if inArea && int(frame+1)*format.PLSSection == r.Type.Size {
			out.Record(r, l.areaFirst, 0)
		}
	}
}

func (p *pls) packAnalog(mf, spin int64, section []byte) {
	r := p.lpw.analog
	w := p.lpw.analogWords
	index := mf % format.PLSCycle
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("index").Set(index)
	r.Value("spin_a").Set(spin)
	r.Value("spin_b").Set(spin)
	if step := (index + format.FramesPerRIM - 28) % format.FramesPerRIM; step < format.PLSSteps {
		// The top step is 2600 V.
		volts := p.plasma.energies[step] / 20
		current := 300 * float64(step) / format.PLSSteps
		w.set("analyzer_voltage_a", volts)
		w.set("analyzer_voltage_b", volts)
		w.set("magnet_current_a", current)
		w.set("magnet_current_b", current)
	}
	w.fill(r)
	p.bench.Pack(r, section)
}

func (p *pls) packStatus(mf int64) []byte {
	l := &p.lpw
	r := p.lpw.status
	l.statusFirst = mf
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("commands").Set(p.commands % 256)
	r.Value("invalid_commands").Set(min(p.invalidBefore, 255))
	for i, analyzer := range []string{"_a", "_b"} {
		r.Value("overflows" + analyzer).Set(l.overflows[i] % 256)
		for _, mode := range p.modes[i] {
			r.Value("modes" + analyzer).Add(mode)
		}
	}
	l.statusWords.fill(r)
	return p.bench.Pack(r, make([]byte, r.Type.Size))
}

func (p *pls) packMonitors(mf, spin int64, section []byte, out bus.Recorder) {
	r := p.lpw.monitors
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	for i := range int64(format.PLSMonitors) {
		r.Value("measurement").Add(spin%2*format.PLSMonitorsB + i)
	}
	p.lpw.monitorWords.fill(r)
	p.bench.Pack(r, section)
	section[r.Type.Size+1] = byte(len(section) - r.Type.Size - 2) // a NOP for the rest
	out.Record(r, mf, 0)
}

// sweepSpin makes the sequencing and data blocks of a spin area, from the plasma at a tick.
func (p *pls) sweepSpin(first, spin, tick int64) {
	l := &p.lpw
	w := &p.lpw.area
	l.areaFirst = first
	w.bytes = w.bytes[:0]
	var sweeps [2]format.PLSSweep
	for i, modes := range p.modes {
		sweeps[i] = plsModeSweep(i, modes[spin])
		if spin == 0 {
			var entries []byte
			for _, mode := range modes {
				entries = append(entries, byte(mode))
			}
			w.sequence(byte(format.PLSModeBlock+format.PLSBlockB*i), entries...)
		}
	}
	w.sweeps(0, sweeps[:]...)
	peak := -1.0
	for i, r := range l.spectra {
		r.Reset()
		r.Time = format.UTC(first * format.MinorFrame)
		r.Value("spin").Set(spin + 1)
		p.plasma.measure(r, &sweeps[i], tick, p.gain, l.random)
		counts := r.Value("counts")
		w.fill((format.PLSSequenceFrames + i*format.PLSDataFrames) * plsFloatingSize)
		w.data(counts.Codes)
		most := slices.Max(counts.Given)
		if most > peak {
			peak = most
			l.notePeak(&sweeps[i], slices.Index(counts.Given, most))
		}
		if most > float64(format.PLSCode.Max) {
			l.overflows[i]++
			l.statusWords.setCode([]string{"overflow_spin_a", "overflow_spin_b"}[i], spin+1)
		}
	}
	w.fill(format.PLSMonitorFrame * plsFloatingSize)
}

func (l *plsLPW) notePeak(s *format.PLSSweep, entry int) {
	step := entry / len(s.Sensors)
	energy := step / len(s.Masses)
	l.statusWords.set("peak_sensor", float64(s.Sensors[entry%len(s.Sensors)]))
	l.statusWords.set("peak_mass", float64(s.Masses[step%len(s.Masses)]))
	l.statusWords.set("peak_energy", float64(int(s.FirstStep)+energy%s.Energies()*int(s.StepBy)))
	l.statusWords.setCode("peak_sector", int64(energy/s.Energies()))
}
