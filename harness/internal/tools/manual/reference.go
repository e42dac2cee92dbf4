package main

import (
	"fmt"
	"io/fs"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// reference returns a computer's pages by their file names.
func reference(d *dict.Dictionary) (map[string]string, error) {
	var body page
	if err := body.scenarios(d); err != nil {
		return nil, err
	}
	body.streams(d)
	body.modes(d)
	body.settings(d)
	body.commands(d)
	body.records(d)
	body.constants(d)
	body.inputs(d)
	body.signals(d)

	var contents []string
	for line := range strings.Lines(body.text.String()) {
		if title, ok := strings.CutPrefix(strings.TrimSpace(line), "## "); ok {
			contents = append(contents, fmt.Sprintf("[%s](#%s)", title, anchor(title)))
		}
	}
	var p page
	p.paragraph("# %s: reference", plain(d.Title))
	p.paragraph("The dictionary of [`%s`](../%[1]s.md), alias `%s`, as `flatsat dict %[1]s` prints it. A scenario starts at %[3]s unless it says otherwise.\n"+
		"A source is [`flight`, `spec` or `assumed`](../fidelity.md), and its number refers to the list under its table.",
		d.Name, d.Alias, d.Start.Format(time.RFC3339))
	p.paragraph("%s", strings.Join(contents, " · "))
	pages := fieldPages(d)
	pages[d.Name+".md"] = p.text.String() + body.text.String()
	return pages, nil
}

// anchor is right for a title of letters, digits, spaces and underscores.
func anchor(title string) string { return strings.ToLower(strings.ReplaceAll(title, " ", "-")) }

func (p *page) scenarios(d *dict.Dictionary) error {
	var rows [][]string
	for _, name := range scenarios.Names() {
		content, err := fs.ReadFile(scenarios.Files, name+".yaml")
		if err != nil {
			return err
		}
		// A loaded scenario no longer has its params.
		var file struct {
			Computer string
			Params   yaml.Node
		}
		if err := yaml.Unmarshal(content, &file); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if file.Computer != d.Name && file.Computer != d.Alias {
			continue
		}
		s, err := harness.LoadBundled(name, scenario.Overrides{})
		if err != nil {
			return err
		}
		var params []string
		for pairs := file.Params.Content; len(pairs) > 1; pairs = pairs[2:] {
			params = append(params, code(join("=", pairs[0].Value, pairs[1].Value)))
		}
		rows = append(rows, []string{fmt.Sprintf("[`%s`](../../scenarios/%[1]s.yaml)", name), text.FormatDuration(s.Duration), plain(s.Description), strings.Join(params, ", ")})
	}
	p.section("## Bundled scenarios", "", []string{"Scenario", "Duration", "Description", "Params, for `--set`"}, rows)
	return nil
}

func (p *page) streams(d *dict.Dictionary) {
	var rows [][]string
	for _, s := range d.Streams {
		rows = append(rows, []string{code(s.Name), when(s.Default, "yes"+when(s.Optional, ", if any is sent")), p.cite(s.Source), plain(s.Doc)})
	}
	p.section("## Streams", "", []string{"Stream", "Default", "Source", "Description"}, rows)
}

func (p *page) modes(d *dict.Dictionary) {
	var rows [][]string
	for _, m := range d.Modes {
		rows = append(rows, []string{code(m.Name), plain(m.Doc), states(m.States)})
	}
	p.section("## Modes", "[Scripts](../scenarios.md#scripts) see these in `ctx.modes`.", []string{"Mode", "Description", "Values"}, rows)
}

// states lists the codes that have names.
func states(all []dict.State) string {
	var parts []string
	for _, s := range all {
		parts = append(parts, fmt.Sprintf("%d %s", s.Value, code(s.Name)))
	}
	return strings.Join(parts, ", ")
}

func valid(p *dict.Param) string {
	if len(p.States) > 0 {
		return states(p.States)
	}
	return plain(p.Valid()+" "+p.Unit) + when(p.Tick != 0, ", in steps of "+text.FormatDuration(p.Tick))
}

func defaultOf(p *dict.Param) string {
	if p.Default == nil {
		return ""
	}
	return code(p.Format(*p.Default))
}

// choices spares a table the repeats of a long list of values.
type choices map[string]string

func (c choices) valid(p *dict.Param, name string) string {
	const long = 200
	list := valid(p)
	if first, ok := c[list]; ok {
		return "As for " + first
	}
	if len(list) > long {
		c[list] = name
	}
	return list
}

func (p *page) settings(d *dict.Dictionary) {
	var rows [][]string
	seen := choices{}
	for _, s := range d.Settings {
		rows = append(rows, []string{code(s.Name), defaultOf(&s.Param), seen.valid(&s.Param, code(s.Name)), when(s.Ground, "yes"), p.cite(s.Source), plain(s.Doc)})
	}
	p.section("## Settings", "Give these under a scenario's `settings`, or with `--set`.",
		[]string{"Setting", "Default", "Values", "`decode` needs it too", "Source", "Description"}, rows)
}

func (p *page) commands(d *dict.Dictionary) {
	u := d.Uplink
	form := fmt.Sprintf("A command has %d bytes, and opens with an opcode of %d bits%s (%s).\n"+
		"Its arguments follow it here. Their bits count from 0, the top bit of the first byte. An argument with no default must be given.",
		u.Size, u.OpcodeWidth, when(u.Parity, "; the last byte is the exclusive or of the others"), p.cite(u.Source))
	var rows [][]string
	seen := choices{}
	for _, c := range d.Commands {
		rows = append(rows, []string{"**" + code(c.Name) + "**", fmt.Sprintf("0x%02X", c.Opcode), "", p.cite(c.Source), plain(c.Doc)})
		for _, a := range c.Args {
			values := seen.valid(&a.Param, code(a.Name)+" of "+code(c.Name)) + when(a.Default != nil, "; by default "+defaultOf(&a.Param))
			place := fmt.Sprintf("%d", a.Bit) + when(a.Width > 1, fmt.Sprintf("–%d", a.Bit+a.Width-1))
			rows = append(rows, []string{"↳ " + code(a.Name), "", place, "", join(": ", plain(a.Doc), values)})
		}
	}
	p.section("## Commands", form, []string{"Command", "Opcode", "Bits", "Source", "Description"}, rows)
}

func (p *page) records(d *dict.Dictionary) {
	var rows [][]string
	for _, r := range withProblem(d) {
		rows = append(rows, []string{
			fmt.Sprintf("[`%s`](%s)", r.Name, fieldsLink(d, r)), when(r.Size > 0, fmt.Sprint(r.Size)), strings.Join(codes(r.Streams), ", "), p.cite(r.Source), plain(r.Doc),
		})
	}
	p.section("## Records", "Each name leads to the record's fields. Its size is the greatest length of its layout, in bytes.",
		[]string{"Record", "Size", "Only in", "Source", "Description"}, rows)
	if d.Products != "" {
		p.paragraph("[Products](../commands.md#products): %s", plain(d.Products))
	}
}

func (p *page) constants(d *dict.Dictionary) {
	var rows [][]string
	for _, c := range d.Constants {
		rows = append(rows, []string{plain(c.Name), plain(c.Value), source(c.Source)})
	}
	p.section("## Constants", "", []string{"Constant or rule", "Value", "Source"}, rows)
}

func (p *page) inputs(d *dict.Dictionary) {
	var rows [][]string
	for _, in := range d.Inputs {
		rows = append(rows, []string{code(in.Name), p.cite(in.Source), plain(in.Doc)})
	}
	p.section("## Inputs", "A scenario can give these as [files](../scenarios.md#input-files).", []string{"Input", "Source", "Description"}, rows)
}

func (p *page) signals(d *dict.Dictionary) {
	p.paragraph("## Signals")
	p.paragraph("A scenario can [drive](../scenarios.md#instruments) these: a counter by `rate` or `counts`, and any other by its value.")
	instruments, signals := group(d.Signals, func(s dict.Signal) string {
		instrument, _, _ := strings.Cut(s.Name, ".")
		return instrument
	})
	for _, instrument := range instruments {
		var rows [][]string
		for _, s := range signals[instrument] {
			rows = append(rows, []string{
				strings.TrimPrefix(s.Name, instrument+"."), plain(s.Unit), when(s.Counter, "yes"),
				text.FormatDuration(s.Period), p.cite(s.Source), plain(s.Doc),
			})
		}
		p.section("### "+code(instrument), "", []string{"Signal", "Unit", "Counter", "Sample", "Source", "Description"}, merged(rows))
	}
}

// group sorts items by a key, and returns the keys in the order in which they first come.
func group[T any, K comparable](items []T, keyOf func(T) K) (keys []K, groups map[K][]T) {
	groups = map[K][]T{}
	for _, item := range items {
		key := keyOf(item)
		if groups[key] == nil {
			keys = append(keys, key)
		}
		groups[key] = append(groups[key], item)
	}
	return keys, groups
}
