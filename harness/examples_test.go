package harness_test

import (
	"encoding/hex"
	"io/fs"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/gauntlet"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func exampleSpacecraft(t *testing.T, name string) sim.Kind {
	kind, err := harness.Computer(name)
	require.NoError(t, err)
	return kind
}

func TestDemosatsGauntletIsFresh(t *testing.T) {
	want, err := gauntlet.Scenario(exampleSpacecraft(t, "demosat"), "demosat")
	require.NoError(t, err)
	got, err := fs.ReadFile(scenarios.Files, "demosat-gauntlet.yaml")
	require.NoError(t, err)
	assert.Equal(t, want, string(got), "run: flatsat new demosat --gauntlet > scenarios/demosat-gauntlet.yaml")
}

func TestDemosatSafesItselfWhenItsBatteryIsLow(t *testing.T) {
	drained := map[string]sim.Drive{"BATT_V": {Model: signal.Step(10*time.Second, 7.8, 6.5)}}
	rig := simtest.New(t, exampleSpacecraft(t, "demosat"), sim.Config{Drives: drained})
	rig.Send("SET_MODE mode=SCIENCE", "SET_HEATER state=ON").At(15 * time.Second)
	assert.Equal(t, "the battery is low", rig.Try("SET_MODE mode=NOMINAL").Reason)
	records := rig.At(20 * time.Second).Finish()
	assert.Equal(t, []int64{0, 1, 3, 1, 2}, records.Of("EVENT").Codes("CODE"), "BOOT, MODE_CHANGED, LOW_BATTERY, MODE_CHANGED, COMMAND_REFUSED")
	assert.Equal(t, []int64{0, 0, 2, 2, 2, 2, 2, 2, 2, 2, 0}, records.Of("HK").Codes("MODE")[:11])
	assert.Zero(t, records.Of("HK").Codes("HEATER")[10])
}

// The file shares the request's fields by a YAML merge, which must keep them first.
func TestAPUSRefusalQuotesTheCommandBeforeItsCode(t *testing.T) {
	refused, err := exampleSpacecraft(t, "pus").Dictionary.Record("REFUSED")
	require.NoError(t, err)
	assert.Equal(t, refused.Field("REQUEST_VERSION").Bit+32, refused.Field("FAILURE_CODE").Bit)
}

// The bytes are a published example, from the manual of the library spacepackets.
func TestThePUSExamplesPingIsThePublishedOne(t *testing.T) {
	unit, err := exampleSpacecraft(t, "pus").Dictionary.EncodeText("PING", nil)
	require.NoError(t, err)
	assert.Equal(t, "1801c00000062f11010000161d", hex.EncodeToString(unit))
}
