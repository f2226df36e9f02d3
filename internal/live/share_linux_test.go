package live

import (
	"io"
	"net"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
)

// bindAsSniffer opens the dummy socket of libosmocore.
func bindAsSniffer(t *testing.T, address string) (net.PacketConn, error) {
	t.Helper()
	config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error { return setReuse(raw, 1) }}
	return config.ListenPacket(t.Context(), "udp", address)
}

func TestListenerGetsTheTrafficBesideASniffer(t *testing.T) {
	dummy, err := bindAsSniffer(t, "127.0.0.1:0")
	require.NoError(t, err)
	socket := opened(t, dummy.LocalAddr().String())
	assert.True(t, socket.Shared)

	sendPoll(t, socket.Address())
	stream, err := socket.Capture(t.Context(), io.Discard)
	require.NoError(t, err)
	source, err := capture.NewSource(stream, capture.Auto)
	require.NoError(t, err)
	frame, err := source.Next()
	require.NoError(t, err)
	assert.Equal(t, capture.TPDU, frame.Kind)

	require.NoError(t, dummy.Close())
	_, err = bindAsSniffer(t, socket.Address())
	assert.ErrorIs(t, err, syscall.EADDRINUSE, "a restarted sniffer must not take the port back")
}
