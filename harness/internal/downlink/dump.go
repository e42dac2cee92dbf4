package downlink

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"
)

// maxRepeat is the most bytes that one * of a dump may stand for.
const maxRepeat = 1 << 30

// dump is lines that each have an offset, groups of digits, and perhaps the same bytes as characters:
// what xxd, hexdump, od and Wireshark print. A line's bytes wait for the next offset, which says how many of them there are.
type dump struct {
	// radix is that of the offsets.
	radix int
	// A group has width digits in some base, and size bytes. Swapped says that its last byte comes first.
	width, base, size int
	swapped           bool
	// columns, if it is not 0, is how far the groups reach beyond the offset.
	columns int

	// held is the last line's bytes, which start at the offset at. Starred says that a * came after it.
	held    []byte
	at      int64
	starred bool
	// due is how many bytes of repeated, over and over, are owed.
	repeated []byte
	due      int64
}

// dumpLine is a line, parted at the end of its offset.
type dumpLine struct {
	offset, rest []byte
	colon        bool
}

func partLine(line []byte) (l dumpLine, ok bool) {
	line = bytes.TrimLeft(line, spaces)
	if hasPrefix(line) {
		line = line[2:]
	}
	n := run(line)
	l.offset = line[:n]
	l.rest, l.colon = bytes.CutPrefix(line[n:], []byte(":"))
	return l, n > 0 && (len(l.rest) == 0 || classes[l.rest[0]] == space)
}

func (l dumpLine) in(radix int) int64 {
	if n, err := strconv.ParseInt(string(l.offset), radix, 64); err == nil {
		return n
	}
	return -1
}

func isStar(line []byte) bool { return string(bytes.Trim(line, spaces)) == "*" }

// findDump returns the layout of the dump that some lines open, or nil.
func findDump(lines [][]byte) *dump {
	if len(lines) == 0 {
		return nil
	}
	const shortestOffset = 4
	first, ok := partLine(lines[0])
	if !ok || len(first.offset) < shortestOffset {
		return nil
	}
	width := run(bytes.TrimLeft(first.rest, spaces))
	d := &dump{width: width, base: 16, size: width / 2}
	switch {
	case width == 3 || width == 6:
		d.base = 8
		d.size = width / 3
	case width == 0 || width%2 == 1:
		return nil
	case width == 8: // as xxd -b has them, if the offsets agree
		bits := &dump{width: width, base: 2, size: 1}
		bits.findColumns(lines)
		bits.radix = bits.findRadix(lines)
		if bits.radix != 0 {
			return bits
		}
	}
	d.findColumns(lines)
	// With no colon, a first word is an offset only if it is unlike the groups and is 0, or if the next line's follows from it.
	d.radix = d.findRadix(lines)
	if d.radix == 0 {
		likeData := first.in(16) != 0 || len(first.offset) == d.width
		unconfirmed := d.columns == 0 && !opensWithOffsets(lines, len(first.offset))
		if !first.colon && (likeData || unconfirmed) {
			return nil
		}
		d.radix = 16
	}
	d.swapped = d.size > 1 && d.findOrder(lines, !first.colon)
	return d
}

// opensWithOffsets is false where the second line opens with the same zeros, as words of plain hex text may.
func opensWithOffsets(lines [][]byte, width int) bool {
	if len(lines) < 2 || isStar(lines[1]) {
		return true
	}
	second, ok := partLine(lines[1])
	return ok && len(second.offset) == width && second.in(16) != 0
}

func (d *dump) String() string {
	name := map[int]string{2: "a dump of bits", 8: "an octal dump", 16: "a hex dump"}[d.base]
	if d.swapped {
		name += fmt.Sprintf(" of little-endian %d-bit words", 8*d.size)
	}
	return name
}

func (d *dump) findColumns(lines [][]byte) {
	for _, line := range lines {
		l, ok := partLine(line)
		if !ok {
			continue
		}
		if end := d.groupsEnd(l); end > 0 || d.columns > 0 {
			d.columns = max(d.columns, end)
		} else {
			return // the first line has no characters, so none has
		}
	}
}

// groupsEnd returns where a line's groups end if characters follow them, which come after a wider gap and are one a byte; or else 0.
func (d *dump) groupsEnd(l dumpLine) int {
	for end, size, usualGap := 0, 0, 1; end < len(l.rest); size += d.size {
		rest := bytes.TrimLeft(l.rest[end:], spaces)
		gap := len(l.rest) - end - len(rest)
		n := run(rest)
		short := utf8.RuneCount(bytes.TrimRight(rest, spaces)) <= size+2
		standsApart := short && gap > usualGap
		holdsNoDigits := gap >= 2 && n == 0 && len(rest) > 0
		if size > 0 && (standsApart || holdsNoDigits) {
			return end
		}
		if n == 0 {
			break
		}
		end += gap + n
		if size == d.size {
			usualGap = gap
		}
	}
	return 0
}

