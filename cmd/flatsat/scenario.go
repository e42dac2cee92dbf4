package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// overrideFlags adds the flags of every command that takes a scenario.
func overrideFlags(c *cobra.Command) *scenario.Overrides {
	o := &scenario.Overrides{}
	c.Flags().Func("seed", "use the seed `N` in place of the scenario's", func(s string) error {
		seed, err := scenario.ParseSeed(s)
		o.Seed = &seed
		return err
	})
	c.Flags().Func("duration", "run for `D`, such as 90s, 1h30m or 2d, in place of the scenario's duration", func(s string) (err error) {
		o.Duration, err = text.Duration(s)
		if err == nil && o.Duration == 0 {
			return errors.New("a run must last longer than 0")
		}
		return err
	})
	c.Flags().StringArrayVar(&o.Set, "set", nil, "give a param, or else a setting, as `NAME=VALUE` (repeatable)")
	return o
}

// load reads the named scenarios, or else all the bundled ones, and prints their notices.
func load(c *cobra.Command, names []string, o *scenario.Overrides) (all []*scenario.Scenario, err error) {
	read := harness.Load
	if len(names) == 0 {
		names = scenarios.Names()
		read = harness.LoadBundled
	}
	for _, name := range names {
		if err := c.Context().Err(); err != nil {
			return nil, err
		}
		s, mistake := read(name, *o)
		err = errors.Join(err, mistake)
		if mistake == nil {
			all = append(all, s)
			tell(c, s.Notices)
		}
	}
	return all, err
}

func runCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "run SCENARIO",
		Short:   "Write a scenario's downlink, its truth and a manifest",
		Example: "  flatsat run sampex-orbit -o out\n  flatsat run mine.yaml --duration 1d --stream frames --no-truth",
		Args:    operands(1, 1),
	}
	overrides := overrideFlags(c)
	o := harness.RunOptions{Notice: notices(c)}
	dir := c.Flags().StringP("output", "o", "out", "the run `folder`; an earlier run in it is replaced, or moved aside if it was live")
	c.Flags().StringSliceVar(&o.Streams, "stream", nil, "write the stream `NAME` (repeatable; default: the computer's own)")
	c.Flags().BoolVar(&o.NoTruth, "no-truth", false, "leave out truth.jsonl")
	c.Flags().BoolVar(&o.Pcap, "pcap", false, "also write each stream as STREAM.pcap in the folder, for Wireshark")
	c.RunE = func(c *cobra.Command, args []string) error {
		all, err := load(c, args, overrides)
		if err != nil {
			return err
		}
		bar := newProgress(c.ErrOrStderr(), "running")
		manifest, err := harness.Run(bar.simulating(c.Context()), all[0], *dir, o)
		bar.finish()
		if err == nil {
			c.PrintErrln(report.Ran(all[0], *dir, manifest))
		}
		return err
	}
	return c
}

func checkCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "check SCENARIO...",
		Short:   "Check scenarios, definitions and spacecraft files, with their tables and scripts",
		Example: "  flatsat check mine.yaml\n  flatsat check mission.xml",
		Args:    operands(1, -1),
	}
	overrides := overrideFlags(c)
	c.RunE = func(c *cobra.Command, args []string) (err error) {
		for _, name := range args {
			if stopped := c.Context().Err(); stopped != nil {
				return stopped
			}
			err = errors.Join(err, check(c, name, *overrides))
		}
		return err
	}
	return c
}

func check(c *cobra.Command, name string, o scenario.Overrides) error {
	s, err := harness.Load(name, o)
	describe := report.Checked
	isSpacecraft := errors.Is(err, scenario.ErrSpacecraft)
	if isSpacecraft {
		s, err = harness.LoadSpacecraft(name, o)
		describe = report.CheckedSpacecraft
	}
	if err != nil {
		return err
	}
	tell(c, s.Notices)
	warn := func(message string) { c.PrintErrln(report.Plain("warning: " + s.Name + ": " + message)) }
	sendsNothing := len(s.Kind.Dictionary.Records) == 1 // a definition may have only commands, or types for another
	if !isSpacecraft || !sendsNothing {
		if err := harness.Rehearse(c.Context(), s, warn); err != nil {
			return err
		}
	}
	return printLine(c, describe(s))
}
