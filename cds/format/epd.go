package format

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// EPDRates are those of EPD1 in bit/s, by format ID.
var EPDRates = []float64{1: 5, 10, 15, 20, 30, 40}

// The bins of a channel in EPD1, by its resolution. The last of each is the background.
const (
	EPDOmni = 2
	EPDLow  = 7
	EPDHigh = 17
)

// EPDGroup is channels that have the same number of bins.
type EPDGroup struct {
	Bins     int
	Channels []string
}

// EPDMap is a layout of EPD1 (§3.10.5.4.1).
type EPDMap struct {
	Number            int64
	RateBytes, Events int
	Groups            []EPDGroup
}

// EPDMaps holds Map 1 and Map 2.
var EPDMaps = []*EPDMap{
	{1, 401, 10, []EPDGroup{
		{EPDLow, strings.Fields("e0 e2 f1 f3 a0 a3 a5 a7 a8 b0 b1 dc0 dc1 cp2 cp3 ca1 ca3 cm1 cm3 ch0 ch1 ce2")},
		{EPDOmni, strings.Fields("b2 dc2 dc3 ce1 ce3 ca0 ca2 ca4 cm0 cm2 cm4 cm5 cn0 cn1 ch2 ch3")},
		{EPDHigh, strings.Fields("e1 e3 f0 f2 a1 a2 a4 a6 cp1 ch4")},
	}},
	{2, 508, 20, []EPDGroup{
		{EPDLow, strings.Fields("f3 a7 a8 b0 b1 b2 dc0 dc1 dc2 dc3 cp2 cp3 ca1 ca3 ca4 cm1 cm3 cm5 ch0 ch1 ce1 ce2 ce3")},
		{EPDOmni, strings.Fields("ca0 ca2 cm0 cm2 cm4 cn0 cn1 ch2 ch3")},
		{EPDHigh, strings.Fields("e0 e1 e2 e3 f0 f1 f2 a0 a1 a2 a3 a4 a5 a6 cp1 ch4")},
	}},
}

// Field names a channel's field in epd1.
func (m *EPDMap) Field(channel string) string { return fmt.Sprintf("%s_map%d", channel, m.Number) }

// EventBytes returns the size of its event packet: five bytes of status, and three an event.
func (m *EPDMap) EventBytes() int { return 5 + 3*m.Events }

// Interval returns the minor frames in which a rate brings in the data of its two packets.
func (m *EPDMap) Interval(fid int) int64 {
	return int64(math.Round(8 * float64(m.RateBytes+m.EventBytes()) / EPDRates[fid] / Ticks.At(MinorFrame).Seconds()))
}

// EPDBinCode is a bin of EPD1.
var EPDBinCode = &dict.Code{
	Name: "EPD1 bin", Formula: "E = code >> 4, M = code & 15; M if E is 0, else (16 + M) × 2^(E - 1)", Mantissa: 4, Max: 31 << 30, Below: 1.0 / 16,
	Source: dict.Assumed("a float with a hidden bit: five bits of exponent and four of mantissa are published, but the formula is in GLL-3-310, which is not"),
	Expand: func(code int64) int64 {
		if code < 16 {
			return code
		}
		return (16 + code&15) << (code>>4 - 1)
	},
}

var epdMapField = dict.Derived(0, "map", "", "1 or 2, as the packet's size tells")

// The records of EPD1.
var (
	EPD1Record = packetRecord("epd1", EPD1, 508, "Mean count rates by direction, over an interval that starts at its time. A bin that was not looked at is 0.", func() []dict.Field {
		fields := append(make([]dict.Field, 0, 100), epdMapField, dict.Derived(0, "interval", "minor frames", "The length of the interval"))
		bins := map[int]string{EPDOmni: "all directions", EPDLow: "motor sector 1, four quadrants of spin, sector 7", EPDHigh: "four quadrants of spin in each of four bands of motor sectors"}
		for _, m := range EPDMaps {
			offset := 0
			for _, g := range m.Groups {
				for _, channel := range g.Channels {
					fields = append(fields, dict.Field{
						Name: m.Field(channel), Bit: offset, Width: 9, Count: g.Bins, Code: EPDBinCode, Unit: "counts/100 s", When: &dict.Condition{Field: "map", In: []int64{m.Number}},
						Doc:    fmt.Sprintf("%s: %s, and then the background", strings.ToUpper(channel), bins[g.Bins]),
						Source: dict.Assumed("the choice of channels and directions for EPD1's bins is ours, since only their numbers are published"),
					})
					offset += 9 * g.Bins
				}
			}
		}
		return fields
	}()...)

	EPD1EventsRecord = packetRecord("epd1_events", EPD1, 65, "Status at the end of an interval, and CMS events from it. Its time is that of the rates before it.", func() []dict.Field {
		fields := slices.Concat(epdMotor(0), []dict.Field{epdCommands(8), epdOpcode(16)}, epdFlags(24), []dict.Field{epdDwell(32)})
		for _, f := range epdPulseHeights(40) {
			fields = append(fields, upTo(20, 24, "events", f))
		}
		for i := range fields {
			fields[i].Source = dict.Assumed("GLL-3-280, §3.10.5.4.1.2 gives only sizes; these are bytes of the LPW packet")
		}
		return append([]dict.Field{epdMapField, dict.Derived(0, "events", "", "How many places for events it has. One that is not used is all 0")}, fields...)
	}()...)
)

