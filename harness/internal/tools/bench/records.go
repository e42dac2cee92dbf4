//go:build peers

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// undamaged returns the names of a computer's bundled scenarios that have no faults.
func undamaged(kind sim.Kind) (names []string, err error) {
	for _, name := range scenarios.Names() {
		s, err := harness.LoadBundled(name, scenario.Overrides{})
		if err != nil {
			return nil, err
		} else if s.Kind.Dictionary.Name == kind.Dictionary.Name && len(s.Faults) == 0 {
			names = append(names, name)
		}
	}
	return names, nil
}

func (b *bench) records() error {
	header("Work", "Speed", "Target")
	err := b.sampexPackets()
	for _, kind := range harness.Computers() {
		err = errors.Join(err, b.jsonLines(kind))
	}
	return err
}

// sampexPackets decodes a day in one pass. The first tenth is not timed: in it a record is made for each kind of packet.
func (b *bench) sampexPackets() error {
	kind, err := harness.Computer("dpu")
	if err != nil {
		return err
	}
	scenario, err := b.scenario("dpu", "1d", "")
	if err != nil {
		return err
	}
	stream, err := b.readDownlink(scenario, "packets")
	if err != nil {
		return err
	}
	var packets, allocations uint64
	opening := len(stream) / 10
	seconds, err := inTurns(15, func() (float64, error) {
		var before, after runtime.MemStats
		covered, repacked := 0, true
		var look func(*sim.Record)
		decoder, err := kind.NewDecoder(sim.DecoderConfig{Emit: func(r *sim.Record) error {
			if covered, packets = covered+len(r.Bytes), packets+1; look != nil {
				look(r)
			}
			return nil
		}})
		if err != nil {
			return 0, err
		}
		look = func(r *sim.Record) { repacked = repacked && repacks(r) }
		_, openingErr := decoder.Write(stream[:opening])
		look, packets = nil, 0
		runtime.ReadMemStats(&before)
		seconds := threadTime(func() { _, err = decoder.Write(stream[opening:]) })
		runtime.ReadMemStats(&after)
		allocations = after.Mallocs - before.Mallocs
		return seconds, errors.Join(openingErr, err, decoder.Close(), check(repacked && covered == len(stream), "the SAMPEX decoder"))
	})
	if err != nil {
		return err
	}
	speed := float64(len(stream)-opening) / 1e6 / seconds[0]
	row("SAMPEX packets to field values", fmt.Sprintf("%s MB/s; %d allocations in %s packets", figure(speed), allocations, figure(float64(packets))),
		b.target("300 MB/s; none a packet", speed >= 300 && allocations < packets/1000))
	return nil
}

// repacks reports whether a record's values are those in its bytes.
func repacks(r *sim.Record) bool {
	packed := append(slices.Clone(r.Bytes), make([]byte, r.Type.Size)...)
	r.Type.Pack(packed, r.Values)
	return r.Type != dict.Problem && bytes.HasPrefix(packed, r.Bytes)
}

// jsonLines writes the records of a computer's bundled scenarios, from its first stream, to the null device.
func (b *bench) jsonLines(kind sim.Kind) error {
	names, err := undamaged(kind)
	if err != nil {
		return err
	}
	var records simtest.Records
	stream := kind.Dictionary.Streams[0].Name
	for _, name := range names {
		downlink, err := b.readDownlink(name, stream)
		if err != nil {
			return err
		}
		more, err := simtest.Decode(kind, sim.DecoderConfig{Stream: stream}, downlink, 0)
		if err != nil && !errors.Is(err, sim.ErrNoTelemetry) {
			return err
		}
		records = append(records, more...)
	}
	want := records.JSON()
	for line := range strings.Lines(want) {
		if !json.Valid([]byte(line)) {
			return fmt.Errorf("this is not JSON: %s", line)
		}
	}
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer func() { _ = null.Close() }() // it keeps nothing
	out, line := bufio.NewWriterSize(null, 256<<10), []byte(nil)
	seconds, err := inTurns(11, func() (float64, error) {
		written := 0
		seconds := threadTime(func() {
			for _, r := range records {
				line = r.AppendJSON(line[:0], sim.JSONOptions{})
				n, _ := out.Write(line) // an error sticks until Flush
				written += n
			}
			err = out.Flush()
		})
		return seconds, errors.Join(err, check(written == len(want) && written > 0, "the JSON writer"))
	})
	if err != nil {
		return err
	}
	speed := float64(len(want)) / 1e6 / seconds[0]
	row("`"+kind.Dictionary.Name+"` records to JSON Lines", figure(speed)+" MB/s", b.target("150 MB/s", speed >= 150))
	return nil
}
