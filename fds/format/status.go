package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The positions of the command subcom, counted from 0, whose meaning is assumed.
const (
	SubcomMAG       = 0
	SubcomLECP      = 1 // it held B802 in flight, which is like the LECP safing command
	SubcomPLS       = 5 // the word of the M mode
	SubcomPRAMode   = 7 // it held 82E3, an entry of Table A.3-1
	SubcomPRAConfig = 8
	SubcomUVS       = 9
)

func commandItems() (items []Item) {
	for frame := range 4 {
		items = append(items, Item{Record: CommandSubcom, Bits: 80, Number: 5 * frame, At: time.Duration(frame) * Duration(Mod60)})
	}
	return items
}

var statusWords = []dict.Field{
	row(1, 12, "crs_status", "CRS status; its top four bits count frames. Assumed: 1 is high voltage off"),
	row(13, 24, "mag_status1", "MAG status 1. Assumed: 1 is a calibration"),
	row(25, 36, "mag_status2", "MAG status 2. Assumed: the low three bits are the range, and 8 is the inboard sensor as primary"),
}

var subcom7 = dict.Assumed("618-131, §6.4.2 and §6.5 list VIM-7's status words; Appendix D is lost, so their order, and which go every 48 s or 384 s, are ours")

// The status records.
var (
	Status = record("status", 48, flown("618-131, Table A.6-1"),
		"Instrument status. In CR5a the time is CRS's; MAG's two words follow by 30 and 32.5 ms, PWS's by 477.5 ms and the UVS flag by 485 ms.",
		append(statusWords[:3:3], row(37, 45, "uvsrof", "UVS readout flag: 1 inhibits"), row(46, 48, "pws_status", "PWS status"))...)
	Status7 = record("status7", 88, subcom7, "Instrument status in VIM-7: the words sent in every frame.",
		append(statusWords[:3:3],
			row(37, 39, "pws_status", "PWS status"),
			row(41, 56, "pra_status", praStatusDoc),
			row(57, 60, "pra_por_count", "PRA power-on resets: the low 4 bits"),
			row(65, 80, "lecp_command", "LECP command word"))...)
	// SlowStatus7 takes the seven PLS status words of §6.4.2 (c) to be the seven in Table A.2-1 that are not samples.
	SlowStatus7 = record("slow_status7", 192, subcom7, "Instrument status in VIM-7: the words sent once in 384 s, with the pls7 record of the same time.",
		row(1, 8, "pls_integration", "PLS integration time word: 0 long, 1 short"),
		row(9, 16, "pls_start_word1", "M start word 1: four times the channels skipped"),
		row(17, 24, "pls_start_word2", "M start word 2"),
		dict.Times(4, 8, row(25, 32, "pls_status", "Status words of M, L, E1 and E2: 1 is short integration, 2 the scan that takes start word 2, 4 a calibration")),
		dict.Times(4, 12, row(57, 68, "pls_commands", "Mode command words of M, L, E1 and E2, less their top 4 bits")),
		row(105, 120, "mag_command", "MAG command word"),
		row(121, 136, "pra_command", "PRA mode command word"),
		row(137, 152, "pra_configuration", "PRA configuration command word"))
	CommandSubcom = record("command_subcom", 80, flown("it repeats every 20 minor frames; the name is from 618-131, §5.7.10"),
		"Five of the 20 instrument command words.",
		dict.Derived(0, "first", "", "Position of the first, from 0. Assumed: 0 is MAG, 1 LECP, 5 PLS, 7 the PRA mode, 8 its configuration, 9 UVS"),
		dict.Times(5, 16, row(1, 16, "words", "The words")))
)
