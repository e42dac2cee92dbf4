package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// The sizes of the stores for commands.
const (
	DACSlots         = 8
	Sequences        = 4
	SequenceMessages = 32
)

func leftTo290(what string) dict.Source {
	return dict.Assumed("GLL-3-280, §3.5.3.2 accounts for " + what + ", and leaves the commands to GLL-3-290, which is not public")
}

var uplinkPart = func() part {
	dacs := leftTo290("delayed-action commands")
	sequences := leftTo290("stored sequences")
	commands := dict.Default(1, rangeArg("commands", 4, 1, 15, "How many follow as its data frames"))
	number := dict.Default(1, rangeArg("number", 6, 0, 63, "Its message number, which names its slot. Only 1 to 8 are valid"))
	sequence := dict.Default(1, rangeArg("sequence", 4, 1, Sequences, "Which of the stored sequences"))
	return part{
		commands: []*dict.Command{
			command(0xE0, "dac_at", "Opens a delayed-action message: the next commands are kept, and carried out at a time on the clock", dacs,
				commands, number, rangeArg("rim", 24, 0, 1<<24-1, "The RIM count then"), dict.Default(0, rangeArg("mod91", 7, 0, FramesPerRIM-1, "The MOD91 count then"))),
			command(0xE1, "dac_after", "Opens a delayed-action message, for a time that is counted from now", dacs,
				commands, number, rangeArg("frames", 24, 0, 1<<24-1, "In minor frames, of which a minute has 90")),
			command(0xE2, "dac_cancel", "Empties a slot whose commands are still waiting", dacs, rangeArg("number", 8, 1, DACSlots, "The slot")),
			command(0xE3, "sequence_message", "Opens a message of a sequence: the next commands are kept as one of its elements. If the sequence was whole, a new one takes its place", sequences,
				commands, sequence, rangeArg("number", 6, 1, SequenceMessages, "Its message number, which names the element"),
				dict.Default(0, rangeArg("after", 24, 0, 1<<24-1, "The minor frames from the sequence's start to the element"))),
			command(0xE4, "sequence_end", "The terminator of a sequence's messages. It lists those that are missing, which can then be sent again before another terminator", sequences,
				sequence, rangeArg("messages", 6, 1, SequenceMessages, "How many the sequence has")),
			command(0xE5, "sequence_start", "Runs a whole sequence, from its beginning even if it is running. A sequence may start another, or itself", sequences,
				sequence, dict.Default(1, rangeArg("after", 24, 1, 1<<24-1, "In how many minor frames"))),
			command(0xE6, "sequence_stop", "Stops a sequence, which stays loaded", sequences, sequence),
			command(0xE7, "testbed_request", "Stands for a subsystem that asks the CDS to act. An alarm also stops every sequence, and chooses commutation map 0",
				dict.Assumed("GLL-3-280, §3.5.3.2.2 counts the commands that alarms and power codes cause, and §3.9.2.2.3 gives the map; the flown responses are not public"),
				choice("kind", 4, dict.Enumerate("alarm", "power_code"), ""), dict.Default(0, rangeArg("sequence", 4, 0, Sequences, "The one that is run in response; 0 for none"))),
			command(0xE8, "testbed_unlock", "Has the command detector lose its lock, so that nothing is received for a time",
				dict.Assumed("GLL-3-280, §3.5.3.2.1 counts the changes of lock, and no radio is modelled that would cause one"), rangeArg("frames", 16, 1, 5460, "For how many minor frames")),
		},
		settings: []dict.Setting{
			setting("message_timeout", FramesPerRIM, 1, 1<<24-1, dict.Assumed("a message that has lost a data frame must end some time, and GLL-3-280 does not say when"),
				"How many minor frames an open message waits for its next data frame, before it is rejected"),
		},
		constants: []dict.Constant{
			dict.Rule("messages of several frames", "a header names how many commands follow it; the message is rejected whole if one of them is wrong or late, or if another header comes first; "+
				"the commands after a rejected header are thrown away, unless its check byte was wrong", "GLL-3-280, §3.5.3.2.1 tells of data frames, and not of their form"),
			dict.Rule("delayed-action commands", "eight slots, named by the message number; their commands are counted with those of stored sequences; they follow the clock when it jumps",
				"GLL-3-280, §3.5.3.2.1 gives the three reasons for rejecting one, and neither the number of slots nor what makes a message number invalid"),
			dict.Rule("stored sequences", "four, of up to 32 messages; they keep their pace when the clock jumps; within a minor frame the slots go first, and then the sequences by number",
				"GLL-3-280, §3.5.3.2 gives neither their size nor their timing"),
			dict.Rule("stored commands and a reset", "a reset empties the slots and stops the sequences, which stay loaded unless the memory is lost", "GLL-3-280, §3.9.21 says only that telemetry restarts"),
		},
	}
}()
