package toolkit

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// Channel identifies a data channel, from 1 to 7. It is 0 where none is named.
type Channel uint8

// Channels is the size of an array that a Channel indexes.
const Channels = 8

// ChannelStatus is the state of a data channel (TS 102 223 clause 8.56).
type ChannelStatus [2]byte

// Channel returns whose state it is.
func (s ChannelStatus) Channel() Channel { return Channel(s[0] % Channels) }

// Dropped reports a link that the network or the user has ended.
func (s ChannelStatus) Dropped() bool { return s[1] == 0x05 }

func (s ChannelStatus) String() string {
	state := [4]string{"link down", "listening", "link up", "reserved state"}[s[0]>>6]
	switch {
	case s.Dropped():
		state = "link dropped"
	case s.Channel() == 0:
		return "no channel"
	}
	return fmt.Sprintf("channel %d %s", s.Channel(), state)
}

// ChannelStatus returns the first channel status.
func (o Objects) ChannelStatus() (ChannelStatus, bool) {
	if value := o.find(channelStatusTag); len(value) == len(ChannelStatus{}) {
		return ChannelStatus(value), true
	}
	return ChannelStatus{}, false
}

// channel returns the channel that a command is addressed to, or that a status names.
func (o Objects) channel() Channel {
	if devices := o.find(devicesTag); len(devices) == 2 && devices[1]&^(Channels-1) == noChannel {
		return Channel(devices[1] - noChannel)
	}
	status, _ := o.ChannelStatus()
	return status.Channel()
}

// ChannelData returns what SEND DATA sends, or what the response to RECEIVE DATA brings.
func (o Objects) ChannelData() []byte { return o.find(channelDataTag) }

// BufferSize returns the size that OPEN CHANNEL asks for or gets, or 0.
func (o Objects) BufferSize() int { return tlv.Uint(o.find(bufferSizeTag)) }

// Destination says where an OPEN CHANNEL leads, such as "TCP 192.0.2.1:443, APN m2m.example".
func (o Objects) Destination() string {
	var level []byte
	var peer netip.Addr
	for name, value := range o.all() {
		if name == transportTag && len(value) == 3 {
			level = value
		} else if name == otherAddressTag && level != nil { // one before it is the local address
			peer = readAddress(value)
		}
	}
	var place, network string
	if peer.IsValid() {
		place = fmt.Sprintf("%s %s", protocol(level[0]), netip.AddrPortFrom(peer, uint16(tlv.Uint(level[1:]))))
	} else if level != nil {
		place = transport(level)
	}
	if name := o.find(accessNameTag); len(name) > 0 {
		network = "APN " + accessName(name)
	} else if kind, ok := o.first(bearerTag); ok {
		network = bearerType(kind)
	}
	return phrase(place, network)
}

var (
	protocol = oneOf("protocol", map[byte]string{
		1: "UDP", 2: "TCP", 3: "TCP server", 4: "local UDP", 5: "local TCP", 6: "direct channel",
	})
	bearerType = oneOf("bearer", map[byte]string{
		0x01: "circuit-switched bearer", 0x02: "packet bearer", 0x03: "default bearer", 0x04: "local link", 0x05: "Bluetooth",
		0x06: "IrDA", 0x07: "RS232", 0x08: "cdma2000 packet bearer", 0x09: "UTRAN packet bearer", 0x0A: "WLAN",
		0x0B: "E-UTRAN packet bearer", 0x0C: "NG-RAN bearer", 0x10: "USB",
	})
	packetType = oneOf("packet type", map[byte]string{0x02: "IP", 0x07: "non-IP"})
)

func transport(value []byte) string {
	return fmt.Sprintf("%s port %d", protocol(value[0]), tlv.Uint(value[1:]))
}

// bearer reads TS 102 223 clause 8.52, and the classes of a packet bearer from TS 31.111.
func bearer(value []byte) string {
	const packet, packetSize = 0x02, 7
	if value[0] == packet && len(value) == packetSize {
		return fmt.Sprintf("%s, %s, precedence %d, delay %d, reliability %d, peak %d, mean %d",
			bearerType(packet), packetType(value[6]), value[1], value[2], value[3], value[4], value[5])
	}
	if len(value) > 1 {
		return fmt.Sprintf("%s, parameters %X", bearerType(value[0]), value[1:])
	}
	return bearerType(value[0])
}

