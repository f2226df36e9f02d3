package capture

import (
	"strings"
	"time"
)

// gpProFormat is GlobalPlatformPro's view of a reader that others may share.
var gpProFormat = logFormat{
	name:    "gppro",
	sight:   Sight{Masking: NeverMasks},
	byTool:  true,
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
	} else if prefix, failure, found := cut(l.text, "scard_"); found && contains(prefix, "<<") && out.awaiting {
		g.readFailure(prefix, failure, out)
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

// readFailure reads "<< (1s200ms) SCARD_E_...". Only some errors of PC/SC mean
// that the command reached a card that stayed silent.
func (g *gpProGrammar) readFailure(prefix, failure []byte, out *transcript) {
	_, took, _ := cut(prefix, "<< (")
	took, _, _ = cut(took, ")")
	g.advance(parseTook(took), out)
	if name, _ := cutWord(failure); isOneOf(name, "e_not_transacted", "e_timeout", "w_unresponsive_card") {
		out.giveUp()
	} else {
		out.lose("PC/SC reports an error, so the command may not have reached the card")
		out.tally.answers++
	}
}

// parseTook reads "12ms", "0.45ms" or "1s250ms", and gives 0 for anything else.
func parseTook(text []byte) time.Duration {
	took, _ := time.ParseDuration(strings.ReplaceAll(string(text), ",", "."))
	return max(took, 0)
}
