package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/live"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Link names an open link. A virtual serial port is named as the other end would open it.
func Link(spec link.Spec) string {
	if spec.Scheme == link.PTY {
		return "virtual serial port " + spec.Address
	}
	return spec.String()
}

// Ports writes a table of serial devices.
func Ports(w io.Writer, ports []link.Port) error {
	rows := "LINK\tDEVICE\tSTABLE NAME\n"
	cell := strings.NewReplacer("\n", " ", "\t", " ").Replace // a device chooses its own name
	for _, p := range ports {
		rows += fmt.Sprintf("serial:%s\t%s\t%s\n", cell(p.Device), cell(p.Description), cell(p.Stable))
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(columns, Plain(rows)); err != nil {
		return err
	}
	return columns.Flush()
}

// LiveCommand says in one line what became of a command.
func LiveCommand(c harness.CommandLog) string {
	words := []string{cmp.Or(c.Command, c.Bytes)}
	for _, name := range slices.Sorted(maps.Keys(c.Args)) {
		words = append(words, name+"="+c.Args[name])
	}
	at := time.Duration(c.At * 1e9).Round(time.Millisecond)
	return strings.TrimSuffix(fmt.Sprintf("at %s: %s: %s: %s", text.FormatDuration(at), strings.Join(words, " "), c.Status, c.Reason), ": ")
}

// Served describes a live run, which wrote any folder to dir, in a few lines.
func Served(s *live.Served, dir string) string {
	ended := "ran to"
	if s.Stopped {
		ended = "stopped at"
	}
	lines := []string{fmt.Sprintf("%s %s; %s came, %s refused",
		ended, text.FormatDuration(s.Duration), Count(s.Commands, "command"), Number(s.Refused))}
	if s.Ending != nil {
		lines = append(lines, "  "+s.Ending.String())
	}
	for _, l := range s.Links {
		var counts []string
		if l.Spec.Stream != "" {
			counts = append(counts, fmt.Sprintf("%s sent, %s dropped, %s lost with nobody connected", Count(l.Sent, "unit"), Number(l.Dropped), Number(l.Lost)))
		}
		if l.Junk > 0 {
			counts = append(counts, Count(l.Junk, "byte")+" of junk came in")
		}
		if len(counts) > 0 {
			lines = append(lines, fmt.Sprintf("  %s: %s", l.Spec, strings.Join(counts, "; ")))
		}
	}
	if s.Manifest != nil {
		lines = append(lines, Written(dir, s.Manifest), "to repeat it: flatsat run "+program.Quote(filepath.Join(dir, live.ReplayName))+" -o again")
	}
	return Plain(strings.Join(lines, "\n"))
}

// received describes a target's telemetry.
func received(s *compare.Stream) string {
	total, types := s.Total()
	var problems int64
	if t := s.Types[dict.Problem.Name]; t != nil {
		problems = t.Compared
		types--
	}
	return fmt.Sprintf("  %s: received %s of %s, and %s", s.Name, Count(total.Compared-problems, "record"), Count(int64(types), "type"), Count(problems, "problem"))
}
