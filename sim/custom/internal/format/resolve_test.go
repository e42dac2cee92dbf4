package format_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func field(name string, width int) dict.Field {
	return dict.Field{Name: name, Place: dict.AfterPrevious, Width: width}
}

func rootOf(fields ...dict.Field) *format.Container {
	return &format.Container{Layout: dict.NewRecord(dict.Record{Name: "ROOT", Fields: fields})}
}

func addChild(parent *format.Container, name, tested string, code int64, fields ...dict.Field) {
	parent.Children = append(parent.Children, &format.Container{
		Layout: dict.NewRecord(dict.Record{Name: name, Fields: slices.Concat(parent.Layout.Fields, fields)}),
		Match:  &dict.Test{Field: tested, Value: dict.IntOf(code)},
	})
}

func onePacket(fields ...dict.Field) *format.Definition {
	root := format.SpacePacket()
	addChild(root, "HK", "CCSDS_APID", 5, fields...)
	return &format.Definition{Roots: []*format.Container{root}}
}

func guessesOf(s *format.Spacecraft) (lines []string) {
	for _, g := range s.Guesses {
		lines = append(lines, g.Key+": "+g.Value)
	}
	return lines
}

func TestTheHeaderIsFoundByPosition(t *testing.T) {
	root := rootOf(field("A", 16), field("B", 16), field("C", 16))
	addChild(root, "HK", "A", 0x0805, field("X", 8))
	s, err := format.Resolve(&format.Definition{Roots: []*format.Container{root}})
	require.NoError(t, err)
	require.Len(t, s.Packets, 1, "the root is only an opening")
	p := s.Packets[0]
	assert.Equal(t, 5, p.APID)
	assert.Equal(t, format.Part{Field: 1, Shift: 14, Width: 2}, p.Header.Flags)
	assert.Equal(t, &dict.Measure{From: 7}, p.Layout.Field("C").Layout.Measure)
	assert.Equal(t, []string{"header: ccsds", "time: {code: none}"}, guessesOf(s))
	assert.Nil(t, root.Children[0].Layout.Field("C").Layout, "the definition is as it was")

	sync := field("SYNC", 16)
	sync.Fixed = new(int64(0x1ACF))
	root = rootOf(sync, field("ID", 16), field("LENGTH", 16))
	addChild(root, "HK", "ID", 1, field("X", 8))
	s, err = format.Resolve(&format.Definition{Roots: []*format.Container{root}})
	require.NoError(t, err)
	assert.False(t, s.CCSDS)
	assert.True(t, s.Roots[0].Header.Sync.Exists())
}

func TestGuessesOfTimesAndChecks(t *testing.T) {
	for want, fields := range map[string][]dict.Field{
		"time: {fields: [SHCOARSE, SHFINE], code: cuc, epoch: 1958-01-01, scale: tai}":                           {field("HK.SHCOARSE", 32), field("HK.SHFINE", 16)},
		"time: {fields: [DOY, MSEC, USEC], code: cds, epoch: 1958-01-01, scale: utc}":                            {field("DOY", 16), field("MSEC", 32), field("USEC", 16)},
		"time: {fields: [gpsSeconds, useconds], code: cuc, epoch: 1980-01-06, scale: gps, units: [1, 0.000001]}": {field("gpsSeconds", 32), field("useconds", 32)},
		"time: {fields: [uptime_ms], code: cuc, epoch: 2000-01-01, scale: utc, units: [0.001]}":                  {field("uptime_ms", 32)},
		"time: {code: none}":         {field("TIMEOUT", 32), field("CRC_ERRORS", 16)},
		"checks: {CRC: crc16_ccitt}": {field("X", 8), field("CRC", 16)},
	} {
		s, err := format.Resolve(onePacket(fields...))
		require.NoError(t, err)
		lines := guessesOf(s)
		assert.Equal(t, want, lines[len(lines)-1])
		assert.Empty(t, s.Packets[0].Checks)
	}
}

func TestWhatIsStatedIsNotGuessed(t *testing.T) {
	def := onePacket(field("T", 32), field("CRC", 16))
	def.Time = format.Time{Fields: []string{"T"}, Epoch: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)}
	def.Framing.Checks = map[string]string{"CRC": "crc16_x25"}
	s, err := format.Resolve(def)
	require.NoError(t, err)
	assert.Empty(t, s.Guesses)
	assert.Equal(t, []int{8}, s.Packets[0].Checks)
	assert.Equal(t, def.Time.Epoch, s.Dictionary.Start, "no earlier than the clock can show")
}

func TestWhatIsStatedWronglyIsRefused(t *testing.T) {
	for want, change := range map[string]func(*format.Definition){
		`time: unknown field "COURSE"`:    func(d *format.Definition) { d.Time.Fields = []string{"COURSE"} },
		`time: unknown scale "tt"`:        func(d *format.Definition) { d.Time.Scale = "tt" },
		"it has 0 fields and 1 units":     func(d *format.Definition) { d.Time.Units = []float64{1} },
		`checks: unknown field "SUM"`:     func(d *format.Definition) { d.Framing.Checks = map[string]string{"SUM": "sum8"} },
		"crc32 needs one unsigned number": func(d *format.Definition) { d.Framing.Checks = map[string]string{"CRC": "crc32"} },
		"prefix must be 0 to 1024":        func(d *format.Definition) { d.Framing.Prefix = new(-1) },
		"counted by their primary header": func(d *format.Definition) { d.Framing.Counter = "COARSE" },
	} {
		def := onePacket(field("COARSE", 32), field("CRC", 16))
		change(def)
		_, err := format.Resolve(def)
		assert.ErrorContains(t, err, want)
	}
}

func TestEachRecordHasItsOwnNameAndPackets(t *testing.T) {
	root := format.SpacePacket()
	addChild(root, "packet", "CCSDS_APID", 1, field("X", 8))
	addChild(root, "TWIN", "CCSDS_APID", 1, field("Y", 8))
	s, err := format.Resolve(&format.Definition{Roots: []*format.Container{root}})
	require.NoError(t, err)
	require.Len(t, s.Packets, 1)
	assert.Equal(t, "packet_", s.Packets[0].Layout.Name)
	assert.Equal(t, []dict.Omission{{What: "TWIN", Why: "nothing tells it from packet, which is tried first"}}, s.Dictionary.Omissions)
}

func TestPlotsGroupMeasurementsByUnit(t *testing.T) {
	volts := func(name string) dict.Field {
		f := field(name, 16)
		f.Unit = "V"
		return f
	}
	s, err := format.Resolve(onePacket(field("SHCOARSE", 32), field("RESETS", 8), field("SPARE", 8), volts("BUS"), volts("BATTERY")))
	require.NoError(t, err)
	plots := s.Display().Plots
	require.Len(t, plots, 2)
	assert.Equal(t, "HK: values in V", plots[0].Title)
	assert.Len(t, plots[0].Traces, 2)
	assert.Equal(t, "HK: RESETS", plots[1].Title)
}
