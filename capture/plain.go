package capture

import (
	"bytes"
	"time"
)

// plainFormat is the project's own text format; docs/inputs.md has its grammar.
// It may hold whole APDUs, so it does not claim the transport unless told to.
var plainFormat = logFormat{
	name:    "plain",
	sight:   Sight{Resets: true, AllTraffic: true},
	grammar: func() grammar { return &plainGrammar{} },
	rate:    ratePlain,
}

const (
	maxSlot          = 255
	statusWordLength = 2
	tpduHeaderLength = 5
)

type plainGrammar struct{ clock logClock }

// plainLine is a line of the plain format, taken apart.
type plainLine struct {
	time time.Time
	from Side // of a command or an answer
	text []byte
}

func (g *plainGrammar) split(l *line) (p plainLine) {
	p.text, _, _ = cut(l.text, "#")
	at, rest, timed := g.clock.cutTime(p.text)
	if timed && len(rest) > 0 && rest[0] != ':' { // else it is hex with colons
		p.time, p.text = at, rest
	}
	p.from, p.text = cutDirection(p.text)
	if p.from == UnknownSide && l.arrows > 0 && p.time.IsZero() && startsWithByte(p.text) {
		p.from = Terminal
	}
	return p
}

func (g *plainGrammar) read(l *line, out *transcript) {
	p := g.split(l)
	out.time = p.time
	switch p.from {
	case Terminal:
		if looksLikeHex(p.text[:min(len(p.text), len("00 a4 00 04"))]) {
			out.addHex(Pair, p.text)
		}
	case Card:
		readPlainAnswer(p.text, out)
	case UnknownSide:
		if !readPlainKeyword(l, p.text, out) && !out.unwrap(p.text) && looksLikeBytes(p.text) {
			out.lose("the line has bytes but no > or < before them")
		}
	}
}

func readPlainAnswer(text []byte, out *transcript) {
	if rest, found := cutPrefix(text, "withheld"); found {
		if status, ok := out.hex(rest); ok {
			out.withhold(status)
		}
	} else if out.awaiting || looksLikeHex(text) {
		out.answerHex(text)
	}
}

func readPlainKeyword(l *line, text []byte, out *transcript) bool {
	word, rest := cutWord(text)
	rest, _ = cutPrefix(rest, ":")
	rest = skipSpace(rest)
	from, value := cutDirection(rest)
	switch keyword := string(word); {
	case keyword == "atr" && looksLikeHex(rest):
		out.addHex(ATR, rest)
	case keyword == "tpdu" && looksLikeHex(rest):
		out.addHex(TPDU, rest)
	case keyword == "pps" && looksLikeHex(value):
		out.pps(from, value)
	case keyword == "wire" && looksLikeHex(value):
		if frame := out.addHex(Wire, value); frame != nil {
			frame.From = from
		}
	case keyword == "reset":
		return readPlainReset(rest, out)
	case keyword == "slot":
		return readPlainSlot(rest, out)
	case keyword == "sees":
		readPlainSight(rest, out)
	case keyword == "gap":
		out.lose(gapText(l, rest))
	default:
		return false
	}
	return true
}

func readPlainReset(text []byte, out *transcript) bool {
	switch string(bytes.TrimSpace(text)) {
	case "":
		out.reset(UnknownReset)
	case "cold":
		out.reset(ColdReset)
	case "warm":
		out.reset(WarmReset)
	default:
		out.lose("RESET takes cold, warm or nothing")
		return false
	}
	out.tally.traffic++
	return true
}

func readPlainSlot(text []byte, out *transcript) bool {
	slot, rest, found := cutNumber(text)
	if !found || len(skipSpace(rest)) > 0 || slot > maxSlot {
		out.lose("SLOT takes a number up to 255")
		return false
	}
	out.slot, out.awaiting = Slot(slot), false
	return true
}

