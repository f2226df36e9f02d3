package capture

// dump collects the rows of bytes below a title.
type dump struct {
	kind  Kind // Pair or ATR; 0 outside a dump
	from  Side
	data  []byte
	start Position
}

const dumpRowLength = 16

func (d *dump) begin(kind Kind, from Side, out *transcript) {
	d.kind, d.from, d.data, d.start = kind, from, d.data[:0], out.position
	out.tally.traffic++
}

// addRow takes text if it is nothing but bytes and the row before was full.
func (d *dump) addRow(text []byte, out *transcript) bool {
	if d.kind == 0 || len(d.data)%dumpRowLength != 0 || len(d.data) > maxLogValue {
		return false
	}
	longer, rest := appendHex(d.data, text)
	if len(rest) > 0 || len(longer) == len(d.data) {
		return false
	}
	d.data = longer
	out.tally.traffic++
	return true
}

// spoil gives up a dump with a row that is damaged or out of place.
func (d *dump) spoil(out *transcript) {
	d.kind = 0
	out.lose(unreadableLine)
}

// flush adds the dump's frame, at the line of its title.
func (d *dump) flush(out *transcript) {
	if d.kind == 0 {
		return
	}
	now := out.position
	switch out.position = d.start; {
	case len(d.data) == 0:
		out.lose("the title has no bytes below it")
	case d.kind == ATR:
		out.add(ATR, d.data)
	case d.from == Terminal:
		out.command(d.data)
	default:
		out.answer(d.data)
	}
	d.kind, out.position = 0, now
}

// cutRowOffset splits off "0010" or "0x0010:".
func cutRowOffset(text []byte) (offset int, row []byte, found bool) {
	const digits = 4
	text, _ = cutPrefix(text, "0x")
	if len(text) <= digits || text[digits] != ' ' && text[digits] != ':' {
		return 0, nil, false
	}
	var room [2]byte
	number, _ := appendHex(room[:0], text[:digits])
	if len(number) != len(room) {
		return 0, nil, false
	}
	return int(number[0])<<8 | int(number[1]), text[digits+1:], true
}
