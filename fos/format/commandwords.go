package format

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The four-bit command codes. §3.1 gives the two forms of a word, and these values are assumed: the codes
// below FirstType4 are of Type 3, and each heading of Table 3.1-2 is one code of Type 4.
const (
	FirstType4 = 0x8
	LastType4  = 0xC
)

// SerialCommand is a row of Table 3.1-2, and its command word.
type SerialCommand struct {
	*dict.Command
	// Word has the command's code and modifier, and an empty data field.
	Word uint16
	// Values is the most 16-bit values that follow a data command. Its data field says how many do,
	// and each comes as two YDATA words, the high byte first.
	Values int
	// Least is the fewest that it takes. With fewer than the most, the first are left as they were.
	Least int
}

// Type3 reports whether the command has a 12-bit data field, and so no modifier.
func (c *SerialCommand) Type3() bool { return c.Word>>12 < FirstType4 }

// WordData is the command word of YDATA.
const WordData = 0x8100

// Words returns the command words of a call. The arguments fill the data field, or the values, from the top bit down.
func (c *SerialCommand) Words(call dict.Call) []uint16 {
	var packed uint64
	width := 0
	for i, a := range c.Args {
		packed = packed<<a.Width | uint64(call.Values[i])&(1<<a.Width-1)
		width += a.Width
	}
	switch {
	case c.Type3():
		return []uint16{c.Word | uint16(packed)}
	case c.Values == 0:
		return []uint16{c.Word | uint16(packed<<(8-width))}
	}
	words := []uint16{c.Word | uint16(c.Values)}
	for shift := 16*c.Values - 8; shift >= 0; shift -= 8 {
		words = append(words, WordData|uint16(packed>>shift&0xFF))
	}
	return words
}

// SerialCommandOf returns the command that a word belongs to, or nil.
func SerialCommandOf(word uint16) *SerialCommand {
	mask := uint16(0xFF00)
	if word>>12 < FirstType4 {
		mask = 0xF000
	}
	if i := slices.IndexFunc(SerialCommands, func(c *SerialCommand) bool { return c.Word == word&mask }); i >= 0 {
		return SerialCommands[i]
	}
	return nil
}

func commandSerial(word uint16, number int64, name, doc string, args ...dict.Arg) *SerialCommand {
	source := dict.Assumed("each heading of ND-1004C, Table 3.1-2 is one command code and each of its rows a modifier, since the table gives roles but no binary codes")
	return &SerialCommand{Command: command(number, name, fmt.Sprintf("%s (word %04X)", doc, word), source, args...), Word: word}
}

func commandData(word uint16, number int64, least int, name, doc string, args ...dict.Arg) *SerialCommand {
	c := commandSerial(word, number, name, doc, args...)
	last := c.Args[len(c.Args)-1]
	c.Values = (last.Bit + last.Width - uplink.OpcodeWidth + 15) / 16
	c.Least = least
	return c
}

func serialCommands() (all []*dict.Command) {
	for _, c := range SerialCommands {
		all = append(all, c.Command)
	}
	return all
}

// AllChannels is the channel that means every one, to YDISCADR and YCHNLEN.
const AllChannels = 512

func argSigned(doc string) dict.Arg { return argNumber("value", 12, -2048, 2047, doc) }
func argCount(doc string) dict.Arg  { return argBits("count", 8, doc) }

func argTicks(name string) dict.Arg {
	a := argBits(name, 16, "")
	a.Unit = "7.8125 µs"
	return a
}

var (
	argChannel   = argNumber("channel", 16, 0, AllChannels, "512 means all")
	argBackward  = argOptional(0, argChoice("direction", 1, dict.Enumerate("forward", "backward")...))
	argMechanism = argChoice("mechanism", 3, append(argNames("door", "aperture", "polarizer"), dict.State{Value: 5, Name: "wheel"})...)
	argAperture  = argChoice("position", 7, argNames("B-1", "B-2", "B-3", "B-4", "A-1", "A-2", "A-3", "A-4", "C-1", "C-2", "C-3", "C-4")...)
	argPolarizer = func() dict.Arg {
		var names []string
		for i := range 48 {
			names = append(names, fmt.Sprintf("%c%02d", "CAB"[i%3], i/3+1))
		}
		return argChoice("position", 7, argNames(names...)...)
	}()
)

