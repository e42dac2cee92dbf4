package runfolder

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/bounded"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A run's truth is written twice: as values for people and their programs, and as codes, from which it is read back.
// Format 1 has only the values.

// TruthFile returns the name of the file from which a folder's truth is read.
func TruthFile(m *Manifest) string {
	if m.Format == 1 {
		return TruthName
	}
	return CodesName
}

// AppendTruth appends a record as the file that a folder's truth is read from has it. The stream is "" where it goes without saying.
func AppendTruth(dst []byte, m *Manifest, r *sim.Record, stream string) []byte {
	if m.Format == 1 {
		return r.AppendJSON(dst, sim.JSONOptions{Stream: stream})
	}
	return r.AppendExact(dst, stream)
}

// truthWriter writes both forms.
type truthWriter struct {
	values, codes io.Writer
	line          []byte
}

func newTruthWriter(f *folder) *truthWriter {
	return &truthWriter{values: f.file(TruthName), codes: f.file(CodesName)}
}

func (w *truthWriter) write(r *sim.Record, stream string) error {
	w.line = r.AppendJSON(w.line[:0], sim.JSONOptions{Stream: stream})
	if _, err := w.values.Write(w.line); err != nil {
		return err
	}
	w.line = r.AppendExact(w.line[:0], stream)
	_, err := w.codes.Write(w.line)
	return err
}

// ReadTruth adds one stream's records from a folder's [TruthFile].
func ReadTruth(r io.Reader, m *Manifest, truth *compare.Truth) error {
	if m.Format == 1 {
		return truth.ReadJSON(r, m.Streams[0])
	}
	reader := sim.NewExactReader(truth.Dictionary)
	number := 0
	for line, err := range bounded.Lines(r) {
		if err != nil {
			return err
		}
		number++
		record, stream, err := reader.Parse(line)
		if err == nil && record.Type == dict.Problem {
			err = errors.New("a truth has no problem records")
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
		if cmp.Or(stream, m.Streams[0]) != truth.Stream {
			continue
		}
		if err := truth.Truth(truth.Stream, record); err != nil {
			return err
		}
	}
	return nil
}

// maxDictionary is in bytes. A longer one is taken as cut short.
const maxDictionary = 128 << 20

// ReadDictionary returns the dictionary that a folder was written with. Format 1 holds none, and gets the computer's.
func ReadDictionary(dir string, m *Manifest, computers *dict.Dictionary) (*dict.Dictionary, error) {
	if m.Format == 1 {
		return computers, nil
	}
	path := filepath.Join(dir, DictionaryName)
	if !Lists(m, DictionaryName) {
		return nil, fmt.Errorf("%s is not in the manifest, and a folder of format %d needs it", path, m.Format)
	}
	file, err := bounded.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	d, err := dict.Load(io.LimitReader(file, maxDictionary))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}
