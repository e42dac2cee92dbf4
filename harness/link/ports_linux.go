package link

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Ports lists this machine's serial devices.
func Ports() ([]Port, error) { return portsUnder("/") }

func portsUnder(root string) (ports []Port, err error) {
	class := filepath.Join(root, "sys/class/tty")
	entries, err := os.ReadDir(class)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	stable := map[string]string{}
	names, _ := filepath.Glob(filepath.Join(root, "dev/serial/by-id/*")) // the pattern is sound
	for _, name := range names {
		if target, err := os.Readlink(name); err == nil {
			stable[filepath.Base(target)] = "/dev/serial/by-id/" + filepath.Base(name)
		}
	}
	for _, e := range entries {
		// A console has no device, and type 0 is a place for a UART that is not fitted.
		if device, err := filepath.EvalSymlinks(filepath.Join(class, e.Name(), "device")); err == nil && attribute(class, e.Name(), "type") != "0" {
			ports = append(ports, Port{Device: "/dev/" + e.Name(), Stable: stable[e.Name()], Description: describe(device)})
		}
	}
	return ports, err
}

// describe names the USB device above a port, if there is one.
func describe(device string) string {
	for range 3 {
		if vendor := attribute(device, "idVendor"); vendor != "" {
			return strings.TrimSpace(attribute(device, "manufacturer") + " " + attribute(device, "product") + " (USB " + vendor + ":" + attribute(device, "idProduct") + ")")
		}
		device = filepath.Dir(device)
	}
	return "built in"
}
