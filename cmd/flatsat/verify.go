package main

import (
	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
)

func verifyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "verify [SCENARIO...]",
		Short: "Compare a decoder's records with the truth, and judge the expectations",
		Long: "Run each scenario, decode its downlink, compare every field of every record with the truth,\n" +
			"and judge its expectations. With no scenario, verify every bundled one.",
	}
	overrides, o := overrideFlags(c), harness.VerifyOptions{Notice: notices(c)}
	c.Flags().StringSliceVar(&o.Streams, "stream", nil, "verify the stream `NAME` (repeatable; default: all)")
	verbose := c.Flags().BoolP("verbose", "v", false, "count the records of each type")
	c.RunE = func(c *cobra.Command, args []string) (failure error) {
		all, err := load(c, args, overrides)
		if err != nil {
			return err
		}
		for _, s := range all {
			result, err := harness.Verify(c.Context(), s, o)
			if err != nil {
				return err
			}
			if err := report.Verification(c.OutOrStdout(), result, *verbose); err != nil {
				return err
			}
			if !result.Passed() {
				failure = errFailed
			}
		}
		return failure
	}
	return c
}
