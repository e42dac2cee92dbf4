package format

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Monitor is one analog quantity and its 8-bit calibration.
type Monitor struct {
	Signal string
	// Nominal is its value in normal operation.
	Nominal float64
	Unit    string
	Scale   *dict.Scale
	// Fields names the housekeeping fields that sample it.
	Fields []string
	doc    string
}

var calibration = dict.Assumed("the calibrations are not public: linear, with the nominal value well inside the range")

func temperature(nominal float64) Monitor {
	return Monitor{Nominal: nominal, Unit: "degC", Scale: &dict.Scale{Offset: -50, Step: 0.5, Source: calibration}}
}

// linear puts the nominal value at code 200.
func linear(nominal float64, unit string) Monitor {
	return Monitor{Nominal: nominal, Unit: unit, Scale: &dict.Scale{Step: nominal / 200, Source: calibration}}
}

func volts(nominal float64) Monitor { return linear(nominal, "V") }

var ground = Monitor{Unit: "V", Scale: &dict.Scale{Offset: -0.1, Step: 0.02, Source: calibration}}

// again marks a second or third sample of a monitor in the same packet.
var again = Monitor{}

// The housekeeping rows, which are the same in real time and in the subcom.
var housekeepingRows = []struct {
	byte        int
	signal, doc string
	Monitor
}{
	{17, "hilt.temp_vent_valve", "HILT vent valve temperature", temperature(12)},
	{18, "hilt.temp_main_valve", "HILT main valve temperature", temperature(13)},
	{19, "hilt.temp_pressure_regulator", "HILT pressure regulator temperature (internal)", temperature(15)},
	{20, "hilt.temp_analog_box", "HILT analog box temperature (internal)", temperature(19)},
	{21, "hilt.temp_sensor", "HILT sensor temperature (internal)", temperature(11)},
	{22, "hilt.temp_digital_box", "HILT digital box temperature", temperature(21)},
	{23, "hilt.temp_digital_electronics", "HILT digital electronics temperature", temperature(27)},
	{24, "hilt.temp_hv_pc", "HILT PC high-voltage converter temperature", temperature(23)},
	{25, "hilt.temp_hv_drift", "HILT drift high-voltage converter temperature", temperature(22)},
	{26, "hilt.temp_converter1", "HILT low-voltage converter 1 (analog) temperature", temperature(29)},
	{27, "hilt.temp_converter2", "HILT low-voltage converter 2 (system) temperature", temperature(31)},
	{28, "hilt.temp_csi", "HILT CsI temperature (external)", temperature(8)},
	{29, "hilt.cv1_m10v", "HILT -10 V", volts(-10)},
	{30, "hilt.cv1_p5v", "HILT +5 V", volts(5)},
	{31, "hilt.cv1_p10v", "HILT +10 V", volts(10)},
	{32, "hilt.hv_ssd", "HILT SSD bias", volts(200)},
	{33, "hilt.hv_pc", "HILT proportional counter high voltage", volts(1000)},
	{34, "hilt.hv_drift", "HILT drift high voltage", volts(2000)},
	{35, "hilt.pressure1", "HILT gas pressure, monitor 1", linear(75, "Torr")},
	{36, "hilt.pressure2", "HILT gas pressure, monitor 2", linear(75, "Torr")},
	{37, "hilt.temp_regulation_valve", "HILT regulation valve temperature", temperature(16)},
	{38, "hilt.cv2_p13v", "HILT +13 V, converter 2", volts(13)},
	{39, "hilt.cv2_m13v", "HILT -13 V, converter 2", volts(-13)},
	{40, "hilt.cv2_p10v", "HILT +10 V, converter 2", volts(10)},
	{41, "hilt.cv2_m10v", "HILT -10 V, converter 2", volts(-10)},
	{42, "hilt.cv2_p5v", "HILT +5 V, converter 2", volts(5)},
	{43, "leica.p12v", "LEICA +12 V", volts(12)},
	{44, "leica.p6v", "LEICA +6 V", volts(6)},
	{45, "leica.p5v", "LEICA +5 V", volts(5)},
	{46, "leica.m5v", "LEICA -5 V", volts(-5)},
	{47, "leica.m6v", "LEICA -6 V", volts(-6)},
	{48, "leica.m12v", "LEICA -12 V", volts(-12)},
	{49, "leica.hvmon1", "LEICA HVMON1", volts(3000)},
	{50, "leica.hvmon2", "LEICA HVMON2", volts(3000)},
	{51, "leica.temp1", "LEICA Temp1", temperature(6)},
	{52, "leica.temp2", "LEICA Temp2", temperature(24)},
	{53, "leica.temp3", "LEICA Temp3", temperature(3)},
	{54, "leica.temp4", "LEICA Temp4", temperature(14)},
	{55, "leica.hvcmon1", "LEICA HVCMON1", linear(40, "uA")},
	{56, "leica.hvcmon2", "LEICA HVCMON2", linear(40, "uA")},
	{57, "leica.hvmon1", "LEICA HVMON1", again},
	{58, "leica.hvmon2", "LEICA HVMON2", again},
	{59, "mast.temp_ana_m", "MAST ANA-M thermistor", temperature(18)},
	{60, "mast.temp_ana_t", "MAST ANA-T thermistor", temperature(20)},
	{61, "mast.temp_m1_m", "MAST M1-M thermistor", temperature(2)},
	{62, "mast.temp_m3_m", "MAST M3-M thermistor", temperature(4)},
	{63, "mast.temp_d7_m", "MAST D7-M thermistor", temperature(7)},
	{64, "mast.temp_m1_m", "MAST M1-M thermistor", again},
	{65, "mast.temp_m3_m", "MAST M3-M thermistor", again},
	{66, "mast.temp_d7_m", "MAST D7-M thermistor", again},
	{67, "pet.temp_p8rt", "PET P8RT thermistor", temperature(9)},
	{68, "pet.temp_p1rt", "PET P1RT thermistor", temperature(5)},
	{69, "pet.temp_anart", "PET ANART thermistor", temperature(17)},
	{70, "pet.temp_p8rt", "PET P8RT thermistor", again},
	{71, "pet.temp_p1rt", "PET P1RT thermistor", again},
	{72, "pet.temp_anart", "PET ANART thermistor", again},
	{73, "pet.temp_p1rt", "PET P1RT thermistor", again},
	{74, "pet.temp_p8rt", "PET P8RT thermistor", again},
	{75, "lvps.p7v5", "LVPS +7.5 V", volts(7.5)},
	{76, "lvps.p4v7", "LVPS +4.7 V", volts(4.7)},
	{77, "lvps.m7v5", "LVPS -7.5 V", volts(-7.5)},
	{78, "lvps.m13v5", "LVPS -13.5 V", volts(-13.5)},
	{79, "lvps.m37v", "LVPS -37.0 V", volts(-37)},
	{80, "lvps.ground", "LVPS ground", ground},
	{81, "lvps.ground", "LVPS ground", again},
	{82, "lvps.ground", "LVPS ground", again},
	{83, "lvps.ground", "LVPS ground", again},
	{84, "lvps.p37v", "LVPS +37.0 V", volts(37)},
	{85, "lvps.p13v5", "LVPS +13.5 V", volts(13.5)},
	{86, "lvps.p10v", "LVPS +10.0 V", volts(10)},
	{87, "lvps.pet", "LVPS PET monitor", linear(60, "mA")},
	{88, "lvps.mast", "LVPS MAST monitor", linear(120, "mA")},
	{89, "lvps.psa_current", "LVPS PSA current", linear(200, "mA")},
	{90, "lvps.variable_load", "LVPS variable load", linear(50, "mA")},
	{91, "dpu.vcc", "DPU VCC", volts(5)},
	{92, "dpu.p10v", "DPU +10 V", volts(10)},
	{93, "dpu.m10v", "DPU -10 V", volts(-10)},
	{94, "dpu.p2v5", "DPU +2.5 V", volts(2.5)},
	{95, "dpu.ground", "DPU ground", ground},
}

