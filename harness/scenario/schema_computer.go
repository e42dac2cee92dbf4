package scenario

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// computerSchema returns the sections that depend on a dictionary, and adds the definitions that they share.
func computerSchema(d *dict.Dictionary, definitions keys) *schema {
	settings := keys{}
	for _, s := range d.Settings {
		settings[s.Name] = paramSchema(&s.Param)
	}
	records := []string{dict.Problem.Name}
	for _, r := range d.Records {
		records = append(records, r.Name)
	}
	definitions[d.Name+"_record"], definitions[d.Name+"_command"] = orParam(names(records...)), commandSchema(d)
	record := ref(d.Name + "_record")
	where := ref("text").doc("A Starlark condition on the record's fields")
	var streams []string
	for _, s := range d.Streams {
		streams = append(streams, s.Name)
	}
	stream := orParam(names(streams...))
	expectation := mapping(keys{
		"record": record, "where": where, "after": ref("time"), "within": ref("duration"), "before": ref("time"),
		"stream": anyOf(stream, listOf(stream)).doc("Judge it only on this stream, or these"),
		"count":  anyOf(ref("whole"), mapping(keys{"min": ref("whole"), "max": ref("whole")})).doc("Exactly so many records meet it, or from min to max"),
		"always": ref("true").doc("Every record meets it"), "never": ref("true").doc("No record meets it"),
	}, "record").atMostOne("within", "before").atMostOne("count", "always", "never")
	expectation.Dependencies = map[string][]string{"always": {"where"}}
	return &schema{Properties: keys{
		"settings":    orParam(mapping(settings)),
		"instruments": orParam(instrumentsSchema(d, definitions)),
		"commands":    orParam(listOf(ref(d.Name + "_command"))),
		"faults":      orParam(listOf(orParam(faultSchema(d, definitions)))),
		"expect":      orParam(listOf(orParam(expectation))),
		"until": orParam(typed("null"), mapping(keys{
			"record": record, "where": where, "count": ref("count"), "then": ref("duration").doc("How long to run on after that"),
		}, "record")),
	}}
}

func paramSchema(p *dict.Param) *schema {
	doc := strings.TrimPrefix(strings.TrimSpace(fmt.Sprintf("%s: %s %s", p.Doc, p.Valid(), p.Unit)), ": ")
	if p.Default != nil {
		doc += "; by default " + p.Format(*p.Default)
	}
	if p.Tick != 0 && len(p.States) == 0 {
		return ref("duration").doc(doc)
	}
	if len(p.States) == 0 {
		return between("integer", json.Number(strconv.FormatInt(p.Min, 10)), json.Number(strconv.FormatInt(p.Max, 10))).doc(doc)
	}
	var values []string
	for _, s := range p.States {
		values = append(values, strconv.Quote(s.Name))
		if json.Valid([]byte(s.Name)) { // YAML reads it as a number
			values = append(values, s.Name)
		}
	}
	others := []*schema{literals(values...)}
	// A state's number is valid too. As a range, it is not offered beside the names.
	for _, s := range p.States {
		value := json.Number(strconv.FormatInt(s.Value, 10))
		if last := others[len(others)-1]; last.Maximum == json.Number(strconv.FormatInt(s.Value-1, 10)) {
			last.Maximum = value
		} else {
			others = append(others, &schema{Type: []string{"integer"}, Minimum: value, Maximum: value})
		}
	}
	if slices.Equal(p.States, dict.OffOn) {
		others = append(others, ref("flag"))
	}
	return orParam(others...).doc(doc)
}

func instrumentsSchema(d *dict.Dictionary, definitions keys) *schema {
	if d.FieldSignals {
		return parametersSchema(d, definitions)
	}
	instruments := keys{}
	add := func(name string, s *schema) {
		instrument, quantity, _ := strings.Cut(name, ".")
		if instruments[instrument] == nil {
			instruments[instrument] = orParam(mapping(keys{}))
		}
		instruments[instrument].AnyOf[0].Properties[quantity] = s
	}
	for _, s := range d.Signals {
		if s.Counter {
			add(s.Name, ref("counter").doc(strings.TrimPrefix(s.Doc+" (a counter)", " ")))
		} else {
			add(s.Name, ref("level").doc(strings.TrimPrefix(s.Doc+" ("+s.Unit+")", " ")))
		}
	}
	for _, in := range d.Inputs {
		add(in.Name, ref("input").doc(in.Doc))
	}
	return mapping(instruments)
}

