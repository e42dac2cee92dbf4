// Package mechanism is the hardware of the four mechanisms of ND-1004C §3.1.4:
// a stepper motor each, what it puts in the beam, and what its encoders read.
package mechanism

import (
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// Kind is a mechanism, numbered as the hardware does.
type Kind int

// The mechanisms.
const (
	Door      Kind = 1
	Aperture  Kind = 2
	Polarizer Kind = 3
	Wheel     Kind = 5
)

// Kinds lists them in the order of their control blocks.
var Kinds = []Kind{Door, Aperture, Polarizer, Wheel}

func (k Kind) String() string {
	return [...]string{Door: "door", Aperture: "aperture wheel", Polarizer: "polarizer", Wheel: "grating wheel"}[k]
}

// Phases are the drive signals that turn a motor forward.
var Phases = [4]uint16{0xA, 0x6, 0x5, 0x9}

// Motor steps.
const (
	doorTravel      = 32
	apertureTurn    = 16000
	apertureSlot    = 382
	drumTurn        = 420
	polarizerTurn   = 16 * drumTurn
	wheelTurn       = 360
	wheelPosition   = 36
	apertureLeeway  = 2
	polarizerLeeway = 1
)

// plateSteps is how far each side's clear hole, plate A and plate B lie round the drum. It follows from Table 3.1-4.
var plateSteps = [2][3]int{format.Red: {0, 105, 225}, format.Blue: {0, 195, 315}}

// Set is the four mechanisms, which both sides share.
type Set struct {
	// MotorA selects the grating wheel's motor.
	MotorA bool

	step, phase [Wheel + 1]int
	blown       [Wheel + 1]bool
	motors      map[string]sim.Signal

	jitter, scatter sim.Signal
	pins, detent    *sim.Random
	// seat is how far the grating wheel's detent has left the image from its place, in diodes.
	seat float64
}

// New returns mechanisms at the positions that the settings give.
func New(bank *signal.Bank, s sim.Settings, seed uint64) *Set {
	m := &Set{
		motors: map[string]sim.Signal{}, jitter: bank.Level("noise.encoder_jitter", signal.Constant(0)), scatter: bank.Level("optics.wheel_scatter", signal.Constant(0)),
		pins: sim.NewRandom(seed, "mechanism/pins"), detent: sim.NewRandom(seed, "mechanism/detent"),
	}
	side := s["side"]
	for _, name := range format.Motors {
		m.motors[name] = bank.Level("motor."+name, signal.Constant(1))
	}
	polarizer := int(s["polarizer"]) - 1
	m.step[Door] = doorTravel * (int(s["door"]) - 1)
	m.step[Aperture] = slotOf(int(s["aperture"])) * apertureSlot
	m.step[Polarizer] = polarizer/3*drumTurn + plateSteps[side][polarizer%3]
	m.step[Wheel] = int(s["disperser"]-1+5*(1-side)) % 10 * wheelPosition
	return m
}

// slotOf allows for the other side's four apertures, which follow each four.
func slotOf(position int) int { return (position-1)/4*8 + (position-1)%4 }

// Drive gives a motor new phases. It steps if they are next to its present ones.
func (m *Set) Drive(k Kind, phases uint16, at time.Duration) {
	to := slices.Index(Phases[:], phases)
	if to < 0 {
		return
	}
	by := [4]int{0, 1, 0, -1}[(to-m.phase[k])&3]
	m.phase[k] = to
	if m.motor(k).Mean(at, at) < 0.5 {
		return
	}
	if turn := [...]int{Aperture: apertureTurn, Polarizer: polarizerTurn, Wheel: wheelTurn}[k]; turn > 0 {
		m.step[k] = (m.step[k] + by + turn) % turn
	} else if !m.blown[k] {
		m.step[k] = min(max(m.step[k]+by, 0), doorTravel)
	}
	if k == Wheel && by != 0 && m.wheel() > 0 { // it seats best when it comes from one side (§3.1.4.4)
		const micronsPerDiode = 50
		m.seat = m.detent.NormFloat64() * m.scatter.Mean(at, at) / micronsPerDiode * float64(3-by) / 2
	}
}

// Seat returns how far the grating wheel has moved the image from its place, in diodes.
func (m *Set) Seat() float64 { return m.seat }

// ApertureOffset returns how far the aperture lies from its place, in diodes (§3.1.4.2).
func (m *Set) ApertureOffset() float64 {
	const diodesPerStep = 0.1
	if m.blown[Aperture] {
		return 0
	}
	return diodesPerStep * float64((m.step[Aperture]+apertureLeeway)%apertureTurn%apertureSlot-apertureLeeway)
}

// Pins returns what telemetry reads of a pair of pin encoders. They drag, so the low one may be a count off, and if they bounce they read anything.
func (m *Set) Pins(k Kind, bounce bool, at time.Duration) uint16 {
	code := m.Encoder(k)
	if bounce {
		return uint16(m.pins.Int64N(1 << 16))
	}
	if chance := m.jitter.Mean(at, at); chance > 0 && m.pins.Float64() < chance {
		code = code&0xFF00 | (code+uint16(2*m.pins.Int64N(2)-1))&0xFF
	}
	return format.ToEncoder(code)
}

func (m *Set) motor(k Kind) sim.Signal {
	if k == Wheel && m.MotorA {
		return m.motors["wheel_a"]
	}
	return m.motors[[...]string{Door: "door", Aperture: "aperture", Polarizer: "polarizer", Wheel: "wheel_b"}[k]]
}

// Blow fires a pin puller. The aperture's and polarizer's encoders go on as before.
func (m *Set) Blow(k Kind) {
	m.blown[k] = true
	if k == Door {
		m.step[Door] = 0
	}
}

// Encoder returns a mechanism's reading in the form of its control block's map.
func (m *Set) Encoder(k Kind) uint16 {
	step := float64(m.step[k])
	pair := func(high, low float64) uint16 {
		return uint16(int(math.Floor(high))&0xFF<<8 | int(math.Floor(low))&0xFF)
	}
	switch k {
	case Door:
		return uint16(m.Door()) << 6
	case Aperture: // one turn and 160 to the wheel's; the zeros give the four readings seen in flight
		return pair(222.05+step*256/apertureTurn, 22.5+step*2.56)
	case Polarizer: // 5 and 5 1/16 turns to the drum's
		return pair(0xB7+0.5-step*5*256/drumTurn, 0xC6+0.5-step*5.0625*256/drumTurn)
	}
	if position := m.wheel(); position > 0 {
		return format.WheelMap[position-1]
	}
	return 0
}

// wheel returns the position whose detent holds the wheel, or 0.
func (m *Set) wheel() int {
	if m.step[Wheel]%wheelPosition > 1 {
		return 0
	}
	return m.step[Wheel]/wheelPosition + 1
}

// Door returns where the door is.
func (m *Set) Door() format.Door {
	switch m.step[Door] {
	case 0:
		return format.DoorOpen
	case doorTravel:
		return format.DoorClosed
	}
	return format.DoorBetween
}

// Aperture returns the aperture in the beam.
func (m *Set) Aperture() format.Aperture {
	step := (m.step[Aperture] + apertureLeeway) % apertureTurn
	switch slot := step / apertureSlot; {
	case m.blown[Aperture]:
		return format.FailSafeAperture
	case step%apertureSlot <= 2*apertureLeeway && slot%8 < 4 && slot < 20:
		return format.Aperture(slot/8*4 + slot%8 + 1)
	}
	return format.NoAperture
}

// Polarizer returns the polarizer's position for a side, or 0 if the drum blocks that beam.
func (m *Set) Polarizer(side format.Side) format.Polarizer {
	if m.blown[Polarizer] {
		return format.ClearPolarizer
	}
	step := (m.step[Polarizer] + polarizerLeeway) % polarizerTurn
	for plate, at := range plateSteps[side] {
		if off := step%drumTurn - at; off >= 0 && off <= 2*polarizerLeeway {
			return format.Polarizer(step/drumTurn*3 + plate + 1)
		}
	}
	return 0
}

// Element returns the grating wheel's element in a side's beam.
func (m *Set) Element(side format.Side) format.Element {
	if position := m.wheel(); position > 0 {
		return format.ElementAt(side, position)
	}
	return format.NoElement
}
