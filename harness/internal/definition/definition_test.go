package definition_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/definition"
	"github.com/flatsat-sim/flatsat/sim/custom"
)

func TestAFormatIsToldByContent(t *testing.T) {
	for _, c := range []struct {
		name, content string
		want          definition.Format
	}{
		{name: "a.csv", content: "\ufeff\n<?xml version='1.0'?><SpaceSystem/>", want: definition.XTCE},
		{name: "a", content: "\xff\xfe<\x00a\x00/\x00>\x00", want: definition.XTCE},
		{name: "a.xml", content: "Name;Data_Type;Bit_Length\r\nA;uint;8", want: definition.CSV},
		{name: "a.txt", content: "Exported: today\n\nname,data_type,bit_length\n", want: definition.CSV},
		{name: "a.csv", content: "# name,data_type,bit_length\nversion: 1\n", want: definition.Other},
		{name: "a.yaml", content: "<<: {version: 1}\n", want: definition.Other},
		{name: "a.CSV", content: "field,size\n", want: definition.CSV},
	} {
		assert.Equal(t, c.want, definition.FormatOf(c.name, []byte(c.content)), c.content)
	}
}

func TestHundredsOfOmissionsAreToldBrieflyTheGravestFirst(t *testing.T) {
	def := &custom.Definition{}
	for line := range 300 {
		def.Remarks = append(def.Remarks, custom.Remark{File: "a.xml", Line: line + 1, Text: fmt.Sprint("remark ", line+1)})
	}
	def.Remarks[200].Refuses = "HK"
	kind, err := custom.NewKind(def)
	require.NoError(t, err)
	assert.Equal(t, []string{
		"a.xml:201: HK is left out: remark 201", "a.xml:1: remark 1", "a.xml:2: remark 2",
		"297 more parts of the definition are not used, and none of them costs a packet or a command; flatsat dict COMPUTER omissions lists them all",
	}, definition.Notices(def, kind.Dictionary))
}
