package scenario

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// schema is the part of JSON Schema, draft 7, that scenarios need. Editors support no later draft as well.
type schema struct {
	Dialect     string            `json:"$schema,omitempty"`
	Title       string            `json:"title,omitempty"`
	Description string            `json:"description,omitempty"`
	Ref         string            `json:"$ref,omitempty"`
	Type        []string          `json:"type,omitempty"`
	Enum        []json.RawMessage `json:"enum,omitempty"`
	Pattern     string            `json:"pattern,omitempty"`
	Minimum     json.Number       `json:"minimum,omitempty"`
	Maximum     json.Number       `json:"maximum,omitempty"`

	Properties   keys                `json:"properties,omitempty"`
	Patterns     keys                `json:"patternProperties,omitempty"`
	Additional   *bool               `json:"additionalProperties,omitempty"`
	Names        *schema             `json:"propertyNames,omitempty"`
	Required     []string            `json:"required,omitempty"`
	Dependencies map[string][]string `json:"dependencies,omitempty"`
	Items        *schema             `json:"items,omitempty"`
	MinItems     int                 `json:"minItems,omitempty"`

	AllOf []*schema `json:"allOf,omitempty"`
	AnyOf []*schema `json:"anyOf,omitempty"`
	OneOf []*schema `json:"oneOf,omitempty"`
	Not   *schema   `json:"not,omitempty"`
	If    *schema   `json:"if,omitempty"`
	Then  *schema   `json:"then,omitempty"`

	Definitions keys `json:"definitions,omitempty"`
}

type keys map[string]*schema

func ref(name string) *schema { return &schema{Ref: "#/definitions/" + name} }

func typed(types ...string) *schema { return &schema{Type: types} }

func matching(pattern string) *schema { return &schema{Type: []string{"string"}, Pattern: pattern} }

func anyOf(all ...*schema) *schema { return &schema{AnyOf: all} }

// orParam also admits $name, which may stand for any value.
func orParam(all ...*schema) *schema { return anyOf(append(all, ref("param"))...) }

func (s *schema) doc(description string) *schema {
	described := *s
	described.Description = description
	return &described
}

// literals is one of some JSON values.
func literals(all ...string) *schema {
	s := &schema{}
	for _, v := range all {
		if !slices.ContainsFunc(s.Enum, func(old json.RawMessage) bool { return string(old) == v }) {
			s.Enum = append(s.Enum, json.RawMessage(v))
		}
	}
	return s
}

func names(all ...string) *schema {
	var quoted []string
	for _, name := range all {
		quoted = append(quoted, strconv.Quote(name))
	}
	return literals(quoted...)
}

// mapping has just some keys. One with none required may be left empty.
func mapping(properties keys, required ...string) *schema {
	s := &schema{Type: []string{"object"}, Properties: properties, Required: required, Additional: new(false)}
	if len(required) == 0 {
		s.Type = append(s.Type, "null")
	}
	return s
}

func listOf(item *schema) *schema { return &schema{Type: []string{"array", "null"}, Items: item} }

// exactlyOne asks a mapping for one of some keys.
func (s *schema) exactlyOne(of ...string) *schema {
	for _, key := range of {
		s.OneOf = append(s.OneOf, &schema{Required: []string{key}})
	}
	return s
}

// atMostOne keeps a mapping from having two of some keys.
func (s *schema) atMostOne(of ...string) *schema {
	for i, first := range of {
		for _, second := range of[:i] {
			if s.Properties[first] != nil && s.Properties[second] != nil {
				s.AllOf = append(s.AllOf, &schema{Not: &schema{Type: []string{"object"}, Required: []string{first, second}}})
			}
		}
	}
	return s
}

// when applies a schema to a mapping whose key has one of some values.
func when(key string, values []string, then *schema) *schema {
	return &schema{If: &schema{Type: []string{"object"}, Required: []string{key}, Properties: keys{key: names(values...)}}, Then: then}
}

// between is a number of a JSON type. An empty bound is open.
func between(kind string, least, greatest json.Number) *schema {
	return orParam(&schema{Type: []string{kind}, Minimum: least, Maximum: greatest}, ref("digits"))
}

const (
	durationForm = `(\d+:[0-5]\d:[0-5]\d(\.\d+)?|((\d+(\.\d+)?|\.\d+) *(ns|us|µs|ms|s|sec|m|min|h|d) *)+)`
	utcForm      = `(\d{4}[-/](\d\d[-/]\d\d|\d{3})([Tt ]\d\d?:\d\d.*)?|\d{4}[-/.:]\d{3}[/:-]\d\d:\d\d.*)`
	clockForm    = `((sclk|SCLK)[ :=]*\d+|\d{4,}[:.]\d+)([:.]\d+)*`
)

// valueSchemas are the single values that every computer shares.
func valueSchemas() keys {
	return keys{
		"param": matching(`^\$[A-Za-z_]\w*$`).doc("A param"),
		// YAML 1.2 reads these as strings.
		"digits":          matching(`^[-+]?(0[bBoOxX][0-9A-Fa-f_]+|\d+(_\d+)+)$`),
		"number":          between("number", "", ""),
		"fraction":        between("number", "0", "1"),
		"whole":           between("integer", "0", ""),
		"count":           between("integer", "1", ""),
		"text":            typed("string", "number", "boolean"),
		"flag":            orParam(typed("boolean"), names("on", "off", "yes", "no")),
		"true":            orParam(literals("true", `"on"`, `"yes"`)),
		"duration":        orParam(matching("^"+durationForm+"$"), literals("0")).doc("A duration with its unit, such as 90s, 1h30m or 01:30:00"),
		"signed_duration": orParam(matching("^[-+]?"+durationForm+"$"), literals("0")),
		"utc":             orParam(matching("^"+utcForm+"$"), matching("^"+clockForm+"$")),
		"time":            anyOf(ref("duration"), ref("utc")).doc("A duration from the start, UTC, or the spacecraft's clock"),
	}
}

