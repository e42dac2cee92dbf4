// Package hardsat is a made-up dictionary, for tests, with the fields and names that are hardest on whatever reads one.
// The bytes of its samples were worked out from the encodings' definitions, not by this project's code.
package hardsat

import (
	"encoding/hex"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

var source = dict.Assumed("made up for tests")

// inRow places each field after the one before.
func inRow(fields ...dict.Field) []dict.Field {
	for i := range fields {
		fields[i].Place = dict.AfterPrevious
	}
	return fields
}

// Numbers has every encoding and calibration, each at a place that never moves.
var Numbers = dict.NewRecord(dict.Record{Name: "/Sat/EPS.Numbers", Doc: "Every kind of number.", Source: source, Fields: inRow(
	dict.Field{Name: "flag", Kind: dict.Boolean, Width: 4},
	dict.Field{Name: "U64", Width: 64},
	dict.Field{Name: "Mode", Width: 4, Labelled: true, States: dict.Enumerate("OFF", `<b>"ON"</b>`),
		StateRanges: []dict.StateRange{{Interval: between(8, 15), Name: "=FAULT"}}},
	dict.Field{Name: "u56", Width: 56},
	dict.Field{Name: "i64", Kind: dict.Signed, Width: 64},
	dict.Field{Name: "little", Kind: dict.Signed, Width: 24, Order: dict.LittleEndian},
	dict.Field{Name: "ones", Kind: dict.Signed, Width: 8, Encoding: dict.OnesComplement},
	dict.Field{Name: "magnitude", Kind: dict.Signed, Width: 8, Encoding: dict.SignMagnitude},
	dict.Field{Name: "bcd", Width: 16, Encoding: dict.PackedBCD},
	dict.Field{Name: "f16", Kind: dict.Float, Width: 16},
	dict.Field{Name: "f32", Kind: dict.Float, Width: 32, Count: 3},
	dict.Field{Name: "f64", Kind: dict.Float, Width: 64, Order: dict.LittleEndian},
	dict.Field{Name: "f1750", Kind: dict.Float, Width: 32, Encoding: dict.MIL1750A},
	dict.Field{Name: "current", Width: 8, Unit: "A", Scale: &dict.Scale{Step: 1e-12, Source: source}},
	dict.Field{Name: "Bus.Volts", Width: 8, Unit: "V", Calibration: &dict.Calibration{Polynomial: []float64{1, 0.5, 0.25}},
		Limits: &dict.Limits{Valid: []dict.Interval{between(0, 1000)}, Alarms: []dict.Alarm{
			{Level: dict.Warning, Interval: between(2, 20)}, {Level: dict.Critical, Interval: between(1, 100)},
		}}},
	dict.Field{Name: "Panel/T", Width: 8, Unit: "°C", Calibration: &dict.Calibration{
		Spline: &dict.Spline{Order: 1, Points: []dict.Point{{Raw: 0, Value: -40}, {Raw: 100, Value: 10}, {Raw: 200, Value: 110}}},
	}},
	dict.Field{Name: "power", Width: 8, Unit: "W", Calibration: &dict.Calibration{
		Polynomial: []float64{0},
		Contexts: []dict.CalibrationContext{{
			If:          dict.Test{Field: "Mode", Is: "!=", Value: dict.TextOf("OFF")},
			Calibration: dict.Calibration{Formula: dict.Formula{{This: true}, {Field: "Bus.Volts"}, {Operator: "*"}}},
		}},
	}},
)})

func between(least, most int64) dict.Interval {
	return dict.Interval{Min: dict.IntOf(least), Max: dict.IntOf(most)}
}

// Shapes has strings, blocks, and fields whose size, count, place or presence depends on others.
var Shapes = dict.NewRecord(dict.Record{
	Name: "Shapes", Doc: "Every kind of layout.", Source: source,
	Fields: inRow(
		dict.Field{Name: "n", Width: 8},
		dict.Field{Name: "label", Kind: dict.String, Count: 6, Characters: &dict.Characters{Terminator: []byte{0}}},
		dict.Field{Name: "samples", Kind: dict.Signed, Width: 12, Layout: &dict.Layout{Count: &dict.Amount{Field: "n"}}},
		dict.Field{Name: "extra", Width: 8, Layout: &dict.Layout{If: &dict.Test{Any: []dict.Test{
			{Field: "n", Is: ">", Value: dict.IntOf(2)}, {Field: "label", Value: dict.TextOf("more")},
		}}}},
		dict.Field{Name: "note", Kind: dict.String, Characters: &dict.Characters{Charset: dict.UTF16LE, Prefix: 1, Varies: true}},
		dict.Field{Name: "events", Width: 8},
		dict.Field{Name: "event.id", Width: 8},
		dict.Field{Name: "event.text", Kind: dict.String, Characters: &dict.Characters{Terminator: []byte{0}, Varies: true}},
		dict.Field{Name: "dump", Kind: dict.Bytes, Layout: &dict.Layout{Size: &dict.Amount{Rest: true, Spare: 16}}},
		dict.Field{Name: "CRC", Width: 16, Layout: &dict.Layout{Check: &dict.Check{Method: dict.CRC, Polynomial: 0x1021, Init: 0xFFFF}}},
	),
	Groups: []dict.Group{{Name: "event", First: "event.id", Last: "event.text", Place: dict.AfterPrevious, Repeat: &dict.Amount{Field: "events"}}},
})

// Names has a hard name, and so has each of its fields.
var Names = dict.NewRecord(dict.Record{Name: `../<i>"Names"</i>`, Doc: "Names as their <owners> spell them.", Source: source, Fields: inRow(
	dict.Field{Name: "time", Width: 8},
	dict.Field{Name: "time_", Width: 8},
	dict.Field{Name: "record", Width: 8},
	dict.Field{Name: "offset", Width: 8},
	dict.Field{Name: "error", Width: 8},
	dict.Field{Name: "Temp", Width: 8},
	dict.Field{Name: "TEMP", Width: 8},
	dict.Field{Name: `say "hi", a\b`, Width: 8},
	dict.Field{Name: "<script>x</script>", Width: 8},
	dict.Field{Name: "=1+1", Width: 8},
	dict.Field{Name: "Δv.x[0]", Width: 8},
)})

// Twin differs from [Shapes] only in the case of its name.
var Twin = dict.NewRecord(dict.Record{Name: "SHAPES", Doc: "A namesake.", Source: source, Fields: []dict.Field{{Name: "n", Width: 8}}})

// Dictionary holds them all.
var Dictionary = &dict.Dictionary{
	Name: "hardsat", Title: "A made-up spacecraft", Start: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC), Main: Numbers.Name,
	Streams: []dict.Stream{{Name: "packets", Default: true, Doc: "Packets", Source: source}},
	Records: []*dict.Record{Numbers, Shapes, Names, Twin},
	Uplink:  dict.Uplink{Source: source},
	Commands: []*dict.Command{
		command(1, "NOOP", nil),
		command(2, "/EPS/Set.Heater", map[string]string{"State": "OFF"},
			dict.Field{Name: "State", Width: 8, Labelled: true, States: dict.Enumerate("OFF", "ON")},
			dict.Field{Name: "set point", Kind: dict.Signed, Width: 16, Order: dict.LittleEndian, Unit: "°C",
				Calibration: &dict.Calibration{Polynomial: []float64{0, 0.25}}, Limits: &dict.Limits{Valid: []dict.Interval{between(-20, 60)}}},
			dict.Field{Name: "gain", Kind: dict.Float, Width: 32},
			dict.Field{Name: "armed", Kind: dict.Boolean, Width: 8}),
		command(3, "Load", nil,
			dict.Field{Name: "time", Width: 64},
			dict.Field{Name: "file", Kind: dict.String, Count: 9, Characters: &dict.Characters{Prefix: 1, Varies: true}},
			dict.Field{Name: "n", Width: 8},
			dict.Field{Name: "words", Width: 16, Count: 4, Layout: &dict.Layout{Count: &dict.Amount{Field: "n"}}},
			dict.Field{Name: "data", Kind: dict.Bytes, Layout: &dict.Layout{Size: &dict.Amount{Rest: true, Spare: 8}}}),
	},
}

