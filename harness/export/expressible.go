package export

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A lack returns what a format has no way to say of a field's bits, or "". Such a field is never written.
type lack func(*dict.Field) string

func checkFields(owner string, fields []dict.Field, lacks lack) error {
	for i := range fields {
		if what := lacks(&fields[i]); what != "" && fields[i].Width > 0 {
			return fmt.Errorf("%s.%s: %s", owner, fields[i].Name, what)
		}
	}
	return nil
}

func checkContainer(c *dict.Container, lacks lack) error {
	err := checkFields(c.Name, c.Fields, lacks)
	for i := 0; i < len(c.Children) && err == nil; i++ {
		err = checkContainer(c.Children[i], lacks)
	}
	return err
}

// allLack is what none of the exports can say.
func allLack(f *dict.Field) string {
	switch {
	case f.Moves() || f.Optional() || f.Varies() && f.CountField == "":
		return "its place, size or presence depends on other fields"
	case f.Layout != nil && f.Layout.Overlay:
		return "it shares its bits with other fields"
	case f.Order > dict.LittleEndian || f.Layout != nil && len(f.Layout.Significance) > 0:
		return "the order of its bits"
	case f.Order == dict.LittleEndian && f.Bit%8 != 0:
		return "little-endian bytes that start within a byte"
	}
	return ""
}

func xtceLacks(f *dict.Field) string {
	if f.Kind == dict.String && (f.CountField != "" || f.Characters != nil && f.Characters.Prefix > 0) {
		return "a string that gives its length"
	}
	return allLack(f)
}

// packetToolsLack is for CCSDSPy and COSMOS.
func packetToolsLack(f *dict.Field) string {
	switch {
	case f.Encoding != dict.Usual:
		return fmt.Sprintf("the encoding %s", f.Encoding)
	case f.Order != dict.BigEndian:
		return fmt.Sprintf("the order %s", f.Order)
	case f.Kind == dict.String:
		return "a string"
	case f.Kind == dict.Float && (f.Width == 16 || f.Bit%8 != 0 || f.Stride%8 != 0 || f.At != nil):
		return "a float of 16 bits, or one that starts within a byte"
	case f.Bit%8+f.Width > 64:
		return "an integer that lies in nine bytes"
	}
	return allLack(f)
}

// xtceOmits lists what is left out of the meaning of a field whose bits are written rightly.
func xtceOmits(f *dict.Field) (lost []string) {
	if f.Calibration != nil && calibrator(f.Calibration) == nil {
		lost = append(lost, fmt.Sprintf("its calibration (%s). It is given raw", f.Calibration))
	}
	if (f.Labelled || len(f.StateRanges) > 0) && !enumerable(f) {
		lost = append(lost, "the labels of its states. It is given as a number")
	}
	if f.Limits != nil {
		lost = append(lost, "its valid range and alarms")
	}
	return lost
}
