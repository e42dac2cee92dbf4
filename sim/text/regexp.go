package text

import (
	"os"
	"regexp"
	"strings"
	"sync"
)

var inTest = len(os.Args) > 0 && strings.HasSuffix(strings.TrimSuffix(os.Args[0], ".exe"), ".test")

// Regexp is [regexp.MustCompile] for a package's variable. It compiles at the first use, so that a command
// pays only for the patterns that it needs. In a test it compiles at once, so that a bad one is always found.
func Regexp(pattern string) func() *regexp.Regexp {
	compile := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
	if inTest {
		compile()
	}
	return compile
}
