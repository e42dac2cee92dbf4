package xtce_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func mission(t testing.TB, name string) string {
	t.Helper()
	return simtest.FlightData(t, "../missions/"+name)
}

func usablePackets(containers []*custom.Container) (n int) {
	for _, c := range containers {
		if !c.Abstract && c.Refusal == nil {
			n++
		}
		n += usablePackets(c.Children)
	}
	return n
}

func TestRealDefinitionsLoad(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		file, root        string
		packets, commands int
		refused           []string
	}{
		{file: "../xtce/minimal.xml", root: "CCSDSPacket", packets: 1},
		{file: "packets/ctim/definition.xml", root: "CCSDSTelemetryPacket", packets: 38},
		{file: "packets/idex/definition.xml", root: "CCSDSPacket", packets: 5},
		{file: "packets/imap-codice-hk/definition.xml", root: "CCSDSPacket", packets: 2},
		{file: "packets/imap-hit/definition.xml", root: "CCSDSPacket", packets: 2},
		{file: "packets/imap-lo/definition.xml", root: "CCSDSPacket", packets: 7},
		{file: "packets/imap-mag/definition.xml", root: "CCSDSPacket", packets: 3},
		{file: "packets/imap-swapi/definition.xml", root: "CCSDSPacket", packets: 4},
		{file: "packets/jpss1/definition.xml", root: "CCSDSPacket", packets: 1},
		{file: "definitions/fprime/ReferenceDeploymentTopologyDictionary.ref.xml", root: "CCSDSSpacePacket", packets: 115, commands: 47},
		// The type of its opcode is defined nowhere.
		{file: "definitions/fprime/SimpleTestDictionary.ref.xml", root: "CCSDSSpacePacket", packets: 7, refused: []string{"SetThreshold"}},
		// It refers to parameters and a command that it lacks.
		{file: "definitions/xtcetools/BogusSAT-1.xml", root: "CCSDSPacket", refused: []string{
			"CCSDSPUSTelemetryPacket", "Reaction_Wheel_Control", "Reaction_Wheel_1_On", "Reaction_Wheel_1_Off", "Reaction_Wheel_2_On",
			"Reaction_Wheel_2_Off", "Set_Mission_Phase", "Payload_1_Control", "Adjust_Payload_1_Config",
		}},
		{file: "definitions/xtcetools/BogusSAT-2.xml", root: "CCSDSPacket", packets: 11, commands: 8},
		{file: "definitions/xtcetools/Diagnostic_Log_Packets.xml", root: "LOG_RECORD_HEADER", packets: 2},
		// One has a string sent low bit first, and the other a count from another packet.
		{file: "definitions/xtcetools/GovSat_2_0_1.xml", root: "CCSDSBaseTelemetryPacket", packets: 214, commands: 177, refused: []string{"OrdersPacket", "DynamicRepeatPacket"}},
		{file: "definitions/xtcetools/UnitTests.xml"},
	} {
		def := load(t, mission(t, c.file))
		var refused []string
		for _, remark := range def.Remarks {
			if remark.Refuses != "" {
				refused = append(refused, remark.Refuses)
			}
		}
		assert.Equal(t, c.refused, refused, c.file)
		assert.Equal(t, c.packets, usablePackets(def.Roots), c.file)
		assert.Len(t, def.Commands, c.commands, c.file)
		if c.root != "" {
			assert.Equal(t, c.root, def.Roots[0].Layout.Name)
		}
		_, err := custom.NewKind(def)
		assert.NoError(t, err, c.file)
	}
}

func sample(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(mission(t, "definitions/xtcetools/Container-"+name+".bin"))
	require.NoError(t, err)
	return data
}

