package main_test

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each command reads a pipe that never ends, so only the signal can stop it.
func TestASignalStopsACommandThatIsWaitingForInput(t *testing.T) {
	t.Parallel()
	for i, command := range []string{
		"check pipe", "run pipe", "verify pipe", "serve pipe -o live", "sweep pipe",
		"decode dpu pipe -o records.jsonl", "decode dpu pipe --format csv -o tables", "plot dpu pipe status.sequence -o p.png",
	} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, computers[0])
			require.NoError(t, syscall.Mkfifo(r.path("pipe"), 0o666))
			p := r.start(strings.Fields(command)...)
			r.eventually(func() bool { // this opens only once the program has
				pipe, err := os.OpenFile(r.path("pipe"), os.O_WRONLY|syscall.O_NONBLOCK, 0)
				if err == nil {
					r.keep(pipe, nil)
				}
				return err == nil || p.over()
			}, p.tail)
			require.NoError(t, p.cmd.Process.Signal([]os.Signal{os.Interrupt, syscall.SIGTERM}[i%2]), p.tail())
			assert.Contains(t, p.wait(130), "interrupted")
			for _, pattern := range []string{"*.jsonl", "*.png", "*/*.csv"} {
				left, _ := filepath.Glob(r.path(pattern))
				assert.Empty(t, left)
			}
		})
	}
}

func TestASweepsFolderTakesOnlyItsOwnShards(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	r.write("s.yaml", "{version: 1, computer: dpu, duration: 10s}")
	// The first decoder to run waits for ever, and the others end at once.
	sweep := func(flags string) []string {
		return append([]string{"sweep", "s.yaml", "--no-shrink", "-j", "1", "-o", "out", "--decoder", "mkdir first && sleep 170"}, strings.Fields(flags)...)
	}
	p := r.start(sweep("--seeds 2 --shard 0/2")...)
	r.eventually(func() bool {
		_, err := os.Stat(r.path("first"))
		return err == nil
	}, p.tail)
	plan := r.read("out/plan.json")
	for _, flags := range []string{"--seeds 3 --restart", "--seeds 2", "--seeds 2 --shard 2/2", "--seeds 2 --shard 1/3", "--seeds 3 --shard 1/2 --restart"} {
		assert.Contains(t, r.run(2, sweep(flags)...), "another flatsat is", flags)
	}
	assert.Equal(t, plan, r.read("out/plan.json"))
	r.run(1, sweep("--seeds 2 --shard 1/2")...)
	p.interrupt(130)
	r.run(1, sweep("--seeds 3 --restart")...)
}

func TestAJobArrayMayLeaveOutOnlyShardsThatHaveRun(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	const sweep = "flatsat sweep s.yaml --duration 10s --seeds 3 -o out "
	const task = "SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=1 SLURM_ARRAY_TASK_COUNT=2 " + sweep + "--shards 3"
	status, said := r.shell(task, nil, nil)
	assert.Equal(t, 2, status)
	assert.Contains(t, said, "covers 2 of 3 shards")
	assert.NoDirExists(t, r.path("out"))
	status, said = r.shell(sweep+"--shard 2/3 && "+task, nil, nil)
	assert.Zero(t, status, said)
}