// findRadix returns the one in which most offsets follow from the line before, or 0 if none does.
func (d *dump) findRadix(lines [][]byte) (best int) {
	radixes := []int{16, 8, 10}
	most := 0
	if first, _ := partLine(lines[0]); len(first.offset) == 7 && d.width != 4 {
		radixes = []int{8, 16, 10} // as od has it
	}
	for _, radix := range radixes {
		var at, size int64
		score := 0
		starred := false
		for _, line := range lines {
			l, ok := partLine(line)
			if !ok {
				starred = isStar(line)
				continue
			}
			switch step := l.in(radix) - at; {
			case size == 0 || step <= 0:
			case step == size:
				score += 2
			case starred && step%size == 0, len(l.rest) == 0 && step < size && size-step < int64(d.size):
				score++
			}
			groups, _ := d.groups(nil, l) // a wrong line is named when it is read
			at = l.in(radix)
			size = int64(len(groups))
			starred = false
		}
		if score > most && 2*score >= len(lines)-1 {
			best, most = radix, score
		}
	}
	return best
}

// findOrder reports whether the characters beside the groups show them to be swapped. Usual stands if they do not tell.
func (d *dump) findOrder(lines [][]byte, usual bool) bool {
	votes := 0
	for _, line := range lines {
		l, ok := partLine(line)
		if !ok || d.columns == 0 || len(l.rest) < d.columns {
			continue
		}
		for order, swapped := range []bool{false, true} {
			d.swapped = swapped
			b, _ := d.groups(nil, l) // as in findRadix
			for i, c := range b {
				if c < ' ' || c > '~' {
					b[i] = '.'
				}
			}
			if bytes.Contains(l.rest[d.columns:], b) {
				votes += 2*order - 1
			}
		}
	}
	return votes > 0 || votes == 0 && usual
}

// groups appends a line's bytes.
func (d *dump) groups(dst []byte, l dumpLine) ([]byte, error) {
	b := l.rest
	if d.columns > 0 && len(b) > d.columns {
		if classes[b[d.columns]] != space {
			return dst, errors.New("its digits do not end in the same column as those of the first lines")
		}
		b = b[:d.columns]
	}
	for b = bytes.TrimLeft(b, spaces); len(b) > 0 && !opensComment(b); b = bytes.TrimLeft(b, spaces) {
		n, start := run(b), len(dst)
		switch word := b[:n]; {
		case n < len(b) && classes[b[n]] != space:
			return dst, fmt.Errorf("%s is no hex digit", firstCharacter(b[n:]))
		case d.base != 16:
			v, err := strconv.ParseUint(string(word), d.base, 8*d.size)
			if err != nil || n != d.width {
				return dst, fmt.Errorf("%s is no group of %d digits in base %d", quote(word), d.width, d.base)
			}
			dst = append(dst, []byte{byte(v >> 8), byte(v)}[2-d.size:]...)
		case n%2 == 1:
			return dst, fmt.Errorf("%s has an odd number of hex digits, and a byte takes two", quote(word))
		default:
			dst = appendHex(dst, word)
		}
		b = b[n:]
		if d.swapped {
			slices.Reverse(dst[start:])
		}
	}
	return dst, nil
}

func (d *dump) parse(dst []byte, p piece) ([]byte, error) {
	text := bytes.TrimPrefix(bytes.Trim(p.text, spaces), []byte(byteOrderMark))
	l, ok := partLine(text)
	switch offset := l.in(d.radix); {
	case !p.ends:
		return dst, fmt.Errorf("a line of a dump is over the limit of %d KiB", longestPiece>>10)
	case len(text) == 0 || opensComment(text):
		return dst, nil
	case isStar(text):
		d.starred = true
		return dst, nil
	case !ok || offset < 0:
		return dst, fmt.Errorf("it does not open with an offset in base %d, as the dump's other lines do; a comment opens with #", d.radix)
	default:
		if err := d.reach(offset, len(l.rest) == 0); err != nil {
			return dst, err
		}
	}
	var err error
	if d.held, err = d.groups(d.held, l); err != nil {
		d.held = nil
	}
	return dst, err
}

// reach makes the bytes up to an offset due. An offset of 0 starts another dump, as of the next packet.
func (d *dump) reach(offset int64, closing bool) error {
	step := offset - d.at
	size := int64(len(d.held))
	switch padded := closing && step < size && size-step < int64(d.size); {
	case size == 0 || offset == 0:
		step = size
	case d.starred && step > maxRepeat:
		return fmt.Errorf("the * before it stands for over the limit of %d GiB", maxRepeat>>30)
	case step != size && !padded && (!d.starred || step < size):
		return fmt.Errorf("its offset is %s, and the line before ends at %s: is a line or a byte missing?",
			strconv.FormatInt(offset, d.radix), strconv.FormatInt(d.at+size, d.radix))
	}
	d.repeated, d.held, d.due, d.at, d.starred = d.held, d.repeated[:0], step, offset, false
	return nil
}

func (d *dump) owed(dst []byte, last bool) []byte {
	if last && d.due == 0 {
		d.repeated, d.held, d.due = d.held, nil, int64(len(d.held))
	}
	for d.due > 0 && len(dst) < readSize {
		n := min(d.due, int64(len(d.repeated)))
		dst = append(dst, d.repeated[:n]...)
		d.due -= n
	}
	return dst
}
