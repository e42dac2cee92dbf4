package xtce

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// An element is one of an XML file's, without its namespace. It knows which of its parts have been read.
type element struct {
	name       string
	attributes []attribute
	children   []*element
	parent     *element
	text       string
	file       string
	line       int
	// size counts it and all the elements within.
	size           int
	read, textRead bool
	// settled says that all that is unread within it has been reported, and faulty that something there cannot be used.
	settled, faulty bool
}

type attribute struct {
	name, value string
	read        bool
}

// lookUp returns an attribute. Like the other methods that read, it takes a nil element for an empty one.
func (e *element) lookUp(name string) (string, bool) {
	if e == nil {
		return "", false
	}
	for i := range e.attributes {
		if a := &e.attributes[i]; a.name == name {
			a.read = true
			return a.value, true
		}
	}
	return "", false
}

// get returns an attribute without the space around it.
func (e *element) get(name string) string {
	value, _ := e.lookUp(name)
	return strings.TrimSpace(value)
}

// allow takes an attribute as read if it has the one value that we support.
func (e *element) allow(name, supported string) {
	for i := range e.attributes {
		if a := &e.attributes[i]; a.name == name && strings.TrimSpace(a.value) == supported {
			a.read = true
		}
	}
}

// child returns the first child of a name, or nil.
func (e *element) child(name string) *element {
	if e == nil {
		return nil
	}
	for _, c := range e.children {
		if c.name == name {
			c.read = true
			return c
		}
	}
	return nil
}

// all returns the children that have one of some names.
func (e *element) all(names ...string) (found []*element) {
	if e == nil {
		return nil
	}
	for _, c := range e.children {
		for _, name := range names {
			if c.name == name {
				c.read = true
				found = append(found, c)
			}
		}
	}
	return found
}

// content returns the element's text without the space around it.
func (e *element) content() string {
	if e == nil {
		return ""
	}
	e.textRead = true
	return strings.TrimSpace(e.text)
}

// Is reports whether a file that opens with some bytes is XML, in any encoding that [Read] takes.
func Is(opening []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(opening, "\xEF\xBB\xBF\xFE\xFF\x00 \t\r\n"), []byte("<"))
}

// A parser holds the files of one definition to the limits.
type parser struct {
	bytes, elements int
	// doubts are what it has passed over.
	doubts []*fault
}

func (p *parser) parseFile(open func(name string) (io.ReadCloser, error), name string) (*element, error) {
	file, err := open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	var data bytes.Buffer
	if _, err := data.ReadFrom(io.LimitReader(file, int64(mostBytes-p.bytes+1))); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	p.bytes += data.Len()
	if p.bytes > mostBytes {
		return nil, fmt.Errorf("%s: the definition is over the limit of %d MiB", name, mostBytes>>20)
	}
	source, err := p.toUTF8(name, data.Bytes())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if !Is(source) {
		return nil, fmt.Errorf("%s: expected XTCE, and it is not XML", name)
	}
	return p.parse(name, source)
}

// toUTF8 returns a file's text. The bytes tell the encoding: editors leave the declaration as it was.
func (p *parser) toUTF8(name string, data []byte) ([]byte, error) {
	isUTF8 := utf8.Valid(data) && bytes.IndexByte(data, 0) < 0
	endsLinesInCR := bytes.IndexByte(data, '\n') < 0 && bytes.IndexByte(data, '\r') >= 0
	if !isUTF8 || endsLinesInCR {
		var err error
		data, err = text.ReadAll(bytes.NewReader(data), mostBytes)
		if err != nil {
			return nil, err
		}
	}
	data = bytes.TrimRight(bytes.TrimPrefix(data, []byte("\ufeff")), "\x1a")
	end := bytes.Index(data, []byte("?>"))
	if end < 0 || !bytes.HasPrefix(bytes.TrimSpace(data[:end]), []byte("<?xml ")) {
		return data, nil
	}
	declaration := data[:end+len("?>")]
	if !isUTF8 {
		known := regexp.MustCompile(`(?i)encoding\s*=\s*["'](utf|ucs|unicode|(us-)?ascii|iso-8859-1["']|latin-?1|(windows-|cp)1252)`)
		if bytes.Contains(declaration, []byte("encoding")) && !known.Match(declaration) {
			p.doubts = append(p.doubts, &fault{file: name, line: 1, text: "its encoding is not supported, and it is read as Windows-1252"})
		}
	}
	return data, nil
}

// parse returns a file's SpaceSystem.
func (p *parser) parse(name string, source []byte) (*element, error) {
	s := scanner{rest: string(source), line: 1}
	document := &element{file: name, line: 1}
	current := document
	// texts has that of each element that is open.
	texts := make([][]byte, 1, deepestXML+1)
	for {
		line := s.line
		failure := func(format string, args ...any) error {
			return &fault{file: name, line: line, text: fmt.Sprintf(format, args...)}
		}
		depth := len(texts) - 1
		t, err := s.next()
		switch {
		case err == nil:
		case !errors.Is(err, io.EOF):
			return nil, &fault{file: name, line: s.line, text: err.Error()}
		case depth == 0:
			return spaceSystemOf(document)
		default:
			return nil, failure("the file ends within the <%.80s> of line %d", current.name, current.line)
		}
		switch t.kind {
		case startTag, emptyTag:
			p.elements++
			if p.elements > mostElements {
				return nil, failure("the definition has more than the limit of %d elements", mostElements)
			}
			if depth == deepestXML {
				return nil, failure("elements lie deeper than the limit of %d", deepestXML)
			}
			e := &element{name: t.text, attributes: t.attributes, parent: current, file: name, line: line, size: 1}
			current.children = append(current.children, e)
			if t.kind == emptyTag {
				current.size++
				continue
			}
			current = e
			texts = append(texts, nil)
		case endTag:
			if depth == 0 {
				return nil, failure("</%.80s> closes nothing", t.text)
			}
			if t.text != current.name {
				return nil, failure("expected the end of the <%.80s> of line %d, found </%.80s>", current.name, current.line, t.text)
			}
			current.text = string(bytes.TrimSpace(texts[depth]))
			current.parent.size += current.size
			current = current.parent
			texts = texts[:depth]
		case characters:
			if len(texts[depth]) > 0 || strings.TrimSpace(t.text) != "" {
				texts[depth] = append(texts[depth], t.text...)
			}
		case doctype:
			p.doubts = append(p.doubts, &fault{file: name, line: line, text: "a DOCTYPE is not supported, and none of its entities is resolved"})
		}
	}
}

func spaceSystemOf(document *element) (*element, error) {
	switch found := document.children; {
	case len(found) == 0:
		return nil, faultAt(document, "expected XTCE's <SpaceSystem>, found no element")
	case found[0].name != "SpaceSystem":
		return nil, faultAt(found[0], "expected XTCE's <SpaceSystem>, found <%.80s>", found[0].name)
	case len(found) > 1:
		return nil, faultAt(found[1], "<%.80s> follows the end of the <SpaceSystem>", found[1].name)
	}
	return document.children[0], nil
}
