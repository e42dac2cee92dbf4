package dict

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// storedVersion is that of the form which Store writes.
const storedVersion = 1

// storedDictionary is a dictionary's own JSON form, with what that leaves out. Sources and compressions,
// which many fields share, stand once, and the fields give their positions counted from 1.
type storedDictionary struct {
	Version int `json:"version"`
	Dictionary
	Clock       *text.Clock     `json:"clock,omitempty"`
	Corrections string          `json:"corrections,omitempty"`
	Records     []storedRecord  `json:"records"`
	Commands    []storedCommand `json:"commands"`
	Sources     []Source        `json:"sources"`
	Codes       []storedCode    `json:"codes,omitempty"`
}

type storedRecord struct {
	Record
	Fields []storedField `json:"fields"`
}

type storedField struct {
	Field
	// Source is 0 for the record's.
	Source int `json:"source,omitempty"`
	Code   int `json:"code,omitempty"`
}

type storedCommand struct {
	Command
	Layout *storedRecord `json:"layout,omitempty"`
}

type storedCode struct {
	*Code
	Expression string `json:"expression,omitempty"`
	Width      int    `json:"width"`
	// Lines tabulates Expand. Each has a first code, its count, and the step to each code after it until the next line.
	Lines [][3]int64 `json:"lines"`
}

// Store writes the dictionary as one line of JSON. [Load] gets all of it back but its Containers.
func (d *Dictionary) Store(w io.Writer) error {
	s := storer{
		storedDictionary: storedDictionary{Version: storedVersion, Dictionary: *d, Clock: d.Clock, Corrections: d.Corrections},
		sources:          map[Source]int{},
	}
	for _, r := range d.Records {
		s.Records = append(s.Records, s.record(r))
	}
	for _, c := range d.Commands {
		stored := storedCommand{Command: *c}
		if c.Layout != nil {
			stored.Layout = new(s.record(c.Layout))
		}
		s.Commands = append(s.Commands, stored)
	}
	if s.err != nil {
		return s.err
	}
	for i := range s.Codes {
		s.Codes[i].tabulate()
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(&s.storedDictionary)
}

type storer struct {
	storedDictionary
	sources map[Source]int
	err     error
}

func (s *storer) record(r *Record) storedRecord {
	stored := storedRecord{Record: *r, Fields: make([]storedField, len(r.Fields))}
	for i := range r.Fields {
		f := &stored.Fields[i]
		f.Field = r.Fields[i]
		if source := f.Field.Source; source != r.Source {
			if s.sources[source] == 0 {
				s.Sources = append(s.Sources, source)
				s.sources[source] = len(s.Sources)
			}
			f.Source = s.sources[source]
		}
		if f.Field.Code != nil && (f.Width == 0 || f.Kind == Signed) {
			s.err = fmt.Errorf("%s.%s is compressed, and its codes are not the numbers from 0 that a table could list", r.Name, f.Name)
		} else if f.Field.Code != nil {
			f.Code = s.code(f.Field.Code, f.Width)
		}
	}
	return stored
}

func (s *storer) code(c *Code, width int) int {
	i := slices.IndexFunc(s.Codes, func(stored storedCode) bool { return stored.Code == c })
	if i < 0 {
		i = len(s.Codes)
		s.Codes = append(s.Codes, storedCode{Code: c, Expression: c.Expression})
	}
	s.Codes[i].Width = max(s.Codes[i].Width, width)
	return i + 1
}

func (c *storedCode) tabulate() {
	for code := range int64(1) << c.Width {
		count := c.Expand(code)
		if len(c.Lines) == 0 {
			c.Lines = append(c.Lines, [3]int64{code, count, 0})
			continue
		}
		switch line := &c.Lines[len(c.Lines)-1]; {
		case code == line[0]+1:
			line[2] = count - line[1]
		case count != line[1]+(code-line[0])*line[2]:
			c.Lines = append(c.Lines, [3]int64{code, count, 0})
		}
	}
}

// Load reads what [Dictionary.Store] wrote. An unknown key, a faulty table or anything after the dictionary is an error.
func Load(r io.Reader) (*Dictionary, error) {
	var s storedDictionary
	decoder := json.NewDecoder(r)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&s)
	switch {
	case s.Version > storedVersion:
		return nil, fmt.Errorf("the dictionary is of version %d, and this release reads version %d", s.Version, storedVersion)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the dictionary is cut short")
	case err != nil:
		return nil, fmt.Errorf("not a stored dictionary: %w", err)
	case s.Version != storedVersion:
		return nil, errors.New("not a stored dictionary: it has no version")
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("something follows the dictionary")
	}
	return s.restore()
}

