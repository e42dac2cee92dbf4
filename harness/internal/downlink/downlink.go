// Package downlink reads a downlink in the forms in which people keep one: gzipped, as hex text, or with a symbol
// or a bit in each byte. It finds the form by content, gives the stream as a run writes it, and says what an input
// looks like when it is not the telemetry that was asked for.
package downlink

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/transform"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Form is how a file holds a stream.
type Form string

// The forms. Any but Binary may also be gzipped, and text may spell any.
const (
	Auto    Form = "auto"
	Binary  Form = "binary" // as a run writes it
	Hex     Form = "hex"
	BitText Form = "bit-text" // the characters 0 and 1
	Bits    Form = "bits"     // the bytes 0 and 1
	Int8    Form = "int8"
	Uint8   Form = "uint8" // with 128 for 0
)

// Forms lists their names.
func Forms() []string {
	return []string{string(Auto), string(Binary), string(Hex), string(BitText), string(Bits), string(Int8), string(Uint8)}
}

// ParseForm takes no name for [Auto].
func ParseForm(name string) (Form, error) {
	if name == "" {
		return Auto, nil
	}
	i, err := text.Match("input form", name, Forms())
	if err != nil {
		return "", err
	}
	return Form(Forms()[i]), nil
}

// ErrForm matches the error for an input that breaks the rules of its form.
var ErrForm = errors.New("the input breaks the rules of its form")

type formError string

func (e formError) Error() string      { return string(e) }
func (formError) Is(target error) bool { return target == ErrForm }

func formErrorf(format string, a ...any) error { return formError(fmt.Sprintf(format, a...)) }

// Options say what an input is taken for.
type Options struct {
	// Kind is the computer that was asked for, and Computers are all that the input could be of.
	Kind      sim.Kind
	Computers []sim.Kind
	// Config has been resolved. Its Stream, Settings and Beside count.
	Config sim.DecoderConfig
	Form   Form
	// Path stands for the input in a command that is suggested.
	Path string
	// Notice is told which form was taken, unless it is the plain one, and what was passed over.
	Notice func(message string)
}

// Input reads the stream that a file holds.
type Input struct {
	// Stream is the one that was named, or that the form implies.
	Stream string
	// Cut says, once the input has ended, that it is a gzip file that is cut short.
	Cut bool

	options Options
	file    *counter
	// content is what lies within any gzip and text, and stream is that with its symbols or bits converted.
	content *head
	stream  io.Reader
	// layers describes the forms, from the outside in.
	layers []string
	chosen reading
	// compared is how much of the opening other computers' decoders have been tried on.
	compared int
}

// counter counts what is read of the file itself.
type counter struct {
	io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n += int64(n)
	return n, err
}

// Open reads as much of an input as shows its form, which from a pipe is no more than its first record needs. If it
// is plainly something else than was asked for, the error wraps [sim.ErrNoTelemetry] and says what it looks like.
func Open(file io.Reader, o Options) (*Input, error) {
	in := &Input{Stream: o.Config.Stream, options: o, file: &counter{Reader: file}}
	in.content = &head{in: in.file}
	in.chosen = reading{kind: o.Kind, stream: in.Stream, form: Binary}
	in.stream = in.content
	if o.Form == Binary {
		return in, nil
	}
	readings, err := in.readings(o.Form)
	if err != nil {
		return nil, err
	}
	if form, err := in.unwrap(); err != nil {
		return nil, err
	} else if form != o.Form {
		if readings, err = in.readings(form); err != nil {
			return nil, err
		}
	}
	chosen, err := in.choose(readings)
	if err != nil {
		return nil, err
	}
	offsets := "the bytes that it holds"
	in.chosen = chosen
	if convert := chosen.converter(); convert != nil {
		in.stream = &converted{in: in.content, convert: convert}
		in.Stream = chosen.stream
		in.layers = append(in.layers, chosen.describeForm())
		offsets = "bytes of 8 bits"
		if chosen.soft() {
			offsets = "4 bytes a symbol, as in float32"
		}
	}
	if len(in.layers) > 0 {
		in.notice(fmt.Sprintf("read as %s; offsets count %s", strings.Join(in.layers, ", holding "), offsets))
	}
	return in, nil
}

func (in *Input) notice(message string) {
	if in.options.Notice != nil {
		in.options.Notice(message)
	}
}

// unwrap takes off gzip and text, and returns the form that is known of what is within.
func (in *Input) unwrap() (Form, error) {
	form := in.options.Form
	spelled := false
	for depth := 0; ; {
		var inner io.Reader
		if in.content.opens(gzipMagic) {
			depth++
			if depth > maxGzipDepth {
				return form, formErrorf("it is gzipped over the limit of %d times", maxGzipDepth)
			}
			inner = newGunzip(in.content, in.notice)
			in.layers = append(in.layers, "gzip")
		} else if spelled {
			return form, nil
		} else if n := findText(in.content, form); n == nil {
			return form, nil
		} else {
			spelled = true
			in.layers = append(in.layers, n.String())
			inner = newTextReader(transform.NewReader(in.content, encodingOf(in.content.bytes)), n)
			if d, ok := n.(*digits); ok && d.bits {
				form = Bits
			}
		}
		in.content = &head{in: inner}
		in.stream = in.content
	}
}

func (in *Input) Read(p []byte) (int, error) {
	n, err := in.stream.Read(p)
	if errors.Is(err, errCut) {
		in.Cut = true
		err = io.EOF
	}
	return n, err
}

// Converted reports whether the stream's bytes are not the file's own.
func (in *Input) Converted() bool { return len(in.layers) > 0 }

// File returns the file if the rest of the stream is the rest of that, for a caller who would read it directly.
func (in *Input) File() *os.File {
	if file, ok := in.file.Reader.(*os.File); ok && !in.Converted() && in.content.taken == len(in.content.bytes) && in.content.err == nil {
		return file
	}
	return nil
}

// Taken returns how many bytes of the file have been read through the Input.
func (in *Input) Taken() int64 { return in.file.n }
