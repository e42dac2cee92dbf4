package main

import (
	"encoding/csv"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func refused(t *testing.T, message string, args ...string) {
	t.Helper()
	o := flatsat(t, args...)
	assert.Equal(t, exitBadInput, o.status, args)
	assert.Contains(t, o.stderr, message)
}

func filesIn(t *testing.T, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

func TestDictExports(t *testing.T) {
	t.Chdir(t.TempDir())
	xtce := flatsat(t, "dict", "hubble", "--format", "XTCE")
	assert.Contains(t, xtce.stdout, `<Alias nameSpace="flatsat" alias="y1.5mz"/>`)
	assert.Contains(t, xtce.stderr, "that XTCE cannot express")
	assert.Contains(t, succeed(t, "dict", "dpu", "--format", "cosmos"), "\nTELEMETRY DPU STATUS BIG_ENDIAN")
	succeed(t, "dict", "dpu", "--format", "ccsdspy", "-o", "definitions")
	assert.Equal(t, contents(t, "definitions/hilt_high_res.csv"), succeed(t, "dict", "dpu", "--format", "ccsdspy"))
	assert.Equal(t, contents(t, "definitions/status.csv"), succeed(t, "dict", "dpu", "status", "--format", "ccsdspy"))

	write(t, "definitions/status.csv", "mine")
	refused(t, "left alone", "dict", "dpu", "status", "--format", "ccsdspy", "-o", "definitions")
	refused(t, "name one record", "dict", "dpu", "status", "housekeeping", "--format", "ccsdspy")
	refused(t, "always whole", "dict", "dpu", "status", "--format", "xtce")
	refused(t, "-o is for", "dict", "dpu", "-o", "x")
	refused(t, "use --format xtce", "dict", "fds", "--format", "ccsdspy", "-o", "x")
	assert.NoDirExists(t, "x")
}

func TestDecodeToTables(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.yaml", twoEchoes)
	succeed(t, "run", "s.yaml", "--pcap")
	assert.Contains(t, contents(t, "out/manifest.json"), "packets.pcap")
	succeed(t, "verify", "out")
	decode := func(args ...string) []string { return append([]string{"decode", "dpu", "out/packets.bin"}, args...) }

	echoes := succeed(t, decode("--format", "csv", "--record", "command_error_echo")...)
	rows, err := csv.NewReader(strings.NewReader(echoes)).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 3)
	assert.Contains(t, rows[2], "0xffffffffffffffff")
	assert.Equal(t, "1992-10-04T03:00:04.000000000Z", rows[2][0])

	for _, format := range []string{"csv", "parquet"} {
		for range 2 { // the second replaces the first
			succeed(t, decode("--format", format, "-o", format)...)
			succeed(t, decode("--format", format, "--record", "command_error_echo", "-o", "one."+format)...)
		}
		table := format + "/command_error_echo." + format
		assert.Equal(t, contents(t, "one."+format), contents(t, table))
		assert.FileExists(t, format+"/problem."+format, "an empty table replaces an earlier decode's")

		const theirs = "PAR1 time,offset PAR1"
		write(t, table, theirs)
		before := filesIn(t, format)
		refused(t, "left alone", decode("--format", format, "-o", format)...)
		refused(t, "left alone", decode("--format", format, "--record", "status", "-o", table)...)
		assert.Equal(t, theirs, contents(t, table))
		assert.Equal(t, before, filesIn(t, format))

		refused(t, "holds one record type", decode("--format", format)...)
		refused(t, "holds one record type", decode("--format", format, "-o", "all."+format)...)
		assert.Equal(t, exitFailed, flatsat(t, "decode", "dpu", "s.yaml", "--format", format, "-o", "nothing").status)
		assert.NoDirExists(t, "nothing")
	}
	assert.Equal(t, echoes, contents(t, "one.csv"))
	refused(t, "say with -o", decode("--format", "csv", "--summary")...)
}

func TestTablesFromALinkAreKept(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.yaml", twoEchoes)
	succeed(t, "run", "s.yaml")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { _ = listener.Close() }()
	downlink := contents(t, "out/packets.bin")
	go func() {
		if conn, err := listener.Accept(); err == nil {
			_, _ = conn.Write([]byte(downlink))
			_ = conn.Close()
		}
	}()
	write(t, "live/command_error_echo.csv", "mine")
	succeed(t, "decode", "dpu", "tcp://"+listener.Addr().String(), "--format", "csv", "-o", "live")
	assert.Equal(t, "mine", contents(t, "live/command_error_echo.csv"))
	assert.Equal(t, succeed(t, "decode", "dpu", "out/packets.bin", "--format", "csv", "--record", "command_error_echo"), contents(t, "live/command_error_echo (2).csv"))
}

func TestSummaryCountsGapsAndCorrections(t *testing.T) {
	t.Chdir(t.TempDir())
	const frame = 960 // CR5T, every 48 s
	succeed(t, "run", "voyager-cruise", "--duration", "8m", "--no-truth")
	frames := []byte(contents(t, "out/frames.bin"))
	require.Len(t, frames, 10*frame)
	for _, at := range []int{100, 101, 500, frame + 300} {
		frames[at] ^= 0x55
	}
	write(t, "cut.bin", string(frames[:5*frame])+string(frames[7*frame:]))

	summary := succeed(t, "decode", "fds", "cut.bin", "--summary")
	for _, line := range []string{
		`Gaps +1, in which the counters miss 2`, `Corrections +4 bytes in 2 of 8 coded frames`, `Time span +2020-07-1\S+ to 2020-07-16T00:0\S+ \(\w`,
		`\nframe +8 +2020-07-16T00:00:\S+ +2020-07-16T00:07:`, `\ngap +1 +0 +2 +4800\n`, `\n4800 +2020-07-16T00:0\S+ +2 +the count goes on by 2m24s`,
	} {
		assert.Regexp(t, line, summary)
	}
	assert.NotContains(t, summary, `"record"`)
	assert.Equal(t, summary, succeed(t, "decode", "fds", "cut.bin", "--summary", "-o", "records.jsonl"))
	assert.Equal(t, succeed(t, "decode", "fds", "cut.bin"), contents(t, "records.jsonl"))
}
