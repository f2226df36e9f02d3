package secret

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/aka"
)

// The sizes are those of TS 31.102 clause 7.1.2.
const (
	gsmResultSize   = aka.SRESSize + aka.KcSize
	keySize         = 16
	maxResponseSize = 32 // of RES, and of AUTS
)

// inAuthentication shows RES, SRES and AUTS, which also cross the air. A
// response that does not have the expected layout is masked whole.
func inAuthentication(x *decode.Exchange) Spans {
	response := x.Response
	if len(response) == 0 {
		return nil
	}
	if x.Class.GSM() {
		if len(response) == gsmResultSize {
			return from(aka.SRESSize, response)
		}
		return Whole(response)
	}
	if gsm := aka.ParseAnswer(aka.GSMContext, response); gsm.Outcome == aka.GSMResult {
		return from(len(response)-len(gsm.Kc), response)
	}
	tag := response[0]
	if tag != aka.AcceptedTag && tag != aka.OutOfSyncTag {
		return Whole(response)
	}
	fields, whole := aka.Fields(response[1:])
	onlyField := whole && len(fields) == 1 && len(fields[0]) <= maxResponseSize
	switch {
	case onlyField && (tag == aka.OutOfSyncTag || len(x.Data) > 0 && x.Data[0] == aka.BootstrappingTag):
		return nil
	case tag == aka.AcceptedTag && whole && len(fields) >= 3 && len(fields[1]) >= keySize && len(fields[2]) >= keySize:
		return spansOf(fields)[1:]
	}
	return from(1, response)
}

// spansOf places the fields that follow a response's tag.
func spansOf(fields [][]byte) (spans Spans) {
	end := 1
	for _, field := range fields {
		start := end + 1 // after the length
		end = start + len(field)
		spans = append(spans, span{start, end})
	}
	return spans
}

// harmlessTemplates are the FCP, the FCI and the proactive command.
var harmlessTemplates = []tlv.Tag{0x62, 0x6F, 0xD0}

// inOrphan judges a GET RESPONSE whose command the trace does not show. It may
// be any part of any response.
func inOrphan(x *decode.Exchange) Spans {
	if x.Class.GSM() && len(x.Response) > gsmResultSize { // the description of a file
		return nil
	}
	object, rest, err := tlv.Read(x.Response)
	if err == nil && len(rest) == 0 && slices.Contains(harmlessTemplates, object.Tag) && tlv.Validate(object.Value) == nil {
		return nil
	}
	return inAuthentication(x)
}
