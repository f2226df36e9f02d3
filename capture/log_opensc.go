package capture

// openSCFormat is one client's view of a reader that others may share.
var openSCFormat = logFormat{
	name:    "opensc",
	sight:   Sight{Masking: NeverMasks},
	grammar: func() grammar { return &openSCGrammar{} },
}

// openSCGrammar reads "Outgoing APDU (N bytes):", or the older "Outgoing APDU
// data [ N bytes]", and the dump that follows; likewise "Incoming".
type openSCGrammar struct {
	from    Side // of the dump being read
	missing int  // bytes of it
	data    []byte
	start   Position
}

func (g *openSCGrammar) read(l *line, out *transcript) {
	if g.from != UnknownSide && g.readDump(l.text, out) {
		return
	}
	g.flush(out)
	before, rest, found := cut(l.text, "ing apdu ")
	out.takeTime(before)
	rest, _ = cutPrefix(rest, "data ")
	if !found || !hasPrefix(rest, "(") && !hasPrefix(rest, "[") {
		return
	}
	length, rest, found := cutNumber(skipSpace(rest[1:]))
	if !found || !hasPrefix(rest, " byte") {
		return
	}
	g.from, g.missing, g.data, g.start = Card, min(length, maxLogValue), g.data[:0], out.position
	if contains(before, "outgo") {
		g.from = Terminal
	}
	out.tally.traffic++
	if length == 0 {
		g.deliver(out)
	}
}

// readDump takes only as many bytes as are due, since the text column beside
// them can look like hex.
func (g *openSCGrammar) readDump(text []byte, out *transcript) bool {
	const bytesPerLine = 16
	due := len(g.data) + min(g.missing, bytesPerLine)
	longer, _ := appendHex(g.data, text)
	if len(longer) < due {
		return false
	}
	g.missing -= due - len(g.data)
	g.data = longer[:due]
	out.tally.traffic++
	if g.missing == 0 {
		g.deliver(out)
	}
	return true
}

func (g *openSCGrammar) deliver(out *transcript) {
	if out.position = g.start; g.from == Terminal {
		out.command(g.data)
	} else {
		out.answer(g.data)
	}
	g.from = UnknownSide
}

func (g *openSCGrammar) flush(out *transcript) {
	if g.from != UnknownSide {
		g.from = UnknownSide
		out.lose("the dump holds fewer bytes than its heading says")
	}
}
