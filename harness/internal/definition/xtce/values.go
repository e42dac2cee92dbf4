package xtce

import (
	"cmp"
	"encoding/hex"
	"math"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// number reads an attribute, or with no name the element's text. It is [dict.NoReading] if that is absent or faulty.
func (d *definition) number(e *element, attribute string) dict.Reading {
	written, given := e.lookUp(attribute)
	if attribute == "" {
		written, given = e.content(), e != nil
	}
	if !given {
		return dict.Reading{}
	}
	value, err := dict.ParseNumber(strings.TrimSpace(written))
	if err != nil || math.IsNaN(value.Float()) {
		d.fail(e, "%s must be a number, not %.60q", cmp.Or(attribute, e.name), written)
		return dict.Reading{}
	}
	return value
}

// real reads a finite number.
func (d *definition) real(e *element, attribute string, otherwise float64) float64 {
	value := d.number(e, attribute)
	if math.IsInf(value.Float(), 0) {
		d.fail(e, "%s must be finite", cmp.Or(attribute, e.name))
		return otherwise
	}
	if value.IsZero() {
		return otherwise
	}
	return value.Float()
}

// integer reads a size, a count or a position.
func (d *definition) integer(e *element, attribute string, otherwise int) int {
	value := d.number(e, attribute)
	if value.IsZero() {
		return otherwise
	}
	n, whole := value.Int()
	if !whole || n < -mostBits || n > mostBits {
		d.fail(e, "%s must be a whole number, within the limit of %d, not %s", cmp.Or(attribute, e.name), mostBits, value)
		return otherwise
	}
	return int(n)
}

func (d *definition) flag(e *element, attribute string, otherwise bool) bool {
	switch written := e.get(attribute); strings.ToLower(written) {
	case "":
		return otherwise
	case "true", "1":
		return true
	case "false", "0":
		return false
	default:
		d.fail(e, "%s must be true or false, not %.60q", attribute, written)
		return otherwise
	}
}

// hexadecimal reads xs:hexBinary, and forgives a 0x or an odd number of digits.
func (d *definition) hexadecimal(e *element, written string) []byte {
	digits := strings.TrimPrefix(strings.ToLower(written), "0x")
	if len(digits)%2 == 1 {
		digits = "0" + digits
	}
	b, err := hex.DecodeString(digits)
	if err != nil {
		d.fail(e, "%s must have hexadecimal digits, not %.60q", e.name, written)
	}
	return b
}

// require makes it a fault that an element lacks any of some attributes.
func (d *definition) require(e *element, attributes ...string) {
	for _, attribute := range attributes {
		if _, given := e.lookUp(attribute); !given {
			d.fail(e, "%s has no %s", e.name, attribute)
		}
	}
}

// need returns a child that an element must have, or nil.
func (d *definition) need(e *element, child string) *element {
	found := e.child(child)
	if found == nil && e != nil {
		d.fail(e, "%s has no %s", e.name, child)
	}
	return found
}
