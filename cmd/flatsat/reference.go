package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
)

func dictCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "dict COMPUTER [TOPIC...]",
		Short: "Print a computer's signals, settings, commands and records",
		Long: "Print a computer's dictionary, with where each entry comes from.\n" +
			"A TOPIC is a record, a command, or one of: " + strings.Join(report.Sections, ", ") + ".",
		Example: "  flatsat dict dpu signals\n  flatsat dict dpu hilt_high_res\n  flatsat dict dpu --format json",
		Args:    operands(1, -1),
	}
	format := c.Flags().String("format", "table", "table or json")
	c.RunE = func(c *cobra.Command, args []string) error {
		kind, err := harness.Computer(args[0])
		if err != nil {
			return err
		}
		return report.Dictionary(c.OutOrStdout(), kind.Dictionary, *format, args[1:]...)
	}
	return c
}

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the computers and the bundled scenarios", Args: operands(0, 0),
		RunE: func(c *cobra.Command, _ []string) error { return report.List(c.OutOrStdout()) },
	}
}

func newCommand() *cobra.Command {
	c := &cobra.Command{Use: "new COMPUTER", Short: "Print a scenario to start from", Example: "  flatsat new dpu > mine.yaml", Args: operands(1, 1)}
	output := c.Flags().StringP("output", "o", "", "write it to this new `file`")
	c.RunE = func(c *cobra.Command, args []string) error {
		template, err := harness.Template(args[0])
		if err != nil {
			return err
		}
		return toOutput(c, *output, nil, func(out io.Writer) error {
			_, err := out.Write(template)
			return err
		})
	}
	return c
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: operands(0, 0),
		RunE: func(c *cobra.Command, _ []string) error { return printLine(c, "flatsat "+harness.Version()) },
	}
}
