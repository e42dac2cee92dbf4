package scenario

import (
	"fmt"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

func (p *parser) table(n *yaml.Node, t target) sim.Model {
	o := p.object(n, "table", "table", "column", "unit", "optional", "first_row_at", "interpolate", "max_gap")
	optional := p.flag(o.get("optional"))
	model := signal.Table{Linear: p.flag(o.get("interpolate")), MaxGap: p.span(o.get("max_gap"), 0, time.Microsecond)}
	for _, key := range []string{"interpolate", "max_gap"} {
		if t.exact && o.get(key) != nil {
			p.failf(o.get(key), "%s has no meaning for exact counts, where each row goes to one sample", key)
		}
	}
	use := p.tableFile(o.get("table"))
	if use == nil {
		return nil
	}
	file := use.file
	if len(file.Columns) > 1 || o.get("column") != nil {
		name := p.text(o.need("column"), "a column's name", file.Columns[0])
		var err error
		model.Column, err = file.Column(name)
		if err != nil && optional {
			use.absent = append(use.absent, name)
			return signal.Constant(0)
		}
		if err != nil {
			p.failf(o.get("column"), "%s: %w", file.Name, err)
			return nil
		}
	}
	if err := file.Check(model.Column, t.exact); err != nil {
		p.fail(o.get("table"), err)
	}
	if n := file.Blanks(model.Column); n > 0 {
		p.notice(o.get("table"), fmt.Sprintf("%s: column %s has no value in %d of its %d rows", file.Name, file.Columns[model.Column], n, file.Rows))
	}
	use.used = true
	model.File = file
	if at := o.get("first_row_at"); at != nil {
		model.Shift = p.moment(at, 0) - file.First
	} else if !file.Epoch.IsZero() {
		model.Shift = min(max(file.Epoch.Sub(p.Start), -text.MaxDuration/2*3), text.MaxDuration)
	}
	if model.MaxGap == 0 {
		model.MaxGap = file.LongestStep
		if t.Counter && !t.exact && file.LongestStep > file.Step*3/2 {
			model.MaxGap = file.Step * 3 / 2
			p.notice(o.get("table"), fmt.Sprintf("%s: rows over %s apart count as a gap, with no counts; max_gap changes that", file.Name, text.FormatDuration(model.MaxGap)))
		}
	}
	p.checkOverlap(o.get("table"), file, model.Shift)
	return &column{Table: model, node: n, givenUnit: p.text(o.get("unit"), "a unit", "")}
}

func (p *parser) tableFile(n *yaml.Node) *tableUse {
	name, open := p.input(n, maxStreamedSize)
	if open == nil {
		return nil
	}
	if use, ok := p.tables[name]; ok {
		return use
	}
	file, err := signal.ReadClockedTable(name, open, p.dictionary.Clock, p.Start)
	if err != nil {
		p.fail(n, err)
		p.tables[name] = nil
		return nil
	}
	if inSpreadsheetDays(file) {
		p.notice(n, name+": its times are read as seconds; if they are a spreadsheet's dates, head their column time (d)")
	}
	p.tables[name] = &tableUse{file: file, node: n}
	return p.tables[name]
}

// inSpreadsheetDays reports times that, as days since 1900, would lie from 1954 to 2119 and be at most an hour or so apart.
func inSpreadsheetDays(file *signal.TableFile) bool {
	return file.Epoch.IsZero() && file.Rows > 1 && file.Step < 50*time.Millisecond && file.First > 20_000*time.Second && file.Last < 80_000*time.Second
}

func (p *parser) checkOverlap(n *yaml.Node, file *signal.TableFile, shift time.Duration) {
	first := file.First + shift
	last := file.Last + shift
	switch {
	case p.replaying: // the table passed when it was run
	case last < 0 || first >= max(p.Duration, p.written):
		p.failf(n, "no row of %s falls in the run: they lie from %s to %s after its start. Change start, or give first_row_at",
			file.Name, text.FormatDuration(first), text.FormatDuration(last))
	case last > p.Duration:
		p.notice(n, fmt.Sprintf("%s goes on after the run ends; a duration of %s covers it", file.Name, text.FormatDuration(last.Truncate(time.Second)+time.Second)))
	}
}

// reportAbsentColumns tells which optional columns read as 0. A table with none of them is the wrong file.
func (p *parser) reportAbsentColumns() {
	for _, in := range p.Inputs {
		use := p.tables[in.Name]
		if use == nil || len(use.absent) == 0 {
			continue
		}
		absent := strings.Join(use.absent, ", ")
		if use.used {
			p.notice(use.node, fmt.Sprintf("%s has no column %s: taken as 0", in.Name, absent))
		} else {
			p.failf(use.node, "%s has none of the columns %s; it has %s", in.Name, absent, strings.Join(use.file.Columns, ", "))
		}
	}
}
