package capture

import (
	"bytes"
	"strconv"

	"github.com/tracecheck/tracecheck/internal/wire"
)

// byteRun is bytes that stand together on a line.
type byteRun struct {
	data []byte
	// withLength is data with the byte before it, if that was taken for its length.
	withLength []byte
	// starts says where in data each word begins, as far as a word may still be the first of a command.
	starts []int
	// label is the text between the run before and this one, text all from the run on, and rest what follows it.
	label, text, rest []byte
	// row: an offset stands before it, or a column of characters after it.
	row    bool
	offset int
	// decimalLooking: it is one word of decimal digits, or a date.
	decimalLooking bool
}

// follows holds for the row of a dump that comes after n bytes, by an offset in hex or decimal.
func (r *byteRun) follows(n int) bool {
	return r.row && (r.offset == n || r.offset == n/100<<8|n/10%10<<4|n%10)
}

// isNumber holds for decimal digits that do not start like a command of the first channels.
func (r *byteRun) isNumber() bool { return r.decimalLooking && r.data[0]&^0x83 != 0 }

// byteScanner finds the runs of bytes in a line, however they are written.
type byteScanner struct {
	runs    []byteRun
	data    []byte
	starts  []int
	decimal bool // the last list that showed its radix
}

// scan takes a line, or a part of one, in lower case and as written. Its result
// is valid until the next call.
func (s *byteScanner) scan(text, written []byte) []byteRun { return s.scanFrom(0, text, written) }

// scanFrom takes the text before start for a label, whatever it holds.
func (s *byteScanner) scanFrom(start int, text, written []byte) []byteRun {
	s.runs, s.data, s.starts = s.runs[:0], s.data[:0], s.starts[:0]
	label := text
	for at := text[start:]; len(at) > 0; {
		if c := at[0]; !isHexDigit(c) && c != '[' && c != '{' && c != '\\' && c != '$' || startsLikeProse(at) {
			at = at[max(wordLength(at), 1):]
			continue
		}
		s.runs = append(s.runs, byteRun{})
		run := &s.runs[len(s.runs)-1]
		run.label, run.text = label[:len(label)-len(at)], at
		data, starts := len(s.data), len(s.starts)
		rest := at
		switch c := at[0]; {
		case c == '[' || c == '{':
			rest = s.readList(at)
		case c == 'b' && len(at) > 3 && at[1] == '\'' && contains(at, `\x`):
			rest = at[s.readPythonBytes(written[len(text)-len(at):]):]
		case isDigit(c) && skipTime(&at):
			s.runs = s.runs[:len(s.runs)-1]
			continue
		case !endsInCount(run.label):
			rest = s.readWords(at, run)
		}
		if len(s.data) == data {
			s.runs = s.runs[:len(s.runs)-1]
			at = at[max(wordLength(at), 1):]
			continue
		}
		run.data, run.starts, run.rest = s.data[data:], s.starts[starts:], rest
		run.dropCount(at, len(at) == len(text))
		if run.row && len(run.data) > statusWordLength && hasPrefix(rest, "  ") { // a column of characters
			run.rest = nil
			break
		}
		at, label = rest, rest
	}
	return s.runs
}

// startsLikeProse holds for most words whose first letter is a hex digit.
func startsLikeProse(text []byte) bool {
	return len(text) > 1 && text[0]-'a' <= 'f'-'a' && hexClass[text[1]] == hexLetter
}

// dropCount takes a decimal number off the front of a run that was read from text:
// the run's length, a lone digit, or a clock's ticks at the start of a line.
func (r *byteRun) dropCount(text []byte, opensLine bool) {
	const fewestTicks = 5
	if len(r.starts) < 2 || r.row {
		return
	}
	number, rest, found := cutNumber(text)
	if !found || !hasPrefix(rest, " ") && !hasPrefix(rest, ",") {
		return
	}
	first := r.starts[1]
	isLength := number == len(r.data)-first && text[0] != '0' && !opensLine
	isTicks := opensLine && len(text)-len(rest) >= fewestTicks && len(r.starts) > 2 && r.starts[2] == first+1 && !isFamiliarHeader(r.data)
	isNumber := len(text)-len(rest) == 1 && (len(r.starts) == 2 && len(r.data) > 2 || len(r.starts) > 2 && r.starts[2] > 2) // before packed bytes
	if isLength {
		r.withLength = r.data
	}
	if isLength || isTicks || isNumber {
		r.data, r.starts = r.data[first:], r.starts[1:]
		for i := range r.starts {
			r.starts[i] -= first
		}
	}
	if next, _ := skipSeparator(rest); len(text)-len(rest) == 1 && wordLength(next) == 1 && len(r.starts) == 3 && len(r.data) > 4 { // "1,1,00a40000"
		r.data, r.starts = r.data[r.starts[2]:], r.starts[:1]
	}
}

