// Package shrink finds the fewest packets or frames of a downlink on which a decoder still fails.
package shrink

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/testcase"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	// maxTries bounds how often a decoder is run to shrink a failure. A run that hangs counts as hangCost.
	maxTries = 80
	hangCost = 5
	// hangTime is how long a decoder that hung gets for each part, and leastTime the least that any other gets.
	hangTime  = 3 * time.Second
	leastTime = 20 * time.Second
	// fewUnits is the most in a part that is checked for every record type. Larger ones are only steps on the way.
	fewUnits = 64
)

// shrinker looks for the fewest packets or frames on which a decoder still fails in one way.
type shrinker struct {
	ctx    context.Context
	whole  *testcase.Case
	target *compare.Finding
	// printed holds the record types that the decoder prints, or should.
	printed []*dict.Record
	// sound marks the units in which an undamaged record of such a type starts. One is always
	// kept, since a mended decoder that had nothing to print would fail for that.
	sound   map[int]bool
	timeout time.Duration
	tries   int
	// best is the smallest failing case so far, which holds the units in kept.
	best *testcase.Case
	kept []int
	err  error
}

// inTheData reports whether some part of a downlink can be to blame for a finding.
func inTheData(f *compare.Finding) bool {
	switch f.Kind {
	case compare.NoOutput, compare.NoKnownField, compare.Unreadable, compare.LowCoverage:
		return false
	default:
		return f.Kind != compare.Missing || f.Offset >= 0
	}
}

// Save writes a run folder for the first finding that lies in the data, under a name in the decoder's ShrinkTo.
// The case has been run. It returns nil if there is no such finding.
func Save(ctx context.Context, t *testcase.Case, name string) (*compare.Smallest, error) {
	findings := t.Result.Findings
	first := slices.IndexFunc(findings, inTheData)
	if first < 0 || len(t.Expected.Ends) == 0 {
		return nil, nil
	}
	s := &shrinker{ctx: ctx, whole: t, target: findings[first], timeout: min(max(leastTime, 4*t.Took), t.Timeout())}
	if s.target.Kind == compare.Hang {
		s.timeout = min(hangTime, t.Timeout())
	}
	defer func() {
		if s.best != nil {
			s.best.Close()
		}
	}()
	if err := s.search(); err != nil {
		return nil, err
	}
	smallest := &compare.Smallest{Dir: filepath.Join(t.Decoder.ShrinkTo, name), Frames: int64(len(s.kept)), Bytes: s.best.Expected.Ends[len(s.best.Expected.Ends)-1]}
	if s.target.Kind == compare.Missing {
		smallest.Require = s.target.Record
	}
	downlink, err := s.best.Downlink()
	if err != nil {
		return nil, err
	}
	if err := runfolder.WriteExcerpt(smallest.Dir, t.Manifest, t.Kind, downlink, s.best.Expected); err != nil {
		return nil, err
	}
	return smallest, nil
}

func (s *shrinker) search() error {
	if err := cmp.Or(s.checkEmpty(), s.markSound()); err != nil {
		return err
	}
	s.surround()
	if s.err == nil && s.best != nil {
		s.thinOut()
	}
	if s.err != nil || s.best == nil {
		return cmp.Or(s.err, errors.New("the decoder did not fail in the same way twice"))
	}
	// A decoder that is only slow seems to hang on any part that takes it over hangTime.
	if s.target.Kind == compare.Hang && s.timeout < s.whole.Timeout() {
		s.best.Decoder.Timeout = s.whole.Timeout()
		if again, err := s.best.Run(s.ctx); err != nil || !slices.ContainsFunc(again.Findings, s.same) {
			return cmp.Or(err, errors.New("the decoder finishes on a part of the downlink, so it may only be slow"))
		}
	}
	return nil
}

// checkEmpty finds a crash or hang that has nothing to do with the data, such as a syntax error.
func (s *shrinker) checkEmpty() error {
	was := s.whole.Result
	if total, _ := was.Total(); s.target.Record != "" || total.Compared > 0 {
		return nil
	}
	t, err := newExcerpt(s.whole, nil)
	if err != nil {
		return err
	}
	defer t.Close()
	t.Decoder.Timeout = s.timeout
	empty, err := t.Run(s.ctx)
	if err == nil && slices.ContainsFunc(empty.Findings, s.same) && lastLine(empty.Stderr) == lastLine(was.Stderr) {
		return errors.New("the decoder fails in the same way on an empty one")
	}
	return err
}

func lastLine(s string) string { return s[strings.LastIndexByte(s, '\n')+1:] }

func (s *shrinker) markSound() error {
	d := s.whole.Dictionary
	truth := s.whole.Expected
	s.printed = slices.DeleteFunc(truth.Types(), func(r *dict.Record) bool {
		counts := s.whole.Result.Types[r.Name]
		return r.Name != s.target.Record && (counts == nil || counts.AlignedBy == "") && !slices.Contains(s.whole.Options.Require, r)
	})
	if len(s.printed) == 0 {
		s.printed = slices.DeleteFunc(truth.Types(), func(r *dict.Record) bool { return r.Name != d.Main })
	}
	s.sound = map[int]bool{}
	for r, err := range truth.Records(0, 1<<62) {
		if err != nil {
			return err
		}
		if r.Damage == sim.Intact && slices.Contains(s.printed, r.Type) {
			unit, _ := slices.BinarySearch(truth.Ends, r.Offset+1)
			s.sound[unit] = true
		}
	}
	return nil
}

