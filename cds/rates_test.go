package cds_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// collections holds the bit/s that Table 30 gives for each format's science data, and Table 29 for all that it needs of the downlink with RTE at 2 bit/s.
var collections = []struct {
	mode, source     string
	table30, table29 float64
}{
	{"AL8", "hic", 19.7, 25.0}, {"BL7", "hic", 20.7, 26.1}, {"CL8", "hic", 30.8, 37.9}, {"CL8", "euv", 30.8, 37.9},
	{"DL7", "hic", 32.8, 40.2}, {"DL7", "euv", 40.8, 49.5}, {"EL8", "hic", 59.8, 71.6}, {"EL8", "euv", 67.8, 80.9}, {"FL8", "hic", 66.8, 79.8},
	{"GL8", "hic", 91.8, 108.9}, {"GL8", "euv", 91.8, 108.9}, {"HL8", "hic", 117.8, 139.1}, {"IL8", "hic", 153.8, 178.7},
}

// collected returns a mode's science data, and its packets with their share of the frame, in bit/s.
func collected(t testing.TB, mode, source string, d time.Duration) (science, downlink float64) {
	t.Helper()
	r := simtest.New(t, kind, sim.Config{Streams: []string{format.StreamPackets}, Settings: withSetting(inMode(t, mode), "multi_use_buffer", 8192)})
	r.Send("6RTSL source=" + source).At(d).Finish()
	for _, u := range r.Units[format.StreamPackets] {
		h, _ := format.ReadFixedHeader(u.Bytes)
		if h.Type.Channel == format.RealTimeChannel {
			science += 8 * float64(h.Size)
		}
		if h.Type != format.PWH1 {
			downlink += 8 * float64(len(u.Bytes)) * format.FrameSize / (format.VCDUsPerFrame * format.VCDUDataSize)
		}
	}
	return science / d.Seconds(), downlink / d.Seconds()
}

func TestCollectionRatesAreThoseOfTables29And30(t *testing.T) {
	for _, c := range collections[2:] { // A and B sum UVS for a day
		if c.source == "euv" && c.mode != "EL8" || testing.Short() && c.mode != "EL8" {
			continue
		}
		science, downlink := collected(t, c.mode, c.source, 3*time.Hour)
		assert.InEpsilon(t, c.table30, science, 0.1, "%s with %s", c.mode, c.source)
		assert.InEpsilon(t, c.table29, downlink, 0.1, "%s with %s", c.mode, c.source)
	}
}

// BenchmarkCollection measures each format over a day, which UVS needs in formats A and B, with the default models.
func BenchmarkCollection(b *testing.B) {
	for _, c := range collections {
		b.Run(c.mode[:1]+"/"+c.source, func(b *testing.B) {
			var science, downlink float64
			for b.Loop() {
				science, downlink = collected(b, c.mode, c.source, 24*time.Hour+5*time.Minute)
			}
			assert.InEpsilon(b, c.table30, science, 0.1)
			assert.InEpsilon(b, c.table29, downlink, 0.1)
			b.ReportMetric(science, "science-bit/s")
			b.ReportMetric(downlink, "downlink-bit/s")
		})
	}
}
