package main

import (
	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the computers and the bundled scenarios", Args: operands(0, 0),
		RunE: func(c *cobra.Command, _ []string) error { return report.List(c.OutOrStdout()) },
	}
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: operands(0, 0),
		RunE: func(c *cobra.Command, _ []string) error { return printLine(c, "flatsat "+harness.Version()) },
	}
}
