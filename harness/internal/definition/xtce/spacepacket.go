package xtce

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Where the primary header has its fields, in bits (CCSDS 133.0-B-2, 4.1.3).
const (
	apidBit            = 5
	apidWidth          = 11
	sequenceControlBit = 16
	countBit           = 18
	countWidth         = 14
	lengthBit          = 32
	lengthWidth        = 16
)

const (
	// unsegmented is the sequence flags of a packet that stands alone.
	unsegmented = 3
	// lengthCountsFrom is the bytes of a packet whose length field is 0.
	lengthCountsFrom = 7
	// cfsChecksumBit is where a command of NASA's core Flight System has its check byte.
	cfsChecksumBit = 56
	// pusVersionBit is where the secondary header of a PUS-C packet has its version.
	pusVersionBit = 48
)

// fieldAt returns the position of the plain unsigned number that always has just some bits, or -1.
// Only the fields before the first that may move are looked at.
func fieldAt(fields []dict.Field, bit, width int) int {
	for i := range fields {
		f := &fields[i]
		if f.Place != dict.FromStart || f.Layout != nil && f.Layout.If != nil || f.Moves() {
			break
		}
		if f.Bit == bit && f.Width == width && (f.Kind == dict.Unsigned || f.Kind == dict.Boolean) && f.Order == dict.BigEndian && f.Count == 0 && !f.Varies() {
			return i
		}
	}
	return -1
}

func nameHas(f *dict.Field, words ...string) bool {
	name := strings.ToLower(f.Name)
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
}

// opensSpacePacket reports fields that start as a primary header does: with an APID, or as three words of which the last is a length.
func opensSpacePacket(fields []dict.Field) bool {
	length := fieldAt(fields, lengthBit, lengthWidth)
	count := fieldAt(fields, countBit, countWidth)
	if fieldAt(fields, apidBit, apidWidth) >= 0 {
		return length >= 0 || count >= 0
	}
	if count < 0 {
		count = fieldAt(fields, sequenceControlBit, 2+countWidth)
	}
	if length < 0 || count < 0 || !nameHas(&fields[length], "len") || !nameHas(&fields[count], "seq", "ccsds") {
		return false
	}
	first := &fields[0]
	isSyncWord := first.Fixed != nil && first.Width >= 3 && uint64(*first.Fixed)>>(first.Width-3) != 0
	return !isSyncWord && !nameHas(first, "sync")
}

// opening returns the fields before the first group.
func (l *layout) opening() []dict.Field {
	if len(l.groups) == 0 {
		return l.fields
	}
	return l.fields[:slices.IndexFunc(l.fields, func(f dict.Field) bool { return f.Name == l.groups[0].First })]
}

// leaveToGround fills in what the definition of a space packet leaves to the ground system: its length, its sequence count and its checksum.
func (l *layout) leaveToGround(defaults map[string]string) {
	opening := l.opening()
	if i := fieldAt(opening, lengthBit, lengthWidth); i >= 0 {
		l.workOutLength(i)
	}
	// A count is an argument, so that a command is known with any.
	leave := func(i, value int) {
		if i >= 0 && (l.isPlaceholder(i) || l.slots[i].literal && *l.fields[i].Fixed == int64(value)) && l.slots[i].initial == nil {
			l.fields[i].Fixed = nil
			defaults[l.fields[i].Name] = strconv.Itoa(value)
		}
	}
	leave(fieldAt(opening, countBit, countWidth), 0)
	leave(fieldAt(opening, sequenceControlBit, 2+countWidth), unsegmented<<countWidth)
	for _, flag := range []struct{ bit, width, usual int }{
		{bit: 0, width: 3, usual: 0}, // the version
		{bit: 3, width: 1, usual: 1}, // a command
		{bit: 4, width: 1, usual: 0}, // no secondary header
		{bit: sequenceControlBit, width: 2, usual: unsegmented},
	} {
		if i := fieldAt(opening, flag.bit, flag.width); i >= 0 && l.fields[i].Fixed == nil {
			leave(i, flag.usual)
		}
	}

	last := len(l.fields) - 1
	if i := fieldAt(opening, cfsChecksumBit, 8); i >= 0 && nameHas(&l.fields[i], "checksum", "chksum", "cksum") {
		l.guessCheck(i, dict.Check{Method: dict.XOR, Init: 0xFF, ToEnd: true}, "the checksum of the core Flight System")
	}
	if l.isErrorControl(last) {
		l.guessCheck(last, dict.Check{Method: dict.CRC, Polynomial: 0x1021, Init: 0xFFFF}, "the packet's CRC-16-CCITT")
	}
}

