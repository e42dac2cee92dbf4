package format

import (
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func spec(section string) dict.Source { return dict.Spec("SAM-1-O-08105 Rev C, " + section) }

// row places a field in the notation of §4.0: the bytes to concatenate
// ("17:18"), then the bits to take from them, 0 being the least significant
// ("15:4", "7" or "all").
func row(bytes, bits, name, doc string) dict.Field {
	first, last := pair(bytes)
	total := 8 * (last - first + 1)
	high, low := total-1, 0
	if bits != "all" {
		high, low = pair(bits)
	}
	return dict.Field{Name: name, Bit: 8*first + total - 1 - high, Width: high - low + 1, Doc: doc}
}

// block places a run of bytes ("22-29") that is read as one string of them.
func block(bytes, name, doc string) dict.Field {
	f := list(bytes, name, doc)
	f.Kind = dict.Bytes
	return f
}

// list places a run of bytes ("22-28") that are numbers.
func list(bytes, name, doc string) dict.Field {
	first, last := pair(bytes)
	return dict.Field{Name: name, Bit: 8 * first, Width: 8, Count: last - first + 1, Doc: doc}
}

func pair(s string) (a, b int) {
	first, last := s, s
	if i := strings.IndexAny(s, ":-"); i >= 0 {
		first, last = s[:i], s[strings.LastIndexAny(s, ":-")+1:]
	}
	a, errA := strconv.Atoi(first)
	b, errB := strconv.Atoi(last)
	if errA != nil || errB != nil {
		panic("format: bad position " + s)
	}
	return a, b
}

func unit(u string, f dict.Field) dict.Field {
	f.Unit = u
	return f
}

func assumed(reason string, f dict.Field) dict.Field {
	f.Source = dict.Assumed(reason)
	return f
}

// repeat turns the rows of one set, placed by offset, into arrays over up to n
// sets of size bytes from byte start. CountField, if any, says how many there are.
func repeat(start, size, n int, countField string, set []dict.Field) []dict.Field {
	set = slices.Clone(set)
	for i := range set {
		f := &set[i]
		f.Bit += 8 * start
		f.Stride = 8 * size
		f.Count = n
		f.CountField = countField
	}
	return set
}
