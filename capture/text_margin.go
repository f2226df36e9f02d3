package capture

import "bytes"

// Text copied from a terminal may be broken at the window's margin, even between the two digits of a byte.
// Grammars join lines of whole bytes themselves.

// mayBreakByte holds for a line that ends in half a byte, before one that starts with a digit.
func (r *lineReader) mayBreakByte(text []byte) bool {
	const fewestDigits = 33 // more than any number has
	if len(text) < fewestDigits || r.line.cut || r.start == len(r.buffer) || !isHexDigit(r.buffer[r.start]) {
		return false
	}
	digits := lastWord(text)
	if len(digits)%2 == 0 || !isAllHex(digits) {
		return false
	}
	before := text[:len(text)-len(digits)]
	return len(digits) >= fewestDigits || len(digits) == 1 && startsWithSpacedByte(before[len(before)-3:]) && startsWithSpacedByte(before[len(before)-6:])
}

// joinAtMargin completes the bytes of such a line from the lines of its width which follow, and from the last, shorter one.
func (r *lineReader) joinAtMargin(start []byte) []byte {
	r.joined = append(r.joined[:0], start...)
	margin, spaced := len(start), len(lastWord(start)) == 1
	for width := margin; len(r.joined) < maxLineLength; {
		if spaced && width == margin-1 { // copying has dropped the space at the margin
			r.joined, width = append(r.joined, ' '), margin
		}
		end := r.findLineEnd()
		next := r.buffer[r.start:end]
		if width < margin || len(next) > margin || !goesOnWithBytes(r.joined, next, spaced, margin) {
			break
		}
		r.joined, width = append(r.joined, next...), len(next)
		r.take()
	}
	return r.joined
}

func goesOnWithBytes(start, next []byte, spaced bool, margin int) bool {
	atMargin := len(next) == margin
	if spaced {
		next, _ = cutPrefix(next, " ")
	}
	word := firstWord(next)
	if len(word) == 0 || !isAllHex(word) {
		return false
	}
	halves := len(lastWord(start)) % 2
	if spaced {
		return len(word) == 2-halves && !hasLoneDigit(next[len(word):], atMargin)
	}
	return len(word) == margin || len(word)%2 == halves
}

// hasLoneDigit tells a log that drops leading zeros, in which "90 0" is no broken byte.
func hasLoneDigit(text []byte, atMargin bool) bool {
	if atMargin {
		text = text[:len(text)-len(lastWord(text))]
	}
	for word := range bytes.FieldsSeq(text) {
		if len(word) == 1 && isHexDigit(word[0]) {
			return true
		}
	}
	return false
}
