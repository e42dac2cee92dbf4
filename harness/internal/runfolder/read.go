package runfolder

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/bounded"
	"github.com/flatsat-sim/flatsat/harness/internal/staging"
)

// Lists reports whether a manifest lists a file.
func Lists(m *Manifest, name string) bool {
	return slices.ContainsFunc(m.Files, func(f File) bool { return f.Name == name })
}

// Altered returns a finding for each file that is not as the manifest says.
func Altered(m *Manifest, dir string) (findings []*compare.Finding) {
	for _, want := range m.Files {
		size, sum, err := DigestFile(filepath.Join(dir, want.Name))
		switch {
		case errors.Is(err, fs.ErrNotExist):
			err = fmt.Errorf("%s is missing", want.Name)
		case err != nil:
		case size != want.Size:
			err = fmt.Errorf("%s has %d bytes, and the manifest says %d", want.Name, size, want.Size)
		case sum != want.SHA256:
			err = fmt.Errorf("%s does not have the SHA-256 that the manifest gives", want.Name)
		default:
			continue
		}
		findings = append(findings, &compare.Finding{
			Kind: compare.Altered, Stream: compare.FileCheck, Count: 1, Cause: "file changed", Detail: err.Error(), Offset: -1, Element: -1, Bit: -1, StreamBit: -1,
		})
	}
	return findings
}

// DigestFile returns a file's size and SHA-256.
func DigestFile(path string) (size int64, digest string, err error) {
	file, err := bounded.Open(path)
	if err != nil {
		return 0, "", err
	}
	sum := sha256.New()
	size, err = io.Copy(sum, file)
	return size, hex.EncodeToString(sum.Sum(nil)), errors.Join(err, file.Close())
}

// EachLine returns a reader of a log, which holds one JSON object a line.
func EachLine[T any](take func(T)) func(io.Reader) error {
	return func(r io.Reader) error {
		number := 0
		for text, err := range bounded.Lines(r) {
			var line T
			number++
			if err != nil {
				return err
			}
			if len(bytes.TrimSpace(text)) == 0 {
				continue
			}
			if err := json.Unmarshal(text, &line); err != nil {
				return fmt.Errorf("line %d: %w", number, err)
			}
			take(line)
		}
		return nil
	}
}

// CheckNotOfARun refuses a file that belongs to the run folder in which it lies.
func CheckNotOfARun(path string) error {
	dir := filepath.Dir(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		dir = filepath.Dir(resolved)
	}
	m, err := readManifest(filepath.Join(dir, ManifestName))
	if errors.Is(err, fs.ErrNotExist) {
		m, err = unfinishedRun(dir)
	}
	if err == nil && slices.ContainsFunc(m.Files, func(f File) bool { return staging.SameFile(filepath.Join(dir, f.Name), path) }) {
		return fmt.Errorf("%s is part of the run in %s, so it is left alone; choose another name", path, dir)
	}
	return nil
}
