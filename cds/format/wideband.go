package format

import (
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// WidebandLongest is the most samples in a frame: those of HPW (§A2.11.4.2).
const WidebandLongest = 1576

// WidebandRecord is PWS's part of MPW, MPP or HPW.
var WidebandRecord = dict.NewRecord(dict.Record{
	Name: "pws_wideband", Size: WidebandLongest / 2, Streams: tapeStreams, Source: spec("§A2.11.2, §A2.11.4 and §A2.11.7"), Doc: "The start of an RTI of wideband waveform. Its time is its frame's, which is one frame later than the samples (§A2.11.1.6).",
	Fields: []dict.Field{
		dict.Derived(0, "entries", "", "How many samples the format holds"),
		upTo(WidebandLongest, 4, "entries", row(0, 4, "waveform", "Samples about 7.5. In the mode 1khz only the first 210 are valid")),
	},
})

// Wideband is a playback packet type of waveform.
type Wideband struct {
	Type   *PacketType
	Record *dict.Record
	// From is the format that it is taken from. Each frame of that gives one line.
	From *TDMFormat
}

func newWideband(t *PacketType, from *TDMFormat, doc string) Wideband {
	return Wideband{
		Type: t,
		Record: packetRecord(strings.ToLower(t.Name), t, t.Most, doc,
			dict.Derived(0, "every", "", "The n of the 1-of-n editor: the frames from one line to the next. It is 0 in the second half of a line of HPW"),
			dict.Derived(0, "lines", "", "How many it has, or 1 for a half"),
			dict.Derived(0, "entries", "", "How many samples that makes"),
			upTo(2*t.Most, 4, "entries", dict.Structural(row(0, 4, "waveform", "Samples about 7.5, a line after another"))),
		),
		From: from,
	}
}

// Widebands is §3.10.5.11.2 to §3.10.5.11.5.
var Widebands = []Wideband{
	newWideband(PWH2, MPW, "Up to four lines of waveform from MPW. Its time is the first's."),
	newWideband(PWH3, MPP, "One or two lines of waveform from MPP. Its time is the first's."),
	newWideband(PWH4, HPW, "Half a line of waveform from HPW."),
	newWideband(PWH5, LPW, "One or two lines of waveform from LPW. Its time is the first's."),
}

var widebandPart = part{
	records: []*dict.Record{WidebandRecord, Widebands[0].Record, Widebands[1].Record, Widebands[2].Record, Widebands[3].Record},
	constants: []dict.Constant{
		dict.Rule("PWH5", "its two lines are n minor frames apart", "GLL-3-280, §3.10.5.11.5 calls them consecutive, and also has them edited 1 of n"),
	},
}
