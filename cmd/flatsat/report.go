package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/sweep"
	"github.com/flatsat-sim/flatsat/harness/view"
)

func reportCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "report DIR",
		Short: "Write the report of a run folder or a sweep, as one HTML file",
		Long: "Write the report of a run folder or a sweep, as one HTML file that needs no network: the verdict,\n" +
			"a timeline, the expectations, the findings and the science. The exit status is 1 if the verdict is FAIL.",
		Example: "  flatsat run sampex-orbit -o out && flatsat report out\n  flatsat report flatsat-sweeps/mine -o mine.html",
		Args:    operands(1, 1),
	}
	output := c.Flags().StringP("output", "o", "", "write the report to this `file` (default: report.html in DIR)")
	c.RunE = func(c *cobra.Command, args []string) error {
		file := &resultFile{path: cmp.Or(*output, filepath.Join(args[0], "report.html")), mark: view.ReportMark}
		if err := (resultFiles{file}).check(); err != nil {
			return err
		}
		verdict, page, err := review(c.Context(), args[0], notices(c))
		if err != nil {
			return err
		}
		c.PrintErrln(report.Plain(verdict + " " + args[0]))
		if err := (resultFiles{file}).write(c, nil, page); err != nil || verdict != "FAIL" {
			return err
		}
		return errFailed
	}
	return c
}

func review(ctx context.Context, dir string, notice func(string)) (verdict string, page func(io.Writer) error, err error) {
	if sweep.IsFolder(dir) {
		s, err := sweep.Read(dir)
		verdict = "FAIL"
		if err == nil && s.Passed() {
			verdict = "PASS"
		}
		return verdict, sweepPage(s), err
	}
	if !harness.IsRunFolder(dir) {
		return "", nil, errors.New(dir + " is not a folder; for a scenario, use flatsat verify SCENARIO --report FILE")
	}
	run := &view.Run{}
	if run.Result, err = harness.ReviewFolder(ctx, dir, run, notice); err != nil {
		return "", nil, err
	}
	run.Result.Repeat = strings.Join([]string{program.Quote(os.Args[0]), "report", program.Quote(dir)}, " ")
	for _, caveat := range run.Result.Caveats() {
		notice(caveat)
	}
	return run.Verdict(), func(w io.Writer) error { return view.Report(w, run) }, nil
}

func sweepPage(s *sweep.Summary) func(io.Writer) error {
	return func(w io.Writer) error { return view.SweepReport(w, s) }
}

// watched gives a job's options a watcher of its own, if there is to be a report.
func (v *verifyFlags) watched(o harness.VerifyOptions) harness.VerifyOptions {
	if v.files.wantReport() {
		run := &view.Run{}
		o.Watcher = run
		v.runs = append(v.runs, run)
	}
	return o
}

// page returns what writes the report. A target's run has had no watcher.
func (v *verifyFlags) page(results []*compare.Result) func(io.Writer) error {
	return func(w io.Writer) error {
		for i, result := range results {
			if i == len(v.runs) {
				v.runs = append(v.runs, &view.Run{})
			}
			v.runs[i].Result = result
		}
		return view.Report(w, v.runs...)
	}
}
