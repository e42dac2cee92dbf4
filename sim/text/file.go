package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// MaxLine is the longest line that [Lines] reads, in bytes.
const MaxLine = 4 << 20

// pipeWait is how long a named pipe may be without a writer.
const pipeWait = 2 * time.Second

// Open opens a file to be read once. Unlike [os.Open], it does not wait for ever on a named pipe.
func Open(name string) (*os.File, error) {
	if info, err := os.Stat(name); err != nil || info.Mode()&fs.ModeNamedPipe == 0 {
		return os.Open(name)
	}
	var file *os.File
	opened := make(chan error)
	abandoned := make(chan struct{})
	go func() {
		var err error
		file, err = os.Open(name)
		select {
		case opened <- err:
		case <-abandoned:
			_ = file.Close() // nothing was read
		}
	}()
	select {
	case err := <-opened:
		return file, err
	case <-time.After(pipeWait):
		close(abandoned)
		return nil, &fs.PathError{Op: "open", Path: name, Err: errors.New("it is a pipe that nothing writes to")}
	}
}

// Lines yields the lines of a text file as UTF-8, without their endings (LF,
// CRLF or CR). It follows a byte-order mark, knows UTF-16 without one, and takes
// a line that is not UTF-8 as Windows-1252. An error ends the sequence.
func Lines(r io.Reader) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		decoded, err := decode(r)
		if err != nil {
			yield("", err)
			return
		}
		scanner := bufio.NewScanner(decoded)
		scanner.Buffer(nil, MaxLine+len("\r\n"))
		var lines splitter
		scanner.Split(lines.split)
		for scanner.Scan() {
			if lines.unended && scanner.Err() != nil { // the rest of the line could not be read
				break
			}
			// Files that were joined have a mark each.
			line := bytes.TrimPrefix(scanner.Bytes(), []byte("\ufeff"))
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
		all = append(all, strings.TrimRight(line, "\x1a")...) // DOS ends a file with Ctrl-Z
		if len(all) > limit && limit%(1<<20) == 0 {
			return nil, fmt.Errorf("the file is over the limit of %d MiB", limit>>20)
		}
		if len(all) > limit {
			return nil, fmt.Errorf("the file is over the limit of %d KiB", limit>>10)
		}
		all = append(all, '\n')
	}
	return all, nil
}

// notText holds the opening bytes of the files that are given in place of text, and what to say of each.
var notText = [][2]string{
	{"PK\x03\x04", "it is a workbook or a zip archive, not text: save it as CSV or plain text"},
	{"\xD0\xCF\x11\xE0", "it is an Office file, not text: save it as CSV or plain text"},
	{"\x1F\x8B\x08", "it is gzipped, not text: unpack it first"},
	{`{\rtf`, "it is rich text: save it as plain text"},
	{"\x00\x00\x00\x00", "it starts with zero bytes, and is not text"},
}

// sniffed is how many bytes show a file's encoding.
const sniffed = 128

func decode(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(sniffed)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	starts := func(s string) bool { return bytes.HasPrefix(head, []byte(s)) }
	for _, kind := range notText {
		if starts(kind[0]) {
			return nil, errors.New(kind[1])
		}
	}
	// In UTF-16, the high byte of most characters is 0.
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xFF\xFE\x00\x00"), starts("\x00\x00\xFE\xFF"):
		return transform.NewReader(buffered, utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM).NewDecoder()), nil
	case starts("\xFF\xFE"), !starts("\xFE\xFF") && zeros[1] > len(head)/8 && zeros[1] > 4*zeros[0]:
		return transform.NewReader(buffered, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()), nil
	case starts("\xFE\xFF"), zeros[0] > len(head)/8 && zeros[0] > 4*zeros[1]:
		return transform.NewReader(buffered, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()), nil
	}
	return buffered, nil
}

// splitter remembers how much of a line it has searched, so that a long one is searched once.
type splitter struct {
	searched int
	// unended says that the latest line had no ending.
	unended bool
}

func (s *splitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := len(data)
	if i := bytes.IndexAny(data[s.searched:], "\r\n"); i >= 0 {
		end = s.searched + i
	}
	rest := data[end:]
	s.unended = len(rest) == 0
	s.searched = 0
	switch {
	case end > MaxLine:
		return 0, nil, bufio.ErrTooLong
	case len(data) == 0:
		return 0, nil, nil
	case !atEOF && (len(rest) == 0 || string(rest) == "\r"):
		s.searched = end
		return 0, nil, nil
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return min(end+1, len(data)), data[:end], nil
}
