package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// StandardHeaderPacket is the NSSC-1's header of an observation. Its other words belong to other instruments, and are sent as 0.
var StandardHeaderPacket = scienceRecord("standard_header_packet", AncillarySize/2+MaxLineWords, spec("§3.2.1"),
	"The NSSC-1's header: the observation, the clock, and how target acquisition went",
	slices.Concat(ancillaryFields(), []dict.Field{
		dict.Fixed(SourceID, cut(dataBit(1), 1, 8, "sourceid", "The instrument")),
		cut(dataBit(1), 9, 16, "dcfobsn", "Observation number"),
	}, currentValueFields(dataBit(131)), []dict.Field{
		dict.Structural(run(3, cut(dataBit(800), 1, 8, "fosprg", "Program number, in ASCII"))),
		dict.Structural(run(2, cut(dataBit(802), 1, 8, "fosobs", "Observation set, in ASCII"))),
		dict.Structural(run(2, cut(dataBit(803), 1, 8, "fosobn", "Observation, in ASCII"))),
		clockWords(821, "utc0", "UTC at spclincn, in 100 ns since MJD 0, most significant word first"),
		dict.Structural(cut(dataBit(825), 1, 32, "spclincn", "Spacecraft clock at utc0, in counts of 0.125 s")),
		clockWords(827, "clkrate", "Seconds a count, in VAX D format, least significant word first"),
		clockWords(831, "clkdrftr", "Seconds a count squared, likewise"),
		dict.Structural(cut(dataBit(878), 1, 16, "yyshuid", "What unique_data holds: 2 firmware search, 3 aperture map, 4 binary search, 5 peak-up, 6 set-up")),
		run(len(UniqueData{})-1, cut(dataBit(879), 1, 16, "unique_data", "Words 879 to 899, which the fields of Table 3.2-1 name")),
		named("program", "fosprg as text"), named("observation_set", "fosobs as text"), named("observation_id", "fosobn as text"),
	}, uniqueFields()))

func clockWords(word int, name, doc string) dict.Field {
	return dict.From(flown("the order of the words"), dict.Structural(run(4, cut(dataBit(word), 1, 16, name, doc))))
}

// SetClock puts a clock into a header packet's record.
func SetClock(r *sim.Record, c Clock) {
	r.Value("spclincn").Set(int64(c.Count))
	for name, words := range map[string][]int64{"utc0": vaxTime(c.UTC), "clkrate": vaxFloat(c.Rate), "clkdrftr": vaxFloat(c.Drift)} {
		*r.Value(name) = dict.Value{Present: true, Codes: words}
	}
}

// ClockOf returns the clock in a header packet's record.
func ClockOf(r *sim.Record) Clock {
	return Clock{
		UTC: fromVAXTime(r.Value("utc0").Codes), Count: uint32(r.Int("spclincn")),
		Rate: fromVAXFloat(r.Value("clkrate").Codes), Drift: fromVAXFloat(r.Value("clkdrftr").Codes),
	}
}

// UniqueData is words 878 to 899 of a header packet.
type UniqueData [22]uint16

// The values of YYSHUID.
const (
	UniqueFirmware = iota + 2
	UniqueApertureMap
	UniqueBinarySearch
	UniquePeakUp
	UniqueSetup
)

// uniqueWords is Table 3.2-1, from word 879 on. The NSSC-1 has words of 18 bits, and a name that comes twice is
// one of them: its top two bits, then the rest. Of a/b, the set-up has a for a binary search and b for a peak-up.
var uniqueWords = map[int64]string{
	UniqueFirmware:     "ytacmp ygivup yfm2fl yynminor yyfvctr1 yyfvctr1 yyfvctr2 yyfvctr2 yppb yppinv yrsinv yrsmvs yscnum ytalim ytacnt yynedm4 yynedm2 yfm2st yytamod ytainv",
	UniqueApertureMap:  "ygivup yfrctr yfound yychpk1 yychpk2 yychpk3 yychpk4 yppb yppinv yrsinv yrsmvs yscnum ybaskp ynbctr yobsj ybsm ynmax ynmean yvari1 yfm2fl",
	UniqueBinarySearch: "ytacmp ygivup ygpctr ypkct1 yychpk1 yychpk2 yychpk3 yychpk4 ybaskp yfm2fl yedge yntarg ynmean yvari1 yyfvctr1 yyfvctr1 yyfvctr2 yyfvctr2 ytainv",
	UniquePeakUp:       "ytacmp yfdwct ydwels yacsi21 yacsi21 yacsi22 yacsi22 yacai21 yacai21 yacai22 yacai22 yfputt yfputt",
	UniqueSetup:        "ysdprc yfnmax/ydwels yfnmin/yupdwn ysmotsv ynpeak yhwhm ynbrt yppb ystat ytoler ybaskp yoffst yxofst yrsinv yrsmvs ytainv",
}

