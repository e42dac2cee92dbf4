package xtce

import (
	"fmt"
	"strings"
)

// isDescriptive lists the elements and attributes that say nothing of bits, values or behaviour.
// They alone are passed over without a remark.
func isDescriptive(name string) bool {
	switch name {
	case "Header", "LongDescription", "ShortDescription", "AliasSet", "AncillaryDataSet", "ToString", "SystemName",
		"PhysicalAddressSet", "ServiceSet", "DefaultSignificance", "ContextSignificanceList",
		"name", "shortDescription", "description", "operationalStatus", "systemType", "assetType",
		"readOnly", "persistence", "changeThreshold", "characterWidth":
		return true
	}
	return false
}

// changesNoBit lists what we do not support, and know to leave every packet and command as it is.
func changesNoBit(name string) bool {
	switch name {
	case "VerifierSet", "TransmissionConstraintList", "Interlock", "ParameterToSetList", "ParametersToSuspendAlarmsOnSet",
		"RateInStreamSet", "TimeAssociation", "SizeRangeInCharacters",
		"ChangeAlarmRanges", "ChangePerSecondAlarmRanges", "CustomAlarm", "StringAlarmList", "AlarmConditions",
		"minViolations", "minConformance":
		return true
	}
	return strings.Contains(name, ":") // an attribute in another namespace
}

// A stake is what a fault costs.
type stake int

const (
	// bitsAtStake refuses every container and command that uses the definition.
	bitsAtStake stake = iota
	// valueAtStake drops a calibrator. That refuses a command, and a container whose layout depends on the value.
	valueAtStake
	// partAtStake drops just the part that has the fault.
	partAtStake
)

// stakeOf returns what a fault in an element costs, and the part of its definition that is then dropped.
func stakeOf(e *element) (stake, *element) {
	for part := e; part != nil; part = part.parent {
		switch part.name {
		case "DefaultCalibrator", "ContextCalibrator":
			return valueAtStake, part
		case "DefaultAlarm", "ContextAlarm", "ContextAlarmList", "ValidRange", "ValidRangeSet", "ValidityCondition", "ParameterProperties",
			"UnitSet", "Enumeration", "DefaultRateInStream", "ReferenceTime":
			return partAtStake, part
		}
	}
	return bitsAtStake, nil
}

// fail records a fault of the definition. Reading goes on, so that every fault is named.
func (d *definition) fail(e *element, format string, args ...any) {
	f := faultAt(e, format, args...)
	cost, part := stakeOf(e)
	if part != nil {
		part.faulty = true
		f.text += fmt.Sprintf(", so its %s is not used", part.name)
	}
	d.faults = append(d.faults, f)
	switch {
	case cost == bitsAtStake && d.fault == nil:
		d.fault = f
	case cost == valueAtStake && d.uncalibrated == nil:
		d.uncalibrated = f
	}
}

// usable reports whether a part that has been read, such as an alarm or a calibrator, is there and has no fault.
func (d *definition) usable(part *element) bool {
	if part == nil {
		return false
	}
	d.reportUnread(part)
	return !part.faulty
}

// reportUnread names all that has not been read within an element. What we do not know is taken to change bits.
func (d *definition) reportUnread(e *element) {
	if e.settled {
		return
	}
	e.settled = true
	for _, a := range e.attributes {
		switch {
		case a.read || isDescriptive(a.name):
		case changesNoBit(a.name) || e == d.at && !strings.HasSuffix(a.name, "Order"):
			d.note(e, "%.80s=%.80q of %s is not supported", a.name, a.value, e.name)
		default:
			d.fail(e, "%.80s=%.80q of %s is not supported", a.name, a.value, e.name)
		}
	}
	if e.text != "" && !e.textRead {
		d.note(e, "the text %.40q in %s is not supported", e.text, e.name)
	}
	for _, c := range e.children {
		switch {
		case isDescriptive(c.name):
		case c.read:
			d.reportUnread(c)
		case changesNoBit(c.name):
			d.note(c, "%s is not supported", c.name)
		case c.name == "AlgorithmSet" || c.name == "StreamSet" || c.name == "MessageSet":
			for _, member := range c.children {
				d.note(member, "%.80s %.80s is not supported", member.name, member.get("name"))
			}
		default:
			d.fail(c, "%.80s in %s is not supported", c.name, e.name)
		}
	}
}

// skip takes all of an element as read. It is for one whose fault has been named.
func (e *element) skip() {
	e.read = true
	e.settled = true
}

// describe returns an element's description, on one line.
func describe(e *element) string {
	description := e.get("shortDescription")
	if description == "" {
		description = e.child("ShortDescription").content()
	}
	if description == "" {
		description = e.child("LongDescription").content()
	}
	if !strings.ContainsAny(description, "\r\n\t") {
		return description
	}
	return strings.Join(strings.Fields(description), " ")
}
