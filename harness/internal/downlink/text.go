package downlink

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// textLook is how many bytes show whether an input is text, and textSample how many bytes of digits show what kind.
	textLook, textSample = 256, 4 << 10
	// longestPiece is how much of a line is held. A longer one is taken in pieces, which a dump's may not be.
	longestPiece = 4 << 10
)

const byteOrderMark = "\ufeff"

// encodingOf follows a byte-order mark, and knows UTF-16 without one.
func encodingOf(b []byte) transform.Transformer {
	var unmarked transform.Transformer = transform.Nop
	if len(b) >= 2 && b[0] != 0 && b[1] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(b) >= 2 && b[0] == 0 && b[1] != 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return unicode.BOMOverride(unmarked)
}

// asUTF8 converts an opening, less any character that it ends within.
func asUTF8(b []byte) []byte {
	text := make([]byte, 3*len(b))
	n, _, _ := encodingOf(b).Transform(text, b, false) // it can only want more
	return text[:n]
}

// isText allows some bytes that are not UTF-8, for a comment in Windows-1252. Soft symbols have half of theirs so.
func isText(text []byte) bool {
	odd, ascii := 0, 0
	for _, r := range string(text) {
		switch {
		case r == utf8.RuneError:
			odd++
		case r < ' ' && classes[r] != space && r != '\r' && r != '\n':
			return false
		case r < utf8.RuneSelf:
			ascii++
		}
	}
	return 5*odd <= max(len(text), 20) && 10*ascii >= len(text)-20
}

// piece is a line, or part of a long one.
type piece struct {
	text []byte
	// ends says that the line ends with it.
	ends bool
}

// A notation turns pieces of text into bytes. Its errors need not name the line.
type notation interface {
	// parse appends the bytes of a piece, as far as it is right.
	parse(dst []byte, p piece) ([]byte, error)
	// owed appends some of what must come before the next piece's bytes. Last says that there is no next.
	owed(dst []byte, last bool) []byte
	fmt.Stringer
}

// textReader reads the bytes that a text spells.
type textReader struct {
	scanner  *bufio.Scanner
	notation notation
	// lines is what has been scanned and not parsed, and line the number of its first.
	lines []byte
	line  int
	// afterCR says that the last line ended with a CR, which an LF may follow.
	afterCR bool
	ready   bytes.Buffer
	err     error
}

func newTextReader(in io.Reader, n notation) *textReader {
	t := &textReader{scanner: bufio.NewScanner(in), notation: n, line: 1}
	t.scanner.Buffer(make([]byte, readSize), readSize)
	t.scanner.Split(t.split)
	return t
}

// split gives all the whole lines that have come, or else a piece of a long one.
func (t *textReader) split(data []byte, atEOF bool) (int, []byte, error) {
	n := 0
	switch d, isDigits := t.notation.(*digits); {
	case lineEnd(data) >= 0:
		n = bytes.LastIndexAny(data, "\r\n") + 1
	case isDigits && d.lineComment:
		n = len(data)
	case atEOF && t.scanner.Err() == nil:
		return len(data), append(data[:len(data):len(data)], '\n'), bufio.ErrFinalToken
	case atEOF && isDigits, len(data) > longestPiece:
		n = lastBreak(data)
	}
	if n == 0 {
		return 0, nil, nil
	}
	return n, data[:n], nil
}

// lineEnd returns the place of the first CR or LF, or -1. It looks a little way at a time, since a text may have only one of the two.
func lineEnd(b []byte) int {
	const stretch = 256
	for at := 0; at < len(b); at += stretch {
		part := b[at:min(at+stretch, len(b))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return at + cr
		}
		if lf >= 0 {
			return at + lf
		}
	}
	return -1
}

// lastBreak returns the last place at which a line can be parted without changing what it spells.
func lastBreak(line []byte) int {
	prefix := bytes.LastIndexAny(line, "xX") - 1
	switch i := max(bytes.LastIndexAny(line, spaces+separators), prefix); {
	case i > 0:
		return i
	case i == 0 && prefix < 0:
		return 1
	case len(line) <= len("0x00"):
		return 0
	}
	return (len(line) - 1) &^ 1
}

