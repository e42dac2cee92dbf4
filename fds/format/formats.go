package format

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// Sync opens every frame.
const Sync = 0x03915ED3

// Sizes in bits.
const (
	HeaderBits = 64
	// WrapperBits is the header of a recorded frame: the sync word, a format ID and a spare byte (§5.6.4).
	WrapperBits = 48
	ParityBits  = 1024
	// DSSSyncBits ends a recorded frame: the hardware sync pattern, twice.
	DSSSyncBits = 48
	// RecordedBits is what PB15 keeps of a recorded frame.
	RecordedBits = 6720 - ParityBits
	// PlaybackBits is PB12's field of tape data, which follows its header.
	PlaybackBits = 4320
	// GSEBits is one truncated GS&E minor frame (§5.6.7), and GSEInWaveformBits what GS4b repeats of it.
	GSEBits           = 1408
	GSEInWaveformBits = 128
	// EH12Stride is the step of the EH12 frames within EH24: 32 bits of fill lie between them, against a false lock (§5.6.3).
	EH12Stride = 480 + 32
)

// Interleave is the number of Reed-Solomon codewords in a frame.
const Interleave = 4

// The two codes, as found in the frames flown on 2020-07-16. Which symbol is inverted is inferred.
var (
	ReedSolomon   = must(fec.NewReedSolomon(fec.RSParams{Field: 0x11D, FirstRoot: 1, RootStep: 1, Parity: ParityBits / 8 / Interleave}))
	Convolutional = must(fec.NewConvolutional(fec.ConvParams{K: 7, Generators: []uint32{0o133, 0o171}, Inverted: 1}))
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Format is one kind of minor frame.
type Format struct {
	Name string
	Bits int
	// Period is the step of the count from one frame to the next, and Airtime how long one takes to send, in ticks.
	Period, Airtime int64
	// Code is the middle five bits of the format ID. An engineering format adds its commutator's number to it.
	Code        int64
	Engineering bool
	// Protected is how many bytes the Reed-Solomon code covers, parity included.
	Protected int
	// Uncoded marks the channel without the convolutional code.
	Uncoded bool
	// Wraps, for a recorded format, is the format whose header follows its own.
	Wraps *Format
	// Recordable marks a format that can come from the tape, with an old count.
	Recordable bool
	Source     dict.Source

	parts []part
}

// HeaderAt returns the byte at which the header with the count starts.
func (f *Format) HeaderAt() int {
	if f.Wraps != nil {
		return WrapperBits / 8
	}
	return 0
}

// CodeRate returns the data bits per channel symbol.
func (f *Format) CodeRate() float64 {
	switch {
	case f.Uncoded:
		return 1
	case f.Protected > 0:
		return float64(8*f.Protected-ParityBits) / float64(2*f.Bits)
	}
	return 0.5
}

const (
	cr5aBits  = 1312
	uv5aUVSAt = HeaderBits + cr5aBits + 160
)

func unknownOrder(section string) dict.Source {
	return dict.Assumed("618-131, " + section + " gives the length and contents; its figures are lost, so the format ID and the place of the fill are ours")
}

// The formats that are sent. CR5a, EL10 and the truncated GS&E frame lie within them.
var (
	CR5T = &Format{Name: "CR5T", Bits: 7680, Period: Mod60, Code: 23, Protected: 956, Source: flown("618-131, §5.6.2"),
		parts: embed(HeaderBits, 5, cr5aBits, append(slices.Clone(cr5a), cr5aUVS)...)}
	UV5a = &Format{Name: "UV5a", Bits: 5760, Period: 160 * Line, Code: 24, Protected: 720, Source: unknownOrder("§5.6.9"),
		parts: append(embed(HeaderBits, 1, 0, cr5a...), embed(uv5aUVSAt-gseUVSAt, 16, 200, gseUVS)...)}
	GS08 = &Format{Name: "GS08", Bits: 6720, Period: 40 * Line, Code: 7, Protected: 840, Recordable: true, Source: unknownOrder("§5.6.7"),
		parts: embed(HeaderBits, 4, GSEBits, gse...)}
	EH24 = &Format{Name: "EH24", Bits: 6720, Period: 40 * Line, Code: 13, Protected: 840, Recordable: true, Source: unknownOrder("§5.6.3"),
		parts: embed(HeaderBits, 6, EH12Stride, eh12)}
	GS4b = &Format{Name: "GS4b", Bits: 6720, Period: 5 * Line, Airtime: 80 * Line, Code: 9, Recordable: true, Source: spec("§5.6.5"),
		parts: append(embed(HeaderBits, 1, 0, gsePWS), embed(HeaderBits+2*GSEInWaveformBits, 1, 0, waveform)...)}
	GS09 = wrap(GS08, &Format{Name: "GS09", Bits: 8640, Period: 40 * Line, Code: 8, Source: unknownOrder("§5.6.8")})
	EHRH = wrap(EH24, &Format{Name: "EHRH", Bits: 8640, Period: 40 * Line, Code: 14, Source: unknownOrder("§5.6.4")})
	GS4c = wrap(GS4b, &Format{Name: "GS4c", Bits: 6912, Period: Line, Airtime: 16 * Line, Code: 11, Source: spec("§5.6.6")})
	PB12 = &Format{Name: "PB12", Bits: 5760, Period: 20 * Line, Code: 17, Protected: 720,
		Source: dict.Assumed("618-131, §5.7.7 gives only the rates: a header, 4,320 bits of tape data, fill and parity add up to them")}
	EL40 = &Format{Name: "EL40", Bits: 480, Period: 200 * Line, Code: CodeEL40, Engineering: true, Uncoded: true, Source: engineeringRates,
		parts: embed(0, 1, 0, el40)}
	EH12 = &Format{Name: "EH12", Bits: 480, Period: 20, Code: CodeEH12, Engineering: true, Source: engineeringRates,
		parts: embed(0, 1, 0, eh12)}
	CR7a = &Format{Name: "CR7a", Bits: 2240, Period: Mod60, Code: 25, Source: dict.Assumed("the length is that of 618-131, §6.6.1; Appendices D to F are lost, so the order of its fields is ours"),
		parts: embed(0, 1, 0, cr7a...)}
)

func wrap(inner, f *Format) *Format {
	f.Wraps = inner
	f.Recordable = true
	for _, p := range inner.parts {
		f.parts = append(f.parts, part{Channel: p.Channel, bit: p.bit + WrapperBits, ticks: p.ticks})
	}
	return f
}

// Formats lists them all.
var Formats = func() []*Format {
	all := []*Format{CR5T, UV5a, GS08, EH24, GS4b, GS09, EHRH, GS4c, PB12, EL40, EH12, CR7a}
	for _, f := range all {
		if f.Airtime == 0 {
			f.Airtime = f.Period
		}
	}
	return all
}()

// The top two bits of a format ID.
const (
	typeEngineering = 0
	typeScience     = 2
)

// IDs holds the format IDs of one run, without their last bit, which is 1 for Voyager 1.
type IDs struct {
	byFormat map[*Format]byte
	byID     [128]*Format
}

// NewIDs takes the IDs that are assumed from resolved settings.
func NewIDs(s sim.Settings) (*IDs, error) {
	ids := &IDs{byFormat: map[*Format]byte{}}
	for _, f := range Formats {
		if f.Engineering {
			for commutator := int64(CommutatorCE); commutator <= CommutatorFD; commutator++ {
				ids.byID[typeEngineering<<5|f.Code+commutator] = f
			}
			continue
		}
		code, overridden := s[idSetting(f)]
		if !overridden {
			code = f.Code
		}
		id := byte(typeScience<<5 | code)
		if other := ids.byID[id]; other != nil {
			return nil, fmt.Errorf("%s and %s cannot both have the format code %d", other.Name, f.Name, code)
		}
		ids.byFormat[f] = id
		ids.byID[id] = f
	}
	return ids, nil
}

// Of returns the ID of a format that is not engineering, less the spacecraft's bit.
func (ids *IDs) Of(f *Format) byte { return ids.byFormat[f] << 1 }

// Format returns the format that stands alone under an ID, or nil. EL10 never does.
func (ids *IDs) Format(id byte) *Format { return ids.byID[id>>1] }

func headerFields(at int) []dict.Field {
	source := flown("every header")
	return []dict.Field{
		dict.Structural(dict.From(source, row(at+33, at+40, "format_id", "Format ID: 2 bits of type, 5 of code, and 1 for Voyager 1"))),
		dict.Structural(dict.From(source, row(at+41, at+48, "mod65536_byte", "The MOD 2^16 count's low byte when mod60 is even, and its high byte when odd"))),
		dict.Wraps(dict.From(source, row(at+49, at+54, "mod60", "MOD 60 count"))),
		dict.Structural(dict.From(source, row(at+55, at+64, "line", "Line count, from 1. CR7a has none, and gives 1"))),
	}
}

// Frame is the record of a minor frame itself. Its layout is the header, then CR5T's last four bytes.
var Frame = onBothChannels("frame", HeaderBits+32, flown("618-131, §5.6"),
	"A minor frame. For a recorded format, the count is that of the header within it.",
	slices.Concat([]dict.Field{
		{Name: "format", Kind: dict.Text, Doc: "The format's name"},
		{Name: "status", Kind: dict.Text, Report: true, Doc: "checked by Reed-Solomon; unprotected, where there is no such code; or unchecked, when cut off"},
		dict.Derived(0, "spacecraft", "", "1 or 2"),
	}, headerFields(0), []dict.Field{
		dict.Derived(0, "mod65536", "", "MOD 2^16 count, once both its bytes are known"),
		{Name: "rs_errors", Count: Interleave, Report: true, Unit: "bytes", Doc: "Bytes corrected in each Reed-Solomon codeword"},
		{Name: "trailer", Kind: dict.Bytes, Bit: HeaderBits, Width: 8, Count: 4, Report: true, Doc: "CR5T's last four bytes, which no code protects; meaning unknown"},
	})...)
