package sim

import (
	"errors"
	"io"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/sclk"
)

// Decoder is a ground side. Write takes the downlink in chunks of any size, and
// Close marks its end. Damage is reported in problem records, not as an error.
type Decoder interface {
	io.WriteCloser
}

// DecoderConfig sets up a ground side.
type DecoderConfig struct {
	// Stream names the form of the input. When empty, the decoder finds it out.
	Stream   string
	Settings Settings
	// Clock, if set, turns the spacecraft's counts into UTC, in place of its nominal epoch.
	Clock *sclk.Kernel
	// Near, if set, is about when the data was sent. It tells apart the times that share a count.
	Near time.Time
	// Frame, if set, takes each good frame, corrected; or each good packet, where there are no frames.
	Frame func([]byte) error
	// Damaged, if set, is told where each frame that cannot be corrected starts, by a decoder that aligns or decodes
	// its input first. During the call, read gives the frame's bytes as far as they could be recovered.
	Damaged func(offset int64, read func() []byte)
	// File, if set, takes each finished product, such as a picture, under a plain file name. A later
	// call with the same name replaces the earlier one. The content is valid only during the call.
	File func(name string, content []byte) error
	// Beside, set when the input is a file, reads the file in the same folder whose name is the input's up
	// to a dot (the last that finds one), plus suffix, in any letter case. Its error wraps [io/fs.ErrNotExist] if there is none.
	Beside func(suffix string) ([]byte, error)
	// Emit takes each record, which is valid only during the call. An error stops the decoder.
	Emit func(*Record) error
}

// Resolve checks c against a dictionary, respells its stream as the dictionary
// has it, and returns its settings with every default filled in.
func (c *DecoderConfig) Resolve(d *dict.Dictionary) (Settings, error) {
	if c.Stream != "" {
		stream, err := d.Stream(c.Stream)
		if err != nil {
			return nil, err
		}
		c.Stream = stream.Name
	}
	return c.Settings.Resolve(d)
}

// ErrNoTelemetry is wrapped by a decoder's error when its input held nothing that it could decode.
var ErrNoTelemetry = errors.New("nothing decoded")

// Problem is damage or loss that a decoder found.
type Problem struct {
	Kind   string
	Offset int64
	// Time is zero when the damage hides it.
	Time time.Time
	// Bytes were passed over, and Missing packets or frames were lost.
	Bytes, Missing int64
	Detail         string
}

// Record returns p as a record of type [dict.Problem].
func (p Problem) Record() *Record {
	r := NewRecord(dict.Problem)
	r.Time = p.Time
	r.Offset = p.Offset
	r.Value("kind").SetText(p.Kind)
	r.Value("bytes").Set(p.Bytes)
	r.Value("missing").Set(p.Missing)
	r.Value("detail").SetText(p.Detail)
	return r
}
