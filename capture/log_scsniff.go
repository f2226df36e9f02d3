package capture

// scsniffFormat shows the bytes on the wire, T=1 blocks included.
var scsniffFormat = logFormat{
	name:    "scsniff",
	sight:   Sight{Transport: true, WireBytes: true, Resets: true, PPS: true, AllTraffic: true, MayDrop: true, Masking: NeverMasks},
	grammar: func() grammar { return scsniffGrammar{} },
}

// scsniffGrammar reads "+seconds | CARD>>> | bytes". The seconds count from the
// last reset.
type scsniffGrammar struct{}

func (scsniffGrammar) read(l *line, out *transcript) {
	stamp, rest, found := cut(l.text, "s | ")
	label, value, labelled := cut(rest, " |")
	if !found || !labelled {
		out.unwrap(l.text)
		return
	}
	_, stamp, _ = cut(stamp, "+")
	if elapsed, _, found := cutSeconds(stamp); found {
		if elapsed < out.clock.elapsed {
			out.clock.restart()
		}
		out.time = out.clock.after(elapsed)
	}
	from := UnknownSide
	switch string(label) {
	case "card>>>":
		from = Card
	case "card<<<":
		from = Terminal
	case "card<?>":
	case "noise??", "error!!":
		out.lose("the sniffer could not make sense of these bytes")
		return
	default:
		return
	}
	if frame := out.addHex(Wire, value); frame != nil {
		frame.From = from
	}
}
