package wire

import (
	"bytes"
	"fmt"
)

// maxAPDULength is that of an extended command with full data and Le.
const maxAPDULength = 4 + 3 + 0xFFFF + 2

// phase is how far the current APDU has got.
type phase uint8

const (
	adrift     phase = iota // unknown; waiting for the start of a command
	idle                    // a command is due
	commanding              // within the command's chain
	awaiting                // the response is due
	answering               // within the response's chain
)

// chain joins the information fields of I-blocks into APDUs.
type chain struct {
	phase             phase
	place             Place // of the command's first block
	command, response []byte

	last       Block // the latest I-block
	lastINF    []byte
	oversized  bool // last was too long for its receiver
	askedAgain bool // an R-block has named last since
	// slipped: the command's N(S) was not the one due.
	slipped bool
}

func (c *chain) enter(p phase) { c.phase, c.last, c.askedAgain, c.slipped = p, Block{}, false, false }

// resends reports whether an I-block takes the place of the last one.
func (c *chain) resends(b *Block, inf []byte) bool {
	if c.last.From == UnknownSide || b.From == c.last.From.Other() || b.PCB.Number() != c.last.PCB.Number() {
		return false
	}
	return b.PCB == c.last.PCB && bytes.Equal(inf, c.lastINF) || c.oversized && c.askedAgain
}

// sender tells from the phase who sends an I-block, unless its content plainly
// says that a whole block was missed.
func (c *chain) sender(b *Block, inf []byte, acknowledged bool) Side {
	command, response := opensAPDU(b, inf), closesAPDU(b, inf)
	switch c.phase {
	case idle, commanding:
		if response && len(inf) < headerLength-1 && (c.phase == idle || !acknowledged) {
			return Card
		}
		return Terminal
	case awaiting:
		if command && !response && !b.PCB.Chained() {
			return Terminal
		}
		return Card
	case answering:
		return Card
	case adrift:
	}
	if command {
		return Terminal
	}
	return UnknownSide
}

// opensAPDU reports whether an I-block holds a familiar command, or the start of one.
func opensAPDU(b *Block, inf []byte) bool {
	const bareHeader = headerLength - 1
	if len(inf) < bareHeader || !familiarHeader(inf[0], inf[1]) {
		return false
	}
	if len(inf) <= headerLength {
		return true
	}
	lc, body := int(inf[4]), len(inf)-headerLength
	if b.PCB.Chained() {
		return lc >= body || lc == 0
	}
	return lc == body || lc == body-1 || lc == 0 && body == 2
}

func closesAPDU(b *Block, inf []byte) bool {
	return !b.PCB.Chained() && len(inf) >= statusLength && familiarStatus(inf[len(inf)-2], inf[len(inf)-1])
}

func (f *Framer) followInformation(b *Block, inf []byte, place Place) {
	l, c := &f.link, &f.link.chain
	if b.Resent && !c.retract() {
		return
	}
	l.lastGarbled = l.lastGarbled[:0]
	inStep := b.Resent || !b.OutOfStep
	if problem := c.misfit(b, inStep); problem != "" {
		f.damage(place, problem)
	}
	if c.phase == adrift && (b.From != Terminal || !opensAPDU(b, inf) || f.mayBeWithinChain(b)) {
		if !f.damaged {
			f.damage(place, "skipped T=1 blocks of an exchange whose start the trace does not show")
		}
		return
	}
	if !inStep && b.From == Terminal {
		c.slipped, l.Numbered[Card] = true, false
	}
	l.Next[b.From], l.Numbered[b.From] = 1-b.PCB.Number(), true
	capacity := l.Capacity[b.From.Other()]
	c.last, c.lastINF = *b, append(c.lastINF[:0], inf...)
	c.oversized, c.askedAgain = capacity > 0 && len(inf) > capacity, false
	f.extendAPDU(b, inf, place)
}

// mayBeWithinChain reports whether a block that looks like the start of a
// command could be a later link of a chain whose start was lost.
func (f *Framer) mayBeWithinChain(b *Block) bool {
	previous := &f.link.Previous
	if previous.PCB.IsR() {
		return previous.PCB.ErrorCode() == NoError || b.PCB.Chained()
	}
	return b.PCB.Chained() && f.damaged && *previous == Block{}
}

// retract takes back the last I-block. That is too late if it ended a response.
func (c *chain) retract() bool {
	switch {
	case c.phase == idle:
		return false
	case c.last.From == Card:
		c.response = c.response[:len(c.response)-len(c.lastINF)]
	default:
		c.command, c.phase = c.command[:len(c.command)-len(c.lastINF)], commanding
	}
	return true
}

// misfit says why an I-block cannot belong to the current APDU, if it cannot.
func (c *chain) misfit(b *Block, inStep bool) string {
	terminalDue := c.phase == idle || c.phase == commanding
	switch {
	case c.phase == adrift:
		return ""
	case b.From == Card && terminalDue:
		return "a T=1 response follows no complete command"
	case b.From == Terminal && !terminalDue:
		return "the response to a T=1 command is missing"
	case !inStep && (c.phase == commanding || c.phase == answering):
		return "the blocks of a T=1 chain are out of sequence"
	case max(len(c.command), len(c.response))+b.Size > maxAPDULength && c.phase != idle:
		return fmt.Sprintf("a T=1 chain is longer than %d bytes", maxAPDULength)
	}
	return ""
}

func (f *Framer) extendAPDU(b *Block, inf []byte, place Place) {
	c := &f.link.chain
	if c.phase == idle || c.phase == adrift {
		c.place, c.command, c.response = place, c.command[:0], c.response[:0]
	}
	if b.From == Terminal {
		c.command, c.phase = append(c.command, inf...), awaiting
		if b.PCB.Chained() {
			c.phase = commanding
		}
		return
	}
	c.response, c.phase = append(c.response, inf...), answering
	if b.PCB.Chained() {
		return
	}
	if c.slipped {
		f.deliverProblem(c.place, "the sequence numbers show that T=1 blocks are missing")
	}
	c.phase, c.slipped = idle, false
	unit := f.newUnit(Pair, c.place)
	unit.Data, unit.Response, unit.AnswerTime = c.command, c.response, place.Time
	f.deliver(unit)
}

// abandonAPDU ends the current APDU at a reset, a resynchronisation or an
// abort. A command that was sent in full is delivered as unanswered.
func (f *Framer) abandonAPDU() {
	c := &f.link.chain
	if c.phase == awaiting || c.phase == answering {
		unit := f.newUnit(Pair, c.place)
		unit.Data = c.command
		f.deliver(unit)
	}
	c.enter(idle)
}
