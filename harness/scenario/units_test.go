package scenario_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// tableCase drives a signal, written COMPUTER INSTRUMENT.SIGNAL, with a model in which TABLE is a table with one value, in rows 2 s apart.
type tableCase struct {
	signal, model, heading string
	value                  float64
}

func (c tableCase) options() scenario.Options {
	table := fmt.Sprintf("time,%s\n0,%v\n2,%[2]v\n", c.heading, c.value)
	return scenario.Options{Computer: harness.Computer, Files: fstest.MapFS{"t.csv": {Data: []byte(table)}}}
}

func (c tableCase) source() string {
	computer, name, _ := strings.Cut(c.signal, " ")
	instrument, quantity, _ := strings.Cut(name, ".")
	model := strings.ReplaceAll(c.model, "TABLE", "{table: t.csv}")
	return fmt.Sprintf("version: 1\ncomputer: %s\nduration: 1m\ninstruments: {%s: {%s: %s}}\n", computer, instrument, quantity, model)
}

func (c tableCase) read() (*scenario.Scenario, error) {
	return scenario.Read("s.yaml", strings.NewReader(c.source()), c.options())
}

// firstValue returns what the one driven signal gives at the start. Its default model gives 10.
func firstValue(t *testing.T, s *scenario.Scenario) (value float64) {
	t.Helper()
	bank, err := signal.NewBank(s.Kind.Dictionary, sim.Config{Drives: s.Drives}, nil)
	require.NoError(t, err)
	defer bank.Close()
	for name := range s.Drives {
		value = bank.Level(name, signal.Func(func(_, _ time.Duration) float64 { return 10 })).Mean(0, time.Second)
	}
	require.NoError(t, bank.Err())
	return value
}

const volts, celsius, counter = "dpu dpu.vcc", "dpu hilt.temp_sensor", "dpu hilt.ssd1"

