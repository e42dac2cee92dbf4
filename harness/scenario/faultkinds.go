package scenario

import (
	"errors"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// FaultKindsOf lists the kinds of fault that a computer can suffer, in alphabetical order.
func FaultKindsOf(computer sim.Kind) []string {
	d := computer.Dictionary
	return slices.DeleteFunc(FaultKinds(), func(kind string) bool {
		switch upset := sim.UpsetKind(kind); {
		case kind == string(channel.Noise):
			_, soft := d.SoftStream()
			return !soft
		case kind == DeadSensor || kind == StuckSensor:
			return len(d.Signals) == 0
		case d.FieldSignals && (upset == sim.MemoryUpset || upset == sim.ClockJump):
			return computer.CheckUpset(sim.Upset{Kind: upset, Address: -1, Bit: -1}) != nil
		}
		return checkHasTarget(d, channel.Kind(kind), d.Records) != nil
	})
}

// checkHasTarget reports a fault of which a user's spacecraft, or some of its packets, lack the thing to hit.
func checkHasTarget(d *dict.Dictionary, kind channel.Kind, packets []*dict.Record) error {
	hasLength := func(r *dict.Record) bool {
		return slices.ContainsFunc(r.Fields, func(f dict.Field) bool { return f.Layout != nil && f.Layout.Measure != nil })
	}
	switch {
	case !d.FieldSignals:
	case kind == channel.BadChecksum && !slices.ContainsFunc(packets, (*dict.Record).HasCheck):
		return errors.New("bad_checksum needs a checksum, and these packets have none; a spacecraft file's checks can name one")
	case kind == channel.BadLength && !slices.ContainsFunc(packets, hasLength):
		return errors.New("bad_length needs a field that tells a packet's length, and these packets have none")
	case (kind == LostCommand || kind == CorruptedCommand) && len(d.Commands) == 0:
		return errors.New(string(kind) + " needs commands, and this spacecraft has none")
	}
	return nil
}
