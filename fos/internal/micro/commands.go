package micro

import (
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
)

// The flags of YSMCERRS.
const (
	illegalType3 = 0x80 >> iota
	illegalType4
	illegalModifier
	dataOverflow
	dataPath
	syncPath
	windowPath
	dumpPath
)

const (
	checkTime    = 2 * Second
	readbackBits = 0x7F00
)

// interpreter is the state of the command words that come in several parts.
type interpreter struct {
	pending *format.SerialCommand
	bytes   []byte
	// toStore is how many words YSTRWRD still takes.
	toStore   int
	deafUntil int64
}

// Hears returns why the firmware would miss a command, or nil.
func (p *Micro) Hears() error {
	switch {
	case !p.powered:
		return errors.New("the microprocessor is off")
	case !p.Running():
		return errors.New("the microprocessor is being reset")
	case p.now < p.interpreter.deafUntil:
		return errors.New("the microprocessor hears nothing for 2 s after yddchk")
	}
	return nil
}

// Storing reports whether the next word will be taken as data for YSTRWRD.
func (p *Micro) Storing() bool { return p.interpreter.toStore > 0 }

// Illegal flags a word that is no command.
func (p *Micro) Illegal(word uint16) {
	if p.Hears() == nil {
		p.report.errors |= illegalType4
		p.report.lastCommand = word
	}
}

func (p *Micro) refuse(flag uint8, word uint16, why error) error {
	p.report.errors |= flag
	p.report.lastCommand = word
	return fmt.Errorf("the word %04X: %w", word, why)
}

// Word carries out a serial magnitude command word, and returns why it had no effect.
func (p *Micro) Word(word uint16) error {
	if err := p.Hears(); err != nil {
		return err
	}
	in := &p.interpreter
	if in.toStore > 0 {
		in.toStore--
		p.settle()
		address := p.Get(RAMAddress)
		p.set(RAMAddress, address+2)
		p.memory.write(address, word)
		return nil
	}
	c := format.SerialCommandOf(word)
	switch code := word >> 12; {
	case c == nil && code < format.FirstType4:
		return p.refuse(illegalType3, word, errors.New("no command of Type 3 has that code"))
	case c == nil && code > format.LastType4:
		return p.refuse(illegalType4, word, errors.New("no command of Type 4 has that code"))
	case c == nil:
		return p.refuse(illegalModifier, word, errors.New("its code has no such modifier"))
	case c.Word == format.WordData:
		return p.takeData(word)
	case c.Type3():
		p.deflectionCommand(c.Name, word&0xFFF)
		return nil
	case c.Values == 0:
		return p.type4(c.Name, word)
	}
	n := int(word & 0xFF)
	in.pending = nil
	if n < c.Least || n > c.Values {
		return p.refuse(dataOverflow, word, fmt.Errorf("%s cannot take %d values", c.Name, n))
	}
	in.pending = c
	in.bytes = in.bytes[:0]
	p.set(ValueCount, uint16(n))
	return nil
}

func (p *Micro) takeData(word uint16) error {
	in := &p.interpreter
	c := in.pending
	n := int(p.Get(ValueCount))
	if c == nil {
		return p.refuse(dataOverflow, word, errors.New("no data command is waiting for it"))
	}
	if n < c.Least || n > c.Values { // it was checked, so only a malfunction leads here (§3.1)
		flag, ok := map[string]uint8{"ysync": syncPath, "ytaracq": windowPath, "yscidmp": dumpPath}[c.Name]
		in.pending = nil
		if !ok {
			flag = dataPath
		}
		return p.refuse(flag, word, fmt.Errorf("%s took an illegal path", c.Name))
	}
	in.bytes = append(in.bytes, byte(word))
	if len(in.bytes) < 2*n {
		return nil
	}
	values := make([]uint16, n)
	for i := range values {
		values[i] = uint16(in.bytes[2*i])<<8 | uint16(in.bytes[2*i+1])
	}
	in.pending = nil
	if err := p.dataCommand(c.Name, values); err != nil {
		return p.refuse(dataOverflow, word, err)
	}
	return nil
}

func signed12(field uint16) int { return int(int16(field<<4) >> 4) }

func (p *Micro) deflectionCommand(name string, field uint16) {
	switch name {
	case "yx-defl":
		p.jump(func() { p.load(dacX, field) })
	case "yy-defl":
		p.jump(func() { p.load(dacY, field) })
	case "yx-base":
		p.set(XBase, uint16(signed12(field)))
	case "yy-base":
		p.set(YBase, uint16(signed12(field)))
	case "yx-pitch":
		p.set(XPitch, field)
	case "yy-pitch":
		p.set(YPitch, field)
	case "yhvdac":
		p.load(dacHighVoltage, field&0x3FF)
	}
}

