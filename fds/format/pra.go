package format

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// PRAScan is the length of a scan of 200 samples.
const PRAScan = 6 * time.Second

// PRAReset is the status word's bits 9 and 14 to 16, which are all ones after a power-on reset (§A.3).
const PRAReset = 0x0087

// PRAComb is the column "Fixlo freq command" of Table A.3-1: the channel of each of the 64 scans.
var PRAComb = [64]int64{
	51, 43, 35, 90, 82, 74, 66, 58, 50, 42, 34, 89, 81, 73, 65, 57,
	49, 41, 33, 96, 88, 80, 72, 64, 56, 48, 40, 95, 87, 79, 71, 63,
	55, 47, 39, 94, 86, 78, 70, 62, 54, 46, 38, 93, 85, 77, 69, 61,
	53, 45, 37, 92, 84, 76, 68, 60, 52, 44, 36, 91, 83, 75, 67, 59,
}

// PRAFrequency returns a channel's frequency in Hz.
func PRAFrequency(channel int64) int64 { return 1200 + 19200*(channel-33) }

// PRAChannel7 returns the channel of one of VIM-7's 16 steps, counted from 0. Its table is lost: every fourth channel is assumed.
func PRAChannel7(step int) int64 { return 33 + 4*int64(step) }

func comb(n int) []dict.Field {
	return []dict.Field{
		dict.Derived(n, "scan", "", "Scan of the 384 s cycle, from 1"),
		dict.Derived(n, "comb_hz", "Hz", "That scan's frequency in the sliding comb, unless commands have changed it"),
	}
}

const praStatusDoc = "Status word; 0x0087 marks a reset. Assumed: the top three bits are the mode, 4 for Fixlo, 2 for Level and 1 for Pollo"

func pra7Items() (items []Item) {
	for step := range 16 {
		items = append(items, Item{Record: PRA7, Bits: 24, Number: step, At: time.Duration(step)*4*PRAScan + seconds(0.0275)})
	}
	return items
}

// The planetary radio astronomy instrument's records.
var (
	PRA = record("pra", 280, spec("Table A.3-2"), "Eight PRA scans, 6 s apart. In Level mode the sums are of the odd and the even samples.", slices.Concat(
		comb(8), []dict.Field{
			scattered([]int{0, 56, 88, 120, 152, 184, 216, 248}, 16, "left", "Sums of 99 left-hand samples"),
			scattered([]int{16, 72, 104, 136, 168, 200, 232, 264}, 16, "right", "Sums of 99 right-hand samples"),
			dict.From(dict.Assumed("618-131, §A.3 places PRA's status word, and explains only its reset bits; we put the mode in the top three"), row(33, 48, "status", praStatusDoc)),
			dict.From(flown("618-131, Table A.3-2"), row(49, 56, "por_count", "Power-on resets: the low 8 bits")),
		})...)
	PRASamples = record("pra_samples", 1600, gseContents, "One PRA scan in GS&E: samples 0.03 s apart, the first two replaced by the status word.", slices.Concat(
		comb(0), []dict.Field{
			row(1, 16, "status", praStatusDoc),
			dict.Times(99, 16, row(17, 24, "left", "Left-hand samples")),
			dict.Times(99, 16, row(25, 32, "right", "Right-hand samples")),
		})...)
	PRA7 = record("pra7", 24, dict.Assumed("618-131, §6.5 gives PRA's processing; Appendix D is lost, so the left hand goes first, and the table has every fourth channel"), "24 s of PRA in VIM-7.",
		dict.Derived(0, "step", "", "Step of the 16-position table, from 1"),
		dict.Derived(0, "table_hz", "Hz", "That step's frequency, unless commands have changed it"),
		row(1, 12, "left", "Top 12 bits of the 16-bit sum of 396 left-hand samples, which may overflow"),
		row(13, 24, "right", "The same for the right hand"))
)
