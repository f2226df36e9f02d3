package capture

import "time"

// gpProFormat is GlobalPlatformPro's view of a reader that others may share.
var gpProFormat = logFormat{
	name:    "gppro",
	sight:   Sight{Masking: NeverMasks},
	grammar: func() grammar { return &gpProGrammar{} },
}

// gpProGrammar reads "A>> T=0 (4+LLLL) command" and "A<< (LLLL+2) (12ms) answer".
// It goes by the lengths, since what stands before them varies. The log has no
// clock, so its time is the sum of the response times.
type gpProGrammar struct{ elapsed time.Duration }

func (g *gpProGrammar) read(l *line, out *transcript) {
	if prefix, rest, found := cut(l.text, "(4+"); found && (l.arrows > 0 || contains(prefix, ">>")) {
		_, value, _ := cut(rest, ")")
		g.advance(0, out)
		out.commandHex(value)
	} else if prefix, rest, found := cut(l.text, "+2)"); found && contains(prefix, "<<") {
		g.readAnswer(prefix, skipSpace(rest), out)
	} else if _, rest, found := cut(l.text, "scardconnect("); found {
		_, rest, _ = cut(rest, "-> t=")
		if _, value, found := cut(rest, ","); found {
			g.advance(0, out)
			out.atr(skipSpace(value))
		}
	} else {
		out.unwrap(l.text)
	}
}

func (g *gpProGrammar) readAnswer(prefix, value []byte, out *transcript) {
	if took, found := cutPrefix(value, "("); found {
		took, value, _ = cut(took, ")")
		g.advance(parseTook(took), out)
	}
	out.answerHex(value)
	_, prefix, _ = cut(prefix, "<<")
	_, prefix, _ = cut(prefix, "(")
	if length, rest, found := cutNumber(prefix); found && len(rest) == 0 {
		out.declare(length + statusWordLength)
	}
}

func (g *gpProGrammar) advance(took time.Duration, out *transcript) {
	if g.elapsed += took; !out.stamped {
		out.time = sinceStart(g.elapsed)
	}
}

// parseTook reads "12ms" or "1s250ms".
func parseTook(text []byte) (took time.Duration) {
	for {
		n, rest, found := cutNumber(text)
		if text, _ = cutPrefix(rest, "s"); !found {
			return took
		}
		if len(text) == len(rest) {
			return took + time.Duration(n)*time.Millisecond
		}
		took += time.Duration(n) * time.Second
	}
}
