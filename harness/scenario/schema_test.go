package scenario_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

var schemaText = sync.OnceValues(func() ([]byte, error) {
	var all []*dict.Dictionary
	for _, kind := range harness.Computers() {
		all = append(all, kind.Dictionary)
	}
	return scenario.Schema(all...)
})

// compiled has also been checked against the draft's own schema.
var compiled = sync.OnceValues(func() (*jsonschema.Schema, error) {
	data, err := schemaText()
	if err != nil {
		return nil, err
	}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("scenario.json", document); err != nil {
		return nil, err
	}
	return compiler.Compile("scenario.json")
})

// asEditorsRead makes dates strings, as they are in YAML 1.2, and keys, as they are in JSON.
func asEditorsRead(n *yaml.Node) {
	if n.Tag == "!!timestamp" {
		n.Tag = "!!str"
	}
	for i, child := range n.Content {
		if n.Kind == yaml.MappingNode && i%2 == 0 && child.Tag == "!!int" {
			child.Tag = "!!str"
		}
		asEditorsRead(child)
	}
}

func validate(t *testing.T, source string) error {
	schema, err := compiled()
	require.NoError(t, err)
	var root yaml.Node
	require.NoError(t, yaml.Unmarshal([]byte(source), &root))
	asEditorsRead(&root)
	var document any
	require.NoError(t, root.Decode(&document))
	return schema.Validate(document)
}

func TestEveryBundledScenarioAndTemplateFitsTheSchema(t *testing.T) {
	bundled, err := fs.Glob(scenarios.Files, "*.yaml")
	require.NoError(t, err)
	templates, err := fs.Glob(scenarios.Files, "templates/*.yaml")
	require.NoError(t, err)
	require.Len(t, bundled, len(scenarios.Names()))
	require.Len(t, templates, len(harness.Computers()))
	for _, name := range append(bundled, templates...) {
		source, err := fs.ReadFile(scenarios.Files, name)
		require.NoError(t, err)
		assert.NoError(t, validate(t, string(source)), name)
	}
}

func TestTheSchemaAndTheReaderAgree(t *testing.T) {
	vcc := func(model string) string { return "instruments: {dpu: {vcc: " + model + "}}" }
	for _, right := range []string{
		"start: 1992-278T03:00:00", "seed: 0x10", "commands:\nfaults:\nuntil:", "params: {t: 5s}\ncommands: [{at: $t, raw: 1600000000000016}]",
		"commands: [{at: 0, send: set_power, args: {unit: pet, state: false}, every: 00:00:10, times: 2}]",
		"commands: [{at: 1992-10-04T03:00:05Z, commands: [{at: 1.5s, raw: FFFF FFFF FFFF FFFF}]}]",
		vcc("[default, 1e-3, {product: [2, {noise: {sigma: 1}}]}]"), vcc("{value: {link: board, column: 2}}"), "settings: {test_pattern: on}",
		"faults: [{kind: clock_jump, at: 1s, by: -2m}, {kind: bit_slip, bits: -3, frame: 2}, {kind: dead_sensor, signal: hilt}]",
		"expect: [{record: problem, never: true}, {record: status, count: {min: 1}}]", "until: {record: status, then: 1s}",
	} {
		_, err := read(head+right, scenario.Overrides{})
		require.NoError(t, err, right)
		assert.NoError(t, validate(t, head+right), right)
	}
	wrong := []string{"computer: dpu\nduration: 1m", "version: 2\ncomputer: dpu\nduration: 1m", "version: 1\ncomputer: dpx\nduration: 1m", "version: 1\ncomputer: dpu\nduration: 60"}
	for _, more := range []string{
		"comands: []", "seed: -1", "start: 03/04/1992", "params: {1x: 2}", "settings: {test_patern: on}", "settings: {test_pattern: maybe}",
		"instruments: {mag: {x: 1}}", "instruments: {hilt: {ssd9: {rate: 1}}}", "instruments: {hilt: {ssd1: 5}}", "instruments: {hilt: {ssd1: {rate: 1, counts: 1}}}",
		vcc("{rate: 1}"), vcc("{sine: {period: 1m}}"), vcc("{gausian: {}}"), vcc("{step: {at: 5, after: 1}}"), vcc("[]"), vcc("five"),
		"commands: {at: 1s, send: reset}", "commands: [{send: reset}]", "commands: [{at: 1s}]", "commands: [{at: 1s, send: SC06BB}]",
		"commands: [{at: 1s, send: set_power}]", "commands: [{at: 1s, send: set_power, args: {unit: pat, state: on}}]",
		"commands: [{at: 1s, send: set_high_res_threshold, args: {sensor: hilt, counts: 99999999}}]", "commands: [{at: 1s, send: dump_parameters, args: {x: 1}}]",
		"commands: [{at: 1s, raw: FFFF}]", "commands: [{at: 1s, send: dump_parameters, times: 2}]", "commands: [{at: 1s, commands: [{at: 1s, send: nothing}]}]",
		"faults: [{kind: bit_error}]", "faults: [{kind: bit_errors}]", "faults: [{kind: bit_errors, rate: 2}]", "faults: [{kind: lost, rate: 0.1}]",
		"faults: [{kind: noise, ebn0: 3}]", "faults: [{kind: reset}]", "faults: [{kind: lost, at: 1s, to: 2s}]", "faults: [{kind: lost, stream: symbols}]",
		"faults: [{kind: dead_sensor, signal: mag.x}]", "expect: [{record: mag}]", "expect: [{record: status, always: true}]",
		"expect: [{record: status, never: true, count: 1}]", "expect: [{record: status, never: false}]", "until: 5m",
	} {
		wrong = append(wrong, head+more)
	}
	for _, source := range wrong {
		_, err := read(source, scenario.Overrides{})
		require.Error(t, err, source)
		assert.Error(t, validate(t, source), source)
	}
}

func TestTheSchemaHasEverySectionAndModelThatTheReaderHas(t *testing.T) {
	data, err := schemaText()
	require.NoError(t, err)
	type mapping struct{ Properties map[string]json.RawMessage }
	var root struct {
		mapping
		Definitions struct{ Model struct{ AnyOf []mapping } }
	}
	require.NoError(t, json.Unmarshal(data, &root))
	assert.ElementsMatch(t, scenario.Sections, slices.Collect(maps.Keys(root.Properties)))
	var models []string
	for _, form := range root.Definitions.Model.AnyOf {
		models = slices.AppendSeq(models, maps.Keys(form.Properties))
	}
	assert.Subset(t, models, scenario.ModelKinds)
}

func TestEveryFaultAndEachOfItsKeysIsDescribed(t *testing.T) {
	for _, kind := range scenario.FaultKinds() {
		assert.True(t, strings.HasSuffix(scenario.FaultDoc(kind), "."), kind)
		keys, _ := scenario.LiveFaultKeys(kind)
		for _, key := range keys {
			assert.NotEmpty(t, scenario.DescribeFaultKey(harness.Computers()[0].Dictionary, kind, key).Doc, "%s %s", kind, key)
		}
	}
}
