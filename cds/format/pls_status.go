package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// PLSUsualBias is the detectors' bias step until one is commanded.
const PLSUsualBias = 20

// plsByte returns the offset of a byte of the block that opens a frame's floating area. The tables count those from 1.
func plsByte(n int) int { return 8 * (PLSFloating + n - 1) }

func plsModeRows(first int, id int64, analyzer string) []dict.Field {
	at := func(n int) int { return 8*PLSSection + plsByte(first+n-1) }
	return []dict.Field{
		framingByte(at(1), id, "mode_block_"+analyzer, "The identifier of a mode sequencing block"),
		framingByte(at(2), PLSSpins+1, "mode_size_"+analyzer, "Its size"),
		dict.Structural(dict.Times(PLSSpins, 8, statusRow(at(3), 8, plsModes, "modes_"+analyzer, "The analyzer's mode in each spin"))),
		framingByte(at(15), PLSEnd, "mode_end_"+analyzer, "Its end code"),
	}
}

// PLSStatusRecord is Table A2.9.4, and Figure A2.9.3 in the next frame.
var PLSStatusRecord = lpwRecord("pls_status", 2*PLSSection, spec("§A2.9.3.2 and §A2.9.4.1"), "The digital status and the modes, which open a cycle of four RIMs.", append(append([]dict.Field{
	framingByte(plsByte(1), plsStatusBlock, "block", "The block's identifier"),
	framingByte(plsByte(2), 47, "size", "Its size"),
	row(plsByte(3)+1, 7, "step_generators", "A bit for each step generator that is on"),
	row(plsByte(4)+2, 6, "configuration", "Enable bits: buses B and A, adapters beta and alpha, processors 2 and 1"),
	row(plsByte(5), 4, "heaters", "Auxiliary heaters B and A, and supplemental heaters B and A"),
	row(plsByte(5)+4, 4, "supplies", "The supplies that are on: −8, +6, +7.5 and +27 V"),
	row(plsByte(6)+6, 2, "sectoring", "0 if sectors follow the clock, and 1 if they run free"),
	row(plsByte(7), 16, "dump_address", "Of the memory dump"),
	statusRow(plsByte(9), 8, PLSSensors, "peak_sensor", "The sensor with the greatest count in the last spin"),
	row(plsByte(10), 8, "peak_sector", "Its sector"),
	row(plsByte(11), 8, "peak_energy", "Its energy step"),
	row(plsByte(12), 8, "peak_mass", "Its mass step"),
	row(plsByte(13), 8, "commands", "How many the bus adapter has taken"),
	row(plsByte(14)+1, 2, "high_voltage_a", "0 if A's bias is off"),
	row(plsByte(14)+3, 5, "bias_step_a", "A's bias step"),
	row(plsByte(15)+1, 2, "high_voltage_b", "0 if B's bias is off"),
	row(plsByte(15)+3, 5, "bias_step_b", "B's bias step"),
	row(plsByte(16), 8, "invalid_command", "The code of the last invalid command"),
	row(plsByte(17), 8, "invalid_mod91", "Its minor frame"),
	row(plsByte(18), 4, "invalid_rim", "The low bits of its RIM count"),
	row(plsByte(18)+4, 4, "invalid_mod10", "Its real-time interrupt"),
	row(plsByte(19), 8, "invalid_commands", "How many came in the last cycle"),
	row(plsByte(20), 8, "heater_fault_mod91", "The minor frame of the last heater fault"),
	row(plsByte(21), 4, "heater_fault_rim", "The low bits of its RIM count"),
	row(plsByte(21)+4, 4, "heater_fault_mod10", "Its real-time interrupt"),
	row(plsByte(22), 8, "heater_faults", "How many came in the last cycle"),
	row(plsByte(23)+4, 4, "rom_faults", "A bit for each 1024 bytes, the highest first"),
	row(plsByte(24), 8, "low_ram_faults", "A bit for each page from 0x17 down to 0x10"),
	row(plsByte(25), 8, "high_ram_faults", "A bit for each page from 0x1F down to 0x18"),
	row(plsByte(39), 8, "cds_parity_errors", "On the CDS's bus"),
	row(plsByte(40), 8, "pls_parity_errors", "On PLS's own bus"),
	row(plsByte(41), 8, "overflows_a", "How often A's accumulators have overflowed"),
	row(plsByte(42), 8, "overflow_spin_a", "The spin in which they last did"),
	row(plsByte(43), 8, "overflows_b", "How often B's accumulators have overflowed"),
	row(plsByte(44), 8, "overflow_spin_b", "The spin in which they last did"),
	block(plsByte(45), 5, "critical", "The critical telemetry buffer"),
}, plsModeRows(1, PLSModeBlock, "a")...), plsModeRows(16, PLSModeBlock+PLSBlockB, "b")...)...)

// PLSMonitors is how many measurements of Table A2.9.10 an analog block has. B's codes are A's plus PLSMonitorsB.
const (
	PLSMonitors  = 14
	PLSMonitorsB = 0x10
)

// PLSMonitorRecord is an analog sequencing block, and then the analog housekeeping block that it describes.
var PLSMonitorRecord = lpwRecord("pls_monitors", PLSFloating+2*PLSMonitors+5,
	dict.Assumed("PLS's analog blocks are laid out like its others, with 14 of the measurements of GLL-3-280, Table A2.9.10, since Figures A2.9.13 and A2.9.14 are lost"),
	"The analog blocks that end a spin area: A's in odd spins, and B's in even.",
	framingByte(plsByte(1), plsAnalogSequence, "sequence_block", "The sequencing block's identifier"),
	framingByte(plsByte(2), PLSMonitors+1, "sequence_size", "Its size"),
	dict.Structural(dict.Times(PLSMonitors, 8, row(plsByte(3), 8, "measurement", "The codes of the measurements: from 0 for A, and from 16 for B"))),
	framingByte(plsByte(17), PLSEnd, "sequence_end", "Its end code"),
	framingByte(plsByte(18), plsAnalogBlock, "block", "The housekeeping block's identifier"),
	framingByte(plsByte(19), PLSMonitors, "size", "Its size"),
	monitorByte(plsByte(20), 0, 2600, "V", "analyzer_voltage", "The energy analyzer's high voltage"),
	monitorByte(plsByte(21), 0, 3800, "V", "bias", "The detector bias"),
	monitorByte(plsByte(22), 0, 150, "mA", "magnet_current", "Of the composition analyzer"),
	monitorByte(plsByte(23), 0, 200, "mA", "supply_current", "Of the low-voltage supply"),
	monitorByte(plsByte(24), 0, 20, "mA", "analyzer_current", "Of the energy analyzer"),
	monitorByte(plsByte(25), 0, -10, "V", "supply_minus_8v", "The −8 V supply"),
	monitorByte(plsByte(26), 0, 8, "V", "supply_5v", "The +5 V supply"),
	monitorByte(plsByte(27), 0, 8, "V", "supply_6v5", "The +6.5 V supply"),
	monitorByte(plsByte(28), 0, 10, "V", "supply_7v5", "The +7.5 V supply"),
	monitorByte(plsByte(29), 0, 15, "V", "supply_10v", "The +10 V supply"),
	monitorByte(plsByte(30), 0, 40, "V", "supply_27v", "The +27 V supply"),
	monitorByte(plsByte(31), 0, 5, "V", "cover", "0 V when the cover is deployed, and 3 V when closed"),
	monitorByte(plsByte(32), -78, 100, "°C", "temperature", "At the transducer"),
	monitorByte(plsByte(33), 0, 30, "mA", "bias_current", "Of the detector bias"),
)