func TestAColumnIsConvertedToItsSignalsUnit(t *testing.T) {
	for c, want := range map[tableCase]float64{
		{volts, "TABLE", "Bus (mV)", 5000}:                                    5,
		{volts, "TABLE", "BUS [MV]", 5000}:                                    5,
		{volts, "TABLE", "Bus （mV）", 5000}:                                    5,
		{volts, "TABLE", "bus_mv", 5000}:                                      5,
		{volts, "TABLE", "Bus / millivolts", 5000}:                            5,
		{volts, "TABLE", `"Bus (side A; mV)"`, 5000}:                          5,
		{volts, "TABLE", "\"Bus\n(mV)\"", 5000}:                               5,
		{volts, "TABLE", "Bus\ns,mV", 5000}:                                   5,
		{volts, "TABLE", "Bus\n[s],[kV]", 0.005}:                              5,
		{volts, "TABLE", "Bus\n# s, mV", 5000}:                                5,
		{volts, "{table: t.csv, unit: mV}", "Bus", 5000}:                      5,
		{celsius, "TABLE", "T (degF)", 68}:                                    20,
		{celsius, "TABLE", "T (\xb0F)", -40}:                                  -40,
		{celsius, "TABLE", "T (deg. F)", 212}:                                 100,
		{celsius, "TABLE", "temp_F", 68}:                                      20,
		{celsius, "TABLE", "T (K)", 293.15}:                                   20,
		{celsius, "TABLE", "T (C)", 20}:                                       20,
		{"cds ppr.temperature", "TABLE", "T (°C)", -100}:                      173.15,
		{"dpu hilt.pressure1", "TABLE", "p (mbar)", 1013.25}:                  760,
		{"dpu leica.hvcmon1", "TABLE", "I (nA)", 1500}:                        1.5,
		{"fos monitor.yhvcur", "TABLE", "I (A)", 2e-6}:                        2,
		{"fos source.line1_wavelength", "TABLE", "λ (nm)", 121.6}:             1216,
		{"fos source.line1_wavelength", "TABLE", "λ (A)", 1216}:               1216,
		{"fos source.line1_flux", "TABLE", "F (W/m²)", 1}:                     1000,
		{"fos source.power_law_flux", "TABLE", "F (W m-2 nm-1)", 1}:           100,
		{"fos source.power_law_flux", "TABLE", "F (erg/(s cm^2 A))", 3}:       3,
		{"fos source.x", "TABLE", "x (mas)", 250}:                             0.25,
		{"fos source.polarisation", "TABLE", "p (%)", 5}:                      0.05,
		{"fos detector.dark", "TABLE", "dark (counts per minute)", 6}:         0.1,
		{"fos noise.burst_rate", "TABLE", "bursts (1/h)", 360}:                0.1,
		{"fds pls.speed", "TABLE", "v (m/s)", 4e5}:                            400,
		{"fds pls.density", "TABLE", "n (m^-3)", 5e6}:                         5,
		{"fds dtr.error_rate", "TABLE", "BER (ppm)", 10}:                      1e-5,
		{"cds mag.x", "TABLE", "Bx (gauss)", 0.001}:                           100,
		{"cds aacs.spin", "TABLE", "spin (deg/s)", 18}:                        3,
		{"cds aacs.spin", "TABLE", "spin (Hz)", 0.05}:                         3,
		{"cds aacs.rotor_ra", "TABLE", "RA (rad)", 1}:                         57.29577951308232,
		{"cds dds.charge", "TABLE", "Q (C)", 2e-12}:                           2,
		{"cds pls.ion_energy", "TABLE", "E (keV)", 2}:                         2000,
		{"cds uvs.continuum", "TABLE", "I (kR/Å)", 1}:                         1e4,
		{"cds pws.electric_level", "TABLE", "E (dB)", -120}:                   -120,
		{"cds pws.magnetic_level", "TABLE", "B (dB(pT²/Hz))", 20}:             -40,
		{counter, "{rate: TABLE}", "r (counts/min)", 600}:                     10,
		{counter, "{rate: TABLE}", "r (kHz)", 2}:                              2000,
		{counter, "{rate: TABLE}", "r (counts/100 ms)", 7}:                    70,
		{counter, "{counts: TABLE}", "n (counts)", 7}:                         7,
		{counter, "{counts: TABLE}", "n (counts/2s)", 7}:                      7,
		{volts, "[TABLE, 0.1]", "Bus (mV)", 5000}:                             5.1,
		{volts, "{product: [TABLE, 1.02]}", "Bus (mV)", 5000}:                 5.1,
		{celsius, "[2, TABLE]", "T (°F)", 68}:                                 22,
		{celsius, "[TABLE, 2]", "T (K)", 293.15}:                              22,
		{celsius, "[default, TABLE]", "T (°F)", 9}:                            15,
		{celsius, "[20, TABLE]", "dT (K)", 5}:                                 25,
		{celsius, "{product: [[TABLE, TABLE], 0.5]}", "T (K)", 293.15}:        20,
		{counter, "{rate: {product: [default, TABLE]}}", "live time (%)", 50}: 5,
	} {
		s, err := c.read()
		require.NoError(t, err, c)
		assert.InEpsilon(t, want, firstValue(t, s), 1e-9, c)
		stored := c.options()
		stored.Stored = true
		stored.Bundled = stored.Files
		again, err := scenario.Read("s.yaml", strings.NewReader(s.Resolved), stored)
		require.NoError(t, err, c)
		assert.InEpsilon(t, want, firstValue(t, again), 1e-9, "as it was stored: %v", c)
	}
}

