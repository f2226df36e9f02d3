package capture

import (
	"bytes"
	"slices"

	"github.com/tracecheck/tracecheck/decode/atr"
)

// Guess is the reader of last resort, which finds commands and answers in any
// text by their shape.
const Guess Format = "guess"

var guessFormat = logFormat{
	name:    Guess,
	sight:   Sight{Guessed: true},
	byTool:  true,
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
	prefix  linePrefix

	open, last guessedExchange
	atr        []byte // since which there was no command
	header     []byte
	fields     gatheredFields
	run        cuedRun // at hand
}

// cuedRun is a run of bytes with what its line says of it.
type cuedRun struct {
	*byteRun
	cue
	line      int
	wholeLine []byte
	used      int // of wholeLine, up to the end of the last run that was traffic
	prefix    linePrefix
	own       bool // the cue is on this line
	last      bool // no more than punctuation or a remark in brackets follows
	statement bool
	// beforeStatus: a status word follows, with no other number between.
	beforeStatus bool
}

func (g *guesser) read(l *line, out *transcript) {
	from := noCue
	if l.arrows > g.quoting {
		from = sent
	}
	g.quoting = l.arrows
	switch text := cutRemark(l.text); {
	case len(g.fields.text) == 0 && !mayNameFields(l.text):
		g.lines++
		g.readRuns(text, g.scanPastPrefix(text, l.written[:len(text)]), from, out)
	case !g.gatherFields(l, out):
		g.readText(text, l.written[:len(text)], from, out)
	}
}

// cutRemark drops a comment after bytes. Elsewhere its mark may be a shell's prompt.
func cutRemark(text []byte) []byte {
	if at := bytes.IndexByte(text, '#'); at > 0 && text[at-1] == ' ' && hasPrefix(text[at:], "# ") {
		before := bytes.TrimRight(text[:at], " ")
		if word := lastWord(before); len(word) > 1 && isBytesOrMasks(word) {
			return before
		}
	}
	return text
}

func (g *guesser) readText(text, written []byte, from cue, out *transcript) {
	g.lines++
	if g.readHeaderFields(text, written, out) {
		return
	}
	status, before, after, found := readStatusFields(text)
	if !found || isStatement(text) {
		g.readRuns(text, g.scanPastPrefix(text, written), from, out)
		return
	}
	from = received
	g.readRuns(before, g.scanner.scanFrom(g.prefix.sharedWith(before), before, written[:len(before)]), from, out)
	g.open.takeStatus(status, g.lines, out.time)
	g.readRuns(after, g.scanner.scan(after, written[len(text)-len(after):]), from, out)
	g.heading = dataCue
}

// scanPastPrefix allows for a line without the prefix, whose bytes only look like its numbers.
func (g *guesser) scanPastPrefix(text, written []byte) []byteRun {
	shared := g.prefix.sharedWith(text)
	if runs := g.scanner.scanFrom(shared, text, written); len(runs) > 0 || shared < len(text) {
		return runs
	}
	return g.scanner.scan(text, written)
}

func (g *guesser) readRuns(text []byte, runs []byteRun, from cue, out *transcript) {
	s, heading, taken := &g.run, g.heading, false
	s.cue, s.line, s.wholeLine, s.used, s.prefix = from, g.lines, text, 0, g.prefix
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
		s.beforeStatus = i+1 < len(runs) && isStatus(runs[i+1].data) && !bytes.ContainsAny(runs[i+1].label, "0123456789")
		if g.take(s, taken, out) {
			taken, s.used = true, len(text)-len(rest)
			g.open.noteAbridgement(s)
		}
	}
	if g.heading = noCue; !taken {
		if g.heading = readCue(rest, told); isRuleOrFence(text) {
			g.heading = heading
		}
	}
}

func isRuleOrFence(text []byte) bool {
	return len(text) == 0 || !isWordByte(text[0]) && len(bytes.Trim(text, "=-*`{[ ")) == 0
}

func endsLine(rest []byte) bool {
	if len(rest) == 0 || len(rest) == 1 && rest[0] == '"' {
		return true
	}
	rest = bytes.TrimLeft(rest, " \t.,;'\"`*)]}|>")
	return len(rest) == 0 || rest[0] == '(' || rest[0] == '[' || rest[0] == '#' || rest[0] == '\\' || rest[0] == ':' || hasPrefix(rest, "- ")
}

// take reports whether a run is traffic. follows says that one before it on the line was.
func (g *guesser) take(s *cuedRun, follows bool, out *transcript) bool {
	x := &g.open
	if s.cue == otherCue && s.own && !g.mayBeCommand(s) {
		return false
	}
	if !x.continuesAnswer(s, noFit) && g.takeATR(s, out) {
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
		g.prefix.learn(s.wholeLine, s.text, max(0, slices.Index(s.starts, start)))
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
	if !settled || length != len(s.data) || s.cue != atrCue && (g.open.awaits() || length < shortestUnnamed || !s.last || s.row && s.offset != 0) {
		return false
	}
	g.deliver(out)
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
		if len(data) < tpduHeaderLength-1 || how != noFit && i > 1 {
			break
		}
		familiar := isFamiliarHeader(data) && !s.isNumber()
		if !familiar && (i > 0 || !announced || !g.mayBeAppletCommand(s)) {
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
		case s.offset > 0: // in mid-dump, unless that is only a counter
		case found == headerOnly && !announced && len(s.starts) == 1 && g.open.awaits(): // any four bytes, such as a cell's id
		case i == 0 && familiar && (found != tooLong || announced), i == 0 && found == headerOnly && !s.decimalLooking:
			end, how = length, found
		}
	}
	return 0, end, how
}

// mayBeAppletCommand is for a header that SIMs do not know.
func (g *guesser) mayBeAppletCommand(s *cuedRun) bool {
	isAnswer := g.open.awaits() && endsInFamiliarStatus(s.data)
	return (s.own || s.last) && isPossibleHeader(s.data) && !s.isNumber() && !isAnswer
}

// begin opens an exchange. The same command in other words, with no answer
// between, is another layer's echo of it.
func (g *guesser) begin(s *cuedRun, command []byte, how fit, out *transcript) {
	x, wording := &g.open, wordingOf(s.label)
	announced := s.cue != noCue && !s.statement
	if x.awaits() && isSameCommand(x.command, command) && (x.wording != wording || x.cue != s.cue) {
		announced = announced || x.announced
	} else {
		g.deliver(out)
	}
	*x = guessedExchange{
		command: append(x.command[:0], command...), answer: x.answer[:0], fit: how,
		position: out.position, time: out.time, cue: s.cue, wording: wording, announced: announced, line: s.line, wraps: s.last || s.row,
	}
}

func (g *guesser) flush(out *transcript) {
	g.readGathered(out)
	g.deliver(out)
}

// deliver ends the open exchange. A missing answer is withheld, since this
// reader cannot know that the card gave none.
func (g *guesser) deliver(out *transcript) {
	x := &g.open
	if len(x.command) == 0 {
		return
	}
	answer, withheld := x.wholeAnswer()
	const wrongLengthStatus = 0x67
	misfits := x.fit == tooLong || x.fit == tooShort && len(x.command) > tpduHeaderLength
	switch {
	case len(answer) == 0 && (!x.announced || !isFamiliarHeader(x.command) || x.fit != exact && x.cue != sent),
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