func (s *storedDictionary) restore() (*Dictionary, error) {
	d := s.Dictionary
	d.Clock = s.Clock
	d.Corrections = s.Corrections
	for i := range s.Codes {
		if err := s.Codes[i].restore(); err != nil {
			return nil, err
		}
	}
	for i := range s.Records {
		r, err := s.restoreRecord(&s.Records[i])
		if err != nil {
			return nil, err
		}
		d.Records = append(d.Records, r)
	}
	for i := range s.Commands {
		c, err := s.restoreCommand(&s.Commands[i])
		if err != nil {
			return nil, err
		}
		d.Commands = append(d.Commands, c)
	}
	if err := d.Check(); err != nil {
		return nil, err
	}
	return &d, nil
}

func (s *storedDictionary) restoreRecord(stored *storedRecord) (*Record, error) {
	r := stored.Record
	r.Fields = make([]Field, len(stored.Fields))
	for i := range stored.Fields {
		from, f := &stored.Fields[i], &r.Fields[i]
		*f = from.Field
		if from.Source < 0 || from.Source > len(s.Sources) || from.Code < 0 || from.Code > len(s.Codes) {
			return nil, fmt.Errorf("%.80s: %.80s: its source or compression is not in the dictionary", r.Name, f.Name)
		}
		if from.Source > 0 {
			f.Source = s.Sources[from.Source-1]
		}
		if from.Code > 0 {
			f.Code = s.Codes[from.Code-1].Code
		}
	}
	return MakeRecord(r)
}

func (s *storedDictionary) restoreCommand(stored *storedCommand) (*Command, error) {
	if stored.Layout == nil {
		return &stored.Command, nil
	}
	layout, err := s.restoreRecord(stored.Layout)
	if err != nil {
		return nil, err
	}
	defaults := map[string]string{}
	for _, a := range stored.Args {
		if a.Initial != nil {
			defaults[a.Name] = *a.Initial
		}
	}
	return MakeCommand(*layout, defaults)
}

func (c *storedCode) restore() error {
	lines := c.Lines
	rising := slices.IsSortedFunc(lines, func(a, b [3]int64) int { return cmp.Compare(a[0], b[0]) })
	if c.Code == nil || len(lines) == 0 || lines[0][0] != 0 || !rising {
		return errors.New("the table of a compression must rise from code 0")
	}
	c.Code.Expression = c.Expression
	c.Expand = func(code int64) int64 {
		line := lines[max(sort.Search(len(lines), func(i int) bool { return lines[i][0] > code })-1, 0)]
		return line[1] + (code-line[0])*line[2]
	}
	return nil
}

// Check reports what would make a dictionary unusable: two records, commands or streams of one
// name, a record that [MakeRecord] did not make, a command that does not fit, or a clock that cannot tick.
func (d *Dictionary) Check() error {
	type entry struct{ kind, name string }
	entries := []entry{{kind: "record", name: Problem.Name}}
	for _, r := range d.Records {
		if r == nil || r.plan == nil {
			return errors.New("a record of the dictionary was not made by MakeRecord")
		}
		entries = append(entries, entry{kind: "record", name: r.Name})
	}
	for _, s := range d.Streams {
		entries = append(entries, entry{kind: "stream", name: s.Name})
	}
	for _, c := range d.Commands {
		if (c.Layout == nil) == (d.Uplink.Size == 0) {
			return fmt.Errorf("the command %.80q must have a layout of its own, or else the uplink a size", c.Name)
		}
		if _, err := d.CommandLayout(c); err != nil {
			return err
		}
		entries = append(entries, entry{kind: "command", name: c.Name})
	}
	for _, s := range d.Settings {
		if s.Default == nil {
			return fmt.Errorf("the setting %.80q has no default", s.Name)
		}
		entries = append(entries, entry{kind: "setting", name: s.Name})
	}
	seen := make(map[entry]bool, len(entries))
	for _, e := range entries {
		if err := checkName(e.name); err != nil {
			return fmt.Errorf("a %s: %w", e.kind, err)
		}
		if seen[e] {
			return fmt.Errorf("the name of the %s %q is taken", e.kind, e.name)
		}
		seen[e] = true
	}
	return checkClock(d.Clock)
}

func checkClock(c *text.Clock) error {
	if c == nil {
		return nil
	}
	if len(c.Fields) == 0 || c.Ticks <= 0 || c.Per <= 0 || slices.ContainsFunc(c.Fields, func(f text.ClockField) bool { return f.Modulus <= 0 }) {
		return errors.New("the clock needs fields, each with a modulus, and a rate")
	}
	return nil
}
