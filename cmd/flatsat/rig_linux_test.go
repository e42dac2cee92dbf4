package main_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	flatsat "github.com/flatsat-sim/flatsat/cmd/flatsat"
)

// patience only ends a test that would hang. Nothing is meant to take nearly as long.
const patience = 3 * time.Minute

// source is this folder, and scratch holds the program.
var source, scratch string

func TestMain(m *testing.M) {
	var errs [2]error
	source, errs[0] = os.Getwd()
	scratch, errs[1] = os.MkdirTemp("", "flatsat-test")
	if err := errors.Join(errs[0], errs[1], os.Chmod(scratch, 0o755)); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	m.Run()
}

// built makes the program, with the race detector if the tests have it.
var built = sync.OnceValues(func() (string, error) {
	info, _ := debug.ReadBuildInfo()
	path, race := filepath.Join(scratch, "flatsat"), slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	build := exec.Command("go", "build", "-buildvcs=false", "-race="+strconv.FormatBool(race), "-o", path, ".")
	build.Dir = source
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, os.Chmod(path, 0o755)
})

// computer is what the tests need to know of one.
type computer struct {
	name, stream string
	// command is valid, and bytes is its binary form.
	command []string
	bytes   []byte
	// signal shows in a record, in the field that this pattern finds.
	instrument, signal, shownIn, field string
	// busy is a scenario's commands that fill a link quickly.
	busy string
}

var computers = []computer{
	{
		"dpu", "packets", []string{"set_high_res_threshold", "sensor=hilt", "counts=0"}, []byte{0x16, 0, 0, 0, 0, 0, 0, 0x16},
		"hilt", "hv_pc", "housekeeping", `"hilt_hv_pc":`, "[{at: 1m, every: 5m, send: start_ground_pass}]",
	},
	{
		"fds", "frames", []string{"SC21AG", "state=on"}, []byte{0x10, 1, 0, 0, 0, 0, 0, 0x11},
		"mag", "x", "mag", `"x":\[`, "[{at: 0s, send: SC06BB, args: {mode: GS08}}]",
	},
}

// rig is a folder in which the built program is run. Its scenario is s.yaml.
type rig struct {
	testing.TB
	computer
	dir string
	// user, if set, runs the program.
	user *syscall.Credential
	// env is added to its environment.
	env []string
}

func newRig(t testing.TB, c computer) *rig {
	r := &rig{TB: t, computer: c, dir: t.TempDir()}
	r.scenario("")
	return r
}

// onBoth runs a test on each computer, alongside the others.
func onBoth(t *testing.T, test func(t *testing.T, r *rig)) {
	t.Parallel()
	for _, c := range computers {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			test(t, newRig(t, c))
		})
	}
}

func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
}

func (r *rig) write(name, content string) {
	require.NoError(r, os.WriteFile(filepath.Join(r.dir, name), []byte(content), 0o666))
}

func (r *rig) read(name string) string {
	r.Helper()
	data, err := os.ReadFile(filepath.Join(r.dir, name))
	require.NoError(r, err)
	return string(data)
}

func (r *rig) scenario(more string) {
	r.write("s.yaml", fmt.Sprintf("version: 1\ncomputer: %s\nduration: 8m\nseed: 5\n%s\n", r.name, more))
}

// downlink returns the bytes that run writes. It opens no link, so it is spared a process of its own.
func (r *rig) downlink(flags ...string) string {
	r.Helper()
	var said strings.Builder
	args := append([]string{"run", filepath.Join(r.dir, "s.yaml"), "-o", filepath.Join(r.dir, "ran"), "--no-truth"}, flags...)
	require.Zero(r, flatsat.Execute(r.Context(), args, nil, &said, &said), &said)
	return r.read("ran/" + r.stream + ".bin")
}

// same spares the reader a difference between two downlinks.
func (r *rig) same(want, got string) {
	r.Helper()
	require.NotEmpty(r, want)
	if want != got {
		r.Fatalf("the bytes differ: expected %d, found %d", len(want), len(got))
	}
}

