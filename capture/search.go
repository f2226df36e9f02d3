package capture

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tracecheck/tracecheck/internal/textenc"
)

// commonWording lists the logs whose markers other tools, and prose, use as well.
var commonWording = []Format{
	plainFormat.name, pcscdFormat.name, pySimFormat.name, scriptorFormat.name, tcaLoaderFormat.name, simtrace1Format.name, simtrace2Format.name,
}

// search finds the traffic in a text that holds other things too.
type search struct{ guesses bool }

// reading is what one grammar makes of a sample.
type reading struct {
	logFormat
	tally
	// explained counts the bytes of the exchanges that have a whole answer.
	explained int
	solid     bool // one of them cannot be chance
	// flaws counts the other exchanges, and damage, which is first met at failed.
	flaws  int
	failed Frame
}

func (f logFormat) read(head *sample) reading {
	r := reading{logFormat: f}
	r.tally = f.try(head, func(frame *Frame) {
		switch {
		case frame.Kind == TPDU && (isFullTPDU(frame.Data) || isBareTPDU(frame.Data)),
			frame.Kind == Pair && endsInFamiliarStatus(frame.Response):
			if f.name != plainFormat.name && !frame.Withheld && lacksData(frame.Data, frame.Response) {
				r.flaws++
			}
			r.explained += len(frame.Data) + len(frame.Response)
			r.solid = r.solid || isSolidExchange(frame.Data, frame.Response)
		case frame.Kind == Damage && r.failed.Kind == 0:
			r.failed = Frame{Kind: Damage, Position: frame.Position, Problem: frame.Problem}
			r.flaws++
		case frame.Kind == Damage || frame.Kind == TPDU || frame.Kind == Pair && !frame.Withheld:
			r.flaws++
		}
	})
	return r
}

func (s search) open(input *bufio.Reader, head []byte) (Source, error) {
	best, seen, score := detectFormat(head)
	source, err := s.choose(input, best, seen, score)
	if err != nil || !s.guesses {
		return source, err
	}
	return noteSecondLog(source, seen), nil
}

// choose takes the format that detection found best in seen, or one that does better.
func (s search) choose(input *bufio.Reader, best format, seen *sample, score confidence) (Source, error) {
	if score == possible && s.guesses { // bare hex, which may be part of a table
		if open := findRawExcerpt(seen); open != nil {
			return open(input)
		}
	}
	switch {
	case score != notMine && s.guesses && isBetterGuessed(best.name, seen):
		return guessFormat.open(input)
	case score != notMine:
		return best.open(input)
	case len(seen.lines()) == 0 || seen.isProgram():
		return nil, refusal(seen)
	}
	if open := s.find(seen); open != nil {
		return open(input)
	}
	refused := refusal(seen)
	if len(seen.bytes) == headSize && !seen.isManual(0) {
		if source, err := s.readOn(input); source != nil || err != nil {
			return source, err
		}
	}
	return nil, refused
}

// find chooses a format for traffic amid prose, Markdown or JSON, or returns nil.
func (s search) find(head *sample) func(*bufio.Reader) (Source, error) {
	if s.guesses {
		if stored := findInJSON(head); stored.explained > 0 {
			return stored.open
		}
	}
	var marked, worded reading
	highest := notMine
	for _, log := range logs {
		r := log.read(head)
		if slices.Contains(commonWording, log.name) {
			if r.explained > worded.explained || worded.explained == 0 && r.commands > worded.commands && r.traffic > 2*r.damaged {
				worded = r
			}
		} else if score := r.rateAmidText(head); score > highest {
			marked, highest = r, score
		}
	}
	switch {
	case highest != notMine && !head.isManual(marked.damaged+marked.traffic*manualAllowance):
		return marked.open
	case !s.guesses:
		return nil
	}
	if open := findRawExcerpt(head); open != nil {
		return open
	}
	guessed := guessFormat.read(head)
	switch {
	case !guessed.isTraffic(head) || head.isManual(max(guessed.traffic, worded.traffic)):
		return nil
	case worded.commands > 0 && !guessed.beats(worded) && (worded.explained > 0 || worded.commands >= guessed.commands):
		return worded.open
	}
	return guessFormat.open
}

