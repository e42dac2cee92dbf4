package harness

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/downlink"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// InputForms lists the values of [DecodeOptions.Form].
func InputForms() []string { return downlink.Forms() }

// FormBinary is the form of a stream as a run writes it. Naming it also skips the look at whose telemetry the input is.
const FormBinary = string(downlink.Binary)

// ErrInputForm matches the error for a downlink that breaks the rules of its form, as a wrong hex digit or a damaged gzip file does.
var ErrInputForm = downlink.ErrForm

// openInput is the one place where a user's downlink is opened. The configuration has been resolved.
func (o DecodeOptions) openInput(kind sim.Kind, config sim.DecoderConfig, in io.Reader) (*downlink.Input, error) {
	form, err := downlink.ParseForm(o.Form)
	if err != nil {
		return nil, err
	}
	if file, ok := in.(*os.File); ok {
		if err := refuseFolder(file); err != nil {
			return nil, err
		}
	}
	if isOversizedFITS(in) {
		return nil, fits.ErrTooLarge
	}
	return downlink.Open(in, downlink.Options{Kind: kind, Computers: registry, Config: config, Form: form, Path: o.Path, Notice: o.Notice})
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

// refuseFolder says, if a file is a folder, which of its files could be decoded.
func refuseFolder(file *os.File) error {
	if info, _ := file.Stat(); info == nil || !info.IsDir() { // reading it tells what else is wrong
		return nil
	}
	dir := file.Name()
	m, err := ReadManifest(dir)
	if err != nil {
		return fmt.Errorf("%s is a folder: name a downlink's file in it", dir)
	}
	var commands []string
	for _, stream := range m.Streams {
		if m.has(stream + ".bin") {
			commands = append(commands, fmt.Sprintf("flatsat decode %s %s", m.Computer, downlink.Quote(filepath.Join(dir, stream+".bin"))))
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
				file, err = zipped, zippedErr
			}
		}
		if err != nil {
			return nil, err
		} else if file, err = downlink.Gunzip(file, scenario.MaxInputSize); err != nil {
			return nil, fmt.Errorf("the %s file beside it: %w", suffix, err)
		}
		return file, nil
	}
}
