package capture

import "time"

// maxLogValue bounds a value that goes on over many lines. The longest APDU
// has 65,544 bytes.
const maxLogValue = 128 << 10

// Problems that several grammars report.
const (
	unreadableLine = "the line looks like traffic but its bytes cannot be read"
	strayAnswer    = "the log shows an answer without its command"
	overlongValue  = "the value is longer than any APDU"
)

// tally counts what a grammar made of its lines.
type tally struct {
	traffic int // lines read as traffic
	damaged int // lines that looked like it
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

	frames       []*Frame // reused; those from taken up to count are waiting
	taken, count int
	closed       bool

	awaiting  bool     // the newest frame is a command without its answer
	orphaned  bool     // the next answer belongs to a command reported as damage
	value     *[]byte  // what a wrapped line would add to
	valueLine Position // the last line of value
	scratch   []byte
}

func (t *transcript) read(rules grammar, l *line) {
	t.position = l.number
	rules.read(l, t)
}

// take returns the oldest finished frame, or nil.
func (t *transcript) take() *Frame {
	if waiting := t.count - t.taken; waiting > 1 || waiting == 1 && t.closed {
		t.taken++
		return t.frames[t.taken-1]
	}
	if t.taken > 0 && t.taken < t.count {
		t.frames[0], t.frames[t.taken] = t.frames[t.taken], t.frames[0]
		t.taken, t.count = 0, 1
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
	if t.count == len(t.frames) {
		t.frames = append(t.frames, &Frame{})
	}
	frame := t.frames[t.count]
	t.count++
	*frame = Frame{
		Position: t.position, Time: t.time, Slot: t.slot, Kind: kind,
		Data: append(frame.Data[:0], data...), Response: frame.Response[:0],
	}
	t.awaiting, t.orphaned, t.value = kind == Pair, false, nil
	if len(data) > 0 {
		t.noteValue(&frame.Data)
	}
	return frame
}

func (t *transcript) noteValue(value *[]byte) {
	t.value, t.valueLine = value, t.position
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

// answer gives the waiting command a copy of its answer.
func (t *transcript) answer(data []byte) {
	if frame := t.answered(); frame != nil {
		frame.Response = append(frame.Response, data...)
		t.noteValue(&frame.Response)
	}
}

func (t *transcript) answerHex(text []byte) {
	if data, ok := t.hex(text); ok {
		t.answer(data)
	} else {
		t.orphaned = false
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

// answered ends the wait for an answer and returns the frame that takes it.
func (t *transcript) answered() *Frame {
	if !t.awaiting {
		if !t.orphaned {
			t.lose(strayAnswer)
		}
		t.orphaned = false
		return nil
	}
	t.awaiting = false
	frame := t.newest()
	if !frame.Time.IsZero() && t.time.After(frame.Time) {
		frame.AnswerTime = t.time
	}
	return frame
}

// unwrap adds text to the value on the line before, if text is nothing but bytes.
func (t *transcript) unwrap(text []byte) bool {
	if t.value == nil || t.position != t.valueLine+1 {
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

// retract turns the newest frame into damage.
func (t *transcript) retract(problem string) {
	if t.count > t.taken {
		t.count--
	}
	t.awaiting = false
	t.lose(problem)
}
