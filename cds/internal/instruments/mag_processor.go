package instruments

import (
	"math"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

// vector is a field in nT.
type vector [3]float64

// turned returns it as seen from axes that have turned by some revolutions about z.
func (v vector) turned(revolutions float64) vector {
	sin, cos := math.Sincos(2 * math.Pi * revolutions)
	return vector{cos*v[0] + sin*v[1], cos*v[1] - sin*v[0], v[2]}
}

// magSetup is how the sensor's readings become vectors, in the codes of Table A2.7.2.
type magSetup struct {
	sensor, despin, coil bool
	gain, offset         [3]int64
	rotation             [3][3]int64
}

const (
	magUnitGain = 1 << 14
	// magUnitRotation is the nearest to 1 that an element can hold.
	magUnitRotation = 1<<15 - 1
	// magCoil is the calibration coil's field along each of the sensor's axes, in nT.
	magCoil = 100
)

// magPlain gives back the field as it is.
var magPlain = magSetup{
	sensor: true, despin: true, gain: [3]int64{magUnitGain, magUnitGain, magUnitGain},
	rotation: [3][3]int64{{0: magUnitRotation}, {1: magUnitRotation}, {2: magUnitRotation}},
}

// sensed returns what the sensor reads of a despun field, at a phase of the spin.
func (s *magSetup) sensed(field vector, phase float64) (v vector) {
	if !s.sensor {
		return v
	}
	for i, b := range field.turned(phase) {
		v[i] = b + magCoil*float64(sim.Bit(s.coil))
	}
	return v
}

// corrected returns the vector that is sent.
func (s *magSetup) corrected(field vector, phase float64) (v vector) {
	if !s.sensor {
		return v
	}
	for k, b := range s.sensed(field, phase) {
		b = (b - float64(s.offset[k])/format.MAGScale) * float64(s.gain[k]) / magUnitGain
		for i := range v {
			v[i] += b * float64(s.rotation[i][k]) / (1 << 15)
		}
	}
	if s.despin {
		return v.turned(-phase)
	}
	return v
}

// What the data buffer takes, as mag_buffer numbers it.
const (
	magIdle = iota
	magAverager
	magSnapshot
)

// Table A2.7.3.
const (
	magAverages  = 200
	magSnapshots = 210
	// magSnapshotsPerFrame is 30 a second.
	magSnapshotsPerFrame = 20

	magPointerAt = bus.MAGMemory + 0x4CC4
	magClockAt   = bus.MAGMemory + 0x4CF0
	magBufferAt  = bus.MAGMemory + format.MAGBufferStart
)

// magBuffer fills the data buffer (§A2.7.3.1).
type magBuffer struct {
	memory *bus.Memory
	// It has stored so many vectors since the minor frame first, in a mode. Average is the RIMs in each, less 1.
	mode, average, first, stored int64
	sum                          vector
	summed                       int64
}

func fieldUnits(nT float64) (high, low byte) {
	code := int16(min(max(math.Round(nT*format.MAGScale), math.MinInt16), math.MaxInt16))
	return byte(code >> 8), byte(code)
}

// start comes with a RIM, at a phase of the spin.
func (b *magBuffer) start(mode, average, mf int64, phase float64) {
	*b = magBuffer{memory: b.memory, mode: mode, average: average, first: mf}
	rim := format.Reading(mf * format.MinorFrame).RIM
	switch sector := int64(math.Floor(phase * format.Turn)); mode {
	case magAverager:
		b.memory.Write(magClockAt, byte(rim>>16), byte(rim>>8), byte(rim), 0, byte(sector>>8), byte(sector))
		b.point(magBufferAt)
	case magSnapshot: // which writes each word's low byte first
		b.memory.Write(magClockAt, byte(rim>>8), byte(rim>>16), 0, byte(rim))
	}
}

func (b *magBuffer) point(at bus.Address) { b.memory.Write(magPointerAt, byte(at>>8), byte(at)) }

// takes reports whether, in a mode, it wants the samples of the minor frame before one.
func (b *magBuffer) takes(mode, mf int64) bool { return b.mode == mode && mf > b.first }

// add takes a sample for the optimal averager.
func (b *magBuffer) add(v vector) {
	for i := range v {
		b.sum[i] += v[i]
	}
	b.summed++
	if b.summed < (b.average+1)*format.FramesPerRIM*format.MAGSamples {
		return
	}
	at := magBufferAt.Add(6 * b.stored)
	for _, sum := range b.sum {
		high, low := fieldUnits(sum / float64(b.summed))
		b.memory.Write(at, high, low)
		at += 2
	}
	b.point(at)
	b.sum = vector{}
	b.summed = 0
	b.count(magAverages)
}

// snap takes a reading of the sensor. The snapshot is stored from the top down.
func (b *magBuffer) snap(v vector) {
	at := magBufferAt.Add(6 * (magSnapshots - b.stored))
	for _, nT := range v {
		high, low := fieldUnits(nT)
		at -= 2
		b.memory.Write(at, low, high)
	}
	b.count(magSnapshots)
}

func (b *magBuffer) count(room int64) {
	b.stored++
	if b.stored == room {
		b.mode = magIdle
	}
}
