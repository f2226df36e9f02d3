package capture

import (
	"bytes"
	"time"
)

// qualcommSight leaves out WireBytes: the log has procedure bytes, but it doubles
// and loses records, and that must not be held against the card.
var qualcommSight = Sight{Transport: true, Resets: true, PPS: true, AllTraffic: true, MayDrop: true, Masking: OftenMasks}

var qxdmFormat = logFormat{name: "qxdm", sight: qualcommSight, grammar: func() grammar { return &qxdmGrammar{} }}

// qxdmGrammar reads "[0x19B7] time ... SLOT_n Type = KIND = VALUE".
type qxdmGrammar struct {
	qualcommLog
	held heldRecord
}

// heldRecord is a line that stops short of its value. QXDM's lines are so wide that mail and terminals wrap them there.
type heldRecord struct {
	text        []byte // with the lines after it
	length      int    // of what is read if no value comes
	first, last Position
}

func (g *qxdmGrammar) read(l *line, out *transcript) {
	const mostParts = 4
	h := &g.held
	if len(h.text) > 0 && l.number == h.last+1 && l.number < h.first+mostParts && !contains(l.text, "0x19b7") {
		if hasPrefix(l.text, "data") || hasPrefix(l.text, "tx") || hasPrefix(l.text, "rx") { // it was broken at a space
			h.text = append(h.text, ' ')
		}
		if h.text, h.last = append(h.text, l.text...), l.number; reachesValue(h.text) {
			h.length = len(h.text)
			out.tally.traffic += int(h.last - h.first)
			g.readHeld(out)
		} else if index(h.text, "=") == len(h.text)-1 { // a reset has no value
			h.length = len(h.text)
		}
		return
	}
	g.readHeld(out)
	switch {
	case g.open && g.resume(l.text, out), !contains(l.text, "19b7"):
	case reachesValue(l.text):
		g.readRecord(l.text, out)
	default:
		*h = heldRecord{append(h.text, l.text...), len(l.text), l.number, l.number}
	}
}

// reachesValue holds for a record with its kind and then its opening brace or a byte, unless it ends in half a byte.
func reachesValue(text []byte) bool {
	_, rest, _ := cut(text, "=")
	_, rest = cutRecordKind(skipSpace(rest))
	value, _ := cutPrefix(rest, "=")
	value = skipSpace(value)
	if hasPrefix(value, "{") {
		return len(lastWord(value)) != 1
	}
	return len(value) >= len("a4")
}

func (g *qxdmGrammar) readHeld(out *transcript) {
	if h := &g.held; len(h.text) > 0 {
		position := out.position
		out.position = h.first
		g.readRecord(h.text[:h.length], out)
		out.position, h.text = position, h.text[:0]
	}
}

func (g *qxdmGrammar) flush(out *transcript) {
	g.readHeld(out)
	g.qualcommLog.flush(out)
}

func (g *qxdmGrammar) readRecord(text []byte, out *transcript) {
	prefix, rest, found := cut(text, "slot_")
	if !contains(prefix, "19b7") {
		return
	}
	if !found {
		if out.slot != 0 && contains(prefix, "uim apdu") {
			g.lose("a UIM APDU record is cut short", out)
		}
		return
	}
	slot, rest, numbered := cutNumber(rest)
	_, rest, typed := cut(rest, "=")
	if at, timed := out.clock.findTime(prefix); timed {
		out.time = at
	}
	g.start(slot, out)
	if rest = skipSpace(rest); !numbered || !typed {
		g.lose(unreadableLine, out)
	} else if len(rest) == 0 {
		g.reset(UnknownReset, out)
	} else {
		g.readData(rest, out)
	}
}

var qcatFormat = logFormat{name: "qcat", sight: qualcommSight, grammar: func() grammar { return &qcatGrammar{} }}

// qcatGrammar reads records of "key = value" lines under a heading with a date,
// a time and a log code.
type qcatGrammar struct {
	qualcommLog
	inRecord bool // of code 0x19B7, and its data is still to come
	owesData bool
}

func (g *qcatGrammar) read(l *line, out *transcript) {
	if g.open && g.resume(l.text, out) {
		return
	}
	if isDigit(l.text[0]) || l.text[0] == '[' {
		g.readHeading(l.text, out)
		return
	}
	if !g.inRecord {
		return
	}
	if rest, found := cutPrefix(l.text, "slot"); found {
		_, rest, _ = cut(rest, "slot_")
		slot, _, _ := cutNumber(rest)
		g.start(slot, out)
	} else if rest, found := cutPrefix(l.text, "message type"); found {
		_, rest, _ = cut(rest, "=")
		g.readType(skipSpace(rest), out)
	} else if g.readData(l.text, out) {
		g.inRecord, g.owesData = false, false
	}
}

func (g *qcatGrammar) readHeading(text []byte, out *transcript) {
	at, dated := readQCATTime(text)
	isAPDU := contains(text, "0x19b7")
	if !dated && !isAPDU {
		return
	}
	if g.owesData {
		g.lose("a record has no data", out)
	}
	if dated {
		out.time = at
	}
	g.inRecord, g.owesData = isAPDU, false
}

func (g *qcatGrammar) readType(name []byte, out *transcript) {
	switch string(name) {
	case "cold_reset":
		g.reset(ColdReset, out)
	case "warm_reset":
		g.reset(WarmReset, out)
	case "power_off":
		g.current(out).powerOff(out)
		out.powerOff(PowerRemoved)
	case "tx", "rx", "atr_rx", "pps_tx", "pps_rx":
		g.owesData = true
	}
}

// readQCATTime reads "YYYY Mon DD  HH:MM:SS.mmm".
func readQCATTime(text []byte) (at time.Time, found bool) {
	const months, nameLength = "janfebmaraprmayjunjulaugsepoctnovdec", 3
	year, rest, _ := cutNumber(text)
	name, rest := cutWord(skipSpace(rest))
	month := bytes.Index([]byte(months), name)
	dayOfMonth, rest, _ := cutNumber(rest)
	sinceMidnight, _, found := cutTimeOfDay(skipSpace(rest))
	if !found || len(name) != nameLength {
		return time.Time{}, false
	}
	date := time.Date(year, time.Month(max(month, 0)/nameLength+1), dayOfMonth, 0, 0, 0, 0, time.UTC)
	return date.Add(sinceMidnight), true
}
