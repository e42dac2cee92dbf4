package link

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// settleTime lets a program that has just opened a port set it up, which often throws away what has come.
const settleTime = 200 * time.Millisecond

// virtualPort is the master side of a pseudo-terminal. Someone is connected while the other side is open.
type virtualPort struct {
	terminal
	device, symlink string
}

func openPTY(spec *Spec) (endpoint, error) {
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("pty: cannot make a virtual serial port: %w", err)
	}
	v := &virtualPort{terminal: terminal{master}}
	err = v.control(func(fd int) error {
		number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
		v.device = fmt.Sprintf("/dev/pts/%d", number)
		raw := unix.Termios{Cflag: unix.CS8 | unix.CREAD | unix.CLOCAL | unix.B115200}
		raw.Cc[unix.VMIN] = 1
		return errors.Join(err, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0), unix.IoctlSetTermios(fd, unix.TCSETS, &raw))
	})
	if err == nil { // the master shows a hang-up only once the other side has been opened
		err = v.withOtherSide(func(*os.File) {})
	}
	if err == nil && spec.Address != "" {
		err = v.link(spec.Address)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", spec, err), master.Close())
	}
	spec.Address = v.device
	return v, nil
}

// link gives the port a name of the user's choice. It replaces only what a killed run would have left there.
func (v *virtualPort) link(path string) error {
	if target, err := os.Readlink(path); err == nil && isTransient(target) {
		if _, err := os.Stat(target); err != nil || target == v.device {
			_ = os.Remove(path) // if it stays, that is reported next
		}
	}
	err := os.Symlink(v.device, path)
	if errors.Is(err, os.ErrExist) {
		return errors.New("that name is taken, and is left alone; remove it, or choose another")
	}
	if err != nil {
		return fmt.Errorf("cannot make that name: %s", reason(err))
	}
	v.symlink = path
	return nil
}

func (v *virtualPort) withOtherSide(do func(*os.File)) error {
	file, err := os.OpenFile(v.device, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return err
	}
	do(file)
	return file.Close()
}

func (v *virtualPort) Close() error {
	if target, err := os.Readlink(v.symlink); err == nil && target == v.device {
		_ = os.Remove(v.symlink) // the next run replaces one that stays
	}
	return v.File.Close()
}

func (v *virtualPort) connect(ctx context.Context) (conn, error) {
	for {
		state := []unix.PollFd{{Events: unix.POLLIN}}
		err := v.control(func(fd int) error {
			state[0].Fd = int32(fd)
			_, err := unix.Poll(state, 0)
			return err
		})
		// A program may have opened the port, written and left since the last look.
		if events := state[0].Revents; err == nil && (events&unix.POLLHUP == 0 || events&unix.POLLIN != 0) {
			if events&unix.POLLIN == 0 {
				err = sleep(ctx, settleTime)
			}
			return connection{v}, errors.Join(err, v.SetDeadline(time.Time{}))
		}
		if err := sleep(ctx, 2*pollEvery); err != nil {
			return nil, err
		}
	}
}

// connection is the time for which the other side is open. Closing it leaves the port as it is.
type connection struct{ *virtualPort }

func (v connection) Close() error { return v.SetDeadline(time.Unix(0, 1)) }

// unsent reports what the other side has yet to read, which closing the master would throw away.
func (v connection) unsent() (unread bool) {
	err := v.withOtherSide(func(file *os.File) {
		// Only a queue of 4 KiB can be seen. A poll refills it from what is on its way, but a quick reader may
		// empty it again at once; so it must be found empty more times than the kernel has such pieces to hold.
		const pieces = 32
		for i := 0; i < pieces && !unread; i++ {
			_ = control(file, func(fd int) error {
				_, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, 0)
				return err
			})
			unread = queued(file, unix.TIOCINQ)
		}
	})
	if errors.Is(err, unix.EBUSY) { // the reader has it to itself, so all that can be done is to give it time
		time.Sleep(settleTime)
	}
	return unread
}

// unacknowledged reports what a TCP peer has not yet taken. A reset after closing would lose it.
func unacknowledged(c net.Conn) bool {
	raw, ok := c.(syscall.Conn)
	return ok && queued(raw, unix.SIOCOUTQ)
}
