package cds_test

import (
	"encoding/hex"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// ddsDrives gives one impact of 100 pC at 4 km/s in each minor frame.
var ddsDrives = map[string]sim.Drive{
	"dds.impacts": {Model: signal.Constant(1), Exact: true}, "dds.noise": {Model: signal.Constant(2), Exact: true},
	"dds.charge": {Model: signal.Constant(100)}, "dds.speed": {Model: signal.Constant(4)}, "dds.temperature": {Model: signal.Constant(80)},
}

// Table A2.5.2 for such an impact: charge codes 42, 31, 42 and 47; 50 µs; rises of 50 and 60 µs; 25 µs, both coincidences and class 3; noise.
const ddsImpactBytes = "a87ca8bc" + "a0" + "78" + "7f" + "2222"

// frameOfRecord returns the LPW frame in which a record starts, or a later one.
func frameOfRecord(r *simtest.Rig, record *sim.Record, later int) []byte {
	return r.Streams[format.StreamTDM][int(record.Offset)+640*later:][:640]
}

func TestDDS1(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: ddsDrives})
	r.At(10 * time.Minute).Send("6TMCHG mode=AL8").At(20 * time.Minute).Send("6RTDS source=dds").At(21 * time.Minute).Finish()
	packets := sent(r, format.DDS1)
	require.Len(t, packets, 3)
	// Timed, APID 48, 182 bytes, number 0; format 2, RIM 0xB84B8, minor frame 0. After the impact: the four counters, its time and its sector.
	assert.Equal(t, "b05b00"+"2b84b800"+ddsImpactBytes+"00000001"+"8000"+"10", hex.EncodeToString(packets[0][:23]))
	assert.Equal(t, "ff00a8", hex.EncodeToString(packets[0][30:33]), "80 °C, no parity errors, and the synchronization word")
	assert.Equal(t, "305b01"+"20", hex.EncodeToString(packets[1][:4]), "it is finished at the old rate")
	assert.Equal(t, "b01a02"+"1b84c600", hex.EncodeToString(packets[2][:7]), "the new rate starts 14 RIMs in, and the deselect sends 26 pickups")

	records := agree(t, r, format.StreamPackets).Of("dds1")
	assert.InDelta(t, 3.4, 8*182/records[1].Time.Sub(records[0].Time).Seconds(), 0.1)
	assert.Equal(t, []int64{1, 92, 183, 18, 109, 200, 35}, records[0].Value("class3").Codes, "91 impacts a subpacket, modulo 256")
	assert.Equal(t, -10.0, records[0].Numbers("ion_charge")[6])
	assert.InDelta(t, 1.1, 16/(float64(records[2].Int("every"))*2/3), 0.1)
}

func TestDDS1ShorterThanASubpacket(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: ddsDrives})
	r.At(6 * time.Second).Finish()
	assert.Equal(t, [][]byte{{0xB0, 0x02, 0x00, 0x2B, 0x84, 0xB8, 0x00, 0xA8, 0x7C, 0xA8, 0xBC}}, sent(r, format.DDS1))
	assert.Equal(t, []int64{0}, agree(t, r, format.StreamPackets).Of("dds1").Codes("sets"))
}

func TestDDS1HasItsTimeEveryEighthPacket(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "CL8")})
	r.At(65 * time.Minute).Finish()
	assert.Equal(t, []int64{1, 0, 0, 0, 0, 0, 0, 0, 1, 0}, agree(t, r, format.StreamPackets).Of("dds1").Codes("time_included"))
}

func TestDDSSectionAndModes(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: ddsDrives})
	r.Send("testbed_tap state=on", "dds_set_point threshold=it_high value=7", "dds_set_point threshold=cur_high value=9")
	r.At(30 * time.Second).Send("dds_mode mode=memory address=0x1200").At(90 * time.Second).Send("dds_mode mode=set_points").At(200 * time.Second).Finish()
	records := agree(t, r, format.StreamTDM).Of("dds")
	joined := func(record *sim.Record) (packet string) {
		for i := range 13 {
			packet += hex.EncodeToString(frameOfRecord(r, record, i)[2528/8:][:2])
		}
		return packet
	}
	assert.EqualValues(t, 14, frameOfRecord(r, records[0], 0)[9], "Table A2.5.1")
	assert.Equal(t, ddsImpactBytes+"0000000f"+"81", joined(records[0])[:28])
	assert.Equal(t, []int64{0, 0, 0, 0, 0, 0, 6, 6, 6, 6, 6, 6, 6, 2, 3, 2}, records[:16].Codes("frame_type"), "modes change with the RIM")
	assert.Equal(t, "120d"+"1f1c1d02", joined(records[7])[:12], "the second 13 bytes of memory")
	assert.Equal(t, "0007", joined(records[13])[:4])
	assert.Equal(t, []int64{0, 0, 9}, records[14].Value("set_points_2").Codes)

	realTime := agree(t, r, format.StreamPackets).Of("dds1")
	assert.Equal(t, []int64{0, 6, 2}, realTime.Codes("frame_type"))
	assert.Equal(t, "1200"+"1213", hex.EncodeToString(sent(r, format.DDS1)[0][7+26:][:4]))
}
