package link

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func pair(t *testing.T) (master, port *os.File) {
	t.Helper()
	master, port, err := pty.Open()
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = master.Close(), port.Close() })
	return master, port
}

// A pseudo-terminal keeps the rate, the stop bits and the kind of parity, but not the data bits or whether there is parity.
func TestAnyBaudRateIsSet(t *testing.T) {
	for _, baud := range []uint32{40, 160, 7200, 9600, 28800, 115200, 134400, 250000, 3000000} {
		_, port := pair(t)
		open(t, fmt.Sprintf("serial:%s?baud=%d&parity=odd&stop=2", port.Name(), baud), Config{})
		got, err := unix.IoctlGetTermios(int(port.Fd()), unix.TCGETS2)
		require.NoError(t, err)
		assert.Equal(t, [2]uint32{baud, baud}, [2]uint32{got.Ispeed, got.Ospeed})
		assert.EqualValues(t, unix.CSTOPB|unix.PARODD, got.Cflag&(unix.CSTOPB|unix.PARODD))
		assert.NotZero(t, got.Iflag&unix.INPCK, "received parity is checked")
	}
}

func TestEveryByteCrossesAPortUnchanged(t *testing.T) {
	master, port := pair(t)
	l, all := open(t, "serial:"+port.Name(), Config{Sends: true, Receives: &Content{}}), unhex(counting(0, 255))
	_, err := master.Write(all)
	require.NoError(t, err)
	var up []byte
	for len(up) < len(all) {
		up = append(up, <-l.Received()...)
	}
	assert.Equal(t, all, up)
	require.NoError(t, l.Send(t.Context(), []byte("first"+string(all))))
	down := make([]byte, 5+len(all))
	_, err = io.ReadFull(master, down)
	require.NoError(t, err)
	assert.Equal(t, "first"+string(all), string(down), "and none is echoed")
}

func TestAVirtualPortsNameReplacesNothing(t *testing.T) {
	name := filepath.Join(t.TempDir(), "port")
	l := open(t, "pty:"+name, Config{})
	_, err := Open(t.Context(), mustParse(t, "pty:"+name), Config{})
	require.ErrorContains(t, err, "that name is taken")
	target, err := os.Readlink(name)
	require.NoError(t, err)
	assert.Equal(t, l.Spec.Address, target)
	require.NoError(t, l.Close())
	assert.NoFileExists(t, name)
}

func TestPortsAreListedFromSysfs(t *testing.T) {
	root := t.TempDir()
	none, err := portsUnder(root)
	require.NoError(t, err)
	assert.Empty(t, none)
	place := func(path string) string {
		path = filepath.Join(root, path)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		return path
	}
	for path, content := range map[string]string{
		"sys/devices/usb/1-1/idVendor": "0403", "sys/devices/usb/1-1/idProduct": "6001", "sys/devices/usb/1-1/manufacturer": "FTDI",
		"sys/devices/usb/1-1/product": "FT232R", "sys/devices/usb/1-1/1-1:1.0/ttyUSB0/uevent": "",
		"sys/devices/usb/1-2/idVendor": "2341", "sys/devices/usb/1-2/idProduct": "0043", "sys/devices/usb/1-2/1-2:1.0/uevent": "",
		"sys/devices/pnp/uart/uevent": "", "sys/class/tty/ttyS7/type": "4", "sys/class/tty/ttyS8/type": "0", "sys/class/tty/console/dev": "5:1",
	} {
		require.NoError(t, os.WriteFile(place(path), []byte(content+"\n"), 0o666))
	}
	for tty, device := range map[string]string{"ttyUSB0": "usb/1-1/1-1:1.0/ttyUSB0", "ttyACM0": "usb/1-2/1-2:1.0", "ttyS7": "pnp/uart", "ttyS8": "pnp/uart"} {
		require.NoError(t, os.Symlink("../../../devices/"+device, place("sys/class/tty/"+tty+"/device")))
	}
	require.NoError(t, os.Symlink("../../ttyUSB0", place("dev/serial/by-id/usb-FTDI-port0")))
	ports, err := portsUnder(root)
	require.NoError(t, err)
	assert.Equal(t, []Port{
		{"/dev/ttyACM0", "", "(USB 2341:0043)"}, {"/dev/ttyS7", "", "built in"},
		{"/dev/ttyUSB0", "/dev/serial/by-id/usb-FTDI-port0", "FTDI FT232R (USB 0403:6001)"},
	}, ports)
}

func TestAVirtualPortIsNotClosedOnWhatIsUnread(t *testing.T) {
	const units, size = 100, 1000
	var all sync.WaitGroup
	for range 20 {
		l := open(t, "pty:", Config{Sends: true})
		reader, err := os.OpenFile(l.Spec.Address, os.O_RDWR|unix.O_NOCTTY, 0)
		require.NoError(t, err)
		all.Go(func() {
			n, _ := io.Copy(io.Discard, reader) // it ends with a hang-up
			assert.EqualValues(t, units*size, n)
			assert.NoError(t, reader.Close())
		})
		all.Go(func() {
			err := l.Wait(t.Context())
			for range units {
				err = errors.Join(err, l.Send(t.Context(), make([]byte, size)))
			}
			assert.NoError(t, errors.Join(err, l.Drain(t.Context()), l.Close()))
		})
	}
	all.Wait()
}
