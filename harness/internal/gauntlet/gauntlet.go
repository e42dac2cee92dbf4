// Package gauntlet writes the scenario that tries a decoder on all that a user's spacecraft can send.
package gauntlet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// A blow is one fault, with its keys apart from its time.
type blow struct {
	kind channel.Kind
	keys string
}

var blows = []blow{
	{kind: channel.Lost},
	{kind: channel.Repeated},
	{kind: channel.Reordered},
	{kind: channel.BitErrors, keys: "bits: 1"},
	{kind: channel.BitErrors, keys: "bits: 1, byte: 0"},
	{kind: channel.Burst, keys: "bits: 40"},
	{kind: channel.BadChecksum},
	{kind: channel.BadLength},
	{kind: channel.FalseSync},
	{kind: channel.Inverted},
	{kind: channel.BitSlip, keys: "bits: -3"},
	{kind: channel.ByteSlip, keys: "bytes: -2"},
	{kind: channel.ByteSlip, keys: "bytes: 5"},
	{kind: channel.Junk, keys: "bytes: 37"},
	{kind: channel.Junk, keys: "bytes: 1000, zeros: true"},
	{kind: channel.Dropout},
	{kind: channel.CutEnd},
}

// Once the tours are over, packets come at least once a second. So there are good ones between two blows.
const (
	betweenBlows = 10 * time.Second
	dropoutTime  = 3 * time.Second
)

// Scenario returns the gauntlet of a user's spacecraft, as YAML. Computer is what the scenario is
// to have under that key: the name of a file, or the lines of a mapping.
func Scenario(kind sim.Kind, computer string) (string, error) {
	d := kind.Dictionary
	if !d.FieldSignals {
		return "", fmt.Errorf("%s has a gauntlet among the bundled scenarios", d.Name)
	}
	if len(d.Records) < 2 {
		return "", fmt.Errorf("%s defines no packet, so it can have no gauntlet", d.Name)
	}
	faults, end := faultLines(kind)
	var b strings.Builder
	fmt.Fprintf(&b, "version: 1\ncomputer:%s\n", underKey(computer))
	fmt.Fprintf(&b, "description: %s\n", strconv.Quote("Every packet, branch, edge code, size and kind of damage that a decoder of "+d.Name+" can get wrong"))
	fmt.Fprintf(&b, "duration: %s\nseed: 1\n\n", text.FormatDuration(end))
	b.WriteString("params:\n  damage: true # with --set damage=false there is no damage and no stray packet\n\n")
	fmt.Fprintf(&b, "# In the first %s, each packet takes every shape that it can have, and each field its hardest codes.\n", text.FormatDuration(custom.TourTime))
	fmt.Fprintf(&b, "settings:\n  %s: on\n", dict.TestPattern.Name)
	if _, err := d.Setting(custom.StraySetting); err == nil {
		fmt.Fprintf(&b, "  %s: $damage # idle, of an unknown APID, too long and too short\n", custom.StraySetting)
	}
	b.WriteString("\n# Then comes each kind of damage, with good packets between.\nfaults:\n")
	for _, line := range faults {
		fmt.Fprintf(&b, "  - {%s, enabled: $damage}\n", line)
	}
	return b.String(), nil
}

func underKey(computer string) string {
	computer = strings.TrimRight(computer, "\n")
	if !strings.Contains(computer, "\n") && (!strings.Contains(computer, ": ") || strings.ContainsAny(computer[:1], `"'{`)) {
		return " " + computer
	}
	return strings.ReplaceAll("\n"+computer, "\n", "\n  ")
}

// faultLines returns the keys of each fault that the spacecraft can suffer, and when the run may end.
func faultLines(kind sim.Kind) (lines []string, end time.Duration) {
	possible := scenario.FaultKindsOf(kind)
	records := kind.Dictionary.Records
	// A blow that is aimed at one type waits for that to come round, which takes a second for every four types.
	round := time.Duration(len(records)/4+1) * time.Second
	lines = []string{fmt.Sprintf("kind: %s, frame: 0, byte: 3", channel.CutStart)}
	at := custom.TourTime + betweenBlows
	for _, b := range blows {
		if !slices.Contains(possible, string(b.kind)) {
			continue
		}
		keys := []string{"kind: " + string(b.kind), "at: " + text.FormatDuration(at)}
		switch b.kind {
		case channel.Dropout:
			keys = []string{keys[0], "from: " + text.FormatDuration(at), "to: " + text.FormatDuration(at+dropoutTime)}
		case channel.BadChecksum:
			keys = append(keys, "record: "+strconv.Quote(records[slices.IndexFunc(records, (*dict.Record).HasCheck)].Name))
			at += round
		}
		if b.keys != "" {
			keys = append(keys, b.keys)
		}
		lines = append(lines, strings.Join(keys, ", "))
		at += betweenBlows
	}
	return lines, at - betweenBlows + 2*time.Second
}
