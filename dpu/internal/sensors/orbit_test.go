package sensors

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func TestOrbitFollowsTheFlownOne(t *testing.T) {
	data, err := os.ReadFile(simtest.FlightData(t, "sampex/orbit_1992-278.txt"))
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(data)), "\n")[1:]
	require.Greater(t, len(lines), 3000)
	var worstDistance, worstShell float64
	for _, line := range lines {
		var v [6]float64 // second of day, radius, longitude, latitude, altitude, L
		for i := range v {
			v[i], err = strconv.ParseFloat(strings.Fields(line)[i], 64)
			require.NoError(t, err)
		}
		latitude, longitude, shell := position(v[0] - 3802)
		apart := direction(latitude*degree, longitude*degree).dot(direction(v[3]*degree, v[2]*degree))
		worstDistance = max(worstDistance, math.Acos(min(apart, 1))/degree)
		if v[5] < 3 {
			worstShell = max(worstShell, math.Abs(shell/v[5]-1))
		}
	}
	assert.Less(t, worstDistance, 3.0, "degrees")
	assert.Less(t, worstShell, 0.45, "a dipole is poorest in the anomaly")
}
