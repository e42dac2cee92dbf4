package fds

import (
	"errors"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/instruments"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Uplink implements [sim.Computer]. An SC command writes a word of memory, which the program acts on in its own time.
func (f *computer) Uplink(unit []byte) sim.Receipt {
	call, err := format.Dictionary.Decode(unit)
	if err == nil {
		err = f.execute(call)
	}
	if err != nil {
		return sim.Receipt{Status: sim.Refused, Reason: err.Error(), Effective: f.now}
	}
	f.followPRAConfiguration()
	effective := f.at(roundUp(f.count, f.period(call)))
	f.bank.Command(effective, call)
	return sim.Receipt{Status: sim.Accepted, Effective: effective}
}

// wordOf holds the address of each word that the program does not act on at every MOD 60 frame, by its command.
var wordOf = map[string]int64{
	"SC34AF": addressUVSReadout, "SC32AL": addressStartWord1, "SC32AM": addressStartWord2,
	"set_pls_word": addressPLSModes, "set_mag_word": addressMAG, "set_pra_configuration": addressPRAConfig,
}

// period returns how often the program acts on what a command writes, in ticks.
func (f *computer) period(c dict.Call) int64 {
	address := wordOf[c.Name]
	if c.Name == "load_memory" && c.Label("memory") == "fds" {
		address = c.Value("address")
	}
	switch {
	case address == addressUVSReadout:
		return int64(instruments.UVSCycle / format.Tick)
	case address == addressStartWord1, address == addressStartWord2, address >= addressPLSModes && address < addressPLSModes+plsModes:
		return f.plsScan()
	case address == addressMAG && f.vim7:
		return int64(instruments.MAGCycle7 / format.Tick)
	case address == addressPRAConfig:
		return f.praConfigurationPeriod()
	}
	return format.Mod60
}

// plsScan returns the length of a PLS scan in the commanded mode, in ticks.
func (f *computer) plsScan() int64 {
	length := 192 * time.Second
	if f.vim7 {
		length *= 2
	} else if dataModes[f.memory.mode().mode].autocal == 4 {
		length /= 2
	}
	return int64(length / format.Tick)
}

var errOneMemory = errors.New("only one of Voyager 1's FDS memories works (618-131, §4.1.9.1)")

func (f *computer) execute(c dict.Call) error {
	m := &f.memory
	oneMemory := f.config.Settings["spacecraft"] == 1
	if f.program != 0 && c.Name != "load_program" && c.Name != "CC6AD" { // the load would wipe what it wrote
		return errors.New("a program starts at the next frame, and takes no command before then")
	}
	switch c.Name {
	case "SC06BB":
		return f.selectMode(modeWord{
			mode:  c.Value("mode"),
			short: c.Value("integration"),
			aacs:  c.Value("aacs"),
			field: c.Value("commutator"),
		})
	case "SC06BC":
		which := c.Value("copy") + 1
		if which == copyToOther && oneMemory {
			return errOneMemory
		}
		if which != copyToOther && !f.vim7 {
			return errors.New("VIM-5 fills both halves of the memory, and cannot copy one over the other")
		}
		m.set(addressCopy, c.Value("copy")+1)
	case "SC06BP":
		if c.Value("memory") != 0 && oneMemory {
			return errOneMemory
		}
		m.set(addressPrime, c.Value("memory"))
	case "SC06BQ":
		m.set(addressVoltage, c.Value("voltage"))
	case "SC06BY":
		m.set(addressAutocals, c.Value("autocals"))
	case "SC06QF":
		m.set(addressSpacecraft, c.Value("spacecraft"))
	case "SC21AG":
		m.set(addressCRS, c.Value("state"))
	case "SC22AG":
		m.set(addressPRAMode, [...]int64{0, instruments.PRAFixlo(c.Value("channel")), instruments.PRALevel, instruments.PRAPollo}[c.Value("mode")])
	case "SC25AH":
		f.commandLECP(c.Value("word"))
	case "SC32AL":
		return f.setStartWord(addressStartWord1, c.Value("word"))
	case "SC32AM":
		return f.setStartWord(addressStartWord2, c.Value("word"))
	case "SC34AE", "SC34AF", "CC6AD":
		return f.executeVIM5(c)
	case "load_memory":
		return f.loadMemory(c.Label("memory"), c.Value("address"), c.Value("value"))
	case "load_program":
		f.program = c.Value("program")
	case "set_readout_address":
		f.engineering.jumpTo = new(c.Value("address"))
	default:
		return f.setInstrumentWord(c)
	}
	return nil
}

// setInstrumentWord changes some bits of a word that 618-131 names no command for.
func (f *computer) setInstrumentWord(c dict.Call) error {
	m := &f.memory
	switch c.Name {
	case "set_mag_word":
		m.set(addressMAG, int64(instruments.MAGWord(m.word(addressMAG)).With(c.Value("range"), c.Label("primary") == "inboard")))
	case "set_pls_word":
		for mode := range int64(plsModes) {
			if at := addressPLSModes + mode; c.Value("mode") == mode || c.Label("mode") == "all" {
				m.set(at, int64(instruments.PLSWord(m.word(at)).With(c.Value("power") != 0, c.Value("gain"), c.Value("amp_gain"))))
			}
		}
	case "set_pra_configuration":
		w := instruments.PRAConfiguration(m.word(addressPRAConfig))
		m.set(addressPRAConfig, int64(w.With(c.Value("attenuation"), c.Value("noise_source") != 0, c.Value("power") != 0)))
	case "load_pra_table":
		if position := c.Value("position"); f.vim7 && position > praSteps7 {
			return fmt.Errorf("VIM-7's PRA table has %d positions, so none is number %d (618-131, §6.5)", praSteps7, position)
		}
		m.set(addressPRATable+c.Value("position")-1, instruments.PRAFixlo(c.Value("channel")))
	}
	return nil
}

func (f *computer) executeVIM5(c dict.Call) error {
	switch {
	case f.vim7:
		return errors.New("VIM-7 has neither UVS nor the recorder (618-131, §6.4 and §6.7)")
	case c.Name == "SC34AE":
		f.memory.set(addressUVS, c.Value("word"))
	case c.Name == "SC34AF":
		f.memory.set(addressUVSReadout, c.Value("inhibit"))
	default:
		f.recorder.command(c.Value("sync"), c.Label("tape"))
	}
	return nil
}

func (f *computer) selectMode(w modeWord) error {
	if !f.inProgram(w.mode) {
		return fmt.Errorf("VIM-%d has no data mode %s", 5+2*sim.Bit(f.vim7), format.DataModes.Format(w.mode))
	}
	if w.field == format.FieldDefault {
		w.field = format.FieldCruise
		if w.mode == format.ModeEH12 {
			w.field = format.FieldModifiedCruise
		}
	}
	if c := f.commutatorFor(w); w.mode == format.ModeEH12 && (c == format.CommutatorCE || c == format.CommutatorCA) {
		return fmt.Errorf("%s is illegal in EH12 (618-131, §5.3.1)", format.Commutators[c])
	}
	f.memory.set(addressMode, w.pack())
	f.recorder.selected = true
	return nil
}

func (f *computer) setStartWord(address, word int64) error {
	most := int64(4 * (format.PLSMChannels - format.PLSMReturned))
	if f.vim7 {
		most = 4 * (format.PLSMChannels - format.PLS7Returned)
	}
	if word%4 != 0 || word > most {
		return fmt.Errorf("a start word is a multiple of 4 up to %d, not %d", most, word)
	}
	f.memory.set(address, word)
	return nil
}

func (f *computer) loadMemory(which string, address, value int64) error {
	m := &f.memory
	isFDS := which == "fds" || which == "fds_other"
	switch {
	case isFDS && value > 0xFFFF:
		return fmt.Errorf("an FDS word has 16 bits, and 0x%X does not fit", value)
	case !isFDS && address >= otherWords:
		return fmt.Errorf("that memory ends at 0x%X", otherWords-1)
	case which == "fds_other" && f.config.Settings["spacecraft"] == 1:
		return errOneMemory
	case which == "fds_other":
		m.fds[1-m.prime][address] = uint16(value)
	case which == "ccs":
		m.ccs[address] = uint32(value)
	case which == "aacs":
		m.aacs[address] = uint32(value)
	default:
		m.set(address, value)
	}
	return nil
}
