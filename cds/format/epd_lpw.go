package format

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// epdRateWords is Table A2.6.7: the 40 words of an even packet and of an odd one. A star is a place for singles.
var epdRateWords = [2][]string{
	strings.Fields("e0 e1 a0 a1 a2 e2 e3 f0 f1 a3 a4 a5 a6 a7 f2 f3  ce2 ce3 ce1 cp1  e0 e1 a0 a1  cp2 cp3 ch0 ch1  a8 dc0 dc1 dc2 dc3 b0  b1 b2  ca1 ca3 ca4 cm1"),
	strings.Fields("e0 e1 a0 a1 a2 e2 e3 f0 f1 a3 a4 a5 a6 a7 f2 f3  cm3 cm4 cm5 cn1  e0 e1 a0 a1  ch2 ch3 ch4 ch5  *  *   *   *   ca0 ca2 *  *   cm0 cm2 cn0 *"),
}

// EPDSingles names the channels in those places: in format L, in J and in J′.
var EPDSingles = [3][]string{
	strings.Fields("ks  jb  fb1 as ls ja jc"),
	strings.Fields("eb1 eb2 fb2 as bs cs ds"),
	strings.Fields("kp  eb2 fb1 as bs ja jc"),
}

// EPDChannel is a count rate.
type EPDChannel struct {
	Name string
	// Samples is how many times in a minor frame it is counted. In says, of even and odd packets, which have a field for it.
	Samples time.Duration
	In      [2]bool
}

// EPDChannels lists them all, with the singles last.
var EPDChannels = func() (all []EPDChannel) {
	for _, name := range slices.Concat(epdRateWords[0], epdRateWords[1], slices.Concat(EPDSingles[:]...)) {
		if name != "*" && !slices.ContainsFunc(all, func(c EPDChannel) bool { return c.Name == name }) {
			even, odd := len(epdPlaces(0, name)), len(epdPlaces(1, name))
			all = append(all, EPDChannel{Name: name, Samples: time.Duration(max(even, 1)), In: [2]bool{even > 0, odd > 0}})
		}
	}
	return all
}()

func epdPlaces(odd int, name string) (at []int) {
	for word, n := range epdRateWords[odd] {
		if n == name {
			at = append(at, 208+10*word)
		}
	}
	return at
}

// epdCode is a count whose greatest exponent marks a plain mantissa.
func epdCode(name string, exponent, mantissa int, s dict.Source) *dict.Code {
	plain := int64(1)<<exponent - 1
	hidden := int64(1) << mantissa
	return &dict.Code{
		Name: name, Mantissa: mantissa, Max: (2*hidden - 1) << (plain - 1), Below: 1 / float64(hidden), Source: s,
		Formula: fmt.Sprintf("E = code >> %d, M = code & %d; M if E is %d, else (%d + M) × 2^E", mantissa, hidden-1, plain, hidden),
		Expand: func(code int64) int64 {
			if code>>mantissa == plain {
				return code % hidden
			}
			return (hidden + code%hidden) << (code >> mantissa)
		},
	}
}

var (
	epdRateCode     = epdCode("EPD 24 to 10", 4, 6, spec("§A2.6.7"))
	epdSpectrumCode = epdCode("LEMMS PHA", 3, 5, spec("Table A2.6.5"))
)

// EPDEventChannels names the rate channel codes of Table A2.6.4.
var EPDEventChannels = []dict.State{
	{Value: 0, Name: "cm5"}, {Value: 1, Name: "cn0"}, {Value: 2, Name: "cn1"}, {Value: 3, Name: "ch5"}, {Value: 4, Name: "ch2"}, {Value: 5, Name: "ch3"}, {Value: 6, Name: "ch4"},
	{Value: 8, Name: "cm2"}, {Value: 9, Name: "cm3"}, {Value: 10, Name: "cm4"}, {Value: 12, Name: "ca2"}, {Value: 13, Name: "ca3"}, {Value: 14, Name: "ca4"},
}

// EPDIndex returns the synchronization index, which is the MOD91 count, from a packet's own counters (Table A2.6.2).
func EPDIndex(packet []byte) int64 {
	return (7*int64(packet[8]&15) + int64(packet[8]>>4&7) + 2) % FramesPerRIM
}

// EPDParity returns the exclusive-or of a packet's bytes, which is 0 if it is sound.
func EPDParity(packet []byte) (x byte) {
	for _, b := range packet {
		x ^= b
	}
	return x
}

func epdWhen(field string, in []int64, f dict.Field) dict.Field {
	f.When = &dict.Condition{Field: field, In: in}
	return f
}

func epdMotor(offset int) []dict.Field {
	return []dict.Field{
		row(offset, 1, "scan_error", "1 if the motor has seen an error"),
		row(offset+1, 1, "fast_scan_aborted", "1 if a fast scan was given up"),
		row(offset+2, 1, "emergency_count", "1 if the next five bits are a count of emergency steps"),
		row(offset+3, 1, "clockwise", "The motor's direction; 1 is towards sector 7"),
		row(offset+4, 1, "on_centerline", "1 if it is at a sector's centre"),
		row(offset+5, 3, "sector", "Its position"),
	}
}

