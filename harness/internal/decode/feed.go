package decode

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"runtime"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/downlink"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	// chunkSize fits in a core's own cache.
	chunkSize = 256 << 10
	// sectionSize, for each of up to mostCores, is enough soft symbols for a decoder to share among them.
	sectionSize, mostCores = 8 << 20, 8
)

const (
	// suspectAfter is how much may be read with no record before the input is compared with other computers' telemetry.
	suspectAfter = 16 << 20
	// judgedFrom is the least input of which it means something that nearly all was passed over.
	judgedFrom = 4 << 10
)

// A Feed gives a decoder the stream that an input holds.
type Feed struct {
	options Options
	input   *downlink.Input
	decoder sim.Decoder
	emit    func(*sim.Record) error
	chunk   []byte
	// See, if set, is shown what is read as chunks, and where in the stream that starts.
	See func(at int64, chunk []byte)
	// Limit is the size of the stream at which to stop.
	Limit int64
	// size is how much of the stream has been fed. Of that, the decoder read direct bytes from the file itself, and passed over lost.
	size, direct, lost, records int64
}

// OpenFeed finds out the form and the stream of an input, and makes the decoder for it.
func (o Options) OpenFeed(computers catalogue.Catalogue, kind sim.Kind, config sim.DecoderConfig, in io.Reader) (*Feed, error) {
	f := &Feed{options: o, emit: config.Emit, Limit: math.MaxInt64}
	config.Emit = f.count
	_, err := config.Resolve(kind.Dictionary)
	if err == nil { // so that wrong options are refused before a pipe is waited for
		f.decoder, err = kind.NewDecoder(config)
	}
	if err == nil {
		f.input, err = o.openInput(computers, kind, config, in)
	}
	if err == nil && f.input.Stream != config.Stream {
		config.Stream = f.input.Stream
		f.decoder, err = kind.NewDecoder(config)
	}
	return f, err
}

// Size returns how much of the stream has been fed.
func (f *Feed) Size() int64 { return f.size }

// Converted reports a stream that is not its file's own bytes.
func (f *Feed) Converted() bool { return f.input.Converted() }

func (f *Feed) count(r *sim.Record) error {
	if r.Type == dict.Problem {
		f.lost += r.Int("bytes")
	} else {
		f.records++
	}
	return f.emit(r)
}

// All feeds the stream to its end, and calls between after each part.
func (f *Feed) All(ctx context.Context, between func() error) error {
	for {
		before := f.size
		readErr, err := f.next()
		if f.options.Progress != nil {
			f.options.Progress(f.input.Taken() + f.direct)
		}
		if err == nil && readErr != nil {
			err = f.close()
		} else if err == nil && f.records == 0 && before < suspectAfter && f.size >= suspectAfter && f.options.Form != FormBinary {
			err = f.input.Other()
		}
		if errors.Is(err, sim.ErrNoTelemetry) {
			err = f.input.WhyNothing(err)
		}
		if readErr != nil && !errors.Is(readErr, io.EOF) {
			err = readErr
		}
		betweenErr := between()
		if err != nil || readErr != nil || betweenErr != nil || ctx.Err() != nil {
			return cmp.Or(err, betweenErr, ctx.Err())
		}
	}
}

// next gives the decoder one part.
func (f *Feed) next() (readErr, writeErr error) {
	cores := min(runtime.GOMAXPROCS(0), mostCores)
	if sharing, canShare := f.decoder.(sim.SectionDecoder); canShare && cores > 1 && f.input.File() != nil {
		file := f.input.File()
		if section := nextSection(file, int64(cores)*sectionSize); section != nil {
			if taken, err := sharing.WriteSection(section); taken {
				f.size += section.Size()
				f.direct += section.Size()
				_, seekErr := file.Seek(section.Size(), io.SeekCurrent)
				return seekErr, err
			}
		}
	}
	if f.chunk == nil {
		f.chunk = make([]byte, chunkSize)
	}
	n, readErr := f.input.Read(f.chunk[:min(chunkSize, f.Limit-f.size)])
	if f.See != nil {
		f.See(f.size, f.chunk[:n])
	}
	f.size += int64(n)
	if readErr == nil && f.size == f.Limit {
		readErr = io.EOF
	}
	_, writeErr = f.decoder.Write(f.chunk[:n])
	return readErr, writeErr
}

func (f *Feed) close() error {
	err := f.decoder.Close()
	if f.input.Cut {
		f.notice("the gzip file is cut short; what it holds up to there is decoded")
	}
	switch {
	case err != nil:
		return err
	case f.records == 0 && f.options.Form != FormBinary: // as when fill packets are found by chance
		err = f.input.Other()
	case 2*f.lost > f.size && f.options.Notice != nil:
		if other := f.input.Other(); other != nil {
			f.notice("most of the input was passed over, and its records may be false:" + strings.TrimPrefix(other.Error(), sim.ErrNoTelemetry.Error()+":"))
		} else if 10*f.lost > 9*f.size && f.size > judgedFrom {
			f.notice("nearly all of the input was passed over: it is badly damaged, or is something else in which these records were found by chance")
		}
	}
	if err == nil && f.input.Cut {
		err = f.emit(sim.Problem{Kind: "truncated", Offset: f.size, Detail: "the gzip file is cut short here"}.Record())
	}
	return err
}

func (f *Feed) notice(message string) {
	if f.options.Notice != nil {
		f.options.Notice(message)
	}
}

// nextSection returns up to so many of the unread bytes of a regular file, if they are more than a chunk.
func nextSection(file *os.File, most int64) *io.SectionReader {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	at, err := file.Seek(0, io.SeekCurrent)
	if err != nil || info.Size()-at <= chunkSize {
		return nil
	}
	return io.NewSectionReader(file, at, min(info.Size()-at, most))
}
