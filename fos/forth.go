package fos

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/flatsat-sim/flatsat/fos/internal/forth"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

const (
	forthInput    = "forth.text"
	maxForthLines = 1000
)

// forthQueue holds the lines of FORTH that the NSSC-1 can type, and those that it has yet to.
type forthQueue struct{ lines, due []string }

// readForth leaves out what follows a backslash, so that a comment may be of any length and in any letters.
func readForth(in sim.Input) (lines []string, err error) {
	for line, err := range text.Lines(bytes.NewReader(in.Bytes)) {
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.Name, err)
		}
		line, _, _ = strings.Cut(" "+strings.Join(strings.Fields(line), " ")+" ", ` \ `)
		line = strings.TrimSpace(line)
		lines = append(lines, line)
		switch {
		case len(lines) > maxForthLines:
			return nil, fmt.Errorf("%s is over the limit of %d lines", in.Name, maxForthLines)
		case strings.ContainsFunc(line, func(c rune) bool { return c < ' ' || c > '~' }):
			return nil, fmt.Errorf("%s: line %d has a character that is not printable ASCII", in.Name, len(lines))
		case len(line) > forth.LineLength:
			return nil, fmt.Errorf("%s: line %d has %d characters, and FORTH takes %d", in.Name, len(lines), len(line), forth.LineLength)
		}
	}
	return lines, nil
}

// sendForth starts on so many lines, or on all the rest if that is 0.
func (c *computer) sendForth(first, count int) error {
	t := &c.forthLines
	switch last := first + max(count, 1) - 1; {
	case t.lines == nil:
		return errors.New("the scenario gives no " + forthInput)
	case last > len(t.lines):
		return fmt.Errorf("%s has %d lines, so there is no line %d", forthInput, len(t.lines), last)
	case len(t.due) > 0:
		return errors.New("the last lines are still being typed")
	}
	if err := c.micro.Hears(); err != nil {
		return err
	}
	t.due = t.lines[first-1:][:cmp.Or(count, len(t.lines)-first+1)]
	return nil
}

// typeLine types the next line, once FORTH has finished the last.
func (c *computer) typeLine() {
	t := &c.forthLines
	if len(t.due) == 0 || c.micro.Interpreting() {
		return
	}
	line := t.due[0] + "\r"
	t.due = t.due[1:]
	for _, key := range []byte(line) {
		if err := c.do("ykey", int64(key)); err != nil {
			t.due = nil
			c.notify("the NSSC-1 stopped typing FORTH: " + err.Error())
			return
		}
	}
}
