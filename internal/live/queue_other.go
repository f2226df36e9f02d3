//go:build !linux

package live

import "net"

// Only Linux tells a socket what it has dropped.

const controlSize = 0

func countDrops(*net.UDPConn) {}

func dropsBefore([]byte) (total uint32, known bool) { return 0, false }

func dropsSoFar(*net.UDPConn) (total uint32, known bool) { return 0, false }

func isWaiting(*net.UDPConn) bool { return false }
