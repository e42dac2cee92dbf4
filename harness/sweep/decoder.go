package sweep

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// shellWord matches a word of a command, and the redirection before it if it is a file to be written.
var shellWord = text.Regexp(`(>\s*)?("[^"]*"|'[^']*'|[^\s"'<>|&;()=]+)`)

// fingerprint changes with a user's decoder, as far as that can be seen from outside:
// it covers the map and the files that the command names. It is "" for our own.
func fingerprint(d *harness.Decoder) string {
	if d == nil {
		return ""
	}
	sum := sha256.New()
	addFile(sum, d.Map)
	command, _ := d.Program.(program.Command)
	for _, match := range shellWord().FindAllStringSubmatch(string(command), -1) {
		if match[1] == "" {
			addFile(sum, strings.Trim(match[2], `"'`))
		}
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
}

// addFile passes over a word that names no file.
func addFile(sum io.Writer, path string) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return
	}
	if file, err := os.Open(path); err == nil {
		_, _ = io.Copy(sum, file) // one that cannot be read fails as a decoder
		_ = file.Close()
	}
}
