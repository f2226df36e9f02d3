package content

import "strings"

// digits reads BCD digits, low nibble first, up to the filler F. The alphabet
// gives the character for each nibble below F.
func digits(data []byte, alphabet string) string {
	var text strings.Builder
	for _, b := range data {
		for _, nibble := range [2]byte{b & 0x0F, b >> 4} {
			if nibble == 0x0F {
				return text.String()
			}
			text.WriteByte(alphabet[nibble])
		}
	}
	return text.String()
}

const (
	// hexDigits keeps the letters that some issuers put into an ICCID.
	hexDigits = "0123456789ABCDE"
	// diallingDigits has pause and wild card (TS 31.102 clause 4.4.2.3).
	diallingDigits = "0123456789*#p?e"
)

// ICCID reads EF.ICCID (TS 102 221 clause 13.2). It is empty for a blank file.
func ICCID(data []byte) string { return digits(data, hexDigits) }

// IMSI reads EF.IMSI (TS 31.102 clause 4.2.2), and reports whether it holds a
// whole IMSI: decimal digits, at least a network code and one more.
func IMSI(data []byte) (string, bool) {
	const maxLength, minDigits = 8, 6
	if len(data) < 2 || data[0] == 0 || data[0] > maxLength || int(data[0]) >= len(data) {
		return "", false
	}
	// The first nibble holds parity and the type of identity.
	imsi := digits([]byte{data[1] & 0xF0}, hexDigits)[1:]
	if imsi == "" {
		return "", false
	}
	imsi += digits(data[2:1+data[0]], hexDigits)
	if len(imsi) < minDigits || strings.ContainsAny(imsi, "ABCDE") {
		return "", false
	}
	return imsi, true
}
