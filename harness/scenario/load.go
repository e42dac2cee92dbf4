package scenario

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"go.starlark.net/starlark"
	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/internal/definition"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// maxFileSize is the limit on a scenario or a map, and MaxInputSize that on a file given to an instrument, in bytes.
const (
	maxFileSize  = 16 << 20
	MaxInputSize = 64 << 20
)

// Limits on the other files that a scenario names, in bytes.
const (
	maxScriptSize   = 1 << 20
	maxStreamedSize = 4 << 30
)

type parser struct {
	*Scenario
	dictionary *dict.Dictionary
	// written is the duration that the scenario itself gives.
	written   time.Duration
	replaying bool
	// inSpacecraft says that the file is a spacecraft's, which serves runs of any start and duration.
	inSpacecraft   bool
	parameterIndex *parameterIndex

	params   map[string]*yaml.Node
	starlark starlark.StringDict
	// fromFlag holds the values that an override gave.
	fromFlag map[*yaml.Node]string
	// folded holds the params by their names in lower case.
	folded map[string]*yaml.Node
	// size is what has been written out so far.
	size    size
	entries int
	// modelCount and sources count the models, and those that are tables, scripts or links.
	modelCount, sources int
	scripts             map[[2]string]signal.Script
	tables              map[string]*tableUse
	pinned              map[string]*pinnedFile

	// named lists each place that names a file, and carried the files of a spacecraft.
	named   []namedFile
	carried []carriedFile
	// defined is the definition of the spacecraft whose keys have been read.
	defined *custom.Definition
	// referrals counts the scenarios that led to this one in search of their computer.
	referrals int

	// refusal says why the last condition of a stored scenario was not taken.
	refusal  error
	errors   Errors
	failures int
}

type tableUse struct {
	file *signal.TableFile
	// absent lists the optional columns that it lacks, the first being named at node.
	absent []string
	node   *yaml.Node
	used   bool
}

// ErrSpacecraft is wrapped by the error for a definition or a spacecraft file that is given as a scenario.
var ErrSpacecraft = errors.New("a spacecraft, not a scenario")

func notScenario(path string) error {
	return fmt.Errorf("%s describes %w; flatsat new %[1]s writes one for it", path, ErrSpacecraft)
}

