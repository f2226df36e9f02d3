package capture

import (
	"bytes"
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/decode/atr"
)

// Guess is the reader of last resort, which finds commands and answers in any
// text by their shape.
const Guess Format = "guess"

var guessFormat = logFormat{
	name:    Guess,
	sight:   Sight{Guessed: true},
	grammar: func() grammar { return &guesser{} },
}

// How many lines, blank ones aside, may lie between a command and its answer.
const (
	reachOfBareAnswer = 3
	reachOfCuedAnswer = 40
)

// guesser takes a line apart, and leaves it to the open exchange what the parts are.
type guesser struct {
	scanner byteScanner
	lines   int
	quoting int // the arrows of the line before
	heading cue // of the line before, if that had no bytes

	open, last guessedExchange
	atr        []byte // since which there was no command
	fields     []byte
}

// cuedRun is a run of bytes with what its line says of it.
type cuedRun struct {
	*byteRun
	cue
	line      int
	own       bool // the cue is on this line
	last      bool // no more than punctuation or a remark in brackets follows
	statement bool
}

func (g *guesser) read(l *line, out *transcript) {
	g.lines++
	text, written := l.text, l.written
	from := cuedRun{line: g.lines}
	if l.arrows > g.quoting {
		from.cue = sent
	}
	g.quoting = l.arrows
	if header, rest := appendHeaderFields(g.fields[:0], text); len(header) > 0 {
		g.readFields(header, rest, written[len(text)-len(rest):], out)
		return
	}
	if status, before, after, found := readStatusFields(text); found && !isStatement(text) {
		from.cue = received
		g.readRuns(before, written[:len(before)], from, out)
		g.open.takeStatus(status, g.lines, out.time)
		text, written = after, written[len(text)-len(after):]
		defer func() { g.heading = dataCue }()
	}
	g.readRuns(text, written, from, out)
}

func (g *guesser) readRuns(text, written []byte, s cuedRun, out *transcript) {
	heading, taken := g.heading, false
	runs := g.scanner.scan(text, written)
	s.statement = len(runs) > 0 && isStatement(text)
	told, rest := noCue, text
	for i := range runs {
		s.byteRun, rest = &runs[i], runs[i].rest
		told = readCue(s.label, told)
		if s.own = told != noCue; s.own {
			s.cue = told
		} else if s.cue == noCue || s.cue == sent && heading != noCue || s.cue >= atrCue {
			s.cue = heading
		}
		s.last = i == len(runs)-1 && endsLine(rest)
		if g.take(&s, taken, out) {
			taken = true
			g.open.noteAbridgement(&s)
		}
	}
	if g.heading = noCue; !taken {
		if g.heading = readCue(rest, told); len(bytes.Trim(text, "=-*`{[ ")) == 0 { // a rule or a fence
			g.heading = heading
		}
	}
}

func endsLine(rest []byte) bool {
	rest = bytes.TrimLeft(rest, " \t.,;'\"`*)]}|>")
	return len(rest) == 0 || rest[0] == '(' || rest[0] == '[' || rest[0] == '#' || rest[0] == '\\' || rest[0] == ':' || hasPrefix(rest, "- ")
}

// take reports whether a run is traffic. follows says that one before it on the line was.
func (g *guesser) take(s *cuedRun, follows bool, out *transcript) bool {
	x := &g.open
	if s.cue == otherCue && s.own && !g.mayBeCommand(s) {
		return false
	}
	if g.takeATR(s, out) {
		return true
	}
	start, end, how := g.findCommand(s)
	switch {
	case x.continuesCommand(s, how):
		x.addToCommand(s)
	case x.continuesAnswer(s, how):
		x.addToAnswer(s, out.time)
	case how != noFit && !x.prefersAnswer(s, how):
		g.begin(s, s.data[start:end], how, out)
		if rest := s.data[end:]; endsInFamiliarStatus(rest) {
			x.takeRest(rest, s.line, out.time)
		}
	default:
		return x.takeAnswer(s, follows, out.time)
	}
	return true
}

func (g *guesser) mayBeCommand(s *cuedRun) bool {
	_, _, how := g.findCommand(s)
	return how == exact
}

func (g *guesser) takeATR(s *cuedRun, out *transcript) bool {
	if len(s.data) < 2 || s.data[0] != 0x3B && s.data[0] != 0x3F {
		return false
	}
	length, settled := atr.Length(s.data)
	const shortestUnnamed = 8
	if !settled || length != len(s.data) || s.cue != atrCue && (g.open.awaits() || length < shortestUnnamed || s.row && s.offset != 0) {
		return false
	}
	g.flush(out)
	if !bytes.Equal(g.atr, s.data) { // or it was only printed again
		g.atr, g.last.command = append(g.atr[:0], s.data...), g.last.command[:0]
		out.add(ATR, s.data)
	}
	return true
}

