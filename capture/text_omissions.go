package capture

import (
	"bytes"
	"slices"
)

// People shorten a log before they post it: they leave out lines, or the middle of a value.

const linesLeftOut = "the text says that lines are left out here"

// isOmission holds for a line such as "...", "[...]" or "<snip>".
func isOmission(text []byte) bool {
	const longest = len("---- 12345 more lines omitted ----")
	if len(text) > longest || len(text) < len("...") || isWordByte(text[0]) {
		return false
	}
	switch words := bytes.Trim(text, ".[]()<>-* "); {
	case len(words) == 0:
		return contains(text, "...")
	case contains(words, "lines "):
		words = words[bytes.LastIndexByte(words, ' ')+1:]
		fallthrough
	default:
		return isOneOf(words, "snip", "snipped", "cut", "omitted", "skipped", "removed", "truncated")
	}
}

// markOmission puts a gap before the first frame after an omission. One before or
// after all the traffic is no loss, since every log starts and ends somewhere.
func (t *transcript) markOmission() {
	at := t.omission
	if t.omission = 0; t.count > 0 {
		tally := t.tally
		t.lose(linesLeftOut)
		t.newest().Position, t.tally = at, tally
	}
}

// hidingMarks stand for bytes that were taken out of a value.
var hidingMarks = []string{"...", "***", "** **", "redacted", "removed", "hidden", "snip"}

func isHidden(value []byte) bool {
	return bytes.ContainsAny(value, ".*ir") && slices.ContainsFunc(hidingMarks, func(mark string) bool { return contains(value, mark) })
}

// withholdHidden keeps the status word, if it is there, of an answer with a hidden part.
func (t *transcript) withholdHidden(text []byte) (hidden bool) {
	if !t.awaiting || !isHidden(text) {
		return false
	}
	rest := text[bytes.LastIndexFunc(text, func(r rune) bool { return r != ' ' && (r > 'f' || !isHexDigit(byte(r))) })+1:]
	var status []byte
	if data, more := appendHex(t.scratch[:0], rest); len(more) == 0 && endsInFamiliarStatus(data) {
		status = data[len(data)-statusWordLength:]
	}
	t.withhold(status)
	t.tally.answers++
	t.tally.traffic++
	return true
}
