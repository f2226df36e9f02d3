package gsmtap

import (
	"encoding/binary"
	"math"
	"time"
)

// Note is what tracecheck records about a frame beyond what GSMTAP can say. It
// lives in the radio fields of the header, which mean nothing for SIM traffic,
// so other tools read such a packet like any other and it survives their editing.
type Note struct {
	// Kind, From and Reset are the values of package capture. Kind is 0 in a
	// message without a note. For removed power, Reset holds the supply.
	Kind, From, Reset uint8
	// Sight has a bit for each thing that the original input could show.
	Sight uint8
	// Masking is the value of package capture.
	Masking                    uint8
	Withheld, Stalled          bool
	MaskedData, MaskedResponse bool
	Replaced                   bool
	Untimed, Guessed           bool
	// Continued: the frame goes on in the next packet.
	Continued bool
	// Split is how many bytes of the payload are command rather than answer.
	Split uint16
	// AnswerDelay counts if AnswerTimed; it is kept to the microsecond.
	AnswerTimed bool
	AnswerDelay time.Duration
	// Relay is the text of a capture.Relay. It lengthens the header, and is padded with spaces.
	Relay []byte
}

const (
	mark = 'T'<<8 | 'C'

	offsetFlags = 3  // timeslot
	offsetSplit = 4  // ARFCN
	offsetSight = 13 // antenna
	offsetKinds = 15 // reserved

	// A message that is no SIM traffic goes as an Osmocom log line, which
	// Wireshark shows as text.
	typeLog       = 0x10
	logHeaderSize = 84
	logProgram    = 8  // offset of the program's name
	logLevel      = 28 // offset
	levelNotice   = 5
)

const (
	flagWithheld = 1 << iota
	flagUntimed
	flagContinued
	flagAnswerTimed
	flagStalled
	flagMaskedData
	flagMaskedResponse
	flagGuessed
)

// Sight takes the low bits of its byte, Masking the next two, and Replaced the last.
const sightBits, maskingMask, replacedBit = 5, 0x03, 7

func (n *Note) parse(header []byte) {
	flags, kinds := header[offsetFlags], header[offsetKinds]
	*n = Note{
		Kind: kinds & 0x0F, From: kinds >> 4 & 3, Reset: kinds >> 6,
		Sight: header[offsetSight] & (1<<sightBits - 1), Masking: header[offsetSight] >> sightBits & maskingMask,
		Replaced: header[offsetSight]>>replacedBit != 0,
		Stalled:  flags&flagStalled != 0, MaskedData: flags&flagMaskedData != 0, MaskedResponse: flags&flagMaskedResponse != 0,
		Withheld: flags&flagWithheld != 0, Untimed: flags&flagUntimed != 0, Guessed: flags&flagGuessed != 0,
		Continued: flags&flagContinued != 0, AnswerTimed: flags&flagAnswerTimed != 0,
		Split:       binary.BigEndian.Uint16(header[offsetSplit:]),
		AnswerDelay: time.Duration(binary.BigEndian.Uint32(header[offsetNumber:])) * time.Microsecond,
	}
}

func (n *Note) put(header []byte) {
	header[offsetFlags] = Bits(n.Withheld, n.Untimed, n.Continued, n.AnswerTimed, n.Stalled, n.MaskedData, n.MaskedResponse, n.Guessed)
	header[offsetKinds], header[offsetSight] = n.Kind|n.From<<4|n.Reset<<6, n.Sight|n.Masking<<sightBits|Bits(n.Replaced)<<replacedBit
	binary.BigEndian.PutUint16(header[offsetMark:], mark)
	binary.BigEndian.PutUint16(header[offsetSplit:], n.Split)
	binary.BigEndian.PutUint32(header[offsetNumber:], uint32(min(max(n.AnswerDelay.Microseconds(), 0), math.MaxUint32)))
}

// Bits packs flags into a byte, the first in the lowest bit.
func Bits(flags ...bool) (bits uint8) {
	for i, set := range flags {
		if set {
			bits |= 1 << i
		}
	}
	return bits
}

// Append appends m, with its note, as a version 2 datagram.
func (m *Message) Append(datagram []byte) []byte {
	var header [HeaderSize]byte
	header[0], header[1], header[offsetType] = version2, HeaderSize/wordSize, typeSIM2
	header[offsetSubType], header[offsetSubSlot] = byte(m.SubType), m.Slot
	m.Note.put(header[:])
	if !m.Text {
		words := (len(m.Note.Relay) + wordSize - 1) / wordSize
		header[1] += byte(words)
		datagram = append(append(datagram, header[:]...), m.Note.Relay...)
		return append(append(datagram, "   "[:words*wordSize-len(m.Note.Relay)]...), m.Payload...)
	}
	header[offsetType] = typeLog
	var log [logHeaderSize]byte
	copy(log[logProgram:], "tracecheck")
	log[logLevel] = levelNotice
	return append(append(append(datagram, header[:]...), log[:]...), m.Payload...)
}
