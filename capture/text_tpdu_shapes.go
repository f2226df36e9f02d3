package capture

import (
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/wire"
)

// What the log grammars need to know of ISO/IEC 7816-3 to find where a value ends.

const (
	statusWordLength = 2
	tpduHeaderLength = 5
	nullProcedure    = 0x60
)

// isSW1 follows clause 10.3.3.
func isSW1(b byte) bool { return b>>4 == 6 && b != nullProcedure || b>>4 == 9 }

func endsInStatus(data []byte) bool {
	return len(data) >= statusWordLength && isSW1(data[len(data)-statusWordLength])
}

// announcedLength is the P3 of a header, with 00 read as 256.
func announcedLength(header []byte) int { return int(header[tpduHeaderLength-1]-1) + 1 }

// isFullTPDU holds for a header, all the data it announces and a status word.
func isFullTPDU(data []byte) bool {
	return len(data) > tpduHeaderLength && len(data) == tpduHeaderLength+announcedLength(data)+statusWordLength && endsInStatus(data)
}

// isBareTPDU holds for a header and a status word.
func isBareTPDU(data []byte) bool {
	return len(data) == tpduHeaderLength+statusWordLength && endsInStatus(data)
}

func isWholeATR(data []byte) bool {
	length, settled := atr.Length(data)
	return settled && len(data) >= length
}

func isWholePPS(data []byte) bool { return len(data) > 1 && len(data) >= atr.PPSLength(data[1]) }

func isFamiliarHeader(header []byte) bool { return wire.Familiar(header[0], header[1]) }

// isStartOfFCP holds for less of an FCP template than its length says. It does
// not for the warnings 6200 and 628X.
func isStartOfFCP(data []byte) bool {
	const template, longForm = 0x62, 0x81
	switch {
	case len(data) < 2 || data[0] != template:
		return false
	case data[1] == longForm:
		return len(data) > 2 && len(data) < 3+int(data[2])
	}
	return data[1] < 0x80 && len(data) < 2+int(data[1])
}
