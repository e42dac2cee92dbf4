// Package bounded reads back the JSON that flatsat writes, in memory that no file can make it exceed.
package bounded

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
)

// The limits on a file that is held whole, or on one line of a longer one. Either may hold a scenario.
// A value costs far more memory than the two bytes that it may take, so those are counted too.
const (
	maxSize   = 32 << 20
	maxValues = 2_000_000
)

// Open opens a plain file. A pipe or a device in its place could be waited for, or read, without end.
func Open(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is no plain file", path)
	}
	return os.Open(path)
}

// ReadFile returns all of a plain file.
func ReadFile(path string) ([]byte, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	data, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	if err != nil {
		return nil, err
	}
	if err := check(data); err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	return data, nil
}

// Lines yields each line with its newline, which the last may lack. A line is valid until the next. An error ends the sequence.
func Lines(r io.Reader) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		var line []byte
		for reader, number := bufio.NewReader(r), 1; ; {
			part, err := reader.ReadSlice('\n')
			line = append(line, part...)
			if errors.Is(err, bufio.ErrBufferFull) && len(line) <= maxSize {
				continue
			}
			if over := check(line); over != nil {
				err = fmt.Errorf("line %d %w", number, over)
			}
			if err != nil && !errors.Is(err, io.EOF) {
				yield(nil, err)
				return
			}
			if len(line) == 0 || !yield(line, nil) {
				return
			}
			line = line[:0]
			number++
		}
	}
}

func check(data []byte) error {
	if len(data) > maxSize {
		return fmt.Errorf("is over the limit of %d MiB", maxSize>>20)
	}
	if bytes.Count(data, []byte(",")) >= maxValues && countValues(data) > maxValues {
		return fmt.Errorf("has over the limit of %d values", maxValues)
	}
	return nil
}

// countValues counts by the commas outside strings.
func countValues(data []byte) int {
	values := 1
	quoted := false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case c == ',' && !quoted:
			values++
		}
	}
	return values
}
