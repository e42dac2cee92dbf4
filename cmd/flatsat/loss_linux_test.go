package main_test

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	flatsat "github.com/flatsat-sim/flatsat/cmd/flatsat"
)

// withRun returns a rig whose folder has a finished run in ran, and its records in records.jsonl.
func withRun(t *testing.T) *rig {
	t.Parallel()
	r := newRig(t, computers[0])
	r.inProcess("run", r.path("s.yaml"), "-o", r.path("ran"))
	r.inProcess("decode", "dpu", r.path("ran/packets.bin"), "-o", r.path("records.jsonl"))
	return r
}

func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

func (r *rig) inProcess(args ...string) {
	r.Helper()
	var said strings.Builder
	require.Zero(r, flatsat.Execute(r.Context(), args, nil, &said, &said), &said)
}

// files gives the digest of each file and folder, hidden ones too.
func (r *rig) files() map[string]string {
	found := map[string]string{}
	require.NoError(r, fs.WalkDir(os.DirFS(r.dir), ".", func(name string, e fs.DirEntry, err error) error {
		if found[name] = ""; err == nil && !e.IsDir() {
			found[name] = fmt.Sprintf("%.8x", sha256.Sum256([]byte(r.read(name))))
		}
		return err
	}))
	return found
}

// shell runs a script in which flatsat is the program. It returns the status, and what was said.
func (r *rig) shell(script string, stdout, stderr *os.File) (int, string) {
	r.Helper()
	path, err := built()
	require.NoError(r, err)
	var said strings.Builder
	cmd := exec.CommandContext(r.Context(), "sh", "-c", script)
	cmd.Dir, cmd.Stdout, cmd.Stderr = r.dir, &said, &said
	cmd.Env = []string{"PATH=" + filepath.Dir(path) + ":" + os.Getenv("PATH"), "TMPDIR=" + r.dir, "GORACE=atexit_sleep_ms=0"}
	if stdout != nil {
		cmd.Stdout = stdout
	}
	if stderr != nil {
		cmd.Stderr = stderr
	}
	_ = cmd.Run() // the status tells
	return cmd.ProcessState.ExitCode(), said.String()
}

// A limit on the size of a file fails a write part of the way, as a full disk does.
func TestAFullDiskChangesNothing(t *testing.T) {
	r := withRun(t)
	r.inProcess("decode", "dpu", r.path("ran/packets.bin"), "--format", "csv", "-o", r.path("tables"))
	r.inProcess("report", r.path("ran"), "-o", r.path("report.html"))
	before := r.files()
	for command, file := range map[string]string{
		"run s.yaml -o ran --seed 6":                          "ran/",
		"run s.yaml -o new":                                   "new/",
		"decode dpu ran/packets.bin --raw -o records.jsonl":   "records.jsonl",
		"decode dpu ran/packets.bin --format csv -o tables":   "tables/",
		"decode dpu ran/packets.bin --format parquet -o more": "more/",
		"report ran -o report.html":                           "report.html",
		"plot dpu ran/packets.bin status.sequence -o p.png":   "p.png",
		"verify s.yaml --decoder cat":                         "in the temporary folder, ",
	} {
		status, said := r.shell("ulimit -f 8; exec flatsat "+command, nil, nil)
		assert.Equal(t, 2, status, command)
		assert.Regexp(t, `write `+file+`\S*: file too large`, said, command)
		assert.NotContains(t, said, ".unfinished", command)
		assert.Equal(t, before, r.files(), command)
	}
}

func TestAFullDiskStopsASweepWhereItCanGoOn(t *testing.T) {
	r := withRun(t)
	const sweep = "flatsat sweep s.yaml --duration 10s --seeds 1..40 -o "
	status, said := r.shell("ulimit -f 4; exec "+sweep+"stopped", nil, nil)
	require.Equal(t, 2, status, said)
	assert.Contains(t, said, "file too large")
	assert.NoFileExists(t, r.path("stopped/results.jsonl"))

	status, said = r.shell(sweep+"stopped && "+sweep+"whole", nil, nil)
	require.Zero(t, status, said)
	assert.Contains(t, said, "resuming after")
	assert.Equal(t, r.read("whole/results.jsonl"), r.read("stopped/results.jsonl"))

	before := r.files()
	status, _ = r.shell("ulimit -f 4; exec "+sweep+"whole", nil, nil)
	assert.Equal(t, 2, status)
	assert.Equal(t, before, r.files(), "a finished sweep keeps its results")
}

// printing are commands that write to standard output.
var printing = []string{
	"decode dpu ran/packets.bin", "decode dpu ran/packets.bin --summary", "decode dpu ran/packets.bin --format csv --record status",
	"explain dpu ran/packets.bin", "verify ran", "verify ran --json -", "dict dpu", "dict dpu --format xtce", "list", "new dpu", "check s.yaml",
	"schema", "version", "completion bash",
}

func TestOutputThatCannotBeWrittenIsAnError(t *testing.T) {
	slow(t)
	r := withRun(t)
	for _, command := range printing {
		status, said := r.shell("exec flatsat "+command+" >/dev/full", nil, nil)
		assert.Equal(t, 2, status, command)
		assert.Contains(t, said, "no space left on device", command)
	}
}

func closedPipe(t *testing.T) *os.File {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, reader.Close())
	t.Cleanup(func() { _ = writer.Close() })
	return writer
}

func TestAClosedPipeEndsQuietlyAndLeavesNothing(t *testing.T) {
	r := withRun(t)
	r.inProcess("run", r.path("s.yaml"), "-o", r.path("framed"), "--stream", "frames")
	before := r.files()
	for _, command := range []string{"decode dpu framed/frames.bin --save-frames saved.bin", "verify s.yaml --decoder 'cat ran/truth.jsonl'", "dict dpu"} {
		status, said := r.shell("exec flatsat "+command, closedPipe(t), nil)
		assert.Equal(t, 141, status, command)
		assert.Empty(t, said, command)
		assert.Equal(t, before, r.files(), command)
	}
}

func TestARunOutlivesTheReaderOfItsMessages(t *testing.T) {
	r := withRun(t)
	status, _ := r.shell("exec flatsat run sampex-orbit --duration 1m -o unheard", nil, closedPipe(t)) // it has a notice to give first
	require.Zero(t, status)
	r.inProcess("verify", r.path("unheard"))
}

func TestAKilledRunLeavesTheEarlierOneAndIsClearedAway(t *testing.T) {
	r := withRun(t)
	before := r.files()
	for _, signal := range []syscall.Signal{syscall.SIGHUP, syscall.SIGKILL} {
		p := r.start("run", "s.yaml", "--duration", "300d", "--no-truth", "-o", "ran")
		r.eventually(func() bool {
			growing, _ := filepath.Glob(r.path("ran/.unfinished-*/packets.bin"))
			info, err := os.Stat(strings.Join(growing, ""))
			return err == nil && info.Size() > 0
		}, p.tail)
		require.NoError(t, p.cmd.Process.Signal(signal))
		assert.NotZero(t, p.status())
		after := r.files()
		assert.Subset(t, after, before)
		assert.Equal(t, signal == syscall.SIGKILL, len(after) > len(before), "only a kill leaves a hidden folder")
	}
	r.inProcess("verify", r.path("ran"))
	r.inProcess("run", r.path("s.yaml"), "-o", r.path("ran"))
	assert.Equal(t, before, r.files())
}
