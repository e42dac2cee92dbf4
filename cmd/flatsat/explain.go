package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim/text"
)

func explainCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "explain COMPUTER FILE",
		Short: "Print the packet or frame at an offset, field by field",
		Long: "Print the packet or frame that holds a byte of a downlink, field by field: its bits, its raw and\n" +
			"converted value, and where the layout comes from. A damaged one is read as it stands.",
		Example: "  flatsat explain dpu out/packets.bin --offset 11340\n  flatsat explain fds out/symbols.bin --offset 0x3C000 --all",
		Args:    operands(2, 2),
	}
	var o harness.DecodeOptions
	var offset int64
	inputFlags(c, &o)
	c.Flags().Func("offset", "explain the byte `N`, counted from 0; 0x opens hexadecimal (default 0)", func(s string) (err error) {
		offset, err = text.Integer(s)
		return err
	})
	all := c.Flags().Bool("all", false, "show every element of an array, and every record that starts there")
	c.RunE = func(c *cobra.Command, args []string) error {
		kind, err := findComputer(c, args[0])
		if err != nil {
			return err
		}
		info, err := os.Stat(args[1])
		isDevice := err == nil && !info.Mode().IsRegular() && !info.IsDir()
		if args[1] == "-" || isDevice || isLink(c, args[1]) {
			return fmt.Errorf("%s is no plain file, and explain looks back and forth in its input; save the bytes first", args[1])
		}
		if err != nil {
			return err
		}
		file, err := os.Open(args[1])
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // only read
		bar := newProgress(c.ErrOrStderr(), "decoding")
		nameInput(c, &o, args[1]) // all of its errors are named below
		o.Beside, o.Progress = harness.Beside(args[1]), bar.reading(file)
		explanation, err := harness.Explain(c.Context(), kind, file, info.Size(), offset, o)
		bar.finish()
		if info.IsDir() {
			return err
		}
		if err != nil {
			return fmt.Errorf("%s: %w", args[1], err)
		}
		return report.Explanation(c.OutOrStdout(), explanation, *all)
	}
	return c
}
