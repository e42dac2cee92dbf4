package xtce

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A command is a MetaCommand.
type command struct {
	definition
	abstract    bool
	base        *command
	arguments   []*parameter
	assignments []assignment
	container   *container
}

// An assignment fixes an argument of a base command.
type assignment struct {
	argument string
	value    *initialValue
}

// indexContainer makes the command's own container known by name. Those of two commands may have the same, and the first is then meant.
func (c *command) indexContainer() {
	e := c.at.child("CommandContainer")
	if e == nil {
		return
	}
	c.container = &container{definition: definition{reader: c.reader, at: e, name: e.get("name"), system: c.system}, owner: c}
	if len(c.commandContainers.byPath[place{system: c.system, name: c.container.name}]) == 0 {
		c.commandContainers.add(c.container)
	}
}

func (c *command) readBase() {
	e := c.at.child("BaseMetaCommand")
	if e == nil {
		return
	}
	c.base = resolve(&c.definition, e, "metaCommandRef", &c.commands)
	for _, a := range e.child("ArgumentAssignmentList").all("ArgumentAssignment") {
		c.require(a, "argumentName", "argumentValue")
		written, _ := a.lookUp("argumentValue")
		c.assignments = append(c.assignments, assignment{argument: a.get("argumentName"), value: &initialValue{at: a, text: written}})
	}
}

func (c *command) read() {
	c.abstract = c.flag(c.at, "abstract", false)
	for _, list := range c.at.all("ArgumentList") {
		for _, e := range list.all("Argument") {
			a := &parameter{definition: definition{reader: c.reader, at: e, name: e.get("name"), system: c.path()}}
			a.doc = describe(e)
			a.initial = readInitial(e)
			a.of = c.findType(e, "argumentTypeRef", true)
			a.reportUnread(e)
			c.arguments = append(c.arguments, a)
		}
	}
	if c.container != nil {
		c.container.read()
		c.container.reportUnread(c.container.at)
	}
}

// nearestContainer returns that of the command or of its nearest base that has one. The command may be nil.
func (c *command) nearestContainer() *container {
	for range deepestInheritance + 1 {
		if c == nil {
			return nil
		}
		if c.container != nil {
			return c.container
		}
		c = c.base
	}
	return nil
}

// inheritedContainer returns the container of the base command, if a reference has its name. The command may be nil.
func (c *command) inheritedContainer(reference string) *container {
	if c == nil {
		return nil
	}
	inherited := c.base.nearestContainer()
	if inherited == nil || inherited.name != path.Base(reference) {
		return nil
	}
	return inherited
}

// A call has the arguments of a command that is being laid out. Its methods take a nil call for that of a packet.
type call struct {
	arguments map[string]*parameter
	assigned  map[variable]*initialValue
	// used has the assignments that have been looked at, and sent the arguments that have an entry.
	used map[variable]bool
	sent map[*parameter]bool
}

func (c *call) has(name string) bool { return c != nil && c.arguments[name] != nil }

// send returns the argument that an entry names, or nil.
func (c *call) send(name string) *parameter {
	if !c.has(path.Base(name)) {
		return nil
	}
	a := c.arguments[path.Base(name)]
	c.sent[a] = true
	return a
}

// variable returns the argument, or the member of one, that a dotted name means.
func (c *call) variable(name string) (variable, bool) {
	for end := len(name); end > 0; end = strings.LastIndexByte(name[:end], '.') {
		if c.has(name[:end]) {
			return variable{owner: c.arguments[name[:end]], member: name[end:]}, true
		}
	}
	return variable{}, false
}

func (c *call) assignment(v variable) *initialValue {
	if c == nil || c.assigned[v] == nil {
		return nil
	}
	c.used[v] = true
	return c.assigned[v]
}

// splitAssignment turns the assignment of an aggregate into those of its members.
func (c *call) splitAssignment(l *layout, v variable) *fault {
	whole := c.assignment(v)
	if whole == nil {
		return nil
	}
	members := l.splitAggregate(whole)
	if members == nil {
		return faultAt(whole.at, "%.80s is an aggregate, and must be assigned a JSON object", v.owner.name)
	}
	for name, value := range members {
		c.assigned[variable{owner: v.owner, member: v.member + "." + name}] = value
	}
	return nil
}