// findRawExcerpt finds the bytes of the I/O line after other text. Their formats
// have no markers, and so are judged by the block of lines that starts with numbers.
func findRawExcerpt(head *sample) func(*bufio.Reader) (Source, error) {
	lines, text := head.lines(), textenc.Decode(head.bytes)
	isRow := func(l line) bool {
		return countByteLines([]line{l}) == 1 || contains(l.text, ",0") || contains(l.text, "uart")
	}
	first := 0
	for first+1 < len(lines) && (!isRow(lines[first]) || !isRow(lines[first+1])) {
		first++
	}
	end := first + slices.IndexFunc(lines[first:], func(l line) bool { return hasPrefix(l.text, "```") })
	if end < first {
		end = len(lines)
	}
	if first == 0 || head.isManual(end-first) {
		return nil
	}
	block := &sample{split: true, textLines: lines[first-1 : end], kind: &textKind{}} // with any table's heading
	passed := blankLines(lines[first-1].number - 1)
	parts := bytes.SplitN(text, []byte{'\n'}, int(passed)+1)
	best, score := bestOf(rawFormats(), block)
	if score < likely || len(parts) <= int(passed) {
		return nil
	}
	return func(input *bufio.Reader) (Source, error) {
		rest := textenc.NewReader(input)
		_, _ = io.CopyN(io.Discard, rest, int64(len(text)-len(parts[passed]))) // cannot fail: it is buffered
		return best.open(bufio.NewReaderSize(io.MultiReader(&passed, rest), headSize))
	}
}

// manualAllowance: a page that quotes a tool's own log is more likely a bug report than a manual.
const manualAllowance = 10

// rateAmidText is detect without its suspicion of the other lines.
func (r reading) rateAmidText(head *sample) confidence {
	switch {
	case r.traffic == 0 || r.traffic == 1 && r.commands+r.answers == 0:
		return notMine
	case r.rate != nil:
		return r.rate(head, r.tally)
	}
	return likely + confidence(r.traffic)
}

// isTraffic keeps a guess from resting on what long prose, or a list of hashes or
// numbers, holds by chance.
func (r reading) isTraffic(head *sample) bool {
	const linesPerCommand, bytesPerCommand = 60, 300
	return r.solid || r.commands > 0 && !head.late && len(head.bytes) < headSize &&
		len(head.lines()) <= linesPerCommand*r.commands && countBytes(head) <= bytesPerCommand*r.commands
}

// countBytes counts what a text holds in runs that are long enough for a header.
func countBytes(head *sample) (count int) {
	var scanner byteScanner
	for _, l := range head.lines() {
		for _, run := range scanner.scan(l.text, l.written) {
			if len(run.data) >= tpduHeaderLength {
				count += len(run.data)
			}
		}
	}
	return count
}

// isBetterGuessed catches another tool's log that only shares a marker with a known one.
func isBetterGuessed(name Format, head *sample) bool {
	if name == rawHex { // whole APDUs with direction marks can pass for the bytes of the line
		layout, survey, _ := surveyHex(head.lines())
		guessed := guessFormat.read(head)
		if survey.Framed == survey.ATRBytes && 2*countByteLines(head.lines()) <= head.textKind().content { // a tool that prints the ATR on each run
			return !layout.dump && guessed.traffic > 0
		}
		return !layout.dump && survey.LineOnly == 0 && guessed.explained > survey.Framed
	}
	if !slices.Contains(commonWording, name) || name == plainFormat.name && surveyPlain(head.lines()).declared {
		return false
	}
	known := logs[slices.IndexFunc(logs, func(log logFormat) bool { return log.name == name })]
	const echoes = 4 // a guess that explains less of the bytes has found scraps in a damaged log
	guessed := guessFormat.read(head)
	return guessed.beats(known.read(head)) && echoes*guessed.explained >= countBytes(head)
}

