package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// The faults that are neither on the downlink nor in the computer.
const (
	DeadSensor       = "dead_sensor"
	StuckSensor      = "stuck_sensor"
	LostCommand      = "lost_command"
	CorruptedCommand = "corrupted_command"
)

// Forever is the end of a window that is open.
const Forever = 2 * text.MaxDuration

// Fault is one entry of a scenario's faults. Every kind has the name, window and probability of a link's.
type Fault struct {
	channel.Fault
	Position Position
	// Upset is set for a fault in the computer, and Signals for one in a sensor.
	Upset   *sim.Upset
	Signals []string

	disabled bool
}

// OnDownlink reports whether the fault is one of package channel's.
func (f *Fault) OnDownlink() bool { return slices.Contains(faultKeys[string(f.Kind)], "stream") }

func onLink(keys ...string) []string {
	return append(keys, "at", "frame", "record", "stream")
}

func inWindow(keys ...string) []string { return append(onLink(keys...), "from", "to", "probability") }

// faultKeys holds the keys that each kind takes, beside kind, name and enabled.
var faultKeys = map[string][]string{
	string(channel.BitErrors): inWindow("rate", "bits", "byte"), string(channel.Burst): inWindow("bits", "byte"),
	string(channel.Noise): inWindow("ebn0"), string(channel.Dropout): append(onLink("byte"), "from", "to"),
	string(channel.Lost): inWindow(), string(channel.Repeated): inWindow(), string(channel.Reordered): inWindow(),
	string(channel.BitSlip): inWindow("bits", "byte"), string(channel.ByteSlip): inWindow("bytes", "byte"),
	string(channel.Inverted): inWindow(), string(channel.CutStart): onLink("byte"), string(channel.CutEnd): onLink("byte"),
	string(channel.Junk): inWindow("bytes", "zeros"), string(channel.FalseSync): inWindow("byte"),
	string(channel.BadLength): inWindow(), string(channel.BadChecksum): inWindow(),

	string(sim.MemoryUpset): {"at", "address", "bit"}, string(sim.Reset): {"at"}, string(sim.ClockJump): {"at", "by"},
	DeadSensor: {"signal", "from", "to"}, StuckSensor: {"signal", "from", "to"},
	LostCommand: {"at", "from", "to", "probability"}, CorruptedCommand: {"at", "from", "to", "probability", "bits"},
}

// FaultKinds lists the kinds of fault in alphabetical order.
func FaultKinds() (kinds []string) {
	for kind := range faultKeys {
		kinds = append(kinds, kind)
	}
	slices.Sort(kinds)
	return kinds
}

// maxFaultSize is the most bits or bytes that a fault may change at a stroke.
const maxFaultSize = 1 << 20

func (p *parser) faults(section *yaml.Node) {
	var kept, cut []*yaml.Node
	nodes := p.list(section, "faults")
	faults := make([]*Fault, len(nodes))
	taken := map[string]bool{}
	for i, n := range nodes {
		faults[i] = p.fault(n)
		if faults[i] == nil || faults[i].Name == "" {
			continue
		}
		if taken[faults[i].Name] { // they would share a random stream, and the log could not tell them apart
			p.failf(n, "another fault is named %q", faults[i].Name)
		}
		taken[faults[i].Name] = true
	}
	ordinals := map[channel.Kind]int{}
	for i, n := range nodes {
		f := faults[i]
		if f == nil {
			continue
		}
		if f.Name == "" {
			for f.Name == "" || taken[f.Name] {
				ordinals[f.Kind]++
				f.Name = fmt.Sprintf("%s %d", f.Kind, ordinals[f.Kind])
			}
			// Named in the resolved scenario, so that it keeps its random stream when others are taken out.
			n.Content = append(n.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: "name"}, &yaml.Node{Kind: yaml.ScalarNode, Value: f.Name})
		}
		if p.Duration < p.written && f.From >= p.Duration {
			cut = append(cut, n)
		} else {
			kept = append(kept, n)
			if !f.disabled {
				p.Faults = append(p.Faults, f)
			}
		}
	}
	if len(cut) > 0 && p.failures == 0 {
		p.notice(cut[0], fmt.Sprintf("faults from %s on are left out (%d, from this one)", text.FormatDuration(p.Duration), len(cut)))
		section.Content = kept // for the resolved scenario
	}
}

