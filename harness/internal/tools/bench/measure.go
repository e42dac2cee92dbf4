//go:build peers

package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

func allowedCores() (cores []int, err error) {
	var set unix.CPUSet
	err = unix.SchedGetaffinity(0, &set)
	for core := 0; len(cores) < set.Count(); core++ {
		if set.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores, err
}

// pin keeps this thread, and the programs that it starts, to so many cores.
func (b *bench) pin(cores int) error {
	var set unix.CPUSet
	for _, core := range b.cores[len(b.cores)-cores:] {
		set.Set(core)
	}
	return unix.SchedSetaffinity(0, &set)
}

var modelName, peakResident = regexp.MustCompile(`model name\s*: (.*\S)`), regexp.MustCompile(`VmHWM:\s*(\d+)`)

// procField returns a line's value from a file in /proc, or "".
func procField(path string, line *regexp.Regexp) string {
	content, _ := os.ReadFile(path) // a process may just have ended
	if match := line.FindSubmatch(content); match != nil {
		return string(match[1])
	}
	return ""
}

func processor() string { return procField("/proc/cpuinfo", modelName) }

// A turn does some work, checks its output, and returns the seconds that the work alone took.
type turn func() (float64, error)

// threadTime returns the processor time that work takes on this thread, in seconds.
func threadTime(work func()) float64 {
	var before, after unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &before) // every Linux has this clock
	work()
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &after)
	return time.Duration(after.Nano() - before.Nano()).Seconds()
}

// inTurns goes round the turns some times, and returns the median of each.
func inTurns(rounds int, turns ...turn) ([]float64, error) {
	times := make([][]float64, len(turns))
	for range rounds {
		for i, turn := range turns {
			seconds, err := turn()
			if err != nil {
				return nil, err
			}
			times[i] = append(times[i], seconds)
		}
	}
	medians := make([]float64, len(turns))
	for i, times := range times {
		slices.Sort(times)
		medians[i] = times[rounds/2]
	}
	return medians, nil
}

func check(right bool, who string) error {
	if !right {
		return fmt.Errorf("the output of %s is wrong", who)
	}
	return nil
}

// process is a run of flatsat.
type process struct {
	args []string
	// out, if set, takes its standard output.
	out io.Writer
	// watched has its memory measured, and mayFindNothing lets it end with status 1.
	watched, mayFindNothing bool
}

// usage is what a process took: seconds, and the most MB that it had resident.
type usage struct {
	wall, cpu, memory float64
	messages          string
}

func (b *bench) start(p process) (u usage, err error) {
	var messages bytes.Buffer
	command, started := exec.Command(b.flatsat, p.args...), time.Now()
	command.Stdout, command.Stderr = p.out, &messages
	if err := command.Start(); err != nil {
		return u, err
	}
	ended := make(chan error)
	go func() { ended <- command.Wait() }()
	// The peak that wait reports includes this program's own, so it is read while the process runs.
	var look <-chan time.Time
	if p.watched {
		look = time.Tick(10 * time.Millisecond)
	}
	for running := true; running; {
		select {
		case <-look:
			kB, _ := strconv.ParseFloat(procField(fmt.Sprintf("/proc/%d/status", command.Process.Pid), peakResident), 64)
			u.memory = max(u.memory, kB*1024/1e6)
		case err = <-ended:
			running = false
		}
	}
	state := command.ProcessState
	u.wall, u.cpu, u.messages = time.Since(started).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), messages.String()
	if err != nil && (!p.mayFindNothing || state.ExitCode() != 1) {
		return u, fmt.Errorf("flatsat %v: %w\n%s", p.args, err, u.messages)
	}
	return u, nil
}

func (b *bench) call(args ...string) (usage, error) { return b.start(process{args: args}) }

// scenario writes a scenario with the default models, and returns its path. More holds any other keys.
func (b *bench) scenario(computer, duration, more string) (string, error) {
	path := filepath.Join(b.dir, "scenario.yaml")
	return path, os.WriteFile(path, fmt.Appendf(nil, "{version: 1, computer: %s, duration: %s, %s}", computer, duration, more), 0o666)
}

// downlink runs a scenario, and returns the path of one stream. It is there until the next call.
func (b *bench) downlink(scenario, stream string) (string, error) {
	dir := filepath.Join(b.dir, "run")
	if err := os.RemoveAll(dir); err != nil {
		return "", err
	}
	_, err := b.call("run", scenario, "--no-truth", "--stream", stream, "-o", dir)
	return filepath.Join(dir, stream+".bin"), err
}

// noisySymbols is downlink for the default models' symbols at an Eb/N0.
func (b *bench) noisySymbols(computer, duration string, ebN0 float64) (string, error) {
	scenario, err := b.scenario(computer, duration, fmt.Sprintf("faults: [{kind: noise, ebn0: %g}]", ebN0))
	if err != nil {
		return "", err
	}
	return b.downlink(scenario, "symbols")
}

func (b *bench) readDownlink(scenario, stream string) ([]byte, error) {
	path, err := b.downlink(scenario, stream)
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}
