package export

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/mark"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// isDefined reports the dictionary of a user's spacecraft.
func isDefined(d *dict.Dictionary, roots []*dict.Container) bool {
	return hasDefinitions(roots) || len(roots) == 0 && slices.ContainsFunc(d.Commands, func(c *dict.Command) bool { return c.Layout != nil })
}

func hasDefinitions(roots []*dict.Container) bool {
	return len(roots) > 0 && roots[0].Definition != nil
}

// A document is the XTCE of a user's spacecraft. It has only what Yamcs loads, and prefers what space_packet_parser reads.
// Where that changes a field or a name, a [mark.Mark] keeps the true one.
type document struct {
	parameterTypes, argumentTypes *typeTable
	parameters, containers        *node
	// commandContainers are those that commands include.
	commandContainers *node
	// shared has the name of the parameter for each signature, so that containers share the fields that are alike.
	shared                         map[string]string
	parameterNames, containerNames names
	limits                         []string
	said                           map[string]bool
}

func definedXTCE(d *dict.Dictionary, roots []*dict.Container) (telemetry, commanding *node, limits []string) {
	doc := &document{
		parameterTypes: newTypeTable("ParameterTypeSet"), argumentTypes: newTypeTable("ArgumentTypeSet"),
		parameters: tag("ParameterSet"), containers: tag("ContainerSet"), commandContainers: tag("CommandContainerSet"),
		shared: map[string]string{}, parameterNames: names{}, containerNames: names{}, said: map[string]bool{},
	}
	doc.limit("Finding packets in a stream, and which fields tell a packet's time. A spacecraft file says those.")
	for _, omission := range d.Omissions {
		doc.limit("%s (%s), which flatsat does not use: %s.", omission.What, omission.Where, strings.TrimSuffix(omission.Why, "."))
	}
	if d.Containers == nil {
		for _, r := range d.Records {
			roots = append(roots, &dict.Container{Name: r.Name, Record: r, Definition: &dict.ContainerDefinition{Layout: r}})
		}
	}
	for _, root := range roots {
		doc.addRoot(root)
	}
	if len(roots) > 1 {
		doc.limit("Choosing among %d root containers. Yamcs and space_packet_parser take one, and the first is %s.", len(roots), roots[0].Name)
	}
	commands := tag("MetaCommandSet")
	commandNames := names{}
	for _, c := range d.Commands {
		commands.with(doc.command(d, c, commandNames.take("", c.Name)))
	}
	telemetry = tag("TelemetryMetaData").with(doc.parameterTypes.set.unlessEmpty(), doc.parameters.unlessEmpty(), doc.containers.unlessEmpty())
	commanding = tag("CommandMetaData").with(doc.argumentTypes.set.unlessEmpty(), commands.unlessEmpty(), doc.commandContainers.unlessEmpty())
	return telemetry.unlessEmpty(), commanding.unlessEmpty(), doc.limits
}

func (doc *document) limit(format string, a ...any) {
	s := fmt.Sprintf(format, a...)
	if !doc.said[s] {
		doc.said[s] = true
		doc.limits = append(doc.limits, s)
	}
}

// names are those that are taken.
type names map[string]bool

// take returns a name that XTCE allows and nothing has yet. If the plain one is taken, it is qualified by its owner's.
func (n names) take(owner, name string) string {
	stem := spellable(name)
	if n[stem] && owner != "" {
		stem = spellable(owner) + "__" + stem
	}
	free := stem
	for i := 2; n[free]; i++ {
		free = stem + "_" + decimal(i)
	}
	n[free] = true
	return free
}

// spellable is [xtceName], but keeps hyphens, which missions use.
func spellable(name string) string {
	parts := strings.Split(name, "-")
	for i := range parts {
		parts[i] = xtceName(parts[i])
	}
	return strings.Join(parts, "-")
}

// ancillary returns the element that holds a mark, or nil if it says nothing. Written is the name that the thing has in the file.
func ancillary(m mark.Mark, written string) *node {
	if m.Name == written {
		m.Name = ""
	}
	if m == (mark.Mark{}) {
		return nil
	}
	data := tag("AncillaryData", "name", mark.Key, "mimeType", "application/json")
	data.text = jsonText(m)
	return tag("AncillaryDataSet").with(data)
}

func jsonText[T mark.Mark | mark.Field](v T) string {
	b, _ := json.Marshal(v) // a field that has been made into a record has no number that JSON lacks
	return string(b)
}

// A typeTable gives fields that are read alike one type.
type typeTable struct {
	set    *node
	byText map[string]string
	names  names
}

func newTypeTable(set string) *typeTable {
	return &typeTable{set: tag(set), byText: map[string]string{}, names: names{}}
}

