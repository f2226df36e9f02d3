package capture

import (
	"bytes"
	"time"
)

const (
	mediaTekLineLength = 16
	incompleteAnswer   = "the answer to a command is missing or incomplete"
)

// mediaTekSlot collects the lines of one slot's command and answer.
type mediaTekSlot struct {
	seen     bool
	skipping bool // the rest of a command that was reported as damage
	last     mediaTekLine
	overlap  overlap
	mediaTekExchange
}

type mediaTekExchange struct {
	position          Position
	time, answerTime  time.Time
	command, response []byte
	length            int // of the answer; 0 if not given
	measured          bool
	txLines, rxLines  int
	// status is set in a build that has it in a remark and not in the answer.
	status []byte
	failed bool // with a status word that the log does not give
}

type mediaTekLine struct {
	sent     bool
	index    int
	data     []byte
	position Position
	time     time.Time
}

// overlap is a command that the next one followed before any answer. If an
// answer is left over soon after, two slots share the log.
type overlap struct {
	position Position
	commands int // that may still pass
}

// note waits less after a read, whose answer the log may have left out.
func (o *overlap) note(position Position, read bool) {
	const lookout, afterRead = 8, 1
	if o.commands <= 0 {
		o.position = position
	}
	if o.commands = max(o.commands, afterRead); !read {
		o.commands = lookout
	}
}

func (s *mediaTekSlot) read(sent bool, text []byte, out *transcript) {
	if _, value, found := cut(text, "len="); found {
		if !sent {
			s.length, _, s.measured = cutNumber(skipSpace(value))
			s.last.data = s.last.data[:0]
		}
		out.tally.traffic++
		return
	}
	index, value, numbered := cutNumber(text)
	value, found := cutPrefix(value, ":")
	if !numbered || !found {
		if looksLikeHex(text) {
			s.lose(unreadableLine, out)
		}
		return
	}
	data, rest := appendHex(out.scratch[:0], value)
	out.scratch = data
	this := mediaTekLine{sent, index, data, out.position, out.time}
	if len(rest) == 0 && s.doubles(&this) {
		return
	}
	if sent && index == 0 {
		s.begin(data, out)
	}
	if len(rest) > 0 || len(s.command)+len(s.response) > maxLogValue {
		s.lose(unreadableLine, out)
		return
	}
	s.take(&this, out)
	s.last.data = append(s.last.data[:0], data...)
	this.data = s.last.data
	s.last = this
	out.tally.traffic++
}

// doubles reports a line that the log has written twice. A read may come again
// because its answer was left out, and two bytes of data may look like their status word.
func (s *mediaTekSlot) doubles(l *mediaTekLine) bool {
	if l.sent != s.last.sent || l.index != s.last.index || !bytes.Equal(l.data, s.last.data) || !l.time.Equal(s.last.time) {
		return false
	}
	if l.sent {
		return l.index > 0 || !isRead(l.data)
	}
	return l.index > 0 || s.txLines == 0 || len(l.data) != statusWordLength
}

func (s *mediaTekSlot) begin(command []byte, out *transcript) {
	const fetch, proactive = 0x12, 0x91
	if len(s.status) > 0 && len(command) >= tpduHeaderLength && command[1] == fetch {
		s.status = append(s.status[:0], proactive, command[tpduHeaderLength-1]) // what "success" stood for
	}
	if s.overlap.commands--; s.isSilent() && out.slot == 0 {
		s.overlap.note(s.position, isRead(s.command))
	}
	if s.givenUpFor(command, out.time) {
		s.abandon(out)
	} else if !s.finish(out) {
		s.loseRecords(incompleteAnswer, out)
	}
	s.position, s.time, s.skipping = out.position, out.time, false
}

func (s *mediaTekSlot) take(l *mediaTekLine, out *transcript) {
	switch {
	case s.skipping:
	case l.sent && l.index == s.txLines && s.rxLines == 0:
		s.command = append(s.command, l.data...)
		s.txLines++
	case !l.sent && s.txLines > 0 && (l.index == s.rxLines || l.index == 0):
		s.receive(l, out)
	case !l.sent && s.txLines == 0 && l.index == 0 && s.overlap.commands > 0:
		out.retractMixed(s.overlap.position)
		s.clear()
		s.overlap, s.skipping = overlap{}, true
	default:
		s.loseRecords("lines of this command or its answer are missing", out)
	}
}

func (s *mediaTekSlot) receive(l *mediaTekLine, out *transcript) {
	isStatus := l.index == 0 && s.rxLines > 0
	if s.rxLines == 0 && len(l.data) == statusWordLength && s.length == statusWordLength {
		isStatus = !asksFor(s.unpadded(), statusWordLength)
	}
	s.response, s.answerTime = append(s.response, l.data...), out.time
	s.rxLines++
	if isStatus && !s.finish(out) {
		s.loseRecords(incompleteAnswer, out)
	}
}

