//go:build linux || windows

package link

import (
	"time"

	"github.com/tarm/serial"
)

// HasSerialDriver says whether this build can open a serial port.
const HasSerialDriver = true

func openWithDriver(spec Spec, baud int, readTimeout time.Duration) (*serial.Port, error) {
	parities := map[string]serial.Parity{"none": serial.ParityNone, "even": serial.ParityEven, "odd": serial.ParityOdd}
	return serial.OpenPort(&serial.Config{
		Name: spec.Address, Baud: baud, Size: byte(spec.DataBits), Parity: parities[spec.Parity], StopBits: serial.StopBits(spec.StopBits), ReadTimeout: readTimeout,
	})
}