// add returns the name of a type that has none yet.
func (t *typeTable) add(n *node, stem string) string {
	var text strings.Builder
	w := bufio.NewWriterSize(&text, 256)
	n.write(w, 0)
	_ = w.Flush() // a builder has no errors
	name, known := t.byText[text.String()]
	if !known {
		name = t.names.take("", stem+"_type")
		t.byText[text.String()] = name
		n.attributes = append([]string{"name", name}, n.attributes...)
		t.set.with(n)
	}
	return name
}

// addRoot puts a root that has a test below an abstract one, since XTCE restricts only a container that has a base.
func (doc *document) addRoot(c *dict.Container) {
	s := doc.newScope(c.Name, c.Definition.Layout)
	s.initial = c.Definition.Initial
	if c.Definition.Test == nil {
		doc.addContainer(c, s, nil, 0)
		return
	}
	opening := doc.containerNames.take("", c.Name+"_opening")
	entries := s.layOut(0)
	doc.containers.with(tag("SequenceContainer", "name", opening, "abstract", "true").with(entries))
	doc.addContainer(c, s, baseContainer(opening, s.criteria("RestrictionCriteria", c.Definition.Test)), len(s.layout.Fields))
}

func baseContainer(name string, restriction *node) *node {
	return tag("BaseContainer", "containerRef", name).with(restriction)
}

// addContainer adds a container, whose own fields start at some position, and its descendants.
func (doc *document) addContainer(c *dict.Container, s *scope, base *node, first int) {
	name := doc.containerNames.take("", c.Name)
	n := tag("SequenceContainer", "name", name, "shortDescription", c.Doc)
	if c.Record == nil {
		n.attributes = append(n.attributes, "abstract", "true")
	}
	doc.containers.with(n)
	n.with(ancillary(mark.Mark{Name: c.Name}, name), rate(c.Definition.Every), s.layOut(first), base)

	var earlier []dict.Test
	for _, child := range c.Children {
		test := child.Definition.Test
		if test == nil && len(earlier) > 0 {
			// It takes what its siblings leave. Other tools take every child that matches.
			test = negation(&dict.Test{Any: earlier})
		} else if test != nil {
			earlier = append(earlier, *test)
		}
		inherited := baseContainer(name, s.criteria("RestrictionCriteria", test))
		doc.addContainer(child, s.child(child), inherited, len(s.layout.Fields))
	}
}

func rate(every time.Duration) *node {
	if every <= 0 {
		return nil
	}
	return tag("DefaultRateInStream", "basis", "perSecond", "minimumValue", float(1/every.Seconds()))
}

// command writes a command flat: its header is in its own container.
func (doc *document) command(d *dict.Dictionary, c *dict.Command, name string) *node {
	layout, err := d.CommandLayout(c)
	if err != nil {
		doc.limit("The command %s: %v.", c.Name, err)
		return nil
	}
	s := doc.newScope(c.Name, layout)
	s.arguments = tag("ArgumentList")
	s.argumentNames = names{}
	s.initial = map[string]string{}
	for i := range c.Args {
		if written, ok := c.Args[i].DefaultText(); ok {
			s.initial[c.Args[i].Name] = written
		}
	}
	if !layout.Varies() {
		s.settled = settledValues(layout, len(c.Args) == 0)
	}
	container := tag("CommandContainer", "name", doc.containerNames.take("", name+"__command")).with(s.layOut(0))
	return tag("MetaCommand", "name", name, "shortDescription", cmp.Or(c.Doc, layout.Doc)).with(
		ancillary(mark.Mark{Name: c.Name}, name), s.arguments.unlessEmpty(), container)
}

// settledValues returns the codes of a command's length and, if it has no arguments, of its checks. Its size must not vary.
func settledValues(layout *dict.Record, checksToo bool) map[string]int64 {
	values := make([]dict.Value, len(layout.Fields))
	for i := range layout.Fields {
		f := &layout.Fields[i]
		if l := layoutOf(f); f.Fixed == nil && l.Measure == nil && l.Check == nil {
			values[i] = dict.Value{Present: true, Codes: make([]int64, max(f.Count, 1))}
		}
	}
	if _, err := layout.Build(values); err != nil {
		return nil
	}
	settled := map[string]int64{}
	for i := range layout.Fields {
		if l := layoutOf(&layout.Fields[i]); l.Measure != nil || l.Check != nil && checksToo {
			settled[layout.Fields[i].Name] = values[i].Codes[0]
		}
	}
	return settled
}

// layoutOf returns a copy of a field's layout, which is empty if it has none.
func layoutOf(f *dict.Field) dict.Layout {
	if f.Layout == nil {
		return dict.Layout{}
	}
	return *f.Layout
}
