// Package words writes counts and shares for people to read.
package words

import "strconv"

// Number writes n with commas between thousands.
func Number(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes a number and its noun.
func Count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Number(n) + " " + noun + "s"
}

// Percent rounds down, so that only the whole is 100%.
func Percent(part, whole int64) string {
	tenths := 1000 * part / max(whole, 1)
	if tenths == 0 && part > 0 {
		return "under 0.1%"
	}
	return strconv.FormatFloat(float64(tenths)/10, 'f', -1, 64) + "%"
}
