package text

import (
	"errors"
	"fmt"
	"math/bits"
	"strconv"
	"strings"
	"time"
)

// Clock is the notation of a spacecraft's clock, and the nominal time of its readings.
type Clock struct {
	// Fields starts with the most significant. A reading may leave out those after the first.
	Fields []ClockField
	// Epoch is the time of the first reading. Ticks of the last field take exactly Per.
	Epoch time.Time
	Ticks int64
	Per   time.Duration
	// RollsOver says that the clock starts again within a mission.
	RollsOver bool
	// Example is a reading, for messages.
	Example string
}

// ClockField is one count of a clock. It takes Modulus values, from First on.
type ClockField struct {
	Name           string
	First, Modulus int64
}

var (
	markedReading = Regexp(`(?i)^sclk[ :=]*`)
	// bareReading has too long a first field for a time of day.
	bareReading = Regexp(`^(\d{1,2}/)?\d{4,}(:\d+|\.\d+[:.]\d+)([:.]\d+)*$`)
)

// IsClock reports whether s is meant as a reading of a spacecraft clock: it opens with "sclk", or it is
// counts joined by colons that are neither a duration nor a date.
func IsClock(s string) bool {
	s = strings.TrimSpace(s)
	if len(s) < 5 {
		return false
	}
	// Most cells are plain numbers, which need no pattern to tell.
	mayBeMarked := s[0] == 's' || s[0] == 'S'
	if !mayBeMarked && !strings.Contains(s, ":") && strings.Count(s, ".") < 2 {
		return false
	}
	if markedReading().MatchString(s) {
		return true
	}
	return bareReading().MatchString(s) && !clockForm().MatchString(s) && !dayOfYear().MatchString(s) && !dottedDate().MatchString(s)
}

// Time returns when a reading begins, and how long the clock shows it. If the clock rolls over, that is the
// time nearest to near, or else the first. The reading may open with "sclk". A nil clock refuses every reading.
func (c *Clock) Time(s string, near time.Time) (t time.Time, lasts time.Duration, err error) {
	if c == nil {
		return t, 0, fmt.Errorf("%.40q is a spacecraft clock, which cannot be used here: write the time in UTC", s)
	}
	tick, step, err := c.count(markedReading().ReplaceAllString(strings.TrimSpace(s), ""))
	if err != nil {
		return t, 0, fmt.Errorf("the spacecraft clock %.40q: %w", s, err)
	}
	t = c.Epoch.Add(c.duration(tick))
	if c.RollsOver && !near.IsZero() {
		t = t.Add(near.Sub(t).Round(c.duration(c.ticksFrom(0))))
	}
	return t, c.duration(step), nil
}

// UTC reads a time that is either a reading or, as for [UTC], a date.
func (c *Clock) UTC(s string, near time.Time) (time.Time, error) {
	if IsClock(s) {
		t, _, err := c.Time(s, near)
		return t, err
	}
	t, err := UTC(s)
	if _, _, mistake := c.Time(s, near); err != nil && mistake == nil {
		err = fmt.Errorf("%w; for a spacecraft clock, write sclk %s", err, strings.TrimSpace(s))
	}
	return t, err
}

// Since reads a time as a duration from a start. It is that already, or a reading, or a date.
func (c *Clock) Since(s string, start time.Time) (time.Duration, error) {
	s = strings.TrimSpace(s)
	if IsClock(s) || IsUTC(s) {
		t, err := c.UTC(s, start)
		if err == nil && t.Sub(start).Abs() > MaxDuration {
			err = fmt.Errorf("%s is over 100 years from the start", s)
		}
		return t.Sub(start), err
	}
	d, err := Duration(s)
	if counts, _, _ := strings.Cut(s, ":"); len(counts) < 4 || strings.Trim(counts, "0123456789.") != "" {
		return d, err
	}
	if t, _, mistake := c.Time(s, start); mistake != nil || err != nil && t.Sub(start).Abs() > 365*day {
		return d, err
	}
	if err != nil {
		return 0, fmt.Errorf("%w; for a spacecraft clock, write sclk %s", err, s)
	}
	return 0, fmt.Errorf("%s could be a duration or a spacecraft clock: write %s or sclk %[1]s", s, FormatDuration(d))
}

// count returns a reading in ticks, and the ticks in one step of its last field.
func (c *Clock) count(s string) (tick, step int64, err error) {
	if strings.Contains(s, "/") {
		return 0, 0, errors.New("it names a partition, which only a clock kernel knows: leave that out, or write the time in UTC")
	}
	words := strings.Split(strings.ReplaceAll(s, ".", ":"), ":")
	for i, word := range words {
		n, err := strconv.ParseUint(strings.TrimSpace(word), 10, 63)
		if i == len(c.Fields) || err != nil {
			return 0, 0, fmt.Errorf("expected %s, such as %s", c.notation(), c.Example)
		}
		f := c.Fields[i]
		if int64(n) < f.First || int64(n) >= f.First+f.Modulus {
			return 0, 0, fmt.Errorf("%s runs from %d to %d, found %d", f.Name, f.First, f.First+f.Modulus-1, n)
		}
		// 28342.2 may be 28342:02, or 28342:20 from which a spreadsheet took the zero, or a fraction.
		afterOnlyPoint := i == 1 && len(words) == 2 && !strings.Contains(s, ":")
		width := len(strconv.FormatInt(f.First+f.Modulus-1, 10))
		if afterOnlyPoint && (width != 2 || len(word) != 2) {
			return 0, 0, fmt.Errorf("the point could open a fraction or the next count: write %s, such as %s", c.notation(), c.Example)
		}
		step = c.ticksFrom(i + 1)
		tick += (int64(n) - f.First) * step
	}
	return tick, step, nil
}

func (c *Clock) notation() string {
	names := make([]string, len(c.Fields))
	for i, f := range c.Fields {
		names[i] = f.Name
	}
	return strings.Join(names, ":")
}

// ticksFrom returns the ticks in which a field and those after it go round once.
func (c *Clock) ticksFrom(field int) int64 {
	ticks := int64(1)
	for _, f := range c.Fields[field:] {
		ticks *= f.Modulus
	}
	return ticks
}

func (c *Clock) duration(ticks int64) time.Duration {
	hi, lo := bits.Mul64(uint64(ticks), uint64(c.Per))
	d, _ := bits.Div64(hi, lo, uint64(c.Ticks))
	return time.Duration(d)
}
