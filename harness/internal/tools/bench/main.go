//go:build peers

// Command bench prints the tables of docs/performance.md, and fails if any output that it times is wrong. It runs on Linux.
//
//	bench FLATSAT [SECTION...]
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// bench holds what the sections share.
type bench struct {
	// flatsat is the program, and dir a folder for its files.
	flatsat, dir string
	// cores lists the processors that may be used.
	cores  []int
	missed int
}

var sections = []struct {
	name string
	run  func(*bench) error
}{
	{"peers", (*bench).againstPeers}, {"records", (*bench).records}, {"simulation", (*bench).simulation},
	{"cores", (*bench).everyCore}, {"scaling", (*bench).scaling}, {"startup", (*bench).startUp},
}

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:]); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(args []string) (err error) {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	if len(args) == 0 {
		return fmt.Errorf("expected the path of flatsat, then any of the sections %s", strings.Join(names, ", "))
	}
	for _, name := range args[1:] {
		if !slices.Contains(names, name) {
			return text.Unknown("section", name, names)
		}
	}
	b := &bench{flatsat: args[0]}
	if b.dir, err = os.MkdirTemp("", "flatsat-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	runtime.LockOSThread()
	if b.cores, err = allowedCores(); err != nil {
		return err
	}
	fmt.Printf("%s, %d cores, %s\n", processor(), len(b.cores), runtime.Version())
	for _, s := range sections {
		if len(args) == 1 || slices.Contains(args[1:], s.name) {
			if err := errors.Join(b.pin(1), s.run(b)); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	fmt.Printf("\nAll outputs are right. Targets missed: %d.\n", b.missed)
	return nil
}

func header(columns ...string) {
	fmt.Println()
	row(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// target marks a target that was missed.
func (b *bench) target(wanted string, met bool) string {
	if met {
		return wanted
	}
	b.missed++
	return wanted + ": **missed**"
}

// figure gives three significant digits.
func figure(v float64) string {
	switch {
	case v < 10:
		return fmt.Sprintf("%.2f", v)
	case v < 100:
		return fmt.Sprintf("%.1f", v)
	}
	unit := 1.0
	for v/unit >= 1000 {
		unit *= 10
	}
	return message.NewPrinter(language.English).Sprint(int64(math.Round(v/unit) * unit))
}
