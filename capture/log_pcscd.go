package capture

import "time"

// pcscdFormat shows every client's commands, but every reset only with --debug.
var pcscdFormat = logFormat{
	name:    "pcscd",
	sight:   Sight{AllTraffic: true, Masking: NeverMasks},
	byTool:  true,
	grammar: func() grammar { return &pcscdGrammar{} },
	rate:    rateAboveOthers,
}

// pcscdGrammar reads "APDU: bytes" and "SW: bytes", which is the whole answer.
type pcscdGrammar struct{ elapsed time.Duration }

func (g *pcscdGrammar) read(l *line, out *transcript) {
	// The ATR of the card's insertion comes before the lines that settle the sight.
	if out.holdsBack = 0; out.tally.commands == 0 {
		out.holdsBack = hindsight
	}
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
	} else if !out.unwrap(l.text) {
		readPcscdDebug(l.text, out)
	}
}

// readPcscdDebug knows --debug by a client's requests, which only that level shows.
func readPcscdDebug(text []byte, out *transcript) {
	switch {
	case out.tally.commands == 0 && contains(text, "received command: "):
		out.sight.Resets = true
	case out.newest() != nil && contains(text, "powerstate: power_state_unpowered"):
		out.powerOff(PowerRemoved)
	}
}
