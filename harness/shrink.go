package harness

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/sim"
)

// maxTries bounds how often a decoder is run to shrink a failure.
const maxTries = 80

// shrinker looks for the fewest packets or frames on which a decoder still fails in one way.
type shrinker struct {
	ctx    context.Context
	whole  *trial
	target *compare.Finding
	tries  int
	// best is the smallest failing trial so far, which holds the units in kept.
	best *trial
	kept []int
	err  error
}

// shrink writes a run folder for the first finding that lies in the data. It returns nil if there is none.
func (t *trial) shrink(ctx context.Context, findings []*compare.Finding) (*compare.Smallest, error) {
	if len(findings) == 0 || len(t.truth.Ends) == 0 {
		return nil, nil
	}
	s := &shrinker{ctx: ctx, whole: t, target: findings[0]}
	switch s.target.Kind {
	case compare.NoOutput, compare.NoKnownField, compare.Unreadable:
		return nil, nil
	default:
	}
	defer func() {
		if s.best != nil {
			s.best.close()
		}
	}()
	if s.surround(); s.err == nil && s.best != nil {
		s.thinOut()
	}
	if s.err != nil || s.best == nil {
		return nil, cmp.Or(s.err, errors.New("the decoder did not fail in the same way twice"))
	}
	name := strings.TrimSuffix(filepath.Base(t.manifest.Name), filepath.Ext(t.manifest.Name))
	smallest := &compare.Smallest{Dir: filepath.Join(t.decoder.ShrinkTo, name), Frames: int64(len(s.kept)), Bytes: s.best.truth.Ends[len(s.best.truth.Ends)-1]}
	if s.target.Kind == compare.Missing {
		smallest.Require = s.target.Record
	}
	return smallest, s.best.save(smallest.Dir)
}

func unitsFrom(from, to int) (units []int) {
	for i := from; i < to; i++ {
		units = append(units, i)
	}
	return units
}

// surround takes more and more around the failure until it comes again. One with no place starts from the front.
func (s *shrinker) surround() {
	ends := s.whole.truth.Ends
	at, _ := slices.BinarySearch(ends, s.target.Offset+1)
	at = min(at, len(ends)-1)
	for reach := 0; s.err == nil; reach = max(1, 4*reach) {
		from, to := max(at-reach, 0), min(at+reach+1, len(ends))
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
	s.tries++
	t, err := s.whole.part(units)
	if s.err = err; err != nil {
		return false
	}
	// A decoder that ended by itself should do so sooner on less. One that hung is given less time.
	t.decoder.Timeout = max(2*time.Second, 4*s.whole.took)
	if s.target.Kind == compare.Hang {
		t.decoder.Timeout, s.tries = min(s.whole.took, 2*time.Second), s.tries+maxTries/10
	}
	if record, err := t.kind.Dictionary.Record(s.target.Record); err == nil && s.target.Kind == compare.Missing {
		t.options.Require = append(slices.Clone(t.options.Require), record)
	}
	same := func(f *compare.Finding) bool {
		return f.Kind == s.target.Kind && f.Record == s.target.Record && f.Field == s.target.Field && (f.Offset >= 0 || s.target.Offset < 0 || f.Record == "")
	}
	theirs, err := t.run(s.ctx)
	if err == nil && slices.ContainsFunc(theirs.Findings, same) {
		var ours *compare.Stream
		t.decoder.Timeout = 0
		if ours, err = t.runWith(s.ctx, ownDecoder(t.kind, t.manifest, t.truth.Stream, false), compare.Options{}); err == nil && len(ours.Findings) == 0 {
			if s.best != nil {
				s.best.close()
			}
			s.best, s.kept = t, units
			return true
		}
	}
	s.err = err
	t.close()
	return false
}

// run is some units that follow on: their bytes in the whole stream, and where they start in the part.
type run struct{ from, to, at int64 }

// part returns a trial of some units, with the truth of the records that start in them.
func (t *trial) part(units []int) (*trial, error) {
	part, err := t.empty(t.truth.Stream)
	if err != nil {
		return nil, err
	}
	var runs []run
	var size int64
	for _, i := range units {
		from, to := int64(0), t.truth.Ends[i]
		if i > 0 {
			from = t.truth.Ends[i-1]
		}
		if n := len(runs); n > 0 && runs[n-1].to == from {
			runs[n-1].to = to
		} else {
			runs = append(runs, run{from, to, size})
		}
		b := make([]byte, to-from)
		if _, readErr := t.file.ReadAt(b, from); err == nil {
			err = errors.Join(readErr, part.Send(sim.Unit{Bytes: b}))
		}
		size += to - from
	}
	for i, r := range runs {
		if err == nil {
			err = part.takeTruth(t.truth, r, i > 0)
		}
	}
	if err != nil {
		part.close()
		return nil, err
	}
	return part, nil
}

// takeTruth adds the zones and records of a run of units. After a seam, a gap may be reported.
func (t *trial) takeTruth(whole *compare.Truth, r run, afterSeam bool) error {
	shift := r.at - r.from
	for _, z := range whole.Zones() {
		if z.From < r.to && (z.To > r.from || z.From >= r.from) {
			t.truth.AddZone(compare.Zone{From: max(z.From, r.from) + shift, To: min(z.To, r.to) + shift, Damage: z.Damage})
		}
	}
	if afterSeam || t.truth.Stream != t.kind.Dictionary.Streams[0].Name { // a frame may hold parts of packets
		t.truth.AddZone(compare.Zone{From: r.at, To: r.at})
	}
	seen := map[string]bool{}
	for record, err := range whole.Records(r.from, r.to) {
		if err != nil {
			return err
		}
		record.Offset, record.Unanchored = record.Offset+shift, t.kind.Dictionary.PartialTime
		record.AfterLoss, seen[record.Type.Name] = record.AfterLoss || afterSeam && !seen[record.Type.Name], true
		for i, span := range record.Spans {
			if record.Spans[i].Bit += 8 * shift; span.End() > 8*r.to {
				record.Damage = max(record.Damage, sim.Detectable)
			}
		}
		if err := t.Truth(t.truth.Stream, record); err != nil {
			return err
		}
	}
	return nil
}
