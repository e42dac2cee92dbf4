package scenario

import (
	"strings"

	"go.yaml.in/yaml/v3"
)

// Flag is one entry of a configuration file.
type Flag struct {
	Position Position
	// Name is in lower case, with the keys above it, as in run.output.
	Name string
	// Values are as they were written. There is one, unless List is set.
	Values []string
	List   bool
}

// maxFlagDepth is how many keys may stand above a flag's: a command and its subcommand.
const maxFlagDepth = 2

// LoadFlags reads a configuration file, in the forms and within the limits of a scenario. Mistakes in it come back as [Errors].
func LoadFlags(path string) (all []Flag, err error) {
	root, err := loadYAML(path)
	if err != nil {
		return nil, err
	}
	p := &parser{Scenario: &Scenario{Name: path}}
	all = p.flags(root, "", 0)
	if len(p.errors) > 0 {
		return nil, p.errors
	}
	return all, nil
}

func (p *parser) flags(section *yaml.Node, prefix string, depth int) (all []Flag) {
	for _, entry := range p.pairs(section, "flags to their values") {
		flag := Flag{Position: p.position(entry.key), Name: prefix + fold(entry.key.Value), List: entry.value.Kind == yaml.SequenceNode}
		items := entry.value.Content
		switch {
		case isEmpty(entry.value):
			continue
		case entry.value.Kind == yaml.MappingNode && depth < maxFlagDepth:
			all = append(all, p.flags(entry.value, flag.Name+".", depth+1)...)
			continue
		case !flag.List:
			items = []*yaml.Node{entry.value}
		}
		for _, item := range items {
			if item.Kind != yaml.ScalarNode || isEmpty(item) {
				p.failf(item, "expected a value, found %s", describe(item))
			}
			value := item.Value
			if item.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0 {
				value = strings.TrimSpace(value)
			}
			flag.Values = append(flag.Values, value)
		}
		all = append(all, flag)
	}
	return all
}
