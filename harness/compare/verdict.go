package compare

import (
	"fmt"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/where"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Verdict judges one expectation on one stream's records.
type Verdict struct {
	*scenario.Expectation
	Stream string
	// NamesStream makes [Verdict.Found] say which stream it is, where that is not plain.
	NamesStream bool
	// InWindow counts the records of its type in its window, Matched those that
	// meet its condition, and Unmatched those that do not. The rest lack a field that it names.
	InWindow, Matched, Unmatched int64

	// breach describes the first record that broke it.
	breach string
	// inside is the record in the window that came nearest to the condition, and outside the one that met it nearest to the window.
	inside, outside miss
	// untimed counts the records in the window that were placed there by their neighbours.
	untimed int64
}

// miss is a record that did not count, and by how much.
type miss struct {
	description string
	distance    float64
}

func (m miss) beatenBy(distance float64) bool { return m.description == "" || distance < m.distance }

// See takes a record of the expectation's type. An error is a mistake in the condition.
func (v *Verdict) See(r *sim.Record) error { return v.see(r, false) }

// SeeUntimed takes a record that told no time, but is known to lie between two. It counts if the window has any of that.
func (v *Verdict) SeeUntimed(r *sim.Record, earliest, latest time.Time) error {
	placed := *r
	placed.Time = earliest
	if v.From.After(earliest) {
		placed.Time = v.From
	}
	if placed.Time.After(latest) {
		placed.Time = latest
	}
	return v.see(&placed, true)
}

func (v *Verdict) see(r *sim.Record, untimed bool) error {
	if !v.Covers(r.Time) {
		v.seeOutside(r, untimed)
		return nil
	}
	v.InWindow++
	if untimed {
		v.untimed++
	}
	holds, applies, err := v.holds(r)
	switch {
	case err != nil:
		return &scenario.Error{Position: v.Position, Err: fmt.Errorf("%w, for the record at %s", err, place(r, untimed))}
	case !applies:
	case holds:
		v.Matched++
		if v.Matched-1 == v.Max {
			v.breach = v.describe(r, untimed)
		}
	default:
		v.Unmatched++
		v.seeUnmatched(r, untimed)
	}
	return nil
}

func (v *Verdict) holds(r *sim.Record) (holds, applies bool, err error) {
	if v.Where == nil {
		return true, true, nil
	}
	return v.Where.Holds(r)
}

func (v *Verdict) seeUnmatched(r *sim.Record, untimed bool) {
	switch {
	case v.Always && v.breach == "":
		v.breach = v.describe(r, untimed)
	case !v.Always && v.Matched < v.Min:
		if distance := where.Distance(v.Where, r); v.inside.beatenBy(distance) {
			v.inside = miss{description: "the nearest miss is at " + v.describe(r, untimed), distance: distance}
		}
	}
}

func (v *Verdict) seeOutside(r *sim.Record, untimed bool) {
	if v.Matched >= v.Min || r.Time.IsZero() {
		return
	}
	away := r.Time.Sub(v.To)
	side := "after"
	if r.Time.Before(v.From) {
		away = v.From.Sub(r.Time)
		side = "before"
	}
	if !v.outside.beatenBy(float64(away)) {
		return
	}
	if holds, _, err := v.holds(r); holds && err == nil {
		description := fmt.Sprintf("one that would count is %s %s the window, at %s", text.FormatDuration(away.Round(time.Microsecond)), side, place(r, untimed))
		v.outside = miss{description: description, distance: float64(away)}
	}
}

func place(r *sim.Record, untimed bool) string {
	if untimed || r.Time.IsZero() {
		return fmt.Sprintf("offset %d", r.Offset)
	}
	return fmt.Sprintf("%s, offset %d", r.Time.Format(time.RFC3339Nano), r.Offset)
}

// describe says where a record is, and what it holds.
func (v *Verdict) describe(r *sim.Record, untimed bool) string {
	switch {
	case r.Type == dict.Problem:
		return fmt.Sprintf("%s: %s: %s", place(r, untimed), r.Value("kind").Text, r.Value("detail").Text)
	case v.Where == nil:
		return place(r, untimed)
	}
	return strings.TrimSuffix(place(r, untimed)+": "+where.Describe(v.Where, r), ": ")
}

// Held reports whether the records seen meet the expectation.
func (v *Verdict) Held() bool { return v.breach == "" && v.Min <= v.Matched && v.Matched <= v.Max }

// Vacuous reports an expectation that held only because there was no record to try its condition on.
// One on problems is never so: that none came is what it asks.
func (v *Verdict) Vacuous() bool {
	return v.Held() && v.Where != nil && v.Matched+v.Unmatched == 0 && v.Record != dict.Problem
}

// Found says in words what was seen.
func (v *Verdict) Found() string {
	parts := []string{v.count()}
	if lacking := v.InWindow - v.Matched - v.Unmatched; lacking > 0 && v.Where != nil && (!v.Held() || v.Vacuous()) {
		parts = append(parts, fmt.Sprintf("%d of those in the window lack a field that it names", lacking))
	}
	if nearest := v.NearestMiss(); nearest != "" {
		parts = append(parts, nearest)
	}
	if windowed := !v.From.IsZero() || !v.To.IsZero(); windowed && v.untimed > 0 {
		parts = append(parts, fmt.Sprintf("%d had no time, and were placed by their neighbours", v.untimed))
	}
	return strings.Join(parts, "; ")
}

func (v *Verdict) count() string {
	on := ""
	if v.NamesStream {
		on = " on " + v.Stream
	}
	switch {
	case v.breach != "" && v.Always:
		return fmt.Sprintf("%d of %d%s do not, the first at %s", v.Unmatched, v.Matched+v.Unmatched, on, v.breach)
	case v.breach != "" && v.Max == 0:
		return fmt.Sprintf("found %d%s, the first at %s", v.Matched, on, v.breach)
	case v.breach != "":
		return fmt.Sprintf("found %d%s, the first too many at %s", v.Matched, on, v.breach)
	case v.Where == nil:
		return fmt.Sprintf("found %d%s", v.Matched, on)
	case v.Matched+v.Unmatched == 0:
		return fmt.Sprintf("found 0 among %d%s: there was no record to look at", v.InWindow, on)
	}
	return fmt.Sprintf("found %d among %d%s", v.Matched, v.InWindow, on)
}

// NearestMiss describes the records that came nearest to counting, if too few did.
func (v *Verdict) NearestMiss() string {
	var misses []string
	for _, m := range []miss{v.inside, v.outside} {
		if v.Matched < v.Min && m.description != "" {
			misses = append(misses, m.description)
		}
	}
	return strings.Join(misses, "; ")
}

// End takes the end of a run with an until. It leaves out the expectations that
// come too late for it, with a notice, and adds the until as one.
func (r *Result) End(e *scenario.Ending, notice func(message string)) {
	r.Ending = e
	var kept, cut []*Verdict
	for _, v := range r.Expectations {
		judged := e.Judged(v.Expectation, r.Scenario)
		if judged == nil {
			cut = append(cut, v)
			r.LeftOut = append(r.LeftOut, v.LeaveOut("the run ended at "+text.FormatDuration(e.At)))
			continue
		}
		v.Expectation = judged
		kept = append(kept, v)
	}
	r.Expectations = kept
	if len(cut) > 0 {
		notice(fmt.Sprintf("%s: expectations that a run of %s cannot judge are left out (%d, from this one)", cut[0].Position, text.FormatDuration(e.At), len(cut)))
	}
	if !e.Met && !e.Until.Required {
		r.LeftOut = append(r.LeftOut, e.Until.LeaveOut("the run was cut short at "+text.FormatDuration(e.At)))
		return
	}
	r.Expectations = append(r.Expectations, &Verdict{
		Expectation: &e.Until.Expectation, InWindow: e.Seen, Matched: e.Matched, Unmatched: e.Seen - e.Matched, inside: miss{description: e.NearestMiss},
	})
}
