package redact

import (
	"github.com/tracecheck/tracecheck/decode"
)

// envelopeOpening is the most that tag, length and device identities take.
const envelopeOpening = 7

// keepFiller puts back what a logger had masked already, with the tag that it
// left in front, which tells how an authentication went or what an ENVELOPE was.
func (r *Redactor) keepFiller(x *decode.Exchange) {
	var inData, inResponse int
	switch x.Command {
	case decode.Authenticate:
		inResponse = 1
	case decode.Envelope:
		inData = envelopeOpening
	}
	if x.Masked.Data {
		restoreFiller(x.Data, r.data, inData)
	}
	if x.Masked.Response {
		restoreFiller(x.Response, r.response, inResponse)
	}
}

func restoreFiller(replaced, original []byte, harmless int) {
	shown := len(original)
	for shown > 0 && original[shown-1] == 0xFF {
		shown--
	}
	if shown <= harmless {
		shown = 0
	}
	copy(replaced[shown:], original[shown:])
}
