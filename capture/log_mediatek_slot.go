package capture

import "time"

// mediaTekSlot collects the lines of one slot's command and answer.
type mediaTekSlot struct {
	seen     bool
	skipping bool // the rest of a command that was reported as damage

	position          Position
	time, answerTime  time.Time
	command, response []byte
	length            int // of the answer; 0 if not given
	txLines, rxLines  int
}

func (s *mediaTekSlot) read(sent bool, text []byte, out *transcript) {
	if _, value, found := cut(text, "len="); found {
		if !sent {
			s.length, _, _ = cutNumber(skipSpace(value))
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
	if sent && index == 0 {
		s.finish(out)
		s.position, s.time, s.skipping = out.position, out.time, false
	}
	switch {
	case len(rest) > 0 || len(s.command)+len(s.response) > maxLogValue:
		s.lose(unreadableLine, out)
		return
	case s.skipping:
	case sent && index == s.txLines && s.rxLines == 0:
		s.command = append(s.command, data...)
		s.txLines++
	case !sent && s.txLines > 0 && (index == s.rxLines || index == 0):
		s.receive(index, data, out)
	default:
		s.lose("lines of this command or its answer are missing", out)
	}
	out.tally.traffic++
}

func (s *mediaTekSlot) receive(index int, data []byte, out *transcript) {
	isStatus := index == 0 && s.rxLines > 0
	s.response, s.answerTime = append(s.response, data...), out.time
	s.rxLines++
	if isStatus || len(s.response) == s.length {
		s.finish(out)
	}
}

// finish emits the command with as much of its answer as can be trusted. Builds
// that mask identities drop all lines of a read's answer, or only its data.
func (s *mediaTekSlot) finish(out *transcript) {
	const readBinary, readRecord = 0xB0, 0xB2
	switch {
	case s.txLines == 0:
	case endsInStatus(s.response) && (len(s.response) == s.length || s.length == 0 && s.rxLines > 1):
		s.emit(out)
	case endsInStatus(s.response) && len(s.response) == statusWordLength:
		s.emit(out).Withheld = s.length != 0
	case s.rxLines == 0 && len(s.command) > 1 && (s.command[1] == readBinary || s.command[1] == readRecord):
		s.emit(out).Withheld = true
	default:
		s.lose("the answer to a command is missing or incomplete", out)
	}
	s.clear()
}

func (s *mediaTekSlot) emit(out *transcript) *Frame {
	frame := out.exchange(s.position, s.time, s.command, s.response)
	if len(s.response) > 0 && s.answerTime.After(s.time) {
		frame.AnswerTime = s.answerTime
	}
	return frame
}

func (s *mediaTekSlot) lose(problem string, out *transcript) {
	if len(s.command) == tpduHeaderLength || len(s.command) > tpduHeaderLength && len(s.command) >= tpduHeaderLength+announcedLength(s.command) {
		s.response = s.response[:0]
		s.emit(out).Withheld = true
	}
	out.lose(problem)
	s.clear()
	s.skipping = true
}

func (s *mediaTekSlot) clear() {
	s.command, s.response, s.length, s.txLines, s.rxLines = s.command[:0], s.response[:0], 0, 0, 0
}
