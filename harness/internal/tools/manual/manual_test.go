package main

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func toy() *dict.Dictionary {
	spec, secret := dict.Spec("TOY-1, §2"), dict.Assumed("not public")
	signal := func(name string) dict.Signal {
		return dict.Signal{Name: name, Unit: "counts/s", Counter: true, Period: time.Second, Doc: "A rate", Source: spec}
	}
	return &dict.Dictionary{
		Name: "toy", Alias: "model", Title: "Toy computer",
		Streams: []dict.Stream{{Name: "frames", Default: true, Doc: "Frames", Source: dict.Flight("a tape; its rate is inferred")}},
		Records: []*dict.Record{dict.NewRecord(dict.Record{Name: "frame", Doc: "A frame.", Size: 4, Source: spec, Fields: []dict.Field{
			{Name: "sync", Width: 16, Fixed: new(int64(0xEB90)), Doc: "Sync word", Source: dict.Flight("a tape")},
			{Name: "flags", Bit: 18, Width: 1, Count: 3, Stride: 2, States: dict.OffOn, Doc: "Heaters; their order is assumed"},
			{Name: "volts", Bit: 24, Width: 8, Unit: "V", Scale: &dict.Scale{Offset: -5, Step: 0.04, Source: secret}, Doc: "Supply"},
		}})},
		Uplink: dict.Uplink{Size: 4, OpcodeWidth: 8, Source: secret},
		Commands: []*dict.Command{
			dict.NewCommand(0x2A, 8, "heat", "Heats.", spec, dict.Arg{Param: dict.Param{Name: "level", Max: 9, Default: new(int64(2))}, Width: 4}),
		},
		Signals:   []dict.Signal{signal("tube.r08"), signal("tube.r09"), signal("tube.r10"), signal("tube.r12")},
		Settings:  []dict.Setting{{Param: dict.Param{Name: "depth", Max: 99, Default: new(int64(8)), Doc: "Queue depth"}, Source: secret}},
		Constants: []dict.Constant{{Name: "boot", Value: "5 s", Source: dict.Assumed("like its twin")}},
		Omissions: []dict.Omission{{What: "The fuse", Where: "TOY-1, §9", Why: "No telemetry shows it"}},
	}
}

func generated(t *testing.T, all ...*dict.Dictionary) map[string]string {
	t.Helper()
	pages, err := generate(fstest.MapFS{"fidelity.md": {Data: []byte("# By hand\n" + marker + "old")}}, all)
	require.NoError(t, err)
	return pages
}

func TestFidelityCountsEntriesAndListsEachAssumption(t *testing.T) {
	page := generated(t, toy())["fidelity.md"]
	assert.True(t, strings.HasPrefix(page, "# By hand\n"+marker+"\n## Counts"))
	for _, row := range []string{
		"|[`toy`](toy.md)|[2](#toy-on-flight-data)|8|[4](#toy-assumptions)|[1](#toy-not-modelled)|",
		"|Fields|1 / 2 / 0|",
		"|Field `sync` in [`frame`](reference/toy-records.md#frame)|a tape|",
		"|`depth` = 8: Queue depth|not public|",
		"|**boot**: 5 s|like its twin|",
		"|Calibration of `volts` in [`frame`](reference/toy-records.md#frame)<br>The form of a command: 4 bytes, opening with an opcode of 8 bits|not public|",
		"|Applies to|Why|\n|---|---|\n|Stream `frames`|a tape; its rate is inferred|",
		"|Field `flags` in [`frame`](reference/toy-records.md#frame)|Heaters; their order is assumed|",
		"|The fuse|TOY-1, §9|No telemetry shows it|",
	} {
		assert.Contains(t, page, row+"\n")
	}
}