func readAddress(value []byte) netip.Addr {
	const ipv4, ipv6 = 0x21, 0x57
	if len(value) == 0 {
		return netip.Addr{}
	}
	if address, _ := netip.AddrFromSlice(value[1:]); value[0] == ipv4 && address.Is4() || value[0] == ipv6 && address.Is6() {
		return address
	}
	return netip.Addr{}
}

func ipAddress(value []byte) string {
	if address := readAddress(value); address.IsValid() {
		return address.String()
	}
	return ""
}

// accessName reads the labels of TS 23.003 clause 9.1. Some cards send plain text instead.
func accessName(value []byte) string {
	var labels []string
	for rest := value; len(rest) > 0; rest = rest[1+int(rest[0]):] {
		if rest[0] == 0 || int(rest[0]) >= len(rest) {
			return ascii(value) + " (not coded as labels)"
		}
		labels = append(labels, string(rest[1:1+int(rest[0])]))
	}
	return strings.ToValidUTF8(strings.Join(labels, "."), "\uFFFD")
}

func dataLength(value []byte) string {
	if value[0] == 0xFF {
		return "255 bytes or more"
	}
	return byteCount(value)
}

// TLSRecord is channel data that begins with a record of TLS (RFC 5246 section 6.2).
type TLSRecord []byte

const (
	tlsAlert      = 0x15
	tlsHeaderSize = 5
	tlsFatal      = 2
)

var (
	tlsContents = map[byte]string{0x14: "change of cipher", tlsAlert: "alert", 0x16: "handshake", 0x17: "application data"}
	tlsAlerts   = map[byte]string{
		0: "close notify", 10: "unexpected message", 20: "bad record MAC", 40: "handshake failure", 42: "bad certificate",
		47: "illegal parameter", 48: "unknown CA", 50: "decode error", 51: "decrypt error", 70: "protocol version",
		71: "insufficient security", 80: "internal error", 112: "unrecognised name", 115: "unknown PSK identity",
	}
)

func (r TLSRecord) valid() bool {
	const major, lastMinor, firstContent, lastContent = 3, 4, 0x14, 0x17
	return len(r) >= tlsHeaderSize && r[0] >= firstContent && r[0] <= lastContent && r[1] == major && r[2] <= lastMinor
}

// FatalAlert names an alert with which a handshake fails, which is sent in the clear, or returns "".
func (r TLSRecord) FatalAlert() string {
	if r.valid() && r[0] == tlsAlert && tlv.Uint(r[3:tlsHeaderSize]) == 2 && len(r) >= tlsHeaderSize+2 && r[tlsHeaderSize] == tlsFatal {
		return outline.Named(tlsAlerts, r[tlsHeaderSize+1], "alert")
	}
	return ""
}

// endsSession reports an alert among the records that is not known to be fatal: how a peer says goodbye.
func (r TLSRecord) endsSession() bool {
	for ; r.valid(); r = r[min(len(r), tlsHeaderSize+tlv.Uint(r[3:tlsHeaderSize])):] {
		if r[0] == tlsAlert {
			return r.FatalAlert() == ""
		}
	}
	return false
}

// secrets leaves the headers of the records, and an alert in the clear.
func (r TLSRecord) secrets() (parts [][]byte) {
	for r.valid() {
		end := min(len(r), tlsHeaderSize+tlv.Uint(r[3:tlsHeaderSize]))
		if r[0] != tlsAlert || end > tlsHeaderSize+2 {
			parts = append(parts, r[tlsHeaderSize:end])
		}
		r = r[end:]
	}
	return append(parts, r)
}

func channelData(value []byte) string {
	size, record := plural.Count(len(value), "byte"), TLSRecord(value)
	if alert := record.FatalAlert(); alert != "" {
		return size + ", TLS alert: " + alert
	}
	if record.valid() {
		return size + ", TLS " + tlsContents[record[0]]
	}
	return size
}
