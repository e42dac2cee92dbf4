package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/harness/view"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// decoderFlags are those that describe a user's decoder.
type decoderFlags struct {
	harness.Decoder
	command string
}

func addDecoderFlags(c *cobra.Command) *decoderFlags {
	d := &decoderFlags{}
	c.Flags().Func("decoder", "test this `command`, which prints JSON Lines or CSV; {} is the downlink's file, or else it is standard input", func(s string) error {
		// An unset shell variable must not pass as a test of our own decoder.
		d.command = s
		if strings.TrimSpace(s) == "" {
			return errors.New("the command is empty")
		}
		return nil
	})
	c.Flags().StringSliceVar(&d.Require, "require", nil, "the decoder must print `NAME`: a record type, TYPE.FIELD, or TYPE.* for all its fields (repeatable)")
	c.Flags().Func("min-coverage", "the decoder must print at least `PERCENT` of the values sent", func(s string) (err error) {
		d.MinCoverage, err = text.Number(strings.TrimSuffix(strings.TrimSpace(s), "%"))
		if err == nil && (d.MinCoverage < 0 || d.MinCoverage > 100) {
			return errors.New("a percentage is from 0 to 100")
		}
		return err
	})
	c.Flags().StringVar(&d.Map, "map", "", "a `file` that renames the decoder's records and fields, and sets tolerances")
	c.Flags().BoolVar(&d.Raw, "raw", false, "the decoder prints the codes as sent, not their values")
	c.Flags().BoolVar(&d.Strict, "strict", false, "the decoder must also mend what can be mended: correctable errors, slips, polarity")
	c.Flags().Func("timeout", "stop the decoder after `D` (default "+text.FormatDuration(harness.DefaultTimeout)+")", func(s string) (err error) {
		d.Timeout, err = text.Duration(s)
		if err == nil && d.Timeout == 0 {
			return errors.New("a time-out must be longer than 0")
		}
		return err
	})
	return d
}

// decoder returns nil if none was named.
func (d *decoderFlags) decoder() (*harness.Decoder, error) {
	if d.command != "" {
		d.Program = program.Command(d.command)
		return &d.Decoder, nil
	}
	if len(d.Require) > 0 || d.Map != "" || d.MinCoverage > 0 {
		return nil, errors.New("--min-coverage, --require and --map describe a decoder: name it with --decoder")
	}
	return nil, nil
}

// options returns the flags that say how the decoder is judged.
func (d *decoderFlags) options() (words []string) {
	for _, flag := range []struct {
		given bool
		words []string
	}{
		{len(d.Require) > 0, []string{"--require", strings.Join(d.Require, ",")}},
		{d.Map != "", []string{"--map", d.Map}}, {d.Raw, []string{"--raw"}}, {d.Strict, []string{"--strict"}},
		{d.MinCoverage > 0, []string{"--min-coverage", strconv.FormatFloat(d.MinCoverage, 'f', -1, 64)}},
		{d.Timeout != 0, []string{"--timeout", text.FormatDuration(d.Timeout)}},
	} {
		if flag.given {
			words = append(words, flag.words...)
		}
	}
	return words
}

// again returns the command that verifies the same decoder on something else.
func (d *decoderFlags) again(what string, more ...string) string {
	words := append([]string{os.Args[0], "verify", what}, more...)
	if d.command != "" {
		words = append(words, "--decoder", d.command)
	}
	words = append(words, d.options()...)
	for i := range words {
		words[i] = program.Quote(words[i])
	}
	return strings.Join(words, " ")
}

// resultFiles are the flags that write results to files.
type resultFiles []*resultFile

type resultFile struct {
	path, mark string
	// write is nil for the report.
	write func(io.Writer, []*compare.Result) error
}

func addResultFiles(c *cobra.Command) resultFiles {
	junit := &resultFile{mark: report.JUnitMark, write: report.JUnit}
	json := &resultFile{mark: report.JSONMark, write: report.JSON}
	c.Flags().StringVar(&junit.path, "junit", "", "write the results to this `file` as JUnit XML")
	c.Flags().StringVar(&json.path, "json", "", "write the results to this `file` as JSON")
	page := &resultFile{mark: view.ReportMark}
	c.Flags().StringVar(&page.path, "report", "", "write a report to this `file`, as HTML that needs no network")
	return resultFiles{junit, json, page}
}

