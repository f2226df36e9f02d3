package capture

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"math"
	"slices"
)

const (
	maxSenders = 64
	// maxRestarts is how often a host may change its port before that is taken
	// to mean nothing, as with a script that opens a socket for each datagram.
	maxRestarts = 16

	snifferRestarted = "the sniffer was started again here, and traffic in between is missing"
	sniffersConfused = "the packets just before this one came from a second sniffer, which now gets a slot of its own"
)

// sender is one sniffer, or one of its slots.
type sender struct {
	hosts       []byte // source and destination address
	destination uint16
	subSlot     uint8

	port    uint16
	former  []uint16 // its ports before each restart
	packets int      // from port
	slot    uint8
}

func (s *sender) sharesHost(d *datagram, subSlot uint8) bool {
	return s.subSlot == subSlot && s.destination == d.destination && bytes.Equal(s.hosts, d.hosts)
}

// senders gives each sniffer in a capture a slot. The first keeps the number in
// its GSMTAP header, which as a rule is 0.
//
// A new port on a known host is a second sniffer if the old port is heard again,
// and otherwise a restart.
type senders struct {
	input *bufio.Reader
	known []*sender
}

// slotOf also returns a problem, if traffic of that slot is missing before the datagram.
func (s *senders) slotOf(d *datagram, subSlot uint8, startsSession bool) (slot uint8, problem string) {
	for _, known := range s.known {
		if (known.port == d.source || len(known.former) == maxRestarts) && known.sharesHost(d, subSlot) {
			known.packets++
			return known.slot, ""
		}
	}
	for _, known := range s.known {
		if i := slices.Index(known.former, d.source); i >= 0 && known.sharesHost(d, subSlot) {
			s.add(d, subSlot).port = known.port
			known.port, known.former = d.source, known.former[:i]
			return known.slot, sniffersConfused
		}
	}
	for _, known := range s.known {
		if known.sharesHost(d, subSlot) && !s.isHeardAgain(known) {
			if known.packets > 1 && !startsSession {
				problem = snifferRestarted
			}
			known.former, known.port, known.packets = append(known.former, known.port), d.source, 1
			return known.slot, problem
		}
	}
	return s.add(d, subSlot).slot, ""
}

func (s *senders) add(d *datagram, subSlot uint8) *sender {
	added := &sender{
		hosts: slices.Clone(d.hosts), destination: d.destination, subSlot: subSlot, port: d.source, packets: 1, slot: subSlot,
	}
	if len(s.known) > 0 {
		first := s.known[0]
		taken := slices.ContainsFunc(s.known, func(other *sender) bool { return other.slot == subSlot })
		if taken || !bytes.Equal(first.hosts, d.hosts) {
			added.slot = s.freeSlot()
		}
	}
	if len(s.known) < maxSenders {
		s.known = append(s.known, added)
	}
	return added
}

// freeSlot starts at 2, since slot 0 counts as the first.
func (s *senders) freeSlot() uint8 {
	highest := uint8(1)
	for _, known := range s.known {
		highest = max(highest, known.slot)
	}
	return min(highest, math.MaxUint8-1) + 1
}

// isHeardAgain looks for the sender's addresses and ports, which stand side by
// side in a packet, in the input that has arrived. It must not wait for more.
func (s *senders) isHeardAgain(known *sender) bool {
	ahead, _ := s.input.Peek(s.input.Buffered())
	route := binary.BigEndian.AppendUint16(slices.Clone(known.hosts), known.port)
	return bytes.Contains(ahead, binary.BigEndian.AppendUint16(route, known.destination))
}
