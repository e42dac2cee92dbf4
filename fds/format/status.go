package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The positions of the command subcom, counted from 0, whose meaning is assumed.
const (
	SubcomLECP      = 1 // it held B802 in flight, which is like the LECP safing command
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
	row(25, 36, "mag_status2", "MAG status 2"),
}

// The status records.
var (
	Status = record("status", 48, flown("618-131, Table A.6-1"), "Instrument status.",
		append(statusWords[:3:3], row(37, 45, "uvsrof", "UVS readout flag: 1 inhibits"), row(46, 48, "pws_status", "PWS status"))...)
	Status7 = record("status7", 112, dict.Assumed("the contents are those of 618-131, §6.4.2; the order is ours"), "Instrument status in VIM-7.",
		append(statusWords[:3:3],
			row(37, 39, "pws_status", "PWS status"),
			row(41, 56, "pra_status", praStatusDoc),
			row(57, 60, "pra_por_count", "PRA power-on resets: the low 4 bits"),
			row(61, 72, "pls_command", "PLS mode command word, less its top 4 bits"),
			row(73, 80, "pls_status", "Status of the PLS scan being sent: 1 is short integration, 2 the second scan, 4 a calibration"),
			row(81, 88, "pls_start_word1", "Its M start word 1: four times the channels skipped"),
			row(89, 96, "pls_start_word2", "Its M start word 2"),
			row(97, 112, "lecp_command", "LECP command word"))...)
	CommandSubcom = record("command_subcom", 80, flown("it repeats every 20 minor frames; the name is from 618-131, §5.7.10"),
		"Five of the 20 instrument command words.",
		derived(0, "first", "", "Position of the first, from 0. Assumed: 1 is LECP, 7 the PRA mode, 8 its configuration, 9 UVS"),
		times(5, 16, row(1, 16, "words", "The words")))
)
