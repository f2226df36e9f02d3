// Package sms reads the short messages that a card receives and sends: SMS-DELIVER
// and SMS-SUBMIT of TS 23.040.
package sms

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/payload/simtext"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// Packet is the kind of secured packet that a message's header announces (TS 23.048 clause 6).
type Packet byte

// The kinds of packet, by their header elements.
const (
	NoPacket       Packet = 0
	CommandPacket  Packet = 0x70
	ResponsePacket Packet = 0x71
)

// Part places a message in a concatenated one. A message that stands alone is part 1 of 1.
type Part struct{ Reference, Total, Number int }

// Message is a TPDU. It points into the bytes that were read.
type Message struct {
	// Submitted tells an SMS-SUBMIT from an SMS-DELIVER.
	Submitted bool
	Part      Part
	Packet    Packet
	// Data is the user data after the header, or as much of it as is there.
	Data []byte

	address, time    []byte
	protocol, scheme byte
	length           int // of the user data, in septets or bytes
	headerSize       int
}

// The first byte of a TPDU (TS 23.040 clause 9.2.2).
const (
	typeMask      = 0x03
	submitType    = 0x01
	validityShift = 3
	hasHeader     = 0x40
)

// TimeSize is the size of a time stamp.
const TimeSize = 7

// validitySizes are the sizes of the validity period, by its format.
var validitySizes = [4]int{0, TimeSize, 1, TimeSize}

// Read reads a TPDU without allocating.
func Read(tpdu []byte) (m Message, ok bool) {
	if len(tpdu) < 3 || tpdu[0]&typeMask > submitType {
		return Message{}, false
	}
	m = Message{Submitted: tpdu[0]&typeMask == submitType, Part: Part{Total: 1, Number: 1}}
	rest, timeSize := tpdu[1:], TimeSize
	if m.Submitted {
		rest, timeSize = rest[1:], validitySizes[tpdu[0]>>validityShift&3]
	}
	addressSize := 2 + (int(rest[0])+1)/2
	if len(rest) < addressSize+2+timeSize+1 {
		return Message{}, false
	}
	m.address, rest = rest[:addressSize], rest[addressSize:]
	m.protocol, m.scheme, m.time = rest[0], rest[1], rest[2:2+timeSize]
	m.length, m.Data = int(rest[2+timeSize]), rest[2+timeSize+1:]
	if alphabetOf(m.scheme) != septets {
		m.Data = m.Data[:min(len(m.Data), m.length)]
	}
	if tpdu[0]&hasHeader == 0 {
		return m, true
	}
	if len(m.Data) == 0 || int(m.Data[0]) >= len(m.Data) {
		return Message{}, false
	}
	m.headerSize = 1 + int(m.Data[0])
	m.readHeader(m.Data[1:m.headerSize])
	m.Data = m.Data[m.headerSize:]
	return m, true
}

// readHeader follows TS 23.040 clause 9.2.3.24.
func (m *Message) readHeader(header []byte) {
	const shortReference, longReference = 0x00, 0x08
	for len(header) >= 2 && int(header[1]) <= len(header)-2 {
		element, value := header[0], header[2:2+int(header[1])]
		header = header[2+len(value):]
		switch size := len(value); {
		case element == shortReference && size == 3, element == longReference && size == 4:
			part := Part{tlv.Uint(value[:size-2]), int(value[size-2]), int(value[size-1])}
			if part.Number >= 1 && part.Number <= part.Total {
				m.Part = part
			}
		case Packet(element) == CommandPacket, Packet(element) == ResponsePacket:
			m.Packet = Packet(element)
		}
	}
}

// Peer returns the number or name of the sender, or of the recipient of a submitted message.
func (m Message) Peer() string {
	const numberType, alphanumeric = 0x70, 0x50
	nibbles, digits := int(m.address[0]), m.address[2:]
	if m.address[1]&numberType == alphanumeric {
		return simtext.Packed(digits, 8*len(digits)-4*nibbles)
	}
	return Number(m.address[1:])
}