// errorControlName is that of the field that appendErrorControl adds.
const errorControlName = "packet_error_control"

// appendErrorControl ends a PUS telecommand with the CRC that its definition leaves out (ECSS-E-ST-70-41C, 7.4.3.2).
func (l *layout) appendErrorControl() *fault {
	i := fieldAt(l.opening(), pusVersionBit, 4)
	if i < 0 || !nameHas(&l.fields[i], "pus") || l.lost || l.bit != unknown && l.bit%8 != 0 || l.bit != unknown && l.bit < l.reach {
		return nil
	}
	last := len(l.fields) - 1
	_, stated := l.statedCheck(l.fields[last].Name)
	isCheck := l.fields[last].Layout != nil && l.fields[last].Layout.Check != nil
	if name, _ := l.statedCheck(errorControlName); name == noCheck || stated || isCheck || l.isErrorControl(last) {
		return nil
	}
	return l.addFixed(l.slots[i].at, &fixedValue{name: errorControlName, bits: 16}, l.next(0))
}

// isPlaceholder reports a field that is fixed at 0, or to which the definition gives no value.
func (l *layout) isPlaceholder(i int) bool {
	f := &l.fields[i]
	return isArgument(f) || f.Fixed != nil && *f.Fixed == 0
}

// isErrorControl tells a packet's own CRC from an argument that is the CRC of something else, such as a table.
func (l *layout) isErrorControl(i int) bool {
	s, f := &l.slots[i], &l.fields[i]
	named := nameHas(f, "crc", "error_control", "errorcontrol", "error-control") || strings.EqualFold(f.Name, "pec")
	if !named || f.Width != 16 || f.Kind != dict.Unsigned || f.Count > 0 || s.repeated {
		return false
	}
	return s.literal || f.Place == dict.BeforeEnd || s.owner.at.name == "Parameter" || !nameHas(f, "crc") || len(f.Name) <= len("crc_16")
}

func (l *layout) workOutLength(i int) {
	f := &l.fields[i]
	if right := (l.reach+7)/8 - lengthCountsFrom; !l.isPlaceholder(i) && f.Fixed != nil && l.bit != unknown && !l.lost && *f.Fixed != int64(right) {
		l.note(l.slots[i].at, "%s is given as %d, and the command's true length of %d is sent", f.Name, *f.Fixed, right)
	}
	f.Fixed = nil
	f.Calibration = nil
	f.Limits = nil
	f.Layout = &dict.Layout{Measure: &dict.Measure{From: lengthCountsFrom}}
}

func (l *layout) guessCheck(i int, check dict.Check, what string) {
	f := &l.fields[i]
	if _, stated := l.statedCheck(f.Name); stated || !l.isPlaceholder(i) || f.Layout != nil && (f.Layout.Check != nil || f.Varies()) {
		return
	}
	l.note(l.slots[i].at, "%s is left to the ground system, and is taken for %s", f.Name, what)
	setCheck(f, &check)
}

// noCheck is the name that says that a field checks nothing.
const noCheck = "none"

// statedCheck returns the check that the options give for a field, by its whole name or the last part of it.
func (l *layout) statedCheck(field string) (string, bool) {
	name, stated := l.options.Checks[field]
	if !stated {
		name, stated = l.options.Checks[field[strings.LastIndexAny(field, "./")+1:]]
	}
	return strings.ToLower(name), stated
}

// stateChecks applies the checks that the options give.
func (l *layout) stateChecks() *fault {
	for i := range l.fields {
		f := &l.fields[i]
		name, stated := l.statedCheck(f.Name)
		if !stated {
			continue
		}
		if name == noCheck {
			setCheck(f, nil)
			continue
		}
		check, width, err := custom.NamedCheck(name)
		if err != nil {
			return faultAt(l.slots[i].at, "%s", err)
		}
		if width != f.Width {
			return faultAt(l.slots[i].at, "%s needs %d bits, and %s has %d", name, width, f.Name, f.Width)
		}
		setCheck(f, &check)
	}
	return nil
}

// setCheck leaves alone the field's old layout, which others may share.
func setCheck(f *dict.Field, check *dict.Check) {
	f.Layout = new(*cmp.Or(f.Layout, &dict.Layout{}))
	f.Layout.Check = check
	if check != nil {
		f.Fixed = nil
	}
}
