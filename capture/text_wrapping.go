package capture

import "bytes"

// What terminals, mail programs, forums and editors do to a log, undone for every grammar.

const (
	escape        = 0x1B
	byteOrderMark = "\uFEFF" // in mid-file after files were joined
)

// oddities start what restoreCharacters, cutComment and fillMasks look for.
var oddities = [...]string{"\x00", "\x1B", "\xC2", "\xE2", "\x93", "\x94", "&", "//", "xx", "XX", "**", "??"}

// typography is what stands for plain characters. None is shorter than they are.
var typography = []struct{ written, meant string }{
	{"\u00A0", " "}, {"\u202F", " "}, {"\u200B", ""}, {"&nbsp;", " "},
	{"“", `"`}, {"”", `"`}, {"„", `"`}, {"″", `"`}, {"&quot;", `"`}, {"‘", "'"}, {"’", "'"}, {"&#39;", "'"},
	{"–", "-"}, {"—", "--"}, {"…", "..."}, {"&gt;", ">"}, {"&lt;", "<"},
	{"→", "->"}, {"⇒", "=>"}, {"←", "<-"}, {"⇐", "<="}, {"»", ">>"}, {"«", "<<"},
}

// codeMarks set a log off in a post.
var codeMarks = []struct{ open, close string }{
	{"```", "```"}, {"`", "`"}, {"[code]", "[/code]"}, {"<pre>", "</pre>"}, {"<code>", "</code>"},
}

// wrapping is what was done to a text as a whole.
type wrapping struct {
	studied         bool
	quotedPrintable bool
	numberEnd       byte // follows the number in front of each line; 0 without numbers
	quoting         int  // how deep the line before is quoted, if the next may continue it
}

// study goes by the first part of the text that is not blank.
func (w *wrapping) study(text []byte) {
	if text = skipSpace(text); !w.studied && len(text) > 0 {
		w.studied, w.quotedPrintable, w.numberEnd = true, isQuotedPrintable(text), findLineNumbers(text)
	}
}

// cutBreak reports whether a line goes on in the next: after the soft break of
// RFC 2045, or after the name of an AT result, the only space at which mail can wrap that.
func (w *wrapping) cutBreak(text []byte) (start []byte, broken bool) {
	const result = len("+CRSM:")
	n := len(text)
	if n > 0 && text[n-1] == ' ' { // RFC 3676
		n--
	}
	switch {
	case n == 0:
	case text[n-1] == '=' && w.quotedPrintable:
		return text[:n-1], true
	case text[n-1] == ':' && n >= result && text[n-result] == '+':
		return text, text[n-result+1]|0x20 == 'c'
	}
	return text, false
}

// undo works in place.
func (w *wrapping) undo(text []byte, odd bool) []byte {
	if w.quotedPrintable {
		text, odd = decodeQuotedPrintable(text), true
	}
	if odd {
		text = cutComment(restoreCharacters(text))
	}
	if w.numberEnd != 0 {
		if _, end, rest := cutLineNumber(text); end == w.numberEnd || end == '\n' {
			return rest
		}
	}
	return text
}

// restoreCharacters drops NUL bytes and terminal escapes, and undoes typography.
func restoreCharacters(text []byte) []byte {
	kept := text[:0]
	for i := 0; i < len(text); i++ {
		switch c := text[i]; c {
		case 0:
		case escape:
			i += escapeLength(text[i:]) - 1
		case 0xC2, 0xE2, '&':
			length := 1
			for _, t := range typography {
				if hasPrefix(text[i:], t.written) {
					kept, length = append(kept, t.meant...), len(t.written)
					break
				}
			}
			if i += length - 1; length == 1 {
				kept = append(kept, c)
			}
		case 0x93, 0x94: // the curly quotes of Windows-1252, unless part of a UTF-8 character
			if len(kept) == 0 || kept[len(kept)-1] < 0x80 {
				c = '"'
			}
			fallthrough
		default:
			kept = append(kept, c)
		}
	}
	return kept
}

// escapeLength measures an ECMA-48 control sequence or character set choice.
func escapeLength(text []byte) int {
	if len(text) < 2 || text[1] != '[' && text[1] != '(' {
		return 1
	}
	n := 2
	for n < len(text) && text[n] >= ' ' && text[n] < '@' {
		n++
	}
	return min(n+1, len(text))
}

// cutComment drops a remark after "//", and leaves addresses and paths alone.
func cutComment(text []byte) []byte {
	before, after, found := cut(text, "//")
	if !found || len(before) == 0 {
		return before
	}
	word := before[bytes.LastIndexAny(before, " \t\"")+1:]
	if len(word) == 0 || hasPrefix(after, " ") || isMostlyHex(word) && isHexDigit(word[len(word)-1]) && !contains(after, "/") {
		return before
	}
	return text
}

// trimCodeMarks leaves a fence on a line of its own, which shows a text to be Markdown.
func trimCodeMarks(text []byte, arrows *int) []byte {
	if len(text) < len("```markdown") && hasPrefix(text, "```") || len(text) < 2 {
		return text
	}
	if bold, found := cutPrefix(text, "**"); found && len(bold) >= len("00**") && bold[0] != '*' {
		if bold, found = bytes.CutSuffix(bold, []byte("**")); found {
			text = bold
		}
	}
	if first, last := text[0], text[len(text)-1]; first != '`' && last != '`' && last != ']' && last != '>' && text[1] != 'c' && text[1] != 'p' {
		return text
	}
	for _, mark := range codeMarks {
		text, _ = cutPrefix(bytes.TrimSuffix(text, []byte(mark.close)), mark.open)
	}
	text, more := trimLine(text)
	*arrows += more
	return text
}

