// Package gsmtap reads and writes the GSMTAP header of SIM traffic.
package gsmtap

import "encoding/binary"

// Port is the UDP port registered for GSMTAP.
const Port = 4729

// RecorderPort is the source of a remark that is about all senders in a capture.
// No sniffer can have it.
const RecorderPort = 0

// HeaderSize is the size of a version 2 header without extension.
const HeaderSize = 16

// SubType says what a message holds, numbered as in version 2.
type SubType uint16

// The sub-types of SIM traffic.
const (
	Exchange SubType = iota
	ATR
	PPSRequest
	PPSResponse
	TPDUHeader
	TPDUCommand
	TPDUResponse
	TPDUStatus
	unknown
)

const (
	version2, typeSIM2 = 2, 4
	version3, typeSIM3 = 3, 1
	headerSize3        = 8
	wordSize           = 4

	offsetType    = 2
	offsetMark    = 6
	offsetNumber  = 8
	offsetSubType = 12
	offsetSubSlot = 14
)

// Message is a GSMTAP datagram with SIM traffic.
type Message struct {
	SubType SubType
	Slot    uint8
	// Plain: the header is so typical of SIM traffic that it can be trusted on
	// any UDP port.
	Plain bool
	// Broken: the header is cut short or states an impossible length.
	Broken bool
	// Text: the payload is a remark of tracecheck's, not SIM traffic.
	Text    bool
	Note    Note
	Payload []byte
}

// Parse fills m from a datagram and reports whether that is GSMTAP SIM traffic.
func (m *Message) Parse(datagram []byte) bool {
	if len(datagram) <= offsetType {
		return false
	}
	switch datagram[0] {
	case version2:
		return m.parseVersion2(datagram)
	case version3:
		return m.parseVersion3(datagram)
	}
	return false
}

func (m *Message) parseVersion2(datagram []byte) bool {
	noted := len(datagram) >= HeaderSize && binary.BigEndian.Uint16(datagram[offsetMark:]) == mark
	size := int(datagram[1]) * wordSize
	m.Text = noted && datagram[offsetType] == typeLog
	if m.Text {
		size += logHeaderSize
	} else if datagram[offsetType] != typeSIM2 {
		return false
	}
	if size < HeaderSize || size > len(datagram) {
		*m = Message{Broken: true}
		return true
	}
	m.SubType, m.Slot = SubType(datagram[offsetSubType]), datagram[offsetSubSlot]
	m.Broken, m.Payload, m.Note.Kind = false, datagram[size:], 0
	if noted {
		if m.Note.parse(datagram); !m.Text {
			m.Note.Relay = datagram[HeaderSize:size]
		}
	}
	noRadio := binary.BigEndian.Uint16(datagram[offsetMark:]) == 0 && binary.BigEndian.Uint32(datagram[offsetNumber:]) == 0
	m.Plain = (noted || noRadio) && m.SubType < unknown
	return true
}

func (m *Message) parseVersion3(datagram []byte) bool {
	if len(datagram) < headerSize3 || binary.BigEndian.Uint16(datagram[4:]) != typeSIM3 {
		return false
	}
	size := int(binary.BigEndian.Uint16(datagram[2:])) * wordSize
	if size < headerSize3 || size > len(datagram) {
		*m = Message{Broken: true}
		return true
	}
	// Version 3 counts its sub-types from 1.
	subType := SubType(binary.BigEndian.Uint16(datagram[6:])) - 1
	*m = Message{SubType: subType, Plain: datagram[1] == 0 && subType < unknown, Payload: datagram[size:]}
	return true
}
