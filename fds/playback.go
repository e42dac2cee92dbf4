package fds

import (
	"bytes"
	"slices"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/mux"
	"github.com/flatsat-sim/flatsat/fds/internal/tape"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/channel"
)

const (
	// tapeBitsPerTick is the playback speed, 7.2 kb/s.
	tapeBitsPerTick = 144
	// leadIn is how far into PB12's first field the tape data starts.
	leadIn = 1237
)

// player is the state of a playback.
type player struct {
	errorRate sim.Signal
	errors    *sim.Random
	// kind is what is being played. The tape stops at a frame of another.
	kind tape.Kind
	// correct says that the mode and the sync suit it.
	correct bool
	// PB05 and PB12 pass the tape on as it comes: used bits of the frame under the head have gone, after wait bits of fill.
	current    []byte
	hits       []int
	used, wait int
}

func (r *recorder) running() bool {
	next, ok := r.Next()
	return ok && next.Kind == r.kind
}

// playedBy is Table 4.5.1-2.
func playedBy(k tape.Kind) (recorded string, modes []int64) {
	switch {
	case k.Format == format.GS4c && k.Doubled:
		return "GS4b in half sync", nil
	case k.Format == format.GS4c:
		return "GS4b", []int64{format.ModePB14, format.ModePB05}
	case k.Doubled:
		return k.Format.Name, []int64{format.ModePB12}
	}
	return k.Format.Wraps.Name, []int64{format.ModePB15}
}

// syncsFor is Table 4.5.1-1.
var syncsFor = map[int64][]int64{
	format.ModePB05: {format.SyncNormal, format.SyncHardware}, format.ModePB12: {format.SyncHalf},
	format.ModePB14: {format.SyncHardware}, format.ModePB15: {format.SyncHardware},
}

// startPlayback plays from the start of the frame under the head.
func (f *computer) startPlayback() {
	r := &f.recorder
	mode := f.controls.mode
	name := format.DataModes.Format(mode)
	next, ok := r.Next()
	r.kind = next.Kind
	r.correct = ok
	r.current = nil
	r.used = 0
	r.wait = 0
	if !ok {
		f.notify("%s has nothing to play: the tape is empty, or has been played", name)
		return
	}
	if mode == format.ModePB12 {
		r.wait = leadIn
	}
	if recorded, modes := playedBy(next.Kind); len(modes) == 0 {
		r.correct = false
		f.notify("%s cannot play the %s that is next on the tape, nor can any mode (618-131, §4.5.1)", name, recorded)
	} else if !slices.Contains(modes, mode) {
		r.correct = false
		f.notify("%s cannot play the %s that is next on the tape: it needs %s (618-131, §4.5.1)", name, recorded, format.DataModes.Format(modes[0]))
	}
	if !slices.Contains(syncsFor[mode], r.sync) {
		r.correct = false
		f.notify("%s is in %s sync: it needs CC6AD sync: %s (618-131, §4.5.1)", name, format.SyncSettings[r.sync], format.SyncSettings[syncsFor[mode][0]])
	}
}

// play sends what a playback mode makes of the tape in the frame time that began at a count.
func (f *computer) play(count int64) {
	switch f.controls.mode {
	case format.ModePB05:
		f.playWhole()
	case format.ModePB12:
		f.playEmbedded(count)
	default:
		f.playEdited(dataModes[f.controls.mode].format)
	}
}

// read returns the frame under the head, with the tape's errors and a list of them.
func (f *computer) read(e tape.Entry) (b []byte, hits []int) {
	r := &f.recorder
	at := f.at(f.count)
	if f.rehearsing() {
		return make([]byte, e.FrameBits()/8), nil
	}
	b = r.Bits(e)
	for hit := range channel.Hits(8*len(b), r.errorRate.Mean(at, at), r.errors) {
		b[hit/8] ^= 0x80 >> (hit % 8)
		hits = append(hits, hit)
	}
	return b, hits
}

