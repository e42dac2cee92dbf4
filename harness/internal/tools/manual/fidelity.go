package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// kind is a kind of dictionary entry, as the table of counts names it.
type kind string

const (
	streams      kind = "Streams"
	records      kind = "Records"
	fields       kind = "Fields"
	calibrations kind = "Calibrations"
	compressions kind = "Compression codes"
	uplink       kind = "The form of a command"
	commands     kind = "Commands"
	signals      kind = "Signals"
	inputs       kind = "Inputs"
	settings     kind = "Settings"
	constants    kind = "Constants and rules"
)

var (
	kinds = []kind{streams, records, fields, calibrations, compressions, uplink, commands, signals, inputs, settings, constants}
	bases = []dict.Basis{dict.BasisFlight, dict.BasisSpec, dict.BasisAssumed}
)

// entry is anything in a dictionary that has a source.
type entry struct {
	kind kind
	name string
	// record, for a field or its calibration, is the one that has it.
	record *dict.Record
	// chosen, for a setting or a constant, says in Markdown what it is.
	chosen string
	doc    string
	source dict.Source
}

// entries leaves out [dict.Problem], which is no telemetry.
func entries(d *dict.Dictionary) (all []entry) {
	for _, s := range d.Streams {
		all = append(all, entry{kind: streams, name: s.Name, doc: s.Doc, source: s.Source})
	}
	for _, r := range d.Records {
		all = append(all, entry{kind: records, name: r.Name, doc: r.Doc, source: r.Source})
		for _, f := range r.Fields {
			all = append(all, entry{kind: fields, name: f.Name, record: r, doc: f.Doc, source: f.Source})
			if conversion, source := f.Conversion(); conversion != "" {
				all = append(all, entry{kind: calibrations, name: f.Name, record: r, source: source})
			}
			if f.Code == nil {
				continue
			}
			if e := (entry{kind: compressions, name: f.Code.Name, source: f.Code.Source}); !slices.Contains(all, e) {
				all = append(all, e)
			}
		}
	}
	all = append(all, entry{kind: uplink, source: d.Uplink.Source})
	for _, c := range d.Commands {
		doc := c.Doc
		for _, a := range c.Args {
			doc += when(reservation.MatchString(a.Doc), " "+a.Name+": "+a.Doc)
		}
		all = append(all, entry{kind: commands, name: c.Name, doc: doc, source: c.Source})
	}
	for _, s := range d.Signals {
		all = append(all, entry{kind: signals, name: s.Name, doc: s.Doc, source: s.Source})
	}
	for _, in := range d.Inputs {
		all = append(all, entry{kind: inputs, name: in.Name, doc: in.Doc, source: in.Source})
	}
	for _, s := range d.Settings {
		chosen := fmt.Sprintf("%s = %s: %s", code(s.Name), plain(s.Format(*s.Default)+" "+s.Unit), plain(s.Doc))
		all = append(all, entry{kind: settings, name: s.Name, chosen: chosen, source: s.Source})
	}
	for _, c := range d.Constants {
		all = append(all, entry{kind: constants, name: c.Name, chosen: "**" + plain(c.Name) + "**: " + plain(c.Value), source: c.Source})
	}
	return all
}

func only(all []entry, keep func(entry) bool) []entry {
	return slices.DeleteFunc(slices.Clone(all), func(e entry) bool { return !keep(e) })
}

// reservation finds an assumption within a firmer entry, as in "CR5T; assumed for the other formats".
var reservation = regexp.MustCompile(`(?i)\b(assumed|inferred)\b`)

func (e entry) assumes() bool {
	return e.source.Basis == dict.BasisAssumed || reservation.MatchString(e.source.Note+" "+e.chosen)
}

func fidelity(dictionaries []*dict.Dictionary) string {
	var p page
	p.counts(dictionaries)
	for _, d := range dictionaries {
		all := entries(d)
		p.paragraph("## %s", plain(d.Title))
		p.paragraph("A long list of names is cut short here, and ends in its length. The [reference](reference/%s.md) has every entry with its source.", d.Name)
		p.section("### "+code(d.Name)+" on flight data", "", []string{"Confirmed", "On"},
			bySource(d, only(all, func(e entry) bool { return e.source.Basis == dict.BasisFlight })))

		p.paragraph("### %s assumptions", code(d.Name))
		assumed := only(all, entry.assumes)
		p.section("**Settings**, which a scenario can override:", "", []string{"Default", "Why"},
			bySource(d, only(assumed, func(e entry) bool { return e.kind == settings })))
		p.section("**Constants and rules:**", "", []string{"Chosen", "Why"},
			bySource(d, only(assumed, func(e entry) bool { return e.kind == constants })))
		p.section("**Layouts, calibrations, commands and models:**", "", []string{"Applies to", "Why"},
			bySource(d, only(assumed, func(e entry) bool { return e.chosen == "" })))
		p.section("**Parts of other entries:**", "", []string{"Applies to", "Description"},
			byNote(d, only(all, func(e entry) bool { return !e.assumes() && reservation.MatchString(e.doc) }), func(e entry) string { return e.doc }))

		var rows [][]string
		for _, o := range d.Omissions {
			rows = append(rows, []string{plain(o.What), plain(o.Where), plain(o.Why)})
		}
		p.paragraph("### %s not modelled", code(d.Name))
		p.table([]string{"What", "Described in", "Why"}, rows)
		if len(rows) == 0 {
			p.paragraph("The dictionary lists no omission.")
		}
	}
	return p.text.String()
}

