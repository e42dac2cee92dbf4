package main

import (
	"flag"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

var promise = flag.Bool("promise", false, "add the new names to "+promisesFile)

// promisesFile has a line for each command, record and so on: its name, and then what it has, parted by tabs.
// The Go names are checked by make api.
const promisesFile = "testdata/promises.tsv"

// names holds what each owner has.
type names map[string][]string

func (n names) add(owner string, items ...string) { n[owner] = append(n[owner], items...) }

// beyond lists what n has and other lacks.
func (n names) beyond(other names) (more []string) {
	for _, owner := range slices.Sorted(maps.Keys(n)) {
		for _, item := range n[owner] {
			if !slices.Contains(other[owner], item) {
				more = append(more, owner+": "+item)
			}
		}
	}
	return more
}

func TestEveryReleasedNameIsKept(t *testing.T) {
	now, promised := names{}, names{}
	now.command(rootCommand())
	for _, kind := range harness.Computers() {
		now.dictionary(kind.Dictionary)
	}
	for _, route := range regexp.MustCompile(`"([A-Z]+ /api/[^"]*)"`).FindAllStringSubmatch(contents(t, "../../harness/internal/console/api.go"), -1) {
		now.add("routes", route[1])
	}
	for line := range strings.Lines(contents(t, promisesFile)) {
		cells := strings.Split(strings.TrimSpace(line), "\t")
		promised.add(cells[0], cells[1:]...)
	}
	require.Empty(t, promised.beyond(now), "programs and scenarios rely on these")
	if !*promise {
		assert.Empty(t, now.beyond(promised), "these will be promises: move inside what users do not need, and run make generate")
		return
	}
	var file strings.Builder
	for _, owner := range slices.Sorted(maps.Keys(now)) {
		fmt.Fprintf(&file, "%s\t%s\n", owner, strings.Join(slices.Compact(slices.Sorted(slices.Values(now[owner]))), "\t"))
	}
	write(t, promisesFile, file.String())
}

func (n names) command(c *cobra.Command) {
	n.add(c.CommandPath(), "--help")
	c.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if n.add(c.CommandPath(), "--"+f.Name); f.Shorthand != "" {
			n.add(c.CommandPath(), "-"+f.Shorthand)
		}
	})
	for _, sub := range c.Commands() {
		n.command(sub)
	}
}

func (n names) dictionary(d *dict.Dictionary) {
	for _, r := range append([]*dict.Record{dict.Problem}, d.Records...) {
		for _, f := range r.Fields {
			n.add(d.Name+" record "+r.Name, f.Name)
		}
	}
	for _, c := range d.Commands {
		n.add(d.Name+" commands", c.Name)
		for _, a := range c.Args {
			n.add(d.Name+" commands", c.Name+"."+a.Name)
		}
	}
	for _, s := range d.Streams {
		n.add(d.Name+" streams", s.Name)
	}
	for _, s := range d.Signals {
		n.add(d.Name+" instruments", s.Name)
	}
	for _, in := range d.Inputs {
		n.add(d.Name+" instruments", in.Name)
	}
	for _, m := range d.Modes {
		n.add(d.Name+" modes", m.Name)
	}
	for _, s := range d.Settings {
		n.add(d.Name+" settings", s.Name)
	}
}
