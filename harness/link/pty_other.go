//go:build !linux

package link

import (
	"errors"
	"net"
)

func openPTY(*Spec) (endpoint, error) {
	return nil, errors.New("pty: this build cannot make a virtual serial port; only that for Linux can. Use tcp-listen://:0")
}

// unacknowledged cannot tell here, so a connection is closed once all has been written to it.
func unacknowledged(net.Conn) bool { return false }
