package capture

// ratePlain yields to raw bytes with direction marks, which look much the same,
// and refuses a text in which the trace is only an example.
func ratePlain(head *sample, found tally) confidence {
	const titleLines = 10
	var clock logClock
	var command, answer []byte
	answers, raw, other := 0, 0, -found.traffic-found.damaged
	for _, l := range head.lines() {
		clock.unstamp(&l)
		from, text := splitPlain(&l)
		if hasPrefix(text, "sees ") {
			return likely + confidence(len(head.lines()))
		}
		if len(text) > 0 {
			other++
		}
		if from == Terminal {
			command, _ = appendHex(command[:0], text)
		} else if answer, _ = appendHex(answer[:0], text); from == Card && len(answer) > 0 {
			answers++
			if isRawAnswer(command, answer) {
				raw++
			}
		}
	}
	switch {
	case other > found.traffic+titleLines:
		return notMine
	case raw*3 > answers, answers == 0 && found.traffic > 3 && other <= 0 && !hasPlainKeyword(head):
		return possible - 1
	}
	return likely + confidence(found.traffic)
}

func hasPlainKeyword(head *sample) bool {
	for _, l := range head.lines() {
		if !startsWithByte(l.text) && l.text[0] != '#' {
			return true
		}
	}
	return false
}

// isRawAnswer recognises procedure bytes and T=1 blocks.
func isRawAnswer(command, answer []byte) bool {
	if !endsInStatus(answer) {
		return true
	}
	return len(command) == tpduHeaderLength && answer[0] == command[1] && len(answer) > announcedLength(command)+statusWordLength
}
