package ground

import (
	"bytes"
	"fmt"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// window is how much input the form of a stream is judged on. It is fixed, so
// that the size of the chunks in which the input comes changes nothing.
const window = 16 << 10

// prefixed is the form of the packets stream in archive files.
const prefixed = "packets with a 4-byte prefix"

// search is what has been seen while the form is unknown.
type search struct {
	// triedAt is how much of the window had come at the last early look.
	triedAt int
	// sawPackets and sawMarkers hint at why nothing was decoded.
	sawPackets, sawMarkers bool
}

// detect sets d.read once it finds good telemetry, and passes over junk until then.
func (d *decoder) detect() {
	for d.read == nil && d.err == nil && len(d.rest()) > 0 {
		b := d.rest()[:min(len(d.rest()), window)]
		last := d.ended && len(b) == len(d.rest())
		d.detectEarly(b)
		if d.read != nil || len(b) < window && !last {
			return
		}
		d.judge(b, last)
		if d.read == nil && last {
			d.skip(len(b), junk, 0)
		} else if d.read == nil {
			d.skip(window/2, junk, 0)
		}
	}
}

// earlyStep is how much more of the opening each early look takes in. It is fixed, as the window is.
const earlyStep = 128

// detectEarly spares a live link the wait for a full window, where the opening leaves no doubt.
func (d *decoder) detectEarly(b []byte) {
	const longestFrame = format.SyncSize + format.MaxFrameLength
	for named := d.config.Stream; d.read == nil && d.offset() == 0 && d.search.triedAt+earlyStep <= min(len(b), window/2); {
		d.search.triedAt += earlyStep
		b := b[:d.search.triedAt]
		if n := frameLength(b, d.sync, false); n > 0 && (named == "" || named == format.StreamFrames) {
			d.readFrames(n)
		} else if named != "" && named != format.StreamFrames && d.opensAsNamed(b) {
			d.readPackets(named)
		} else if form, votes := packetForm(b); votes[form] > 1 && (named == form || named == "" && len(b) > longestFrame) && !bytes.Contains(b, d.sync) {
			d.readPackets(form) // frames would have shown a marker by now
		}
	}
}

func (d *decoder) opensAsNamed(b []byte) bool {
	first := examine(b)
	next := first.length
	if d.config.Stream == format.StreamBuffers {
		next = format.BufferSize
	}
	return first.verdict == good && next < len(b) && examine(b[next:]).verdict == good
}

func (d *decoder) judge(b []byte, last bool) {
	named := d.config.Stream
	if named != "" && named != format.StreamFrames && d.offset() == 0 && d.opensAsNamed(b) {
		d.readPackets(named)
		return
	}
	if n := frameLength(b, d.sync, last); n > 0 {
		if named == "" || named == format.StreamFrames {
			d.readFrames(n)
		} else {
			d.mismatch(format.StreamFrames)
		}
		return
	}
	form, votes := packetForm(b)
	marked := bytes.Count(b, d.sync) > 1 && votes[form] < 2 || bytes.HasPrefix(b, d.sync) && form != prefixed
	d.search.sawPackets = d.search.sawPackets || form != ""
	d.search.sawMarkers = d.search.sawMarkers || marked
	switch {
	case form == "", named == format.StreamFrames, named == "" && marked:
	case named == "", named == format.StreamPackets && form == prefixed:
		d.readPackets(form)
	case votes[named] == 0 && votes[form] > 1:
		d.mismatch(form)
	default:
		d.readPackets(named)
	}
}

func (d *decoder) mismatch(form string) {
	d.err = fmt.Errorf("%w: the input looks like %s, not %s", sim.ErrNoTelemetry, form, d.config.Stream)
}

func (d *decoder) readFrames(length int) {
	d.read = (&deframer{decoder: d, length: length, header: sim.NewRecord(format.FrameHeader)}).read
}

func (d *decoder) readPackets(form string) {
	s := &scanner{decoder: d, padded: form == format.StreamBuffers}
	if form == prefixed {
		s.prefix = format.PrefixSize
	}
	d.read = s.read
}

// packetForm judges by the distances between the good packets in b. It returns "" if there are none.
func packetForm(b []byte) (form string, votes map[string]int) {
	votes = map[string]int{}
	start, end := -1, -1
	for pos := 0; pos < len(b); pos++ {
		c := examine(b[pos:])
		if c.verdict != good {
			continue
		}
		if start < 0 { // all that a lone packet can tell
			switch {
			case pos == format.PrefixSize:
				form = prefixed
			case len(b) == format.BufferSize:
				form = format.StreamBuffers
			default:
				form = format.StreamPackets
			}
		} else {
			for f, fits := range map[string]bool{
				format.StreamPackets: pos == end, prefixed: pos == end+format.PrefixSize, format.StreamBuffers: pos == start+format.BufferSize,
			} {
				if fits {
					votes[f]++
				}
			}
		}
		start, end = pos, pos+c.length
		pos = end - 1
	}
	for _, f := range []string{format.StreamPackets, prefixed, format.StreamBuffers} {
		if votes[f] > votes[form] {
			form = f
		}
	}
	return form, votes
}

// frameLength returns the length, with its marker, of the first good frame in b, or 0.
func frameLength(b, sync []byte, last bool) int {
	const tries = 64 // so that input full of markers costs no more than any other
	for range tries {
		i := bytes.Index(b, sync)
		if i < 0 {
			break
		}
		if n := frameLengthAt(b[i:], sync, last); n > 0 {
			return n
		}
		b = b[i+1:]
	}
	return 0
}

// frameLengthAt finds where a frame that opens b ends: its CRC comes right, and
// another marker follows, or, if b is the last of the input, nothing but zeros.
func frameLengthAt(b, sync []byte, last bool) int {
	if !bytes.HasPrefix(b, sync) {
		return 0
	}
	crc := uint16(format.CRCStart)
	for n := format.SyncSize + 1; n <= min(len(b), format.SyncSize+format.MaxFrameLength); n++ {
		crc = format.CRC(crc, b[n-1:n])
		if crc != 0 || n < format.SyncSize+format.MinFrameLength {
			continue
		}
		if after := b[n:]; bytes.HasPrefix(after, sync) || last && (bytes.HasPrefix(sync, after) || len(bytes.TrimLeft(after, "\x00")) == 0) {
			return n
		}
	}
	return 0
}

func (d *decoder) whyNothing() string {
	switch size := d.offset(); {
	case size == 0:
		return "the input is empty"
	case d.read != nil:
		return "the frames hold no whole DPU packet"
	case d.search.sawMarkers:
		return "the input has sync markers, but no frame passes its CRC"
	case d.search.sawPackets:
		return "the input has SAMPEX packets, but no frames with the sync marker " + fmt.Sprintf("%X", d.sync)
	case !d.damage.nonZero:
		return fmt.Sprintf("all %d bytes are zero", size)
	default:
		return fmt.Sprintf("no SAMPEX packet or frame in %d bytes: is it another computer's telemetry?", size)
	}
}