// playEdited is PB14 and PB15 (§5.7.8 and §5.7.9). Of the frames that pass in one frame
// time, one is kept. The hardware finds it by the sync pattern, so without that nothing is sent.
func (f *computer) playEdited(as *format.Format) {
	r := &f.recorder
	keptAt := 0
	if as == format.GS4b && r.kind.Format == format.GS4c {
		keptAt = int(f.config.Settings["pb14_line"]-1) * r.kind.TapeBits()
	}
	for passed := 0; passed < int(as.Airtime)*tapeBitsPerTick && r.running(); passed += r.kind.TapeBits() {
		entry, _ := r.Next()
		r.Skip()
		if passed != keptAt || r.sync != format.SyncHardware || entry.Doubled || f.rehearsing() {
			continue
		}
		b, hits := f.read(entry)
		if slices.ContainsFunc(hits, func(hit int) bool { return hit >= 8*len(b)-format.DSSSyncBits/2 }) {
			continue
		}
		kept := as.Bits - format.ParityBits*int(sim.Bit(as.Protected > 0))
		frame := &mux.Frame{Format: as, Count: entry.Frame.Count, Bytes: b[format.WrapperBits/8:][:as.Bits/8], Opened: entry.Frame.Opened}
		if !r.correct {
			frame.Protect(0)
			f.down.transmit(f.at(f.count), as, frame.Bytes, true)
			continue
		}
		var inFrame []int
		for _, hit := range hits {
			hit -= format.WrapperBits
			if hit >= 0 && hit < kept {
				inFrame = append(inFrame, hit)
			}
		}
		frame.Format = entry.Format.Wraps
		frame.ID = entry.Frame.Bytes[format.WrapperBits/8+4]
		f.down.send(f.at(f.count), frame, inFrame)
	}
}

// pass copies the tape, as the sync setting delivers it, into dst from a bit to its end or to
// that of the recording. It tells took of each part of a frame, and returns where it stopped.
func (f *computer) pass(dst []byte, at int, took func(e tape.Entry, from, n, at int)) int {
	r := &f.recorder
	for at < 8*len(dst) && r.running() {
		entry, _ := r.Next()
		if r.current == nil {
			r.current, r.hits = f.read(entry)
			if half := r.sync == format.SyncHalf; entry.Doubled && !half {
				r.current = tape.Double(r.current)
			} else if half && !entry.Doubled {
				r.current = tape.Halve(r.current)
			}
		}
		n := min(8*len(r.current)-r.used, 8*len(dst)-at)
		bits.Copy(dst, at, r.current, r.used, n)
		took(entry, r.used, n, at)
		at += n
		r.used += n
		if r.used == 8*len(r.current) {
			r.Skip()
			r.current = nil
			r.used = 0
		}
	}
	return at
}

// playWhole is PB05, which sends the tape as it is.
func (f *computer) playWhole() {
	r := &f.recorder
	b := make([]byte, format.GS4c.Bits/8)
	var entry tape.Entry
	switch end := f.pass(b, 0, func(e tape.Entry, _, _, _ int) { entry = e }); {
	case end == 0 || f.rehearsing():
	case r.correct:
		frame := *entry.Frame
		frame.Bytes = b
		f.down.send(f.at(f.count), &frame, r.hits)
	default:
		f.down.transmit(f.at(f.count), format.GS4c, b[:end/8], true)
	}
}

// playEmbedded is PB12, whose frames carry the tape without regard to where its own frames start.
func (f *computer) playEmbedded(count int64) {
	r := &f.recorder
	frame := mux.NewFrame(format.PB12, f.id(format.PB12), count)
	field := frame.Bytes[:(format.HeaderBits+format.PlaybackBits)/8]
	copy(field[format.HeaderBits/8:], bytes.Repeat([]byte{tape.HalfSyncFill}, format.PlaybackBits/8))
	garbled := false
	f.pass(field, format.HeaderBits+r.wait, func(e tape.Entry, from, n, at int) {
		garbled = garbled || !r.correct || len(r.hits) > 0
		if r.correct && !f.rehearsing() {
			f.down.embed(e.Frame, r.hits, from, n, at)
		}
	})
	r.wait = 0
	f.down.sendGarbled(f.at(f.count), frame, nil, garbled)
}
