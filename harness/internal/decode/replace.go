package decode

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/output"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/staging"
	"github.com/flatsat-sim/flatsat/harness/internal/table"
	"github.com/flatsat-sim/flatsat/sim"
)

// CheckOutput refuses a path that holds a file, unless it is empty or a decode wrote it in that format.
func CheckOutput(path, format string) error {
	switch format {
	case FormatCSV:
		return output.CheckReplaceable(path, table.CSVMark)
	case FormatParquet:
		if refusal := output.CheckReplaceable(path); refusal != nil && !endsAsOurParquet(path) {
			return refusal
		}
		return nil
	}
	if err := runfolder.CheckNotOfARun(path); err != nil {
		return err
	}
	if refusal := output.CheckReplaceable(path); refusal != nil && !opensAsOurRecords(path) {
		return refusal
	}
	return nil
}

// opensAsOurRecords looks for the keys with which a record of any dictionary opens, in their order.
func opensAsOurRecords(path string) bool {
	const longestOpening = 4 << 10
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // only read
	head, err := io.ReadAll(io.LimitReader(file, longestOpening))
	opening := regexp.MustCompile(`^\{"record":"([^"\\]|\\.)+",("time":"[^"]+",)?"offset":-?\d+[,}]`)
	return err == nil && opening.Match(head)
}

// endsAsOurParquet looks in the footer, since every Parquet file opens alike.
func endsAsOurParquet(path string) bool {
	const tail = 1 << 20
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // only read
	size, seekErr := file.Seek(0, io.SeekEnd)
	footer, err := io.ReadAll(io.NewSectionReader(file, max(size-tail, 0), tail))
	return errors.Join(seekErr, err) == nil && bytes.HasSuffix(footer, []byte("PAR1")) && bytes.Contains(footer, []byte(table.ParquetMark))
}

// CheckSaveFrames refuses to save frames over the input, or over a file that is not that computer's telemetry.
func CheckSaveFrames(kind sim.Kind, path, input string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return runfolder.CheckNotOfARun(path) // writing will tell of any other trouble
	}
	if staging.SameFile(input, path) {
		return fmt.Errorf("%s is the input, so it is left alone; save the frames under another name", path)
	}
	if err := runfolder.CheckNotOfARun(path); err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read
	var saved bytes.Buffer
	head, err := io.ReadAll(io.LimitReader(file, 64<<10))
	_, _ = Decode(context.Background(), catalogue.Catalogue{}, kind, bytes.NewReader(head), io.Discard, Options{Format: "none", Frames: &saved}) // judged by what it saves
	if err == nil && (saved.Len() == 0 || !bytes.HasPrefix(head, saved.Bytes())) {
		return fmt.Errorf("%s exists and does not hold saved frames, so it is left alone; move it, or choose another name", path)
	}
	return err
}
