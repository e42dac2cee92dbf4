package scenario

import (
	"fmt"
	"math"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// column is a table's model, until its place among a signal's models shows how it is to be converted.
type column struct {
	signal.Table
	node *yaml.Node
	// givenUnit is the scenario's, which stands above the file's.
	givenUnit string
}

func (c *column) heading() string { return c.File.Columns[c.Column] }

// surroundings is what the sums and products around a model do to it.
type surroundings struct {
	// gain multiplies it, and then bias is added, as far as the models beside it have a plain level.
	gain, bias float64
	inProduct  bool
	// added says that it is added to a whole value of the signal, so that it can only be a difference.
	added bool
}

// signalModel reads a signal's whole model, with each table in it converted to the signal's unit.
func (p *parser) signalModel(n *yaml.Node, t target) sim.Model {
	return p.convertWithin(p.model(n, t), t, surroundings{gain: 1})
}

func (p *parser) convertWithin(model sim.Model, t target, around surroundings) sim.Model {
	switch m := model.(type) {
	case *column:
		return p.convert(m, t, around)
	case signal.Clip:
		m.Of = p.convertWithin(m.Of, t, around)
		return m
	case signal.Sum:
		converted := make(signal.Sum, len(m))
		total, _ := levelOf(m)
		around.added = around.added || slices.ContainsFunc(m, isDefault)
		for i, term := range m {
			inner := around
			own, _ := levelOf(term)
			inner.bias += around.gain * (total - own)
			converted[i] = p.convertWithin(term, t, inner)
			if _, isColumn := term.(*column); isColumn && !around.inProduct {
				around.added = true
			}
		}
		return converted
	case signal.Product:
		converted := make(signal.Product, len(m))
		around.inProduct = true
		for _, factor := range m {
			if level, whole := levelOf(factor); whole && level != 0 {
				around.gain *= level
			}
		}
		for i, factor := range m {
			converted[i] = p.convertWithin(factor, t, around)
		}
		return converted
	}
	return model
}

func isDefault(m sim.Model) bool {
	_, is := m.(signal.Default)
	return is
}

// levelOf returns about what a model's numbers come to. Whole says that it has nothing else, such as a table.
func levelOf(model sim.Model) (level float64, whole bool) {
	larger := func(a, b float64) float64 {
		if math.Abs(a) > math.Abs(b) {
			return a
		}
		return b
	}
	switch m := model.(type) {
	case signal.Constant:
		return float64(m), true
	case signal.Ramp:
		return larger(m.Before, m.After), true
	case signal.Square:
		return larger(m.Low, m.High), true
	case signal.Sine:
		return m.Offset, true
	case signal.Noise:
		return m.Mean, true
	case signal.Sum:
		whole = true
		for _, term := range m {
			part, plain := levelOf(term)
			level += part
			whole = whole && plain
		}
	case signal.Product:
		level = 1
		whole = true
		for _, factor := range m {
			part, plain := levelOf(factor)
			level *= part
			whole = whole && plain
		}
	}
	return level, whole
}

// namesDifference finds a heading such as "dT (K)" or "temperature rise (°F)".
var namesDifference = text.Regexp(`^dT|[Δ∆]|(?i)(^|[^a-z])(delta|diff|difference|rise|drift|offset|change|ripple)`)

// convert returns a column's model in the signal's unit, and says what was done.
func (p *parser) convert(c *column, t target, around surroundings) sim.Model {
	from, to := c.givenUnit, t.unit()
	if from == "" {
		from = c.File.Unit(c.Column, to)
	}
	if from == "" || to == "" || c.File.Blanks(c.Column) == c.File.Rows || t.fitsRows(from, c.File.Step) {
		return c.Table
	}
	scale, offset, err := signal.ConvertUnit(from, to)
	if err != nil && around.inProduct {
		if share, _, notRatio := signal.ConvertUnit(from, "fraction"); notRatio == nil {
			scale = share
			to = "a factor"
			err = nil
		}
	}
	how := ""
	if offset != 0 && (around.added || namesDifference().MatchString(c.heading())) {
		offset = 0
		how = ", as a difference"
	}
	if err == nil && scale == 1 && offset == 0 && how == "" {
		return c.Table
	}
	is := fmt.Sprintf("%s: column %.80q is in %.40s", c.File.Name, c.heading(), from)
	switch named := c.givenUnit == ""; {
	case named && (p.replaying || p.options.Stored): // a run that converted it wrote the unit into its scenario
		p.notice(c.node, is+", and is played as it is written: a stored run converts only a table that has the key unit")
		return c.Table
	case named && err != nil && around.inProduct:
		p.notice(c.node, fmt.Sprintf("%s, and is played as it is written: its product must give %s", is, to))
		return c.Table
	case err != nil:
		p.failf(c.node, "%s: column %.80q cannot drive %s: %w; %s", c.File.Name, c.heading(), t.Name, err, t.remedy(from))
		return c.Table
	case named && around.converts(scale, offset):
		p.notice(c.node, fmt.Sprintf("%s, and is played as it is written: the numbers around it convert it to %s. If they are not meant to, add unit: %s", is, to, from))
		return c.Table
	case named:
		p.notice(c.node, fmt.Sprintf("%s, and is converted to %s%s", is, to, how))
		c.node.Content = append(c.node.Content, word("unit"), word(from)) // for the resolved scenario
	}
	return signal.Sum{signal.Product{c.Table, signal.Constant(scale)}, signal.Constant(offset)}
}

// converts reports whether the numbers around a table come nearer to making a conversion than to leaving it alone.
func (s surroundings) converts(scale, offset float64) bool {
	if scale != 1 {
		gain := math.Abs(s.gain)
		return math.Abs(math.Log(gain/scale)) < math.Abs(math.Log(gain))
	}
	return math.Abs(s.bias-s.gain*offset) < math.Abs(s.bias)
}

// unit returns that of the model's values.
func (t target) unit() string {
	if t.exact {
		return "counts"
	}
	return t.Unit
}

// fitsRows reports a rate that is also each row's count, or a count that is also a rate, as when the rows are a second apart.
func (t target) fitsRows(from string, step time.Duration) bool {
	if !t.Counter {
		return false
	}
	if t.exact {
		perSecond, _, err := signal.ConvertUnit(from, "counts/s")
		return err == nil && math.Abs(perSecond*step.Seconds()-1) < 1e-6
	}
	counts, _, err := signal.ConvertUnit(from, "counts")
	return err == nil && counts == 1 && step == time.Second
}

// remedy says what to do about a column in a unit that cannot be converted.
func (t target) remedy(from string) string {
	other, key := "counts", "counts"
	if t.exact {
		other, key = "counts/s", "rate"
	}
	if _, _, err := signal.ConvertUnit(from, other); err == nil && t.Counter {
		return "put the table under " + key
	}
	return "if its numbers are in " + t.unit() + " after all, give the table unit: " + t.unit()
}
