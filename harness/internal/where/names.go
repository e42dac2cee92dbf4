package where

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// oddName matches a string, which is left alone; a name in backticks; and a name with dots.
var oddName = text.Regexp(`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|` + "`[^`]+`" + `|[\pL_][\pL\pN_]*(?:\.[\pL_][\pL\pN_]*)+`)

// aliasNames takes the condition's text, and makes of it code in which every field has an identifier.
// Each is as long as the name that it stands for, so that a place in the code is the same in the text.
func (c *Condition) aliasNames(written string) (err error) {
	c.aliases = map[string]int{}
	code := oddName().ReplaceAllStringFunc(written, func(match string) string {
		switch match[0] {
		case '"', '\'':
			return match
		case '`':
			i, unknown := c.record.Lookup(strings.Trim(match, "`"))
			if unknown != nil {
				err = unknown
				return match
			}
			return c.alias(match, i)
		}
		return c.aliasDotted(match)
	})
	c.source = source{text: []rune(written), code: []rune(code)}
	if err == nil && len(c.source.code) != len(c.source.text) {
		return fmt.Errorf("the condition %.200q has too many short names in backticks", written)
	}
	return err
}

// aliasDotted takes the longest part that is a field, since what follows may be a method.
func (c *Condition) aliasDotted(name string) string {
	for end := len(name); strings.Contains(name[:end], ".") && !strings.HasPrefix(name, "math."); end = strings.LastIndexByte(name[:end], '.') {
		if i, err := c.record.Lookup(name[:end]); err == nil {
			return c.alias(name[:end], i) + name[end:]
		}
	}
	return name
}

func (c *Condition) alias(written string, field int) string {
	length := utf8.RuneCountInString(written)
	for name, i := range c.aliases {
		if i == field && len(name) == length {
			return name
		}
	}
	name := "_" + strconv.FormatInt(int64(len(c.aliases)), 36)
	name += strings.Repeat("_", max(length-len(name), 0))
	c.aliases[name] = field
	return name
}
