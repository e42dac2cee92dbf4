package xtce

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
)

// A definition is what types, parameters, containers and commands have in common.
type definition struct {
	*reader
	at *element
	// system is the path of its SpaceSystem, such as /Sat/Power.
	name, system string
	// fault, if set, keeps it from being used. With uncalibrated set, its raw numbers can be used, and its values cannot.
	fault, uncalibrated *fault
}

func (d *definition) common() *definition { return d }

func (d *definition) path() string { return d.system + "/" + d.name }

type defined interface {
	comparable
	common() *definition
}

// A table holds the definitions of one kind.
type table[T defined] struct {
	all    []T
	byName map[string][]T
	// byPath has one for each file that defines the path.
	byPath map[place][]T
}

type place struct{ system, name string }

// add takes a definition in. One that its file has already, word for word, is dropped. If the two differ, neither can be used.
func (t *table[T]) add(item T) {
	d := item.common()
	if t.byName == nil {
		t.byName = map[string][]T{}
		t.byPath = map[place][]T{}
	}
	at := place{system: d.system, name: d.name}
	for _, earlier := range t.byPath[at] {
		first := earlier.common()
		if first.at.file != d.at.file {
			continue
		}
		d.at.skip()
		if first.fault == nil && !alike(first.at, d.at) {
			first.fail(d.at, "%.80s is defined differently at line %d", d.name, first.at.line)
		}
		return
	}
	t.all = append(t.all, item)
	t.byName[d.name] = append(t.byName[d.name], item)
	t.byPath[at] = append(t.byPath[at], item)
}

// alike reports whether two elements differ only in their descriptions.
func alike(a, b *element) bool {
	attributes := func(e *element) (found []string) {
		for _, a := range e.attributes {
			if a.name == "name" || !isDescriptive(a.name) {
				found = append(found, a.name+"="+a.value)
			}
		}
		slices.Sort(found)
		return found
	}
	children := func(e *element) []*element {
		return slices.DeleteFunc(slices.Clone(e.children), func(c *element) bool { return isDescriptive(c.name) })
	}
	return a.name == b.name && a.text == b.text && slices.Equal(attributes(a), attributes(b)) && slices.EqualFunc(children(a), children(b), alike)
}

// find resolves a reference from a definition. A relative one is tried from that's system, and then from each system around it.
// Failing that, it is the only definition whose path ends so.
func (t *table[T]) find(from *definition, reference string) (found T, ok bool) {
	folder, name := path.Split(reference)
	namesakes := t.byName[name]
	if len(namesakes) == 0 || len(reference) > longestName {
		return found, false
	}
	system := from.system
	if path.IsAbs(folder) {
		system = ""
	}
	for {
		at := place{system: system, name: name}
		if folder != "" {
			at.system = strings.TrimSuffix(path.Join("/", system, folder), "/")
		}
		if inFiles := t.byPath[at]; len(inFiles) > 0 {
			own := slices.IndexFunc(inFiles, func(item T) bool { return item.common().at.file == from.at.file })
			return inFiles[max(own, 0)], true
		}
		if system == "" {
			break
		}
		system = system[:strings.LastIndexByte(system, '/')]
	}
	if from.spend(from.at, len(namesakes)/8) != nil {
		return found, false
	}
	matches := t.endingIn(reference)
	if len(matches) != 1 {
		return found, false
	}
	return matches[0], true
}

// endingIn returns the definitions whose paths end in a name, or in part of a path.
func (t *table[T]) endingIn(ending string) (matches []T) {
	folder, name := path.Split(ending)
	folder = strings.TrimSuffix("/"+strings.TrimPrefix(folder, "/"), "/")
	for _, item := range t.byName[name] {
		if strings.HasSuffix(item.common().system, folder) {
			matches = append(matches, item)
		}
	}
	return matches
}

// resolve finds what an attribute refers to, in the first table that has it. It is a fault of the definition if none does.
func resolve[T defined](d *definition, e *element, attribute string, tables ...*table[T]) (found T) {
	reference := e.get(attribute)
	if reference == "" {
		d.fail(e, "%s has no %s", e.name, attribute)
		return found
	}
	for _, t := range tables {
		if item, ok := t.find(d, reference); ok {
			return item
		}
	}
	d.fail(e, "%s=%.200q names nothing in the files that are given", attribute, reference)
	return found
}

