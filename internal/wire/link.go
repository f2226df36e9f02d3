package wire

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode/atr"
)

// Link is what the blocks so far have established. All of it is forgotten
// after damage.
type Link struct {
	// Previous is the last block; LastOfCard is the last one that the card sent.
	Previous, LastOfCard Block
	// Opening: since the ATR or the PPS the card has sent no block.
	Opening bool
	// Capacity is the largest INF that a side takes: IFSD for the terminal and
	// IFSC for the card. It is 0 if unknown.
	Capacity [sideCount]int
	// Next is N(S) of a side's next new I-block, if Numbered.
	Next     [sideCount]int
	Numbered [sideCount]bool
}

// link follows the T=1 protocol of TS 102 221 clauses 7.2.3.3 to 7.2.3.5.
type link struct {
	Link
	chain chain
	// held is a garbled block, kept until the next one shows whether the
	// receiver saw it garbled or only the recorder did.
	held struct {
		present bool
		place   Place
		report  Report
	}
	lastGarbled []byte
}

// restart puts the link in its state after an ATR or a resynchronisation.
func (l *link) restart(p *Parameters) {
	l.Link = Link{Opening: true, Numbered: [sideCount]bool{Terminal: true, Card: true}}
	l.Capacity[Terminal] = atr.DefaultIFS
	if p.Known {
		l.Capacity[Card] = p.IFSC
	}
	l.lastGarbled = l.lastGarbled[:0]
	l.chain.enter(idle)
}

func (l *link) forget() {
	l.Link = Link{}
	l.chain.enter(adrift)
}

// deliverBlock handles the block from f.at to end.
func (f *Framer) deliverBlock(end int, m mode) {
	l, raw, place := &f.link, f.view(m.inverse)[f.at:end], f.place(f.at)
	block := describeBlock(raw, m)
	block.Position, block.From = place.Position, f.sides[f.at]
	inf := raw[prologueLength:][:block.Size]
	f.releaseHeld(&block)
	l.attribute(&block, inf)
	if block.PCB.IsI() && !block.Resent {
		block.OutOfStep = l.Numbered[block.From] && block.PCB.Number() != l.Next[block.From]
	}

	f.report.Protocol, f.report.Block, f.report.Link = atr.T1, block, l.Link
	if f.byteTimes {
		f.timeBlock(end, block.From)
	}
	if block.Garbled() {
		f.hold(raw, place)
	} else {
		f.deliverReport(place)
	}
	if !block.Garbled() && block.WellFormed() {
		f.follow(&block, inf, place)
	}
	l.Previous = block
	if block.From == Card {
		l.LastOfCard, l.Opening = block, false
	}
}

func (f *Framer) timeBlock(end int, from Side) {
	f.watch.start()
	f.time(f.at, end, from)
	if from == Terminal {
		f.watch.notePace()
	}
	f.report.Timing = f.watch.Timing
}

func (f *Framer) hold(raw []byte, place Place) {
	l := &f.link
	l.held.present, l.held.place, l.held.report = true, place, f.report
	l.held.report.Block.Resent = bytes.Equal(raw, l.lastGarbled)
	l.lastGarbled = append(l.lastGarbled[:0], raw...)
}

// releaseHeld reports a garbled block now that the next is known; next is nil
// if there is none.
func (f *Framer) releaseHeld(next *Block) {
	l := &f.link
	if !l.held.present {
		return
	}
	l.held.present, f.report = false, l.held.report
	garbled := &f.report.Block
	garbled.Rejected = next != nil && next.rejects(garbled)
	f.deliverReport(l.held.place)
	if garbled.Rejected {
		l.Previous.Rejected = true
		return
	}
	previous, opening := l.Previous, l.Opening
	f.damage(l.held.place, "a T=1 block has a wrong checksum or length and was not sent again")
	l.Previous, l.Opening = previous, opening
}

// rejects reports whether b is how a receiver answers an invalid block.
func (b *Block) rejects(garbled *Block) bool {
	switch {
	case b.Garbled() || b.From == garbled.From && b.From != UnknownSide:
		return false
	case b.PCB.IsR():
		return b.PCB.ErrorCode() != NoError ||
			garbled.Size == int(garbled.LEN) && garbled.PCB.IsI() && b.PCB.Number() == garbled.PCB.Number()
	case b.PCB.IsRequest():
		return b.PCB.Control() == Resynch && garbled.Resent || garbled.PCB == b.PCB.Response()
	}
	return false
}

// attribute works out who sent a block that has no direction mark, and whether
// it is a retransmission.
func (l *link) attribute(b *Block, inf []byte) {
	if b.PCB.IsI() && !b.Garbled() && l.chain.resends(b, inf) {
		b.From, b.Resent, b.OutOfStep = l.chain.last.From, true, l.chain.last.OutOfStep
	}
	switch control := b.PCB.Control(); {
	case b.From != UnknownSide:
	case b.PCB.IsI():
		b.From = l.chain.sender(b, inf, !l.Previous.PCB.Chained())
	case !b.PCB.IsR() && (control == WTX || control == Resynch):
		b.From = Terminal
		if b.PCB.IsRequest() == (control == WTX) {
			b.From = Card
		}
	case l.Opening && l.Previous.From == UnknownSide:
		b.From = Terminal
	case b.PCB.IsRequest() && b.PCB == l.Previous.PCB && b.Value == l.Previous.Value:
		b.From, b.Guessed = l.Previous.From, true
	default:
		b.From = l.Previous.From.Other()
		b.Guessed = l.Previous.Guessed || b.PCB.IsR() && !b.acknowledges(&l.Previous)
	}
}

// acknowledges reports whether b asks for the block that follows a chained one.
func (b *Block) acknowledges(chained *Block) bool {
	return chained.PCB.Chained() && b.PCB.ErrorCode() == NoError && b.PCB.Number() != chained.PCB.Number()
}

// follow applies a valid block to the link.
func (f *Framer) follow(b *Block, inf []byte, place Place) {
	l := &f.link
	switch control := b.PCB.Control(); {
	case b.PCB.IsI():
		f.followInformation(b, inf, place)
	case b.PCB.IsR():
		f.followReady(b, place)
	case control == IFS && (b.Guessed || b.From == UnknownSide):
		l.Capacity = [sideCount]int{}
	case control == IFS && b.PCB.IsRequest():
		l.Capacity[b.From] = int(b.Value)
	case control == IFS && l.Previous.PCB.Response() != b.PCB: // the request was missed
		l.Capacity[b.From.Other()] = int(b.Value)
	case control == Resynch && b.PCB.IsResponse():
		f.abandonAPDU()
		capacity := l.Capacity
		l.restart(&f.parameters)
		// Sides differ on whether the sizes return to their first values.
		l.Capacity[Terminal] = max(l.Capacity[Terminal], capacity[Terminal])
		l.Capacity[Card] = 0
	case control == Abort && b.PCB.IsResponse():
		f.abandonAPDU()
		l.Numbered = [sideCount]bool{}
	}
}

func (f *Framer) followReady(b *Block, place Place) {
	l, asked := &f.link, b.From.Other()
	if last := &l.chain.last; last.From != UnknownSide && b.PCB.Number() == last.PCB.Number() {
		l.chain.askedAgain = true
	}
	if !l.Numbered[asked] || b.PCB.Number() == l.Next[asked] || l.chain.last.From == asked {
		return
	}
	if l.Previous.From == b.From {
		f.damage(place, "a T=1 block is acknowledged that the trace does not show")
	} else if b.From == Terminal {
		l.Numbered[Card] = false
	}
}
