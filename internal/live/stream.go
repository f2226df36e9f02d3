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

	"github.com/tracecheck/tracecheck/internal/tracefile"
)

// drainTime is how long datagrams that have already arrived are still read
// after the stop.
const drainTime = 100 * time.Millisecond

// stream is the pcapng file of what a socket receives.
type stream struct {
	socket   *Socket
	file     *tracefile.Datagrams
	unread   bytes.Buffer
	datagram []byte
	hosts    []netip.Addr // that have sent, in order
}

// Capture returns what the socket receives as a pcapng file, which ends once ctx
// is done. Each block goes to save, whole, before it can be read.
func (s *Socket) Capture(ctx context.Context, save io.Writer) (io.Reader, error) {
	context.AfterFunc(ctx, func() {
		_ = s.conn.SetReadDeadline(time.Now().Add(drainTime)) // fails only once closed, which ends the stream too
	})
	c := &stream{socket: s, datagram: make([]byte, tracefile.MaxDatagramSize)}
	c.file = tracefile.NewDatagrams(io.MultiWriter(save, &c.unread))
	return c, c.file.Start()
}

func (c *stream) Read(p []byte) (int, error) {
	if c.unread.Len() == 0 {
		size, sender, err := c.socket.conn.ReadFromUDPAddrPort(c.datagram)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return 0, io.EOF
		}
		if err == nil {
			c.file.From(c.number(sender.Addr()), sender.Port())
			err = c.file.Write(time.Now(), c.datagram[:size])
		}
		if err != nil {
			return 0, err
		}
	}
	return c.unread.Read(p)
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
