package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/live"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/fits"
	"github.com/flatsat-sim/flatsat/sim/text"
)

type decodeFlags struct {
	harness.DecodeOptions
	frames, rawBytes, output string
}

func decodeCommand(computer func(name string) (sim.Kind, error)) *cobra.Command {
	c := &cobra.Command{
		Use:   "decode COMPUTER FILE|-|LINK",
		Short: "Decode a downlink to records: JSON Lines, CSV or Parquet",
		Long: "Decode a downlink to records, one JSON object a line, or to a table for each record type. A link is decoded live, until Ctrl-C.\n" +
			"A file may be gzipped, hex text, a dump, or have a symbol or a bit in each byte.\n\n" + computerHelp + "\n\n" + linkHelp,
		Example: "  flatsat decode mission.xml pass.bin\n  flatsat decode dpu out/packets.bin --record hilt_high_res\n  flatsat decode cds out/frames.bin -o decoded/\n" +
			"  flatsat decode dpu out/packets.bin --format parquet -o tables\n  flatsat decode fds out/frames.bin --summary\n" +
			"  flatsat decode dpu 'serial:/dev/ttyUSB0?baud=57600' --save-raw pass.bin",
		Args: operands(2, 2),
	}
	o := &decodeFlags{}
	inputFlags(c, &o.DecodeOptions)
	c.Flags().StringSliceVar(&o.Records, "record", nil, "print only records of the type `NAME` (repeatable)")
	c.Flags().BoolVar(&o.Raw, "raw", false, "print the codes as sent, not their values")
	c.Flags().StringVar(&o.Format, "format", "jsonl", "jsonl; csv or parquet, for one --record or into a folder; or none")
	c.Flags().BoolVar(&o.Tally, "summary", false, "print counts, time span, gaps and corrections; records then go only to -o")
	c.Flags().StringVar(&o.frames, "save-frames", "", "write the corrected frames to this `file`")
	c.Flags().StringVar(&o.rawBytes, "save-raw", "", "keep the bytes from a link, less its framing, in this new `file`")
	c.Flags().StringVarP(&o.output, "output", "o", "", "write the records to this `path`; a folder gets "+harness.RecordsName+" or the tables, and any pictures or spectra")
	c.RunE = func(c *cobra.Command, args []string) error {
		kind, err := computer(args[0])
		tell(c, kind.Notices)
		if err != nil {
			return err
		}
		if o.Format, err = harness.DecodeFormat(o.Format); err != nil {
			return err
		}
		if o.output == "-" {
			o.output = ""
		}
		switch {
		case o.namesFolder(kind):
			return o.intoFolder(c, kind, args[1])
		case o.output != "":
		case o.Tally && o.writesTables():
			return errors.New("--summary takes standard output, so say with -o where the tables go")
		case o.Tally:
			o.Format = harness.FormatNone
		case o.Format == harness.FormatParquet && atTerminal(c.OutOrStdout()):
			return errors.New("a Parquet table is not text for a terminal: give a file or a folder with -o")
		}
		return o.run(c, kind, args[1])
	}
	return c
}

// inputFlags adds those that say how a downlink is to be read.
func inputFlags(c *cobra.Command, o *harness.DecodeOptions) {
	c.Flags().StringVar(&o.Stream, "stream", "", "the input is the stream `NAME` (default: find out)")
	formFlag(c, o)
	c.Flags().StringArrayVar(&o.Set, "set", nil, "give a setting that the scenario changed, as `NAME=VALUE` (repeatable)")
	c.Flags().StringVar(&o.Kernel, "sclk", "", "turn clock counts into UTC with this SPICE `kernel`")
	c.Flags().Func("near", "about when the data was sent, as a `DATE`: it chooses the clock's partition", func(s string) (err error) {
		o.Near, err = text.UTC(s)
		return err
	})
}

func formFlag(c *cobra.Command, o *harness.DecodeOptions) {
	c.Flags().StringVar(&o.Form, "input-form", "", "the input holds the stream in this `FORM`: "+strings.Join(harness.InputForms()[1:], ", ")+" (default: find out)")
	_ = c.RegisterFlagCompletionFunc("input-form", cobra.FixedCompletions(harness.InputForms(), cobra.ShellCompDirectiveNoFileComp)) // it has just been added
}

// nameInput makes the options' messages name a downlink, and returns what does so for the errors that are about its content.
func nameInput(c *cobra.Command, o *harness.DecodeOptions, name string) func(error) error {
	o.Path = name
	if name == "-" {
		name = "standard input"
	}
	notice := notices(c)
	o.Notice = func(message string) { notice(name + ": " + message) }
	return func(err error) error {
		if errors.Is(err, sim.ErrNoTelemetry) || errors.Is(err, harness.ErrInputForm) || errors.Is(err, fits.ErrTooLarge) {
			return fmt.Errorf("%s: %w", name, err)
		}
		return err
	}
}

func (o *decodeFlags) writesTables() bool {
	return o.Format == harness.FormatCSV || o.Format == harness.FormatParquet
}

