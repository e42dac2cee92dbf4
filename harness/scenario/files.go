package scenario

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// openIn opens a regular file in files, or on disk if that is nil.
func openIn(files fs.FS, name string) (file fs.File, err error) {
	if files != nil {
		file, err = files.Open(name)
	} else {
		file, err = text.Open(name)
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot open %.300s: %w", name, failure.Err)
	}
	if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		_ = file.Close() // nothing was read
		return nil, fmt.Errorf("%s is a folder, not a file", name)
	}
	return file, nil
}

const bundledPrefix = "bundled:"

// locate finds a file that the scenario names: beside the scenario, or, if an
// override named it, from the working directory. The name is empty after a mistake.
func (p *parser) locate(n *yaml.Node) (files fs.FS, name string) {
	name = p.text(n, "a file's name", "")
	if name == "" {
		p.failf(n, "expected a file's name, found nothing")
		return nil, ""
	}
	files = p.options.Files
	anywhere := ""
	_, fromFlag := p.fromFlag[n]
	switch rest, bundled := strings.CutPrefix(name, bundledPrefix); {
	case bundled && p.options.Bundled != nil:
		files, name, anywhere = p.options.Bundled, rest, name
	case fromFlag || filepath.IsAbs(name):
		files = nil
	case files != nil:
		name = path.Join(path.Dir(p.Name), name)
		anywhere = bundledPrefix + name
	default:
		name = filepath.Join(filepath.Dir(p.Name), name)
	}
	if files == nil {
		name = asOnDisk(name)
		anywhere, _ = filepath.Abs(name) // it fails only where opening will
	}
	n.Value = anywhere // for the resolved scenario
	p.named = append(p.named, namedFile{node: n, files: files, name: name})
	return files, name
}

// listInput adds a file that has been read to the scenario's inputs, once.
func (p *parser) listInput(name string, sum []byte) error {
	return p.addInput(Input{Name: name, SHA256: hex.EncodeToString(sum)})
}

func (p *parser) listContent(name string, content []byte) error {
	sum := sha256.Sum256(content)
	return p.listInput(name, sum[:])
}

func (p *parser) addInput(in Input) error {
	if slices.Contains(p.Inputs, in) {
		return nil
	}
	err := checkUnchanged(p.Inputs, []Input{in})
	p.Inputs = append(p.Inputs, in)
	return err
}

// input lists a text file that is read as the run needs it, and held to what it is now. It returns nil after a mistake.
func (p *parser) input(n *yaml.Node, limit int64) (name string, open func() (io.ReadCloser, error)) {
	files, name := p.locate(n)
	if name == "" {
		return "", nil
	}
	if file := p.pinned[name]; file != nil {
		return name, file.open
	}
	file := newPinnedFile(files, name)
	sum := sha256.New()
	err := readFile(files, name, limit, func(r io.Reader) error {
		r = io.TeeReader(r, io.MultiWriter(file, sum))
		for _, err := range text.Lines(r) { // so that what is not text is refused at once
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			break
		}
		_, err := io.Copy(io.Discard, r)
		return err
	})
	if err == nil {
		err = p.listInput(name, sum.Sum(nil))
	}
	if err != nil {
		p.fail(n, err)
		return "", nil
	}
	p.pinned[name] = file
	return name, file.open
}

// inputFile reads the file for one of the dictionary's inputs, unless the built-in one is asked for.
func (p *parser) inputFile(n *yaml.Node, input string) {
	if n.Kind == yaml.MappingNode {
		if !hasKey(n, "file") && hasKey(n, modelKinds...) {
			p.failf(n, "%s takes a file, not a model: give its name, or the word synthetic", input)
			return
		}
		n = p.object(n, "input", "file").need("file")
		if n == nil {
			return
		}
	}
	if slices.Contains([]string{"synthetic", "default"}, fold(n.Value)) {
		return
	}
	files, name := p.locate(n)
	if name == "" {
		return
	}
	content, err := readWhole(files, name)
	if err != nil {
		p.fail(n, err)
		return
	}
	in := sim.Input{Name: name, Bytes: content}
	if p.Kind.CheckInput != nil {
		if err := p.Kind.CheckInput(input, in); err != nil && strings.Contains(err.Error(), name) {
			p.fail(n, err)
		} else if err != nil {
			p.failf(n, "%s: %w", name, err)
		}
	}
	p.InputFiles[input] = in
	if err := p.listContent(name, content); err != nil {
		p.fail(n, err)
	}
}

// readWhole reads a file that is held in memory.
func readWhole(files fs.FS, name string) ([]byte, error) {
	var content bytes.Buffer
	err := readFile(files, name, MaxInputSize, func(r io.Reader) error {
		_, err := content.ReadFrom(r)
		return err
	})
	return content.Bytes(), err
}

// readFile gives a regular file of at most limit bytes to read.
func readFile(files fs.FS, name string, limit int64, read func(io.Reader) error) error {
	info, err := os.Stat(name)
	if files != nil {
		info, err = fs.Stat(files, name)
	}
	switch {
	case err != nil || info.IsDir(): // opening says why
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is read more than once, so it must be a file, not a pipe or device", name)
	case info.Size() > limit:
		return fmt.Errorf("%s is over the limit of %d MiB", name, limit>>20)
	}
	file, err := openIn(files, name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read
	return read(io.LimitReader(file, limit))
}

// asOnDisk returns the name of the one file that Windows would open for a name, which may have
// other letter case or backslashes. If there is none or several, the name stays as it is.
func asOnDisk(name string) string {
	if _, err := os.Lstat(name); !errors.Is(err, fs.ErrNotExist) || len(name) > 1024 {
		return name
	}
	dir, base := filepath.Split(filepath.Clean(strings.ReplaceAll(name, `\`, "/")))
	if dir != "" && filepath.Dir(dir) != dir {
		dir = asOnDisk(filepath.Dir(dir))
	}
	if _, err := os.Lstat(filepath.Join(dir, base)); err == nil {
		return filepath.Join(dir, base)
	}
	entries, _ := os.ReadDir(cmp.Or(dir, ".")) // opening the file says what is wrong
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return !strings.EqualFold(e.Name(), base) })
	if len(entries) != 1 {
		return name
	}
	return filepath.Join(dir, entries[0].Name())
}
