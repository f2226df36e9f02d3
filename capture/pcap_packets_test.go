package capture

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"time"
)

// Builders of packets and capture files, written from the formats' definitions.

var firstPacketTime = time.Date(2024, 5, 6, 7, 8, 9, 0, time.UTC)

func octets(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func be16(n int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }

func gsmtapV2(subType, slot byte, payload string) []byte {
	return slices.Concat(octets("020404 000000 0000 00000000"), []byte{subType, 0, slot, 0}, octets(payload))
}

func inUDP(port int, payload []byte) []byte {
	return slices.Concat(be16(50000), be16(port), be16(8+len(payload)), be16(0), payload)
}

func inIPv4(id int, protocol byte, payload []byte) []byte {
	return slices.Concat(octets("4500"), be16(20+len(payload)), be16(id), []byte{0x40, 0, 64, protocol},
		octets("0000 7F000001 7F000001"), payload)
}

func inIPv6(next byte, payload []byte) []byte {
	return slices.Concat(octets("60000000"), be16(len(payload)), []byte{next, 64}, make([]byte, 32), payload)
}

func inEthernet(types string, payload []byte) []byte {
	return slices.Concat(make([]byte, 12), octets(types), payload)
}

// overIP wraps a GSMTAP datagram for link type 228.
func overIP(id int, message []byte) []byte { return inIPv4(id, 17, inUDP(4729, message)) }

// pcapOf stamps the packets a second apart.
func pcapOf(link linkType, packets ...[]byte) []byte {
	le := binary.LittleEndian
	file := le.AppendUint32(octets("D4C3B2A1 02000400 00000000 00000000 00000400"), uint32(link))
	for i, data := range packets {
		file = le.AppendUint64(file, uint64(firstPacketTime.Unix())+uint64(i))
		file = append(le.AppendUint32(le.AppendUint32(file, uint32(len(data))), uint32(len(data))), data...)
	}
	return file
}

func pcapOfMessages(messages ...[]byte) []byte {
	var packets [][]byte
	for i, message := range messages {
		packets = append(packets, overIP(i, message))
	}
	return pcapOf(linkIPv4, packets...)
}

// ngBlocks makes pcapng blocks in one byte order.
type ngBlocks struct{ binary.AppendByteOrder }

var ngLittle, ngBig = ngBlocks{binary.LittleEndian}, ngBlocks{binary.BigEndian}

func padded(data []byte) []byte { return append(slices.Clone(data), make([]byte, -len(data)&3)...) }

func (b ngBlocks) words(values ...uint32) (data []byte) {
	for _, value := range values {
		data = b.AppendUint32(data, value)
	}
	return data
}

func (b ngBlocks) halves(first, second uint16) []byte {
	return b.AppendUint16(b.AppendUint16(nil, first), second)
}

func (b ngBlocks) block(kind blockType, parts ...[]byte) []byte {
	body := padded(slices.Concat(parts...))
	size := uint32(len(body) + 12)
	return slices.Concat(b.words(uint32(kind), size), body, b.words(size))
}

func (b ngBlocks) option(code uint16, value ...byte) []byte {
	return append(b.halves(code, uint16(len(value))), padded(value)...)
}

func (b ngBlocks) section(major, minor uint16) []byte {
	return b.block(0x0A0D0D0A, b.words(0x1A2B3C4D), b.halves(major, minor), b.words(0xFFFFFFFF, 0xFFFFFFFF))
}

func (b ngBlocks) device(link linkType, snapLength uint32, options ...[]byte) []byte {
	return b.block(1, b.halves(uint16(link), 0), b.words(snapLength), slices.Concat(options...))
}

func (b ngBlocks) packet(device uint32, stamp uint64, data []byte) []byte {
	return b.block(6, b.words(device, uint32(stamp>>32), uint32(stamp), uint32(len(data)), uint32(len(data))), data)
}
