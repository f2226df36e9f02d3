package capture

import "bytes"

// People hide digits with x before they post a log. The line reader makes filler
// of those, so that every grammar reads the line, and the transcript marks the frame.

const (
	maskFiller = 0xFF
	// maxMaskedLines is more than a grammar holds back.
	maxMaskedLines = 4096
)

// fillMasks replaces x with f in the words that are bytes but for some "xx".
func fillMasks(text []byte) (masked bool) {
	for {
		at := bytes.Index(text, []byte("xx"))
		if at < 0 {
			return masked
		}
		start, end := at, at
		for start > 0 && isWordByte(text[start-1]) {
			start--
		}
		for end < len(text) && isWordByte(text[end]) {
			end++
		}
		word := text[start:end]
		if string(word) == "0xxx" {
			word = word[len("0x"):]
		}
		if len(word)%2 == 0 && len(bytes.Trim(word, "0123456789abcdefx")) == 0 {
			for i := range word {
				if word[i] == 'x' {
					word[i], masked = 'f', true
				}
			}
		}
		text = text[end:]
	}
}

// markMasks keeps the filler in the newest frame, which is now whole, from
// passing for what was sent. next is where the frame after it begins.
func (t *transcript) markMasks(next Position) {
	f := t.newest()
	for f != nil && len(t.maskedLines) > 0 && t.maskedLines[0] < f.Position {
		t.maskedLines = t.maskedLines[1:]
	}
	if f == nil || len(t.maskedLines) == 0 || t.maskedLines[0] >= next && f.Slot == t.slot && next > f.Position {
		return
	}
	switch {
	case f.Kind == Pair && len(f.Data) > 0 && !hasFiller(f.Data[:min(len(f.Data), tpduHeaderLength-1)]):
		markMaskedPair(f)
	case !hasFiller(f.Data):
	case f.Kind == ATR:
		f.Kind, f.Data = Reset, f.Data[:0]
	case f.Kind == TPDU && len(f.Data) > tpduHeaderLength+statusWordLength && !hasFiller(f.Data[:tpduHeaderLength-1]):
		f.Masked = Mask{Data: true, Response: true}
	default:
		t.retract("digits are masked with x where the traffic cannot be read without them")
	}
}

func markMaskedPair(f *Frame) {
	end := max(len(f.Response)-statusWordLength, 0)
	if hasFiller(f.Response[end:]) {
		f.Response, f.Withheld = f.Response[:0], true
	} else if hasFiller(f.Response[:end]) || end > 0 && !hasFiller(f.Data) { // half a byte may be masked
		f.Masked.Response = true
	}
	if len(f.Data) > tpduHeaderLength && hasFiller(f.Data[tpduHeaderLength:]) {
		f.Masked.Data = f.Masked.Data || f.Data[1] != selectInstruction || !f.Masked.Response // FF is common in an AID
	}
}

func hasFiller(data []byte) bool { return bytes.IndexByte(data, maskFiller) >= 0 }