// namesFolder also takes any name for a folder if several tables are wanted, unless it is plainly that of one table.
func (o *decodeFlags) namesFolder(kind sim.Kind) bool {
	several := o.writesTables() && len(o.Records) != 1 && o.output != "" && !strings.EqualFold(filepath.Ext(o.output), "."+o.Format)
	return several || harness.NamesFolder(kind.Dictionary, o.output)
}

func isLink(c *cobra.Command, input string) bool {
	_, err := os.Stat(input)
	return err != nil && linkNames(c).Has(input)
}

func (o *decodeFlags) intoFolder(c *cobra.Command, kind sim.Kind, input string) error {
	dir := o.output
	folder, err := harness.OpenProductFolder(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	if isLink(c, input) { // what comes over it cannot be had again
		folder.Renamed = notices(c)
	}
	var names []string
	o.File = folder.Write
	o.Table = folder.Create
	o.output = ""
	if o.Format == harness.FormatJSONLines {
		names = []string{harness.RecordsName}
		o.output = filepath.Join(dir, harness.RecordsName)
	}
	err = o.run(c, kind, input)
	if err == nil || folder.Renamed != nil {
		err = errors.Join(err, folder.Commit())
	}
	if err != nil {
		return err
	}
	c.PrintErrln(report.Files(dir, append(names, folder.Written()...)))
	return nil
}

func (o *decodeFlags) run(c *cobra.Command, kind sim.Kind, input string) error {
	decode := func() error { return o.fromFile(c, kind, input) }
	if isLink(c, input) {
		decode = func() error { return o.fromLink(c, kind, input) }
	} else if o.rawBytes != "" {
		return errors.New("--save-raw is for a link: a file has its bytes already")
	}
	if o.frames == "" {
		return decode()
	}
	if err := harness.CheckSaveFrames(kind, o.frames, input); err != nil {
		return err
	}
	return harness.WriteFile(o.frames, func(w io.Writer) error {
		o.Frames = w
		return decode()
	})
}

func (o *decodeFlags) decode(ctx context.Context, c *cobra.Command, kind sim.Kind, name string, in io.Reader, out io.Writer) error {
	named := nameInput(c, &o.DecodeOptions, name)
	summary, err := harness.Decode(ctx, kind, in, out, o.DecodeOptions)
	switch {
	case err == nil && o.Tally:
		return report.DecodeTally(c.OutOrStdout(), summary)
	case err == nil:
		c.PrintErrln(report.Decoded(summary))
	}
	return named(err)
}

func (o *decodeFlags) fromFile(c *cobra.Command, kind sim.Kind, path string) error {
	in := c.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // only read
		in = file
		o.Beside = harness.Beside(path)
	}
	// Records on the terminal show the progress themselves.
	if o.output != "" || o.Table != nil || o.Format == harness.FormatNone || !atTerminal(c.OutOrStdout()) {
		bar := newProgress(c.ErrOrStderr(), "decoding")
		defer bar.finish()
		o.Progress = bar.reading(in)
	}
	decode := func(out io.Writer) error { return o.decode(c.Context(), c, kind, path, in, out) }
	if o.output == "" {
		return decode(c.OutOrStdout())
	}
	if err := harness.CheckDecodeOutput(o.output, o.Format); err != nil {
		return err
	}
	return harness.WriteFile(o.output, decode)
}

// fromLink writes its files as the bytes come, since those cannot be had again. Ctrl-C is its usual end.
func (o *decodeFlags) fromLink(c *cobra.Command, kind sim.Kind, name string) (err error) {
	spec, err := linkNames(c).Parse(name)
	// A refusal would lose what comes next.
	o.Stream = cmp.Or(spec.Stream, o.Stream)
	o.Form = cmp.Or(o.Form, harness.FormBinary)
	if err = cmp.Or(err, o.Check(kind), harness.CheckDecodeOutput(o.output, o.Format)); err != nil {
		return err
	}
	info, statErr := os.Stat(o.rawBytes)
	holdsData := statErr == nil && info.Mode().IsRegular() && info.Size() > 0
	isOutput := o.rawBytes != "" && o.rawBytes == o.output
	if holdsData || isOutput {
		return fmt.Errorf("%s is taken, and is left alone; save the raw bytes under another name", o.rawBytes)
	}
	allowToFinish(c.Context(), linkPatience)
	if o.output != "" || o.Table != nil || o.frames != "" {
		allowToFinish(c.Context(), keepPatience)
	}
	in, err := live.ReceiveFrom(c.Context(), kind.Dictionary, spec, notices(c))
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }() // only read
	out := c.OutOrStdout()
	for _, f := range []struct {
		path string
		to   *io.Writer
	}{{o.rawBytes, &in.Keep}, {o.output, &out}} {
		if f.path != "" {
			file, createErr := os.Create(f.path)
			if createErr != nil {
				return createErr
			}
			defer func() { err = errors.Join(err, file.Close()) }()
			*f.to = file
		}
	}
	c.PrintErrln("decoding", report.Link(in.Spec), "until Ctrl-C")
	return o.decode(context.WithoutCancel(c.Context()), c, kind, in.Spec.String(), in, out)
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
