package format

import "github.com/flatsat-sim/flatsat/sim/dict"

func events(subcomType int64, size, most int, sensor, name string, event ...dict.Field) *Packet {
	p := subcom(subcomType, subcomType, eventsAt+size*most, sensor+" Event Packet", name,
		sensor+" pulse-height events. Each array has one element for each event.",
		[]dict.Field{row("17", "all", "events", "Number of events in this packet")},
		repeat(eventsAt, size, most, "events", event))
	p.EventSize = size
	return p
}

const (
	lostBitColumn = "the bit column of HILT Event Packet / Single Event is lost; widths of 12, 12, 12, 12, 12, 10 and 10 fit its byte pairs"
	activeLow     = "HILT Event Packet / Single Event places the event IDs; we read their suffix -N as active low"
)

// The event packets.
var (
	HILTEvents = events(0, 14, 35, "HILT", "hilt_events",
		dict.Structural(row("0", "7", "hour", "Time: lowest bit of the hour")),
		dict.Structural(row("0", "6:4", "tens_of_minutes", "Time: tens of minutes")),
		dict.Structural(row("0", "3:0", "ones_of_minutes", "Time: ones of minutes")),
		dict.Structural(row("1", "7:4", "tens_of_seconds", "Time: tens of seconds")),
		dict.Structural(row("1", "3:0", "ones_of_seconds", "Time: ones of seconds")),
		assumed(lostBitColumn, row("2:3", "15:4", "pcr_energy", "Energy, rear proportional counter")),
		assumed(lostBitColumn, row("3:4", "11:0", "pcr_position", "Position, rear proportional counter")),
		assumed(lostBitColumn, row("5:6", "15:4", "pcf_energy", "Energy, front proportional counter")),
		assumed(lostBitColumn, row("6:7", "11:0", "pcf_position", "Position, front proportional counter")),
		assumed(lostBitColumn, row("8:9", "15:4", "ik_energy", "Energy, ionization chamber")),
		assumed(lostBitColumn, row("9:10", "11:2", "ssd_energy", "Energy, solid-state detector")),
		assumed(lostBitColumn, row("10:11", "9:0", "csi_energy", "Energy, caesium iodide")),
		row("12", "all", "drift_time", "Time of drift"),
		row("13", "7", "ssd_row1", "SSD row 1 flag"),
		row("13", "6", "ssd_row2", "SSD row 2 flag"),
		row("13", "5", "ssd_row3", "SSD row 3 flag"),
		row("13", "4", "ssd_row4", "SSD row 4 flag"),
		assumed(activeLow, row("13", "3", "he1_n", "Event ID: 0 for HE1")),
		assumed(activeLow, row("13", "2", "he2_n", "Event ID: 0 for HE2")),
		assumed(activeLow, row("13", "1", "hz1_n", "Event ID: 0 for HZ1")),
		assumed(activeLow, row("13", "0", "hz2_n", "Event ID: 0 for HZ2")),
	)
	LEICAEvents = events(1, 15, 32, "LEICA", "leica_events",
		row("0:1", "15:4", "energy", "Energy"),
		row("1:2", "11:0", "tof", "Time of flight"),
		row("3:4", "15:4", "start_w", "Position 1, start wedge"),
		row("4:5", "11:0", "start_s", "Position 2, start strip"),
		row("6:7", "15:4", "start_z", "Position 3, start zigzag"),
		row("7:8", "11:0", "stop_w", "Position 4, stop wedge"),
		row("9:10", "15:4", "stop_s", "Position 5, stop strip"),
		row("10:11", "11:0", "stop_z", "Position 6, stop zigzag"),
		assumed("LEICA Event Packet / Single Event places the time of day without a unit; we send the low 16 bits of its seconds",
			unit("s", row("12:13", "all", "time_of_day", "Low 16 bits of the seconds of day"))),
		dict.Fixed(0, row("14", "7", "multi_start", "Unused; a margin note names it MULTI START")),
		row("14", "6", "calena", "Calibrator enabled"),
		row("14", "5", "hipri", "High priority"),
		row("14", "4", "calevent", "Calibration event"),
		row("14", "3", "discriminator4", "Discriminator 4"),
		row("14", "2", "discriminator3", "Discriminator 3"),
		row("14", "1", "discriminator2", "Discriminator 2"),
		row("14", "0", "discriminator1", "Discriminator 1"),
	)
	MASTEvents = events(2, 24, 20, "MAST", "mast_events",
		unit("s", row("0", "all", "time_offset", "Time since the packet's time stamp")),
		row("1", "7:5", "last_detector", "Last detector fired"),
		row("1", "4", "g2", "High-level guard"),
		row("1", "3", "g1", "Low-level guard"),
		row("1", "2:0", "sector", "Sector number"),
		row("2", "7", "hiz", "HIZ event flag"),
		row("2", "6", "pen", "PEN event flag"),
		row("2", "5", "z2", "Z2 event flag"),
		row("2", "4", "z1", "Z1 event flag"),
		row("2", "3", "cal", "CAL event flag"),
		row("2", "2", "haz", "HAZ event flag"),
		row("3:4", "15:4", "m1x1", "M1X1 ADC"),
		row("4:5", "11:0", "m1xs", "M1XS ADC"),
		row("6:7", "15:4", "m2y1", "M2Y1 ADC"),
		row("7:8", "11:0", "m2ys", "M2YS ADC"),
		row("9:10", "15:4", "m3x1", "M3X1 ADC"),
		row("10:11", "11:0", "m3xs", "M3XS ADC"),
		row("12:13", "15:4", "m4y1", "M4Y1 ADC"),
		row("13:14", "11:0", "m4ys", "M4YS ADC"),
		row("15:16", "15:4", "d1", "D1 ADC"),
		row("16:17", "11:0", "d2", "D2 ADC"),
		row("18:19", "15:4", "d3", "D3 ADC"),
		row("19:20", "11:0", "d4", "D4 ADC"),
		row("21:22", "15:4", "d5", "D5 ADC"),
		row("22:23", "11:0", "d6", "D6 ADC"),
	)
	PETEvents = events(3, 8, 61, "PET", "pet_events",
		unit("s", row("0", "all", "time_offset", "Time since the packet's time stamp")),
		row("1:2", "15:6", "p1_adc", "P1 ADC"),
		row("2:3", "13:4", "p2_adc", "P2 ADC"),
		row("3:4", "11:2", "p3_adc", "P3 ADC"),
		row("4:5", "9:0", "p47_adc", "P47 ADC"),
		petBuffer(row("6", "7:5", "buffer", "Buffer number")),
		row("6", "4", "n_mode", "Neutral mode"),
		row("6", "3:1", "sector", "Sector number"),
		row("6", "0", "loz_mode", "Gain state"),
		row("7", "7", "p3", "P3 discriminator flag"),
		row("7", "6", "p4", "P4 discriminator flag"),
		row("7", "5", "p5", "P5 discriminator flag"),
		row("7", "4", "p6", "P6 discriminator flag"),
		row("7", "3", "p7", "P7 discriminator flag"),
		row("7", "2", "p8", "P8 discriminator flag"),
		row("7", "1", "al", "Low-level guard"),
		row("7", "0", "ah", "High-level guard"),
	)
)

func petBuffer(f dict.Field) dict.Field {
	f.States = dict.Enumerate("cal", "p", "e", "rng", "ewg", "pen")
	return assumed("PET Event Packet / Single Event does not name the buffers; we number them in the published order in which they are tried", f)
}
