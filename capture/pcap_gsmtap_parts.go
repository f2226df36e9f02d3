package capture

import (
	"github.com/tracecheck/tracecheck/internal/gsmtap"
)

// maxJoinedSize is the most bytes in a frame that comes in several packets,
// well above an extended-length command and its answer.
const maxJoinedSize = 256 << 10

// partJoiner joins frames that come in several packets: TPDUs whose header,
// data and status word are sent apart (sub-types 4 to 7), and APDUs too long for
// one datagram.
type partJoiner struct {
	open  int // how many slots have an unfinished frame
	slots [256]*partialFrame
}

type partialFrame struct {
	open  bool
	frame Frame
}

// addTPDUPart takes one of the sub-types 4 to 7, and returns a frame once there is one.
func (j *partJoiner) addTPDUPart(m *gsmtap.Message, f *Frame) *Frame {
	f.Kind = Pair
	switch {
	case m.SubType == gsmtap.TPDUHeader:
	case !j.isOpen(m.Slot):
		return asDamage(f, "part of a TPDU came without its header")
	case m.SubType != gsmtap.TPDUCommand:
		f.Data, f.Response = nil, m.Payload
	}
	joined := j.add(f, m.SubType == gsmtap.TPDUStatus)
	if joined != nil && joined.Kind == Pair {
		joined.AnswerTime = f.Time
	}
	return joined
}

func (j *partJoiner) isOpen(slot uint8) bool { return j.slots[slot] != nil && j.slots[slot].open }

// add appends a part to its slot's frame, and returns the frame after the last.
func (j *partJoiner) add(part *Frame, last bool) *Frame {
	slot := uint8(part.Slot)
	if j.slots[slot] == nil {
		j.slots[slot] = &partialFrame{}
	}
	p := j.slots[slot]
	if !p.open {
		data, response := p.frame.Data[:0], p.frame.Response[:0]
		p.open, p.frame = true, *part
		p.frame.Data, p.frame.Response = data, response
		j.open++
	}
	p.frame.Data = append(p.frame.Data, part.Data...)
	p.frame.Response = append(p.frame.Response, part.Response...)
	if len(p.frame.Data)+len(p.frame.Response) > maxJoinedSize {
		return asDamage(j.drop(slot), "the parts of a TPDU are longer than any APDU")
	}
	if !last {
		return nil
	}
	p.open = false
	j.open--
	return &p.frame
}

// interruptedBy returns the unfinished frame that m does not continue, as damage.
func (j *partJoiner) interruptedBy(m *gsmtap.Message) *Frame {
	if j.open == 0 || m.Note.Kind != 0 || m.SubType > gsmtap.TPDUHeader && m.SubType <= gsmtap.TPDUStatus {
		return nil
	}
	return j.drop(m.Slot)
}

// flush returns any unfinished frame, as damage.
func (j *partJoiner) flush() *Frame {
	for slot := 0; j.open > 0; slot++ {
		if unfinished := j.drop(uint8(slot)); unfinished != nil {
			return unfinished
		}
	}
	return nil
}

// drop closes a slot's unfinished frame, if any, and returns it as damage.
func (j *partJoiner) drop(slot uint8) *Frame {
	if !j.isOpen(slot) {
		return nil
	}
	p := j.slots[slot]
	p.open = false
	j.open--
	return asDamage(&p.frame, "a TPDU was captured without its status word")
}
