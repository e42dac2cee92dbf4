package ground

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// engineering reads Format AN.
type engineering struct {
	*decoder
	previous []byte
	// number and clock are those of the last frame in order.
	number    int
	clock     uint32
	subframes []subframe
}

// subframe gathers a record, a byte from each minor frame.
type subframe struct {
	record *dict.Record
	word   int
	bytes  []byte
	offset int64
	time   time.Time
}

func newEngineering(d *decoder) *engineering {
	return &engineering{decoder: d, subframes: []subframe{{record: format.SerialRecord, word: format.SerialWord}, {record: format.NSSCRecord, word: format.StatusWord}}}
}

var (
	errNoSync   = errors.New("no minor frame starts here")
	errChecksum = errors.New("a minor frame's checksum is wrong")
)

// countsPerFrame is the counts of the spacecraft clock in a minor frame.
const countsPerFrame = int32(format.MinorFramePeriod / (125 * time.Millisecond))

func checkMinorFrame(b []byte, sync int64) error {
	for i := range min(len(b), format.EngineeringSyncSize) {
		if b[i] != byte(sync>>(8*(format.EngineeringSyncSize-1-i))) {
			return errNoSync
		}
	}
	if len(b) < format.MinorFrameSize {
		return format.ErrShort
	}
	if format.EngineeringChecksum(b) != binary.BigEndian.Uint32(b[format.EngineeringChecksumAt:]) {
		return errChecksum
	}
	return nil
}

func (e *engineering) take(b []byte) (int, error) {
	if err := checkMinorFrame(b, e.engineeringSync); err != nil {
		return 0, err
	}
	frame := b[:format.MinorFrameSize]
	r := e.unpack(format.Engineering, frame, e.offset())
	number := int(r.Int("minor_frame"))
	clock := uint32(r.Int("clock"))
	r.Time = format.NominalClock.Time(format.TimeCode(clock) << 10)
	if bytes.Equal(frame, e.previous) {
		e.reportSkipped()
		e.report(sim.Problem{Kind: "repeated", Offset: r.Offset, Time: r.Time, Bytes: format.MinorFrameSize, Detail: fmt.Sprintf("minor frame %d came again", number)})
		return len(frame), nil
	}
	e.accept(frame)
	follows := e.follow(r, number, clock)
	e.previous = append(e.previous[:0], frame...)
	e.emit(r)
	for i := range e.subframes {
		s := &e.subframes[i]
		slot := number % s.record.Size
		if !follows || slot != len(s.bytes) {
			s.bytes = s.bytes[:0]
		}
		if slot == 0 {
			s.offset = r.Offset
			s.time = r.Time
		}
		if slot == len(s.bytes) {
			s.bytes = append(s.bytes, frame[format.EngineeringBytes[s.word]])
		}
		if len(s.bytes) == s.record.Size {
			whole := e.unpack(s.record, s.bytes, s.offset)
			whole.Time = s.time
			e.emit(whole)
		}
	}
	return len(frame), nil
}

// follow reports whether a frame is the next, and any loss. A clock that moves while the frames' numbers run on has only been set.
func (e *engineering) follow(r *sim.Record, number int, clock uint32) bool {
	counts := int32(clock - e.clock)
	missing := ((number-e.number-1)%format.MinorFrames + format.MinorFrames) % format.MinorFrames
	if frames := int(counts / countsPerFrame); counts%countsPerFrame == 0 && (frames-1-missing)%format.MinorFrames == 0 && (missing > 0 || frames > 0) {
		missing = frames - 1
	}
	problem := sim.Problem{Offset: r.Offset, Time: r.Time, Detail: fmt.Sprintf("minor frame %d came after %d", number, e.number)}
	switch {
	case e.previous == nil || missing == 0:
	case missing > 0:
		problem.Kind = "gap"
		problem.Missing = int64(missing)
		e.report(problem)
	default:
		problem.Kind = "out_of_order"
		e.report(problem)
		if missing == -2 {
			return false
		}
	}
	e.number = number
	e.clock = clock
	return counts == countsPerFrame && missing == 0
}

func (e *engineering) end() {}
