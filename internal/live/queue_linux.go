package live

import (
	"encoding/binary"
	"net"
	"unsafe"

	"golang.org/x/sys/unix"
)

// controlSize is the room for the count of drops that comes with a datagram.
var controlSize = unix.CmsgSpace(4)

// withDescriptor does nothing on a closed socket, whose next read fails anyway.
func withDescriptor(conn *net.UDPConn, use func(fd int)) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { use(int(fd)) })
	}
}

// countDrops has each datagram say how many the socket had dropped when it came.
func countDrops(conn *net.UDPConn) {
	withDescriptor(conn, func(fd int) {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RXQ_OVFL, 1) // without it, dropsSoFar still tells at the end
	})
}

// dropsBefore reads a datagram's control messages. There is none before the first drop.
func dropsBefore(control []byte) (total uint32, known bool) {
	if len(control) < unix.CmsgLen(0) {
		return 0, false
	}
	header, data, _, err := unix.ParseOneSocketControlMessage(control)
	if err != nil || header.Level != unix.SOL_SOCKET || header.Type != unix.SO_RXQ_OVFL || len(data) < 4 {
		return 0, false
	}
	return binary.NativeEndian.Uint32(data), true
}

// dropsSoFar includes the drops that no datagram has followed. It needs Linux 4.12.
func dropsSoFar(conn *net.UDPConn) (total uint32, known bool) {
	withDescriptor(conn, func(fd int) {
		// Package unix has no getter for this array.
		var counters [unix.SK_MEMINFO_VARS]uint32
		size := uint32(unsafe.Sizeof(counters))
		_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(fd), unix.SOL_SOCKET, unix.SO_MEMINFO,
			uintptr(unsafe.Pointer(&counters)), uintptr(unsafe.Pointer(&size)), 0) //nolint:gosec // the kernel fills at most size bytes
		total, known = counters[unix.SK_MEMINFO_DROPS], errno == 0
	})
	return total, known
}

// isWaiting reports whether a datagram has arrived and is not yet read.
func isWaiting(conn *net.UDPConn) (waiting bool) {
	withDescriptor(conn, func(fd int) {
		_, _, err := unix.Recvfrom(fd, nil, unix.MSG_PEEK|unix.MSG_DONTWAIT)
		waiting = err == nil
	})
	return waiting
}
