package content

import (
	"strings"

	"github.com/tracecheck/tracecheck/internal/payload/bcd"
)

// ICCID reads EF.ICCID (TS 102 221 clause 13.2). It is empty for a blank file.
func ICCID(data []byte) string { return bcd.Hex.Digits(data) }

// IMSI reads EF.IMSI (TS 31.102 clause 4.2.2), and reports whether it holds a
// whole IMSI: decimal digits, at least a network code and one more.
func IMSI(data []byte) (string, bool) {
	const maxLength, minDigits = 8, 6
	if len(data) < 2 || data[0] == 0 || data[0] > maxLength || int(data[0]) >= len(data) {
		return "", false
	}
	// The first nibble holds parity and the type of identity.
	imsi := bcd.Hex.Digits([]byte{data[1] & 0xF0})[1:]
	if imsi == "" {
		return "", false
	}
	imsi += bcd.Hex.Digits(data[2 : 1+data[0]])
	if len(imsi) < minDigits || strings.ContainsAny(imsi, "ABCDE") {
		return "", false
	}
	return imsi, true
}
