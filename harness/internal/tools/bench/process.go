//go:build peers

package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/tools/bench/peers"
	"github.com/flatsat-sim/flatsat/scenarios"
)

// A CR5T frame, and the part of it that Reed-Solomon protects.
const frameBytes, protectedBytes = 960, 956

// areFrames reports whether decoded frames are those sent, once Reed-Solomon has corrected them.
func areFrames(got, sent []byte) bool {
	for at := 0; at < len(sent) && len(got) == len(sent); at += frameBytes {
		frame := got[at:][:protectedBytes]
		for k := range 4 {
			_, _ = voyagerRS.Decode(frame, 4, k) // a failure leaves it wrong
		}
		if !bytes.Equal(frame, sent[at:][:protectedBytes]) {
			return false
		}
	}
	return len(got) == len(sent)
}

// wholeProcess charges flatsat with everything from its start to its exit, and libfec with nothing but its Viterbi decoder.
func (b *bench) wholeProcess() error {
	const duration, block, margin = "4d", 8 * frameBytes, 12
	scenario, err := b.scenario("fds", duration, "")
	if err != nil {
		return err
	}
	sent, err := b.readDownlink(scenario, "frames")
	if err != nil {
		return err
	}
	path, err := b.noisySymbols("fds", duration, 3)
	if err != nil {
		return err
	}
	decode, saved := []string{"decode", "fds", path, "--stream", "symbols", "--format", "none"}, filepath.Join(b.dir, "saved.bin")
	checked, err := b.call(append(decode, "--save-frames", saved)...)
	frames, savedErr := os.ReadFile(saved)
	file, fileErr := os.ReadFile(path)
	if err := errors.Join(err, savedErr, fileErr, check(areFrames(frames, sent) && strings.Contains(checked.messages, "no problems"), "flatsat")); err != nil {
		return err
	}
	silence, megabits := make([]int8, 16*(margin+1)), 8*float64(len(sent))/1e6
	symbols := forPeers(slices.Concat(silence[:16*margin], quantized(file), silence))
	return b.hold(contest{
		work: "`flatsat decode fds --stream symbols --format none`, the whole process", peer: "libfec K=7 Viterbi alone",
		unit: "Mbit/s", least: 8, rounds: 3, amounts: [2]float64{megabits, megabits},
		ours: func() (float64, error) {
			u, err := b.call(decode...)
			return u.cpu, errors.Join(err, check(u.messages == checked.messages, "flatsat"))
		},
		theirs: func() (float64, error) {
			got, part := make([]byte, 0, len(sent)), make([]byte, margin+block+margin)
			seconds := threadTime(func() {
				for at := 0; at < len(sent); at += block {
					n := min(block, len(sent)-at)
					peers.Viterbi27(part[:margin+n+margin], symbols[16*at:])
					got = append(got, part[margin:][:n]...)
				}
			})
			return seconds, check(areFrames(got, sent), "libfec")
		},
	})
}

// realTime gives how many times faster than real time each computer must be.
var realTime = map[string]float64{"fds": 200_000, "dpu": 50_000, "cds": 50_000, "fos": 10_000}

func (b *bench) simulation() error {
	const day = 86400
	header("Computer", "A day, × real time", "Target", "Ten days, × real time", "Memory: a day, ten days")
	for _, kind := range harness.Computers() {
		name := kind.Dictionary.Name
		var used [2]usage
		for i, duration := range []string{"1d", "10d"} {
			scenario, err := b.scenario(name, duration, "")
			if err != nil {
				return err
			}
			dir := filepath.Join(b.dir, "simulation")
			used[i], err = b.start(process{args: []string{"run", scenario, "--no-truth", "-o", dir}, watched: true})
			if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
				return err
			}
		}
		speed := day / used[0].cpu
		row("`"+name+"`", figure(speed), b.target(figure(realTime[name]), speed >= realTime[name]), figure(10*day/used[1].cpu), memories(used[0], used[1]))
	}
	return nil
}

func memories(a, b usage) string {
	return fmt.Sprintf("%.0f, %.0f MB", a.memory, b.memory)
}

func (b *bench) everyCore() error {
	if len(b.cores) < 2 {
		fmt.Println("\nThere is only one core.")
		return nil
	}
	header("Work", "One core", "Two cores", "Ratio", "Target")
	for _, c := range []struct {
		computer, duration string
		ebN0               float64
	}{{"fds", "24d", 3}, {"cds", "16h", 0.8}} {
		path, err := b.noisySymbols(c.computer, c.duration, c.ebN0)
		if err != nil {
			return err
		}
		decode, work := []string{"decode", c.computer, path}, fmt.Sprintf("`decode %s --format none`: %s of symbols at %g dB", c.computer, c.duration, c.ebN0)
		if err := b.onOneAndTwo(work, append(decode, "--format", "none"), func() ([]byte, error) {
			records := sha256.New()
			_, err := b.start(process{args: decode, out: records})
			return records.Sum(nil), err
		}); err != nil {
			return err
		}
	}
	dir := filepath.Join(b.dir, "sweep")
	sweep := []string{"sweep", "voyager-cruise", "--ebn0", "2..2.6:0.2", "--seeds", "10"}
	if err := b.onOneAndTwo("`"+strings.Join(sweep, " ")+"`", append(sweep, "--restart", "-o", dir), func() ([]byte, error) {
		return os.ReadFile(filepath.Join(dir, "results.jsonl"))
	}); err != nil {
		return err
	}
	return b.verify()
}

// onOneAndTwo times a command by the wall clock. Output returns what must not depend on the cores.
func (b *bench) onOneAndTwo(work string, args []string, output func() ([]byte, error)) error {
	var outputs [2][]byte
	on := func(cores int) turn {
		return func() (float64, error) {
			if err := b.pin(cores); err != nil {
				return 0, err
			}
			u, err := b.call(args...)
			if err == nil && outputs[cores-1] == nil {
				outputs[cores-1], err = output()
			}
			return u.wall, err
		}
	}
	seconds, err := inTurns(7, on(1), on(2))
	if err := errors.Join(err, check(bytes.Equal(outputs[0], outputs[1]), work+" on two cores")); err != nil {
		return err
	}
	ratio := seconds[0] / seconds[1]
	row(work, figure(seconds[0])+" s", figure(seconds[1])+" s", figure(ratio)+"×", b.target("1.7×", ratio >= 1.7))
	return nil
}

// verify fails unless every bundled scenario passes.
func (b *bench) verify() error {
	var seconds [2]float64
	for i := range seconds {
		pinErr := b.pin(1 + i)
		u, err := b.call("verify")
		if seconds[i] = u.wall; err != nil || pinErr != nil {
			return errors.Join(err, pinErr)
		}
	}
	row(fmt.Sprintf("`verify` of all %d bundled scenarios", len(scenarios.Names())),
		figure(seconds[0])+" s", figure(seconds[1])+" s", figure(seconds[0]/seconds[1])+"×", b.target("20 s", seconds[1] <= 20))
	return nil
}
