package scenario

import (
	"cmp"
	"container/heap"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// maxCommands is the most commands that one scenario may send.
const maxCommands = 100_000_000

// maxUnderWay is the most entries of repeated blocks that may wait at once.
const maxUnderWay = 1_000_000

// Command is an uplink unit and when to send it.
type Command struct {
	At   time.Duration
	Unit []byte
	// Position is where the scenario gives it.
	Position Position
}

// entry is a command or a block of entries, perhaps repeated.
type entry struct {
	order     int // in the file
	at, every time.Duration
	times     int64
	unit      []byte
	block     []*entry
	node      *yaml.Node
	position  Position
}

func (p *parser) schedule(section *yaml.Node) {
	var total, waiting float64
	var kept []*yaml.Node
	var cut []*entry
	for _, e := range p.entryList(section, false) {
		if e.at >= max(p.written, p.Duration) {
			p.failf(e.node, "the command at %s is never sent: the run ends at %s", text.FormatDuration(e.at), text.FormatDuration(p.written))
		}
		if e.at < p.written && e.last(p.written) >= p.Duration && p.Duration < p.written {
			cut = append(cut, e)
		}
		total += e.most(p.Duration)
		if total > maxCommands && p.options.Duration != Endless {
			p.failf(e.node, "the scenario would send over the limit of %d commands", maxCommands)
			return
		}
		planned := p.Duration
		if planned == Endless {
			planned = p.written
		}
		waiting += e.underWay(planned)
		if waiting > maxUnderWay {
			p.failf(e.node, "the block repeats before it ends, and over the limit of %d commands would wait at once", maxUnderWay)
			return
		}
		if e.at < p.Duration {
			p.commands = append(p.commands, e)
			kept = append(kept, e.node)
		}
	}
	if len(cut) > 0 {
		p.notice(cut[0].node, fmt.Sprintf("commands from %s on are left out (%d of the entries, from this one)", text.FormatDuration(p.Duration), len(cut)))
	}
	if section != nil && section.Kind == yaml.SequenceNode {
		section.Content = kept // for the resolved scenario
	}
}

func (p *parser) entryList(n *yaml.Node, nested bool) (entries []*entry) {
	for _, item := range p.list(n, "commands") {
		entries = append(entries, p.entry(item, nested))
	}
	return entries
}

func (p *parser) entry(n *yaml.Node, nested bool) *entry {
	o := p.object(n, "command", "at", "send", "args", "raw", "commands", "every", "times", "until")
	p.entries++
	e := &entry{order: p.entries, node: n, position: p.position(n), times: 1}
	when := func(n *yaml.Node) time.Duration {
		if nested { // from the start of the block, so it cannot be UTC
			return p.duration(n, 0)
		}
		return p.momentInRun(n, 0)
	}
	e.at = when(o.need("at"))
	limit := o.oneOf("times", "until")
	e.every = p.span(o.get("every"), 0, time.Millisecond)
	if e.every > 0 {
		e.times = p.count(o.get("times"), math.MaxInt64, 1)
		if until := when(o.get("until")); limit == "until" && until < e.at {
			p.failf(o.get("until"), "until is before at")
		} else if limit == "until" {
			e.times = int64((until-e.at)/e.every) + 1
		}
	} else if limit != "" {
		o.need("every")
	}
	kind := o.needOneOf("send", "raw", "commands")
	switch kind {
	case "send":
		e.unit = p.send(o)
	case "raw":
		e.unit = scalar(p, o.get("raw"), "hexadecimal bytes", nil, p.parseRaw)
	case "commands":
		e.block = p.entryList(o.get("commands"), true)
		if len(e.block) == 0 {
			p.failf(o.get("commands"), "expected a list of at least one command")
		}
	}
	if o.get("args") != nil && kind != "send" && kind != "" {
		p.failf(o.get("args"), "args go with send, not with %s", kind)
	}
	return e
}

func (p *parser) send(o object) []byte {
	command := scalar(p, o.get("send"), "a command's name", nil, p.dictionary.Command)
	if command == nil {
		return nil
	}
	failures := p.failures
	assignments := map[string]string{}
	for _, given := range p.arguments(o.get("args"), command) {
		if arg, err := command.Arg(given.key.Value); err != nil {
			p.fail(given.key, err)
		} else if assignments[arg.Name] != "" {
			p.failf(given.key, "%.80q is given twice", arg.Name)
		} else {
			assignments[arg.Name] = arg.Name + "=" + p.argument(&arg, given.value)
		}
	}
	unit, err := p.dictionary.EncodeText(command.Name, slices.Sorted(maps.Values(assignments)))
	if err != nil && p.failures == failures && !o.suspect["args"] {
		p.fail(o.get("send"), err)
	}
	return unit
}

// arguments returns a mapping's entries. In a command with a layout of its own, two names may differ only in case.
func (p *parser) arguments(n *yaml.Node, command *dict.Command) (all []pair) {
	if command.Layout == nil || n == nil || n.Kind != yaml.MappingNode {
		return p.pairs(n, "arguments")
	}
	for i := 0; i < len(n.Content); i += 2 {
		all = append(all, pair{key: n.Content[i], value: n.Content[i+1]})
	}
	return all
}

// argument returns an argument's value as text. Most of one that has a Field can be checked only along with the others.
func (p *parser) argument(arg *dict.Arg, n *yaml.Node) string {
	if arg.Field == nil {
		return arg.Format(scalar(p, n, arg.Valid(), 0, arg.Parse))
	}
	asWritten := func(n *yaml.Node, what string) string {
		if n.Kind == yaml.ScalarNode && n.Style != 0 { // in quotes, spaces count, and it may be empty
			return n.Value
		}
		return p.text(n, what, "")
	}
	if n.Kind != yaml.SequenceNode || !arg.Field.IsList(false) {
		return asWritten(n, arg.Valid())
	}
	elements := []string{}
	for _, element := range p.list(n, arg.Valid()) {
		elements = append(elements, asWritten(element, "one element"))
	}
	list, _ := json.Marshal(elements) // strings always have a JSON form
	return string(list)
}

func (p *parser) parseRaw(s string) ([]byte, error) {
	unit, err := hex.DecodeString(strings.NewReplacer("0x", "", " ", "", "_", "").Replace(strings.ToLower(s)))
	size := p.dictionary.Uplink.Size
	if longest := p.dictionary.LongestCommand(); size == 0 && (err != nil || len(unit) == 0 || len(unit) > longest) {
		return nil, fmt.Errorf("expected 1 to %d bytes as pairs of hexadecimal digits, found %.80q", longest, s)
	}
	if size > 0 && (err != nil || len(unit) != size) {
		return nil, fmt.Errorf("expected %d bytes as %d hexadecimal digits, found %.80q", size, 2*size, s)
	}
	return unit, nil
}

// repeats returns how often e starts within a length of time.
func (e *entry) repeats(within time.Duration) int64 {
	if e.every == 0 || e.at >= within {
		return 1
	}
	return min(e.times, int64((within-1-e.at)/e.every)+1)
}

// most returns an upper bound on the commands that e sends within a length of time.
func (e *entry) most(within time.Duration) float64 {
	each := 0.0
	for _, child := range e.block {
		each += child.most(within)
	}
	return max(each, 1) * float64(e.repeats(within))
}

// underWay returns an upper bound on how many of e's entries wait at once within a length of time.
func (e *entry) underWay(within time.Duration) float64 {
	each := 0.0
	lasts := time.Duration(0)
	for _, child := range e.block {
		each += child.underWay(within)
		lasts = max(lasts, child.last(within))
	}
	if e.every == 0 {
		return 1 + each
	}
	return 1 + each*float64(min(e.repeats(within), int64(lasts/e.every)+1))
}

// last returns about when e sends its last command, if it has a length of time.
func (e *entry) last(within time.Duration) time.Duration {
	start := e.at + time.Duration(e.repeats(within)-1)*e.every
	last := start
	for _, child := range e.block {
		last = max(last, start+child.last(within-start))
	}
	return min(last, within)
}

// Commands yields the scenario's commands in order of time, and within one time
// in the order of the file. Repeats are worked out as they come.
func (s *Scenario) Commands() iter.Seq[Command] {
	return func(yield func(Command) bool) {
		var due agenda
		add := func(o occurrence) {
			if o.when < s.Duration {
				heap.Push(&due, o)
			}
		}
		for _, e := range s.commands {
			add(occurrence{entry: e, when: e.at, nth: 1})
		}
		for len(due) > 0 {
			o := due[0]
			heap.Pop(&due)
			if o.nth < o.times {
				add(occurrence{entry: o.entry, when: o.when + o.every, nth: o.nth + 1})
			}
			for _, child := range o.block {
				add(occurrence{entry: child, when: o.when + child.at, nth: 1})
			}
			if o.block == nil && !yield(Command{At: o.when, Unit: slices.Clone(o.unit), Position: o.position}) {
				return
			}
		}
	}
}

type occurrence struct {
	*entry
	when time.Duration
	nth  int64
}

// agenda is a heap of occurrences, the next first.
type agenda []occurrence

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(a[i].when, a[j].when), a[i].order-a[j].order) < 0
}

func (a *agenda) Push(x any) {
	o, _ := x.(occurrence)
	*a = append(*a, o)
}

func (a *agenda) Pop() any {
	*a = (*a)[:len(*a)-1]
	return nil
}
