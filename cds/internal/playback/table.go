package playback

import (
	"fmt"
	"math"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/record"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// entry is one of the playback table's: a window of time, and what is to be made of it.
type entry struct {
	// Its minor frames are so many from after on, or all the rest if that is 0. They count from the start of a recording, unless that is 0.
	recording     int
	after, frames int64
	// selected says, of each source that is, whether it is to be compressed.
	selected      map[string]bool
	q             int
	cutout, truth format.Window
	// detectors holds NIMS's mask for each position of its grating.
	detectors [format.NIMSPositions]uint32
	masks     format.NIMSMasks
	// every is the n of PWS's editor.
	every int64
}

func newEntry(recording int, after, frames int64) *entry {
	e := &entry{
		recording: recording, after: after, frames: frames, selected: map[string]bool{}, every: 1,
		cutout: format.Window{Lines: format.SSISize, Samples: format.SSISize}, masks: format.NIMSMasks{Commanded: 1<<format.NIMSScanRTIs - 1},
	}
	for i := range e.detectors {
		e.detectors[i] = format.NIMSAllDetectors
	}
	return e
}

func (e *entry) has(source string) bool {
	_, has := e.selected[source]
	return has
}

// window is the ticks from one until another.
type window struct{ from, to int64 }

func (w window) covers(tick int64) bool { return w.from <= tick && tick < w.to }

// window returns its time, which is empty if there has been no such recording.
func (e *entry) window(recordings []record.Recording) window {
	span := record.Recording{End: math.MaxInt64 / 2 / format.MinorFrame}
	if e.recording > len(recordings) {
		return window{}
	}
	if e.recording > 0 {
		span = recordings[e.recording-1]
	}
	span.First += e.after
	if e.frames > 0 {
		span.End = min(span.End, span.First+e.frames)
	}
	return window{span.First * format.MinorFrame, span.End * format.MinorFrame}
}

// setUp carries out a command that changes an entry.
func (e *entry) setUp(call dict.Call) error {
	value := func(name string) int { return int(call.Value(name)) }
	switch call.Name {
	case "playback_select":
		return e.choose(call)
	case "playback_ict":
		e.q = value("q")
	case "playback_cutout":
		return setWindow(&e.cutout, format.Window{Line: value("line"), Sample: value("sample"), Lines: value("lines"), Samples: value("samples")})
	case "playback_truth_window":
		return setWindow(&e.truth, format.Window{Line: value("line"), Sample: value("sample"), Lines: format.TruthWindowSize, Samples: format.TruthWindowSize})
	case "playback_nims_detectors":
		if value("first") > value("last") {
			return fmt.Errorf("the first position, %d, is after the last, %d", value("first"), value("last"))
		}
		for position := value("first"); position <= value("last"); position++ {
			e.detectors[position] = uint32(value("detectors"))
		}
	case "playback_nims_mirror":
		e.masks = format.NIMSMasks{Blocked: uint8(value("blocked")), Direction: uint8(value("direction")), Commanded: uint8(value("rtis"))}
	case "playback_pws":
		e.every = call.Value("n")
	}
	return nil
}

func setWindow(dst *format.Window, w format.Window) error {
	if (w.Line|w.Sample|w.Lines|w.Samples)%8 != 0 {
		return fmt.Errorf("a window is whole blocks, so its numbers are multiples of 8: not %d lines from %d and %d samples from %d", w.Lines, w.Line, w.Samples, w.Sample)
	}
	*dst = w
	return nil
}

var riceSources = map[string]bool{"aacs": true, "mag": true, "nims": true, "pls": true, "ppr": true, "uvs": true}

func (e *entry) choose(call dict.Call) error {
	chosen := call.Label("source")
	rice := call.Value("rice") == 1
	if rice && chosen != "all" && !riceSources[chosen] {
		return fmt.Errorf("%s has no Rice-compressed packet: only aacs, mag, nims, pls, ppr and uvs have (GLL-3-280, Table 27a)", chosen)
	}
	for _, source := range call.Args[0].States {
		switch name := source.Name; {
		case name == "all" || name != chosen && (chosen != "all" || name == "opnav"):
		case call.Value("state") == 0:
			delete(e.selected, name)
		default:
			e.selected[name] = rice && riceSources[name]
		}
	}
	return nil
}
