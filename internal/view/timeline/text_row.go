package timeline

import (
	"bytes"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

// row writes cells side by side, and moves those that do not fit to the lines
// below. A line that fits costs it no allocation.
type row struct {
	console.Printer
	// text is the cell in the making, and line the cells before it.
	text, line []byte
	// used counts the columns of line, and gap those that must follow it.
	used, gap int
	full      bool
}

// alignRight pads what write adds to the cell, and ends that column with a space.
func (r *row) alignRight(width int, write func()) {
	start := len(r.text)
	write()
	if written := len(r.text) - start; written < width {
		r.padTo(start + width)
		copy(r.text[start+width-written:], r.text[start:start+written])
		for i := range width - written {
			r.text[start+i] = ' '
		}
	}
	r.text = append(r.text, ' ')
}

func (r *row) padTo(length int) {
	const spaces = "                                "
	for len(r.text) < length {
		r.text = append(r.text, spaces[:min(len(spaces), length-len(r.text))]...)
	}
}

// words adds a cell of text from a trace: what was asked, and any reply.
func (r *row) words(asked, reply string, style console.Style) {
	width := r.quote(asked)
	if reply != "" {
		arrow := " -> "
		if width == 0 {
			arrow = ""
		}
		r.text = append(r.text, arrow...)
		width += len(arrow) + r.quote(reply)
	}
	r.place(width, style)
}

func (r *row) quote(text string) (width int) {
	text, width = console.Quote(text, maxMeaning)
	r.text = append(r.text, text...)
	return width
}

// endCell ends a cell of our own words, which are ASCII. Spaces at its end are
// kept only if another cell follows.
func (r *row) endCell(style console.Style) { r.place(len(r.text), style) }

func (r *row) place(width int, style console.Style) {
	text := bytes.TrimRight(r.text, " ")
	trailing := len(r.text) - len(text)
	if r.text, width = r.text[:0], width-trailing; len(text) == 0 {
		return
	}
	if r.full || r.used+r.gap+width > r.Screen.Width {
		r.flush()
		r.Hang(continuation, continuation, string(text), style)
		return
	}
	for range r.gap {
		r.line = append(r.line, ' ')
	}
	r.line = r.Screen.AppendPainted(r.line, style, text)
	if r.used, r.gap = r.used+r.gap+width, trailing; trailing == 0 {
		r.gap = 2
	}
}

func (r *row) flush() {
	if !r.full {
		r.line, r.full = append(r.line, '\n'), true
		r.Out.Write(r.line)
	}
}

// end ends the row.
func (r *row) end() {
	r.flush()
	r.line, r.used, r.gap, r.full = r.line[:0], 0, 0, false
}
