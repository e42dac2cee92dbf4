package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/view"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

func plotCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "plot COMPUTER FILE|- [RECORD.FIELD]...",
		Short: "Draw fields of a downlink, as PNG or SVG",
		Long: "Draw fields of a downlink or a flight recording, as PNG or SVG. RECORD.FIELD[N] is one element of\n" +
			"an array, from 0. With no field, draw the computer's science as a report does.",
		Example: "  flatsat plot dpu out/packets.bin hilt_high_res.ssd1 --log -o hilt.png\n" +
			"  flatsat plot fds symbols.f32 mag.x mag.y mag.z 'pws.sums[10]' -o voyager.svg\n  flatsat plot fos y0k4510dt.d0h.fit",
		Args: operands(2, -1),
	}
	o, flags := view.PlotOptions{Notice: notices(c)}, c.Flags()
	output := flags.StringP("output", "o", "plot.png", "write the plot to this `file`")
	flags.StringVar(&o.Format, "format", "", "png or svg (default: by the file's name)")
	flags.StringVar(&o.Against, "against", "", "draw against `X`: time, offset, element, or another array of the record (default: what suits the field)")
	flags.BoolVar(&o.Log, "log", false, "use a logarithmic scale")
	flags.IntVar(&o.Width, "width", 0, "the width in `pixels` of an SVG; a PNG has twice as many (default 960)")
	flags.IntVar(&o.Height, "height", 0, "the height of each panel, in the same `pixels` (default 210)")
	flags.StringVar(&o.Decode.Stream, "stream", "", "the input is the stream `NAME` (default: find out)")
	formFlag(c, &o.Decode)
	flags.BoolVar(&o.Decode.Raw, "raw", false, "draw the codes as sent, not their values")
	flags.StringArrayVar(&o.Decode.Set, "set", nil, "give a setting that the scenario changed, as `NAME=VALUE` (repeatable)")
	flags.StringVar(&o.Decode.Kernel, "sclk", "", "turn clock counts into UTC with this SPICE `kernel`")
	from := flags.String("from", "", "leave out the records before this `TIME`, in UTC or by the spacecraft's clock")
	to := flags.String("to", "", "leave out the records after this `TIME`")
	flags.Func("near", "about when the data was sent, as a `DATE`: it chooses the clock's partition", func(s string) (err error) {
		o.Decode.Near, err = text.UTC(s)
		return err
	})
	c.RunE = func(c *cobra.Command, args []string) error {
		kind, err := findComputer(c, args[0])
		if err != nil {
			return err
		}
		var errs [2]error
		o.From, errs[0] = parseTime("--from", *from, kind, o.Decode)
		o.To, errs[1] = parseTime("--to", *to, kind, o.Decode)
		if err := errors.Join(errs[:]...); err != nil {
			return err
		}
		o.Fields = args[2:]
		if o.Format == "" {
			o.Format = strings.ToLower(strings.TrimPrefix(filepath.Ext(*output), "."))
			if o.Format != "png" && o.Format != "svg" {
				return fmt.Errorf("%s ends in neither .png nor .svg: give --format", *output)
			}
		}
		return drawPlot(c, kind, args[1], *output, o)
	}
	return c
}

// parseTime returns the zero time for a flag that was not given.
func parseTime(flag, s string, kind sim.Kind, o harness.DecodeOptions) (t time.Time, err error) {
	if text.IsClock(s) && o.Kernel != "" {
		return t, fmt.Errorf("%s: a spacecraft clock stands for its nominal time, so with --sclk write the time in UTC", flag)
	}
	if s == "" {
		return t, nil
	}
	if t, err = kind.Dictionary.Clock.UTC(s, o.Near); err != nil {
		err = fmt.Errorf("%s: %w", flag, err)
	}
	return t, err
}

func drawPlot(c *cobra.Command, kind sim.Kind, input, output string, o view.PlotOptions) error {
	in := c.InOrStdin()
	if input != "-" {
		file, err := os.Open(input)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // only read
		in = file
		o.Decode.Beside = harness.Beside(input)
	}
	named := nameInput(c, &o.Decode, input)
	write := func(w io.Writer) error { return named(view.Plot(c.Context(), kind, in, w, o)) }
	var err error
	if output == "-" {
		err = write(c.OutOrStdout())
	} else {
		err = view.CheckReplaceable(output)
		if err == nil {
			err = harness.WriteFile(output, write)
		}
	}
	if errors.Is(err, view.ErrNothingToPlot) {
		c.PrintErrln("flatsat:", report.Plain(err.Error()))
		return errFailed
	}
	if err == nil && output != "-" {
		c.PrintErrln("wrote", report.Plain(output))
	}
	return err
}
