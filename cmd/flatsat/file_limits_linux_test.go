package main_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func gzipMember(content string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return b.String()
}

// bomb returns gzip members that hold so many MiB of one byte.
func bomb(c string, mebibytes int) string {
	return strings.Repeat(gzipMember(strings.Repeat(c, 1<<20)), mebibytes)
}

// extend makes a file longer with zeros that take no room on the disk.
func (r *rig) extend(name string, size int64) {
	require.NoError(r, os.Truncate(filepath.Join(r.dir, name), size))
}

func fitsHeader(cards ...string) string {
	var header string
	for _, card := range append(cards, "END") {
		key, value, _ := strings.Cut(card, "=")
		header += fmt.Sprintf("%-80s", strings.TrimSuffix(fmt.Sprintf("%-8s= %s", key, value), "= "))
	}
	return fmt.Sprintf("%-2880s", header)
}

func TestALongFileOfAnotherComputerIsRefusedAtItsStart(t *testing.T) {
	r := newRig(t, computers[0])
	r.write("long.bin", r.downlink("--duration", "5m"))
	r.extend("long.bin", 1<<40)
	r.refusesUnderCaps(1, "try: flatsat decode dpu long.bin --stream packets", "decode", "fds", "long.bin")
}

func TestImagesAndFITSFilesThatClaimTooMuchAreRefused(t *testing.T) {
	var picture bytes.Buffer
	require.NoError(t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 1, 1))))
	huge := picture.Bytes()
	binary.BigEndian.PutUint64(huge[16:], 60_000<<32|60_000)
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	empty := fitsHeader("SIMPLE=T", "BITPIX=8", "NAXIS=0")
	const scene, spectrum = "cds, instruments: {ssi: {scene: in.dat}}", "fos, instruments: {source: {spectrum: in.dat}}"
	r := newRig(t, computers[0])
	for _, c := range []struct {
		use, file string
		size      int64
		want      string
	}{
		{scene, string(huge), 0, "60000 pixels wide and 60000 high"},
		{scene, "LBLSIZE=100 FORMAT='REAL' RECSIZE=2000000000 NL=500000000 NS=500000000", 0, "at most 800 by 800"},
		{scene, "LBLSIZE=100 RECSIZE=2000000000 NL=800 NS=800", 0, "the file is cut short"},
		{scene, string(huge), 1 << 40, "limit of 64 MiB"},
		{spectrum, fitsHeader("SIMPLE=T", "BITPIX=64", "NAXIS=2", "NAXIS1=2000000000", "NAXIS2=2000000000"), 0, "the data is cut short"},
		{spectrum, fitsHeader("SIMPLE=T", "BITPIX=8", "NAXIS=1", "NAXIS1=30000000", "CRVAL1=1000", "CDELT1=1"), 31e6, "an axis of 30000000 pixels is over the limit"},
		{spectrum, empty + fitsHeader("XTENSION='BINTABLE'", "BITPIX=8", "NAXIS=2", "NAXIS1=2", "NAXIS2=15000000", "TFIELDS=2",
			"TTYPE1='WAVE'", "TFORM1='B'", "TTYPE2='FLUX'", "TFORM2='B'"), 31e6, "column WAVE has 15000000 values, over the limit"},
		{spectrum, "SIMPLE  = T", 9e6, "over the limit of 100000 cards"},
		{spectrum, empty + strings.Repeat(fitsHeader("XTENSION='IMAGE'", "BITPIX=8", "NAXIS=0"), 1000), 0, "over the limit of 1000 HDUs"},
	} {
		r.write("s.yaml", "{version: 1, duration: 1m, computer: "+c.use+"}")
		if r.write("in.dat", c.file); c.size > 0 {
			r.extend("in.dat", c.size)
		}
		r.refusesUnderCaps(2, c.want, "check", "s.yaml")
	}
}

func TestAClockKernelPastItsLimitsIsRefused(t *testing.T) {
	r := newRig(t, computers[1])
	many := strings.Repeat("1 ", 1001)
	r.write("many.tsc", "\\begindata\nSCLK01_MODULI_31=(65536 60 800)\nSCLK01_COEFFICIENTS_31=(0 0 1)\nSCLK_PARTITION_START_31=("+many+")\nSCLK_PARTITION_END_31=("+many+")\n")
	r.write("long.tsc", strings.Repeat(many+"\n", 4200))
	for kernel, want := range map[string]string{"many.tsc": "1001 partitions, over the limit of 1000", "long.tsc": "over the limit of 8", "/dev/zero": "/dev/zero: "} {
		r.refusesUnderCaps(2, want, "decode", "fds", "-", "--sclk", kernel)
	}
}

func TestARunFolderPastItsLimitsIsRefused(t *testing.T) {
	r := newRig(t, computers[0])
	require.NoError(t, os.Mkdir(filepath.Join(r.dir, "run"), 0o777))
	listing := func(files string) {
		r.write("run/manifest.json", `{"format":1,"program":"flatsat","computer":"dpu","streams":["packets"],"files":[`+files+`]}`)
	}
	listing(strings.Repeat("{},", 3e6) + "{}")
	r.refusesUnderCaps(2, "manifest.json has over the limit of 2000000 values", "verify", "run")
	listing(strings.Repeat(`{"name":"a"},`, 300) + `{"name":"a"}`)
	r.refusesUnderCaps(2, "lists over the limit of 300 files", "verify", "run")
	r.extend("run/manifest.json", 1<<40)
	r.refusesUnderCaps(2, "manifest.json is over the limit of 32 MiB", "verify", "run")

	listing(`{"name":"packets.bin"},{"name":"truth.jsonl"}`)
	require.NoError(t, os.Symlink("/dev/zero", filepath.Join(r.dir, "run/packets.bin")))
	require.NoError(t, syscall.Mkfifo(filepath.Join(r.dir, "run/truth.jsonl"), 0o666))
	r.refusesUnderCaps(1, "packets.bin is no plain file", "verify", "run")
}

func TestASweepPastItsLimitsIsRefused(t *testing.T) {
	r := newRig(t, computers[0])
	for want, flags := range map[string]string{
		"from 1 to 1000000 seeds":             "--seeds 1000001",
		"of up to 1000000":                    "--seeds 1..9000000000000",
		"over the limit of 1000000 cases":     "--seeds 20000 --ebn0 0..100:1",
		"101 is not from -20 to 100 dB":       "--ebn0 0..900000:1",
		"from 0 to 10000 random commands":     "--random-commands=2000000000",
		"--jobs 2000000000 is over the limit": "--jobs 2000000000",
	} {
		r.refusesUnderCaps(2, want, append([]string{"sweep", "voyager-cruise"}, strings.Fields(flags)...)...)
	}

	require.NoError(t, os.Mkdir(filepath.Join(r.dir, "sweep"), 0o777))
	const shard = "sweep/shard-0-of-1.jsonl"
	r.write("sweep/plan.json", `{"format":1,"program":"flatsat","cases":1}`)
	r.write(shard, strings.Repeat(`{"case":0,"passed":true}`+"\n", 101))
	r.refusesUnderCaps(2, "over the limit of 100 results for each case", "sweep", "merge", "sweep")
	r.write(shard, "")
	r.extend(shard, 1<<40)
	r.refusesUnderCaps(2, "line 1 is over the limit of 32 MiB", "sweep", "merge", "sweep")
	r.extend("sweep/plan.json", 1<<40)
	r.refusesUnderCaps(2, "plan.json is over the limit of 32 MiB", "report", "sweep")
	assert.NoFileExists(t, filepath.Join(r.dir, "sweep/results.jsonl"))
}
