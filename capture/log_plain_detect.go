package capture

// ratePlain yields to raw bytes with direction marks, which look much the same,
// and refuses a text in which the trace is only an example.
func ratePlain(head *sample, found tally) confidence {
	const titleLines, fewCommands = 10, 3
	survey := surveyPlain(head.lines())
	prose := survey.lines - found.traffic - found.damaged
	switch {
	case prose > found.traffic+titleLines, found.commands == 0 && prose > found.traffic:
		return notMine
	case survey.declared:
		return likely + confidence(len(head.lines()))
	case survey.rawAnswers*3 > survey.answers,
		survey.answers == 0 && survey.commands == survey.lines && survey.commands > fewCommands: // raw bytes in a quoted mail
		return possible - 1
	}
	return likely + confidence(found.traffic)
}

type plainSurvey struct {
	lines, commands     int
	answers, rawAnswers int
	declared            bool // by SEES, which only this format has
}

func surveyPlain(lines []line) (survey plainSurvey) {
	var clock logClock
	var command, answer []byte
	for _, l := range lines {
		clock.unstamp(&l)
		from, text := splitPlain(&l)
		if len(text) == 0 {
			continue
		}
		survey.lines++
		switch from {
		case Terminal:
			survey.commands++
			command, _ = appendHex(command[:0], text)
		case Card:
			if answer, _ = appendHex(answer[:0], text); len(answer) > 0 {
				survey.answers++
				if isRawAnswer(command, answer) {
					survey.rawAnswers++
				}
			}
		case UnknownSide:
			survey.declared = survey.declared || hasPrefix(text, "sees ")
		}
	}
	return survey
}

// isRawAnswer recognises procedure bytes and T=1 blocks.
func isRawAnswer(command, answer []byte) bool {
	return !endsInStatus(answer) ||
		len(command) == tpduHeaderLength && answer[0] == command[1] && len(answer) > announcedLength(command)+statusWordLength
}
