package downlink

import (
	"io"
	"slices"
)

const (
	// maxHead is the most of an input that is looked at before it is decoded: four of Galileo's frames as float32 symbols.
	maxHead = 1<<20 + 64<<10
	// readSize is the most that is asked of a reader at a time.
	readSize = 64 << 10
)

// head is a reader whose opening can be looked at before it is read, and after.
type head struct {
	in io.Reader
	// bytes is the opening, of which taken have been read. Err is what ended the input within it.
	bytes []byte
	taken int
	err   error
}

// grow reads once, so that it takes from a pipe only what has come. It reports false if the opening can grow no more.
func (h *head) grow() bool {
	if h.full() {
		return false
	}
	had := len(h.bytes)
	h.bytes = slices.Grow(h.bytes, readSize)
	n, err := io.ReadAtLeast(h.in, h.bytes[had:min(had+readSize, maxHead)], 1)
	h.bytes = h.bytes[:had+n]
	h.err = err
	return true
}

// growTo reports whether the opening could grow to n bytes.
func (h *head) growTo(n int) bool {
	for len(h.bytes) < n {
		if !h.grow() {
			return false
		}
	}
	return true
}

func (h *head) full() bool { return h.err != nil || len(h.bytes) >= maxHead }

// opens reports whether the input opens with a prefix, and waits for no more of it than that takes.
func (h *head) opens(prefix string) bool {
	for i := range len(prefix) {
		if !h.growTo(i+1) || h.bytes[i] != prefix[i] {
			return false
		}
	}
	return true
}

func (h *head) Read(p []byte) (int, error) {
	if h.taken < len(h.bytes) {
		n := copy(p, h.bytes[h.taken:])
		h.taken += n
		return n, nil
	}
	if h.err != nil {
		return 0, h.err
	}
	n, err := h.in.Read(p)
	if len(h.bytes) < maxHead {
		h.bytes = append(h.bytes, p[:min(n, maxHead-len(h.bytes))]...)
		h.taken = len(h.bytes)
	}
	return n, err
}
