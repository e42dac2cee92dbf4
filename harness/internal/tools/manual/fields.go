package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// manyFields is how many give a record a page of its own.
const manyFields = 500

const placesKey = "A field starts at its byte and bit, where bit 7 is the top; one with no place is worked out. An array of N×S has up to N\n" +
	"elements, S bits apart. Every record also has [`record`, `time` and `offset`](../commands.md#records)."

func withProblem(d *dict.Dictionary) []*dict.Record {
	return append(slices.Clone(d.Records), dict.Problem)
}

func fieldsFile(d *dict.Dictionary, r *dict.Record) string {
	if len(r.Fields) >= manyFields {
		return d.Name + "-" + d.FileName(r) + ".md"
	}
	return d.Name + "-records.md"
}

func fieldsLink(d *dict.Dictionary, r *dict.Record) string { return fieldsFile(d, r) + "#" + r.Name }

// fieldPages returns the pages that hold the records' fields, by their file names.
func fieldPages(d *dict.Dictionary) map[string]string {
	pages := map[string]string{}
	files, records := group(withProblem(d), func(r *dict.Record) string { return fieldsFile(d, r) })
	for _, file := range files {
		var p page
		p.paragraph("# %s: fields", plain(d.Title))
		p.paragraph("The [reference](%s.md#records) lists the records.\n%s", d.Name, placesKey)
		for _, r := range records[file] {
			p.record(r)
		}
		pages[file] = p.text.String()
	}
	return pages
}

func (p *page) record(r *dict.Record) {
	var rows [][]string
	var compressions []*dict.Code
	for i := range r.Fields {
		f := &r.Fields[i]
		row := []string{f.Name, "", "", "", array(f), plain(f.Unit), p.cite(f.Source), p.describe(f)}
		if f.Width > 0 {
			row[1] = strconv.Itoa(f.Bit / 8)
			row[2] = strconv.Itoa(7 - f.Bit%8)
			row[3] = strconv.Itoa(f.Width)
		}
		if f.Moves() {
			row[1] = "moves"
			row[2] = ""
		}
		rows = append(rows, row)
		if f.Code != nil && !slices.ContainsFunc(compressions, func(c *dict.Code) bool { return c.Name == f.Code.Name }) {
			compressions = append(compressions, f.Code)
		}
	}
	about := []string{plain(r.Doc)}
	for i := range r.Groups {
		about = append(about, plain(r.Groups[i].String()))
	}
	for _, c := range compressions {
		about = append(about, fmt.Sprintf("Compression %s (%s): %s", plain(c.Name), p.cite(c.Source), plain(c.Formula)))
	}
	p.paragraph("## %s", code(r.Name))
	p.paragraph("%s", strings.Join(about, "\n\n"))
	p.table([]string{"Field", "Byte", "Bit", "Width", "Array", "Unit", "Source", "Description"}, merged(rows))
}

func array(f *dict.Field) string {
	switch {
	case f.Count == 0:
		return ""
	case f.At != nil:
		return fmt.Sprintf("%d, placed one by one", f.Count)
	case f.Width == 0:
		return strconv.Itoa(f.Count)
	}
	return fmt.Sprintf("%d×%d", f.Count, f.Stride)
}

// series lists numbers, and leaves out the middle of many that are evenly spaced.
func series(numbers []int64) string {
	even := len(numbers) > 4
	for i := 2; i < len(numbers); i++ {
		even = even && numbers[i]-numbers[i-1] == numbers[1]-numbers[0]
	}
	if even {
		return fmt.Sprintf("%d, %d, … %d", numbers[0], numbers[1], numbers[len(numbers)-1])
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}

func (p *page) describe(f *dict.Field) string {
	parts := []string{
		plain(f.Doc), when(f.Kind != dict.Unsigned, f.Kind.String()), when(f.CountField != "", "as many as "+code(f.CountField)),
		when(f.Digest, "printed as its SHA-256, unless `--raw`"), states(f.States),
	}
	if f.Fixed != nil {
		parts = append(parts, "always "+(&dict.Param{Hex: *f.Fixed > 0xFF}).Format(*f.Fixed))
	}
	if f.When != nil {
		parts = append(parts, fmt.Sprintf("when %s is %s", code(f.When.Field), series(f.When.In)))
	}
	if f.Code != nil {
		parts = append(parts, "compression "+plain(f.Code.Name))
	}
	for _, trait := range f.Traits() {
		parts = append(parts, plain(trait))
	}
	if conversion, source := f.Conversion(); conversion != "" {
		parts = append(parts, fmt.Sprintf("%s (%s)", plain(strings.TrimSuffix(conversion, " +0")), p.cite(source)))
	}
	return join("; ", parts...)
}
