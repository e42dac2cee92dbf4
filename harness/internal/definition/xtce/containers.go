package xtce

import (
	"cmp"
	"time"
)

// A container is a SequenceContainer or a CommandContainer.
type container struct {
	definition
	abstract    bool
	entries     []*entry
	base        *container
	restriction *criteria
	// unmatchable says that the fault is in its base or restriction, so that its packets cannot even be told.
	unmatchable bool
	derived     []*container
	// included says that an entry refers to it, and opensCommand that a command's container is derived from it.
	included, opensCommand bool
	// size, if set, is its bits.
	size  *quantity
	every time.Duration
	// owner is the command within which it is written, if any.
	owner *command
}

// An entry is one of a parameter, a container, an argument and a fixed value, with where and when it is sent.
type entry struct {
	at        *element
	parameter *parameter
	container *container
	argument  string
	fixed     *fixedValue

	// location is nil for an entry that just follows the one before.
	location   *quantity
	from       anchor
	when       *criteria
	repeat     *quantity
	gap        int
	dimensions []*quantity
}

// An anchor is a referenceLocation.
type anchor string

const (
	previousEntry  anchor = "previousEntry"
	containerStart anchor = "containerStart"
	containerEnd   anchor = "containerEnd"
)

type fixedValue struct {
	name  string
	bytes []byte
	bits  int
}

func (c *container) read() {
	earlier := c.fault
	c.fault = nil
	if e := c.at.child("BaseContainer"); e != nil {
		c.readBase(e)
		c.reportUnread(e)
	}
	c.unmatchable = c.fault != nil
	c.fault = cmp.Or(c.fault, earlier)

	c.abstract = c.flag(c.at, "abstract", false)
	c.at.allow("idlePattern", "0x0")
	c.at.allow("idlePattern", "0")
	for _, list := range c.at.all("EntryList") {
		for _, e := range list.all(
			"ParameterRefEntry", "ArrayParameterRefEntry", "ContainerRefEntry", "ArgumentRefEntry", "ArrayArgumentRefEntry", "FixedValueEntry",
		) {
			c.entries = append(c.entries, c.readEntry(e))
		}
	}
	if e := c.at.child("BinaryEncoding"); e != nil {
		e.allow("bitOrder", "mostSignificantBitFirst")
		e.allow("byteOrder", "mostSignificantByteFirst")
		c.size = c.readQuantity(e.child("SizeInBits"))
	}
	c.readRate(c.at.child("DefaultRateInStream"))
}

func (c *container) readBase(e *element) {
	c.restriction = c.readCriteria(e.child("RestrictionCriteria"))
	if c.at.name == "CommandContainer" {
		c.base = c.owner.inheritedContainer(e.get("containerRef"))
	}
	if c.base == nil {
		c.base = c.findContainer(e)
	}
	switch {
	case c.base == nil:
	case c.at.name == "CommandContainer":
		c.base.opensCommand = true
	default:
		c.base.derived = append(c.base.derived, c)
	}
}

func (c *container) findContainer(e *element) *container {
	if c.at.name == "CommandContainer" {
		return resolve(&c.definition, e, "containerRef", &c.commandContainers, &c.containers)
	}
	return resolve(&c.definition, e, "containerRef", &c.containers)
}

// readRate takes the least rate that is promised, or else the greatest.
func (c *container) readRate(e *element) {
	if e == nil {
		return
	}
	e.allow("basis", "perSecond")
	rate := cmp.Or(c.real(e, "minimumValue", 0), c.real(e, "maximumValue", 0))
	const slowest, fastest = 1e-9, 1e9
	if rate != 0 && (rate < slowest || rate > fastest) {
		c.fail(e, "nothing is sent %g times a second", rate)
	}
	if c.usable(e) && rate > 0 {
		c.every = time.Duration(float64(time.Second)/rate + 0.5)
	}
}

func (c *container) readEntry(e *element) *entry {
	en := &entry{at: e, from: previousEntry}
	switch e.name {
	case "ContainerRefEntry":
		en.container = c.findContainer(e)
		if en.container != nil {
			en.container.included = true
		}
	case "FixedValueEntry":
		c.require(e, "binaryValue")
		value := c.hexadecimal(e, e.get("binaryValue"))
		en.fixed = &fixedValue{name: e.get("name"), bytes: value, bits: c.integer(e, "sizeInBits", 8*len(value))}
		if en.fixed.bits < 1 {
			c.fail(e, "a fixed value cannot have %d bits", en.fixed.bits)
		}
	case "ArgumentRefEntry", "ArrayArgumentRefEntry":
		en.argument = cmp.Or(e.get("argumentRef"), e.get("parameterRef")) // XTCE 1.1 has the latter for an array
		if en.argument == "" {
			c.fail(e, "%s has no argumentRef", e.name)
		}
	default:
		en.parameter = resolve(&c.definition, e, "parameterRef", &c.parameters)
	}
	if len(e.children) == 0 && len(e.attributes) == 1 {
		return en
	}
	e.allow("lastEntryForThisArrayInstance", "false")
	e.allow("lastEntryForThisArrayInstance", "true")
	if en.parameter != nil || en.argument != "" {
		en.dimensions = c.readDimensions(e.child("DimensionList"))
	}
	en.when = c.readCriteria(e.child("IncludeCondition"))
	if location := e.child("LocationInContainerInBits"); location != nil {
		en.location = c.readQuantity(location)
		en.from = cmp.Or(anchor(location.get("referenceLocation")), previousEntry)
		if en.from != previousEntry && en.from != containerStart && en.from != containerEnd {
			c.fail(location, "referenceLocation=%.60q is not supported", en.from)
		}
	}
	if repeat := e.child("RepeatEntry"); repeat != nil {
		en.repeat = c.readQuantity(c.need(repeat, "Count"))
		en.gap = c.readGap(repeat.child("Offset"))
	}
	return en
}

// readGap returns the bits between repetitions.
func (c *container) readGap(e *element) int {
	if e == nil {
		return 0
	}
	if len(e.children) == 0 && e.text == "" {
		return c.integer(e, "offsetSizeInBits", 0)
	}
	gap := c.readQuantity(e)
	if !gap.constant() || gap.plus < 0 {
		c.fail(e, "an Offset between repetitions that varies or is negative is not supported")
	}
	return int(gap.plus / gap.per)
}

// parent returns the container whose entries come before this one's. That of a command is its base command's, if it names none.
func (c *container) parent() *container {
	if c.base == nil && c.owner != nil {
		return c.owner.base.nearestContainer()
	}
	return c.base
}

// lineage returns the container's ancestors, the furthest first, and itself.
func (c *container) lineage() ([]*container, *fault) {
	var line []*container
	for next := c; next != nil; next = next.parent() {
		if len(line) > 0 && next == c {
			return nil, faultAt(c.at, "%.80s is derived from itself", c.name)
		}
		if len(line) > deepestInheritance {
			return nil, faultAt(c.at, "%.80s inherits in a circle, or deeper than the limit of %d", c.name, deepestInheritance)
		}
		line = append([]*container{next}, line...)
	}
	return line, nil
}
