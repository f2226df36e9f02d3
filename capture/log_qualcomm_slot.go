package capture

import (
	"time"

	"github.com/tracecheck/tracecheck/decode/atr"
)

const lostRecords = "records are missing: these bytes do not fit the command in progress"

// slotPhase is what a slot's next bytes should be (ISO/IEC 7816-3 clause 10.3).
type slotPhase uint8

const (
	awaitingHeader slotPhase = iota
	awaitingProcedure
	awaitingData // after an acknowledgement, from either side
	awaitingSW2
	awaitingNextCommand // after damage, which has been reported
)

// qualcommSlot rebuilds one slot's TPDUs from its records and drops the procedure
// bytes. A command always starts a record, so after a loss the next is found at once.
type qualcommSlot struct {
	last     qualcommRecord // to tell doubles
	gathered qualcommRecord // an ATR or PPS, which may span records
	blocks   bool           // T=1 is in use, which the decoder frames

	phase             slotPhase
	position          Position
	time              time.Time
	command, response []byte
	due               int // bytes that the last acknowledgement asked for
}

func (s *qualcommSlot) receiving() bool { return s.phase == awaitingData }

func (s *qualcommSlot) take(r *qualcommRecord, out *transcript) {
	if r.kind != s.gathered.kind {
		s.releaseGathered(out)
	}
	switch {
	case s.blocks && (r.kind == txRecord || r.kind == rxRecord):
		frame := out.add(Wire, r.data)
		frame.Position, frame.From = r.position, r.sender()
	case r.kind == txRecord:
		s.transmit(r, out)
	case r.kind == rxRecord:
		for data := r.data; len(data) > 0; {
			data = s.receive(data, out)
		}
	default:
		s.gather(r, out)
	}
}

func (s *qualcommSlot) gather(r *qualcommRecord, out *transcript) {
	if s.gathered.kind == 0 {
		s.abandon(out)
		s.gathered = qualcommRecord{r.kind, r.position, r.time, s.gathered.data[:0]}
	}
	s.gathered.data = append(s.gathered.data, r.data...)
	if s.isGatheredWhole() || len(s.gathered.data) > maxLogValue {
		s.releaseGathered(out)
	}
}

func (s *qualcommSlot) isGatheredWhole() bool {
	if s.gathered.kind == atrRecord {
		return isWholeATR(s.gathered.data)
	}
	return isWholePPS(s.gathered.data)
}

func (s *qualcommSlot) releaseGathered(out *transcript) {
	r := &s.gathered
	if r.kind == 0 {
		return
	}
	var frame *Frame
	switch whole := s.isGatheredWhole(); {
	case r.kind == atrRecord && whole:
		frame = out.add(ATR, r.data)
		answer, err := atr.Parse(r.data)
		s.blocks = err == nil && answer.FirstProtocol() == atr.T1
	case whole:
		frame = out.add(PPS, r.data)
		frame.From = r.sender()
		if pps, err := atr.ParsePPS(r.data); err == nil {
			s.blocks = pps.Protocol() == atr.T1
		}
	default:
		if r.kind == atrRecord {
			out.add(Reset, nil).Position = r.position
		}
		out.lose("the log holds only a part of this ATR or PPS")
		frame = out.newest()
	}
	frame.Position, frame.Time, r.kind = r.position, r.time, 0
}

// remaining is how much of the announced data has not passed yet.
func (s *qualcommSlot) remaining() int {
	return announcedLength(s.command) - (len(s.command) - tpduHeaderLength) - len(s.response)
}

func (s *qualcommSlot) transmit(r *qualcommRecord, out *transcript) {
	if s.isCommandData(r.data) {
		s.command = append(s.command, r.data...)
		if s.due -= len(r.data); s.due <= 0 {
			s.phase = awaitingProcedure
		}
		return
	}
	s.interrupt(out)
	if !startsCommand(r.data) {
		s.lose(lostRecords, out)
		return
	}
	s.phase, s.position, s.time = awaitingProcedure, r.position, r.time
	s.command, s.response = append(s.command[:0], r.data...), s.response[:0]
}

func (s *qualcommSlot) isCommandData(data []byte) bool {
	switch {
	case len(s.response) > 0:
		return false
	case s.phase == awaitingData:
		return len(data) == s.due || len(data) < s.due && (len(data) != tpduHeaderLength || !isFamiliarHeader(data))
	case s.phase == awaitingProcedure: // the acknowledgement was not logged
		return len(data) == s.remaining() && len(data) != tpduHeaderLength
	}
	return false
}

