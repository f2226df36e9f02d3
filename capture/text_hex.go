package capture

import "slices"

// Classes in hexClass, beside the digit values 0 to 15.
const (
	hexSeparator = 0x10
	hexLetter    = 0x20 // makes a word of the digits before it
	hexOther     = 0x40
)

var hexClass = func() (class [256]byte) {
	for c := range class {
		switch lower := c | 0x20; {
		case c >= '0' && c <= '9':
			class[c] = byte(c - '0')
		case lower >= 'a' && lower <= 'f':
			class[c] = byte(lower - 'a' + 10)
		case lower >= 'g' && lower <= 'z', c == '_':
			class[c] = hexLetter
		case c == ' ', c == '\t', c == ',', c == ':', c == ';':
			class[c] = hexSeparator
		default:
			class[c] = hexOther
		}
	}
	return class
}()

// appendHex appends the bytes written at the start of text: in either case,
// packed or apart, with or without 0x, between spaces, commas, colons or
// semicolons. rest starts at the first word that is not whole bytes, so it is
// empty if all of text was read.
func appendHex(dst, text []byte) (data, rest []byte) {
	for {
		for len(text) >= 3 && text[2] == ' ' {
			high, low := hexClass[text[0]], hexClass[text[1]]
			if high|low > 0x0F {
				break
			}
			dst = append(dst, high<<4|low)
			text = text[3:]
		}
		if len(text) == 0 {
			return dst, nil
		}
		n := 1
		if hexClass[text[0]] != hexSeparator {
			if dst, n = appendHexWord(dst, text); n == 0 {
				return dst, text
			}
		}
		text = text[n:]
	}
}

// appendHexWord appends one run of digits and returns its length in text, or 0
// if it is not whole bytes.
func appendHexWord(dst, text []byte) (data []byte, n int) {
	before := len(dst)
	prefixed := len(text) > 2 && text[0] == '0' && text[1]|0x20 == 'x'
	if prefixed {
		n = 2
	}
	dst, digits := appendDigitPairs(dst, text[n:])
	n += digits
	if prefixed && len(dst) == before && isHexDigit(text[n]) { // 0x0
		dst = append(dst, hexClass[text[n]])
		n++
	}
	if len(dst) == before || n < len(text) && (isHexDigit(text[n]) || hexClass[text[n]] == hexLetter) {
		return dst[:before], 0
	}
	return dst, n
}

// appendDigitPairs appends the packed bytes at the start of text, and counts their digits.
func appendDigitPairs(dst, text []byte) (data []byte, n int) {
	for ; n+1 < len(text); n += 2 {
		high, low := hexClass[text[n]], hexClass[text[n+1]]
		if high|low > 0x0F {
			break
		}
		dst = append(dst, high<<4|low)
	}
	return dst, n
}

func isHexDigit(c byte) bool { return hexClass[c] <= 0x0F }

func isAllHex(word []byte) bool {
	return !slices.ContainsFunc(word, func(c byte) bool { return !isHexDigit(c) })
}

// looksLikeHex tells bytes, even damaged ones, from prose: it holds if most
// characters at both ends of text, separators aside, are hex digits.
func looksLikeHex(text []byte) bool {
	const end = 16
	if len(text) <= 2*end {
		return isMostlyHex(text)
	}
	return isMostlyHex(text[:end]) && isMostlyHex(text[len(text)-end:]) || isMostlyHex(text)
}

func isMostlyHex(text []byte) bool {
	digits, others := 0, 0
	for _, c := range text {
		switch {
		case isHexDigit(c):
			digits++
		case hexClass[c] != hexSeparator && c|0x20 != 'x':
			others++
		}
	}
	return digits > 2*others
}
