package capture

import (
	"bytes"
	"slices"
)

// textKind counts the signs that a text is something other than a log.
type textKind struct {
	program bool // source code or markup, whatever it quotes
	json    bool
	// besideJSON counts the lines that are no JSON, as in the log of a tool that prints its results so.
	besideJSON int
	markdown   bool
	book       bool // many pages of running text, such as a standard
	content    int  // lines that are no comment, heading or fence
}

var (
	markupStarts = []string{"%pdf-", "%!ps", "<?xml", "<!doctype", "<html", "<svg", "<testsuite", `{\rtf`}
	sourceStarts = []string{
		"package ", "import ", "#include", "#!/", "func ", "def ", "class ", "fn ", "function ", "const ", "using system",
	}
	markdownStarts = []string{"```", "~~~", "## ", "### ", "|--", "| --", "|:-"}
)

// isDocument reports whether the lines of traffic found in a text are only
// examples or test data in it. Folders of traces hold such files too.
func (s *sample) isDocument(trafficLines int) bool {
	kind := s.textKind()
	return kind.program || kind.json && kind.besideJSON < trafficLines || kind.markdown && trafficLines*3 < kind.content*2
}

func (s *sample) textKind() *textKind {
	if s.kind == nil {
		s.kind = classifyText(s.lines())
	}
	return s.kind
}

// isProgram tells a file of source code or markup from a post that quotes some:
// the post opens with words.
func (s *sample) isProgram() bool {
	lines := s.lines()
	if len(lines) == 0 {
		return false
	}
	first := &lines[0]
	if startsWithAny(first.written, sourceStarts) && isCodeLine(first.text) {
		return true
	}
	opensWithWords := isWordByte(first.text[0]) && !isCodeLine(first.text) || s.textKind().markdown
	return startsWithAny(first.text, markupStarts) || s.textKind().program && !opensWithWords
}

// isManual holds for a book, or a Markdown page with a title, in which traffic is a rare example.
func (s *sample) isManual(trafficLines int) bool {
	const contentPerExample = 4
	kind := s.textKind()
	return (kind.book || kind.markdown && hasPrefix(s.lines()[0].text, "# ")) && trafficLines*contentPerExample < kind.content
}

func classifyText(lines []line) *textKind {
	const shortestBook, linesPerSentence, stampLength = 1000, 10, 16
	var kind textKind
	source, json, sentences := 0, 0, 0
	for i := range lines {
		text := lines[i].text
		marked := startsWithAny(text, markdownStarts)
		kind.markdown = kind.markdown || marked
		if !marked && text[0] != '#' {
			kind.content++
		}
		// Keywords are in lower case; a sentence that starts with one is not.
		if startsWithAny(lines[i].written, sourceStarts) && isCodeLine(text) {
			source++
		}
		if !bytes.ContainsAny(text[:min(len(text), stampLength)], "0123456789") && contains(text, " the ") {
			sentences++
		}
		if isJSONLine(text) {
			json++
		} else if !isDigit(text[0]) {
			kind.besideJSON++
		}
	}
	kind.program = len(lines) > 0 && startsWithAny(lines[0].text, markupStarts) ||
		source >= 2 && source*200 > len(lines)
	kind.book = len(lines) >= shortestBook && sentences*linesPerSentence > len(lines)
	kind.json = json*4 > len(lines)*3
	return &kind
}

func startsWithAny(text []byte, starts []string) bool {
	return slices.ContainsFunc(starts, func(start string) bool { return text[0] == start[0] && hasPrefix(text, start) })
}

func isCodeLine(text []byte) bool {
	return bytes.ContainsAny(text, `(){}=;"<`) || bytes.Count(text, []byte{' '}) <= 1
}

func isJSONLine(text []byte) bool {
	switch text[0] {
	case '{', '}', ']':
		return true
	case '[':
		return len(text) == 1 || text[1] == '{' || text[1] == '"'
	case '"':
		return contains(text, `":`) || bytes.Count(text, []byte{'"'})-bytes.Count(text, []byte(`\"`)) == 2
	}
	return false
}

// countByteLines counts the lines that start with bytes, after any direction mark.
func countByteLines(lines []line) (count int) {
	for i := range lines {
		if _, text := cutSender(lines[i].text); startsWithByte(text) {
			count++
		}
	}
	return count
}
