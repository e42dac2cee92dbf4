package format

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The time from one PLS channel to the next, at long and short integration (Table A.2-1).
const (
	PLSLongStep  = 960 * time.Millisecond
	PLSShortStep = 240 * time.Millisecond
)

// M mode has 128 channels, of which a scan returns some.
const (
	PLSMChannels = 128
	PLSMReturned = 74
	PLS7Returned = 68
)

// The bits of a PLS status word, which are assumed. Its top two are the mode.
const (
	PLSShort       = 0x01
	PLSSecondScan  = 0x02 // the scan that takes M start word 2
	PLSCalibrating = 0x04
)

// plsItems is Table A.2-1. E1, L and E2 come from the scan before. The times of E1
// and L are from §A.2 and §A.4, and the others from the minor frames in which they are sampled.
func plsItems(scan time.Duration) []Item {
	item := func(r *dict.Record, bytes int, before time.Duration, long, short float64) Item {
		it := Item{Record: r, Bits: 8 * bytes, At: seconds(long) - before, ShortAt: seconds(short) - before, Span: scan}
		if scan < 192*time.Second { // GS&E has only the short integration
			it.ShortAt = seconds(short/2) - before
			it.At = it.ShortAt
		}
		return it
	}
	return []Item{
		item(PLSE1, 18, scan, 128.6475, 61.5), item(PLSL, 65, scan, 149.82, 109.5), item(PLSE2, 17, scan, 171.6, 145.5),
		item(PLSM, 300, 0, 0.6475, 0.1675),
	}
}

var plsTable = spec("Table A.2-1")

func plsStatus(byteNumber int) []dict.Field {
	return []dict.Field{
		dict.From(dict.Assumed("618-131, Table A.2-1 places PLS's status words without their bits; ours tell the ground how the scan was set up"),
			dict.Structural(row(8*byteNumber-7, 8*byteNumber, "status", "Status word: 1 is short integration, 2 the second scan, 4 a calibration"))),
		dict.Derived(0, "step_ms", "ms", "Time from the status word, which gives the record its time, to channel 1, and from one channel to the next"),
	}
}

func cups(firstByte, channels int, prefix, doc string) []dict.Field {
	return each(Cups, func(i int) dict.Field {
		return dict.Times(channels, 32, row(8*(firstByte+i)-7, 8*(firstByte+i), prefix+"%s", doc))
	})
}

// The plasma instrument's records. A current is an 8-bit logarithmic code, given as it is.
var (
	PLSE1 = record("pls_e1", 144, plsTable, "PLS low-energy electrons.", slices.Concat(
		[]dict.Field{dict.Structural(row(1, 8, "integration", "Integration time word: 0 long, 1 short"))}, plsStatus(2),
		[]dict.Field{dict.Times(16, 8, row(17, 24, "d", "Cup D, channels 1 to 16"))})...)
	PLSL  = record("pls_l", 520, plsTable, "PLS ions at low resolution.", append(plsStatus(1), cups(2, 16, "", "Cup %s, channels 1 to 16")...)...)
	PLSE2 = record("pls_e2", 136, plsTable, "PLS high-energy electrons.", append(plsStatus(1), dict.Times(16, 8, row(9, 16, "d", "Cup D, channels 1 to 16")))...)
	PLSM  = record("pls_m", 2400, plsTable, "PLS ions at high resolution. Channel n is sampled n steps after the record's time, whichever is returned first.", slices.Concat(
		[]dict.Field{
			dict.Structural(dict.From(flown("216 stands here"), row(1, 8, "start_word1", "M start word 1: four times the channels skipped"))),
			dict.Structural(row(9, 16, "start_word2", "M start word 2")),
		}, plsStatus(3),
		[]dict.Field{dict.Derived(0, "first_channel", "", "The first of the 74 channels, from 1")},
		cups(4, PLSMReturned, "", "Cup %s"))...)
	PLS7 = record("pls7", 2944, dict.Assumed("618-131, §6.5 gives PLS's contents; Appendix D is lost, so the modes go in the order M, E1, L, E2"),
		"One PLS scan of 384 s in VIM-7. The slow_status7 record of the same time gives its start word.", slices.Concat(
			cups(1, PLS7Returned, "m_", "M mode, cup %s"),
			[]dict.Field{dict.Times(16, 8, row(2177, 2184, "e1", "E1 mode, cup D"))},
			cups(289, 16, "l_", "L mode, cup %s"),
			[]dict.Field{dict.Times(16, 8, row(2817, 2824, "e2", "E2 mode, cup D"))})...)
)
