package xtce

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// limits are a type's valid ranges and alarms.
type limits struct {
	valid    []dict.Interval
	validRaw bool
	alarms   []dict.Alarm
	contexts []contextAlarm
}

type contextAlarm struct {
	when   *criteria
	alarms []dict.Alarm
}

// levelNames are in the order of [dict.Level].
var levelNames = [...]string{"Normal", "Watch", "Warning", "Distress", "Critical", "Severe"}

func (t *dataType) readLimits() {
	t.readValidRanges()
	if list := cmp.Or(t.at.child("ContextAlarmList"), t.at.child("BinaryContextAlarmList")); list != nil {
		t.limits.contexts = nil
		for _, e := range list.all("ContextAlarm") {
			context := contextAlarm{when: t.readCriteria(t.need(e, "ContextMatch")), alarms: t.readAlarms(e)}
			if t.usable(e) {
				t.limits.contexts = append(t.limits.contexts, context)
			}
		}
	}
	e := t.at.child("DefaultAlarm")
	if e == nil {
		return
	}
	alarms := t.readAlarms(e)
	// A condition is a context, the gravest first, in which every value is alarming.
	var conditions []contextAlarm
	for level := dict.Severe; level > dict.Normal; level-- {
		if when := t.readCriteria(e.child("AlarmConditions").child(levelNames[level] + "Alarm")); when != nil {
			always := dict.Alarm{Level: level, Inside: true}
			conditions = append(conditions, contextAlarm{when: when, alarms: append(slices.Clip(alarms), always)})
		}
	}
	if t.usable(e) {
		t.limits.alarms = alarms
		t.limits.contexts = append(slices.Clip(t.limits.contexts), conditions...)
	}
}

func (t *dataType) readValidRanges() {
	set := t.at.child("ValidRangeSet")
	calibrated := true
	var valid []dict.Interval
	ranges := append(t.at.all("ValidRange"), set.all("ValidRange")...)
	// Each version of XTCE has the attribute in another place.
	for _, e := range append([]*element{t.at, set}, ranges...) {
		calibrated = t.flag(e, "validRangeAppliesToCalibrated", t.flag(e, "rangeAppliesToCalibrated", calibrated))
	}
	for _, e := range ranges {
		in := t.readInterval(e)
		if t.usable(e) {
			valid = append(valid, in)
		}
	}
	if len(ranges) > 0 {
		t.limits.valid = valid
		t.limits.validRaw = !calibrated
	}
}

func (t *dataType) readInterval(e *element) (in dict.Interval) {
	end := func(side string) (value dict.Reading, excluded bool) {
		value = t.number(e, side+"Inclusive")
		if value.IsZero() {
			value = t.number(e, side+"Exclusive")
			excluded = true
		}
		if value.IsZero() || math.IsInf(value.Float(), 0) {
			return dict.Reading{}, false
		}
		return t.asSent(value), excluded
	}
	in.Min, in.MinExcluded = end("min")
	in.Max, in.MaxExcluded = end("max")
	if order, ordered := in.Min.Compare(in.Max); ordered && order > 0 {
		t.fail(e, "the range from %s to %s is empty", in.Min, in.Max)
	}
	return in
}

// asSent rounds the end of a range as a float field would, so that a float32's 0.1 is within a range that ends at 0.1.
func (t *dataType) asSent(end dict.Reading) dict.Reading {
	if t.field.Kind != dict.Float || t.calibration.exists() || t.fault != nil {
		return end
	}
	code, fits := t.field.RawCode(end)
	if !fits || t.field.Raw(code).Equal(end) {
		return end
	}
	return t.field.Raw(code)
}

func (t *dataType) readAlarms(e *element) (alarms []dict.Alarm) {
	e.allow("minViolations", "1")
	e.allow("minConformance", "1")
	static := e.child("StaticAlarmRanges")
	if static != nil {
		static.allow("timeUnits", "seconds")
	}
	inside := t.isInside(static)
	for level := dict.Watch; level <= dict.Severe; level++ {
		for _, r := range static.all(levelNames[level] + "Range") {
			alarms = append(alarms, dict.Alarm{Level: level, Interval: t.readInterval(r), Inside: inside})
		}
	}
	for _, r := range e.child("AlarmMultiRanges").all("Range") {
		alarms = append(alarms, dict.Alarm{Level: t.readLevel(r, "level"), Interval: t.readInterval(r), Inside: t.isInside(r)})
	}
	listed := map[string]bool{}
	for _, state := range e.child("EnumerationAlarmList").all("EnumerationAlarm") {
		label := t.alarmingLabel(state)
		listed[label] = true
		alarms = append(alarms, dict.Alarm{Level: t.readLevel(state, "alarmLevel"), State: label})
	}
	if level := t.readLevel(e, "defaultAlarmLevel"); level != dict.Normal {
		for _, label := range t.field.Labels() {
			if !listed[label] {
				alarms = append(alarms, dict.Alarm{Level: level, State: label})
			}
		}
	}
	if t.flag(e, "disabled", false) {
		return nil
	}
	return slices.DeleteFunc(alarms, func(a dict.Alarm) bool { return a.Level == dict.Normal })
}

// alarmingLabel returns the state that an EnumerationAlarm names. XTCE 1.1 may give its number.
func (t *dataType) alarmingLabel(e *element) string {
	written := cmp.Or(e.get("enumerationLabel"), e.get("enumerationValue"))
	if t.spend(e, len(t.field.States)/256) != nil {
		return written
	}
	for _, state := range t.field.States {
		if strings.TrimSpace(state.Name) == written {
			return state.Name
		}
	}
	if slices.ContainsFunc(t.field.StateRanges, func(s dict.StateRange) bool { return s.Name == written }) {
		return written
	}
	number, _ := dict.ParseNumber(written)
	for _, state := range t.field.States {
		if number.Equal(dict.IntOf(state.Value)) {
			return state.Name
		}
	}
	t.fail(e, "%.80s has no state %.80q", t.name, written)
	return written
}

func (t *dataType) isInside(e *element) bool {
	form := e.get("rangeForm")
	if form != "" && form != "inside" && form != "outside" {
		t.fail(e, "rangeForm must be inside or outside, not %.60q", form)
	}
	return form == "inside"
}

func (t *dataType) readLevel(e *element, attribute string) dict.Level {
	written := cmp.Or(e.get(attribute), "normal")
	level := slices.IndexFunc(levelNames[:], func(name string) bool { return strings.EqualFold(name, written) })
	if level < 0 {
		t.fail(e, "the alarm level %.60q is not supported", written)
		return dict.Normal
	}
	return dict.Level(level)
}