// beats reports whether a guess explains clearly more than a known grammar. A slip
// in a plain trace is to be reported, not to turn its errors into warnings.
func (r reading) beats(known reading) bool {
	switch isPlain := known.name == plainFormat.name; {
	case known.flaws == 0 && isPlain:
		return known.commands == 0 && r.explained > 0
	case known.flaws == 0:
		return r.explained > 3*known.explained
	case isPlain:
		isWorded := known.flaws > known.answers || r.flaws == 0 && known.failed.Problem == unreadableLine && 3*known.flaws >= known.commands
		return r.explained > 3*known.explained || isWorded && r.explained > known.explained
	}
	return r.explained > known.explained+known.explained/8
}

// readOn looks for traffic beyond the head, a window at a time. It returns no
// source if there is none.
func (s search) readOn(input *bufio.Reader) (Source, error) {
	const overlap = 16 << 10 // for an exchange at a window's edge
	text := bufio.NewReaderSize(&stickyReader{reader: textenc.NewReader(input)}, headSize)
	var passed blankLines
	for {
		window, err := text.Peek(headSize)
		if head := (&sample{bytes: window, late: true}); mayHoldTraffic(head) {
			if open := s.find(head); open != nil {
				return open(bufio.NewReaderSize(io.MultiReader(&passed, text), headSize))
			}
		}
		if errors.Is(err, io.EOF) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		done := window[:headSize-overlap]
		if end := bytes.LastIndexByte(done, '\n'); end >= 0 {
			passed += blankLines(bytes.Count(done, []byte{'\n'}))
			done = done[:end+1]
		} else {
			passed += blankLines(bytes.Count(done, []byte{'\r'}))
		}
		_, _ = text.Discard(len(done)) // cannot fail: it is buffered
	}
}

// mayHoldTraffic spares most windows of a long log the trial of every grammar.
func mayHoldTraffic(head *sample) bool {
	text := appendLower(nil, head.bytes)
	return slices.ContainsFunc([]string{"pdu", "sim", "card", "+crsm", "+crla", "+cgla", "+ccho"}, func(word string) bool { return contains(text, word) }) ||
		guessFormat.read(head).commands > 0
}

// blankLines stands in for the lines passed over, so that the rest keep their numbers.
type blankLines int64

func (b *blankLines) Read(p []byte) (int, error) {
	if *b == 0 {
		return 0, io.EOF
	}
	p = p[:min(int64(len(p)), int64(*b))]
	for i := range p {
		p[i] = '\n'
	}
	*b -= blankLines(len(p))
	return len(p), nil
}

// refusal says what came nearest, and what the user can do.
func refusal(head *sample) error {
	const advice = `name a format with --input-format, or rewrite any log as lines of "> hex" (command) and "< hex" (answer)`
	return fmt.Errorf("%w%s; %s; %s", ErrUnknownFormat, nearestMiss(head), advice, knownFormats())
}

// nearestMiss quotes no line, since that may hold a secret.
func nearestMiss(head *sample) string {
	if head.isProgram() {
		return ": it looks like source code or markup"
	}
	var nearest reading
	for _, log := range logs {
		if r := log.read(head); r.traffic+r.damaged > nearest.traffic+nearest.damaged {
			nearest = r
		}
	}
	switch {
	case nearest.name == atFormat.name && nearest.failed.Problem == strayAnswer:
		return fmt.Sprintf(": the nearest is at, which fails at line %d (%s; turn the modem's echo on with ATE1)", nearest.failed.Position, strayAnswer)
	case nearest.failed.Kind == Damage:
		return fmt.Sprintf(": the nearest is %s, which fails at line %d (%s)", nearest.name, nearest.failed.Position, nearest.failed.Problem)
	case nearest.traffic > 0:
		return fmt.Sprintf(": the nearest is %s, but its lines seem to be only examples in other text", nearest.name)
	}
	if slices.ContainsFunc(head.lines(), func(l line) bool { return contains(l.text, "at+c") }) {
		return ": it has AT commands, but none that shows the card's answers, as AT+CRSM, AT+CSIM and AT+CGLA do"
	}
	var scan byteScanner
	for _, l := range head.lines() {
		if slices.ContainsFunc(scan.scan(l.text, l.written), func(r byteRun) bool { return len(r.data) >= tpduHeaderLength && !r.decimalLooking }) {
			return fmt.Sprintf(": the nearest is %s, which fails at line %d (it has bytes, but no command whose length agrees)", plainFormat.name, l.number)
		}
	}
	return ""
}