// findCommand allows for numbers in front. Without words that announce a command,
// the header must be one that SIMs know.
func (g *guesser) findCommand(s *cuedRun) (start, end int, how fit) {
	announced := s.cue == sent || s.cue == someAPDU || s.cue != noCue && s.cue == g.last.cue
	for i, at := range s.starts {
		data := s.data[at:]
		if len(data) < tpduHeaderLength-1 {
			break
		}
		familiar := isFamiliarHeader(data)
		if !familiar && (i > 0 || !announced || !s.own && !s.last || !isPossibleHeader(data) || s.decimalLooking && data[0] != 0 && data[0] != 0x80) {
			continue
		}
		starts := s.starts
		if i > 0 {
			starts = nil
		}
		length, found := fitCommand(data, starts)
		switch {
		case found == exact && (i == 0 || length == len(data) && (announced || s.cue == noCue && !g.open.awaits())):
			return at, at + length, exact
		case i == 0 && familiar && (found != tooLong || announced), i == 0 && found == headerOnly && !s.decimalLooking:
			end, how = length, found
		}
	}
	return 0, end, how
}

// readFields reads a command whose header is spelt out field by field.
func (g *guesser) readFields(header, rest, written []byte, out *transcript) {
	g.fields = header
	if _, value, found := cut(rest, "data"); found {
		runs := g.scanner.scan(value, written[len(rest)-len(value):])
		if len(runs) > 0 && len(bytes.Trim(runs[0].label, `=: "'[{(`)) == 0 && len(runs[0].data) <= 0xFF {
			g.fields = append(append(header[:tpduHeaderLength-1], byte(len(runs[0].data))), runs[0].data...)
		}
	}
	_, how := fitCommand(g.fields, nil)
	s := cuedRun{byteRun: &byteRun{}, cue: sent, line: g.lines, own: true, last: true}
	g.begin(&s, g.fields, how, out)
	g.heading = noCue
	if status, _, _, found := readStatusFields(rest); found {
		g.open.takeStatus(status, g.lines, out.time)
	} else if value, _ := cutField(rest, "sw"); len(value) > 0 {
		if status, _ := appendHex(out.scratch[:0], value); isStatus(status) {
			g.open.takeStatus([statusWordLength]byte(status), g.lines, out.time)
		}
	}
}

// begin opens an exchange. The same command in other words, with no answer
// between, is another layer's echo of it.
func (g *guesser) begin(s *cuedRun, command []byte, how fit, out *transcript) {
	x, wording := &g.open, wordingOf(s.label)
	announced := s.cue != noCue && !s.statement
	if x.awaits() && isSameCommand(x.command, command) && (x.wording != wording || x.cue != s.cue) {
		announced = announced || x.announced
	} else {
		g.flush(out)
	}
	*x = guessedExchange{
		command: append(x.command[:0], command...), answer: x.answer[:0], fit: how,
		position: out.position, time: out.time, cue: s.cue, wording: wording, announced: announced, line: s.line, wraps: s.last || s.row,
	}
}

// flush delivers the open exchange. A missing answer is withheld, since this
// reader cannot know that the card gave none.
func (g *guesser) flush(out *transcript) {
	x := &g.open
	if len(x.command) == 0 {
		return
	}
	answer, withheld := x.wholeAnswer()
	const wrongLengthStatus = 0x67
	misfits := x.fit == tooLong || x.fit == tooShort && len(x.command) > tpduHeaderLength
	switch {
	case len(answer) == 0 && (!x.announced || x.fit != exact && x.cue != sent),
		x.fit != exact && !x.announced && len(answer) > statusWordLength:
	case isSameCommand(x.command, g.last.command) && x.wording != g.last.wording && (len(answer) == 0 || bytes.HasSuffix(g.last.answer, answer)):
	case misfits && (x.abridged || len(answer) == 0 || answer[0] != wrongLengthStatus):
		out.lose("the line seems to hold a command, but its length does not agree")
		out.newest().Position = x.position
	default:
		frame := out.exchange(x.position, x.time, x.command, answer)
		frame.Withheld, g.atr = withheld, g.atr[:0]
		if x.answered.After(x.time) && !x.time.IsZero() {
			frame.AnswerTime = x.answered
		}
		out.tally.traffic++
		x.answer = append(x.answer[:0], answer...)
		g.open, g.last = g.last, g.open
	}
	g.open.command = g.open.command[:0]
}

