package capture

import "bytes"

// One line of a log may hold several lines of the AT port, or a command and its result.

// spelledLineEnds are CR and LF as oFono, Python, chat, terminal programs and forums print them.
var spelledLineEnds = []string{`\r`, `\n`, "^m", "^j", "<cr>", "<lf>", "<br>"}

// cutATLine splits text at the first line end that is spelled out.
func cutATLine(text []byte) (first, rest []byte) {
	if bytes.IndexByte(text, '\\') < 0 && bytes.IndexByte(text, '^') < 0 && bytes.IndexByte(text, '<') < 0 { // much faster than IndexAny
		return text, nil
	}
	for at := 0; ; at++ {
		skipped := bytes.IndexAny(text[at:], `\^<`)
		if skipped < 0 {
			return text, nil
		}
		at += skipped
		for _, end := range spelledLineEnds {
			if hasPrefix(text[at:], end) {
				return text[:at], text[at+len(end):]
			}
		}
	}
}

// cutATPart splits an AT line before its second command or result.
func cutATPart(text []byte) (first, rest []byte) {
	_, after, _ := cut(text, "+c")
	_, second, found := cut(after, "+c")
	if !found {
		return text, nil
	}
	first = bytes.TrimSuffix(text[:len(text)-len(second)-len("+c")], []byte("at"))
	return first, text[len(first):]
}

// readLine reads one AT line. Commands that are chained with ";" are answered in turn
// until one fails (V.250 clause 5.4.3), so the rest of the chain waits for each answer.
func (g *atGrammar) readLine(text []byte, out *transcript) {
	for len(text) > 0 {
		var part []byte
		part, text = cutATPart(text)
		if len(part) > len("+csim: ok") && contains(part, "+c") { // a forum has joined the lines
			part = bytes.TrimSuffix(bytes.TrimSpace(part), []byte(" ok"))
		}
		g.readPart(part, out)
		switch {
		case out.awaiting && len(text) > 0 && bytes.HasSuffix(bytes.TrimSpace(part), []byte(";")):
			g.chained, g.chainedTo = bytes.Clone(text), out.tally.commands
			return
		case g.chained == nil:
		case out.tally.commands != g.chainedTo || out.newest().Kind != Pair || out.newest().isRefused():
			g.chained = nil
		case !out.awaiting:
			text, g.chained = append(g.chained, text...), nil
		}
	}
}

// endsInError holds for a command that a post follows with its bare result.
func endsInError(text []byte) bool {
	text, found := bytes.CutSuffix(bytes.TrimRight(text, ".`"), []byte(" error"))
	before := text[bytes.LastIndexByte(text, ' ')+1:]
	return found && (contains(before, "+c") || isOneOf(before, "->", "-->", "=>", "returns", "returned", "gives"))
}

// endsInOpenString holds for a line that a terminal has wrapped or cut within its hex.
func endsInOpenString(text []byte) bool {
	digits := lastWord(text)
	before, quoted := bytes.CutSuffix(text[:len(text)-len(digits)], []byte(`"`))
	return quoted && isBytesOrMasks(digits) && len(digits) > 0 && bytes.HasSuffix(bytes.TrimRight(before, ` \`), []byte(","))
}

// resumeRestricted goes on with the line of AT+CRSM or AT+CRLA that is held.
func (g *atGrammar) resumeRestricted(l *line, out *transcript) {
	value, closed := cutClosingQuote(l.text)
	if !isBytesOrMasks(value) || len(g.unclosed) > 2*maxLogValue {
		g.flush(out)
		g.read(l, out)
	} else if g.unclosed = append(g.unclosed, l.text...); closed {
		g.readUnclosed(out)
	}
}

func (g *atGrammar) readUnclosed(out *transcript) {
	text, current := g.unclosed, out.position
	g.unclosed, out.position = nil, g.partialLine
	g.readPart(text, out)
	out.position = current
}