// followQuoting keeps the quoted rest of a wrapped line from passing for "> command".
func (w *wrapping) followQuoting(l *line) {
	switch {
	case l.arrows == 0 || len(l.text) == 0:
		w.quoting = 0
	case l.text[0] == '<' || hasPrefix(l.text, "atr ") || hasPrefix(l.text, "tpdu "):
		w.quoting = l.arrows
	case !startsWithByte(l.text):
		w.quoting = 0
	case l.arrows <= w.quoting:
		l.arrows = 0
	default:
		w.quoting = l.arrows - 1
	}
}

// isQuotedPrintable holds if most "=" are what only that encoding writes.
func isQuotedPrintable(text []byte) bool {
	const shortestBroken, longestBroken, enough = 60, 82, 200 // 76 by RFC 2045, and some quoting
	encoded, plain := 0, 0
	for rest := text; encoded+plain < enough; {
		before, after, found := cut(rest, "=")
		if rest = after; !found || len(after) == 0 {
			break
		}
		value, isEscape := cutEscape(after)
		at := len(text) - len(after)
		switch {
		case after[0] == '\r' || after[0] == '\n':
			if width := at - 1 - bytes.LastIndexAny(text[:at], "\r\n"); width >= shortestBroken && width <= longestBroken && len(before) > 0 {
				encoded++
			}
		case isEscape && value == '=', isEscape && (value == ' ' || value == '\t') && len(after) > 2 && after[2] < ' ':
			encoded++
		case isEscape && value >= 0x80 && (len(before) == 2 || hasPrefix(after[2:], "=")): // UTF-8
		default:
			plain++
		}
	}
	return encoded > plain || encoded > 0 && contains(text, "ncoding: quoted-printable")
}

// cutEscape reads the two digits after "=", which are never in lower case.
func cutEscape(text []byte) (value byte, found bool) {
	if len(text) < 2 || !isHexDigit(text[0]) || !isHexDigit(text[1]) || max(text[0], text[1]) > 'F' {
		return 0, false
	}
	return hexClass[text[0]]<<4 | hexClass[text[1]], true
}

func decodeQuotedPrintable(text []byte) []byte {
	kept := text[:0]
	for i := 0; i < len(text); i++ {
		c := text[i]
		if value, isEscape := cutEscape(text[i+1:]); c == '=' && isEscape {
			c, i = value, i+2
		}
		kept = append(kept, c)
	}
	return kept
}

// cutLineNumber splits off a number as cat -n, grep -n, editors and paste sites
// write it. end is the mark after it, LF if there is nothing more, or 0 without a number.
func cutLineNumber(text []byte) (number int, end byte, rest []byte) {
	const mostDigits = 7
	start, _ := cutPrefix(skipSpace(text), "Line ")
	start = skipSpace(start)
	number, rest, found := cutNumber(start)
	if !found || start[0] == '0' || len(start)-len(rest) > mostDigits {
		return 0, 0, text
	}
	switch spaced := skipSpace(rest); {
	case len(spaced) == 0:
		return number, '\n', nil
	case spaced[0] == '|':
		return number, '|', spaced[1:]
	case rest[0] == ':' && (len(rest) < len(":00:00.") || rest[3] != ':' || rest[6] == ':'), // and no time of day
		rest[0] == '\t', rest[0] == ' ', hasPrefix(rest, ". "):
		return number, rest[0], rest[1:]
	}
	return 0, 0, text
}

// numbering is the evidence that numbers with one kind of end count lines.
type numbering struct {
	lines, successive, last int
	falls, unlikeBytes      bool
}

// findLineNumbers returns the mark that follows the lines' numbers, or 0.
func findLineNumbers(text []byte) byte {
	const ends, enough, fewestLikeBytes = "\t|:. ", 200, 4
	var found [len(ends)]numbering
	lines, isTable := 0, false
	for row := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		number, end, _ := cutLineNumber(row)
		if i := bytes.IndexByte([]byte(ends), end); i >= 0 {
			n := &found[i]
			if n.lines++; n.lines > 1 && number == n.last+1 {
				n.successive++
			}
			n.falls, n.unlikeBytes, n.last = n.falls || number <= n.last, n.unlikeBytes || number < 10 || number > 99, number
		}
		isTable = isTable || lines == 0 && end == 0 && contains(row, "\t") // whose first column has a heading
		if lines++; lines == enough {
			break
		}
	}
	for i, n := range found {
		end := ends[i]
		switch {
		case n.falls || n.lines < 2 || end == '\t' && isTable || end == ' ' && 2*n.lines <= lines:
		case (end == ' ' || end == ':') && !n.unlikeBytes && n.lines < fewestLikeBytes:
		case 2*n.successive >= n.lines, end == ':' && 2*n.lines > lines: // grep leaves lines out
			return end
		}
	}
	return 0
}
