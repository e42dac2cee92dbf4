package scenario

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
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

// LoadComputer returns what a name would mean as the computer of a scenario in the working directory: one of [Options.Computer],
// ccsds, a bundled spacecraft, or the path of a definition, a spacecraft file, a scenario or a user's spacecraft's run folder.
// The definition is nil unless it is a user's spacecraft, and must not be changed.
func LoadComputer(name string, o Options) (sim.Kind, *custom.Definition, error) {
	p := newParser("", o)
	kind := p.computer(word(name))
	if len(p.errors) == 1 && p.errors[0].File == "" {
		return sim.Kind{}, nil, p.errors[0].Err
	}
	if len(p.errors) > 0 {
		return sim.Kind{}, nil, p.errors
	}
	return kind, p.defined, nil
}

// computer reads a name, a path or a spacecraft's keys, and rewrites the node so that it means the same from any folder.
// After a mistake, the kind has no dictionary.
func (p *parser) computer(n *yaml.Node) sim.Kind {
	if n == nil {
		return sim.Kind{}
	}
	if n.Kind == yaml.MappingNode {
		return p.spacecraftIn(p.Name, p.options.Files, n, nil)
	}
	name := p.text(n, "a computer's name, a file, or a spacecraft's keys", "")
	if name == "" {
		p.failf(n, "expected a computer's name, found nothing")
		return sim.Kind{}
	}
	if fold(name) == anySpacePackets {
		n.Value = anySpacePackets
		return p.spacecraftIn(anySpacePackets, nil, mappingOf(word("spacecraft"), word(anySpacePackets)), nil)
	}
	bundled := p.bundledSpacecraft()
	if i, err := text.Match("spacecraft", name, bundled); err == nil {
		n.Value = bundled[i]
		return p.computerFile(n, p.options.Bundled, path.Join(bundledSpacecraft, bundled[i]+".yaml"))
	}
	if !strings.ContainsAny(name, `./\:`) {
		kind, err := p.options.Computer(name)
		if err == nil {
			n.Value = kind.Dictionary.Name
			return kind
		}
		if _, missing := statIn(p.locate(word(name))); missing != nil {
			p.failf(n, "%w; or give %s, or the path of a definition or a spacecraft file", err, strings.Join(append(bundled, anySpacePackets), ", "))
			return sim.Kind{}
		}
	}
	files, name := p.locate(n)
	if info, err := statIn(files, name); err == nil && info.IsDir() {
		inside := filepath.Join(name, CarriedName)
		if _, err := statIn(files, inside); err != nil {
			p.failf(n, "%s is a folder with no %s: name a definition or a spacecraft file", name, CarriedName)
			return sim.Kind{}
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

func (p *parser) bundledSpacecraft() []string {
	if p.options.Bundled == nil {
		return nil
	}
	names, _ := fs.Glob(p.options.Bundled, bundledSpacecraft+"/*.yaml") // the pattern is valid
	for i, name := range names {
		names[i] = definition.Stem(name)
	}
	return names
}

// computerFile tells by its content what a file is.
func (p *parser) computerFile(n *yaml.Node, files fs.FS, name string) sim.Kind {
	content, err := readWhole(files, name)
	if err != nil {
		p.fail(n, err)
		return sim.Kind{}
	}
	if definition.FormatOf(name, content) != definition.Other {
		return p.spacecraftIn(name, files, mappingOf(word("definition"), word(filepath.Base(name))), n)
	}
	root, err := readYAML(name, bytes.NewReader(content))
	mistakes, located := errors.AsType[Errors](err)
	switch {
	case located:
		p.adopt(mistakes)
		return sim.Kind{}
	case err != nil:
		p.failf(n, "expected a definition or a spacecraft file: %w", err)
		return sim.Kind{}
	case root == nil || root.Kind != yaml.MappingNode:
		p.failf(n, "%s is not XTCE, a CCSDSPy CSV file or a spacecraft file", name)
		return sim.Kind{}
	}
	if err := p.listContent(name, content); err != nil {
		p.fail(n, err)
	}
	if valueOf(root, "computer") != nil {
		return p.computerOfScenario(n, files, name, root)
	}
	if valueOf(root, "version") == nil {
		p.adopt(Errors{{Position: Position{File: name, Line: root.Line, Column: root.Column}, Err: errors.New(`a spacecraft file needs the key "version: 1"`)}})
		return sim.Kind{}
	}
	return p.spacecraftIn(name, files, root, n)
}

func (p *parser) computerOfScenario(n *yaml.Node, files fs.FS, name string, root *yaml.Node) sim.Kind {
	if p.referrals == mostReferrals {
		p.failf(n, "%s is a scenario whose computer is a scenario, and so on more than %d times", name, mostReferrals)
		return sim.Kind{}
	}
	inner := p.parserOf(name, files)
	inner.referrals = p.referrals + 1
	inner.expandAll(root)
	var kind sim.Kind
	if inner.failures == 0 {
		kind = inner.computer(valueOf(root, "computer"))
	}
	p.defined = inner.defined
	p.adopt(inner.errors)
	p.listInputs(n, inner.Inputs)
	return kind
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
func (p *parser) spacecraftIn(name string, files fs.FS, keys, reference *yaml.Node) sim.Kind {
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
		return sim.Kind{}
	}
	p.defined = s.defined
	*keys = *expand(s.keys)
	p.listInputs(cmp.Or(reference, keys), s.inputs)
	return s.kind
}
