package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// List writes the computers and the bundled scenarios.
func List(w io.Writer) error {
	var b strings.Builder
	b.WriteString("COMPUTER\tALIAS\tSTREAMS\tDESCRIPTION\n")
	kinds := harness.Computers()
	for _, name := range append(scenarios.Spacecraft(), "ccsds") {
		kind, err := harness.Computer(name)
		if err != nil {
			return err
		}
		kinds = append(kinds, kind)
	}
	for _, kind := range kinds {
		d := kind.Dictionary
		var streams []string
		for _, s := range d.Streams {
			streams = append(streams, s.Name)
		}
		fmt.Fprintf(&b, "%s\t%s\t%s\t%s\n", d.Name, d.Alias, strings.Join(streams, ", "), d.Title)
	}
	b.WriteString("\nSCENARIO\tCOMPUTER\tDURATION\tDESCRIPTION\n")
	for _, name := range scenarios.Names() {
		s, err := harness.LoadBundled(name, scenario.Overrides{})
		if err != nil {
			return err
		}
		fmt.Fprintf(&b, "%s\t%s\t%s\t%s\n", name, s.Kind.Dictionary.Name, text.FormatDuration(s.Duration), s.Description)
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(columns, b.String()); err != nil {
		return err
	}
	return columns.Flush()
}

// Checked describes a valid scenario in one line.
func Checked(s *scenario.Scenario) string {
	var commands int64
	for range s.Commands() {
		commands++
	}
	given := Count(int64(len(s.Drives)), "driven signal")
	if len(s.InputFiles) > 0 {
		given += ", " + Count(int64(len(s.InputFiles)), "input file")
	}
	return fmt.Sprintf("ok %s; %s, %s, %s", headline(s), given, Count(commands, "command"), Count(int64(len(s.Expectations)), "expectation"))
}

// CheckedSpacecraft describes in one line the valid definition or spacecraft file that [harness.LoadSpacecraft] read.
func CheckedSpacecraft(s *scenario.Scenario) string {
	d := s.Kind.Dictionary
	packets := d.Records[:len(d.Records)-1] // the last is that of a packet with no definition
	parameters := map[string]bool{}
	for _, r := range packets {
		for i := range r.Fields {
			parameters[r.Fields[i].Name] = true
		}
	}
	line := fmt.Sprintf("ok %s: %s; %s, %s, %s", s.Name, d.Name,
		Count(int64(len(packets)), "packet"), Count(int64(len(parameters)), "parameter"), Count(int64(len(d.Commands)), "command"))
	if len(d.Omissions) > 0 {
		line += "; " + Count(int64(len(d.Omissions)), "omission")
	}
	return line
}

// Written describes a run folder in one line.
func Written(dir string, m *harness.Manifest) string {
	var files []string
	for _, f := range m.Files {
		files = append(files, fmt.Sprintf("%s (%s)", f.Name, Count(f.Size, "byte")))
	}
	return fmt.Sprintf("wrote %s: %s, manifest.json", dir, strings.Join(files, ", "))
}

// Ran describes a run that wrote a folder, in a few lines.
func Ran(s *scenario.Scenario, dir string, m *harness.Manifest) string {
	lines := []string{headline(s)}
	if m.Until != nil {
		lines = append(lines, m.Until.Summary)
	}
	return Plain(strings.Join(append(lines, Written(dir, m)), "\n"))
}

// shownFiles is the most products that a summary names.
const shownFiles = 5

// Files describes in one line what a decode wrote to a folder.
func Files(dir string, names []string) string {
	line := fmt.Sprintf("wrote %s to %s: %s", Count(int64(len(names)), "file"), dir, strings.Join(names[:min(len(names), shownFiles)], ", "))
	if len(names) > shownFiles {
		line += fmt.Sprintf(" and %s more", Number(int64(len(names)-shownFiles)))
	}
	return Plain(strings.TrimSuffix(line, ": "))
}

// Decoded describes a decode in one line.
func Decoded(s harness.DecodeSummary) string {
	line := fmt.Sprintf("decoded %s from %s and printed %s", Count(s.Records, "record"), Count(s.Bytes, "byte"), Number(s.Printed))
	var problems []string
	for _, kind := range slices.Sorted(maps.Keys(s.Problems)) {
		problems = append(problems, Number(s.Problems[kind])+" "+kind)
	}
	if len(problems) == 0 {
		return line + "; no problems"
	}
	return line + "; problems: " + strings.Join(problems, ", ")
}
