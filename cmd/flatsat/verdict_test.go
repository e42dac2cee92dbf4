//go:build unix

package main

import (
	"encoding/json"
	"encoding/xml"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRequiredFieldsMustBePrinted(t *testing.T) {
	storeShortRun(t)
	renamed := "record,sequence,app_id\nstatus,0,0\nstatus,1,0\nstatus,2,0\n"
	o := verifyPrinted(t, renamed, "--require", "status")
	assert.Zero(t, o.status)
	assert.Contains(t, o.stdout, `note  1 name that it printed could not be compared: status field "app_id"`)
	for required, want := range map[string]string{
		"status.apid": "status.apid: wrong, 3 times\n        likely cause: left out", "STATUS.*": "status.type: wrong, 3 times",
		"status.time": "status.time: wrong", "status.offset": "status.offset: wrong", "housekeeping.dpu_vcc": "housekeeping: missing",
	} {
		o = verifyPrinted(t, renamed, "--require", required)
		assert.Equal(t, exitFailed, o.status, required)
		assert.Contains(t, o.stdout, want)
	}
	assert.Zero(t, verifyPrinted(t, statusTable, "--require", "status.apid,status.sequence").status)
	whole := succeed(t, "decode", "dpu", "run/packets.bin")
	assert.Zero(t, verifyPrinted(t, whole, "--require", "status.*,status.time,status.offset,low_res_rates.*", "--min-coverage", "100").status)

	o = verifyPrinted(t, whole, "--require", "low_res_rates.hilt_csi")
	assert.Equal(t, exitFailed, o.status, o.stderr)
	assert.Contains(t, o.stdout, "it is required, and no record of this stream has it")
	for required, want := range map[string]string{"status.apdi": `did you mean "apid"?`, "statsu.*": `did you mean "status"?`, "status.": "nothing after its dot", "problem.kind": "never compared"} {
		o = verifyPrinted(t, statusTable, "--require", required)
		assert.Equal(t, 2, o.status)
		assert.Contains(t, o.stderr, want)
	}
}

func TestNoColumnGoesUnchecked(t *testing.T) {
	storeShortRun(t)
	const pages = "record,sequence,page_table[1],page_table[2]\nstatus,0,1,2\nstatus,1,1,2\nstatus,2,1,2\n"
	require.Zero(t, verifyPrinted(t, pages).status)
	for name, o := range map[string]outcome{
		"an empty cell":       verifyPrinted(t, strings.Replace(pages, "status,1,1,2", "status,1,1,", 1)),
		"an element required": verifyPrinted(t, pages, "--require", "status.page_table"),
		"a second column":     verifyPrinted(t, "record,sequence,apid,APID\nstatus,0,39,39\nstatus,1,39,7\nstatus,2,39,39\n"),
	} {
		assert.Equal(t, exitFailed, o.status, name)
	}
}

func TestMinCoverageSetsAFloor(t *testing.T) {
	storeShortRun(t)
	assert.Zero(t, verifyPrinted(t, statusTable, "--min-coverage", "0.01%").status)
	o := verifyPrinted(t, statusTable, "--min-coverage", "50")
	assert.Equal(t, exitFailed, o.status)
	assert.Contains(t, o.stdout, "the decoder covered too little of the downlink\n        expected at least 50% of the values sent")
	refused(t, "from 0 to 100", "verify", "run", "--decoder", "true", "--min-coverage", "101")
	refused(t, "name it with --decoder", "verify", "run", "--min-coverage", "5")
}

type junitFile struct {
	Cases []struct {
		Name    string  `xml:"name,attr"`
		Failure string  `xml:"failure"`
		Skipped *string `xml:"skipped"`
		Stdout  string  `xml:"system-out"`
		Stderr  string  `xml:"system-err"`
	} `xml:"testsuite>testcase"`
}

func readJUnit(t *testing.T, path string) (file junitFile, names []string) {
	require.NoError(t, xml.Unmarshal([]byte(contents(t, path)), &file))
	for _, c := range file.Cases {
		names = append(names, c.Name)
	}
	return file, names
}

const fourExpectations = `version: 1
computer: dpu
duration: 1m
expect:
  - {record: status, after: 40s}
  - {record: memory_dump, never: true, where: address == 1}
  - {record: status, always: true, where: error_count == 0}
  - {record: status, always: true, where: error_count == 0}
`

func TestEveryReportSaysWhatTheVerdictLeavesOut(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.yaml", fourExpectations)
	write(t, "printed", statusTable)
	stdout := succeed(t, "verify", "s.yaml", "--duration", "17s", "--decoder", "cat printed", "--json", "r.json", "--junit", "r.xml", "--report", "r.html")
	var results struct {
		Scenarios []struct {
			Notes   []string
			LeftOut []struct{ Text, Reason string } `json:"expectations_left_out"`
		}
	}
	require.NoError(t, json.Unmarshal([]byte(contents(t, "r.json")), &results))
	junit, _ := readJUnit(t, "r.xml")
	header, _, _ := strings.Cut(contents(t, "r.html"), "</header>")
	for _, note := range []string{"the decoder covered under 0.1% of the values sent on packets", "1 expectation of 4 left out", "1 expectation had no record to look at"} {
		assert.Contains(t, stdout, "  note  "+note+"\n")
		assert.Contains(t, results.Scenarios[0].Notes, note)
		assert.Contains(t, junit.Cases[0].Stdout, note)
		assert.Contains(t, header, note)
	}
	assert.Equal(t, "at least 1 status from 40s", results.Scenarios[0].LeftOut[0].Text)
	assert.NotNil(t, junit.Cases[1].Skipped)
	assert.Contains(t, junit.Cases[2].Stdout, "no record to look at")
}

func TestAStoredRunSaysWhatItsVerdictLeavesOut(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.yaml", fourExpectations)
	succeed(t, "run", "s.yaml", "--duration", "17s", "-o", "run")
	assert.Contains(t, succeed(t, "verify", "run"), "note  4 expectations of 4 left out")
	page := succeed(t, "report", "run", "-o", "-")
	assert.Contains(t, page, "3 expectations met")
	assert.Contains(t, page, "1 expectation of 4 left out")
	assert.Contains(t, page, "at least 1 status from 40s")
}

func TestAStoredRunsExpectationsAreJudgedWithoutItsTables(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "t.csv", "time,v\n0,6\n60,6\n")
	write(t, "s.yaml", "{version: 1, computer: dpu, duration: 20s, instruments: {dpu: {vcc: {table: t.csv, column: v}}}, expect: [{record: housekeeping, always: true, where: dpu_vcc < 5.5}]}")
	succeed(t, "run", "s.yaml", "-o", "run")
	write(t, "t.csv", "")
	o := flatsat(t, "report", "run", "-o", "-")
	assert.Equal(t, exitFailed, o.status)
	assert.Contains(t, o.stdout, "dpu_vcc = 6 V")
}

