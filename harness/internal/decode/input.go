package decode

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/downlink"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// FormBinary is the form of a stream as a run writes it. Naming it also skips the look at whose telemetry the input is.
const FormBinary = string(downlink.Binary)

// openInput is the one place where a user's downlink is opened. The configuration has been resolved.
func (o Options) openInput(computers catalogue.Catalogue, kind sim.Kind, config sim.DecoderConfig, in io.Reader) (*downlink.Input, error) {
	form, err := downlink.ParseForm(o.Form)
	if err != nil {
		return nil, err
	}
	if file, ok := in.(*os.File); ok {
		if err := RefuseFolder(file); err != nil {
			return nil, err
		}
	}
	if isOversizedFITS(in) {
		return nil, fits.ErrTooLarge
	}
	return downlink.Open(in, downlink.Options{Kind: kind, Computers: computers.Kinds(), Config: config, Form: form, Path: o.Path, Notice: o.Notice})
}

// isOversizedFITS looks only at a file's opening, and for a byte past the limit.
func isOversizedFITS(in io.Reader) bool {
	if file, ok := in.(*os.File); ok {
		if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
			return false
		}
	}
	file, ok := in.(io.ReaderAt)
	if !ok {
		return false
	}
	opening := make([]byte, len(fits.Magic))
	if _, err := file.ReadAt(opening, 0); err != nil || string(opening) != fits.Magic {
		return false
	}
	n, _ := file.ReadAt(opening[:1], fits.MaxSize) // the end of the file is the usual answer
	return n == 1
}

// RefuseFolder says, if a file is a folder, which of its files could be decoded.
func RefuseFolder(file *os.File) error {
	if info, _ := file.Stat(); info == nil || !info.IsDir() { // reading it tells what else is wrong
		return nil
	}
	dir := file.Name()
	m, err := runfolder.ReadManifest(dir)
	if err != nil {
		return fmt.Errorf("%s is a folder: name a downlink's file in it", dir)
	}
	var commands []string
	for _, stream := range m.Streams {
		if runfolder.Lists(m, stream+".bin") {
			commands = append(commands, fmt.Sprintf("flatsat decode %s %s", downlink.Quote(runfolder.Computer(dir, m)), downlink.Quote(filepath.Join(dir, stream+".bin"))))
		}
	}
	commands = append(commands, "flatsat report "+downlink.Quote(dir))
	return fmt.Errorf("%s is a folder that holds a run of %s, and not a downlink; try: %s", dir, m.Computer, strings.Join(commands, ", or "))
}

// besideOrGzipped also finds the gzipped form of a file that lies beside the input.
func besideOrGzipped(beside func(suffix string) ([]byte, error)) func(suffix string) ([]byte, error) {
	if beside == nil {
		return nil
	}
	return func(suffix string) ([]byte, error) {
		file, err := beside(suffix)
		if errors.Is(err, fs.ErrNotExist) {
			if zipped, zippedErr := beside(suffix + ".gz"); !errors.Is(zippedErr, fs.ErrNotExist) {
				file = zipped
				err = zippedErr
			}
		}
		if err != nil {
			return nil, err
		}
		if file, err = downlink.Gunzip(file, scenario.MaxInputSize); err != nil {
			return nil, fmt.Errorf("the %s file beside it: %w", suffix, err)
		}
		return file, nil
	}
}

// Beside returns the [sim.DecoderConfig.Beside] of an input file.
func Beside(input string) func(suffix string) ([]byte, error) {
	dir := filepath.Dir(input)
	name := filepath.Base(input)
	return func(suffix string) ([]byte, error) {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		found := ""
		stem := name
		for more := true; more && found == ""; more = strings.Contains(stem, ".") {
			stem = strings.TrimSuffix(stem, filepath.Ext(stem))
			for _, e := range entries {
				if e.Name() == stem+suffix || found == "" && strings.EqualFold(e.Name(), stem+suffix) {
					found = e.Name()
				}
			}
		}
		if found == "" {
			return nil, fmt.Errorf("%s: %w", filepath.Join(dir, stem+suffix), fs.ErrNotExist)
		}
		path := filepath.Join(dir, found)
		if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > scenario.MaxInputSize) {
			return nil, fmt.Errorf("%s is no plain file of up to %d MiB", path, scenario.MaxInputSize>>20)
		}
		return os.ReadFile(path)
	}
}
