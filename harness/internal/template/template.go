// Package template writes the scenarios that flatsat new gives for a user's spacecraft.
package template

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/gauntlet"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Writer writes scenarios for one spacecraft.
type Writer struct {
	scenario.Computer
	// Name is the word or path that found it, and Dir the folder in which the scenario is to lie.
	Name, Dir string
}

// Gauntlet returns the scenario that tries a decoder on all that the spacecraft can send.
func (w Writer) Gauntlet() (string, error) {
	computer, err := w.computer()
	if err != nil {
		return "", err
	}
	return gauntlet.Scenario(w.Kind, computer)
}

// Starter returns a short scenario, with examples of what can be added to it in comments.
func (w Writer) Starter() (string, error) {
	computer, err := w.computer()
	if err != nil {
		return "", err
	}
	d := w.Dictionary
	var b strings.Builder
	fmt.Fprintf(&b, "# A scenario for %s. \"flatsat dict\" on this file lists its packets, parameters and commands.\nversion: 1\n", d.Name)
	if w.Bare {
		computer += fmt.Sprintf("# Without this key every packet is sent. With it, only these are:\n# telemetry: {%s: 10s}\n", word(d.Main))
		fmt.Fprintf(&b, "computer:\n%s", indent(computer))
	} else {
		fmt.Fprintf(&b, "computer: %s\n", computer)
	}
	b.WriteString("duration: 1m\nseed: 1\n")
	if i := slices.IndexFunc(d.Signals, func(s dict.Signal) bool { return isMeasurement(d, s.Name) }); i >= 0 {
		b.WriteString("\n# Any parameter takes any model, in engineering units.\n")
		fmt.Fprintf(&b, "# instruments:\n#   %s: {sine: {period: 30s, amplitude: 1, offset: 2}}\n", word(d.Signals[i].Name))
	}
	if example := commandExample(d); example != "" {
		fmt.Fprintf(&b, "\n# commands:\n#   - {at: 10s, %s}\n", example)
	}
	fmt.Fprintf(&b, "\n# faults:\n#   - {kind: dropout, from: 40s, to: 45s}\n\n# expect:\n#   - {record: %s, within: 30s}\n", word(d.Main))
	return b.String(), nil
}

// isMeasurement reports a parameter of the main record that holds one number of some size.
func isMeasurement(d *dict.Dictionary, name string) bool {
	i, ok := d.Records[0].Find(name)
	if !ok {
		return false
	}
	f := &d.Records[0].Fields[i]
	return f.Width >= 8 && !f.Structural && !f.Labelled && !f.IsArray()
}

// commandExample returns the keys that send a command which needs no arguments, if there is one.
func commandExample(d *dict.Dictionary) string {
	for _, c := range d.Commands {
		if _, err := d.EncodeText(c.Name, nil); err == nil {
			return "send: " + word(c.Name)
		}
	}
	return ""
}

// computer returns what stands under that key: a name, or for a bare definition the lines of a mapping.
func (w Writer) computer() (string, error) {
	if w.Bare {
		return w.keys()
	}
	if slices.Contains(append(scenarios.Spacecraft(), "ccsds"), strings.ToLower(w.Name)) {
		return word(w.Name), nil
	}
	path, err := filepath.Abs(w.Name)
	if err != nil {
		return "", err
	}
	name := w.pathTo(path)
	if !strings.ContainsAny(name, "./") {
		name = "./" + name
	}
	return word(name), nil
}

// keys returns the spacecraft's keys but for some, and then what was guessed.
func (w Writer) keys(without ...string) (string, error) {
	guesses, err := custom.Guesses(w.Definition)
	if err != nil {
		return "", err
	}
	var b strings.Builder
	for _, g := range guesses {
		fmt.Fprintf(&b, "# Guessed: %s.\n", strings.Join(strings.Fields(g.Text), " "))
		if g.Unsure {
			b.WriteString("# ")
		} else {
			without = append(without, g.Key)
		}
		fmt.Fprintf(&b, "%s: %s\n", g.Key, g.Value)
	}
	keys, err := w.Keys(w.pathTo, append(without, "version")...)
	return keys + b.String(), err
}

// pathTo names a file from the scenario's folder, unless the user gave an absolute path.
func (w Writer) pathTo(path string) string {
	dir, err := filepath.Abs(w.Dir)
	if err != nil || filepath.IsAbs(w.Name) {
		return path
	}
	relative, err := filepath.Rel(dir, path)
	if err != nil { // it is on another drive
		return path
	}
	return filepath.ToSlash(relative)
}

func indent(lines string) string {
	var b strings.Builder
	for line := range strings.Lines(lines) {
		if line != "\n" {
			b.WriteString("  ")
		}
		b.WriteString(line)
	}
	return b.String()
}

var plainWord = text.Regexp(`^[A-Za-z_./][\w./-]*$`)

// word quotes a name unless YAML reads it as it stands.
func word(name string) string {
	if plainWord().MatchString(name) && !strings.EqualFold(name, "null") {
		return name
	}
	return strconv.Quote(name)
}
