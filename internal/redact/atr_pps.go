package redact

import (
	"regexp"
	"sync"

	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/checksum"
)

// answerToReset keeps an ATR, which names a product and not a card. Bytes after
// its end, and whatever else was taken for one, are blanked.
func (r *Redactor) answerToReset(answer []byte) Category {
	const direct, inverse = 0x3B, 0x3F
	length, _ := atr.Length(answer)
	if len(answer) > 0 && answer[0] != direct && answer[0] != inverse {
		length = 1
	}
	category := blankAfter(answer, length)
	parsed, err := atr.Parse(answer)
	if sum := checksum.XOR(answer); r.strayIdentities(answer) {
		if _, hasTCK := parsed.TCK(); hasTCK && err == nil {
			answer[length-1] ^= sum ^ checksum.XOR(answer)
		}
		return ICCID
	}
	return category
}

func blankAfterPPS(pps []byte) Category {
	if len(pps) < 2 {
		return harmless
	}
	return blankAfter(pps, atr.PPSLength(pps[1]))
}

func blankAfter(data []byte, length int) Category {
	if len(data) <= length {
		return harmless
	}
	clear(data[length:])
	return Damaged
}

var longNumber = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b[0-9a-f]{8,}\b|\b(?:[0-9a-f]{2}[ :]){3,}[0-9a-f]{2}\b`)
})

// withoutNumbers guards against a description of damage that someone has
// written into a text trace; those of the readers quote no bytes.
func withoutNumbers(problem string) string { return longNumber().ReplaceAllString(problem, "...") }
