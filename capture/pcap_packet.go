package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"
)

// maxPacketSize is the largest packet in a pcap file, as in libpcap and Wireshark.
const maxPacketSize = 256 << 10

// packet is one record of a capture file, valid until the next is read.
type packet struct {
	number Position
	time   time.Time
	link   linkType
	// device is the index of the capturing interface within its section.
	device uint32
	data   []byte
}

// packetReader reads the records of a capture file.
type packetReader interface {
	// read fills p with the next packet. It returns io.EOF at a clean end, and a
	// brokenCapture where the file cannot be followed any further.
	read(p *packet) error
}

// brokenCapture says why the rest of a capture file is unreadable.
type brokenCapture string

func (b brokenCapture) Error() string { return string(b) }

const errCutShort brokenCapture = "the capture is cut short in the middle of a packet"

func damagedCapture(cause string, values ...any) error {
	return brokenCapture("the capture is damaged, and the rest of it was not read: " + fmt.Sprintf(cause, values...))
}

// cutIfEnded turns an end of input, where more was announced, into errCutShort.
func cutIfEnded(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutShort
	}
	return err
}

// byteOrder is the byte order of a capture file. Unlike binary.ByteOrder it is
// not an interface, so its methods are inlined.
type byteOrder bool

const (
	littleEndian byteOrder = false
	bigEndian    byteOrder = true
)

func (o byteOrder) uint16(b []byte) uint16 {
	if o == bigEndian {
		return binary.BigEndian.Uint16(b)
	}
	return binary.LittleEndian.Uint16(b)
}

func (o byteOrder) uint32(b []byte) uint32 {
	if o == bigEndian {
		return binary.BigEndian.Uint32(b)
	}
	return binary.LittleEndian.Uint32(b)
}

func (o byteOrder) appender() binary.AppendByteOrder {
	if o == bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}
