package text

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxLine is the longest line that [Lines] reads, in bytes.
const MaxLine = 4 << 20

// Lines yields the lines of a text file as UTF-8, without their endings (LF,
// CRLF or CR). It follows a byte-order mark, knows UTF-16 without one, and takes
// a line that is not UTF-8 as Windows-1252. An error ends the sequence.
func Lines(r io.Reader) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		scanner := bufio.NewScanner(decode(r))
		scanner.Buffer(nil, MaxLine)
		scanner.Split(splitLines)
		for scanner.Scan() {
			line := scanner.Bytes()
			if !utf8.Valid(line) {
				line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // every byte has a mapping
			}
			if !yield(string(line), nil) {
				return
			}
		}
		if err := scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield("", fmt.Errorf("a line is over the limit of %d MiB", MaxLine>>20))
		} else if err != nil {
			yield("", err)
		}
	}
}

// ReadAll returns a text file of at most limit bytes as UTF-8 with LF endings.
func ReadAll(r io.Reader, limit int) ([]byte, error) {
	var all []byte
	for line, err := range Lines(r) {
		if err != nil {
			return nil, err
		}
		all = append(append(all, line...), '\n')
		if len(all) > limit {
			return nil, fmt.Errorf("the file is over the limit of %d KiB", limit>>10)
		}
	}
	return all, nil
}

func decode(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	var unmarked transform.Transformer = transform.Nop
	if head, err := buffered.Peek(2); err == nil {
		if head[0] != 0 && head[1] == 0 {
			unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
		} else if head[0] == 0 && head[1] != 0 {
			unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
		}
	}
	return transform.NewReader(buffered, unicode.BOMOverride(unmarked))
}

func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, c := range data {
		switch {
		case c == '\n':
			return i + 1, data[:i], nil
		case c != '\r':
		case i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		case i+1 < len(data) || atEOF:
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}