func epdFlags(offset int) []dict.Field {
	return []dict.Field{
		row(offset, 1, "cms_alternating", "1 if CMS alternates its modes"),
		row(offset+1, 1, "power_interrupted", "1 if power was lost of late"),
		row(offset+2, 1, "bus_parity_error", "1 if the bus adapter saw one"),
		row(offset+3, 1, "resynchronized", "1 if EPD has just fallen in with the CDS's clock again"),
		row(offset+4, 1, "ceased", "1 if the scan has been stopped"),
		row(offset+5, 1, "moving", "1 if the motor moved in this minor frame"),
		row(offset+6, 1, "singles_j", "0 if the singles are in format L"),
		row(offset+7, 1, "j_prime", "1 in mode J′, when the CMS channels are the primed ones"),
	}
}

func epdCommands(offset int) dict.Field {
	return row(offset, 8, "commands", "Commands carried out, modulo 256")
}

func epdOpcode(offset int) dict.Field { return row(offset, 8, "opcode", "That of the last command") }

func epdDwell(offset int) dict.Field {
	return row(offset, 8, "dwell", "The time in each sector, in units of two minor frames")
}

func epdPulseHeights(offset int) []dict.Field {
	return []dict.Field{
		row(offset, 8, "delta_ej", "A CMS event's pulse height in J"), row(offset+8, 8, "delta_ek", "That in K"), row(offset+16, 8, "time_of_flight", "Its time of flight"),
	}
}

// epdHousekeeping is Table A2.6.1.
func epdHousekeeping() (fields []dict.Field) {
	at := func(index int64, rows ...dict.Field) {
		for _, f := range rows {
			fields = append(fields, epdWhen("index", []int64{index}, f))
		}
	}
	whole := func(index int64, name, doc string) { at(index, row(0, 8, name, doc)) }
	limits := func(index int64, name, what string) {
		whole(index, name+"_upper_alarm", "The upper alarm limit of "+what)
		whole(index+1, name+"_lower_alarm", "The lower one")
	}
	same := dict.Assumed("a straight line over the log amplifier's range, which is the only one in GLL-3-280, Table A2.6.1")
	temperature := func(index int64, name, what string) {
		at(index, scaled(-171, 240.0/255, "°C", same, row(0, 8, name+"_temperature", "Of "+what)))
	}

	temperature(2, "motor", "the motor housing")
	whole(3, "motor_status", "The same bits as the first byte of digital status")
	at(4, row(0, 1, "emergency_mode", "1 for one step a trigger"), row(1, 1, "open_loop", "1 in open loop"), row(2, 1, "modified_scan", "1 for a modified or limited scan"),
		row(3, 1, "fast_scan", "1 for a fast scan"), row(4, 1, "go_to", "1 if the motor has been sent to a sector"), row(5, 3, "go_to_sector", "That sector"))
	at(5, row(0, 1, "alternate_step_rate", "1 for 60 steps a second, not 50"), row(1, 3, "ccw_end", "The sector that ends a counterclockwise scan"),
		row(4, 1, "chicken_mode", "1 in that mode"), row(5, 3, "cw_end", "The sector that ends a clockwise scan"))
	whole(8, "invalid_motor_commands", "How many have come")
	at(9, row(2, 5, "step_count", "The motor's steps"), row(7, 1, "cease_scan", "1 if the scan has been stopped"))
	temperature(10, "lemms", "the LEMMS telescope")
	whole(11, "invalid_bus_commands", "How many have come")
	whole(14, "dump_page", "The high byte of the memory dump's address")
	at(15, epdDwell(0))
	temperature(16, "cms", "the CMS telescope")
	whole(17, "supervisory_errors", "Parity errors on the supervisory bus")
	whole(20, "checksum_end_high", "The high byte of the memory checksum's upper limit")
	whole(21, "checksum_end_low", "Its low byte")
	temperature(22, "electronics", "the main electronics")
	whole(23, "memory_checksum", "Of the memory between the limits")
	whole(26, "checksum_start_high", "The high byte of the lower limit")
	whole(27, "checksum_start_low", "Its low byte")
	whole(28, "current", "The input current, uncalibrated")
	whole(29, "transaction_errors", "Supervisory bus parity errors during EPD's own transactions")
	whole(35, "switches_1", "Power to the LEMMS amplifiers E2, D, C, E1, A, F2, F1 and B, from the top bit")
	temperature(40, "log_amplifier", "the log amplifier")
	whole(41, "switches_2", "Spare, calibrator, PHA, TOF, CMS, high bias, TOVR RL and LEMMS A bias")
	whole(47, "switches_3", "LEMMS -10 V, motor, motor RAM exchanged, loading, reset, spare, and high thresholds for E1 and A1")
	limits(50, "current", "the input current")
	whole(53, "switches_4", "TOF condition off, veto override, JA00, analog L, Jc, Jb and Ja, and prime select")
	limits(56, "motor", "the motor's temperature")
	limits(62, "lemms", "LEMMS's temperature")
	at(65, row(7, 1, "monitor", "1 if the internal monitor is enabled"))
	limits(68, "cms", "CMS's temperature")
	limits(74, "electronics", "the electronics' temperature")
	limits(80, "plus_10v", "the +10 V supply")
	whole(86, "pha_control", "Spare, output normal, priority override, reset, two bits of LEMMS detector or priority, read inactive, and CMS mode")
	for i, name := range EPDSupplies {
		if name != "" {
			whole(34+6*int64(i), name, "That supply, uncalibrated")
		}
	}
	var indexes, voltages []int64
	for index := int64(6); index <= 84; index += 6 {
		indexes = append(indexes, index)
		voltages = append(voltages, index+1)
	}
	return append(fields,
		epdWhen("index", indexes, row(0, 8, "autocal_index", "Which gain voltage is in the next packet")),
		epdWhen("index", voltages, scaled(0, 0.02, "V", spec("Table A2.6.1"), row(0, 8, "autocal_voltage", "The autocalibrator's gain control voltage"))))
}