// The expected values are worked out from the samples' bytes.
func TestTheSamplesOfBogusSAT(t *testing.T) {
	t.Parallel()
	source, err := os.ReadFile(mission(t, "definitions/xtcetools/BogusSAT-2.xml"))
	require.NoError(t, err)
	// Two constants of the definition give a PUS packet a time and a CRC, and the samples were made with neither.
	asSampled := strings.NewReplacer(`"TM_CHECKSUMType" initialValue="CRC"`, `"TM_CHECKSUMType" initialValue="NotUsed"`,
		`"APPL_TIME_CODEType" initialValue="CUC"`, `"APPL_TIME_CODEType" initialValue="NotUsed"`).Replace(string(source))
	kinds := map[string]sim.Kind{}
	for _, c := range []struct{ file, root, record, ending string }{
		{"CCSDS_SpacePacket1", "", "CCSDS_SpacePacket1", `Battery_Current=0.5 Battery_Charge_Mode="CHARGE" SomeParameter=5 Solar_Array_Voltage_1=23 Solar_Array_Voltage_2=23`},
		{"CCSDS_SpacePacket3", "", "CCSDS_SpacePacket3", "Basic_string_uint32=[1,0,65535,21845,4096]"},
		{"ECSS_Service_1_Subservice_1", "", "ECSS_Service_1_Subservice_1", "TC_Packet_ID=238 TC_Packet_Sequence_Control=21845"},
		{"ECSS_Service_1_Subservice_2", "", "ECSS_Service_1_Subservice_2", "TC_Parameter_Count=16 TC_Parameter_Data=[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15]"},
		{"ECSS_3_25_HK-ECSS_SpacePacket2-Inc", "", "ECSS_SpacePacket2", "Flag_Parameter=1 Optional_Parameter=61455 Solar_Array_Voltage_1=5 Solar_Array_Voltage_2=23"},
		{"ECSS_3_25_HK-ECSS_SpacePacket2-NoInc", "", "ECSS_SpacePacket2", "Flag_Parameter=5 Solar_Array_Voltage_1=5 Solar_Array_Voltage_2=23"},
		{"Calibration_Offsets", "Calibration_Offsets", "Calibration_Offsets", `Solar_Array_Voltage_2_Offset=-5 Battery_Current_Offset=14.25 Default_CPU_Start_Mode="SAFEHOLD"`},
		{"SensorHistoryBuffer", "SensorHistoryBuffer", "SensorHistoryBuffer", `EarthSensorMode=["HIGH","LOW","OFF","HIGH"] SunSensorLevel=[45,15,5,0] EarthSensorLevel=[10,7.5,10,10]`},
		{"Proc_1_Cfg_Table", "Processor_Config_Table", "Processor_1_Config_Table", `Table_CRC_Value="abcd" Config_Payload_IF_ID="LINK1" Config_Payload_Perf="NORMAL"`},
		{"Proc_2_Cfg_Table", "Processor_Config_Table", "Processor_2_Config_Table", `Table_CRC_Value="abcd"`},
		{"Proc_3_Cfg_Table", "Processor_Config_Table", "Processor_3_Config_Table", `Table_CRC_Value="abcd" Config_Payload_IF_ID="LINK1" Config_Payload_Perf="NORMAL"`},
	} {
		if _, made := kinds[c.root]; !made {
			def, err := readTexts(xtce.Options{Root: c.root}, asSampled)
			require.NoError(t, err)
			kinds[c.root] = kindOf(t, def)
		}
		records := decode(t, kinds[c.root], sample(t, c.file))
		require.Len(t, records, 1, records.JSON())
		assert.Equal(t, c.record, records[0].Type.Name)
		assert.Contains(t, show(records[0].Type, records[0].Values, 0), c.ending)
	}
	all := decode(t, kinds[""], sample(t, "UniquePackets"))
	assert.Len(t, all.Where(func(r *sim.Record) bool { return r.Type != dict.Problem && r.Type.Name != "packet" }), 6)
}

func BenchmarkReadCTIM(b *testing.B) {
	file := mission(b, "packets/ctim/definition.xml")
	b.ReportAllocs()
	for b.Loop() {
		kindOf(b, load(b, file))
	}
}
