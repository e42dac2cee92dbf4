package text

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// maxWord is more bytes than any duration or date has.
const maxWord = 200

// MaxDuration is the longest duration accepted. Two of them add without overflow.
const MaxDuration = 36525 * day

var (
	clockForm = Regexp(`^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$`)
	unitForm  = Regexp(`^(\d+(?:\.\d+)?|\.\d+) *([a-zµμ]+) *`)
	slashForm = Regexp(`^\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}`)
	// dayOfYear is as mission operations write it: 1992:278:03:00:00, 1992.278:03:00 or 1992-278/03:00:00.
	dayOfYear  = Regexp(`^((?:19|20)\d\d)(?:[-/.:](\d{3})[T /:-](\d\d?:\d\d.*)|:(\d{3}))$`)
	dottedDate = Regexp(`^((?:19|20)\d\d)\.(\d\d?)\.(\d\d?)\b`)
	// namedMonth is 4 Oct 1992 or 04-OCT-1992.
	namedMonth = Regexp(`^(\d\d?)[ -]([A-Za-z]{3})[A-Za-z]*[ -](\d{4})`)
	// twoParts is hours and minutes, or minutes and seconds.
	twoParts = Regexp(`^(\d{1,3}):([0-5]\d)$`)
	units    = map[string]time.Duration{
		"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "ms": time.Millisecond,
		"s": time.Second, "sec": time.Second, "m": time.Minute, "min": time.Minute, "h": time.Hour, "d": day,
		"μs": time.Microsecond, "secs": time.Second, "second": time.Second, "seconds": time.Second,
		"mins": time.Minute, "minute": time.Minute, "minutes": time.Minute,
		"hr": time.Hour, "hrs": time.Hour, "hour": time.Hour, "hours": time.Hour, "day": day, "days": day,
	}
)

// Duration reads a duration that is not negative: 90s, 1h30m, 2d or 01:30:00.
func Duration(s string) (time.Duration, error) {
	s = strings.TrimSpace(s)
	if f, err := strconv.ParseFloat(s, 64); err == nil {
		if f == 0 {
			return 0, nil
		}
		return 0, fmt.Errorf("the duration %.40s has no unit: write %.40[1]ss, %.40[1]sm or %.40[1]sh", s)
	}
	if m := twoParts().FindStringSubmatch(s); m != nil {
		return 0, fmt.Errorf("the duration %s could be hours and minutes, or minutes and seconds: write %sh%sm or %[2]sm%[3]ss", s, m[1], m[2])
	}
	rest := strings.ReplaceAll(strings.ToLower(s), "\u00a0", " ")
	if len(rest) > maxWord {
		rest = ""
	}
	if m := clockForm().FindStringSubmatch(rest); m != nil {
		rest = m[1] + "h" + m[2] + "m" + m[3] + "s"
	}
	var total time.Duration
	for first := true; first || rest != ""; first = false {
		m := unitForm().FindStringSubmatch(rest)
		if m == nil || units[m[2]] == 0 {
			return 0, fmt.Errorf("expected a duration such as 90s, 1h30m, 2d or 01:30:00, found %.60q", s)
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
	for _, date := range []string{"2006-1-2", "2006-002", "2006/1/2", "2006/002", "2006-Jan-2"} {
		for _, clock := range []string{"T15:04:05", "T15:04"} {
			for _, zone := range []string{"Z07:00", "", "Z0700", "Z07"} {
				layouts = append(layouts, date+clock+zone)
			}
		}
		layouts = append(layouts, date)
	}
	return append(layouts, "20060102T150405Z0700", "20060102T150405")
}()

// IsUTC reports whether s is meant as a date, rightly written or not, rather than as a duration or a number.
func IsUTC(s string) bool {
	s = strings.TrimSpace(s)
	yearFirst := len(s) >= 8 && (s[4] == '-' || s[4] == '/')
	if yearFirst && s[3] != 'e' && s[3] != 'E' { // not a number such as 1.5e-100
		return true
	}
	if len(s) >= 15 && s[8] == 'T' { // 19920703T141900
		return true
	}
	if len(s) >= 10 && strings.ContainsAny(s[1:3], " -") && namedMonth().MatchString(s) {
		return true
	}
	dotted := strings.Count(s, ".") >= 2
	if (dotted || strings.ContainsAny(s, "/-")) && slashForm().MatchString(s) {
		return true
	}
	if dotted && dottedDate().MatchString(s) {
		return true
	}
	return strings.Contains(s, ":") && dayOfYear().MatchString(s)
}

// UTC reads an ISO 8601 time, by calendar date or day of year
// (1992-278T03:00:00). A time without a zone is UTC.
func UTC(s string) (time.Time, error) {
	s = strings.TrimSpace(s)
	iso := strings.Join(strings.Fields(strings.TrimSuffix(strings.ToUpper(s[:min(len(s), maxWord)]), "UTC")), " ")
	if len(iso) >= 8 && (iso[4] != '-' || iso[7] != '-') { // not the usual form
		iso = namedMonth().ReplaceAllString(iso, "$3-$2-$1")
		iso = strings.TrimSpace(dayOfYear().ReplaceAllString(dottedDate().ReplaceAllString(iso, "$1-$2-$3"), "$1-$2$4 $3"))
	}
	iso = strings.ReplaceAll(strings.Replace(iso, " ", "T", 1), " ", "")
	for _, layout := range utcLayouts {
		if t, err := time.Parse(layout, iso); err == nil {
			return t.UTC(), nil
		}
	}
	if slashForm().MatchString(s) {
		return time.Time{}, fmt.Errorf("the date %.60q could have the day or the month first: write it as YYYY-MM-DD", s)
	}
	if strings.Contains(s, "23:59:60") {
		return time.Time{}, fmt.Errorf("the time %.60q is in a leap second, which no clock here counts", s)
	}
	return time.Time{}, fmt.Errorf("expected a UTC time such as 1992-10-04T03:00:00Z or 1992-278T03:00:00, found %.60q", s)
}
