package capture

import (
	"bufio"
	"bytes"
	"math"
	"slices"
	"strconv"
	"time"
)

const (
	// maxColumns is how many fields of a row are looked at.
	maxColumns = 16
	noColumn   = -1
	// headerLines is how far down the header may be.
	headerLines = 20
)

// csvLayout is how a logic analyser's table of time and byte is arranged.
type csvLayout struct {
	delimiter           byte
	time, value, sender int
	errors              []int
	timeUnit            time.Duration
	radix               radix
	// header is the line of the column names, or 0.
	header Position
	// heedErrors: few rows are flagged, so the flags mean something. A UART set
	// to the other convention or to no parity flags most rows of a clean line.
	heedErrors bool
}

// csvGrammar reads one byte from each row.
type csvGrammar struct {
	csvLayout
	// broken is a row up to a value that is the line end brokenBy, if its time is still to come.
	broken   []byte
	brokenBy byte
	clock    logClock
	fields   [maxColumns][]byte
}

func detectCSV(head *sample) confidence {
	layout, found := findCSVLayout(head.lines())
	if !found {
		return notMine
	}
	survey, _, traffic := surveyLines(&csvGrammar{csvLayout: layout}, head.lines())
	switch {
	case survey.Convincing():
		return likely + confidence(len(head.lines())) + 2
	case len(layout.errors) > 0 && traffic > 0: // a serial analyser's, whatever it recorded
		return possible
	}
	return notMine
}

func openCSV(input *bufio.Reader) (Source, error) {
	layout, _ := findCSVLayout(peekSample(input).lines())
	sight := lineSight()
	sight.ByteTimes = true
	return &logSource{
		name: rawCSV, lines: newLineReader(input), grammar: &csvGrammar{csvLayout: layout}, out: transcript{sight: sight},
	}, nil
}

// findCSVLayout goes by the header. Without one, time and byte come first.
func findCSVLayout(lines []line) (layout csvLayout, found bool) {
	g := &csvGrammar{}
	for i := range lines[:min(len(lines), headerLines)] {
		if found = g.readHeader(&lines[i]) || g.readsBareRow(&lines[i]); found {
			g.studyRows(lines[i:])
			break
		}
	}
	return g.csvLayout, found
}

func (g *csvGrammar) assumeBareRows(text []byte) {
	g.csvLayout = csvLayout{delimiter: ',', value: 1, sender: noColumn, timeUnit: time.Second}
	for _, delimiter := range []byte{';', '\t'} {
		if bytes.IndexByte(text, delimiter) >= 0 {
			g.delimiter = delimiter
		}
	}
}

func (g *csvGrammar) readsBareRow(l *line) bool {
	g.assumeBareRows(l.text)
	fields := g.split(l.text)
	if len(fields) < 2 || !bytes.ContainsAny(fields[0], ".,") {
		return false
	}
	if len(fields) > 2 {
		if from, _ := cutSender(fields[2]); from != UnknownSide {
			g.sender = 2
		}
	}
	_, timed := g.readTime(fields[0])
	return timed
}

func (g *csvGrammar) readHeader(l *line) bool {
	g.assumeBareRows(l.text)
	g.time, g.value, g.header = noColumn, noColumn, l.number
	for column, name := range g.split(l.text) {
		switch word, unit := cutWord(name); {
		case contains(name, "error"):
			g.errors = append(g.errors, column)
		case g.time == noColumn && (contains(name, "time") || string(word) == "t"):
			g.time, g.timeUnit = column, timeUnit(word, unit)
		case g.value == noColumn && isOneOf(word, "value", "data", "byte", "hex", "decoded", "uart", "rx"):
			g.value = column
		case isOneOf(word, "direction", "dir", "from", "sender"):
			g.sender = column
		}
	}
	return g.time != noColumn && g.value != noColumn
}

func isOneOf(word []byte, names ...string) bool {
	for _, name := range names {
		if string(word) == name {
			return true
		}
	}
	return false
}

// timeUnit reads the unit from a column name such as "time [us]" or "time_ms".
func timeUnit(word, after []byte) time.Duration {
	unit := bytes.Trim(after, "[]() ")
	if _, suffix, found := cut(word, "time_"); found {
		unit = suffix
	}
	switch string(unit) {
	case "ms":
		return time.Millisecond
	case "us", "µs", "μs":
		return time.Microsecond
	case "ns":
		return time.Nanosecond
	}
	return time.Second
}

