package decode

import (
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
)

const (
	headerSize = 5
	statusSize = 2
)

// unit is one frame taken apart. Its slices point into the frame.
type unit struct {
	TPDU
	lc, le                      int
	extended, withheld, stalled bool
	replaced                    bool
	masked                      capture.Mask
	relay                       *capture.Relay
}

func readHeader(data []byte) Header { return Header{Class(data[0]), data[1], data[2], data[3]} }

func lastStatus(data []byte) Status {
	return Status(data[len(data)-2])<<8 | Status(data[len(data)-1])
}

// dataFromCard reports whether the bytes after the header come from the card,
// which a T=0 recording does not say.
func (h Header) dataFromCard() bool {
	switch h.Instruction {
	case 0xB0, 0xB2, 0xC0, 0x12, 0x84, 0x70, 0xCA, 0x78:
		return true
	case 0xF2: // GlobalPlatform's GET STATUS, which sends data, has P1 from 10 up
		return h.P1 < 0x10
	case 0xA4: // selecting the parent takes no data
		return h.P1 == 0x03
	case 0xCB: // RETRIEVE DATA sends a tag only with its first block
		return h.Class.family() == etsiFamily && h.P2&0x80 == 0
	case oddAuthenticate, 0x73: // P1 b6 asks for response data (TS 102 221 table 11.18a)
		return h.P1&0x20 != 0
	}
	return false
}

// expectsNothing reports a case 1 command whose P3 of 00 is not an Le of 256.
func (h Header) expectsNothing() bool {
	switch h.command() {
	case GetStatus, Select:
		return h.P2&0x0C == 0x0C
	case ManageChannel:
		return h.P1 != 0 || h.P2 != 0
	}
	return false
}

// setLength reads P3 as Lc or Le.
func (u *unit) setLength(fromCard bool) {
	switch {
	case !fromCard:
		u.lc = int(u.P3)
	case u.P3 != 0 || !u.expectsNothing():
		u.le = shortLength(u.P3)
	}
}

// splitTPDU takes an undirected TPDU apart, or says why it is none. A sniffer
// passes on a TPDU that was cut short like a whole one.
func (u *unit) splitTPDU(data []byte) (problem string) {
	if len(data) < headerSize+statusSize {
		return "a frame is too short to hold a command and its status word"
	}
	u.Header, u.P3, u.Status = readHeader(data), data[4], lastStatus(data)
	body := data[headerSize : len(data)-statusSize]
	switch {
	case len(body) != 0 && len(body) != shortLength(u.P3):
		return fmt.Sprintf("%s announces %d bytes but the frame holds %d", u.command(), u.P3, len(body))
	case !u.Status.plausible():
		return fmt.Sprintf("%s does not end in a status word", u.command())
	case len(body) == 0 && u.P3 != 0 && u.statusCouldBeData():
		return fmt.Sprintf("%s seems cut short after two bytes of data", u.command())
	}
	fromCard := u.dataFromCard()
	u.setLength(fromCard)
	if fromCard {
		u.Received = body
	} else {
		u.Sent = body
	}
	return ""
}

// statusCouldBeData reports whether the two bytes after a header look more
// like the start of the data than like a status word.
func (u *unit) statusCouldBeData() bool {
	const fcpTag = 0x62
	switch u.command() {
	case GetResponse, GetStatus:
		if u.Status.SW1() == fcpTag && u.Status != SWWarning && u.Status != SWEndReached {
			return true
		}
	case Select:
		if u.Status.SW1() == 0x6F && u.Status.SW2() != 0 { // a file identifier
			return true
		}
	}
	return !u.Status.defined()
}

// splitPair takes a command and its answer apart, or says why they are none.
func (u *unit) splitPair(frame *capture.Frame) (problem string) {
	command, answer := frame.Data, frame.Response
	if len(command) < headerSize-1 {
		return "a command is too short to hold a header"
	}
	u.Header, u.withheld, u.relay = readHeader(command), frame.Withheld, frame.Relay
	if len(answer) > 0 {
		if len(answer) < statusSize || !lastStatus(answer).plausible() {
			return fmt.Sprintf("the answer to %s does not end in a status word", u.command())
		}
		u.Received, u.Status = answer[:len(answer)-statusSize], lastStatus(answer)
	}
	// A card that refuses a command of the wrong length has really received it.
	if !u.splitBody(command[headerSize-1:]) && !u.Status.Refusal() {
		return fmt.Sprintf("%s announces %d bytes but the frame holds %d", u.command(), u.lc, len(u.Sent))
	}
	return ""
}

// splitBody reads Lc, data and Le, short or extended (ISO/IEC 7816-3 clause
// 12.1), and reports whether the lengths agree.
func (u *unit) splitBody(body []byte) bool {
	if len(body) == 0 {
		return true
	}
	u.P3 = body[0]
	if len(body) == 1 {
		u.setLength(u.dataFromCard() || len(u.Received) > 0 || u.Status.SW1() == wrongLe)
		return true
	}
	u.lc, u.Sent = int(u.P3), body[1:]
	leSize := 1
	if u.extended = u.P3 == 0 && len(body) >= 3; u.extended {
		if len(body) == 3 {
			u.Sent, u.le = nil, extendedLength(body[1:])
			return true
		}
		u.lc, u.Sent, leSize = int(body[1])<<8|int(body[2]), body[3:], 2
	}
	if len(u.Sent) == u.lc+leSize {
		if u.le = shortLength(u.Sent[u.lc]); leSize == 2 {
			u.le = extendedLength(u.Sent[u.lc:])
		}
		u.Sent = u.Sent[:u.lc]
	}
	return len(u.Sent) == u.lc
}

func extendedLength(field []byte) int {
	if n := int(field[0])<<8 | int(field[1]); n != 0 {
		return n
	}
	return 1 << 16
}
