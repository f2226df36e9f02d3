package capture

import "bytes"

// mediaTekFormat is at APDU level: the driver hides GET RESPONSE and 6Cxx.
var mediaTekFormat = logFormat{
	name:    "mediatek",
	sight:   Sight{AllTraffic: true, MayDrop: true},
	grammar: func() grammar { return &mediaTekGrammar{} },
}

// mediaTekGrammar reads "APDU_tx N: bytes", "APDU_rx:len=N" and "APDU_rx N: bytes"
// after any columns. N counts the lines of one value; the status word has a line
// of its own with N back at 0.
type mediaTekGrammar struct {
	slots     [maxModemSlot + 1]mediaTekSlot
	discarded bool // before any slot was seen
}

func (g *mediaTekGrammar) read(l *line, out *transcript) {
	columns, rest, found := cut(l.text, "apdu_")
	if !found {
		if contains(l.text, "discard info") {
			g.discard(out)
		}
		return
	}
	direction, rest := cutWord(rest)
	if string(direction) != "tx" && string(direction) != "rx" {
		return
	}
	if at, timed := out.clock.findTime(columns); timed {
		out.time = at
	}
	out.slot = mediaTekSlotOf(columns)
	slot := &g.slots[out.slot]
	if slot.seen = true; g.discarded {
		g.discard(out)
	}
	slot.read(direction[0] == 't', cutMessage(columns, rest), out)
}

// mediaTekSlotOf goes by the module column: SIM, SIM_2 and so on.
func mediaTekSlotOf(columns []byte) Slot {
	_, module, found := cut(columns, "sim")
	if !found {
		return 0
	}
	module, _ = cutPrefix(module, "_drv")
	module, _ = cutPrefix(module, "_")
	if slot, _, found := cutNumber(module); found && slot >= 1 && slot <= maxModemSlot {
		return Slot(slot)
	}
	return 1
}

// cutMessage drops the columns after the message.
func cutMessage(columns, text []byte) []byte {
	text, _, _ = cut(text, "\t")
	if bytes.HasSuffix(columns, []byte(`"`)) {
		text, _, _ = cut(text, `"`)
	} else if bytes.HasSuffix(bytes.TrimRight(columns, " "), []byte(",")) {
		text, _, _ = cut(text, ",")
	}
	return text
}

func (g *mediaTekGrammar) discard(out *transcript) {
	g.discarded = true
	active := out.slot
	for i := range g.slots {
		if g.slots[i].seen {
			out.slot, g.discarded = Slot(i), false
			g.slots[i].lose("the modem discarded records here", out)
		}
	}
	out.slot = active
}

func (g *mediaTekGrammar) flush(out *transcript) {
	active := out.slot
	for i := range g.slots {
		out.slot = Slot(i)
		g.slots[i].finish(out)
	}
	out.slot = active
}