// The ways in which the motor can be commanded.
const (
	EPDScan = iota
	EPDGoTo
	EPDCease
)

var epdPart = part{
	records: []*dict.Record{EPD1Record, EPD1EventsRecord, EPDRecord},
	commands: []*dict.Command{
		command(0x38, "epd_motor", "Makes the motor scan to and fro, go to a sector, or stop where it is. Sector 0 is behind the shield", ourForm("Table A2.6.1"),
			choice("mode", 8, dict.Enumerate("scan", "go_to", "cease"), ""), dict.Default(4, dict.Arg{Param: dict.Param{Name: "sector", Max: 7}, Width: 8})),
		command(0x39, "epd_dwell", "Sets how long the motor stays in each sector", ourForm("Table A2.6.1"),
			dict.Arg{Param: dict.Param{Name: "period", Min: 1, Max: 255, Doc: "In units of two minor frames"}, Width: 8}),
		command(0x3A, "epd_cms", "Chooses the CMS mode, and whether the singles are that mode's or format L", ourForm("Table A2.6.2"),
			choice("mode", 8, dict.Enumerate("j", "j_prime", "alternating"), "With alternating it is J′ in odd RIMs"), dict.Default(1, choice("singles", 8, dict.Enumerate("l", "j"), ""))),
		command(0x3B, "epd_map", "Chooses EPD1's map, from its next interval", dict.Assumed("a command of ours to choose the map; GLL-3-280, §3.10.5.4.1 says only that mode and format decide it"),
			choice("map", 8, dict.Enumerate("by_rate", "map1", "map2"), "By rate is Map 2 from 20 bit/s up")),
		command(0x3C, "epd_scan", "Sets the sectors at which the motor's scan turns back", ourForm("Table A2.6.1"), rangeArg("ccw_end", 8, 0, 7, "The lower"), rangeArg("cw_end", 8, 0, 7, "The higher")),
		command(0x3D, "epd_switches", "Sets a byte of power switches, whose bits are those of the field of that name", ourForm("Table A2.6.1"),
			choice("byte", 8, dict.Enumerate("switches_1", "switches_2", "switches_3", "switches_4", "pha_control"), ""), hexArg("value", 8, "")),
		command(0x3E, "epd_alarm", "Sets the alarm limits that the housekeeping shows", ourForm("Table A2.6.1"),
			choice("monitor", 8, dict.Enumerate("current", "motor", "lemms", "cms", "electronics", "plus_10v"), ""), rangeArg("upper", 8, 0, 255, "In DN"), rangeArg("lower", 8, 0, 255, "In DN")),
		command(0x3F, "epd_checksum", "Sets the memory that the checksum covers", ourForm("Table A2.6.1"), hexArg("start", 16, "Its first address"), hexArg("end", 16, "Its last")),
	},
	signals: func() []dict.Signal {
		period := Ticks.At(MinorFrame)
		all := []dict.Signal{
			{Name: "epd.lemms_pha", Unit: "counts/s", Counter: true, Period: Ticks.At(7 * MinorFrame), Doc: "Events in the LEMMS spectrum", Source: spec("§A2.6.5")},
			{Name: "epd.spectral_index", Unit: "exponent", Period: Ticks.At(7 * MinorFrame), Doc: "That spectrum falls as the bin's number to this power", Source: dict.Assumed("a power law stands for the spectrum, of which GLL-3-280, §A2.6.5 gives only the bins")},
			{Name: "epd.temperature", Unit: "°C", Period: period, Doc: "Of the telescopes, the motor and the electronics", Source: spec("§A2.6.3")},
		}
		for _, c := range EPDChannels {
			all = append(all, dict.Signal{Name: "epd." + c.Name, Unit: "counts/s", Counter: true, Period: period / c.Samples, Doc: "The rate channel " + strings.ToUpper(c.Name), Source: spec("Table A2.6.7")})
		}
		return all
	}(),
	settings: []dict.Setting{
		setting("epd_background", 5, 0, 100, dict.Assumed("5% is a guess at what gets through the shield, which depends on the spectrum"), "The percentage of EPD's counts that remain behind its shield"),
	},
	constants: []dict.Constant{
		dict.Rule("EPD1 interval", "as long as the rate takes to fill both packets; a change of rate or a deselect drops an unfinished one", "GLL-3-280, §3.10.5.4.1 leaves it to GLL-3-310, and discards data when recording starts"),
		dict.Rule("EPD motor", "starts in sector 1, and moves one sector each 20 s between 0 and 7", "about one spin; GLL-3-280, Table A2.6.1 gives no default"),
		dict.Rule("EPD housekeeping", "supplies, alarm limits and the autocalibrator hold nominal codes; the dump goes through the memory at a byte a minor frame; the checksum is the sum of the bytes, modulo 256", "neither calibrations nor the program are public"),
		dict.Rule("EPD switches", "the channels A, B, E, F and DC need the amplifiers A, B, E1, F1 and D, and the rest CMS's electronics; events and the spectrum need the PHA, and the scan the motor; the other switches are only shown",
			"GLL-3-280, Table A2.6.1 names the switches, but not what depends on each"),
		dict.Rule("EPD rate code", "saturates at 127 × 2¹⁴", "the exponents of GLL-3-280, §A2.6.7 stop short of its 24 bits"),
	},
}
