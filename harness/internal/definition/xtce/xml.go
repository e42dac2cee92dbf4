package xtce

import (
	"bytes"
	"encoding/xml"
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

// toUTF8 returns a file's text without its XML declaration. The bytes tell the encoding: editors leave the declaration as it was.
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
	for i, c := range declaration {
		if c != '\n' {
			declaration[i] = ' '
		}
	}
	return data, nil
}

// parse returns a file's SpaceSystem. The decoder knows only XML's five entities, and opens nothing.
func (p *parser) parse(name string, source []byte) (*element, error) {
	decoder := xml.NewDecoder(bytes.NewReader(source))
	document := &element{file: name, line: 1}
	open := []*element{document}
	texts := make([][]byte, deepestXML+1)
	for {
		line, _ := decoder.InputPos()
		failure := func(format string, args ...any) error {
			return &fault{file: name, line: line, text: fmt.Sprintf(format, args...)}
		}
		depth := len(open) - 1
		current := open[depth]
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) && depth == 0 {
			return spaceSystemOf(document)
		}
		if errors.Is(err, io.EOF) {
			return nil, failure("the file ends within the <%.80s> of line %d", current.name, current.line)
		}
		if err != nil {
			line, _ = decoder.InputPos()
			return nil, failure("%s", explainSyntax(err))
		}
		switch token := token.(type) {
		case xml.StartElement:
			p.elements++
			if p.elements > mostElements {
				return nil, failure("the definition has more than the limit of %d elements", mostElements)
			}
			if depth == deepestXML {
				return nil, failure("elements lie deeper than the limit of %d", deepestXML)
			}
			e := &element{name: token.Name.Local, attributes: attributesOf(token), parent: current, file: name, line: line, size: 1}
			current.children = append(current.children, e)
			open = append(open, e)
		case xml.EndElement:
			if depth == 0 {
				return nil, failure("</%.80s> closes nothing", token.Name.Local)
			}
			if token.Name.Local != current.name {
				return nil, failure("expected the end of the <%.80s> of line %d, found </%.80s>", current.name, current.line, token.Name.Local)
			}
			current.text = string(bytes.TrimSpace(texts[depth]))
			current.parent.size += current.size
			texts[depth] = texts[depth][:0]
			open = open[:depth]
		case xml.CharData:
			if len(texts[depth]) > 0 || len(bytes.TrimSpace(token)) > 0 {
				texts[depth] = append(texts[depth], token...)
			}
		case xml.Directive:
			p.doubts = append(p.doubts, &fault{file: name, line: line, text: "a DOCTYPE is not supported, and none of its entities is resolved"})
		}
	}
}

func explainSyntax(err error) string {
	var syntax *xml.SyntaxError
	if !errors.As(err, &syntax) {
		return err.Error()
	}
	if entity, ok := strings.CutPrefix(syntax.Msg, "invalid character entity "); ok {
		return fmt.Sprintf("%.80s is not one of XML's own entities, and no other is resolved; write an ampersand as &amp;", entity)
	}
	return fmt.Sprintf("it is not well-formed XML: %.200s", syntax.Msg)
}

// attributesOf leaves out those that only tell of namespaces and schemas.
func attributesOf(start xml.StartElement) []attribute {
	attributes := make([]attribute, 0, len(start.Attr))
	for _, a := range start.Attr {
		switch {
		case a.Name.Local == "xmlns" || a.Name.Space == "xmlns" || a.Name.Space == "xml" || a.Name.Space == "xsi":
		case a.Name.Space != "":
			attributes = append(attributes, attribute{name: a.Name.Space + ":" + a.Name.Local, value: a.Value})
		default:
			attributes = append(attributes, attribute{name: a.Name.Local, value: a.Value})
		}
	}
	return attributes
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
