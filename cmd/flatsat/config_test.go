package main

import (
	"os"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// configured returns a command as it is just before it runs.
func configured(t *testing.T, words ...string) *cobra.Command {
	t.Helper()
	c, _, err := rootCommand().Find(words)
	require.NoError(t, err)
	c.SetContext(t.Context())
	require.NoError(t, c.ParseFlags(nil))
	require.NoError(t, configure(c, nil))
	return c
}

func flagValue(t *testing.T, flag string, command ...string) string {
	t.Helper()
	return configured(t, command...).Flags().Lookup(flag).Value.String()
}

func TestASettingMeansWhatItsFlagMeans(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "flatsat.yaml", "set: rates=my data.csv\nstream: packets,frames\nsweep: {random-faults: yes, random-commands: no}\n")
	assert.Equal(t, "[rates=my data.csv]", flagValue(t, "set", "run"))
	assert.Equal(t, "[packets,frames]", flagValue(t, "stream", "run"))
	assert.NotEqual(t, "0", flagValue(t, "random-faults", "sweep"))
	assert.Equal(t, "0", flagValue(t, "random-commands", "sweep"))
	t.Setenv("FLATSAT_SET", "start=1992-10-04 03:00\npeak=1")
	assert.Equal(t, "[start=1992-10-04 03:00,peak=1]", flagValue(t, "set", "run"))
}

func TestASubcommandHasSettingsOfItsOwn(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, file := range []string{"sweep: {output: shards, merge: {output: all}}", "sweep: {output: shards}\nsweep merge: {output: all}"} {
		write(t, "flatsat.yaml", file)
		assert.Equal(t, "all", flagValue(t, "output", "sweep", "merge"))
		assert.Equal(t, "shards", flagValue(t, "output", "sweep"))
	}
	for _, variable := range []string{"FLATSAT_MERGE_OUTPUT", "FLATSAT_SWEEP_MERGE_OUTPUT"} {
		t.Setenv(variable, variable)
		assert.Equal(t, variable, flagValue(t, "output", "sweep", "merge"))
	}
}

func TestALinksNameMayHaveDots(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "flatsat.yaml", "links: {bench: 'serial:one', Bench.v1.2: 'serial:two'}")
	for name, want := range map[string]string{"bench": "one", "bench.v1.2": "two"} {
		spec, err := linkNames(configured(t, "send")).Parse(name)
		require.NoError(t, err)
		assert.Equal(t, want, spec.Address)
	}
}

func TestAMistakeInASettingIsPlaced(t *testing.T) {
	t.Chdir(t.TempDir())
	for file, want := range map[string]string{
		"seed: 1\nduration: long":            `flatsat.yaml:2:1: invalid argument "long"`,
		"seed: 1\nduration: [1m, 2m]":        "flatsat.yaml:2:1: duration takes one value",
		"run:\n  no_truth: true":             `flatsat.yaml:2:3: unknown flag "run.no_truth"; did you mean "run.no-truth"?`,
		"links:\n  a: nowhere:1":             "flatsat.yaml:2:3: links.a: the link",
		"run: {seed: 1}\nrun.seed: 2":        "flatsat.yaml:2:1: \"run.seed\" is given twice",
		"run:\n  seed: 1\n  set: a\n out: b": "flatsat.yaml:4:2: not valid YAML",
	} {
		write(t, "flatsat.yaml", file)
		assert.Contains(t, flatsat(t, "check", "sampex-orbit").stderr, want)
	}
}

func TestDictPrintsOnlyTheEntriesNamedAfterTheirSection(t *testing.T) {
	assert.Equal(t, succeed(t, "dict", "dpu", "housekeeping"), succeed(t, "dict", "dpu", "records", "housekeeping"))
	assert.Equal(t, succeed(t, "dict", "dpu", "no_op", "reset", "modes"), succeed(t, "dict", "dpu", "commands", "no_op", "reset", "modes"))
	assert.Contains(t, succeed(t, "dict", "dpu", "records", "modes"), "hilt_high_res:")
	signals := succeed(t, "dict", "dpu", "signals", "hilt")
	assert.Contains(t, signals, "hilt.ssd1")
	assert.NotContains(t, signals, "dpu.vcc")
	assert.NotContains(t, succeed(t, "dict", "dpu", "settings", "frame_length"), "test_pattern")
}

func TestAnOversizedFITSFileIsRefusedByName(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "huge.fits", "SIMPLE  = T")
	require.NoError(t, os.Truncate("huge.fits", 129<<20))
	for _, command := range []string{"decode", "explain"} {
		o := flatsat(t, command, "fos", "huge.fits")
		assert.Equal(t, exitBadInput, o.status)
		assert.Contains(t, o.stderr, "huge.fits: the file is over the limit of 128 MiB")
	}
}
