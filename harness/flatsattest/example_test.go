package flatsattest_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/flatsattest"
	"github.com/flatsat-sim/flatsat/harness/program"
)

// statusCounters prints, as CSV, the sequence counter of each status packet in an undamaged SAMPEX downlink.
func statusCounters(downlink io.Reader, records io.Writer) error {
	const statusAPID = 39
	if _, err := fmt.Fprintln(records, "record,sequence"); err != nil {
		return err
	}
	for {
		var header struct{ ID, Sequence, Length uint16 }
		err := binary.Read(downlink, binary.BigEndian, &header)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			_, err = io.CopyN(io.Discard, downlink, int64(header.Length)+1)
		}
		if err == nil && header.ID&0x7FF == statusAPID {
			_, err = fmt.Fprintf(records, "status,%d\n", header.Sequence&0x3FFF)
		}
		if err != nil {
			return err
		}
	}
}

func TestStatusCounters(t *testing.T) {
	flatsattest.Verify(t, "sampex-replay", harness.Decoder{Program: program.Func(statusCounters), Require: []string{"status"}})
}

func ExampleVerify() {
	// In a _test.go file, this is func TestMyDecoder(t *testing.T).
	_ = func(t *testing.T) {
		flatsattest.Verify(t, "sampex-replay", harness.Decoder{Program: program.Func(statusCounters)})
		flatsattest.Verify(t, "testdata/run1", harness.Decoder{Program: program.Command("python3 mine.py {}")})
	}
}