func (p *page) counts(dictionaries []*dict.Dictionary) {
	var totals [][]string
	heading := []string{"Entries"}
	byKind := make([][]string, len(kinds))
	for i, k := range kinds {
		byKind[i] = []string{string(k)}
	}
	for _, d := range dictionaries {
		all := entries(d)
		link := func(n, title string) string { return fmt.Sprintf("[%s](#%s-%s)", n, d.Name, anchor(title)) }
		n := tally(all)
		totals = append(totals, []string{
			fmt.Sprintf("[`%s`](%[1]s.md)", d.Name), when(n[0] == "0", "0") + when(n[0] != "0", link(n[0], "on flight data")), n[1],
			link(n[2], "assumptions"), link(fmt.Sprint(len(d.Omissions)), "not modelled"),
		})
		heading = append(heading, code(d.Name))
		for i, k := range kinds {
			some := only(all, func(e entry) bool { return e.kind == k })
			byKind[i] = append(byKind[i], when(len(some) > 0, strings.Join(tally(some), " / ")))
		}
	}
	p.section("## Counts", "", []string{"Computer", "`flight`", "`spec`", "`assumed`", "Not modelled"}, totals)
	p.paragraph("By kind of entry, as `flight` / `spec` / `assumed`:")
	p.table(heading, byKind)
}

// tally counts entries by their bases.
func tally(all []entry) (counts []string) {
	for _, basis := range bases {
		counts = append(counts, report.Number(int64(len(only(all, func(e entry) bool { return e.source.Basis == basis })))))
	}
	return counts
}

// bySource gives a row to each source: what rests on it, and its note.
func bySource(d *dict.Dictionary, all []entry) [][]string {
	return byNote(d, all, func(e entry) string { return e.source.Note })
}

func byNote(d *dict.Dictionary, all []entry, noteOf func(entry) string) (rows [][]string) {
	notes, groups := group(all, noteOf)
	for _, note := range notes {
		var parts []string
		_, ofKind := group(groups[note], func(e entry) kind { return e.kind })
		// A record in the row stands for its fields.
		ofKind[fields] = only(ofKind[fields], func(f entry) bool {
			return !slices.ContainsFunc(ofKind[records], func(r entry) bool { return r.name == f.record.Name })
		})
		for _, k := range kinds {
			if some := ofKind[k]; len(some) > 0 {
				parts = append(parts, appliesTo(d, some))
			}
		}
		rows = append(rows, []string{strings.Join(parts, "<br>"), plain(note)})
	}
	return rows
}

// appliesTo describes some entries of one kind.
func appliesTo(d *dict.Dictionary, some []entry) string {
	k := some[0].kind
	var names, chosen []string
	for _, e := range some {
		names = append(names, e.name)
		chosen = append(chosen, e.chosen)
	}
	switch k {
	case settings, constants:
		return strings.Join(chosen, "<br>")
	case uplink:
		return fmt.Sprintf("%s: %d bytes, opening with an opcode of %d bits", k, d.Uplink.Size, d.Uplink.OpcodeWidth)
	case commands:
		if len(some) == len(d.Commands) {
			return fmt.Sprintf("All %d commands", len(some))
		}
	case fields, calibrations:
		return k.of(len(some)) + when(k == calibrations, " of") + " " + inRecords(d, some)
	case records:
		return k.of(len(some)) + " " + few(names, len(names))
	}
	return k.of(len(some)) + " " + few(names, 8)
}

// inRecords lists fields. Records that have the same ones, as for a shared header, are named together.
func inRecords(d *dict.Dictionary, some []entry) string {
	owners, ofRecord := group(some, func(e entry) *dict.Record { return e.record })
	lists, sharers := group(owners, func(r *dict.Record) string {
		var names []string
		for _, e := range ofRecord[r] {
			names = append(names, e.name)
		}
		return few(names, 4)
	})
	for i, list := range lists {
		var links []string
		for _, r := range sharers[list] {
			links = append(links, fmt.Sprintf("[`%s`](reference/%s)", r.Name, fieldsLink(d, r)))
		}
		lists[i] += " in " + strings.Join(links, ", ")
	}
	return strings.Join(lists, "; ")
}

// of names so many entries of a kind.
func (k kind) of(n int) string {
	if n == 1 {
		return strings.TrimSuffix(string(k), "s")
	}
	return string(k)
}

// few lists the first names, and counts them all if it leaves some out.
func few(names []string, most int) string {
	parts := spans(names)
	if len(parts) <= most+1 {
		return strings.Join(parts, ", ")
	}
	return fmt.Sprintf("%s, … (%d)", strings.Join(parts[:most], ", "), len(names))
}
