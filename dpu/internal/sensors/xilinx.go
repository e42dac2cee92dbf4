package sensors

import (
	"errors"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

const (
	pageSize    = 256
	eepromPages = 128
	eepromSize  = pageSize * eepromPages
	// Each of the two logic cell arrays loads from its own half of the EEPROM.
	arraySize = eepromSize / 2
)

// xilinx is HILT's logic: two logic cell arrays, the EEPROM that they load from, and the DPU's watch over both.
type xilinx struct {
	// WriteEnabled allows writes to the EEPROM.
	WriteEnabled bool

	hilt                                *HILT
	eeprom, arrays                      [eepromSize]byte
	checksums                           [eepromPages]byte
	selected, readback, masked, compare bool
	singleError, multipleError          bool
	badPages                            []int64
	checks                              int64
	downTicks                           int64
	watchdog                            *signal.Counter
	watchdogCounter, watchdogErrors     uint8
	errors, xinits, powerOffs           uint8
}

func newXilinx(h *HILT) *xilinx {
	x := &xilinx{hilt: h, watchdog: h.suite.bank.Counter("hilt.watchdog_errors", signal.Constant(0))}
	image := sim.NewRandom(0, "hilt eeprom") // the same in every run
	for i := range x.eeprom {
		x.eeprom[i] = byte(image.Uint32())
	}
	x.arrays = x.eeprom
	for page := range x.checksums {
		x.checksums[page] = x.sum(int64(page))
	}
	h.suite.switches["hilt_lca_select"] = &x.selected
	h.suite.switches["hilt_lca_readback_mode"] = &x.readback
	h.suite.switches["hilt_lca_masked_mode"] = &x.masked
	h.suite.switches["hilt_lca_compare_mode"] = &x.compare
	return x
}

func (x *xilinx) sum(page int64) (sum byte) {
	for _, b := range x.eeprom[page*pageSize:][:pageSize] {
		sum += b
	}
	return sum
}

func (x *xilinx) tick() { x.downTicks = max(x.downTicks-1, 0) }

// block is the page to be checked next.
func (x *xilinx) block() int64 { return x.checks % eepromPages }

func (x *xilinx) checkPage() {
	page := x.block()
	x.checks++
	if x.hilt.on() == 0 {
		return
	}
	if i := slices.Index(x.badPages, page); x.sum(page) != x.checksums[page] && i < 0 {
		x.badPages = append(x.badPages, page)
	} else if x.sum(page) == x.checksums[page] && i >= 0 {
		x.badPages = slices.Delete(x.badPages, i, i+1)
	}
	if !x.compare || page*pageSize/arraySize != sim.Bit(x.selected) {
		return
	}
	mask := byte(0xFF)
	differing := 0
	if x.masked {
		mask = 0xF0
	}
	for i := page * pageSize; i < (page+1)*pageSize; i++ {
		if (x.eeprom[i]^x.arrays[i])&mask != 0 {
			differing++
		}
	}
	if differing > 0 {
		x.errors++
		x.singleError = x.singleError || differing == 1
		x.multipleError = x.multipleError || differing > 1
	}
}

func (x *xilinx) countWatchdog(t time.Duration) {
	x.watchdog.Expose(t, x.hilt.on())
	if n := x.watchdog.Read(); n > 0 {
		x.watchdogCounter += uint8(n)
		x.watchdogErrors += uint8(n)
		x.Pulse(false)
	}
}

// Pulse reloads the arrays, by XINIT or by taking their power away.
func (x *xilinx) Pulse(powerOff bool) {
	x.arrays = x.eeprom
	x.singleError = false
	x.multipleError = false
	if powerOff {
		x.powerOffs++
		// Counted down before each tick.
		x.watchdogCounter = 0
		x.downTicks = int64(format.ReadoutPeriod/format.Tick) + 1
	} else {
		x.xinits++
	}
}

// WriteEEPROM writes a byte, and perhaps its page's checksum.
func (x *xilinx) WriteEEPROM(address int64, value byte, updateChecksum bool) error {
	if !x.WriteEnabled {
		return errors.New("EEPROM writes are off: send set_eeprom_write first")
	}
	x.eeprom[address] = value
	if page := address / pageSize; updateChecksum {
		x.checksums[page] = x.sum(page)
	}
	return nil
}

// DumpBlock fills in the mask and data of a dump packet. Addresses wrap.
func (x *xilinx) DumpBlock(r *sim.Record, address, length int64) {
	memory := x.eeprom[:]
	if x.readback {
		memory = x.arrays[sim.Bit(x.selected)*arraySize:][:arraySize]
	}
	address %= int64(len(memory))
	r.Value("address").Set(address)
	for i := range length {
		r.Value("data").Add(int64(memory[(address+i)%int64(len(memory))]))
	}
	r.Value("lca_select").Set(sim.Bit(x.selected))
	r.Value("write_eeprom").Set(sim.Bit(x.WriteEnabled))
	r.Value("lca_readback_mode").Set(sim.Bit(x.readback))
	r.Value("lca_masked_mode").Set(sim.Bit(x.masked))
	r.Value("lca_compare_mode").Set(sim.Bit(x.compare))
}

// Register reads one of the eight registers of dump_readback.
func (x *xilinx) Register(address int64) byte {
	return [...]byte{
		byte(len(x.badPages)), x.watchdogErrors, x.errors, x.xinits, x.powerOffs,
		byte(x.block()), byte(x.hilt.subcomNumber()), byte(200*x.hilt.gas.pressure + 0.5),
	}[address]
}

// ClearCounts forgets what the DPU has counted and confirmed, as a cold start does.
func (x *xilinx) ClearCounts() {
	x.badPages = nil
	x.watchdogErrors = 0
	x.errors = 0
	x.xinits = 0
	x.powerOffs = 0
	x.WriteEnabled = false
}

func (x *xilinx) status(r *sim.Record) {
	r.Value("hilt_watchdog_counter").Set(int64(x.watchdogCounter & 7))
	r.Value("hilt_multiple_error").Set(sim.Bit(x.multipleError))
	r.Value("hilt_single_error").Set(sim.Bit(x.singleError))
	r.Value("hilt_eeprom_block").Set(x.block())
	r.Value("hilt_bad_page_count").Set(int64(len(x.badPages)))
	var first [7]int64
	copy(first[:], x.badPages)
	for _, page := range first {
		r.Value("hilt_bad_pages").Add(page)
	}
	r.Value("hilt_watchdog_errors").Set(int64(x.watchdogErrors))
	r.Value("hilt_xilinx_errors").Set(int64(x.errors))
	r.Value("hilt_xinit_pulses").Set(int64(x.xinits))
	r.Value("hilt_xpwroff_pulses").Set(int64(x.powerOffs))
}
