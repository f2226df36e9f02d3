package capture

var tcaLoaderFormat = logFormat{
	name:    "tca-loader",
	grammar: func() grammar { return tcaLoaderGrammar{} },
	rate:    rateAboveOthers,
}

// tcaLoaderGrammar reads lines that start with "Command" or "Response" and have
// the bytes as their second word.
type tcaLoaderGrammar struct{}

func (tcaLoaderGrammar) read(l *line, out *transcript) {
	if value, found := cutSecondWord(l.text, "command"); found {
		out.commandHex(value)
	} else if value, found := cutSecondWord(l.text, "response"); found {
		out.answerHex(value)
	} else {
		out.unwrap(l.text)
	}
}

func cutSecondWord(text []byte, first string) (value []byte, found bool) {
	if text, found = cutPrefix(text, first); !found {
		return nil, false
	}
	for len(text) > 0 && !isWordByte(text[0]) {
		text = text[1:]
	}
	// Packed bytes end with their word; a remark may follow.
	if word, _ := cutWord(text); len(word) >= len("9000") && !hasPrefix(word, "0x") {
		text = word
	}
	return text, len(text) >= len("9000") && looksLikeHex(text)
}
