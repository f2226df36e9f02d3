package report

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

const (
	maxPageWidth = 100 // longer lines are hard to read
	labelWidth   = 10
	indent       = "  "
)

// page lays out text for a terminal. All text passes through hang, which
// escapes and wraps it.
type page struct {
	out    *bufio.Writer
	screen console.Screen
	width  int
	begun  bool
}

func newPage(out *bufio.Writer, screen console.Screen) *page {
	return &page{out: out, screen: screen, width: min(screen.Width, maxPageWidth)}
}

// hang writes a label, and text that wraps under its own beginning.
func (p *page) hang(label string, labelStyle console.Style, text string, style console.Style) {
	p.begun = true
	margin := console.Width(label)
	word := strings.TrimRight(label, " ")
	lead := p.screen.Paint(labelStyle, word) + label[len(word):]
	for _, line := range console.Wrap(console.Escape(text), p.width-margin) {
		fmt.Fprintln(p.out, strings.TrimRight(lead+p.screen.Paint(style, line), " "))
		lead = console.Pad("", margin)
	}
}

// gap separates two blocks.
func (p *page) gap() {
	if p.begun {
		fmt.Fprintln(p.out)
	}
}

func (p *page) heading(text string) {
	p.gap()
	p.hang("", console.Normal, text, console.Bold)
}

func (p *page) item(text string) {
	p.hang(indent, console.Normal, text, console.Normal)
}

func (p *page) field(label, text string) {
	p.hang(indent+console.Pad(label+" ", labelWidth), console.Dim, text, console.Normal)
}

// fields says a label that repeats only once.
func (p *page) fields(details []detail) {
	for i, d := range details {
		if i > 0 && d.label == details[i-1].label {
			d.label = ""
		}
		p.field(d.label, d.text)
	}
}
