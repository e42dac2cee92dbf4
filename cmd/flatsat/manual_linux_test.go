package main_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// exception is a command of the manual that cannot simply be run in an empty folder, and succeed.
type exception struct {
	page string
	// command is any part of the command's text.
	command string
	// notRun says why it is not run at all.
	notRun string
	// first are commands that make the user's own files, or start a stand-in.
	first []string
	// replace holds pairs of what the command says, and what is run instead.
	replace []string
	// flight names files of flight data, without which it is skipped.
	flight []string
	status int
}

const (
	shortScenario = "echo '{version: 1, computer: dpu, duration: 1m, expect: [{record: status}]}' > "
	mendedDecoder = "sed 's/0x0FFF/0x3FFF/' docs/tutorial/decoder.py > mine.py"
)

var exceptions = []exception{
	// They have the tutorials' bugs.
	{page: "README.md", command: "docs/tutorial/decoder.py", status: 1},
	{page: "README.md", command: "docs/tutorial/housekeeping.py", status: 1},

	// The user's own files, and another product's folders.
	{page: "docs/cds-tape.md", command: "mine.png", first: []string{"flatsat run sampex-replay && flatsat plot dpu out/packets.bin status.sequence --width 400 -o mine.png"}},
	{page: "docs/cosmos.md", command: "targets/DPU", first: []string{"mkdir -p targets/DPU/cmd_tlm"}},
	{page: "docs/decoders.md", command: "python3 mine.py", first: []string{mendedDecoder}},
	{page: "docs/decoders.md", command: "./mine", replace: []string{"./mine", "'python3 mine.py /dev/stdin'"}},
	{page: "docs/dpu.md", command: "hilt.txt", first: []string{`printf 'Time Rate1\n0 5\n0.1 7\n' > hilt.txt`}},
	{page: "docs/spacecraft.md", command: "check mission.xml", first: []string{
		"flatsat dict demosat --format xtce > mission.xml && flatsat run demosat-orbit --duration 5m -o pass && cp pass/packets.bin pass.bin",
	}},
	{page: "docs/sweeps.md", command: "python3 mine.py", first: []string{mendedDecoder}},
	{page: "docs/yamcs.md", command: "src/main/yamcs", first: []string{"mkdir -p src/main/yamcs/mdb"}},

	// Flight data.
	{page: "docs/fds.md", command: "vg100010.tsc", flight: []string{"voyager/vg100010.tsc", "voyager/2020-07-16_symbols.f32"}, replace: []string{"symbols.f32", "2020-07-16_symbols.f32"}},
	{page: "docs/fos-ground.md", command: "y0k4510dt", flight: archivedLamp},
	{page: "docs/reports.md", command: "2020-07-16_symbols.f32", flight: []string{"voyager/2020-07-16_symbols.f32"}},
	{page: "docs/reports.md", command: "y0k4510dt", flight: archivedLamp},

	// Another flatsat is at the far end of each serial port.
	{page: "docs/hardware.md", command: "--link 'serial:/dev/ttyUSB0", first: []string{"flatsat decode dpu 'pty:a?framing=slip'"}, replace: []string{"/dev/ttyUSB0", "a", " -o out", " -o out --speed 100"}},
	{page: "docs/hardware.md", command: "decode dpu 'serial:/dev/ttyUSB0", first: []string{"flatsat serve sampex-replay --link pty:b --speed 100 --duration forever"}, replace: []string{"/dev/ttyUSB0", "b"}},
	{page: "docs/hardware.md", command: "--target 'serial:/dev/ttyUSB0", first: []string{shortScenario + "mine.yaml", "flatsat serve mine.yaml --link pty:c --speed max --duration forever"}, replace: []string{"/dev/ttyUSB0", "c"}},

	{page: "docs/console.md", command: "tsc ", notRun: "it needs TypeScript"},
	{page: "docs/install.md", command: "flatsat verify", notRun: "make installed runs it, on an installed program"},
	{page: "docs/sweeps.md", command: "sbatch ", notRun: "it needs a Slurm cluster"},
}

var archivedLamp = []string{"fos/raw/y0k4510dt.d0h.fit", "fos/raw/y0k4510dt.uld"}

func exceptionFor(p *page, command string) exception {
	if i := slices.IndexFunc(exceptions, func(e exception) bool { return e.page == p.path && strings.Contains(command, e.command) }); i >= 0 {
		return exceptions[i]
	}
	return exception{}
}

func TestEveryExceptionIsStillInTheManual(t *testing.T) {
	for _, e := range exceptions {
		assert.True(t, slices.ContainsFunc(manual(t), func(p *page) bool {
			return slices.ContainsFunc(p.commands(), func(c string) bool { return p.path == e.page && exceptionFor(p, c).command == e.command })
		}), "%s no longer has a command with %s", e.page, e.command)
	}
}

func (p *page) introductory() bool {
	return p.path == "README.md" || strings.HasPrefix(p.path, "docs/tutorial")
}

func followPages(t *testing.T, chosen func(*page) bool) {
	t.Parallel()
	for _, p := range manual(t) {
		if chosen(p) && len(p.commands()) > 0 {
			t.Run(strings.TrimPrefix(p.path, "docs/"), func(t *testing.T) {
				t.Parallel()
				follow(t, p)
			})
		}
	}
}

// The other pages take longer, and are followed by make system.
func TestTheReadmeAndTheTutorialsWork(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("it needs python3")
	}
	followPages(t, (*page).introductory)
}

func TestShownOutputMustHaveBeenPrinted(t *testing.T) {
	const printed = "one  1\ntwo (2)\nthree\n"
	assert.Empty(t, unprinted([]string{"one 1", "…", "", "t…e"}, printed))
	assert.Empty(t, unprinted([]string{"two (…)"}, printed))
	assert.Equal(t, "one 2", unprinted([]string{"one 2"}, printed))
	assert.Equal(t, "two", unprinted([]string{"two"}, printed), "a line is matched whole")
	assert.Equal(t, "one 1", unprinted([]string{"three", "one 1"}, printed), "the order counts")
}
