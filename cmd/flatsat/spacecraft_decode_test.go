package main_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const heaterSpacecraft = `version: 1
spacecraft: heater
packets:
  HK:
    apid: 100
    fields:
      VOLTS: {type: u8, scale: 0.5, unit: V, warning: [7, 8], critical: [6, 9]}
      CRC: crc16_ccitt
values: {VOLTS: 8.5}
`

func savedIn(t *testing.T, dir, name, content string) string {
	path := filepath.Join(dir, name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func spaced(s string) string { return strings.Join(strings.Fields(s), " ") }

func TestTheSummaryCountsAlarmsAndOddPackets(t *testing.T) {
	dir := t.TempDir()
	spacecraft := savedIn(t, dir, "heater.yaml", strings.Replace(heaterSpacecraft, "      CRC: crc16_ccitt\n", "      SPARE: u8\n", 1))
	// 7.5 V; 8.5 V; idle; 5 V after a gap; undefined; too long; too short.
	pass := savedIn(t, dir, "pass.hex", "0064c00000010f00 0064c00100011100 07ffc000000055 0064c00400010a00 0005c0000001aaaa 0064c00500020f0000 0064c00600000f\n")
	said, status := inProcess(t, "decode", spacecraft, pass, "--summary")
	require.Zero(t, status, said)
	for _, want := range []string{
		"Packets 7: 1 too long, 1 too short, 1 undefined, 1 idle", "Alarms 1 field went beyond a limit",
		"HK.VOLTS 2 critical 5 V 23 -", "MISSING 5 1 0 0 1 0 0 100 5 1 1 0 1 2",
	} {
		assert.Contains(t, spaced(said), want)
	}
}

func TestTheReportListsAlarms(t *testing.T) {
	dir := t.TempDir()
	savedIn(t, dir, "heater.yaml", heaterSpacecraft)
	said, status := inProcess(t, "run", savedIn(t, dir, "run.yaml", "{version: 1, computer: heater.yaml, duration: 3s}"), "-o", filepath.Join(dir, "out"))
	require.Zero(t, status, said)
	said, status = inProcess(t, "report", filepath.Join(dir, "out"), "-o", filepath.Join(dir, "report.html"))
	require.Zero(t, status, said)
	page, err := os.ReadFile(filepath.Join(dir, "report.html"))
	require.NoError(t, err)
	assert.Contains(t, string(page), `<td>HK.VOLTS</td><td class="n">3</td><td>warning</td><td>8.5 V</td>`)
}

func TestExplainReadsAUsersDamagedPackets(t *testing.T) {
	dir := t.TempDir()
	spacecraft := savedIn(t, dir, "heater.yaml", heaterSpacecraft)
	// A wrong CRC; too short; undefined.
	pass := savedIn(t, dir, "pass.hex", "0064c0000002110000 0064c00100000f 0064c00200000f 0005c0000001aaaa\n")
	for offset, wanted := range map[string][]string{
		"6":  {"PROBLEM checksum at offset 0", "UNCHECKED", "> VOLTS 6 7 00010001 17 8.5 V, WARNING"},
		"15": {"PROBLEM too_short at offset 9", "The bytes end before its last field", "> VOLTS 6 7 00001111 15 7.5 V"},
		"30": {"packet at offset 23", "> data[0] 6 7 aaaa"},
	} {
		said, status := inProcess(t, "explain", spacecraft, pass, "--offset", offset)
		require.Zero(t, status, said)
		for _, want := range wanted {
			assert.Contains(t, spaced(said), want)
		}
	}
}
