package scenario

import (
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

var faultDocs = map[channel.Kind]string{
	channel.BitErrors:   "Flips bits: each with the chance in rate, or exactly so many bits.",
	channel.Burst:       "Garbles a run of bits.",
	channel.Noise:       "Adds Gaussian noise to the stream of symbols.",
	channel.Dropout:     "Cuts a packet or frame short, and loses the others in its window.",
	channel.Lost:        "A packet or frame never comes.",
	channel.Repeated:    "A packet or frame comes twice.",
	channel.Reordered:   "A packet or frame comes after the next.",
	channel.BitSlip:     "Puts random bits in, or takes bits out.",
	channel.ByteSlip:    "Puts random bytes in, or takes bytes out.",
	channel.Inverted:    "Inverts every bit of a packet or frame.",
	channel.CutStart:    "The stream starts within a packet or frame.",
	channel.CutEnd:      "The stream ends for good, within a packet or frame.",
	channel.Junk:        "Puts random bytes, or zeros, before a packet or frame.",
	channel.FalseSync:   "Copies the sync word and header of a packet or frame over its data.",
	channel.BadLength:   "Flips a bit of the field that tells a packet's or frame's length.",
	channel.BadChecksum: "Inverts a checksum, CRC or Reed-Solomon parity.",

	channel.Kind(sim.MemoryUpset): "Flips a bit of the computer's memory.",
	channel.Kind(sim.Reset):       "Resets the computer.",
	channel.Kind(sim.ClockJump):   "Moves the computer's clock.",
	DeadSensor:                    "A signal reads 0.",
	StuckSensor:                   "A signal holds its last reading.",
	LostCommand:                   "The computer never gets a command.",
	CorruptedCommand:              "Flips bits of a command on its way up.",
}

// FaultDoc says what a kind of fault does.
func FaultDoc(kind string) string { return faultDocs[channel.Kind(kind)] }

// FaultKey describes one key of a fault.
type FaultKey struct {
	Doc, Default string
	Required     bool
	// Choices, if any, are its only values.
	Choices []string
}

// faultKeyDocs goes by key, or by kind and key where that differs.
var faultKeyDocs = map[string]FaultKey{
	"at":          {Doc: "Strikes once, at this time or next after it"},
	"from":        {Doc: "The start of its window"},
	"to":          {Doc: "The end of its window"},
	"frame":       {Doc: "The number of the packet or frame to hit, from 0"},
	"for":         {Doc: "How long it lasts, such as 30s. Without this it strikes once"},
	"probability": {Doc: "The chance that it strikes each time, from 0 to 1", Default: "1"},
	"record":      {Doc: "Hits only what completes such a record"},
	"stream":      {Doc: "Hits only this stream"},
	"byte":        {Doc: "Where in the packet or frame it strikes; at random if left out"},
	"rate":        {Doc: "The chance that each bit flips, such as 1e-4"},
	"ebn0":        {Doc: "Eb/N0, in dB", Required: true},
	"zeros":       {Doc: "Zeros in place of random bytes", Default: "false", Choices: []string{"false", "true"}},
	"address":     {Doc: "The address to hit; at random if left out"},
	"bit":         {Doc: "The bit to flip, from 0 for the least; at random if left out"},
	"by":          {Doc: "How far, such as 90s or -5m", Required: true},
	"signal":      {Doc: "A signal, or an instrument for all of its signals", Required: true},

	"bit_errors bits":        {Doc: "How many bits flip, in place of rate"},
	"burst bits":             {Doc: "The length of the run", Default: "64"},
	"bit_slip bits":          {Doc: "How many are put in or, if negative, taken out", Default: "-1"},
	"corrupted_command bits": {Doc: "How many bits flip", Default: "1"},
	"byte_slip bytes":        {Doc: "How many are put in or, if negative, taken out", Default: "-1"},
	"junk bytes":             {Doc: "How many", Default: "16"},
	"dead_sensor for":        {Doc: "How long it lasts, such as 30s. Without this it lasts to the end"},
	"stuck_sensor for":       {Doc: "How long it lasts, such as 30s. Without this it lasts to the end"},
}

// DescribeFaultKey describes a key that a kind of fault takes, in a scenario or live.
func DescribeFaultKey(d *dict.Dictionary, kind, name string) FaultKey {
	key, ok := faultKeyDocs[kind+" "+name]
	if !ok {
		key = faultKeyDocs[name]
	}
	switch name {
	case "record":
		for _, r := range d.Records {
			if r != dict.Problem {
				key.Choices = append(key.Choices, r.Name)
			}
		}
	case "stream":
		for _, s := range d.Streams {
			key.Choices = append(key.Choices, s.Name)
		}
	case "signal":
		for i := 0; d.FieldSignals && i < len(simulatedPackets(d)); i++ {
			key.Choices = append(key.Choices, d.Records[i].Name)
		}
		for _, s := range d.Signals {
			if instrument, _, _ := strings.Cut(s.Name, "."); !d.FieldSignals && !slices.Contains(key.Choices, instrument) {
				key.Choices = append(key.Choices, instrument)
			}
			key.Choices = append(key.Choices, s.Name)
		}
	}
	return key
}
