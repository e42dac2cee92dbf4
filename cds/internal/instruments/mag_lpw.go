package instruments

import (
	"math"
	"strconv"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// magStatus is the state of MAG's status subcommutator.
type magStatus struct {
	frame *sim.Record
	words statusWords
	// sides holds where the outboard and inboard sensors are commanded to be, and flipping says that one is yet to move.
	sides    [2]int64
	flipping bool
	commands int64
	// sums holds, for each axis, that of summed samples alone and times the sine and the cosine of the spin angle.
	sums   [3][3]float64
	summed float64
}

var magSensors = [2]string{"outboard", "inboard"}

func newMAGStatus() magStatus {
	const on, off, right = format.MAGOn, format.MAGOff, format.MAGRight
	const one = 1 - 1.0/(1<<15) // the greatest that a rotation can hold
	return magStatus{frame: sim.NewRecord(format.MAGRecord), sides: [2]int64{right, right}, words: newStatusWords(format.MAGRecord, map[string]float64{
		"scale": format.MAGScale, "outboard": off >> 4, "outboard_high_gain": off >> 4, "inboard": on >> 4, "inboard_high_gain": off >> 4,
		"outboard_flip": right, "inboard_flip": right, "outboard_flip_command": right, "inboard_flip_command": right,
		"calibration_power": off, "despin": on, "calibration_coil": off, "averager": off, "snapshot": off,
		"gain_1": 1, "gain_2": 1, "gain_3": 1, "rotation_11": one, "rotation_22": one, "rotation_33": one,
		"keep_alive": 3, "supply_12v": 12, "supply_10v": 10, "supply_minus_12v": -12, "reference": 6.2, "temperature": 1.4, "clip_high": 4.5, "clip_low": -4.5,
		"ram_pointer": 0x4000, "rom_checksum": 0x3D, "ram_checksum": 0x92, "rom_checksum_at_reset": 0x3D, "ram_checksum_at_reset": 0x92,
	})}
}

// startRIM carries out the commands (§A2.7.7), and closes the averages.
func (s *magStatus) startRIM() {
	s.words.setCode("commands", s.commands%(1<<16))
	if s.words.set("flipper_power", 0); s.flipping {
		s.flipping = false
		s.words.set("flipper_power", 8-4) // it has counted down by the time that it is sent
		for i, sensor := range magSensors {
			s.words.setCode(sensor+"_flip", s.sides[i])
			s.words.setCode(sensor+"_flip_command", s.sides[i])
		}
	}
	if s.summed > 0 {
		for i, axis := range format.Axes {
			for k, name := range []string{"_average", "_sine", "_cosine"} {
				s.words.set(axis+name, s.sums[i][k]/s.summed)
			}
		}
		s.sums, s.summed = [3][3]float64{}, 0
	}
}

// latch notes the time, the spin and the field for the seven words from an index on.
func (m *mag) latch(mf, index int64) {
	const half = 180.0 / format.Turn
	w, clock, suffix := m.status.words, format.Reading(mf*format.MinorFrame), "_at_"+strconv.FormatInt(index, 10)
	w.setCode("rim_high"+suffix, clock.RIM>>8)
	w.setCode("rim_low"+suffix, clock.RIM&0xFF)
	w.setCode("mod91"+suffix, clock.Mod91)
	w.set("spin_angle"+suffix, math.Remainder(360*m.bench.Phase+half, 360)-half)
	w.set("spin_rate"+suffix, 360*m.bench.Spin)
	for i, axis := range format.Axes {
		w.set(axis+suffix, m.samples[i][format.MAGSamples-1])
	}
}

// Section is §A2.7.
func (m *mag) Section(mf int64, section []byte, out bus.Recorder) {
	m.sampleBefore(mf)
	s, r, index := &m.status, m.status.frame, mf%format.FramesPerRIM
	r.Reset()
	r.Time = format.UTC((mf - 1) * format.MinorFrame)
	r.Value("index").Set(index)
	for k := range format.MAGSamples {
		before := (1 - float64(k)/format.MAGSamples) * format.Ticks.At(format.MinorFrame).Seconds()
		sine, cosine := math.Sincos(2 * math.Pi * (m.bench.Phase - m.bench.Spin*before))
		for i, axis := range format.Axes {
			v := m.samples[i][k]
			bus.Quantize(r, r.Type.Index(axis), v)
			s.sums[i] = [3]float64{s.sums[i][0] + v, s.sums[i][1] + v*sine, s.sums[i][2] + v*cosine}
		}
		s.summed++
	}
	switch index {
	case 21, 66:
		m.latch(mf, index)
	case 40, 41, 42:
		s.words.set(format.Axes[index-40]+"_unfiltered", m.samples[index-40][format.MAGSamples-1])
	case format.MAGBufferIndex - 1:
		s.words.setCode("buffer_address", format.MAGBufferStart+mf/format.FramesPerRIM*2*format.MAGBufferWords%(format.MAGBufferEnd-format.MAGBufferStart))
	}
	s.words.fill(r)
	m.bench.Pack(r, section)
	out.Record(r, mf, 0)
}

func (m *mag) Execute(_ int64, call dict.Call) (own bool, err error) {
	if call.Name != "mag_flip" {
		return false, nil
	}
	s := &m.status
	s.sides[call.Value("sensor")], s.flipping = call.Value("side"), true
	s.commands++
	return true, nil
}
