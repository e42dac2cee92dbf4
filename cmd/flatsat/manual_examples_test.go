package main_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// foreignYAML lists, by their first lines, the examples that are for other products. They are only parsed.
var foreignYAML = []string{"apiVersion: batch/v1", "dataLinks:"}

// usersFiles stand for those that the examples name.
var usersFiles = map[string]string{
	"belt.csv":    "time,Rate2\n0,5\n0.1,7\n",
	"bursts.star": "def sample(ctx):\n    return 1\n",
	"patch.fth":   "HEX 8002 @ U.\n",
	"vega.fits":   "wavelength,flux\n1000,1e-13\n9000,1e-13\n", // a spectrum is told by its content
}

// computersOf returns the computer that a page is about, or else all of them.
func computersOf(p *page) (names []string) {
	for _, kind := range harness.Computers() {
		name := kind.Dictionary.Name
		if strings.HasPrefix(p.path, "docs/"+name) {
			return []string{name}
		}
		names = append(names, name)
	}
	return names
}

// loadExample takes YAML as a scenario, as a part of one, as a spacecraft file, as a flatsat.yaml or as a decoder's map.
func loadExample(t *testing.T, p *page, dir, example string) error {
	var parsed yaml.Node
	if err := yaml.Unmarshal([]byte(example), &parsed); err != nil || len(parsed.Content) == 0 {
		return err
	}
	if parsed.Content[0].Kind == yaml.SequenceNode {
		example = "commands:\n" + example
	}
	file := filepath.Join(dir, "example.yaml")
	require.NoError(t, os.WriteFile(file, []byte(example), 0o666))
	_, asSpacecraft := harness.LoadSpacecraft(file, scenario.Overrides{})
	if asSpacecraft == nil && !strings.Contains("\n"+example, "\ncomputer:") {
		return nil
	}
	errs := []error{fmt.Errorf("as a spacecraft file: %w", asSpacecraft)}
	for _, computer := range computersOf(p) {
		whole := example
		for key, value := range map[string]string{"version": "1", "computer": computer, "duration": "2d"} {
			if !strings.Contains("\n"+example, "\n"+key+":") {
				whole += key + ": " + value + "\n"
			}
		}
		require.NoError(t, os.WriteFile(file, []byte(whole), 0o666))
		_, asScenario := harness.Load(file, scenario.Overrides{})
		require.NoError(t, os.WriteFile(file, []byte(example), 0o666))
		kind, _ := harness.Computer(computer) // it is the registry's
		_, asMap := scenario.LoadMap(file, kind.Dictionary)
		if asScenario == nil || asMap == nil {
			return nil
		}
		errs = append(errs, fmt.Errorf("as a scenario of %s: %w", computer, asScenario), fmt.Errorf("as a map: %w", asMap))
	}
	if said, status := inProcess(t, "version", "--config", file); status != 0 {
		return errors.Join(append(errs, errors.New("as a flatsat.yaml: "+said))...)
	}
	return nil
}

func TestEveryExampleOfTheManualLoads(t *testing.T) {
	dir, unseen, loaded := t.TempDir(), slices.Clone(foreignYAML), 0
	save := func(name, content string) string {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
		return filepath.Join(dir, name)
	}
	for name, content := range usersFiles {
		save(name, content)
	}
	for _, p := range manual(t) {
		for _, b := range p.blocks {
			first, _, _ := strings.Cut(b.text, "\n")
			switch {
			case b.language == "yaml" && slices.Contains(foreignYAML, first):
				require.NoError(t, yaml.Unmarshal([]byte(b.text), new(yaml.Node)), p.path)
				unseen = slices.DeleteFunc(unseen, func(s string) bool { return s == first })
			case b.language == "yaml":
				require.NoError(t, loadExample(t, p, dir, b.text), "%s:\n%s", p.path, b.text)
				loaded++
			case b.language == "json":
				assert.True(t, json.Valid([]byte(b.text)), "%s:\n%s", p.path, b.text)
			case b.language == "python" && strings.Contains(b.text, "def sample("):
				save("example.star", b.text)
				said, status := inProcess(t, "run", "-o", filepath.Join(dir, "out"), save("script.yaml", "{version: 1, computer: dpu, duration: 20s, "+
					"instruments: {hilt: {ssd1: {rate: {script: example.star}}}}, commands: [{at: 5s, send: set_power, args: {unit: hilt, state: on}}]}"))
				assert.Zero(t, status, "%s: %s", p.path, said)
			}
		}
	}
	assert.Empty(t, unseen, "these are listed, and no longer in the manual")
	assert.Greater(t, loaded, 15)
	assert.Error(t, loadExample(t, manual(t)[0], dir, "commands: [{at: 1m, send: no_such_command}]\n"))
}