// dataCells lists the cells of the data commands that only store their values.
var dataCells = map[string][]Cell{
	"yramaddr": {RAMAddress}, "yscidmp": {DumpAddress, DumpWords, DumpLines}, "ytaracq": {WindowMax, WindowMin},
	"yrejlim": {NoiseLimit}, "yacqlim": {DataLimit}, "ysync": {SyncDelay, SyncFrame}, "ysciaddr": {ScienceAddress},
}

func (p *Micro) dataCommand(name string, values []uint16) error {
	switch name {
	case "ylivetym": // the timer counts up to zero
		p.set(LiveTime, -values[0])
	case "ydeadtym":
		p.set(DeadTime, -values[0])
	case "ymechcal":
		return p.calibrate(mechanism.Kind(values[0]), int(values[1]), values[2])
	case "ydiscadr", "ychnlen":
		return p.channelCommand(name, int(values[0]), values[1])
	}
	p.settle() // under the limit as it was
	cells := dataCells[name]
	for i, c := range cells[max(len(cells)-len(values), 0):] {
		p.set(c, values[i])
	}
	return nil
}

func diodeWord(channel int) uint16 { return uint16(diodeTable + 2*channel) }

func (p *Micro) channelCommand(name string, channel int, value uint16) error {
	first, last := channel, channel
	switch {
	case channel > format.AllChannels:
		return fmt.Errorf("there is no channel %d", channel)
	case channel == format.AllChannels:
		first, last = 0, format.Diodes-1
	case name == "ydiscadr":
		p.set(DiscriminatorAddress, uint16(channel))
		return nil
	}
	for channel := first; channel <= last; channel++ {
		switch at := diodeWord(channel); {
		case name == "ydiscadr":
			p.setDiscriminator(channel, uint8(value))
		case value == 0:
			p.memory.write(at, p.memory.read(at)|format.DisabledFlag)
		default:
			p.memory.write(at, p.memory.read(at)&^format.DisabledFlag)
		}
	}
	return nil
}

func (p *Micro) setDiscriminator(channel int, value uint8) {
	p.memory.writeByte(diodeWord(channel)+1, value)
	p.Discriminators[channel] = value
}

func (p *Micro) type4(name string, word uint16) error {
	field := word & 0xFF
	switch word >> 12 {
	case 0xA:
		return p.mechanismCommand(name, word)
	case 0xB:
		p.set(XSteps+Cell(2*(word>>8&0xF)), field)
		return nil
	}
	switch name {
	case "ystrwrd":
		p.interpreter.toStore = int(field)
	case "ydisc":
		channel := p.Get(DiscriminatorAddress) % format.Diodes
		p.setDiscriminator(int(channel), uint8(field))
		p.set(DiscriminatorAddress, channel+1)
	case "yrefdac":
		p.load(dacReference, field)
	case "yfocus":
		p.load(dacFocus, field)
	case "yffcal":
		p.setLED(field != 0)
	case "yram-map":
		p.mapPage(int(field>>4&7), int(field&7))
	case "ystopdmp":
		p.dump.automatic = false
		p.StopDump()
	case "ysciact":
		p.dump.automatic = field&0x40 != 0
		if field&0x80 != 0 {
			return p.startDump(false)
		}
	case "ymemchk", "ysderase", "yrandom":
		p.fillScience(name, field)
	case "ykpalved":
		p.health.safingEnabled = field != 0
	case "ykey":
		return p.key(byte(field))
	case "yddchk":
		p.checkDiscriminators()
	case "yefill":
		p.fillImage()
	case "ypause":
		p.pause(field != 0)
	case "yta":
		p.startSearch()
	}
	return nil
}

func (p *Micro) mapPage(physical, logical int) {
	p.settle()
	own := p.memory.answers[0]
	p.memory.mapPage(physical, logical)
	if p.memory.answers[0] != own {
		p.crash()
	}
	p.memory.logMap()
}

func (p *Micro) fillScience(name string, field uint16) {
	p.settle()
	word := field * 0x0101
	for address := format.ScienceAddress; address < addressSpace; address += 2 {
		switch name {
		case "ysderase":
			word = 0
		case "yrandom": // the generator is assumed: the one that is usual in FORTH
			word = word*31421 + 6927
		}
		p.memory.write(uint16(address), word)
	}
}

// faultyChannel, on the blue side, read back as 0xCA or 0xCB for 0xC6 in every flight log: as if two of its bits were crossed.
const faultyChannel = 94

func (p *Micro) checkDiscriminators() {
	for channel := range format.Diodes {
		word := p.memory.read(diodeWord(channel)) &^ readbackBits
		readback := uint8(word)
		p.Discriminators[channel] = readback
		if p.side == format.Blue && channel == faultyChannel {
			readback = readback&^0x0C | readback&0x04<<1 | readback&0x08>>1
		}
		if readback != uint8(word) {
			word |= uint16(readback>>1) << 8
			p.report.dacErrors |= discriminatorError
		}
		p.memory.write(diodeWord(channel), word)
	}
	p.interpreter.deafUntil = p.now + checkTime
}
