package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/sweep"
)

// What --random-commands and --random-faults add when they are given no number.
const (
	defaultRandomCommands = 20
	defaultRandomFaults   = 6
)

func sweepCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "sweep SCENARIO",
		Short: "Verify a scenario over many seeds, a grid of params, or Eb/N0",
		Long: "Verify a scenario over many seeds, a grid of params, or Eb/N0, on all cores. A failure shrinks to a\n" +
			"short scenario file. A sweep that was stopped goes on when the same command is given again.",
		Example: "  flatsat sweep sampex-orbit --seeds 100 --random-commands --random-faults\n" +
			"  flatsat sweep mine.yaml --grid peak=1e3,1e4,1e5 --seeds 10 --decoder 'python3 mine.py {}'\n" +
			"  flatsat sweep voyager-cruise --ebn0 1.5..3:0.25 --report curve.html\n" +
			"  flatsat sweep mine.yaml --seeds 10000 --shard 3/16 -o results && flatsat sweep merge results",
	}
	var p sweep.Plan
	var o sweep.Options
	overrides := overrideFlags(c)
	theirs := addDecoderFlags(c)
	files := addResultFiles(c)
	flags := c.Flags()
	flags.StringVar(&p.Seeds, "seeds", "", fmt.Sprintf("run `N` seeds from the scenario's on, or a list such as 1..100,250 (default %d; 1 with --grid or --ebn0)", sweep.DefaultSeeds))
	flags.StringArrayVar(&p.Grid, "grid", nil, "vary a param or setting, as `NAME=A,B,C` or NAME=FROM..TO:STEP (repeatable)")
	flags.StringVar(&p.EbN0, "ebn0", "", "add noise to the symbols at each Eb/N0 in a `list` such as 1,2,3 or 1..3:0.5, in dB")
	flags.IntVar(&p.RandomCommands, "random-commands", 0, "add `N` commands from the dictionary, some of them invalid, to each case")
	flags.IntVar(&p.RandomFaults, "random-faults", 0, "add `N` faults to each case")
	flags.Lookup("random-commands").NoOptDefVal, flags.Lookup("random-faults").NoOptDefVal = strconv.Itoa(defaultRandomCommands), strconv.Itoa(defaultRandomFaults)
	flags.BoolVar(&p.NoExpect, "no-expect", false, "leave out the scenario's expectations")
	flags.BoolVar(&p.NoShrink, "no-shrink", false, "do not shrink a failure")
	flags.StringSliceVar(&p.Streams, "stream", nil, "verify the stream `NAME` (repeatable; default: all, or with --decoder the first)")
	flags.StringVarP(&o.Dir, "output", "o", "", "the sweep's `folder` (default: one in flatsat-sweeps, named after the sweep)")
	flags.IntVarP(&o.Jobs, "jobs", "j", 0, "run `N` cases at once (default: one a core)")
	flags.BoolVar(&o.Restart, "restart", false, "start afresh, whatever sweep the folder holds")
	shard := flags.String("shard", "", "run only part `I/N` of the cases (default: from a Slurm or Kubernetes job array)")
	shards := flags.Int("shards", 0, "in a job array, the number `N` of its tasks; Kubernetes does not tell it")
	c.Args = func(c *cobra.Command, args []string) error {
		if len(args) == 2 && p.RandomCommands+p.RandomFaults > 0 {
			return errors.New("wrong number of arguments; a number of random commands or faults is given as --random-commands=N")
		}
		return operands(1, 1)(c, args)
	}
	c.RunE = func(c *cobra.Command, args []string) (err error) {
		p.Scenario = args[0]
		p.Seed = overrides.Seed
		p.Duration = overrides.Duration
		p.Set = overrides.Set
		if *shard != "" {
			o.Shard, err = sweep.ParseShard(*shard)
		} else {
			o.Shard, err = sweep.ShardFromScheduler(os.Getenv, *shards)
			o.Tasks = sweep.TasksFromScheduler(os.Getenv)
		}
		if err == nil {
			o.Decoder, err = theirs.decoder()
		}
		if err := errors.Join(err, files.check()); err != nil {
			return err
		}
		bar := newProgress(c.ErrOrStderr(), "cases")
		o.DecoderFlags = theirs.words()
		o.Notice = notices(c)
		o.Progress = bar.update
		summary, err := sweep.Run(c.Context(), p, o)
		bar.finish()
		if err != nil {
			return err
		}
		return printSweep(c, summary, files)
	}
	c.AddCommand(mergeCommand())
	return c
}

// words returns the flags that name and describe the decoder.
func (d *decoderFlags) words() []string {
	if d.command == "" {
		return nil
	}
	return append([]string{"--decoder", d.command}, d.options()...)
}

func mergeCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "merge DIR...",
		Short:   "Join a sweep's shards into the results that one machine would have given",
		Example: "  flatsat sweep merge results\n  flatsat sweep merge node1/results node2/results -o all",
		Args:    operands(1, -1),
	}
	files := addResultFiles(c)
	into := c.Flags().StringP("output", "o", "", "write the results to this `folder` (default: the first DIR)")
	c.RunE = func(c *cobra.Command, args []string) error {
		if err := files.check(); err != nil {
			return err
		}
		summary, err := sweep.Merge(args, *into)
		if err != nil {
			return err
		}
		return printSweep(c, summary, files)
	}
	return c
}

func printSweep(c *cobra.Command, s *sweep.Summary, files resultFiles) error {
	if s.Shard.Count > 1 {
		c.PrintErrln("when every shard is done: flatsat sweep merge", program.Quote(s.Dir))
	} else {
		c.PrintErrln("wrote", filepath.Join(s.Dir, "results.jsonl"))
	}
	_, err := fmt.Fprint(files.forPeople(c), s)
	err = errors.Join(err, files.write(c, s.Results(), sweepPage(s)))
	if err == nil && !s.Passed() {
		return errFailed
	}
	return err
}
