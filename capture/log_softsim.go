package capture

// softSIMFormat is the log of the card itself. Zephyr drops messages when its buffer is full.
var softSIMFormat = logFormat{
	name:    "nrf-softsim",
	sight:   Sight{Resets: true, AllTraffic: true, MayDrop: true, Masking: NeverMasks},
	grammar: func() grammar { return &softSIMGrammar{} },
}

// softSIMGrammar reads Zephyr's dumps titled "SoftSIM ATR", "SoftSIM APDU request" and
// "SoftSIM APDU response": rows of "bytes |text", or the bytes on the title's line.
type softSIMGrammar struct{ dump }

func (g *softSIMGrammar) read(l *line, out *transcript) {
	row, _, hasText := cut(l.text, "|")
	if g.addRow(row, out) {
		return
	}
	if hasText && g.kind != 0 && len(row) > dumpRowLength && looksLikeHex(row) {
		g.spoil(out)
	}
	g.flush(out)
	for prefix, title, found := cut(l.text, "softsim "); found; _, title, found = cut(title, "softsim ") {
		if !out.stamped {
			out.takeTime(prefix)
		}
		if g.readTitle(title, out) {
			return
		}
	}
	if contains(l.text, " messages dropped") && out.tally.traffic > 0 {
		out.lose("the log says that it dropped messages here")
	}
}

func (g *softSIMGrammar) readTitle(title []byte, out *transcript) bool {
	if string(title) == "reset" {
		out.reset(UnknownReset)
		return true
	}
	for _, known := range [...]struct {
		title string
		kind  Kind
		from  Side
	}{{"atr", ATR, Card}, {"apdu request", Pair, Terminal}, {"apdu response", Pair, Card}} {
		if value, found := cutPrefix(title, known.title); found && (len(value) == 0 || looksLikeHex(value)) {
			g.begin(known.kind, known.from, out)
			if value, _, _ = cut(value, "|"); len(value) > 0 {
				g.addRow(value, out)
				g.flush(out)
			}
			return true
		}
	}
	return false
}