// wordLength takes an escape such as \n for a word of its own.
func wordLength(text []byte) (n int) {
	if len(text) > 1 && text[0] == '\\' && (text[1] == 'n' || text[1] == 'r' || text[1] == 't') {
		return 2
	}
	for n < len(text) && isWordByte(text[n]) {
		n++
	}
	return n
}

// skipTime passes over a time of day or a number with a fraction. Bytes between
// colons are no time: a status word is no minute.
func skipTime(text *[]byte) bool {
	t := *text
	if _, rest, found := cutTimeOfDay(t); found && t[3] < '6' && t[6] < '6' && !hasPrefix(rest, ":") && wordLength(rest) == 0 {
		if length := len(t) - len(rest); length != len("00:00:00:00") || t[8] != ':' {
			*text = skipLogcatIDs(rest)
			return true
		}
	}
	_, rest, _ := cutNumber(t)
	if len(rest) < 2 || rest[0] != '.' || !isDigit(rest[1]) || len(t)-len(rest) == 2 && len(rest) > 5 && rest[3] == '.' {
		return false
	}
	*text = rest[1+wordLength(rest[1:]):]
	return true
}

// endsInCount holds for a label after which comes a length or an id, not a byte.
func endsInCount(label []byte) bool {
	end := len(label)
	for end > 0 && (label[end-1] == ' ' || label[end-1] == '=' || label[end-1] == ':') {
		end--
	}
	start := end
	for start > 0 && label[start-1]-'a' <= 'z'-'a' {
		start--
	}
	word := label[start:end]
	switch string(word) {
	case "size", "length", "count", "slot", "channel", "ch", "id", "pid", "tid", "seq", "port", "line", "took", "rv", "rc":
		return true
	}
	return bytes.HasSuffix(word, []byte("len")) || len(label) > 0 && label[len(label)-1] == '#'
}

const (
	mostStarts    = 12 // words of a run, any of which may be the first of a command
	longestColumn = 40 // of the characters beside a dump's row
)

// readWords reads bytes in hex: packed or apart, as 0x00, \x00, $00, 00h or a single digit.
func (s *byteScanner) readWords(text []byte, run *byteRun) (rest []byte) {
	if s.readBareBytes(text, run) {
		return text[len(text):]
	}
	first, words := len(s.data), 0
	rest = text
	for at := skipOffset(text, run); len(at) > 0; words++ {
		if words > 0 && rest[0] == ' ' {
			if n := s.readSpacedBytes(at, first, mostStarts-words); n > 0 {
				words, run.decimalLooking = words+n, false
				rest, at = at[3*n-1:], at[3*n:]
			}
		}
		size := len(s.data)
		if size > first && len(at) <= longestColumn && isColumnOf(at, s.data[first:]) {
			run.row = true
			return nil
		}
		if later := at; words > 0 && rest[0] == ' ' && len(at) > 2 && at[2] != ' ' && isDigit(at[0]) && skipTime(&later) {
			break
		}
		after, found := s.readWord(at)
		next, joined := skipSeparator(after)
		// A lone digit is a byte only among bytes, and a number before a unit or a colon is a count.
		isCount := found && isDigit(at[0]) && len(at)-len(after) <= 3 && (startsWithUnit(next) || words == 0 && hasPrefix(after, ": "))
		if !found || isCount || len(at)-len(after) == 1 && words == 0 && (!joined || !isDigit(at[0])) {
			s.data = s.data[:size]
			break
		}
		if words == 0 {
			_, end, _ := cutNumber(at)
			run.decimalLooking = len(end) == len(after)
		} else if !isDigit(at[0]) || rest[0] != '-' {
			run.decimalLooking = false
		}
		if words < mostStarts {
			s.starts = append(s.starts, size-first)
		}
		if rest, at = after, next; !joined {
			break
		}
	}
	if len(s.data) > first && len(rest) <= 2*longestColumn && isColumnOf(rest, s.data[first:]) {
		run.row = true
		return nil
	}
	return rest
}

