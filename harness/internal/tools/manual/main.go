// Command manual writes the parts of the manual that come from the dictionaries: the folder reference, and the
// end of fidelity.md. With -check it writes nothing, and fails if any of them is stale.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	// marker opens what is generated. What stands before it in fidelity.md is kept.
	marker = "<!-- From here on, make generate writes this page from the dictionaries. -->\n"
	// pageLimit is in bytes. GitHub stops rendering Markdown at about 500 KB.
	pageLimit = 400_000
)

func main() {
	log.SetFlags(0)
	check := flag.Bool("check", false, "write nothing, and fail if a page is stale")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: manual [-check] DOCS")
	}
	var all []*dict.Dictionary
	for _, kind := range harness.Computers() {
		all = append(all, kind.Dictionary)
	}
	if err := update(flag.Arg(0), all, *check); err != nil {
		log.Fatal(err)
	}
}

// generate returns each page by its path within the manual.
func generate(docs fs.FS, all []*dict.Dictionary) (map[string]string, error) {
	old, err := fs.ReadFile(docs, "fidelity.md")
	if err != nil {
		return nil, err
	}
	opening, _, found := strings.Cut(string(old), marker)
	if !found {
		return nil, fmt.Errorf("fidelity.md has lost the line %s", strings.TrimSpace(marker))
	}
	pages := map[string]string{"fidelity.md": opening + marker + fidelity(all)}
	for _, d := range all {
		own, err := reference(d)
		if err != nil {
			return nil, err
		}
		for name, content := range own {
			pages[path.Join("reference", name)] = marker + content
		}
	}
	for name, content := range pages {
		if len(content) > pageLimit {
			return nil, fmt.Errorf("%s would have %d bytes, which a Markdown viewer may not render: split it", name, len(content))
		}
	}
	return pages, nil
}

// update writes the pages that differ and removes those that are no longer made, or with check only reports them.
func update(dir string, all []*dict.Dictionary, check bool) error {
	docs := os.DirFS(dir)
	pages, err := generate(docs, all)
	if err != nil {
		return err
	}
	present, _ := fs.Glob(docs, "reference/*.md") // the pattern is valid
	names := slices.AppendSeq(present, maps.Keys(pages))
	slices.Sort(names)
	var errs []error
	for _, name := range slices.Compact(names) {
		file := filepath.Join(dir, name)
		old, _ := os.ReadFile(file) // a page that cannot be read is stale
		switch content, wanted := pages[name]; {
		case wanted && content == string(old), !wanted && !strings.HasPrefix(string(old), marker):
		case check:
			errs = append(errs, fmt.Errorf("%s is stale: run make generate", file))
		case wanted:
			errs = append(errs, os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(content), 0o666))
		default:
			errs = append(errs, os.Remove(file))
		}
	}
	return errors.Join(errs...)
}
