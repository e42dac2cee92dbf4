package playback

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
)

// transport reads frames at the playback rate.
type transport struct {
	tape *dms.Tape
	// place is where it goes on from, and credit how many bytes it has had the time for.
	place  int64
	credit int
}

// begin starts a minor frame.
func (t *transport) begin() {
	if t.tape.Wait() == 0 {
		t.credit += format.PlaybackRate
	}
}

// take reports whether a frame has now been read. It first sends the tape there, which also puts it back after a pause (§3.10.6.2).
func (t *transport) take(f dms.Frame) bool {
	t.tape.Slew(f.Place())
	if t.tape.Wait() > 0 {
		t.credit = 0
	}
	if t.credit < f.Format.Bytes {
		return false
	}
	t.credit -= f.Format.Bytes
	t.place = f.Place() + int64(f.Format.Bytes)
	t.tape.Pass(t.place)
	return true
}