// studyRows learns how the bytes are written and whether error flags are rare.
func (g *csvGrammar) studyRows(lines []line) {
	const studied = 2000
	var votes radixVotes
	rows, flagged := 0, 0
	for i := range lines[:min(len(lines), studied)] {
		if fields := g.split(lines[i].written); lines[i].number != g.header && len(fields) > g.value {
			votes.add(fields[g.value])
			rows++
			if g.flagged(fields) {
				flagged++
			}
		}
	}
	g.radix, g.heedErrors = votes.winner(), errorsAreRare(flagged, rows)
}

func errorsAreRare(flagged, rows int) bool { return flagged*5 <= rows }

// split cuts a row into fields without their quotes. A field is valid until the next call.
func (g *csvGrammar) split(text []byte) [][]byte {
	fields, text := g.fields[:0], skipStamp(text)
	for more := true; more && len(fields) < maxColumns; {
		end := 0
		if len(text) > 2 && text[0] == '"' {
			end = bytes.IndexByte(text[1:], '"') + 1
		}
		for end < len(text) && text[end] != g.delimiter {
			end++
		}
		field := skipSpace(text[:end])
		for len(field) > 0 && field[len(field)-1] == ' ' {
			field = field[:len(field)-1]
		}
		if len(field) > 1 && field[0] == '"' && field[len(field)-1] == '"' {
			field = field[1 : len(field)-1]
		}
		fields = append(fields, field)
		more, text = end < len(text), text[min(end+1, len(text)):]
	}
	return fields
}

func (g *csvGrammar) flagged(fields [][]byte) bool {
	for _, column := range g.errors {
		if column < len(fields) && len(fields[column]) > 0 && fields[column][0] != '0' && !bytes.EqualFold(fields[column], []byte("false")) {
			return true
		}
	}
	return bytes.HasSuffix(fields[g.value], []byte("error)"))
}

func (g *csvGrammar) read(l *line, out *transcript) {
	text := l.text
	if g.radix == characters {
		text = l.written
	}
	ending := l.ending
	rest, resumes := cutPrefix(text, `"`)
	if resumes = resumes && g.broken != nil; resumes {
		text, ending = slices.Concat(g.broken, rest), g.brokenBy
	}
	fields := g.split(text)
	if g.broken = nil; l.number <= g.header || len(fields) <= g.time {
		if len(fields) == g.value+1 && string(fields[g.value]) == `"` {
			g.broken, g.brokenBy = bytes.Clone(text[:len(text)-1]), l.ending
		}
		return
	}
	at, timed := g.readTime(fields[g.time])
	var value [1]byte
	readable := len(fields) > g.value
	// A quote that the line leaves open holds the line end itself. Logic 1 writes
	// a quote bare, but has further columns.
	if readable && (resumes || len(fields) == g.value+1 && string(fields[g.value]) == `"`) {
		value[0] = ending
	} else if readable {
		value[0], readable = g.radix.read(fields[g.value])
	}
	switch {
	case !timed && !readable: // a title, a comment or the header again
	case !timed || !readable:
		out.lose(unreadableLine)
	case g.heedErrors && g.flagged(fields):
		// A glitch, or a character that T=0 sends again. If it was neither,
		// the framer reports its absence.
	default:
		out.time = at
		frame := out.add(Wire, value[:])
		if g.sender != noColumn && g.sender < len(fields) {
			frame.From, _ = cutSender(fields[g.sender])
		}
	}
}

// readTime reads seconds, which are negative before the trigger, or a date and time.
func (g *csvGrammar) readTime(field []byte) (at time.Time, found bool) {
	digits, negative := cutPrefix(field, "-")
	if len(digits) == 0 || !isDigit(digits[0]) {
		return at, false
	}
	if elapsed, rest, ok := cutSeconds(digits); ok && len(rest) == 0 && g.timeUnit == time.Second && (len(digits) < 3 || digits[2] != ':') {
		if negative {
			elapsed = -elapsed
		}
		return sinceStart(elapsed), true
	}
	if bytes.IndexByte(field, ':') >= 0 {
		at, _, found = g.clock.cutTime(field)
		return at, found
	}
	number, err := strconv.ParseFloat(string(field), 64)
	elapsed := math.Round(number * float64(g.timeUnit))
	return sinceStart(time.Duration(elapsed)), err == nil && math.Abs(elapsed) < math.MaxInt64
}
