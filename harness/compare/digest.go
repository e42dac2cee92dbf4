package compare

import (
	"crypto/sha256"
	"encoding/hex"
	"math"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// parseDigest returns a SHA-256 in lower case, or "" if s is none.
func parseDigest(s string) string {
	s = strings.TrimSpace(s)
	if len(s) != 2*sha256.Size {
		return ""
	}
	if _, err := hex.DecodeString(s); err != nil {
		return ""
	}
	return strings.ToLower(s)
}

// onlyDigest reports a value whose elements are not known, as in a stored truth.
func onlyDigest(f *dict.Field, v *dict.Value) bool { return f.Digest && v.Text != "" }

// byDigest reports whether one side has only a digest to be compared by.
func byDigest(c *cell, f *dict.Field, want *dict.Value) bool {
	return want.Present && (c.digest != "" || onlyDigest(f, want))
}

// digestOf returns what a cell gives, or the digest of its numbers, or "" if they cannot be the field's.
func (j *judge) digestOf(c *cell, f *dict.Field) string {
	if c.digest != "" {
		return c.digest
	}
	v := dict.Value{Codes: make([]int64, len(c.readings))}
	for k, reading := range c.readings {
		code, ok := reading.Int()
		if !j.Raw {
			code, ok = f.Invert(reading.Float())
		}
		if !ok || code < 0 || code > math.MaxUint8 || c.element(k) >= len(v.Codes) {
			return ""
		}
		v.Codes[c.element(k)] = code
	}
	return string(v.AppendDigest(nil))
}

func (j *judge) sameDigest(c *cell, f *dict.Field, want *dict.Value) bool {
	return j.digestOf(c, f) == string(want.AppendDigest(nil))
}

// digestDiffers describes a cell whose digest is wrong, and says how to learn which element is.
func (j *judge) digestDiffers(c *cell, f *dict.Field, want *dict.Value) (expected, found, detail string) {
	expected, found = "SHA-256 "+string(want.AppendDigest(nil)), j.digestOf(c, f)
	if found == "" {
		found = describe(c, f) + ", which is no digest and no whole array of 8-bit values"
	}
	if onlyDigest(f, want) {
		return expected, found, "a run stored in format 1 holds only the digest: verify the scenario, with the numbers printed, to see which differs"
	}
	return expected, found, "print the numbers in place of the digest to see which differs"
}
