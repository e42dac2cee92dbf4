package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// page is Markdown being written.
type page struct {
	text strings.Builder
	// sources lists those cited since the last table.
	sources []dict.Source
}

func (p *page) paragraph(format string, args ...any) {
	fmt.Fprintf(&p.text, "\n"+format+"\n", args...)
}

// cite returns a source's basis, and its number in the list under the next table.
func (p *page) cite(s dict.Source) string {
	if !slices.Contains(p.sources, s) {
		p.sources = append(p.sources, s)
	}
	return fmt.Sprintf("%s %d", s.Basis, slices.Index(p.sources, s)+1)
}

// table writes the columns that hold anything, and then the sources that were cited.
func (p *page) table(heading []string, rows [][]string) {
	var columns []int
	for i := range heading {
		if slices.ContainsFunc(rows, func(row []string) bool { return row[i] != "" }) {
			columns = append(columns, i)
		}
	}
	if len(rows) > 0 {
		p.text.WriteByte('\n')
		for _, row := range slices.Concat([][]string{heading, slices.Repeat([]string{"---"}, len(heading))}, rows) {
			for _, i := range columns {
				p.text.WriteString("|" + strings.ReplaceAll(row[i], "|", `\|`))
			}
			p.text.WriteString("|\n")
		}
	}
	var list []string
	for i, s := range p.sources {
		list = append(list, fmt.Sprintf("%d. %s", i+1, source(s)))
	}
	p.sources = nil
	if len(list) > 0 {
		p.paragraph("%s", strings.Join(list, "\n"))
	}
}

// section writes a table under its title, unless it is empty.
func (p *page) section(title, introduction string, heading []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	p.paragraph("%s", title)
	if introduction != "" {
		p.paragraph("%s", introduction)
	}
	p.table(heading, rows)
}

// markup finds what a viewer would not show as it is. An underscore within a word is no emphasis.
var markup = regexp.MustCompile("[\\\\*`<\\[~$]|&\\w+;|\\b_")

// plain returns the Markdown that shows a dictionary's text as it is, on one line.
func plain(s string) string {
	return markup.ReplaceAllString(strings.Join(strings.Fields(s), " "), `\$0`)
}

func code(name string) string { return "`" + name + "`" }

func codes(names []string) (all []string) {
	for _, name := range names {
		all = append(all, code(name))
	}
	return all
}

func source(s dict.Source) string { return string(s.Basis) + ": " + plain(s.Note) }

// join leaves out the parts that are empty.
func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), separator)
}

func when(condition bool, s string) string {
	if condition {
		return s
	}
	return ""
}

var numbered = regexp.MustCompile(`^(.*?)(\d+)$`)

// spans lists names, with each run of three or more that count up by one as its two ends.
func spans(names []string) (parts []string) {
	follows := func(a, b string) bool {
		m := numbered.FindStringSubmatch(a)
		if m == nil {
			return false
		}
		n, err := strconv.Atoi(m[2])
		return err == nil && b == fmt.Sprintf("%s%0*d", m[1], len(m[2]), n+1)
	}
	for len(names) > 0 {
		n := 1
		for n < len(names) && follows(names[n-1], names[n]) {
			n++
		}
		if n < 3 {
			parts = append(parts, codes(names[:n])...)
		} else {
			parts = append(parts, code(names[0])+" to "+code(names[n-1]))
		}
		names = names[n:]
	}
	return parts
}

// merged joins the neighbouring rows that differ only in their first cell, a bare name.
func merged(rows [][]string) (fewer [][]string) {
	for len(rows) > 0 {
		var names []string
		first := rows[0]
		for len(rows) > 0 && slices.Equal(rows[0][1:], first[1:]) {
			names = append(names, rows[0][0])
			rows = rows[1:]
		}
		fewer = append(fewer, append([]string{strings.Join(spans(names), ", ")}, first[1:]...))
	}
	return fewer
}
