package definition_test

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/ccsdspy"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// fromCSV defines packets by their rows. Each has an APID, unless there is only one.
func fromCSV(t *testing.T, packets ...string) *custom.Definition {
	files := make([]ccsdspy.File, len(packets))
	for i := range files {
		files[i].Name = string(rune('A' + i))
		if len(packets) > 1 {
			files[i].APID = new(i + 1)
		}
	}
	def, err := ccsdspy.Read(func(name string) (io.ReadCloser, error) {
		rows := strings.ReplaceAll(packets[name[0]-'A'], " ", "\n")
		return io.NopCloser(strings.NewReader("name,data_type,bit_length\n" + rows)), nil
	}, files)
	require.NoError(t, err)
	return def
}

// ownLayout has a sync word, an ID, a count and a length, and ends with some fields.
func ownLayout(trailer ...dict.Field) *custom.Definition {
	next := func(name string, width int, layout *dict.Layout) dict.Field {
		return dict.Field{Name: name, Place: dict.AfterPrevious, Width: width, Layout: layout}
	}
	header := []dict.Field{
		{Name: "SYNC", Width: 16, Fixed: new(int64(0xEB90))}, next("ID", 8, nil), next("COUNT", 8, nil),
		next("LENGTH", 8, &dict.Layout{Measure: &dict.Measure{From: 5}}),
	}
	root := &custom.Container{Abstract: true, Layout: dict.NewRecord(dict.Record{Name: "FRAME", Fields: header})}
	for id, fields := range [][]dict.Field{
		{next("X", 32, nil), next("Y", 32, nil)},
		{next("N", 4, nil), next("SPARE", 4, nil), next("ITEMS", 16, &dict.Layout{Count: &dict.Amount{Field: "N"}})},
	} {
		root.Children = append(root.Children, &custom.Container{
			Layout: dict.NewRecord(dict.Record{Name: string(rune('A' + id)), Fields: slices.Concat(header, fields, trailer)}),
			Match:  &dict.Test{Field: "ID", Value: dict.IntOf(int64(id))},
		})
	}
	return &custom.Definition{Roots: []*custom.Container{root}, Framing: custom.Framing{Counter: "COUNT"}}
}

func withCRC(def *custom.Definition) *custom.Definition {
	def.Framing.Checks = map[string]string{"CRC": "crc16_ccitt"}
	return def
}

// damagedRun returns a scenario with some faults on the downlink, each of which strikes now and then.
func damagedRun(seed int, strays bool) string {
	random := sim.NewRandom(uint64(seed), "damage")
	faults := []string{
		"bit_errors, bits: 1", "bit_errors, rate: 0.02", "burst", "dropout", "lost", "repeated", "reordered", "bit_slip", "byte_slip, bytes: -3",
		"byte_slip, bytes: 9", "inverted", "junk, bytes: 3", "junk, bytes: 200", "junk, zeros: true", "false_sync", "bad_length", "bad_checksum",
		"cut_start", "cut_end",
	}
	written := fmt.Sprintf("version: 1\ncomputer: test\nduration: 80s\nseed: %d\n", seed)
	written += fmt.Sprintf("settings:\n  test_pattern: %t\n", seed%32 == 31) // its longest packets take time
	if strays {
		written += "  stray_packets: on\n"
	}
	written += "faults:\n"
	for i := range 8 {
		fault := faults[random.IntN(len(faults))]
		from := random.IntN(70)
		when := fmt.Sprintf("from: %ds, to: %ds, probability: 0.3", from, from+1+random.IntN(4))
		switch fault {
		case "dropout":
			when = fmt.Sprintf("at: %ds", from)
		case "cut_start":
			when = "at: 0s"
		case "cut_end":
			when = "at: 78s"
		}
		written += fmt.Sprintf("  - {name: f%d, kind: %s, %s}\n", i, fault, when)
	}
	return written
}

// FLATSAT_DAMAGE_SEEDS gives more seeds than the few that are quick.
func TestTheDecoderGetsAllThatDamageLeaves(t *testing.T) {
	seeds := 4
	if more, err := strconv.Atoi(os.Getenv("FLATSAT_DAMAGE_SEEDS")); err == nil {
		seeds = more
	}
	const (
		fixed   = "SHCOARSE,uint,32 A,uint(6),12 B,int,8 CRC,uint,16"
		counted = "SHCOARSE,uint,32 N,uint,8 A,uint(N),8 CRC,uint,16"
		elastic = "SHCOARSE,uint,32 A,uint(expand),8 CRC,uint,16"
	)
	crc := dict.Field{Name: "CRC", Place: dict.AfterPrevious, Width: 16}
	prefixed := fromCSV(t, fixed, counted, elastic)
	prefixed.Framing.Prefix = new(4)
	for name, def := range map[string]*custom.Definition{
		"unchecked":           fromCSV(t, fixed, counted, elastic),
		"checked":             withCRC(fromCSV(t, fixed, counted, elastic)),
		"prefixed":            prefixed,
		"any APID":            fromCSV(t, fixed),
		"any APID and size":   fromCSV(t, elastic),
		"own layout":          ownLayout(crc),
		"own layout, checked": withCRC(ownLayout(crc)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kind, err := custom.NewKind(def)
			require.NoError(t, err)
			_, noStrays := kind.Dictionary.Setting("stray_packets")
			for seed := range seeds {
				written := damagedRun(seed, noStrays == nil && seed%4 < 2)
				s, err := scenario.Read("damage.yaml", strings.NewReader(written), scenario.Options{Computer: func(string) (sim.Kind, error) { return kind, nil }})
				require.NoError(t, err)
				result, err := harness.Verify(t.Context(), s, harness.VerifyOptions{})
				require.NoError(t, err)
				for _, finding := range result.Findings() {
					t.Errorf("seed %d: %s", seed, report.Finding(finding))
				}
			}
		})
	}
}