// SerialCommands is Table 3.1-2.
var SerialCommands = []*SerialCommand{
	commandSerial(0x1000, 24, "yx-defl", "Sets the X deflection DAC", argSigned("")),
	commandSerial(0x2000, 25, "yy-defl", "Sets the Y deflection DAC", argSigned("")),
	commandSerial(0x3000, 26, "yx-base", "Sets the first X deflection", argSigned("32 to a diode")),
	commandSerial(0x4000, 27, "yy-base", "Sets the first Y deflection", argSigned("256 to a diode's height")),
	commandSerial(0x5000, 28, "yx-pitch", "Scales the X deflection", argBits("value", 12, "DAC counts to a diode, times 64")),
	commandSerial(0x6000, 29, "yy-pitch", "Scales the Y deflection", argBits("value", 12, "DAC counts to a diode's height, times 8")),
	commandSerial(0x7000, 30, "yhvdac", "Sets the high voltage DAC", argBits("value", 12, "Its low ten bits count; 943 gave 22.8 kV")),

	commandData(0x8000, 0, 1, "yramaddr", "Sets the address for ystrwrd", argHex("address", 16, "")),
	commandSerial(WordData, 1, "ydata", "Gives the next byte to a data command that was sent as a word", argHex("byte", 8, "")),
	commandData(0x8200, 2, 1, "yscidmp", "Says what memory a dump sends",
		argHex("address", 16, "0xA000, less twice the words for a science header"), argNumber("words", 16, 1, 965, "In a line"), argBits("lines", 16, "In a frame")),
	commandData(0x8300, 4, 1, "ytaracq", "Sets the window of counts for the firmware's search", argOptional(0xFFFF, argBits("max", 16, "")), argBits("min", 16, "")),
	commandData(0x8400, 6, 2, "ydiscadr", "Picks the channel for ydisc, or sets every discriminator", argChannel, argOptional(0, argNumber("value", 16, 0, 255, "For all"))),
	commandData(0x8500, 8, 1, "ylivetym", "Sets the live time; 0 means 65536", argTicks("ticks")),
	commandData(0x8600, 10, 1, "ydeadtym", "Sets the dead time; 0 means 65536", argTicks("ticks")),
	commandData(0x8700, 12, 2, "ychnlen", "Enables or disables a diode", argChannel, argChoice("state", 16, dict.OffOn...)),
	commandData(0x8800, 14, 1, "yrejlim", "Sets the most counts that an integration may have", argBits("limit", 16, "0 turns the adder off; 65535 rejects nothing")),
	commandData(0x8900, 16, 1, "yacqlim", "Sets the count in any word above which the acquisition ends", argBits("limit", 16, "")),
	commandSerial(0x8A00, 18, "ystrwrd", "Stores the next command words in memory", argBits("words", 8, "")),
	commandData(0x8B00, 22, 3, "ymechcal", "Sets an entry of a mechanism's encoder map",
		argChoice("mechanism", 16, argMechanism.States...), argNumber("position", 16, 1, 48, ""), argHex("code", 16, "")),
	commandData(0x8C00, 23, 2, "ysync", "Says when a synchronous start comes", argOptional(0, argTicks("delay")), argNumber("minor_frame", 16, 0, 119, "")),
	commandData(0x8D00, 59, 1, "ysciaddr", "Sets where science data is stored", argHex("address", 16, "")),

	commandSerial(0x9000, 31, "ydisc", "Sets one discriminator, and moves on to the next", argBits("value", 8, "")),
	commandSerial(0x9100, 32, "yrefdac", "Sets the discriminators' reference", argBits("value", 8, "")),
	commandSerial(0x9200, 33, "yfocus", "Sets the focus trim", argBits("value", 8, "")),
	commandSerial(0x9300, 38, "yffcal", "Switches the flat-field LED", argChoice("state", 8, dict.OffOn...)),

	commandSerial(0xA000, 34, "yentrnc", "Moves the door", argChoice("position", 8, argNames("open", "closed")...)),
	commandSerial(0xA100, 35, "yaper", "Moves the aperture wheel", argBackward, argAperture),
	commandSerial(0xA200, 36, "yplzr", "Moves the polarizer", argBackward, argPolarizer),
	commandSerial(0xA300, 37, "yfilter", "Moves the grating wheel", argBackward,
		argNumber("position", 7, 1, 10, "Side B: H27, H19, H57, H13, H40, L15, L65, PRI, H78, CAM; side A has them five places on")),
	commandSerial(0xA400, 87, "ymchreg", "Sets the phases of a motor", argMechanism, argHex("phases", 4, "")),
	commandSerial(0xA500, 56, "ymchstep", "Moves a motor by 2 to the power n steps", argMechanism, argBackward, argBits("n", 4, "15 stops it")),

	commandSerial(0xB000, 39, "yx-step", "Sets the X steps to a diode", argCount("0 means 256")),
	commandSerial(0xB100, 40, "yxfilw", "Sets the width of the search's X filter", argBits("width", 8, "")),
	commandSerial(0xB200, 41, "yinit", "Says what ybegac prepares",
		argFlag("resume", "Nothing: it carries on where it was"), argFlag("keep_slices", "Leaves the slice table"),
		argFlag("keep_y", "Leaves the Y deflection table"), argFlag("keep_x", "Leaves the X deflection table"), argFlag("hysteresis", "Runs the degaussing pattern")),
	commandSerial(0xB300, 42, "y1stchnl", "Sets the first channel", argBits("pair", 8, "Half its number")),
	commandSerial(0xB400, 43, "yints", "Sets the integrations at each X step", argCount("0 means 256")),
	commandSerial(0xB500, 66, "yy-rnge", "Sets the range of the Y steps", argBits("value", 8, "8 to a diode's height")),
	commandSerial(0xB600, 45, "yout-clr", "Sets the readouts before memory is cleared", argCount("0 means for ever")),
	commandSerial(0xB700, 46, "ytamod", "Says how the firmware searches",
		argFlag("filter", "Smooths the map"), argFlag("fix", "Corrects for samples that were missed"),
		argFlag("keep_y", "Leaves the Y kernel"), argFlag("keep_x", "Leaves the X kernel"), argFlag("double_buffer", "Writes the result after the reject array"),
		argFlag("spare", ""), argFlag("upper_edge", "Takes the diodes' upper edge, not the lower"), argFlag("edge", "Finds an edge in Y, not the middle")),
	commandSerial(0xB800, 47, "yy-step", "Sets the Y steps", argCount("0 means 256")),
	commandSerial(0xB900, 48, "yyfilw", "Sets the width of the search's Y filter", argBits("width", 8, "")),
	commandSerial(0xBA00, 49, "yacqmode", "Sets the instrument modes",
		argFlag("synchronous", "Starts when ysync says"), argFlag("time_tag", "Counts the clock up to the first pulse"),
		argOptional(1, argFlag("reject", "Counts a noisy integration in the reject array; off tries it again")), argFlag("target", "Searches the map when it is done"),
		argOptional(1, argFlag("double", "Adds the channels in 32 bits, not 16")), argFlag("polarizer", "Turns the waveplate for each slice")),
	commandSerial(0xBB00, 50, "ychnls", "Sets how many channels are read", argBits("pairs", 8, "Half their number; 0 means all 512")),
	commandSerial(0xBC00, 51, "yovrscan", "Sets the diodes that each element is seen by", argCount("0 means 256")),
	commandSerial(0xBD00, 68, "yslices", "Sets the slices", argCount("0 means 256")),
	commandSerial(0xBE00, 53, "yclears", "Sets the memory clears of an acquisition", argCount("0 means for ever")),
	commandSerial(0xBF00, 54, "yptrnout", "Sets the patterns to a readout", argCount("0 means 256")),

	commandSerial(0xC000, 52, "yram-map", "Puts a page of RAM at an address", argNumber("physical", 4, 0, 7, ""), argNumber("logical", 4, 0, 7, "0 is at 0x8000")),
	commandSerial(0xC100, 44, "ystopdmp", "Stops a dump, and turns automatic dumps off"),
	commandSerial(0xC200, 55, "ymemchk", "Fills science memory with a byte", argHex("pattern", 8, "")),
	commandSerial(0xC300, 58, "ykpalved", "Lets the firmware go safe by itself", argChoice("state", 8, dict.OffOn...)),
	commandSerial(0xC400, 57, "ysderase", "Clears 0xA000 to 0xFFFF"),
	commandSerial(0xC500, 70, "ysciact", "Starts a dump, or turns automatic dumps on or off",
		argOptional(1, argFlag("dump", "Dumps now")), argOptional(1, argFlag("automatic", "Dumps at each readout"))),
	commandSerial(0xC600, 71, "ykey", "Gives FORTH a character: 0x0D ends a line, 0x03 stops a program, and 0x06 is the keep-alive", argOptional(6, argHex("key", 8, ""))),
	commandSerial(0xC700, 83, "yddchk", "Checks every discriminator DAC, deaf to commands for 2 s"),
	commandSerial(0xC800, 84, "yefill", "Samples all the serial telemetry into the log"),
	commandSerial(0xC900, 85, "ypause", "Pauses or resumes the acquisition", argOptional(1, argChoice("state", 8, dict.OffOn...))),
	commandSerial(0xCA00, 86, "yrandom", "Fills science memory with a pseudo-random sequence", argOptional(0, argBits("seed", 8, ""))),
	commandSerial(0xCB00, 88, "yta", "Searches the map that is in memory"),
}
