// Package live receives GSMTAP over UDP and turns it into a capture.
package live

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"

	"github.com/tracecheck/tracecheck/internal/gsmtap"
)

// DefaultAddress is where simtrace2-sniff sends unless told otherwise.
const DefaultAddress = "127.0.0.1:4729"

const (
	defaultHost = "127.0.0.1"
	// socketBuffer holds some seconds of traffic while the output is held up.
	socketBuffer = 4 << 20
)

// Socket is a bound UDP port.
type Socket struct {
	conn *net.UDPConn
	// Shared reports that another program holds the port too, and no longer
	// gets its traffic. That is usually the sniffer's own dummy socket.
	Shared bool
}

// Open binds an address given as HOST:PORT, HOST or PORT. Without a host it
// binds loopback only.
func Open(address string) (*Socket, error) {
	local, err := net.ResolveUDPAddr("udp", complete(address))
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q: %w; give HOST:PORT, such as %s", address, err, DefaultAddress)
	}
	s := &Socket{}
	s.conn, err = net.ListenUDP("udp", local)
	// A wildcard address could share the port too, but would get nothing.
	if isInUse(err) && !local.IP.IsUnspecified() {
		s.conn, err = share(local, err)
		s.Shared = true
	}
	if isInUse(err) {
		return nil, fmt.Errorf("cannot listen on %s: another program holds the port; if that is the sniffer, start it after tracecheck", local)
	}
	if opErr, ok := errors.AsType[*net.OpError](err); ok {
		err = opErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", local, err)
	}
	_ = s.conn.SetReadBuffer(socketBuffer) // the system's default will do as well
	countDrops(s.conn)
	return s, nil
}

func complete(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = strings.Trim(address, "[]"), strconv.Itoa(gsmtap.Port)
		if _, err := strconv.Atoi(address); err == nil {
			host, port = "", address
		}
	}
	if host == "" {
		host = defaultHost
	}
	return net.JoinHostPort(host, port)
}

// Address is the address that was bound.
func (s *Socket) Address() string { return s.conn.LocalAddr().String() }

// Close releases the port.
func (s *Socket) Close() error { return s.conn.Close() }
