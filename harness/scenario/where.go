package scenario

import (
	"errors"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/internal/where"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Condition is a Starlark expression over one record's fields.
type Condition = where.Condition

var oneLine = strings.NewReplacer("\n", " ", "\r", " ")

// maxCondition is in bytes, with the params written out.
const maxCondition = 64 << 10

func (p *parser) condition(n *yaml.Node, record *dict.Record) *Condition {
	source := oneLine.Replace(p.text(n, "a condition", "True"))
	length := len(source)
	source = paramReference().ReplaceAllStringFunc(source, func(reference string) string {
		value := p.param(reference[1:])
		if length > maxCondition || p.failures >= maxErrors {
			return "0"
		}
		if value == nil {
			p.fail(n, text.Unknown("param", reference[1:], p.paramNames()))
			return "0"
		}
		v := toStarlark(value)
		if mistake, ok := v.(ambiguous); ok {
			p.failf(n, "%s: %w", reference, mistake)
		}
		written := v.String()
		length += len(written)
		return written
	})
	if length > maxCondition {
		p.failf(n, "with its params written out, the condition is over the limit of %d KiB", maxCondition>>10)
		return nil
	}
	if !p.size.add(size{bytes: length}) {
		p.fail(n, errTooMany)
		return nil
	}
	c, err := where.Compile(strings.TrimSpace(source), p.dictionary, record, p.Start)
	if p.options.Stored && errors.Is(err, where.ErrSlip) {
		p.refusal = err
	} else if err != nil {
		p.fail(n, err)
	}
	return c
}
