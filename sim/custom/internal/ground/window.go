package ground

// window holds the part of the stream that may still be looked at. Positions count from the start of the stream.
//
// Whatever is worked out while it is starved rests on bytes that have not come, and is thrown away.
// So no result depends on the size of the chunks.
type window struct {
	buffer []byte
	// first is the position of the buffer's first byte.
	first int64
	ended bool
	// wanted, if it is past the end, is how far the stream must reach before the work can go on.
	wanted int64
}

func (w *window) end() int64 { return w.first + int64(len(w.buffer)) }

func (w *window) starved() bool { return !w.ended && w.wanted > w.end() }

// peek returns n bytes from a position on, or nil if they are not there.
func (w *window) peek(at int64, n int) []byte {
	to := at + int64(n)
	if to <= w.end() {
		return w.buffer[at-w.first : to-w.first]
	}
	if !w.starved() {
		w.wanted = to
	}
	return nil
}

// rest returns the bytes that have come from a position on.
func (w *window) rest(at int64) []byte { return w.buffer[min(at, w.end())-w.first:] }

// endsAt reports whether a position is just past the stream's last byte.
func (w *window) endsAt(at int64) bool { return w.peek(at, 1) == nil && at == w.end() }

// add appends bytes, and may forget those before a position.
func (w *window) add(p []byte, keepFrom int64) {
	done := int(min(keepFrom, w.end()) - w.first)
	if len(w.buffer)+len(p) > cap(w.buffer) && done >= len(w.buffer)/2 {
		w.buffer = w.buffer[:copy(w.buffer, w.buffer[done:])]
		w.first += int64(done)
	}
	w.buffer = append(w.buffer, p...)
}
