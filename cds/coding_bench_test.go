package cds_test

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// BenchmarkFeedbackDecoder reports the share of 200 frames that come back at an Eb/N0 of 0.8 dB, and the share that one pass would give.
func BenchmarkFeedbackDecoder(b *testing.B) {
	const count = 200
	frames := builtFrames(b, count)
	symbols := weakSymbols(frames, 0.8)
	config := sim.DecoderConfig{Stream: format.StreamSymbols, Frame: func(frame []byte) error {
		require.True(b, bytes.Equal(frames[binary.BigEndian.Uint16(frame[format.SyncSize:])], frame), "a wrong frame was passed on")
		return nil
	}}
	var recovered simtest.Records
	for b.Loop() {
		records, err := simtest.Decode(kind, config, symbols, 0)
		require.NoError(b, err)
		recovered = records.Of("frame")
	}
	atOnce := recovered.Where(func(r *sim.Record) bool { return r.Int("passes") <= 1 })
	b.ReportMetric(100*float64(len(recovered))/count, "%recovered")
	b.ReportMetric(100*float64(len(atOnce))/count, "%in-one-pass")
	b.ReportMetric(recovered.Sum("passes")/float64(len(recovered)), "passes/frame")
	require.GreaterOrEqual(b, len(recovered), count*99/100)
}
