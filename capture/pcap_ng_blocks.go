package capture

import (
	"bufio"
	"math/bits"
)

// Limits on a pcapng file.
const (
	// maxBlockSize is the largest block, as in Wireshark for ordinary link types.
	maxBlockSize = 16 << 20
	// maxReadBlockSize is the largest block that is looked into. A larger packet
	// is no UDP datagram, and is passed over.
	maxReadBlockSize = headSize
	// maxDevices is the most interfaces in one section.
	maxDevices = 4096
)

type blockType uint32

const (
	sectionBlock        blockType = 0x0A0D0D0A
	interfaceBlock      blockType = 1
	obsoletePacketBlock blockType = 2
	simplePacketBlock   blockType = 3
	enhancedPacketBlock blockType = 6
	journalBlock        blockType = 9
	customBlock         blockType = 0x00000BAD
	customBlockNoCopy   blockType = 0x40000BAD
)

const (
	sectionMagic = 0x1A2B3C4D

	// Sizes of blocks without data and options.
	minBlockSize     = 12
	minSectionSize   = 28
	minInterfaceSize = 20
	minSimpleSize    = 16
	minPacketSize    = 32

	optionEnd        = 0
	optionResolution = 9
	optionOffset     = 14

	microseconds     = 6
	nanoseconds      = 9
	finestDecimal    = 19   // 10^19 still fits 64 bits
	binaryResolution = 0x80 // flag: a power of 2 instead of 10
)

// numbered reports whether Wireshark gives a block a frame number.
func (t blockType) numbered() bool {
	return t.holdsPacket() || t == journalBlock || t == customBlock || t == customBlockNoCopy
}

func (t blockType) holdsPacket() bool {
	return t == enhancedPacketBlock || t == simplePacketBlock || t == obsoletePacketBlock
}

// device is an interface of the current section.
type device struct {
	link       linkType // gopacket keeps only 8 of its 16 bits
	snapLength uint32
	// rescale: timestamps count 2^-exponent seconds, which gopacket rounds badly.
	rescale  bool
	exponent uint8
}

// blockGuard stands between a pcapng file and gopacket, which trusts every
// length, panics on some options and takes a cut for a clean end. The guard
// hands on only whole, checked blocks, and never more than one at a time, so
// that its state is that of the packet just read.
type blockGuard struct {
	input   *bufio.Reader
	order   byteOrder
	devices []device
	records Position
	checked []byte // what is left of the block being handed on
	rebuilt []byte
}

func sectionByteOrder(head []byte) (order byteOrder, isSection bool) {
	if len(head) < minBlockSize || blockType(littleEndian.uint32(head)) != sectionBlock {
		return order, false
	}
	order = bigEndian.uint32(head[8:]) == sectionMagic
	return order, order.uint32(head[8:]) == sectionMagic
}

func (g *blockGuard) Read(p []byte) (int, error) {
	for len(g.checked) == 0 {
		if err := g.nextBlock(); err != nil {
			return 0, err
		}
	}
	n := copy(p, g.checked)
	g.checked = g.checked[n:]
	return n, nil
}

func (g *blockGuard) nextBlock() error {
	head, err := g.input.Peek(minBlockSize)
	if len(head) == 0 {
		return err
	}
	if err != nil {
		return cutIfEnded(err)
	}
	kind := blockType(g.order.uint32(head))
	if kind == sectionBlock {
		var ok bool
		if g.order, ok = sectionByteOrder(head); !ok {
			return damagedCapture("a section header states no byte order")
		}
	}
	block, err := g.takeBlock(g.order.uint32(head[4:]))
	switch {
	case err != nil:
	case kind == sectionBlock:
		err = g.checkSection(block)
	case kind == interfaceBlock:
		err = g.checkInterface(block)
	case kind.holdsPacket() && block != nil:
		err = g.checkPacket(kind, block)
	}
	if err == nil && kind.numbered() {
		g.records++
	}
	return err
}

// takeBlock consumes a block and returns it, or nil if it is too large to look into.
func (g *blockGuard) takeBlock(size uint32) ([]byte, error) {
	switch {
	case size < minBlockSize || size%4 != 0:
		return nil, damagedCapture("a block claims the impossible length %d", size)
	case size > maxBlockSize:
		return nil, damagedCapture("a block claims %d bytes, and the limit is %d", size, maxBlockSize)
	case size > maxReadBlockSize:
		_, err := g.input.Discard(int(size))
		return nil, cutIfEnded(err)
	}
	block, err := g.input.Peek(int(size))
	if err != nil {
		return nil, cutIfEnded(err)
	}
	if g.order.uint32(block[size-4:]) != size {
		return nil, damagedCapture("the two lengths of a block differ")
	}
	_, err = g.input.Discard(len(block))
	return block, err
}

