package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// Limits on a YAML file once its aliases and params are written out. Its text is then held to [maxFileSize] too.
const (
	maxNodes = 500_000
	maxDepth = 64
)

var (
	errTooMany = fmt.Errorf("with its aliases and params written out, the file is over the limit of %d values or %d MiB", maxNodes, maxFileSize>>20)
	errTooDeep = fmt.Errorf("with its aliases and params written out, the file is over the limit of %d levels of nesting", maxDepth)
)

// loadYAML is [readYAML] for a file on disk.
func loadYAML(path string) (*yaml.Node, error) {
	file, err := openIn(nil, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	return readYAML(path, file)
}

// readYAML returns a file's one document with its aliases written out, or nil if it has none.
func readYAML(path string, r io.Reader) (*yaml.Node, error) {
	source, err := text.ReadAll(r, maxFileSize)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// The parser builds every value before it gives any, so they are counted first, by their marks.
	number, marks := 0, 0
	for line := range bytes.Lines(source) {
		number++
		if !bytes.HasPrefix(bytes.TrimSpace(line), []byte("#")) {
			for _, mark := range []string{",", "[", "{", ": ", ":\n", "- ", "-\n", "? ", "?\n"} {
				marks += bytes.Count(line, []byte(mark))
			}
		}
		if marks > maxNodes {
			return nil, Errors{{Position{path, number, 1}, errTooMany}}
		}
	}
	// Text from a web page has no-break spaces.
	source = bytes.ReplaceAll(source, []byte("\u00a0"), []byte(" "))
	source = hideJSONEscapes(asVersion11(source))
	root, mistake := parseYAML(path, source)
	if mistake != nil && tabIndent().Match(source) {
		root, mistake = parseIndented(path, source)
	}
	if mistake != nil {
		return nil, Errors{mistake}
	}
	if root == nil {
		return nil, nil
	}
	if _, at, err := (measurer{}).measure(root, 0); err != nil {
		return nil, Errors{{Position{path, at.Line, at.Column}, err}}
	}
	return expand(root), nil
}

func parseYAML(path string, source []byte) (*yaml.Node, *Error) {
	var document, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(source))
	err := decoder.Decode(&document)
	if err == nil {
		err = decoder.Decode(&second)
		if errors.Is(err, io.EOF) || err == nil && isEmpty(second.Content[0]) {
			restoreJSONEscapes(&document)
			if bytes.Contains(source, []byte("!")) {
				restoreNegations(&document, linesOf(source))
			}
			return document.Content[0], nil
		}
		if err == nil {
			return nil, &Error{Position{File: path, Line: second.Line, Column: 1}, errors.New("a second YAML document starts here; the file must be one")}
		}
	}
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	return nil, locateSyntaxError(path, source, decoder, err)
}

var tabIndent = text.Regexp(`(?m)^[ -]*\t[- \t]*`)

// parseIndented reads what YAML forbids: indents with tabs. Every usual width of a tab that gives valid YAML must give the same.
func parseIndented(path string, source []byte) (root *yaml.Node, mistake *Error) {
	for _, width := range []int{2, 4, 8} {
		spaced := tabIndent().ReplaceAllFunc(source, func(indent []byte) (out []byte) {
			for _, c := range string(indent) {
				out = append(out, ' ')
				if c == '-' {
					out[len(out)-1] = '-'
				}
				for c == '\t' && len(out)%width != 0 {
					out = append(out, ' ')
				}
			}
			return out
		})
		other, err := parseYAML(path, spaced)
		switch {
		case err != nil:
			if mistake == nil || err.Line > mistake.Line { // the width that reads furthest is the likeliest
				mistake = err
			}
		case root == nil:
			root = other
		default:
			if at := firstDifference(root, other); at != nil {
				return nil, &Error{Position{File: path, Line: at.Line, Column: 1}, errors.New("what this holds depends on the width of a tab: indent with spaces only")}
			}
		}
	}
	if root != nil {
		return root, nil
	}
	return nil, mistake
}

func firstDifference(a, b *yaml.Node) *yaml.Node {
	if a.Kind != b.Kind || a.Value != b.Value || len(a.Content) != len(b.Content) {
		return a
	}
	for i := range a.Content {
		if at := firstDifference(a.Content[i], b.Content[i]); at != nil {
			return at
		}
	}
	return nil
}

// size is that of a node once its aliases are written out.
type size struct{ nodes, bytes, levels int }

func (s *size) add(other size) (withinLimits bool) {
	s.nodes += other.nodes
	s.bytes += other.bytes
	return s.nodes <= maxNodes && s.bytes <= maxFileSize
}

// measurer holds the sizes of the anchors, and a zero size for those that are being measured.
type measurer map[*yaml.Node]size

// measure returns a node's size, or a limit that it is over and where.
func (m measurer) measure(n *yaml.Node, depth int) (s size, at *yaml.Node, err error) {
	if n.Kind == yaml.AliasNode {
		s, known := m[n.Alias]
		switch {
		case !known:
			return m.measure(n.Alias, depth)
		case s.nodes == 0:
			return s, n, fmt.Errorf("the alias *%.40s is inside the value that it stands for", n.Value)
		case depth+s.levels > maxDepth:
			return s, n, errTooDeep
		}
		return s, nil, nil
	}
	if depth >= maxDepth {
		return s, n, errTooDeep
	}
	if n.Anchor != "" {
		m[n] = size{}
		defer func() { m[n] = s }()
	}
	s = size{nodes: 1, bytes: len(n.Value), levels: 1}
	for _, child := range n.Content {
		inner, at, err := m.measure(child, depth+1)
		if err != nil {
			return s, at, err
		}
		if !s.add(inner) {
			return s, child, errTooMany
		}
		s.levels = max(s.levels, inner.levels+1)
	}
	return s, nil, nil
}

// expand copies a measured node with its aliases and merge keys written out, and its comments left behind.
func expand(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return expand(n.Alias)
	}
	c := &yaml.Node{Kind: n.Kind, Style: n.Style, Tag: n.Tag, Value: n.Value, Line: n.Line, Column: n.Column}
	for _, child := range n.Content {
		c.Content = append(c.Content, expand(child))
	}
	for i := 0; c.Kind == yaml.MappingNode && i < len(c.Content); i += 2 {
		from := []*yaml.Node{c.Content[i+1]}
		if from[0].Kind == yaml.SequenceNode {
			from = from[0].Content
		}
		if c.Content[i].Tag == "!!merge" && !slices.ContainsFunc(from, func(n *yaml.Node) bool { return n.Kind != yaml.MappingNode }) {
			c.Content = merge(slices.Delete(c.Content, i, i+2), i, from)
			break
		}
	}
	return c
}

// merge adds to a mapping's keys and values those of other mappings that it lacks.
// They go at a position, since the order of a packet's fields is that of its bytes.
func merge(into []*yaml.Node, at int, from []*yaml.Node) []*yaml.Node {
	has := map[string]bool{}
	for i := 0; i < len(into); i += 2 {
		has[fold(into[i].Value)] = true
	}
	for _, other := range from {
		for i := 0; i < len(other.Content); i += 2 {
			if key := fold(other.Content[i].Value); !has[key] {
				has[key] = true
				into = slices.Insert(into, at, other.Content[i], other.Content[i+1])
				at += 2
			}
		}
	}
	return into
}
