package flight_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func is(field string, how dict.Comparison, value float64) *dict.Test {
	return &dict.Test{Field: field, Is: how, Value: dict.FloatOf(value)}
}

// derive adds a container whose fields, of 8 bits unless they say otherwise, follow its parent's.
func derive(parent *custom.Container, name string, match *dict.Test, fields ...dict.Field) *custom.Container {
	for i := range fields {
		if fields[i].Width == 0 {
			fields[i].Width = 8
		}
		if fields[i].Bit == 0 {
			fields[i].Place = dict.AfterPrevious
		}
	}
	layout := dict.NewRecord(dict.Record{Name: name, Fields: slices.Concat(parent.Layout.Fields, fields)})
	child := &custom.Container{Layout: layout, Match: match}
	parent.Children = append(parent.Children, child)
	return child
}

func kindOf(t testing.TB, def custom.Definition) sim.Kind {
	t.Helper()
	kind, err := custom.NewKind(&def)
	require.NoError(t, err)
	return kind
}

// fly returns the truth of some seconds, which the decoder must agree with.
func fly(t *testing.T, def custom.Definition, seconds time.Duration, models map[string]sim.Model) (*simtest.Rig, simtest.Records) {
	t.Helper()
	config := sim.Config{Truth: true, Drives: map[string]sim.Drive{}}
	for name, model := range models {
		config.Drives[name] = sim.Drive{Model: model}
	}
	rig := simtest.New(t, kindOf(t, def), config)
	decoded := rig.At(seconds * time.Second).Finish()
	truth := simtest.Records(rig.Truths["packets"])
	require.Equal(t, truth.JSON(), decoded.JSON())
	return rig, truth
}

func TestAPacketMeetsItsRestrictionsAndNoRivals(t *testing.T) {
	root := custom.SpacePacket()
	family := derive(root, "FAMILY", is("CCSDS_APID", "==", 7),
		dict.Field{Name: "KIND"}, dict.Field{Name: "LEVEL", Scale: &dict.Scale{Offset: -10, Step: 0.5}}, dict.Field{Name: "LIMIT"})
	derive(family, "MOST", is("KIND", "<", 254), dict.Field{Name: "A"})
	derive(family, "SHADOWED", is("KIND", "==", 3), dict.Field{Name: "B"})
	derive(family, "WARM", &dict.Test{Any: []dict.Test{*is("LEVEL", ">", 117), *is("KIND", "==", 1)}}, dict.Field{Name: "C"})
	derive(family, "EQUAL", &dict.Test{Field: "LIMIT", Other: "KIND"}, dict.Field{Name: "D"})
	rig, truth := fly(t, custom.Definition{Roots: []*custom.Container{root}}, 2, map[string]sim.Model{
		signal.InPacket("MOST", "KIND"): signal.Step(time.Second, 17, 255),
	})
	assert.Equal(t, []float64{117.5, 117.5}, truth.Of("WARM").Numbers("LEVEL"))
	assert.Equal(t, truth.Of("EQUAL").Codes("KIND"), truth.Of("EQUAL").Codes("LIMIT"))
	assert.GreaterOrEqual(t, slices.Min(truth.Of("FAMILY").Codes("KIND")), int64(254))
	assert.Equal(t, []int64{17, 253}, truth.Of("MOST").Codes("KIND"))
	assert.Equal(t, []string{
		"SHADOWED cannot be sent: no values meet its restrictions and not those of a container that is tried before it",
		"MOST keeps to its restrictions, so its KIND is not always what was given",
	}, rig.Notices)
}

func TestPlausibleValuesAreValidAndRaiseNoAlarm(t *testing.T) {
	between := func(low, high float64) dict.Interval {
		return dict.Interval{Min: dict.FloatOf(low), Max: dict.FloatOf(high)}
	}
	warns := func(in dict.Interval) []dict.Alarm { return []dict.Alarm{{Level: dict.Warning, Interval: in}} }
	root := custom.SpacePacket()
	derive(root, "HK", is("CCSDS_APID", "==", 1),
		dict.Field{Name: "NARROW", Width: 32, Limits: &dict.Limits{Valid: []dict.Interval{between(70000, 70002)}}},
		dict.Field{Name: "BELOW", Kind: dict.Float, Width: 32, Limits: &dict.Limits{Alarms: warns(dict.Interval{Max: dict.FloatOf(-40)})}},
		dict.Field{Name: "CURVED", Width: 16, Calibration: &dict.Calibration{Polynomial: []float64{90, -0.01, 1e-8}}, Limits: &dict.Limits{Alarms: warns(between(18, 22))}},
		dict.Field{Name: "STATE", Labelled: true, States: dict.Enumerate("FAULT", "GOOD"), Limits: &dict.Limits{Alarms: []dict.Alarm{{Level: dict.Critical, State: "FAULT"}}}},
		dict.Field{Name: "IN_CONTEXT", Limits: &dict.Limits{
			ValidIf: is("POWERED", "==", 1), Contexts: []dict.AlarmContext{{If: *is("POWERED", "==", 1), Alarms: warns(between(240, 250))}},
		}},
		dict.Field{Name: "POWERED"}, dict.Field{Name: "STARTED"}, dict.Field{Name: "SECONDS", Width: 32})
	initial := map[string]string{"STARTED": "5", "NARROW": "0", "SECONDS": "0", "CCSDS_SEQUENCE_COUNT": "0"}
	_, truth := fly(t, custom.Definition{Roots: []*custom.Container{root}, Initial: initial}, 600, nil)
	for _, r := range truth {
		for i := range r.Values {
			f := &r.Type.Fields[i]
			require.True(t, f.Valid(&r.Values[i], 0, r.Values), f.Name)
			require.Equal(t, dict.Normal, f.Alarm(&r.Values[i], 0, r.Values), f.Name)
		}
	}
	assert.EqualValues(t, 5, truth.Last().Int("STARTED"))
	assert.EqualValues(t, 599, truth.Last().Int("CCSDS_SEQUENCE_COUNT"))
	assert.Equal(t, 599*time.Second, truth.Last().Time.Sub(truth[0].Time))
}