// command puts arguments between a header, which has the opcode and the count of the bytes after it, and a sum.
func command(opcode int64, name string, defaults map[string]string, args ...dict.Field) *dict.Command {
	header := []dict.Field{
		{Name: "opcode", Width: 8, Fixed: &opcode},
		{Name: "length", Width: 16, Layout: &dict.Layout{Measure: &dict.Measure{From: 3}}},
	}
	sum := dict.Field{Name: "sum", Width: 8, Layout: &dict.Layout{Check: &dict.Check{Method: dict.Sum}}}
	fields := inRow(append(append(header, args...), sum)...)
	c, err := dict.MakeCommand(dict.Record{Name: name, Doc: "A made-up command", Source: source, Fields: fields}, defaults)
	if err != nil {
		panic(err)
	}
	return c
}

var samples = map[*dict.Record]string{
	Numbers: "2 FFFFFFFFFFFFFFFE 9 FFFFFFFFFFFFFD 8000000000000001 FEFFFF FA 85 1234 C100 3DCCCCCD 7FA00001 FF800000 182D4454FB210940 9FFFFF04 03 0A 96 02",
	Shapes:  "02 6D6F726500AA FFF7FF 07 04E900AC20 02 01 612C2200 02 00 00FF10 C3C1",
	Names:   "01 02 03 04 05 06 07 08 09 0A 0B",
	Twin:    "2A",
}

// Unit returns the bytes of a record's sample.
func Unit(t *dict.Record) []byte {
	unit, err := hex.DecodeString(strings.ReplaceAll(samples[t], " ", ""))
	if err != nil {
		panic(err)
	}
	return unit
}

// Sample returns a record as a decoder finds it in [Unit], at the dictionary's start.
func Sample(t *dict.Record) *sim.Record {
	r := sim.NewRecord(t)
	r.Time = Dictionary.Start
	r.Bytes = Unit(t)
	if err := t.Unpack(r.Bytes, r.Values); err != nil {
		panic(err)
	}
	return r
}
