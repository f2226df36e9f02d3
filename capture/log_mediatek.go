package capture

import "bytes"

// mediaTekFormat is at APDU level: the driver hides GET RESPONSE and 6Cxx.
var mediaTekFormat = logFormat{
	name:    "mediatek",
	sight:   Sight{AllTraffic: true, MayDrop: true, Masking: OftenMasks},
	grammar: func() grammar { return &mediaTekGrammar{} },
}

// mediaTekGrammar reads "APDU_tx N: bytes", "APDU_rx:len=N" and "APDU_rx N: bytes"
// after any columns. N counts the lines of one value; the status word has a line
// of its own with N back at 0, or is told by one of the module's remarks.
type mediaTekGrammar struct {
	slots     [maxModemSlot + 1]mediaTekSlot
	discarded bool // before any slot was seen
}

func (g *mediaTekGrammar) read(l *line, out *transcript) {
	out.holdsBack = hindsight
	columns, rest, found := cut(l.text, "apdu_")
	if !found {
		g.readRemark(l.text, out)
		return
	}
	if direction, rest := cutWord(rest); string(direction) == "tx" || string(direction) == "rx" {
		g.enter(columns, out).read(direction[0] == 't', cutMessage(columns, rest), out)
	}
}

// enter takes time and slot from the columns before a message.
func (g *mediaTekGrammar) enter(columns []byte, out *transcript) *mediaTekSlot {
	if at, timed := out.clock.findTime(columns); timed {
		out.time = at
	}
	out.slot = mediaTekSlotOf(columns)
	slot := &g.slots[out.slot]
	if slot.seen = true; g.discarded {
		g.discard(out)
	}
	return slot
}

func (g *mediaTekGrammar) readRemark(text []byte, out *transcript) {
	if contains(text, "discard info") {
		g.discard(out)
	} else if columns, rest, found := cut(text, "sim atr="); found {
		g.enter(columns, out).abandon(out)
		out.atr(skipSpace(cutMessage(columns, rest)))
	} else if columns, _, found := cut(text, "sim_reset_error"); found {
		g.enter(columns, out).abandon(out)
		out.reset(UnknownReset)
		out.noATR()
		out.tally.traffic++
	} else if columns, outcome, found := cut(text, "sim_cmd_"); found {
		g.enter(columns, out).noteOutcome(outcome, out)
	} else if before, rest, found := cut(text, "=>"); found {
		// The remark names a file, which may have "sim" in its name.
		columns := before[:bytes.LastIndexAny(bytes.TrimSpace(before), "\t, ")+1]
		status, rest := appendHex(out.scratch[:0], cutMessage(columns, rest))
		if len(rest) == 0 && len(status) == statusWordLength && endsInStatus(status) {
			g.enter(columns, out).noteStatus(status, out)
		}
	}
}

// mediaTekSlotOf goes by the module column, SIM, SIM_2 and so on. The driver
// serves all slots, and counts them from 0 in a tag such as "[SIM_DRV:0]".
func mediaTekSlotOf(columns []byte) Slot {
	columns, tag, tagged := cut(columns, "[sim_drv:")
	_, module, found := cut(columns, "sim")
	if !found {
		return 0
	}
	module, _ = cutPrefix(module, "_drv")
	module, _ = cutPrefix(module, "_")
	slot, _, found := cutNumber(module)
	if tagged && !found {
		slot, _, found = cutNumber(tag)
		slot++
	}
	if found && slot >= 1 && slot <= maxModemSlot {
		return Slot(slot)
	}
	return 1
}

// cutMessage drops the columns after the message.
func cutMessage(columns, text []byte) []byte {
	text, _, _ = cut(text, "\t")
	text, _, _ = cut(text, `"`)
	if columns, _, _ = cut(columns, "[sim_drv:"); bytes.HasSuffix(bytes.TrimRight(columns, " "), []byte(",")) {
		text, _, _ = cut(text, ",")
	}
	return text
}

func (g *mediaTekGrammar) discard(out *transcript) {
	g.discarded = true
	active := out.slot
	for i := range g.slots {
		if g.slots[i].seen {
			out.slot, g.discarded, g.slots[i].overlap = Slot(i), false, overlap{}
			g.slots[i].lose("the modem discarded records here", out)
		}
	}
	out.slot = active
}

func (g *mediaTekGrammar) flush(out *transcript) {
	active := out.slot
	for i := range g.slots {
		out.slot = Slot(i)
		g.slots[i].close(out)
	}
	out.slot = active
}
