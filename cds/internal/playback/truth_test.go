package playback

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// These tests give the editors a tape that differs from what was recorded, as a mistake in a record format would.

type sink struct {
	truths  simtest.Records
	packets [][]byte
}

func (s *sink) Send(u sim.Unit) error {
	s.packets = append(s.packets, u.Bytes)
	return nil
}

func (s *sink) Truth(_ string, r *sim.Record) error {
	s.truths = append(s.truths, r.Clone())
	return nil
}

// edited returns what comes down from some editing, which must fill a transfer frame's four VCDUs at most.
func edited(t *testing.T, edit func(*editorBase)) *sink {
	t.Helper()
	settings, err := sim.Settings{}.Resolve(format.Dictionary)
	require.NoError(t, err)
	codes, err := format.NewCodes(settings)
	require.NoError(t, err)
	s, channels := &sink{}, telemetry.NewChannels(settings, true)
	o := newEditorBase(channels, nil, nil)
	edit(&o)
	channels.Flush(format.PriorityChannel)
	channels.Flush(format.PlaybackChannel)
	down := telemetry.NewDownlink(sim.Config{Settings: settings, Streams: []string{format.StreamPackets}, Truth: true, Downlink: s})
	down.SendFrame(0, channels.Build(codes, 0, func() { channels.Put(bus.Packet{Type: format.PWH1, Data: make([]byte, format.PWH1.Most)}) }))
	return s
}

func TestOpticalNavigationsTruthIsFoundInThePictureThatWasGiven(t *testing.T) {
	band := func(from int) []byte {
		pixels := make([]byte, format.SSISize*format.SSISize)
		for i := range 100 {
			pixels[14*format.SSISize+from+i] = 200
		}
		return pixels
	}
	s := edited(t, func(o *editorBase) { NewNavigator(o.out, nil).search(o, format.PlaybackOpnav, 0, band(56), band(106)) })
	assert.Equal(t, []byte{0, 51}, s.packets[0][7:9])
	assert.Equal(t, []int64{101}, s.truths.Of("opn3").Codes("limb_sample"))
}

func TestTheTruthAboutNIMSSubpacketsIsFromTheScansThatWereGiven(t *testing.T) {
	s := edited(t, func(o *editorBase) {
		ed := scanEditor{editorBase: o, entry: newEntry(0, 0, 0), read: scan{detectors: 1, grating: format.NIMSFlyback}, given: scan{detectors: 1}}
		ed.add(&format.NIMSPairs[0], 1)
		ed.flush()
	})
	assert.Equal(t, []byte{0xC0, 0x1F, 0x01}, s.packets[0][7:], "the masks, and a scan left out")
	truth := s.truths.Of("nims2")
	assert.Equal(t, []int64{format.NIMSStart, format.NIMSNormal}, truth.Codes("subpackets"))
	assert.Equal(t, []int64{0, 2 + 4 + 25}, append(truth.Codes("skipped"), truth.Codes("size")...))
}

func TestSSI3sTruthHasTheModeThatWasGiven(t *testing.T) {
	const first = 26 // it starts a frame time of 8⅔ s, and lies within one of 60⅔ s
	words := func(mode, exposure int64) *sim.Record {
		r := sim.NewRecord(format.SSIRecord)
		r.Value("mode").Set(mode)
		r.Value("exposure").Set(exposure)
		r.Value("programmed_sampling").Set(0)
		return r
	}
	send := func(o *editorBase, onTape byte, given *sim.Record) {
		cycle := make([]statusFrame, format.SSICycle)
		for i := range cycle {
			cycle[i].ssi = tdm.Section{MF: int64(first + i), Bytes: make([]byte, format.SSISection), Truths: []tdm.Truth{tdm.Keep(given, format.SSI, first, 0)}}
			cycle[i].aacs = tdm.Section{Bytes: make([]byte, 24), Truths: []tdm.Truth{tdm.Keep(sim.NewRecord(format.AACSRecord), format.AACS, first, 0)}}
		}
		cycle[11].ssi.Bytes[0], cycle[12].ssi.Bytes[0] = 10, onTape<<5 // words 23 and 25
		(&statusEditor{editorBase: o, number: func(int64) int { return 0 }}).send(format.SSI3Record, format.SSIRecord, cycle, 0, 14, 19, 22, 23, 24, 25, 26)
	}
	s := edited(t, func(o *editorBase) { send(o, format.SSIMode8, words(format.SSIMode60, 10)) })
	assert.EqualValues(t, format.SSI3.APID, s.packets[0][0]&0x7F)
	assert.Empty(t, s.truths.Of("ssi3"), "no picture started then")

	edited(t, func(o *editorBase) {
		send(o, format.SSIMode60, words(format.SSIMode8, 10))
		assert.ErrorContains(t, o.err, "no SSI3 packet")
	})
}
