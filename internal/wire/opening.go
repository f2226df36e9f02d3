package wire

import (
	"bytes"
	"slices"

	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/checksum"
)

// inverseReadAsDirect is TS of an inverse-convention card as a plain UART reads it.
const inverseReadAsDirect = 0x03

// maxGlitches is how many false characters switching the power may cause.
const maxGlitches = 4

func (s *scanner) opensATR(at int) bool {
	ts := s.raw[at]
	return (ts == atr.Direct || ts == atr.Inverse || ts == inverseReadAsDirect) && s.sides[at] != Terminal
}

// atrAt returns the bytes that an ATR at this place could span.
func (s *scanner) atrAt(at int) (b []byte, inverse bool) {
	inverse = s.raw[at] == inverseReadAsDirect
	s.reaches(at + atr.MaxLength + 1)
	b = s.view(inverse)[at:]
	return b[:min(len(b), atr.MaxLength+1)], inverse
}

func (s *scanner) scanATR(at int) piece {
	b, inverse := s.atrAt(at)
	a, err := atr.Parse(b)
	end := at + len(a.Bytes())
	if err != nil || !s.mayBeFrom(Card, at, end) {
		return piece{}
	}
	p := piece{kind: atrPiece, end: end, next: modeAfter(&a, inverse), vouched: s.handsOver(end)}
	tck, checked := a.TCK()
	known := bytes.Equal(a.Bytes(), s.lastATR)
	switch {
	case known:
		p.anchor = true
	case !a.ChecksumOK():
		p.doubt = suspect
	case checked:
		p.anchor, p.fragile = true, tck == atr.PPSS || classFamily(tck) != noFamily
	default:
		p.doubt, p.fragile, p.anchor = unusual, true, s.uncheckedATRAnchors(&a, p)
	}
	return p
}

// uncheckedATRAnchors tells an ATR without TCK from data that starts like one
// and happens to reach to the end of its command.
func (s *scanner) uncheckedATRAnchors(a *atr.ATR, p piece) bool {
	const fewestHistorical = 2
	b := a.Bytes()
	if len(a.Historical()) < fewestHistorical || s.endsAt(p.end) {
		return false
	}
	if s.view(p.next.inverse)[p.end] == atr.PPSS && s.scanPPS(p.end, p.next).sound() {
		return true
	}
	// Once the card's ATR is known, another is more likely data than a new card.
	_, hasSpeed := a.Interface(atr.TA, 1)
	return len(s.lastATR) == 0 &&
		(!familiarStatus(b[len(b)-2], b[len(b)-1]) || !s.framed && (hasSpeed && a.Speed().Valid() || s.followsPowerOn(p.end-len(b))))
}

// followsPowerOn reports a place that only false characters precede.
func (s *scanner) followsPowerOn(at int) bool {
	return at <= maxGlitches && !slices.ContainsFunc(s.raw[:at], func(b byte) bool { return !isGlitch(b) })
}

// mayBeEndOfData reports an ATR that could as well be the rest of an answer in
// which a recording starts. 03 is common in data, so a TCK or what follows must bear it out.
func (s *scanner) mayBeEndOfData(p piece) bool {
	if p.kind != atrPiece || !p.next.inverse || p.doubt == sound || s.endsAt(p.end) {
		return false
	}
	next := s.scan(p.end, p.next)
	return next.kind != atrPiece && !next.sound()
}

func modeAfter(a *atr.ATR, inverse bool) mode {
	return mode{protocol: a.FirstProtocol(), stage: afterATR, inverse: inverse, crc: a.BlockParameters().CRC}
}

// fitATR confirms an ATR, allowing for cards that leave out a TCK that is due
// or add one that is not.
func (s *scanner) fitATR(at int, p piece) (piece, bool) {
	if p.sound() && !p.fragile || s.holds(p, lookahead) {
		return p, true
	}
	if p.sound() { // its TCK is there and right, yet what follows does not fit
		return piece{}, false
	}
	b, inverse := s.atrAt(at)
	length, _ := atr.Length(b)
	a, _ := atr.Parse(b[:min(length-1, len(b))])
	if len(a.Bytes()) == 0 && p.kind == atrPiece && length < len(b) && checksum.XOR(b[1:length+1]) == 0 {
		p.end++
	} else {
		p = piece{kind: atrPiece, end: at + len(a.Bytes()), next: modeAfter(&a, inverse)}
	}
	if p.end == at || !s.mayBeFrom(Card, at, p.end) {
		return piece{}, false
	}
	p.doubt, p.vouched = suspect, s.handsOver(p.end)
	return p, s.holds(p, 0)
}

// atrAfterGlitches returns where an ATR begins, at this place or after the
// false characters that a UART reads when the card's power is switched.
func (s *scanner) atrAfterGlitches(at int) (start int, found bool) {
	for start = at; start <= at+maxGlitches && !s.endsAt(start); start++ {
		if s.opensATR(start) {
			return start, s.anchors(s.scanATR(start))
		}
		if !isGlitch(s.raw[start]) {
			break
		}
	}
	return 0, false
}

func isGlitch(b byte) bool { return b == 0x00 || b == 0xFF }

func (s *scanner) glitchesBeforeATR(at int) bool {
	if !isGlitch(s.raw[at]) {
		return false
	}
	_, found := s.atrAfterGlitches(at)
	return found
}

// ppsSender returns who sends the next PPS.
func (m mode) ppsSender() Side {
	if m.stage == afterPPSRequest {
		return Card
	}
	return Terminal
}

func (m mode) afterPPS(p atr.PPS, from Side) mode {
	m.stage = afterPPSRequest
	if from == Card {
		m.stage = running
	}
	m.protocol = p.Protocol()
	return m
}

func (s *scanner) scanPPS(at int, m mode) piece {
	b := s.view(m.inverse)
	if !s.reaches(at+2) || !s.reaches(at+atr.PPSLength(b[at+1])) {
		return piece{}
	}
	pps, _ := atr.ParsePPS(b[at:])
	end := at + len(pps.Bytes())
	if !s.mayBeFrom(m.ppsSender(), at, end) {
		return piece{}
	}
	p := piece{kind: ppsPiece, end: end, next: m.afterPPS(pps, m.ppsSender()), vouched: s.handsOver(end)}
	if !pps.ChecksumOK() {
		p.doubt = suspect
	}
	// An echo of the request needs no successor, which may come at another rate.
	if size := end - at; p.sound() && m.stage == afterPPSRequest && at >= size && bytes.Equal(b[at-size:at], b[at:end]) {
		p.vouched = true
	}
	return p
}

// settle takes the parameters from an ATR.
func (p *Parameters) settle(b []byte, position int64) {
	a, err := atr.Parse(b)
	*p = Parameters{
		Known: err == nil && a.ChecksumOK(), ATR: position,
		Speed: atr.DefaultSpeed, Offered: a.Speed(),
		WaitingInteger: a.WaitingInteger(), BlockParameters: a.BlockParameters(),
	}
	if specific, present := a.SpecificMode(); present {
		p.Speed = a.Speed()
		p.Known = p.Known && !specific.Implicit()
	}
}
