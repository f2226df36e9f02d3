package capture

var pySimFormat = logFormat{
	name:    "pysim",
	sight:   Sight{Resets: true, AllTraffic: true, Masking: NeverMasks},
	grammar: func() grammar { return &pySimGrammar{} },
}

// pySimGrammar reads --apdu-trace, "-> command" and "<- status: data", and the
// debug lines "T0: ... TPDU: command => data status".
type pySimGrammar struct {
	traced bool // debug lines only repeat the trace
}

func (g *pySimGrammar) read(l *line, out *transcript) {
	if value, found := cutValue(l.text, "->"); found && startsWithByte(value) && len(value) >= len("00a40004") {
		g.traced = true
		out.commandHex(value)
	} else if value, found := cutValue(l.text, "<-"); found && (out.awaiting || startsWithByte(value)) {
		readPySimAnswer(value, out)
	} else if _, rest, found := cut(l.text, "-- reset"); found && len(rest) == 0 {
		out.reset(UnknownReset)
		out.tally.traffic++
	} else if _, rest, found := cut(l.text, "pdu:"); found && contains(rest, "=>") {
		if !g.traced {
			readPySimDebug(rest, out)
		}
	} else if g.traced {
		out.unwrapBeforeStatus(l.text)
	}
}

func readPySimAnswer(text []byte, out *transcript) {
	data, ok := out.hex(text)
	switch {
	case ok && len(data) >= statusWordLength:
		out.answerWith(data[statusWordLength:], data[0], data[1])
	case ok:
		out.lose(unreadableLine)
	}
}

func readPySimDebug(text []byte, out *transcript) {
	command, answer, _ := cut(text, "=>")
	out.commandHex(command)
	answer, _ = cutPrefix(skipSpace(answer), "(no data)")
	if contains(answer, "(no status word)") {
		out.lose("pySim got no status word from the reader")
	} else {
		out.answerHex(answer)
	}
}