func (files resultFiles) wantReport() bool {
	return slices.ContainsFunc(files, func(f *resultFile) bool { return f.write == nil && f.path != "" })
}

func (files resultFiles) check() (err error) {
	taken := map[string]bool{}
	for _, f := range files {
		if f.path == "" {
			continue
		}
		path := filepath.Clean(f.path)
		if info, statErr := os.Stat(path); statErr == nil && info.IsDir() {
			return fmt.Errorf("%s is a folder, not a file", f.path)
		}
		if taken[path] {
			return fmt.Errorf("%s is named for two kinds of result; give each its own file", f.path)
		}
		taken[path], err = true, errors.Join(err, harness.CheckReplaceable(f.path, f.mark))
	}
	return err
}

func (files resultFiles) write(c *cobra.Command, results []*compare.Result, page func(io.Writer) error) (err error) {
	for _, f := range files {
		if f.path == "" {
			continue
		}
		write := page
		if f.write != nil {
			write = func(w io.Writer) error { return f.write(w, results) }
		}
		failure := errors.Join(os.MkdirAll(filepath.Dir(f.path), 0o777), toOutput(c, f.path, []string{f.mark}, write))
		err = errors.Join(err, failure)
		if failure == nil && f.write == nil && f.path != "-" {
			c.PrintErrln("the report is in", report.Plain(f.path))
		}
	}
	return err
}

// forPeople returns where the report goes: standard output, unless a program is to read results there.
func (files resultFiles) forPeople(c *cobra.Command) io.Writer {
	if slices.ContainsFunc(files, func(f *resultFile) bool { return f.path == "-" }) {
		return c.ErrOrStderr()
	}
	return c.OutOrStdout()
}

type verifyFlags struct {
	harness.VerifyOptions
	overrides         *scenario.Overrides
	theirs            *decoderFlags
	target            *targetFlags
	files             resultFiles
	verbose, noShrink bool
	// runs has one for each job, if there is to be a report.
	runs []*view.Run
}

func verifyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "verify [SCENARIO|DIR]...",
		Short: "Compare a decoder's records with the truth, and judge the expectations",
		Long: "Run each scenario, decode its downlink, compare every field of every record with the truth,\n" +
			"and judge its expectations. With no scenario, verify every bundled one. A DIR is a stored run folder.",
		Example: "  flatsat verify\n  flatsat verify galileo-image --report galileo.html\n  flatsat verify sampex-gauntlet --decoder 'python3 mine.py {}'\n  flatsat verify corpus/run1 --decoder ./mine --junit results.xml\n" +
			"  flatsat verify mine.yaml --target 'serial:/dev/ttyUSB0?baud=115200'",
	}
	v := &verifyFlags{overrides: overrideFlags(c), theirs: addDecoderFlags(c), target: addTargetFlags(c), files: addResultFiles(c)}
	c.Flags().StringSliceVar(&v.Streams, "stream", nil, "verify the stream `NAME` (repeatable; default: all, or with --decoder the first)")
	c.Flags().BoolVar(&v.Coverage, "coverage", false, "show the records, fields, codes and commands that the scenario never exercises")
	c.Flags().StringVar(&v.theirs.ShrinkTo, "failures", "flatsat-failures", "the `folder` for the smallest downlink on which the decoder fails")
	c.Flags().BoolVar(&v.noShrink, "no-shrink", false, "do not look for that downlink")
	c.Flags().BoolVarP(&v.verbose, "verbose", "v", false, "count the records of each type, and cut no list short")
	c.RunE = v.run
	return c
}

func (v *verifyFlags) run(c *cobra.Command, args []string) (err error) {
	v.Notice = notices(c)
	if v.noShrink {
		v.theirs.ShrinkTo = ""
	}
	if v.Decoder, err = v.theirs.decoder(); err != nil {
		return err
	}
	if v.Decoder != nil && len(args) == 0 {
		return errors.New("name a scenario for the decoder, such as a gauntlet: see flatsat list")
	}
	jobs, err := v.jobs(c, args)
	if err := errors.Join(err, v.files.check()); err != nil {
		return err
	}
	var results []*compare.Result
	var failed []string
	bar := newProgress(c.ErrOrStderr(), "verifying")
	defer bar.finish()
	for result, err := range harness.InOrder(c.Context(), 0, followJobs(bar, jobs)) {
		if err == nil {
			result.Repeat = v.repeat(result.Name)
			err = v.print(v.files.forPeople(c), result)
		}
		if err != nil {
			return err
		}
		results = append(results, result)
		if !result.Passed() {
			failed = append(failed, result.Name)
		}
	}
	if len(results) > 1 {
		if _, err := fmt.Fprintln(v.files.forPeople(c), report.Plain(total(results, failed))); err != nil {
			return err
		}
	}
	if err := v.files.write(c, results, v.page(results)); err != nil || failed == nil {
		return err
	}
	return errFailed
}

