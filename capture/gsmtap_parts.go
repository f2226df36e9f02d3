package capture

import (
	"math/bits"

	"github.com/tracecheck/tracecheck/internal/gsmtap"
)

// maxJoinedSize is the most bytes in either direction of an exchange sent in
// parts: an APDU with extended lengths.
const maxJoinedSize = 4 + 3 + 65535 + 2

// partJoiner joins TPDUs whose header, data and status word come in packets of
// their own (sub-types 4 to 7).
type partJoiner struct {
	open  int // how many slots have an unfinished TPDU
	slots [256]*partialTPDU
}

type partialTPDU struct {
	open              bool
	frame             Frame
	command, response []byte
}

// add takes a part, and returns a frame once there is one.
func (j *partJoiner) add(m *gsmtap.Message, f *Frame) *Frame {
	if j.slots[m.Slot] == nil {
		j.slots[m.Slot] = &partialTPDU{}
	}
	t := j.slots[m.Slot]
	if m.SubType == gsmtap.TPDUHeader {
		*t = partialTPDU{open: true, frame: *f, command: t.command[:0], response: t.response[:0]}
		j.open++
	}
	if !t.open {
		return asDamage(f, "part of a TPDU came without its header")
	}
	side := &t.response
	if m.SubType == gsmtap.TPDUHeader || m.SubType == gsmtap.TPDUCommand {
		side = &t.command
	}
	if len(*side)+len(m.Payload) > maxJoinedSize {
		j.drop(m.Slot)
		return asDamage(f, "the parts of a TPDU are longer than any APDU")
	}
	*side = append(*side, m.Payload...)
	if m.SubType != gsmtap.TPDUStatus {
		return nil
	}
	j.drop(m.Slot)
	t.frame.Kind, t.frame.Data, t.frame.Response, t.frame.AnswerTime = Pair, t.command, t.response, f.Time
	return &t.frame
}

// interruptedBy returns the unfinished TPDU that m does not continue, as damage.
func (j *partJoiner) interruptedBy(m *gsmtap.Message) *Frame {
	if j.open == 0 || m.SubType > gsmtap.TPDUHeader && m.SubType <= gsmtap.TPDUStatus {
		return nil
	}
	return j.drop(m.Slot)
}

// flush returns any unfinished TPDU, as damage.
func (j *partJoiner) flush() *Frame {
	for slot := 0; j.open > 0; slot++ {
		if unfinished := j.drop(uint8(slot)); unfinished != nil {
			return unfinished
		}
	}
	return nil
}

// drop closes a slot's unfinished TPDU, if any, and returns it as damage.
func (j *partJoiner) drop(slot uint8) *Frame {
	t := j.slots[slot]
	if t == nil || !t.open {
		return nil
	}
	t.open = false
	j.open--
	t.frame.Kind, t.frame.Data, t.frame.Problem = Damage, nil, "a TPDU was captured without its status word"
	return &t.frame
}

// isUnlabelledATR recognises the ATR that SIMtrace 1 sends as if it were an
// exchange. No class byte is 3B or 3F, but a terminal may try one, so the length
// must also be what the ATR itself announces.
func isUnlabelledATR(data []byte) bool {
	if len(data) < 2 || data[0] != 0x3B && data[0] != 0x3F {
		return false
	}
	if len(data) == 7 && data[5] == 0x6E && data[6] == 0x00 {
		return false
	}
	end := 1
	for {
		indicator := data[end]
		end += bits.OnesCount8(indicator >> 4)
		if end >= len(data) {
			return false
		}
		if indicator&0x80 == 0 {
			break
		}
	}
	rest := len(data) - end - 1 - int(data[1]&0x0F)
	return rest == 0 || rest == 1
}
