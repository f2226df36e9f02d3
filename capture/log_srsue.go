package capture

import "bytes"

// srsUEFormat is one client's view of a reader that others may share.
var srsUEFormat = logFormat{
	name:    "srsue",
	sight:   Sight{Masking: NeverMasks},
	grammar: func() grammar { return &srsUEGrammar{} },
}

// srsUEGrammar reads "SCARD: scard_transmit: send" and "SCARD: SCardTransmit: recv",
// each with rows of "offset: bytes". Other messages have such rows too.
type srsUEGrammar struct{ dump }

func (g *srsUEGrammar) read(l *line, out *transcript) {
	if offset, row, found := cutRowOffset(l.text); found && g.kind != 0 && l.text[len(l.text)-len(row)-1] == ':' {
		if offset != len(g.data) || !g.addRow(row, out) {
			g.spoil(out)
		}
		return
	}
	g.flush(out)
	switch _, title, _ := cut(l.text, "scard: "); {
	case string(title) == "scard_transmit: send":
		g.begin(Pair, Terminal, out)
	case string(title) == "scardtransmit: recv":
		g.begin(Pair, Card, out)
	case hasPrefix(title, "scardtransmit failed") && out.awaiting:
		out.lose("the reader failed to pass the command to the card, or its answer back")
	}
}

// flush allows for the limit at which srsUE cuts a dump without saying so, 32 bytes by default.
func (g *srsUEGrammar) flush(out *transcript) {
	switch {
	case g.kind == 0 || len(g.data) == 0:
	case g.from == Card && out.awaiting && isCutAnswer(out.newest().Data, g.data):
		g.kind = 0
		out.giveUp().Withheld = true
	case g.from == Terminal && len(g.data) > tpduHeaderLength:
		if missing := tpduHeaderLength + int(g.data[tpduHeaderLength-1]) - len(g.data); missing > 0 && len(g.data)%dumpRowLength == 0 {
			g.data = append(g.data, bytes.Repeat([]byte{0xFF}, missing)...)
			g.dump.flush(out)
			out.newest().Masked.Data = true
		}
	}
	g.dump.flush(out)
}

func isCutAnswer(command, answer []byte) bool {
	if len(answer) <= statusWordLength || len(command) != tpduHeaderLength {
		return false
	}
	return len(answer) < announcedLength(command)+statusWordLength && (len(answer)%dumpRowLength == 0 || !endsInStatus(answer))
}
