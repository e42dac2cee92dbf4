// Package definition reads the files that define a spacecraft's packets, whichever their format.
package definition

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/ccsdspy"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Format is the language of a file.
type Format int

// The formats. Other is any text that is no definition, such as a spacecraft file.
const (
	Other Format = iota
	XTCE
	CSV
)

// File is one file of a definition.
type File struct {
	Name    string
	Content []byte
	// APID and Record are for a CSV file: the packets that it applies to, if not all, and their name, if not the file's.
	APID   *int
	Record string
}

// mostTitleLines is how far down a table's columns are sought.
const mostTitleLines = 20

// FormatOf tells a file's format by its first lines: a table may have a title above its columns. Where they leave it open, its name does.
func FormatOf(name string, content []byte) Format {
	const head = 64 << 10
	seen := 0
	hasKeys := false
	for line, err := range text.Lines(bytes.NewReader(content[:min(len(content), head)])) {
		if err != nil || seen == mostTitleLines {
			break
		}
		line = strings.ToLower(strings.TrimSpace(line))
		switch {
		case line == "" || line[0] == '#':
			continue
		case seen == 0 && line[0] == '<' && !strings.HasPrefix(line, "<<"): // YAML's merge key
			return XTCE
		case strings.Contains(line, ":"):
			hasKeys = true
		case strings.Contains(line, "data_type") && strings.Contains(line, "bit_length"):
			return CSV
		}
		seen++
	}
	if hasKeys {
		return Other
	}
	switch strings.ToLower(filepath.Ext(name)) {
	case ".xml", ".xtce":
		return XTCE
	case ".csv":
		return CSV
	}
	return Other
}

// Stem returns a file's name without its folder and extension.
func Stem(name string) string {
	base := filepath.Base(name)
	return cmp.Or(strings.TrimSuffix(base, filepath.Ext(base)), base)
}

// Load makes one definition of some files.
func Load(files []File, o xtce.Options) (*custom.Definition, error) {
	var documents []string
	var tables []File
	for _, f := range files {
		switch format := FormatOf(f.Name, f.Content); {
		case format == CSV:
			tables = append(tables, f)
		case format == Other:
			return nil, fmt.Errorf("%s is neither XTCE nor a CCSDSPy CSV file, whose first line is name,data_type,bit_length", f.Name)
		case f.APID != nil || f.Record != "":
			return nil, fmt.Errorf("%s is XTCE, which names its own packets and APIDs: apid and name are for CSV files", f.Name)
		default:
			documents = append(documents, f.Name)
		}
	}
	if o.Root != "" && len(documents) == 0 {
		return nil, errors.New("root names an XTCE container, and no XTCE file is given")
	}
	open := func(name string) (io.ReadCloser, error) {
		i := slices.IndexFunc(files, func(f File) bool { return f.Name == name })
		return io.NopCloser(bytes.NewReader(files[i].Content)), nil
	}
	def := &custom.Definition{}
	if len(documents) > 0 {
		var err error
		if def, err = xtce.Read(open, documents, o); err != nil {
			return nil, err
		}
	}
	if len(tables) > 0 {
		more, err := readTables(open, tables)
		if err != nil {
			return nil, err
		}
		Add(def, more)
	}
	return def, nil
}

func readTables(open func(string) (io.ReadCloser, error), tables []File) (*custom.Definition, error) {
	files := make([]ccsdspy.File, len(tables))
	for i, f := range tables {
		files[i] = ccsdspy.File{Name: f.Name, APID: f.APID, Record: f.Record}
	}
	return ccsdspy.Read(open, files)
}

// Add gives a definition the packets and commands of another, which has at most one root.
// Where that root has a test for each of its children, it is tried first, and leaves all other packets to the rest.
func Add(def, more *custom.Definition) {
	def.Name = cmp.Or(def.Name, more.Name)
	def.Commands = append(def.Commands, more.Commands...)
	def.Remarks = append(def.Remarks, more.Remarks...)
	for name, value := range more.Initial {
		if def.Initial == nil {
			def.Initial = map[string]string{}
		}
		def.Initial[name] = value
	}
	if len(def.Roots) == 0 || len(more.Roots) == 0 {
		def.Roots = append(def.Roots, more.Roots...)
		return
	}
	root := more.Roots[0]
	var tests []dict.Test
	for _, child := range root.Children {
		if child.Match == nil {
			def.Roots = append(def.Roots, root)
			return
		}
		tests = append(tests, *child.Match)
	}
	root.Match = &dict.Test{Any: tests}
	def.Roots = slices.Insert(def.Roots, 0, root)
}