// readBareBytes is the quick way through the commonest runs: packed bytes or spaced ones up to the end of the line.
func (s *byteScanner) readBareBytes(text []byte, run *byteRun) (whole bool) {
	if !isHexDigit(text[len(text)-1]) {
		return false
	}
	data, n := appendDigitPairs(s.data, text)
	words := 1
	if n == 2 && len(text)%3 == 2 && !mayHaveColumn(data[len(s.data)]) {
		for ; n < len(text) && text[n] == ' ' && hexClass[text[n+1]]|hexClass[text[n+2]] <= 0x0F; n += 3 {
			data, words = append(data, hexClass[text[n+1]]<<4|hexClass[text[n+2]]), words+1
		}
	}
	if n < len(text) {
		return false
	}
	for word := range min(words, mostStarts) {
		s.starts = append(s.starts, word)
	}
	s.data, run.decimalLooking = data, words == 1 && isDecimal(text)
	return true
}

// mayHaveColumn holds for the first byte of a row whose column of characters would look like more bytes.
func mayHaveColumn(first byte) bool { return isHexDigit(first) || first == ' ' }

// readSpacedBytes is the quick way through the middle of a run that began at first, and notes
// so many starts. It leaves the last word, and any that may start a column of characters, to readWords.
func (s *byteScanner) readSpacedBytes(text []byte, first, starts int) (count int) {
	leave := len("00 00")
	if mayHaveColumn(s.data[first]) {
		leave = longestColumn
	}
	for ; len(text) > leave && startsWithSpacedByte(text) && startsWithSpacedByte(text[3:]); text = text[3:] {
		if count < starts {
			s.starts = append(s.starts, len(s.data)-first)
		}
		s.data = append(s.data, hexClass[text[0]]<<4|hexClass[text[1]])
		count++
	}
	return count
}

func startsWithSpacedByte(text []byte) bool {
	return text[2] == ' ' && hexClass[text[0]]|hexClass[text[1]] <= 0x0F
}

// readWord appends the bytes of one word.
func (s *byteScanner) readWord(text []byte) (rest []byte, found bool) {
	digits := text
	if len(text) > 2 && text[1] == 'x' && (text[0] == '0' || text[0] == '\\') {
		digits = text[2:]
	} else if text[0] == '$' {
		digits = text[1:]
	}
	data, n := appendDigitPairs(s.data, digits)
	if n < len(digits) && isHexDigit(digits[n]) {
		n++
	}
	if rest = digits[n:]; n == 2 && len(rest) > 0 && (rest[0] == 'h' || rest[0] == 'u' && len(digits) < len(text)) {
		rest = rest[1:]
	}
	if n == 0 || n > 1 && n%2 != 0 || len(rest) > 0 && isWordByte(rest[0]) {
		return text, false
	}
	switch {
	case n == 8 && hasPrefix(digits, "ffffff") && digits[6] >= '8' && hasPrefix(rest, " "): // C's signed char
		s.data = append(s.data, data[len(data)-1])
	case n == 1:
		s.data = append(s.data, hexClass[digits[0]])
	default:
		s.data = data
	}
	return rest, true
}

// skipSeparator reports whether more of the same run may follow.
func skipSeparator(text []byte) (rest []byte, joined bool) {
	if len(text) > 1 && text[0] == ' ' && isHexDigit(text[1]) || len(text) > 1 && (text[0] == ':' || text[0] == '-' || text[0] == '.') && isHexDigit(text[1]) {
		return text[1:], true
	}
	rest, _ = cutPrefix(text, "', '")
	rest, _ = cutPrefix(rest, `", "`)
	rest, _ = cutPrefix(rest, ",")
	rest, _ = cutPrefix(skipSpace(rest), "(byte)")
	rest = skipSpace(rest)
	return rest, len(rest) > 0 && (isHexDigit(rest[0]) || rest[0] == '$' || hasPrefix(rest, `\x`))
}

func startsWithUnit(text []byte) bool {
	return hasPrefix(text, "byte") || hasPrefix(text, "ms") || hasPrefix(text, "us") && wordLength(text) == 2 || hasPrefix(text, "octet")
}

// skipOffset passes over the offset or address in front of a dump's row.
func skipOffset(text []byte, run *byteRun) []byte {
	const farthest, rowStep = 0x400, 8
	digits, prefixed := cutPrefix(text, "0x")
	n, offset := 0, 0
	for ; n < len(digits) && n <= 8 && isHexDigit(digits[n]); n++ {
		offset = offset<<4 | int(hexClass[digits[n]])
	}
	after, colon := cutPrefix(digits[n:], ":")
	row := skipSpace(after)
	if len(row) == len(after) || n < 2 || n > 8 {
		return text
	}
	if hasPrefix(row, "- ") || hasPrefix(row, "| ") {
		row, colon = skipSpace(row[1:]), true
	}
	spaced := len(row) >= 2 && isHexDigit(row[0]) && wordLength(row) == 2
	switch {
	case offset < farthest && offset%rowStep == 0 && (colon && n > 2 || spaced && (colon || n > 2)):
		run.row, run.offset = true, offset
	case n == 8 && colon && offset%rowStep == 0 && len(row) > len("9000"),
		spaced && n == 8 && (colon || prefixed && len(after)-len(row) > 1):
		run.row, run.offset = true, -1
	default:
		return text
	}
	return row
}

