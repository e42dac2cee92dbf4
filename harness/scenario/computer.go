package scenario

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/internal/definition"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// This file finds the computer that a scenario or a command line names.

// anySpacePackets names the spacecraft that has no definition.
const anySpacePackets = "ccsds"

// bundledSpacecraft is the folder of the bundled spacecraft files.
const bundledSpacecraft = "spacecraft"

// mostReferrals is how many scenarios in a row may leave it to another to name their computer.
const mostReferrals = 4

// Computer is a computer, and what it was made from if it is a user's spacecraft.
type Computer struct {
	sim.Kind
	// Definition is nil for a built-in computer. It must not be changed.
	Definition *custom.Definition
	// Bare says that it was made of a definition alone, with no spacecraft file.
	Bare bool

	loaded *loadedSpacecraft
}

// LoadComputer returns what a name would mean as the computer of a scenario in the working directory: one of [Options.Computer],
// ccsds, a bundled spacecraft, or the path of a definition, a spacecraft file, a scenario or a user's spacecraft's run folder.
func LoadComputer(name string, o Options) (Computer, error) {
	p := newParser("", o)
	c := p.computer(word(name))
	if len(p.errors) == 1 && p.errors[0].File == "" {
		return Computer{}, p.errors[0].Err
	}
	if len(p.errors) > 0 {
		return Computer{}, p.errors
	}
	return c, nil
}

// Keys returns a user's spacecraft as YAML, without some of its keys. Each file on disk is named as rename gives its absolute path.
func (c Computer) Keys(rename func(path string) string, without ...string) (string, error) {
	names := map[string]string{}
	for _, f := range c.loaded.carried {
		if f.files == nil {
			names[absolute(f.name)] = rename(absolute(f.name))
		}
	}
	kept := mappingOf()
	for entry := range slices.Chunk(expand(c.loaded.keys).Content, 2) {
		if !slices.Contains(without, fold(entry[0].Value)) {
			kept.Content = append(kept.Content, entry...)
		}
	}
	replaceValues(kept, names)
	return encode(kept)
}

func replaceValues(n *yaml.Node, replacements map[string]string) {
	if value, ok := replacements[n.Value]; ok {
		*n = *quoted(value)
	}
	for _, child := range n.Content {
		replaceValues(child, replacements)
	}
}

// computer reads a name, a path or a spacecraft's keys, and rewrites the node so that it means the same from any folder.
// After a mistake, the computer has no dictionary.
func (p *parser) computer(n *yaml.Node) Computer {
	if n == nil {
		return Computer{}
	}
	if n.Kind == yaml.MappingNode {
		return p.spacecraftIn(p.Name, p.options.Files, n, nil)
	}
	name := p.text(n, "a computer's name, a file, or a spacecraft's keys", "")
	if name == "" {
		p.failf(n, "expected a computer's name, found nothing")
		return Computer{}
	}
	if fold(name) == anySpacePackets {
		n.Value = anySpacePackets
		keys := mappingOf(word("spacecraft"), word(anySpacePackets), word("description"), word("Any space packets, with no definition"))
		return p.spacecraftIn(anySpacePackets, nil, keys, nil)
	}
	bundled := bundledNames(p.options.Bundled)
	if i, err := text.Match("spacecraft", name, bundled); err == nil {
		n.Value = bundled[i]
		return p.computerFile(n, p.options.Bundled, path.Join(bundledSpacecraft, bundled[i]+".yaml"))
	}
	if !strings.ContainsAny(name, `./\:`) {
		kind, err := p.options.Computer(name)
		if err == nil {
			n.Value = kind.Dictionary.Name
			return Computer{Kind: kind}
		}
		if _, missing := statIn(p.locate(word(name))); missing != nil {
			p.failf(n, "%w; or give %s, or the path of a definition or a spacecraft file", err, strings.Join(append(bundled, anySpacePackets), ", "))
			return Computer{}
		}
	}
	files, name := p.locate(n)
	if info, err := statIn(files, name); err == nil && info.IsDir() {
		inside := filepath.Join(name, CarriedName)
		if _, err := statIn(files, inside); err != nil {
			p.failf(n, "%s is a folder with no %s: name a definition or a spacecraft file", name, CarriedName)
			return Computer{}
		}
		name = inside
	}
	return p.computerFile(n, files, name)
}

func statIn(files fs.FS, name string) (fs.FileInfo, error) {
	if files != nil {
		return fs.Stat(files, name)
	}
	return os.Stat(name)
}

func mappingOf(keysAndValues ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Content: keysAndValues}
}