// EPDSupplies names the voltages at every sixth index from 34. A temperature takes the second place.
var EPDSupplies = []string{"plus_60v", "", "minus_15v", "plus_10v", "plus_6v", "plus_3v", "minus_3v", "minus_6v", "minus_10v"}

// EPDRecord is Figure A2.6.1.
var EPDRecord = lpwRecord("epd", 76, spec("§A2.6"), "An energetic particle detector packet. A channel that comes in every other packet is counted over two minor frames.", func() []dict.Field {
	fields := slices.Concat(
		[]dict.Field{dict.Derived(0, "index", "", "The synchronization index: the MOD91 count, from mod7 and mod13")},
		epdHousekeeping(),
		epdMotor(8),
		[]dict.Field{
			row(16, 8, "dump", "A byte of memory"),
			row(24, 8, "dump_address", "The low byte of its address"),
			epdCommands(32),
			dict.Structural(row(40, 8, "parity", "The exclusive-or of all the other bytes")),
			epdOpcode(48),
		},
		epdFlags(56),
		[]dict.Field{
			row(64, 1, "odd", "1 in an odd packet"),
			row(65, 3, "mod7", "Counts packets"),
			dict.Structural(row(68, 4, "mod13", "Counts the cycles of mod7")),
			epdWhen("mod7", []int64{0}, dict.Field{Name: "spectrum_start", Bit: 72, Width: 8, Count: 12, Code: epdSpectrumCode, Unit: "counts", Doc: "Bins 1 to 12 of the LEMMS spectrum"}),
			{Name: "spectrum", Bit: 168, Width: 8, Count: 5, Code: epdSpectrumCode, Unit: "counts", Doc: "Five bins of it, from number 13 + 5 × mod7"},
		})
	for _, f := range append(epdPulseHeights(72),
		row(96, 2, "j_detector", "0 for Jc, 1 for Jb and 3 for Ja"), row(98, 2, "priority", "The last priority sent, less 1"),
		dict.Field{Name: "event_channel", Bit: 100, Width: 4, States: EPDEventChannels, Doc: "The event's rate channel. With no event, all four bytes are 0"},
	) {
		fields = append(fields, epdWhen("mod7", []int64{1, 2, 3, 4, 5, 6}, dict.Times(3, 32, f)))
	}
	for _, c := range EPDChannels {
		f := dict.Field{Name: c.Name, Width: 10, Code: epdRateCode, Unit: "counts", Doc: "The rate channel " + strings.ToUpper(c.Name)}
		switch even, odd := epdPlaces(0, c.Name), epdPlaces(1, c.Name); {
		case c.Samples > 1:
			f.At = even
			f.Doc += ", in each half of the minor frame"
		case c.In[0] && c.In[1]:
			f.Bit = even[0]
		case c.In[0]:
			f = epdWhen("odd", []int64{0}, f)
			f.Bit = even[0]
		case c.In[1]:
			f = epdWhen("odd", []int64{1}, f)
			f.Bit = odd[0]
		default:
			continue
		}
		fields = append(fields, f)
	}
	return append(fields, epdWhen("odd", []int64{1}, dict.Field{
		Name: "singles", At: epdPlaces(1, "*"), Width: 10, Code: epdRateCode, Unit: "counts",
		Doc: "In format L: KS, JB, FB1, AS, LS, JA, JC. In J: EB1, EB2, FB2, AS, BS, CS, DS. In J′: KP, EB2, FB1, AS, BS, JAP, JCP",
	}))
}()...)