// Monitors lists the analog quantities.
var Monitors, housekeepingFields = func() (monitors []*Monitor, fields []dict.Field) {
	fields = make([]dict.Field, 0, len(housekeepingRows))
	bySignal := map[string]*Monitor{}
	for _, r := range housekeepingRows {
		m := bySignal[r.signal]
		name := strings.Replace(r.signal, ".", "_", 1)
		if m == nil {
			m = &r.Monitor
			m.Signal = r.signal
			m.doc = r.doc
			bySignal[r.signal] = m
			monitors = append(monitors, m)
		} else {
			name = fmt.Sprintf("%s_%d", name, len(m.Fields)+1)
		}
		m.Fields = append(m.Fields, name)
		fields = append(fields, m.field(strconv.Itoa(r.byte), name, r.doc))
	}
	return monitors, fields
}()

func (m *Monitor) field(bytes, name, doc string) dict.Field {
	f := unit(m.Unit, row(bytes, "all", name, doc))
	f.Scale = m.Scale
	return f
}

// The analog housekeeping packets.
var (
	Housekeeping = telemetry(APIDHousekeeping, RealTime, 96, "Real-time Housekeeping packet", "housekeeping",
		"Analog monitors.", housekeepingFields)
	SubcomHousekeeping = subcom(22, 22, 96, "Analog Housekeeping Data Packet", "subcom_housekeeping",
		"Analog monitors.", housekeepingFields)
)