// isColumnOf reports whether text shows data as characters, with dots for the unprintable.
func isColumnOf(text, data []byte) bool {
	if len(text) == 0 || len(data) > 2*len(text) {
		return false
	}
	text = skipSpace(text)
	if len(text) > 0 && (text[0] == '|' || text[0] == ';') && data[0] != text[0] {
		text = bytes.TrimSuffix(text[1:], []byte("|"))
	}
	for _, b := range data {
		if b-'A' <= 'Z'-'A' {
			b += 'a' - 'A'
		}
		if text = skipSpace(text); b == ' ' && !hasPrefix(text, ".") {
			continue
		}
		if len(text) == 0 || text[0] != b && (text[0] != '.' || b > ' ' && b < 0x7F) {
			return false
		}
		text = text[1:]
	}
	return len(skipSpace(text)) == 0
}

// readList reads "[0, 164, 4]" as Python and Rust print it, "[0, -92, 4]" as
// Java does, and "[0, a4, 4]". Pyscard puts the status word after it: "], 144, 0".
func (s *byteScanner) readList(text []byte) (rest []byte) {
	end := bytes.IndexAny(text[1:min(len(text), 6*maxShortAPDU)], "[]{}") + 1
	if end == 0 {
		return text
	}
	items, rest := text[1:end], text[end+1:]
	if len(bytes.Trim(items, "0123456789abcdef-, ")) > 0 || !contains(items, ",") && len(items) > 0 {
		return text
	}
	if tail, _, _ := cut(rest, ")"); isDecimalStatus(tail) {
		items, rest, s.decimal = text[1:end+1+len(tail)], rest[len(tail):], true
	}
	fields := func(r rune) bool { return r == ',' || r == ' ' || r == ']' }
	for item := range bytes.FieldsFuncSeq(items, fields) {
		if len(item) > 2 || item[0] == '-' {
			s.decimal = true
		} else if bytes.ContainsAny(item, "abcdef") || len(item) == 2 && item[0] == '0' {
			s.decimal = false
		}
	}
	first := len(s.data)
	for item := range bytes.FieldsFuncSeq(items, fields) {
		value, ok := parseByte(item, s.decimal)
		if !ok {
			s.data = s.data[:first]
			return text
		}
		s.data = append(s.data, value)
	}
	s.starts = append(s.starts, 0)
	return rest
}

func isDecimalStatus(text []byte) bool {
	sw1, rest, _ := cutNumber(bytes.TrimLeft(text, ", "))
	sw2, rest, found := cutNumber(bytes.TrimLeft(rest, ", "))
	return found && len(rest) == 0 && sw1|sw2 <= 0xFF && wire.FamiliarStatus(byte(sw1), byte(sw2))
}

// readPythonBytes reads b'\x00\xa4?\x00', and returns the length of that or 0.
func (s *byteScanner) readPythonBytes(text []byte) int {
	const quote = len("b'")
	end := quote
	for ; end < len(text) && text[end] != '\''; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	if end >= len(text) {
		return 0
	}
	first := len(s.data)
	for rest := string(text[quote:end]); rest != ""; {
		value, _, tail, err := strconv.UnquoteChar(rest, '\'')
		if rest = tail; err != nil {
			s.data = s.data[:first]
			return 0
		}
		s.data = append(s.data, byte(value))
	}
	s.starts = append(s.starts, 0)
	return end + 1
}

// parseByte reads all of word. With 0x it is hex whatever the others are.
func parseByte(word []byte, decimal bool) (value byte, ok bool) {
	word, prefixed := cutPrefix(word, "0x")
	if decimal && !prefixed {
		word, negative := cutPrefix(word, "-")
		number, rest, found := cutNumber(word)
		if negative {
			return byte(-number), found && len(rest) == 0 && number <= 0x80
		}
		return byte(number), found && len(rest) == 0 && number <= 0xFF
	}
	for _, c := range word {
		if !isHexDigit(c) {
			return 0, false
		}
		value = value<<4 | hexClass[c]
	}
	return value, len(word) == 1 || len(word) == 2
}
