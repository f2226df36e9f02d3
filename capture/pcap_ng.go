package capture

import (
	"bufio"
	"errors"
	"fmt"

	"github.com/google/gopacket/pcapgo"
)

const pcapngFormat Format = "pcapng"

func detectPcapng(head *sample) confidence {
	// The block type alone is LF CR CR LF, with which a text can start too.
	if _, ok := sectionByteOrder(head.bytes); ok {
		return certain
	}
	return notMine
}

// pcapngReader has gopacket read the blocks that a blockGuard lets through.
type pcapngReader struct {
	guard   *blockGuard
	packets *pcapgo.NgReader
}

func openPcapng(input *bufio.Reader) (Source, error) {
	head, _ := input.Peek(minBlockSize)
	if _, ok := sectionByteOrder(head); !ok {
		return nil, errors.New("not a pcapng file: it does not start with a section header")
	}
	guard := &blockGuard{input: input}
	// Without this option, packets of a second link type are dropped silently.
	packets, err := pcapgo.NewNgReader(guard, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	if errors.Is(err, errCutShort) {
		return nil, errors.New("the pcapng file is cut short in its header")
	}
	if err != nil {
		return nil, fmt.Errorf("unreadable pcapng header: %w", err)
	}
	return newPacketSource(pcapngFormat, input, &pcapngReader{guard: guard, packets: packets}), nil
}

func (r *pcapngReader) read(p *packet) error {
	data, info, err := r.packets.ZeroCopyReadPacketData()
	p.number = r.guard.records
	if err != nil {
		p.number++
		return err
	}
	p.data, p.time = data, info.Timestamp
	p.device, p.link = uint32(info.InterfaceIndex), r.guard.devices[info.InterfaceIndex].link
	return nil
}
