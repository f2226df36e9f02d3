package capture

import (
	"encoding/binary"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// linkType is a LINKTYPE_ number of libpcap.
type linkType uint16

const (
	linkNull      linkType = 0
	linkEthernet  linkType = 1
	linkRawBSD    linkType = 12
	linkRawOpen   linkType = 14
	linkRaw       linkType = 101
	linkLoop      linkType = 108
	linkLinuxSLL  linkType = 113
	linkIPv4      linkType = 228
	linkIPv6      linkType = 229
	linkLinuxSLL2 linkType = 276
)

const (
	loopbackHeaderSize = 4
	ethernetHeaderSize = 14
	sllHeaderSize      = 16
	sll2HeaderSize     = 20
	vlanTagSize        = 4
	ipv4HeaderSize     = 20
	ipv6HeaderSize     = 40
	ipv6ExtensionUnit  = 8
	udpHeaderSize      = 8

	ethernetTypeOldQinQ layers.EthernetType = 0x9100
)

// datagram is the UDP datagram in a packet.
type datagram struct {
	source, destination uint16
	payload             []byte
	// cut: the packet holds less than the UDP header announces.
	cut bool
	// fragment: that is because the rest is in further IP fragments.
	fragment bool
	// hosts is the source and the destination address.
	hosts []byte
	// tap tells apart the places where one capturing interface saw traffic.
	tap uint32
	// id is the IPv4 identification, and addressed runs from the IP addresses to
	// the end. Both are the same in each copy of a datagram.
	id        uint16
	addressed []byte
}

// udpFinder finds UDP datagrams in packets. It does not look inside ICMP, where
// a port-unreachable message quotes a whole datagram again.
type udpFinder struct {
	vlan layers.Dot1Q
	ipv4 layers.IPv4
	udp  layers.UDP
	datagram
	// unknownLink is the last link type that could not be read, or 0.
	unknownLink linkType
}

// find reports whether p holds a UDP datagram, and sets f.datagram to it.
func (f *udpFinder) find(p *packet) bool {
	ip := f.stripLink(p.link, p.data)
	if len(ip) < ipv4HeaderSize {
		return false
	}
	var segment []byte
	switch ip[0] >> 4 {
	case 4:
		segment = f.stripIPv4(ip)
	case 6:
		segment = f.stripIPv6(ip)
	}
	if len(segment) < udpHeaderSize || f.udp.DecodeFromBytes(segment, gopacket.NilDecodeFeedback) != nil {
		return false
	}
	f.source, f.destination = uint16(f.udp.SrcPort), uint16(f.udp.DstPort)
	f.payload, f.cut = f.udp.Payload, int(f.udp.Length) > len(segment)
	return true
}

// stripLink returns the IP packet in data, or nil. These fixed-size headers are
// read here: gopacket lacks SLL2, can panic on SLL and is slow on Ethernet.
func (f *udpFinder) stripLink(link linkType, data []byte) []byte {
	f.tap = 0
	switch link {
	case linkEthernet:
		if len(data) >= ethernetHeaderSize {
			return f.stripVLANs(layers.EthernetType(binary.BigEndian.Uint16(data[12:])), data[ethernetHeaderSize:])
		}
	case linkLinuxSLL:
		if len(data) >= sllHeaderSize {
			f.tap = uint32(binary.BigEndian.Uint16(data)) // the packet type
			return f.stripVLANs(layers.EthernetType(binary.BigEndian.Uint16(data[14:])), data[sllHeaderSize:])
		}
	case linkLinuxSLL2:
		if len(data) >= sll2HeaderSize {
			f.tap = binary.BigEndian.Uint32(data[4:])<<8 | uint32(data[10]) // interface and packet type
			return f.stripVLANs(layers.EthernetType(binary.BigEndian.Uint16(data)), data[sll2HeaderSize:])
		}
	case linkNull, linkLoop:
		return data[min(loopbackHeaderSize, len(data)):]
	case linkRaw, linkRawBSD, linkRawOpen, linkIPv4, linkIPv6:
		return data
	default:
		f.unknownLink = link
	}
	return nil
}

func (f *udpFinder) stripVLANs(next layers.EthernetType, data []byte) []byte {
	for next != layers.EthernetTypeIPv4 && next != layers.EthernetTypeIPv6 {
		tagged := next == layers.EthernetTypeDot1Q || next == layers.EthernetTypeQinQ || next == ethernetTypeOldQinQ
		if !tagged || len(data) < vlanTagSize || f.vlan.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
			return nil
		}
		next, data = f.vlan.Type, f.vlan.Payload
	}
	return data
}

// stripIPv4 returns the UDP segment in an IPv4 packet or in its first fragment.
func (f *udpFinder) stripIPv4(ip []byte) []byte {
	if f.ipv4.DecodeFromBytes(ip, gopacket.NilDecodeFeedback) != nil ||
		f.ipv4.Protocol != layers.IPProtocolUDP || f.ipv4.FragOffset != 0 {
		return nil
	}
	f.id, f.addressed = f.ipv4.Id, ip[12:len(f.ipv4.Contents)+len(f.ipv4.Payload)]
	f.hosts, f.fragment = ip[12:ipv4HeaderSize], f.ipv4.Flags&layers.IPv4MoreFragments != 0
	return f.ipv4.Payload
}

// stripIPv6 does the same for IPv6, whose extension headers gopacket cannot
// pass without allocating.
func (f *udpFinder) stripIPv6(ip []byte) []byte {
	if len(ip) < ipv6HeaderSize {
		return nil
	}
	ip = ip[:min(len(ip), ipv6HeaderSize+int(binary.BigEndian.Uint16(ip[4:])))]
	f.id, f.addressed, f.hosts, f.fragment = 0, ip[8:], ip[8:ipv6HeaderSize], false
	next, rest := layers.IPProtocol(ip[6]), ip[ipv6HeaderSize:]
	for len(rest) >= ipv6ExtensionUnit {
		size := ipv6ExtensionUnit
		switch next {
		case layers.IPProtocolUDP:
			return rest
		case layers.IPProtocolIPv6HopByHop, layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination:
			size += int(rest[1]) * ipv6ExtensionUnit
		case layers.IPProtocolIPv6Fragment:
			f.fragment = true
			if offset := binary.BigEndian.Uint16(rest[2:]) >> 3; offset != 0 {
				return nil
			}
		default:
			return nil
		}
		next, rest = layers.IPProtocol(rest[0]), rest[min(size, len(rest)):]
	}
	return nil
}
