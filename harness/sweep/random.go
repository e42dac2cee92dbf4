package sweep

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// randomEntries writes entries of a scenario at random.
type randomEntries struct {
	*sim.Random
	dictionary *dict.Dictionary
	duration   time.Duration
}

func newDrawer(s *scenario.Scenario, stream string) randomEntries {
	return randomEntries{Random: sim.NewRandom(s.Seed, stream), dictionary: s.Kind.Dictionary, duration: s.Duration}
}

func pick[T any](d randomEntries, from ...T) T { return from[d.IntN(len(from))] }

// times returns n times within the run, in order.
func (d randomEntries) times(n int) []time.Duration {
	all := make([]time.Duration, n)
	for i := range all {
		all[i] = time.Duration(d.Int64N(int64(d.duration))).Truncate(time.Millisecond)
	}
	slices.Sort(all)
	return all
}

// spread returns a number from 1 to 2^octaves, as often small as large.
func (d randomEntries) spread(octaves int) int { return 1 + d.IntN(1<<d.IntN(octaves+1)) }

// randomCommands returns commands from the dictionary, about one in four of them invalid.
func randomCommands(s *scenario.Scenario, n int) (entries []string) {
	d := newDrawer(s, "sweep/commands")
	for _, at := range d.times(n) {
		command := pick(d, d.dictionary.Commands...)
		if command.Layout != nil {
			entries = append(entries, fmt.Sprintf("{at: %s, %s}", text.FormatDuration(at), d.laidOut(command)))
			continue
		}
		values := map[string]int64{}
		var args []string
		for _, a := range command.Args {
			values[a.Name] = d.value(a.Param)
			args = append(args, fmt.Sprintf("%s: %s", a.Name, a.Format(values[a.Name])))
		}
		what := "send: " + command.Name
		if len(args) > 0 {
			what += ", args: {" + strings.Join(args, ", ") + "}"
		}
		if unit, err := d.dictionary.Encode(command.Name, values); err == nil && d.IntN(4) == 0 {
			what = fmt.Sprintf(`raw: "%X"`, d.spoil(unit, command))
		}
		entries = append(entries, fmt.Sprintf("{at: %s, %s}", text.FormatDuration(at), what))
	}
	return entries
}

// value favours the ends of a range.
func (d randomEntries) value(p dict.Param) int64 {
	if len(p.States) > 0 {
		return pick(d, p.States...).Value
	}
	within := func() int64 { return p.Min + d.Int64N(p.Max-p.Min+1) }
	return pick(d, p.Min, p.Max, min(p.Min+int64(d.spread(8)), p.Max), within(), within())
}

// spoil returns a unit that the dictionary refuses: for its opcode, an argument, or its check byte.
func (d randomEntries) spoil(unit []byte, command *dict.Command) []byte {
	uplink := d.dictionary.Uplink
	const tries = 100 // a dictionary may leave nothing invalid
	for range tries {
		spoilt := slices.Clone(unit)
		switch way := d.IntN(3); {
		case way == 0:
			spoilt[d.IntN(len(spoilt))] ^= 1 << d.IntN(8)
		case way == 1 && len(command.Args) > 0:
			a := pick(d, command.Args...)
			bits.Put(spoilt, a.Bit, a.Width, d.Uint64())
			uplink.Seal(spoilt)
		default:
			bits.Put(spoilt, 0, uplink.OpcodeWidth, d.Uint64())
			uplink.Seal(spoilt)
		}
		if _, err := d.dictionary.Decode(spoilt); err != nil {
			return spoilt
		}
	}
	return unit
}

// randomFaults returns faults of every kind that the computer can suffer.
func randomFaults(s *scenario.Scenario, n int) (entries []string) {
	d := newDrawer(s, "sweep/faults")
	kinds := scenario.FaultKindsOf(s.Kind)
	for i, at := range d.times(n) {
		kind := pick(d, kinds...)
		entries = append(entries, fmt.Sprintf("{kind: %s, name: random %d, %s}", kind, i+1, d.fault(kind, at)))
	}
	return entries
}

// fault returns a fault's keys.
func (d randomEntries) fault(kind string, at time.Duration) string {
	moment := func(at time.Duration) string { return "at: " + text.FormatDuration(at.Truncate(time.Millisecond)) }
	length := (d.duration / 1024 * time.Duration(d.spread(6))).Truncate(time.Millisecond) + time.Millisecond
	window := fmt.Sprintf("from: %s, to: %s", text.FormatDuration(at), text.FormatDuration(at+length))
	when := pick(d, moment(at), moment(at), fmt.Sprintf("%s, probability: %g", window, pick(d, 0.1, 0.5, 1)))
	switch kind {
	case string(channel.BitErrors):
		return when + ", " + pick(d, fmt.Sprintf("bits: %d", d.spread(7)), fmt.Sprintf("rate: 1e-%d", 2+d.IntN(3)))
	case string(channel.Burst):
		return fmt.Sprintf("%s, bits: %d", when, d.spread(11))
	case string(channel.BitSlip):
		return fmt.Sprintf("%s, bits: %d", when, pick(d, -1, 1)*d.spread(4))
	case string(channel.ByteSlip):
		return fmt.Sprintf("%s, bytes: %d", when, pick(d, -1, 1)*d.spread(6))
	case string(channel.Junk):
		return fmt.Sprintf("%s, bytes: %d, zeros: %t", when, d.spread(11), d.IntN(3) == 0)
	case string(channel.Noise):
		return fmt.Sprintf("%s, ebn0: %g", window, float64(d.IntN(13))/2)
	case string(channel.Dropout):
		return window
	case string(channel.CutStart): // near the ends, so that most of the run is left
		return moment(at / 16)
	case string(channel.CutEnd):
		return moment(d.duration - 1 - at/16)
	case string(sim.MemoryUpset), string(sim.Reset):
		return moment(at)
	case string(sim.ClockJump):
		return fmt.Sprintf("%s, by: %ds", moment(at), pick(d, -1, 1)*d.spread(17))
	case scenario.DeadSensor, scenario.StuckSensor:
		return window + ", signal: " + quoteOdd(pick(d, d.dictionary.Signals...).Name)
	}
	return when
}