// argumentSchema checks only the shape of an argument that has a Field, and offers its states.
func argumentSchema(a *dict.Arg) *schema {
	if a.Field == nil {
		return paramSchema(&a.Param)
	}
	forms := []*schema{{Type: []string{"string", "number", "boolean"}}}
	if labels := a.Field.Labels(); len(labels) > 0 {
		forms = append(forms, names(labels...))
	}
	if a.Field.IsList(false) {
		forms = append(forms, &schema{Type: []string{"array"}, Items: forms[0]})
	}
	return orParam(forms...).doc(strings.TrimPrefix(a.Doc+": "+strings.TrimSpace(a.Valid()+" "+a.Unit), ": "))
}

// rawSchema is for commands of a size, or of any if that is 0. YAML reads some runs of hexadecimal digits as numbers.
func rawSchema(size int) *schema {
	const digit = `((0[xX]|[ _])*[0-9A-Fa-f])`
	if size == 0 {
		return orParam(matching(`^(`+digit+`{2})+$`), typed("number")).doc("Bytes in hexadecimal, sent unchecked")
	}
	return orParam(matching(fmt.Sprintf(`^%s{%d}$`, digit, 2*size)), typed("number")).doc(fmt.Sprintf("%d bytes in hexadecimal, sent unchecked", size))
}

func commandSchema(d *dict.Dictionary) *schema {
	var commands []string
	var arguments []*schema
	for _, c := range d.Commands {
		args := keys{}
		then := &schema{}
		var required []string
		for _, a := range c.Args {
			args[a.Name] = argumentSchema(&a)
			if a.Required() {
				required = append(required, a.Name)
				then.Required = []string{"args"}
			}
		}
		then.Properties = keys{"send": {Description: c.Doc}, "args": orParam(mapping(args, required...))}
		commands = append(commands, c.Name)
		arguments = append(arguments, when("send", []string{c.Name}, then))
	}
	entry := mapping(keys{
		"at":       ref("time").doc("When to send it. In a block, that counts from the block's start"),
		"send":     orParam(names(commands...)).doc("A command of the dictionary"),
		"args":     {Description: "The command's arguments"},
		"raw":      rawSchema(d.Uplink.Size),
		"commands": orParam(&schema{Type: []string{"array"}, Items: ref(d.Name + "_command"), MinItems: 1}).doc("A block of commands"),
		"every":    ref("duration").doc("Repeats it"),
		"times":    ref("count").doc("How many times"),
		"until":    ref("time").doc("The last time at which it may repeat"),
	}, "at").exactlyOne("send", "raw", "commands").atMostOne("times", "until")
	entry.Dependencies = map[string][]string{"args": {"send"}, "times": {"every"}, "until": {"every"}}
	entry.AllOf = append(entry.AllOf, arguments...)
	return orParam(entry)
}

// faultValues names the definition of each key that has no choices.
var faultValues = map[string]string{
	"at": "time", "from": "time", "to": "time", "frame": "whole", "probability": "fraction", "byte": "whole", "rate": "fraction",
	"bits": "count", "bytes": "count", "ebn0": "number", "zeros": "flag", "address": "whole", "bit": "whole", "by": "signed_duration",
}

func faultSchema(d *dict.Dictionary, definitions keys) *schema {
	kinds := FaultKinds()
	if _, soft := d.SoftStream(); !soft {
		kinds = slices.DeleteFunc(kinds, func(kind string) bool { return kind == string(channel.Noise) })
	}
	all := &schema{Type: []string{"object"}, Required: []string{"kind"}, Properties: keys{"kind": orParam(names(kinds...))}}
	for _, kind := range kinds {
		one := mapping(keys{"kind": {Description: FaultDoc(kind)}, "name": ref("text").doc("Keys its random stream, and stands in the log")}, "kind")
		one.Properties["enabled"] = ref("flag").doc("With false, the fault does not happen")
		for _, name := range faultKeys[kind] {
			key := DescribeFaultKey(d, kind, name)
			value := ref(faultValues[name])
			switch {
			case name == "signal" && d.FieldSignals: // it may also be PACKET.PARAMETER, or no number
				value = ref("text")
			case faultValues[name] == "":
				definitions[d.Name+"_fault_"+name] = orParam(names(key.Choices...))
				value = ref(d.Name + "_fault_" + name)
			case strings.HasSuffix(kind, "_slip") && (name == "bits" || name == "bytes"):
				value = between("integer", "", "")
			}
			one.Properties[name] = value.doc(key.Doc)
			if key.Required || name == "at" && !slices.Contains(faultKeys[kind], "from") && !slices.Contains(faultKeys[kind], "frame") {
				one.Required = append(one.Required, name)
			}
		}
		one.atMostOne("at", "frame", "from").atMostOne("at", "frame", "to")
		switch channel.Kind(kind) {
		case channel.BitErrors:
			one.exactlyOne("rate", "bits")
		case channel.CutEnd:
			one.exactlyOne("at", "frame")
		}
		all.AllOf = append(all.AllOf, when("kind", []string{kind}, one))
	}
	return all
}
