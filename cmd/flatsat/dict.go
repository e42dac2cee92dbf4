package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/export"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

var dictFormats = []string{"table", "json", "xtce", "ccsdspy", "cosmos"}

func dictCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "dict COMPUTER [TOPIC...]",
		Short: "Print a computer's signals, settings, commands and records",
		Long: "Print a computer's dictionary, with where each entry comes from, or export it to another tool.\n" +
			"A TOPIC is a record, a command, or one of: " + strings.Join(report.Sections, ", ") + ".\n" +
			"Names after records, commands, signals or settings print only those.\n\n" + computerHelp,
		Example: "  flatsat dict dpu signals\n  flatsat dict dpu records hilt_high_res\n  flatsat dict dpu --format xtce > dpu.xml\n  flatsat dict dpu --format ccsdspy -o definitions",
		Args:    operands(1, -1),
	}
	format := c.Flags().String("format", "table", "table, json or xtce; for CCSDS packets, also ccsdspy or cosmos")
	dir := c.Flags().StringP("output", "o", "", "with ccsdspy, write a file for each packet to this `folder`")
	c.RunE = func(c *cobra.Command, args []string) error {
		kind, err := findComputer(c, args[0])
		if err != nil {
			return err
		}
		i, err := text.Match("format", *format, dictFormats)
		d := kind.Dictionary
		topics := args[1:]
		out := c.OutOrStdout()
		switch format := dictFormats[max(i, 0)]; {
		case err != nil:
			return err
		case format == "ccsdspy":
			return ccsdspyDefinitions(c, d, topics, *dir)
		case *dir != "":
			return errors.New("-o is for --format ccsdspy; the other forms are one file, which goes to standard output")
		case format == "table" || format == "json":
			return report.Dictionary(out, d, format, topics...)
		case len(topics) > 0:
			return fmt.Errorf("the %s form is always whole: leave out %q, or use --format table", format, topics[0])
		case format == "cosmos":
			return export.COSMOS(out, d)
		}
		limits, err := export.XTCE(out, d)
		if err == nil {
			notices(c)(fmt.Sprintf("the file's header lists %s that XTCE cannot express", report.Count(int64(len(limits)), "thing")))
		}
		return err
	}
	return c
}

// expressiblePackets lists the records that CCSDSPy can describe, and tells of the others. It is an error if there are none.
func expressiblePackets(c *cobra.Command, d *dict.Dictionary) (records []string, err error) {
	candidates := d.Records
	if d.FieldSignals && len(candidates) > 1 {
		candidates = candidates[:len(candidates)-1] // the last is that of packets which have no definition
	}
	var refusals []error
	for _, r := range candidates {
		if err := export.CCSDSPy(io.Discard, d, r.Name); err != nil {
			refusals = append(refusals, err)
		} else {
			records = append(records, r.Name)
		}
	}
	if len(records) == 0 && len(refusals) > 0 {
		return nil, refusals[0]
	}
	for _, refusal := range refusals {
		notices(c)(refusal.Error() + "; it is left out")
	}
	return records, nil
}

func ccsdspyDefinitions(c *cobra.Command, d *dict.Dictionary, records []string, dir string) error {
	if len(records) > 0 && strings.EqualFold(records[0], "records") {
		records = records[1:]
	}
	switch {
	case dir == "" && len(records) > 1:
		return errors.New("a CCSDSPy file defines one packet: name one record, or give a folder with -o")
	case dir == "" && len(records) == 1:
		return export.CCSDSPy(c.OutOrStdout(), d, records[0])
	case dir == "":
		err := export.CCSDSPy(c.OutOrStdout(), d, d.Main)
		if err == nil {
			notices(c)("a CCSDSPy file defines one packet, and this is " + d.Main + "; name another record, or write them all with -o FOLDER")
		}
		return err
	case len(records) == 0:
		var err error
		if records, err = expressiblePackets(c, d); err != nil {
			return err
		}
	}
	for _, name := range records {
		if err := export.CCSDSPy(io.Discard, d, name); err != nil {
			return err
		}
	}
	folder, err := harness.OpenProductFolder(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	for _, name := range records {
		var file bytes.Buffer
		r, _ := d.Record(name)             // it has been checked
		_ = export.CCSDSPy(&file, d, name) // likewise
		if err := folder.Write(d.FileName(r)+".csv", file.Bytes()); err != nil {
			return err
		}
	}
	c.PrintErrln(report.Files(dir, folder.Written()))
	return nil
}
