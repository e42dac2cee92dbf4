package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// MAGScale is the field units in one nT (§A2.7.4).
const MAGScale = 2

// MAGSets is the most vectors in a MAG1 packet.
const MAGSets = 30

// MAGRates are those of MAG1 in bit/s, and MAGEvery the minor frames between its vectors, each by format ID.
var (
	MAGRates = []float64{1: 2, 4, 6, 8, 12, 18}
	MAGEvery = []int64{1: 36, 18, 12, 9, 6, 4}
)

// Axes names the magnetometer's.
var Axes = []string{"x", "y", "z"}

func fieldStrength(offset int, axis string) dict.Field {
	scale := dict.Assumed("2 field units to the nT: the scale was commandable and MAG1 does not tell it, and of those in GLL-3-280, Table A2.7.2, only this one reaches the field at Io")
	return scaled(0, 1.0/MAGScale, "nT", scale, dict.AsSigned(row(offset, 16, axis, "The field along "+axis)))
}

// MAG1Record is the main record.
var MAG1Record = packetRecord("mag1", MAG1, 6*MAGSets, "Field vectors, each the mean over the interval that ends at its time. The record's time is the first's.",
	dict.Derived(0, "sets", "", "How many vectors it has"),
	dict.Derived(0, "every", "minor frames", "The interval between them"),
	upTo(MAGSets, 48, "sets", fieldStrength(0, "x")),
	upTo(MAGSets, 48, "sets", fieldStrength(16, "y")),
	upTo(MAGSets, 48, "sets", fieldStrength(32, "z")),
)

var magPart = part{
	records: []*dict.Record{MAG1Record, MAGRecord}, commands: magCommands, constants: magRules,
	signals: func() (all []dict.Signal) {
		for _, axis := range Axes {
			all = append(all, dict.Signal{Name: "mag." + axis, Unit: "nT", Period: Ticks.At(MinorFrame) / 3, Doc: "The magnetic field along " + axis + ", despun", Source: spec("§A2.7.4")})
		}
		return all
	}(),
}
