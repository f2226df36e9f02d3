package capture

// lpacFormat shows one logical channel, which the driver opens out of view. It
// outranks the AT lines that may repeat each of its APDUs.
var lpacFormat = logFormat{
	name:    "lpac",
	grammar: func() grammar { return lpacGrammar{} },
	rate:    rateAboveAT,
}

// lpacGrammar reads "[APDU] [TX] CLA: HH, ... Lc: HH, Data: bytes" and
// "[APDU] [RX] SW1: HH, SW2: HH, Data: bytes".
type lpacGrammar struct{}

func (lpacGrammar) read(l *line, out *transcript) {
	_, rest, _ := cut(l.text, "[apdu] ")
	var room [tpduHeaderLength]byte
	if fields, found := cutPrefix(rest, "[tx]"); found {
		header, value := cutLpacFields(room[:0], fields, "cla:", "ins:", "p1:", "p2:", "lc:")
		data, rest := appendHex(append(out.scratch[:0], header...), value)
		if out.scratch = data; len(header) != tpduHeaderLength || len(rest) > 0 {
			out.lose(unreadableLine)
			return
		}
		out.command(data)
	} else if fields, found := cutPrefix(rest, "[rx]"); found {
		status, value := cutLpacFields(room[:0], fields, "sw1:", "sw2:")
		if len(status) != statusWordLength {
			out.lose(unreadableLine)
		} else if data, ok := out.hex(value); ok {
			out.answerWith(data, status[0], status[1])
		}
	} else {
		out.unwrapBeforeStatus(l.text)
	}
}

// cutLpacFields appends the named bytes and returns the text of the data.
func cutLpacFields(dst, text []byte, names ...string) (fields, value []byte) {
	text, value, _ = cut(text, "data:")
	for _, name := range names {
		_, text, _ = cut(text, name)
		field, _, _ := cut(text, ",")
		dst, _ = appendHex(dst, field)
	}
	if _, after, _ := cut(text, ","); len(after) > 1 { // a field that is not known
		return nil, nil
	}
	return dst, value
}
