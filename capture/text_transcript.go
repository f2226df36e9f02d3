package capture

import (
	"math"
	"time"
)

// maxLogValue bounds a value that goes on over many lines. The longest APDU
// has 65,544 bytes.
const maxLogValue = 128 << 10

// Problems that several grammars report.
const (
	unreadableLine   = "the line looks like traffic but its bytes cannot be read"
	strayAnswer      = "the log shows an answer without its command"
	missingAnswer    = "the log shows no answer to the command before this one"
	endsBeforeAnswer = "the log ends before the answer to its last command"
	wrongLength      = "the line gives one length and holds another number of bytes"
	cutAnswer        = "the line seems to be cut off in the middle of its answer"
	overlongValue    = "the value is longer than any APDU"
)

// tally counts what a grammar made of its lines.
type tally struct {
	traffic  int // lines read as traffic
	damaged  int // lines that looked like it
	commands int
	answers  int // to something long enough to be a command
}

// transcript collects the frames that a grammar finds. The newest is held
// back, since an answer or a wrapped line may still add to it.
type transcript struct {
	sight Sight
	tally tally

	// Where, when and in which slot the next frame is.
	position Position
	time     time.Time
	slot     Slot
	clock    logClock
	unstamps bool // a time in front of a line is taken off before the grammar sees it
	stamped  bool // this line began with a time

	frames       []*Frame // reused; those from taken up to count are waiting
	taken, count int
	closed       bool
	holdsBack    int // frames besides the newest
	latest       slotHistory
	interrupted  map[Slot]Position // the command that waited when the log turned to another slot

	awaiting   bool     // the newest frame is a command without its answer
	owed       bool     // and the log would show it if all were well
	overlapped bool     // the command before it got no answer
	replaced   bool     // the next command is marked as Frame.Replaced
	orphaned   bool     // the next answer belongs to a command reported as damage
	value      *[]byte  // what a wrapped line would add to
	valueLine  Position // the last line of value
	declared   int      // the length that value should have, if the log gives one
	scratch    []byte
	// statusApart: the log does not write the status word at the end of the data.
	statusApart bool
	// atMargin: in such a log, the line of value is as long as any, so a pager may have cut it.
	atMargin bool
	// verbatim: the text was written for tracecheck, so an odd answer is meant and no line is cut off.
	verbatim    bool
	maskedLines []Position // the latest with masked digits
	omission    omission
}

func (t *transcript) read(rules grammar, l *line) {
	t.position = l.number
	if t.unstamps {
		var at time.Time
		if at, t.stamped = t.clock.unstamp(l); t.stamped {
			t.time = at
		}
	}
	switch {
	case l.masked:
		t.readMasked(rules, l)
	case len(l.text) > 0:
		traffic := t.tally.traffic
		if rules.read(l, t); t.tally.traffic == traffic && len(l.text) > 0 && !t.sight.ByteOffsets {
			t.noteOmission(l)
		}
	}
}

// takeTime looks for a time of day in a line's own prefix, as logcat and Zephyr write it.
func (t *transcript) takeTime(prefix []byte) {
	if at, timed := t.clock.findTime(prefix); timed {
		t.time = at
	}
}

// take returns the oldest finished frame, or nil.
func (t *transcript) take() *Frame {
	if waiting := t.count - t.taken; waiting > 1+t.holdsBack || waiting > 0 && t.closed {
		t.taken++
		return t.frames[t.taken-1]
	}
	if t.taken > t.holdsBack && t.taken < t.count {
		for i := t.taken; i < t.count; i++ {
			t.frames[i-t.taken], t.frames[i] = t.frames[i], t.frames[i-t.taken]
		}
		t.taken, t.count = 0, t.count-t.taken
	}
	return nil
}

// newest returns the frame that is held back, or nil before the first.
func (t *transcript) newest() *Frame {
	if t.count == 0 {
		return nil
	}
	return t.frames[t.count-1]
}

// add starts a frame with a copy of data.
func (t *transcript) add(kind Kind, data []byte) *Frame {
	if t.omission.line != 0 && t.position > t.omission.line {
		t.markOmission(kind)
	}
	t.settle()
	t.markMasks(t.position)
	if t.count == len(t.frames) {
		t.frames = append(t.frames, &Frame{})
	}
	frame := t.frames[t.count]
	t.count++
	*frame = Frame{
		Position: t.position, Time: t.time, Slot: t.slot, Kind: kind,
		Data: append(frame.Data[:0], data...), Response: frame.Response[:0],
	}
	t.awaiting, t.owed, t.overlapped, t.orphaned, t.value = kind == Pair, false, false, false, nil
	if t.slot <= maxModemSlot {
		t.latest[t.slot] = kind
	}
	if kind == Pair || kind == TPDU || kind == Wire {
		t.tally.commands++
	}
	if kind == TPDU || kind == Wire {
		t.tally.answers++
	}
	if len(data) > 0 {
		t.noteValue(&frame.Data)
	}
	return frame
}

func (t *transcript) noteValue(value *[]byte) {
	t.value, t.valueLine, t.atMargin = value, t.position, false
	t.tally.traffic++
}

