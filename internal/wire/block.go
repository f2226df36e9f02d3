package wire

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/checksum"
)

const (
	prologueLength = 3
	// maxBlockLength allows for the reserved LEN of FF and for a CRC.
	maxBlockLength = prologueLength + 0xFF + 2
	// ReservedLength is the value that LEN must not take.
	ReservedLength = 0xFF
)

// PCB is the protocol control byte of a block (TS 102 221 clause 7.2.3.2.1.2).
type PCB byte

// Control is the subject of an S-block.
type Control uint8

// The subjects of S-blocks.
const (
	Resynch Control = iota
	IFS
	Abort
	WTX
)

// The error codes of an R-block.
const (
	NoError = iota
	CheckError
	OtherError
)

// IsI reports an information block.
func (p PCB) IsI() bool { return p&0x80 == 0 }

// IsR reports a receive-ready block.
func (p PCB) IsR() bool { return p&0xC0 == 0x80 }

// IsRequest reports an S-block that asks for a response.
func (p PCB) IsRequest() bool { return p&0xE0 == 0xC0 }

// IsResponse reports an S-block that answers a request.
func (p PCB) IsResponse() bool { return p&0xE0 == 0xE0 }

// Number returns N(S) of an I-block or N(R) of an R-block.
func (p PCB) Number() int {
	if p.IsI() {
		return int(p >> 6 & 1)
	}
	return int(p >> 4 & 1)
}

// Chained reports an I-block after which more of the APDU follows.
func (p PCB) Chained() bool { return p&0xA0 == 0x20 }

// ErrorCode returns the code of an R-block.
func (p PCB) ErrorCode() int { return int(p & 0x0F) }

// Control returns the subject of an S-block.
func (p PCB) Control() Control { return Control(p & 0x1F) }

// Response returns the PCB that answers an S-request.
func (p PCB) Response() PCB { return p | 0x20 }

// Valid reports whether no reserved coding is used.
func (p PCB) Valid() bool {
	switch {
	case p.IsI():
		return p&0x1F == 0
	case p.IsR():
		return p&0x20 == 0 && p.ErrorCode() <= OtherError
	}
	return p.Control() <= WTX
}

// FixedLength returns the size that INF must have in an R- or S-block.
func (p PCB) FixedLength() (length int, fixed bool) {
	if !p.IsI() && !p.IsR() && (p.Control() == IFS || p.Control() == WTX) {
		return 1, true
	}
	return 0, !p.IsI()
}

// String uses the notation of TS 102 221 clause 7.2.3.2.3.
func (p PCB) String() string {
	switch {
	case !p.Valid():
		return fmt.Sprintf("a block with PCB %02X", byte(p))
	case p.IsI():
		return fmt.Sprintf("I(%d,%d)", p.Number(), p>>5&1)
	case p.IsR() && p.ErrorCode() != NoError:
		return fmt.Sprintf("R(%d) with error code %d", p.Number(), p.ErrorCode())
	case p.IsR():
		return fmt.Sprintf("R(%d)", p.Number())
	}
	subject := [...]string{"RESYNCH", "IFS", "ABORT", "WTX"}[p.Control()]
	if p.IsRequest() {
		return "S(" + subject + " request)"
	}
	return "S(" + subject + " response)"
}

// Block describes a T=1 block. The zero value stands for none.
type Block struct {
	Position int64
	// Size is that of INF as recorded, which direction marks can show to differ from LEN.
	Size     int
	NAD, LEN byte
	PCB      PCB
	Value    byte // INF of an S-block
	CheckOK  bool
	From     Side
	// Guessed: From rests only on the sides taking turns, which a time-out upsets.
	Guessed bool
	// Resent: it repeats the sender's last I-block, or its last garbled block.
	Resent bool
	// OutOfStep: an I-block whose N(S) is not the one due.
	OutOfStep bool
	// Rejected, for a garbled block: the receiver found it garbled too.
	Rejected bool
}

// Garbled reports a wrong checksum or length, which the capture may have caused.
func (b *Block) Garbled() bool { return !b.CheckOK || b.Size != int(b.LEN) }

// WellFormed reports whether PCB and LEN are legal and suit each other.
func (b *Block) WellFormed() bool {
	length, fixed := b.PCB.FixedLength()
	return b.PCB.Valid() && b.LEN != ReservedLength && (!fixed || int(b.LEN) == length)
}

func (m mode) epilogueLength() int {
	if m.crc {
		return 2
	}
	return 1
}

func describeBlock(b []byte, m mode) Block {
	block := Block{NAD: b[0], PCB: PCB(b[1]), LEN: b[2], Size: len(b) - prologueLength - m.epilogueLength()}
	if block.Size > 0 && !block.PCB.IsI() {
		block.Value = b[prologueLength]
	}
	if m.crc {
		block.CheckOK = crcOK(b)
	} else {
		block.CheckOK = checksum.XOR(b) == 0
	}
	return block
}

// crcOK checks the CRC of ISO/IEC 13239. Readers disagree on its byte order
// and on the final inversion, so both usual forms pass.
func crcOK(b []byte) bool {
	const reversedPolynomial = 0x8408
	crc := uint16(0xFFFF)
	for _, octet := range b[:len(b)-2] {
		crc ^= uint16(octet)
		for range 8 {
			crc = crc>>1 ^ reversedPolynomial*(crc&1)
		}
	}
	first, second := uint16(b[len(b)-2]), uint16(b[len(b)-1])
	return first<<8|second == crc || second<<8|first == ^crc
}

// unusedNADBits are b8 and b4.
const unusedNADBits = 0x88

func (s *scanner) opensBlock(at int, m mode) bool {
	b := s.view(m.inverse)
	return b[at]&unusedNADBits == 0 && s.reaches(at+2) && PCB(b[at+1]).Valid()
}

func (s *scanner) scanBlock(at int, m mode) piece {
	if !s.reaches(at + prologueLength) {
		return piece{}
	}
	b := s.view(m.inverse)
	shortest := at + prologueLength + m.epilogueLength()
	end := shortest + int(b[at+2])
	if s.directed(at) {
		// A side that times out sends two blocks in one turn.
		if turn := s.turnEnd(at, maxBlockLength+1); turn < end || !describeBlock(b[at:end], m).CheckOK {
			end = turn
		}
	}
	if end < shortest || end-at > maxBlockLength || !s.reaches(end) {
		return piece{}
	}
	block := describeBlock(b[at:end], m)
	m.stage = running
	p := piece{kind: blockPiece, end: end, next: m, fragile: b[end-1] == block.NAD}
	switch {
	case block.Garbled() && !s.directed(at) && !block.WellFormed():
		p.doubt = nonsense
	case block.Garbled() || block.PCB.IsI() && block.LEN == 0:
		p.doubt = suspect
	case block.NAD == block.LEN && block.LEN == byte(block.PCB): // a run of equal bytes has a right LRC
		p.doubt = suspect
	case !block.WellFormed():
		p.doubt, p.vouched = suspect, s.handsOver(end)
	default:
		p.anchor, p.vouched = true, s.handsOver(end)
		if block.NAD != 0 {
			p.doubt = unusual
		}
	}
	return p
}
