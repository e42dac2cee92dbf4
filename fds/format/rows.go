package format

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func spec(section string) dict.Source { return dict.Spec("618-131, " + section) }

func flown(what string) dict.Source { return dict.Flight("Voyager 1 frames of 2020-07-16; " + what) }

// row places a field as Appendix A does: by its first and last bit, counted from 1.
func row(first, last int, name, doc string) dict.Field {
	return dict.Field{Name: name, Bit: first - 1, Width: last - first + 1, Doc: doc}
}

// scattered is an array whose elements lie at the given positions, counted from 0.
func scattered(at []int, width int, name, doc string) dict.Field {
	return dict.Field{Name: name, At: at, Width: width, Doc: doc}
}

// record is a layout that only the high-rate channel carries. It keeps the fields as its own.
func record(name string, bits int, s dict.Source, doc string, fields ...dict.Field) *dict.Record {
	return dict.AdoptRecord(dict.Record{Name: name, Size: (bits + 7) / 8, Streams: []string{StreamFrames, StreamSymbols}, Source: s, Doc: doc, Fields: fields})
}

// onBothChannels is a layout that the low-rate channel carries too.
func onBothChannels(name string, bits int, s dict.Source, doc string, fields ...dict.Field) *dict.Record {
	r := record(name, bits, s, doc, fields...)
	r.Streams = nil
	return r
}

// Axes names the magnetometer's axes, and Cups the plasma instrument's cups.
var (
	Axes = []string{"x", "y", "z"}
	Cups = []string{"a", "b", "c", "d"}
)

// each makes one row for each name. In the row's name and description, %s stands for it.
func each(names []string, row func(i int) dict.Field) (fields []dict.Field) {
	for i, name := range names {
		f := row(i)
		f.Name = fmt.Sprintf(f.Name, name)
		f.Doc = fmt.Sprintf(f.Doc, name)
		fields = append(fields, f)
	}
	return fields
}
