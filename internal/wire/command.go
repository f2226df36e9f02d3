package wire

import "github.com/tracecheck/tracecheck/decode/atr"

// deliverTPDU sends on the complete T=0 command that starts at f.at.
func (f *Framer) deliverTPDU(m mode) {
	w := &f.walk
	if w.start != f.at { // its successor was walked to confirm it
		w = f.walkTPDU(f.at, m)
	}
	f.gather(w, m)
	f.buffer = append(f.buffer, f.view(m.inverse)[w.end-statusLength:w.end]...)
	f.reportCommand(w, Procedure{})

	unit := f.newUnit(TPDU, f.place(f.at))
	unit.Data, unit.AnswerTime = f.buffer, f.place(w.end-1).Time
	if f.directed(f.at) && (w.moved == 0 || w.dataFrom != UnknownSide) {
		split := headerLength
		if w.dataFrom == Terminal {
			split += w.moved
		}
		unit.Kind, unit.Data, unit.Response = Pair, f.buffer[:split], f.buffer[split:]
	}
	f.deliver(unit)
}

// gather puts the header and the data of a command into f.buffer.
func (f *Framer) gather(w *walk, m mode) {
	b := f.view(m.inverse)
	f.buffer = append(f.buffer[:0], b[w.start:w.start+headerLength]...)
	for _, data := range w.runs {
		f.buffer = append(f.buffer, b[data.start:data.end]...)
	}
}

// dataSender returns who sent a command's data, by the marks or else by its instruction.
func dataSender(w *walk, ins byte) Side {
	if w.dataFrom != UnknownSide {
		return w.dataFrom
	}
	return instructions[ins].data
}

// reportCommand reports on the command that was gathered last.
func (f *Framer) reportCommand(w *walk, procedure Procedure) {
	procedure.Instruction = f.buffer[1]
	f.parameters.UsesNulls = f.parameters.UsesNulls || w.nulls > 0
	procedure.NullAfterData = w.moved > 0 && w.end > w.dataEnd+statusLength
	f.report.Protocol, f.report.Procedure = atr.T0, procedure
	if f.byteTimes {
		f.timeCommand(w)
	}
	f.deliverReport(f.place(f.at))
}

func (f *Framer) timeCommand(w *walk) {
	f.watch.start()
	at := f.at + headerLength
	f.time(f.at, at, Terminal)
	f.watch.notePace()
	for _, data := range w.runs {
		f.time(at, data.start, Card)
		f.time(data.start, data.end, dataSender(w, f.buffer[1]))
		at = data.end
	}
	f.time(at, w.end, Card)
	f.report.Timing = f.watch.Timing
}

// explainCommand deals with a command that is due at f.at and does not reach
// its status word. It reports whether a reset accounts for that, in which case
// the command has been delivered as unanswered.
func (f *Framer) explainCommand() bool {
	if f.mode.protocol == atr.T1 || !f.directed(f.at) && !f.opensCommand(f.at, f.mode) {
		return false
	}
	w := *f.walkTPDU(f.at, f.mode)
	if w.halt != haltAtProcedure {
		return false
	}
	resume, reset := f.resetAt(w.end)
	var procedure Procedure
	if reset && resume > w.end {
		return false // the glitch may be what is left of a status word
	}
	if !reset && w.dataEnd == 0 {
		procedure, resume, reset = f.examineProcedure(&w)
	}
	if f.starved {
		return false
	}
	w = *f.walkTPDU(f.at, f.mode) // looking for the reset has reused its runs
	f.gather(&w, f.mode)
	unanswered := reset && (w.moved == 0 || w.left == 0 && dataSender(&w, f.buffer[1]) == Terminal)
	if procedure.Illegal != NotBroken || unanswered && w.nulls > 0 {
		f.reportCommand(&w, procedure)
	}
	if !unanswered {
		return false
	}
	unit := f.newUnit(Pair, f.place(f.at))
	unit.Data = f.buffer
	f.deliver(unit)
	f.at = resume
	return true
}

// resetAt reports whether the card is reset at this place, and where the stream goes on.
func (f *Framer) resetAt(at int) (resume int, reset bool) {
	if f.endsAt(at) {
		return at, f.cause == byReset
	}
	return f.atrAfterGlitches(at)
}

// examineProcedure decides whether the byte at which a walk halted, straight
// after the header, is the card's fault. It is not if one lost byte explains it.
func (f *Framer) examineProcedure(w *walk) (p Procedure, resume int, reset bool) {
	if f.endsAt(w.end) || f.sides[w.end] == Terminal || w.nulls == maxNulls {
		return p, 0, false
	}
	b := f.view(f.mode.inverse)
	resume, reset = f.resetAt(w.end + 1)
	if !f.directed(w.end) {
		if p3 := b[f.at+4]; !reset || isSW1(p3) || mayBeSW2(b[f.at:], b[w.end]) {
			return p, 0, false
		}
		return Procedure{Illegal: Suspected, Byte: b[w.end]}, resume, true
	}

	p = Procedure{Illegal: Suspected, Byte: b[w.end]}
	turn := f.turnEnd(w.end, maxBlockLength) - w.end
	switch lostSW1 := mayBeSW2(b[f.at:], p.Byte); {
	case reset && !lostSW1:
		p.Illegal = Proven
	case reset || turn == 1 && lostSW1 || lostACK(b[f.at+1], b[w.end:w.end+turn], w.left):
		return Procedure{}, 0, false
	}
	return p, resume, reset
}

// mayBeSW2 reports whether a byte could be the rest of a status word that
// answers a header at once.
func mayBeSW2(header []byte, b byte) bool {
	takesData := instructions[header[1]].data == Terminal && header[4] > 0
	return !takesData || isGlitch(b) || familiarStatus(0x6A, b) || familiarStatus(0x98, b)
}

// lostACK reports whether a turn of the card reads as the data that was asked
// for, with the ACK before it missing.
func lostACK(ins byte, turn []byte, asked int) bool {
	return instructions[ins].data != Terminal && len(turn) >= asked+statusLength
}