func TestAModelIsInvertedByTheCalibrationOfItsContext(t *testing.T) {
	root := custom.SpacePacket()
	calibration := &dict.Calibration{Contexts: []dict.CalibrationContext{{If: *is("GAIN", "==", 1), Calibration: dict.Calibration{Polynomial: []float64{0, 4}}}}}
	derive(root, "HK", is("CCSDS_APID", "==", 1), dict.Field{Name: "VOLTS", Calibration: calibration}, dict.Field{Name: "GAIN"})
	_, truth := fly(t, custom.Definition{Roots: []*custom.Container{root}}, 2, map[string]sim.Model{
		"VOLTS": signal.Constant(100), "GAIN": signal.Step(time.Second, 0, 1),
	})
	assert.Equal(t, []int64{100, 25}, truth.Codes("VOLTS"))
}

func TestARestrictionMayTestAFieldThatLiesOverAnother(t *testing.T) {
	root := custom.SpacePacket()
	parent := derive(root, "WORDS", is("CCSDS_APID", "==", 1),
		dict.Field{Name: "WORD", Width: 16}, dict.Field{Name: "TOP", Bit: 48, Width: 4, Layout: &dict.Layout{Overlay: true}})
	derive(parent, "NINE", is("TOP", "==", 9), dict.Field{Name: "X", Bit: 64})
	parent.Abstract = true
	rig, _ := fly(t, custom.Definition{Roots: []*custom.Container{root}}, 1, map[string]sim.Model{"WORD": signal.Constant(0x1234), "X": signal.Constant(5)})
	assert.Equal(t, "0001c0000002923405", fmt.Sprintf("%x", rig.Streams["packets"]))
}

func TestSeveralSizesMayRestOnThePacketsLength(t *testing.T) {
	block := func(name string, less int64) dict.Field {
		return dict.Field{Name: name, Kind: dict.Bytes, Layout: &dict.Layout{Size: &dict.Amount{Field: "CCSDS_PACKET_LENGTH", Times: 8, Plus: -8 * less}}}
	}
	root := custom.SpacePacket()
	derive(root, "VERSIONS", is("CCSDS_APID", "==", 1), block("A", 30), block("B", 20), block("C", 25))
	_, truth := fly(t, custom.Definition{Roots: []*custom.Container{root}}, 1, nil)
	assert.Equal(t, []int64{38}, truth.Codes("CCSDS_PACKET_LENGTH"), "8 + 18 + 13 bytes are 38 + 1")
}

type nowhere struct{}

func (nowhere) Send(sim.Unit) error             { return nil }
func (nowhere) Truth(string, *sim.Record) error { return nil }

// BenchmarkTenThousandParameters simulates a second of 40 packets, of 250 parameters each.
func BenchmarkTenThousandParameters(b *testing.B) {
	root := custom.SpacePacket()
	for apid := range 40 {
		fields := make([]dict.Field, 250)
		for i := range fields {
			fields[i] = dict.Field{Name: fmt.Sprintf("P%d_%d", apid, i), Width: 16}
		}
		derive(root, fmt.Sprint("PACKET_", apid), is("CCSDS_APID", "==", float64(apid)), fields...)
	}
	kind := kindOf(b, custom.Definition{Roots: []*custom.Container{root}})
	computer, err := kind.New(sim.Config{Start: kind.Dictionary.Start, Streams: []string{"packets"}, Truth: true, Downlink: nowhere{}})
	require.NoError(b, err)
	b.ReportAllocs()
	for now := time.Second; b.Loop(); now += time.Second {
		require.NoError(b, computer.Advance(now))
	}
}