func (r *rig) eventually(holds func() bool, what func() string) {
	r.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatal("gave up waiting for", what())
		}
	}
}

// tape is written by one goroutine while another reads it.
type tape struct {
	mu   sync.Mutex
	text strings.Builder
}

func (t *tape) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *tape) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

// process is the program, running. Said is its standard output and error together.
type process struct {
	*rig
	cmd       *exec.Cmd
	out, said tape
	ended     chan struct{}
}

func (r *rig) start(args ...string) *process {
	r.Helper()
	path, err := built()
	require.NoError(r, err)
	p := &process{rig: r, cmd: exec.Command(path, args...), ended: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env = r.dir, append([]string{"GORACE=atexit_sleep_ms=0"}, r.env...)
	if _, measured := r.TB.(*testing.B); !measured { // collecting garbage is a third of what a short process costs
		p.cmd.Env = append(p.cmd.Env, "GOGC=400")
	}
	p.cmd.Stdout, p.cmd.Stderr = io.MultiWriter(&p.out, &p.said), &p.said
	if p.cmd.SysProcAttr = (&syscall.SysProcAttr{Credential: r.user}); r.user != nil {
		p.cmd.Dir = scratch
	}
	require.NoError(r, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // the status is looked at later
		close(p.ended)
	}()
	r.Cleanup(func() {
		_ = p.cmd.Process.Kill() // it has usually ended
		<-p.ended
	})
	return p
}

func (r *rig) serve(flags ...string) *process {
	return r.start(append([]string{"serve", "s.yaml"}, flags...)...)
}

func (r *rig) run(status int, args ...string) string {
	r.Helper()
	return r.start(args...).wait(status)
}

func (p *process) over() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

func (p *process) tail() string {
	said := p.said.String()
	return fmt.Sprintf("%s, which said:\n%s", p.cmd.Args[1:], said[max(len(said)-3000, 0):])
}

func (p *process) status() int {
	p.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.Fatal("gave up waiting for", p.tail())
	}
	return p.cmd.ProcessState.ExitCode()
}

// wait returns all that the program said.
func (p *process) wait(status int) string {
	p.Helper()
	require.Equal(p, status, p.status(), p.tail())
	return p.said.String()
}

func (p *process) interrupt(status int) string {
	p.Helper()
	require.NoError(p, p.cmd.Process.Signal(os.Interrupt), p.tail())
	return p.wait(status)
}

// await waits until the program has said something, and returns the pattern's last group.
func (p *process) await(pattern string) string {
	p.Helper()
	var found []string
	re, searched := regexp.MustCompile(pattern), 0
	p.eventually(func() bool {
		over := p.over()
		if said := p.said.String(); len(said) > searched {
			found, searched = re.FindStringSubmatch(said), len(said)
		}
		return found != nil || over
	}, func() string { return pattern + " from " + p.tail() })
	require.NotNil(p, found, "no %s from %s", pattern, p.tail())
	return found[len(found)-1]
}

// address returns the port or device of the link that carries something.
func (p *process) address(carries string) string {
	p.Helper()
	return p.await(`(?:://|port |serial:)(\S+) carries ` + carries + `\n`)
}

func (p *process) count(pattern string) int {
	p.Helper()
	n, err := strconv.Atoi(strings.ReplaceAll(p.await(`([\d,]+) `+pattern), ",", ""))
	require.NoError(p, err)
	return n
}

func (r *rig) keep(c io.Closer, err error) {
	r.Helper()
	require.NoError(r, err)
	r.Cleanup(func() { _ = c.Close() })
}

func (r *rig) dial(network, address string) net.Conn {
	c, err := net.Dial(network, address)
	r.keep(c, err)
	return c
}

func (r *rig) listen() net.Listener {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	r.keep(l, err)
	require.NoError(r, l.(*net.TCPListener).SetDeadline(time.Now().Add(patience)))
	return l
}

