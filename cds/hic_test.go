package cds_test

import (
	"encoding/hex"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

func hicDrives() map[string]sim.Drive {
	drives := map[string]sim.Drive{}
	for name, count := range map[string]float64{"dubl": 3, "trpl": 0, "wdstp": 0, "wdpen": 1, "letb": 2, "le1": 1000, "le4": 129} {
		drives["hic."+name] = sim.Drive{Model: signal.Constant(count), Exact: true}
	}
	return drives
}

func TestHIC1(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: hicDrives()})
	r.At(time.Minute).Send("6TMCHG mode=CL8").At(61 * time.Minute).Send("6RTDS source=hic").At(62 * time.Minute).Finish()
	packets := sent(r, format.HIC1)
	require.Len(t, packets, 5)
	// Timed, APID 43, 375 bytes, number 0; 2 bit/s; high voltage on. DUBL has 76 readouts, and 228 counts: 16 shifts of 227.
	assert.Equal(t, "abbb80"+"2b84b8"+"20", hex.EncodeToString(packets[0][:7]))
	assert.Equal(t, "4c863"+"4b860", hex.EncodeToString(packets[0][6+16:][:5]), "and then 75, with 225")
	assert.Equal(t, "abbb81"+"3b84d1", hex.EncodeToString(packets[1][:6]), "the new rate waits out the 25 RIMs")
	assert.Equal(t, "2bbb82"+"30", hex.EncodeToString(packets[2][:4]))

	records := agree(t, r, format.StreamPackets).Of("hic1")
	assert.Equal(t, []int64{1, 1, 0, 0, 1}, records.Codes("time_included"))
	assert.Equal(t, []int64{0xF48, 0x4C2, 0xBCA, 0xF48}, records[0].Value("tag").Codes[:4], "one from each stack in turn")
	assert.InEpsilon(t, 2, 8*375/records[1].Time.Sub(records[0].Time).Seconds(), 0.02)
	assert.InEpsilon(t, 5, 8*375/records[3].Time.Sub(records[2].Time).Seconds(), 0.02)
	assert.InEpsilon(t, 1000, records.Sum("le1")/records.Sum("le1_readouts"), 0.01)
	assert.Equal(t, []int64{30, 31, 30, 30, 31, 12, 0, 0, 0, 0}, records[4].Value("dubl_readouts").Codes, "the deselect sends the sums as they are")
}

func TestHIC1WithNothingCounted(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "AL8")})
	r.Send("hic_high_voltage state=off").At(51 * time.Minute).Finish()
	assert.Equal(t, "ab4f80"+"1b84b8"+"00", hex.EncodeToString(sent(r, format.HIC1)[0][:7]), "159 bytes at 1 bit/s")
	record := agree(t, r, format.StreamPackets).Of("hic1")[0]
	assert.Equal(t, []int64{0x7F, 0x7F}, record.Value("sb").Codes)
	assert.Equal(t, []int64{255, 255}, record.Value("sb_readouts").Codes, "the count of readouts is full")
}

// hicFigureCRC is Figure A2.6A.3, line by line.
func hicFigureCRC(section []byte) (crc uint64) {
	var x [9]uint64
	for n := range 84 {
		x[0] = x[8] ^ bits.Get(section, n, 1)
		x[8] = x[7] ^ x[0]
		x[7] = x[6] ^ x[0]
		copy(x[1:7], x[0:6])
	}
	for i, bit := range x[1:] {
		crc += bit << i
	}
	return crc
}

func TestHICCRC(t *testing.T) {
	// A 1 in the last place sets x(8), x(7) and x(1). One step later x(8) feeds back: 10000010 xor 11000001.
	assert.EqualValues(t, 0xC1, format.HICCheck([]byte{10: 0x10, 11: 0}))
	assert.EqualValues(t, 0x43, format.HICCheck([]byte{10: 0x20, 11: 0}))
}

func TestHICSection(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: hicDrives()})
	r.Send("testbed_tap state=on", "hic_analysis event=wdpen state=off", "hic_analysis event=letb state=off", "hic_gain gain=high")
	r.At(time.Minute).Send("6RTSL source=euv").At(80 * time.Second).Send("6RTSL source=hic").At(2 * time.Minute).Finish()
	decoded := agree(t, r, format.StreamTDM)
	records := decoded.Of("hic")
	assert.Empty(t, problemKindsOf(decoded))
	section := func(index int64, n int) []byte {
		return frameOfRecord(r, records.Where(func(p *sim.Record) bool { return p.Int("index") == index })[0], n)[1472/8:][:12]
	}
	assert.Equal(t, "b00"+"07f"+"07f"+"4d2"+"000", hex.EncodeToString(section(10, 0))[:15], "3, 0 and 0; a double at high gain, with nothing in LE3")
	assert.Equal(t, "f80"+"b80"+"779", hex.EncodeToString(section(10, 1))[:9], "1, 2 and 1000")
	assert.Equal(t, "800", hex.EncodeToString(section(10, 2))[:3], "LE4")
	assert.Equal(t, "603", hex.EncodeToString(section(6, 2))[6:9], "LET B and WDPEN are deleted")
	assert.Equal(t, "030", hex.EncodeToString(section(0, 2))[6:9], "high voltage and high gain")
	for n := range 3 {
		assert.Equal(t, hicFigureCRC(section(10, n))<<4, bits.Get(section(10, n), 84, 12))
	}

	section(10, 1)[4] ^= 1
	damaged := r.Decode(format.StreamTDM)
	assert.Len(t, damaged.Of("hic"), len(records)-1)
	assert.Equal(t, []string{"crc"}, problemKindsOf(damaged))
}

func TestHICPacketsAreFoundAtAnyPhase(t *testing.T) {
	r := rig(t, sim.Config{Drives: hicDrives()})
	r.Send("testbed_tap state=on").At(time.Minute).Finish()
	stream := r.Streams[format.StreamTDM]
	for at := 1472 / 8; at+640 < len(stream); at += 640 {
		copy(stream[at:][:12], stream[at+640:])
	}
	records := r.Decode(format.StreamTDM).Of("hic")
	require.Greater(t, len(records), 20)
	for _, record := range records[1:] {
		assert.Equal(t, []float64{3}, record.Numbers("dubl"))
	}
}
