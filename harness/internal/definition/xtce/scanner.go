package xtce

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A scanner cuts XML into tags and text. It is ours because encoding/xml alone takes half the time that loading a large definition may.
// It knows only XML's five entities and character references, and so never opens or expands anything.
type scanner struct {
	rest string
	line int
}

type tokenKind int

const (
	startTag tokenKind = iota
	emptyTag
	endTag
	characters
	doctype
	// aside is a comment or a processing instruction.
	aside
)

type token struct {
	kind tokenKind
	// text is a tag's name without its prefix, or the characters.
	text       string
	attributes []attribute
}

var errUnclosed = errors.New("it is not well-formed XML: the file ends within a tag or a comment")

func malformed(found string) error {
	return fmt.Errorf("it is not well-formed XML at %.20q", found)
}

func (s *scanner) take(n int) string {
	taken := s.rest[:n]
	s.rest = s.rest[n:]
	s.line += strings.Count(taken, "\n")
	return taken
}

// between takes all from an opening to a closing, and returns what lies between them.
func (s *scanner) between(opening, closing string) (string, error) {
	inner, _, closed := strings.Cut(s.rest[len(opening):], closing)
	if !closed {
		return "", errUnclosed
	}
	s.take(len(opening) + len(inner) + len(closing))
	return inner, nil
}

// next returns io.EOF after the last token.
func (s *scanner) next() (t token, err error) {
	switch {
	case s.rest == "":
		return t, io.EOF
	case s.rest[0] != '<':
		t.kind = characters
		written, _, _ := strings.Cut(s.rest, "<")
		t.text, err = unescape(s.take(len(written)))
	case strings.HasPrefix(s.rest, "<!--"):
		t.kind = aside
		_, err = s.between("<!--", "-->")
	case strings.HasPrefix(s.rest, "<?"):
		t.kind = aside
		_, err = s.between("<?", "?>")
	case strings.HasPrefix(s.rest, "<![CDATA["):
		t.kind = characters
		t.text, err = s.between("<![CDATA[", "]]>")
	case strings.HasPrefix(s.rest, "<!"):
		t.kind = doctype
		err = s.skipDoctype()
	default:
		return s.tag()
	}
	return t, err
}

// skipDoctype passes over a declaration and all those within it.
func (s *scanner) skipDoctype() (err error) {
	for depth := 0; s.rest != "" && err == nil; {
		switch c := s.rest[0]; {
		case strings.HasPrefix(s.rest, "<!--"):
			_, err = s.between("<!--", "-->")
			continue
		case c == '"' || c == '\'':
			_, err = s.between(string(c), string(c))
			continue
		case c == '<':
			depth++
		case c == '>':
			depth--
		}
		s.take(1)
		if depth == 0 {
			return nil
		}
	}
	return errUnclosed
}

func (s *scanner) skipSpace() {
	for s.rest != "" && s.rest[0] <= ' ' {
		if s.rest[0] == '\n' {
			s.line++
		}
		s.rest = s.rest[1:]
	}
}

func (s *scanner) skip(prefix string) bool {
	var found bool
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *scanner) name() string {
	n := 0
	for ; n < len(s.rest); n++ {
		if c := s.rest[n]; c <= ' ' || c == '>' || c == '/' || c == '=' || c == '<' || c == '"' || c == '\'' {
			break
		}
	}
	name := s.rest[:n]
	s.rest = s.rest[n:]
	return name
}

func (s *scanner) tag() (t token, err error) {
	s.skip("<")
	if s.skip("/") {
		t.kind = endTag
	}
	name := s.name()
	t.text = name[strings.IndexByte(name, ':')+1:]
	var room [8]attribute
	attributes := room[:0]
	for t.text != "" {
		s.skipSpace()
		if t.kind == startTag && s.skip("/>") {
			t.kind = emptyTag
		} else if !s.skip(">") {
			a, err := s.attribute()
			if err != nil || t.kind == endTag {
				return t, cmp.Or(err, malformed(a.name))
			}
			if !tellsOfSchema(a.name) {
				attributes = append(attributes, a)
			}
			continue
		}
		t.attributes = append([]attribute(nil), attributes...)
		return t, nil
	}
	return t, malformed("<" + s.rest[:min(len(s.rest), 20)])
}

func (s *scanner) attribute() (a attribute, err error) {
	from := s.rest
	a.name = s.name()
	s.skipSpace()
	assigned := s.skip("=")
	s.skipSpace()
	if s.rest == "" {
		return a, errUnclosed
	}
	quote := s.rest[:1]
	if a.name == "" || !assigned || quote != `"` && quote != "'" {
		return a, malformed(from)
	}
	written, err := s.between(quote, quote)
	if err != nil {
		return a, err
	}
	a.value, err = unescape(written)
	return a, err
}

// tellsOfSchema reports an attribute that only names a namespace or a schema.
func tellsOfSchema(name string) bool {
	if !strings.HasPrefix(name, "x") {
		return false
	}
	prefix, _, _ := strings.Cut(name, ":")
	return prefix == "xmlns" || prefix == "xml" || prefix == "xsi"
}

func unescape(written string) (string, error) {
	if strings.IndexByte(written, '&') < 0 {
		return written, nil
	}
	var plain strings.Builder
	for {
		before, after, found := strings.Cut(written, "&")
		plain.WriteString(before)
		if !found {
			return plain.String(), nil
		}
		name, after, closed := strings.Cut(after, ";")
		r, known := entity(name)
		if !closed || !known {
			return "", fmt.Errorf("&%.20s; is not one of XML's own entities, and no other is resolved; write &amp; for an ampersand", name)
		}
		plain.WriteRune(r)
		written = after
	}
}

func entity(name string) (rune, bool) {
	if i := slices.Index([]string{"lt", "gt", "amp", "apos", "quot"}, name); i >= 0 {
		return rune(`<>&'"`[i]), true
	}
	digits, isNumber := strings.CutPrefix(name, "#")
	base := 10
	if hexadecimal, ok := strings.CutPrefix(digits, "x"); ok {
		digits = hexadecimal
		base = 16
	}
	code, err := strconv.ParseUint(digits, base, 21)
	return rune(code), isNumber && err == nil && utf8.ValidRune(rune(code))
}