// newCall gathers the arguments and assignments of a command and its bases.
func (c *command) newCall() (*call, *fault) {
	var line []*command
	for next := c; next != nil; next = next.base {
		if next.fault != nil {
			return nil, next.fault
		}
		if len(line) > deepestInheritance {
			return nil, faultAt(c.at, "%.80s inherits in a circle, or deeper than the limit of %d", c.name, deepestInheritance)
		}
		if f := c.spend(c.at, 1+(len(next.arguments)+len(next.assignments))/4); f != nil {
			return nil, f
		}
		line = append(line, next)
	}
	made := &call{arguments: map[string]*parameter{}, assigned: map[variable]*initialValue{}, used: map[variable]bool{}, sent: map[*parameter]bool{}}
	for _, next := range slices.Backward(line) {
		for _, a := range next.arguments {
			made.arguments[a.name] = a
		}
	}
	for _, next := range slices.Backward(line) {
		for _, a := range next.assignments {
			v, ok := made.variable(strings.ReplaceAll(a.argument, "/", "."))
			if !ok {
				return nil, faultAt(a.value.at, "there is no argument %.80q", a.argument)
			}
			made.assigned[v] = a.value
		}
	}
	return made, nil
}

// restrict takes the restriction of a command's container as assignments to the parameters that its base sends.
func (c *call) restrict(by *criteria) *fault {
	if by == nil {
		return nil
	}
	for _, part := range by.all {
		if f := c.restrict(part); f != nil {
			return f
		}
	}
	switch {
	case by.left == nil && by.any == nil:
		return nil
	case by.left == nil || by.right != nil || by.operator != "==":
		return faultAt(by.at, "a command's restriction is supported only where it gives each parameter one value")
	}
	v := variable{owner: by.left.parameter, member: by.left.member}
	if v.owner == nil {
		var ok bool
		v, ok = c.variable(by.left.name)
		if !ok {
			return faultAt(by.at, "%.200q names no parameter or argument", by.left.name)
		}
	}
	c.assigned[v] = &initialValue{at: by.at, text: by.value, raw: by.left.raw}
	return nil
}

func (r *reader) layOutCommands() (made []*dict.Command) {
	concrete := slices.DeleteFunc(slices.Clone(r.commands.all), func(c *command) bool { return c.abstract })
	names := recordNames(concrete)
	for _, c := range concrete {
		if r.exhausted != nil {
			return nil
		}
		one, f := c.layOut(names[c])
		if f != nil {
			r.remark(f, names[c])
			continue
		}
		made = append(made, one)
	}
	return made
}

func (c *command) layOut(name string) (*dict.Command, *fault) {
	l, f := c.layOutEntries()
	if f != nil {
		return nil, f
	}
	if f := l.checkArguments(); f != nil {
		return nil, f
	}
	spacePacket := opensSpacePacket(l.opening())
	if spacePacket {
		f = l.appendErrorControl()
	}
	table, lacking := l.record(name, &c.definition, true)
	if f = cmp.Or(f, lacking, l.stateChecks()); f != nil {
		return nil, f
	}
	defaults := map[string]string{}
	if spacePacket {
		l.leaveToGround(defaults)
	}
	for i := range l.fields {
		field := &l.fields[i]
		if isArgument(field) && defaults[field.Name] == "" && l.usableInitial(i) {
			defaults[field.Name] = l.slots[i].initial.text
		}
	}
	made, err := dict.MakeCommand(table, defaults)
	if err != nil {
		return nil, l.refusalOf(err, name, &c.definition)
	}
	return made, nil
}

func isArgument(f *dict.Field) bool {
	return f.Fixed == nil && (f.Layout == nil || f.Layout.Measure == nil && f.Layout.Check == nil)
}

func (c *command) layOutEntries() (*layout, *fault) {
	arguments, f := c.newCall()
	if f != nil {
		return nil, f
	}
	own := c.nearestContainer()
	if own == nil {
		return nil, faultAt(c.at, "%.80s has no CommandContainer", c.name)
	}
	line, f := own.lineage()
	if f != nil {
		return nil, f
	}
	for _, part := range line {
		if f := cmp.Or(part.fault, arguments.restrict(part.restriction)); f != nil {
			return nil, f
		}
	}
	l := c.newLayout()
	l.call = arguments
	for _, part := range line {
		l, f = l.extend(part)
		if f != nil {
			return nil, f
		}
	}
	if f := l.pad(own); f != nil {
		return nil, f
	}
	if len(l.fields) == 0 {
		return nil, faultAt(c.at, "%.80s has no entries", c.name)
	}
	return l, nil
}

// checkArguments tells of arguments that no entry sends, and refuses an assignment to a member that does not exist.
func (l *layout) checkArguments() *fault {
	for _, name := range slices.Sorted(maps.Keys(l.call.arguments)) {
		if a := l.call.arguments[name]; !l.call.sent[a] && !l.call.used[variable{owner: a}] {
			l.note(a.at, "no entry sends the argument %.80s, so it is not asked for", name)
		}
	}
	var first *fault
	for v, value := range l.call.assigned {
		if _, sent := l.owners[v.owner.name]; !sent || v.member == "" || l.call.used[v] {
			continue
		}
		f := faultAt(value.at, "%.80s has no member %.80q", v.owner.name, v.member[1:])
		if first == nil || f.Error() < first.Error() {
			first = f
		}
	}
	return first
}
