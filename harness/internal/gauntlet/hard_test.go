package gauntlet_test

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// next places a field after the one before.
func next(name string, kind dict.Kind, width int, change ...func(*dict.Field)) dict.Field {
	f := dict.Field{Name: name, Kind: kind, Width: width, Place: dict.AfterPrevious}
	for _, apply := range change {
		apply(&f)
	}
	return f
}

func laidOut(l dict.Layout) func(*dict.Field)   { return func(f *dict.Field) { f.Layout = &l } }
func encoded(e dict.Encoding) func(*dict.Field) { return func(f *dict.Field) { f.Encoding = e } }

func is(field string, how dict.Comparison, value int64) dict.Test {
	return dict.Test{Field: field, Is: how, Value: dict.IntOf(value)}
}

func derive(parent *custom.Container, name string, match dict.Test, groups []dict.Group, fields ...dict.Field) *custom.Container {
	layout := dict.NewRecord(dict.Record{Name: name, Fields: slices.Concat(parent.Layout.Fields, fields), Groups: groups})
	child := &custom.Container{Layout: layout, Match: &match}
	parent.Children = append(parent.Children, child)
	return child
}

// hardDefinition has every kind of field, restriction, branch and size.
func hardDefinition() *custom.Definition {
	root := custom.SpacePacket()
	apid := func(n int64) dict.Test { return is("CCSDS_APID", "==", n) }
	crc, _, _ := custom.NamedCheck("crc16_ccitt")
	check := next("CRC", dict.Unsigned, 16, laidOut(dict.Layout{Check: &crc}))

	derive(root, "NUMBERS", apid(1), nil,
		next("SECONDS", dict.Unsigned, 32), next("SUBSECONDS", dict.Unsigned, 16),
		next("I2", dict.Signed, 2), next("I13", dict.Signed, 13), next("I57", dict.Signed, 57), next("I64", dict.Signed, 64), next("U64", dict.Unsigned, 64),
		next("ONES", dict.Signed, 12, encoded(dict.OnesComplement)), next("MAGNITUDE", dict.Signed, 12, encoded(dict.SignMagnitude)),
		next("DECIMAL", dict.Unsigned, 16, encoded(dict.PackedBCD)),
		next("F32", dict.Float, 32), next("F64", dict.Float, 64), next("MIL", dict.Float, 32, encoded(dict.MIL1750A)),
		next("VOLTS", dict.Unsigned, 6, func(f *dict.Field) { f.Calibration = &dict.Calibration{Polynomial: []float64{1, 0.5, 0.01}} }),
		next("STATE", dict.Unsigned, 2, func(f *dict.Field) {
			f.States = dict.Enumerate("OFF", "IDLE", "ON")
			f.Labelled = true
		}),
		next("NAME", dict.String, 8, func(f *dict.Field) { f.Count = 8 }),
		check)

	// Its own packets are those that neither child takes, and the second child's those that the first does not.
	family := derive(root, "FAMILY", apid(2), nil,
		next("KIND", dict.Unsigned, 8), next("LEVEL", dict.Unsigned, 8, func(f *dict.Field) { f.Scale = &dict.Scale{Offset: -10, Step: 0.5} }))
	derive(family, "EITHER", dict.Test{Any: []dict.Test{
		{All: []dict.Test{is("KIND", ">=", 90), is("KIND", "<", 120)}},
		{All: []dict.Test{is("KIND", "==", 7), is("LEVEL", "<", 0)}},
	}}, nil, next("A", dict.Signed, 16))
	derive(family, "HIGH", dict.Test{Field: "LEVEL", Is: ">", Value: dict.FloatOf(20.25)}, nil, next("B", dict.Signed, 24))

	derive(root, "BRANCHES", apid(3), []dict.Group{{Name: "EXTRA", First: "DEEPER", Last: "DEEPEST", Place: dict.AfterPrevious, If: new(is("SELECT", "==", 9))}},
		next("SELECT", dict.Unsigned, 8),
		next("ONE", dict.Signed, 16, laidOut(dict.Layout{If: new(is("SELECT", "==", 1))})),
		next("TWO", dict.Float, 32, laidOut(dict.Layout{If: new(is("SELECT", "==", 2))})),
		next("DEEPER", dict.Unsigned, 8),
		next("DEEPEST", dict.Signed, 8, laidOut(dict.Layout{If: new(is("DEEPER", ">", 250))})),
		check)

	derive(root, "SIZES", apid(4), []dict.Group{{Name: "PAIRS", First: "X", Last: "Y", Place: dict.AfterPrevious, Repeat: &dict.Amount{Field: "N_PAIRS"}}},
		next("N", dict.Unsigned, 8), next("N_PAIRS", dict.Unsigned, 8),
		next("SAMPLES", dict.Signed, 16, laidOut(dict.Layout{Count: &dict.Amount{Field: "N"}})),
		next("X", dict.Signed, 5), next("Y", dict.Unsigned, 3),
		next("TEXT", dict.String, 8, func(f *dict.Field) {
			f.Count = 40
			f.Characters = &dict.Characters{Terminator: []byte{0}, Varies: true}
		}))

	derive(root, "DUMP", apid(5), nil,
		next("ADDRESS", dict.Unsigned, 16),
		next("DATA", dict.Bytes, 8, laidOut(dict.Layout{Size: &dict.Amount{Field: "CCSDS_PACKET_LENGTH", Times: 8, Plus: -8}})))
	return &custom.Definition{Name: "hard", Roots: []*custom.Container{root}}
}

// ownDefinition is not CCSDS.
func ownDefinition() *custom.Definition {
	crc, _, _ := custom.NamedCheck("crc16_ccitt")
	check := next("CRC", dict.Unsigned, 16, laidOut(dict.Layout{Check: &crc}))
	root := &custom.Container{Abstract: true, Layout: dict.NewRecord(dict.Record{Name: "FRAME", Fields: []dict.Field{
		next("SYNC", dict.Unsigned, 16, func(f *dict.Field) { f.Fixed = new(int64(0xEB90)) }),
		next("ID", dict.Unsigned, 8), next("COUNT", dict.Unsigned, 8),
		next("LENGTH", dict.Unsigned, 8, laidOut(dict.Layout{Measure: &dict.Measure{From: 5}})),
	}})}
	derive(root, "STATUS", is("ID", "==", 1), nil, next("T", dict.Signed, 16, func(f *dict.Field) { f.Order = dict.LittleEndian }), check)
	derive(root, "LOG", is("ID", "==", 2), nil, next("LINE", dict.Bytes, 8, laidOut(dict.Layout{Size: &dict.Amount{Rest: true, Spare: 16}})), check)
	return &custom.Definition{Name: "own", Roots: []*custom.Container{root}, Framing: custom.Framing{Counter: "COUNT"}}
}
