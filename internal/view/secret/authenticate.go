package secret

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// The layouts are those of TS 31.102 clause 7.1.2.
const (
	successTag      = 0xDB
	resyncTag       = 0xDC
	bootstrapping   = 0xDD
	sresSize        = 4
	kcSize          = 8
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
		if len(response) == sresSize+kcSize {
			return from(sresSize, response)
		}
		return Whole(response)
	}
	if fields := lengthValues(response, 0); len(fields) == 2 && fields[0].size() == sresSize && fields[1].size() == kcSize {
		return fields[1:]
	}
	fields := lengthValues(response, 1)
	onlyField := len(fields) == 1 && fields[0].size() <= maxResponseSize
	switch tag := response[0]; {
	case tag == resyncTag && onlyField:
		return nil
	case tag == successTag && onlyField && len(x.Data) > 0 && x.Data[0] == bootstrapping:
		return nil
	case tag == successTag && len(fields) >= 3 && fields[1].size() >= keySize && fields[2].size() >= keySize:
		return fields[1:]
	case tag == successTag || tag == resyncTag:
		return from(1, response)
	}
	return Whole(response)
}

func (s span) size() int { return s.to - s.from }

// lengthValues finds the values of fields that each start with a length byte.
// It returns nil unless they fill the data exactly.
func lengthValues(data []byte, start int) (values Spans) {
	for start < len(data) {
		value := span{start + 1, start + 1 + int(data[start])}
		if value.to > len(data) {
			return nil
		}
		values, start = append(values, value), value.to
	}
	return values
}

// harmlessTemplates are the FCP, the FCI and the proactive command.
var harmlessTemplates = []tlv.Tag{0x62, 0x6F, 0xD0}

// inOrphan judges a GET RESPONSE whose command the trace does not show. It may
// be any part of any response.
func inOrphan(x *decode.Exchange) Spans {
	if x.Class.GSM() && len(x.Response) > sresSize+kcSize { // the description of a file
		return nil
	}
	object, rest, err := tlv.Read(x.Response)
	if err == nil && len(rest) == 0 && slices.Contains(harmlessTemplates, object.Tag) && tlv.Validate(object.Value) == nil {
		return nil
	}
	return inAuthentication(x)
}
