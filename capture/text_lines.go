package capture

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/tracecheck/tracecheck/internal/textenc"
)

const (
	// maxLineLength is well above an extended APDU written as "0xHH, ".
	maxLineLength = 1 << 20
	lineChunkSize = 64 << 10
	// maxLineEnd is the longest run that ends one line: CR CR LF CR.
	maxLineEnd = 4
)

// line is one line of a text input. It is valid until the next line is read.
type line struct {
	number Position
	// text is in lower case and without NUL bytes, colour codes, the marks
	// counted in arrows, and space at either end.
	text []byte
	// written is text in its own letter case.
	written []byte
	// arrows counts the ">" in front of the text. They are mail quoting, but in
	// some formats the last one is a direction.
	arrows int
	// cut says that the line was longer than maxLineLength and text is its start.
	cut bool
	// open says that the input ends in this line.
	open bool
	// ending is CR for a line that ends in CR alone, and otherwise LF.
	ending byte
}

// lineReader splits a text of any encoding at LF, CR LF, LF CR or CR.
type lineReader struct {
	input  io.Reader
	err    error // of input; it takes effect when buffer is used up
	buffer []byte
	start  int // of the unread part of buffer

	// Where in buffer these bytes next occur. Remembering that spares a search
	// of each line for bytes that most files never hold.
	lf, cr, nul, escape, latin int

	folded []byte
	line   line
}

func newLineReader(r io.Reader) *lineReader {
	return &lineReader{input: textenc.NewReader(r), buffer: make([]byte, 0, lineChunkSize)}
}

// next returns the next line, blank ones included, or io.EOF after the last.
func (r *lineReader) next() (*line, error) {
	if r.line.cut {
		r.skipRestOfLine()
	}
	end := r.findLineEnd()
	if r.start == len(r.buffer) {
		return nil, r.err
	}
	r.line.number++
	r.line.cut = end-r.start > maxLineLength
	r.line.open = end == len(r.buffer)
	if !r.line.open {
		r.line.ending = r.endingAt(end)
	}
	if r.line.cut {
		end = r.start + maxLineLength
	}
	text := r.buffer[r.start:end]
	if min(r.find(&r.nul, 0), r.find(&r.escape, escape), r.find(&r.latin, noBreakSpace[0])) < end {
		text = removeControls(text)
	}
	r.start = end
	if !r.line.cut {
		r.skipLineEnd()
	}
	r.line.written, r.line.arrows = trimLine(text)
	r.folded = appendLower(r.folded[:0], r.line.written)
	r.line.text = r.folded
	return &r.line, nil
}

func (r *lineReader) endingAt(end int) byte {
	if r.buffer[end] == '\r' && !hasPrefix(r.buffer[end:], "\r\n") {
		return '\r'
	}
	return '\n'
}

// findLineEnd reads until buffer holds a whole line with its end, more than
// the longest line, or the last of the input.
func (r *lineReader) findLineEnd() int {
	for {
		end := min(r.find(&r.lf, '\n'), r.find(&r.cr, '\r'))
		if end+maxLineEnd <= len(r.buffer) || end-r.start > maxLineLength || r.err != nil {
			return end
		}
		r.fill()
	}
}

func (r *lineReader) skipRestOfLine() {
	for {
		end := r.findLineEnd()
		whole := end-r.start <= maxLineLength
		r.start = end
		if whole {
			r.skipLineEnd()
			return
		}
	}
}

// skipLineEnd takes the CRs next to an LF as part of it.
func (r *lineReader) skipLineEnd() {
	rest := r.buffer[r.start:]
	for i := 0; i < min(len(rest), maxLineEnd-1) && (rest[i] == '\r' || rest[i] == '\n'); i++ {
		if rest[i] == '\n' {
			r.start += i + 1
			if i+1 < len(rest) && rest[i+1] == '\r' {
				r.start++
			}
			return
		}
	}
	r.start += min(len(rest), 1)
}

// find returns where c next occurs, or the end of buffer.
func (r *lineReader) find(known *int, c byte) int {
	if *known <= r.start {
		*known = r.search(c)
	}
	return *known
}

func (r *lineReader) search(c byte) int {
	if i := bytes.IndexByte(r.buffer[r.start:], c); i >= 0 {
		return r.start + i
	}
	return len(r.buffer)
}

func (r *lineReader) fill() {
	unread := r.buffer[r.start:]
	if len(unread) > cap(r.buffer)/2 {
		r.buffer = make([]byte, 0, 2*cap(r.buffer))
	}
	r.buffer = append(r.buffer[:0], unread...)
	r.start, r.lf, r.cr, r.nul, r.escape, r.latin = 0, 0, 0, 0, 0, 0
	for len(r.buffer) < cap(r.buffer) && r.err == nil {
		var n int
		n, r.err = r.input.Read(r.buffer[len(r.buffer):cap(r.buffer)])
		r.buffer = r.buffer[:len(r.buffer)+n]
	}
}

const (
	escape        = 0x1B
	noBreakSpace  = "\u00A0" // what a browser makes of a pasted log's spaces
	byteOrderMark = "\uFEFF" // in mid-file after files were joined
)

// removeControls drops NUL bytes and terminal escapes, in place.
func removeControls(text []byte) []byte {
	kept := text[:0]
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == 0:
		case c == escape:
			i += escapeLength(text[i:]) - 1
		case c == noBreakSpace[0] && hasPrefix(text[i:], noBreakSpace):
			kept = append(kept, ' ')
			i++
		default:
			kept = append(kept, c)
		}
	}
	return kept
}

// escapeLength measures an ECMA-48 control sequence or character set choice.
func escapeLength(text []byte) int {
	if len(text) < 2 || text[1] != '[' && text[1] != '(' {
		return 1
	}
	n := 2
	for n < len(text) && text[n] >= ' ' && text[n] < '@' {
		n++
	}
	return min(n+1, len(text))
}

func trimLine(text []byte) (trimmed []byte, arrows int) {
	text, _ = cutPrefix(text, byteOrderMark)
	for len(text) > 0 && (text[0] <= ' ' || text[0] == '>') {
		if text[0] == '>' {
			arrows++
		}
		text = text[1:]
	}
	for len(text) > 0 && text[len(text)-1] <= ' ' {
		text = text[:len(text)-1]
	}
	return text, arrows
}

// appendLower folds ASCII letters, eight bytes at a time.
func appendLower(dst, text []byte) []byte {
	const (
		each     = 0x0101010101010101
		highBits = 0x80 * each
	)
	dst = append(dst, text...)
	rest := dst[len(dst)-len(text):]
	for ; len(rest) >= 8; rest = rest[8:] {
		word := binary.LittleEndian.Uint64(rest)
		ascii := word &^ highBits
		upper := (ascii + (0x80-'A')*each) &^ (ascii + (0x7F-'Z')*each) &^ word & highBits
		binary.LittleEndian.PutUint64(rest, word|upper>>2)
	}
	for i, c := range rest {
		if c-'A' <= 'Z'-'A' {
			rest[i] = c + 'a' - 'A'
		}
	}
	return dst
}
