// Package program runs a user's decoder on a downlink.
package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// Program is a decoder under test.
type Program interface {
	// Run decodes the file at a path, and returns when the context ends at the latest. An error is the decoder's failure.
	Run(ctx context.Context, path string, stdout, stderr io.Writer) error
}

// Placeholder stands for the downlink's path in a [Command].
const Placeholder = "{}"

// Command is a shell command. Without [Placeholder] it gets the downlink on standard input.
type Command string

// ErrNotFound is wrapped by the error for a command that the shell could not run at all.
var ErrNotFound = errors.New("the decoder could not be started")

// graceTime is how long a decoder's children may keep its output open after it has ended.
const graceTime = 3 * time.Second

// Run implements [Program]. When it returns, the command's children have been ended too.
func (c Command) Run(ctx context.Context, path string, stdout, stderr io.Writer) error {
	cmd := shell(ctx, string(c), path)
	cmd.Stdout = stdout
	cmd.Stderr = stderr
	cmd.WaitDelay = graceTime
	if !strings.Contains(string(c), Placeholder) {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // only read
		cmd.Stdin = newUneven(file)
	}
	return run(cmd)
}

// Func is a decoder in the same process.
type Func func(downlink io.Reader, records io.Writer) error

// Run implements [Program]. A panic is a failure. A function that outlasts the context is left running, with its files closed.
func (f Func) Run(ctx context.Context, path string, stdout, stderr io.Writer) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read
	reader, writer := io.Pipe()
	defer context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })()
	go func() {
		failure := errors.New("it ended its goroutine without returning") // as t.Fatal does
		defer func() {
			if p := recover(); p != nil {
				failure = &panicked{fmt.Sprint(p), debug.Stack()}
			}
			writer.CloseWithError(failure)
		}()
		failure = f(newUneven(file), writer)
	}()
	_, err = io.Copy(stdout, reader)
	if p, ok := errors.AsType[*panicked](err); ok {
		_, _ = stderr.Write(p.stack) // the error tells of the panic in any case
	}
	return errors.Join(err, reader.Close())
}

type panicked struct {
	message string
	stack   []byte
}

func (p *panicked) Error() string { return "panic: " + p.message }

// uneven gives its input in pieces of all sizes, as a link would: part of a packet, or several.
type uneven struct {
	io.Reader
	sizes *sim.Random
}

func newUneven(r io.Reader) uneven { return uneven{r, sim.NewRandom(0, "pieces")} }

func (u uneven) Read(p []byte) (int, error) {
	return u.Reader.Read(p[:min(len(p), 1+u.sizes.IntN(1<<u.sizes.IntN(15)))])
}
