package capture

import "bytes"

// linePrefix is what stood before the latest command on its line. A logger writes
// much the same before the answer, and the numbers in that are no bytes.
type linePrefix []byte

// learn takes a line, the rest of it from a run on, and how many words of that run precede the command.
func (p *linePrefix) learn(text, run []byte, words int) {
	for range words {
		run, _ = skipSeparator(run[wordLength(run):])
	}
	*p = append((*p)[:0], text[:len(text)-len(run)]...)
}

// sharedWith measures the start of text that has the prefix's words, though perhaps other numbers.
func (p linePrefix) sharedWith(text []byte) int {
	known, rest := []byte(p), text
	for len(known) > 0 && len(rest) > 0 {
		was, is := known[:max(wordLength(known), 1)], rest[:max(wordLength(rest), 1)]
		isByte := len(is) <= 2 && hasPrefix(rest[len(is):], " ")
		if !bytes.Equal(was, is) && (isByte || !isDecimal(was) || !isDecimal(is)) {
			break
		}
		known, rest = skipSpace(known[len(was):]), skipSpace(rest[len(is):])
	}
	return len(text) - len(rest)
}

func isDecimal(word []byte) bool {
	_, rest, found := cutNumber(word)
	return found && len(rest) == 0
}