// guessedExchange is a command and what has been found of its answer.
type guessedExchange struct {
	command, answer []byte
	status          [statusWordLength]byte // if it stood apart
	fit             fit
	abridged        bool // a line says that it leaves bytes out

	position       Position
	time, answered time.Time
	cue, answerCue cue
	wording        uint32
	announced      bool // words say that it is a command

	line  int  // the latest that added to it
	wraps bool // and the next line may go on from there
}

func (x *guessedExchange) hasStatus() bool { return x.status[0] != 0 }

func (x *guessedExchange) awaits() bool {
	return len(x.command) > 0 && len(x.answer) == 0 && !x.hasStatus()
}

// answers reports whether a cue points the other way than the command's did.
func (x *guessedExchange) answers(c cue) bool {
	if x.cue == received { // the log is the card's
		return c == sent || c == statusCue
	}
	return c == received || c == statusCue || c == dataCue
}

// noteAbridgement tells the dots after a cut value from those after "sending".
func (x *guessedExchange) noteAbridgement(s *cuedRun) {
	rest := bytes.TrimLeft(s.rest, " ,([<")
	if (len(x.answer) > 0 && !endsInFamiliarStatus(x.answer) || x.fit != exact) && (hasPrefix(rest, "..") && !s.row || hasPrefix(rest, "trunc")) {
		x.abridged = true
	}
}

func (x *guessedExchange) isProcedureByte(s *cuedRun) bool {
	return len(s.data) == 1 && x.awaits() && (s.data[0] == x.command[1] || s.data[0] == nullProcedure) && s.cue != dataCue && s.cue != x.cue
}

// continuesCommand holds for the next row, and for the data that follows a header in T=0.
func (x *guessedExchange) continuesCommand(s *cuedRun, how fit) bool {
	if !x.awaits() || s.line > x.line+reachOfBareAnswer {
		return false
	}
	if s.row && s.offset > 0 && s.line == x.line+1 && x.wraps {
		return true
	}
	if x.fit == headerOnly && s.line == x.line && s.cue == x.cue {
		return !isStatus(s.data)
	}
	if x.fit != tooShort || x.isProcedureByte(s) || s.own && x.answers(s.cue) && s.cue != dataCue {
		return false
	}
	length, leSize := commandLength(x.command)
	total := len(x.command) + len(s.data)
	fills := total == length || total == length+leSize
	return fills && (s.last || s.row || s.own) || total < length && how != exact && !isStatus(s.data) && x.wraps && s.line == x.line+1 && (s.last || s.row)
}

func (x *guessedExchange) addToCommand(s *cuedRun) {
	if len(x.command) < maxLogValue {
		x.command = append(x.command, s.data...)
	}
	x.line, x.wraps = s.line, s.last || s.row
	var end int
	if end, x.fit = fitCommand(x.command, nil); end < len(x.command) {
		x.answer, x.command = append(x.answer, x.command[end:]...), x.command[:end]
	}
}

// continuesAnswer holds for the next row of a dump or the rest of a wrapped line.
func (x *guessedExchange) continuesAnswer(s *cuedRun, how fit) bool {
	const shortestWrapped = 8
	switch {
	case len(x.command) == 0 || len(x.answer) == 0 || len(x.answer) > maxLogValue || !x.wraps || s.line != x.line+1 || !s.last && !s.row:
		return false
	case s.row && s.offset >= 0 && (s.offset > 0 || len(s.rest) > 0):
		return s.offset > 0
	case s.own && s.cue != x.answerCue || s.cue == statusCue || bytes.Equal(s.data, x.answer):
		return false
	case how == exact && (s.cue == x.cue && s.cue != noCue || endsInFamiliarStatus(x.answer) || x.hasStatus()):
		return false
	}
	whole := bytes.HasSuffix(x.answer, []byte{0x90, 0}) || endsInFamiliarStatus(x.answer) && len(x.answer)%shortestWrapped != 0
	if s.own && len(x.answer) < shortestWrapped { // a driver that logs each read
		return !whole
	}
	return len(x.answer) >= shortestWrapped && !whole
}

func (x *guessedExchange) addToAnswer(s *cuedRun, at time.Time) {
	x.abridged = x.abridged || s.row && s.offset > 0 && s.offset != len(x.answer) && s.offset != decimalAsHex(len(x.answer))
	x.answer, x.line, x.wraps, x.answered = append(x.answer, s.data...), s.line, s.last || s.row, at
}