func TestJUnitNamesDoNotDependOnTheOutcome(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.yaml", fourExpectations)
	succeed(t, "verify", "s.yaml", "--stream", "packets", "--junit", "passed.xml")
	_, passed := readJUnit(t, "passed.xml")
	assert.Equal(t, "every status has error_count == 0 (2)", passed[4])

	write(t, "s.yaml", fourExpectations+"commands: [{at: 1s, raw: FFFFFFFFFFFFFFFF}]")
	write(t, "printed", "record,sequence,apid\nstatus,7,1\nstatus,8,1\nstatus,9,1\n")
	const decoder = "cat printed; echo oops >&2"
	o := flatsat(t, "verify", "s.yaml", "--duration", "17s", "--seed", "5", "--no-shrink", "--decoder", decoder, "--junit", "failed.xml", "--report", "failed.html")
	require.Equal(t, exitFailed, o.status)
	junit, failed := readJUnit(t, "failed.xml")
	assert.Equal(t, passed, failed)
	containsAll(t, junit.Cases[0].Failure, "status.apid: wrong", "status.sequence: wrong", "To repeat it: ")
	assert.Equal(t, "oops", junit.Cases[0].Stderr)
	containsAll(t, junit.Cases[3].Failure, "error_count = 1", "s.yaml:7:5")

	header, _, _ := strings.Cut(html.UnescapeString(contents(t, "failed.html")), "</header>")
	containsAll(t, header, "status.apid: wrong", "error_count = 1", "Decoder: <code>"+decoder, "verify s.yaml --seed 5 --duration 17s --decoder '"+decoder+"'")
}

func TestASweepSaysWhatItsVerdictLeavesOut(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.yaml", fourExpectations)
	write(t, "printed", statusTable)
	stdout := succeed(t, "sweep", "s.yaml", "--seeds", "1..2", "--duration", "17s", "--decoder", "cat printed", "--junit", "r.xml", "--report", "r.html", "-o", "sweep")
	for _, page := range []string{stdout, contents(t, "r.html")} {
		containsAll(t, page, "the decoder covered under 0.1% of the values sent", "1 expectation left out, in 2 cases", "1 expectation had no record to look at, in 2 cases")
	}
	containsAll(t, contents(t, "r.xml"), "1 expectation left out", "the decoder covered under 0.1%")
	assert.Contains(t, succeed(t, "sweep", "s.yaml", "--seeds", "1", "--no-expect", "-o", "bare"), "4 expectations left out, in 1 case")
}

func TestRowsNeedNotNameTheirRecord(t *testing.T) {
	storeShortRun(t)
	named := regexp.MustCompile(`"record":"\w+",`)
	whole := named.ReplaceAllString(succeed(t, "decode", "dpu", "run/packets.bin", "--record", "status,housekeeping,low_res_rates"), "")
	for output, want := range map[string]string{
		whole: "compared 9 records of 3 types",
		"apid,sequence\n39,0\n38,0\n39,1\n38,1\n39,2\n38,2\n": "compared 6 records of 2 types",
	} {
		o := verifyPrinted(t, output)
		assert.Zero(t, o.status, o.stdout)
		assert.Contains(t, o.stdout, want)
	}
	assert.Equal(t, exitFailed, verifyPrinted(t, "apid,sequence\n39,0\n38,0\n39,1\n39,1\n39,2\n38,2\n").status)
}
