package capture

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"time"

	"github.com/tracecheck/tracecheck/internal/textenc"
	"github.com/tracecheck/tracecheck/internal/wire"
)

// hexLayout is how a text arranges the bytes of the line.
type hexLayout struct {
	directed bool
	swapped  bool // the marks take the card's point of view
	quoting  int  // the ">" in front of every line, if the text was quoted in a mail
	dump     bool // lines start with an offset, as from xxd, hexdump -C or od
}

// hexGrammar reads the bytes of the line written as hex.
type hexGrammar struct {
	hexLayout
	clock  logClock
	from   Side // of the last marked line, which an unmarked one continues
	offset Position
	dumpRows
}

func findHexLayout(lines []line) (layout hexLayout) {
	var clock logClock
	for i := range lines {
		_, text := cutLineTime(&clock, lines[i].text)
		if from, rest := cutSender(text); from == Card && looksLikeHex(rest[:min(len(rest), len("90 00"))]) {
			layout.directed, layout.quoting = true, lines[i].arrows
			return layout
		}
	}
	layout.dump = isDump(lines)
	return layout
}

// surveyHex finds the layout under which a text makes the most sense.
func surveyHex(lines []line) (layout hexLayout, survey wire.Survey, mostlyHex bool) {
	const titleLines = 10
	if len(lines) == 1 && len(lines[0].text) > wire.MaxSample/4 { // the sample may end within a byte
		first := lines[0]
		first.text = first.text[:wire.MaxSample/4]
		if end := bytes.LastIndexAny(first.text, " ,:"); end > 0 {
			first.text = first.text[:end]
		}
		lines = []line{first}
	}
	layout = findHexLayout(lines)
	survey, read, traffic := surveyLines(&hexGrammar{hexLayout: layout}, lines)
	for i := range lines[:read] {
		if lines[i].text[0] == '#' {
			read--
		}
	}
	mostlyHex = read <= 2*traffic+titleLines
	if layout.directed && mostlyHex && !survey.Convincing() {
		swapped := layout
		swapped.swapped = true
		if other, _, _ := surveyLines(&hexGrammar{hexLayout: swapped}, lines); other.Convincing() {
			return swapped, other, true
		}
	}
	return layout, survey, mostlyHex
}

// detectHexText outscores the plain format, which has the same marks, only if
// the lines show what a list of APDUs cannot.
func detectHexText(head *sample) confidence {
	lines := head.lines()
	for i := range lines {
		if hasPrefix(lines[i].text, "sees ") || hasPrefix(lines[i].text, "wire ") {
			return notMine
		}
	}
	layout, survey, mostlyHex := surveyHex(lines)
	switch {
	case !mostlyHex || !survey.Convincing() || head.isDocument(countByteLines(lines)):
		return notMine
	case survey.LineOnly == 0 || layout.directed && 2*survey.Framed < survey.Bytes:
		return possible
	}
	return likely + confidence(len(lines)) + 1
}

func openHexText(input *bufio.Reader) (Source, error) {
	layout, _, _ := surveyHex(peekSample(input).lines())
	sight := lineSight()
	var text io.Reader = input
	if !layout.directed {
		sight.ByteOffsets = true
		text = &lineFolder{input: bufio.NewReader(textenc.NewReader(input))}
	}
	return &logSource{
		name: rawHex, lines: newLineReader(text), grammar: &hexGrammar{hexLayout: layout}, out: transcript{sight: sight},
	}, nil
}

func (g *hexGrammar) read(l *line, out *transcript) {
	if !g.directed {
		out.position = g.offset
	}
	if g.dump {
		g.readDump(l, out)
		return
	}
	text, _, _ := cut(l.text, "#")
	out.time, text = cutLineTime(&g.clock, text)
	marked := false
	if g.directed {
		text, marked = g.cutMark(l, text)
	}
	data, rest := appendHex(out.scratch[:0], trimBrackets(text))
	out.scratch = data
	switch {
	case len(rest) == 0 && len(data) > 0:
		g.add(data, out)
	case len(rest) == 0 || len(data) == 0 && readWireKeyword(l, text, out):
	case len(data) > statusWordLength || marked && len(data) > 0 || looksLikeHex(text) && startsWithByte(text) && bytes.ContainsAny(text, "0123456789"):
		g.lose(l, out)
	}
}

func (g *hexGrammar) add(data []byte, out *transcript) {
	out.add(Wire, data).From = g.from
	g.offset += Position(len(data))
}

func (g *hexGrammar) lose(l *line, out *transcript) {
	out.lose(fmt.Sprintf("line %d looks like traffic but its bytes cannot be read", l.number))
}

func (g *hexGrammar) cutMark(l *line, text []byte) (rest []byte, marked bool) {
	from, rest := cutSender(text)
	if from == UnknownSide && l.arrows > g.quoting {
		from = Terminal
	}
	if from == UnknownSide || !startsWithByte(rest) {
		return rest, false
	}
	if g.from = from; g.swapped {
		g.from = Terminal + Card - from
	}
	return rest, true
}

// readWireKeyword lets a text name its resets as the plain format does.
func readWireKeyword(l *line, text []byte, out *transcript) bool {
	switch word, rest := cutWord(text); string(word) {
	case "reset":
		if kind := string(bytes.TrimSpace(rest)); kind != "" && kind != "cold" && kind != "warm" {
			return false
		}
		return readPlainKeyword(l, text, out)
	case "atr", "pps", "gap":
		return readPlainKeyword(l, text, out)
	}
	return false
}

// cutLineTime splits off a time, taking care that hex with colons is none.
func cutLineTime(clock *logClock, text []byte) (at time.Time, rest []byte) {
	if len(text) < 3 || text[2] == ' ' {
		return at, text
	}
	at, rest, found := clock.cutTime(text)
	stamp := text[:len(text)-len(rest)]
	if !found || stamp[len(stamp)-1] > ' ' && !bytes.ContainsAny(stamp, "[.- ") {
		return time.Time{}, text
	}
	return at, rest
}

// trimBrackets drops what surrounds an array literal.
func trimBrackets(text []byte) []byte {
	if len(text) == 0 || isHexDigit(text[0]) && isHexDigit(text[len(text)-1]) {
		return text
	}
	return bytes.Trim(text, "{}[]\"; \t")
}
