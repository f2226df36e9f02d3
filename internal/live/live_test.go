package live

import (
	"bytes"
	"context"
	"io"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

func opened(t *testing.T, address string) *Socket {
	t.Helper()
	socket, err := Open(address)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, socket.Close()) })
	return socket
}

func sendPoll(t *testing.T, address string) {
	t.Helper()
	conn, err := net.Dial("udp", address)
	require.NoError(t, err)
	_, err = conn.Write(testkit.Hex(t, "02040400 00000000 00000000 00000000 80F2000C00 9000"))
	require.NoError(t, err)
	require.NoError(t, conn.Close())
}

func TestAddressesAreCompleted(t *testing.T) {
	for given, want := range map[string]string{
		"": DefaultAddress, "5000": "127.0.0.1:5000", ":5000": "127.0.0.1:5000", "0.0.0.0": "0.0.0.0:4729",
		"::1": "[::1]:4729", "[::1]": "[::1]:4729", "[::1]:5000": "[::1]:5000",
	} {
		assert.Equal(t, want, complete(given))
	}
	_, err := Open("127.0.0.1:99999")
	assert.ErrorContains(t, err, "give HOST:PORT")
}

func TestFramesArriveAtOnceAndAreSaved(t *testing.T) {
	socket := opened(t, "127.0.0.1:0")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var saved bytes.Buffer
	stream, err := socket.Capture(ctx, &saved)
	require.NoError(t, err)
	var seen bytes.Buffer
	source, err := capture.NewSource(io.TeeReader(stream, &seen), capture.Auto)
	require.NoError(t, err)

	for position := range capture.Position(3) {
		sendPoll(t, socket.Address())
		frame, err := source.Next()
		require.NoError(t, err)
		assert.Equal(t, position+1, frame.Position, "a repeat is no duplicate")
		assert.Equal(t, seen.Bytes(), saved.Bytes())
	}
	stop()
	_, err = source.Next()
	assert.ErrorIs(t, err, io.EOF)
}

func TestSecondListenerIsRefused(t *testing.T) {
	_, err := Open(opened(t, "127.0.0.1:0").Address())
	assert.ErrorContains(t, err, "another program holds the port")
}
