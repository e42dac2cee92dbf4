package format

import (
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func spec(section string) dict.Source { return dict.Spec("ND-1004C, " + section) }

func flown(what string) dict.Source {
	return dict.Flight("blue-side observations of 1990 to 1996; " + what)
}

var pipeline = dict.Spec("the Hubble archive's FOS pipeline and its reference tables")

// cut places a field as the tables do: in a word or a subframe that starts at a bit, by its first and last bit, counted from 1.
func cut(start, first, last int, name, doc string) dict.Field {
	return dict.Field{Name: name, Bit: start + first - 1, Width: last - first + 1, Doc: doc}
}

// run makes a field the first of n that follow one another.
func run(n int, f dict.Field) dict.Field {
	f.Count = n
	return f
}

// named is a word that is worked out.
func named(name, doc string) dict.Field { return dict.Field{Name: name, Kind: dict.Text, Doc: doc} }

// stepped gives a derived field a fraction.
func stepped(step float64, f dict.Field) dict.Field {
	f.Scale = &dict.Scale{Step: step, Rounded: true, Source: dict.Assumed("values that are worked out are rounded, to a step well below their noise")}
	return f
}

// reported marks the decoder's own work, which has no truth.
func reported(f dict.Field) dict.Field {
	f.Report = true
	return f
}

// scienceRecord is a record of the science link, with a layout of so many words. It keeps the fields as its own.
func scienceRecord(name string, words int, s dict.Source, doc string, fields []dict.Field) *dict.Record {
	return dict.AdoptRecord(dict.Record{Name: name, Size: 2 * words, Streams: []string{StreamPackets}, Source: s, Doc: doc, Fields: fields})
}
