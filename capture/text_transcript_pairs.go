package capture

import "time"

// How a transcript pairs commands with their answers.

// command starts a Pair in a log that shows every answer it gets. A missing one
// is then the log's doing, unless a reset follows.
func (t *transcript) command(data []byte) {
	t.settle()
	overlapped := t.awaiting
	if overlapped {
		t.lose(missingAnswer)
	}
	t.add(Pair, data)
	t.owed, t.overlapped = true, overlapped
}

func (t *transcript) commandHex(text []byte) {
	if data, ok := t.hex(text); ok {
		t.command(data)
	}
}

// answer gives the waiting command a copy of its answer.
func (t *transcript) answer(data []byte) {
	if frame := t.answered(); frame != nil {
		frame.Response, frame.Withheld = append(frame.Response, data...), len(data) == 0 && t.owed
		t.noteValue(&frame.Response)
		if len(frame.Data) >= tpduHeaderLength-1 {
			t.tally.answers++
		}
	}
}

func (t *transcript) answerHex(text []byte) {
	var rest []byte
	if t.scratch, rest = appendHex(t.scratch[:0], text); len(rest) == 0 {
		t.answer(t.scratch)
	} else if !t.withholdHidden(text) {
		t.lose(unreadableLine)
		t.orphaned = false
	}
}

// exchange adds a command and its answer that a grammar has put together itself.
func (t *transcript) exchange(position Position, at time.Time, command, answer []byte) *Frame {
	current := t.position
	t.position = position
	frame := t.add(Pair, command)
	frame.Time, frame.Response = at, append(frame.Response, answer...)
	t.position, t.valueLine, t.awaiting = current, current, false
	t.tally.answers++
	return frame
}

// answerWith is answer for a log that writes the status word apart from the data.
func (t *transcript) answerWith(data []byte, sw1, sw2 byte) {
	t.scratch = append(append(t.scratch[:0], data...), sw1, sw2)
	t.answer(t.scratch)
	t.statusApart = true
}

// retractIfCut keeps the start of an answer, on a last line without a line end,
// from passing for all of it. Many a whole file ends so too, and so the answer
// must be short of what was asked for or of its own length.
func (t *transcript) retractIfCut(lastLine Position) {
	frame := t.newest()
	if frame == nil || t.value != &frame.Response || t.valueLine != lastLine || len(frame.Response) < statusWordLength {
		return
	}
	written := frame.Response
	data, status := written[:len(written)-statusWordLength], written[len(written)-statusWordLength:]
	succeeded := status[0] == 0x90 && status[1] == 0 || status[0] == 0x91
	switch {
	case t.statusApart:
		written = data
	case succeeded:
		return
	}
	if isLessThanAsked(frame.Data, data) && (len(data) > 0 || succeeded) || isStartOfFCP(written) {
		t.retract("the log ends in the middle of an answer")
	}
}

func isLessThanAsked(command, data []byte) bool {
	return len(command) == tpduHeaderLength && len(data) < int(command[tpduHeaderLength-1])
}

// isAnswerCut holds for the newest answer if a pager or a narrow window has cut its line, so that
// two bytes of its data would pass for the status word, or a part of the data for all.
func (t *transcript) isAnswerCut() bool {
	const shortestCut = 8 // bytes that fill a line after a long prefix
	frame := t.newest()
	if frame == nil || t.value != &frame.Response || t.verbatim || len(frame.Response) < shortestCut || t.isMasked() {
		return false
	}
	data, status := frame.Response[:len(frame.Response)-statusWordLength], frame.Response[len(frame.Response)-statusWordLength:]
	switch {
	case t.statusApart:
		return t.atMargin && status[0] == 0x90 && (isLessThanAsked(frame.Data, data) && asksExactly(frame.Data) || isStartOfFCP(data))
	case isStatus(status) && carriesData(status[0]):
		return false
	}
	return isLessThanAsked(frame.Data, data) || isStartOfFCP(frame.Response)
}

// asksExactly holds for the commands whose Le a tool takes from what the card has said.
func asksExactly(command []byte) bool { return isRead(command) || command[1] == describeInstruction }

// unwrapBeforeStatus is unwrap for a log that writes the status word before the data.
func (t *transcript) unwrapBeforeStatus(text []byte) {
	frame := t.newest()
	if frame == nil || t.value != &frame.Response {
		t.unwrap(text)
		return
	}
	end := len(frame.Response) - statusWordLength
	status := [statusWordLength]byte(frame.Response[end:])
	if t.unwrap(text) && frame.Kind == Pair {
		frame.Response = append(append(frame.Response[:end], frame.Response[end+statusWordLength:]...), status[:]...)
	}
}

// withhold answers the waiting command with a status word alone, or with
// nothing, where the log leaves the rest out.
func (t *transcript) withhold(status []byte) {
	if frame := t.answered(); frame != nil {
		frame.Response, frame.Withheld = append(frame.Response, status...), true
		t.value = nil
	}
}

// refuse answers the waiting command with a modem's error.
func (t *transcript) refuse(refusal Refusal) {
	if frame := t.giveUp(); frame != nil {
		frame.refuse(refusal)
	}
}

// giveUp ends the wait for an answer where the log says that none came.
func (t *transcript) giveUp() *Frame {
	if !t.awaiting {
		return nil
	}
	frame := t.answered()
	t.value = nil
	t.tally.answers++
	t.tally.traffic++
	return frame
}

// answered ends the wait for an answer and returns the frame that takes it.
func (t *transcript) answered() *Frame {
	t.settle()
	switch {
	case t.awaiting:
		t.awaiting = false
		frame := t.newest()
		if !frame.Time.IsZero() && t.time.After(frame.Time) {
			frame.AnswerTime = t.time
		}
		return frame
	case t.overlapped:
		t.retract(MixedCards)
	case !t.orphaned:
		t.lose(strayAnswer)
	}
	t.value, t.orphaned, t.overlapped = nil, false, false
	return nil
}

// forgetCommand takes back the command that waits for its answer.
func (t *transcript) forgetCommand() {
	t.count, t.awaiting, t.overlapped, t.value = t.count-1, false, false, nil
	t.tally.commands--
}
