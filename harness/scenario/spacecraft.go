package scenario

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/internal/definition"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// The keys of a spacecraft file, by what they describe.
var (
	definitionKeys = []string{"version", "spacecraft", "description", "definition", "root", "prefix", "header", "counter", "time", "checks"}
	layoutKeys     = []string{
		"packets", "commands", "byte_order", "apid", "command_apid", "secondary_header", "trailer",
		"command_header", "command_secondary_header", "command_trailer",
	}
	behaviourKeys = []string{"telemetry", "values", "effects", "software"}
	linkKeys      = []string{"downlink", "uplink"}
)

// The limits of a spacecraft file.
const (
	maxSpacecraftFiles = 256
	maxSpacecraftSize  = 256 << 20
	maxPrefix          = 1024
)

// spacecraft reads a spacecraft's keys. After a mistake, the kind has no dictionary.
func (p *parser) spacecraft(keys *yaml.Node) sim.Kind {
	o := p.object(keys, "spacecraft", slices.Concat(definitionKeys, layoutKeys, behaviourKeys, linkKeys)...)
	if v := p.count(o.get("version"), Version, 1); v != Version {
		p.failf(o.get("version"), "this program reads spacecraft files of version %d, not %d", Version, v)
		return sim.Kind{}
	}
	for _, key := range linkKeys {
		if n := o.get(key); n != nil {
			p.failf(n, "%s is not supported yet: packets and commands go without transfer frames", key)
		}
	}
	def := p.definition(o)
	p.framing(o, &def.Framing)
	p.packetTime(o.get("time"), &def.Time)
	if p.failures > 0 {
		return sim.Kind{}
	}
	kind, err := custom.NewKind(def)
	if err == nil && hasKey(keys, behaviourKeys...) {
		def.Behaviour = p.behaviour(keys, kind.Dictionary)
		if p.failures > 0 {
			return sim.Kind{}
		}
		kind, err = custom.NewKind(def)
	}
	if err != nil {
		p.fail(o.blamedFor(err), err)
		return sim.Kind{}
	}
	p.defined = def
	kind.Notices = append(definition.Notices(def, kind.Dictionary), p.Notices...)
	return kind
}

// blamedFor returns the value whose key an error opens with, or else the whole mapping.
func (o object) blamedFor(err error) *yaml.Node {
	key, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(err.Error(), "the "), "unknown "), " ")
	return cmp.Or(o.get(strings.TrimSuffix(key, ":")), o.node)
}

var oddInName = text.Regexp(`[^\pL\pN_.-]+`)

// definition reads the packets and commands, from files and from the spacecraft's own keys.
func (p *parser) definition(o object) *custom.Definition {
	def := &custom.Definition{}
	files := p.definitionFiles(o.get("definition"))
	root := p.text(o.get("root"), "a container's name", "")
	checks := p.checks(o.get("checks"))
	if p.failures == 0 && (len(files) > 0 || root != "") {
		loaded, err := definition.Load(files, xtce.Options{Root: root, Checks: checks})
		if err != nil {
			p.fail(cmp.Or(o.get("definition"), o.get("root")), err)
		} else {
			def = loaded
		}
	}
	def.Framing.Checks = checks
	definition.Add(def, p.layouts(o))
	if len(files) > 0 && p.failures == 0 && len(def.Roots)+len(def.Commands) == 0 {
		p.Notices = append(p.Notices, files[0].Name+" defines no packet and no command")
	}
	if o.get("spacecraft") == nil && len(files)+len(def.Roots)+len(def.Commands) == 0 && p.failures == 0 {
		p.failf(o.node, `a spacecraft needs the key "definition" or "packets"`)
	}
	def.Name = oddInName().ReplaceAllString(cmp.Or(def.Name, definition.Stem(p.Name)), "_")
	if n := o.get("spacecraft"); n != nil {
		def.Name = p.text(n, "a name", "")
		if def.Name == "" || len(def.Name) > 200 || oddInName().MatchString(def.Name) {
			p.failf(n, "a spacecraft's name is up to 200 letters, digits and _.-, found %.60q; a description may be any text", def.Name)
		}
	} else {
		def.Name = strings.ToValidUTF8(def.Name[:min(len(def.Name), 200)], "")
		o.node.Content = append([]*yaml.Node{word("spacecraft"), word(def.Name)}, o.node.Content...) // a copy has another file name
	}
	def.Title = p.text(o.get("description"), "a description", def.Title)
	return def
}

func (p *parser) definitionFiles(section *yaml.Node) []definition.File {
	if section == nil {
		return nil
	}
	entries := oneOrMore(section)
	if len(entries) > maxSpacecraftFiles {
		p.failf(section, "a spacecraft is over the limit of %d files", maxSpacecraftFiles)
		return nil
	}
	var files []definition.File
	for _, entry := range entries {
		if file, ok := p.definitionFile(entry); ok {
			files = append(files, file)
		}
	}
	return files
}

