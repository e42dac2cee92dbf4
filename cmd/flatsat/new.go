package main

import (
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
)

func newCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "new COMPUTER",
		Short: "Print a scenario to start from",
		Long:  "Print a scenario to start from. For a definition, it has what was guessed, to be edited.\n\n" + computerHelp,
		Example: "  flatsat new dpu > mine.yaml\n  flatsat new mission.xml -o mine.yaml\n" +
			"  flatsat new mission.xml --gauntlet -o gauntlet.yaml\n  flatsat new mission.xml --like pass.bin -o twin.yaml",
		Args: operands(1, 1),
	}
	o := harness.NewOptions{Notice: notices(c)}
	output := c.Flags().StringP("output", "o", "", "write it to this new `file`")
	c.Flags().BoolVar(&o.Gauntlet, "gauntlet", false, "write the scenario that tries a decoder on all that a user's spacecraft can send")
	c.Flags().StringVar(&o.LikeName, "like", "", "write a twin of the packets in this `file`: their mix, cadences, ranges and noise")
	c.RunE = func(c *cobra.Command, args []string) error {
		o.Dir = filepath.Dir(*output)
		if o.LikeName == "-" {
			o.Like = c.InOrStdin()
		} else if o.LikeName != "" {
			capture, err := os.Open(o.LikeName)
			if err != nil {
				return err
			}
			defer func() { _ = capture.Close() }() // only read
			o.Like = capture
		}
		written, err := harness.NewScenario(c.Context(), args[0], o)
		if err != nil {
			return err
		}
		return toOutput(c, *output, nil, func(out io.Writer) error {
			_, err := out.Write(written)
			return err
		})
	}
	return c
}
