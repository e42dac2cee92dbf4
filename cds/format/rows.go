package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func spec(section string) dict.Source { return dict.Spec("GLL-3-280, " + section) }

// row places a field as the specification's tables do: by its offset from 0, and its size in bits.
func row(offset, size int, name, doc string) dict.Field {
	return dict.Field{Name: name, Bit: offset, Width: size, Doc: doc}
}

// upTo is [dict.Times] for as many elements as an earlier field says.
func upTo(n, stride int, count string, f dict.Field) dict.Field {
	f.CountField = count
	return dict.Times(n, stride, f)
}

// block is n bytes, printed in hexadecimal.
func block(offset, n int, name, doc string) dict.Field {
	return dict.Field{Name: name, Kind: dict.Bytes, Bit: offset, Width: 8, Count: n, Doc: doc}
}

func scaled(offset, step float64, unit string, s dict.Source, f dict.Field) dict.Field {
	f.Scale = &dict.Scale{Offset: offset, Step: step, Source: s}
	f.Unit = unit
	return f
}

// The streams that carry each kind of record. An LPW record comes in every one: by playback, if not in TDM frames.
var (
	packetStreams = []string{StreamFrames, StreamPackets, StreamSymbols}
	tapeStreams   = []string{StreamTDM}
)

// packetHeader ends with the one field that not every packet has.
var packetHeader = []dict.Field{
	dict.From(spec("§3.10.5"), dict.Derived(0, "apid", "", "The application identifier")),
	dict.From(spec("§3.10.5"), dict.Wraps(dict.Derived(0, "sequence", "", "The packet sequence number, from 0 to 127"))),
	dict.From(spec("§3.10.5"), dict.Derived(0, "time_included", "", "1 if the packet has a time of its own")),
	dict.From(spec("§3.10.5"), dict.Derived(0, "format_id", "", "The packet's format identifier")),
}

// packetRecord is a layout over the data areas of one or more packets, joined. It opens with the first packet's header.
func packetRecord(name string, t *PacketType, bytes int, doc string, fields ...dict.Field) *dict.Record {
	header := packetHeader
	if t.FIDBits == 0 {
		header = header[:len(header)-1]
	}
	return dict.AdoptRecord(dict.Record{Name: name, Size: bytes, Streams: packetStreams, Source: t.Source, Doc: doc, Fields: slices.Concat(header, fields)})
}

// lpwRecord is a layout over an instrument's sections of one or more LPW frames, joined. It keeps the fields as its own.
func lpwRecord(name string, bytes int, s dict.Source, doc string, fields ...dict.Field) *dict.Record {
	return dict.AdoptRecord(dict.Record{Name: name, Size: bytes, Source: s, Doc: doc, Fields: fields})
}

// rowsOf returns the placed fields of a layout that start within some bits, moved by some.
func rowsOf(r *dict.Record, from, to, by int) (rows []dict.Field) {
	for _, f := range r.Fields {
		if f.Width > 0 && from <= f.Bit && f.Bit < to {
			f.Bit += by
			rows = append(rows, f)
		}
	}
	return rows
}

// part is what one subsystem adds to the dictionary.
type part struct {
	records   []*dict.Record
	commands  []*dict.Command
	signals   []dict.Signal
	settings  []dict.Setting
	constants []dict.Constant
}

// command has an opcode whose high four bits are its subsystem's.
func command(opcode int64, name, doc string, s dict.Source, args ...dict.Arg) *dict.Command {
	return dict.NewCommand(opcode, 8, name, doc, s, args...)
}

func choice(name string, width int, states []dict.State, doc string) dict.Arg {
	return dict.Arg{Param: dict.Param{Name: name, States: states, Max: states[len(states)-1].Value, Doc: doc}, Width: width}
}

func setting(name string, byDefault, least, greatest int64, s dict.Source, doc string) dict.Setting {
	return dict.Setting{Param: dict.Param{Name: name, Default: &byDefault, Min: least, Max: greatest, Doc: doc}, Source: s}
}

// forGround marks a setting that the decoder must be told as well.
func forGround(s dict.Setting) dict.Setting {
	s.Ground = true
	return s
}