// Load reads the scenario at a path. Mistakes in it come back as [Errors].
func Load(path string, o Options) (*Scenario, error) {
	file, err := openIn(o.Files, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	return Read(path, file, o)
}

// Read reads a scenario that stands at path, from which the files that it names are found.
func Read(path string, r io.Reader, o Options) (*Scenario, error) {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(buffered.Size()) // reading it tells what is wrong
	if definition.FormatOf("", head) != definition.Other {
		return nil, notScenario(path)
	}
	root, err := readYAML(path, buffered)
	if err != nil {
		return nil, err
	}
	if root != nil && !hasKey(root, "computer", "duration") && hasKey(root, "spacecraft", "definition", "packets") {
		return nil, notScenario(path)
	}
	if root == nil {
		return nil, Errors{{Position{path, 1, 1}, errors.New("the scenario is empty: it needs version, computer and duration")}}
	}
	p := newParser(path, o)
	p.scenario(root)
	if len(p.errors) > 0 {
		p.sortErrors()
		return nil, p.errors
	}
	return p.Scenario, nil
}

func (p *parser) sortErrors() {
	slices.SortStableFunc(p.errors, func(a, b *Error) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
}

func newParser(path string, o Options) *parser {
	return &parser{
		Scenario: &Scenario{Name: path, Settings: sim.Settings{}, Drives: map[string]sim.Drive{}, InputFiles: map[string]sim.Input{}, options: o},
		fromFlag: map[*yaml.Node]string{}, tables: map[string]*tableUse{}, scripts: map[[2]string]signal.Script{},
		pinned: map[string]*pinnedFile{},
	}
}

var sections = []string{
	"version", "computer", "description", "start", "duration", "until", "seed", "params", "settings", "instruments", "commands", "faults", "expect", "replay",
}

func (p *parser) scenario(root *yaml.Node) {
	if root.Kind != yaml.MappingNode {
		p.failf(root, "expected a scenario, with the keys version, computer and duration; found %.40s", describe(root))
		return
	}
	settings := p.expandAll(root)
	if p.failures > 0 {
		return
	}
	o := p.object(root, "scenario", sections...)
	if v := p.count(o.need("version"), Version, 1); v != Version {
		p.failf(o.get("version"), "this program reads scenarios of version %d, not %d", Version, v)
		return
	}
	p.Kind = p.computer(o.need("computer")).Kind
	if p.Kind.Dictionary == nil {
		return
	}
	p.dictionary = p.Kind.Dictionary
	p.Notices = slices.Clone(p.Kind.Notices)
	p.Description = p.text(o.get("description"), "a description", "")
	p.Start = scalar(p, o.get("start"), "a UTC time", p.dictionary.Start, func(s string) (time.Time, error) {
		return p.dictionary.Clock.UTC(s, time.Time{})
	})
	if p.Kind.CheckStart != nil {
		if err := p.Kind.CheckStart(p.Start); err != nil {
			p.fail(o.get("start"), err)
		}
	}
	p.written = p.span(o.need("duration"), text.MaxDuration, time.Millisecond)
	p.Duration = cmp.Or(p.options.Duration, p.written)
	p.Seed = scalar(p, o.get("seed"), "a whole number", 0, ParseSeed)
	if p.options.Seed != nil {
		p.Seed = *p.options.Seed
	}
	p.settings(o.get("settings"), settings)
	p.replaying = o.get("replay") != nil
	p.instruments(o.get("instruments"))
	p.faults(o.get("faults"))
	planned := p.Duration
	p.replay(o.get("replay"))
	p.schedule(o.get("commands"))
	p.until(o)
	p.expectations(o.get("expect"))
	if p.failures == 0 {
		p.resolve(o, planned)
	}
}

// ParseSeed reads a seed: a whole number from 0 to 2⁶⁴ − 1.
func ParseSeed(s string) (uint64, error) {
	n, err := text.Integer(s)
	if big, bigErr := strconv.ParseUint(s, 0, 64); err != nil && bigErr == nil && big >= 1<<63 {
		return big, nil
	}
	if err == nil && n < 0 {
		err = fmt.Errorf("a seed cannot be negative, found %d", n)
	}
	return uint64(n), err
}

func (p *parser) settings(section *yaml.Node, overrides []pair) {
	entries := p.pairs(section, "settings")
	for i, entry := range append(entries, overrides...) {
		setting, err := p.dictionary.Setting(entry.key.Value)
		if err != nil && i >= len(entries) {
			err = text.UnknownChoice("param or setting", entry.key.Value, p.overridable())
		}
		if err != nil {
			p.fail(entry.key, err)
			continue
		}
		p.Settings[setting.Name] = scalar(p, entry.value, setting.Valid(), 0, setting.Parse)
	}
}

// overridable lists what --set can change.
func (p *parser) overridable() (choices []text.Choice) {
	for _, name := range p.paramNames() {
		choices = append(choices, text.Choice{Name: name})
	}
	for _, s := range p.dictionary.Settings {
		choices = append(choices, text.Choice{Name: s.Name, Doc: s.Doc})
	}
	return choices
}

func word(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: s} }

// resolve writes the scenario out as it will run.
func (p *parser) resolve(o object, duration time.Duration) {
	settings := &yaml.Node{Kind: yaml.MappingNode}
	for _, s := range p.dictionary.Settings {
		if v, ok := p.Settings[s.Name]; ok {
			settings.Content = append(settings.Content, word(s.Name), word(s.Format(v)))
		}
	}
	o.values["start"] = word(p.Start.Format(time.RFC3339Nano))
	o.values["duration"] = word(text.FormatDuration(duration))
	o.values["seed"] = word(strconv.FormatUint(p.Seed, 10))
	o.values["settings"] = settings
	root := &yaml.Node{Kind: yaml.MappingNode}
	for _, key := range sections {
		if n := o.values[key]; !isEmpty(n) && (n.Kind == yaml.ScalarNode || len(n.Content) > 0) {
			root.Content = append(root.Content, word(key), n)
		}
	}
	var err error
	if p.Resolved, err = encode(root); err != nil {
		p.fail(o.node, err)
	}
}