// same reports whether a finding is the one being shrunk.
func (s *shrinker) same(f *compare.Finding) bool {
	how := func(f *compare.Finding) string {
		ending, _, _ := strings.Cut(f.Detail, ";")
		return strings.Map(func(c rune) rune { // a Go decoder's error may hold an offset
			if unicode.IsDigit(c) {
				return -1
			}
			return c
		}, ending)
	}
	return f.Kind == s.target.Kind && f.Record == s.target.Record && f.Field == s.target.Field && (f.Kind != compare.Crash || how(f) == how(s.target))
}

// fromTheCut reports a loss that the whole downlink did not show, as when a decoder has
// too few frames to lock. It would still be there once the bug is fixed.
func (s *shrinker) fromTheCut(f *compare.Finding) bool {
	return (f.Kind == compare.Missing || f.Kind == compare.NoOutput) &&
		!slices.ContainsFunc(s.whole.Result.Findings, func(old *compare.Finding) bool { return old.Kind == f.Kind && old.Record == f.Record })
}

func unitsFrom(from, to int) (units []int) {
	for i := from; i < to; i++ {
		units = append(units, i)
	}
	return units
}

// place returns about where the decoder failed. For a crash or hang, that is where its output ends.
func (s *shrinker) place() int64 {
	if s.target.Offset >= 0 || s.target.Record != "" {
		return s.target.Offset
	}
	var place int64
	for _, f := range s.whole.Result.Findings {
		if f.Kind == compare.Missing {
			place = max(place, f.Offset)
		}
	}
	return place
}

// surround takes more and more around the failure until it comes again.
func (s *shrinker) surround() {
	ends := s.whole.Expected.Ends
	at, _ := slices.BinarySearch(ends, s.place()+1)
	at = min(at, len(ends)-1)
	for reach := 0; s.err == nil; reach = max(1, 4*reach) {
		from := max(at-reach, 0)
		to := min(at+reach+1, len(ends))
		if s.fails(unitsFrom(from, to)) || to-from == len(ends) {
			return
		}
	}
}

// thinOut takes out ever smaller parts, for as long as the failure stays.
func (s *shrinker) thinOut() {
	for size := (len(s.kept) + 1) / 2; size > 0 && len(s.kept) > 1; size /= 2 {
		for at := 0; at < len(s.kept) && s.tries < maxTries && s.err == nil; {
			rest := slices.Delete(slices.Clone(s.kept), at, min(at+size, len(s.kept)))
			if len(rest) == 0 || !s.fails(rest) {
				at += size
			}
		}
	}
}

// fails tries some units, and keeps them if the decoder fails on them as before and ours does not.
func (s *shrinker) fails(units []int) bool {
	if len(s.sound) > 0 && !slices.ContainsFunc(units, func(unit int) bool { return s.sound[unit] }) {
		return false
	}
	s.tries++
	t, err := newExcerpt(s.whole, units)
	s.err = err
	if err != nil {
		return false
	}
	failed, err := s.try(t)
	s.err = err
	if err != nil || !failed {
		t.Close()
		return false
	}
	if s.best != nil {
		s.best.Close()
	}
	s.best = t.Case
	s.kept = units
	return true
}

func (s *shrinker) try(t *excerpt) (failed bool, err error) {
	if record, err := t.Dictionary.Record(s.target.Record); err == nil && s.target.Kind == compare.Missing && !slices.Contains(t.Options.Require, record) {
		t.Options.Require = append(slices.Clone(t.Options.Require), record)
	}
	if len(s.sound) > 0 && !slices.ContainsFunc(s.printed, func(r *dict.Record) bool { return t.intact[r] }) {
		return false, nil
	}
	t.Decoder.Timeout = s.timeout
	t.AskOnlyWhatIsCarried()
	theirs, err := t.Run(s.ctx)
	if t.Took >= s.timeout {
		s.tries += hangCost - 1
	}
	if err != nil || !slices.ContainsFunc(theirs.Findings, s.same) || slices.ContainsFunc(theirs.Findings, s.fromTheCut) {
		return false, err
	}
	// A part on which our decoder fails too shows a bad cut, not their bug.
	wanted := t.Carried(s.printed)
	if len(t.Expected.Ends) <= fewUnits {
		wanted = t.Expected.Types()
	}
	t.Decoder.Timeout = testcase.NoTimeout
	own := testcase.OwnDecoder(catalogue.Catalogue{}, t.Kind, t.Manifest, t.Expected.Stream, wanted...)
	ours, err := t.RunWith(s.ctx, own, compare.Options{Require: wanted, Strict: t.Options.Strict, Raw: testcase.OwnDecoderIsRaw(t.Manifest)})
	return err == nil && len(ours.Findings) == 0, err
}
