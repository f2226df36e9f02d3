package live

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

// burst is far more than the smallest buffer holds.
const burst = 100

// cramped is a capture whose socket overflows after a few datagrams.
type cramped struct {
	socket *Socket
	stream io.Reader
	saved  bytes.Buffer
	stop   func()
}

func newCramped(t *testing.T) *cramped {
	t.Helper()
	c := &cramped{socket: opened(t, "127.0.0.1:0")}
	require.NoError(t, c.socket.conn.SetReadBuffer(4096))
	ctx, stop := context.WithCancel(t.Context())
	t.Cleanup(stop)
	stream, err := c.socket.Capture(ctx, &c.saved)
	require.NoError(t, err)
	c.stream, c.stop = stream, stop
	return c
}

// sniffer returns a function that sends polls of a slot from one port.
func (c *cramped) sniffer(t *testing.T, slot int) func(polls int) {
	t.Helper()
	conn, err := net.Dial("udp", c.socket.Address())
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, conn.Close()) })
	poll := testkit.Hex(t, fmt.Sprintf("02040400 00000000 00000000 0000%02X00 80F2000C00 9000", slot))
	return func(polls int) {
		for range polls {
			_, err := conn.Write(poll)
			require.NoError(t, err)
		}
	}
}

// catchUp reads all that has arrived.
func (c *cramped) catchUp(t *testing.T) {
	t.Helper()
	for block := make([]byte, 1024); isWaiting(c.socket.conn); {
		_, err := c.stream.Read(block)
		require.NoError(t, err)
	}
}

// finish checks the saved file.
func (c *cramped) finish(t *testing.T) []rules.Result {
	t.Helper()
	c.stop()
	_, err := io.Copy(io.Discard, c.stream)
	require.NoError(t, err)
	source, err := capture.NewSource(&c.saved, capture.Auto)
	require.NoError(t, err)
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(t, err)
	results, err := checker.Check(source)
	require.NoError(t, err)
	return results
}

func gap(frame, lost int) []rules.CaptureProblem {
	return []rules.CaptureProblem{{Frame: capture.Position(frame), Message: fmt.Sprintf("%d packets are missing here: they came faster than tracecheck listen could read", lost)}}
}

func TestDropsAreAProblemAtTheGap(t *testing.T) {
	c := newCramped(t)
	send := c.sniffer(t, 0)
	send(burst)
	c.catchUp(t)
	send(2)
	results := c.finish(t)
	require.Len(t, results, 1)
	kept := results[0].Exchanges - 2
	assert.Equal(t, gap(kept+1, burst-kept), results[0].CaptureProblems)
}

func TestDropsAfterTheLastPacketCount(t *testing.T) {
	c := newCramped(t)
	c.sniffer(t, 0)(burst)
	result := c.finish(t)[0]
	assert.Equal(t, gap(result.Exchanges+1, burst-result.Exchanges), result.CaptureProblems)
	assert.Contains(t, result.Incomplete, fmt.Sprintf("(%d of %d)", burst-result.Exchanges, burst), "most of it is lost")
}

func TestASmallGapLeavesATraceGoodEnough(t *testing.T) {
	c := newCramped(t)
	send := c.sniffer(t, 0)
	send(burst)
	for range burst {
		c.catchUp(t)
		send(1)
	}
	result := c.finish(t)[0]
	assert.Len(t, result.CaptureProblems, 1)
	assert.Empty(t, result.Incomplete)
}

func TestDropsConcernEverySlot(t *testing.T) {
	c := newCramped(t)
	c.sniffer(t, 1)(1)
	c.sniffer(t, 2)(burst)
	results := c.finish(t)
	require.Len(t, results, 2)
	kept := results[1].Exchanges
	for _, result := range results {
		assert.Equal(t, gap(kept+2, burst-kept), result.CaptureProblems)
	}
}

func TestWhatHasArrivedIsReadHoweverLate(t *testing.T) {
	c := newCramped(t)
	c.sniffer(t, 0)(3)
	require.NoError(t, c.socket.conn.SetReadDeadline(time.Now())) // as if the output had been held up since the stop
	_, err := io.Copy(io.Discard, c.stream)
	require.NoError(t, err)
	result := c.finish(t)[0]
	assert.Equal(t, 3, result.Exchanges)
	assert.Empty(t, result.CaptureProblems)
}
