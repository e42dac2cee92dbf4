package format

import "github.com/flatsat-sim/flatsat/sim/dict"

const engLastNumber = 1999

func engCommands() []*dict.Command {
	mapNumber := rangeArg("map", 8, 0, EngMaps-1, "As loaded: 0 anomaly, 1 launch phase I, 2 maneuver, 3 cruise and orbit")
	user := choice("user", 8, MemoryUsers, "")
	address := hexArg("address", 16, "In words, which have 16 bits in AACS and 8 elsewhere")
	channel := rangeArg("channel", 16, 0, engLastNumber, "An E-number, without its leading zeros")
	return []*dict.Command{
		command(0x10, "6MROH", "Reads out memory in place of variable packets 1 to 7", dict.Assumed("the name and the arguments are inferred; GLL-3-280, §A2.3 has only the function"),
			user, address, rangeArg("blocks", 16, 0, 4096, "How many, of 32 bytes each; 0 stops a readout"),
			choice("rate", 8, dict.Enumerate("EHR", "ESS", "ELS", "EXS"), "A block stays for 1, 30, 120 or 600 minor frames: one frame of 1200, 40, 10 or 2 bit/s")),
		command(0x11, "load_memory", "Writes a word of a bus user's memory", dict.Assumed("a command of ours, since GLL-3-280 covers only telemetry and a readout needs something to show"), user, address, hexArg("value", 16, "")),
		command(0x12, "select_map", "Chooses the commutation map, from the next RIM", ourForm("§3.9.2.2.3"), mapNumber),
		command(0x13, "change_map", "Puts a variable packet in a map, from the next RIM in which that is used, and ends its single-identifier mode", ourForm("§3.9.2.2.4"),
			mapNumber, rangeArg("position", 8, 1, EngPackets, "Its place in the variable area"), choice("packet", 8, dict.Enumerate(engPacketNames...), ""),
			dict.Default(0, choice("timing", 8, dict.Enumerate("A", "B", "C", "D", "E", "F", "G", "H", "I"), "When it is sampled, by Table A2.2.5"))),
		command(0x14, "reload_map", "Loads a map again as it was at the start, with sequence number 0", ourForm("§3.9.2.2.4"), mapNumber),
		command(0x15, "single_identifier", "Changes a map so that one channel fills the variable area, and chooses that map", ourForm("§A2.2.13.1"), channel, dict.Default(1, mapNumber)),
		command(0x16, "flood_channel", "Chooses one of the six AACS channels of flood mode", ourForm("§A2.2.13.2"), rangeArg("slot", 8, 1, FloodChannels, ""), channel),
		command(0x17, "start_flood", "Collects those channels in every RTI into the memory of bum1a_1a, from address 0", ourForm("§A2.2.13.2"),
			dict.Default(floodFrames, rangeArg("frames", 8, 1, floodFrames, "For how many minor frames"))),
	}
}

var engineeringPart = part{
	records: []*dict.Record{EngineeringRecord, ReadoutRecord}, commands: append(engCommands(), powerCommand), signals: engSignals(), settings: engMapSettings(),
	constants: append([]dict.Constant{
		dict.Rule("order of the decks", "HLM: N1F, N1S. LLM 1: S1S, S2S, T1S, T2S, N1D. AACS: T1D, T2D, T3D, N1D, N2D, then six bytes of 0",
			"GLL-3-280, Figures A2.2.4 to A2.2.10 are lost, with most of a page of Figure A2.2.19; this is the order in which the decks are listed"),
		dict.Rule("kinds of channel", "hardware if Table A2.2.10 has it: digital below tree position 10 hex, a temperature from 50, and otherwise analog",
			"GLL-3-280, Table A2.2.8, with the titles, ranges and kinds, is lost"),
		dict.Rule("default channel values", "unless they follow something on board, analog, temperature and AACS channels drift about a level of their own, status words show S-band on a low-gain antenna, and software channels are 0",
			"GLL-3-280, Table A2.2.8 is lost"),
		dict.Rule("software channels in packets", "are held as in the fixed area", "GLL-3-280, Table A2.2.5 is taken to time the tree switches"),
		dict.Rule("map sequence number", "goes from 7 to 1, so that 0 always means a map as loaded; any write or upset in a stored map is a change",
			"GLL-3-280, §3.9.2.2.4 does not say what follows 7"),
		dict.Rule("stored maps", "32 bytes each from 0x7000 of hlm1a: a packet's number and timing for each position, then 1 and an E-number for a single identifier",
			"GLL-3-280, §A2.3.1.3.2 asks only for a known place"),
		dict.Rule("command buffer", "a ring from 0x7080 of hlm1a, with the first four bytes of each command that is carried out; its next place is the sum of the four counts of commands, modulo 16",
			"GLL-3-280, §3.5.3.2.2 gives it no place, and which commands went on to other subsystems is not public"),
		dict.Rule("uplink messages", "each uplink unit, or each header with its data frames, is a message that both strings hear, numbered from 1; a wrong length is a start word error, and a wrong check byte a frame error",
			"the form of a message is not public"),
		dict.Rule("flood buffer", "61 words for each minor frame: the RIM count's low byte and the MOD91 count, then six channels for each RTI; at first E-1417 to E-1421 and E-1293",
			"GLL-3-280, §A2.2.13.2 gives only the sizes"),
		dict.Rule("memories", "each has 65,536 words, which until written are 0, or in DDS and EPD the exclusive-or of their address's two bytes; the two codes of a BUM reach one memory; an upset's address is a user's code × 0x10000 plus a word's, or a word's in hlm1a",
			"the memories' sizes and contents are not public"),
		dict.Rule("readout sampling", "a block is taken 500 ms into its first minor frame", "GLL-3-280, §A2.3.4 allows any time from 476⅔ to 533⅓ ms"),
		dict.Rule("critical controllers' registers", "are the first bytes of their memories: bank A from 0 and bank B from 8 in crc1a and crc1b, and from 0 in crc2a and crc2b; a load that their write protection bars is refused, and sets the module's error bit",
			"GLL-3-280, Table A2.2.9 numbers the registers, but gives no addresses or commands"),
		dict.Rule("backup multiplexer", "its eight measurements read 128, 0, 255, 96, 0, 170, 0 and 0 DN", "GLL-3-280, Table A2.2.7 names them, but gives no levels"),
	}, powerRules...),
}