// startsCommand holds for a header, alone or with all its data.
func startsCommand(data []byte) bool {
	if len(data) == tpduHeaderLength {
		return !isSW1(data[1]) && data[1] != nullProcedure && data[0] != 0xFF
	}
	return len(data) > tpduHeaderLength && len(data) == tpduHeaderLength+announcedLength(data) && isFamiliarHeader(data)
}

// receive takes the card's next procedure byte or data and returns the rest.
func (s *qualcommSlot) receive(data []byte, out *transcript) []byte {
	switch b := data[0]; {
	case s.phase == awaitingData && len(s.command) == tpduHeaderLength:
		n := min(s.due, len(data))
		s.response = append(s.response, data[:n]...)
		if s.due -= n; s.due == 0 {
			s.phase = awaitingProcedure
		}
		return data[n:]
	case s.phase == awaitingSW2:
		s.response = append(s.response, b)
		s.emit(out).AnswerTime = out.time
	case b == nullProcedure && s.phase != awaitingData:
	case s.phase != awaitingProcedure:
		s.lose(lostRecords, out)
		return nil
	case isSW1(b):
		s.response, s.phase = append(s.response, b), awaitingSW2
	case b == s.command[1]:
		s.acknowledge(s.remaining())
	case b == maskFiller && s.takeMasked(data):
		return data[countFiller(data):]
	case b == ^s.command[1]:
		s.acknowledge(min(s.remaining(), 1))
	default:
		s.lose(lostRecords, out)
		return nil
	}
	return data[1:]
}

// takeMasked reads procedure bytes that the logger has turned into FF along with
// the data: NULLs, and an acknowledgement behind a NULL.
func (s *qualcommSlot) takeMasked(data []byte) bool {
	masked, due := countFiller(data), s.remaining()
	switch rest := data[masked:]; {
	case len(rest) > statusWordLength:
		return false
	case due == 0:
		return true
	case masked > due && len(s.command) == tpduHeaderLength && endsInStatus(rest):
		s.response = append(s.response, data[:due]...)
		return true
	}
	return false
}

func countFiller(data []byte) (count int) {
	for count < len(data) && data[count] == maskFiller {
		count++
	}
	return count
}

func (s *qualcommSlot) acknowledge(due int) {
	if s.due = due; due > 0 {
		s.phase = awaitingData
	}
}

func (s *qualcommSlot) emit(out *transcript) *Frame {
	s.phase = awaitingHeader
	return out.exchange(s.position, s.time, s.command, s.response)
}

func (s *qualcommSlot) inCommand() bool {
	return s.phase != awaitingHeader && s.phase != awaitingNextCommand
}

// interrupt ends a command when the next begins. A terminal does not do that
// without a status word, so the log has lost or masked the answer.
func (s *qualcommSlot) interrupt(out *transcript) {
	switch {
	case s.isMasked():
		s.emit(out).Withheld = true
	case s.inCommand():
		s.lose(missingAnswer, out)
	}
}

// isMasked holds if the acknowledgement was followed by a status word alone.
func (s *qualcommSlot) isMasked() bool {
	return s.phase == awaitingData && len(s.response) == statusWordLength && endsInStatus(s.response)
}

func (s *qualcommSlot) lose(problem string, out *transcript) {
	s.releaseGathered(out)
	if problem == missingAnswer || problem == lostRecords && s.phase != awaitingNextCommand {
		out.shareLoss(s.last.position)
	}
	if s.inCommand() && (len(s.command) == tpduHeaderLength || s.remaining() == 0) {
		s.response = s.response[:0]
		s.emit(out).Withheld = true
	}
	if s.phase != awaitingNextCommand || problem != lostRecords {
		out.lose(problem)
	}
	s.phase = awaitingNextCommand
}

// abandon ends a command at a reset, which is what a terminal does when the
// card stays silent.
func (s *qualcommSlot) abandon(out *transcript) {
	switch {
	case s.isMasked():
		s.emit(out).Withheld = true
	case s.inCommand() && len(s.response) == 0 && (len(s.command) == tpduHeaderLength || s.remaining() == 0):
		s.emit(out)
	case s.inCommand():
		s.lose("a reset cuts the command short", out)
	}
	s.phase = awaitingHeader
}

func (s *qualcommSlot) powerOff(out *transcript) {
	s.releaseGathered(out)
	s.abandon(out)
	s.last.kind = 0
}

func (s *qualcommSlot) flush(out *transcript) {
	s.releaseGathered(out)
	if s.inCommand() && !s.isMasked() {
		s.lose(endsBeforeAnswer, out)
	}
	s.interrupt(out)
}