// Schema returns a JSON Schema for the scenarios of some computers. It asks for names as
// the dictionaries spell them, and cannot see into files, conditions and params.
func Schema(dictionaries ...*dict.Dictionary) ([]byte, error) {
	var computers []string
	root := mapping(keys{
		"version":     orParam(literals(strconv.Itoa(Version))).doc("The format of the scenario"),
		"description": ref("text").doc("One line for flatsat list"),
		"start":       ref("utc").doc("UTC at the start, such as 1992-10-04T03:00:00Z"),
		"duration":    ref("duration").doc("How long to run, such as 90s, 1h30m or 2d"),
		"seed":        ref("whole").doc("Seeds every random stream"),
		"params":      {Type: []string{"object", "null"}, Names: matching(paramName().String()), Description: "Named values: $name stands for one, and --set changes it"},
		"replay":      ref("text").doc("The log of a live run, whose commands, values and faults are played again"),
		"until":       {Description: "A record that ends the run sooner"},
		"settings":    {Description: "Overrides of assumed constants"},
		"instruments": {Description: "Models for the signals, and files for the inputs"},
		"commands":    {Description: "What to send, and when"},
		"faults":      {Description: "What goes wrong, and when"},
		"expect":      {Description: "What must come down"},
	}, "version", "computer", "duration")
	root.Title = "A flatsat scenario"
	root.Definitions = sharedSchemas()
	for _, d := range dictionaries {
		sections := computerSchema(d, root.Definitions)
		if d.FieldSignals && len(dictionaries) == 1 { // a scenario may name it in many ways
			root.AllOf = append(root.AllOf, sections)
			continue
		}
		known := slices.DeleteFunc([]string{d.Name, d.Alias}, func(name string) bool { return name == "" })
		computers = append(computers, known...)
		root.AllOf = append(root.AllOf, when("computer", known, sections))
	}
	computers = append(append(computers, anySpacePackets), scenarios.Spacecraft()...)
	root.Properties["computer"] = orParam(names(computers...), matching(`[./\\]`), ref("spacecraft")).
		doc("A computer's name, the path of a definition or a spacecraft file, or a spacecraft file's keys")
	return root.document()
}

func (s *schema) document() ([]byte, error) {
	s.Dialect = "http://json-schema.org/draft-07/schema#"
	data, err := json.MarshalIndent(s, "", " ")
	if err != nil {
		return nil, fmt.Errorf("cannot write the schema: %w", err)
	}
	return append(data, '\n'), nil
}

func modelSchemas() keys {
	number := ref("number")
	duration := ref("duration")
	moment := ref("time")
	text := ref("text")
	shape := func(doc string, properties keys, required ...string) *schema {
		return orParam(mapping(properties, required...)).doc(doc)
	}
	models := &schema{Type: []string{"array"}, Items: ref("model"), MinItems: 1}
	kinds := keys{
		"constant": number,
		"sum":      orParam(models).doc("The sum of some models"),
		"product":  orParam(models).doc("The product of some models"),
		"clip":     shape("A model, held between two levels", keys{"of": ref("model"), "min": number, "max": number}, "of"),
		"ramp":     shape("A straight line, level outside it", keys{"from": moment, "to": moment, "before": number, "after": number}, "after"),
		"step":     shape("One value, then another", keys{"at": moment, "before": number, "after": number}, "at", "after"),
		"sine":     shape("Rises through offset at the time at", keys{"period": duration, "amplitude": number, "offset": number, "at": moment}, "period", "amplitude"),
		"square":   shape("Goes high at the time at", keys{"period": duration, "low": number, "high": number, "duty": ref("fraction"), "at": moment}, "period", "high"),
		"gaussian": shape("A peak, with its full width at half maximum", keys{"at": moment, "width": duration, "peak": number}, "at", "width", "peak"),
		"decay":    shape("0, then a peak that falls by e in each tau", keys{"at": moment, "tau": duration, "peak": number}, "tau", "peak"),
		"bursts":   shape("Gaussians at random times", keys{"every": duration, "width": duration, "peak": number, "spread": between("number", "0", "1.5")}, "every", "width", "peak"),
		"noise":    shape("Gaussian noise", keys{"sigma": between("number", "0", ""), "mean": number, "every": duration}, "sigma"),
	}
	oneKind := mapping(kinds).exactlyOne(slices.Sorted(maps.Keys(kinds))...)
	oneKind.Type = []string{"object"}
	return keys{
		"model": anyOf(number, names("default"), models, oneKind,
			mapping(keys{
				"table": text.doc("A file of rows: a time, and values"), "column": text, "optional": ref("flag"),
				"unit":         text.doc("The column's unit, in place of the one that the file names"),
				"first_row_at": moment, "interpolate": ref("flag"), "max_gap": duration,
			}, "table"),
			mapping(keys{"script": text.doc("A Starlark file"), "function": text, "every": duration}, "script"),
			mapping(keys{"link": text.doc("A link to a real instrument"), "name": text, "column": ref("count"), "initial": number, "silence": duration}, "link").atMostOne("name", "column")),
		"level": anyOf(ref("model"), mapping(keys{"value": ref("model")}, "value")),
		"counter": orParam(mapping(keys{
			"rate": ref("model").doc("Counts a second, which give Poisson counts"), "counts": ref("model").doc("Exactly so many in each sample"),
		}).exactlyOne("rate", "counts")),
		"input": anyOf(text, mapping(keys{"file": text}, "file")),
	}
}
