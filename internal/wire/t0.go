package wire

import "github.com/tracecheck/tracecheck/decode/atr"

// Null is the procedure byte with which a card asks for more time.
const Null = 0x60

const (
	headerLength = 5
	statusLength = 2
	// maxNulls limits the NULL procedure bytes of one command. At the usual one
	// a second it is over four hours.
	maxNulls = 16 << 10
)

// halt is why a walk over a T=0 command ended.
type halt uint8

const (
	haltAtStatus    halt = iota // the command is complete
	haltInHeader                // no header here
	haltAtProcedure             // a procedure byte is due and missing or illegal
	haltInTransfer              // data or the status word is cut short
)

// dataSpan is a stretch of data within a command.
type dataSpan struct{ start, end int }

// walk is a T=0 command as far as it could be followed.
type walk struct {
	start    int
	halt     halt
	end      int  // after the status word, or where the walk halted
	moved    int  // data bytes
	left     int  // data bytes announced and not moved
	dataEnd  int  // after the last data byte
	nulls    int  // NULL procedure bytes
	dataFrom Side // by the direction marks
	runs     []dataSpan
}

func (s *scanner) opensCommand(at int, m mode) bool {
	if m.protocol == atr.T1 || s.sides[at] == Card || !s.reaches(at+2) {
		return false
	}
	b := s.view(m.inverse)
	return familiarHeader(b[at], b[at+1])
}

// lookbehind is how many bytes before a command classInDoubt reads.
const lookbehind = statusLength + 1

// classInDoubt reports whether the first byte of a command found after damage
// may stand in for its class, and so name the wrong channel: it may be the SW2
// before a lost class, or a surplus byte after the true one.
func (s *scanner) classInDoubt(at int, m mode) bool {
	if at < lookbehind {
		return at > 0 && !s.directed(at) && isSW1(s.view(m.inverse)[at-1])
	}
	b := s.view(m.inverse)
	return !s.directed(at) && isSW1(b[at-1]) ||
		s.sides[at-1] != Card && b[at-1] != b[at] && familiarHeader(b[at-1], b[at+1]) && familiarStatus(b[at-3], b[at-2])
}

// walkTPDU follows the procedure bytes of TS 102 221 clause 7.2.2.3. The
// result is valid until the next walk.
func (s *scanner) walkTPDU(at int, m mode) *walk {
	w := &s.walk
	w.start, w.halt, w.end, w.runs = at, haltInHeader, at+headerLength, w.runs[:0]
	w.moved, w.dataEnd, w.nulls, w.dataFrom = 0, 0, 0, UnknownSide
	if !s.reaches(w.end) || !s.mayBeFrom(Terminal, at, w.end) {
		return w
	}
	b := s.view(m.inverse)
	ins := b[at+1]
	w.left = s.announced(at, b)
	for w.halt = haltAtProcedure; !s.endsAt(w.end) && s.sides[w.end] != Terminal; {
		var count int
		switch procedure := b[w.end]; {
		case procedure == Null && w.nulls < maxNulls:
			w.nulls++
			w.end++
			continue
		case isSW1(procedure):
			return s.walkStatus(w)
		case procedure == ins && (w.left > 0 || w.dataEnd == 0):
			count = w.left
		case procedure == ^ins && w.left > 0:
			count = 1
		default:
			return w
		}
		if !s.transfer(w, count) {
			w.halt = haltInTransfer
			return w
		}
	}
	return w
}

// announced returns how many data bytes P3 stands for. 00 means 256 from the
// card and none from the terminal, and some cards acknowledge even those.
func (s *scanner) announced(at int, b []byte) int {
	const most = 256
	p3, sender := int(b[at+4]), instructions[b[at+1]].data
	if p3 > 0 || sender == Terminal {
		return p3
	}
	ack := at + headerLength
	if s.endsAt(ack) || b[ack] != b[at+1] {
		return most
	}
	if s.directed(ack) {
		if s.turnEnd(ack, 2+statusLength) == ack+1+statusLength {
			return 0
		}
		return most
	}
	if s.reaches(ack+most+2) && (isSW1(b[ack+most+1]) || b[ack+most+1] == Null) || sender == Card && b[at+1] != manageChannel {
		return most
	}
	return 0
}

