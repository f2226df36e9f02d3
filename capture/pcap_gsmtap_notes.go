package capture

import (
	"strings"
	"time"
	"unicode"
)

// maxProblemLength bounds the description of damage that a file brings along.
const maxProblemLength = 300

// convertNoted restores a frame that tracecheck wrote itself, with what its
// original input knew and GSMTAP has no words for.
func (s *packetSource) convertNoted() *Frame {
	m, note, f := &s.message, &s.message.Note, &s.frame
	if !s.settled {
		has := func(bit int) bool { return note.Sight>>bit&1 != 0 }
		s.sight = Sight{Transport: has(0), Resets: has(1), PPS: has(2), AllTraffic: has(3), MayDrop: has(4), Guessed: note.Guessed}
		s.sight.Masking = min(Masking(note.Masking), OftenMasks)
	}
	if note.Untimed {
		f.Time = time.Time{}
	} else if note.AnswerTimed {
		f.AnswerTime = f.Time.Add(note.AnswerDelay)
	}
	f.Kind, f.Withheld, f.Stalled = Kind(note.Kind), note.Withheld, note.Stalled
	f.Masked, f.Replaced = Mask{Data: note.MaskedData, Response: note.MaskedResponse}, note.Replaced
	f.From, f.Reset = min(Side(note.From), Card), min(ResetKind(note.Reset), ToolReset)
	switch {
	case f.Kind == Damage:
		return asDamage(f, printable(m.Payload))
	case f.Kind == Reset:
		f.Data = nil
	case f.Kind == PowerOff:
		f.Data, f.Reset, f.Supply = nil, UnknownReset, Supply(f.Reset)
	case f.Kind == Wire || f.Kind > PowerOff || int(note.Split) > len(m.Payload):
		return asDamage(f, "the GSMTAP header is damaged")
	case f.Kind == Pair:
		f.Data, f.Response = m.Payload[:note.Split], m.Payload[note.Split:]
		if len(note.Relay) > 0 {
			if f.Relay = parseRelay(appendLower(nil, note.Relay)); f.Relay == nil {
				return asDamage(f, "the GSMTAP header is damaged")
			}
		}
	}
	if note.Continued || s.parts.isOpen(m.Slot) && f.Kind == s.parts.slots[m.Slot].frame.Kind {
		return s.parts.add(f, !note.Continued)
	}
	return f
}

func printable(text []byte) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, string(text[:min(len(text), maxProblemLength)]))
}
