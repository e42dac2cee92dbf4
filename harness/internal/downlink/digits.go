package downlink

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"sync"
	"unicode/utf8"
)

// What may stand between bytes. 0x1A ends a text file of DOS.
const (
	spaces     = " \t\f\v\x1a"
	separators = `,;:-[]{}()"'`
)

// The classes of a character, beyond the values of the sixteen digits.
const (
	space = 16 + iota
	separator
	stray
)

var classes = func() (c [256]byte) {
	for i := range c {
		c[i] = stray
	}
	for i := range byte(16) {
		c["0123456789abcdef"[i]] = i
		c["0123456789ABCDEF"[i]] = i
	}
	for _, s := range []byte(spaces) {
		c[s] = space
	}
	for _, s := range []byte(separators) {
		c[s] = separator
	}
	return c
}()

// run returns how many hexadecimal digits open b.
func run(b []byte) (n int) {
	for n < len(b) && classes[b[n]] < space {
		n++
	}
	return n
}

func opensComment(b []byte) bool {
	return len(b) > 0 && (b[0] == '#' || b[0] == ';' || b[0] == '%' || bytes.HasPrefix(b, []byte("//")))
}

func hasPrefix(b []byte) bool { return len(b) > 2 && (b[0] == '0' || b[0] == '\\') && b[1]|0x20 == 'x' }

// declaration is what xxd -i and programs put before an array, or the line that gives its length.
var declaration = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*[A-Za-z_][\w \t*:\[\]]*=\s*(?:(?:\[\]byte|bytes|bytearray)?[\[{(]|\d+;\s*$|$)`)
})

// digits is hexadecimal digits, two a byte, with no offsets; or the digits 0 and 1, each of which gives a byte.
type digits struct {
	bits bool
	// within says that the next piece goes on with a line. A line's comment ends with it, and a block's with */.
	within, lineComment, blockComment bool
}

func (d *digits) String() string {
	if d.bits {
		return "text of 0s and 1s"
	}
	return "hex text"
}

func (*digits) owed(dst []byte, _ bool) []byte { return dst }

// words passes each run of digits to take, and each character that has no place to reject. Either may end it with an error.
func (d *digits) words(p piece, take func(word []byte, prefixed bool) error, reject func(rest []byte) error) (err error) {
	b := p.text
	spaced := !d.within
	if !d.within && bytes.IndexByte(b, '=') >= 0 {
		b = b[len(declaration().Find(b)):]
	}
	for len(b) > 0 && !d.lineComment && err == nil {
		n := 1
		class := classes[b[0]]
		switch {
		case d.blockComment:
			_, rest, closed := bytes.Cut(b, []byte("*/"))
			n = len(b) - len(rest)
			d.blockComment = !closed
		case !d.bits && hasPrefix(b) && classes[b[2]] < space:
			n = 2 + run(b[2:])
			if n > 3 && hasPrefix(b[n-1:]) { // 0x080x27
				n--
			}
			err = take(b[2:n], true)
		case class < space:
			n = run(b)
			if n < len(b) && classes[b[n]] == stray && b[n] < utf8.RuneSelf && !opensComment(b[n:]) && b[n] != '/' && n%2 == 1 {
				err = reject(b[n:]) // the cause is the character, and not the digit that it leaves alone
				n++
			} else {
				err = take(b[:n], false)
			}
		case opensComment(b) && (b[0] != ';' || spaced):
			d.lineComment = true
		case class != stray:
		case bytes.HasPrefix(b, []byte("/*")):
			n = 2
			d.blockComment = true
		case bytes.HasPrefix(b, []byte("\u00a0")), bytes.HasPrefix(b, []byte(byteOrderMark)): // from a web page, or from files that were joined
			_, n = utf8.DecodeRune(b)
		default:
			err = reject(b)
		}
		b = b[n:]
		spaced = class == space
	}
	d.within = !p.ends
	d.lineComment = d.lineComment && !p.ends
	return err
}

func (d *digits) parse(dst []byte, p piece) ([]byte, error) {
	err := d.words(p, func(word []byte, prefixed bool) error {
		switch {
		case d.bits:
			for i, c := range word {
				if classes[c] > 1 {
					return d.strayError(word[i:])
				}
				dst = append(dst, classes[c])
			}
		case len(word) == 1 && prefixed:
			dst = append(dst, classes[word[0]])
		case len(word)%2 == 1:
			return fmt.Errorf("%s has an odd number of hex digits, and a byte takes two", quote(word))
		default:
			dst = appendHex(dst, word)
		}
		return nil
	}, d.strayError)
	return dst, err
}

func (d *digits) strayError(rest []byte) error {
	if isStar(rest) {
		return errors.New("a * stands for lines that repeat, and no offset says how many; make the dump with -v")
	}
	if d.bits {
		return fmt.Errorf("%s is neither 0 nor 1; a comment opens with #", firstCharacter(rest))
	}
	return fmt.Errorf("%s is no hex digit; a comment opens with #", firstCharacter(rest))
}

func appendHex(dst, word []byte) []byte {
	for ; len(word) >= 2; word = word[2:] {
		dst = append(dst, classes[word[0]]<<4|classes[word[1]])
	}
	return dst
}

func firstCharacter(b []byte) string {
	if r, size := utf8.DecodeRune(b); r != utf8.RuneError || size > 1 {
		return fmt.Sprintf("%q", r)
	}
	return fmt.Sprintf("the byte 0x%02X", b[0])
}

// quote shows the end of a long word, since its start may lie in an earlier piece.
func quote(word []byte) string {
	const shown = 16
	if len(word) > shown {
		return fmt.Sprintf("the word that ends in %q", word[len(word)-shown:])
	}
	return fmt.Sprintf("%q", word)
}

// digitCounts is what some lines are made of.
type digitCounts struct {
	// Of the digits, high are over 1, letters are over 9 or have a prefix, and leading are a 1 in the first place of a pair or alone.
	digits, high, letters, leading int
	words, oddWords                int
	// Of the strays, points are decimal points.
	strays, points int
}

func countDigits(lines [][]byte) (c digitCounts) {
	var d digits
	for _, line := range lines {
		_ = d.words(piece{line, true}, func(word []byte, prefixed bool) error { // neither function fails
			c.digits += len(word)
			c.words++
			c.oddWords += len(word) % 2
			for i, digit := range word {
				switch v := classes[digit]; {
				case v > 9 || prefixed:
					c.letters++
					fallthrough
				case v > 1:
					c.high++
				case v == 1 && i%2 == 0:
					c.leading++
				}
			}
			return nil
		}, func(rest []byte) error {
			c.strays++
			if rest[0] == '.' {
				c.points++
			}
			return nil
		})
	}
	return c
}

// onlyBits is false for the hex text of bytes that are all 0 or 1. It allows a few mistakes, so that they are named as such.
func (c digitCounts) onlyBits() bool {
	return c.leading > 0 && 100*c.high <= c.digits && 10*c.high < c.leading
}

// decimal reports a table of decimal numbers.
func (c digitCounts) decimal() bool {
	manyFractions := c.points > 3 && 4*c.points > c.words
	manyOddWords := c.oddWords > 3 && 10*c.oddWords > c.words
	return manyFractions || manyOddWords && c.letters == 0 && !c.onlyBits()
}
