package capture

import "bytes"

// atFormat shows only what the host asked for: the modem goes on using the card,
// and resets it, out of view.
var atFormat = logFormat{
	name:    "at",
	grammar: func() grammar { return &atGrammar{} },
}

// atGrammar reads the SIM access commands of TS 27.007 clauses 8.17, 8.18 and
// 8.43 to 8.46.
type atGrammar struct {
	// partial is a quoted string that goes on in the next line.
	partial     []byte
	partialFrom Side
	partialLine Position
	digits      int

	sessions   atSessions
	restricted bool // the waiting command came from AT+CRSM
}

func (g *atGrammar) read(l *line, out *transcript) {
	if g.partialFrom != UnknownSide {
		g.resume(l.text, out)
		return
	}
	// oFono writes several lines as one, with a literal \r\n between them.
	for text, more := l.text, true; more; {
		var part []byte
		if part, text, more = cut(text, `\r`); len(part) > 0 {
			part, _ = cutPrefix(part, `\n`)
			g.readPart(part, out)
		}
	}
}

func (g *atGrammar) readPart(text []byte, out *transcript) {
	const nameLength = len("sim=")
	_, rest, found := cut(text, "+c")
	if !found || len(rest) < nameLength {
		g.readBare(text, out)
		return
	}
	arguments := skipSpace(rest[nameLength:])
	if len(arguments) == 0 || arguments[0] == '?' {
		return
	}
	switch string(rest[:nameLength]) {
	case "sim=":
		g.sessions.current = basicSession
		g.readString(Terminal, arguments, out)
	case "gla=":
		id, value, _ := cut(arguments, ",")
		g.sessions.use(id)
		g.readString(Terminal, value, out)
	case "sim:", "gla:":
		g.readString(Card, arguments, out)
	case "cho=":
		g.sessions.opening = true
	case "cho:":
		g.sessions.opened(arguments)
	case "rsm=":
		g.restricted = readRestrictedCommand(arguments, out)
	case "rsm:":
		readRestrictedAnswer(arguments, out)
	case "me e", "ms e":
		g.fail(out)
	}
}

// readBare reads results that have no "+NAME:", which some modems leave out
// everywhere.
func (g *atGrammar) readBare(text []byte, out *transcript) {
	last := text[bytes.LastIndexAny(text, " \t")+1:]
	switch {
	case string(last) == "error":
		g.fail(out)
	case g.sessions.opening && isMostlyHex(last):
		g.sessions.opened(last)
	case out.awaiting && !g.restricted && contains(last, `,"`) && isDigit(last[0]):
		g.readString(Card, last, out)
	}
}

func (g *atGrammar) fail(out *transcript) {
	if g.sessions.opening = false; out.awaiting {
		out.lose("the modem answered ERROR, so the command may not have reached the card")
		out.tally.answers++
	}
}

// readString reads `length,"hex"`; the length counts digits.
func (g *atGrammar) readString(from Side, text []byte, out *transcript) {
	digits, rest, found := cutNumber(skipSpace(text))
	rest, separated := cutPrefix(skipSpace(rest), ",")
	if !found || !separated {
		if found && looksLikeHex(text) {
			out.lose(unreadableLine)
		}
		return
	}
	g.partial, g.partialFrom, g.partialLine, g.digits = g.partial[:0], from, out.position, digits
	rest, _ = cutPrefix(skipSpace(rest), `\`)
	rest, quoted := cutPrefix(rest, `"`)
	if value, closed := cutClosingQuote(rest); closed || !quoted {
		g.deliver(value, out)
	} else {
		g.partial = append(g.partial, value...)
	}
}

func cutClosingQuote(text []byte) (value []byte, closed bool) {
	value, _, closed = cut(text, `"`)
	return bytes.TrimSuffix(value, []byte(`\`)), closed
}

// resume goes on with a string that was wrapped, or that oFono read in pieces.
func (g *atGrammar) resume(text []byte, out *transcript) {
	piece := text
	if _, rest, found := cut(text, "< "); found {
		piece = rest
	}
	value, closed := cutClosingQuote(piece)
	if len(value) > 0 && !isMostlyHex(value) || len(g.partial) > 2*maxLogValue {
		g.flush(out)
		g.read(&line{text: text}, out)
		return
	}
	if g.partial = append(g.partial, value...); closed {
		out.position = g.partialLine
		g.deliver(g.partial, out)
	}
}

func (g *atGrammar) deliver(value []byte, out *transcript) {
	from := g.partialFrom
	g.partialFrom, g.restricted = UnknownSide, false
	data, ok := out.hex(value)
	switch {
	case !ok:
	case g.digits != 2*len(data) && g.digits != len(data): // some modems count bytes
		out.lose(wrongLength)
	case from == Card:
		out.answer(data)
	case out.awaiting && bytes.Equal(out.newest().Data, data): // the modem's echo
		out.tally.traffic++
	default:
		if len(data) > 0 && g.sessions.takesOver(data[0]) {
			out.lose("another session uses the same class byte from here; the modem chose its channel and application out of view")
		}
		out.command(data)
	}
}

func (g *atGrammar) flush(out *transcript) {
	if g.partialFrom != UnknownSide {
		g.partialFrom = UnknownSide
		out.lose(unreadableLine)
		out.newest().Position = g.partialLine
	}
}
