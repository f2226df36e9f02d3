package secret

import "github.com/tracecheck/tracecheck/decode/atr"

// A sniffer that has lost its place takes any traffic for an ATR or a PPS, or runs on into it.

// InATR returns the bytes past an ATR's end, and all but the first of what is no ATR.
func InATR(answer []byte) Spans {
	const direct, inverse = 0x3B, 0x3F
	if len(answer) > 0 && answer[0] != direct && answer[0] != inverse {
		return from(1, answer)
	}
	length, _ := atr.Length(answer)
	return from(length, answer)
}

// InPPS returns the bytes past the end of a PPS request or response.
func InPPS(pps []byte) Spans {
	if len(pps) < 2 {
		return nil
	}
	return from(atr.PPSLength(pps[1]), pps)
}
