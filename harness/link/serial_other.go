//go:build !linux && !windows

package link

import (
	"fmt"
	"path/filepath"
	"runtime"
)

// HasSerialDriver says whether this build can open a serial port. Here tarm/serial would need cgo.
const HasSerialDriver = false

func openSerial(spec Spec) (conn, error) {
	return nil, fmt.Errorf("%s: %w for %s: bridge the port to TCP, with socat or ser2net, and use tcp://HOST:PORT", spec, ErrNoDriver, runtime.GOOS)
}

// Ports lists this machine's serial devices.
func Ports() (ports []Port, err error) {
	devices, err := filepath.Glob("/dev/cu.*")
	for _, device := range devices {
		ports = append(ports, Port{Device: device})
	}
	return ports, err
}
