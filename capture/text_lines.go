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
	// text is in lower case and without its wrappings, the marks counted in
	// arrows, and space at either end.
	text []byte
	// written is text in its own letter case.
	written []byte
	// arrows counts the ">" in front of the text. They are mail quoting, but in
	// some formats the last one is a direction.
	arrows int
	// masked says that digits were masked with x. In text they read as f.
	masked bool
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

	// Where in buffer line ends and oddities next occur. Remembering that spares a search
	// of each line for bytes that most files never hold.
	lf, cr int
	odd    [len(oddities)]int
	oddest int // the first of odd

	wrapping wrapping
	number   Position // of the last line taken from buffer
	joined   []byte
	folded   []byte
	line     line
}

func newLineReader(r io.Reader) *lineReader {
	return &lineReader{input: textenc.NewReader(r), buffer: make([]byte, 0, lineChunkSize)}
}

// next returns the next line, blank ones included, or io.EOF after the last. A
// line that was broken in two has the number of its first part.
func (r *lineReader) next() (*line, error) {
	text, odd, found := r.take()
	if !found {
		return nil, r.err
	}
	l := &r.line
	l.number = r.number
	if start, broken := r.wrapping.cutBreak(text); broken {
		text, odd = r.join(start), true
	} else if r.mayBreakByte(text) {
		text, odd = r.joinAtMargin(text), true
	}
	l.written, l.arrows = trimLine(r.wrapping.undo(text, odd))
	l.written = trimCodeMarks(l.written, &l.arrows)
	r.folded = appendLower(r.folded[:0], l.written)
	l.text, l.masked = r.folded, odd && fillMasks(r.folded)
	r.wrapping.followQuoting(l)
	return l, nil
}

// take returns the next line as it is in the file, and whether it has an oddity.
func (r *lineReader) take() (text []byte, odd, found bool) {
	if r.line.cut {
		r.skipRestOfLine()
	}
	end := r.findLineEnd()
	if r.start == len(r.buffer) {
		return nil, false, false
	}
	r.number++
	r.line.cut = end-r.start > maxLineLength
	r.line.open = end == len(r.buffer)
	if !r.line.open {
		r.line.ending = r.endingAt(end)
	}
	if r.line.cut {
		end = r.start + maxLineLength
	}
	text, odd = r.buffer[r.start:end], r.findOddity() < end
	r.start = end
	if !r.line.cut {
		r.skipLineEnd()
	}
	return text, odd, true
}

// join completes the start of a broken line from the lines after it.
func (r *lineReader) join(start []byte) []byte {
	r.joined = append(r.joined[:0], start...)
	for broken := true; broken && !r.line.cut && len(r.joined) < maxLineLength; {
		text, _, _ := r.take()
		if !r.wrapping.quotedPrintable {
			text, _ = trimLine(text)
		}
		text, broken = r.wrapping.cutBreak(text)
		r.joined = append(r.joined, text...)
	}
	return r.joined
}

func (r *lineReader) findOddity() int {
	if r.oddest <= r.start {
		r.oddest = len(r.buffer)
		for i, oddity := range oddities {
			r.oddest = min(r.oddest, r.find(&r.odd[i], oddity))
		}
	}
	return r.oddest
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
		end := min(r.find(&r.lf, "\n"), r.find(&r.cr, "\r"))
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

// find returns where mark next occurs, or the end of buffer.
func (r *lineReader) find(known *int, mark string) int {
	if *known <= r.start {
		*known = r.search(mark)
	}
	return *known
}

func (r *lineReader) search(mark string) int {
	var i int
	if unread := r.buffer[r.start:]; len(mark) == 1 { // a line end, for which converting the mark costs as much as the search
		i = bytes.IndexByte(unread, mark[0])
	} else {
		i = bytes.Index(unread, []byte(mark))
	}
	if i < 0 {
		return len(r.buffer)
	}
	return r.start + i
}

func (r *lineReader) fill() {
	unread := r.buffer[r.start:]
	if len(unread) > cap(r.buffer)/2 {
		r.buffer = make([]byte, 0, 2*cap(r.buffer))
	}
	r.buffer = append(r.buffer[:0], unread...)
	r.start, r.lf, r.cr, r.oddest = 0, 0, 0, 0
	clear(r.odd[:])
	for len(r.buffer) < cap(r.buffer) && r.err == nil {
		var n int
		n, r.err = r.input.Read(r.buffer[len(r.buffer):cap(r.buffer)])
		r.buffer = r.buffer[:len(r.buffer)+n]
	}
	r.wrapping.study(r.buffer)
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
