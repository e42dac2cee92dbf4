package ground_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func noise(random *sim.Random, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(random.Uint32())
	}
	return b
}

func spacecraftOfEachKind(t testing.TB) []*format.Spacecraft {
	anyAPID := format.SpacePacket()
	derive(anyAPID, "ANY", "", 0, next("X", 64))
	return []*format.Spacecraft{
		resolve(t, spacePackets()), resolve(t, ownPackets()), resolve(t, &format.Definition{}),
		resolve(t, &format.Definition{Roots: []*format.Container{anyAPID}}),
	}
}

func FuzzDecoder(f *testing.F) {
	all := spacecraftOfEachKind(f)
	for i := range all {
		f.Add(slices.Concat(housekeeping(0), packet(stray, 1, housekeeping(9)), packet(list, 0, unhex("0100")), ownPacket(2, 0, unhex("eb90"))), byte(i))
		f.Add(slices.Concat(segmentOf(ccsds.FirstSegment, dump, 0, unhex("01")), segmentOf(ccsds.LastSegment, dump, 1, unhex("02"))), byte(4+i))
	}
	f.Fuzz(func(t *testing.T, stream []byte, choice byte) {
		s := all[choice%4]
		settings := sim.Settings{format.PrefixSetting: int64(choice>>3%4) - 1}
		if s.CCSDS {
			settings[format.JoinSetting] = int64(choice >> 2 & 1)
		}
		for _, r := range decode(t, s, settings, stream) {
			require.Less(t, r.Offset, int64(len(stream)))
			if r.Type != dict.Problem && settings[format.JoinSetting] == 0 {
				require.Equal(t, stream[r.Offset:][:len(r.Bytes)], r.Bytes)
			}
		}
	})
}

func TestNoiseIsNoPacket(t *testing.T) {
	t.Parallel()
	for i, s := range spacecraftOfEachKind(t) {
		assert.Equal(t, "junk@0", outline(decodeIn(t, s, nil, noise(sim.NewRandom(uint64(i), "noise"), 300_000), 4096)), i)
	}
}

// Junk may stand anywhere between packets, and then none is lost and none is made up.
func TestJunkCostsNoPacket(t *testing.T) {
	t.Parallel()
	s := resolve(t, spacePackets())
	for seed := range uint64(200) {
		random := sim.NewRandom(seed, "junk")
		var stream []byte
		var want, got []int64
		for count := range 30 {
			n := random.IntN(40)
			for _, p := range [][]byte{housekeeping(count), packet(list, count, append([]byte{byte(n)}, noise(random, n)...)), packet(dump, count, noise(random, n+1))} {
				if random.IntN(8) == 0 {
					stream = append(stream, noise(random, 1+random.IntN(100))...)
				}
				want = append(want, int64(len(stream)))
				stream = append(stream, p...)
			}
		}
		for _, r := range decodeIn(t, s, nil, stream, 1+random.IntN(100)) {
			if r.Type != dict.Problem {
				got = append(got, r.Offset)
			}
		}
		require.Equal(t, want, got, "seed %d", seed)
	}
}