// checkSection hands on a section header without options, as version 1.0:
// gopacket refuses the 1.2 that some writers state for the same format.
func (g *blockGuard) checkSection(block []byte) error {
	if len(block) < minSectionSize {
		return damagedCapture("a section header is too short, or longer than %d bytes", maxReadBlockSize)
	}
	if major := g.order.uint16(block[12:]); major != 1 {
		return damagedCapture("a section is in the unknown pcapng version %d", major)
	}
	g.devices = g.devices[:0]
	g.rebuilt = append(g.rebuilt[:0], block[:24]...)
	clear(g.rebuilt[14:16])
	g.handOn(g.rebuilt)
	return nil
}

// checkInterface hands on an interface with a harmless snap length and only
// the options that bear on time.
func (g *blockGuard) checkInterface(block []byte) error {
	if len(block) < minInterfaceSize {
		return damagedCapture("an interface block is too short, or longer than %d bytes", maxReadBlockSize)
	}
	if len(g.devices) == maxDevices {
		return damagedCapture("a section has more than %d interfaces", maxDevices)
	}
	d := device{link: linkType(g.order.uint16(block[8:])), snapLength: g.order.uint32(block[12:])}
	if d.snapLength == 0 || d.snapLength > maxPacketSize {
		d.snapLength = maxPacketSize
	}
	options := block[16 : len(block)-4]
	resolution := byte(microseconds)
	if value := g.option(options, optionResolution); len(value) == 1 {
		resolution = value[0]
	}
	d.exponent = resolution &^ binaryResolution
	d.rescale = resolution&binaryResolution != 0 || resolution == 0
	if d.exponent >= 64 || !d.rescale && d.exponent > finestDecimal {
		return damagedCapture("an interface states an impossible timestamp resolution")
	}
	if d.rescale {
		resolution = nanoseconds
	}
	g.devices = append(g.devices, d)

	out := g.order.appender()
	body := out.AppendUint32(append(g.rebuilt[:0], block[:12]...), d.snapLength)
	body = append(out.AppendUint16(out.AppendUint16(body, optionResolution), 1), resolution, 0, 0, 0)
	if value := g.option(options, optionOffset); len(value) == 8 {
		body = append(out.AppendUint16(out.AppendUint16(body, optionOffset), 8), value...)
	}
	g.handOn(body)
	return nil
}

// option returns the value of the first option with a code, or nil.
func (g *blockGuard) option(options []byte, code uint16) []byte {
	for len(options) >= 4 {
		found, size := g.order.uint16(options), int(g.order.uint16(options[2:]))
		if found == optionEnd || 4+size > len(options) {
			break
		}
		if found == code {
			return options[4 : 4+size]
		}
		options = options[4+(size+3)&^3:]
	}
	return nil
}

// handOn completes a rebuilt block with its two lengths.
func (g *blockGuard) handOn(body []byte) {
	g.rebuilt = g.order.appender().AppendUint32(body, uint32(len(body)+4))
	copy(g.rebuilt[4:8], g.rebuilt[len(body):])
	g.checked = g.rebuilt
}

func (g *blockGuard) checkPacket(kind blockType, block []byte) error {
	overhead := minPacketSize
	if kind == simplePacketBlock {
		overhead = minSimpleSize
	}
	if len(block) < overhead {
		return damagedCapture("a packet block is too short")
	}
	var index uint32
	switch kind {
	case enhancedPacketBlock:
		index = g.order.uint32(block[8:])
	case obsoletePacketBlock:
		index = uint32(g.order.uint16(block[8:]))
	}
	if index >= uint32(len(g.devices)) {
		return damagedCapture("a packet is from interface %d, which is not described", index)
	}
	var size uint32
	if d := &g.devices[index]; kind == simplePacketBlock {
		size = min(g.order.uint32(block[8:]), d.snapLength)
	} else {
		size = g.order.uint32(block[20:])
		if d.rescale {
			g.rescale(block[12:20], d.exponent)
		}
	}
	if size > uint32(len(block)-overhead) {
		return damagedCapture("a packet claims %d bytes in a block of %d", size, len(block))
	}
	g.checked = block
	return nil
}

// rescale turns a timestamp in 2^-exponent seconds into nanoseconds, in place.
func (g *blockGuard) rescale(stamp []byte, exponent uint8) {
	high, low := bits.Mul64(uint64(g.order.uint32(stamp))<<32|uint64(g.order.uint32(stamp[4:])), 1e9)
	scaled := high<<(64-exponent) | low>>exponent
	out := g.order.appender()
	out.AppendUint32(out.AppendUint32(stamp[:0], uint32(scaled>>32)), uint32(scaled))
}
