package format

import (
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Subpacket is a part of a minor frame's data that packets carry as it is, for minor frames that follow on.
type Subpacket struct {
	Part User
	// Source is its name in playback_select.
	Source string
	// Plain carries it in playback, and Rice the same compressed. Coverage carries it over a change of record rate. Either of those may be nil.
	Plain, Rice, Coverage *PacketType
}

// Size returns its bytes.
func (s *Subpacket) Size() int { return s.Plain.Step }

// SubpacketTable lists them.
var SubpacketTable = []*Subpacket{
	{Engineering, "engineering", ENG2, nil, nil},
	{Position, "aacs", AACS2, AACS3, AACS4},
	{DDS, "dds", DDS2, nil, DDS3},
	{EPD, "epd", EPD2, nil, EPD3},
	{EUV, "euv", EUV2, nil, nil},
	{HIC, "hic", HIC2, nil, HIC3},
	{MAG, "mag", MAG2, MAG3, MAG4},
	{PLS, "pls", PLS2, PLS3, PLS4},
	{PPR, "ppr", PPR1, PPR2, nil},
	{Burst, "ppr", PPR3, PPR4, nil},
	{PWSLow, "pws_low", PWL3, nil, PWL4},
	{UVS, "uvs", UVS2, UVS3, nil},
}

// PlaybackEFIDRate is the rate in ENG2's EFIDs: 1200 bit/s.
const PlaybackEFIDRate = 3

// NoAnswer is each byte of an instrument that is off, and of HIC3 while EUV has its section.
const NoAnswer = 0xFF

// A BPT frame has 14 sets of 22 bytes (Table 10E).
const (
	BurstSets = 14
	burstSize = 22
)

// BurstSet returns where one lies.
func BurstSet(i int) Piece { return Piece{8 * (TDMHeaderSize + i*burstSize), 8 * burstSize} }

// BurstFrame returns the minor frame of a set, from that of its frame's first. They need not follow on (§3.9.4E.2).
func BurstFrame(first int64, set []byte) int64 {
	return first + (int64(set[0])+FramesPerRIM-first%FramesPerRIM)%FramesPerRIM
}

// SubpacketRecords holds the record of each type in [SubpacketTable], by its identifier.
var SubpacketRecords = func() (records [128]*dict.Record) {
	for _, s := range SubpacketTable {
		for _, t := range []*PacketType{s.Plain, s.Rice, s.Coverage} {
			if t != nil {
				records[t.APID] = subpacketRecord(s, t)
			}
		}
	}
	return records
}()

func subpacketRecord(s *Subpacket, t *PacketType) *dict.Record {
	data := upTo(t.Most, 8, "size", dict.Structural(block(0, t.Most, "data", "The subpackets, one after another")))
	doc := "Subpackets from playback, a minor frame apart."
	switch t {
	case s.Rice:
		data = dict.Field{Name: "data", Kind: dict.Bytes, Count: t.Most, Doc: "The subpackets, decompressed"}
		doc = "Subpackets from playback, a minor frame apart and Rice-compressed."
	case s.Coverage:
		doc = "Subpackets from the minor frames that follow a recording."
	}
	if s.Part == Burst {
		doc = strings.Replace(doc, "a minor frame apart", "each timed by its MOD91 count", 1)
	}
	return packetRecord(strings.ToLower(t.Name), t, t.Most, doc+" Its time is the first's. Their contents come in the records that follow.",
		dict.Derived(0, "sets", "", "How many subpackets it has"), dict.Derived(0, "size", "bytes", "The size of its data area"), data)
}

// The records of the parts that are less than a user's section.
var (
	PositionRecord = lpwRecord("aacs_position", 12, spec("§3.10.5.2.2"), "The attitude at the start of a minor frame, from LPU or from AACS2 to AACS4.", slices.Clone(aacsAttitude)...)

	PWSLowRecord = lpwRecord("pws_low", 20, spec("§3.10.5.12.3"), "A minor frame of PWS without its wideband waveform, from LNR, PWL3 or PWL4.", slices.Clone(PWSRecord.Fields[:PWSRecord.Index("wideband")])...)

	BurstRecord = lpwRecord("ppr_burst", burstSize, spec("§3.9.4E and §3.10.5.10.3"), "A data set of BPT: PPR's section without its second byte, and where the platform points.", slices.Concat(
		[]dict.Field{dict.Wraps(row(0, 8, "mod91", "Its minor frame"))}, rowsOf(PPRRecord, 0, 8, 8), rowsOf(PPRRecord, 16, 144, 0), rowsOf(AACSRecord, 48, 80, 144-48),
	)...)
)

var subpacketPart = part{
	records: append(slices.DeleteFunc(slices.Clone(SubpacketRecords[:]), func(r *dict.Record) bool { return r == nil }), PositionRecord, PWSLowRecord, BurstRecord),
	constants: []dict.Constant{
		dict.Rule("HIC3 while HIC is off", "every bit is 1", "GLL-3-280, §3.10.5.5.3 says only that it is garbage"),
		dict.Rule("MAG4", "up to 18 subpackets, which is 360 bytes", "GLL-3-280, §3.10.5.7.4 also says 380"),
		dict.Rule("Rice fall-back", "a packet is sent compressed only if that makes it shorter", "GLL-3-280, §3.10.5.2.3 and §3.10.5.7.3 leave the case of equal sizes open"),
	},
}