// qualified returns a definition's name after those of as many systems as given.
func (d *definition) qualified(systems int) string {
	parts := strings.Split(d.path(), "/")[1:]
	return strings.Join(parts[max(len(parts)-1-systems, 0):], "/")
}

// distinguish returns a name for each of some namesakes, with the fewest systems that tell them apart.
// Those of one path, from different files, are numbered.
func distinguish(namesakes []*definition) []string {
	paths := map[string]bool{}
	for _, d := range namesakes {
		paths[d.path()] = true
	}
	names := make([]string, len(namesakes))
	for systems := min(len(paths)-1, 1); ; systems++ {
		seen := map[string]int{}
		for i, d := range namesakes {
			name := d.qualified(systems)
			seen[name]++
			names[i] = numbered(name, seen[name])
		}
		if len(seen) >= len(paths) || systems > deepestXML {
			return names
		}
	}
}

// numbered returns the name of the nth thing that has a name.
func numbered(name string, n int) string {
	if n == 1 {
		return name
	}
	return fmt.Sprintf("%s_%d", name, n)
}

// recordNames returns what each of some containers or commands is called, with none of the names that are taken.
func recordNames[T defined](items []T, taken ...string) map[T]string {
	byName := map[string][]*definition{}
	for _, item := range items {
		d := item.common()
		byName[d.name] = append(byName[d.name], d)
	}
	called := map[*definition]string{}
	for name, namesakes := range byName {
		for i, distinct := range distinguish(namesakes) {
			d := namesakes[i]
			if slices.Contains(taken, distinct) {
				distinct = d.qualified(1)
			}
			for distinct != name && byName[distinct] != nil {
				distinct += "_"
			}
			called[d] = cmp.Or(d.markOf(d.at).Name, distinct)
		}
	}
	names := make(map[T]string, len(items))
	for _, item := range items {
		names[item] = called[item.common()]
	}
	return names
}

// index finds the definitions of a SpaceSystem and of those within it.
func (r *reader) index(system *element, outer string) {
	name := strings.ReplaceAll(system.get("name"), "/", "_")
	if len(outer)+len(name) > longestName {
		r.note(system, "the path of this SpaceSystem is longer than the limit of %d bytes, so it is not used", longestName)
		system.skip()
		return
	}
	within := outer + "/" + name
	define := func(e *element) definition {
		return definition{reader: r, at: e, name: e.get("name"), system: within}
	}
	for _, data := range system.all("TelemetryMetaData", "CommandMetaData") {
		for _, set := range data.all("ParameterTypeSet", "ArgumentTypeSet") {
			types := &r.parameterTypes
			if set.name == "ArgumentTypeSet" {
				types = &r.argumentTypes
			}
			for _, e := range set.children {
				e.read = true
				types.add(&dataType{definition: define(e), isArgument: types == &r.argumentTypes})
			}
		}
		for _, set := range data.all("ParameterSet") {
			for _, e := range set.all("Parameter") {
				r.parameters.add(&parameter{definition: define(e)})
			}
		}
		for _, set := range data.all("ContainerSet") {
			for _, e := range set.all("SequenceContainer") {
				r.containers.add(&container{definition: define(e)})
			}
		}
		for _, set := range data.all("CommandContainerSet") {
			for _, e := range set.all("CommandContainer") {
				r.commandContainers.add(&container{definition: define(e)})
			}
		}
		for _, set := range data.all("MetaCommandSet") {
			for _, e := range set.all("MetaCommand") {
				r.commands.add(&command{definition: define(e)})
			}
			for _, e := range set.all("BlockMetaCommand") {
				e.skip()
				r.remark(faultAt(e, "BlockMetaCommand is not supported"), e.get("name"))
			}
		}
	}
	for _, inner := range system.all("SpaceSystem") {
		r.index(inner, within)
	}
}

// readDefinitions reads each definition from its element, now that all their names are known.
func (r *reader) readDefinitions() {
	shared := r.commandContainers.all
	for _, c := range r.commands.all {
		c.indexContainer()
	}
	for _, t := range slices.Concat(r.parameterTypes.all, r.argumentTypes.all) {
		t.read()
		t.reportUnread(t.at)
	}
	for _, p := range r.parameters.all {
		p.read()
		p.reportUnread(p.at)
	}
	for _, c := range r.commands.all {
		c.readBase()
	}
	for _, c := range slices.Concat(r.containers.all, shared) {
		c.read()
		c.reportUnread(c.at)
	}
	for _, c := range r.commands.all {
		c.read()
		c.reportUnread(c.at)
	}
}