func (r *rig) accept(l net.Listener) net.Conn {
	c, err := l.Accept()
	r.keep(c, err)
	return c
}

func (r *rig) openPort(device string) *os.File {
	file, err := os.OpenFile(device, os.O_RDWR|unix.O_NOCTTY, 0)
	r.keep(file, err)
	return file
}

// cable is a pseudo-terminal pair: the test has its master, and the program opens its port.
type cable struct {
	*os.File
	port *os.File
}

func (r *rig) cable() cable {
	master, port, err := pty.Open()
	r.keep(port, err)
	// This copy does not block, so closing it ends a read.
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	require.NoError(r, errors.Join(err, master.Close(), unix.SetNonblock(fd, true)))
	c := cable{os.NewFile(uintptr(fd), "master"), port}
	r.keep(c, nil)
	return c
}

func (c cable) link() string { return "serial:" + c.port.Name() }

// plugIn gives a new cable the lasting name "port", as udev does for an adapter.
func (r *rig) plugIn() cable {
	c := r.cable()
	require.NoError(r, os.Symlink(c.port.Name(), filepath.Join(r.dir, "port")))
	return c
}

// unplug takes the name away first, since another test may be given the same device.
func (r *rig) unplug(c cable) {
	require.NoError(r, errors.Join(os.Remove(filepath.Join(r.dir, "port")), c.Close()))
}

// recording holds what has come from the other end.
type recording struct {
	tape
	rig  *rig
	done chan struct{}
}

func (r *rig) record(from io.Reader) *recording {
	rec := &recording{rig: r, done: make(chan struct{})}
	go func() {
		_, _ = io.Copy(&rec.tape, from) // a terminal ends with an error
		close(rec.done)
	}()
	return rec
}

func (rec *recording) atLeast(n int) string {
	rec.rig.Helper()
	rec.rig.eventually(func() bool { return len(rec.String()) >= n }, func() string { return fmt.Sprintf("%d bytes; %d came", n, len(rec.String())) })
	return rec.String()
}

// all is for after the other end has closed.
func (rec *recording) all() string {
	<-rec.done
	return rec.String()
}

func (r *rig) put(to io.Writer, data ...[]byte) {
	r.Helper()
	_, err := to.Write(bytes.Join(data, nil))
	require.NoError(r, err)
}

// unframe shares no code with the program.
func unframe(framing, wire string) (units []string) {
	switch framing {
	case "slip", "kiss":
		for frame := range strings.SplitSeq(wire[1:len(wire)-1], "\xc0\xc0") {
			if framing == "kiss" {
				frame = frame[1:]
			}
			units = append(units, strings.NewReplacer("\xdb\xdc", "\xc0", "\xdb\xdd", "\xdb").Replace(frame))
		}
	case "cobs":
		for frame := range strings.SplitSeq(strings.TrimSuffix(wire, "\x00"), "\x00") {
			unit := ""
			for frame != "" {
				code := frame[0]
				if unit, frame = unit+frame[1:code], frame[code:]; code != 0xFF && frame != "" {
					unit += "\x00"
				}
			}
			units = append(units, unit)
		}
	case "length":
		for wire != "" {
			end := 2 + int(binary.BigEndian.Uint16([]byte(wire[:2])))
			units, wire = append(units, wire[2:end]), wire[end:]
		}
	default:
		return []string{wire}
	}
	return units
}

// wholeUnits checks each against a packet's own length, or the sync word and length of a CR5T frame.
func (r *rig) wholeUnits(units []string) {
	r.Helper()
	for _, u := range units {
		if r.name == "dpu" {
			require.Len(r, u, 7+int(binary.BigEndian.Uint16([]byte(u[4:6]))))
		} else {
			require.Len(r, u, 960)
			require.Equal(r, "\x03\x91\x5e\xd3", u[:4])
		}
	}
}
