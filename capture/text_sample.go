package capture

import (
	"bytes"
	"slices"
)

// sample is the start of an input, or a later part of one that starts with other text.
type sample struct {
	bytes   []byte
	partial bool // the input goes on, as it may when bytes has headSize
	late    bool // other text came before

	split     bool
	textLines []line
	kind      *textKind
}

// lines returns the lines that are not blank, or none if the input is not text.
func (s *sample) lines() []line {
	if !s.split {
		s.split = true
		s.textLines = splitLines(s.bytes, s.partial || len(s.bytes) == headSize)
		if !isText(s.textLines) {
			s.textLines = nil
		}
	}
	return s.textLines
}

func splitLines(head []byte, partial bool) []line {
	lines := make([]line, 0, bytes.Count(head, []byte{'\n'})+1)
	store := make([]byte, 0, 2*len(head))
	reader := newLineReader(bytes.NewReader(head))
	for l, err := reader.next(); err == nil; l, err = reader.next() {
		if len(l.text) > 0 {
			kept := *l
			store = append(append(store[len(store):], l.text...), l.written...)
			kept.text, kept.written = slices.Clip(store[:len(l.text)]), slices.Clip(store[len(l.text):])
			lines = append(lines, kept)
		}
	}
	if partial && len(lines) > 1 {
		return lines[:len(lines)-1] // the last is cut short
	}
	return lines
}

// isText allows for the stray control characters of a serial console.
func isText(lines []line) bool {
	const charactersPerControl = 25
	controls, characters := 0, 0
	for i := range lines {
		characters += len(lines[i].text)
		for _, c := range lines[i].text {
			if c < ' ' && c != '\t' {
				controls++
			}
		}
	}
	return controls*charactersPerControl <= characters
}
