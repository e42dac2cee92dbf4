package playback

import (
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// statusEditor makes SSI3 from the housekeeping in LPW frames (§3.10.5.13.3).
type statusEditor struct {
	*editorBase
	number func(picture int64) int
	// frames holds the latest that follow on, oldest first.
	frames []statusFrame
}

type statusFrame struct {
	ssi, aacs tdm.Section
	imaging   bool
}

func (ed *statusEditor) take(f, given *tdm.Frame, imaging bool) {
	now := statusFrame{
		ssi:     subpacket(f, given, format.SSI),
		aacs:    subpacket(f, given, format.AACS),
		imaging: imaging,
	}
	if format.Unanswered(now.ssi.Bytes) {
		return
	}
	if n := len(ed.frames); n > 0 && ed.frames[n-1].ssi.MF != now.ssi.MF-1 {
		ed.frames = ed.frames[:0]
	}
	ed.frames = append(slices.Delete(ed.frames, 0, len(ed.frames)/format.SSICycle), now)
	if n := len(ed.frames); n == format.SSICycle && ed.frames[0].ssi.MF%format.SSICycle == 0 {
		ed.send(format.SSI3Record, format.SSIRecord, ed.frames, 0, 14, 19, 22, 23, 24, 25, 26)
	}
	if n := len(ed.frames); n >= format.SSIFastFrames && format.SSIFastFrame(now.ssi.MF) == format.SSIFastFrames-1 {
		ed.send(format.SSI3FastRecord, format.SSIFastRecord, ed.frames[n-format.SSIFastFrames:], 2, 1, 2, 3, 4, 5)
	}
}

// send makes a packet of some words, counted from 1, if a picture's frame time has started since the cycle before.
// Each of the cycle's frames has two words, from a byte of SSI's section (Tables A2.12.2 and A2.12.5).
func (ed *statusEditor) send(layout, housekeeping *dict.Record, cycle []statusFrame, at int, words ...int) {
	first, last := cycle[0], cycle[len(cycle)-1]
	data := slices.Concat(first.aacs.Bytes[6:12], first.aacs.Bytes[22:24])
	for _, n := range words {
		data = append(data, cycle[(n-1)/2].ssi.Bytes[at+(n-1)%2])
	}
	r := ed.records.Empty(layout)
	_ = layout.Unpack(data, r.Values) // it has the layout's size
	var p *telemetry.Packet
	if picture, due := pictureOf(r, cycle); due {
		p = ed.put(bus.Packet{Type: format.SSI3, FID: ed.number(picture), Tick: picture, Data: data})
	}
	i := slices.IndexFunc(last.ssi.Truths, func(t tdm.Truth) bool { return t.Type == housekeeping })
	if i < 0 {
		return
	}
	r.Reset()
	tdm.Project(r, ed.records.Load(first.aacs.Truths[0]))
	given := ed.records.Load(last.ssi.Truths[i])
	tdm.Project(r, given)
	if layout == format.SSI3Record && given.Int("programmed_sampling") == 1 {
		for name, word := range map[string]int{"ccd_fine": 14, "ccd_coarse": 19} { // which hold the programmed channel instead
			code := given.Value("channel_samples").Codes[word-6]
			r.Value(name).AddLossy(code, layout.Field(name).Convert(code))
		}
	}
	switch picture, due := pictureOf(r, cycle); {
	case !due:
	case p == nil:
		ed.err = fmt.Errorf("the camera took a picture at %s, and the tape's bytes gave no SSI3 packet for it", format.UTC(picture).Format(time.RFC3339))
	default:
		r.Time = format.UTC(picture - picture%format.MinorFrame)
		ed.out.Tell(telemetry.Truth{Record: r}, p)
	}
}

// pictureOf returns the frame time that some words of SSI3 are for, and whether they are to be sent.
func pictureOf(r *sim.Record, cycle []statusFrame) (picture int64, due bool) {
	mode := r.Int("mode")
	end := (cycle[0].ssi.MF+1)*format.MinorFrame - 1
	if (mode == format.SSIMode2) != (r.Type == format.SSI3FastRecord) || r.Int("exposure") == 0 && !cycle[len(cycle)-1].imaging {
		return 0, false
	}
	picture = end - end%format.SSIFrameTime[mode]
	return picture, end-picture < format.SSICycle*format.MinorFrame
}
