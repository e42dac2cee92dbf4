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
	// order is for the data buffer, and waits for the RIM.
	order *magOrder
	// sums holds, for each axis, that of summed samples alone and times the sine and the cosine of the spin angle.
	sums   [3][3]float64
	summed float64
}

type magOrder struct{ mode, average int64 }

var magSensors = [2]string{"outboard", "inboard"}

func newMAGStatus() magStatus {
	const off, right = format.MAGOff, format.MAGRight
	return magStatus{frame: sim.NewRecord(format.MAGRecord), sides: [2]int64{right, right}, words: newStatusWords(format.MAGRecord, map[string]float64{
		"scale": format.MAGScale, "outboard": off >> 4, "outboard_high_gain": off >> 4, "inboard_high_gain": off >> 4,
		"outboard_flip": right, "inboard_flip": right, "outboard_flip_command": right, "inboard_flip_command": right,
		"keep_alive": 3, "supply_12v": 12, "supply_10v": 10, "supply_minus_12v": -12, "reference": 6.2, "temperature": 1.4, "clip_high": 4.5, "clip_low": -4.5,
		"ram_pointer": 0x4000, "rom_checksum": 0x3D, "ram_checksum": 0x92, "rom_checksum_at_reset": 0x3D, "ram_checksum_at_reset": 0x92,
	})}
}

func magSwitch(on bool) int64 {
	if on {
		return format.MAGOn
	}
	return format.MAGOff
}

// show fills in words 1 to 28.
func (s *magStatus) show(setup *magSetup) {
	w := s.words
	w.setCode("inboard", magSwitch(setup.sensor)>>4)
	w.setCode("despin", magSwitch(setup.despin))
	w.setCode("calibration_power", magSwitch(setup.coil))
	w.setCode("calibration_coil", magSwitch(setup.coil))
	for i := range format.Axes {
		axis := strconv.Itoa(i + 1)
		w.set("gain_"+axis, float64(setup.gain[i])/magUnitGain)
		w.set("offset_"+axis, float64(setup.offset[i])/format.MAGScale)
		for k, element := range setup.rotation[i] {
			w.set("rotation_"+axis+strconv.Itoa(k+1), float64(element)/(1<<15))
		}
	}
}

// startRIM flips the sensors, and closes the averages.
func (s *magStatus) startRIM() {
	s.words.setCode("commands", s.commands%(1<<16))
	s.words.set("flipper_power", 0)
	if s.flipping {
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
		s.sums = [3][3]float64{}
		s.summed = 0
	}
}

// latch notes the time, the spin and the field for the seven words from an index on.
func (m *mag) latch(mf, index int64) {
	const half = 180.0 / format.Turn
	w := m.status.words
	clock := format.Reading(mf * format.MinorFrame)
	suffix := "_at_" + strconv.FormatInt(index, 10)
	w.setCode("rim_high"+suffix, clock.RIM>>8)
	w.setCode("rim_low"+suffix, clock.RIM&0xFF)
	w.setCode("mod91"+suffix, clock.Mod91)
	w.set("spin_angle"+suffix, math.Remainder(360*m.bench.Phase+half, 360)-half)
	w.set("spin_rate"+suffix, 360*m.bench.Spin)
	for i, axis := range format.Axes {
		w.set(axis+suffix, m.samples[format.MAGSamples-1][i])
	}
}

// Section is §A2.7.
func (m *mag) Section(mf int64, section []byte, out bus.Recorder) {
	m.sampleBefore(mf)
	s := &m.status
	r := m.status.frame
	index := mf % format.FramesPerRIM
	r.Reset()
	r.Time = format.UTC((mf - 1) * format.MinorFrame)
	r.Value("index").Set(index)
	for k := range format.MAGSamples {
		before := (1 - float64(k)/format.MAGSamples) * format.Ticks.At(format.MinorFrame).Seconds()
		sine, cosine := math.Sincos(2 * math.Pi * (m.bench.Phase - m.bench.Spin*before))
		for i, axis := range format.Axes {
			v := m.samples[k][i]
			bus.Quantize(r, r.Type.Index(axis), v)
			s.sums[i] = [3]float64{s.sums[i][0] + v, s.sums[i][1] + v*sine, s.sums[i][2] + v*cosine}
		}
		s.summed++
	}
	switch index {
	case 21, 66:
		m.latch(mf, index)
	case 40, 41, 42:
		s.words.set(format.Axes[index-40]+"_unfiltered", m.samples[format.MAGSamples-1][index-40])
	case 29:
		s.words.setCode("averager", magSwitch(m.buffer.mode == magAverager))
		s.words.setCode("snapshot", magSwitch(m.buffer.mode == magSnapshot || m.buffer.stored == magSnapshots))
	case 47:
		s.words.setCode("average_number", m.buffer.average)
	}
	if word := index - format.MAGBufferIndex; word >= -1 && word < format.MAGBufferWords {
		block := magBufferAt.Add(mf / format.FramesPerRIM * 2 * format.MAGBufferWords % (format.MAGBufferEnd - format.MAGBufferStart))
		var b [2]byte
		m.bench.Memory.Read(b[:], block.Add(2*word))
		s.words.setCode("buffer_address", block.Word())
		s.words.setCode("buffer", int64(b[0])<<8|int64(b[1]))
	}
	s.words.fill(r)
	m.bench.Pack(r, section)
	out.Record(r, mf, 0)
}

func (m *mag) Execute(_ int64, call dict.Call) (own bool, err error) {
	s := &m.status
	setup := &m.commanded
	switch call.Name {
	case "mag_flip":
		s.sides[call.Value("sensor")] = call.Value("side")
		s.flipping = true
	case "mag_configure":
		setup.sensor = call.Value("sensor") == 1
		setup.despin = call.Value("despin") == 1
		setup.coil = call.Value("coil") == 1
	case "mag_axis":
		axis := call.Value("axis") - 1
		setup.gain[axis], setup.offset[axis] = call.Value("gain"), call.Value("offset")
	case "mag_rotation":
		setup.rotation[call.Value("row")-1][call.Value("column")-1] = call.Value("value")
	case "mag_buffer":
		s.order = &magOrder{call.Value("mode"), call.Value("average")}
	default:
		return false, nil
	}
	s.commands++
	return true, nil
}
