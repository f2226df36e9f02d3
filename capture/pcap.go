package capture

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/google/gopacket/pcapgo"
)

const (
	pcapFormat Format = "pcap"

	pcapMagicMicroseconds = 0xA1B2C3D4
	pcapMagicNanoseconds  = 0xA1B23C4D
	pcapFileHeaderSize    = 24
	pcapRecordHeaderSize  = 16
	magicSize             = 4
)

func packetFormats() []format {
	return []format{
		{name: pcapFormat, detect: detectPcap, open: openPcap},
		{name: pcapngFormat, detect: detectPcapng, open: openPcapng},
	}
}

func detectPcap(head *sample) confidence {
	if _, ok := pcapByteOrder(head.bytes); ok {
		return certain
	}
	return notMine
}

func pcapByteOrder(head []byte) (order byteOrder, isPcap bool) {
	if len(head) < magicSize {
		return order, false
	}
	for _, order := range []byteOrder{littleEndian, bigEndian} {
		if magic := order.uint32(head); magic == pcapMagicMicroseconds || magic == pcapMagicNanoseconds {
			return order, true
		}
	}
	return order, false
}

// pcapReader looks at each record header before gopacket does, which would
// allocate whatever length is stated and take a cut for a clean end.
type pcapReader struct {
	input   *bufio.Reader // shared with records, which does not buffer it again
	records *pcapgo.Reader
	order   byteOrder
	link    linkType
}

func openPcap(input *bufio.Reader) (Source, error) {
	header, err := input.Peek(pcapFileHeaderSize)
	order, isPcap := pcapByteOrder(header)
	switch {
	case !isPcap:
		return nil, errors.New("not a pcap file: it lacks the magic number")
	case errors.Is(err, io.EOF):
		return nil, errors.New("the pcap file is cut short in its header")
	case err != nil:
		return nil, err
	}
	// gopacket keeps only 8 of the link type's 16 bits.
	r := &pcapReader{input: input, order: order, link: linkType(order.uint32(header[20:]) & 0xFFFF)}
	if r.records, err = pcapgo.NewReader(input); err != nil {
		return nil, fmt.Errorf("unreadable pcap header: %w", err)
	}
	// Writers state snap lengths of 0, of gigabytes, and below their own packets.
	r.records.SetSnaplen(maxPacketSize)
	return newPacketSource(pcapFormat, input, r), nil
}

func (r *pcapReader) read(p *packet) error {
	header, err := r.input.Peek(pcapRecordHeaderSize)
	if len(header) == 0 {
		return err
	}
	p.number++
	if err != nil {
		return cutIfEnded(err)
	}
	captured, original := header[8:12], header[12:16]
	size := r.order.uint32(captured)
	if size > maxPacketSize {
		return damagedCapture("a packet claims %d bytes, and the limit is %d", size, maxPacketSize)
	}
	if r.order.uint32(original) != size {
		// gopacket refuses an original length below the captured one. It is not
		// needed: the UDP header tells whether a datagram is whole.
		copy(original, captured)
	}
	data, info, err := r.records.ZeroCopyReadPacketData()
	if err != nil {
		return cutIfEnded(err)
	}
	p.data, p.time, p.link = data, info.Timestamp, r.link
	return nil
}
