package live

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/internal/gsmtap"
	"github.com/tracecheck/tracecheck/internal/tracefile"
)

// drainTime is how long datagrams that have already arrived are still read
// after the stop.
const drainTime = 100 * time.Millisecond

// maxWaiting is more datagrams than the socket's buffer holds. It keeps a flood
// from putting off the stop for ever.
const maxWaiting = socketBuffer / 128

// stream is the pcapng file of what a socket receives.
type stream struct {
	socket   *Socket
	file     *tracefile.Datagrams
	unread   bytes.Buffer
	datagram []byte
	hosts    []netip.Addr // that have sent, in order
	control  []byte
	dropped  uint32 // of the socket's drops, how many the file has
	late     int    // the reads since drainTime ran out
	ended    bool
}

// Capture returns what the socket receives as a pcapng file, which ends once ctx
// is done. Each block goes to save, whole, before it can be read.
func (s *Socket) Capture(ctx context.Context, save io.Writer) (io.Reader, error) {
	context.AfterFunc(ctx, func() {
		_ = s.conn.SetReadDeadline(time.Now().Add(drainTime)) // fails only once closed, which ends the stream too
	})
	c := &stream{socket: s, datagram: make([]byte, tracefile.MaxDatagramSize), control: make([]byte, controlSize)}
	c.file = tracefile.NewDatagrams(io.MultiWriter(save, &c.unread))
	return c, c.file.Start()
}

func (c *stream) Read(p []byte) (int, error) {
	for c.unread.Len() == 0 {
		if c.ended {
			return 0, io.EOF
		}
		if err := c.receive(); err != nil {
			return 0, err
		}
	}
	return c.unread.Read(p)
}

func (c *stream) receive() error {
	size, controlled, _, sender, err := c.socket.conn.ReadMsgUDPAddrPort(c.datagram, c.control)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return c.windDown()
	}
	if err != nil {
		return err
	}
	if err := c.markGap(dropsBefore(c.control[:controlled])); err != nil {
		return err
	}
	c.file.From(c.number(sender.Addr()), sender.Port())
	if err := c.file.Write(time.Now(), c.datagram[:size]); err != nil || c.late == 0 {
		return err
	}
	return c.windDown()
}

// windDown goes on while datagrams wait, since the output may have been held up
// for all of drainTime. Then it ends the stream.
func (c *stream) windDown() error {
	if c.late++; c.late <= maxWaiting && isWaiting(c.socket.conn) {
		return c.socket.conn.SetReadDeadline(time.Now().Add(drainTime))
	}
	c.ended = true
	return c.markGap(dropsSoFar(c.socket.conn))
}

// markGap takes the socket's count of drops, and records those that are new.
func (c *stream) markGap(total uint32, known bool) error {
	if !known || total == c.dropped {
		return nil
	}
	lost := total - c.dropped
	c.dropped = total
	return c.file.WriteGap(time.Now(), gsmtap.Dropped(lost))
}

// number counts hosts from 1, so that the file keeps them apart and names none.
func (c *stream) number(host netip.Addr) uint8 {
	if i := slices.Index(c.hosts, host); i >= 0 {
		return uint8(i + 1)
	}
	if len(c.hosts) < math.MaxUint8-1 {
		c.hosts = append(c.hosts, host)
	}
	return uint8(len(c.hosts))
}