func readPlainSight(text []byte, out *transcript) {
	if out.newest() != nil && out.tally.traffic > 0 {
		out.lose("SEES comes after the traffic has begun and is ignored")
		return
	}
	var sight Sight
	words := map[string]*bool{
		"transport": &sight.Transport, "wire-bytes": &sight.WireBytes, "byte-times": &sight.ByteTimes,
		"resets": &sight.Resets, "pps": &sight.PPS, "all-traffic": &sight.AllTraffic, "may-drop": &sight.MayDrop,
	}
	for word := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r <= ' ' || r == ',' }) {
		if flag := words[string(word)]; flag != nil {
			*flag = true
		} else {
			out.lose("SEES takes transport, wire-bytes, byte-times, resets, pps, all-traffic and may-drop")
		}
	}
	out.sight = sight
}

// gapText returns the reason after GAP as it was written.
func gapText(l *line, reason []byte) string {
	const maxReason = 200
	written, _, _ := cut(l.written, "#")
	written = bytes.TrimSpace(written[len(written)-len(reason):])
	if len(written) == 0 {
		return "traffic is missing here"
	}
	return string(bytes.ToValidUTF8(written[:min(len(written), maxReason)], nil))
}

// cutDirection splits off the ">" or "<" at the start of text.
func cutDirection(text []byte) (from Side, rest []byte) {
	for ; len(text) > 0 && (text[0] == '>' || text[0] == '<'); text = text[1:] {
		from = Terminal
		if text[0] == '<' {
			from = Card
		}
	}
	return from, skipSpace(text)
}

// startsWithByte tells "a0 a4" and a damaged "0z a4" from a word such as "atr".
func startsWithByte(text []byte) bool {
	return len(text) > 0 && isDigit(text[0]) || len(text) > 1 && isHexDigit(text[0]) && isHexDigit(text[1])
}

// looksLikeBytes holds for a line of nothing but bytes, at least a status word.
func looksLikeBytes(text []byte) bool {
	var room [64]byte
	data, rest := appendHex(room[:0], text)
	return len(rest) == 0 && len(data) >= statusWordLength
}

// ratePlain yields to raw bytes with direction marks, which look much the same,
// and refuses a text in which the trace is only an example.
func ratePlain(head *sample, found tally) confidence {
	const titleLines = 10
	var g plainGrammar
	var command, answer []byte
	answers, raw, other := 0, 0, -found.traffic-found.damaged
	for _, l := range head.lines() {
		p := g.split(&l)
		if hasPrefix(p.text, "sees ") {
			return likely + confidence(len(head.lines()))
		}
		if len(p.text) > 0 {
			other++
		}
		if p.from == Terminal {
			command, _ = appendHex(command[:0], p.text)
		} else if answer, _ = appendHex(answer[:0], p.text); p.from == Card && len(answer) > 0 {
			answers++
			if isRawAnswer(command, answer) {
				raw++
			}
		}
	}
	switch {
	case other > found.traffic+titleLines:
		return notMine
	case raw*3 > answers, answers == 0 && found.traffic > 3 && other <= 0 && !hasPlainKeyword(head):
		return possible - 1
	}
	return likely + confidence(found.traffic)
}

func hasPlainKeyword(head *sample) bool {
	for _, l := range head.lines() {
		if !startsWithByte(l.text) && l.text[0] != '#' {
			return true
		}
	}
	return false
}

// isRawAnswer recognises procedure bytes and T=1 blocks.
func isRawAnswer(command, answer []byte) bool {
	if len(answer) < statusWordLength || !isSW1(answer[len(answer)-statusWordLength]) {
		return true
	}
	return len(command) == tpduHeaderLength && answer[0] == command[1] && len(answer) > announcedLength(command)+statusWordLength
}

// isSW1 follows ISO/IEC 7816-3 clause 10.3.3.
func isSW1(b byte) bool { return b>>4 == 6 && b != 0x60 || b>>4 == 9 }

// announcedLength is the P3 of a header, with 00 read as 256.
func announcedLength(header []byte) int { return int(header[tpduHeaderLength-1]-1) + 1 }
