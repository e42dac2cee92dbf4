package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// magReferenceEvery is how many averages lie between primary references in CR5a (§A.5).
const magReferenceEvery = 25

// magPlaces follows Table A.5-2: three differences for each average, with a
// primary reference after each in every 25th, and the secondary's after every 50th.
func magPlaces() (differences, references, secondary [3][]int, end int) {
	place := func(list *[]int, width int) {
		*list = append(*list, end)
		end += width
	}
	for i := range 100 {
		for axis := range 3 {
			place(&differences[axis], 6)
			if i%magReferenceEvery == 0 {
				place(&references[axis], 12)
			}
		}
		for axis := 0; axis < 3 && i%(2*magReferenceEvery) == 0; axis++ {
			place(&secondary[axis], 12)
		}
	}
	return differences, references, secondary, end
}

func averages(n int) []dict.Field {
	return each(Axes, func(int) dict.Field {
		return dict.Derived(n, "%s", "counts", "Primary %s averages, 12 bits: each reference, and the differences added to it")
	})
}

// The magnetometer's records.
var (
	MAG = func() *dict.Record {
		differences, references, secondary, end := magPlaces()
		return record("mag", 2040, flown("618-131, Table A.5-2"), "48 s of the low-field magnetometers: 100 averages of 8 samples, 0.48 s apart.", slices.Concat(
			averages(100),
			[]dict.Field{dict.Derived(0, "overflows", "", "References that the differences before them do not reach: the averages since the last are wrong")},
			each(Axes, func(i int) dict.Field {
				return dict.Structural(dict.AsSigned(scattered(differences[i], 6, "d%s", "Primary %s differences, new less previous: the low 6 bits")))
			}),
			each(Axes, func(i int) dict.Field {
				return dict.Structural(scattered(references[i], 12, "reference_%s", "Primary %s references: averages 0, 25, 50 and 75"))
			}),
			each(Axes, func(i int) dict.Field {
				return scattered(secondary[i], 12, "secondary_%s", "Secondary %s references: averages 0 and 50")
			}),
			[]dict.Field{row(end+1, end+24, "fill", "Fill, which is not zero in flight")},
		)...)
	}()

	MAG7 = record("mag7", 1152, dict.Assumed("618-131, §6.5 gives MAG's processing; Appendix D is lost, so the references go first, then the differences"),
		"144 s of the low-field magnetometers in VIM-7: 60 sums of 40 samples, shifted right by 6 bits, 2.4 s apart.", slices.Concat(
			averages(60),
			each(Axes, func(i int) dict.Field {
				return dict.Structural(dict.Times(1, 12, row(1+12*i, 12+12*i, "reference_%s", "Primary %s reference: sum 0")))
			}),
			each(Axes, func(i int) dict.Field {
				return dict.Times(1, 12, row(37+12*i, 48+12*i, "secondary_%s", "Secondary %s reference: sum 0"))
			}),
			each(Axes, func(i int) dict.Field {
				return dict.Structural(dict.AsSigned(dict.Times(60, 18, row(73+6*i, 78+6*i, "d%s", "Primary %s differences, new less previous: the low 6 bits"))))
			}),
		)...)

	MAGSamples = record("mag_samples", 450, gseContents, "0.6 s of the magnetometers in GS&E: 10 samples, 0.06 s apart.", slices.Concat(
		each(Axes, func(i int) dict.Field { return dict.Times(10, 36, row(1+12*i, 12+12*i, "%s", "Primary %s samples")) }),
		each(Axes, func(i int) dict.Field {
			return row(361+12*i, 372+12*i, "secondary_%s", "Secondary %s, at the first sample")
		}),
		each(Axes, func(i int) dict.Field {
			return row(397+12*i, 408+12*i, "high_field_%s", "High-field %s, at the first sample")
		}),
	)...)
)

var gseContents = dict.Assumed("618-131, Table 5.6.7-1 gives only the size of each GS&E field, so we fill it with raw samples in the order taken")
