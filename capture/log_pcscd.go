package capture

import "time"

// pcscdFormat shows every client's commands, but an ATR only at some log levels.
var pcscdFormat = logFormat{
	name:    "pcscd",
	sight:   Sight{AllTraffic: true, Masking: NeverMasks},
	grammar: func() grammar { return &pcscdGrammar{} },
	rate:    rateAboveOthers,
}

// pcscdGrammar reads "APDU: bytes" and "SW: bytes", which is the whole answer.
type pcscdGrammar struct{ elapsed time.Duration }

func (g *pcscdGrammar) read(l *line, out *transcript) {
	const stampDigits = 8 // microseconds since the line before
	step, rest, _ := cutNumber(l.text)
	if len(l.text)-len(rest) == stampDigits && hasPrefix(rest, " ") && !out.stamped {
		g.elapsed += time.Duration(step) * time.Microsecond
		out.time = sinceStart(g.elapsed)
		l.text = skipSpace(rest)
	}
	if value, found := cutValue(l.text, "sw:"); found {
		out.answerHex(value)
	} else if value, found := cutValue(l.text, "apdu:"); found {
		out.commandHex(value)
	} else if value, found := cutValue(l.text, "card atr:"); found {
		if !hasPrefix(value, "(null)") {
			out.atr(value)
		}
	} else {
		out.unwrap(l.text)
	}
}