func (p *parser) fault(n *yaml.Node) *Fault {
	var kindNode *yaml.Node
	for _, entry := range p.pairs(n, "a fault's keys") {
		if fold(entry.key.Value) == "kind" {
			kindNode = entry.value
		}
	}
	if kindNode == nil {
		p.failf(n, "the fault needs the key \"kind\": one of %s", strings.Join(FaultKinds(), ", "))
		return nil
	}
	kinds := FaultKinds()
	i := scalar(p, kindNode, "a kind of fault", -1, func(s string) (int, error) { return text.MatchChoice("fault", s, faultChoices(kinds)) })
	if i < 0 {
		return nil
	}
	o := p.object(n, kinds[i], append([]string{"kind", "name", "enabled"}, faultKeys[kinds[i]]...)...)
	f := &Fault{Position: p.position(n), Fault: channel.Fault{
		Kind: channel.Kind(kinds[i]), Name: p.text(o.get("name"), "a name", ""),
		Probability: p.numberIn(o.get("probability"), 1, 0, 1), Byte: int(min(p.count(o.get("byte"), -1, 0), maxFaultSize)),
	}}
	f.disabled = o.get("enabled") != nil && !p.flag(o.get("enabled"))
	p.faultTime(o, f)
	switch kind := sim.UpsetKind(f.Kind); {
	case f.OnDownlink():
		p.linkFault(o, f)
	case f.Kind == DeadSensor || f.Kind == StuckSensor:
		f.Signals = scalar(p, o.need("signal"), "a signal or an instrument", nil, p.signalsNamed)
	case f.Kind == CorruptedCommand:
		bits := p.count(o.get("bits"), 1, 1)
		most := int64(8 * p.dictionary.LongestCommand())
		if most == 0 { // each has its own size
			most = 8 * dict.LongestPacket
		}
		f.Size = int(min(bits, most))
		if bits > most {
			p.failf(o.get("bits"), "a command has only %d bits", most)
		}
	case f.Kind != LostCommand:
		o.need("at")
		f.Upset = &sim.Upset{Kind: kind, Address: p.count(o.get("address"), -1, 0), Bit: p.count(o.get("bit"), -1, 0)}
		if kind == sim.ClockJump {
			f.Upset.By = scalar(p, o.need("by"), "a duration", 0, signedDuration)
		}
		if p.Kind.CheckUpset != nil {
			if err := p.Kind.CheckUpset(*f.Upset); err != nil {
				p.fail(n, err)
			}
		}
	}
	packets := p.dictionary.Records
	if f.Record != nil {
		packets = []*dict.Record{f.Record}
	}
	if err := checkHasTarget(p.dictionary, f.Kind, packets); err != nil {
		p.fail(kindNode, err)
	}
	return f
}

func signedDuration(s string) (time.Duration, error) {
	if rest, negative := strings.CutPrefix(strings.TrimSpace(s), "-"); negative {
		d, err := text.Duration(rest)
		return -d, err
	}
	return text.Duration(strings.TrimPrefix(s, "+"))
}

func (p *parser) faultTime(o object, f *Fault) {
	f.From, f.To, f.Unit = p.momentInRun(o.get("from"), 0), p.momentInRun(o.get("to"), Forever), -1
	o.oneOf("at", "frame", "to")
	switch key := o.oneOf("at", "frame", "from"); {
	case key == "at":
		f.From = p.momentInRun(o.get(key), 0)
		f.Once = true
	case key == "frame":
		f.Unit = p.count(o.get(key), 0, 0)
	case f.Kind == channel.CutStart:
		f.Once = true
	case f.Kind == channel.CutEnd:
		o.needOneOf("at", "frame")
	case f.To <= f.From:
		p.failf(o.get("to"), "the window ends before it starts")
	}
	if !f.OnDownlink() && f.From >= max(p.written, p.Duration) {
		p.failf(o.node, "the fault at %s never happens: the run ends at %s", text.FormatDuration(f.From), text.FormatDuration(p.written))
	}
}

func (p *parser) linkFault(o object, f *Fault) {
	stream := scalar(p, o.get("stream"), "a stream's name", p.dictionary.Streams[0], p.dictionary.Stream)
	if o.get("stream") != nil {
		f.Stream = stream.Name
	}
	f.Record = scalar(p, o.get("record"), "a record's name", nil, p.dictionary.Record)
	size := func(key string, byDefault, least int64) int {
		n := p.count(o.get(key), byDefault, least)
		if o.get(key) != nil && (n == 0 || n > maxFaultSize) {
			p.failf(o.get(key), "expected a number of %s other than 0, up to %d", key, maxFaultSize)
		}
		return int(n)
	}
	switch f.Kind {
	case channel.BitErrors:
		o.needOneOf("rate", "bits")
		f.Rate, f.Size = p.numberIn(o.get("rate"), 0, 0, 1), size("bits", 0, 1)
	case channel.Burst:
		f.Size = size("bits", 64, 1)
	case channel.BitSlip:
		f.Size = size("bits", -1, -maxFaultSize)
	case channel.ByteSlip:
		f.Size = size("bytes", -1, -maxFaultSize)
	case channel.Junk:
		f.Size, f.Zeros = size("bytes", 16, 1), p.flag(o.get("zeros"))
	case channel.Noise:
		f.EbN0 = p.numberIn(o.need("ebn0"), 0, -20, math.MaxInt8)
		if _, soft := p.dictionary.SoftStream(); !soft || f.Stream != "" && !stream.Soft {
			p.failf(o.get("kind"), "noise needs a stream of symbols, which this is not: use bit_errors")
		}
	}
}

// signalsNamed returns one signal, or all those of an instrument.
func (p *parser) signalsNamed(name string) (signals []string, err error) {
	if p.dictionary.FieldSignals {
		return p.parameters().signalsNamed(name)
	}
	var valid []text.Choice
	for _, s := range p.dictionary.Signals {
		instrument, _, _ := strings.Cut(s.Name, ".")
		if strings.EqualFold(name, s.Name) || strings.EqualFold(name, instrument) {
			signals = append(signals, s.Name)
		}
		valid = append(valid, text.Choice{Name: s.Name, Doc: s.Doc})
		if !strings.Contains(name, ".") { // a misspelt signal is not offered its instrument
			valid = append(valid, text.Choice{Name: instrument})
		}
	}
	if len(signals) == 0 {
		return nil, text.UnknownChoice("signal or instrument", name, valid)
	}
	return signals, nil
}
