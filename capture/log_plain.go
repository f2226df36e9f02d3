package capture

import (
	"bytes"
	"cmp"
	"time"
)

// plainFormat is the project's own text format; docs/inputs.md has its grammar.
// It may hold whole APDUs, so it does not claim the transport unless told to.
var plainFormat = logFormat{
	name:    "plain",
	sight:   Sight{Resets: true, AllTraffic: true},
	grammar: func() grammar { return plainGrammar{} },
	rate:    ratePlain,
}

const maxSlot = 255

type plainGrammar struct{}

// splitPlain drops a line's comment and finds the sender of a command or answer.
func splitPlain(l *line) (from Side, text []byte) {
	text, _, _ = cut(l.text, "#")
	from, text = cutDirection(text)
	if from == UnknownSide && l.arrows > 0 && (startsWithByte(text) || hasPrefix(text, "masked ")) {
		from = Terminal
	}
	return from, text
}

func (plainGrammar) read(l *line, out *transcript) {
	if !out.stamped {
		out.time = time.Time{}
	}
	switch from, text := splitPlain(l); from {
	case Terminal:
		readPlainCommand(text, out)
	case Card:
		readPlainAnswer(text, out)
	case UnknownSide:
		if !readPlainKeyword(l, text, out) && !out.unwrap(text) && looksLikeBytes(text) {
			out.lose("the line has bytes but no > or < before them")
		}
	}
}

// cutMasked splits off the word that says that a value holds a logger's filler.
func cutMasked(text []byte) (rest []byte, masked bool) {
	rest, masked = cutPrefix(text, "masked")
	return skipSpace(rest), masked
}

func readPlainCommand(text []byte, out *transcript) {
	text, masked := cutMasked(text)
	if !looksLikeHex(text) && !looksLikeHex(text[:min(len(text), len("00 a4 00 04"))]) {
		return
	}
	overlapped := out.awaiting
	if frame := out.addHex(Pair, text); frame != nil {
		frame.Masked.Data, out.overlapped = masked, overlapped
		frame.Replaced, out.replaced = out.replaced, false
	}
}

func readPlainAnswer(text []byte, out *transcript) {
	text, masked := cutMasked(text)
	if masked && out.awaiting {
		out.newest().Masked.Response = true
	}
	if hasPrefix(text, "stalled") {
		if frame := out.giveUp(); frame != nil {
			frame.Stalled = true
		}
	} else if rest, found := cutPrefix(text, "withheld"); found {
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
	rest, masked := cutMasked(rest)
	from, value := cutDirection(rest)
	hasBytes := startsWithByte(value)
	switch keyword := string(word); {
	case keyword == "atr" && hasBytes:
		out.addHex(ATR, rest)
	case keyword == "atr" && string(bytes.TrimSpace(rest)) == "none":
		out.noATR()
		out.tally.traffic++
	case keyword == "tpdu" && hasBytes:
		if frame := out.addHex(TPDU, rest); frame != nil {
			frame.Masked = Mask{masked, masked}
			frame.Replaced, out.replaced = out.replaced, false
		}
	case keyword == "pps" && hasBytes:
		out.pps(from, value)
	case keyword == "wire" && hasBytes:
		if frame := out.addHex(Wire, value); frame != nil {
			frame.From = from
		}
	case keyword == "modem":
		return readPlainRelay(rest, out)
	case keyword == "reset":
		return readPlainReset(rest, out)
	case keyword == "power":
		return readPlainPower(rest, out)
	case keyword == "slot":
		return readPlainSlot(rest, out)
	case keyword == "sees":
		readPlainSight(rest, out)
		out.verbatim = true
	case keyword == "replaced" && len(bytes.TrimSpace(rest)) == 0:
		out.replaced = true
	case keyword == "gap":
		out.lose(gapText(l, rest))
	default:
		return false
	}
	return true
}

// readPlainRelay leaves other words alone, since prose may start with "modem".
func readPlainRelay(text []byte, out *transcript) bool {
	relay := parseRelay(bytes.TrimSpace(text))
	if relay == nil || !out.awaiting {
		return false
	}
	out.newest().Relay = relay
	out.tally.traffic++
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
	case "tool":
		out.reset(ToolReset)
	default:
		out.lose("RESET takes cold, warm, tool or nothing")
		return false
	}
	out.tally.traffic++
	return true
}

var plainSupplies = map[string]Supply{"off": PowerRemoved, "never": NeverPowered, "no-clock": NeverClocked}

// readPlainPower leaves other words alone, since prose may start with "power".
func readPlainPower(text []byte, out *transcript) bool {
	supply, known := plainSupplies[string(bytes.TrimSpace(text))]
	if known {
		out.powerOff(supply)
	}
	return known
}

func readPlainSlot(text []byte, out *transcript) bool {
	slot, rest, found := cutNumber(text)
	if !found || len(skipSpace(rest)) > 0 || slot > maxSlot {
		out.lose("SLOT takes a number up to 255")
		return false
	}
	out.switchSlot(Slot(slot))
	return true
}

var plainMaskings = map[string]Masking{"masks": OftenMasks, "no-masks": NeverMasks}

func readPlainSight(text []byte, out *transcript) {
	if out.tally.traffic > 0 {
		out.lose("SEES comes after the traffic has begun and is ignored")
		return
	}
	var sight Sight
	words := map[string]*bool{
		"transport": &sight.Transport, "wire-bytes": &sight.WireBytes, "byte-times": &sight.ByteTimes,
		"resets": &sight.Resets, "pps": &sight.PPS, "all-traffic": &sight.AllTraffic, "may-drop": &sight.MayDrop, "guessed": &sight.Guessed,
	}
	for word := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r <= ' ' || r == ',' }) {
		if flag := words[string(word)]; flag != nil {
			*flag = true
		} else if habit, known := plainMaskings[string(word)]; known {
			sight.Masking = habit
		} else {
			out.lose("SEES takes transport, wire-bytes, byte-times, resets, pps, all-traffic, may-drop, guessed, masks and no-masks")
		}
	}
	out.sight = sight
}

// gapText returns the reason after GAP as it was written.
func gapText(l *line, reason []byte) string {
	const maxReason = 200
	written, _, _ := cut(l.written, "#")
	written = bytes.TrimSpace(written[len(written)-len(reason):])
	return cmp.Or(string(bytes.ToValidUTF8(written[:min(len(written), maxReason)], nil)), "traffic is missing here")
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
