package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// EngKind says where a channel's value comes from, and so when it is sampled (§A2.2.12).
type EngKind uint8

// The kinds. A channel is in software unless AACS makes it or a tree switch reaches it.
const (
	EngSoftware EngKind = iota // held from MOD91 89 of the RIM before
	EngPrompt                  // in software, but taken in the minor frame before
	EngDigital
	EngAnalog
	EngTemperature
	EngAACS
)

// EngChannel is one measurement.
type EngChannel struct {
	// Name is that of its field, and of its signal after "eng.".
	Name string
	// Index is its place in [EngChannels], and Size its length in bytes.
	Index, Size int
	Kind        EngKind

	subsystem, title, place, tree string
	source                        dict.Source
	bits                          []engBits
	// halved says that some packet has only its left byte.
	halved bool
	// field is its place in the record. Its bit fields follow it.
	field int
}

// EngSlot is a place in the frame, and the channel that fills it.
type EngSlot struct {
	*EngChannel
	// At is its first byte. Bytes is less than the channel's size if only the left byte is sent.
	At, Bytes int
	// Lead is how long before the frame's time a hardware channel is sampled, in steps of [EngLeadStep].
	Lead int
	// Null marks a slot that is sent but not decoded.
	Null bool
}

// EngLeadStep is the 6⅔ ms of which every time in Tables A2.2.4 and A2.2.5 is a multiple.
const EngLeadStep = time.Second / 150

// Put gives the values of an [EngineeringRecord] the slot's code and its bit fields, unless an earlier slot has.
func (s *EngSlot) Put(values []dict.Value, code int64) {
	switch {
	case s.Null || values[s.field].Present:
	case s.Bytes < s.Size:
		values[s.field+1].Set(code)
	default:
		values[s.field].Set(code)
		for i, b := range s.bits {
			values[s.field+1+i].Set(code >> (8*s.Size - b.last) & (1<<(b.last-b.first+1) - 1))
		}
	}
}

var eng = func() *engTables {
	t := readEngTables()
	for _, name := range []string{"E0089", "E0423", "E0424", "E0923", "E0924"} { // §A2.2.12.1.2
		t.byName[name].Kind = EngPrompt
	}
	slices.SortFunc(t.channels, func(a, b *EngChannel) int { return strings.Compare(a.Name, b.Name) })
	for i, c := range t.channels {
		c.Index = i
		if c.halved {
			c.bits = []engBits{{first: 1, last: 8, name: "left", doc: "Its left byte, which some packets carry alone"}}
		}
	}
	return t
}()

// EngChannels lists every channel, by name.
var EngChannels = eng.channels

// EngChannelNamed returns a channel, or nil.
func EngChannelNamed(name string) *EngChannel {
	if i, ok := slices.BinarySearchFunc(EngChannels, name, func(c *EngChannel, name string) int { return strings.Compare(c.Name, name) }); ok {
		return EngChannels[i]
	}
	return nil
}

// EngChannelNumbered returns the channel with an E-number, or nil.
func EngChannelNumbered(number int64) *EngChannel {
	return EngChannelNamed(fmt.Sprintf("e%04d", number))
}

func (c *EngChannel) doc() string {
	title := c.title
	if title == "" {
		title = [...]string{"A software value", "A software value", "A digital word", "An analog value", "A temperature", "An attitude control value"}[c.Kind]
	}
	width := strconv.Itoa(8 * c.Size)
	tree := ""
	if c.tree != "" {
		tree = ", tree " + c.tree
	}
	if c.place == "" {
		return title + " (" + width + " bits, only as a single identifier" + tree + ")"
	}
	return title + " (" + width + " bits, of " + c.subsystem + ", first at " + c.place + tree + ")"
}

// The fields that open an [EngineeringRecord].
const (
	EngMod91 = iota
	EngPackets1To7
	EngPackets8And9
)

// EngineeringRecord has a field for every channel. They have no positions here, since those depend on the frame: see [EngSlots].
var EngineeringRecord = func() *dict.Record {
	count := EngPackets8And9 + 1
	for _, c := range EngChannels {
		count += 1 + len(c.bits)
	}
	fields := append(make([]dict.Field, 0, count),
		dict.Wraps(dict.Derived(0, "mod91", "", "The minor frame, which chooses the row of each deck")),
		dict.Derived(ReadoutSize, "packets_1_to_7", "", "Variable packets 1 to 7 as sent, unless a memory readout replaces them"),
		dict.Derived(2*EngPacketSize, "packets_8_and_9", "", "Variable packets 8 and 9 as sent"))
	fields[EngPackets1To7].Kind = dict.Bytes
	fields[EngPackets8And9].Kind = dict.Bytes
	definitions := spec("Table A2.2.9")
	for _, c := range EngChannels {
		c.field = len(fields)
		fields = append(fields, dict.Field{Name: c.Name, Unit: "DN", Doc: c.doc(), Source: c.source})
		for _, b := range c.bits {
			f := dict.Field{Name: c.Name + "_" + b.name, Source: definitions}
			if b.last > b.first {
				f.Doc = "Bits " + strconv.Itoa(b.first) + " to " + strconv.Itoa(b.last) + ". " + b.doc
			} else {
				f.Doc = "Bit " + strconv.Itoa(b.first) + ". " + b.doc
			}
			if c.source.Basis == dict.BasisAssumed {
				f.Source = c.source
			}
			fields = append(fields, f)
		}
	}
	return dict.AdoptRecord(dict.Record{Name: "engineering", Size: EngineeringSize, Source: spec("§A2.2"), Fields: fields,
		Doc: "The channels that one engineering frame carries; the others are absent. A channel that it has twice is given from its first place. " +
			"If the map has been changed, the variable packets come only as bytes, unless the known_ settings say what they hold."})
}()

func engSignals() []dict.Signal {
	signals := make([]dict.Signal, len(EngChannels))
	for i, c := range EngChannels {
		f := &EngineeringRecord.Fields[c.field]
		signals[i] = dict.Signal{Name: "eng." + c.Name, Unit: f.Unit, Period: Ticks.At(MinorFrame), Doc: f.Doc, Source: f.Source}
		if c.Kind == EngSoftware {
			signals[i].Period = Ticks.At(RIM)
		}
	}
	return signals
}