const manageChannel = 0x70

// transfer steps over an ACK and the data that it lets through.
func (s *scanner) transfer(w *walk, count int) bool {
	start := w.end + 1
	if !s.reaches(start + count) {
		return false
	}
	if count > 0 && s.directed(start) {
		if w.dataFrom == UnknownSide {
			w.dataFrom = s.sides[start]
		}
		if !s.mayBeFrom(w.dataFrom, start, start+count) {
			return false
		}
	}
	w.end, w.dataEnd = start+count, start+count
	w.runs = append(w.runs, dataSpan{start, w.end})
	w.moved += count
	w.left -= count
	return true
}

func (s *scanner) walkStatus(w *walk) *walk {
	if s.endsAt(w.end+1) || s.sides[w.end+1] == Terminal {
		w.halt = haltInTransfer
		return w
	}
	w.halt, w.end = haltAtStatus, w.end+statusLength
	return w
}

func (s *scanner) scanTPDU(at int, m mode) piece {
	w := s.walkTPDU(at, m)
	if w.halt != haltAtStatus {
		return piece{}
	}
	b := s.view(m.inverse)
	m.stage = running
	p := piece{kind: tpduPiece, end: w.end, next: m, vouched: s.handsOver(w.end)}
	switch oddities := countOddities(b[at:w.end], w); {
	case swallowedNull(b, w):
		p.doubt = nonsense
	case oddities == 0:
		// Five bytes of data and their status word look like a command without
		// data, so that anchors only with an answer typical of one.
		sw1 := b[w.end-statusLength]
		p.anchor = w.moved > 0 || sw1 == 0x6C || sw1 == 0x63 || b[at+1] == statusInstruction || !s.framed && at == 0
		p.anchor = p.anchor && (commonClass(b[at]) || s.directed(at))
	case oddities == 1 || s.directed(at):
		p.doubt = unusual
	default:
		p.doubt = nonsense
	}
	return p
}

// countOddities counts what is rare in real commands and common in misframed ones.
func countOddities(b []byte, w *walk) (count int) {
	cla, ins, p3 := b[0], b[1], b[4]
	sw1, sw2 := b[len(b)-2], b[len(b)-1]
	if !familiarHeader(cla, ins) && !disownsCommand(sw1, sw2) {
		count++
		if classFamily(cla) == noFamily || isGlitch(ins) || isSW1(ins) {
			count++
		}
	}
	if !familiarStatus(sw1, sw2) {
		count++
	}
	if w.moved > 0 && w.left > 0 {
		count++
	}
	if w.moved == 0 && p3 > 0 && !refusesHeader(sw1) {
		count++
	}
	if w.moved == 0 && (p3 == Null || p3 == ins) { // a header that lost a byte took this one in
		count++
	}
	return count
}

// swallowedNull spots the one loss that leaves the framing intact: data that
// lacks a byte and ends with the NULL that followed it. That shows only if the
// data is an FCP, whose objects then no longer fill it.
func swallowedNull(b []byte, w *walk) bool {
	const fcpTag, descriptorTag, shortest = 0x62, 0x82, 8
	if w.moved < shortest || b[w.dataEnd-1] != Null {
		return false
	}
	data := b[w.dataEnd-w.moved : w.dataEnd]
	wholeLength := byte(len(data) - 2)
	if data[1] == descriptorTag && len(data) < 0x80 { // the tag or the length is gone
		return data[0] == fcpTag || data[0] == wholeLength
	}
	if data[0] != fcpTag || data[1] != wholeLength {
		return false
	}
	at := 2
	for at+1 < len(data) {
		at += 2 + int(data[at+1])
	}
	return at != len(data)
}