// total is the last line for several results, so that no failure scrolls away.
func total(results []*compare.Result, failed []string) string {
	var noted []string
	for _, r := range results {
		if r.Passed() && len(r.Caveats()) > 0 {
			noted = append(noted, r.Name)
		}
	}
	note := ""
	if noted != nil {
		note = fmt.Sprintf("note: see the notes on %s\n", strings.Join(noted, ", "))
	}
	if failed == nil {
		return note + fmt.Sprintf("all %d passed", len(results))
	}
	return note + fmt.Sprintf("%d of %d failed: %s", len(failed), len(results), strings.Join(failed, ", "))
}

// repeat returns the command that verifies one scenario or run folder again, in the same way.
func (v *verifyFlags) repeat(name string) string {
	var words []string
	add := func(flag string, values ...string) {
		for _, value := range values {
			if value != "" {
				words = append(words, flag, value)
			}
		}
	}
	if v.overrides.Seed != nil {
		add("--seed", strconv.FormatUint(*v.overrides.Seed, 10))
	}
	if v.overrides.Duration != 0 {
		add("--duration", text.FormatDuration(v.overrides.Duration))
	}
	add("--set", v.overrides.Set...)
	add("--stream", v.Streams...)
	if v.target.given() {
		add("--target", v.target.link)
		add("--uplink", v.target.uplink)
	}
	if v.target.given() && v.target.speed != 0 {
		add("--speed", strconv.FormatFloat(v.target.speed, 'f', -1, 64))
	}
	return v.theirs.again(name, words...)
}

func (v *verifyFlags) jobs(c *cobra.Command, args []string) (jobs []harness.Job[*compare.Result], err error) {
	if v.target.given() {
		return v.target.jobs(c, args, v)
	}
	add := func(o harness.VerifyOptions, names ...string) {
		all, mistake := load(c, names, v.overrides)
		for _, s := range all {
			if len(args) != 1 { // they run side by side
				o.Notice = func(message string) {
					if !strings.HasPrefix(message, s.Name) {
						message = s.Name + ": " + message
					}
					v.Notice(message)
				}
			}
			jobs = append(jobs, harness.VerifyJob(s, v.watched(o)))
		}
		err = errors.Join(err, mistake)
	}
	if len(args) == 0 {
		add(v.VerifyOptions)
	}
	seen := map[string]int{}
	for _, arg := range args {
		o := v.VerifyOptions
		// A failure's folder is named for its scenario or run, and two of those may share a name.
		name, _, _ := strings.Cut(filepath.Base(arg), ".")
		seen[name]++
		if seen[name] > 1 && o.Decoder != nil && o.Decoder.ShrinkTo != "" {
			o.Decoder = new(*o.Decoder)
			o.Decoder.ShrinkTo = filepath.Join(o.Decoder.ShrinkTo, strconv.Itoa(seen[name]))
		}
		if !harness.IsRunFolder(arg) {
			add(o, arg)
			continue
		}
		if v.overrides.Seed != nil || v.overrides.Duration != 0 || len(v.overrides.Set) > 0 {
			v.Notice(arg + " is a stored run, which --seed, --duration and --set do not change")
		}
		jobs = append(jobs, harness.VerifyFolderJob(arg, v.watched(o)))
	}
	return jobs, err
}

func (v *verifyFlags) print(w io.Writer, r *compare.Result) error {
	if err := report.Verification(w, r, v.verbose); err != nil || r.Smallest == nil {
		return err
	}
	var more []string
	if r.Smallest.Require != "" && !slices.Contains(v.theirs.Require, r.Smallest.Require) {
		more = []string{"--require", r.Smallest.Require}
	}
	_, err := fmt.Fprintf(w, "The smallest downlink that fails has %s. To repeat it:\n  %s\n", report.Count(r.Smallest.Bytes, "byte"), v.theirs.again(r.Smallest.Dir, more...))
	return err
}