// noteOutcome reads what follows "SIM_CMD_". A remark with the status word itself may follow.
func (s *mediaTekSlot) noteOutcome(outcome []byte, out *transcript) {
	switch {
	case s.txLines == 0:
		return
	case hasPrefix(outcome, "success"):
		s.status = append(s.status[:0], 0x90, 0x00)
	case hasPrefix(outcome, "fail"):
		s.failed = true
	}
	s.answerTime = out.time
}

func (s *mediaTekSlot) noteStatus(status []byte, out *transcript) {
	if s.txLines > 0 {
		s.status, s.answerTime = append(s.status[:0], status...), out.time
		if !s.finish(out) {
			s.loseRecords(incompleteAnswer, out)
		}
	}
}

// finish emits the command with as much of its answer as can be trusted, and
// reports whether that is all that the log is meant to hold. Builds that mask
// identities drop all lines of a read's answer, or only its data.
func (s *mediaTekSlot) finish(out *transcript) bool {
	switch {
	case s.txLines == 0:
	case len(s.status) > 0 && (s.rxLines == 0 || len(s.response) == s.length || !s.measured):
		left := s.rxLines == 0 && (s.length > 0 || !s.measured && s.status[0]>>4 == 9)
		s.response = append(s.response, s.status...)
		s.emit(out).Withheld = left
	case endsInStatus(s.response) && (len(s.response) == s.length || s.length == 0 && s.rxLines > 1):
		s.emit(out)
	case endsInStatus(s.response) && len(s.response) == statusWordLength:
		s.emit(out).Withheld = s.length != 0
	case s.rxLines == 0 && (isRead(s.command) || s.failed):
		s.emit(out).Withheld = true
	default:
		return false
	}
	s.clear()
	return true
}

func (s *mediaTekSlot) isSilent() bool {
	return s.isCommandWhole() && s.rxLines == 0 && !s.measured && len(s.status) == 0 && !s.failed
}

// givenUpFor reports a silence that the modem sat out before it went back to the MF. Most
// builds log no reset, so that is all that they show of a mute card.
func (s *mediaTekSlot) givenUpFor(next []byte, at time.Time) bool {
	const shortestWait, longestWait = 300 * time.Millisecond, time.Minute
	waited := at.Sub(s.time)
	selectsMF := bytes.HasPrefix(next, []byte{0x00, 0xA4, 0x00}) && bytes.HasPrefix(next[min(4, len(next)):], []byte{0x02, 0x3F, 0x00})
	return selectsMF && s.isSilent() && waited >= shortestWait && waited <= longestWait
}

// abandon ends a command at a reset, which is what the modem does when the card stays silent.
func (s *mediaTekSlot) abandon(out *transcript) {
	if s.isSilent() && !isRead(s.command) {
		s.emit(out)
		s.clear()
	}
	s.close(out)
}

func (s *mediaTekSlot) close(out *transcript) {
	if !s.finish(out) {
		s.lose(incompleteAnswer, out)
	}
}

func isRead(command []byte) bool {
	const readBinary, readRecord = 0xB0, 0xB2
	return len(command) > 1 && (command[1] == readBinary || command[1] == readRecord)
}

func asksFor(command []byte, length int) bool {
	return len(command) == tpduHeaderLength && announcedLength(command) == length
}

// unpadded drops the stale bytes with which some builds fill a command's only line.
func (s *mediaTekSlot) unpadded() []byte {
	// READ BINARY, READ RECORD, GET RESPONSE, FETCH, GET CHALLENGE, MANAGE CHANNEL, GET DATA, GET IDENTITY
	const receiving, status = "\xB0\xB2\xC0\x12\x84\x70\xCA\x78", 0xF2
	c := s.command
	if len(c) != mediaTekLineLength {
		return c
	}
	length := tpduHeaderLength + int(c[tpduHeaderLength-1])
	switch {
	case bytes.IndexByte([]byte(receiving), c[1]) >= 0 || c[1] == status && c[2] < 0x10:
		return c[:tpduHeaderLength]
	case length+1 < len(c): // one more would be Le
		return c[:length]
	}
	return c
}

func (s *mediaTekSlot) isCommandWhole() bool {
	command := s.unpadded()
	return len(command) == tpduHeaderLength || len(command) > tpduHeaderLength && len(command) >= tpduHeaderLength+announcedLength(command)
}

func (s *mediaTekSlot) emit(out *transcript) *Frame {
	frame := out.exchange(s.position, s.time, s.unpadded(), s.response)
	if len(s.response) > 0 && s.answerTime.After(s.time) {
		frame.AnswerTime = s.answerTime
	}
	return frame
}

func (s *mediaTekSlot) loseRecords(problem string, out *transcript) {
	out.shareLoss(s.last.position)
	s.lose(problem, out)
}

func (s *mediaTekSlot) lose(problem string, out *transcript) {
	if s.isCommandWhole() {
		s.response = s.response[:0]
		s.emit(out).Withheld = true
	}
	out.lose(problem)
	s.clear()
	s.skipping = true
}

func (s *mediaTekSlot) clear() {
	s.mediaTekExchange = mediaTekExchange{command: s.command[:0], response: s.response[:0], status: s.status[:0]}
}
