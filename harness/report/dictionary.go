package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Sections are the parts of a dictionary table, in order.
var Sections = []string{"streams", "signals", "inputs", "modes", "settings", "commands", "records", "products", "constants", "omissions"}

// Dictionary writes a dictionary as a "table" or as "json". A table can be limited to
// some topics: each is one of [Sections], or a record's or a command's name.
// Names that follow their section, as in "records", "status", stand in its place.
func Dictionary(w io.Writer, d *dict.Dictionary, format string, topics ...string) error {
	i, err := text.Match("format", format, []string{"table", "json"})
	switch {
	case err != nil:
		return err
	case i == 0:
		return dictionaryTable(w, d, topics)
	case len(topics) > 0:
		return fmt.Errorf("the JSON form is always whole: leave out %q, or use --format table", topics[0])
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	whole := *d
	whole.Records = append(slices.Clone(d.Records), dict.Problem)
	return encoder.Encode(whole)
}

type table struct {
	strings.Builder
	*dict.Dictionary
	// notes lists the sources cited since the last footnotes.
	notes []dict.Source
}

// topic is a part of a dictionary that can be printed by itself.
type topic struct {
	text.Choice
	write func()
	// entries are the topics within a section that may be named after it.
	entries []topic
}

// topics lists the sections, then the records and the commands.
func (t *table) topics() []topic {
	var records, commands []topic
	for _, r := range append(slices.Clone(t.Records), dict.Problem) {
		records = append(records, topic{Choice: text.Choice{Name: r.Name, Doc: r.Doc}, write: func() { t.record(r) }})
	}
	for _, c := range t.Commands {
		commands = append(commands, topic{Choice: text.Choice{Name: c.Name, Doc: c.Doc}, write: func() { t.commands(c) }})
	}
	entries := map[string][]topic{"records": records, "commands": commands, "signals": t.signalTopics()}
	for _, s := range t.Settings {
		entries["settings"] = append(entries["settings"], topic{Choice: text.Choice{Name: s.Name, Doc: s.Doc}, write: func() { t.settings(s) }})
	}
	writers := []func(){
		t.streams, func() { t.signals(t.Signals...) }, t.inputs, t.modes, func() { t.settings(t.Settings...) },
		func() { t.commands(t.Commands...) }, t.allRecords, t.products, t.constants, t.omissions,
	}
	var sections []topic
	for i, name := range Sections {
		sections = append(sections, topic{Choice: text.Choice{Name: name}, write: writers[i], entries: entries[name]})
	}
	return slices.Concat(sections, records, commands)
}

// signalTopics lists the signals and their instruments.
func (t *table) signalTopics() (topics []topic) {
	ofInstrument := map[string][]dict.Signal{}
	for _, s := range t.Signals {
		instrument, _, _ := strings.Cut(s.Name, ".")
		if ofInstrument[instrument] == nil {
			topics = append(topics, topic{Choice: text.Choice{Name: instrument}, write: func() { t.signals(ofInstrument[instrument]...) }})
		}
		ofInstrument[instrument] = append(ofInstrument[instrument], s)
		topics = append(topics, topic{Choice: text.Choice{Name: s.Name, Doc: s.Doc}, write: func() { t.signals(s) }})
	}
	return topics
}

func findTopic(name string, among []topic) (topic, error) {
	choices := make([]text.Choice, len(among))
	for i := range among {
		choices[i] = among[i].Choice
	}
	if i := slices.IndexFunc(among, func(t topic) bool { return t.Name == name }); i >= 0 {
		return among[i], nil
	}
	i, err := text.MatchChoice("section, record or command", name, choices)
	if err != nil {
		return topic{}, err
	}
	return among[i], nil
}

func dictionaryTable(w io.Writer, d *dict.Dictionary, names []string) error {
	t := &table{Dictionary: d}
	if len(names) == 0 {
		fmt.Fprintf(&t.Builder, "%s\n\n", dictionaryTitle(d))
		empty := map[string]bool{"inputs": len(d.Inputs) == 0, "products": d.Products == "", "omissions": len(d.Omissions) == 0}
		names = slices.DeleteFunc(slices.Clone(Sections), func(s string) bool { return empty[s] })
	}
	all := t.topics()
	var chosen topic
	for len(names) > 0 {
		next, err := findTopic(names[0], slices.Concat(all, chosen.entries)) // a misspelt entry is offered those of its section
		if err != nil {
			return err
		}
		chosen = next
		names = names[1:]
		whole := true
		for len(names) > 0 {
			entry, err := findTopic(names[0], chosen.entries)
			if err != nil {
				break // it is a topic of its own
			}
			entry.write()
			whole = false
			names = names[1:]
		}
		if whole {
			chosen.write()
		}
	}
	_, err := io.WriteString(w, t.String())
	return err
}

// cite returns a source's basis and the number of its footnote.
func (t *table) cite(s dict.Source) string {
	if !slices.Contains(t.notes, s) {
		t.notes = append(t.notes, s)
	}
	return fmt.Sprintf("%s[%d]", s.Basis, slices.Index(t.notes, s)+1)
}

// write lays out rows under a title, then the footnotes.
func (t *table) write(title string, rows [][]string) {
	var body strings.Builder
	columns := tabwriter.NewWriter(&body, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintf(columns, "  %s\n", strings.Join(row, "\t")) // into memory
	}
	_ = columns.Flush()
	fmt.Fprintln(&t.Builder, title)
	for line := range strings.Lines(body.String()) {
		fmt.Fprintln(&t.Builder, strings.TrimRight(line, " \n"))
	}
	for i, s := range t.notes {
		fmt.Fprintf(&t.Builder, "  [%d] %s\n", i+1, s.Note)
	}
	t.notes = nil
	t.WriteByte('\n')
}

func (t *table) streams() {
	rows := [][]string{{"NAME", "SOURCE", "DESCRIPTION"}}
	for _, s := range t.Streams {
		if s.Default {
			s.Doc += " (default)"
		}
		rows = append(rows, []string{s.Name, t.cite(s.Source), s.Doc})
	}
	t.write("STREAMS", rows)
}

func (t *table) signals(signals ...dict.Signal) {
	rows := [][]string{{"NAME", "UNIT", "DRIVEN BY", "SAMPLE", "SOURCE", "DESCRIPTION"}}
	for _, s := range signals {
		by := "value"
		if s.Counter {
			by = "rate, counts"
		}
		rows = append(rows, []string{s.Name, s.Unit, by, text.FormatDuration(s.Period), t.cite(s.Source), s.Doc})
	}
	t.write("SIGNALS that a scenario can drive, under instruments", rows)
}

func (t *table) inputs() {
	rows := [][]string{{"NAME", "SOURCE", "DESCRIPTION"}}
	for _, in := range t.Inputs {
		rows = append(rows, []string{in.Name, t.cite(in.Source), in.Doc})
	}
	if len(t.Inputs) == 0 {
		rows = [][]string{{"none"}}
	}
	t.write("INPUTS that a scenario can give as files, under instruments", rows)
}

func (t *table) products() {
	t.write("PRODUCTS that decode -o DIR writes beside the records", [][]string{{cmp.Or(t.Products, "none")}})
}

func (t *table) omissions() {
	rows := [][]string{{"WHERE", "WHAT, AND WHY"}}
	for _, o := range t.Omissions {
		rows = append(rows, []string{o.Where, o.What + ". " + o.Why})
	}
	t.write("OMISSIONS: what is not modelled", rows)
}

func (t *table) modes() {
	rows := [][]string{{"NAME", "DESCRIPTION"}}
	for _, m := range t.Modes {
		rows = append(rows, []string{m.Name, m.Doc})
	}
	t.write("MODES that scripts see in ctx.modes", rows)
}

func (t *table) settings(settings ...dict.Setting) {
	rows := [][]string{{"NAME", "DEFAULT", "VALID", "SOURCE", "DESCRIPTION"}}
	for _, s := range settings {
		if s.Ground {
			s.Doc += "; decode needs it too"
		}
		rows = append(rows, []string{s.Name, strings.TrimSpace(s.Format(*s.Default) + " " + s.Unit), s.Valid(), t.cite(s.Source), s.Doc})
	}
	t.write("SETTINGS that a scenario can override", rows)
}

func (t *table) commands(commands ...*dict.Command) {
	u := t.Uplink
	title := fmt.Sprintf("COMMANDS of %d bytes, opening with an opcode of %d bits", u.Size, u.OpcodeWidth)
	if u.Parity {
		title += "; the last byte is the exclusive or of the others"
	}
	if u.Size == 0 {
		title = "COMMANDS, each with a layout of its own"
	}
	title += " (" + t.cite(u.Source) + ")"
	var rows [][]string
	for _, c := range commands {
		rows = append(rows, []string{fmt.Sprintf("%s (%s, %s): %s", c.Name, commandID(c), t.cite(c.Source), c.Doc)})
		for _, a := range c.Args {
			valid := strings.TrimSpace(a.Valid() + " " + a.Unit)
			if byDefault, ok := a.DefaultText(); ok {
				valid += "; by default " + byDefault
			} else if a.Optional {
				valid += "; may be left out"
			}
			place := fmt.Sprintf("byte %d, %d bits", a.Bit/8, a.Width)
			if a.Field != nil && a.Field.Moves() {
				place = fmt.Sprintf("moves, %d bits", a.Width)
			}
			rows = append(rows, []string{"    " + a.Name, place, strings.TrimSuffix(valid+". "+a.Doc, ". ")})
		}
	}
	t.write(title, rows)
}

// commandID says what tells a command from the others.
func commandID(c *dict.Command) string {
	if c.Layout == nil {
		return fmt.Sprintf("0x%02X", c.Opcode)
	}
	var fixed []string
	for i := range c.Layout.Fields {
		if f := &c.Layout.Fields[i]; f.Fixed != nil {
			fixed = append(fixed, fmt.Sprintf("%s %s", f.Name, f.Raw(*f.Fixed)))
		}
	}
	return cmp.Or(strings.Join(fixed, ", "), "no fixed field")
}

func (t *table) allRecords() {
	t.WriteString("RECORDS. A field starts at BYTE and BIT, where bit 7 is the top. N×S is up to N elements, S bits apart.\n\n")
	for _, r := range t.Records {
		t.record(r)
	}
	t.record(dict.Problem)
}

func (t *table) record(r *dict.Record) {
	rows := [][]string{{"FIELD", "BYTE", "BIT", "WIDTH", "ARRAY", "UNIT", "SOURCE", "DESCRIPTION"}}
	for i := range r.Fields {
		f := &r.Fields[i]
		row := []string{f.Name, "", "", "", "", f.Unit, t.cite(f.Source), strings.TrimPrefix(f.Doc+t.details(f), "; ")}
		if f.Width > 0 {
			row[1] = strconv.Itoa(f.Bit / 8)
			row[2] = strconv.Itoa(7 - f.Bit%8)
			row[3] = strconv.Itoa(f.Width)
		}
		if f.Moves() {
			row[1] = "moves"
			row[2] = ""
		}
		if f.Count > 0 {
			row[4] = fmt.Sprintf("%d×%d", f.Count, f.Stride)
		}
		rows = append(rows, row)
	}
	for i := range r.Groups {
		rows = append(rows, []string{r.Groups[i].String()})
	}
	t.write(strings.TrimSuffix(r.Name+": "+r.Doc, ": "), rows)
}

func (t *table) details(f *dict.Field) (s string) {
	if f.Fixed != nil {
		s += fmt.Sprintf("; always %s", f.Raw(*f.Fixed))
	}
	if f.Kind != dict.Unsigned {
		s += "; " + f.Kind.String()
	}
	for _, trait := range f.Traits() {
		s += "; " + trait
	}
	if f.Digest {
		s += "; printed as its SHA-256, unless --raw"
	}
	if f.When != nil {
		s += fmt.Sprintf("; when %s is %s", f.When.Field, strings.ReplaceAll(strings.Trim(fmt.Sprint(f.When.In), "[]"), " ", ", "))
	}
	if f.Code != nil {
		source := f.Code.Source
		source.Note = f.Code.Formula + ". " + source.Note
		s += fmt.Sprintf("; compressed %s (%s)", f.Code.Name, t.cite(source))
	}
	if conversion, source := f.Conversion(); conversion != "" {
		s += fmt.Sprintf("; %s (%s)", conversion, t.cite(source))
	}
	for _, state := range f.States {
		s += fmt.Sprintf("; %d %s", state.Value, state.Name)
	}
	return s
}

func (t *table) constants() {
	rows := [][]string{{"NAME", "SOURCE", "VALUE"}}
	for _, c := range t.Constants {
		rows = append(rows, []string{c.Name, t.cite(c.Source), c.Value})
	}
	t.write("CONSTANTS and rules", rows)
}

// dictionaryTitle leaves out what a user's spacecraft may lack.
func dictionaryTitle(d *dict.Dictionary) string {
	title := d.Name
	if d.Alias != "" {
		title += " (" + d.Alias + ")"
	}
	if d.Title != d.Name {
		title += ": " + d.Title
	}
	return title
}
