package capture

import "bytes"

// One line of a log may hold several lines of the AT port, or a command and its result.

// spelledLineEnds are CR and LF as oFono, Python, chat and terminal programs print them.
var spelledLineEnds = []string{`\r`, `\n`, "^m", "^j", "<cr>", "<lf>"}

// cutATLine splits text at the first line end that is spelled out.
func cutATLine(text []byte) (first, rest []byte) {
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
	return found && isOneOf(text[bytes.LastIndexByte(text, ' ')+1:], "->", "-->", "=>", "returns", "returned", "gives")
}
