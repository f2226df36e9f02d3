package capture

import "bytes"

// Helpers for taking a line apart without allocating.

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

func cutPrefix(text []byte, prefix string) (rest []byte, found bool) {
	if hasPrefix(text, prefix) {
		return text[len(prefix):], true
	}
	return text, false
}

// cut splits text around the first marker. Without one, before is all of text.
func cut(text []byte, marker string) (before, after []byte, found bool) {
	if at := index(text, marker); at >= 0 {
		return text[:at], text[at+len(marker):], true
	}
	return text, nil, false
}

func contains(text []byte, marker string) bool { return index(text, marker) >= 0 }

// index looks for a byte of the marker that hex does not have. bytes.Index
// would need a copy of the marker, which costs as much as searching a line.
func index(text []byte, marker string) int {
	rare := 0
	for rare < len(marker)-1 && hexClass[marker[rare]] <= hexSeparator {
		rare++
	}
	for at := 0; at+len(marker) <= len(text); at++ {
		skipped := bytes.IndexByte(text[at+rare:], marker[rare])
		if skipped < 0 {
			break
		}
		if at += skipped; hasPrefix(text[at:], marker) {
			return at
		}
	}
	return -1
}

// cutValue returns what follows a marker that any prefix may precede. In
// mid-line the marker counts only before bytes or nothing, since it may be prose.
func cutValue(text []byte, marker string) (value []byte, found bool) {
	before, value, found := cut(text, marker)
	if !found || len(before) == 0 {
		return skipSpace(value), found
	}
	if isWordByte(marker[0]) && isWordByte(before[len(before)-1]) {
		return nil, false
	}
	return skipSpace(value), len(value) == 0 || looksLikeHex(value)
}

func skipSpace(text []byte) []byte {
	for len(text) > 0 && text[0] <= ' ' {
		text = text[1:]
	}
	return text
}

// cutWord splits off the letters, digits and hyphens at the start of text.
func cutWord(text []byte) (word, rest []byte) {
	n := 0
	for n < len(text) && (isWordByte(text[n]) || text[n] == '-') {
		n++
	}
	return text[:n], skipSpace(text[n:])
}

// firstWord returns the letters and digits with which text starts.
func firstWord(text []byte) []byte {
	n := 0
	for n < len(text) && isWordByte(text[n]) {
		n++
	}
	return text[:n]
}

// lastWord returns those with which it ends.
func lastWord(text []byte) []byte {
	n := len(text)
	for n > 0 && isWordByte(text[n-1]) {
		n--
	}
	return text[n:]
}

func isWordByte(c byte) bool { return hexClass[c]&(hexSeparator|hexOther) == 0 }

func isDigit(c byte) bool { return c-'0' <= 9 }

// maxDigits keeps a decimal number inside an int64.
const maxDigits = 18

// cutNumber splits off the decimal number at the start of text.
func cutNumber(text []byte) (value int, rest []byte, found bool) {
	n := 0
	for ; n < len(text) && isDigit(text[n]); n++ {
		value = value*10 + int(text[n]-'0')
	}
	if n == 0 || n > maxDigits {
		return 0, text, false
	}
	return value, text[n:], true
}

// cutInteger is cutNumber that also reads hex after "0x".
func cutInteger(text []byte) (value int, rest []byte, found bool) {
	const mostDigits = 7
	digits, isHex := cutPrefix(text, "0x")
	if !isHex {
		return cutNumber(text)
	}
	n := 0
	for ; n < len(digits) && isHexDigit(digits[n]); n++ {
		value = value<<4 | int(hexClass[digits[n]])
	}
	if n == 0 || n > mostDigits {
		return 0, text, false
	}
	return value, digits[n:], true
}
