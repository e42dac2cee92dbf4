package link

import (
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"github.com/tarm/serial"
	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

// readTimeout is tarm/serial's least. A read that times out returns no bytes and no error.
const readTimeout = 100 * time.Millisecond

// serialPort waits for the driver in other goroutines, since that may never return.
type serialPort struct {
	port   *serial.Port
	spec   Spec
	closed chan struct{}
	// idleAt is when the last byte written will have left, in Unix nanoseconds.
	idleAt atomic.Int64
}

func openSerial(spec Spec) (conn, error) {
	port, err := openWithDriver(spec, spec.Baud, readTimeout)
	switch {
	case errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_SHARING_VIOLATION):
		return nil, fmt.Errorf("%s: the port is busy: another program, such as a serial monitor, has it open; close that, or choose another port", spec)
	case errors.Is(err, windows.ERROR_INVALID_PARAMETER):
		return nil, fmt.Errorf("%s: the port's driver refuses %d baud with these bits: choose a standard rate", spec, spec.Baud)
	case err != nil:
		return nil, portError(spec, err)
	}
	return &serialPort{port: port, spec: spec, closed: make(chan struct{})}, nil
}

func (*serialPort) name() string   { return "" }
func (p *serialPort) unsent() bool { return time.Now().UnixNano() < p.idleAt.Load() }

func (p *serialPort) call(do func() (int, error)) (int, error) {
	var n int
	done := make(chan error, 1)
	go func() {
		var err error
		n, err = do()
		done <- err
	}()
	select {
	case err := <-done:
		return n, err
	case <-p.closed:
		return 0, os.ErrClosed
	}
}

func (p *serialPort) Read(b []byte) (int, error) {
	for {
		began := time.Now()
		if n, err := p.call(func() (int, error) { return p.port.Read(b) }); n > 0 || err != nil {
			return n, err
		}
		time.Sleep(pollEvery - time.Since(began)) // a driver that returns at once must not make this spin
	}
}

func (p *serialPort) Write(b []byte) (int, error) {
	airtime := time.Duration(len(b)*p.spec.BitsPerByte()) * time.Second / time.Duration(p.spec.Baud)
	p.idleAt.Store(max(p.idleAt.Load(), time.Now().UnixNano()) + int64(airtime))
	return p.call(func() (int, error) { return p.port.Write(b) })
}

func (p *serialPort) Close() error {
	close(p.closed)
	go func() { _ = errors.Join(p.port.Flush(), p.port.Close()) }() // nobody is left to tell
	return nil
}

// Ports lists this machine's serial devices.
func Ports() (ports []Port, err error) {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, `HARDWARE\DEVICEMAP\SERIALCOMM`, registry.QUERY_VALUE)
	if errors.Is(err, registry.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = key.Close() }() // only read
	names, err := key.ReadValueNames(0)
	for _, name := range names {
		if device, _, err := key.GetStringValue(name); err == nil {
			ports = append(ports, Port{Device: device, Description: name})
		}
	}
	return ports, err
}
