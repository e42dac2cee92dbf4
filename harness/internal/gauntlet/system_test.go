//go:build system

package gauntlet_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/ccsdspy"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func openFile(name string) (io.ReadCloser, error) { return os.Open(name) }

// A mission is a real definition.
type mission struct {
	name  string
	files []string
}

func missions(t *testing.T) (all []mission) {
	t.Helper()
	folders, err := filepath.Glob(filepath.Join(simtest.FlightData(t, "../missions/packets"), "*"))
	require.NoError(t, err)
	for _, folder := range folders {
		files, _ := filepath.Glob(filepath.Join(folder, "definition.*"))
		sheets, _ := filepath.Glob(filepath.Join(folder, "ENG_*.csv"))
		for _, file := range files {
			all = append(all, mission{name: filepath.Base(folder), files: []string{file}})
		}
		for _, file := range sheets {
			all = append(all, mission{name: filepath.Base(folder) + "-" + strings.TrimSuffix(filepath.Base(file), ".csv"), files: []string{file}})
		}
	}
	require.Len(t, all, 16)
	return all
}

func (m mission) isCSV() bool { return filepath.Ext(m.files[0]) == ".csv" }

func (m mission) kind(t *testing.T) sim.Kind {
	t.Helper()
	var def *custom.Definition
	var err error
	if m.isCSV() {
		def, err = ccsdspy.Read(openFile, []ccsdspy.File{{Name: m.files[0]}})
	} else {
		def, err = xtce.Read(openFile, m.files, xtce.Options{})
	}
	require.NoError(t, err)
	return kindOf(t, def)
}

// peer returns the decoder that runs a peer from one of the environments that make peers installs.
func peer(t *testing.T, environment string, m mission, kind sim.Kind, raw bool) *harness.Decoder {
	t.Helper()
	python := filepath.Join("../../../bin", environment, "bin/python")
	require.FileExists(t, python, "run make peers")
	args := fmt.Sprintf("ccsdspy '%s'", m.files[0])
	if !m.isCSV() {
		name := map[bool]string{false: "spp", true: "spp-raw"}[raw]
		args = fmt.Sprintf("%s '%s' %s", name, m.files[0], kind.Dictionary.Containers()[0].Name)
	}
	return &harness.Decoder{Program: program.Command(python + " testdata/peer.py " + args + " {}"), Raw: raw}
}

func judge(t *testing.T, s *scenario.Scenario, decoder *harness.Decoder) *compare.Stream {
	t.Helper()
	result, err := harness.Verify(t.Context(), s, harness.VerifyOptions{Decoder: decoder})
	require.NoError(t, err)
	return result.Streams[0]
}

// requireEqual demands every packet, and all its values but any fill, and the later sendings of a parameter that CTIM repeats.
func requireEqual(t *testing.T, got *compare.Stream, m mission) {
	t.Helper()
	require.Empty(t, describe(got.Findings), "%.500s", got.Stderr)
	assert.Empty(t, got.Unknown)
	total, _ := got.Total()
	assert.Positive(t, total.Sent)
	assert.Equal(t, total.Sent, total.Compared)
	least := 100.0
	if m.isCSV() {
		least = 90
	} else if m.name == "ctim" {
		least = 99.5
	}
	assert.GreaterOrEqual(t, got.Covered(), least)
}

func TestPeersReadOurTruthFromEachRealDefinition(t *testing.T) {
	for _, m := range missions(t) {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			kind := m.kind(t)
			s := read(t, kind, "version: 1\ncomputer: mine\nduration: 3s\n")
			got := judge(t, s, peer(t, "peers", m, kind, false))
			requireEqual(t, got, m)
			assert.Len(t, got.Types, len(kind.Dictionary.Records)-1, "every container is sent")
			if !m.isCSV() {
				requireEqual(t, judge(t, s, peer(t, "peers", m, kind, true)), m)
			}
		})
	}
}

func TestPeersOnTheGauntletOfEachRealDefinition(t *testing.T) {
	for _, m := range missions(t) {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			kind := m.kind(t)
			got := judge(t, gauntletOf(t, kind, "damage=false"), peer(t, "peers", m, kind, false))
			if m.name == "ctim" { // of a parameter that a packet has several times, space_packet_parser keeps only the last value
				all := len(got.Findings)
				got.Findings = slices.DeleteFunc(got.Findings, func(f *compare.Finding) bool { return f.Field == "SPARE_8" })
				assert.Equal(t, 5, all-len(got.Findings))
			}
			requireEqual(t, got, m)
		})
	}
}

func TestAGauntletFindsTheSignThatAnOldCCSDSPyLoses(t *testing.T) {
	m := mission{files: []string{filepath.Join(t.TempDir(), "hk.csv")}}
	definition := "name,data_type,bit_length\nMODE,uint,3\nTEMPERATURE,int,12\nHEATER,uint,1\nVOLTS,uint,16\n"
	require.NoError(t, os.WriteFile(m.files[0], []byte(definition), 0o600))
	kind := m.kind(t)
	s := gauntletOf(t, kind, "damage=false")

	findings := judge(t, s, peer(t, "ccsdspy-1.1.1", m, kind, false)).Findings
	require.Len(t, findings, 1, describe(findings))
	assert.Equal(t, compare.Wrong, findings[0].Kind)
	assert.Equal(t, "TEMPERATURE", findings[0].Field)
	assert.Equal(t, "sign lost", findings[0].Cause)

	requireEqual(t, judge(t, s, peer(t, "ccsdspy-1.4.2", m, kind, false)), m)
}

func TestAGauntletFindsWhatTodaysCCSDSPyCannotRead(t *testing.T) {
	for field, want := range map[string]compare.Kind{"float,32": compare.Wrong, "uint,64": compare.Crash} {
		m := mission{files: []string{filepath.Join(t.TempDir(), "hk.csv")}}
		require.NoError(t, os.WriteFile(m.files[0], []byte("name,data_type,bit_length\nA,uint,3\nB,"+field+"\nC,uint,5\n"), 0o600))
		kind := m.kind(t)
		findings := judge(t, gauntletOf(t, kind, "damage=false"), peer(t, "peers", m, kind, false)).Findings
		require.Len(t, findings, 1, field)
		assert.Equal(t, want, findings[0].Kind, field)
	}
}

func TestOurDecoderPassesTheGauntletOfEachRealDefinition(t *testing.T) {
	for _, m := range missions(t) {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			checkGauntlet(t, m.kind(t))
		})
	}
}