func TestAColumnThatTheScenarioConvertsIsNotConvertedTwice(t *testing.T) {
	for c, want := range map[tableCase]float64{
		{volts, "{product: [TABLE, 0.001]}", "Bus (mV)", 5000}:                            5,
		{volts, "{product: [0.002, TABLE]}", "half the bus (mV)", 2500}:                   5,
		{volts, "{product: [TABLE, {ramp: {before: 1e-3, after: 1e-3}}]}", "U (mV)", 5e3}: 5,
		{volts, "{product: [TABLE, 0.02]}", "ADC (counts)", 250}:                          5,
		{celsius, "[TABLE, -273.15]", "T (K)", 293.15}:                                    20,
		{celsius, "{product: [[TABLE, -32], 0.5555556]}", "T (degF)", 68}:                 20,
		{celsius, "[{product: [TABLE, 0.5555556]}, -17.77778]", "T (degF)", 68}:           20,
		{counter, "{rate: {product: [TABLE, 0.5]}}", "n (counts)", 40}:                    20,
	} {
		s, err := c.read()
		require.NoError(t, err, c)
		assert.InEpsilon(t, want, firstValue(t, s), 1e-6, c)
		assert.Contains(t, strings.Join(s.Notices, "\n"), "played as it is written", c)
	}
}

func TestARunStoredWithoutAConversionRepeatsWithoutOne(t *testing.T) {
	for _, heading := range []string{"Bus (mV)", "Bus (mA)"} {
		c := tableCase{volts, "TABLE", heading, 5000}
		stored := c.options()
		stored.Stored = true
		s, err := scenario.Read("s.yaml", strings.NewReader(c.source()), stored)
		require.NoError(t, err)
		assert.InDelta(t, 5000, firstValue(t, s), 0)
	}
}

func TestAHeadingMayNameNoUnit(t *testing.T) {
	for _, heading := range []string{"temp (sensor 2)", "temp (2)", "temp (A1)", "temp (min)", "temp (avg)", "temp_min", "temp_a", "hv_pc", "K", "temp\ns,-"} {
		s, err := tableCase{celsius, "TABLE", heading, 20}.read()
		require.NoError(t, err, heading)
		assert.InDelta(t, 20, firstValue(t, s), 0, heading)
		assert.Empty(t, s.Notices, heading)
	}
}

func TestAColumnThatCannotBeConvertedIsRefused(t *testing.T) {
	for c, want := range map[tableCase]string{
		{volts, "TABLE", "Bus (mA)", 1}:                   `column "Bus (mA)" cannot drive dpu.vcc: mA cannot be converted to V`,
		{volts, "TABLE", "bus_mA", 1}:                     "mA cannot be converted to V",
		{volts, "[TABLE, 1]", "Bus (°C)", 1}:              "°C cannot be converted to V",
		{volts, "TABLE", "Bus\ns,furlongs", 1}:            `"furlongs" is no known unit, so it cannot be converted to V`,
		{"fds mag.x", "TABLE", "Bx (nT)", 1}:              "nT cannot be converted to counts",
		{"fds mag.x", "TABLE", "Bx (%)", 1}:               "% cannot be converted to counts",
		{counter, "{rate: TABLE}", "n (counts)", 1}:       "counts cannot be converted to counts/s; put the table under counts",
		{counter, "{counts: TABLE}", "r (counts/s)", 1}:   "counts/s cannot be converted to counts; put the table under rate",
		{"cds pws.magnetic_level", "TABLE", "P (dBm)", 1}: "dBm cannot be converted to dB(nT²/Hz)",
	} {
		_, err := c.read()
		require.ErrorContains(t, err, want, c)
	}
	s, err := tableCase{volts, "{table: t.csv, unit: V}", "Bus (A)", 5}.read()
	require.NoError(t, err)
	assert.InDelta(t, 5, firstValue(t, s), 0)
}

func TestASpreadsheetsDatesAreNotTakenForSecondsInSilence(t *testing.T) {
	s, _ := loadBeside(t, head+"instruments: {dpu: {vcc: {table: data, first_row_at: 0s}}}", []byte("Timestamp,a\n46085.41667,1\n46085.42014,2\n"))
	assert.Contains(t, strings.Join(s.Notices, "\n"), "a spreadsheet's dates")
}

func TestEverySignalsUnitIsKnown(t *testing.T) {
	for _, kind := range harness.Computers() {
		for _, s := range kind.Dictionary.Signals {
			_, _, err := signal.ConvertUnit(s.Unit, "none at all")
			require.ErrorContains(t, err, s.Unit+" cannot be converted", s.Name)
		}
	}
}
