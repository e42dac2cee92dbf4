package export_test

import (
	"bytes"
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/flatsat-sim/flatsat/harness/export"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func ccsdspyFile(t *testing.T, record string) string {
	var file strings.Builder
	require.NoError(t, export.CCSDSPy(&file, dictionary(t, "dpu"), record))
	return file.String()
}

func TestCCSDSPyFollowsTheSpecification(t *testing.T) {
	const header = "name,data_type,bit_length,bit_offset\ndays,uint,16,48\nseconds,uint,24,64\nmilliseconds,uint,16,88\nspare_104,fill,8,104\nchecksum,uint,16,112\n"
	assert.Equal(t, header+"spare_128,fill,8,128\nspare_136,fill,8,136\naddress,uint,16,144\ndata,uint(256),8,160\n", ccsdspyFile(t, "memory_dump"))
	assert.True(t, strings.HasSuffix(ccsdspyFile(t, "pet_events"), "\nsubcom_type,uint,8\nevents,uint,8\nevent_bytes,uint(expand),8\n"))
}

func TestCCSDSPyCoversEachFixedPacketToItsEnd(t *testing.T) {
	for _, r := range dictionary(t, "dpu").Records {
		rows, err := csv.NewReader(strings.NewReader(ccsdspyFile(t, r.Name))).ReadAll()
		require.NoError(t, err)
		if len(rows[0]) == 3 {
			assert.Contains(t, r.Name, "_events")
			continue
		}
		end := 48
		for _, row := range rows[1:] {
			width, _ := strconv.Atoi(row[2])
			bit, _ := strconv.Atoi(row[3])
			count, _ := strconv.Atoi(strings.Trim(row[1], "uintfl()"))
			require.LessOrEqual(t, bit, end, "%s has a hole before %s", r.Name, row[0])
			end = max(end, bit+width*max(count, 1))
		}
		assert.Equal(t, 8*r.Size, end, r.Name)
	}
}

func TestPacketExportsRefuseOtherComputers(t *testing.T) {
	require.ErrorContains(t, export.COSMOS(io.Discard, dictionary(t, "fds")), "fds sends none; use --format xtce")
	require.ErrorContains(t, export.CCSDSPy(io.Discard, dictionary(t, "cds"), "mag1"), "cds sends none")
	assert.ErrorContains(t, export.CCSDSPy(io.Discard, dictionary(t, "dpu"), "problem"), "problem is no packet")
}

func TestCOSMOSTellsEveryPacketApart(t *testing.T) {
	d := dictionary(t, "dpu")
	var file bytes.Buffer
	require.NoError(t, export.COSMOS(&file, d))
	ids, idItem := map[string]string{}, regexp.MustCompile(`ID_ITEM \w+ \d+ \d+ UINT \d+`)
	packets, commands, _ := strings.Cut(file.String(), "\nCOMMAND ")
	for _, packet := range strings.Split(packets, "\nTELEMETRY DPU ")[1:] {
		name, _, _ := strings.Cut(packet, " ")
		id := strings.Join(idItem.FindAllString(packet, -1), "; ")
		assert.Empty(t, ids[id], "%s has the ID of another", name)
		ids[id] = name
	}
	assert.Equal(t, "HILT_HIGH_RES", ids["ID_ITEM TYPE 3 1 UINT 0; ID_ITEM APID 5 11 UINT 42; ID_ITEM SUBCOM_TYPE 128 8 UINT 4"])
	assert.Equal(t, len(d.Commands), strings.Count(commands, "ID_PARAMETER OPCODE 0 8"))
	assert.Contains(t, commands, "  PARAMETER SECONDS 24 24 UINT 0 86399 0 \"seconds\"\n    REQUIRED\n")
}

// Starlark reads these expressions as Python does.
func TestCOSMOSExpressionsExpandEveryCode(t *testing.T) {
	seen := map[*dict.Code]bool{}
	for _, r := range dictionary(t, "dpu").Records {
		for _, f := range r.Fields {
			if f.Code == nil || seen[f.Code] {
				continue
			}
			seen[f.Code] = true
			all, err := starlark.EvalOptions(&syntax.FileOptions{}, &starlark.Thread{}, "", "["+f.Code.Expression+" for value in range("+strconv.Itoa(1<<f.Width)+")]", nil)
			require.NoError(t, err)
			for code := range 1 << f.Width {
				if count, _ := all.(*starlark.List).Index(code).(starlark.Int).Int64(); count != f.Code.Expand(int64(code)) {
					t.Fatalf("%s gives %d for code %d", f.Code.Name, count, code)
				}
			}
		}
	}
	assert.Len(t, seen, 3)
}