func TestReferenceGivesPlacesValuesAndSources(t *testing.T) {
	pages := generated(t, toy())
	assert.Contains(t, pages["reference/toy-records.md"], strings.Join([]string{
		"|`sync`|0|7|16|||flight 1|Sync word; always 0xEB90|",
		"|`flags`|2|5|1|3×2||spec 2|Heaters; their order is assumed; 0 `off`, 1 `on`|",
		"|`volts`|3|7|8||V|spec 2|Supply; 0.04 × code -5 (assumed 3)|",
		"", "1. flight: a tape", "2. spec: TOY-1, §2", "3. assumed: not public",
	}, "\n"))
	assert.Contains(t, pages["reference/toy.md"], "|**`heat`**|0x2A||spec 2|Heats.|\n|↳ `level`||8–11||0 to 9; by default `2`|\n")
	assert.Contains(t, pages["reference/toy.md"], "|`r08` to `r10`, `r12`|counts/s|yes|1s|spec 1|A rate|\n")
}

func TestOnlyEvenlySpacedNumbersAreShortened(t *testing.T) {
	assert.Equal(t, "1, 3, … 9", series([]int64{1, 3, 5, 7, 9}))
	assert.Equal(t, "1, 3, 5, 7, 10", series([]int64{1, 3, 5, 7, 10}))
}

func TestEveryAssumptionAndOmissionOfEachComputerIsListed(t *testing.T) {
	for _, kind := range harness.Computers() {
		d := kind.Dictionary
		pages := generated(t, d)
		for _, e := range only(entries(d), entry.assumes) {
			require.Contains(t, pages["fidelity.md"], "|"+strings.ReplaceAll(plain(e.source.Note), "|", `\|`)+"|\n", e.name)
		}
		assert.Contains(t, pages["fidelity.md"], fmt.Sprintf("[%d](#%s-not-modelled)", len(d.Omissions), d.Name))
		assert.Contains(t, pages["reference/"+d.Name+".md"], "-gauntlet`](../../scenarios/")
	}
}

func TestADictionarysTextIsShownAsItIs(t *testing.T) {
	const text = "|x| *a* _b_ <i> [c](d) `e` \\ ~~f~~ $g$ &amp; GS&E snake_case"
	var p page
	p.table([]string{"One", "Two"}, [][]string{{plain(text), "last"}})
	var shown strings.Builder
	require.NoError(t, goldmark.New(goldmark.WithExtensions(extension.GFM)).Convert([]byte(p.text.String()), &shown))
	assert.Contains(t, shown.String(), "<td>"+html.EscapeString(text)+"</td>\n<td>last</td>")
}

func TestAPageTooLongToRenderIsRefused(t *testing.T) {
	d := toy()
	d.Constants[0] = dict.Constant{Name: "long", Value: strings.Repeat("x", pageLimit), Source: dict.Spec("TOY-1")}
	_, err := generate(fstest.MapFS{"fidelity.md": {Data: []byte(marker)}}, []*dict.Dictionary{d})
	assert.ErrorContains(t, err, "reference/toy.md would have")
}

func TestCheckFindsWhatIsStale(t *testing.T) {
	dir, d := t.TempDir(), toy()
	all := []*dict.Dictionary{d}
	write := func(name, content string) {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}
	write("fidelity.md", "no marker")
	require.ErrorContains(t, update(dir, all, false), "has lost the line")
	write("fidelity.md", marker)
	require.ErrorContains(t, update(dir, all, true), "toy.md is stale: run make generate")
	assert.NoDirExists(t, filepath.Join(dir, "reference"), "a check writes nothing")
	require.NoError(t, update(dir, all, false))
	require.NoError(t, update(dir, all, true))

	d.Constants[0].Value = "6 s"
	write("reference/gone.md", marker)
	write("reference/notes.md", "by hand")
	stale := update(dir, all, true)
	require.Error(t, stale)
	assert.Regexp(t, `^\S*fidelity.md is stale.*\n\S*gone.md is stale.*\n\S*toy.md is stale.*$`, stale.Error())
	require.NoError(t, update(dir, all, false))
	require.NoError(t, update(dir, all, true))
	assert.NoFileExists(t, filepath.Join(dir, "reference/gone.md"))
	assert.FileExists(t, filepath.Join(dir, "reference/notes.md"))
}