func (t *textReader) Read(p []byte) (int, error) {
	for t.ready.Len() < len(p) {
		if owed := t.notation.owed(t.ready.AvailableBuffer(), t.err != nil); len(owed) > 0 {
			t.ready.Write(owed)
		} else if t.err != nil || len(t.lines) == 0 && t.ready.Len() > 0 { // a pipe is not waited for
			break
		} else {
			t.err = t.next()
		}
	}
	if t.ready.Len() == 0 {
		return 0, t.err
	}
	return t.ready.Read(p)
}

// next parses one piece.
func (t *textReader) next() error {
	if len(t.lines) == 0 {
		if !t.scanner.Scan() {
			return cmp.Or(t.scanner.Err(), io.EOF)
		}
		t.lines = t.scanner.Bytes()
	}
	if t.afterCR && t.lines[0] == '\n' {
		t.lines = t.lines[1:]
		t.afterCR = false
		return nil
	}
	p := piece{text: t.lines}
	if end := lineEnd(t.lines); end >= 0 {
		p = piece{t.lines[:end], true}
		t.afterCR = t.lines[end] == '\r'
		t.lines = t.lines[end+1:]
	} else {
		t.afterCR = false
		t.lines = nil
	}
	parsed, err := t.notation.parse(t.ready.AvailableBuffer(), p)
	t.ready.Write(parsed)
	if err != nil {
		return formErrorf("line %d: %v", t.line, err)
	}
	if p.ends {
		t.line++
	}
	return nil
}

// findText returns the notation of an input that is text and spells bytes or bits, or else nil. Want is the form that the user gave.
func findText(h *head, want Form) notation {
	if want != Hex && want != BitText {
		want = Auto
	}
	h.growTo(len(byteOrderMark))
	for {
		if look := asUTF8(h.bytes[:min(len(h.bytes), textLook)]); want == Auto && !isText(look) {
			return nil
		}
		if n, sure := judgeText(asUTF8(h.bytes), want, h.full()); sure || h.full() {
			return n
		}
		// Beyond a sample's size the opening is judged each time that it has doubled, so that a long comment costs little.
		if had := len(h.bytes); had > textSample {
			h.growTo(2 * had)
		} else {
			h.grow()
		}
	}
}

// judgeText looks at the lines that are not comments. Without all of the input, it may not be sure.
func judgeText(text []byte, want Form, all bool) (_ notation, sure bool) {
	if want == BitText {
		return &digits{bits: true}, true
	}
	lines, size, telling := dataLines(text, all)
	enough := all || size >= textSample
	if len(lines) == 0 && want == Auto {
		return nil, all
	}
	if d := findDump(lines); d != nil {
		return d, enough
	}
	if len(lines) < 2 && !enough { // the second line may show that the first word is an offset
		return &digits{}, false
	}
	if want == Hex {
		return &digits{}, true
	}
	c := countDigits(lines)
	switch mostly := c.strays <= max(c.digits/10, min(3, c.digits-1)); {
	case !mostly || c.decimal() || lines[0][0] == '{' && bytes.Contains(lines[0], []byte(`":`)):
		return nil, enough
	case c.onlyBits():
		return &digits{bits: true}, enough || c.digits >= textLook
	}
	return &digits{}, telling && (enough || c.letters > 0)
}

// dataLines returns the first lines that are neither empty nor comments, and their size. Telling says that they have a digit other than 0.
func dataLines(text []byte, all bool) (lines [][]byte, size int, telling bool) {
	inBlock := false
	for len(text) > 0 && (size < textSample || !telling) {
		line := text
		end := lineEnd(text)
		text = nil
		if end >= 0 {
			line, text = line[:end], line[end+1:]
		} else if !all && len(line) < textSample {
			break
		}
		trimmed := bytes.Trim(line, spaces)
		inBlock = inBlock || bytes.HasPrefix(trimmed, []byte("/*"))
		if inBlock {
			var closed bool
			_, line, closed = bytes.Cut(line, []byte("*/"))
			inBlock = !closed
			trimmed = bytes.Trim(line, spaces)
		}
		if len(trimmed) > 0 && !opensComment(trimmed) {
			lines = append(lines, line)
			size += len(line)
			telling = telling || len(bytes.Trim(line, "0x"+spaces+separators)) > 0
		}
	}
	return lines, size, telling
}
