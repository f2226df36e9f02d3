package capture

import "bytes"

// remsimFormat shows a card in a PC/SC reader. Only the bank's log has every reset.
var remsimFormat = logFormat{
	name:    "remsim",
	sight:   Sight{AllTraffic: true, Masking: NeverMasks},
	grammar: func() grammar { return &remsimGrammar{} },
}

// remsimGrammar reads "tpduModemToCard(hex)" and "tpduCardToModem(hex)" of
// osmo-remsim's bank and client. The bank's workers, one for each slot, write side by side.
type remsimGrammar struct {
	backlog
	begun bool
}

func (g *remsimGrammar) read(l *line, out *transcript) {
	slot, isBank := findBankSlot(l.text)
	if out.slot = slot; isBank && !g.begun {
		out.sight.Resets = true
	}
	if value, found := cutCall(l.text, "tpdumodemtocard"); found {
		g.abandon(out)
		g.addHex(Pair, value, out)
	} else if value, found := cutCall(l.text, "tpducardtomodem"); found {
		g.answer(value, out)
	} else if value, found := cutCall(l.text, "setatrreq"); found && !isBank {
		g.abandon(out)
		g.addHex(ATR, value, out)
	} else if isBank {
		g.readCardEvent(l.text, out)
	}
	g.release(out)
}

func (g *remsimGrammar) readCardEvent(text []byte, out *transcript) {
	if value, found := cutValue(text, "card atr:"); found {
		g.abandon(out)
		g.addHex(ATR, value, out)
	} else if contains(text, "resetting card in") {
		g.abandon(out)
		reset := g.add(0, Reset, nil, out)
		if g.begun, reset.Reset = true, WarmReset; contains(text, "(cold reset)") {
			reset.Reset = ColdReset
		}
	}
}

// abandon ends the wait for an answer that a worker has not logged. Its reader may have failed.
func (g *remsimGrammar) abandon(out *transcript) {
	if frame := g.answered(int(out.slot), out); frame != nil {
		frame.Withheld = true
		g.lose(missingAnswer, out)
	}
}

func (g *remsimGrammar) addHex(kind Kind, text []byte, out *transcript) {
	data, rest := appendHex(out.scratch[:0], text)
	if out.scratch, g.begun = data, true; len(data) == 0 || len(rest) > 0 {
		g.lose(unreadableLine, out)
	} else {
		g.add(int(out.slot), kind, data, out)
	}
}

func (g *remsimGrammar) answer(text []byte, out *transcript) {
	frame := g.answered(int(out.slot), out)
	if g.begun = true; frame == nil {
		g.lose(strayAnswer, out)
		return
	}
	out.tally.traffic++
	var rest []byte
	if frame.Response, rest = appendHex(frame.Response, text); len(frame.Response) == 0 || len(rest) > 0 {
		frame.Response, frame.Withheld = frame.Response[:0], true
		g.lose(unreadableLine, out)
	}
}

// cutCall returns what is in the brackets after a name. That is empty if the line breaks off.
func cutCall(text []byte, name string) (value []byte, found bool) {
	_, rest, found := cut(text, name)
	rest, opened := cutPrefix(skipSpace(rest), "(")
	value, _, closed := cut(rest, ")")
	if !closed {
		value = nil
	}
	return value, found && opened
}

// findBankSlot reads "[worker Bbank:slot state]", or the older "[worker state]".
func findBankSlot(text []byte) (slot Slot, found bool) {
	before, _, found := cut(text, " conn_client")
	start := bytes.LastIndexByte(before, '[')
	number, rest, numbered := cutNumber(before[start+1:])
	if !found || start < 0 || !numbered {
		return 0, false
	}
	if _, bankSlot, named := cut(rest, ":"); named {
		number, _, _ = cutNumber(bankSlot)
	}
	return Slot(number%maxSlot + 1), true
}