// uniqueValues describes the names in uniqueWords. A negative width is that of a signed value.
var uniqueValues = []struct {
	name  string
	width int
	doc   string
}{
	{"ytacmp", 16, "Target acquisition: 0 none yet, 1 complete, 2 begun"},
	{"ygivup", 16, "Why it was given up, or 0: 1 and 5 crowded, 6 bad data, 8 search exhausted, 9 raster exhausted, 10 no target, 11 overflow; the rest are faults"},
	{"yfm2fl", 16, "Next action: 1 step Y, 2 and 3 halve the step up and down, 4 and 5 widen the window down and up, 6 and 7 fetch its limits"},
	{"yynminor", 16, "Minor frame number"},
	{"yyfvctr1", -18, "First element of the move"}, {"yyfvctr2", -18, "Second element of the move"},
	{"yppb", 16, "A pre-planned branch: 1 available, 2 not"}, {"yppinv", 16, "That branch: 1 requested, 2 not"},
	{"yrsinv", 16, "Raster scan: 1 under way, 2 not started, more not allowed"},
	{"yrsmvs", 16, "Most moves in a raster scan"}, {"yscnum", 16, "Moves made in it"},
	{"ytalim", 16, "Changes of window allowed, plus 1"}, {"ytacnt", 16, "Changes of window made"},
	{"yynedm4", 16, "The last YTARXCTR"}, {"yynedm2", 16, "The last YTARYCTR"},
	{"yfm2st", 16, "Processor 28: 1 running, 2 failed, 4 succeeded"},
	{"yytamod", 16, "The last YTAMODE"}, {"ytainv", 16, "1 if the move is inverted"},
	{"yfrctr", 16, "Frames of the aperture map"}, {"yfound", 16, "Peaks in the map"},
	{"yychpk1", -16, "Channel of the first peak"}, {"yychpk2", -16, "Of the second"}, {"yychpk3", -16, "Of the third"}, {"yychpk4", -16, "Of the fourth"},
	{"ybaskp", -16, "Y base of the frame"},
	{"ynbctr", 16, "Rank of the chosen peak, 1 for the brightest"}, {"yobsj", 16, "Its place in the map, 1 to 12"},
	{"ybsm", 16, "Its channel"}, {"ynmax", 16, "Its counts over the sky"},
	{"ynmean", 16, "Mean of the sky"}, {"yvari1", 16, "Standard deviation of the sky"},
	{"ygpctr", 16, "Frames of the binary search"}, {"ypkct1", 16, "Peaks in the frame"},
	{"yedge", 16, "The target is: 1 on the edge of the diodes, 2 on them, 3 off them"}, {"yntarg", 16, "Its counts over the sky"},
	{"yfdwct", 16, "Dwells made"}, {"ydwels", 16, "Dwells in the scan"},
	{"yacsi21", 18, "Counts in the best dwell: the top 18 bits"}, {"yacsi22", 18, "The low 18 bits"},
	{"yacai21", 18, "Counts in this dwell: the top 18 bits"}, {"yacai22", 18, "The low 18 bits"},
	{"yfputt", 32, "Spacecraft clock at the best dwell, in counts of 0.125 s"},
	{"ysdprc", 16, "1 binary search, 2 peak-up"},
	{"yfnmax", 16, "Most counts in a peak"}, {"yfnmin", 16, "Fewest counts in a peak"}, {"yupdwn", 16, "1 peak up, 2 peak down"},
	{"ysmotsv", 16, "Standard deviations of the sky by which a peak must stand out"},
	{"ynpeak", 16, "1 stops at the first peak, 2 maps the whole aperture"},
	{"yhwhm", 16, "Half width of a peak, in channels"}, {"ynbrt", 16, "Rank of the peak to choose"},
	{"ystat", 16, "Allowance for counting noise, in per cent"}, {"ytoler", 16, "Tolerance at the edge, in per cent"},
	{"yoffst", -16, "Y offset to add, in 1/32 µm"}, {"yxofst", -16, "X offset to add, in 1/32 µm"},
}

func uniqueFields() (fields []dict.Field) {
	for _, v := range uniqueValues {
		fields = append(fields, dict.From(spec("Table 3.2-1"), dict.Derived(0, v.name, "", v.doc)))
	}
	return fields
}

// uniqueNames returns the name of each word from 879 on.
func uniqueNames(id int64, peakUp bool) []string {
	names := strings.Fields(uniqueWords[id])
	for i, name := range names {
		if a, b, either := strings.Cut(name, "/"); either {
			names[i] = a
			if peakUp {
				names[i] = b
			}
		}
	}
	return names
}

// Set makes u hold one of the sets of Table 3.2-1. Words that are not named keep their
// last values. It panics on a name that the set does not have.
func (u *UniqueData) Set(id int, values map[string]int64) {
	u[0] = uint16(id)
	names := uniqueNames(int64(id), values["ysdprc"] == 2)
	for name, v := range values {
		i := slices.Index(names, name)
		if i < 0 {
			panic(fmt.Sprintf("format: set %d of the header packet has no %s", id, name))
		}
		u[1+i] = uint16(v)
		if i+1 < len(names) && names[i+1] == name {
			u[1+i] = uint16(v >> 16)
			u[2+i] = uint16(v)
			if name != "yfputt" {
				u[1+i] &= 3
			}
		}
	}
}

func deriveHeader(r *sim.Record) {
	DeriveTemperatures(r.Type, r.Values)
	for text, field := range map[string]string{"program": "fosprg", "observation_set": "fosobs", "observation_id": "fosobn"} {
		var letters []byte
		for _, c := range r.Value(field).Codes {
			if ' ' < c && c <= '~' {
				letters = append(letters, byte(c))
			}
		}
		r.Value(text).SetText(string(letters))
	}
	words := r.Value("unique_data").Codes
	values := map[string]int64{}
	for i, name := range uniqueNames(r.Int("yyshuid"), words[0] == 2) {
		values[name] = values[name]<<16 | words[i]
	}
	for _, u := range uniqueValues {
		switch v, there := values[u.name]; {
		case !there:
			r.Value(u.name).Clear()
		case u.width < 0:
			r.Value(u.name).Set(v << (64 + u.width) >> (64 + u.width))
		default:
			r.Value(u.name).Set(v & (1<<u.width - 1))
		}
	}
}
