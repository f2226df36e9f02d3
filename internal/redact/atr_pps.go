package redact

import (
	"regexp"
	"sync"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/checksum"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// answerToReset keeps an ATR, which names a product and not a card. Bytes after
// its end, and whatever else was taken for one, are blanked.
func (r *Redactor) answerToReset(answer []byte) Category {
	length, _ := atr.Length(answer)
	category := blankSurplus(answer, secret.InATR)
	parsed, err := atr.Parse(answer)
	if sum := checksum.XOR(answer); r.strayIdentities(answer) {
		if _, hasTCK := parsed.TCK(); hasTCK && err == nil {
			answer[length-1] ^= sum ^ checksum.XOR(answer)
		}
		return ICCID
	}
	return category
}

func blankPPS(pps decode.PPS) Category {
	return max(blankSurplus(pps.Request, secret.InPPS), blankSurplus(pps.Response, secret.InPPS))
}

func blankSurplus(data []byte, surplus func([]byte) secret.Spans) Category {
	if surplus(data).Clear(data) {
		return Damaged
	}
	return harmless
}

var longNumber = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b[0-9a-f]{8,}\b|\b(?:[0-9a-f]{2}[ :]){3,}[0-9a-f]{2}\b`)
})

// withoutNumbers guards against a description of damage that someone has
// written into a text trace; those of the readers quote no bytes.
func withoutNumbers(problem string) string { return longNumber().ReplaceAllString(problem, "...") }
