//go:build peers

package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	// The smaller input doubles until it takes long enough to time.
	leastInput, mostInput, longEnough = 1 << 20, 32 << 20, 0.08
	// The opening is more than is looked at for its form and, if nothing decodes, for whose telemetry it is.
	openingInput = 1<<20 + 256<<10
	// At ten times the input, time and memory may grow so many times.
	mostTime, mostMemory = 13, 1.5
)

// source returns the next piece of an endless input.
type source func() []byte

// sources returns a stream's clean input, which is a downlink over and over; its pure noise; and
// its false sync words, which are the downlink's opening, each time with up to four times as much noise after it.
func sources(stream dict.Stream, downlink []byte) [3]source {
	random, opening, element := sim.NewRandom(1, "input"), 12, 1
	noise := func(n int) []byte {
		b := make([]byte, n*element)
		if stream.Soft {
			channel.AddNoise(b, 1, random)
			return b
		}
		for i := range b {
			b[i] = byte(random.Uint32())
		}
		return b
	}
	if stream.Soft {
		opening, element = 256, channel.SymbolSize
	}
	return [3]source{
		func() []byte { return downlink },
		func() []byte { return noise(1 << 16) },
		func() []byte { return slices.Concat(downlink[:opening*element], noise(random.IntN(4*opening))) },
	}
}

func (b *bench) scaling() error {
	header("Stream", "Clean", "Pure noise", "False sync words")
	for _, kind := range harness.Computers() {
		for _, stream := range kind.Dictionary.Streams {
			downlink, err := b.anyDownlink(kind, stream.Name)
			if err != nil {
				return err
			}
			cells := []string{fmt.Sprintf("`%s %s`", kind.Dictionary.Name, stream.Name)}
			for i, source := range sources(stream, downlink) {
				decode := process{args: []string{"decode", kind.Dictionary.Name, "--stream", stream.Name, "--format", "none"}, watched: true, mayFindNothing: i > 0}
				cell, err := b.atTenTimes(decode, source)
				if err != nil {
					return err
				}
				cells = append(cells, cell)
			}
			row(cells...)
		}
	}
	return nil
}

// anyDownlink returns the longest that a stream is in any bundled scenario without faults.
func (b *bench) anyDownlink(kind sim.Kind, stream string) (longest []byte, err error) {
	names, err := undamaged(kind)
	for _, name := range names {
		downlink, err := b.readDownlink(name, stream)
		if err != nil {
			return nil, err
		} else if len(downlink) > len(longest) {
			longest = downlink
		}
	}
	if len(longest) == 0 && err == nil {
		err = fmt.Errorf("no bundled scenario without faults sends %s %s", kind.Dictionary.Name, stream)
	}
	return longest, err
}

// atTenTimes decodes an input, and ten copies of it, each after the same opening. The time for that alone, a fixed cost, is taken from both.
func (b *bench) atTenTimes(decode process, next source) (string, error) {
	const small, large, bare = 0, 1, 2
	var used [3]usage
	path := func(i int) string { return filepath.Join(b.dir, fmt.Sprint("input", i)) }
	timed := func(i int) turn {
		return func() (_ float64, err error) {
			p := decode
			p.args, p.mayFindNothing = append(slices.Clone(p.args), path(i)), p.mayFindNothing || i == bare
			used[i], err = b.start(p)
			return used[i].cpu, err
		}
	}
	var input []byte
	size := leastInput
	write := func(i, copies int) error {
		return writeCopies(path(i), input[:openingInput], input[openingInput:][:size], copies)
	}
	for ; ; size *= 2 {
		for len(input) < openingInput+size {
			input = append(input, next()...)
		}
		if err := errors.Join(write(small, 1), write(bare, 0)); err != nil {
			return "", err
		}
		if seconds, err := inTurns(1, timed(small), timed(bare)); err != nil {
			return "", err
		} else if seconds[0]-seconds[1] >= max(longEnough, seconds[1]/2) || size == mostInput {
			break
		}
	}
	if err := write(large, 10); err != nil {
		return "", err
	}
	// A single run on a busy machine can be far out, so growth that looks too fast is measured again, and the quickest runs count.
	least := [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)}
	seconds, growth := 0.0, math.Inf(1)
	for try := 0; try < 3 && growth > mostTime; try++ {
		for _, i := range []int{small, bare, large} {
			cpu, err := timed(i)()
			if least[i] = min(least[i], cpu); err != nil {
				return "", err
			}
		}
		seconds = least[large] - least[bare]
		growth = seconds / (least[small] - least[bare])
	}
	cell := fmt.Sprintf("%s MB/s; %.1f×; %s", figure(10*float64(size)/1e6/seconds), growth, memories(used[small], used[large]))
	return b.target(cell, growth <= mostTime && used[large].memory <= mostMemory*used[small].memory), nil
}

func writeCopies(path string, opening, content []byte, copies int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(opening)
	for i := 0; i < copies && err == nil; i++ {
		_, err = file.Write(content)
	}
	return errors.Join(err, file.Close())
}
