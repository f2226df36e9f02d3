package capture

import (
	"bytes"
	"time"
)

// recordKind is what a record of log code 0x19B7 holds.
type recordKind uint8

const (
	txRecord recordKind = iota + 1
	rxRecord
	atrRecord
	ppsTxRecord
	ppsRxRecord
)

type qualcommRecord struct {
	kind     recordKind
	position Position
	time     time.Time
	data     []byte
}

func (r *qualcommRecord) sender() Side {
	if r.kind == txRecord || r.kind == ppsTxRecord {
		return Terminal
	}
	return Card
}

// qualcommLog is what QXDM and QCAT share: values, doubled records and slots.
type qualcommLog struct {
	slots  [maxModemSlot + 1]qualcommSlot
	record qualcommRecord
	open   bool // record waits for its closing brace
}

// start says which slot the next record is about.
func (g *qualcommLog) start(slot int, out *transcript) {
	if slot > maxModemSlot {
		slot = 0
	}
	out.slot, out.holdsBack = Slot(slot), hindsight
}

func (g *qualcommLog) current(out *transcript) *qualcommSlot { return &g.slots[out.slot] }

func (g *qualcommLog) lose(problem string, out *transcript) {
	g.open = false
	g.current(out).lose(problem, out)
}

func (g *qualcommLog) reset(kind ResetKind, out *transcript) {
	g.current(out).powerOff(out)
	out.reset(kind)
	out.tally.traffic++
}

// readData reads "KIND = VALUE" and reports whether text was that.
func (g *qualcommLog) readData(text []byte, out *transcript) bool {
	kind, rest := cutRecordKind(text)
	value, found := cutPrefix(rest, "=")
	if kind == 0 || !found {
		return false
	}
	g.record = qualcommRecord{kind, out.position, out.time, g.record.data[:0]}
	value = skipSpace(value)
	if value, g.open = cutPrefix(value, "{"); g.open {
		g.resume(value, out)
		return true
	}
	// A single byte has no braces, and may be followed by its raw character.
	value, _ = cutPrefix(value, "0x")
	if len(value) < 2 || !isHexDigit(value[0]) || !isHexDigit(value[1]) {
		g.lose(unreadableLine, out)
		return true
	}
	if g.record.data, rest = appendHex(g.record.data, value); len(rest) > 0 && len(g.record.data) <= 1 {
		g.record.data, rest = appendHex(g.record.data[:0], value[:2])
	}
	if len(rest) > 0 {
		g.lose(unreadableLine, out)
	} else {
		g.deliver(out)
	}
	return true
}

func cutRecordKind(text []byte) (kind recordKind, rest []byte) {
	first, rest := cutWord(text)
	switch string(first) {
	case "tx":
		kind = txRecord
	case "rx":
		kind = rxRecord
	case "atr":
		kind = atrRecord
		_, rest = cutWord(rest)
	case "pps":
		if kind = ppsRxRecord; hasPrefix(rest, "tx") {
			kind = ppsTxRecord
		}
		_, rest = cutWord(rest)
	}
	rest, found := cutPrefix(rest, "data")
	if !found {
		return 0, nil
	}
	return kind, skipSpace(rest)
}

// resume reads on in a value between braces, and reports whether text was part of it.
func (g *qualcommLog) resume(text []byte, out *transcript) bool {
	var rest []byte
	switch g.record.data, rest = appendHex(g.record.data, text); {
	case len(g.record.data) > maxLogValue:
		g.lose(overlongValue, out)
	case len(rest) == 0:
		out.tally.traffic++
	case rest[0] == '}':
		g.open = false
		g.deliver(out)
	default:
		g.lose(unreadableLine, out)
		return false
	}
	return true
}

func (g *qualcommLog) deliver(out *transcript) {
	out.tally.traffic++
	slot := g.current(out)
	if len(g.record.data) == 0 || g.record.doubles(&slot.last, slot.receiving()) {
		return
	}
	slot.take(&g.record, out)
	slot.last, g.record = g.record, slot.last
}

// doubles reports whether r repeats the record before it in its slot. Equal
// pieces of one response can follow each other closely, so there it takes a gap
// too short for a character.
func (r *qualcommRecord) doubles(last *qualcommRecord, receiving bool) bool {
	if r.kind != last.kind || !bytes.Equal(r.data, last.data) {
		return false
	}
	window := time.Millisecond
	if (receiving || r.kind == atrRecord) && len(r.data) == 1 {
		window = 20 * time.Microsecond
	}
	return r.time.Sub(last.time).Abs() <= window
}

func (g *qualcommLog) flush(out *transcript) {
	if g.open {
		g.lose(unreadableLine, out)
	}
	active := out.slot
	for i := range g.slots {
		out.slot = Slot(i)
		g.slots[i].flush(out)
	}
	out.slot = active
}
