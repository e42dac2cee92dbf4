//go:build peers

package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/harness/internal/tools/bench/peers"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

var (
	voyagerCode = must(fec.NewConvolutional(fec.ConvParams{K: 7, Generators: []uint32{0o133, 0o171}, Inverted: 1}))
	galileoCode = must(fec.NewConvolutional(fec.ConvParams{K: 14, Generators: []uint32{0o36575, 0o26042, 0o16723, 0o25715}}))
	voyagerRS   = must(fec.NewReedSolomon(fec.RSParams{Field: 0x11D, FirstRoot: 1, RootStep: 1, Parity: 32}))
	ccsdsRS     = must(fec.NewReedSolomon(fec.RSParams{Field: 0x187, FirstRoot: 112, RootStep: 11, Parity: 32}))
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// contest is the same work done by flatsat and by a peer.
type contest struct {
	work, peer, unit string
	least            float64
	rounds           int
	// amounts holds how many units a turn of ours does, and one of theirs.
	amounts      [2]float64
	ours, theirs turn
}

func (b *bench) hold(c contest) error {
	seconds, err := inTurns(c.rounds, c.ours, c.theirs)
	if err != nil {
		return fmt.Errorf("%s: %w", c.work, err)
	}
	ours, theirs := c.amounts[0]/seconds[0], c.amounts[1]/seconds[1]
	row(c.work, figure(ours)+" "+c.unit, c.peer+": "+figure(theirs), figure(ours/theirs)+"×", b.target(fmt.Sprintf("%g×", c.least), ours >= c.least*theirs))
	return nil
}

func (b *bench) againstPeers() error {
	header("Work", "flatsat", "Peer", "Ratio", "Target")
	return errors.Join(b.viterbiK7(), b.viterbiK14(), b.reedSolomon(), b.wholeProcess(), b.noise())
}

func randomBytes(n int) []byte {
	b, random := make([]byte, n), sim.NewRandom(1, "data")
	for i := range b {
		b[i] = byte(random.Uint32())
	}
	return b
}

func quantized(symbols []byte) []int8 {
	var q channel.Quantizer
	return q.Flush(q.Quantize(nil, symbols))
}

// received returns the soft symbols of some data, at an Eb/N0 at which every decoder gets it right.
func received(code *fec.Convolutional, data []byte, ebN0 float64) []int8 {
	symbols := channel.Modulate(nil, code.NewEncoder().Encode(nil, data))
	channel.AddNoise(symbols, channel.Sigma(ebN0, 1/float64(len(code.Generators))), sim.NewRandom(1, "noise"))
	return quantized(symbols)
}

// forPeers returns soft symbols as the peers take them.
func forPeers(soft []int8) []byte {
	symbols := make([]byte, len(soft))
	for i, s := range soft {
		symbols[i] = byte(128 - int(s))
	}
	return symbols
}

// k7Frames is how many blocks of a Voyager frame's length a turn decodes.
const k7Frames, k7Bytes = 200, 960

// k7Turn times a decoder that gives a bit a byte.
func k7Turn(data []byte, who string, decode func(bits []byte)) turn {
	bits := make([]byte, 8*len(data))
	return func() (float64, error) {
		clear(bits)
		seconds, right := threadTime(func() {
			for range k7Frames {
				decode(bits)
			}
		}), true
		for i, bit := range bits {
			right = right && bit == data[i/8]>>(7-i%8)&1
		}
		return seconds, check(right, who)
	}
}

func ourK7Turn(data []byte, soft []int8) turn {
	v := voyagerCode.NewViterbi()
	return k7Turn(data, "flatsat", func(bits []byte) { v.Flush(v.Decode(bits[:0], soft)) })
}

func (b *bench) viterbiK7() error {
	const megabits = k7Frames * 8 * k7Bytes / 1e6
	volk, err := peers.NewVolk(8 * k7Bytes)
	if err != nil {
		return err
	}
	defer volk.Close()
	data := randomBytes(k7Bytes)
	soft := received(voyagerCode, data, 7)
	symbols := forPeers(soft)
	return b.hold(contest{
		work: "K=7 Viterbi, traceback included", peer: "VOLK SSE3", unit: "Mbit/s", least: 1.5, rounds: 41, amounts: [2]float64{megabits, megabits},
		ours: ourK7Turn(data, soft), theirs: k7Turn(data, "VOLK", func(bits []byte) { volk.Decode(bits, symbols) }),
	})
}

// viterbiK14 credits flatsat only with a state update for each bit of the frame, not with those of its overlaps.
func (b *bench) viterbiK14() error {
	const frame, theirBytes, tail = 2048, 128, 8
	data := append(randomBytes(frame), make([]byte, tail)...)
	soft, ours, got := received(galileoCode, data, 4), galileoCode.NewBlockViterbi(), make([]byte, frame)
	symbols, theirs := peers.Encode615(data[:theirBytes]), peers.NewViterbi615(theirBytes)
	defer theirs.Close()
	return b.hold(contest{
		work: "K=14 rate 1/4 Viterbi", peer: "libfec K=15", unit: "million state updates/s", least: 15, rounds: 21,
		amounts: [2]float64{8 * frame << 13 / 1e6, float64(len(symbols)/6<<(peers.K15-1)) / 1e6},
		ours: func() (float64, error) {
			clear(got)
			seconds := threadTime(func() { ours.Decode(got, soft, 0, data[frame:]) })
			return seconds, check(bytes.Equal(got, data[:frame]), "flatsat")
		},
		theirs: func() (float64, error) {
			clear(got)
			seconds := threadTime(func() { theirs.Decode(got, symbols) })
			return seconds, check(bytes.Equal(got[:theirBytes], data[:theirBytes]), "libfec")
		},
	})
}

func (b *bench) reedSolomon() (err error) {
	const words, length, dataBytes, mostErrors = 1000, 255, 223, 16
	unencoded := randomBytes(words * length)
	clean, random := slices.Clone(unencoded), sim.NewRandom(1, "errors")
	peers.EncodeRS(clean)
	damaged := slices.Clone(clean)
	for word := range slices.Chunk(damaged, length) {
		for _, at := range random.Perm(length)[:mostErrors] {
			word[at] ^= byte(1 + random.IntN(255))
		}
	}
	encode := func(b []byte) int {
		for word := range slices.Chunk(b, length) {
			ccsdsRS.Encode(word, 1)
		}
		return 0
	}
	decode := func(b []byte) (corrected int) {
		for word := range slices.Chunk(b, length) {
			n, err := ccsdsRS.Decode(word, 1, 0)
			if corrected += n; err != nil {
				return -1
			}
		}
		return corrected
	}
	for _, c := range []struct {
		work         string
		least        float64
		input        []byte
		corrected    int
		ours, theirs func([]byte) int
	}{
		{"RS(255,223) encode", 10, unencoded, 0, encode, func(b []byte) int { peers.EncodeRS(b); return 0 }},
		{"RS(255,223) decode, clean", 10, clean, 0, decode, peers.DecodeRS},
		{"RS(255,223) decode, 16 errors", 3, damaged, words * mostErrors, decode, peers.DecodeRS},
	} {
		timed := func(who string, work func([]byte) int) turn {
			return func() (float64, error) {
				block, corrected := slices.Clone(c.input), 0
				seconds := threadTime(func() { corrected = work(block) })
				return seconds, check(corrected == c.corrected && bytes.Equal(block, clean), who)
			}
		}
		const megabytes = words * dataBytes / 1e6
		err = errors.Join(err, b.hold(contest{
			work: c.work, peer: "libfec", unit: "MB/s", least: c.least, rounds: 31, amounts: [2]float64{megabytes, megabytes},
			ours: timed("flatsat", c.ours), theirs: timed("libfec", c.theirs),
		}))
	}
	return err
}

// noise is measured against the fastest decoder that it feeds.
func (b *bench) noise() error {
	const symbols, megasymbols = 2 * 8 * k7Bytes, k7Frames * 2 * 8 * k7Bytes / 1e6
	data, random := randomBytes(k7Bytes), sim.NewRandom(1, "noise")
	return b.hold(contest{
		work: "Gaussian noise", peer: "flatsat's K=7 Viterbi", unit: "million symbols/s", least: 1, rounds: 21, amounts: [2]float64{megasymbols, megasymbols},
		theirs: ourK7Turn(data, received(voyagerCode, data, 7)),
		ours: func() (float64, error) {
			sum := make([]byte, symbols*channel.SymbolSize)
			seconds, power := threadTime(func() {
				for range k7Frames {
					channel.AddNoise(sum, 1, random)
				}
			}), 0.0
			for symbol := range slices.Chunk(sum, channel.SymbolSize) {
				power += math.Pow(float64(math.Float32frombits(binary.LittleEndian.Uint32(symbol))), 2)
			}
			return seconds, check(math.Abs(power/(symbols*k7Frames)-1) < 0.06, "the noise generator")
		},
	})
}
