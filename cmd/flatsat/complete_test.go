package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheShellIsOfferedTheDictionarysNames(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "mine.yaml", "{version: 1, computer: fos, duration: 1m}")
	// The last word is cobra's directive: 0 lets the shell offer files, 4 does not, and 6 also adds no space.
	for line, want := range map[string]string{
		"decode f":                                  "fds fos :0",
		"schema v":                                  "voyager :0",
		"decode dpu ":                               ":0",
		"run sampex-":                               "sampex-gauntlet sampex-orbit sampex-replay :0",
		"verify sampex-orbit voyager-c":             "voyager-cruise :0",
		"run ./":                                    ":0",
		"run mine.yaml --stream ":                   "engineering packets :4",
		"serve voyager-cruise --stream ":            "frames low_rate symbols :4",
		"verify --stream f":                         "frames :4",
		"decode sampex x.bin --record hilt_h":       "hilt_high_res hilt_history :4",
		"dict dpu signals se":                       "settings set_",
		"send fds tcp://:5000 sc06bb":               "SC06BB :4",
		"send dpu tcp://:5000 set_power ":           "unit= state= :6",
		"send dpu tcp://:5000 set_power unit=pet ":  "state= :6",
		"send dpu tcp://:5000 set_power state=":     "state=off state=on :4",
		"send dpu tcp://:5000 no_such_command ":     ":4",
		"send no_such_computer tcp://:5000 set_pow": ":4",
		"plot fds x.bin mag.reference_x":            "mag.reference_x :4",
		"list ":                                     ":4",
	} {
		offered := strings.Join(strings.Fields(succeed(t, append([]string{"__completeNoDesc"}, strings.Split(line, " ")...)...)), " ")
		if !strings.Contains(want, ":") {
			offered = offered[:len(want)]
		}
		assert.Equal(t, want, offered, line)
	}
	assert.Contains(t, succeed(t, "completion", "bash"), "__complete")
}

func TestTheSchemaIsPrintedForOneComputer(t *testing.T) {
	schema := succeed(t, "schema", "hubble")
	require.True(t, json.Valid([]byte(schema)))
	assert.Contains(t, schema, `"ybegac"`)
	assert.NotContains(t, schema, `"set_high_res_threshold"`)
	assert.Equal(t, exitBadInput, flatsat(t, "schema", "dpx").status)
}