// hex reads text, which must hold nothing but bytes, or reports damage. The
// result is valid until the next call.
func (t *transcript) hex(text []byte) (data []byte, ok bool) {
	data, rest := appendHex(t.scratch[:0], text)
	t.scratch = data
	if len(rest) > 0 {
		t.lose(unreadableLine)
		return nil, false
	}
	return data, true
}

// addHex adds a frame whose data is written in text. It returns nil after damage.
func (t *transcript) addHex(kind Kind, text []byte) *Frame {
	if data, ok := t.hex(text); ok {
		return t.add(kind, data)
	}
	return nil
}

func (t *transcript) reset(kind ResetKind) { t.add(Reset, nil).Reset = kind }

// noATR says that the newest reset, if nothing has followed it, stays unanswered.
func (t *transcript) noATR() {
	if reset := t.newest(); reset != nil && reset.Kind == Reset {
		t.add(ATR, nil).Position = reset.Position
	}
}

// powerOff passes over the lines with which a log repeats itself.
func (t *transcript) powerOff(supply Supply) {
	if t.slot > maxModemSlot || t.latest[t.slot] != PowerOff {
		t.add(PowerOff, nil).Supply = supply
	}
	t.tally.traffic++
}

// atr adds an answer to reset, or only the reset if text is empty.
func (t *transcript) atr(text []byte) {
	if len(text) == 0 {
		t.reset(UnknownReset)
	} else {
		t.addHex(ATR, text)
	}
}

// pps adds a PPS. Of two without a direction the second is the response.
func (t *transcript) pps(from Side, text []byte) {
	if from == UnknownSide {
		from = Terminal
		if last := t.newest(); last != nil && last.Kind == PPS && last.From == Terminal {
			from = Card
		}
	}
	if frame := t.addHex(PPS, text); frame != nil {
		frame.From = from
	}
}

// lose reports traffic that is missing or unreadable. That may be the answer to
// a waiting command, which therefore must not count as unanswered.
func (t *transcript) lose(problem string) {
	if t.awaiting {
		t.withhold(nil)
	}
	t.add(Damage, nil).Problem = problem
	t.orphaned = true
	t.tally.damaged++
}

// loseExchange is lose for lines that the grammar knows for its own, and that hold a whole exchange.
func (t *transcript) loseExchange(problem string) {
	t.lose(problem)
	t.tally.traffic++
	t.tally.answers++
}

// retract turns the newest frame into damage.
func (t *transcript) retract(problem string) {
	frame := t.newest()
	if t.value != nil {
		frame.Position = t.valueLine
	}
	*frame = Frame{
		Position: frame.Position, Time: frame.Time, Slot: frame.Slot, Kind: Damage, Problem: problem,
		Data: frame.Data[:0], Response: frame.Response[:0],
	}
	t.orphaned, t.awaiting, t.value, t.declared = t.awaiting, false, nil, 0
	t.tally.damaged++
}

// unwrap adds text to the value on the line before, if text is nothing but
// bytes and that line may have been wrapped.
func (t *transcript) unwrap(text []byte) bool {
	if t.value == nil || t.position != t.valueLine+1 || t.isValueWhole() {
		return false
	}
	longer, rest := appendHex(*t.value, text)
	switch {
	case len(rest) > 0 || len(longer) == len(*t.value):
		return false
	case len(longer) > maxLogValue:
		t.retract(overlongValue)
	default:
		*t.value = longer
		t.noteValue(t.value)
	}
	return true
}

// isValueWhole keeps a word such as "added" or a year from passing for the rest
// of a wrapped line.
func (t *transcript) isValueWhole() bool {
	const shortestWrapped = 12 // bytes that fill a line of mail after a long prefix
	frame, value := t.newest(), *t.value
	switch {
	case t.declared > 0:
		return len(value) >= t.declared
	case frame.Kind == ATR:
		return isWholeATR(value)
	case frame.Kind == PPS:
		return true
	case t.value == &frame.Response:
		return len(value) < shortestWrapped && endsInStatus(value) && (!t.statusApart || !lacksData(frame.Data, value))
	}
	return false
}

// declare notes the length that the log gives for the newest value.
func (t *transcript) declare(length int) {
	if t.value != nil {
		t.declared = length
	}
}

// settle checks the newest value, which can grow no more, against its length.
func (t *transcript) settle() {
	if t.declared > 0 && len(*t.value) != t.declared && !t.isMasked() {
		t.retract(wrongLength)
	} else if t.declared == 0 && t.isAnswerCut() {
		t.retract(cutAnswer)
	}
	t.declared = 0
}

func (t *transcript) flush(rules grammar) {
	if h, ok := rules.(holder); ok {
		h.flush(t)
	}
}

// close releases the last frames.
func (t *transcript) close(rules grammar) {
	t.flush(rules)
	t.settle()
	t.markMasks(math.MaxInt64)
	if t.awaiting && t.owed {
		t.lose(endsBeforeAnswer)
	}
	t.closed = true
}
