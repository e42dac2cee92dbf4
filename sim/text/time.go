package text

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// MaxDuration is the longest duration accepted. Two of them add without overflow.
const MaxDuration = 36525 * day

var (
	clockForm = regexp.MustCompile(`^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$`)
	unitForm  = regexp.MustCompile(`^(\d+(?:\.\d+)?|\.\d+) *([a-zµ]+) *`)
	slashForm = regexp.MustCompile(`^\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}`)
	units     = map[string]time.Duration{
		"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "ms": time.Millisecond,
		"s": time.Second, "sec": time.Second, "m": time.Minute, "min": time.Minute, "h": time.Hour, "d": day,
	}
)

// Duration reads a duration that is not negative: 90s, 1h30m, 2d or 01:30:00.
func Duration(s string) (time.Duration, error) {
	s = strings.TrimSpace(s)
	if f, err := strconv.ParseFloat(s, 64); err == nil {
		if f == 0 {
			return 0, nil
		}
		return 0, fmt.Errorf("the duration %s has no unit: write %[1]ss, %[1]sm or %[1]sh", s)
	}
	rest := strings.ToLower(s)
	if m := clockForm.FindStringSubmatch(rest); m != nil {
		rest = m[1] + "h" + m[2] + "m" + m[3] + "s"
	}
	var total time.Duration
	for first := true; first || rest != ""; first = false {
		m := unitForm.FindStringSubmatch(rest)
		if m == nil || units[m[2]] == 0 {
			return 0, fmt.Errorf("expected a duration such as 90s, 1h30m, 2d or 01:30:00, found %q", s)
		}
		n, _ := strconv.ParseFloat(m[1], 64) // the pattern admits only numbers; too large is +Inf
		part := math.Round(n * float64(units[m[2]]))
		if part > float64(MaxDuration-total) {
			return 0, fmt.Errorf("the duration %s is over the limit of 100 years", s)
		}
		total += time.Duration(part)
		rest = rest[len(m[0]):]
	}
	return total, nil
}

// FormatDuration writes d in the shortest form that [Duration] reads back.
func FormatDuration(d time.Duration) string {
	switch {
	case d < 0:
		return "-" + FormatDuration(-max(d, -MaxDuration))
	case d < time.Minute:
		return d.String()
	}
	var s string
	for _, unit := range []string{"d", "h", "m"} {
		if n := d / units[unit]; n > 0 {
			s += strconv.FormatInt(int64(n), 10) + unit
			d -= n * units[unit]
		}
	}
	if d > 0 {
		s += strconv.FormatFloat(float64(d)/1e9, 'f', -1, 64) + "s"
	}
	return s
}

var utcLayouts = func() (layouts []string) {
	for _, date := range []string{"2006-01-02", "2006-002", "2006/01/02"} {
		for _, clock := range []string{"T15:04:05", "T15:04"} {
			for _, zone := range []string{"Z07:00", "", "Z0700"} {
				layouts = append(layouts, date+clock+zone)
			}
		}
		layouts = append(layouts, date)
	}
	return layouts
}()

// IsUTC reports whether s is meant as a date, rightly written or not, rather than as a duration or a number.
func IsUTC(s string) bool {
	s = strings.TrimSpace(s)
	return len(s) >= 8 && (s[4] == '-' || s[4] == '/') && s[3] != 'e' && s[3] != 'E' ||
		strings.ContainsAny(s, "/-") && slashForm.MatchString(s) || strings.Count(s, ".") == 2 && slashForm.MatchString(s)
}

// UTC reads an ISO 8601 time, by calendar date or day of year
// (1992-278T03:00:00). A time without a zone is UTC.
func UTC(s string) (time.Time, error) {
	s = strings.TrimSpace(s)
	iso := strings.TrimSuffix(strings.ToUpper(s), " UTC")
	iso = strings.ReplaceAll(strings.Replace(iso, " ", "T", 1), " ", "")
	for _, layout := range utcLayouts {
		if t, err := time.Parse(layout, iso); err == nil {
			return t.UTC(), nil
		}
	}
	if slashForm.MatchString(s) {
		return time.Time{}, fmt.Errorf("the date %q could have the day or the month first: write it as YYYY-MM-DD", s)
	}
	return time.Time{}, fmt.Errorf("expected a UTC time such as 1992-10-04T03:00:00Z or 1992-278T03:00:00, found %q", s)
}