// Number reads a type of number and the digits after it.
func Number(address []byte) string {
	const numberType, international = 0x70, 0x10
	if len(address) == 0 {
		return ""
	}
	digits := bcd.Dialling.Digits(address[1:])
	if address[0]&numberType == international {
		return "+" + digits
	}
	return digits
}

// Time reads a time stamp (TS 23.040 clause 9.2.3.11) of TimeSize bytes.
func Time(stamp []byte) string {
	const unknownZone, westward = 0xFF, 0x08
	d, zone := bcd.Hex.Nibbles(stamp), stamp[TimeSize-1]
	text := fmt.Sprintf("20%s-%s-%s %s:%s:%s", d[:2], d[2:4], d[4:6], d[6:8], d[8:10], d[10:12])
	if zone == unknownZone {
		return text
	}
	sign, quarters := '+', int(zone&0x07)*10+int(zone>>4)
	if zone&westward != 0 {
		sign = '-'
	}
	return fmt.Sprintf("%s %c%02d:%02d", text, sign, quarters/4, quarters%4*15)
}

type alphabet uint8

const (
	septets alphabet = iota
	octets
	ucs2
)

// alphabetOf reads a data coding scheme (TS 23.038 clause 4).
func alphabetOf(scheme byte) alphabet {
	switch group := scheme >> 4; {
	case group == 0xE, group < 0x8 && scheme&0x0C == 0x08:
		return ucs2
	case (group == 0xF || group < 0x8) && scheme&0x04 != 0:
		return octets
	}
	return septets
}

// Personal returns the digits of the address, and the time or validity period.
func (m Message) Personal() [][]byte { return [][]byte{m.address[2:], m.time} }

// zeroed reports user data as redaction leaves it.
func (m Message) zeroed() bool { return len(m.Data) > 1 && slices.Max(m.Data) == 0 }

// IsText reports a message that is not binary.
func (m Message) IsText() bool { return alphabetOf(m.scheme) != octets }

// Text returns the text of a message that is not binary.
func (m Message) Text() (string, bool) {
	switch alphabetOf(m.scheme) {
	case ucs2:
		return simtext.UCS2(m.Data), true
	case septets:
		// Septets count from the start of the header, which as zeros reads as that many characters.
		whole := slices.Concat(make([]byte, m.headerSize), m.Data)
		text := []rune(simtext.Packed(whole, max(0, 8*len(whole)-7*m.length)))
		return string(text[min(len(text), (8*m.headerSize+6)/7):]), true
	}
	return "", false
}

var (
	protocolNames = map[byte]string{0x00: "plain", 0x40: "silent (type 0)", 0x7C: "ANSI-136 R-DATA", 0x7F: "data download to the card"}
	alphabetNames = [...]string{septets: "7-bit text", octets: "8-bit data", ucs2: "UCS2 text"}
)

// Describe tells what surrounds the user data, and the text if that is what it is.
func (m Message) Describe() outline.Outline {
	var o outline.Outline
	kind, direction := "SMS-DELIVER", "from"
	if m.Submitted {
		kind, direction = "SMS-SUBMIT", "to"
	}
	brief := []string{direction + " " + m.Peer()}
	o.Add("type", kind)
	o.Add(direction, m.Peer())
	o.Add("protocol", outline.Named(protocolNames, m.protocol, "identifier"))
	o.Add("coding", fmt.Sprintf("%s (%02X)", alphabetNames[alphabetOf(m.scheme)], m.scheme))
	if !m.Submitted {
		o.Add("time", Time(m.time))
	}
	if m.Part.Total > 1 {
		place := fmt.Sprintf("%d of %d", m.Part.Number, m.Part.Total)
		o.Add("part", fmt.Sprintf("%s, reference %d", place, m.Part.Reference))
		brief = append(brief, "part "+place)
	}
	o.Add("user data", plural.Count(len(m.Data), "byte"))
	if text, ok := m.Text(); ok && text != "" && m.Packet == NoPacket && !m.zeroed() {
		o.Add("text", text)
		brief = append(brief, `"`+text+`"`)
	}
	o.Summary = strings.Join(brief, ", ")
	return o
}