func (p *parser) definitionFile(entry *yaml.Node) (file definition.File, ok bool) {
	n := entry
	if entry.Kind == yaml.MappingNode {
		o := p.object(entry, "definition", "file", "apid", "name")
		if apid := o.get("apid"); apid != nil {
			file.APID = new(p.apid(apid))
		}
		file.Record = p.text(o.get("name"), "a packet's name", "")
		n = o.need("file")
		if n == nil {
			return file, false
		}
	}
	files, name := p.locate(n)
	if name == "" {
		return file, false
	}
	content, err := p.carry(files, name)
	if err != nil {
		p.fail(n, err)
		return file, false
	}
	file.Name = name
	file.Content = content
	if file.Record == "" && definition.FormatOf(name, content) == definition.CSV {
		p.nameAfterFile(entry, definition.Stem(name))
	}
	return file, true
}

// nameAfterFile writes down the name that a CSV file gives its packets, since a copy of it has another.
func (p *parser) nameAfterFile(entry *yaml.Node, name string) {
	if entry.Kind != yaml.MappingNode {
		file := new(*entry)
		p.named[len(p.named)-1].node = file
		entry.Kind = yaml.MappingNode
		entry.Tag = ""
		entry.Value = ""
		entry.Style = yaml.FlowStyle
		entry.Content = []*yaml.Node{word("file"), file}
	}
	if valueOf(entry, "name") == nil {
		entry.Content = append(entry.Content, word("name"), quoted(name))
	}
}

func quoted(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: s} }

// countUpTo reads a whole number from 0 to some limit.
func (p *parser) countUpTo(n *yaml.Node, what string, most int) int {
	v := p.count(n, 0, 0)
	if v > int64(most) {
		p.failf(n, "%s must be 0 to %d, not %d", what, most, v)
	}
	return int(max(min(v, int64(most)), 0))
}

func (p *parser) apid(n *yaml.Node) int { return p.countUpTo(n, "an APID", ccsds.IdleAPID-1) }

// choice reads one of some words.
func (p *parser) choice(n *yaml.Node, what string, words ...string) string {
	return scalar(p, n, strings.Join(words, " or "), "", func(s string) (string, error) {
		i, err := text.Match(what, s, words)
		if err != nil {
			return "", err
		}
		return words[i], nil
	})
}

func (p *parser) framing(o object, f *custom.Framing) {
	if n := o.get("prefix"); n != nil {
		f.Prefix = new(p.countUpTo(n, "the bytes of a prefix", maxPrefix))
	}
	f.Counter = p.text(o.get("counter"), "a field's name", f.Counter)
	switch n := o.get("header"); {
	case n != nil && n.Kind == yaml.MappingNode:
		f.Header = "own"
	case n != nil:
		f.Header = custom.HeaderKind(p.choice(n, "header", "ccsds", "own"))
	}
}

func (p *parser) checks(section *yaml.Node) map[string]string {
	checks := map[string]string{}
	for _, entry := range p.namedPairs(section, "fields and their checks") {
		name := p.text(entry.value, "a check's name", "none")
		if _, _, err := custom.NamedCheck(name); err != nil && fold(name) != "none" {
			p.fail(entry.value, err)
		}
		checks[entry.key.Value] = name
	}
	return checks
}

// packetTime reads how packets tell their time. What it leaves out stays as the definition has it.
func (p *parser) packetTime(n *yaml.Node, t *custom.Time) {
	if n == nil {
		return
	}
	if n.Kind == yaml.ScalarNode && fold(n.Value) == "none" {
		*t = custom.Time{Code: "none"}
		return
	}
	o := p.object(n, "time", "fields", "code", "epoch", "scale", "units")
	if fields := o.get("fields"); fields != nil {
		var names []string
		for _, field := range oneOrMore(fields) {
			names = append(names, p.text(field, "a field's name", ""))
		}
		if !slices.Equal(names, t.Fields) {
			*t = custom.Time{Fields: names}
		}
	}
	if units := o.get("units"); units != nil {
		t.Units = nil
		for _, unit := range oneOrMore(units) {
			t.Units = append(t.Units, p.number(unit, 1))
		}
	}
	t.Code = cmp.Or(custom.TimeCode(p.choice(o.get("code"), "time code", "cuc", "cds", "none")), t.Code)
	t.Scale = cmp.Or(custom.TimeScale(p.choice(o.get("scale"), "time scale", "utc", "tai", "gps")), t.Scale)
	t.Epoch = scalar[time.Time](p, o.get("epoch"), "a date", t.Epoch, text.UTC)
}