// decimalAsHex is what a decimal offset comes to when read as hex.
func decimalAsHex(n int) int { return n/100<<8 | n/10%10<<4 | n%10 }

// prefersAnswer holds for data that only looks like a command.
func (x *guessedExchange) prefersAnswer(s *cuedRun, how fit) bool {
	if len(x.command) == 0 || len(x.answer) > 0 || isSameCommand(x.command, s.data) {
		return false
	}
	hasStatus := endsInFamiliarStatus(s.data)
	asked := len(x.command) == tpduHeaderLength && (len(s.data) == announcedLength(x.command) || hasStatus && len(s.data) == announcedLength(x.command)+statusWordLength)
	if x.answers(s.cue) && wordingOf(s.label) != x.wording {
		return how != exact || hasStatus || asked
	}
	return x.awaits() && hasStatus && (asked || how != exact && s.cue != x.cue)
}

func (x *guessedExchange) takeStatus(status [statusWordLength]byte, line int, at time.Time) {
	if len(x.command) > 0 && !x.hasStatus() && line <= x.line+reachOfCuedAnswer {
		x.status, x.line, x.answered, x.wraps = status, line, at, false
	}
}

// takeRest takes what follows a command in the same run.
func (x *guessedExchange) takeRest(answer []byte, line int, at time.Time) {
	x.answer, x.line, x.answered, x.wraps = append(x.answer, answer...), line, at, false
}

// takeAnswer takes the first data and the first status word after a command.
// What comes again is another layer's echo.
func (x *guessedExchange) takeAnswer(s *cuedRun, follows bool, at time.Time) bool {
	cued, near := x.answers(s.cue), s.line <= x.line+reachOfBareAnswer
	switch {
	case len(x.command) == 0 || s.statement || s.line > x.line+reachOfCuedAnswer:
		return false
	case !cued && (!near || !s.last && !follows && !s.row && (len(s.label) > 0 || !isStatus(s.data))):
		return false
	case !s.own && !s.last && !s.row && !follows && s.decimalLooking && len(s.label) > 0: // a process id
		return false
	case x.isProcedureByte(s):
		x.line = s.line
		return true
	case isStatus(s.data) && !(len(x.answer) == 0 && len(x.command) == tpduHeaderLength && x.command[4] == 2 && s.cue == dataCue):
		if endsInFamiliarStatus(x.answer) && s.cue != statusCue {
			return false
		}
		x.takeStatus([statusWordLength]byte(s.data), s.line, at)
		return true
	}
	hasStatus := endsInFamiliarStatus(s.data)
	switch {
	case s.cue == statusCue && !hasStatus && !follows, s.decimalLooking && !hasStatus && !s.last && !follows && s.cue != dataCue && len(s.data) < 4:
		return false
	case x.hasStatus() && (len(x.answer) > 0 || !near || !cued && !follows || !carriesData(x.status[0])):
		return false
	case len(x.answer) > 0 && (endsInFamiliarStatus(x.answer) || !hasStatus):
		return false
	case !cued && !hasStatus && !follows && (s.cue != noCue && s.cue == x.cue || len(s.label) > 0 && s.decimalLooking):
		return false
	}
	x.answer, x.answerCue = x.answer[:0], s.cue
	x.addToAnswer(s, at)
	return true
}

// carriesData holds for the status words that may come with data.
func carriesData(sw1 byte) bool {
	return slices.Contains([]byte{0x90, 0x91, 0x92, 0x61, 0x62, 0x63}, sw1)
}

// wholeAnswer puts data and status word together, and withholds what is in doubt.
func (x *guessedExchange) wholeAnswer() (answer []byte, withheld bool) {
	answer = x.answer
	isAllData := len(x.command) == tpduHeaderLength && len(answer) == announcedLength(x.command)
	if x.hasStatus() && (isAllData && len(answer) > statusWordLength || !bytes.HasSuffix(answer, x.status[:])) {
		answer = append(answer, x.status[:]...)
	} else if isAllData && len(answer) > statusWordLength && !bytes.HasSuffix(answer, []byte{0x90, 0}) {
		return nil, true
	}
	answer = trimProcedure(x.command, answer)
	if !endsInFamiliarStatus(answer) {
		return nil, true
	}
	status := answer[len(answer)-statusWordLength:]
	switch hasData := len(answer) > statusWordLength; {
	case hasData && !carriesData(status[0]) && !x.hasStatus():
		return nil, true
	case hasData && !carriesData(status[0]):
		return status, false
	case x.abridged || lacksData(x.command, answer):
		return status, true
	}
	return answer, false
}
