package link

import (
	"errors"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// terminal is a serial port or a pseudo-terminal. Its descriptor does not block, which tarm/serial's does: so
// closing it ends a read or a write, and with no read time-out the end of the file can only mean a hang-up.
type terminal struct{ *os.File }

func (terminal) name() string { return "" }

func (t terminal) control(do func(fd int) error) error { return control(t.File, do) }

func control(c syscall.Conn, do func(fd int) error) (err error) {
	raw, rawErr := c.SyscallConn()
	if rawErr == nil {
		rawErr = raw.Control(func(fd uintptr) { err = do(int(fd)) })
	}
	return errors.Join(rawErr, err)
}

// queued reports whether an ioctl finds bytes in a queue.
func queued(c syscall.Conn, request uint) bool {
	var n int
	return control(c, func(fd int) (err error) {
		n, err = unix.IoctlGetInt(fd, request)
		return err
	}) == nil && n > 0
}

type serialPort struct{ terminal }

func (p serialPort) unsent() bool { return queued(p.File, unix.TIOCOUTQ) }

// Close throws away what has not left, or the driver would wait up to 30 s for it.
func (p serialPort) Close() error {
	_ = p.control(func(fd int) error { // these fail only if the device has gone
		return errors.Join(unix.IoctlSetInt(fd, unix.TIOCNXCL, 0), p.discardOutput(fd))
	})
	return p.File.Close()
}

func (p serialPort) discardOutput(fd int) error {
	if n, err := unix.IoctlGetInt(fd, unix.TIOCOUTQ); err != nil || n == 0 {
		return err
	}
	return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCOFLUSH)
}

func openSerial(spec Spec) (conn, error) {
	file, err := os.OpenFile(spec.Address, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, explain(spec, err)
	}
	p := serialPort{terminal{file}}
	if err := p.control(func(fd int) error { return configure(fd, spec) }); err != nil {
		_ = file.Close() // nothing was written
		return nil, err
	}
	return p, nil
}

// standardRates are those that tarm/serial takes.
var standardRates = []int{
	50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400,
	460800, 500000, 576000, 921600, 1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000,
}

// baudTolerance is how far, in percent, a port may be from the rate that was asked for.
const baudTolerance = 3

// configure locks the port, has tarm/serial set it up, and adds what that leaves out: any baud rate, and a check of parity.
func configure(fd int, spec Spec) error {
	if _, err := unix.IoctlGetTermios(fd, unix.TCGETS2); err != nil {
		return explain(spec, err)
	}
	if err := unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB); err != nil {
		return explain(spec, err)
	}
	baud := spec.Baud
	if !slices.Contains(standardRates, baud) {
		baud = 9600
	}
	port, err := openWithDriver(spec, baud, 0)
	if err == nil {
		err = port.Close() // the settings stay, since the port is still open
	}
	if err != nil {
		return explain(spec, err)
	}
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS2)
	if err != nil {
		return explain(spec, err)
	}
	if spec.Parity != "none" { // with IGNPAR, a byte with wrong parity is dropped
		settings.Iflag |= unix.INPCK
	}
	settings.Iflag |= unix.IGNBRK
	if baud != spec.Baud {
		settings.Cflag = settings.Cflag&^(unix.CBAUD|unix.CIBAUD) | unix.BOTHER
		settings.Ispeed = uint32(spec.Baud)
		settings.Ospeed = uint32(spec.Baud)
	}
	err = unix.IoctlSetTermios(fd, unix.TCSETS2, settings)
	if err == nil {
		settings, err = unix.IoctlGetTermios(fd, unix.TCGETS2)
	}
	if err != nil {
		return explain(spec, err)
	}
	if off := int(settings.Ospeed) - spec.Baud; 100*max(off, -off) > baudTolerance*spec.Baud {
		return fmt.Errorf("%s: the port cannot run at %d baud, and chose %d: use that rate, or another adapter", spec, spec.Baud, settings.Ospeed)
	}
	// This keeps out the programs that take no lock. On a pseudo-terminal it would outlast a kill.
	if device, err := filepath.EvalSymlinks(spec.Address); err == nil && !isTransient(device) {
		return unix.IoctlSetInt(fd, unix.TIOCEXCL, 0)
	}
	return nil
}

func explain(spec Spec, err error) error {
	switch {
	case errors.Is(err, unix.EBUSY) || errors.Is(err, unix.EWOULDBLOCK):
		return fmt.Errorf("%s: the port is busy: %s has it open; close that, or choose another port", spec, holder(spec.Address))
	case errors.Is(err, os.ErrPermission):
		group := owningGroup(spec.Address)
		return fmt.Errorf("%s: permission denied: join the port's group, with sudo usermod -aG %s $USER, and log in again", spec, group)
	case errors.Is(err, unix.ENOTTY) || errors.Is(err, unix.EISDIR) || errors.Is(err, unix.EINVAL):
		return fmt.Errorf("%s: that is not a serial port: flatsat ports lists them", spec)
	case errors.Is(err, unix.EIO) || errors.Is(err, unix.ENXIO) || errors.Is(err, unix.ENODEV):
		return fmt.Errorf("%s: no hardware answers behind that name: plug the device in, or choose one that flatsat ports lists", spec)
	}
	return portError(spec, err)
}

// owningGroup gives the usual group for a port that belongs to none but root's.
func owningGroup(device string) string {
	var stat unix.Stat_t
	if unix.Stat(device, &stat) == nil && stat.Gid != 0 {
		if group, err := user.LookupGroupId(strconv.Itoa(int(stat.Gid))); err == nil {
			return group.Name
		}
	}
	return "dialout"
}

// holder names the process that has a lock on a device, where that can be seen.
func holder(device string) string {
	var stat unix.Stat_t
	if unix.Stat(device, &stat) == nil {
		id := fmt.Sprintf("%02x:%02x:%d", unix.Major(stat.Dev), unix.Minor(stat.Dev), stat.Ino)
		for line := range strings.Lines(attribute("/proc/locks")) {
			if words := strings.Fields(line); len(words) > 5 && words[5] == id {
				return fmt.Sprintf("process %s (%s)", words[4], attribute("/proc", words[4], "comm"))
			}
		}
	}
	return "another program, such as a serial monitor or ModemManager,"
}

// attribute returns a small file of the kernel's, or "".
func attribute(path ...string) string {
	data, _ := os.ReadFile(filepath.Join(path...))
	return strings.TrimSpace(string(data))
}
