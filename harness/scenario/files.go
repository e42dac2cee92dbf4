package scenario

import (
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
)

// openIn opens a regular file in files, or on disk if that is nil.
func openIn(files fs.FS, name string) (file fs.File, err error) {
	if files != nil {
		file, err = files.Open(name)
	} else {
		file, err = os.Open(name)
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot open %s: %w", name, failure.Err)
	} else if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		_ = file.Close() // nothing was read
		return nil, fmt.Errorf("%s is a folder, not a file", name)
	}
	return file, nil
}

const bundledPrefix = "bundled:"

// input finds a file that the scenario names: beside the scenario, or, if an
// override named it, from the working directory. It returns nil after a mistake.
func (p *parser) input(n *yaml.Node) (name string, open func() (io.ReadCloser, error)) {
	if name = p.text(n, "a file's name", ""); name == "" {
		p.failf(n, "expected a file's name, found nothing")
		return "", nil
	}
	files, anywhere := p.options.Files, ""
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
		anywhere, _ = filepath.Abs(name) // it fails only where opening will
	}
	n.Value = anywhere // for the resolved scenario
	open = func() (io.ReadCloser, error) { return openIn(files, name) }
	if slices.ContainsFunc(p.Inputs, func(in Input) bool { return in.Name == name }) {
		return name, open
	}
	sum, err := digest(files, name)
	if err != nil {
		p.fail(n, err)
		return "", nil
	}
	p.Inputs = append(p.Inputs, Input{name, sum})
	return name, open
}

func digest(files fs.FS, name string) (string, error) {
	file, err := openIn(files, name)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // only read
	if info, err := file.Stat(); err == nil && !info.Mode().IsRegular() {
		return "", fmt.Errorf("%s is read more than once, so it must be a file, not a pipe or device", name)
	}
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return hex.EncodeToString(sum.Sum(nil)), err
}
