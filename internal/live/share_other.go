//go:build !linux

package live

import (
	"errors"
	"net"
	"syscall"
)

func isInUse(err error) bool {
	const windowsAddressInUse = syscall.Errno(10048)
	return errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, windowsAddressInUse)
}

// share gives up: only on Linux is it known which of two sockets gets the traffic.
func share(_ *net.UDPAddr, inUse error) (*net.UDPConn, error) { return nil, inUse }
