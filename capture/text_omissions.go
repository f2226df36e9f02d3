package capture

import (
	"bytes"
	"slices"
)

// People shorten a log before they post it: they leave out lines, or the middle of a value.

const (
	linesLeftOut = "the text says that lines are left out here"
	anotherRun   = "another run or excerpt starts here; what happened to the card in between is not shown"
)

// omission is a line that shows traffic to be missing, while no frame has followed it.
type omission struct {
	line    Position
	problem string
}

// noteOmission takes a line that is no traffic. Only a log that claims to show all
// traffic needs to be told of a second run.
func (t *transcript) noteOmission(l *line) {
	switch {
	case isOmission(l.text):
		t.omission = omission{l.number, linesLeftOut}
	case t.sight.AllTraffic && t.omission.line == 0 && startsAnotherRun(l.text):
		t.omission = omission{l.number, anotherRun}
	}
}

// startsAnotherRun holds for a code fence, a shell's prompt with a command, and the line with which reader tools open.
func startsAnotherRun(text []byte) bool {
	prompt, _, found := cut(text, "$ ")
	return found && (len(prompt) == 0 || contains(prompt, "@") && bytes.Count(prompt, []byte(" ")) <= 1) ||
		hasPrefix(text, "```") || hasPrefix(text, "using reader")
}

// isOmission holds for a line such as "...", "[...]" or "<snip>".
func isOmission(text []byte) bool {
	const longest = len("---- 12345 more lines omitted ----")
	if len(text) > longest || len(text) < len("...") || isWordByte(text[0]) || isDigit(text[len(text)-1]) {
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
// A run that starts with a reset needs none.
func (t *transcript) markOmission(next Kind) {
	left := t.omission
	t.omission = omission{}
	if t.count > 0 && (left.problem == linesLeftOut || next != ATR && next != Reset && next != Damage) {
		tally := t.tally
		t.lose(left.problem)
		t.newest().Position, t.tally = left.line, tally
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
