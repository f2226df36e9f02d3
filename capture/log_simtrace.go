package capture

var simtrace2Format = logFormat{
	name:    "simtrace2-sniff",
	sight:   Sight{Transport: true, Resets: true, PPS: true, AllTraffic: true, MayDrop: true, Masking: NeverMasks},
	grammar: func() grammar { return &simtrace2Grammar{} },
}

// simtrace2Grammar reads "KIND[ (flags)]: bytes" and changes of the card's state.
type simtrace2Grammar struct {
	framingGuard
	afterATR bool // nothing has come since an ATR
}

func (g *simtrace2Grammar) read(l *line, out *transcript) {
	if value, flagged, found := cutSniffed(l.text, "tpdu"); found {
		g.afterATR = false
		if flagged {
			g.flush(out)
			out.loseExchange("the sniffer marks this TPDU as incomplete or damaged")
		} else {
			g.tpdu(value, out)
		}
	} else if value, flagged, found := cutSniffed(l.text, "atr"); found {
		g.readATR(value, flagged, out)
	} else if value, flagged, found := cutSniffed(l.text, "pps"); found {
		if g.flush(out); flagged || len(value) == 0 {
			g.flag(out, "the sniffer marks this PPS as incomplete or damaged")
		} else {
			out.pps(UnknownSide, value)
		}
	} else if _, change, found := cut(l.text, "card state change:"); found {
		g.readChange(change, out)
	} else if change, _ := cutPrefix(l.text, "-i- "); isOneOf(change, "reset asserted", "reset de-asserted", "waiting time (wt) timeout") {
		g.readChange(change, out) // the debug UART's wording
	} else if !g.unwrap(l.text, out) {
		out.unwrap(l.text)
	}
}

func (g *simtrace2Grammar) readATR(value []byte, flagged bool, out *transcript) {
	g.flush(out)
	g.afterATR = true
	out.clock.restart()
	if flagged {
		out.reset(UnknownReset)
		g.flag(out, "the sniffer marks this ATR as incomplete or damaged")
	} else {
		out.atr(value)
	}
}

// readChange counts a reset when it is released, since switching off asserts it
// too. The firmware may report the release after the ATR that it caused.
func (g *simtrace2Grammar) readChange(change []byte, out *transcript) {
	out.tally.traffic++
	if contains(change, "reset asserted") || contains(change, "reset hold") {
		g.afterATR = false
	}
	if contains(change, "timeout") {
		g.flush(out)
		out.noATR()
	}
	if !g.afterATR && (contains(change, "reset de-asserted") || contains(change, "reset release")) {
		g.flush(out)
		out.reset(UnknownReset)
	}
}

func (g *simtrace2Grammar) flag(out *transcript, problem string) {
	g.flush(out)
	out.lose(problem)
	out.tally.traffic++
}

func cutSniffed(text []byte, kind string) (value []byte, flagged, found bool) {
	before, rest, found := cut(text, kind)
	if !found || len(before) > 0 && isWordByte(before[len(before)-1]) {
		return nil, false, false
	}
	if rest, flagged = cutPrefix(skipSpace(rest), "("); flagged {
		_, rest, _ = cut(rest, ")")
	}
	value, found = cutPrefix(rest, ":")
	value = skipSpace(value)
	return value, flagged, found && (len(before) == 0 || len(value) == 0 || looksLikeHex(value))
}

var simtrace1Format = logFormat{
	name:    "simtrace1",
	sight:   Sight{Transport: true, Resets: true, AllTraffic: true, MayDrop: true, Masking: NeverMasks},
	grammar: func() grammar { return &simtrace1Grammar{} },
}

// simtrace1Grammar reads "[ATR ]APDU: [(length):] bytes". The "PPS(Fi=9/Di=5)"
// that may be glued in front has no bytes and is passed over.
type simtrace1Grammar struct{ framingGuard }

func (g *simtrace1Grammar) read(l *line, out *transcript) {
	value, found := cutValue(l.text, "apdu:")
	if !found {
		if !g.unwrap(l.text, out) {
			out.unwrap(l.text)
		}
		return
	}
	isATR := contains(l.text[:len(l.text)-len(value)], "atr apdu:")
	if hasPrefix(value, "(") {
		_, value, _ = cut(value, "):")
	}
	if isATR || startsAsATR(value) {
		g.flush(out)
		out.atr(skipSpace(value))
	} else {
		g.tpdu(value, out)
	}
}

// startsAsATR finds the ATR that the oldest versions print like any TPDU.
func startsAsATR(value []byte) bool {
	if value = skipSpace(value); !hasPrefix(value, "3b") && !hasPrefix(value, "3f") {
		return false
	}
	var room [64]byte
	data, _ := appendHex(room[:0], value)
	return !isBareTPDU(data) && isWholeATR(data) && !isWholeATR(data[:len(data)-1])
}
