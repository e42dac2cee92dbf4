package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// replay runs sampex-replay on a table, and returns each sample's six values.
func replay(t *testing.T, table, duration string, flags ...string) (samples [][6]int) {
	out := t.TempDir()
	succeed(t, "run", "sampex-replay", "--set", "rates="+table, "--duration", duration, "--no-truth", "-o", out)
	for line := range strings.Lines(succeed(t, append([]string{"decode", "dpu", filepath.Join(out, "packets.bin"), "--record", "hilt_high_res"}, flags...)...)) {
		var r struct {
			Time                             time.Time
			SSD1, SSD2, SSD3, SSD4, PCRE, IK [60]int
		}
		require.NoError(t, json.Unmarshal([]byte(line), &r))
		require.Equal(t, time.Date(1992, 10, 4, 3, 56, 40+len(samples)/10, 0, time.UTC), r.Time)
		for i := range 60 {
			samples = append(samples, [6]int{r.SSD1[i], r.SSD2[i], r.SSD3[i], r.SSD4[i], r.PCRE[i], r.IK[i]})
		}
	}
	return samples
}

// measured reads a table without the product's reader, and lays its rows out by sample.
func measured(t *testing.T, table string, samples int) (rows [][6]int, sums [6]int) {
	rows, first := make([][6]int, samples), math.NaN()
	for line := range strings.Lines(contents(t, table)) {
		if line[0] < '0' || line[0] > '9' {
			continue
		}
		cells := strings.Split(strings.TrimSpace(line), ",")
		if len(cells) == 1 {
			cells = strings.Fields(line)
		}
		seconds, err := strconv.ParseFloat(cells[0], 64)
		if err != nil {
			at, err := time.Parse("2006-01-02 15:04:05Z07:00", cells[0])
			require.NoError(t, err)
			seconds = float64(at.UnixMilli()) / 1000
		}
		if math.IsNaN(first) {
			first = seconds
		}
		for i, cell := range cells[1:] {
			n, err := strconv.Atoi(cell)
			require.NoError(t, err)
			rows[int(math.Round(10*(seconds-first)))][i] = n
			sums[i] += n
		}
	}
	return rows, sums
}

func TestReplayOfTheBeltCrossing(t *testing.T) {
	table := simtest.FlightData(t, "sampex/hilt_1992-10-04_belt.csv")
	want, sums := measured(t, table, 6000)
	assert.Equal(t, [6]int{4885972, 3598752, 2575003, 1812281}, sums)
	assert.Equal(t, want, replay(t, table, "10m"))
	assert.Equal(t, want[:2040], replay(t, table, "201s"), "the last packet is whole")
	assert.Equal(t, [6]int{0x3F, 0x34, 0x33, 0x27}, replay(t, table, "6s", "--raw")[0])
}

func TestReplayOfTheQuietFile(t *testing.T) {
	table := simtest.FlightData(t, "sampex/hilt_1992-264_quiet.txt")
	want, sums := measured(t, table, 3*36000)
	assert.Equal(t, [6]int{15334, 18296, 19084, 11897, 11, 3539153}, sums)
	assert.Equal(t, want, replay(t, table, "3h"))
	assert.Contains(t, flatsat(t, "check", "sampex-replay", "--set", "rates="+table).stderr, "a duration of 2h49m30s covers it")
}

func TestReplayOfTheSyntheticTable(t *testing.T) {
	const table = "../../scenarios/tables/hilt-rates.csv"
	want, sums := measured(t, table, 6000)
	assert.NotContains(t, sums, 0)
	assert.Equal(t, want, replay(t, table, "10m"))
}
