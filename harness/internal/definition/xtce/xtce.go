// Package xtce reads a spacecraft's packets and commands from XTCE 1.1 to 1.3 (CCSDS 660.0-B-2).
//
// It works in three steps. Each file is parsed into elements. Each type, parameter, container and command is read from its
// element, and whatever is then left unread is reported. Last, every packet and command is laid out as a [dict.Record].
package xtce

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The limits of a definition, which docs/xtce.md states.
const (
	mostBytes    = 128 << 20 // of all its files
	mostElements = 4_000_000
	deepestXML   = 100
	// deepestInheritance is of containers, commands and types.
	deepestInheritance = 64
	// deepestNesting is of containers, aggregates and arrays within each other.
	deepestNesting = 32
	// mostEntries is of one container or command, and mostWork of all together, with everything inherited and included.
	mostEntries = 65_536
	mostWork    = 1_000_000
	longestName = 1024
	mostBits    = 8 * dict.LongestPacket
)

// Options has what a spacecraft file adds to its XTCE.
type Options struct {
	// Root, if set, names the container with which every packet opens.
	Root string
	// Checks is the definition's [custom.Framing].Checks, which the reader applies to commands.
	Checks map[string]string
}

// Read makes one definition of some files, in any order. What it does not support is among the definition's remarks.
// The error is for a file that is not XTCE or is beyond the limits, and for a root that does not exist.
func Read(open func(name string) (io.ReadCloser, error), files []string, o Options) (*custom.Definition, error) {
	if len(files) == 0 {
		return nil, errors.New("no XTCE file is given")
	}
	r := &reader{options: o, said: map[custom.Remark]bool{}, starts: map[string]string{}}
	var p parser
	var systems []*element
	for _, name := range files {
		system, err := p.parseFile(open, name)
		if err != nil {
			return nil, err
		}
		systems = append(systems, system)
	}
	for _, doubt := range p.doubts {
		r.remark(doubt, "")
	}
	for _, system := range systems {
		r.index(system, "")
	}
	r.readDefinitions()
	for _, system := range systems {
		(&definition{reader: r}).reportUnread(system)
	}

	def := &custom.Definition{Name: systems[0].get("name"), Title: describe(systems[0])}
	var err error
	def.Roots, err = r.layOutPackets()
	if err != nil {
		return nil, err
	}
	def.Commands = r.layOutCommands()
	if r.exhausted != nil {
		return nil, r.exhausted
	}
	def.Time = r.packetTime()
	def.Initial = r.initialValues()
	def.Remarks = r.allRemarks(files)
	return def, nil
}

// A reader holds all that the files define.
type reader struct {
	options Options

	parameterTypes, argumentTypes table[*dataType]
	parameters                    table[*parameter]
	containers, commandContainers table[*container]
	commands                      table[*command]

	remarks []custom.Remark
	said    map[custom.Remark]bool
	// faults are those of all the definitions, whether or not a packet or a command uses them.
	faults []*fault
	// work counts towards mostWork, and exhausted is set once it is past that.
	work      int
	exhausted *fault
	// starts has the initial value of each field of a packet, by name. It is empty where there is none, or several.
	starts map[string]string
	clocks []*clock
	// packets counts the concrete containers under the roots.
	packets int
}

// A fault is something at a place in a file that is wrong, or that we do not support.
type fault struct {
	file string
	line int
	text string
	// told says that a remark has it.
	told bool
}

func faultAt(e *element, format string, args ...any) *fault {
	return &fault{file: e.file, line: e.line, text: fmt.Sprintf(format, args...)}
}

func (f *fault) Error() string { return fmt.Sprintf("%s:%d: %s", f.file, f.line, f.text) }

// remark tells of a fault, once for each container or command that it refuses.
func (r *reader) remark(f *fault, refuses string) *custom.Remark {
	f.told = true
	remark := custom.Remark{File: f.file, Line: f.line, Text: f.text, Refuses: refuses}
	if !r.said[remark] {
		r.said[remark] = true
		r.remarks = append(r.remarks, remark)
	}
	return &remark
}

// note tells of something that refuses nothing.
func (r *reader) note(e *element, format string, args ...any) {
	r.remark(faultAt(e, format, args...), "")
}

func (r *reader) allRemarks(files []string) []custom.Remark {
	for _, f := range r.faults {
		if !f.told {
			r.remark(f, "")
		}
	}
	slices.SortStableFunc(r.remarks, func(a, b custom.Remark) int {
		return cmp.Or(slices.Index(files, a.File)-slices.Index(files, b.File), a.Line-b.Line)
	})
	return r.remarks
}

// spend counts some work, and returns a fault if the definition has taken too much.
func (r *reader) spend(at *element, work int) *fault {
	r.work += work
	if r.work > mostWork && r.exhausted == nil {
		r.exhausted = faultAt(at, "the definition expands to more than the limit of %d entries", mostWork)
	}
	return r.exhausted
}

func (r *reader) initialValues() map[string]string {
	initial := map[string]string{}
	for name, value := range r.starts {
		if value != "" {
			initial[name] = value
		}
	}
	return initial
}
