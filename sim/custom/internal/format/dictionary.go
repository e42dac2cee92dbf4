package format

import (
	"cmp"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Stream is the name of the stream of packets.
const Stream = "packets"

// The settings of the ground side.
const (
	PrefixSetting        = "prefix"
	JoinSetting          = "join_segments"
	SegmentHeaderSetting = "segment_header"
)

// FindPrefix is the value of [PrefixSetting] with which a decoder finds the prefix out.
const FindPrefix = -1

// LongestJoined is the most bytes that segments are joined to.
const LongestJoined = 1 << 20

// The kinds of problem.
const (
	TooLong     = "too_long"  // a packet has bytes after its last field; it still gives its record
	TooShort    = "too_short" // a packet ends before its last field
	Malformed   = "malformed" // a count or size in a packet is one that its layout does not allow
	BadChecksum = "checksum"
	BadLength   = "length"    // a length field runs over the packet that follows
	Truncated   = "truncated" // a packet is cut off by the next, or by the end of the input
	Junk        = "junk"
	Gap         = "gap"
	Repeat      = "repeat"
	Order       = "order"
	Segment     = "segment" // segments cannot be joined
)

const undefinedName = "packet"

func undefinedRecord(isCCSDS bool) *dict.Record {
	length := dict.Derived(0, "length", "bytes", "The size of the whole packet")
	data := dict.Field{Name: "data", Kind: dict.Bytes, Layout: &dict.Layout{Size: &dict.Amount{Rest: true}}, Doc: "All its bytes"}
	r := dict.Record{
		Name: undefinedName, Doc: "A packet that has no definition.", Size: LongestJoined,
		Source: dict.Assumed("the decoder's own form for what it cannot read"),
		Fields: []dict.Field{length, data},
	}
	if isCCSDS {
		data.Bit = 8 * ccsds.PacketHeaderSize
		data.Doc = "All that follows the primary header"
		r.Source = dict.Spec("CCSDS 133.0-B-2, 4.1")
		r.Fields = []dict.Field{
			dict.Structural(dict.Field{Name: "apid", Bit: 5, Width: 11, Doc: "The application process identifier"}),
			dict.Structural(dict.Field{Name: "sequence", Bit: 18, Width: 14, Doc: "Counts the packets of this APID"}),
			length, data,
		}
	}
	return dict.NewRecord(r)
}

func (r *resolver) dictionary() *dict.Dictionary {
	def := r.Definition
	source := dict.Spec("the spacecraft's definition")
	d := &dict.Dictionary{
		Name:     cmp.Or(def.Name, "spacecraft"),
		Start:    r.defaultStart(),
		Streams:  []dict.Stream{{Name: Stream, Default: true, Longest: dict.LongestPacket, Doc: "Packets, back to back.", Source: source}},
		Main:     undefinedName,
		Uplink:   dict.Uplink{Source: source},
		Commands: def.Commands,
		Settings: r.settings(),
		Words: map[string][]string{"problem.kind": {
			TooLong, TooShort, Malformed, BadChecksum, BadLength, Truncated, Junk, Gap, Repeat, Order, Segment, dict.Undecodable,
		}},
		Containers: r.containers,
	}
	d.Title = cmp.Or(def.Title, d.Name)
	for _, p := range r.Packets {
		d.Records = append(d.Records, p.Layout)
	}
	d.Records = append(d.Records, r.Undefined)
	d.Main = d.Records[0].Name
	for _, g := range r.Guesses {
		d.Constants = append(d.Constants, dict.Constant{Name: g.Key, Value: g.Value, Source: dict.Assumed(g.Text)})
	}
	for _, remark := range def.Remarks {
		where := fmt.Sprintf("%s:%d", remark.File, remark.Line)
		d.Omissions = append(d.Omissions, dict.Omission{What: cmp.Or(remark.Refuses, "A part of the definition"), Where: where, Why: remark.Text})
	}
	d.Omissions = append(d.Omissions, r.omissions...)
	return d
}

// defaultStart is a recent time if every clock can show it for a year, and otherwise just after the epoch.
func (r *resolver) defaultStart() time.Time {
	recent := time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)
	for _, p := range r.Packets {
		if len(p.Time) == 0 {
			continue
		}
		reach := span(&p.Layout.Fields[p.Time[0].Field], r.Time.Units[0])
		if r.Clock.Since(recent) < 0 || r.Clock.Since(recent.AddDate(1, 0, 0)).Seconds() > reach {
			return r.Clock.UTC(0)
		}
	}
	return recent
}

func (r *resolver) settings() []dict.Setting {
	prefix := int64(FindPrefix)
	if stated := r.Definition.Framing.Prefix; stated != nil {
		prefix = int64(*stated)
	}
	stored := dict.Assumed("it depends on how the packets were stored")
	settings := []dict.Setting{dict.TestPattern, {
		Param: dict.Param{
			Name: PrefixSetting, Min: FindPrefix, Max: LongestPrefix, Default: &prefix, Unit: "bytes",
			Doc: "What stands before each stored packet; with -1 the decoder finds that out",
		},
		Ground: true, Source: stored,
	}}
	if !r.CCSDS {
		return settings
	}
	segments := dict.Spec("CCSDS 133.0-B-2, 4.1.3.4.2")
	return append(settings, dict.Setting{
		Param: dict.Param{
			Name: JoinSetting, Max: 1, States: dict.OffOn, Default: new(int64(0)),
			Doc: "Joins the segments of each APID, and decodes them as one packet",
		},
		Ground: true, Source: segments,
	}, dict.Setting{
		Param: dict.Param{
			Name: SegmentHeaderSetting, Max: 1024, Default: new(int64(0)), Unit: "bytes",
			Doc: "The secondary header that each later segment repeats, which joining leaves out",
		},
		Ground: true, Source: segments,
	})
}
