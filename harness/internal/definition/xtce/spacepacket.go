package xtce

import (
	"slices"
	"strconv"
	"strings"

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
)

// fieldAt returns the position of the plain unsigned number that always has just some bits, or -1.
// Only the fields before the first that may move are looked at.
func fieldAt(fields []dict.Field, bit, width int) int {
	for i := range fields {
		f := &fields[i]
		if f.Place != dict.FromStart || f.Layout != nil && f.Layout.If != nil || f.Moves() {
			break
		}
		if f.Bit == bit && f.Width == width && f.Kind == dict.Unsigned && f.Order == dict.BigEndian && f.Count == 0 && !f.Varies() {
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

// leaveToGround fills in what the definition of a space packet leaves to the ground system: its length, its sequence count and its checksum.
func (l *layout) leaveToGround(defaults map[string]string) {
	opening := l.fields
	if len(l.groups) > 0 {
		opening = opening[:slices.IndexFunc(opening, func(f dict.Field) bool { return f.Name == l.groups[0].First })]
	}
	if !opensSpacePacket(opening) {
		return
	}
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
	if flags := fieldAt(opening, sequenceControlBit, 2); flags >= 0 && l.fields[flags].Fixed == nil {
		leave(flags, unsegmented)
	}

	last := len(l.fields) - 1
	if i := fieldAt(opening, cfsChecksumBit, 8); i >= 0 && nameHas(&l.fields[i], "checksum", "chksum", "cksum") {
		l.guessCheck(i, dict.Check{Method: dict.XOR, Init: 0xFF, ToEnd: true}, "the checksum of the core Flight System")
	}
	if f := &l.fields[last]; f.Width == 16 && f.Kind == dict.Unsigned && nameHas(f, "crc", "error_control", "errorcontrol") && l.endsEveryCommand(last) {
		l.guessCheck(last, dict.Check{Method: dict.CRC, Polynomial: 0x1021, Init: 0xFFFF}, "the packet's CRC-16-CCITT")
	}
}

// isPlaceholder reports a field that is fixed at 0, or to which the definition gives no value.
func (l *layout) isPlaceholder(i int) bool {
	f := &l.fields[i]
	return isArgument(f) || f.Fixed != nil && *f.Fixed == 0
}

// endsEveryCommand tells a packet's own CRC from an argument that is the CRC of something else, such as a table.
func (l *layout) endsEveryCommand(i int) bool {
	s := &l.slots[i]
	return !s.repeated && l.fields[i].Count == 0 && (s.literal || l.fields[i].Place == dict.BeforeEnd || s.owner.at.name == "Parameter")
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
	if _, named := l.options.Checks[f.Name]; named || !l.isPlaceholder(i) || f.Layout != nil {
		return
	}
	l.note(l.slots[i].at, "%s is left to the ground system, and is taken for %s", f.Name, what)
	f.Fixed = nil
	f.Layout = &dict.Layout{Check: &check}
}
