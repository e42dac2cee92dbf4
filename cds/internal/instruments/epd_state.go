package instruments

import (
	"fmt"
	"maps"
	"strings"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// epdState is what commands set.
type epdState struct {
	motor            epdMotor
	commands, opcode int64
	// These are as the commands number them.
	cmsMode, singlesJ int64
	// housekeeping holds the bytes of Table A2.6.1 that only commands change.
	housekeeping map[string]int64
	// interrupted counts down the minor frames for which that flag stays.
	interrupted int64
}

const epdAlternating = 2

// The switches of Table A2.6.1 that stop more than a channel.
const (
	epdPHASwitch   = 0x20 // in switches_2
	epdMotorSwitch = 0x40 // in switches_3
)

// epdNominal is the housekeeping at the start.
var epdNominal = func() map[string]int64 {
	codes := map[string]int64{
		"switches_1": 0xFF, "switches_2": 0x39, "switches_3": 0xC0, "switches_4": 0x1E, "pha_control": 0x41,
		"monitor": 1, "current": 140, "checksum_end_high": 0x17, "checksum_end_low": 0xFF,
	}
	for _, name := range format.EPDSupplies {
		codes[name] = 200
	}
	for _, name := range []string{"current", "motor", "lemms", "cms", "electronics", "plus_10v"} {
		codes[name+"_upper_alarm"] = 230
		codes[name+"_lower_alarm"] = 100
	}
	return codes
}()

func (e *epd) start() {
	e.epdState = epdState{motor: epdMotor{sector: 1, clockwise: true, dwell: 15, cwEnd: 7}, singlesJ: 1, housekeeping: maps.Clone(epdNominal)}
	e.connect()
}

func (e *epd) powerOn() {
	e.start()
	e.interrupted = format.FramesPerRIM
}

// epdSwitchOf returns the switch that a channel needs: that of a LEMMS amplifier, or else that of CMS.
func epdSwitchOf(channel string) (switches string, mask int64) {
	if channel == "cs" { // the singles of LEMMS's detector C
		return "switches_1", 0x20
	}
	if i := strings.IndexByte("bf.ae.d", channel[0]); i >= 0 {
		return "switches_1", 1 << i
	}
	return "switches_2", 0x08
}

// connect follows the power switches.
func (e *epd) connect() {
	for i := range e.channels {
		switches, mask := epdSwitchOf(e.channels[i].Name)
		e.channels[i].power = float64(sim.Bit(e.housekeeping[switches]&mask != 0))
	}
	e.motor.off = e.housekeeping["switches_3"]&epdMotorSwitch == 0
}

func (e *epd) analyses() bool { return e.housekeeping["switches_2"]&epdPHASwitch != 0 }

func (e *epd) Execute(_ int64, call dict.Call) (bool, error) {
	switch set := e.housekeeping; call.Name {
	case "epd_motor":
		e.motor.mode = call.Value("mode")
		e.motor.goal = call.Value("sector")
	case "epd_dwell":
		e.motor.dwell = call.Value("period")
	case "epd_scan":
		ccw := call.Value("ccw_end")
		cw := call.Value("cw_end")
		if ccw >= cw {
			set["invalid_motor_commands"] = (set["invalid_motor_commands"] + 1) % 256
			return true, fmt.Errorf("ccw_end must be a lower sector than cw_end, and %d is not below %d", ccw, cw)
		}
		e.motor.ccwEnd = ccw
		e.motor.cwEnd = cw
	case "epd_cms":
		e.cmsMode = call.Value("mode")
		e.singlesJ = call.Value("singles")
	case "epd_switches":
		set[call.Label("byte")] = call.Value("value")
		e.connect()
	case "epd_alarm":
		set[call.Label("monitor")+"_upper_alarm"], set[call.Label("monitor")+"_lower_alarm"] = call.Value("upper"), call.Value("lower")
	case "epd_checksum":
		for _, limit := range []string{"start", "end"} {
			set["checksum_"+limit+"_high"] = call.Value(limit) >> 8
			set["checksum_"+limit+"_low"] = call.Value(limit) & 0xFF
		}
	case "epd_map":
		e.commandedMap = call.Value("map")
	default:
		return false, nil
	}
	e.commands = (e.commands + 1) % 256
	e.opcode = call.Opcode
	return true, nil
}

// jPrime returns 1 while CMS is in the mode J′.
func (e *epd) jPrime() int64 {
	if e.cmsMode == epdAlternating {
		return e.rim % 2
	}
	return e.cmsMode
}

func (e *epd) checksum() (sum int64) {
	limit := func(name string) int64 { return e.housekeeping[name+"_high"]<<8 | e.housekeeping[name+"_low"] }
	for at, end := limit("checksum_start"), limit("checksum_end"); at <= end; at++ {
		sum += int64(e.bench.Memory.Get(bus.EPDMemory.Add(at)))
	}
	return sum % 256
}

// status returns the code of a field of digital status or housekeeping that the model keeps, or else 0.
func (e *epd) status(name string) int64 {
	m := &e.motor
	switch name {
	case "sector":
		return m.sector
	case "clockwise":
		return sim.Bit(m.clockwise)
	case "on_centerline":
		return sim.Bit(!m.moved)
	case "moving":
		return sim.Bit(m.moved)
	case "motor_status":
		return sim.Bit(m.clockwise)<<4 | sim.Bit(!m.moved)<<3 | m.sector
	case "ceased", "cease_scan":
		return sim.Bit(m.mode == format.EPDCease)
	case "go_to":
		return sim.Bit(m.mode == format.EPDGoTo)
	case "go_to_sector":
		return m.goal
	case "modified_scan":
		return sim.Bit(m.cwEnd-m.ccwEnd < 7)
	case "dwell":
		return m.dwell
	case "ccw_end":
		return m.ccwEnd
	case "cw_end":
		return m.cwEnd
	case "commands":
		return e.commands
	case "opcode":
		return e.opcode
	case "power_interrupted":
		return sim.Bit(e.interrupted > 0)
	case "resynchronized":
		return sim.Bit(e.resynchronized)
	case "singles_j":
		return e.singlesJ
	case "cms_alternating":
		return sim.Bit(e.cmsMode == epdAlternating)
	case "j_prime":
		return e.jPrime()
	case "switches_4":
		return e.housekeeping[name]&^1 | e.jPrime()
	case "memory_checksum":
		return e.checksum()
	}
	return e.housekeeping[name]
}

func (e *epd) gauges() map[string]bus.Gauge {
	return map[string]bus.Gauge{"s1673": reading(func() int64 { return e.status("motor_status") })}
}

func (e *epd) celsius(tick int64) float64 { return levelAt(e.bench, e.temperature, tick) }

// epdMotor turns the telescopes among eight sectors.
type epdMotor struct {
	mode, goal, sector, ccwEnd, cwEnd int64
	// dwell is in units of two minor frames, and stayed in minor frames.
	dwell, stayed         int64
	clockwise, moved, off bool
}

// step runs it for a minor frame.
func (m *epdMotor) step() {
	switch {
	case m.off || m.mode == format.EPDCease:
		m.moved = false
	case m.mode == format.EPDScan:
		m.moved = m.stayed >= 2*m.dwell
		if m.moved {
			m.clockwise = m.sector <= m.ccwEnd || m.clockwise && m.sector < m.cwEnd
		}
	default:
		m.moved = m.sector != m.goal
		if m.moved {
			m.clockwise = m.sector < m.goal
		}
	}
	m.stayed++
	if m.moved {
		m.sector = m.sector + 2*sim.Bit(m.clockwise) - 1
		m.stayed = 1
	}
}
