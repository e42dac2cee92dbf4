package compare

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
)

// diagnose names a finding's cause: by where in the stream the decoder went wrong, or else by its values.
func (j *judge) diagnose(f *Finding) {
	if f.Kind != Missing {
		f.diagnoseValues(j.Raw, j.neighbour)
	}
	switch f.Kind {
	case Wrong, FalseAlarm, Repeated:
		j.afterWrap(f)
	case Missing:
		if len(f.samples) > 0 && !j.notMended(f) && !j.stopsAtDamage(f, f.Offset) && !j.afterWrap(f) {
			j.whereMissing(f)
		}
	case Crash, Hang, NoOutput:
		if first := slices.IndexFunc(j.truth.entries, func(e entry) bool {
			return e.offset > j.reached && j.required(e.damage) && (len(j.aligners) == 0 || j.aligners[e.record] != nil)
		}); first >= 0 {
			j.stopsAtDamage(f, j.truth.entries[first].offset)
		} else if zones := j.truth.zones.between(j.reached+1, 1<<62); len(zones) > 0 && j.reached >= 0 {
			f.Cause = "fails on a damaged end"
			f.Offset = zones[0].From
		}
	case Extra:
		if zones := j.truth.zones.between(f.Offset, f.Offset); f.Offset >= 0 && len(zones) > 0 {
			f.Cause = "damage not checked"
			f.Detail = "it takes damaged or stray bytes for a record"
		}
	default:
	}
}

func (j *judge) neighbour(s sample, step int) *sim.Record {
	entries := j.aligners[s.truth.Type].entries
	if i, _ := slices.BinarySearch(entries, s.entry); i+step >= 0 && i+step < len(entries) {
		return j.aligners[s.truth.Type].get(entries[i+step])
	}
	return nil
}

// stopsAtDamage finds whether the output ends at damage, given where the first record that it lacks lies.
func (j *judge) stopsAtDamage(f *Finding, lacking int64) bool {
	zones := j.breaks(j.reached+1, lacking)
	if lacking < j.reached || len(zones) == 0 {
		return false
	}
	f.Cause = "stops at the first damage"
	detail := fmt.Sprintf("it prints nothing after the damage at offset %d", zones[0].From)
	switch {
	case j.reached < 0 && f.Kind == Missing && j.rows > 0: // it prints other records
		f.Cause = "unknown"
		return false
	case j.reached < 0:
		f.Cause += ", or decodes nothing"
		detail = "damage comes before the first record; a scenario with no faults will tell which"
	case slices.ContainsFunc(j.truth.entries, func(e entry) bool {
		return 0 < e.offset && e.offset < j.reached && e.damage == sim.Detectable && j.aligners[e.record] != nil
	}):
		f.Cause = "stops at damage"
		detail += ", though it got past other damage"
	}
	if f.Detail != "" {
		detail = f.Detail + "; " + detail
	}
	f.Detail = detail
	return true
}

// breaks returns the zones that a decoder must find its way out of. A repeated or reordered unit is whole.
func (j *judge) breaks(from, to int64) []Zone {
	return slices.DeleteFunc(slices.Clone(j.truth.zones.between(from, to)), func(z Zone) bool { return z.Damage == sim.Repeat })
}

// afterWrap finds whether a failure first comes where a counter starts again, after records that were right.
func (j *judge) afterWrap(f *Finding) bool {
	// The records before it: of its own type, or for a false alarm of any that the decoder prints.
	before := int64(-1)
	right := 0
	for i := range j.truth.entries {
		if e := &j.truth.entries[i]; j.matched[i] && e.offset < f.Offset && (e.record.Name == f.Record || f.Kind == FalseAlarm) {
			before = max(before, e.offset)
			right++
		}
	}
	record, _ := j.truth.Dictionary.Record(f.Record)
	counts := slices.ContainsFunc(j.truth.wraps, func(w wrap) bool { return w.record == record })
	for _, w := range j.truth.wraps {
		if right >= 2 && before < w.offset && w.offset <= f.Offset && (w.record == record || !counts) {
			f.Cause = "fails after a wrap"
			f.Detail = fmt.Sprintf("it is right until %s starts again, at offset %d", w.field, w.offset)
			return true
		}
	}
	return false
}

// notMended finds whether all that is missing is what only a strict judgement demands.
func (j *judge) notMended(f *Finding) bool {
	if slices.ContainsFunc(f.samples, func(s sample) bool { return j.truth.entries[s.entry].damage != sim.Recoverable }) {
		return false
	}
	f.Cause = "damage not mended"
	f.Detail = "each is shifted, inverted or within what its code can correct, and --strict demands those"
	return true
}

func (j *judge) whereMissing(f *Finding) {
	entries := j.truth.byType[j.truth.entries[f.samples[0].entry].record]
	// A record comes after damage if that lies between it and the last one printed, and few others do.
	afterDamage := func(s sample) bool {
		i, _ := slices.BinarySearch(entries, s.entry)
		for missed := 0; i > 0 && missed < nearby; i-- {
			before := &j.truth.entries[entries[i-1]]
			if len(j.breaks(before.offset+1, j.truth.entries[s.entry].offset)) > 0 {
				return true
			}
			if j.matched[entries[i-1]] {
				break
			}
			if j.required(before.damage) {
				missed++
			}
		}
		return false
	}
	switch {
	case j.Types[f.Record].Compared == 0:
		f.Cause = "never printed"
	case f.Count == 1 && f.Offset > j.reached:
		f.Cause = "loses the last record"
	case !slices.ContainsFunc(f.samples, func(s sample) bool { return !afterDamage(s) }):
		f.Cause = "slow to resynchronise"
		f.Detail = "each comes just after damage; search on from the damaged record's second byte, not from where it should end"
	case f.Offset > j.reached:
		f.Cause = "stops early"
	}
}
