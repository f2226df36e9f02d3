package capture

import "bytes"

// maxDumpRepeat bounds the bytes that one "*" of hexdump or od may stand for.
const maxDumpRepeat = 64 << 10

// dumpRows is the state for reading the output of xxd, hexdump -C and od -Ax -tx1.
type dumpRows struct {
	lastRow []byte
	repeats bool // a "*" stands for copies of lastRow
}

// cutOffset splits off the offset that starts a row.
func cutOffset(text []byte) (offset Position, rest []byte, found bool) {
	const fewest, most = 6, 12
	n := 0
	for ; n < len(text) && n <= most && isHexDigit(text[n]); n++ {
		offset = offset<<4 | Position(hexClass[text[n]])
	}
	rest, _ = cutPrefix(text[n:], ":")
	return offset, skipSpace(rest), n >= fewest && n <= most && (len(rest) == 0 || rest[0] <= ' ')
}

// rowBytes drops the column of characters at the end of a row.
func rowBytes(row []byte) []byte {
	const halfRow = len("00 01 02 03 04 05 06 07")
	before, after, _ := cut(row, "  ")
	if len(before) == halfRow && len(after) > 0 && isHexDigit(after[0]) { // hexdump -C has a gap in the middle
		second, _, _ := cut(after, "  ")
		return row[:halfRow+2+len(second)]
	}
	return before
}

// isDump reports whether the first row has an offset that the second continues.
func isDump(lines []line) bool {
	for i := range lines {
		offset, row, found := cutOffset(lines[i].text)
		if !found || len(row) == 0 {
			continue
		}
		if i+1 == len(lines) {
			return offset == 0
		}
		data, _ := appendHex(nil, rowBytes(row))
		next, _, found := cutOffset(lines[i+1].text)
		return found && len(data) > 0 && next == offset+Position(len(data))
	}
	return false
}

func (g *hexGrammar) readDump(l *line, out *transcript) {
	offset, row, found := cutOffset(l.text)
	if !found {
		g.repeats = g.repeats || string(l.text) == "*"
		return
	}
	if g.repeats && len(g.lastRow) > 0 && offset > g.offset && offset-g.offset <= maxDumpRepeat {
		g.add(bytes.Repeat(g.lastRow, int(offset-g.offset)/len(g.lastRow)), out)
	}
	if offset != g.offset && len(g.lastRow) > 0 {
		out.lose("the offsets of the dump show that rows are missing")
	}
	g.repeats, g.offset, out.position = false, offset, offset
	if len(row) == 0 {
		return
	}
	var rest []byte
	if g.lastRow, rest = appendHex(g.lastRow[:0], rowBytes(row)); len(rest) > 0 {
		g.lastRow = g.lastRow[:0]
		g.lose(l, out)
		return
	}
	g.add(g.lastRow, out)
}
