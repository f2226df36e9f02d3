package capture

import (
	"bytes"
	"slices"
	"time"
)

// rowLength is that of most dumps.
const rowLength = 16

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

// asked is how many bytes a bare header asks for, or less than any answer has.
func (x *guessedExchange) asked() int {
	if len(x.command) != tpduHeaderLength {
		return -1 - statusWordLength
	}
	return announcedLength(x.command)
}

// answers reports whether a cue points the other way than the command's did.
func (x *guessedExchange) answers(c cue) bool {
	if x.cue == received { // the log is the card's
		return c == sent || c == statusCue
	}
	return c == received || c == statusCue || c == dataCue
}

// isWholeAnswer holds for just the bytes that were asked for, and a status word.
func (x *guessedExchange) isWholeAnswer(data []byte) bool {
	return len(data) == x.asked()+statusWordLength && endsInFamiliarStatus(data)
}

// isStrayNumber holds for a time, a count or a return code that happens to stand where data could.
func (x *guessedExchange) isStrayNumber(s *cuedRun) bool {
	const integerSize = 4
	if s.row || s.beforeStatus || len(s.data) == x.asked() || len(s.data) > integerSize && !s.decimalLooking {
		return false
	}
	isReturnCode := len(s.data) == integerSize && len(s.starts) == 1 && hasPrefix(s.text, "0x")
	words := s.wholeLine[s.used : len(s.wholeLine)-len(s.text)]
	isLabelled := len(bytes.Trim(words[s.prefix.sharedWith(words):], ` :=,|'"`)) > 0
	return isReturnCode || isLabelled && !x.answers(readCue(words, noCue))
}

// noteAbridgement tells the dots after a cut value from those after "sending".
func (x *guessedExchange) noteAbridgement(s *cuedRun) {
	if len(s.rest) < len("..") {
		return
	}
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
	if s.follows(len(x.command)) && s.line == x.line+1 && x.wraps {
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
	return fills && (s.last || s.row || s.own) || total < length && (how != exact || !s.own && len(s.data) == rowLength) && !isStatus(s.data) && x.wraps && s.line == x.line+1 && (s.last || s.row)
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
		return s.follows(len(x.answer)) || s.offset > 0 && how != exact
	case s.own && s.cue != x.answerCue || s.cue == statusCue:
		return false
	case bytes.Equal(s.data, x.answer) && (len(s.data) != rowLength || len(s.data) == x.asked() || endsInFamiliarStatus(s.data)): // an echo, not a second row of filler
		return false
	case s.own && x.isWholeAnswer(s.data), x.hasStatus() && x.isStrayNumber(s):
		return false
	case !s.own && len(x.answer)%rowLength == 0 && len(s.data) == min(rowLength, x.asked()+statusWordLength-len(x.answer)) && !x.hasStatus() && x.command[4] != 0:
		return true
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
	x.abridged = x.abridged || len(x.answer) > 0 && s.offset > 0 && !s.follows(len(x.answer))
	x.answer, x.line, x.wraps, x.answered = append(x.answer, s.data...), s.line, s.last || s.row, at
}

// prefersAnswer holds for data that only looks like a command.
func (x *guessedExchange) prefersAnswer(s *cuedRun, how fit) bool {
	if len(x.command) == 0 || len(x.answer) > 0 || isSameCommand(x.command, s.data) {
		return false
	}
	if how == exact && x.hasStatus() && !lacksData(x.command, x.status[:]) { // that exchange is whole
		return false
	}
	hasStatus := endsInFamiliarStatus(s.data)
	asked := len(s.data) == x.asked() || x.isWholeAnswer(s.data)
	if x.answers(s.cue) && (!s.own || wordingOf(s.label) != x.wording) {
		return how != exact || hasStatus || asked || !s.own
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
	case !cued && (!near || !s.last && !follows && !s.row && !x.isWholeAnswer(s.data) && (len(s.label) > 0 || !isStatus(s.data))):
		return false
	case !s.own && !s.last && !s.row && !follows && s.decimalLooking && len(s.label) > 0: // a process id
		return false
	case x.isProcedureByte(s):
		x.line = s.line
		return true
	case isStatus(s.data) && (len(x.answer) > 0 || x.asked() != len(s.data) || s.cue != dataCue):
		if endsInFamiliarStatus(x.answer) && s.cue != statusCue {
			return false
		}
		x.takeStatus([statusWordLength]byte(s.data), s.line, at)
		return true
	}
	if len(s.withLength) == x.asked()+statusWordLength {
		s.data = s.withLength
	}
	hasStatus := endsInFamiliarStatus(s.data)
	switch {
	case !hasStatus && x.isStrayNumber(s):
		return false
	case s.cue == statusCue && !hasStatus && !follows, s.decimalLooking && !hasStatus && !s.last && !follows && s.cue != dataCue && !s.beforeStatus:
		return false
	case x.hasStatus() && (len(x.answer) > 0 || !near || !cued && !follows || !carriesData(x.status[0])):
		return false
	case x.hasStatus() && s.cue == statusCue && len(bytes.Trim(s.label, " :,=()[]'\"")) > 0: // a number in the status word's explanation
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
	isAllData := len(answer) == x.asked()
	if x.hasStatus() && (isAllData && len(answer) > statusWordLength || !bytes.HasSuffix(answer, x.status[:])) {
		answer = append(answer, x.status[:]...)
	} else if isAllData && len(answer) > statusWordLength && !bytes.HasSuffix(answer, []byte{0x90, 0}) {
		return nil, true
	}
	answer = trimProcedure(x.command, trimCCID(answer))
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
