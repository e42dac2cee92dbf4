package link

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func TestCommandsOfDifferingSizesComeWhole(t *testing.T) {
	d := hardsat.Dictionary
	short, err := d.EncodeText("NOOP", nil)
	require.NoError(t, err)
	// Its data is itself a run of commands.
	long, err := d.EncodeText("Load", []string{"time=1", "file=a", "words=", "data=" + dict.BlockOf(bytes.Repeat(short, 200)).String()})
	require.NoError(t, err)
	wrong := []byte{1, 0, 1, 0xFF}
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.SampledFrom(framings).Draw(t, "framing")
		units := rapid.SliceOfN(rapid.SampledFrom([][]byte{short, long, wrong}), 1, 4).Draw(t, "units")
		var wire []byte
		for _, u := range units {
			wire = f.Append(wire, u)
		}
		s := newSink(f, *CommandsOf(d))
		writeInChunks(t, s, wire)
		require.Equal(t, units, s.units)
	})
	assert.Equal(t, [][]byte{{0xEE, 0xEE}, short}, deframe(Raw, *CommandsOf(d), append([]byte{0xEE, 0xEE}, short...)).units)
	assert.Equal(t, [][]byte{short}, deframe(Length, *CommandsOf(d), Length.Append([]byte{0xEE, 0xEE}, short)).units)
}

func TestTheLongestPacketIsOneUnitWhereTheFramingLetsIt(t *testing.T) {
	for _, f := range framings[1:] {
		size := Spec{Scheme: TCP, Framing: f}.PieceSize(dict.LongestPacket)
		assert.Equal(t, f != Length, size == dict.LongestPacket)
		unit := bytes.Repeat([]byte{frameEnd}, size)
		assert.Equal(t, [][]byte{unit}, deframe(f, Content{Longest: dict.LongestPacket}, f.Append(nil, unit)).units, f)
		assert.LessOrEqual(t, len(f.Append(nil, unit[:Spec{Scheme: UDP, Framing: f}.PieceSize(dict.LongestPacket)])), 65507, f)
	}
}
