package text

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Integer reads a whole number: decimal, 0x hexadecimal, 0b binary or 0o octal.
func Integer(s string) (int64, error) {
	s = strings.TrimSpace(s)
	if err := checkLeadingZero(s); err != nil {
		return 0, err
	}
	n, err := strconv.ParseInt(s, 0, 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("%.60s is too large", s)
	}
	if err == nil {
		return n, nil
	}
	if f, err := strconv.ParseFloat(s, 64); err == nil && f == math.Trunc(f) && math.Abs(f) < 1<<53 {
		return int64(f), nil
	}
	return 0, notANumber("a whole number", s)
}

// Number reads a finite number.
func Number(s string) (float64, error) {
	s = strings.TrimSpace(s)
	if err := checkLeadingZero(s); err != nil {
		return 0, err
	}
	if f, err := strconv.ParseFloat(s, 64); err == nil && !math.IsNaN(f) && !math.IsInf(f, 0) {
		return f, nil
	}
	if n, err := strconv.ParseInt(s, 0, 64); err == nil {
		return float64(n), nil
	}
	return 0, notANumber("a number", s)
}

// Bool reads true, false, on, off, yes or no.
func Bool(s string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(s)) {
	case "true", "on", "yes":
		return true, nil
	case "false", "off", "no":
		return false, nil
	}
	return false, fmt.Errorf("expected true or false, found %.60q", s)
}

var withComma = Regexp(`^[-+]?[\d.]+,[\d.,]+$`)

func notANumber(expected, s string) error {
	if withComma().MatchString(s) {
		return fmt.Errorf("expected %s, found %.60q: the comma could mark decimals or thousands, so write a point or leave it out", expected, s)
	}
	return fmt.Errorf("expected %s, found %.60q", expected, s)
}

func checkLeadingZero(s string) error {
	digits := strings.TrimLeft(s, "+-")
	if len(digits) > 1 && digits[0] == '0' && strings.Trim(digits, "0123456789_") == "" && strings.Trim(digits, "0") != "" {
		return fmt.Errorf("%.60s could be octal or decimal: drop the leading zero, or write 0o for octal", s)
	}
	return nil
}