// valueOf returns the value of a mapping's key, or nil.
func valueOf(n *yaml.Node, key string) *yaml.Node {
	for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
		if fold(n.Content[i].Value) == key {
			return n.Content[i+1]
		}
	}
	return nil
}

// bundledNames lists the spacecraft among the bundled files.
func bundledNames(files fs.FS) []string {
	if files == nil {
		return nil
	}
	names, _ := fs.Glob(files, bundledSpacecraft+"/*.yaml") // the pattern is valid
	for i, name := range names {
		names[i] = definition.Stem(name)
	}
	return names
}

// computerFile tells by its content what a file is.
func (p *parser) computerFile(n *yaml.Node, files fs.FS, name string) Computer {
	content, err := readWhole(files, name)
	if err != nil {
		p.fail(n, err)
		return Computer{}
	}
	if definition.FormatOf(name, content) != definition.Other {
		c := p.spacecraftIn(name, files, mappingOf(word("definition"), quoted(filepath.Base(name))), n)
		c.Bare = true
		return c
	}
	if isBinary(content) {
		p.failf(n, "%s is not text, so it is no definition or spacecraft file; a downlink's file comes after the computer", name)
		return Computer{}
	}
	root, err := readYAML(name, bytes.NewReader(content))
	mistakes, located := errors.AsType[Errors](err)
	switch {
	case located:
		p.adopt(mistakes)
		return Computer{}
	case err != nil:
		p.failf(n, "expected a definition or a spacecraft file: %w", err)
		return Computer{}
	case root == nil || root.Kind != yaml.MappingNode:
		p.failf(n, "%s is not XTCE, a CCSDSPy CSV file or a spacecraft file", name)
		return Computer{}
	}
	if err := p.listContent(name, content); err != nil {
		p.fail(n, err)
	}
	if valueOf(root, "computer") != nil {
		return p.computerOfScenario(n, files, name, root)
	}
	if valueOf(root, "version") == nil {
		p.adopt(Errors{{Position: Position{File: name, Line: root.Line, Column: root.Column}, Err: errors.New(`a spacecraft file needs the key "version: 1"`)}})
		return Computer{}
	}
	return p.spacecraftIn(name, files, root, n)
}

// isBinary looks for the control characters that no text has, in whichever encoding.
func isBinary(content []byte) bool {
	const head = 512
	return bytes.ContainsAny(content[:min(len(content), head)], "\x01\x02\x03\x04\x05\x06\x07\x08") && !bytes.HasPrefix(content, []byte("\xFF\xFE")) && !bytes.HasPrefix(content, []byte("\xFE\xFF"))
}

func (p *parser) computerOfScenario(n *yaml.Node, files fs.FS, name string, root *yaml.Node) Computer {
	if p.referrals == mostReferrals {
		p.failf(n, "%s is a scenario whose computer is a scenario, and so on more than %d times", name, mostReferrals)
		return Computer{}
	}
	inner := p.parserOf(name, files)
	inner.referrals = p.referrals + 1
	inner.expandAll(root)
	var c Computer
	if inner.failures == 0 {
		c = inner.computer(valueOf(root, "computer"))
	}
	p.adopt(inner.errors)
	p.listInputs(n, inner.Inputs)
	return c
}

// parserOf returns a parser for another file.
func (p *parser) parserOf(name string, files fs.FS) *parser {
	return newParser(name, Options{Computer: p.options.Computer, Files: files, Bundled: p.options.Bundled})
}

// adopt takes over the mistakes that another parser found.
func (p *parser) adopt(mistakes Errors) {
	p.errors = append(p.errors, mistakes...)
	p.failures += len(mistakes)
}

func (p *parser) listInputs(n *yaml.Node, inputs []Input) {
	for _, in := range inputs {
		if err := p.addInput(in); err != nil {
			p.fail(n, err)
		}
	}
}

// spacecraftIn reads a spacecraft's keys, which stand in the named file. Reference, if set, is where this file names that one.
func (p *parser) spacecraftIn(name string, files fs.FS, keys, reference *yaml.Node) Computer {
	inner := p.parserOf(name, files)
	s := inner.recentSpacecraft(keys)
	for _, mistake := range inner.errors {
		if mistake.Line == 0 && reference != nil { // its keys were not written by the user
			p.fail(reference, mistake.Err)
		} else {
			p.adopt(Errors{mistake})
		}
	}
	if s == nil {
		return Computer{}
	}
	*keys = *expand(s.keys)
	p.listInputs(cmp.Or(reference, keys), s.inputs)
	return Computer{Kind: s.kind, Definition: s.defined, loaded: s}
}
