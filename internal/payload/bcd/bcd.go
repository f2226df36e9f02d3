// Package bcd reads digits that are stored two to a byte, low nibble first, and padded with F.
package bcd

import "strings"

// Alphabet has a character for each of the 16 nibbles. The last is F, the filler.
type Alphabet string

const (
	// Hex keeps the letters that some issuers put into an ICCID.
	Hex Alphabet = "0123456789ABCDEF"
	// Dialling has pause and wild card (TS 31.102 clause 4.4.2.3).
	Dialling Alphabet = "0123456789*#p?eF"
	// Network has the wild card of EF.OPL.
	Network Alphabet = "0123456789ABC*EF"

	filler = "F"
)

// Nibbles spells every nibble, fillers included.
func (a Alphabet) Nibbles(data []byte) string {
	var text strings.Builder
	text.Grow(2 * len(data))
	for _, b := range data {
		text.WriteByte(a[b&0x0F])
		text.WriteByte(a[b>>4])
	}
	return text.String()
}

// Digits spells the nibbles before the first filler.
func (a Alphabet) Digits(data []byte) string {
	digits, _, _ := strings.Cut(a.Nibbles(data), filler)
	return digits
}

// Decimal reads a number, and reports whether it has only decimal digits before its padding.
func Decimal(data []byte) (digits string, ok bool) {
	digits = strings.TrimRight(Hex.Nibbles(data), filler)
	return strings.ToLower(digits), !strings.ContainsAny(digits, "ABCDEF")
}
