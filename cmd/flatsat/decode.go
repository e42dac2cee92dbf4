package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// recordMarks open the files that decode writes.
var recordMarks = []string{`{"record":"`}

func decodeCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "decode COMPUTER FILE|-",
		Short:   "Decode a downlink to records, one JSON object a line",
		Example: "  flatsat decode dpu out/packets.bin --record hilt_high_res",
		Args:    operands(2, 2),
	}
	var o harness.DecodeOptions
	c.Flags().StringVar(&o.Stream, "stream", "", "the input is the stream `NAME` (default: find out)")
	c.Flags().StringSliceVar(&o.Records, "record", nil, "print only records of the type `NAME` (repeatable)")
	c.Flags().BoolVar(&o.Raw, "raw", false, "print the codes as sent, not their values")
	c.Flags().StringVar(&o.Format, "format", "jsonl", "jsonl, or none to print only the summary")
	c.Flags().StringArrayVar(&o.Set, "set", nil, "give a setting that the scenario changed, as `NAME=VALUE` (repeatable)")
	c.Flags().StringVar(&o.Kernel, "sclk", "", "turn clock counts into UTC with this SPICE `kernel`")
	c.Flags().Func("near", "about when the data was sent, as a `DATE`: it chooses the clock's partition", func(s string) (err error) {
		o.Near, err = text.UTC(s)
		return err
	})
	frames := c.Flags().String("save-frames", "", "write the corrected frames to this `file`")
	output := c.Flags().StringP("output", "o", "", "write the records to this `file`")
	c.RunE = func(c *cobra.Command, args []string) error {
		kind, err := harness.Computer(args[0])
		if err != nil {
			return err
		}
		in, name := c.InOrStdin(), "standard input"
		if args[1] != "-" {
			file, err := os.Open(args[1])
			if err != nil {
				return err
			}
			defer func() { _ = file.Close() }() // only read
			in, name = file, args[1]
		}
		decode := func(out io.Writer) error {
			summary, err := harness.Decode(c.Context(), kind, in, out, o)
			if errors.Is(err, sim.ErrNoTelemetry) {
				return fmt.Errorf("%s: %w", name, err)
			} else if err == nil {
				c.PrintErrln(report.Decoded(summary))
			}
			return err
		}
		if *frames == "" {
			return toOutput(c, *output, recordMarks, decode)
		}
		if err := harness.CheckSaveFrames(kind, *frames, args[1]); err != nil {
			return err
		}
		return harness.WriteFile(*frames, func(w io.Writer) error {
			o.Frames = w
			return toOutput(c, *output, recordMarks, decode)
		})
	}
	return c
}

// toOutput writes to standard output, or to a file that is new or opens with one of marks.
func toOutput(c *cobra.Command, path string, marks []string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(c.OutOrStdout())
	}
	if err := harness.CheckReplaceable(path, marks...); err != nil {
		return err
	}
	return harness.WriteFile(path, write)
}
