package main

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyAMoveIsPassedOver(t *testing.T) {
	const inside = module + "/harness/internal/flight"
	moves, err := findMoves(fstest.MapFS{"harness/a.go": {Data: []byte(`package harness
import (
"` + inside + `"
)
type Flight = flight.Flight
type Renamed = flight.Other
type Copy flight.Copy`)}})
	require.NoError(t, err)
	taken := route{from: module + "/harness", to: inside}
	require.Equal(t, moveList{{route: taken, name: "Flight"}}, moves)

	assert.Empty(t, moves.beyond([]string{
		"./harness.Flight: changed from Flight to " + inside + ".Flight",
		"./harness/live.F: changed from func(*" + module + "/harness.Flight) to func(*" + inside + ".Flight)",
	}))
	breaks := []string{
		"./harness.Run: removed",
		"./harness.Start: changed from func() *Flight to func(int) *" + inside + ".Flight",
		"./harness.Renamed: changed from Renamed to " + inside + ".Other",
		"./harness.F: changed from func(Flight) to func(" + module + "/sim.Flight)",
	}
	assert.Equal(t, breaks, moves.beyond(breaks))

	own := []string{"(*Flight).Now: removed", "Flight.At: changed from int to int64", "Flight: old is comparable, new is not"}
	assert.Equal(t, own, moves.about(taken, append([]string{"Run: removed", "FlightPlan.At: removed"}, own...)))
}
