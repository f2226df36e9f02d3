package capture

import (
	"encoding/json"
	"strings"
)

// inJSONLines is a log as Docker, journalctl and structured loggers store it: each line is
// an object, with the tool's own text in one of its strings.
func (f logFormat) inJSONLines() logFormat {
	inner := f.grammar
	f.grammar = func() grammar { return &jsonLines{inner: inner()} }
	return f
}

type jsonLines struct {
	inner grammar
	line  line
}

func (g *jsonLines) read(l *line, out *transcript) {
	var record struct{ Log, Msg, Message string }
	if l.text[0] != '{' || json.Unmarshal(l.written, &record) != nil {
		return
	}
	for text := range strings.Lines(record.Log + record.Msg + record.Message) {
		held := &g.line
		held.number = l.number
		held.written, held.arrows = trimLine(restoreCharacters([]byte(text)))
		held.text = appendLower(held.text[:0], held.written)
		held.masked = fillMasks(held.text)
		out.read(g.inner, held)
	}
}

func (g *jsonLines) flush(out *transcript) { out.flush(g.inner) }

// findInJSON returns the grammar that reads most of the strings, and at least as much as a guess does of the whole.
func findInJSON(head *sample) (best reading) {
	if !head.textKind().json {
		return best
	}
	for _, log := range logs {
		if r := log.inJSONLines().read(head); r.explained > best.explained {
			best = r
		}
	}
	if best.explained > 0 && best.explained < guessFormat.read(head).explained {
		return reading{}
	}
	return best
}
