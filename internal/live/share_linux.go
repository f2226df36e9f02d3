package live

import (
	"context"
	"errors"
	"net"
	"syscall"
)

func isInUse(err error) bool { return errors.Is(err, syscall.EADDRINUSE) }

// share binds beside the dummy socket that libosmocore programs open with
// SO_REUSEADDR. The later socket gets the traffic, so the option is cleared
// again: a restarted sniffer would otherwise take the port back unnoticed.
func share(local *net.UDPAddr, _ error) (*net.UDPConn, error) {
	config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error { return setReuse(raw, 1) }}
	bound, err := config.ListenPacket(context.Background(), "udp", local.String())
	if err != nil {
		return nil, err
	}
	conn := bound.(*net.UDPConn)
	raw, err := conn.SyscallConn()
	if err == nil {
		err = setReuse(raw, 0)
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

func setReuse(raw syscall.RawConn, value int) (err error) {
	controlErr := raw.Control(func(fd uintptr) {
		err = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, value)
	})
	return errors.Join(controlErr, err)
}
