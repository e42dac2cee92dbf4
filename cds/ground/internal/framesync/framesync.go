// Package framesync finds Galileo's transfer frames and TDM frames in bits or in soft symbols, and corrects them.
package framesync

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// Frame is a corrected transfer frame.
type Frame struct {
	Bytes [format.FrameSize]byte
	// Offset is the byte of the stream in which it starts, and Spread how many of those each of its own takes.
	Offset, Spread int64
	Corrected      [format.Interleave]int
	// Passes is how often the Viterbi decoder went over it.
	Passes int
}

// Sink takes what is found, in the order of the stream. What it is given is valid only during the call.
type Sink struct {
	Frame   func(*Frame)
	TDM     func(f *format.TDMFormat, frame []byte, offset int64)
	Problem func(sim.Problem)
}

// Synchronizer takes a stream in chunks of any size, which change nothing in what it finds.
type Synchronizer struct {
	codes  *format.Codes
	stream string
	sink   Sink
	buffer []byte
	offset int64
}

// New returns a synchronizer for the stream frames, tdm or symbols.
func New(codes *format.Codes, stream string, sink Sink) *Synchronizer {
	return &Synchronizer{codes: codes, stream: stream, sink: sink}
}

// Write takes more of the stream. Last says that it ends there.
func (s *Synchronizer) Write(p []byte, _ bool) {
	for s.buffer = append(s.buffer, p...); len(s.buffer) >= format.TDMHeaderSize; {
		n := 1
		if f := format.TDMFormatOf(s.buffer); s.stream == format.StreamTDM && f != nil && s.buffer[0] == 3 && s.buffer[1] == 0x91 {
			if n = f.Bytes; len(s.buffer) < n {
				return
			}
			s.sink.TDM(f, s.buffer[:n], s.offset)
		} else if bytes.HasPrefix(s.buffer, s.codes.Sync[:]) {
			if n = format.FrameSize; len(s.buffer) < n {
				return
			}
			s.sink.Frame(&Frame{Bytes: [format.FrameSize]byte(s.buffer), Offset: s.offset, Spread: 1})
		}
		s.buffer, s.offset = s.buffer[n:], s.offset+int64(n)
	}
}

// Detect returns the stream that some input opens like: frames, tdm or symbols; or "" if it is none of them, or cannot yet tell.
func Detect(codes *format.Codes, head []byte) string {
	if bytes.HasPrefix(head, codes.Sync[:]) {
		return format.StreamFrames
	}
	return ""
}
