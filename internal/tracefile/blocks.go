package tracefile

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/internal/gsmtap"
)

// MaxDatagramSize is the most that UDP carries over IPv4.
const MaxDatagramSize = math.MaxUint16 - ipHeaderSize - udpHeaderSize

// Limits that keep a block well within what readers accept.
const (
	maxCommentSize = 2 << 10
	maxComments    = 64
)

const (
	sectionBlock   = 0x0A0D0D0A
	interfaceBlock = 1
	packetBlock    = 6
	byteOrderMagic = 0x1A2B3C4D

	optionComment     = 1
	optionApplication = 4
	optionResolution  = 9
	nanoseconds       = 9

	linkEthernet       = 1
	ethernetHeaderSize = 14
	ipHeaderSize       = 20
	udpHeaderSize      = 8
)

var little, big = binary.LittleEndian, binary.BigEndian

// Datagrams writes a pcapng file of UDP datagrams on GSMTAP's port. The file
// names no host: all goes to 127.0.0.1 from a loopback address. gopacket's writer
// is of no use here, as it has no packet comments and records the operating system.
type Datagrams struct {
	out     io.Writer
	started bool
	id      uint16
	host    uint8 // the last byte of the sender's address
	port    uint16
	block   []byte
}

// NewDatagrams returns a writer that hands w whole blocks only.
func NewDatagrams(w io.Writer) *Datagrams { return &Datagrams{out: w, host: 1, port: gsmtap.Port} }

// From makes the datagrams that follow come from a port of 127.0.0.host.
func (d *Datagrams) From(host uint8, port uint16) { d.host, d.port = host, port }

// Start writes the file's header, unless that has been done.
func (d *Datagrams) Start() error {
	if d.started {
		return nil
	}
	d.started = true
	section := little.AppendUint32(startBlock(nil, sectionBlock), byteOrderMagic)
	section = little.AppendUint32(section, 1)              // version 1.0
	section = little.AppendUint64(section, math.MaxUint64) // length not stated
	section = appendOption(section, optionApplication, "tracecheck")
	device := little.AppendUint64(startBlock(nil, interfaceBlock), linkEthernet) // and no snap length
	device = appendOption(device, optionResolution, string(rune(nanoseconds)))
	_, err := d.out.Write(append(finishBlock(endOptions(section)), finishBlock(endOptions(device))...))
	return err
}

// Write adds a datagram of up to MaxDatagramSize bytes.
func (d *Datagrams) Write(at time.Time, payload []byte, comments ...string) error {
	if err := d.Start(); err != nil {
		return err
	}
	var stamp uint64
	if representable(at) {
		stamp = uint64(at.UnixNano())
	}
	size := uint32(ethernetHeaderSize + ipHeaderSize + udpHeaderSize + len(payload))
	b := startBlock(d.block[:0], packetBlock)
	for _, field := range [...]uint32{0, uint32(stamp >> 32), uint32(stamp), size, size} {
		b = little.AppendUint32(b, field)
	}
	b = pad(append(d.appendHeaders(b, len(payload)), payload...))
	if len(comments) > maxComments {
		comments = append(comments[:maxComments:maxComments], "further comments are left out")
	}
	for _, comment := range comments {
		b = appendOption(b, optionComment, strings.ToValidUTF8(comment[:min(len(comment), maxCommentSize)], ""))
	}
	if len(comments) > 0 {
		b = endOptions(b)
	}
	d.block = finishBlock(b)
	_, err := d.out.Write(d.block)
	return err
}

// EmptySize is the size of a file without a datagram.
func EmptySize() int64 {
	var empty bytes.Buffer
	_ = NewDatagrams(&empty).Start() // a buffer takes all
	return int64(empty.Len())
}

func representable(at time.Time) bool {
	return at.Unix() >= 0 && at.Unix() < math.MaxInt64/int64(time.Second)
}

// appendHeaders appends Ethernet, IPv4 and UDP. Each packet has its own IP id,
// or a repeated command could be taken for one packet captured twice.
func (d *Datagrams) appendHeaders(b []byte, payloadSize int) []byte {
	d.id++
	b = append(b, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x08, 0x00)
	ip := [ipHeaderSize]byte{0: 0x45, 6: 0x40, 8: 64, 9: 17, 12: 127, 15: d.host, 16: 127, 19: 1}
	big.PutUint16(ip[2:], uint16(ipHeaderSize+udpHeaderSize+payloadSize))
	big.PutUint16(ip[4:], d.id)
	var sum uint32
	for i := 0; i < len(ip); i += 2 {
		sum += uint32(big.Uint16(ip[i:]))
	}
	sum = sum>>16 + sum&math.MaxUint16
	big.PutUint16(ip[10:], ^uint16(sum+sum>>16))
	b = append(b, ip[:]...)
	for _, field := range [...]uint16{d.port, gsmtap.Port, uint16(udpHeaderSize + payloadSize), 0} {
		b = big.AppendUint16(b, field)
	}
	return b
}

func startBlock(b []byte, kind uint32) []byte { return little.AppendUint64(b, uint64(kind)) }

func finishBlock(b []byte) []byte {
	size := uint32(len(b) + 4)
	little.PutUint32(b[4:], size)
	return little.AppendUint32(b, size)
}

func appendOption(b []byte, code uint16, value string) []byte {
	return pad(append(little.AppendUint16(little.AppendUint16(b, code), uint16(len(value))), value...))
}

func endOptions(b []byte) []byte { return appendOption(b, 0, "") }

func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }
