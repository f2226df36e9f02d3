package capture

import "bytes"

var pySimFormat = logFormat{
	name:    "pysim",
	sight:   Sight{Resets: true, AllTraffic: true, Masking: NeverMasks},
	byTool:  true,
	grammar: func() grammar { return &pySimGrammar{} },
}

// pySimGrammar reads --apdu-trace, "-> command" and "<- status: data", and the
// debug lines "T0: ... TPDU: command => data status".
type pySimGrammar struct {
	traced bool // debug lines only repeat the trace
	widest int  // of the lines with an answer
}

func (g *pySimGrammar) read(l *line, out *transcript) {
	if value, found := cutValue(l.text, "->"); found && startsWithByte(value) && len(value) >= len("00a40004") {
		g.traced = true
		out.commandHex(value)
	} else if value, found := cutValue(l.text, "<-"); found && (out.awaiting || startsWithByte(value)) {
		readPySimAnswer(value, out)
		const narrowestWindow = 60
		out.atMargin, g.widest = len(l.text) >= max(g.widest, narrowestWindow), max(g.widest, len(l.text))
	} else if _, rest, found := cut(l.text, "-- reset"); found && len(rest) == 0 {
		out.reset(UnknownReset)
		out.tally.traffic++
	} else if value, found := cutValue(l.text, "card atr:"); found && startsWithByte(value) {
		out.atr(value)
	} else if _, rest, found := cut(l.text, "pdu:"); found && contains(rest, "=>") {
		if !g.traced {
			readPySimDebug(rest, out)
		}
	} else if g.traced && continuesAnswer(l.text, out) {
		out.unwrapBeforeStatus(l.text)
	}
}

func readPySimAnswer(text []byte, out *transcript) {
	data, ok := out.hex(text)
	switch {
	case ok && (len(data) == statusWordLength || len(data) > statusWordLength && text[len("9000")] == ':'):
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

// continuesAnswer tells the rest of a wrapped answer from the line on which the
// shell prints the same data again.
func continuesAnswer(text []byte, out *transcript) bool {
	frame := out.newest()
	if frame == nil || out.value != &frame.Response {
		return true
	}
	data := frame.Response[:len(frame.Response)-statusWordLength]
	if len(frame.Data) == tpduHeaderLength && frame.Data[tpduHeaderLength-1] != 0 {
		if len(data) >= announcedLength(frame.Data) {
			return false
		}
		if countFiller(data) == len(data) { // the lines of a blank file are all alike
			return true
		}
	}
	return len(data) == 0 || !repeats(text, data, out)
}

// repeats also holds for a long read, which the shell prints whole after its last part.
func repeats(text, data []byte, out *transcript) bool {
	out.scratch, _ = appendHex(out.scratch[:0], text)
	return bytes.HasSuffix(out.scratch, data)
}
