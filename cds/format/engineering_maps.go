package format

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The variable area (Table A2.2.1), in bytes.
const (
	EngVariableAt = 344 / 8
	EngPacketSize = 5
	EngPackets    = 9
)

// EngMaps is how many commutation maps are on board.
const EngMaps = 4

// engPacketNames numbers the packets, for commands and the stored maps.
var engPacketNames = append([]string{"spare"}, slices.Sorted(maps.Keys(eng.packets[0]))...)

// engPacketLead is Table A2.2.5, in steps of [EngLeadStep]: by timing position, and then by position in the packet.
var engPacketLead = [EngPackets][EngPacketSize]int{
	{100, 80, 60, 40, 20}, // A
	{95, 75, 55, 35, 15},  // B
	{90, 70, 50, 30, 10},  // C
	{85, 65, 45, 25, 5},   // D
	{98, 78, 58, 38, 18},  // E
	{91, 71, 51, 31, 11},  // F
	{88, 68, 48, 28, 8},   // G
	{81, 61, 41, 21, 1},   // H
	{69, 66, 64, 63, 62},  // I
}

// engFormats is Figure A2.2.20: the packets of maps 0 to 3, each with its timing position, and then map 0 at launch.
var engFormats = [EngMaps + 1]string{
	"llm1a_01/A llm1a_02/C llm1b_01/A spare      spare      aacs_04    aacs_05 aacs_10 aacs_15", // anomaly
	"llm1a_01/A llm1a_03/C llm1b_02/A llm2a_01/A llm2b_01/A aacs_10    aacs_06 aacs_03 aacs_05", // launch phase I
	"llm1a_01/A llm1a_03/C llm1b_03/A llm1b_04/C llm2a_01/A llm2b_01/A aacs_03 aacs_04 aacs_10", // maneuver and all spin
	"llm1a_01/A llm1a_02/C llm1b_01/A aacs_11    aacs_12    aacs_13    aacs_14 aacs_15 aacs_05", // cruise, encounter and orbit
	"llm1a_04/A llm1a_05/C llm1a_06/B llm1b_05/A llm1b_06/C llm1b_07/B spare   spare   spare",   // launch phase II
}

// EngMap is a commutation map as it is stored, which is one block of a memory readout. Each of the nine
// positions has a byte for its packet and one for its timing. Then come a byte that is 1 in single-identifier
// mode, and two for that channel's E-number. What names no packet or channel is spare.
type EngMap [ReadoutBlock]byte

const engSingleAt = 2 * EngPackets

// LoadedEngMap returns a map as it is at the start.
func LoadedEngMap(s sim.Settings, number int64) (m EngMap) {
	if number == 0 && s["launch_map"] == 1 {
		number = EngMaps
	}
	for i, cell := range strings.Fields(engFormats[number]) {
		name, timing, timed := strings.Cut(cell, "/")
		m[2*i] = byte(slices.Index(engPacketNames, name))
		if timed {
			m[2*i+1] = timing[0] - 'A'
		}
	}
	return m
}

// KnownEngMap returns what the settings say that a changed map holds, and whether they speak of that one.
func KnownEngMap(s sim.Settings, id EngineeringID) (EngMap, bool) {
	m := LoadedEngMap(s, id.Map)
	if id.MapSequence == 0 || id.Map != s["known_map"] || id.MapSequence != s["known_sequence"] {
		return m, id.MapSequence == 0
	}
	for i := range int64(EngPackets) {
		if packet := s[fmt.Sprintf("known_packet%d", i+1)]; packet != engAsLoaded {
			m.Place(i+1, packet, 0)
		}
	}
	if s["known_channel"] >= 0 {
		m.Single(s["known_channel"])
	}
	return m, true
}

// Place puts a packet at a position from 1 to 9, and ends single-identifier mode.
func (m *EngMap) Place(position, packet, timing int64) {
	m[2*position-2] = byte(packet)
	m[2*position-1] = byte(timing)
	clear(m[engSingleAt:])
}

// Single gives the whole variable area to the channel with an E-number (§A2.2.13.1).
func (m *EngMap) Single(number int64) {
	m[engSingleAt] = 1
	m[engSingleAt+1] = byte(number >> 8)
	m[engSingleAt+2] = byte(number)
}

// Slots returns the variable area that the map makes, in order.
func (m *EngMap) Slots(s sim.Settings) (slots []EngSlot) {
	for i := range EngPackets {
		var packet []EngSlot
		timing := int(m[2*i+1]) % EngPackets
		if m[engSingleAt] == 1 {
			packet = engSinglePacket(EngChannelNumbered(int64(m[engSingleAt+1])<<8 | int64(m[engSingleAt+2])))
			timing = i
		} else if int(m[2*i]) < len(engPacketNames) {
			packet = eng.packets[s["aacs_packets"]][engPacketNames[m[2*i]]]
		}
		for _, slot := range packet {
			slot.Lead = engPacketLead[timing][slot.At]
			slot.At = EngVariableAt + i*EngPacketSize + slot.At
			slots = append(slots, slot)
		}
	}
	return slots
}

func engSinglePacket(c *EngChannel) (packet []EngSlot) {
	for at := 0; c != nil && at+c.Size <= EngPacketSize; at += c.Size {
		packet = append(packet, EngSlot{EngChannel: c, At: at, Bytes: c.Size})
	}
	return packet
}

// EngSlots appends the slots of a frame, in order: the row of each deck, and then as much of a variable area as a memory readout leaves.
func EngSlots(dst []EngSlot, mod91 int64, variable []EngSlot, readout bool) []EngSlot {
	for _, d := range eng.decks {
		dst = append(dst, d.rows[int(mod91)%len(d.rows)]...)
	}
	for _, s := range variable {
		if !readout || s.At >= EngVariableAt+ReadoutSize {
			dst = append(dst, s)
		}
	}
	return dst
}

// engAsLoaded is the value of a known_packet setting that leaves its position alone.
const engAsLoaded = -1

func engMapSettings() []dict.Setting {
	enumerated := func(s dict.Setting, states []dict.State) dict.Setting {
		s.States = states
		return forGround(s)
	}
	told := dict.Assumed("a frame says only how often its map has changed, not how")
	all := []dict.Setting{
		setting("map", 3, 0, EngMaps-1, spec("Table 6"), "The commutation map at the start"),
		enumerated(setting("launch_map", 0, 0, 1, spec("Figure A2.2.20"), "Loads map 0 with the format of launch phase II, not that for anomalies"), dict.OffOn),
		enumerated(setting("aacs_packets", 0, 0, 1, dict.Assumed("GLL-3-280, Table A2.2.8A has two lists, and a frame does not say which; Phase 2 flew at the low rates"),
			"The list of AACS variable packets: for 10 and 40 bit/s, or for 1200 bit/s and launch"), dict.Enumerate("low_rate", "high_rate")),
		forGround(setting("known_map", 1, 0, EngMaps-1, told, "The changed map that the other known_ settings describe")),
		forGround(setting("known_sequence", 0, 0, 7, told, "Its sequence number, or 0 if no changed map is known")),
		forGround(setting("known_channel", -1, -1, engLastNumber, told, "The E-number of its single identifier, or -1")),
	}
	states := append([]dict.State{{Value: engAsLoaded, Name: "as_loaded"}}, dict.Enumerate(engPacketNames...)...)
	for i := range EngPackets {
		all = append(all, enumerated(setting(fmt.Sprintf("known_packet%d", i+1), engAsLoaded, engAsLoaded, int64(len(engPacketNames)-1), told, fmt.Sprintf("Its packet at position %d", i+1)), states))
	}
	return all
}
