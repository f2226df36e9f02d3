package capture

import "bytes"

// People hide digits with x, * or ? before they post a log. The line reader makes filler
// of those, so that every grammar reads the line, and the transcript marks the frame.

const (
	maskFiller = 0xFF
	// maxMaskedLines is more than a grammar holds back.
	maxMaskedLines = 4096
)

// fillMasks fills in the words that are bytes but for some "xx".
func fillMasks(text []byte) (masked bool) {
	text, _, _ = cut(text, "# ")
	crossOut(text, "**")
	crossOut(text, "??")
	for {
		at := bytes.Index(text, []byte("xx"))
		if at < 0 {
			return masked
		}
		start, end := at-len(lastWord(text[:at])), at+len(firstWord(text[at:]))
		word := text[start:end]
		if string(word) == "0xxx" {
			word = word[len("0x"):]
		}
		if isBytesOrMasks(word) {
			fillWord(word)
			masked = true
		}
		text = text[end:]
	}
}

// crossOut writes x for marks that stand for digits: whole bytes after a byte and before
// another, or a run of stars, too long to be emphasis, in a word of digits.
func crossOut(text []byte, pair string) {
	const shortestRun = 4
	isByte := func(word []byte) bool { return len(word) == 2 && isBytesOrMasks(word) || string(word) == pair }
	for end := 0; ; {
		skipped := bytes.Index(text[end:], []byte(pair))
		if skipped < 0 {
			return
		}
		start, before := end+skipped, lastWord(text[end:end+skipped])
		end = len(text) - len(bytes.TrimLeft(text[start:], pair))
		after := firstWord(text[end:])
		previous, next := bytes.TrimSuffix(text[max(0, start-len("000 ")):start], []byte(" ")), bytes.TrimPrefix(text[end:], []byte(" "))
		next, _, _ = cut(next[:min(len(next), len("00 "))], " ")
		amidBytes := end-start == len(pair) && len(before)+len(after) == 0 &&
			isByte(lastWord(previous)) && (isByte(next) || bytes.HasSuffix(previous, []byte("xx")))
		inWord := pair == "**" && end-start >= shortestRun && len(before)+len(after) > 0 && isBytesOrMasks(before) && isBytesOrMasks(after)
		if amidBytes || inWord {
			for i := start; i < end; i++ {
				text[i] = 'x'
			}
		}
	}
}

func isBytesOrMasks(word []byte) bool { return len(bytes.Trim(word, "0123456789abcdefx")) == 0 }

// fillWord writes ff for each byte that has an x. Nobody counts those, so one too many becomes a space.
func fillWord(word []byte) {
	if len(word)%2 != 0 {
		spare := (bytes.Index(word, []byte("xx")) + 1) &^ 1
		word[spare] = ' '
		fillWord(word[spare+1:])
		word = word[:spare]
	}
	for ; len(word) > 0; word = word[2:] {
		if word[0] == 'x' || word[1] == 'x' {
			word[0], word[1] = 'f', 'f'
		}
	}
}

// readMasked remembers a masked line, unless it proves to be prose.
func (t *transcript) readMasked(rules grammar, l *line) {
	t.maskedLines = append(t.maskedLines[max(0, len(t.maskedLines)-maxMaskedLines):], l.number)
	before := t.tally
	rules.read(l, t)
	if _, holds := rules.(holder); !holds && t.tally == before && len(t.maskedLines) > 0 {
		t.maskedLines = t.maskedLines[:len(t.maskedLines)-1]
	}
}

// isMasked reports whether the newest frame, or the line being read, has masked
// digits. Their number then need not be the length that the log gives.
func (t *transcript) isMasked() bool {
	last := len(t.maskedLines) - 1
	return last >= 0 && (t.count == 0 || t.maskedLines[last] >= t.newest().Position)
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
	} else if hasFiller(f.Response[:end]) {
		f.Masked.Response = true
	}
	if len(f.Data) > tpduHeaderLength && hasFiller(f.Data[tpduHeaderLength:]) {
		f.Masked.Data = f.Masked.Data || f.Data[1] != selectInstruction || !f.Masked.Response // FF is common in an AID
		if _, how := fitCommand(f.Data, nil); how != exact {
			f.Data = append(f.Data[:tpduHeaderLength], bytes.Repeat([]byte{maskFiller}, int(f.Data[tpduHeaderLength-1]))...)
		}
	}
}

func hasFiller(data []byte) bool { return bytes.IndexByte(data, maskFiller) >= 0 }
