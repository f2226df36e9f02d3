package capture

import "github.com/tracecheck/tracecheck/internal/atr"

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

// isFamiliarHeader holds for a class and an instruction that SIM traffic uses.
func isFamiliarHeader(header []byte) bool {
	if header[0]&0x10 != 0 || header[0]&0xF0 == 0x20 {
		return false
	}
	switch header[1] {
	case 0x04, 0x10, 0x12, 0x14, 0x20, 0x24, 0x26, 0x28, 0x2C, 0x32, 0x44, 0x70, 0x73, 0x75, 0x76, 0x78, 0x84, 0x88, 0x89,
		0xA2, 0xA4, 0xAA, 0xB0, 0xB2, 0xC0, 0xC2, 0xCA, 0xCB, 0xD6, 0xDB, 0xDC, 0xE2, 0xF2:
		return true
	}
	return false
}
