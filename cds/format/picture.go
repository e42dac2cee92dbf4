package format

import (
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// SceneInput names the file that the camera sees.
const SceneInput = "ssi.scene"

// The sizes of a picture, in pixels.
const (
	SliceLines      = 8
	TruthWindowSize = 96
)

// PictureFormat is the pictures of a record format.
type PictureFormat struct {
	// Mode is the imaging mode, which gives their frame time.
	Mode           int64
	Lines, Samples int
	// Summed pixels are each the mean of 2 × 2. BARC lines are compressed, and come one line late.
	Summed, BARC bool
}

// Late reports whether a line comes in the next frame time. At the start of a recording it is all there is of its picture, and is of no use.
func (p *PictureFormat) Late(line int) bool { return p.BARC && line == p.Lines-1 }

// Line returns what a frame at a tick holds in one of its Lines: a line, from 0, of the picture whose frame time starts at
// a tick. The line is negative in the preparation cycle (Tables 17A, 20D, 20F, 20H, 22a, 22C and 24a).
func (f *TDMFormat) Line(tick int64, i int) (picture int64, line int) {
	frameTime := SSIFrameTime[f.Picture.Mode]
	perFrame := int64(len(f.Lines))
	slot := tick/f.Ticks*perFrame + int64(i)
	slots := frameTime * perFrame / f.Ticks
	if f.Picture.BARC {
		slot--
	}
	return slot / slots * frameTime, int(slot%slots-slots) + f.Picture.Lines
}

// LineTick returns when a line of a picture is read out.
func (f *TDMFormat) LineTick(picture int64, line int) int64 {
	return picture + SSIFrameTime[f.Picture.Mode] - int64(f.Picture.Lines-line)*f.Ticks/int64(len(f.Lines))
}

// PictureName returns the name of a picture's file: its clock as the archive writes it, and how it came.
func PictureName(picture int64, how string) string {
	clock := Reading(picture)
	return fmt.Sprintf("s%08d%02d_%s.png", clock.RIM, clock.Mod91, how)
}

var ourLabel = dict.Assumed("GLL-3-280, §3.10.5.13.1 has no place for it, since the ground had the playback table")

// LabelSize is in bytes.
const LabelSize = 24

// LabelRecord is the label before an image's first slice and after its last. Only the second makes a record.
var LabelRecord = packetRecord("ssi_image", SSI1, LabelSize, "The end of an image in SSI1 packets, and how it was compressed. Its time is the start of the picture's frame time.", func() []dict.Field {
	fields := []dict.Field{
		{Name: "image", Kind: dict.Text, Doc: "The name of its PNG file"},
		{Name: "mark", Width: 8, Fixed: new(int64(0x4C)), Doc: "Opens the label"},
		row(8, 8, "slices", "How many were sent; 0 in the label before them"),
		row(16, 24, "rim", "The picture's clock"), row(40, 16, "ticks", "The same, within the RIM"),
		row(56, 8, "record_id", "The format that it was recorded in"),
		row(64, 8, "q", "The quantisation step; 0 for the lossless mode"),
		row(72, 12, "line", "The cut-out window's first, from 0"), row(84, 12, "sample", "The same"),
		row(96, 12, "lines", "Its height"), row(108, 12, "samples", "Its width"),
		row(120, 12, "skipped", "The lines of the window that come before slice 0: lost, or sent in an earlier image"),
		row(132, 4, "truth_window", "1 if it has one"), row(136, 12, "truth_line", "That window's first, in the whole picture"), row(148, 12, "truth_sample", "The same"),
		row(160, 32, "crc", "The CRC-32 of the bytes before it"),
	}
	for i := range fields {
		fields[i] = dict.From(ourLabel, dict.Structural(fields[i]))
	}
	return append(fields, dict.Field{Name: "missing_lines", Report: true, Doc: "How many lines of the PNG are marked as missing", Source: ownWork})
}()...)

// Window is a rectangle of pixels. Lines and samples count from 0.
type Window struct{ Line, Sample, Lines, Samples int }

// Label is what a decompressor must know of an image.
type Label struct {
	Picture int64
	Format  *TDMFormat
	Q       int
	// Window is the cut-out, and Truth the truth window. That has no size if there is none.
	Window, Truth   Window
	Skipped, Slices int
}

// Name returns that of the image's file.
func (l *Label) Name() string {
	how := fmt.Sprintf("q%d", l.Q)
	if l.Q == 0 {
		how = "lossless"
	} else if l.Truth.Lines > 0 {
		how += fmt.Sprintf("_t+%d+%d", l.Truth.Sample, l.Truth.Line)
	}
	if w := l.Window; w != l.Format.Picture.Whole() {
		how += fmt.Sprintf("_%dx%d+%d+%d", w.Samples, w.Lines, w.Sample, w.Line)
	}
	return PictureName(l.Picture, how)
}

// Whole returns the window of all its whole blocks.
func (p *PictureFormat) Whole() Window { return Window{Lines: p.Lines, Samples: p.Samples &^ 7} }

// SliceLine returns the line of the whole picture at which a slice starts, if none was lost before it.
func (l *Label) SliceLine(slice int) int { return l.Window.Line + l.Skipped + slice*SliceLines }

// Plan returns how a slice is compressed.
func (l *Label) Plan(slice int) SlicePlan {
	plan := SlicePlan{Q: l.Q, Blocks: l.Window.Samples / 8}
	if below := l.SliceLine(slice) - l.Truth.Line; 0 <= below && below < l.Truth.Lines {
		from := (l.Truth.Sample - l.Window.Sample) / 8
		plan.ExactFrom = min(max(from, 0), plan.Blocks)
		plan.ExactTo = min(max(from+l.Truth.Samples/8, 0), plan.Blocks)
	}
	return plan
}

// Describe fills in a record of type [LabelRecord], and returns its bytes.
func (l *Label) Describe(r *sim.Record) []byte {
	r.Value("image").SetText(l.Name())
	for name, v := range map[string]int{
		"slices": l.Slices, "rim": int(Reading(l.Picture).RIM), "ticks": int(l.Picture % RIM), "record_id": int(l.Format.Record), "q": l.Q,
		"line": l.Window.Line, "sample": l.Window.Sample, "lines": l.Window.Lines, "samples": l.Window.Samples, "skipped": l.Skipped,
		"truth_window": l.Truth.Lines / TruthWindowSize, "truth_line": l.Truth.Line, "truth_sample": l.Truth.Sample, "crc": 0,
	} {
		r.Value(name).Set(int64(v))
	}
	b := make([]byte, LabelSize)
	r.Type.Pack(b, r.Values)
	r.Value("crc").Set(int64(LabelCheck(b)))
	r.Type.Pack(b, r.Values)
	return b
}

// LabelCheck returns the CRC that a label should end with.
func LabelCheck(label []byte) uint32 { return crc32.ChecksumIEEE(label[:LabelSize-4]) }

func imageName() dict.Field {
	return dict.Field{Name: "image", Kind: dict.Text, Doc: "The name of the PNG file that it is part of", Source: ownWork}
}

func pixels(count int, doc string) dict.Field {
	f := dict.Derived(count, "pixels", "DN", doc)
	f.Digest = true
	return f
}

var barcKept = dict.Derived(0, "kept", "", "How many pixels BARC kept; the rest of the line is 0")

// The records of pictures.
var (
	SSI1Record = packetRecord("ssi1", SSI1, 0, "A slice of eight lines, with the header of the packet in which it starts. Its time is when its first line was read out.",
		imageName(), dict.Derived(0, "slice", "", "Its number in the image, from 0"), dict.Derived(0, "line", "", "Its first in the whole picture, from 0, if none was lost before it"),
		dict.Derived(0, "bits", "bits", "Its size, with its header and without its fill"), dict.Derived(0, "expanded", "", "How many of its blocks expanded"),
		pixels(SliceLines*SSISize, "Line by line, as decompressed"))

	SSI2Record = packetRecord("ssi2", SSI2, SSI2.Most, "A line that BARC compressed. Its time is the start of the picture's frame time.",
		imageName(), dict.Structural(row(0, 16, "line", "From 0")), barcKept, pixels(SSISize, "As decompressed"))

	LineRecord = dict.NewRecord(dict.Record{
		Name: "ssi_line", Streams: tapeStreams, Source: spec("§A2.12"), Doc: "A line of a picture on the tape. Its time is its frame's.",
		Fields: []dict.Field{
			imageName(), dict.Derived(0, "line", "", "From 0"), barcKept, pixels(SSISize, "As recorded, or as decompressed"),
			{Name: "rs_errors", Report: true, Unit: "bytes", Doc: "How many were corrected in a line that BARC compressed", Source: ownWork},
		},
	})

	SSI3Record = packetRecord("ssi3", SSI3, 15, "The pointing and the housekeeping of a picture. Its time is the start of the picture's frame time, and its format ID the image number.",
		slices.Concat(ssi3Pointing, ssiAnalogAt(14, 64), ssiAnalogAt(19, 72),
			ssiPicture(func(n int) int { return 80 + 8*(n-22) }))...)

	SSI3FastRecord = packetRecord("ssi3_fast", SSI3, 13, "SSI3 in the 2⅓ s mode, which has no temperatures.",
		slices.Concat(ssi3Pointing, ssiPicture(func(n int) int { return 64 + 8*(n-22) }))...)
)

var ssi3Pointing = slices.Concat(rowsOf(AACSRecord, 48, 96, -48), rowsOf(AACSRecord, 176, 192, 48-176))

var picturePart = part{
	records: []*dict.Record{SSI1Record, LabelRecord, SSI2Record, SSI3Record, SSI3FastRecord, LineRecord},
	commands: []*dict.Command{
		command(0x6D, "ssi_lines", "Chooses which lines HMA and HCA record: the first 400 or 200, or every second or fourth", ourCommand("§3.9.14C.4 and §3.9.14D.4"),
			choice("lines", 8, dict.Enumerate("first", "spread"), "")),
	},
	constants: []dict.Constant{
		dict.Rule("SSI while recording", "an imaging format sets the imaging mode at once, and HCA and IM4 turn the compressor on; a picture has the settings of the start of its frame time; fill lines are zeros",
			"GLL-3-280, §A2.12 does not say what happens when the mode and the format disagree"),
		dict.Rule("SSI1 label", "24 bytes before an image's first slice and again after its last, so that either may be lost", "GLL-3-280, §3.10.5.13.1 has no place for q or the windows, and a slice cannot be decoded without them"),
		dict.Rule("SSI1 packing", "zeros fill a packet to 511 bytes where a slice's 32 bits of header, or a label, would be split", "GLL-3-280, §3.10.5.13.1 does not say how the sync code is kept whole"),
		dict.Rule("SSI2 cut-out", "only whole lines are left out", "a line that BARC compressed has no blocks to remove"),
		dict.Rule("SSI3", "one for each frame time in which the shutter opens or a picture is recorded, from the first housekeeping words that start in it", "GLL-3-280, §3.10.5.13.3 does not give the timing"),
	},
}
