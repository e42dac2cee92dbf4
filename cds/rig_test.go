package cds_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds"
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

var kind = sim.Kind{Dictionary: format.Dictionary, New: cds.New, NewDecoder: ground.NewDecoder}

// rig starts a CDS, with its truth, on the streams packets and tdm unless c names others. It starts at the start of a RIM that is a multiple of 600.
func rig(t testing.TB, c sim.Config) *simtest.Rig {
	t.Helper()
	if c.Streams == nil {
		c.Streams = []string{format.StreamPackets, format.StreamTDM}
	}
	if c.Start.IsZero() {
		c.Start = format.UTC(firstRIM * format.RIM)
	}
	c.Truth = true
	return simtest.New(t, kind, c)
}

const firstRIM = 3_900_600

// inMode returns the settings that start in a mode.
func inMode(t testing.TB, mode string) sim.Settings {
	t.Helper()
	setting, err := format.Dictionary.Setting("mode")
	require.NoError(t, err)
	number, err := setting.Parse(mode)
	require.NoError(t, err)
	return sim.Settings{"mode": number}
}

// sent returns the packets of one type that have come down.
func sent(r *simtest.Rig, t *format.PacketType) (packets [][]byte) {
	for _, u := range r.Units[format.StreamPackets] {
		if len(u.Bytes) > 0 && int(u.Bytes[0]&0x7F) == t.APID {
			packets = append(packets, u.Bytes)
		}
	}
	return packets
}

// agree fails unless what is decoded from a stream is its truth, leaving aside the decoder's own reports.
func agree(t testing.TB, r *simtest.Rig, stream string) simtest.Records {
	t.Helper()
	decoded := r.Decode(stream)
	plain := func(all simtest.Records) (lines []string) {
		for _, record := range all {
			record = record.Clone()
			for i, f := range record.Type.Fields {
				if f.Report {
					record.Values[i].Clear()
				}
			}
			if record.Type.Name != "problem" {
				lines = append(lines, strings.TrimSpace(simtest.Records{record}.JSON()))
			}
		}
		return lines
	}
	want, got := plain(r.Truths[stream]), plain(decoded)
	for i := range min(len(want), len(got)) {
		require.Equal(t, want[i], got[i], "record %d of %s", i, stream)
	}
	require.Len(t, got, len(want), stream)
	return decoded
}
