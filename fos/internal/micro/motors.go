package micro

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
)

// The words of a mechanism control block (§3.1.4), as offsets in bytes.
const (
	blockStep = 2 * iota
	blockPhases
	blockDelay
	blockTimeOut
	blockDeadBand
	blockEntries
	blockMap
)

var blocks = [...]uint16{mechanism.Door: 0x9A38, mechanism.Aperture: 0x9A48, mechanism.Polarizer: 0x9A6C, mechanism.Wheel: 0x9AD8}

const (
	// pinsSettle is the least time a step in which the pin encoders can be read.
	pinsSettle = 25 * Millisecond
	stopMotion = 15
	doorClosed = 2
)

// motion is the move of the one mechanism that may move at a time.
type motion struct {
	due  int64
	kind mechanism.Kind
	by   int
	// left is the steps before it ends, or times out. Position is what it seeks, if anything.
	left, position int
}

// Moving reports whether a mechanism is moving.
func (p *Micro) Moving() bool { return p.motion.due != Never }

func (p *Micro) block(k mechanism.Kind, word uint16) uint16 { return p.memory.read(blocks[k] + word) }

func (p *Micro) checkPosition(k mechanism.Kind, position int) error {
	if !slices.Contains(mechanism.Kinds, k) {
		return fmt.Errorf("there is no mechanism %d", int(k))
	}
	if position < 1 || position > int(p.block(k, blockEntries)) {
		return fmt.Errorf("the %s has no position %d", k, position)
	}
	return nil
}

func (p *Micro) calibrate(k mechanism.Kind, position int, code uint16) error {
	err := p.checkPosition(k, position)
	if err == nil {
		p.memory.write(blocks[k]+blockMap+uint16(2*(position-1)), code)
	}
	return err
}

func (p *Micro) mechanismCommand(name string, word uint16) error {
	field := int(word & 0xFF)
	k := mechanism.Kind(field >> 5)
	position := 1
	backward := field&0x10 != 0
	seeks := name != "ymchreg" && name != "ymchstep"
	if seeks {
		k = mechanism.Kinds[word>>8&3]
		position = field & 0x7F
		backward = field&0x80 != 0 || k == mechanism.Door && position != doorClosed
	}
	if err := p.checkPosition(k, position); err != nil {
		return p.refuse(illegalModifier, word, err)
	}
	switch {
	case name == "ymchstep" && field&0xF == stopMotion:
		if p.motion.kind == k {
			p.endMotion()
		}
	case p.Moving():
		return fmt.Errorf("the %s is still moving, and only one mechanism moves at a time", p.motion.kind)
	case seeks:
		p.seek(k, position, backward)
	case name == "ymchreg":
		p.mechanisms.Drive(k, uint16(field>>1&0xF), Clock.At(p.now))
	default:
		p.move(motion{kind: k, left: 1 << (field & 0xF)}, backward)
	}
	return nil
}

func (p *Micro) seek(k mechanism.Kind, position int, backward bool) {
	if !p.isAt(k, position) {
		p.move(motion{kind: k, position: position, left: int(p.block(k, blockTimeOut))}, backward)
	}
}

func (p *Micro) move(m motion, backward bool) {
	m.by = 1
	m.due = p.now + p.stepTime(m.kind)
	if backward {
		m.by = -1
	}
	p.motion = m
}

// stepTime joins the delays and times that were measured (§1.5, §3.1.4.3) with straight lines.
func (p *Micro) stepTime(k mechanism.Kind) int64 {
	switch delay := int64(p.block(k, blockDelay)); {
	case delay <= 4:
		return p.slowed((delay + 2) * 5 * Millisecond)
	case delay < 23:
		return p.slowed(30*Millisecond + (delay-4)*70*Millisecond/19)
	default:
		return p.slowed((delay + 1) * 100 * Millisecond / 24)
	}
}

// isAt compares each encoder with the map, within its dead band.
func (p *Micro) isAt(k mechanism.Kind, position int) bool {
	read := p.mechanisms.Encoder(k)
	want := p.block(k, blockMap+uint16(2*(position-1)))
	band := p.block(k, blockDeadBand)
	for _, shift := range []int{8, 0} {
		off := int(int8(read>>shift - want>>shift))
		if off < -int(band>>shift>>4&0xF) || off > int(band>>shift&0xF) {
			return false
		}
	}
	return true
}

// bounces reports whether a mechanism moves too fast for its pins (§3.1.4.2).
func (p *Micro) bounces(k mechanism.Kind) bool {
	return (k == mechanism.Aperture || k == mechanism.Polarizer) && p.Moving() && p.motion.kind == k && p.stepTime(k) < pinsSettle
}

func (p *Micro) readPins(k mechanism.Kind) uint16 {
	return p.mechanisms.Pins(k, p.bounces(k), Clock.At(p.now))
}

func (p *Micro) stepMotor() {
	m := &p.motion
	step := p.block(m.kind, blockStep) + uint16(m.by)
	p.memory.write(blocks[m.kind]+blockStep, step)
	p.mechanisms.Drive(m.kind, p.memory.read(p.block(m.kind, blockPhases)+2*(step%4)), Clock.At(p.now))
	m.left--
	switch {
	case m.position > 0 && !p.bounces(m.kind) && p.isAt(m.kind, m.position), m.position == 0 && m.left <= 0:
		p.endMotion()
	case m.left <= 0:
		p.report.events = p.report.events&^eventTimeOut | uint8(m.kind)<<4
		p.hardware.Notify(fmt.Sprintf("the %s timed out on its way to position %d", m.kind, m.position))
		p.endMotion()
	default:
		m.due += p.stepTime(m.kind)
	}
}

func (p *Micro) endMotion() {
	p.motion.due = Never
	if p.health.closingDoor {
		p.health.closingDoor = false
		p.seek(mechanism.Door, doorClosed, false)
	}
	p.wake()
}
