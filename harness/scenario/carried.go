package scenario

import (
	"bytes"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// This file keeps the files of a spacecraft: for run folders to carry, and to tell whether it must be read again.

// CarriedName is what a run folder calls its copy of a user's spacecraft file.
const CarriedName = "spacecraft.yaml"

// namedFile is a place at which the YAML names a file.
type namedFile struct {
	node  *yaml.Node
	files fs.FS
	name  string
}

// carriedFile is a file that a spacecraft reads, as it was.
type carriedFile struct {
	files   fs.FS
	name    string
	content []byte
}

// loadedSpacecraft is what came of reading a spacecraft's keys. Nothing changes it.
type loadedSpacecraft struct {
	// source is the file's path and the keys, as they were written.
	source string
	// keys name their files so that they are found from any folder.
	keys    *yaml.Node
	kind    sim.Kind
	defined *custom.Definition
	inputs  []Input
	carried []carriedFile
}

// recent holds the spacecraft that were read last, the newest first. A sweep loads its scenario for each case,
// and a large definition takes far longer to read than to compare with what it was.
var recent struct {
	sync.Mutex
	all []*loadedSpacecraft
}

const mostRecent = 4

// recentSpacecraft reads a spacecraft's keys, unless they and their files are as they lately were. It returns nil after a mistake.
func (p *parser) recentSpacecraft(keys *yaml.Node) *loadedSpacecraft {
	written, err := encode(keys)
	if err != nil {
		p.fail(keys, err)
		return nil
	}
	if p.options.Files != nil {
		return p.loadSpacecraft(keys)
	}
	source := absolute(p.Name) + "\x00" + p.Name + "\x00" + written
	recent.Lock()
	defer recent.Unlock()
	for _, s := range recent.all {
		if s.source == source && !slices.ContainsFunc(s.carried, carriedFile.changed) {
			return s
		}
	}
	s := p.loadSpacecraft(keys)
	if s != nil {
		s.source = source
		recent.all = append([]*loadedSpacecraft{s}, recent.all[:min(len(recent.all), mostRecent-1)]...)
	}
	return s
}

func (f carriedFile) changed() bool {
	now, err := readWhole(f.files, f.name)
	return err != nil || !bytes.Equal(now, f.content)
}

func (p *parser) loadSpacecraft(keys *yaml.Node) *loadedSpacecraft {
	kind := p.spacecraft(keys)
	s := &loadedSpacecraft{keys: expand(keys)}
	if p.failures == 0 {
		kind.Sources = p.sideBySide(keys)
	}
	if p.failures > 0 {
		p.sortErrors()
		return nil
	}
	s.kind = kind
	s.defined = p.defined
	s.inputs = p.Inputs
	s.carried = p.carried
	return s
}

// carry reads one of a spacecraft's files, once.
func (p *parser) carry(files fs.FS, name string) ([]byte, error) {
	size := 0
	for _, f := range p.carried {
		if f.name == name {
			return f.content, nil
		}
		size += len(f.content)
	}
	content, err := readWhole(files, name)
	if err != nil {
		return nil, err
	}
	if len(p.carried) == maxSpacecraftFiles || size+len(content) > maxSpacecraftSize {
		return nil, fmt.Errorf("a spacecraft is over the limit of %d files or %d MiB", maxSpacecraftFiles, maxSpacecraftSize>>20)
	}
	p.carried = append(p.carried, carriedFile{files: files, name: name, content: content})
	return content, p.listContent(name, content)
}

// sideBySide returns a spacecraft file and all that it reads, renamed to lie side by side. It rewrites the keys to match.
func (p *parser) sideBySide(keys *yaml.Node) []sim.Input {
	sources := []sim.Input{{Name: CarriedName}}
	copies := map[string]string{}
	for _, f := range p.named {
		if copies[f.name] == "" {
			content, err := p.carry(f.files, f.name)
			if err != nil {
				p.fail(f.node, err)
				return nil
			}
			copies[f.name] = copyName(len(sources), f.name)
			sources = append(sources, sim.Input{Name: copies[f.name], Bytes: content})
		}
		f.node.Value = copies[f.name]
	}
	if valueOf(keys, "version") == nil {
		keys.Content = append([]*yaml.Node{word("version"), word("1")}, keys.Content...)
	}
	keys.Style = 0
	written, err := encode(keys)
	if err != nil {
		p.fail(keys, err)
	}
	sources[0].Bytes = []byte(written)
	return sources
}

var copyPrefix = text.Regexp(`^spacecraft-\d+-`)

// copyName is safe on any system, and stays as it is when a copy is copied.
func copyName(number int, name string) string {
	base := copyPrefix().ReplaceAllString(filepath.Base(name), "")
	if dict.FileName(base, nil) != base || len(base) > 100 {
		base = "file"
	}
	return fmt.Sprintf("spacecraft-%d-%s", number, base)
}
