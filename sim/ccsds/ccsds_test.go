package ccsds_test

import (
	"encoding/hex"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
)

func TestPacketHeadersOfPublishedPackets(t *testing.T) {
	for written, want := range map[string]ccsds.PacketHeader{
		"1801c0160006": {Telecommand: true, SecondaryHeader: true, APID: 1, Flags: ccsds.Unsegmented, Count: 22, Size: 13},
		"1a8cc00e010d": {Telecommand: true, SecondaryHeader: true, APID: 652, Flags: ccsds.Unsegmented, Count: 14, Size: 276},
		"0a16c024000f": {SecondaryHeader: true, APID: 534, Flags: ccsds.Unsegmented, Count: 36, Size: 22},
		"87ff7fffffff": {Version: 4, APID: ccsds.IdleAPID, Flags: ccsds.FirstSegment, Count: 16383, Size: 65542},
	} {
		b, err := hex.DecodeString(written)
		require.NoError(t, err)
		assert.Equal(t, want, ccsds.ParsePacketHeader(b))
		assert.Equal(t, b, want.Append(nil))
	}
}

func utc(t *testing.T, s string) time.Time {
	at, err := time.Parse(time.RFC3339Nano, s+"Z")
	require.NoError(t, err)
	return at
}

var (
	cuc = []ccsds.Segment{{Counts: 1, Per: time.Second}, {Counts: 1 << 16, Per: time.Second}}
	cds = []ccsds.Segment{{Counts: 1, Per: 24 * time.Hour}, {Counts: 1, Per: time.Millisecond}, {Counts: 1, Per: time.Microsecond}}
)

func TestPublishedTimeCodes(t *testing.T) {
	for name, c := range map[string]struct {
		code        []ccsds.Segment
		counts      []uint64
		epoch, time string
		scale       ccsds.Scale
	}{
		"Yamcs":                      {cuc, []uint64{0x5b3f555e, 0x48b4}, "1970-01-01T00:00:00", "2018-07-06T11:41:18.283996582", ccsds.UTC},
		"SpacePyLibrary, GPS":        {cuc, []uint64{0x3ad72748, 0}, "1980-01-06T00:00:00", "2011-04-18T16:20:09", ccsds.GPS},
		"SpacePyLibrary, least tick": {cuc, []uint64{0, 1}, "1980-01-05T23:59:45", "1980-01-05T23:59:45.000015258", ccsds.UTC},
		"SpacePyLibrary, last tick":  {cuc, []uint64{0, 0xffff}, "1980-01-05T23:59:45", "1980-01-05T23:59:45.999984741", ccsds.UTC},
		"SpacePyLibrary, CDS":        {cds, []uint64{0x56c0, 0x04b22c16, 0x0320}, "1958-01-01T00:00:00", "2018-10-21T21:53:05.5588", ccsds.UTC},
		"Suomi NPP":                  {cds, []uint64{0x52e8, 0x037b574c, 0x0103}, "1958-01-01T00:00:00", "2016-02-10T16:13:34.924259", ccsds.UTC},
	} {
		clock := ccsds.Clock{Epoch: utc(t, c.epoch), Scale: c.scale}
		elapsed, ok := ccsds.Join(c.counts, c.code)
		require.True(t, ok, name)
		assert.Equal(t, utc(t, c.time), clock.UTC(elapsed), name)

		counts := make([]uint64, len(c.code))
		left := ccsds.Split(counts, clock.Since(utc(t, c.time).Add(700)), c.code)
		assert.Equal(t, c.counts, counts, name)
		assert.Equal(t, time.Duration(700), left, name)
	}
}

// TAI − UTC went from 36 s to 37 s at the end of 2016, which was 21,550 days after 1958 began.
func TestAcrossALeapSecond(t *testing.T) {
	clock := ccsds.Clock{Epoch: utc(t, "1958-01-01T00:00:00"), Scale: ccsds.TAI}
	midnight := (21550*86400 + 37) * time.Second
	assert.Equal(t, midnight, clock.Since(utc(t, "2017-01-01T00:00:00")))
	assert.Equal(t, midnight-2*time.Second, clock.Since(utc(t, "2016-12-31T23:59:59")))
	assert.Equal(t, utc(t, "2017-01-01T00:00:00"), clock.UTC(midnight))
	assert.Equal(t, utc(t, "2016-12-31T23:59:59.5"), clock.UTC(midnight-time.Second/2), "within the leap second")
	assert.Equal(t, utc(t, "2016-12-31T23:59:59"), clock.UTC(midnight-2*time.Second))
}

func TestJoinRefusesWhatNoDurationHolds(t *testing.T) {
	for _, counts := range [][]uint64{{1 << 63, 0}, {1 << 34, 0}, {9223372036, 0xffff}} {
		_, ok := ccsds.Join(counts, cuc)
		assert.False(t, ok, counts)
	}
}
