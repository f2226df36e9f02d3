package capture

var scriptorFormat = logFormat{
	name:    "scriptor",
	sight:   Sight{Resets: true, AllTraffic: true, Masking: NeverMasks},
	byTool:  true,
	grammar: func() grammar { return &scriptorGrammar{} },
	rate:    rateAboveOthers,
}

// scriptorGrammar reads "> command" and "< answer : meaning", where the answer
// wraps. The script's own lines are echoed without a mark.
type scriptorGrammar struct {
	answer  []byte
	open    bool // answer waits for its " : meaning"
	quoting int  // how many of a line's arrows are mail quoting
	arrows  int  // of the last command
}

func (g *scriptorGrammar) read(l *line, out *transcript) {
	switch {
	case l.text[0] == '<':
		g.flush(out)
		g.quoting = l.arrows
		g.readReply(skipSpace(l.text[1:]), out)
	case l.arrows > g.quoting && (startsWithByte(l.text) || string(l.text) == "reset"):
		g.flush(out)
		g.readCommand(l, out)
	case g.open:
		g.readAnswer(l.text, out)
	case hasPrefix(l.text, "using t="):
		if g.quoting = l.arrows; out.newest() != nil {
			out.lose("scriptor starts again here; what happened to the card in between is not shown")
		}
	case out.awaiting:
		out.unwrap(l.text)
	}
}

func (g *scriptorGrammar) readCommand(l *line, out *transcript) {
	if out.awaiting && l.arrows > g.arrows { // that one was the quoted echo of this
		out.forgetCommand()
	}
	if g.arrows = l.arrows; string(l.text) != "reset" {
		out.commandHex(l.text)
	}
}

func (g *scriptorGrammar) readReply(text []byte, out *transcript) {
	if value, found := cutPrefix(text, "ok:"); found {
		out.atr(skipSpace(value))
		out.tally.answers++
	} else if hasPrefix(text, "ko:") {
		out.lose("the reader could not reset the card")
	} else if out.awaiting || startsWithByte(text) {
		g.answer, g.open = g.answer[:0], true
		g.readAnswer(text, out)
	}
}

func (g *scriptorGrammar) readAnswer(text []byte, out *transcript) {
	value, _, last := cut(text, " :")
	if hasPrefix(text, ":") {
		value, last = nil, true
	}
	var rest []byte
	switch g.answer, rest = appendHex(g.answer, value); {
	case len(rest) > 0 || len(g.answer) > maxLogValue:
		g.open = false
		out.lose(unreadableLine)
	case last:
		g.open = false
		out.answer(g.answer)
	default:
		out.tally.traffic++
	}
}

func (g *scriptorGrammar) flush(out *transcript) {
	if g.open {
		g.open = false
		out.lose("the answer is cut short")
	}
}
