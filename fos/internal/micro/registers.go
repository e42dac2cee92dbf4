package micro

import (
	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// Registers is the hardware that the microprocessor sets.
type Registers struct {
	// X and Y are the deflection DACs, and LagX and LagY what hysteresis adds to them, in the same counts.
	X, Y             int
	LagX, LagY       float64
	HighVoltage      uint16
	Reference, Focus uint8
	LED              bool
	// PROMs has bit 0 set while the even channels' descrambling PROM has power, and bit 1 for the odd.
	PROMs          uint8
	Discriminators [format.Diodes]uint8
}

// DAC is a register that is read back when it is loaded.
type DAC int

// The DACs. That of the calibration has the LED in bit 0, and then the PROMs (§3.1.6.4).
const (
	dacX DAC = iota
	dacY
	dacFocus
	dacHighVoltage
	dacReference
	dacCalibration
)

// DACs gives each its signal, and its flag's name and bit in subframe 117.
var DACs = [...]struct {
	Signal, flag string
	bit          uint8
}{
	dacX: {"dac.x", "yxdacerr", 0x10}, dacY: {"dac.y", "yydacerr", 0x04}, dacFocus: {"dac.focus", "yfdacerr", 0x40},
	dacHighVoltage: {"dac.high_voltage", "yhvdacer", 0x02}, dacReference: {"dac.reference", "ydrdacer", 0x01}, dacCalibration: {"dac.calibration", "ycdacerr", 0x08},
}

// BothPROMs is [Registers.PROMs] when all is well.
const BothPROMs = 3

// load sets a DAC and reads it back (§3.1.3).
func (p *Micro) load(d DAC, value uint16) {
	held := value &^ p.hardware.DeadBits(d)
	if held != value {
		p.report.dacErrors |= DACs[d].bit
	}
	switch d {
	case dacX:
		p.X = signed12(held)
	case dacY:
		p.Y = signed12(held)
	case dacFocus:
		p.Focus = uint8(held)
	case dacHighVoltage:
		p.HighVoltage = held
	case dacReference:
		p.Reference = uint8(held)
	case dacCalibration:
		p.LED = held&1 != 0
		p.PROMs = uint8(held >> 1)
	}
}

func (p *Micro) setLED(on bool) { p.load(dacCalibration, BothPROMs<<1|uint16(sim.Bit(on))) }

// The coils' iron lags a jump by up to a diode's width (§2.1.1), which a jump of half the DAC's range reaches. The law is assumed.
const (
	widestLagX = 1584.0 / 64
	widestLagY = 1846.0 / 8 / 4
	fullJump   = 2048
)

// jump makes a move that is no step of a pattern. Those steps leave no lag, since they come round to where they began.
func (p *Micro) jump(move func()) {
	x, y := p.X, p.Y
	move()
	p.LagX = min(max(p.LagX+widestLagX*float64(x-p.X)/fullJump, -widestLagX), widestLagX)
	p.LagY = min(max(p.LagY+widestLagY*float64(y-p.Y)/fullJump, -widestLagY), widestLagY)
}

// degauss is the hysteresis pattern: a spiral that closes in on the present deflection.
func (p *Micro) degauss() {
	p.LagX = 0
	p.LagY = 0
}
